"""The paper's algorithms and TabuSearch where tables for all pairs of locations would not do."""

import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse

import mqap


def chains(facilities, locations, objectives=1, **arguments):
    """In each objective, the facilities form a chain. The locations lie on a line."""
    rng = np.random.default_rng(1)
    orders = [rng.permutation(facilities) for _ in range(objectives)]
    shape, ones = (facilities, facilities), np.ones(facilities - 1, int)
    flows = [scipy.sparse.coo_array((ones, (order[1:], order[:-1])), shape) for order in orders]
    xy = np.arange(locations)[:, None]
    return mqap.Problem.from_coordinates(xy, flows, metric="manhattan", **arguments)


@pytest.mark.parametrize("algorithm", ["SPLS", "SGSLS"])
def test_the_papers_searches_take_any_size(algorithm):
    problem = chains(3, 9000, 2, pinned={1: 4500})
    result = mqap.solve(problem, algorithm, restarts=10, seed=1)
    assert np.array_equal(result.objectives, problem.evaluate(result.permutations))
    assert (result.permutations[:, 1] == 4500).all()
    assert result.objectives.max() <= 3


def test_a_budget_of_time_ends_a_huge_neighbourhood():
    result = mqap.solve(chains(65_535, 65_535), "SPLS", seconds=0.2, seed=1)
    assert (result.stop_reason, result.evaluations, len(result)) == ("seconds", 0, 1)


@pytest.mark.parametrize("algorithm", ["TabuSearch", "Exhaustive"])
def test_what_needs_full_tables_says_so(algorithm):
    with pytest.raises(ValueError, match=f"{algorithm} takes at most 4096 locations"):
        mqap.solve(chains(2, 4097), algorithm)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_few_facilities_take_little_memory():
    code = """
import re, numpy as np, mqap
def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
rng = np.random.default_rng(1)
problem = mqap.Problem.from_coordinates(rng.random((4096, 2)), rng.random((2, 10, 10)))
before = peak()
for algorithm, budget in (("TabuSearch", 10**9), ("SPLS", 10**9), ("Hybrid", 10**6)):
    assert mqap.solve(problem, algorithm, evaluations=budget, seed=1).evaluations >= budget
print(peak() - before)
"""
    kilobytes = int(subprocess.check_output([sys.executable, "-c", code]))
    assert kilobytes < 100_000
