"""Picking a solution, comparing it with today's layout, and handing a problem to pymoo."""

import pickle
from itertools import islice, permutations

import numpy as np
import pytest

import mqap
from samples import plain_costs, random_problem

BULGING = [[0, 100], [1, 60], [2, 20], [6, 10], [10, 0]]


def front(costs):
    return mqap.Result(
        objectives=costs,
        permutations=list(islice(permutations(range(4)), len(costs))),
        objective_names=["cost", "risk", "noise"][: len(costs[0])],
        **dict(evaluations=0, restarts=0, seconds=0, seed=0, stop_reason="complete"),
        **dict(algorithm="given", problem_checksum=""),
    )


@pytest.mark.parametrize(
    ("costs", "index"),
    [
        (BULGING, 2),
        ([[1000 * a - 5, b / 7] for a, b in BULGING], 2),
        ([[2**62 + a, b - 2**62] for a, b in BULGING], 2),
        ([[0, 4], [1, 3], [2, 2], [3, 1], [4, 0]], 2),
        ([[0, 10], [4, 9], [7, 7], [9, 4], [10, 0]], 2),
        ([[0, 9, 9], [2, 3, 2], [9, 0, 9], [9, 9, 0]], 1),
        ([[a, 5, b] for a, b in BULGING], 2),
        ([[3, 4]], 0),
        ([[3]], 0),
    ],
)
def test_the_knee(costs, index):
    assert front(costs).knee().index == index


def test_weights():
    result = front(BULGING)
    assert [result.by_weights(w).index for w in ([1, 0], [1, 1], [0, 3])] == [0, 2, 4]
    assert result.by_weights([1, 1], normalize=False).index == 4
    assert result.by_weights({"Risk": 1}) == result[-1]


def test_a_series_of_weights_or_caps_goes_by_its_labels():
    series = pytest.importorskip("pandas").Series
    assert front(BULGING).by_weights(series({"risk": 1, "cost": 0})).index == 4
    assert front(BULGING).best("cost", series({"risk": 20, "cost": 100})).index == 2


def test_the_best_under_caps():
    result = front(BULGING)
    assert result.best("cost").index == 0
    assert result.best("cost", {"risk": 20}).costs == {"cost": 2, "risk": 20}
    assert result.best(0, [None, 19.5]).index == 3
    assert result.best(1, [6, np.inf]).index == 3
    assert front([[0, 2**60 + 1], [1, 2**60]]).best(0, {1: float(2**60)}).index == 1


@pytest.mark.parametrize(
    ("choose", "message"),
    [
        (lambda r: r.best("cost", {"risk": -1}), r"risk at most -1 \(the least is 0\)"),
        (lambda r: r.best("cots"), "did you mean 'cost'"),
        (lambda r: r.best(2), "no objective 2"),
        (lambda r: r.best(0, {1: np.nan}), "risk has NaN"),
        (lambda r: r.best(0, {1: 5, "risk": 6}), "twice"),
        (lambda r: r.by_weights([1]), "1 weights for 2 objectives"),
        (lambda r: r.by_weights([1, -1]), "negative"),
        (lambda r: r.by_weights([0, 0]), "positive weight"),
    ],
)
def test_bad_choices(choose, message):
    with pytest.raises(ValueError, match=message):
        choose(front(BULGING))


def test_a_layout_and_its_comparison_use_names():
    problem = mqap.Problem(
        [[0, 1, 5], [1, 0, 4], [5, 4, 0]],
        [[0, 2], [0, 0]],
        pinned={"saw": "east"},
        facility_names=["saw", "paint"],
        location_names=["east", "hall", "west"],
        objective_names=["travel"],
        current={"saw": "east", "paint": "west"},
    )
    solution = mqap.solve(problem, "Exhaustive").knee()
    assert solution.layout == {"saw": "east", "paint": "hall"}
    assert str(solution) == "travel = 2\n  saw    -> east\n  paint  -> hall"
    assert pickle.loads(pickle.dumps(solution)) == solution
    comparison = solution.compare(problem)
    assert (comparison.moves, comparison.changes) == ({"paint": ("west", "hall")}, {"travel": -8})
    assert "travel  10 -> 2 (-80.0%)" in str(comparison)
    assert solution.compare(problem, [1, 2]).before == {"travel": 8}
    assert "Nothing moves" in str(solution.compare(problem, solution))
    with pytest.raises(ValueError, match="no current layout"):
        solution.compare(problem.replace(current=None))


@pytest.mark.parametrize("options", [{}, {"k": 5, "real": True, "pinned": {0: 6}}])
def test_nsga2_runs_on_our_evaluator(options):
    pytest.importorskip("pymoo")
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling
    from pymoo.optimize import minimize

    problem = random_problem(7, **options)
    algorithm = NSGA2(
        30,
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=InversionMutation(),
    )
    found = minimize(
        pickle.loads(pickle.dumps(problem.to_pymoo())), algorithm, ("n_gen", 5), seed=1
    )
    assignments = found.X[:, : problem.n_facilities]
    assert np.allclose(found.F, [plain_costs(problem, p) for p in assignments], rtol=1e-12)
    assert not options or set(assignments[:, 0]) == {6}
    with pytest.raises(ValueError, match="permutation operators"):
        minimize(problem.to_pymoo(), NSGA2(10), ("n_gen", 1), seed=1)
