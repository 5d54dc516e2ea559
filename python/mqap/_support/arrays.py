"""Users' arrays, turned into int64 or float64 without silent loss."""

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from mqap import _core

EXACT_IN_FLOAT = 2**53
BLOCK = 2**16  # Entries that a pass over a large array takes at a time, to spare it a copy.
INT64 = range(-(2**63), 2**63)


def shape_of(values: Any) -> tuple[int, ...]:
    """The shape that `values` claims, found without building an array."""
    lengths: list[int] = []
    while isinstance(values, Sequence) and not isinstance(values, str | bytes):
        lengths.append(len(values))
        if len(values) == 0 or len(lengths) > 8:
            return tuple(lengths)
        values = values[0]
    return (*lengths, *getattr(values, "shape", ()))


def cell(what: str, index: Sequence[int]) -> str:
    return f"{what}[{', '.join(map(str, index))}]" if len(index) else what


def refuse_where(faulty: NDArray[np.bool_], array: NDArray[Any], what: str, reason: str) -> None:
    """Name the first cell of `array` that is `faulty`, if there is one."""
    if faulty.any():
        index = tuple(int(axis) for axis in np.unravel_index(faulty.argmax(), array.shape))
        raise ValueError(f"{cell(what, index)} is {array[index]}; {reason}")


def plain_array(array: NDArray[Any], dtype: DTypeLike) -> NDArray[Any]:
    """C-ordered, aligned and in this machine's byte order, which is all that the core reads."""
    # numpy calls an empty array aligned wherever it lies.
    return np.require(array, dtype, ["C", "A", "E"] if array.size else ["C", "A", "E", "O"])


def exact_array(values: Any, what: str) -> NDArray[Any]:
    """`values` as plain int64 or float64, or as Python numbers where both would change one."""
    if getattr(values, "mask", None) is not None and np.ma.is_masked(values):
        raise ValueError(f"{what} has masked entries; fill them first")
    values = _dense(values)
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{what} must be rectangular, but its rows differ in length") from None
    kind = array.dtype.kind
    if kind in "bi" or (kind == "u" and int(array.max(initial=0)) in INT64):
        return plain_array(array, np.int64)
    if kind == "f":
        as_given = isinstance(values, np.ndarray) and array.itemsize <= 8
        limit = np.float64(EXACT_IN_FLOAT)
        if as_given or not ((array >= limit) | (array <= -limit)).any():
            return plain_array(array, np.float64)
        # numpy may have rounded large integers to fit them beside other entries.
        return _narrowest(np.array(_unmerged(values), dtype=object), what)
    if kind == "O" and array.ndim == 0 and not isinstance(array.item(), numbers.Number):
        raise TypeError(f"{what} must hold real numbers, not {type(values).__name__}")
    if kind in "uO":
        return _narrowest(np.array(_unmerged(values), dtype=object), what)
    found = "text" if kind in "US" else array.dtype
    raise TypeError(f"{what} must hold real numbers, not {found}")


def _dense(values: Any) -> Any:
    """A sparse matrix, or a list of them, as arrays."""
    if isinstance(values, list | tuple) and len(shape_of(values)) == 3:
        return [_dense(matrix) for matrix in values]
    return values.toarray() if hasattr(values, "toarray") else values


def _unmerged(values: Any) -> Any:
    """Frames and arrays as objects, so that no column is converted to the type of another."""
    if isinstance(values, list | tuple):
        return [_unmerged(item) for item in values]
    return values.astype(object) if hasattr(values, "astype") else values


def _narrowest(objects: NDArray[Any], what: str) -> NDArray[Any]:
    items: list[int | float] = []
    for index, item in np.ndenumerate(objects):
        if isinstance(item, numbers.Integral | np.bool_):
            items.append(int(item))
        elif isinstance(item, numbers.Number) and not isinstance(
            item, complex | np.complexfloating
        ):
            items.append(_real(item))
        else:
            raise TypeError(f"{cell(what, index)} must be a real number, not {item!r:.60}")
    integers = [item for item in items if isinstance(item, int)]
    dtype: type = object
    if len(integers) == len(items) and all(item in INT64 for item in integers):
        dtype = np.int64
    elif all(abs(item) <= EXACT_IN_FLOAT for item in integers):
        dtype = np.float64
    return np.array(items, dtype=dtype).reshape(objects.shape)


