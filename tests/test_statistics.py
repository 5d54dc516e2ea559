"""The tests and ranks behind the tables, against their textbook definitions."""

import math
from itertools import combinations, permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mqap.analysis import _permutations
from mqap.analysis._statistics import can_decide, compare, exact_mean, holm, mean_and_sd, rank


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
    return sum((a > b) + (a == b) / 2 for a in first for b in second)


def p_of(first, second):
    return compare([(first, second)])[0].p


@given(
    st.permutations(range(9)) | st.lists(st.integers(0, 3), min_size=9, max_size=9),
    st.integers(1, 8),
    st.sampled_from([0, 2**53, 2**63 - 10]),
)
def test_mann_whitney_equals_the_permutation_test(values, size, offset):
    values = [value + offset for value in values]
    first, second = values[:size], values[size:]
    splits = np.array(
        [
            wins([values[i] for i in part], [v for i, v in enumerate(values) if i not in part])
            for part in combinations(range(9), size)
        ]
    )
    observed = wins(first, second)
    side = min(np.mean(splits <= observed), np.mean(splits >= observed))
    (test,) = compare([(first, second)])
    assert test.p == pytest.approx(min(1, 2 * side))
    assert test.superiority == pytest.approx(observed / (len(first) * len(second)))


@pytest.mark.parametrize(("a", "b"), [(2, 5), (3, 3), (1, 30), (3, 4), (50, 50)])
def test_ties_do_not_lower_the_least_p(a, b):
    assert p_of([1] * a, [2] * b) == pytest.approx(2 / math.comb(a + b, a), abs=0)


def test_mann_whitney_agrees_with_scipys_exact_test():
    rng = np.random.default_rng(0)
    for a, b in [(30, 30), (10, 200)]:
        first, second = rng.random(a) + 0.2, rng.random(b)
        expected = stats.mannwhitneyu(first, second, method="exact").pvalue
        assert p_of(first.tolist(), second.tolist()) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (range(70), range(10, 80)),
        ([0, 1, 2, 3] * 15 + [3] * 20, [0, 1, 2, 3] * 20),
        ([0] * 96 + [1, 2, 2, 3], [0] * 80),  # The bell curve would give 0.07, not 0.19.
        ([0] * 90 + [1] * 10, [0] * 88 + [1] * 2),
    ],
)
def test_mann_whitney_on_large_samples_is_close_to_the_count(first, second, monkeypatch):
    quick = p_of(first, second)
    monkeypatch.setattr(_permutations, "_MOST_ADDITIONS", 10**10)
    assert quick != p_of(first, second) == pytest.approx(quick, rel=0.06)


def test_means_of_large_integers_keep_their_order():
    means = [exact_mean([2**60 + a, 2**60 + b]) for a, b in [(0, 1), (1, 1), (1, 0)]]
    assert rank([means] * 2).mean_ranks == [1.5, 3, 1.5]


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
    assert ranking.p == pytest.approx(54 / 6**4)  # The large-sample form gives 0.039.
    assert rank([[1, 2, 3]] * 2).p == pytest.approx(1 / 6)


@pytest.mark.parametrize("shape", [(8, 2), (5, 3), (3, 4), (2, 5)])
@pytest.mark.parametrize("levels", [2, 3, 1000])
def test_friedman_equals_the_permutation_test(shape, levels):
    blocks = np.random.default_rng(levels).integers(0, levels, shape)
    ranks = stats.rankdata(blocks, axis=1)
    sums = np.array(list(product(*map(permutations, ranks)))).sum(axis=1)
    expected = np.mean((sums**2).sum(axis=1) >= (ranks.sum(axis=0) ** 2).sum())
    ranking = rank(blocks.tolist())
    assert (ranking.p, ranking.method) == (pytest.approx(expected), "")
    assert ranking.mean_ranks == pytest.approx(ranks.mean(axis=0))


@pytest.mark.parametrize(
    ("shape", "method"), [((6, 4), "from 100,000 permutations"), ((40, 3), "large-sample form")]
)
def test_friedman_on_large_studies_is_close_to_the_count(shape, method, monkeypatch):
    blocks = np.random.default_rng(1).integers(0, 6, shape) + (np.arange(shape[1]) == 0)
    exact = rank(blocks.tolist())
    monkeypatch.setattr(_permutations, "_MOST_ARRANGEMENTS", 0)
    quick = rank(blocks.tolist())
    assert (exact.method, quick.method) == ("", method)
    assert quick.p == pytest.approx(exact.p, abs=0.005)
    assert quick == rank(blocks.tolist())


def test_friedman_with_two_algorithms_ties_or_one_problem():
    assert rank([[1, 2]] * 6 + [[3, 3]]).p == pytest.approx(2 / 2**6)
    assert rank([[1, 1, 1], [2, 2, 2]]) == ([2, 2, 2], 1.0, "")
    assert math.isnan(rank([[1, 2, 3]]).p)
