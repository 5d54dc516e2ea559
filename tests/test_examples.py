"""Run everything under examples/."""

import csv
import runpy
import shutil
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import mqap
from mqap.cli import main

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"


def run(name, **options):
    return runpy.run_path(str(EXAMPLES / name), **options)


def test_the_workbook_is_what_its_script_writes(tmp_path):
    run("make_plant.py")["main"](tmp_path / "plant.xlsx")
    problem = mqap.read(EXAMPLES / "plant.xlsx")
    assert problem == mqap.read(tmp_path / "plant.xlsx")
    assert (problem.n_facilities, problem.n_locations) == (14, 18)


def test_one_command_leads_from_the_workbook_to_a_named_layout(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "plant.xlsx", tmp_path)
    command = "solve plant.xlsx --evaluations 1e6 --seed 1 --layout layout.csv"
    done = CliRunner().invoke(main, command)
    assert done.exit_code == 0, done.output
    with open("layout.csv", encoding="utf-8-sig") as file:
        layout = {row[0]: row[1] for row in list(csv.reader(file))[1:]}
    plant = run("make_plant.py")
    assert layout.keys() == plant["DEPARTMENTS"].keys()
    assert all(layout[name] in rooms for name, rooms in plant["ALLOWED"].items())
    assert all(f"{name:<12}  -> {room}" in done.output for name, room in layout.items())

    at = {name: np.array(plant["ROOMS"][room]) for name, room in layout.items()}
    material = sum(n * np.linalg.norm(at[a] - at[b]) for a, b, n in plant["PALLETS"])
    shown = done.output.split("material = ")[1].split(",")[0]
    assert float(shown) == pytest.approx(material)


def test_plant(capsys):
    example = run("plant.py")
    comparison = example["chosen"].compare(example["problem"])
    assert comparison.after["moving"] <= example["BUDGET"]
    assert comparison.changes["material"] < 0
    assert "Loading bay   -> A1" in capsys.readouterr().out


def test_keyboard(capsys):
    example = run("keyboard.py")
    assert capsys.readouterr().out.count("    z x c v ") == 3
    assert all(s.layout[letter] == letter for s in example["result"] for letter in "zxcv")
    changes = example["result"].knee().compare(example["problem"]).changes
    assert changes["english"] < 0 and changes["german"] < 0


def test_process_mapping(tmp_path):
    hops = run("process_mapping.py")["main"](10, tmp_path / "map.png", evaluations=10**7)
    assert 1 <= hops["Mapped by mqap"] < 0.7 * hops["In order of rank"]
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


def test_custom_strategy():
    own, built_in = run("custom_strategy.py")["results"].values()
    assert own.restarts == built_in.restarts == 300
    assert len(np.unique(own.trace.weights, axis=0)) > len(mqap.weights.lattice(2))


def test_salesman():
    example = run("salesman.py", run_name="__main__")
    result = example["result"]
    assert (np.sort(result.solutions) == np.arange(60)).all()
    # The shortest tour of n random cities in a square of side s is near 0.8 s √n at this size.
    assert len(result) > 100 and (result.objectives.min(axis=0) < 0.9 * 1000 * 60**0.5).all()


def test_flow_shop():
    result = run("flow_shop.py", run_name="__main__")["result"]
    times = np.random.default_rng(0).integers(1, 100, (10, 20))
    for solution in result:
        free = [0] * 11
        for job in solution.solution:
            for machine in range(10):
                free[machine + 1] = max(free[machine], free[machine + 1]) + times[machine, job]
        assert free[-1] == solution.costs["makespan"]


def test_knapsack():
    result = run("knapsack.py", run_name="__main__")["result"]
    table = np.random.default_rng(0).integers(10, 101, (250, 3))
    assert (result.solutions @ table[:, 0] <= table[:, 0].sum() / 2).all()
    greedy = table[np.argsort(table[:, 0] / table[:, 1])].cumsum(axis=0)
    assert -result.objectives[0, 0] > 0.98 * greedy[greedy[:, 0] <= greedy[-1, 0] / 2][-1, 1]


def test_machine_row():
    example = run("machine_row.py", run_name="__main__")
    assert example["result"].stop_reason == "complete"
    best, centres, end = example["result"].best("summer"), {}, 0
    for name in (example["NAMES"][machine] for machine in best.solution):
        end += example["LENGTHS"][name]
        centres[name] = end - example["LENGTHS"][name] / 2
    assert best.costs["summer"] == sum(
        loads * abs(centres[a] - centres[b])
        for route, loads, _ in example["PRODUCTS"]
        for a, b in pairwise(route.split())
    )
