"""A list of pairs: from, to, and columns of values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap import _core
from mqap._io.tables import headings
from mqap._io.tables.columns import Columns, find_header
from mqap._io.tables.grid import Cell, Grid, check_size, filled
from mqap._io.tables.matrix import find_names
from mqap._io.tables.names import Names, checked, key
from mqap._io.tables.values import Values


@dataclass
class PairList:
    """Row r runs from `names[starts[r]]` to `names[ends[r]]`; `values` has a line a title."""

    columns: Columns
    names: Names
    starts: NDArray[np.intp]
    ends: NDArray[np.intp]
    titles: list[str]
    values: Values


def read_list(grid: Grid, kind: str, only: str | None = None) -> PairList | None:
    """The list, if the table is one. A value column whose heading is `only` is taken alone."""
    header = find_header(grid, headings.FROM, headings.TO)
    if header is None or _heads_a_chart(grid, header):
        return None
    columns = Columns(grid, header)
    ends = columns.require(headings.FROM), columns.require(headings.TO)
    taken = value_columns(columns, only)
    grid.require_rows(columns.start)
    names = Names(kind, grid.source, ordered=False)
    indices = _gather(columns, ends, names)
    names.refuse_totals(grid.place(len(grid) - 1))
    titles = [columns.titles[column] for column in taken]
    return PairList(columns, names, indices[0::2], indices[1::2], titles, columns.values(taken))


def _heads_a_chart(grid: Grid, row: int) -> bool:
    """Whether From and To only label the two axes of a matrix."""
    names = find_names(grid, row + 2) if len(filled(grid.row(row))) == 2 else None
    return names is not None and names.row == row + 1


def value_columns(columns: Columns, only: str | None) -> list[int]:
    taken = columns.take_values()
    if only is not None:
        taken = [column for column in taken if key(columns.titles[column]) == key(only)] or taken
    titles = [columns.titles[column] for column in taken]
    place = columns.grid.place
    Names.distinct(
        "objective", columns.grid.source, titles, lambda at: place(columns.start - 1, taken[at])
    )
    return taken


def _gather(columns: Columns, ends: tuple[int, int], names: Names) -> NDArray[np.intp]:
    """Add the names in the order that they appear, and give each row's two indices."""
    cells: list[Cell] = [None] * (2 * len(columns))
    cells[0::2], cells[1::2] = columns.cells[ends[0]], columns.cells[ends[1]]
    known = dict.fromkeys(cells, 0)
    for cell in known:

        def place(cell: Cell = cell) -> str:
            at = cells.index(cell)
            return columns.place(ends[at % 2])(at // 2)

        checked(cell, names.kind, place)
        known[cell] = names.add(cell)
        if len(names) > _core.MAX_LOCATIONS:
            check_size(len(set(map(key, known))), names.kind, names.origin)
    return np.fromiter(map(known.__getitem__, cells), np.intp, len(cells))


def summed(
    shape: tuple[int, int], at: Sequence[NDArray[np.intp]], numbers: NDArray[Any], source: str
) -> NDArray[Any]:
    """A matrix in which the numbers of repeated pairs add up."""
    flat, size = at[0] * shape[1] + at[1], shape[0] * shape[1]
    most = 2.0**63 if numbers.dtype.kind == "i" else np.inf
    if np.bincount(flat, np.abs(numbers.astype(np.float64))).max(initial=0) >= most:
        raise ValueError(f"{source}: the values of one pair add up to more than 64 bits hold")
    matrix = np.zeros(size, numbers.dtype)
    np.add.at(matrix, flat, numbers)
    return matrix.reshape(shape)
