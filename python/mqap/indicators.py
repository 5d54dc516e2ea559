"""Measures of a front's quality. All objectives are minimised; those that a `Result` maximises are
negated first.

Wherever points are asked for, an (r, m) array, a `Result` or an `Archive` will do. NaN and
infinity are refused. To compare runs, put them all through one `Normalisation` first.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mqap import _core
from mqap._model.dominance import non_dominated
from mqap._model.places import negated
from mqap._model.points import Floats, Points, as_points, difference, numbers, ranks, stack

__all__ = [
    "Normalisation",
    "additive_epsilon",
    "coverage",
    "hypervolume",
    "igd_plus",
    "nondominated",
]

# Beyond the worst value of the unit scale, so that a front's extreme points count.
_REFERENCE = 1.1


def hypervolume(points: Points, reference: ArrayLike) -> float:
    """The volume between the points and the reference point; more is better.

    `reference` is a vector, or one number for all objectives. A point counts only if it is below
    the reference in every objective, and no points give 0. The result is exact, and its cost grows
    steeply from five objectives on.
    """
    import moocore

    corner = numbers(reference, "reference")
    if corner.ndim > 1 or corner.size == 0:
        raise ValueError(f"reference must be one point, not of the shape {corner.shape}")
    front = as_points(points, "points", len(corner) if corner.ndim else None)
    if maximize := getattr(points, "maximize", ()):  # The reference is in the result's own signs.
        corner = negated(np.broadcast_to(corner, front.shape[1:]), maximize)
    offsets = difference(front, np.atleast_1d(corner))
    offsets = offsets[(offsets < 0).all(axis=1)]
    if len(offsets) == 0:
        return 0.0
    if offsets.shape[1] == 1:
        return float(-offsets.min())
    return float(moocore.hypervolume(offsets, ref=np.zeros(offsets.shape[1])))


def additive_epsilon(points: Points, reference: Points) -> float:
    """The least amount to take off all costs of the points for them to cover the reference front.

    Less is better. No points give infinity.
    """
    import moocore

    front, target = _near_origin(*_pair(points, reference))
    if len(front) == 0:
        return float("inf")
    if front.shape[1] == 1:
        return float(front.min() - target.min())
    return float(moocore.epsilon_additive(front, ref=target))


def igd_plus(points: Points, reference: Points) -> float:
    """The mean distance from a reference point to the region that the points dominate.

    Less is better. No points give infinity.
    """
    import moocore

    front, target = _near_origin(*_pair(points, reference))
    if len(front) == 0:
        return float("inf")
    if front.shape[1] == 1:
        return float(np.maximum(front.min() - target, 0).mean())
    return float(moocore.igd_plus(front, ref=target))


def coverage(points: Points, reference: Points) -> float:
    """The share of the reference front that the points weakly dominate; exact for integers."""
    front, target = _pair(points, reference)
    if len(front) == 0:
        return 0.0
    ranked = ranks(front, target)
    archive = _core.Archive(ranked.shape[1], 0)
    archive.add(ranked[: len(front)], None)
    return float(archive.covers(ranked[len(front) :]).mean())


def nondominated(fronts: Iterable[Points]) -> NDArray[Any]:
    """The distinct points of all the fronts that no other point dominates, sorted by cost."""
    union = _union(fronts)
    return union[non_dominated(ranks(union))]


@dataclass(frozen=True)
class Normalisation:
    """One scale for all runs on a problem: `lower` maps to 0 and `upper` to 1.

    An objective with no range is only shifted. Points outside the bounds are not clipped.
    """

    lower: tuple[float, ...]
    upper: tuple[float, ...]

    def __post_init__(self) -> None:
        lower, upper = numbers(self.lower, "lower"), numbers(self.upper, "upper")
        if lower.ndim != 1 or lower.size == 0 or lower.shape != upper.shape:
            raise ValueError("lower and upper must each hold one value for every objective")
        if (difference(upper, lower) < 0).any():
            raise ValueError(f"lower {lower.tolist()} exceeds upper {upper.tolist()}")
        object.__setattr__(self, "lower", tuple(lower.tolist()))
        object.__setattr__(self, "upper", tuple(upper.tolist()))

    @classmethod
    def of(cls, fronts: Iterable[Points]) -> Normalisation:
        """The scale set by each objective's least and greatest value over all the fronts."""
        union = _union(fronts)
        return cls(tuple(union.min(axis=0).tolist()), tuple(union.max(axis=0).tolist()))

    def __call__(self, points: Points) -> Floats:
        """The points on this scale."""
        lower = numbers(self.lower, "lower")
        span = difference(numbers(self.upper, "upper"), lower)
        offsets = difference(as_points(points, "points", len(lower)), lower)
        return offsets / np.where(span > 0, span, 1.0)

    def hypervolume(self, points: Points, reference: ArrayLike = _REFERENCE) -> float:
        """The hypervolume of the scaled points. With the default, extreme points count."""
        return hypervolume(self(points), reference)


def _union(fronts: Iterable[Points]) -> NDArray[Any]:
    sets: list[NDArray[Any]] = []
    for index, front in enumerate(fronts):
        points = as_points(front, f"front {index}")
        if len(points):
            sets.append(as_points(points, f"front {index}", sets[0].shape[1] if sets else None))
    if not sets:
        raise ValueError("the fronts hold no points")
    return stack(sets)


def _pair(points: Points, reference: Points) -> tuple[NDArray[Any], NDArray[Any]]:
    if getattr(points, "maximize", ()) != getattr(reference, "maximize", ()):
        raise ValueError(
            "only one of the two fronts says which objectives it maximises; give two results, or "
            "two arrays with those objectives negated, as nondominated([result]) is"
        )
    target = as_points(reference, "reference")
    if len(target) == 0:
        raise ValueError("the reference front is empty")
    return as_points(points, "points", target.shape[1]), target


def _near_origin(front: NDArray[Any], target: NDArray[Any]) -> tuple[Floats, Floats]:
    """Shift both sets alike, so that floats keep the differences between large integers."""
    origin = target.min(axis=0)
    return difference(front, origin), difference(target, origin)
