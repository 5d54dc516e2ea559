"""Filtering and thinning of reported costs, through the core's archive."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap import _core


def non_dominated(costs: NDArray[Any]) -> NDArray[np.int64]:
    """The rows of the front, sorted by cost. The first of equal vectors stays."""
    if costs.dtype.kind == "i":
        return _core.select(costs, len(costs))
    return _core.select_real(costs)


def spread(front: NDArray[Any], keep: int) -> NDArray[np.int64]:
    """The rows of `keep` well-spread points of a front, in order."""
    if front.dtype.kind == "f":
        front = np.stack([_on_grid(column) for column in front.T], axis=1)
    return np.sort(_core.select(front, keep))


def _on_grid(values: NDArray[np.float64]) -> NDArray[np.int64]:
    """Integers with the same spacing; adding the rank keeps close values apart."""
    distinct, ranks = np.unique(values, return_inverse=True)
    offsets = values / 2 - distinct[0] / 2
    return np.asarray((offsets / (offsets.max() or 1.0) * 2**52).astype(np.int64) + ranks)
