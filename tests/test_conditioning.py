"""Constants and huge entries that leave a problem's good layouts alone leave its front alone."""

import warnings
from functools import cache

import numpy as np
import pytest

import mqap

SIZE = 20
EVALUATIONS = 8_000_000


@cache
def plain(facilities, real):
    rng = np.random.default_rng(facilities)
    xy = rng.uniform(0, 100, (SIZE, 2))
    upper = np.triu(rng.uniform(1, 100, (2, facilities, facilities)), 1)
    upper *= rng.random((facilities, facilities)) < 0.4
    matrices = np.linalg.norm(xy[:, None] - xy, axis=2), upper + upper.transpose(0, 2, 1)
    distances, flows = (each if real else each.round().astype(int) for each in matrices)
    problem = mqap.Problem(distances, flows)
    return distances, flows, problem, mqap.solve(problem, evaluations=4 * EVALUATIONS, seed=0)


def off_diagonal(matrix):
    return 1 - np.eye(matrix.shape[-1], dtype=int)


def far_apart(distances, flows, layouts, huge, count):
    """Huge distances between locations that no flow of these layouts connects."""
    used = np.eye(SIZE, dtype=bool)
    sources, targets = np.nonzero(flows.any(axis=0))
    used[layouts[:, sources], layouts[:, targets]] = True
    unused = np.argwhere(np.triu(~used))[:count]
    assert len(unused) == count
    distances = distances.copy()
    distances[tuple(unused.T)] = distances[tuple(unused.T[::-1])] = huge
    return {"distances": distances}


def forbidden(distances, flows, layouts, huge, count):
    """Huge linear costs for placements that none of these layouts makes."""
    used = np.zeros((flows.shape[1], SIZE), bool)
    used[np.arange(flows.shape[1]), layouts] = True
    linear = np.zeros((2, *used.shape), distances.dtype)
    for turn, (facility, location) in enumerate(np.argwhere(~used)[::2][:count]):
        linear[turn % 2, facility, location] = huge
    return {"linear": linear}


CHANGES = {
    "distances + c": lambda d, f, p: {"distances": d + 10**7 * off_diagonal(d)},
    "distances + c, diagonal too": lambda d, f, p: {"distances": d + 10**9},
    "flows + c": lambda d, f, p: {"flows": f + 10**7 * off_diagonal(f)},
    "distances and flows + c": lambda d, f, p: {"distances": d + 10**5, "flows": f + 10**6},
    "a huge distance": lambda d, f, p: far_apart(d, f, p, 10**9, 1),
    "an enormous distance": lambda d, f, p: far_apart(d, f, p, 10**15, 1),
    "huge distances and a constant": lambda d, f, p: far_apart(d + 10**4, f, p, 10**10, 3),
    "huge linear costs": lambda d, f, p: forbidden(d, f, p, 10**12, 20),
    "an enormous linear cost": lambda d, f, p: forbidden(d, f, p, 10**18, 1),
}


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(
    ("change", "facilities"),
    # With spare locations, a constant in the flows favours compact layouts.
    [(name, k) for name in CHANGES for k in (SIZE, SIZE - 3) if k == SIZE or "flows" not in name],
)
def test_the_hypervolume_is_kept(change, facilities, real):
    distances, flows, problem, best = plain(facilities, real)
    changed = CHANGES[change](distances, flows, best.permutations)
    given = {"distances": distances, "flows": flows} | changed
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mqap.PrecisionWarning)
        other = mqap.Problem(given.pop("distances"), given.pop("flows"), **given)
    least, greatest = best.objectives.min(axis=0), best.objectives.max(axis=0)

    def volume(result):
        costs = (problem.evaluate(result.permutations) - least) / (greatest - least)
        return mqap.indicators.hypervolume(costs, [1.1, 1.1])

    for algorithm in ("Hybrid", "TabuSearch"):
        # About one run of TabuSearch in ten misses a part of the plain problem's front too.
        runs = (mqap.solve(other, algorithm, evaluations=EVALUATIONS, seed=s) for s in (1, 2))
        assert any(volume(run) >= 0.97 * volume(best) for run in runs), algorithm


@pytest.mark.parametrize("algorithm", ["Hybrid", "TabuSearch"])
@pytest.mark.parametrize("constant", [10**9, 1e6 + 1 / 3])
def test_a_constant_in_the_flows_with_spare_locations_gives_the_exact_front(algorithm, constant):
    rng = np.random.default_rng(1)
    problem = mqap.Problem(
        rng.integers(1, 1000, (10, 10)), rng.integers(100, size=(2, 8, 8)) + constant
    )
    found = mqap.solve(problem, algorithm, evaluations=4 * 10**6, seed=1)
    assert np.array_equal(found.objectives, mqap.solve(problem, "Exhaustive").objectives)


def test_a_huge_entry_that_is_paid_is_reported_in_full():
    distances, flows, *_ = plain(SIZE, True)
    distances = distances.copy()
    distances[0, 1] = 1e30
    with pytest.warns(mqap.PrecisionWarning):
        problem = mqap.Problem(distances, flows + off_diagonal(flows))
    result = mqap.solve(problem, evaluations=10**6, seed=1)
    assert result.objectives.min() >= 1e30
    assert np.allclose(result.objectives, problem.evaluate(result.permutations), rtol=1e-12)
