"""No file is lost to another spelling of its path, and `~` means home wherever a path is taken."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import mqap
from mqap._io import paths
from mqap.cli import main
from table_support import save_workbook

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs links and /dev/stdout")

ROOMS, FLOWS = ",A,B\nA,0,1\nB,1,0\n", ",saw,mill\nsaw,0,3\nmill,2,0\n"
SOLVE = "solve -a Exhaustive --distances=~/d.csv"
STUDY = 'problems = ["~/p.dat"]\nalgorithms = ["Exhaustive"]\nseeds = 1\n'
GENERATE = "generate uniform -n 3"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """The working directory is ~/work, which must stay empty."""
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    files = {"d.csv": ROOMS, "f.csv": FLOWS, "p.dat": "2\n0 3 2 0\n0 1 1 0\n", "s.toml": STUDY}
    files |= {"today.csv": "facility,location\nsaw,A\nmill,B\n", "runs.txt": "7\n"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    yield tmp_path
    assert os.listdir(tmp_path / "work") == []


@pytest.fixture
def study(home):
    experiment = mqap.Experiment(["~/p.dat"], ["Exhaustive"], [0])
    return experiment.run("~/study", workers=1, progress=False)


def run(line, status=0):
    outcome = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
    assert outcome.exit_code == status, outcome.output
    return outcome.output


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def refused(line, home):
    before = contents(home)
    message = run(line, 1)
    assert contents(home) == before
    return message


def shell(line):
    command = f"{shlex.quote(sys.executable)} -m mqap"
    subprocess.run(["bash", "-ec", line.replace("mqap", command)], check=True)


SPELLINGS = ["~/f.csv", "../f.csv", "../link.csv", "../hard.csv", "../folder/f.csv"]


@pytest.mark.parametrize("output", [*SPELLINGS, "nowhere/../../f.csv"])
@pytest.mark.parametrize("source", [*SPELLINGS, "parts=~/f.csv", "parts=~/f.csv#A1:C3"])
def test_an_input_is_never_an_output(home, source, output):
    (home / "link.csv").symlink_to("f.csv")
    (home / "hard.csv").hardlink_to(home / "f.csv")
    (home / "folder").symlink_to(".")
    assert "is an input of the problem" in refused(f"{SOLVE} --flows={source} -o {output}", home)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--layout ../d.csv", "an input"),
        ("--current=~/today.csv --layout ../today.csv", "an input"),
        ("--allowed=~/today.csv -o ../today.csv", "an input"),
        ("--flows=~/book.xlsx#Chart -o ../book.xlsx", "an input"),
        ("-o ~/new.csv --layout ../new.csv", "as an output twice"),
        ("--start=~/today.csv -o ../today.csv", "a layout to start from"),
        ("--start=~/front.csv --layout ../front.csv", "a front to start from"),
    ],
)
def test_every_option_that_names_a_file_is_guarded(home, options, message):
    save_workbook(home / "book.xlsx", {"Chart": [[0, 1], [2, 0]]})
    run(f"{SOLVE} --flows=~/f.csv -o ~/front.csv")
    line = f"solve --evaluations 9 --distances=~/d.csv --flows=~/f.csv {options}"
    assert message in refused(line, home)


def test_names_that_differ_in_case_are_one_only_where_the_file_system_says_so(home, monkeypatch):
    (home / "probe").touch()
    assert paths.same_file("~/New.csv", "../new.csv") == (home / "PROBE").exists()
    monkeypatch.setattr(paths, "_are_one_name", lambda *_: True)
    assert paths.same_file("~/Su\N{COMBINING DIAERESIS}d.csv", "../SÜD.csv")
    assert not paths.same_file("~/New.csv", "new.csv")


def test_a_directory_that_is_called_tilde_can_still_be_read(home, monkeypatch):
    (home / "~").mkdir()
    shutil.copy(home / "p.dat", home / "~" / "only-here.dat")
    monkeypatch.chdir(home)
    assert mqap.read("~/only-here.dat").flows.tolist() == [[[0, 3], [2, 0]]]


def test_every_path_of_the_command_may_begin_with_a_tilde(home):
    tables = "--distances=~/d.csv --flows=parts=~/f.csv --current=~/today.csv"
    outputs = "-o ~/a.json -o ~/a.xlsx --layout=~/a.csv --plot=~/a.svg"
    run(f"solve --evaluations 9 {tables} --start=~/today.csv {outputs}")
    for name in ("a.json", "a.xlsx", "a.csv"):
        assert "valid" in run(f"evaluate {tables} ~/{name}")
    run(f"solve --evaluations 9 {tables} --start=~/a.json -o ~/a.json")  # Continued in place.
    run(f"{GENERATE} -o ~/a.dat")
    run("solve ~/a.dat -a Exhaustive")
    imported = '[[run_sets]]\nproblem = "p"\nalgorithm = "other"\npath = "~/runs.txt"\n'
    (home / "s.toml").write_text(STUDY + imported)
    run("experiment ~/s.toml ~/study --workers 1 --export=~/sets")
    run("report ~/study -o ~/a.html")
    assert len(list(home.glob("a.*"))) == 6
    assert sorted(path.read_text() for path in home.glob("sets/*/*")) == ["5\n", "7\n"]


def test_every_path_in_python_may_begin_with_a_tilde(home, study):
    problem = mqap.read_tables("~/d.csv", Path("~/f.csv"), current="~/today.csv")
    rows = {
        name: [line.split(",") for line in text.split()]
        for name, text in {"distances": ROOMS, "f": FLOWS}.items()
    }
    save_workbook(home / "plant.xlsx", rows)
    assert mqap.read("~/plant.xlsx", current="~/today.csv").checksum == problem.checksum
    result = mqap.solve(problem, "Exhaustive")
    result.save(Path("~/a.json"))
    assert mqap.Result.load("~/a.json") == result
    study.add_run_sets("p", "other", "~/runs.txt")
    study = mqap.Study.load("~/study")
    assert study.export_run_sets("~/sets")["p", "other"].read_text() == "7\n"
    study.table("cost").save("~/a.md")
    assert study.report("~/a.html") == home / "a.html"
    assert len(list(home.glob("a.*"))) == 3


def test_a_stream_is_added_to(home):
    instance = run(GENERATE)
    (home / "out").symlink_to("/dev/stdout")
    shell(f"""
        echo first > ~/log
        mqap {GENERATE} -o /dev/stdout >> ~/log
        mqap {GENERATE} -o /dev/stderr 2>> ~/log
        mqap {GENERATE} -o /dev/fd/3 3>> ~/log
        mqap {GENERATE} -o /dev/stdout | cat >> ~/log
        {{ echo first; mqap {GENERATE} -o ~/out; echo last; }} > ~/other
    """)
    assert (home / "log").read_text() == "first\n" + instance * 4
    assert (home / "other").read_text() == f"first\n{instance}last\n"


def test_a_report_on_standard_output_is_the_page_alone(home, study):
    shell("echo first > ~/log; mqap report ~/study -o /dev/stdout >> ~/log")
    assert (home / "log").read_text() == "first\n" + study.report().read_text()


@pytest.mark.parametrize(
    "line",
    [
        "report ../study -o ~/study/study.json",
        "report ~/study -o ../link.html",
        "report ~/study -o ../hard.html",
        "report ~/study -o {run}",
        "report ~/study -o ~/study/runs/page.html",
        "report ~/study -o ~/s.toml",
        f"{GENERATE} -o ~/study/study.json",
        "solve ~/p.dat -a Exhaustive -o ~/study/study.json",
        "solve ~/p.dat -a Exhaustive -o {run}",
        "experiment ~/s.toml ~/study --export ~/study/runs",
    ],
)
def test_no_output_replaces_a_part_of_a_study(home, study, line):
    (home / "link.html").symlink_to(home / "study" / "study.json")
    (home / "hard.html").hardlink_to(home / "study" / "study.json")
    (stored,) = home.glob("study/runs/*/*/seed-0.json")
    assert "belongs to a study" in refused(line.format(run=stored), home)


def test_python_guards_a_study_too(home, study):
    with pytest.raises(ValueError, match="belongs to a study"):
        study.report("~/study/study.json")
    assert len(mqap.Study.load("~/study")) == 1


@pytest.mark.parametrize(
    ("name", "line"), [("study.json", "experiment ~/s.toml ~"), ("paper.md", "paper ~ --sizes 4")]
)
def test_a_study_leaves_other_files_of_its_names_alone(home, name, line):
    (home / name).write_text('{"my": "notes"}')
    assert "is not this study's" in refused(line, home)


def test_an_export_leaves_imported_runs_alone(home, study):
    path = study.export_run_sets("~/sets")["p", "Exhaustive"]
    imported = f'[[run_sets]]\nproblem = "p"\nalgorithm = "earlier"\npath = "{path}"\n'
    (home / "s.toml").write_text(STUDY + imported)
    assert "would replace" in refused("experiment ~/s.toml ~/study --export ../sets", home)
