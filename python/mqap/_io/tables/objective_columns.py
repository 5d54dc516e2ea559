"""Each column of numbers in a list is an objective. Some look as if they were not meant to be."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._io.numbers import quoted
from mqap._io.tables import headings
from mqap._io.tables.columns import Columns
from mqap._io.tables.totals import wrong_sums

_COST = frozenset({"cost", "price"})
_CARRIED = frozenset({"unit", "load", "trip", "move", "pallet", "metre", "meter", "km", "foot"})
_RATE = frozenset({"per", "a", "an", "each", "pro", "par", "por", "of", "this", "last", "next"})


def doubt_objectives(columns: Columns, taken: Sequence[int], numbers: NDArray[Any]) -> None:
    """`numbers` has a line for each of the columns that are `taken`."""
    grid = columns.grid
    if len(taken) < 2 or "value" in grid.roles.values():
        return
    titles = [columns.titles[column] for column in taken]
    reasons = {}
    for at, title in enumerate(titles):
        reason = _derived(titles, numbers, at) or _code(title, numbers[at])
        if reason := reason or _set_apart(columns, taken, at) or _length(title):
            reasons[title] = reason
    rates = [column for column in taken if _is_unit_cost(columns.titles[column])]
    if len(rates) == 1 and not reasons:
        amount = max((column for column in taken if column < rates[0]), default=taken[-1])
        grid.warn(
            f"the column {quoted(columns.titles[rates[0]])} is an objective of its own; to "
            f"multiply {quoted(columns.titles[amount])} by it, begin its heading with ×, or give "
            + grid.example(f"value={columns.name(amount)},times={columns.name(rates[0])}")
        )
    sound = [column for column in taken if columns.titles[column] not in reasons] or taken[-1:]
    remedy = grid.example(",".join(f"value={columns.name(column)}" for column in sound))
    for title, reason in reasons.items():
        grid.warn(
            f"the column {quoted(title)} is an objective to minimise, but {reason}; "
            f"name the columns to minimise, as in {remedy}"
        )


def _is_unit_cost(title: str) -> bool:
    words = set(headings.tokens(title))
    return not words.isdisjoint(_COST) and not words.isdisjoint(_CARRIED)


def _derived(titles: list[str], numbers: NDArray[Any], at: int) -> str | None:
    column = numbers[at]
    others = [other for other in range(len(titles)) if other != at]
    runs = (others[a:b] for a, b in itertools.combinations(range(len(others) + 1), 2) if b > a + 1)
    for run in runs if np.count_nonzero(column) > 1 else ():
        # The first rows rule out most runs.
        if np.count_nonzero(numbers[run].any(axis=1)) > 1 and not any(
            len(wrong_sums(numbers[run, :rows].T, column[:rows])) for rows in (20, None)
        ):
            return f"it is the sum of {' and '.join(quoted(titles[other]) for other in run)}"
    for a, b in itertools.combinations(others, 2) if np.count_nonzero(column) > 1 else ():
        with np.errstate(all="ignore"):
            product = numbers[a].astype(np.float64) * numbers[b]
        if np.allclose(product, column, atol=0) and (numbers[[a, b]] != column).any(axis=1).all():
            return f"it is {quoted(titles[a])} times {quoted(titles[b])}"
    words = [set(headings.tokens(title)) for title in titles]
    if words[at] & headings.DERIVED and not all(each & headings.DERIVED for each in words):
        return "its heading says that it sums others up"
    return None


def _code(title: str, column: NDArray[Any]) -> str | None:
    if not np.array_equal(column, column.round()):
        return None
    words = headings.tokens(title)
    is_code = words and (words[-1] in headings.CODE or words[-1].endswith("nummer"))
    if is_code and _RATE.isdisjoint(words) and "/" not in title:
        return "its heading is that of a code, not of an amount"
    steps = np.diff(column)
    if len(column) > 4 and steps[0] > 0 and (steps == steps[0]).all():
        return "it just counts the rows"
    least, greatest = column.min(), column.max()
    if len(column) > 2 and least >= 1000 and greatest - least < least / 50 and (column % 10).any():
        return "its numbers are as close together as codes or years"
    uneven, one_length = column[column % 10 != 0], len(f"{least:.0f}") == len(f"{greatest:.0f}")
    if least >= 1000 and one_length and 0 < 3 * len(np.unique(uneven)) <= 2 * len(uneven):
        return "its long numbers repeat, as codes do"
    return None


def _length(title: str) -> str | None:
    is_length = headings.LENGTH.intersection(headings.tokens(headings.word(title))[-1:])
    return "its heading is that of a distance, not of a flow" if is_length else None


def _set_apart(columns: Columns, taken: Sequence[int], at: int) -> str | None:
    """Amounts follow the names of their pair; what identifies a row comes first."""
    names = columns.names_end
    if taken[at] < names < taken[-1]:
        return "it stands before the names, as a part's or a step's number does"
    first = next((column for column in taken if column > names), taken[-1])
    gaps = set(range(first, taken[at])) - columns.titles.keys() - columns.grid.erased
    return "an empty column parts it from the table" if gaps else None
