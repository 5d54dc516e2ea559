"""Each feature of the model under each algorithm, against plain enumeration."""

from itertools import combinations

import numpy as np
import pytest

import mqap
from model_support import CASES, grid, rings
from mqap import _core
from mqap._algorithms import BY_NAME
from samples import exchanged, plain_costs, random_problem, rows

pytestmark = pytest.mark.filterwarnings("error::mqap.PrecisionWarning")

HEURISTICS = [name for name in BY_NAME if name != "Exhaustive"]


def solve(problem, algorithm, neighbourhoods, **options):
    n = problem.n_locations
    budget = neighbourhoods * n * (n - 1) // 2
    return mqap.solve(problem, algorithm, evaluations=budget, seed=1, **options)


def exact_costs(case, result):
    """Also checks that each assignment is feasible, and its reported costs accurate."""
    for p, reported in zip(rows(result.permutations), rows(result.objectives), strict=True):
        for cost, exact, terms in zip(reported, case.costs[p], case.terms(p), strict=True):
            tolerance = 0 if case.problem.is_integer else 1e-12 * sum(map(abs, terms))
            assert abs(cost - exact) <= tolerance
    return sorted(case.costs[p] for p in rows(result.permutations))


@pytest.mark.parametrize("feature", CASES)
def test_exhaustive_agrees_with_plain_enumeration(feature):
    case = CASES[feature]
    result = mqap.solve(case.problem, "Exhaustive")
    assert exact_costs(case, result) == case.front
    assert (result.stop_reason, result.evaluations) == ("complete", len(case.costs))
    assert len(case.front) > 1 or case.problem.n_objectives == 1


@pytest.mark.parametrize(
    ("feature", "algorithm"),
    [
        (feature, algorithm)
        for feature, case in CASES.items()
        for algorithm in HEURISTICS
        if len(case.flows) == 2 or "DS" not in algorithm
    ],
)
def test_every_algorithm_finds_the_exact_front(feature, algorithm):
    case = CASES[feature]
    assert exact_costs(case, solve(case.problem, algorithm, 5000)) == case.front


@pytest.mark.parametrize("feature", CASES)
def test_tchebycheff_search_finds_the_exact_front(feature):
    case, algorithm = CASES[feature], mqap.MGSLS(scalarization="tchebycheff")
    assert exact_costs(case, solve(case.problem, algorithm, 5000)) == case.front


def large_problem(kind):
    """Wider than a vector, and large enough that real entries are rounded for speed."""
    rng, n, k = np.random.default_rng(2), 21, 18
    draw = rng.random if kind != "integers" else lambda shape: rng.integers(0, 100, shape)
    flows = 10 ** (9 * draw((2, k, k))) if kind == "wide" else draw((2, k, k))
    allowed = (rng.random((k, n)) < 0.7) | np.eye(k, n, dtype=bool)
    distances = grid(3, 7) if kind == "wide" else draw((2, n, n))
    return mqap.Problem(distances, flows, linear=draw((2, k, n)), allowed=allowed, pinned={3: 3})


@pytest.mark.parametrize("algorithm", HEURISTICS)
@pytest.mark.parametrize("kind", ["integers", "reals", "wide"])
def test_back_ends_agree_on_the_whole_model(kind, algorithm, monkeypatch):
    problem, results = large_problem(kind), []
    for backend in _core.backends():
        monkeypatch.setenv("MQAP_SIMD", backend)
        results.append(solve(problem, algorithm, 1500))
    first = results[0]
    assert all(result == first for result in results)
    assert problem.allowed[np.arange(problem.n_facilities), first.permutations].all()
    expected = [plain_costs(problem, p) for p in first.permutations]
    np.testing.assert_allclose(first.objectives, expected, rtol=1e-12)


