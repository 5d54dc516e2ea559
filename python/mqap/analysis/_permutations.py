"""The p-values of rank tests: counted where that is quick, and otherwise sampled or approximated.

Ranks are doubled throughout, so that the shared rank of a tie is an integer too.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._support.extras import require

DRAWS = 99_999  # With the observed arrangement, a round number.
EXACT, SAMPLED, LARGE_SAMPLE = "", f"from {DRAWS + 1:,} permutations", "large-sample form"

_MOST_ADDITIONS = 10**8  # Reached by two samples of about 64.
_ADDITIONS_A_DRAW = 30  # Counting is also preferred where sampling would take longer.
_MOST_ARRANGEMENTS = 10**6
_MANY = 30  # Runs or problems, without those that only tie.

Ranks = tuple[int, ...]


def scipy_stats() -> Any:
    return require("scipy.stats", "analysis")


def _random() -> np.random.RandomState:
    """Unlike its newer generators, numpy keeps this one's numbers from release to release."""
    return np.random.RandomState(0)


def rank_sum_p(first: Ranks, second: Ranks) -> float:
    """Twice the share of all splits of the ranks whose sums lie as far to the observed side.

    With ties the two sides differ. Doubling one keeps ties from lowering the least possible p.
    """
    chosen, pooled = min(first, second, key=len), tuple(sorted(first + second))
    size, total, observed = len(chosen), len(pooled), sum(chosen)
    ties = Counter(pooled)
    if len(ties) == 1:
        return 1.0
    additions = total * size * sum(pooled[-size:])
    is_bell_curve = size * (total - max(ties.values())) >= _MANY * total
    if additions > _MOST_ADDITIONS and is_bell_curve:
        variance = np.var(pooled) * size * (total - size) / (total - 1)
        gap = abs(observed - size * (total + 1)) - np.gcd.reduce(np.diff(list(ties))) / 2
        return min(1.0, math.erfc(gap / math.sqrt(2 * variance)))
    if additions <= max(_MOST_ADDITIONS, len(ties) * DRAWS * _ADDITIONS_A_DRAW):
        ways = _subsets_by_sum(pooled, size)
        side = float(min(ways[: observed + 1].sum(), ways[observed:].sum()) / ways.sum())
    else:
        sums = _sampled_sums(ties, size)
        side = min(_sampled_p(sums <= observed), _sampled_p(sums >= observed))
    return min(1.0, 2 * side)


@lru_cache(maxsize=64)
def _subsets_by_sum(ranks: Ranks, size: int) -> NDArray[np.float64]:
    """How many subsets of this size have each sum. The ranks ascend."""
    ways = np.zeros((size + 1, sum(ranks[-size:]) + 1))
    ways[0, 0] = 1
    for seen, rank in enumerate(ranks, 1):
        least, most = max(1, size - len(ranks) + seen), min(seen, size)
        end = sum(ranks[seen - most : seen]) + 1
        ways[least : most + 1, rank:end] += ways[least - 1 : most, : end - rank]
    counts: NDArray[np.float64] = ways[size].copy()
    return counts


def _sampled_sums(ties: Counter[int], size: int) -> NDArray[np.int64]:
    random, others = _random(), ties.total()
    sums, left = np.zeros(DRAWS, np.int64), np.full(DRAWS, size)
    for rank, count in ties.items():
        others -= count
        drawing = np.flatnonzero(left)
        taken = random.hypergeometric(count, others, left[drawing])
        sums[drawing] += rank * taken
        left[drawing] -= taken
    return sums


def _sampled_p(as_extreme: NDArray[np.bool_]) -> float:
    return (int(as_extreme.sum()) + 1) / (len(as_extreme) + 1)


def friedman_p(blocks: Sequence[Ranks]) -> tuple[float, str]:
    """The share of all orders within the blocks whose rank sums spread as far, and the method."""
    blocks = sorted((block for block in blocks if len(set(block)) > 1), key=_count_orders)
    if len(blocks) < 2:
        return 1.0, EXACT
    ranks = np.array(blocks) - (len(blocks[0]) + 1)
    spread = int(_spread(ranks.sum(axis=0)))
    if counted := _sums_and_chances(ranks):
        sums, chances = counted
        return min(1.0, float(chances[_spread(sums) >= spread].sum())), EXACT
    columns = ranks.shape[1]
    if len(blocks) >= _MANY:
        statistic = (columns - 1) * spread / (ranks**2).sum()
        return float(scipy_stats().chi2.sf(statistic, columns - 1)), LARGE_SAMPLE
    random = _random()
    drawn = sum(block[random.random_sample((DRAWS, columns)).argsort()] for block in ranks)
    return _sampled_p(_spread(drawn) >= spread), SAMPLED


def _spread(sums: Any) -> NDArray[np.int64]:
    spread: NDArray[np.int64] = np.square(sums, dtype=np.int64).sum(axis=-1)
    return spread


def _count_orders(block: Sequence[int]) -> int:
    return math.factorial(len(block)) // math.prod(map(math.factorial, Counter(block).values()))


def _sums_and_chances(ranks: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.float64]] | None:
    """Every vector of rank sums with its chance, or None if there are too many.

    The columns are interchangeable, so vectors are kept sorted, and one block need not move.
    """
    ranks = ranks.astype(np.min_scalar_type(-ranks.size))
    sums, chances, work = ranks[-1:], np.ones(1), 0
    for block in ranks[:-1]:
        count = _count_orders(block.tolist())
        work += len(sums) * count
        if work > _MOST_ARRANGEMENTS:
            return None
        sums = np.sort((sums[:, None] + _orders(block)).reshape(-1, len(block)))
        order = np.lexsort(sums.T)
        sums, chances = sums[order], np.repeat(chances / count, count)[order]
        starts = np.flatnonzero(np.r_[True, (sums[1:] != sums[:-1]).any(axis=1)])
        sums, chances = sums[starts], np.add.reduceat(chances, starts)
    return sums, chances


def _orders(block: NDArray[Any]) -> NDArray[Any]:
    """Each distinct order of the block, a row each."""
    values, counts = np.unique(block, return_counts=True)
    orders, left = np.empty((1, 0), block.dtype), counts[None]
    for _ in block:
        rows, picks = np.nonzero(left)
        orders, left = np.column_stack([orders[rows], values[picks]]), left[rows]
        left[np.arange(len(rows)), picks] -= 1
    return orders
