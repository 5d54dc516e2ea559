"""The dominance relations of the paper's Table I, and the filtering and thinning of fronts."""

from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mqap import _core
from mqap._model import encoding
from mqap._model.archive import vectors
from mqap._model.places import negated
from mqap._support.arrays import plain_array


class HasObjectives(Protocol):
    @property
    def objectives(self) -> NDArray[Any]: ...


Costs = ArrayLike | HasObjectives


def dominates(a: Costs, b: Costs) -> bool:
    """Whether `a` is nowhere worse than `b` and somewhere better.

    Each is a vector (m,), a set (r, m), or a `Solution`, `Result` or `Archive`. A set dominates
    another when each vector of the other is dominated by one of its own. Objectives that a
    result or a solution maximises are compared that way.
    """
    front, others = _front_and_others(a, b)
    # No member of a front dominates another, so a covered vector is dominated unless it is one.
    members = set(map(bytes, front.costs()))
    return bool(front.covers(others).all()) and members.isdisjoint(map(bytes, others))


def weakly_dominates(a: Costs, b: Costs) -> bool:
    """Whether `a` is nowhere worse than `b`; for sets, as in `dominates`."""
    front, others = _front_and_others(a, b)
    return bool(front.covers(others).all())


def _front_and_others(a: Costs, b: Costs) -> tuple[_core.Archive, NDArray[np.int64]]:
    sets = vectors(getattr(a, "objectives", a), "a"), vectors(getattr(b, "objectives", b), "b")
    for what, points in zip("ab", sets, strict=True):
        if points.ndim not in (1, 2) or points.shape[-1] == 0:
            raise ValueError(f"{what} must have shape (m,) or (r, m), not {points.shape}")
    first, second = map(np.atleast_2d, sets)
    if first.shape[1] != second.shape[1]:
        raise ValueError(f"a has {first.shape[1]} objectives, but b has {second.shape[1]}")
    maximize = getattr(a, "maximize", ()) or getattr(b, "maximize", ())
    _, first, second = encoding.fitting(negated(first, maximize), negated(second, maximize))
    front = _core.Archive(first.shape[1], 0)
    front.add(first, None)
    return front, second


def non_dominated(costs: NDArray[Any]) -> NDArray[np.int64]:
    """The rows of the front, sorted by cost. The first of equal vectors stays.

    Real costs are sums, so those that differ only by rounding noise count as equal.
    """
    if costs.dtype.kind == "i":
        return _core.select(plain_array(costs, np.int64), len(costs))
    return _core.select_real(plain_array(costs, np.float64))


def thin(front: NDArray[Any], keep: int) -> NDArray[np.int64]:
    """The rows of `keep` well-spread points of a front, in order."""
    if front.dtype.kind == "f":
        front = np.stack([_on_grid(column) for column in front.T], axis=1)
    return np.sort(_core.select(front, keep))


def _on_grid(values: NDArray[np.float64]) -> NDArray[np.int64]:
    """Integers with the same spacing; adding the rank keeps close values apart."""
    distinct, ranks = np.unique(values, return_inverse=True)
    offsets = values / 2 - distinct[0] / 2
    return np.asarray((offsets / (offsets.max() or 1.0) * 2**52).astype(np.int64) + ranks)
