"""The commands solve, evaluate and generate."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import mqap
from mqap.cli import main

SMALL = "KC10-2fl-1uni"
QUICK = "--evaluations 2e4 --seed 1"
TABLES = "--distances d.csv --flows parts.csv --flows people.csv"
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("three.dat").write_text("3\n0 1 2 0 0 4 8 0 0\n0 1 10 100 0 1000 10000 100000 0\n")
    Path("d.csv").write_text(",A,B,C\nA,0,0.1,0.7\nB,0.1,0,0.2\nC,0.7,0.2,0\n")
    Path("parts.csv").write_text(",saw,mill,=pack\nsaw,0,3,0\nmill,0,0,1\n=pack,0,0,0\n")
    Path("people.csv").write_text(",saw,mill,=pack\nsaw,0,0,3\nmill,0,0,0\n=pack,0,0,0\n")


def run(line, status=0):
    outcome = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert outcome.exit_code == status, outcome.output
    return outcome.output


def test_solve_writes_what_the_library_finds_and_sums_it_up():
    outputs = ["f.json", "f.csv", "f.PO", "f.xlsx"]
    text = run(
        f"solve {SMALL} -a sgsls -p scalarization=tchebycheff {QUICK} -o " + " -o ".join(outputs)
    )
    algorithm = mqap.SGSLS(scalarization="tchebycheff")
    result = mqap.solve(mqap.instances.get(SMALL), algorithm, evaluations=2e4, seed=1)
    assert mqap.Result.load("f.json") == result
    least, greatest = result.objectives[:, 1].min(), result.objectives[:, 1].max()
    facts = [f"points {len(result)}", f"objective_1 {least} to {greatest}", "seed 1", "time"]
    for fact in [*facts, f"evaluations {result.evaluations:,}"]:
        assert fact in " ".join(text.split())
    assert "%|" not in text
    for output in outputs:
        assert f"{len(result)} solutions, valid; every stated" in run(f"evaluate {SMALL} {output}")


def test_the_printed_seed_repeats_the_default_algorithm():
    seed = re.search(r"seed +(\d+)", run(f"solve {SMALL} --evaluations 2e4 -o a.json"))[1]
    assert run(f"solve {SMALL} --evaluations 2e4 --seed {seed} -o b.json -q") == ""
    assert mqap.Result.load("a.json") == mqap.Result.load("b.json")
    assert mqap.Result.load("a.json").algorithm == "Hybrid"


def test_thinning_and_a_warm_start():
    assert "3 (thinned from" in run(f"solve {SMALL} {QUICK} --thin 3 -o a.json")
    run(f"solve {SMALL} --evaluations 1 --start a.json -o b.json")
    before, after = (mqap.Result.load(path).objectives for path in ("a.json", "b.json"))
    assert len(before) == 3
    assert mqap.weakly_dominates(after, before)


def test_thinning_does_not_worsen_the_pick():
    line = f"solve {TABLES} -a Exhaustive --best parts --cap people=0.6"
    assert "(solution 1): parts = 1, people = 0.6" in run(line)
    assert "(not in the thinned front): parts = 1, people = 0.6" in run(f"{line} --thin 2")
    assert "(solution 1): parts = 1.3" in run(f"solve {TABLES} -a Exhaustive --best 1 --thin 2")


def test_solutions_in_the_encoding_of_the_tables():
    Path("d.csv").write_text(",東,西\n東,0,2\n西,2,0\n", encoding="shift-jis")
    Path("f.csv").write_text(",a,b\na,0,3\nb,0,0\n")
    Path("now.csv").write_text("facility,location,note\na,西,x\nb,東,\n", encoding="shift-jis")
    tables = "--distances d.csv --flows f.csv --encoding shift-jis"
    text = run(f"solve {tables} {QUICK} --start now.csv -o front.json")
    assert "now.csv: Columns that were not read: 'note'" in text
    for name in ("now.csv", "front.json"):
        assert re.search(r"valid.*\n +f +6", run(f"evaluate {tables} {name}"))


def test_a_plot():
    pytest.importorskip("matplotlib")
    run(f"solve {SMALL} {QUICK} --plot front.png")
    assert Path("front.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("pick", "costs"),
    [
        ("--best parts", "parts = 0.5, people = 2.1"),
        ("--best parts --cap people=0.6", "parts = 1, people = 0.6"),
        ("--best parts --cap people=0.3", "parts = 1.3, people = 0.3"),
        ("--weights 0,1", "parts = 1.3, people = 0.3"),
        ("--weights parts=1", "parts = 0.5, people = 2.1"),
        ("", "parts = 1, people = 0.6"),
    ],
)
@pytest.mark.parametrize("layout", ["layout.csv", "layout.xlsx"])
def test_from_tables_to_a_named_layout(pick, costs, layout):
    Path("now.csv").write_text("facility,location\nsaw,C\nmill,A\n=pack,B\n")
    text = run(f"solve {TABLES} --current now.csv -a Exhaustive {pick} --layout {layout}")
    assert costs in text
    assert re.search(r"=pack +-> [ABC]", text)
    assert re.search(r"Against the current layout:\n +parts +2.2 -> ", text)
    checked = run(f"evaluate {TABLES} {layout}")
    assert re.findall(r"^  (\w+) +([\d.]+)$", checked, re.M) == re.findall(
        r"(\w+) = ([\d.]+)", costs
    )


def test_caps_that_nothing_meets_do_not_cost_the_front():
    text = run(f"solve {SMALL} {QUICK} --best 0 --cap 1=5 -o f.json", status=1)
    assert "no solution meets all the caps" in text
    assert len(mqap.Result.load("f.json")) > 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve KC10-2fl-1unl", "no such file.*KC10-2fl-1uni"),
        ("solve KC30-3fl-1rl", "cannot be generated; give the published file"),
        ("solve d.csv", "d.csv, line 1"),
        ("solve .", "directory"),
        ("solve", "give a PROBLEM"),
        ("solve three.dat -a best", "unknown algorithm 'best'"),
        ("solve three.dat -p colour=1", "no parameter 'colour'"),
        ("solve three.dat --seconds -1", "seconds must be positive"),
        ("solve three.dat --seconds nan", "seconds must be finite"),
        ("solve three.dat --evaluations -5", "evaluations must be positive"),
        ("solve three.dat --evaluations many", "--evaluations"),
        ("solve three.dat --seed -1", "seed must be at least 0"),
        ("solve three.dat -a SPLS --threads 2", "thread"),
        ("solve Gar60-3fl-2rl -a SDSLS", "two objectives"),
        ("solve Gar60-2fl-1uni -a Exhaustive", "12!"),
        ("solve three.dat --weights 1,2", "2 weights for 1"),
        ("solve three.dat --start none.csv", "none.csv: No such file"),
        ("evaluate three.dat", "one file of solutions"),
        ("evaluate three.dat none.sln", "none.sln: No such file"),
        ("generate uniform", "needs a size"),
        ("generate uniform -n 5000", "at most 4096"),
        ("generate uniform -n 5 --overlap 1", "--overlap does not apply"),
        ("generate cubic", "expected uniform, real-like or a name"),
    ],
)
def test_bad_input_gives_one_message_and_leaves_the_output_whole(line, message):
    Path("old.csv").write_text("old")
    words = line.split() + ["-o", "old.csv"] * (not line.startswith("evaluate"))
    outcome = CliRunner().invoke(main, words, catch_exceptions=False)
    assert outcome.exit_code in (1, 2)
    (error,) = re.findall("^Error: .*", outcome.output, re.M)
    assert re.search(message, error)
    assert Path("old.csv").read_text() == "old"


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("-o none/f.csv", "none/f.csv: cannot be written"),
        ("-o f.txt", "use one of .csv, .json, .PO, .xlsx, .html"),
        ("-o parts.csv", "an input of the problem"),
        ("-o f.csv --layout f.csv", "as an output twice"),
        ("--layout none/f.xlsx", "cannot be written"),
        ("--plot none/f.png", "cannot be written"),
        ("--plot f.doc", "the extension picks the format"),
    ],
)
def test_bad_outputs_are_reported_before_the_search(monkeypatch, option, message):
    monkeypatch.setattr("mqap.cli.solve.solve", lambda *_, **__: pytest.fail("it searched"))
    assert message in run(f"solve {TABLES} {option}", status=1)


def test_a_missing_extra_is_reported_before_the_search(monkeypatch):
    monkeypatch.setattr("mqap.cli.solve.solve", lambda *_, **__: pytest.fail("it searched"))
    monkeypatch.setitem(sys.modules, "xlsxwriter", None)
    assert "pip install" in run("solve three.dat -o f.xlsx", status=1)


@pytest.mark.parametrize(
    ("content", "status", "message"),
    [
        ("3 41208\n2 3 1", 0, "every stated cost is right"),
        ("3 41208\n1,2,\n0", 0, "0-based"),
        ("3 41208\n3 1 2", 0, "Only the inverse"),
        ("3 41209\n2 3 1", 1, "is 41208, but the file states 41209"),
        ("3 41208\n2 3", 1, "expected 3 locations"),
        ("4 41208\n2 3 1 4", 1, "for 4 facilities"),
        ("3 41208\n2 2 1", 1, "location 2 is used twice"),
        ("2 3 1 41208\n1 2 3 84021", 0, "Dominated by another, or equal to it in cost: 1 of 2"),
        ("2 3 1 41208\n1 2 3 5", 1, "line 2: objective_0 is 84021, but the file states 5"),
        ("2 3 1 41208\n1 2 4 5", 1, "line 2: 4 is no location"),
        ("2 3 1 41208\n1 2 x 5", 1, "line 2: 'x' is not a number"),
        ("2 3 1 41208\n1 2 3", 1, "line 2: expected 4 numbers"),
        ("41208", 1, "costs without their permutations"),
        ("", 1, "holds no solutions"),
    ],
)
def test_evaluate(content, status, message):
    Path("answer").write_text(content)
    assert message in run("evaluate three.dat answer", status)


def test_evaluate_refuses_a_forbidden_place_and_another_problem():
    Path("answer").write_text("2 3 1 41208")
    assert "0 is not allowed at location 1" in run("evaluate three.dat answer --pin 0=0", status=1)
    run(f"solve {SMALL} {QUICK} -o f.json")
    assert "another problem" in run("evaluate KC10-2fl-2uni f.json", status=1)


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        (SMALL, mqap.instances.get(SMALL)),
        ("uniform -n 6 -m 1 --seed 0", mqap.instances.uniform(6, 1, seed=0)),
        ("uniform -n 6 -c -0.5", mqap.instances.uniform(6, correlation=-0.5)),
        (
            "real-like -n 6 -m 3 -c 0.5 -c 0 --overlap 0.5",
            mqap.instances.real_like(6, 3, [0.5, 0], overlap=0.5),
        ),
    ],
)
def test_generated_files_read_back(line, problem):
    run(f"generate {line} -o made.dat")
    assert mqap.read("made.dat").checksum == problem.checksum
    assert run(f"generate {line}") == Path("made.dat").read_text()


def launch(line, **options):
    # A shell's background job starts with Ctrl-C ignored.
    script = "import signal as s, mqap.cli; s.signal(2, s.default_int_handler); mqap.cli.main()"
    return subprocess.Popen([sys.executable, "-c", script, *line.split()], **options)


@posix
def test_a_terminal_shows_a_bar_and_ctrl_c_writes_the_front():
    import fcntl
    import struct
    import termios

    screen, terminal = os.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 100, 0, 0))
    line = "solve Gar60-2fl-1uni --seconds 60 -o f.json"
    with launch(line, stdout=subprocess.PIPE, stderr=terminal, text=True) as process:
        os.close(terminal)
        try:
            shown = b""
            while not re.search(rb"%\|.* points", shown):
                shown += os.read(screen, 1000)
            process.send_signal(signal.SIGINT)
            process.send_signal(signal.SIGINT)
            assert "interrupted" in process.communicate(timeout=60)[0]
        finally:
            process.kill()
            os.close(screen)
    assert process.returncode == 130
    assert mqap.Result.load("f.json").stop_reason == "interrupted"
    run("evaluate Gar60-2fl-1uni f.json")


@posix
def test_ctrl_c_while_writing_does_not_cost_the_front(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(signal.SIGINT))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        run(f"solve {SMALL} {QUICK} -o f.json")
    finally:
        signal.signal(signal.SIGINT, previous)
    assert mqap.Result.load("f.json").stop_reason == "evaluations"


def test_a_console_that_lacks_a_letter():
    Path("three.dat").rename("工場.dat")
    command = [sys.executable, "-m", "mqap", "solve", "工場.dat", "-a", "Exhaustive"]
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    assert b"on \\u5de5\\u5834" in subprocess.check_output(command, env=environment)
