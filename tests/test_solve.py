import itertools
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

import mqap
from mqap import _core
from mqap._algorithms import BY_NAME
from samples import exchanged, plain_front, random_problem, rows

HEURISTICS = [name for name in BY_NAME if name != "Exhaustive"]
KINDS = ["Hybrid", "TabuSearch", "SPLS", "SGSLS"]


@pytest.mark.parametrize("algorithm", HEURISTICS)
@pytest.mark.parametrize("budget", [1, 66, 67, 1e5])
def test_an_evaluation_budget_is_passed_by_less_than_a_neighbourhood(algorithm, budget):
    problem = random_problem(12)
    result = mqap.solve(problem, algorithm, evaluations=budget, seed=1)
    assert budget <= result.evaluations < budget + 66
    assert result.stop_reason == "evaluations"
    assert rows(problem.evaluate(result.permutations)) == plain_front(rows(result.objectives))


@pytest.mark.parametrize("algorithm", ["Hybrid", "MPLS", "SASLS"])
def test_the_first_budget_reached_stops_the_run(algorithm):
    def run(**budget):
        endless = {"evaluations": 10**400, "restarts": 10**30, "seconds": 1e300}
        return mqap.solve(random_problem(), algorithm, seed=1, **{**endless, **budget})

    assert (run(restarts=7).restarts, run(restarts=7).stop_reason) == (7, "restarts")
    assert run(evaluations=1000).stop_reason == "evaluations"
    for seconds in (1e-300, 0.02):
        result = run(seconds=seconds)
        assert result.stop_reason == "seconds"
        assert result.seconds >= seconds


def test_a_run_that_ends_early_to_hand_over_its_front_was_stopped_by_the_clock():
    problem = random_problem(80, 8, real=True)
    result = mqap.solve(problem, "SPLS", seconds=0.2, seed=1)
    assert result.stop_reason == "seconds"


@pytest.mark.parametrize("algorithm", BY_NAME)
def test_one_assignment_is_complete_at_once(algorithm):
    for problem in (random_problem(1), random_problem(3, pinned={0: 2, 1: 0})):
        result = mqap.solve(problem, algorithm)
        assert (len(result), result.stop_reason) == (1, "complete")


@pytest.mark.parametrize("algorithm", HEURISTICS)
def test_a_seed_repeats_on_every_back_end(algorithm, monkeypatch):
    problem = random_problem(18)
    first = mqap.solve(problem, algorithm, evaluations=2e5, seed=2**64 - 1)
    for backend in _core.backends():
        monkeypatch.setenv("MQAP_SIMD", backend)
        assert mqap.solve(problem, algorithm, evaluations=2e5, seed=first.seed) == first
    other = mqap.solve(problem, algorithm, evaluations=2e5, seed=0)
    assert rows(other.objectives) != rows(first.objectives)


def test_a_drawn_seed_is_kept():
    first, second = (mqap.solve(random_problem(), evaluations=1e4) for _ in "12")
    assert first.seed != second.seed
    assert 0 <= first.seed < 2**53
    assert mqap.solve(random_problem(), evaluations=1e4, seed=first.seed) == first


@pytest.mark.parametrize("algorithm", ["Hybrid", "TabuSearch"])
@pytest.mark.parametrize(("m", "threads"), [(1, 2), (2, 2), (3, 3)])
def test_threads_repeat_whatever_else_is_running(algorithm, m, threads):
    problem = random_problem(16, m)
    options = {"evaluations": 1e6, "seed": 1, "threads": threads}
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda _: mqap.solve(problem, algorithm, **options), range(3)))
    assert results[0] == results[1] == results[2]
    assert 1e6 <= results[0].evaluations < 1e6 + 120


def test_hybrid_is_indifferent_to_the_scale_of_an_objective():
    problem, scale = random_problem(25), np.array([1, 1000])
    scaled = problem.replace(flows=problem.flows * scale[:, None, None])
    fronts = [
        mqap.solve(variant, evaluations=5e6, seed=seed).objectives / divisor
        for variant, divisor in ((problem, 1), (scaled, scale))
        for seed in range(3)
    ]
    low, span = np.vstack(fronts).min(axis=0), np.ptp(np.vstack(fronts), axis=0)
    volumes = [mqap.hypervolume((front - low) / span, [1.1, 1.1]) for front in fronts]
    assert np.mean(volumes[:3]) == pytest.approx(np.mean(volumes[3:]), rel=0.01)


