"""Rank tests on plain samples, with an answer for every degenerate case."""

import math
import statistics
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from mqap.analysis._permutations import EXACT, Ranks, friedman_p, rank_sum_p
from mqap.analysis._permutations import scipy_stats as scipy_stats

Sample = Sequence[float]
Mean = float | Fraction


class Comparison(NamedTuple):
    """A two-sided Mann–Whitney test of one sample against another."""

    superiority: float  # The chance that a value of the first is the greater; ties count half.
    p: float
    p_holm: float

    def sign(self, alpha: float) -> int:
        """1 if the first sample is significantly greater, -1 if it is smaller, else 0."""
        return int(np.sign(self.superiority - 0.5)) if self.p_holm <= alpha else 0


class Ranking(NamedTuple):
    """Friedman's mean ranks, and his test's p-value (NaN where there is nothing to test)."""

    mean_ranks: list[float]
    p: float
    method: str = EXACT


def exact_mean(sample: Sample) -> Mean:
    """Integer costs can differ by less than a float resolves."""
    if all(isinstance(value, int) for value in sample):
        return Fraction(int(sum(sample)), len(sample))
    return mean_and_sd(sample)[0]


def mean_and_sd(sample: Sample) -> tuple[float, float]:
    """The mean and the sample standard deviation, which is NaN for one value.

    Both are correctly rounded, so samples of equal values tie whatever their sizes.
    """
    has_spread = len(sample) > 1 and all(map(math.isfinite, sample))
    return float(statistics.mean(sample)), statistics.stdev(sample) if has_spread else math.nan


def holm(p_values: Sample) -> list[float]:
    """Holm's step-down adjustment of a family of p-values."""
    order = np.argsort(p_values, kind="stable")
    scaled = np.asarray(p_values)[order] * np.arange(len(order), 0, -1)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(np.maximum.accumulate(scaled), 1.0)
    return [float(p) for p in adjusted]


def compare(pairs: Sequence[tuple[Sample, Sample]]) -> list[Comparison]:
    """Test each pair of samples, and correct the p-values as one family."""
    tests = [_mann_whitney(first, second) for first, second in pairs]
    adjusted = holm([p for _, p in tests])
    return [Comparison(*test, p_holm) for test, p_holm in zip(tests, adjusted, strict=True)]


def can_decide(pairs: Sequence[tuple[Sample, Sample]], alpha: float) -> bool:
    """Whether samples of these sizes could make every test of `compare` significant."""
    sizes = [(len(first), len(second)) for first, second in pairs]
    least = {(a, b): _mann_whitney(range(a), range(a, a + b))[1] for a, b in set(sizes)}
    return max(holm([least[size] for size in sizes])) <= alpha


def _doubled_ranks(values: Sequence[Mean]) -> Ranks:
    """Python compares integers, fractions and floats exactly; an array would round them."""
    ordered = sorted(values)
    return tuple(bisect_left(ordered, value) + bisect_right(ordered, value) + 1 for value in values)


def _mann_whitney(first: Sample, second: Sample) -> tuple[float, float]:
    ranks, size = _doubled_ranks([*first, *second]), len(first)
    wins = (sum(ranks[:size]) - size * (size + 1)) / 2
    return wins / (size * len(second)), rank_sum_p(ranks[:size], ranks[size:])


def rank(blocks: Sequence[Sequence[Mean]]) -> Ranking:
    """Rank the values within each block, 1 for the least, and test whether the columns differ."""
    ranks = [_doubled_ranks(block) for block in blocks]
    mean_ranks = (np.mean(ranks, axis=0) / 2).tolist()
    if len(ranks) < 2 or len(mean_ranks) < 2:
        return Ranking(mean_ranks, math.nan)
    return Ranking(mean_ranks, *friedman_p(ranks))
