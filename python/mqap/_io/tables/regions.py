"""What shares a sheet with a table: a title block, a size line, and other tables."""

import contextlib
import datetime
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from mqap._io.numbers import quoted
from mqap._io.tables import headings
from mqap._io.tables.grid import MOST_TITLE_ROWS, Cell, Grid, filled, is_blank
from mqap._io.tables.names import key, spelling
from mqap._io.tables.values import is_number, is_value

_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[./]\d\d?[./](\d\d|\d{4})")
_MOST_SEARCHED_CELLS = 250_000


def contents(grid: Grid, row: int) -> list[Cell]:
    return [cell for cell in grid.row(row) if not is_blank(headings.restored(cell))]


def is_date(cell: Cell) -> bool:
    return isinstance(cell, datetime.date) or bool(_DATE.fullmatch(str(cell).strip()))


def is_labelled(cells: Sequence[Cell]) -> bool:
    """Whether a row is a title block's, such as `Date:`, a date, `Revision`, 3."""
    if not 2 <= len(cells) <= 12:
        return False
    pairs = list(zip(cells[len(cells) % 2 :: 2], cells[len(cells) % 2 + 1 :: 2], strict=True))
    texts = [cells[0], *(label for label, _ in pairs)]
    if not all(isinstance(text, str) and not is_value(text) for text in texts):
        return False
    if any(headings.word(value) in headings.KNOWN or str(value)[-1] == ":" for _, value in pairs):
        return False
    marked = [
        label.strip()[-1] == ":" or headings.word(label) in headings.TITLE_LABEL or is_date(value)
        for label, value in pairs
    ]
    # One label before words may be the first heading of a wider table.
    value = pairs[0][1]
    return sum(marked) > 1 or (
        marked[0] and (len(cells) == 2 or is_date(value) or is_number(value))
    )


def has_headings(cells: Sequence[Cell]) -> bool:
    return sum(headings.word(cell) in headings.KNOWN for cell in cells[:200]) > 1


def find_top(grid: Grid) -> int:
    """The first row below any title block. Lone titles are left to the readers."""
    top = 0
    for row in range(0 if grid.bare else min(len(grid) - 1, MOST_TITLE_ROWS)):
        cells = contents(grid, row)
        if len(cells) > 12:
            break
        below = [contents(grid, at)[:20] for at in range(row + 1, min(len(grid), row + 4))]
        if len(cells) > 1 and not {key(cell) for cell in cells if not is_value(cell)}.isdisjoint(
            key(line[0]) for line in below if line
        ):
            break  # Names that come again down the side.
        if is_labelled(cells):
            top = row + 1
        elif len(cells) > 2 or has_headings(cells) or sum(map(is_value, cells)) > 1:
            break
        elif len(cells) == 1 and is_value(cells[0]):  # A year, or a drawing's number.
            if any(sum(not is_value(cell) for cell in line) > 1 for line in below):
                top = row + 1
        elif len(cells) == 2 and not is_value(cells[0]):
            if any(headings.word(cell) in headings.KNOWN for cell in cells):
                break
            # Whatever its labels, a narrow block is no part of a wide table below it.
            has_number, is_headed = is_number(cells[1]), _is_header(below[0])
            is_apart = _ends_block(grid, row) or (has_number and is_headed)
            is_triangle = is_value(cells[1]) and list(map(is_value, below[0])) == [
                False,
                True,
                True,
            ]
            if is_apart and not is_triangle and (max(map(len, below)) > 2 or (top and has_number)):
                top = row + 1
        if top == row + 1 and _ends_block(grid, row) and _is_plain(grid, top):
            break
    return top


def _is_header(cells: Sequence[Cell]) -> bool:
    return len(cells) > 1 and not any(map(is_value, cells))


def _ends_block(grid: Grid, row: int) -> bool:
    return grid.row_numbers[row + 1] > grid.row_numbers[row] + 1


def _is_plain(grid: Grid, row: int) -> bool:
    cells = contents(grid, row)
    return len(cells) > 1 and not is_labelled(cells)


def take_size_line(grid: Grid) -> None:
    """Begin below a row that just counts the rows of a matrix, and perhaps its columns."""
    for row in () if grid.bare else grid.head(len(grid) - 2)[:MOST_TITLE_ROWS]:
        cells = contents(grid, row)
        sizes = [key(cell) for cell in cells[:4] if is_value(cell)]
        if cells[1:2] in (["x"], ["×"]):
            del cells[1]
        if (not sizes and len(cells) < 2) or str(cells[0]).startswith("#"):
            continue
        whole = all(re.fullmatch("[0-9]{1,5}", size) for size in sizes)
        has_word = len(sizes) < len(cells)  # As in `n = 4`.
        if len(cells) > 3 or not 1 <= len(sizes) <= 2 - has_word or not whole:
            return
        below, last = contents(grid, row + 1), len(grid) - 1
        named = not any(map(is_value, below))
        widths = (grid.width(last), len(contents(grid, last)), len(below))
        fits = int(sizes[0]) == last - row - named and (named or int(sizes[-1]) in widths)
        # Names along the top begin further right than the rows, and a triangle's first has a name.
        is_left = filled(grid.row(row))[0] <= filled(grid.row(row + 1))[0]
        if fits and is_left and (not has_word or named or all(map(is_value, below))):
            grid.use(row, filled(grid.row(row)))
            grid.note(f"size: {' '.join(map(spelling, contents(grid, row)))!r}")
            grid.top = row + 1
        return


