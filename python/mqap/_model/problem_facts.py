"""What a front's workbook records of its problem, since a checksum tells a reader nothing."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._model.problem_terms import Restrictions, Terms

Facts = tuple[tuple[str, str], ...]

_NORMS = {"euclidean": 2, "manhattan": 1, "chebyshev": np.inf}
_PINS_IN_A_CELL = 100


def metric_facts(terms: Terms, points: NDArray[Any] | None) -> Facts:
    """Distances may have been measured from the coordinates, or these may be for drawing only."""
    if terms.metric is not None or points is None:
        return (("metric", terms.metric),) if terms.metric else ()
    rows = np.unique(np.linspace(0, terms.n - 1, 8).astype(np.intp))
    matrices = terms.distances.reshape(-1, terms.n, terms.n)[:, rows]
    with np.errstate(all="ignore"):
        for metric, order in _NORMS.items():
            measured = np.linalg.norm(points[rows, None] - points, order, axis=2)
            if any(np.allclose(matrix, measured, rtol=1e-12, atol=0) for matrix in matrices):
                return (("metric", metric),)
    return ()


def pin_facts(
    restrictions: Restrictions, facilities: Sequence[str] | None, locations: Sequence[str] | None
) -> Facts:
    """A facility that is allowed in one location is pinned too."""
    pins: Mapping[int, int] = restrictions.pins
    if (mask := restrictions.mask) is not None:
        fixed = np.flatnonzero(np.count_nonzero(mask, axis=1) == 1)
        pins = {
            **dict(zip(fixed.tolist(), mask[fixed].argmax(axis=1).tolist(), strict=True)),
            **pins,
        }
    texts = [
        f"{facilities[at] if facilities else at}={locations[place] if locations else place}"
        for at, place in sorted(pins.items())
    ]
    starts = range(0, len(texts), _PINS_IN_A_CELL)
    return tuple(("pinned", ", ".join(texts[at : at + _PINS_IN_A_CELL])[:30_000]) for at in starts)
