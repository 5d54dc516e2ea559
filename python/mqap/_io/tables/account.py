"""Account for every cell that no reader used.

Readers mark the cells that they use, and say nothing of the others. Whatever is left over is
found here, so it cannot be forgotten: the summary quotes it, and it gets a warning unless it can
be seen not to matter.
"""

import itertools
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from mqap._io.numbers import quoted
from mqap._io.tables import headings
from mqap._io.tables.grid import MOST_TITLE_ROWS, Cell, Grid, counted, filled, is_blank
from mqap._io.tables.names import key, spelling
from mqap._io.tables.regions import choice_of_tables, find_tables, is_labelled
from mqap._io.tables.values import is_number

IsName = Callable[[Cell], bool]  # Whether a cell names a facility or a location of the problem.
_Lines = dict[int, dict[int, Cell]]  # Cells by row and column, or by column and row.

_MOST_QUOTED = 12


def settle(grid: Grid, is_name: IsName) -> None:
    """Note or warn of all that is left over in a table that has been read."""
    for column, role in grid.roles.items():
        if not any(column in columns for _, columns in grid.used):
            raise ValueError(f"{grid.source}: a column with the role {role} has no use in it")
    first = min((rows.start for rows, _ in grid.used), default=len(grid))
    end = max((rows.stop for rows, _ in grid.used), default=len(grid))
    above: _Lines = defaultdict(dict)
    below: _Lines = defaultdict(dict)
    beside: _Lines = defaultdict(dict)
    for row, column, cell in _left_over(grid):
        if first <= row < end:
            beside[column][row] = cell
        else:
            (above if row < first else below)[row][column] = cell

    def is_word_and_name(cell: Cell) -> bool:
        return not is_number(cell) and is_name(cell)

    for rows, side in ((above, " above the table"), (below, " below the table")):
        if rows:
            _settle_rows(grid, rows, side if grid.used else "", first, is_word_and_name)
    for column, cells in sorted(beside.items()):
        _settle_column(grid, column, cells, range(first, end), is_word_and_name)
    if grid.permits:
        margins = [cells for column, cells in beside.items() if column not in grid.excused]
        _doubt_negations(grid, [*above.values(), *margins, *below.values()])
    _doubt_hidden(grid, range(first, end))


def gist(grid: Grid) -> str:
    """What a sheet holds, of which nothing is read."""
    return _quoted([cell for _, _, cell in _left_over(grid)]) or "empty"


def _left_over(grid: Grid) -> Iterator[tuple[int, int, Cell]]:
    edges = {0, len(grid), *(edge for rows, _ in grid.used for edge in (rows.start, rows.stop))}
    widths = grid.widths(0)
    for start, stop in itertools.pairwise(sorted(edges)):
        used = set().union(*(columns for rows, columns in grid.used if start in rows))
        free = [column for column in range(max(widths[start:stop])) if column not in used]
        # A long list is quicker to take by columns; its first rows may be pandas' headings.
        is_long = free and stop - start > 200 and min(widths[start:stop]) > free[-1]
        by_rows = range(start, start + MOST_TITLE_ROWS if is_long else stop)
        for row in by_rows if free else ():
            cells = grid.row(row)
            for column in free:
                if column < len(cells) and not is_blank(cell := headings.restored(cells[column])):
                    yield row, column, cell
        if is_long:
            lines = grid.columns(range(by_rows.stop, stop), free[-1] + 1)
            for column in free:
                line = lines[column]
                yield from ((by_rows.stop + at, column, line[at]) for at in filled(line))


def _quoted(cells: Sequence[Cell]) -> str:
    """A digest stands for what is too long to show, so that no two inputs have one summary."""
    texts = [str(cell).strip() if isinstance(cell, str) else spelling(cell) for cell in cells]
    shown = list(map(quoted, texts[:_MOST_QUOTED]))
    if shown == list(map(repr, texts)):
        return ", ".join(shown)
    more = f" and {len(texts) - 3} more" if len(texts) > 3 else ""
    digest = zlib.crc32("\0".join(texts).encode(errors="replace"))
    return f"{', '.join(shown[:3])}{more} [digest {digest:08x}]"