def _real(number: Any) -> int | float:
    """A decimal, a fraction or a long double may be an integer that no float holds."""
    nearest = float(number)
    if EXACT_IN_FLOAT <= abs(nearest) < 2.0**63 and int(nearest) != number == int(number):
        return int(number)
    return nearest


def unrounded(array: NDArray[Any]) -> NDArray[Any]:
    """Python numbers as float64 if that changes none, or else as int64 if that changes none."""
    if array.dtype != object:
        return array
    items = array.ravel().tolist()
    if any(isinstance(item, int) and item not in INT64 for item in items):
        return array
    if all(isinstance(item, float) or float(item) == item for item in items):
        return array.astype(np.float64)
    if all(item % 1 == 0 and int(item) in INT64 for item in items):
        return array.astype(np.int64)
    return array


def finite_array(values: Any, what: str) -> NDArray[Any]:
    """`values` as int64 or finite float64."""
    array = unrounded(exact_array(values, what))
    if array.dtype == object:
        beyond = [isinstance(item, int) and item not in INT64 for item in array.flat]
        refuse_where(np.array(beyond), array, what, "integers must fit in 64 signed bits")
        array = array.astype(np.float64)
    if array.dtype.kind == "f":
        refuse_where(~np.isfinite(array), array, what, "entries must be finite")
    return array


def holds_integers(array: NDArray[Any]) -> bool:
    """Whether every entry is an integer that has not been rounded."""
    if array.dtype.kind == "i":
        return True
    entries = array.reshape(-1)
    blocks = (entries[first : first + BLOCK] for first in range(0, len(entries), BLOCK))
    return all(
        (each == np.rint(each)).all() and abs(each).max() <= EXACT_IN_FLOAT for each in blocks
    )


def integer_array(values: Any, what: str) -> NDArray[np.int64]:
    """`values` as int64; floats pass if they are whole."""
    array = finite_array(values, what)
    if array.dtype.kind == "f":
        faulty = (array != np.rint(array)) | (np.abs(array) > EXACT_IN_FLOAT)
        refuse_where(faulty, array, what, "entries must be exact whole numbers")
    return array.astype(np.int64, copy=False)


def assignments(
    values: Any, what: str, facilities: int | None, locations: int, shared: bool = False
) -> NDArray[np.int64]:
    """One assignment (k,) or several (r, k): 0-based locations, distinct unless `shared`."""
    array = integer_array(values, what)
    if array.ndim not in (1, 2) or facilities not in (None, array.shape[-1]):
        k = facilities or "k"
        raise ValueError(
            f"{what} must have shape ({k},) or (r, {k}), one location for each facility, "
            f"not {array.shape}"
        )
    if shared:
        outside = (array < 0) | (array >= locations)
        refuse_where(outside, array, what, f"locations run from 0 to {locations - 1}")
        return array
    fault = _core.first_fault(np.atleast_2d(array), locations)
    if fault is None:
        return array
    row, facility = fault
    index = (row, facility)[-array.ndim :]
    location = int(array[index])
    if 0 <= location < locations:
        first = np.atleast_2d(array)[row].tolist().index(location)
        reason = f"facility {first} already has that location"
    else:
        reason = f"locations run from 0 to {locations - 1}"
    raise ValueError(f"{cell(what, index)} is {location}, but {reason}")


def weight_vector(values: Any, what: str, objectives: int | None = None) -> NDArray[np.float64]:
    """Non-negative weights that are not all zero, scaled to sum to 1."""
    weights = finite_array(values, what).astype(np.float64)
    if weights.ndim != 1 or objectives not in (None, len(weights)):
        raise ValueError(
            f"{what} must have shape ({objectives or 'm'},), one weight for each objective, "
            f"not {weights.shape}"
        )
    refuse_where(weights < 0, weights, what, "weights cannot be negative")
    if not weights.any():
        raise ValueError(f"{what} must hold a positive weight, not {weights.tolist()}")
    if weights.max() > 1e300:  # Their sum could overflow.
        weights /= weights.max()
    weights /= weights.sum()
    return weights


def weight_vectors(
    rows: NDArray[Any], what: str, objectives: int | None = None
) -> list[list[float]]:
    if rows.ndim != 2 or rows.size == 0:
        raise ValueError(f"{what} must hold weight vectors, (r, m), but has shape {rows.shape}")
    return [weight_vector(row, f"{what}[{i}]", objectives).tolist() for i, row in enumerate(rows)]
