"""Rank tests on plain samples, with an answer for every degenerate case."""

import math
import statistics
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mqap._support.extras import require

Sample = Sequence[float]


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


def scipy_stats() -> Any:
    return require("scipy.stats", "analysis")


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


def _mann_whitney(first: Sample, second: Sample) -> tuple[float, float]:
    if len({*first, *second}) == 1:
        return 0.5, 1.0
    test = scipy_stats().mannwhitneyu(first, second, alternative="two-sided")
    return float(test.statistic) / (len(first) * len(second)), float(test.pvalue)


def rank(blocks: Sequence[Sample]) -> Ranking:
    """Rank the values within each block, 1 for the least, and test whether the columns differ."""
    stats = scipy_stats()
    ranks = stats.rankdata(blocks, axis=1)
    count, columns = ranks.shape
    if count < 2 or columns < 2:
        p = math.nan
    elif (ranks == ranks[:, :1]).all():
        p = 1.0
    elif columns == 2:
        # With two columns Friedman's test is the sign test, which scipy keeps apart.
        wins, losses = (int((ranks[:, 0] == place).sum()) for place in (1, 2))
        p = stats.binomtest(wins, wins + losses).pvalue
    else:
        p = stats.friedmanchisquare(*ranks.T).pvalue
    return Ranking(ranks.mean(axis=0).tolist(), float(p))
