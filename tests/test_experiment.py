import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

import mqap
from study_support import LARGER, PROBLEMS, SMALL, all_results, experiment, run, run_files


def test_each_run_is_what_solve_gives(tmp_path):
    study = run(tmp_path)
    assert (len(study), study.missing, study.failures, study.damaged) == (12, (), (), ())
    assert (study.algorithms, study.seeds) == (("SPLS", "SGSLS"), (0, 1, 2))
    assert study.versions == (mqap.__version__,)
    for (problem, algorithm, seed), result in all_results(study).items():
        assert result == mqap.solve(PROBLEMS[problem], algorithm, evaluations=3000, seed=seed)
        assert np.array_equal(study.fronts(problem, algorithm)[seed], result.objectives)
        summary = study.runs(problem, algorithm)[seed]
        assert (summary.evaluations, summary.points) == (result.evaluations, len(result))


def test_a_moved_directory_holds_everything_and_is_never_unpickled(tmp_path, monkeypatch):
    real = mqap.Problem(
        LARGER.distances / 4, SMALL.flows, facility_names=list("abcdefgh"), pinned={"a": 3}
    )
    before = all_results(run(tmp_path / "here", problems={"real": real}))
    shutil.move(tmp_path / "here", tmp_path / "there")
    for name in ("load", "loads", "Unpickler"):
        monkeypatch.delattr(pickle, name)
    study = mqap.Study.load(tmp_path / "there")
    assert all_results(study) == before
    assert study.problems["real"] == real
    assert study.fronts("real", "SPLS")[0].dtype == np.float64


def test_default_labels_are_names(tmp_path):
    study = run(tmp_path, problems=["KC10-2fl-1uni"], algorithms=[mqap.MPLS()], seeds=[2**64 - 1])
    assert study.result("KC10-2fl-1uni", "MPLS", seed=2**64 - 1).seed == 2**64 - 1


def test_any_text_is_a_label(tmp_path):
    labels = ["a", "A", "../up", "/", ".", "..", "a/b", "a_b", "é", "e\u0301", "CON", "x\0\n*"]
    labels += ["長" * 400, "y" * 400, "y" * 401, "\udcff"]
    algorithms = {label: mqap.SPLS(random_restarts=i) for i, label in enumerate(labels)}
    study = run(tmp_path / "in", problems={"../p": SMALL}, algorithms=algorithms, seeds=[0])
    assert study.algorithms == tuple(labels)
    for label, algorithm in algorithms.items():
        assert study.result("../p", label, 0).parameters == algorithm.parameters
    assert list(tmp_path.iterdir()) == [tmp_path / "in"]
    assert len({str(path).lower() for path in run_files(tmp_path)}) == len(labels)


def test_budgets_and_threads_may_differ(tmp_path):
    study = run(
        tmp_path,
        algorithms=["SPLS", "Hybrid"],
        evaluations={"small": 1e3},
        restarts={"larger": 4},
        threads={"Hybrid": 2},
    )
    assert study.budget("small") == {"evaluations": 1000}
    assert study.result("larger", "SPLS", 0).restarts == 4
    assert study.result("small", "Hybrid", 0).threads == study.parameters("Hybrid")["threads"] == 2


def test_the_papers_budget_is_the_mean_of_mpls_whatever_the_seeds(tmp_path):
    used = [mqap.solve(SMALL, "MPLS", restarts=100, seed=10**9 + i).evaluations for i in range(10)]
    budgets = {"small": "paper", "larger": 500}
    for seeds in ([0], [5, 6]):
        study = run(tmp_path / str(seeds), seeds=seeds, evaluations=budgets)
        assert study.budget("small") == {"evaluations": round(sum(used) / 10)}
        assert study.result("small", "SPLS", seeds[0]).budget == study.budget("small")
        assert study.budget("larger") == {"evaluations": 500}


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"algorithms": ["SPLS", mqap.SPLS(q_min=4)]}, ValueError, "'SPLS' is repeated"),
        ({"problems": [SMALL.replace(name=None)]}, ValueError, "problem 1 has no name"),
        ({"problems": {" ": SMALL}}, ValueError, "must not be empty"),
        ({"problems": {3: SMALL}}, TypeError, "must be text"),
        ({"problems": [3]}, TypeError, "expected a Problem"),
        ({"problems": []}, ValueError, "at least one problem"),
        ({"algorithms": [mqap.SPLS]}, TypeError, r"SPLS\(\)"),
        ({"seeds": 10}, TypeError, r"range\(10\)"),
        ({"seeds": [1, 1]}, ValueError, "seed 1 is repeated"),
        ({"seeds": [-1]}, ValueError, "seed"),
        ({"seeds": []}, ValueError, "at least one seed"),
        ({"evaluations": 0}, ValueError, "evaluations of problem 'small' must be positive"),
        ({"evaluations": {"small": 9}}, ValueError, "'larger' has no budget"),
        ({"evaluations": {}}, ValueError, "'small' has no budget"),
        ({"evaluations": {"tiny": 9}}, ValueError, "'tiny', which is no problem"),
        ({"seconds": float("nan")}, ValueError, "seconds"),
        ({"threads": 0}, ValueError, "threads"),
    ],
)
def test_bad_experiments_are_refused(changes, error, message):
    with pytest.raises(error, match=message):
        experiment(**changes)


