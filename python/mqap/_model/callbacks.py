"""A user's functions as the core calls them, and the checks of what they return."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._support.arrays import INT64, exact_array


@dataclass(frozen=True, kw_only=True)
class Callbacks:
    """The core takes arrays of int64 or float64 as they are, and brings all else here."""

    space: Any
    evaluate: Callable[..., Any]
    deltas: Callable[..., Any] | None
    n_objectives: int
    batch_size: int

    def __post_init__(self) -> None:
        _keep_freed_memory()

    def costs(self, name: str, answer: Any, rows: int) -> tuple[NDArray[Any], list[int]]:
        """The costs as int64 or float64, and the rows of integers that stand for `inf`."""
        array = shaped_costs(answer, name, rows, self.n_objectives)
        if array.dtype != object:
            return array, []
        infeasible = (array == math.inf).any(axis=1)
        array[infeasible] = 0
        array = exact_array(array, f"the answer of {name}")
        if array.dtype == object:
            if not all(cost in INT64 for cost in array.flat if isinstance(cost, int)):
                raise ValueError(f"{name} gave an integer that does not fit in 64 signed bits")
            raise ValueError(
                f"{name} gave floats beside integers above 2**53, which no float equals; "
                "give only integers, or only floats"
            )
        if array.dtype.kind == "f":
            array[infeasible] = math.inf
        return array, np.flatnonzero(infeasible).tolist()

    @staticmethod
    def explained(name: str, error: BaseException) -> BaseException:
        """numpy's own words for a write to the argument do not say why it is read-only."""
        if type(error) is not ValueError or "read-only" not in str(error):
            return error
        clearer = ValueError(
            f"{name} must not change its argument, which is read-only; work on a copy ({error})"
        )
        clearer.__cause__ = error
        return clearer


def shaped_costs(answer: Any, name: str, rows: int, objectives: int) -> NDArray[Any]:
    """(rows, objectives) numbers, none of them rounded. One objective may come as (rows,)."""
    if answer is None:
        raise TypeError(f"{name} must return the costs, but returned None")
    array = exact_array(answer, f"the answer of {name}")
    if array.shape == (rows, objectives) or (objectives == 1 and array.shape == (rows,)):
        return array.reshape(rows, objectives)
    given = "move" if name == "deltas" else "solution"
    hint = "; np.column_stack joins the objectives" if array.shape == (objectives, rows) else ""
    raise ValueError(
        f"{name} got a batch of {rows} {given}{'s' * (rows != 1)}, so it must return shape "
        f"({rows}, {objectives}), a row of costs for each, not {array.shape}{hint}"
    )


@functools.cache
def _keep_freed_memory() -> None:
    """Once it has freed a block this large, glibc stops handing smaller ones back to the system.

    Otherwise each batch, and each temporary of the user's function, is paged in anew.
    """
    np.empty(30 * 2**20, np.uint8)
