"""The record rule and the reduced space, the bound on a front, and the counts of a trace."""

import pickle
from itertools import combinations

import numpy as np
import pytest

import mqap
from samples import at_most, exchanged, plain_front, random_problem, rows


def neighbours(problem, p):
    found = np.array([exchanged(p, r, s) for r, s in combinations(range(len(p)), 2)])
    return zip(rows(problem.evaluate(found)), found, strict=True)


def record_search(problem, p, weights):
    """Steepest descent under the record rule: the front, and the neighbourhoods explored."""
    members, visited = {tuple(problem.evaluate(p).tolist()): p}, set()
    record = np.dot(weights, problem.evaluate(p))
    while (best := min(members, key=lambda costs: np.dot(weights, costs))) not in visited:
        visited.add(best)
        for costs, q in neighbours(problem, members[best]):
            value = np.dot(weights, costs)
            comparable = any(at_most(old, costs) or at_most(costs, old) for old in members)
            if value < record or (value == record and not comparable):
                record = value
                members = {old: o for old, o in members.items() if not at_most(costs, old)}
                members[costs] = q
    return sorted(members), len(visited)


@pytest.mark.parametrize("m", [2, 3])
@pytest.mark.parametrize("seed", range(10))
def test_the_record_rule_agrees_with_a_plain_version(m, seed):
    problem, weights = random_problem(12, m, seed=seed), [1, 3, 4][:m]
    algorithm = mqap.MSLS(explore="best", record=True, initial_weights=[weights])
    result = mqap.solve(problem, algorithm, restarts=1, seed=seed)
    front, explored = record_search(problem, mqap.restarts.random(problem, seed), weights)
    assert (rows(result.objectives), result.evaluations) == (front, explored * 66)


@pytest.mark.parametrize("seed", range(5))
def test_a_reduced_search_ends_in_a_local_optimum_set_of_the_sums(seed):
    class Listed:
        def __init__(self):
            self.left = [[1, 3], [3, 1]]

        def ask(self, front, rng):
            fronts.append(rows(front))
            return self.left.pop()

        def tell(self, weights, improved):
            pass

    fronts, problem, sums = [], random_problem(14, seed=seed), np.array([[1, 3], [3, 1]])
    algorithm = mqap.LocalSearch(mqap.Scalarized(reduced=2), Listed(), mqap.restarts.Random())
    result = mqap.solve(problem, algorithm, restarts=2, seed=seed)
    assert len(fronts[1]) == 1  # The first search has one sum to go by.
    found = [each for each in result if tuple(each.objectives) not in fronts[1]]
    reduced = sorted(tuple((sums @ each.objectives).tolist()) for each in found)
    assert reduced == plain_front(reduced)
    known = rows(result.objectives @ sums.T)
    for each in found:
        for costs, _ in neighbours(problem, each.permutation):
            assert any(at_most(point, sums @ costs) for point in known)


def test_the_variants_count_among_the_parameters_only_when_chosen():
    assert list(mqap.SSLS().parameters["search"]) == ["name", "scalarization", "explore", "epsilon"]
    assert mqap.SSLS(record=True) != mqap.SSLS() != mqap.SSLS(reduced=2)
    assert pickle.loads(pickle.dumps(mqap.SGSLS(reduced=3))).parameters["search"]["reduced"] == 3
    with pytest.raises(ValueError, match="neither"):
        mqap.Scalarized(reduced=2, record=True)
    with pytest.raises(TypeError, match="True or False"):
        mqap.Scalarized(record="no")


@pytest.mark.parametrize("algorithm", ["MPLS", "SPLS", "SSLS", "MGSLS"])
@pytest.mark.parametrize("m", [2, 3])
def test_max_points_stops_a_run_only_when_its_front_passes_it(algorithm, m):
    problem, options = random_problem(7, m), {"restarts": 60, "seed": 1}
    free = mqap.solve(problem, algorithm, **options)
    for most in range(1, len(free) + 6):
        result = mqap.solve(problem, algorithm, max_points=most, **options)
        assert (result.stop_reason == "memory") == (len(result) > most)
    exact = mqap.solve(problem, "Exhaustive")
    again = mqap.solve(problem, algorithm, start=exact, max_points=len(exact), **options)
    assert again.stop_reason == "restarts"


@pytest.mark.parametrize("threads", [2, 5])
def test_with_threads_a_trace_ends_at_the_exact_count_and_never_passes_it(threads):
    for evaluations in range(45, 9000, 405):
        options = {"evaluations": evaluations, "threads": threads, "seed": 1}
        result = mqap.solve(random_problem(), "TabuSearch", **options)
        assert result.trace.front_evaluations[-1] == result.evaluations
        assert (result.trace.evaluations <= result.evaluations).all()
