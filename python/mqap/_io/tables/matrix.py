"""A matrix, with or without names along the top and the side."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._io.numbers import quoted
from mqap._io.tables import headings, pivots
from mqap._io.tables.blocks import (
    clear_diagonal,
    is_mark,
    read_block,
    read_span,
    read_unnamed,
    without_footnotes,
)
from mqap._io.tables.grid import (
    MOST_IN_MATRIX,
    MOST_TITLE_ROWS,
    Cell,
    Grid,
    check_size,
    counted,
    filled,
    is_blank,
)
from mqap._io.tables.names import Names, key, spelling
from mqap._io.tables.regions import take_size_line
from mqap._io.tables.totals import without_totals
from mqap._io.tables.values import Values, is_dash, is_number, is_value

_CORNER = "write 0 in the corner cell if they are values, or a word if they are names"
_NO_NAME = ("(blank)", "(leer)", "(vide)")  # A pivot table's line for its empty cells.


@dataclass
class Matrix:
    """Rows and columns both follow `names`.

    Attributes:
        place: where the table has the cell from one name to another.
        top_order: the names in the order of the table's columns.
        is_partial: some names have only a row or only a column.
        doubts: warnings that a list of all the names would settle.
    """

    names: Names
    values: Values
    place: Callable[[int, int], str]
    top_order: Sequence[int]
    is_partial: bool = False
    doubts: Sequence[str] = ()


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

    def use(self, grid: Grid, rows: range) -> None:
        """Mark the names along the top, and those beside `rows`."""
        grid.use(self.row, [self.side, *self.columns])
        grid.use(rows, [self.side])
        if not is_blank(self.corner):
            grid.note(f"corner: {spelling(self.corner)!r}")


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
    elif matrix.names.named and np.flatnonzero(numbers.diagonal()).tolist() == [len(numbers) - 1]:
        name, is_greatest = quoted(matrix.names.labels[-1]), numbers.argmax() == numbers.size - 1
        if is_greatest and numbers[-1, :-1].any() and numbers[:-1, -1].any():
            grid.warn(f"{name} looks like totals, but is not the sums, so it is read as a name")


def _find_matrix(grid: Grid, kind: str) -> Matrix:
    grid.require_rows()
    for row in grid.head():
        if grid.width(row) > MOST_IN_MATRIX:  # Refuse such a header, whatever follows it.
            check_size(len(filled(grid.row(row))) - 1, kind, grid.place(row))
    take_size_line(grid)
    _clear_unnamed_diagonal(grid)
    if header := find_names(grid):
        return _named(grid, header, kind)

    start = 0 if grid.bare else first_values(grid)
    cells = grid.row(start)
    side = filled(cells)[0]
    above = filled(grid.row(start - 1)) if start > grid.top else []
    if header := _pivot_header(grid, start, side):
        return _named(grid, header, kind)
    if grid.bare or is_value(cells[side]) or not _has_side(grid, start, side):
        rows = without_footnotes(grid, start)
        if len(above) == len(rows) > 1:
            return _named_on_top(grid, rows, above, kind)
        values = read_unnamed(grid, rows)
        size = len(values.numbers)
        grid.note("no names")
        if size == 3 and not grid.bare and _may_be_list(values.numbers, shared=2):
            grid.warn(_doubt_of_list(grid, side))
        return Matrix(Names(kind, grid.source, size), values, lambda *_: grid.source, range(size))
    if len(above) > 1:
        return _named(grid, Header.at(grid, start - 1), kind)
    return _named_on_side(grid, without_footnotes(grid, start), side, kind)


def _clear_unnamed_diagonal(grid: Grid) -> None:
    """Without names, a mark such as X in the corner would pass for a word above them."""
    for row in () if grid.bare else grid.head():
        cells = grid.row(row)
        first, *others = filled(cells)
        if is_mark(cells[first]) and all(is_value(cells[at]) for at in others[:20]):
            rows = without_footnotes(grid, row)
            diagonal = [(below, first + at) for at, below in enumerate(rows)]
            if len(rows) > 1 and all(grid.cell(*at) == cells[first] for at in diagonal):
                clear_diagonal(grid, diagonal)
        if any(is_value(cells[at]) for at in [first, *others[:20]]):
            return


def _pivot_header(grid: Grid, start: int, side: int) -> Header | None:
    """The header of a chart whose rows and columns share few names. Numbers begin in `start`."""
    cells = grid.row(start)
    if grid.bare or is_value(cells[side]):
        return None
    if start + 1 < len(grid):
        header = Header.at(grid, start)
        down = [grid.cell(row, side) for row in range(start + 1, min(len(grid), start + 5000))]
        if header.side == side and all(map(is_number, [*header.cells[:-1], *down[:-1]])):
            shared = set(map(key, header.cells)) & set(map(key, down))
            if pivots.names_axes(header.corner) or (len(down) > 1 and len(shared) > 1):
                return header
    # pandas puts the name of its index on a row of its own, and a first row may be empty.
    row = start - 1
    while row > grid.top and filled(grid.row(row)) == [side]:
        row -= 1
    if grid.top <= row < start - 1:
        header = Header.at(grid, row)
        down = [grid.cell(below, side) for below in range(row + 1, min(len(grid), row + 5000))]
        if header.side == side and set(map(key, header.cells)) & set(map(key, down)):
            return header
    return None


def _may_be_list(numbers: NDArray[Any], shared: int) -> bool:
    """Whether its first two columns could name pairs, and have so many names in common."""
    if not 3 <= len(numbers) <= 18 or np.array_equal(numbers, numbers.T):
        return False
    ends = numbers[:, :2]
    return bool(
        np.count_nonzero(numbers.diagonal()) > 1
        and np.array_equal(ends, ends.round())
        and len(np.intersect1d(*ends.T)) >= shared
        and (ends[:, 0] != ends[:, 1]).all()
    )


def _doubt_of_list(grid: Grid, first: int) -> str:
    roles = f"from={grid.letter(first)},to={grid.letter(first + 1)}"
    return (
        "it is read as a matrix, though its diagonal is not 0; if it is one, put names along the "
        f"top and the side, and if it is a list, give {grid.example(roles)}"
    )


def _has_side(grid: Grid, start: int, side: int) -> bool:
    """One word above a column of numbers is a faulty cell, not a name."""
    below = [grid.cell(row, side) for row in range(start + 1, min(len(grid), start + 20))]
    return not below or not all(is_value(cell) or is_blank(cell) for cell in below)


def first_values(grid: Grid) -> int:
    """The first row that is at least half numbers."""
    for row in grid.head():
        cells = [cell for cell in grid.row(row) if not is_blank(cell)][:20]
        if 2 * sum(map(is_value, cells)) >= len(cells):
            return row
    raise ValueError(
        f"{grid.source} holds neither a matrix of numbers, nor a list with the headings from and to"
    )


def find_names(grid: Grid, within: int = MOST_TITLE_ROWS) -> Header | None:
    """The first row whose names come again down the side."""
    for row in () if grid.bare else grid.head(min(len(grid) - 1, within)):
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
    grid.use(rows, [side])
    return names


def _top_names(grid: Grid, row: int, columns: list[int], cells: list[Cell], kind: str) -> Names:
    names = Names.distinct(kind, grid.source, cells, lambda at: grid.place(row, columns[at]))
    names.refuse_totals(grid.place(row))
    grid.use(row, columns)
    return names


def _named(grid: Grid, header: Header, kind: str) -> Matrix:
    below = range(header.row + 1, len(grid))
    is_wider = grid.width(below[-1]) > grid.width(header.row)
    if lacks_corner := len(below) == len(header.cells) + 1 and is_wider:
        # R, and text parted by spaces, leave the corner cell out.
        columns = [column + 1 for column in [header.side, *header.columns]]
        header = Header(header.row, header.side, columns, [header.corner, *header.cells], "")
    columns = header.columns
    top = Names.distinct(
        kind, grid.source, header.cells, lambda at: grid.place(header.row, columns[at])
    )
    rows = without_footnotes(grid, header.row + 1, top)
    header.use(grid, rows)
    if _names_the_side(grid, header, top) and len(rows) > 1:
        grid.note(f"rows: {spelling(grid.cell(rows[0], header.side))!r}")
        rows = rows[1:]
    check_size(len(rows), kind, grid.source)
    labels = [grid.cell(row, header.side) for row in rows]

    def side_names(kept: Sequence[int]) -> Names:
        cells = [labels[at] for at in kept]
        return Names.distinct(
            kind, grid.source, cells, lambda at: grid.place(rows[kept[at]], header.side)
        )

    side = side_names(range(len(rows) - is_blank(labels[-1])))  # Totals may have no label.
    if not any(label in top for label in labels) and not pivots.names_axes(header.corner):
        raise ValueError(pivots.mismatch(grid, side, top))
    diagonal = zip(rows, map(top.find, labels), strict=True)
    clear_diagonal(grid, [(row, columns[at]) for row, at in diagonal if at is not None])
    values = read_block(grid, rows, columns, header.side)

    def place(i: int, j: int) -> str:
        return grid.place(rows[i], columns[j])

    down, across = without_totals(grid, (labels, header.cells), values.numbers, place)
    has_totals = len(down) < len(rows) or len(across) < len(columns)
    down = [i for i in down if key(labels[i]) not in _NO_NAME or values.given[i].any()]
    across = [j for j in across if key(top.labels[j]) not in _NO_NAME or values.given[:, j].any()]
    if len(down) < len(rows) or len(across) < len(columns) or len(side) < len(rows):
        values, side = values[np.ix_(down, across)], side_names(down)
        top = Names.of_problem(kind, grid.source, [top.labels[j] for j in across], len(across))
    pivots.doubt_direction(grid, header.corner)
    chart = pivots.Chart(grid, header.corner, side, top, values, has_totals)
    if chart.is_partial and lacks_corner:
        raise ValueError(pivots.mismatch(grid, side, top))
    names, square = chart.squared()

    def place_by_name(i: int, j: int) -> str:
        row, column = side.find(names.labels[i]), top.find(names.labels[j])
        return grid.source if row is None or column is None else place(down[row], across[column])

    top_order = names.indices(top.labels, lambda _: grid.source).tolist()
    top_order += sorted({*range(len(names))}.difference(top_order))
    return Matrix(names, square, place_by_name, top_order, chart.is_partial, chart.doubts())


def _names_the_side(grid: Grid, header: Header, top: Names) -> bool:
    """Whether the first row holds just the name of the index, as pandas writes it."""
    row = header.row + 1
    is_lone = filled(grid.row(row)) == [header.side] and grid.cell(row, header.side) not in top
    is_axis = header.row > 0 or headings.word(grid.cell(row, header.side)) in headings.FROM
    return is_lone and is_axis and not is_blank(header.corner)


def _named_on_top(grid: Grid, rows: range, columns: list[int], kind: str) -> Matrix:
    header = grid.row(rows[0] - 1)
    names = _top_names(grid, rows[0] - 1, columns, [header[at] for at in columns], kind)
    grid.note("rows taken in the order of the columns")
    clear_diagonal(grid, list(zip(rows, columns, strict=True)))
    values = read_block(grid, rows, columns, None)
    matrix = Matrix(names, values, lambda i, j: grid.place(rows[i], columns[j]), range(len(rows)))
    if _may_be_list(values.numbers, shared=0):
        matrix.doubts = [_doubt_of_list(grid, columns[0])]
    return matrix


def _named_on_side(grid: Grid, rows: range, side: int, kind: str) -> Matrix:
    names = _side_names(grid, rows, side, kind)
    clear_diagonal(grid, [(row, side + 1 + at) for at, row in enumerate(rows)])
    values, used = read_span(grid, rows, side)
    if values.given.shape[1] == len(rows):
        used = list(range(len(rows)))
    if len(used) != len(rows):
        raise ValueError(
            f"{grid.source}: a matrix must be square, but this has {counted(len(rows), 'row')} and "
            f"{counted(len(used), 'column')} of numbers; put the names along the top as well"
            + f", or for pairs of letters give {grid.example(f'pair={grid.letter(side)}')}"
            * (len(used) == 1)
        )
    grid.note("columns taken in the order of the rows")
    return Matrix(
        names,
        values[:, used],
        lambda i, j: grid.place(rows[i], side + 1 + used[j]),
        range(len(rows)),
    )
