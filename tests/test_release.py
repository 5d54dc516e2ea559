"""What mqap 0.1.0 offered, computed and stored. Its fixtures are made by their record.py."""

import json
import pickle
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from click.testing import CliRunner

import mqap
from mqap.cli import main

RELEASE = Path(__file__).parent / "fixtures" / "release-0.1.0"
sys.path.append(str(RELEASE))

import release_interface as interface  # noqa: E402
import release_runs as runs  # noqa: E402
import release_stored as stored  # noqa: E402

pytestmark = pytest.mark.filterwarnings("error::mqap.StudyWarning")


def recorded(name):
    return json.loads((RELEASE / f"{name}.json").read_text())


INTERFACE, STORED = recorded("interface"), recorded("stored")


def test_every_name_and_signature_is_kept():
    assert list(interface.broken_names(INTERFACE["names"], interface.names())) == []


def test_every_command_and_flag_is_kept():
    assert list(interface.broken_flags(INTERFACE["flags"], interface.flags())) == []


@pytest.mark.parametrize(
    ("changed", "compatible"),
    [
        (lambda a, b=1, d=0, *, e=0, c=2: 0, True),
        (lambda a=0, b=1, c=2, **more: 0, True),
        (lambda a, b=1: 0, False),
        (lambda x, b=1, *, c=2: 0, False),
        (lambda a, d=0, b=1, *, c=2: 0, False),
        (lambda a, *, b=1, c=2: 0, False),
        (lambda a, /, b=1, *, c=2: 0, False),
        (lambda a, b, *, c=2: 0, False),
        (lambda a, b=1, *, c=3: 0, False),
        (lambda a, b=1, *, c=2, d: 0, False),
    ],
)
def test_only_additions_to_a_signature_pass(changed, compatible):
    old, new = map(interface.parameters, (lambda a, b=1, *, c=2: 0, changed))
    assert any(interface.broken_parameters(old, new)) != compatible


@pytest.mark.parametrize("group", runs.PAPER)
def test_the_papers_algorithms_keep_their_seeded_results(group):
    assert dict(group()) == recorded("paper")[group.__name__]


@pytest.mark.parametrize("group", runs.OTHERS)
def test_the_other_algorithms_change_only_on_purpose(group):
    """After such a change, run `python tests/fixtures/release-0.1.0/record.py others`."""
    assert dict(group()) == recorded("others")[group.__name__]


@pytest.fixture(scope="module")
def unpickled(tmp_path_factory):
    """The facts of each pickle, from an interpreter in which loading it is what imports mqap."""
    copy = shutil.copytree(RELEASE, tmp_path_factory.mktemp("release") / "copy")
    command = [sys.executable, RELEASE / "load_pickles.py", copy]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


@pytest.mark.parametrize("name", STORED["pickles"])
def test_a_pickle_loads_whole_and_works(name, unpickled):
    assert isinstance(unpickled[name], dict), unpickled[name]
    assert list(stored.differences(STORED["pickles"][name], unpickled[name])) == []


def test_pickles_give_the_public_classes_and_equal_new_objects(monkeypatch):
    monkeypatch.chdir(RELEASE)  # The study's pickle names its directory from here.
    classes = {name for name, entry in INTERFACE["names"].items() if "bases" in entry}
    values = stored.values()
    for name in sorted(classes - {"weights.Strategy"}):  # A protocol has no instances.
        loaded = pickle.loads(Path("pickles", f"{name}.pickle").read_bytes())
        assert type(loaded) is interface.find(name)
        assert stored.plain(pickle.loads(pickle.dumps(loaded))) == stored.plain(loaded), name
        if name in values:
            assert loaded == values[name]
            assert repr(loaded) == repr(values[name])


def run_files(study):
    paths = [*study.glob("runs/*/*/*"), *study.glob("budgets/*/*/*")]
    assert paths
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in paths}


def assert_whole(study):
    contents = stored.contents(mqap.Study.load(study))
    assert list(stored.differences(STORED["studies"][study.name], contents)) == []


class NoRuns(ThreadPoolExecutor):
    def submit(self, *arguments, **keywords):
        pytest.fail("a run was started")


def test_a_finished_experiment_starts_no_run(tmp_path):
    study = shutil.copytree(RELEASE / "study", tmp_path / "study")
    assert_whole(study)
    before = run_files(study)
    with NoRuns(1) as executor:
        stored.experiment().run(study, executor, progress=False)
    assert run_files(study) == before
    assert_whole(study)


def test_a_finished_study_file_starts_no_run(tmp_path):
    study = shutil.copytree(RELEASE / "study-from-toml", tmp_path / "study-from-toml")
    assert_whole(study)
    before = run_files(study)
    outcome = CliRunner().invoke(main, ["experiment", str(RELEASE / "study.toml"), str(study)])
    assert outcome.exit_code == 0, outcome.output
    assert run_files(study) == before
    assert_whole(study)