def _settle_rows(grid: Grid, rows: _Lines, side: str, first: int, is_name: IsName) -> None:
    cells = [cell for line in rows.values() for cell in line.values()]
    grid.note(f"{'skipped ' * bool(side)}{counted(len(rows), 'row')}{side}: {_quoted(cells)}")
    lines = {row: list(line.values()) for row, line in rows.items()}
    data = next((row for row, line in lines.items() if _is_data(line, is_name)), None)
    if data is None:  # A column of amounts, each beside its label.
        amounts = [row for row, line in lines.items() if _is_amount(line)]
        data = amounts[0] if len(amounts) > 2 else None
    if data is None or grid.is_set_aside:
        return
    found = f"{grid.line(data)} ({_quoted(list(rows[data].values()))})"
    if not grid.used:
        grid.warn(f"it is skipped, though {found} looks like data{grid.advice}")
        return
    tables = find_tables(grid)
    if len(tables) < 2:
        grid.warn(
            f"skipped {found}{side}, though it looks like data; "
            f"name the cells to read, as in {grid.example(grid.reference(first))}"
        )
        return
    grid.warn(f"read only from {grid.line(first)} on, but it {choice_of_tables(grid, tables)}")


def _is_amount(cells: list[Cell]) -> bool:
    return len(cells) > 1 and is_number(cells[-1]) and not is_labelled(cells)


def _is_data(cells: list[Cell], is_name: IsName) -> bool:
    """A title block has labels, each with one value. Data has runs of numbers, or names."""
    if any(map(is_name, cells[:1] if is_labelled(cells) else cells)):
        return True
    return any(a and b for a, b in itertools.pairwise(map(is_number, cells)))


def _settle_column(
    grid: Grid, column: int, cells: dict[int, Cell], rows: range, is_name: IsName
) -> None:
    title, body = cells.get(rows[0]), [cell for row, cell in cells.items() if row != rows[0]]
    if not body:
        grid.note(f"skipped {_quoted([title])} in the top row")
        return
    name = grid.letter(column) if title is None else quoted(spelling(title))
    grid.note(f"ignored the column {name}: {_quoted(body if title is None else [title, *body])}")
    if column in grid.excused or _is_aside(title, body):
        return
    if (grid.permits and title is not None) or _may_matter(title, body, len(rows) - 1, is_name):
        reference = grid.column_name(column, title)
        grid.warn(
            f"the column {name} is ignored, but may matter{grid.advice}; "
            f"to confirm that it does not, give {grid.example(f'ignore={reference}')}"
        )


def _is_aside(title: Cell, cells: list[Cell]) -> bool:
    """Remarks, serial numbers and sizes have no part in a problem of equal places."""
    if headings.word(title) in headings.REMARK | headings.SERIAL | headings.NAME:
        return True
    return is_number(cells[0]) and not headings.SIZE.isdisjoint(headings.tokens(title)[-3:])


def _may_matter(title: Cell, cells: list[Cell], rows: int, is_name: IsName) -> bool:
    """Whether it measures the rows, sorts them into groups, or names things of the problem."""
    distinct, sample = len(set(map(str, cells))), cells[:200]
    if 2 * sum(map(is_name, sample)) >= len(sample):
        return True
    has_numbers = any(map(is_number, sample))
    if title is None:  # Remarks in the margin and a frame's index are harmless.
        is_index = distinct >= rows and all(key(cell).isdecimal() for cell in sample)
        return (has_numbers and not is_index) or 1 < distinct < len(cells) == rows
    is_storey = not headings.STOREY.isdisjoint(headings.tokens(title))
    if distinct == 1 and len(cells) == rows:  # A capacity of 2 matters even so.
        return has_numbers and not is_storey and key(cells[0]) not in ("0", "1")
    is_label = distinct == rows > 3 and not is_storey
    return has_numbers or not is_label


def _doubt_negations(grid: Grid, lines: list[dict[int, Cell]]) -> None:
    """One word in a title or a margin can turn a table of what is allowed on its head."""
    texts = dict.fromkeys([*(cell for line in lines for cell in line.values()), grid.stem])
    for text in itertools.islice(filter(headings.negates, texts), 1):
        grid.warn(
            f"it says {quoted(spelling(text))}, but is read as where facilities may go; "
            f"state what a list's column holds, as in {grid.example('location=HEADING')} or "
            f"{grid.example('forbidden=HEADING')}"
        )


def _doubt_hidden(grid: Grid, rows: range) -> None:
    if not (grid.hidden_rows or grid.hidden_columns):
        return
    numbers = {grid.row_numbers[row] for row in rows}.intersection(grid.hidden_rows)
    used = set().union(*(columns for _, columns in grid.used))
    columns = used.intersection(column - grid.first_column for column in grid.hidden_columns)
    hidden = [f"row {number}" for number in sorted(numbers)]
    hidden += [f"column {grid.letter(column)}" for column in sorted(columns)]
    if hidden:
        shown = ", ".join(hidden[:5]) + ", ..." * (len(hidden) > 5)
        grid.warn(f"what is hidden is read like the rest ({shown}); unhide it, or delete it")