@dataclass
class Region:
    """A rectangle that seems to hold one table."""

    rows: range
    columns: range
    title: str

    def reference(self, grid: Grid) -> str:
        return grid.reference(self.rows[0], self.rows[-1], self.columns)


def find_tables(grid: Grid, *, at_any_size: bool = False) -> list[Region]:
    """Tables are parted by empty rows or columns, or by a new row of headings below numbers."""
    widths = grid.widths(0)
    if not widths or (sum(widths) > _MOST_SEARCHED_CELLS and not at_any_size):
        return []
    cells = {
        row: {at: line[at] for at in filled(line)}
        for row, line in enumerate(map(grid.row, range(len(grid))))
    }
    tables: list[Region] = []
    title = ""
    for block in _blocks(grid, cells):
        rows = list(block)
        while rows and len(block[rows[0]]) == 1 and not is_value(*block[rows[0]].values()):
            title = spelling(*block[rows.pop(0)].values())
        lines = [list(block[row].values()) for row in rows]
        if sum(len(line) > 1 for line in lines) < 2 or any(map(is_labelled, lines[:2])):
            continue
        columns = [column for row in rows for column in block[row]]
        left = min(columns)
        corner = block[rows[0]].get(left, "")
        title = title or ("" if is_value(corner) else spelling(corner))
        tables.append(Region(range(rows[0], rows[-1] + 1), range(left, max(columns) + 1), title))
        title = ""
    return tables


_Block = dict[int, dict[int, Cell]]  # The cells that hold something, by row and column.


def _blocks(grid: Grid, block: _Block, depth: int = 0) -> Iterator[_Block]:
    parts = _bands(grid, block, by_headings=False)
    if len(parts) == 1:
        parts = _strips(block)
    if len(parts) == 1:
        parts = _bands(grid, block, by_headings=True)
    if len(parts) == 1 or depth == 8:
        yield block
        return
    for part in parts:
        yield from _blocks(grid, part, depth + 1)


def _bands(grid: Grid, block: _Block, *, by_headings: bool) -> list[_Block]:
    rows = list(block)
    bands = [{rows[0]: block[rows[0]]}]
    for last, row in itertools.pairwise(rows):
        if by_headings:
            had, has = (any(map(is_value, block[at].values())) for at in (last, row))
            # A lone name is a title only if headings follow; otherwise its row is just empty.
            below = block[row] if len(block[row]) > 1 else block.get(row + 1, {})
            parted = had and not has and len(below) > 1 and not any(map(is_value, below.values()))
        else:
            parted = grid.row_numbers[row] > grid.row_numbers[last] + 1
        if parted:
            bands.append({})
        bands[-1][row] = block[row]
    return bands


def _strips(block: _Block) -> list[_Block]:
    used = sorted({column for line in block.values() for column in line})
    starts = [used[0], *(b for a, b in itertools.pairwise(used) if b > a + 1), used[-1] + 1]
    strips = []
    for start, stop in itertools.pairwise(starts):
        lines = {
            row: {column: cell for column, cell in line.items() if start <= column < stop}
            for row, line in block.items()
        }
        strips.append({row: line for row, line in lines.items() if line})
    return strips


def list_tables(grid: Grid, tables: Sequence[Region]) -> str:
    names = [
        f"{quoted(table.title)} in {table.reference(grid)}"
        if table.title
        else table.reference(grid)
        for table in tables[:4]
    ]
    return ", ".join(names) + ", ..." * (len(tables) > 4)


def choice_of_tables(grid: Grid, tables: Sequence[Region]) -> str:
    return (
        f"seems to hold {len(tables)} tables ({list_tables(grid, tables)}); "
        f"choose one by its title, number or cells, as in {grid.example(tables[0].reference(grid))}"
    )


@contextlib.contextmanager
def naming_tables(grid: Grid) -> Iterator[None]:
    """A reader that runs into a second table knows only of a cell that does not fit."""
    try:
        yield
    except ValueError as error:
        if len(tables := find_tables(grid)) < 2:
            raise
        raise ValueError(f"{error}. It {choice_of_tables(grid, tables)}") from None
