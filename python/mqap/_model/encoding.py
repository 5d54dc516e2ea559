"""Order-preserving maps from numbers to the int64 keys that the core's archive compares.

`encode` gives the keys of (r, m) points, or None if an entry has none. `floor` gives the greatest
key at or below each entry, and the rows in which an entry has none.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._support.arrays import EXACT_IN_FLOAT

_LEAST, _GREATEST = -(2**63), 2**63 - 1
Floor = tuple[NDArray[np.int64], NDArray[np.bool_] | None]


class Integers:
    def encode(self, points: NDArray[Any]) -> NDArray[np.int64] | None:
        return points if points.dtype.kind == "i" else None

    def decode(self, keys: NDArray[np.int64]) -> NDArray[Any]:
        return keys

    def floor(self, points: NDArray[Any]) -> Floor:
        if points.dtype.kind == "i":
            return points, None
        exact = points.astype(object)
        keys = [math.floor(min(max(value, _LEAST), _GREATEST)) for value in exact.flat]
        below_all = np.asarray((exact < _LEAST).any(axis=1))
        return np.array(keys, np.int64).reshape(points.shape), below_all


class Reals:
    """A float's bits sort like the float, once those of negative numbers are reversed."""

    def encode(self, points: NDArray[Any]) -> NDArray[np.int64] | None:
        if points.dtype.kind != "f" and (
            points.min(initial=0) < -EXACT_IN_FLOAT or points.max(initial=0) > EXACT_IN_FLOAT
        ):
            return None
        return self._bits(points.astype(np.float64))

    def decode(self, keys: NDArray[np.int64]) -> NDArray[Any]:
        return self._reverse_negatives(keys).view(np.float64)

    def floor(self, points: NDArray[Any]) -> Floor:
        keys = self.encode(points)
        if keys is None:
            below = [_float_at_or_below(value) for value in points.astype(object).flat]
            keys = self._bits(np.array(below).reshape(points.shape))
        return keys, None

    def _bits(self, reals: NDArray[np.float64]) -> NDArray[np.int64]:
        return self._reverse_negatives((reals + 0.0).view(np.int64))  # -0.0 + 0.0 is 0.0

    @staticmethod
    def _reverse_negatives(bits: NDArray[np.int64]) -> NDArray[np.int64]:
        return np.where(bits < 0, bits ^ _GREATEST, bits)


def _float_at_or_below(value: int | float) -> float:
    try:
        nearest = float(value)
    except OverflowError:
        nearest = math.inf if value > 0 else -math.inf
    return nearest if nearest <= value else math.nextafter(nearest, -math.inf)


class Ranks:
    """Any Python numbers, by their place among known ones. A new number needs new keys."""

    def __init__(self, *arrays: NDArray[Any]) -> None:
        known = {value for array in arrays for value in array.ravel().tolist()}
        self._values = np.array(sorted(known), dtype=object)

    def encode(self, points: NDArray[Any]) -> NDArray[np.int64] | None:
        keys, _ = self.floor(points)
        return keys if (self.decode(keys) == points.astype(object)).all() else None

    def decode(self, keys: NDArray[np.int64]) -> NDArray[Any]:
        return self._values[keys]

    def floor(self, points: NDArray[Any]) -> Floor:
        after = np.searchsorted(self._values, points.astype(object), side="right")
        return after.astype(np.int64) - 1, None


Encoding = Integers | Reals | Ranks


def fitting(
    first: NDArray[Any], second: NDArray[Any]
) -> tuple[Encoding, NDArray[np.int64], NDArray[np.int64]]:
    """The fastest map that holds both arrays exactly, and their keys."""
    keys: Encoding
    for keys in (Integers(), Reals()):
        first_keys, second_keys = keys.encode(first), keys.encode(second)
        if first_keys is not None and second_keys is not None:
            return keys, first_keys, second_keys
    keys = Ranks(first, second)
    return keys, keys.floor(first)[0], keys.floor(second)[0]
