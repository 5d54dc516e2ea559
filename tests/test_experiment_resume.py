import errno
import json
import os
import shutil
import subprocess

import pytest

import mqap
from mqap._io.sealed import seal
from study_support import LARGER, PROBLEMS, SMALL, all_results, experiment, python, run, run_files


@pytest.mark.parametrize(
    ("changes", "total"),
    [
        ({}, 12),
        ({"seeds": range(5)}, 20),
        ({"seeds": [1], "algorithms": ["SPLS"], "problems": {"small": SMALL}}, 12),
        ({"algorithms": ["MPLS"]}, 18),
        ({"problems": {**PROBLEMS, "third": SMALL}}, 18),
    ],
)
def test_only_new_runs_are_done(tmp_path, changes, total):
    run(tmp_path)
    before = run_files(tmp_path)
    study = run(tmp_path, **changes)
    assert run_files(tmp_path).items() >= before.items()
    assert (len(study), study.missing) == (total, ())


CHANGES = [
    ({"problems": {"small": LARGER}}, "checksum was"),
    ({"algorithms": [mqap.SGSLS(variance=0.1)]}, "weights.variance was 0.05 and is now 0.1"),
    ({"algorithms": {"SPLS": "MPLS"}}, "name was 'SPLS' and is now 'MPLS'"),
    ({"evaluations": 3001}, "budget.evaluations was 3000 and is now 3001"),
    ({"seconds": 9}, "budget.seconds was None and is now 9.0"),
    ({"threads": 2}, "threads was 1 and is now 2"),
]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        *CHANGES,
        ({"evaluations": mqap.PaperBudget()}, "budget.evaluations was 3000"),
        ({"problems": {"small": SMALL.replace(objective_names=["x", "y"])}}, "objective_names"),
    ],
)
def test_a_change_is_refused_and_touches_nothing(tmp_path, changes, message):
    run(tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.json")}
    with pytest.raises(ValueError, match=message):
        run(tmp_path, seeds=[7], **changes)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.json")} == before


@pytest.mark.parametrize(("changes", "message"), CHANGES)
def test_the_run_files_alone_refuse_a_change(tmp_path, changes, message):
    run(tmp_path)
    (tmp_path / "study.json").unlink()
    with pytest.raises(ValueError, match=message):
        run(tmp_path, seeds=[7], **changes)


def test_a_label_is_free_again_once_its_runs_are_deleted(tmp_path):
    run(tmp_path)
    for folder in tmp_path.glob("runs/*/SGSLS-*"):
        shutil.rmtree(folder)
    study = run(tmp_path, algorithms=[mqap.SGSLS(variance=0.1)])
    assert study.result("small", "SGSLS", 0).parameters["weights"]["variance"] == 0.1


def change_a_digit(content):
    place = content.index(b'"front":[[') + 10
    return content[:place] + (b"2" if content[place] == ord("1") else b"1") + content[place + 1 :]


@pytest.mark.parametrize(
    "damage",
    [
        change_a_digit,
        lambda content: content[: len(content) // 2],
        lambda content: b"",
        lambda content: b"\xff" * len(content),
        lambda content: b"[]",
        lambda content: content.replace(b'"format_version":1', b'"format_version":0'),
    ],
)
def test_a_damaged_run_is_named_and_redone(tmp_path, damage):
    expected = all_results(run(tmp_path))
    intact = run_files(tmp_path)
    path, content = intact.popitem()
    path.write_bytes(damage(content))
    with pytest.warns(mqap.StudyWarning, match="left out"):
        study = mqap.Study.load(tmp_path)
    assert (study.damaged, study.missing) == ((path,), (("small", "SPLS", 2),))
    with pytest.warns(mqap.StudyWarning, match="doing that run again") as caught:
        assert all_results(run(tmp_path)) == expected
    assert str(path) in str(caught.pop(mqap.StudyWarning).message)
    assert run_files(tmp_path).items() >= intact.items()


def test_a_run_under_the_name_of_another_is_redone(tmp_path):
    expected = all_results(run(tmp_path))
    first, second, *_ = run_files(tmp_path)
    shutil.copy(first, second)
    with pytest.warns(mqap.StudyWarning, match="holds another run"):
        assert all_results(run(tmp_path)) == expected


def test_damaged_manifest_problem_and_budget_run_are_restored(tmp_path):
    rule = mqap.PaperBudget(restarts=5, runs=3)
    expected = all_results(run(tmp_path, evaluations=rule))
    before = run_files(tmp_path / "runs")
    next(tmp_path.glob("problems/*")).write_text("{")
    with pytest.raises(ValueError, match="run the experiment again"):
        dict(mqap.Study.load(tmp_path).problems)
    next(iter(run_files(tmp_path / "budgets"))).write_text("{")
    (tmp_path / "study.json").write_text("{")
    with pytest.raises(ValueError, match=r"study\.json is damaged.*run the experiment again"):
        mqap.Study.load(tmp_path)
    with pytest.warns(mqap.StudyWarning, match="is damaged"):
        assert all_results(run(tmp_path, evaluations=rule)) == expected
    assert run_files(tmp_path / "runs") == before


@pytest.mark.parametrize("pattern", ["study.json", "runs/*/*/seed-0.json", "problems/*"])
def test_a_newer_format_is_refused_and_kept(tmp_path, pattern):
    run(tmp_path)
    path = next(tmp_path.glob(pattern))
    newer = path.read_bytes().replace(b'"format_version":1', b'"format_version":2')
    path.write_bytes(newer)
    for action in (run, lambda directory: mqap.Study.load(directory).problems):
        with pytest.raises(ValueError, match="format version 2"):
            action(tmp_path)
    assert path.read_bytes() == newer


def test_versions_are_mixed_only_on_request(tmp_path):
    run(tmp_path)
    for path, content in run_files(tmp_path).items():
        fields = json.loads(content)
        del fields["sha256"]
        fields["summary"]["version"] = "0.0.0"
        path.write_bytes(seal("run", fields))
    assert run(tmp_path).versions == ("0.0.0",)
    for changes in ({"seeds": [5]}, {"algorithms": ["MPLS"]}):
        with pytest.raises(ValueError, match=r"holds runs of mqap 0\.0\.0"):
            run(tmp_path, **changes)
    with pytest.warns(mqap.StudyWarning, match="mixes runs"):
        study = experiment(seeds=[5]).run(tmp_path, progress=False, mix_versions=True)
    assert study.versions == ("0.0.0", mqap.__version__)


@pytest.mark.parametrize("room", [0, 2, 4, 7, 12])
def test_a_full_disk_loses_nothing(tmp_path, monkeypatch, room):
    rule = mqap.PaperBudget(restarts=5, runs=2)
    expected = all_results(run(tmp_path / "unbroken", evaluations=rule))
    writes, replace = iter(range(room)), os.replace

    def replace_while_there_is_room(draft, path):
        if next(writes, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        replace(draft, path)

    directory = tmp_path / "full"
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", replace_while_there_is_room)
        with pytest.raises(OSError, match=r"No space left.*run again to resume"):
            run(directory, evaluations=rule)
    assert not list(directory.rglob("*.tmp"))
    before = run_files(directory)
    assert all_results(run(directory, evaluations=rule)) == expected
    assert run_files(directory).items() >= before.items()


def test_a_write_cut_short_by_the_system_leaves_no_torn_file(tmp_path):
    pytest.importorskip("resource")
    expected = all_results(run(tmp_path / "unbroken"))
    sizes = sorted(map(len, run_files(tmp_path / "unbroken").values()))
    script = (
        "from study_support import *; from resource import *; "
        f"setrlimit(RLIMIT_FSIZE, ({sizes[-1] - 100},) * 2); run('runs')"
    )
    with python("-B", "-c", script, cwd=tmp_path, stderr=subprocess.PIPE) as limited:
        assert "run again to resume" in limited.communicate(timeout=60)[1]
    study = mqap.Study.load(tmp_path / "runs")
    assert study.missing and not study.damaged
    assert all_results(run(tmp_path / "runs")) == expected


def test_drafts_of_a_killed_writer_are_removed(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", shutil.copy)
        patch.setattr("pathlib.Path.unlink", lambda *_, **__: None)
        run(tmp_path, evaluations=mqap.PaperBudget(2, 2))
    assert len(list(tmp_path.rglob("*.tmp"))) == 20
    (tmp_path / ".mine.tmp").touch()
    assert len(run(tmp_path, evaluations=mqap.PaperBudget(2, 2))) == 12
    assert list(tmp_path.rglob("*.tmp")) == [tmp_path / ".mine.tmp"]


def test_only_the_files_that_describe_a_study_wait_for_the_disk(tmp_path, monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", synced.append)
    study = run(tmp_path)
    assert len(synced) == 1 + len(study.problems) < len(study)
