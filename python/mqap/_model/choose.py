"""Pick one row of a front's (r, m) costs, whose objectives go by `labels`."""

import difflib
import math
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._model.solution import format_cost
from mqap._support.arrays import weight_vector

# One value for each objective, or a mapping from some objectives' names or indices to values.
PerObjective = Sequence[float | None] | Mapping[Any, float] | NDArray[Any]

_TIE = 1e-12  # On normalised costs, so that rounding does not decide between equals.


def knee(front: NDArray[Any]) -> int:
    """Where the front bulges most toward the ideal point, whatever the objectives' units.

    With each objective scaled to [0, 1] over the front, it has the least sum: for two objectives,
    the point farthest below the line between the extremes. Where that point is the worst in some
    objective, the front has no bulge, and the point with the least greatest cost is taken.
    """
    costs = _normalised(front)
    total, worst = costs.sum(axis=1), costs.max(axis=1)
    index = _least(total, worst)
    return index if worst[index] < 1 else _least(worst, total)


def by_weights(
    front: NDArray[Any], labels: Sequence[str], weights: PerObjective, normalize: bool
) -> int:
    """The solution with the least weighted sum of costs.

    Each objective is first scaled to [0, 1] over the front, so weights say how much it matters.
    With `normalize=False` they multiply the costs as they are, like prices.
    """
    shares = check_weights(weights, labels)
    costs = _normalised(front) if normalize else _above_least(front)
    return int(np.argmin(costs @ shares))


def within(
    costs: NDArray[Any], labels: Sequence[str], caps: PerObjective | None, maximize: Sequence[int]
) -> NDArray[np.intp]:
    """The rows that are nowhere worse than their `caps`."""
    kept, asked = np.ones(len(costs), dtype=bool), []
    for column, cap in ({} if caps is None else per_objective(caps, labels, "caps")).items():
        values = costs[:, column].astype(object)  # Python compares int and float exactly.
        if column in maximize:
            kept &= values >= cap
            limit = f"at least {format_cost(cap)} (the most is {format_cost(values.max())})"
        else:
            kept &= values <= cap
            limit = f"at most {format_cost(cap)} (the least is {format_cost(values.min())})"
        asked.append(f"{labels[column]} {limit}")
    if not kept.any():
        raise ValueError(f"no solution meets all the caps: {'; '.join(asked)}")
    return np.flatnonzero(kept)


def objective_index(objective: object, labels: Sequence[str]) -> int:
    """The column of an objective given by name or by index."""
    if isinstance(objective, str):
        if objective in labels:
            return labels.index(objective)
        keys = [label.strip().casefold() for label in labels]
        if objective.strip().casefold() in keys:
            return keys.index(objective.strip().casefold())
        near = difflib.get_close_matches(objective, labels, n=1)
        hint = f"did you mean {near[0]!r}?" if near else f"there are {', '.join(labels)}"
        raise ValueError(f"no objective is named {objective!r}; {hint}")
    if isinstance(objective, bool) or not isinstance(objective, Integral):
        raise TypeError(f"an objective is given by name or index, not as {objective!r}")
    if not 0 <= int(objective) < len(labels):
        raise ValueError(f"there is no objective {objective}; they are 0 to {len(labels) - 1}")
    return int(objective)


def per_objective(given: PerObjective, labels: Sequence[str], what: str) -> dict[int, float]:
    """The values by column, less those that are None."""
    if hasattr(given, "items"):  # A pandas series too, which goes by its labels.
        values: dict[int, Any] = {objective_index(key, labels): v for key, v in given.items()}
        if len(values) < len(given):
            raise ValueError(f"the {what} give one objective twice")
    elif np.ndim(given) != 1:  # type: ignore[arg-type]
        raise TypeError(f"{what} must be a sequence or a mapping, not {given!r}")
    elif len(given) != len(labels):
        raise ValueError(f"there are {len(given)} {what} for {len(labels)} objectives")
    else:
        values = dict(enumerate(given))
    values = {column: value for column, value in values.items() if value is not None}
    for column, value in values.items():
        if not isinstance(value, Real):
            raise TypeError(f"{what} must be numbers, but {labels[column]} has {value!r}")
        if not isinstance(value, Integral) and math.isnan(value):
            raise ValueError(f"{what} must be numbers, but {labels[column]} has NaN")
    return {c: int(v) if isinstance(v, Integral) else float(v) for c, v in values.items()}


def check_weights(weights: PerObjective, labels: Sequence[str]) -> NDArray[np.float64]:
    """One weight for each objective; those left out of a mapping get none."""
    given = per_objective(weights, labels, "weights")
    return weight_vector([given.get(column, 0) for column in range(len(labels))], "weights")


def _above_least(costs: NDArray[Any]) -> NDArray[np.float64]:
    """Subtracting before converting keeps small differences between huge integers."""
    excess: NDArray[Any] = costs - costs.min(axis=0)
    return (excess.view(np.uint64) if excess.dtype == np.int64 else excess).astype(np.float64)


def _normalised(costs: NDArray[Any]) -> NDArray[np.float64]:
    excess = _above_least(costs)
    ranges = excess.max(axis=0)
    excess /= np.where(ranges > 0, ranges, 1)
    return excess


def _least(first: NDArray[np.float64], second: NDArray[np.float64]) -> int:
    """The row that is least in `first`, then in `second`, then earliest."""
    tied = np.where(first <= first.min() + _TIE, second, np.inf)
    return int(np.argmax(tied <= tied.min() + _TIE))