@pytest.mark.parametrize("algorithm", HEURISTICS)
def test_a_front_beyond_all_exchanges_is_found(algorithm):
    problem = random_problem(20, allowed=rings(3, 3, 5, 9))
    start = np.arange(20)
    for r, s in combinations(start, 2):
        assert not problem.allowed[start, exchanged(start, r, s)].all()
    exact = mqap.solve(problem, "Exhaustive")
    assert exact.evaluations == 2**4
    if algorithm.startswith("S"):
        # Perturbations alone must get there, so let one turn all the rings.
        algorithm = BY_NAME[algorithm](random_restarts=0, q_max=20)
    assert rows(solve(problem, algorithm, 3000, start=start).objectives) == rows(exact.objectives)


@pytest.mark.parametrize("algorithm", HEURISTICS)
def test_mirror_images_tie_in_a_large_problem(algorithm):
    """The linear cost depends on the side, so each mirror image is better or worse in it alone."""
    rng, cells = np.random.default_rng(3), np.arange(16).reshape(4, 4)
    side = np.zeros((2, 16, 16))
    side[1] = rng.random((16, 1)) * (cells.ravel() % 4)
    flows = [rng.random((16, 16)), np.zeros((16, 16))]
    problem = mqap.Problem(np.sqrt(grid(4, 4)), flows, linear=side)
    found = solve(problem, algorithm, 1000)
    images = cells[:, ::-1].ravel()[found.permutations]
    for result in found, solve(problem, algorithm, 1, start=[*found.permutations, *images]):
        travel = result.objectives[:, 0]
        assert (np.diff(travel) > 1e-12 * travel[1:]).all()


@pytest.mark.parametrize("algorithm", ["MPLS", "SGSLS", "TabuSearch", "Hybrid"])
def test_decimals_are_searched_just_as_the_integers_would_be(algorithm):
    integers = random_problem(15)
    decimals = mqap.Problem(integers.distances / 10, integers.flows / 100)
    first, second = (solve(problem, algorithm, 1000) for problem in (integers, decimals))
    assert rows(first.permutations) == rows(second.permutations)
    assert rows(first.objectives / 1000) == rows(second.objectives)


@pytest.mark.parametrize("algorithm", BY_NAME)
def test_names_reach_the_result_and_change_nothing(algorithm):
    plain = CASES["everything, two objectives"].problem
    facilities, locations = ["saw", "=lathe", "dock", "Büro", "7"], list("GFEDCBA")
    named = plain.replace(
        facility_names=facilities,
        location_names=locations,
        objective_names=["parts", "people"],
        pinned={"dock": "E"},
    )
    expected, result = (solve(problem, algorithm, 100) for problem in (plain, named))
    for solution, p, costs in zip(result, expected.permutations, expected.objectives, strict=True):
        assert solution.layout == {name: locations[p[i]] for i, name in enumerate(facilities)}
        assert solution.costs == {"parts": costs[0], "people": costs[1]}


@pytest.mark.parametrize("feature", CASES)
def test_pareto_local_search_leaves_a_local_optimum_set(feature):
    case = CASES[feature]
    n, k = case.problem.n_locations, case.problem.n_facilities
    for seed in range(5):
        start = mqap.restarts.random(case.problem, seed)
        result = mqap.local_search(case.problem, start, seed=seed)
        found = np.array(exact_costs(case, result), dtype=object)
        reached = {tuple(start.tolist())}
        for p in rows(result.permutations):
            full = [*p, *sorted(set(range(n)) - set(p))]
            reached |= {tuple(exchanged(full, *pair)[:k]) for pair in combinations(range(n), 2)}
        for p in filter(case.obeys, reached):
            assert (found <= np.array(case.costs[p], dtype=object)).all(axis=1).any()


@pytest.mark.parametrize("algorithm", ["MPLS", "SPLS"])
@pytest.mark.parametrize(("n", "m"), [(17, 1), (17, 2), (9, 3), (7, 5)])
def test_finished_restarts_leave_a_local_optimum_set(algorithm, n, m):
    problem = random_problem(n, m)
    result = mqap.solve(problem, algorithm, restarts=12, seed=1)
    pairs = list(combinations(range(n), 2))
    neighbours = [exchanged(p, r, s) for p in result.permutations for r, s in pairs]
    assert mqap.weakly_dominates(result, problem.evaluate(neighbours))