@pytest.mark.parametrize("algorithm", [*KINDS, "Exhaustive"])
@pytest.mark.parametrize("real", [False, True])
def test_a_warm_start_never_returns_less(algorithm, real):
    problem = random_problem(11, 3, k=9, real=real, pinned={2: 5})
    given = mqap.solve(problem, "SPLS", evaluations=1e5, seed=1)
    for start in (given, given.permutations.tolist()):
        for evaluations in (1, 1e4):
            result = mqap.solve(problem, algorithm, evaluations=evaluations, start=start, seed=2)
            assert mqap.weakly_dominates(result.objectives, given.objectives)


def test_every_form_of_start_gives_the_same_run():
    problem = random_problem(8, facility_names=list("abcdefgh"), location_names=list("stuvwxyz"))
    given = mqap.solve(problem, "SPLS", restarts=3, seed=1).thin(3)

    def run(start):
        return mqap.solve(problem, evaluations=100, seed=1, start=start)

    layouts = [solution.layout for solution in given]
    named_rows = [list(layout.values()) for layout in layouts]
    for start in (given.permutations, [given], list(given), iter(given), layouts, named_rows):
        assert run(start) == run(given) != run(None)
    for start in (given[0], layouts[0], named_rows[0], given.permutations[:1]):
        assert run(start) == run(given.permutations[0]) != run(None)
    assert run([]) == run(np.empty((0, 8))) == run(None)
    assert mqap.weakly_dominates(mqap.local_search(problem, given[0]), given[0])


def test_a_warm_start_keeps_what_the_search_cannot_tell_apart():
    linear = [[[0, 1e-30, 1e30]], [[1e-30, 0, 1e30]]]
    with pytest.warns(mqap.PrecisionWarning):
        problem = mqap.Problem(np.zeros((3, 3)), np.zeros((2, 1, 1)), linear=linear)
    result = mqap.solve(problem, evaluations=100, start=[[0], [1]], seed=1)
    assert rows(result.objectives) == [(0, 1e-30), (1e-30, 0)]


@pytest.mark.parametrize("algorithm", ["Hybrid", "TabuSearch"])
def test_max_points_thins_and_keeps_the_extremes(algorithm):
    problem = random_problem(14, 3)
    given = mqap.solve(problem, algorithm, evaluations=1e5, seed=1)
    result = mqap.solve(problem, algorithm, evaluations=1e5, seed=1, start=given, max_points=20)
    assert len(result) <= 20 < len(given)
    assert (given.thinned, result.thinned) == (False, True)
    assert (result.objectives.min(axis=0) <= given.objectives.min(axis=0)).all()
    assert result.parameters["max_points"] == 20


def test_the_papers_algorithms_stop_instead_of_thinning():
    result = mqap.solve(random_problem(14, 3), "MPLS", restarts=100, seed=1, max_points=20)
    assert (result.stop_reason, result.thinned) == ("memory", False)


def test_the_trace_is_bounded():
    result = mqap.solve(random_problem(4), "MSLS", restarts=30_000, seed=1)
    trace = result.trace
    assert 100 < len(trace) <= 10_000
    assert trace.evaluations[-1] > 0.99 * result.evaluations
    assert (np.diff(trace.evaluations) > 0).all()
    assert 0 < trace.seconds[0] <= trace.seconds[-1] <= result.seconds
    assert 5 < len(trace.fronts) < 200
    assert (np.diff(trace.front_evaluations) > 0).all()
    assert mqap.weakly_dominates(result.objectives, np.vstack(trace.fronts))


def test_one_pareto_local_search_ends_in_a_local_optimum_set():
    problem = random_problem(9)
    result = mqap.local_search(problem, range(9), seed=1)
    pairs = [(r, s) for r in range(9) for s in range(r)]
    neighbours = [exchanged(p, r, s) for p in result.permutations for r, s in pairs]
    assert mqap.weakly_dominates(result.objectives, problem.evaluate(neighbours))
    assert (result.stop_reason, result.restarts) == ("complete", 1)


