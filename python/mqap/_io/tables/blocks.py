"""The numbers of a matrix, once its rows and columns are known."""

from collections import Counter
from collections.abc import Container, Sequence

import numpy as np

from mqap._io.numbers import quoted
from mqap._io.sheets import SHEET_COLUMNS
from mqap._io.tables import headings
from mqap._io.tables.grid import Cell, Grid, check_size, counted, filled, is_blank
from mqap._io.tables.names import spelling
from mqap._io.tables.regions import is_labelled
from mqap._io.tables.values import Values, check_unquoted_thousands, is_dash, is_value, read_values

_NO_NAMES = "write 0 on the diagonal, or put names along the top and the side"


def read_block(grid: Grid, rows: range, columns: Sequence[int], side: int | None) -> Values:
    """The cells in `columns`. The others must be empty, apart from the names in `side`."""
    _check_widths(grid, rows, columns)
    check_unquoted_thousands(grid, rows, columns[-1] + 1)
    first, end = columns[0], columns[-1] + 1
    unbroken = len(columns) == end - first
    wanted = {*columns, side}
    gaps = [column for column in range(end) if column not in wanted]

    def line(index: int) -> list[Cell]:
        cells = grid.row(rows[index])
        cells = cells + [""] * (end - len(cells)) if len(cells) < end else cells
        for column in [*gaps, *range(end, len(cells))]:
            if column < first and headings.word(cells[column]) in headings.AXIS:
                continue
            if not is_blank(cells[column]):
                hint = "; put quotes around a cell that holds a comma" * grid.comma_separated
                raise ValueError(
                    f"{grid.place(rows[index], column)}: {quoted(str(cells[column]))} lies "
                    f"outside the matrix, which has {counted(len(columns), 'column')}{hint}"
                )
        return cells[first:end] if unbroken else [cells[column] for column in columns]

    grid.use(rows, columns)
    shape = (len(rows), len(columns))
    return read_values(grid, line, shape, lambda i, j: grid.place(rows[i], columns[j]))


def is_mark(cell: Cell) -> bool:
    """Text such as X, that stands for no number. NaN in an array is a fault."""
    if not isinstance(cell, str) or is_blank(cell) or is_dash(cell):
        return False
    return not any(map(str.isdigit, cell)) and cell != "NaN" and not cell.strip().startswith("#")


def clear_diagonal(grid: Grid, diagonal: Sequence[tuple[int, int]]) -> None:
    """Put a dash for each mark, such as X, in these cells."""
    if not any(is_mark(grid.cell(*at)) for at in diagonal[:50]):
        return
    marks = Counter[str]()
    for at in diagonal:
        if is_mark(cell := grid.cell(*at)):
            marks[cell.strip()] += 1
            grid.put(*at, "-")
    for mark, count in marks.items():
        grid.note(f"{quoted(mark)} is 0 in {counted(count, 'cell')} of the diagonal")
    if len(marks) > 1 or (marks.total() == 1 and max(map(len, marks)) > 3):
        grid.warn(
            f"on the diagonal, {', '.join(map(quoted, list(marks)[:3]))} is read as 0; write 0"
        )


def _check_widths(grid: Grid, rows: range, columns: Sequence[int]) -> None:
    """A short row has lost a cell, who knows where, unless all rows stop at the diagonal."""
    widths = [grid.width(row) for row in rows]
    short = [at for at, width in enumerate(widths) if width <= columns[-1]]
    reach = np.searchsorted(columns, widths) - np.arange(len(rows))
    at_diagonal = len(rows) == len(columns) and (not reach.any() or (reach == 1).all())
    if short and not at_diagonal:
        raise ValueError(
            f"{grid.place(rows[short[0]])}: {counted(widths[short[0]], 'cell')}, where "
            f"{columns[-1] + 1} are expected; keep the separators of empty cells"
        )


