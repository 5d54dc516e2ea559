"""A list of pairs: from, to, and columns of values."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mqap._io.numbers import quoted
from mqap._io.tables import headings
from mqap._io.tables.columns import Columns, find_header
from mqap._io.tables.grid import MOST_LOCATIONS, Cell, Grid, check_size, filled, is_blank
from mqap._io.tables.list_shape import guess_roles, letters
from mqap._io.tables.matrix import find_names
from mqap._io.tables.names import Names, checked, key, spelling
from mqap._io.tables.objective_columns import doubt_objectives
from mqap._io.tables.totals import check_sums, is_total, wrong_sums
from mqap._io.tables.values import Values


@dataclass
class PairList:
    """Row r runs from `names[starts[r]]` to `names[ends[r]]`; `values` has a line a title.

    `taken` has the column of each title.
    """

    columns: Columns
    names: Names
    starts: NDArray[np.intp]
    ends: NDArray[np.intp]
    titles: list[str]
    values: Values
    taken: Sequence[int]


def find_list(grid: Grid, *, guess: bool) -> int | None:
    """The header, if the table is a list. `guess`: whatever its headings are."""
    if "pair" in grid.roles.values():
        return grid.top
    header = find_header(grid, headings.FROM, headings.TO)
    if header is not None:
        return None if _heads_a_chart(grid, header) else header
    if guess and guess_roles(grid):
        return grid.top
    for role, other in (("from", "to"), ("to", "from")):
        if role in grid.roles.values():
            raise ValueError(f"{grid.source}: a column has the role {role}, but none has {other}")
    return None


def read_list(grid: Grid, header: int, kind: str, only: str | None) -> PairList:
    """A value column whose heading is `only` is taken alone."""
    columns = Columns(grid, header)
    if "pair" in grid.roles.values():
        ends = [columns.require(headings.PAIR)]
    else:
        ends = [columns.require(headings.FROM), columns.require(headings.TO)]
    factors = take_factors(columns)
    taken = columns.take_values(only)
    grid.require_rows(columns.start)
    values = listed_values(columns, ends, taken, kind == "facility")
    if factors:
        values = columns.values([*taken, *factors])
    titles, values = multiplied(columns, taken, factors, values)
    names = Names(kind, grid.source, ordered=False)
    indices = _gather(columns, ends, names)
    names.refuse_totals(grid.place(columns.end - 1))
    return PairList(columns, names, indices[0::2], indices[1::2], titles, values, taken)


def take_factors(columns: Columns) -> list[int]:
    """The columns with the role `times`, or with a heading such as `× unit cost`."""
    roles = columns.grid.roles
    marked = (at for at in columns.left if columns.titles[at].startswith(("×", "* ")))
    stated = (at for at in columns.left if roles.get(at) == "times")
    factors = sorted({*stated, *(at for at in marked if at not in roles)})
    for column in factors:
        columns.use(column, "times")
    return factors


def multiplied(
    columns: Columns, taken: Sequence[int], factors: Sequence[int], values: Values
) -> tuple[list[str], Values]:
    """`values` has the lines of `taken`, then of `factors`. Each multiplies the one to its left."""
    titles = [columns.titles[column] for column in taken]
    for at, column in enumerate(factors, len(taken)):
        line = max(sum(other < column for other in taken) - 1, 0)
        for row in np.flatnonzero((values.numbers[line] != 0) & ~values.given[at])[:1].tolist():
            raise ValueError(f"{columns.place(column)(row)}: the factor is missing")
        with np.errstate(over="ignore"):
            largest = np.abs(values.numbers[line].astype(np.float64) * values.numbers[at]).max()
        if largest >= (2**63 if values.numbers.dtype.kind == "i" else np.inf):
            raise ValueError(f"{columns.grid.source}: a product of columns is too large")
        values.numbers[line] *= values.numbers[at]
        titles[line] += f" × {columns.titles[column].lstrip('×* ')}"
    return titles, values[: len(taken)]


def _heads_a_chart(grid: Grid, row: int) -> bool:
    """Whether From and To only label the two axes of a matrix."""
    if grid.roles or len(filled(grid.row(row))) != 2:
        return False
    names = find_names(grid, row + 2)
    return names is not None and names.row == row + 1


def listed_values(
    columns: Columns, ends: Sequence[int], taken: Sequence[int], are_objectives: bool = True
) -> Values:
    """The values of a list, less a last row of totals. `ends` are the columns of names."""
    grid, values = columns.grid, columns.values(taken)
    labels = [columns.cells[column][-1] for column in ends] if len(columns) > 1 else []
    given = [label for label in labels if not is_blank(label)]
    parts, sums = values.numbers[:, :-1], values.numbers[:, -1:].sum(axis=1)
    is_called_so = bool(given) and all(is_total(label, headings.DERIVED) for label in given)
    lacks_a_name = len(given) < len(labels) and len(columns) > 2
    is_sum = (is_called_so or lacks_a_name) and not len(wrong_sums(parts, sums))
    if is_sum or (given and all(map(is_total, given))):
        check_sums(parts, sums, lambda at: grid.place(columns.end - 1, taken[at]))
        grid.note(f"the last row holds the totals: {', '.join(repr(spelling(c)) for c in labels)}")
        columns.drop_last_row()
        values = values[:, :-1]
    if are_objectives:
        doubt_objectives(columns, taken, values.numbers)
    return values


def _gather(columns: Columns, ends: Sequence[int], names: Names) -> NDArray[np.intp]:
    """Add the names in the order that they appear, and give each row's two indices."""
    if len(ends) == 1:
        cells = _letters(columns, ends[0])
    else:
        cells = [None] * (2 * len(columns))
        cells[0::2], cells[1::2] = columns.cells[ends[0]], columns.cells[ends[1]]
    known = dict.fromkeys(cells, 0)
    for cell in known:

        def place(cell: Cell = cell) -> str:
            at = cells.index(cell)
            return columns.place(ends[at % len(ends)])(at // 2)

        checked(cell, names.kind, place)
        known[cell] = names.add(cell)
        if len(names) > MOST_LOCATIONS:
            check_size(len(set(map(key, known))), names.kind, names.origin, listed=True)
    return np.fromiter(map(known.__getitem__, cells), np.intp, len(cells))


def _letters(columns: Columns, column: int) -> list[Cell]:
    pairs = list(map(letters, columns.cells[column]))
    for at, pair in enumerate(pairs):
        if len(pair) != 2:
            raise ValueError(f"{columns.place(column)(at)}: {quoted(pair)} is not two characters")
    columns.grid.note("each pair is two characters")
    return ["space" if letter == " " else letter for pair in pairs for letter in pair]
