"""Helpers for immutable values."""

from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


class FrozenDict(dict[_Key, _Value]):
    """A dict that cannot be changed. It is JSON, and pickles as a dict for its owner to freeze."""

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise TypeError("this mapping is read-only; copy it with dict()")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


def frozen_data(data: Any) -> Any:
    """A copy of JSON data whose mappings are read-only."""
    if isinstance(data, dict):
        return FrozenDict({key: frozen_data(value) for key, value in data.items()})
    if isinstance(data, list | tuple):
        return [frozen_data(item) for item in data]
    return data


def plain_data(data: Any) -> Any:
    """The inverse of `frozen_data`."""
    if isinstance(data, dict):
        return {key: plain_data(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [plain_data(item) for item in data]
    return data


def seal(array: NDArray[Any]) -> NDArray[Any]:
    """Make an array that nobody else holds read-only, in place."""
    array.flags.writeable = False
    return array


def sealed_copy(array: NDArray[Any]) -> NDArray[Any]:
    """A read-only, C-ordered array that no writable array shares memory with."""
    owner = array.base if isinstance(array.base, np.ndarray) else array
    private = owner.base is None and not owner.flags.writeable
    if private and array.flags.c_contiguous and array.flags.aligned and not array.flags.writeable:
        return array
    return seal(np.array(array, order="C"))


def assign(instance: object, **values: object) -> None:
    """Set the fields of a frozen dataclass while it is being built."""
    vars(instance).update(values)


def same(left: Any, right: Any) -> bool:
    """Equality that also takes arrays, in which NaN equals NaN."""
    if isinstance(left, np.ndarray) or isinstance(right, np.ndarray):
        both = isinstance(left, np.ndarray) and isinstance(right, np.ndarray)
        return both and np.array_equal(left, right, equal_nan=True)
    return bool(left == right)
