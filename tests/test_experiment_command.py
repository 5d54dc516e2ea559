from pathlib import Path

import pytest
from click.testing import CliRunner

import mqap
from mqap.cli import main

BASE = 'problems = ["KC10-2fl-1uni"]\nalgorithms = ["SPLS"]\nrestarts = 2\n'


def invoke(folder, text, *options):
    (folder / "study.toml").write_text(text, encoding="utf-8-sig")
    arguments = ["experiment", folder / "study.toml", folder / "runs", *options]
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def test_a_file_with_every_kind_of_entry(tmp_path):
    (tmp_path / "three.dat").write_text("3\n0 1 2 1 0 3 2 3 0\n0 5 1 5 0 2 1 2 0\n")
    (tmp_path / "sets.txt").write_text("40\n\n42\n")
    text = """
        seeds = [3, 5]
        evaluations = { restarts = 4, runs = 2 }
        problems = ["KC10-2fl-1uni", { source = "three.dat", label = "drei ü", restarts = 2 }]
        run_sets = [{ problem = "drei ü", algorithm = "other", path = "sets.txt" }]
        [[algorithms]]
        name = "sgsls"
        scalarization = "tchebycheff"
        [[algorithms]]
        name = "Hybrid"
        label = "two threads"
        threads = 2
    """
    for _ in range(2):
        outcome = invoke(tmp_path, text, "--workers", 2, "--export", tmp_path / "out")
        assert outcome.exit_code == 0
        assert "8 finished, 0 missing" in outcome.output
    study = mqap.Study.load(tmp_path / "runs")
    assert (study.algorithms, study.seeds) == (("SGSLS", "two threads", "other"), (3, 5))
    assert study.budget("drei ü") == {"restarts": 2}
    algorithm, problem = mqap.SGSLS(scalarization="tchebycheff"), study.problems["KC10-2fl-1uni"]
    expected = mqap.solve(problem, algorithm, seed=5, **study.budget("KC10-2fl-1uni"))
    assert study.result("KC10-2fl-1uni", "SGSLS", 5) == expected
    assert study.result("drei ü", "two threads", 3).threads == 2
    assert len(list(tmp_path.glob("out/*/*.txt"))) == 5


def test_the_example_runs(tmp_path):
    outcome = invoke(tmp_path, (Path(__file__).parents[1] / "examples/study.toml").read_text())
    assert (outcome.exit_code, "30 finished, 0 missing" in outcome.output) == (0, True)


def test_failed_runs_are_reported_at_the_end(tmp_path):
    outcome = invoke(tmp_path, BASE.replace('"SPLS"', '"TabuSearch", "SPLS"') + "seeds = 2")
    assert outcome.exit_code == 1
    assert "TabuSearch on KC10-2fl-1uni, seeds 0, 1" in outcome.output
    assert "2 finished, 2 missing" in outcome.output


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BASE + "seed = 3", "unknown key 'seed'"),
        (BASE + "seeds = ", "study.toml: Invalid value"),
        (BASE + "seeds = 0", "seeds must be positive"),
        (BASE + 'seeds = "many"', "seeds must be a number"),
        (BASE + 'evaluations = "lots"', 'expected a number or "paper"'),
        (BASE + "evaluations = { restart = 1 }", "unknown key 'restart'"),
        (BASE + "seconds = -1", "seconds of problem 'KC10-2fl-1uni' must be positive"),
        (BASE + "run_sets = [{ problem = 'x', algorithm = 'y', path = 'z' }]", "label 'x'"),
        (BASE.replace('["SPLS"]', '"SPLS"'), "algorithms must be a list"),
        (BASE.replace('"SPLS"', '"SPLS", "spls"'), "'SPLS' is repeated"),
        (BASE.replace('"SPLS"', '"SPLS", "Nope"'), "entry 2 of algorithms: unknown algorithm"),
        (BASE.replace('"SPLS"', '{ name = "SPLS", beta = 1 }'), "no parameter 'beta'"),
        (BASE.replace('"SPLS"', '{ name = "SPLS", label = [] }'), "must be text"),
        (BASE.replace('"SPLS"', '{ label = "x" }'), "'name' is missing"),
        (BASE.replace('"KC10-2fl-1uni"', '{ path = "x" }'), "unknown key 'path'"),
        (BASE.replace("KC10-2fl-1uni", "absent.dat"), "absent.dat"),
        (
            BASE + "run_sets = [{problem='KC10-2fl-1uni', algorithm='y', path='study.toml'}]",
            "study.toml, line 1",
        ),
        ("", "at least one problem"),
    ],
)
def test_a_bad_file_gives_one_line_and_no_directory(tmp_path, text, message):
    outcome = invoke(tmp_path, text)
    assert outcome.exit_code == 1
    assert message in outcome.output
    assert len(outcome.output.splitlines()) == 1
    assert not (tmp_path / "runs").exists()


def test_a_stray_byte_is_refused_rather_than_garbling_the_labels(tmp_path):
    path = tmp_path / "study.toml"
    path.write_bytes(BASE.encode() + "# Größe\n".encode() + "# Größe\n".encode("cp1252"))
    outcome = CliRunner().invoke(main, ["experiment", str(path), str(tmp_path / "runs")])
    assert outcome.exit_code == 1
    assert "line 5: this is not utf-8 text" in outcome.output
