"""Sets of objective vectors as the indicators take them: checked, with integers kept exact."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mqap._model.archive import Archive
from mqap._model.places import negated
from mqap._model.result import Result
from mqap._support.arrays import exact_array, plain_array, unrounded

Points: TypeAlias = ArrayLike | Result | Archive
Floats: TypeAlias = NDArray[np.float64]


def numbers(values: object, what: str) -> NDArray[Any]:
    """`values` as finite 64-bit integers or floats, or Python numbers if both would round one."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"the rows of {what} differ in length") from None
    if array.dtype.kind in "fO":
        array = unrounded(exact_array(values, what))
    elif array.dtype.kind in "iu":
        array = plain_array(array, f"{array.dtype.kind}8")
    else:
        raise TypeError(f"{what} must hold real numbers or 64-bit integers, not {array.dtype}")
    if array.dtype == object and any(isinstance(x, int) and abs(x) >= 2**64 for x in array.flat):
        raise TypeError(f"{what} must hold real numbers or 64-bit integers, not larger ones")
    bad = np.argwhere(~np.isfinite(np.atleast_1d(array).astype(np.float64, copy=False)))
    if len(bad):
        raise ValueError(f"{what} holds NaN or infinity at {bad[0].tolist()}")
    return array


def as_points(points: Points, what: str, objectives: int | None = None) -> NDArray[Any]:
    """An (r, m) array. A flat sequence is one point, unless there is only one objective.

    The objectives that a result maximises are negated.
    """
    array = numbers(getattr(points, "objectives", points), what)
    array = negated(array, getattr(points, "maximize", ()))
    if array.ndim == 1:
        if array.size == 0:
            return np.empty((0, objectives or 1), dtype=np.int64)
        array = array[:, None] if objectives == 1 else array[None, :]
    if array.ndim != 2 or array.shape[1] == 0:
        raise ValueError(f"{what} must have the shape (points, objectives), not {array.shape}")
    if objectives is not None and array.shape[1] != objectives:
        raise ValueError(f"{what} has {array.shape[1]} objectives, but {objectives} are expected")
    return array


def _split(values: NDArray[Any]) -> tuple[Floats, Floats]:
    """The nearest floats, and what they leave out of integers above 2**53."""
    nearest = values.astype(np.float64)
    if values.dtype.kind == "f":
        return nearest, np.zeros_like(nearest)
    if values.dtype == object:
        rest = [x - int(float(x)) if isinstance(x, int) else 0 for x in values.flat]
        return nearest, np.array(rest, np.float64).reshape(values.shape)
    low = values % 2048
    return nearest, ((values - low).astype(np.float64) - nearest) + low


def difference(left: NDArray[Any], right: NDArray[Any]) -> Floats:
    """`left - right` as floats, without overflow and without merging large, close integers."""
    left_nearest, left_rest = _split(left)
    right_nearest, right_rest = _split(right)
    return (left_nearest - right_nearest) + (left_rest - right_rest)


def ranks(*sets: NDArray[Any]) -> NDArray[np.int64]:
    """The stacked sets with each value replaced by its rank in its column.

    Ranks keep every dominance relation, exactly, and are integers as the core's archive needs.
    """
    nearest, rest = (np.concatenate(parts) for parts in zip(*map(_split, sets), strict=True))
    ranked = np.empty(nearest.shape, np.int64)
    for column in range(nearest.shape[1]):
        # Complex numbers sort by their real part, then by their imaginary part.
        keys = nearest[:, column] + 1j * rest[:, column] if rest.any() else nearest[:, column]
        ranked[:, column] = np.unique(keys, return_inverse=True)[1]
    return ranked


def stack(sets: list[NDArray[Any]]) -> NDArray[Any]:
    """The union of sets. Whole floats join integers as integers, so that those stay exact."""
    if any(points.dtype.kind == "i" for points in sets) and all(map(_is_whole, sets)):
        sets = [points.astype(np.int64, copy=False) for points in sets]
    return np.concatenate(sets)


def _is_whole(points: NDArray[Any]) -> bool:
    return points.dtype.kind == "i" or bool(np.all((points % 1 == 0) & (abs(points) < 2.0**63)))
