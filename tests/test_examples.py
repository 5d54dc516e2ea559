"""Run everything under examples/."""

import csv
import runpy
import shutil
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