def test_bad_arguments_of_run_and_load(tmp_path):
    with pytest.raises(TypeError, match="executor must be"):
        experiment().run(tmp_path, "dask")
    with pytest.raises(ValueError, match="workers must be positive"):
        experiment().run(tmp_path, workers=0)
    with pytest.raises(ValueError, match="holds no study"):
        mqap.Study.load(tmp_path)
    (tmp_path / "file").touch()
    with pytest.raises(ValueError, match="is a file"):
        run(tmp_path / "file")


def test_unknown_labels_and_seeds_are_named(tmp_path):
    study = run(tmp_path)
    with pytest.raises(ValueError, match="no problem 'big': it has 'small', 'larger'"):
        study.fronts("big", "SPLS")
    with pytest.raises(ValueError, match="no algorithm 'MPLS'"):
        study.results("small", "MPLS")
    with pytest.raises(ValueError, match="seed 9"):
        study.result("small", "SPLS", 9)


def test_experiments_and_studies_pickle(tmp_path):
    study = pickle.loads(pickle.dumps(experiment())).run(tmp_path, progress=False)
    assert all_results(study) == all_results(pickle.loads(pickle.dumps(study)))
    assert "12 runs, 0 missing" in repr(study)


def test_the_bar_counts_stored_runs_too(tmp_path, capsys):
    run(tmp_path)
    assert capsys.readouterr().err == ""
    experiment(seeds=range(4)).run(tmp_path)
    shown = capsys.readouterr().err
    assert "12/16" in shown and "16/16" in shown


def test_run_sets_go_out_and_come_in(tmp_path):
    study = run(tmp_path / "runs")
    paths = study.export_run_sets(tmp_path / "out")
    assert len(paths) == 4
    for _ in range(2):
        study.add_run_sets("small", "other", paths["small", "SPLS"])
    with pytest.raises(ValueError, match="already has other runs"):
        study.add_run_sets("small", "other", paths["larger", "SPLS"])
    study.add_run_sets("small", "other", paths["small", "SGSLS"], replace=True)
    shutil.rmtree(tmp_path / "out")

    study = run(tmp_path / "runs")
    assert (study.algorithms, study.imported) == (("SPLS", "SGSLS", "other"), ("other",))
    np.testing.assert_equal(study.fronts("small", "other"), study.fronts("small", "SGSLS"))
    assert study.fronts("larger", "other") == study.results("small", "other") == {}


def test_run_sets_must_fit_the_study(tmp_path):
    study, path = run(tmp_path), tmp_path / "sets.txt"
    path.write_text("1 2 3\n")
    with pytest.raises(ValueError, match="has 3 objectives, but the problem has 2"):
        study.add_run_sets("small", "other", path)
    path.write_text("1 2\n")
    with pytest.raises(ValueError, match="is an algorithm of the study"):
        study.add_run_sets("small", "SPLS", path)
    study.add_run_sets("small", "MPLS", path)
    with pytest.raises(ValueError, match="labels imported run sets"):
        run(tmp_path, algorithms=["MPLS"])


def test_a_stored_study_of_format_1_opens_whole():
    study = mqap.Study.load(Path(__file__).parent / "fixtures" / "study-1")
    assert (study.algorithms, study.seeds) == (("SGSLS", "other"), (0, 1))
    assert (len(study), study.missing, study.damaged) == (2, (), ())
    problem = study.problems["tiny"]
    assert problem.facility_names == tuple("abcde")
    for seed, result in study.results("tiny", "SGSLS").items():
        assert np.array_equal(problem.evaluate(result.permutations), result.objectives)
        assert np.array_equal(study.fronts("tiny", "SGSLS")[seed], result.objectives)
        assert result.budget == study.budget("tiny")
        assert result.trace.evaluations[-1] == result.evaluations
    np.testing.assert_equal(study.fronts("tiny", "other"), {0: [[1, 4], [3, 2]], 1: [[2.5, 2]]})