@pytest.mark.parametrize("explore", ["random", "best"])
def test_one_scalarized_search_ends_in_a_local_optimum(explore):
    problem = random_problem(12)
    result = mqap.local_search(problem, range(12), weights=[1, 3], seed=1, explore=explore)
    best = result.permutations[(result.objectives @ [1, 3]).argmin()]
    assert (np.tensordot([1, 3], problem.deltas(best), 1) >= 0).all()


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"evaluations": -5}, ValueError, "evaluations must be positive, not -5"),
        ({"evaluations": 0.5}, ValueError, "whole number"),
        ({"evaluations": float("inf")}, ValueError, "finite"),
        ({"evaluations": True}, TypeError, "evaluations must be a number"),
        ({"restarts": 0}, ValueError, "restarts must be positive"),
        ({"restarts": "3"}, TypeError, "restarts must be a number"),
        ({"seconds": 0}, ValueError, "seconds must be positive"),
        ({"seconds": float("nan")}, ValueError, "seconds must be finite"),
        ({"seed": -1}, ValueError, "seed must be at least 0"),
        ({"seed": 2**64}, ValueError, "seed must be at most"),
        ({"threads": 0}, ValueError, "threads must be positive"),
        ({"threads": 2, "algorithm": "SPLS"}, ValueError, "sequential"),
        ({"restarts": 2, "algorithm": "TabuSearch"}, ValueError, "restarts"),
        ({"restarts": 2, "algorithm": "Exhaustive"}, ValueError, "restarts"),
        ({"algorithm": mqap.SPLS}, TypeError, r"write SPLS\(\)"),
        ({"problem": "KC10-2fl-1rl"}, TypeError, "must be a Problem"),
        ({"progress": "yes"}, TypeError, "progress"),
        ({"start": [0, 1, 2]}, ValueError, "start puts facility 0 at location 0"),
        ({"start": [[1, 0, 2], [1, 1, 2]]}, ValueError, r"start\[1, 1\]"),
        ({"start": "front.json"}, TypeError, "start must be a Result"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        mqap.solve(**{"problem": random_problem(3, pinned={0: 1}), **arguments})


def test_a_start_from_another_problem_is_refused():
    other = mqap.solve(random_problem(seed=1, name="other"), evaluations=1)
    with pytest.raises(ValueError, match=r"another problem \(other\)"):
        mqap.solve(random_problem(), start=other)


def test_the_back_end_is_shown_and_checked(monkeypatch, capsys):
    monkeypatch.setenv("MQAP_SIMD", "scalar")
    mqap.show_versions()
    assert "scalar" in capsys.readouterr().out
    monkeypatch.setenv("MQAP_SIMD", "mmx")
    with pytest.raises(ValueError, match="mmx"):
        mqap.solve(random_problem())


def test_the_progress_bar_changes_nothing(capsys):
    quiet = mqap.solve(random_problem(), evaluations=1e5, seed=1)
    assert capsys.readouterr() == ("", "")
    assert mqap.solve(random_problem(), evaluations=1e5, seed=1, progress=True) == quiet
    assert "Hybrid" in capsys.readouterr().err


def test_importing_loads_no_heavy_package():
    code = "import sys, mqap; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    heavy = {"click", "distributed", "matplotlib", "moocore", "pandas", "pymoo", "scipy", "tqdm"}
    assert heavy.isdisjoint(loaded)


@pytest.fixture
def slow_set_up(monkeypatch):
    """By the clock that `solve` reads, 1,000 seconds pass before the search begins."""
    clock = itertools.chain([0.0], itertools.repeat(1000.0))
    time = SimpleNamespace(perf_counter=clock.__next__)
    for module in ("solve", "call"):
        monkeypatch.setattr(f"mqap._algorithms.{module}.time", time)


def test_set_up_counts_against_the_seconds(slow_set_up):
    result = mqap.solve(random_problem(), "SPLS", seconds=1000, restarts=1000)
    assert (result.stop_reason, result.seconds) == ("seconds", 1000)


def test_set_up_counts_in_the_trace(slow_set_up):
    assert mqap.solve(random_problem(), "SPLS", restarts=3).trace.seconds.min() >= 1000


def test_set_up_counts_in_reports_of_progress(slow_set_up):
    reports = []

    def stop(report):
        reports.append(report)
        raise TimeoutError

    with pytest.raises(TimeoutError):
        mqap.solve(random_problem(), "SPLS", evaluations=1e18, progress=stop)
    assert reports[0].seconds >= 1000


@pytest.mark.filterwarnings("ignore::mqap.PrecisionWarning")
def test_a_start_that_is_better_by_less_than_the_search_can_see_is_kept():
    linear = np.array([[2e-30, 1e-30, 1.5], [1e-30, 2e-30, 1.5]])
    problem = mqap.Problem(np.zeros((3, 3)), np.zeros((2, 2)), linear=linear)
    result = mqap.solve(problem, "SPLS", restarts=1, seed=1, start=[[0, 1], [1, 0]])
    assert result.permutations.tolist() == [[1, 0]]