def without_footnotes(grid: Grid, start: int, keep: Container[Cell] = ()) -> range:
    """The rows from `start` on, less last ones that are footnotes and are not named in `keep`."""
    end = len(grid)
    while end > start + 1:
        cells = grid.row(end - 1)
        first, *others = (cells[column] for column in filled(cells))
        is_footnote = is_labelled([first, *others]) or (not others and _is_prose(first))
        if not others and len(spelling(first)) == 1 and filled(cells)[0] >= end - 1 - start:
            break  # The mark at the end of a diagonal.
        if is_value(first) or first in keep or not is_footnote:
            break
        end -= 1
    return range(start, end)


def _is_prose(cell: Cell) -> bool:
    return isinstance(cell, str) and (" " in cell.strip() or not any(map(str.isalnum, cell)))


def read_span(grid: Grid, rows: range, side: int | None) -> tuple[Values, list[int]]:
    """Every column after `side`, and the positions of those that are not empty."""
    first = 0 if side is None else side + 1
    check_size(len(rows), "row", grid.source)
    check_size(len(filled(grid.row(rows[0])[first:])), "column", grid.place(rows[0]))
    end = max(grid.extent(row) for row in rows)
    if end > SHEET_COLUMNS:
        check_size(end, "column", grid.source)
    values = read_block(grid, rows, range(first, max(end, first + 1)), side)
    used = [
        at
        for at, given in enumerate(np.count_nonzero(values.given, axis=0))
        if given or any(is_dash(grid.cell(row, first + at)) for row in rows)
    ]
    return values, used


def read_unnamed(grid: Grid, rows: range) -> Values:
    """A square of numbers. An empty row or column may be padding, or a facility without flow."""
    values, used = read_span(grid, rows, None)
    tight = values[:, used] if len(used) < values.given.shape[1] else values
    is_square = len(used) == len(rows)
    hollow = is_square and not tight.numbers.diagonal().any()
    if hollow and not any(is_blank(grid.cell(rows[at], used[at])) for at in (0, -1)):
        return tight
    whole = _with_empty_rows(grid, rows, values)
    doubt = f"{grid.source}: its empty rows and columns may or may not belong to it; {_NO_NAMES}"
    if whole is not None and not whole.numbers.diagonal().any():
        may_follow_a_gap = rows[0] > 0 and not whole.given[0].any()  # One below the title.
        if hollow or may_follow_a_gap:
            raise ValueError(doubt)
        return whole
    if not is_square:
        raise ValueError(
            f"{grid.source}: a matrix must be square, but this has {counted(len(rows), 'row')} "
            f"and {counted(len(used), 'column')}. Names that are numbers need an empty or text "
            "corner cell, and a list needs the headings from and to, or roles for its columns, "
            f"as in {grid.example('from=A,to=B,value=C')}"
        )
    one_sided = not (np.triu(tight.given, 1).any() and np.tril(tight.given, -1).any())
    if len(rows) > 1 and one_sided and not hollow and not grid.bare:
        raise ValueError(f"{grid.source}: this triangle may lack its diagonal; {_NO_NAMES}")
    framed = bool(grid.empty_rows) and grid.width(rows[0]) > len(used)
    if framed and not grid.bare and (not hollow or not tight.given.diagonal().all()):
        raise ValueError(doubt)
    return tight


def _with_empty_rows(grid: Grid, rows: range, values: Values) -> Values | None:
    """The matrix with its empty rows and columns, if it has some and is square with them."""
    above = grid.row_numbers[rows[0] - 1] if rows[0] else 0
    numbers = [grid.row_numbers[row] for row in rows]
    every = sorted([*numbers, *(number for number in grid.empty_rows if number > above)])
    size = len(every)
    if {grid.width(row) for row in rows} != {size}:
        return None
    if size == len(rows) and values.given.any(axis=0).sum() == size:
        return None
    check_size(size, "row", grid.source)
    whole = Values(np.zeros((size, size), values.numbers.dtype), np.zeros((size, size), np.bool_))
    cells = np.searchsorted(every, numbers), slice(values.given.shape[1])
    whole.numbers[cells], whole.given[cells] = values.numbers, values.given
    return whole
