"""A set of mutually non-dominated vectors."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mqap import _core
from mqap._model import encoding
from mqap._support import checks
from mqap._support.arrays import assignments, exact_array, refuse_where
from mqap._support.frozen import seal

_MOST_OBJECTIVES = 4096


def vectors(values: Any, what: str) -> NDArray[Any]:
    """Numbers that can be compared exactly, which NaN cannot."""
    array = exact_array(values, what)
    if array.dtype.kind != "i":
        refuse_where(np.asarray(array != array), array, what, "NaN cannot be compared")
    return array


class Archive:
    """Keeps the vectors that no other offered vector dominates; all objectives are minimised.

    A vector that a member weakly dominates is refused, so the first of equal vectors stays.
    Comparisons are exact, also between large integers and reals.
    """

    def __init__(self, n_objectives: int) -> None:
        self._n_objectives = checks.whole(n_objectives, "n_objectives", most=_MOST_OBJECTIVES)
        self._encoding: encoding.Encoding = encoding.Integers()
        self._width = 0
        self._native = _core.Archive(self._n_objectives, 0)

    @property
    def n_objectives(self) -> int:
        return self._n_objectives

    @property
    def objectives(self) -> NDArray[Any]:
        """(r, m), sorted: int64 until a real is kept, then float64.

        Where neither holds every member exactly, the entries are Python numbers.
        """
        return seal(self._encoding.decode(self._native.costs()))

    @property
    def permutations(self) -> NDArray[np.int64]:
        """(r, k), in the order of `objectives`; -1 fills the row of a member added without one."""
        return seal(self._native.permutations())

    def add(self, objectives: ArrayLike, permutation: ArrayLike | None = None) -> bool:
        """Offer one vector, and say whether it was kept."""
        point = self._checked(objectives, 1)
        return bool(self._offer(point, self._checked_permutations(permutation, ()))[0])

    def add_many(
        self, objectives: ArrayLike, permutations: ArrayLike | None = None
    ) -> NDArray[np.bool_]:
        """Offer the rows of (r, m) in order, and give what `add` would have said of each."""
        points = self._checked(objectives, 2)
        return self._offer(points, self._checked_permutations(permutations, (len(points),)))

    def covers(self, objectives: ArrayLike) -> bool:
        """Whether a member weakly dominates the vector."""
        return bool(self._covered(self._checked(objectives, 1))[0])

    def merge(self, other: Archive) -> None:
        """Offer every member of `other`, which is left as it is."""
        if not isinstance(other, Archive):
            raise TypeError(f"only an Archive can be merged, not {type(other).__name__}")
        if other.n_objectives != self.n_objectives:
            raise ValueError(
                f"cannot merge an archive of {other.n_objectives} objectives "
                f"into one of {self.n_objectives}"
            )
        self._offer(other.objectives, other.permutations if other._width else None)

    def _checked(self, objectives: ArrayLike, dimensions: int) -> NDArray[Any]:
        array, m = vectors(objectives, "objectives"), self._n_objectives
        if (array.ndim != dimensions or array.shape[-1] != m) and (
            dimensions == 1 or array.shape != (0,)
        ):
            wanted = f"({m},)" if dimensions == 1 else f"(r, {m})"
            raise ValueError(f"objectives must have shape {wanted}, not {array.shape}")
        return array.reshape(-1, m)

    @staticmethod
    def _checked_permutations(values: Any, rows: tuple[int, ...]) -> NDArray[np.int64] | None:
        if values is None:
            return None
        array = assignments(values, "permutation", None, _core.Problem.MAX_LOCATIONS)
        if array.shape[:-1] != rows:
            raise ValueError(f"each vector takes one permutation, but their shape is {array.shape}")
        return np.atleast_2d(array)

    def _covered(self, points: NDArray[Any]) -> NDArray[np.bool_]:
        keys, below_all = self._encoding.floor(points)
        covered = self._native.covers(keys)
        return covered if below_all is None else covered & ~below_all

    def _offer(self, points: NDArray[Any], rows: NDArray[np.int64] | None) -> NDArray[np.bool_]:
        width = self._width if rows is None else rows.shape[1]
        if self._width not in (0, width):
            raise ValueError(f"the archive's permutations have length {self._width}, not {width}")
        keys = self._encoding.encode(points)
        if keys is None or width != self._width:
            if self._covered(points).all():
                return np.zeros(len(points), np.bool_)
            keys = self._rebuild_for(points, width)
        return self._native.add(keys, rows)

    def _rebuild_for(self, points: NDArray[Any], width: int) -> NDArray[np.int64]:
        """Store the members so that `points` fit beside them, and give the points' keys."""
        members = self.objectives
        keys, member_keys, point_keys = encoding.fitting(members, points)
        native = _core.Archive(self._n_objectives, width)
        native.add(member_keys, self.permutations if self._width else None)
        self._encoding, self._native, self._width = keys, native, width
        return point_keys

    def __getstate__(self) -> tuple[NDArray[Any], NDArray[np.int64]]:
        return self.objectives, self.permutations

    def __setstate__(self, state: tuple[NDArray[Any], NDArray[np.int64]]) -> None:
        objectives, permutations = state
        Archive.__init__(self, objectives.shape[1])
        self._offer(objectives, permutations if permutations.size else None)

    def __len__(self) -> int:
        return len(self._native)

    def __repr__(self) -> str:
        return f"Archive(n_objectives={self.n_objectives}, points={len(self)})"
