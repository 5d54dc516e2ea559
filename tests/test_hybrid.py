"""Runs long enough for the front to settle, when the later phases of `Hybrid` join in."""

import numpy as np
import pytest

import mqap
from mqap import _core
from samples import plain_costs, random_problem, rows


def structured_problem(n, m, seed, *, k=None, **options):
    """Clustered locations and a few heavy flows."""
    rng = np.random.default_rng(seed)
    places = 1000 * rng.integers(0, 2, (n, 2)) + rng.integers(0, 30, (n, 2))
    distances = np.abs(places[:, None] - places).sum(axis=2)
    flows = (10 ** rng.uniform(-3, 4, (m, k or n, k or n))).astype(np.int64)
    return mqap.Problem(distances, flows, **options)


def restricted_problem(m, seed):
    rng = np.random.default_rng(seed)
    allowed = (rng.random((8, 10)) < 0.6) | np.eye(8, 10, dtype=bool)
    linear = rng.integers(0, 10**5, (m, 8, 10))
    return structured_problem(10, m, seed, k=8, allowed=allowed, linear=linear)


@pytest.mark.parametrize("m", [1, 2, 3])
@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("kind", ["uniform", "structured", "restricted"])
def test_small_problems_are_solved_exactly(kind, seed, m):
    problem = {
        "uniform": random_problem(9, m, seed=seed),
        "structured": structured_problem(9, m, seed),
        "restricted": restricted_problem(m, seed),
    }[kind]
    result = mqap.solve(problem, evaluations=2e7, seed=seed)
    assert rows(result.objectives) == rows(mqap.solve(problem, "Exhaustive").objectives)
    if problem.allowed is not None:
        assert problem.allowed[np.arange(8), result.permutations].all()


@pytest.mark.parametrize(("m", "threads"), [(1, 1), (2, 1), (2, 2), (3, 2)])
def test_a_long_run_is_exact_and_repeats_on_every_back_end(m, threads, monkeypatch):
    problem, results = structured_problem(14, m, 3), []
    for backend in _core.backends():
        monkeypatch.setenv("MQAP_SIMD", backend)
        results.append(mqap.solve(problem, evaluations=4e7, seed=1, threads=threads))
    assert all(result == results[0] for result in results)
    for layout, costs in zip(
        results[0].permutations[::20], results[0].objectives[::20], strict=True
    ):
        assert plain_costs(problem, layout) == costs.tolist()


@pytest.mark.parametrize("m", [1, 2, 3])
def test_a_longer_run_loses_nothing(m):
    problem = structured_problem(24, m, 4)
    short, long = (mqap.solve(problem, evaluations=count, seed=1) for count in (1e4, 1e7))
    assert mqap.indicators.coverage(long, short) == 1
    assert mqap.indicators.coverage(short, long) < 1


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_threads_share_a_budget_of_restarts(threads):
    result = mqap.solve(random_problem(12), restarts=50, seed=1, threads=threads)
    assert (result.restarts, result.stop_reason) == (50, "restarts")


@pytest.mark.parametrize("make", [random_problem, lambda n: structured_problem(n, 2, 5)])
def test_hybrid_beats_the_papers_best_at_equal_evaluations(make):
    problem = make(40)
    names = ("Hybrid", "SPLS", "SGSLS", "SSLS")
    fronts = [mqap.solve(problem, name, evaluations=1e8, seed=1).objectives for name in names]
    hybrid, *others = map(mqap.indicators.Normalisation.of(fronts).hypervolume, fronts)
    assert hybrid > max(others)


def test_a_large_dense_front_is_left_to_the_tables():
    # Annealing's evaluations are far dearer, so its share of the work shows in the count.
    result = mqap.solve(mqap.instances.get("KC30-3fl-3uni"), seed=1)
    assert len(result) > 6000
    assert result.evaluations > 1.2e9


@pytest.mark.parametrize("algorithm", ["Hybrid", "TabuSearch"])
def test_threads_under_the_clock_alone_return_exact_costs(algorithm):
    problem = structured_problem(20, 3, 6)
    result = mqap.solve(problem, algorithm, seconds=0.2, seed=1, threads=3)
    assert result.stop_reason == "seconds"
    assert rows(problem.evaluate(result.permutations)) == rows(result.objectives)
