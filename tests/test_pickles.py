"""Pickles made from now on name public paths only. test_release.py loads those of 0.1.0."""

import copy
import importlib
import inspect
import io
import pickle
import typing
from concurrent.futures import ThreadPoolExecutor

import pytest

import mqap
from mqap._support.describe import describe
from mqap._support.pickles import _MOVED
from samples import random_problem
from study_support import scripted_experiment

PACKAGES = ("", ".analysis", ".indicators", ".instances", ".plot", ".restarts", ".weights")
PUBLIC = {
    (module.__name__, name): getattr(module, name)
    for module in (importlib.import_module(f"mqap{package}") for package in PACKAGES)
    for name in module.__all__
    if callable(getattr(module, name))
}


class PublicOnly(pickle.Unpickler):
    def find_class(self, module, name):
        assert not module.startswith("mqap") or (module, name) in PUBLIC, f"{module}.{name}"
        return super().find_class(module, name)


def travel(value, protocol=pickle.DEFAULT_PROTOCOL):
    return PublicOnly(io.BytesIO(pickle.dumps(value, protocol))).load()


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pickles")
    (folder / "2").write_text("raise")
    with ThreadPoolExecutor(1) as thread, pytest.warns(mqap.StudyWarning):
        return scripted_experiment(folder).run(folder / "runs", thread, progress=False)


def test_every_public_class_and_function_is_found_under_a_public_name():
    assert travel(list(PUBLIC.values())) == list(PUBLIC.values())


@pytest.mark.parametrize("protocol", [2, pickle.HIGHEST_PROTOCOL])
def test_values(protocol):
    problem = random_problem().replace(pinned={0: 1})
    result = mqap.solve(problem, "SGSLS", restarts=3, seed=1)
    comparison = result[0].compare(problem, result[-1])
    values = [problem, result, result.trace, result[0], comparison, result.parameters]
    values += [mqap.SASLS(), mqap.Hybrid(), mqap.PaperBudget(), mqap.Progress(1, 2, 3, 4, 0.5)]
    assert travel(values, protocol) == values
    loaded = travel(comparison), travel(result), travel(problem)
    for mapping in (loaded[0].moves, loaded[1].parameters["search"], loaded[2].pinned):
        with pytest.raises(TypeError, match="read-only"):
            mapping.clear()


def test_a_study_keeps_its_runs_and_failures(study):
    for again in (travel(study), copy.copy(study)):
        assert (repr(again), again.versions) == (repr(study), study.versions)
        assert again.failures == study.failures != ()
        assert again.runs("small", "scripted") == study.runs("small", "scripted")
        assert again.results("small", "scripted") == study.results("small", "scripted")


def test_a_table_keeps_its_bold_cells(study):
    table = study.table()
    assert "**" in table.to_markdown()
    assert travel(table).to_markdown() == table.to_markdown()


def test_the_rest():
    problem, archive = random_problem(), mqap.Archive(2)
    archive.add([1, 2.5], [1, 0])
    experiment = mqap.Experiment({"p": problem}, ["SPLS"], evaluations="paper")
    assert travel(archive).objectives.tolist() == [[1, 2.5]]
    assert travel(experiment).problems == {"p": problem}
    assert travel(problem.to_pymoo()).problem == problem


@pytest.mark.parametrize("module", _MOVED)
def test_every_moved_name_leads_somewhere(module):
    for entry in _MOVED[module][1].split():
        old, new = entry.split("=")[0], entry.split("=")[-1]
        assert pickle.loads(f"c{module}\n{old}\n.".encode()).__name__ == new


def test_no_other_module_is_made_up():
    for name in ("mqap._absent", "mqap._experiment.absent", "mqap._prob"):
        with pytest.raises(ModuleNotFoundError):
            importlib.import_module(name)


def test_a_strategy_that_holds_a_problem_is_known_by_its_numbers():
    first, second = describe(mqap.Problem([[1]], [[2]])), describe(mqap.Problem([[1]], [[3]]))
    assert first["name"] == "mqap._problem.Problem"
    assert first != second


def test_annotations_resolve_from_the_public_module():
    classes = filter(inspect.isclass, PUBLIC.values())
    hints = {kind.__name__: typing.get_type_hints(kind) for kind in classes}
    assert hints["Result"]["trace"] is mqap.Trace
