"""Rows and columns that hold the sums of others, as in a pivot table."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._io.numbers import quoted
from mqap._io.tables import headings
from mqap._io.tables.grid import Cell, Grid, is_blank
from mqap._io.tables.names import key, spelling
from mqap._io.tables.values import is_number

_BESIDE_TOTAL = frozenset(
    ["grand", "general", "général", "row", "column", "in", "out", "from", "to", "sent", "received"]
)


def is_total(cell: Cell, words: frozenset[str] = headings.TOTAL) -> bool:
    """Whether the label says no more than `Grand Total` does."""
    said = set(headings.tokens(cell)) - _BESIDE_TOTAL
    return bool(said) and said <= words and not any(map(str.isdigit, cell))


def wrong_sums(parts: NDArray[Any], totals: NDArray[Any]) -> NDArray[np.intp]:
    """The rows of `parts` that do not add up to `totals`, allowing for rounding as it is shown."""
    with np.errstate(all="ignore"):
        sums = parts.sum(axis=1, dtype=np.float64)
        slack = 1e-13 * np.abs(parts).sum(axis=1, dtype=np.float64)
        for digits in range(7):
            if all(np.array_equal(a.round(digits), a) for a in (totals, parts)):
                terms = np.count_nonzero(parts, axis=1) + 1
                slack += 0.5 * 10.0**-digits * terms * (digits > 0)
                break
        return np.flatnonzero(~(np.abs(sums - totals) <= slack))


def check_sums(parts: NDArray[Any], totals: NDArray[Any], place: Callable[[int], str]) -> None:
    for at in wrong_sums(parts, totals)[:1].tolist():
        raise ValueError(
            f"{place(at)}: this looks like totals, but {totals[at]:.12g} is not the sum, "
            f"{parts[at].sum(dtype=np.float64):.12g}; mend or delete the totals, or rename what "
            "is no total"
        )


def without_totals(
    grid: Grid,
    labels: tuple[Sequence[Cell], Sequence[Cell]],
    numbers: NDArray[Any],
    place: Callable[[int, int], str],
) -> tuple[list[int], list[int]]:
    """The rows and the columns of a chart that are no totals. The others must be the sums."""
    side, top = labels
    rows = [at for at, label in enumerate(side) if not is_total(label)]
    columns = [at for at, label in enumerate(top) if not is_total(label)]
    if (
        len(rows) == len(side) > 1
        and len(columns) == len(top) > 1
        and _are_margins(labels, numbers)
    ):
        rows, columns = rows[:-1], columns[:-1]
    if len(columns) == len(top) and _is_sum(grid, top, side, numbers, "column"):
        columns.pop()
    if len(rows) == len(side) and _is_sum(grid, side, top, numbers.T, "row"):
        rows.pop()
    if not rows or not columns:
        raise ValueError(f"{grid.source} holds nothing but totals")
    check_totals(grid, labels, numbers, (rows, columns), place)
    return rows, columns


def check_totals(
    grid: Grid,
    labels: tuple[Sequence[Cell], Sequence[Cell]],
    numbers: NDArray[Any],
    kept: Sequence[list[int]],
    place: Callable[[int, int], str],
) -> None:
    """The rows and columns that are not `kept` must be the sums of those that are."""
    (side, top), (rows, columns) = labels, kept
    for row in sorted({*range(len(side))} - {*rows}):
        parts, sums = numbers[np.ix_(rows, columns)].T, numbers[row, columns]
        check_sums(parts, sums, partial(_place_in_row, place, row, columns))
        grid.note(f"the row {quoted(spelling(side[row]))} holds the totals")
    for column in sorted({*range(len(top))} - {*columns}):
        # The corner may be left empty.
        checked = [row for row in range(len(side)) if numbers[row, column]] + rows
        parts, sums = numbers[np.ix_(checked, columns)], numbers[checked, column]
        check_sums(parts, sums, partial(_place_in_row, lambda j, i: place(i, j), column, checked))
        corners = [f", {numbers[row, column]:.12g} in all" for row in sorted({*checked} - {*rows})]
        grid.note(f"the column {quoted(spelling(top[column]))} holds the totals{''.join(corners)}")


def _place_in_row(place: Callable[[int, int], str], row: int, columns: list[int], at: int) -> str:
    return place(row, columns[at])


def _are_margins(labels: tuple[Sequence[Cell], Sequence[Cell]], numbers: NDArray[Any]) -> bool:
    """Whether the last row and column are totals, in whatever language."""
    has_corner = bool(numbers[-1, -1])
    if is_number(labels[0][-1]) or is_number(labels[1][-1]):
        return False
    is_called_so = all(is_total(each[-1], headings.MARGIN) for each in labels)
    if is_called_so and has_corner:
        return True
    rows = slice(None if has_corner else -1)
    return (
        (has_corner or is_called_so)
        and numbers.size > 4
        and not len(wrong_sums(numbers[rows, :-1], numbers[rows, -1]))
        and not len(wrong_sums(numbers[:-1, :-1].T, numbers[-1, :-1]))
    )


def _is_sum(
    grid: Grid, these: Sequence[Cell], those: Sequence[Cell], numbers: NDArray[Any], noun: str
) -> bool:
    """Whether the last column sums the others, and has no row of its name."""
    label = these[-1]
    if len(these) < 2 or is_number(label) or key(label) in map(key, those):
        return False
    if is_total(label, headings.MARGIN):
        return True
    parts, sums = numbers[:, :-1], numbers[:, -1]
    is_varied = np.count_nonzero(sums) > 1 and (np.count_nonzero(parts, axis=1) > 1).any()
    if not is_varied or len(wrong_sums(parts, sums)):
        return False
    if not is_blank(label):
        grid.warn(
            f"the {noun} {quoted(spelling(label))} is the sum of the others, and is skipped; call "
            f"it Total, or if it is no total, name it along both the top and the side"
        )
    return True
