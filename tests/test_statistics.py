"""The tests and ranks behind the tables, against their textbook definitions."""

import math
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mqap.analysis._statistics import can_decide, compare, holm, mean_and_sd, rank


def test_holm_on_a_worked_example():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.7]) == [1.0, 1.0]
    assert holm([]) == []


@given(st.lists(st.integers(0, 200).map(lambda k: k / 4096), max_size=8))
def test_holm_rejects_what_the_step_down_procedure_rejects(p_values):
    rejected = []
    for done, p in enumerate(sorted(p_values)):
        if p > 0.05 / (len(p_values) - done):
            break
        rejected.append(p)
    pairs = zip(p_values, holm(p_values), strict=True)
    assert sorted(p for p, adjusted in pairs if adjusted <= 0.05) == rejected


def wins(first, second):
    return sum(a > b for a in first for b in second)


@given(st.permutations(range(9)), st.integers(2, 7))
def test_mann_whitney_equals_the_permutation_test(values, size):
    first, second = values[:size], values[size:]
    middle = len(first) * len(second) / 2
    splits = [wins(part, set(values) - set(part)) for part in combinations(values, size)]
    as_extreme = [abs(count - middle) >= abs(wins(first, second) - middle) for count in splits]
    (test,) = compare([(first, second)])
    assert test.p == pytest.approx(sum(as_extreme) / len(splits))
    assert test.superiority == pytest.approx(wins(first, second) / (2 * middle))


def test_significance_is_judged_after_the_correction():
    pair = [4, 5, 6, 7], [0, 1, 2, 3]  # p = 2/70
    assert [test.sign(0.05) for test in compare([pair])] == [1]
    assert [test.sign(0.05) for test in compare([pair[::-1]])] == [-1]
    assert [test.sign(0.05) for test in compare([pair, pair])] == [0, 0]
    assert can_decide([pair], 0.05)
    assert not can_decide([pair, pair], 0.05)


def test_one_large_pair_does_not_make_up_for_small_ones():
    large, small = (range(50), range(50)), (range(3), range(3))
    assert can_decide([large, (range(50), range(3))], 0.05)
    assert not can_decide([large, small], 0.05)


def test_equal_samples_do_not_differ():
    assert compare([([0.1] * 3, [0.1] * 7)]) == [(0.5, 1.0, 1.0)]
    assert mean_and_sd([0.1] * 3) == mean_and_sd([0.1] * 7) == (0.1, 0.0)


def test_the_deviation_is_that_of_a_sample():
    assert mean_and_sd([1, 2, 3]) == (2, 1)
    assert math.isnan(mean_and_sd([1])[1])


def test_friedman_on_a_worked_example():
    ranking = rank([[1, 2, 3], [10, 20, 30], [0, 5, 9], [7, 6, 8]])
    assert ranking.mean_ranks == [1.25, 1.75, 3.0]
    assert ranking.p == pytest.approx(math.exp(-6.5 / 2))  # χ² = 6.5, two degrees of freedom


def test_friedman_with_two_algorithms_ties_or_one_problem():
    assert rank([[1, 2]] * 6 + [[3, 3]]).p == pytest.approx(2 / 2**6)
    assert rank([[1, 1, 1], [2, 2, 2]]) == ([2, 2, 2], 1.0)
    assert math.isnan(rank([[1, 2, 3]]).p)
