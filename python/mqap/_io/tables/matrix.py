"""A square matrix, with or without names along the top and the side."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from mqap import _core
from mqap._io.numbers import quoted
from mqap._io.tables import headings
from mqap._io.tables.blocks import read_block, read_span, read_unnamed, without_footnotes
from mqap._io.tables.grid import MOST_TITLE_ROWS, Cell, Grid, check_size, counted, filled, is_blank
from mqap._io.tables.names import Names, key
from mqap._io.tables.values import Values, is_dash, is_number, is_value

_CORNER = "write 0 in the corner cell if they are values, or a word if they are names"


@dataclass
class Matrix:
    """Rows and columns both follow `names`.

    Attributes:
        place: where the table has the cell from one name to another.
        top_order: the names in the order of the table's columns.
    """

    names: Names
    values: Values
    place: Callable[[int, int], str]
    top_order: Sequence[int]


@dataclass
class Header:
    """A row of names in `columns`, over rows that have their names in the column `side`."""

    row: int
    side: int
    columns: list[int]
    cells: list[Cell]
    corner: Cell

    @classmethod
    def at(cls, grid: Grid, row: int) -> "Header":
        below = grid.row(row + 1)
        side, *others = filled(below)
        if others and headings.word(below[side]) in headings.AXIS:
            side = side if is_value(below[others[0]]) else others[0]
        cells = [headings.restored(cell) for cell in grid.row(row)]
        columns = [column for column in filled(cells) if column > side]
        corner = cells[side] if side < len(cells) else ""
        return cls(row, side, columns, [cells[column] for column in columns], corner)


def read_matrix(grid: Grid, kind: str) -> Matrix:
    matrix = _find_matrix(grid, kind)
    if not grid.bare:
        _check_for_totals(grid, matrix)
    return matrix


def _check_for_totals(grid: Grid, matrix: Matrix) -> None:
    """Sums in the last row and column would pass for one more name, whatever they are called."""
    numbers = matrix.values.numbers
    if len(numbers) < 3:
        return
    with np.errstate(all="ignore"):
        across, down = (numbers[:-1, :-1].sum(axis=axis, dtype=np.float64) for axis in (1, 0))
        edges = np.allclose([across, down], [numbers[:-1, -1], numbers[-1, :-1]], atol=0)
        corner = np.isclose(across.sum(), numbers[-1, -1], atol=0)
    if edges and across.any():
        fact = "the last row and column are the sums of the others"
        if corner:
            raise ValueError(f"{grid.source}: {fact}; delete the totals")
        if len(numbers) > 3:  # Three equal distances are such sums too.
            grid.warn(f"{fact}; delete them if they are totals")


def _find_matrix(grid: Grid, kind: str) -> Matrix:
    grid.require_rows()
    for row in range(min(len(grid), MOST_TITLE_ROWS)):
        if grid.width(row) > _core.MAX_LOCATIONS:  # Refuse such a header, whatever follows it.
            check_size(len(filled(grid.row(row))) - 1, kind, grid.place(row))
    if header := find_names(grid):
        return _named(grid, header, kind)

    start = 0 if grid.bare else first_values(grid)
    cells = grid.row(start)
    side = filled(cells)[0]
    above = filled(grid.row(start - 1)) if start else []
    if grid.bare or is_value(cells[side]) or not _has_side(grid, start, side):
        rows = without_footnotes(grid, start)
        if len(above) == len(rows) > 1:
            return _named_on_top(grid, rows, above, kind)
        grid.skip_titles(start)
        values = read_unnamed(grid, rows)
        size = len(values.numbers)
        grid.note("no names")
        return Matrix(Names(kind, grid.source, size), values, lambda *_: grid.source, range(size))
    if len(above) > 1:
        return _named(grid, Header.at(grid, start - 1), kind)
    return _named_on_side(grid, without_footnotes(grid, start), side, kind)


def _has_side(grid: Grid, start: int, side: int) -> bool:
    """One word above a column of numbers is a faulty cell, not a name."""
    below = [grid.cell(row, side) for row in range(start + 1, min(len(grid), start + 20))]
    return not below or not all(is_value(cell) or is_blank(cell) for cell in below)


def first_values(grid: Grid) -> int:
    """The first row that is at least half numbers."""
    for row in range(min(len(grid), MOST_TITLE_ROWS)):
        cells = [cell for cell in grid.row(row) if not is_blank(cell)][:20]
        if 2 * sum(map(is_value, cells)) >= len(cells):
            return row
    raise ValueError(
        f"{grid.source} holds neither a matrix of numbers, nor a list with the headings from and to"
    )


def find_names(grid: Grid, within: int = MOST_TITLE_ROWS) -> Header | None:
    """The first row whose names come again down the side."""
    for row in range(0 if grid.bare else min(len(grid) - 1, within)):
        header, cells = Header.at(grid, row), grid.row(row)
        numeric = all(is_value(cell) or is_blank(cell) for cell in cells)
        if header.cells and not is_number(header.corner):
            rows = range(row + 1, min(len(grid), row + 5000))
            side = [grid.cell(below, header.side) for below in rows]
            if _are_names(grid, header, side) if numeric else _match(header, side):
                return header
        if numeric:
            break
    return None


def _match(header: Header, side: list[Cell]) -> bool:
    top, down = set(map(key, header.cells)), set(map(key, side))
    if 2 * len(top & down) >= max(len(top), len(down)):
        return True
    # A word in the corner of a square of numbers marks names, even if they fail to match.
    return len(side) == len(header.cells) > 1 and all(map(is_number, [*header.cells, *side]))


def _are_names(grid: Grid, header: Header, side: list[Cell]) -> bool:
    """For numbers beside an empty corner, which may also be the start of an empty diagonal."""
    if filled(grid.row(header.row))[0] < header.side:
        return False
    pairs = list(zip(range(header.row + 1, len(grid)), header.columns, strict=False))
    diagonal = [grid.cell(row, column) for row, column in pairs[:50]]
    top, down = list(map(key, header.cells)), list(map(key, side))
    if is_dash(header.corner):
        return not any(map(is_dash, diagonal)) and sorted(top) == sorted(down)
    if "" in down or 2 * len(top) < len(down):
        return False
    if not all(map(is_blank, diagonal)):
        return len(top) == len(down) or _match(header, side)
    if len(top) == 1:
        return False  # As a name, it would leave a table without any number.
    if top != down and len(set(top)) == len(top) and sorted(top) == sorted(down):
        return True
    if 2 * len(set(top) & set(down)) <= len(set(top)):
        return False
    if top == down and len(pairs) > 1:
        (first_row, first_column), (last_row, last_column) = pairs[0], pairs[-1]
        ends = grid.cell(first_row, last_column), grid.cell(last_row, first_column)
        if is_blank(ends[0]) != is_blank(ends[1]):
            return True  # Values would not fill both edges of a triangle.
    if top == down and _ascending(top):
        grid.warn(f"the first row and column are read as names; {_CORNER}")
        return True
    raise ValueError(
        f"{grid.place(header.row)}: with an empty corner and diagonal, it is ambiguous whether "
        f"the first row and column are names; {_CORNER}"
    )


def _ascending(names: list[str]) -> bool:
    whole = all(name.isdecimal() and len(name) < 20 for name in names)
    return whole and all(int(a) < int(b) for a, b in itertools.pairwise(names))


def _side_names(grid: Grid, rows: range, side: int, kind: str) -> Names:
    check_size(len(rows), kind, grid.source)
    cells = [grid.cell(row, side) for row in rows]
    names = Names.distinct(kind, grid.source, cells, lambda at: grid.place(rows[at], side))
    names.refuse_totals(grid.place(rows[-1]))
    return names


def _top_names(grid: Grid, row: int, columns: list[int], cells: list[Cell], kind: str) -> Names:
    names = Names.distinct(kind, grid.source, cells, lambda at: grid.place(row, columns[at]))
    names.refuse_totals(grid.place(row))
    return names


def _named(grid: Grid, header: Header, kind: str) -> Matrix:
    columns, cells = header.columns, header.cells
    below = range(header.row + 1, len(grid))
    if len(below) == len(cells) + 1 and grid.width(below[-1]) > grid.width(header.row):
        # R, and text parted by spaces, leave the corner cell out.
        columns = [column + 1 for column in [header.side, *columns]]
        cells = [header.corner, *cells]
    top = _top_names(grid, header.row, columns, cells, kind)
    rows = without_footnotes(grid, header.row + 1, top)
    names = _side_names(grid, rows, header.side, kind)
    _require_same(names, top, lambda at: grid.place(rows[at], header.side), "row", "column")
    _require_same(top, names, lambda at: grid.place(header.row, columns[at]), "column", "row")
    grid.skip_titles(header.row)

    values = read_block(grid, rows, columns, header.side)
    order = [top.index(grid.cell(row, header.side), grid.source) for row in rows]
    if order != list(range(len(order))):
        values = values[:, order]
        grid.note("columns matched to rows by name")
    top_order = sorted(range(len(order)), key=order.__getitem__)
    return Matrix(names, values, lambda i, j: grid.place(rows[i], columns[order[j]]), top_order)


def _require_same(
    these: Names, those: Names, place: Callable[[int], str], this: str, that: str
) -> None:
    for at, name in enumerate(these.labels):
        if name not in those:
            spare = next((other for other in those.labels if other not in these), None)
            hint = "" if spare is None else f", and the {that} {quoted(spare)} has no {this}"
            raise ValueError(
                f"{place(at)}: the {this} {quoted(name)} has no {that} of that name{hint}. A "
                "matrix is square with the same names both ways, and a list has the headings "
                "from and to"
            )


def _named_on_top(grid: Grid, rows: range, columns: list[int], kind: str) -> Matrix:
    header = grid.row(rows[0] - 1)
    names = _top_names(grid, rows[0] - 1, columns, [header[at] for at in columns], kind)
    grid.skip_titles(rows[0] - 1)
    grid.note("rows taken in the order of the columns")
    values = read_block(grid, rows, columns, None)
    return Matrix(names, values, lambda i, j: grid.place(rows[i], columns[j]), range(len(rows)))


def _named_on_side(grid: Grid, rows: range, side: int, kind: str) -> Matrix:
    names = _side_names(grid, rows, side, kind)
    values, used = read_span(grid, rows, side)
    if values.given.shape[1] == len(rows):
        used = list(range(len(rows)))
    if len(used) != len(rows):
        raise ValueError(
            f"{grid.source}: a matrix must be square, but this has {counted(len(rows), 'row')} and "
            f"{counted(len(used), 'column')} of numbers; put the names along the top as well"
        )
    grid.skip_titles(rows[0])
    grid.note("columns taken in the order of the rows")
    return Matrix(
        names,
        values[:, used],
        lambda i, j: grid.place(rows[i], side + 1 + used[j]),
        range(len(rows)),
    )
