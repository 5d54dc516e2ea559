"""A table that just lists the facilities or the locations."""

from collections.abc import Sequence

from mqap._io.numbers import quoted
from mqap._io.tables import headings
from mqap._io.tables.columns import Columns, find_header, guess_header
from mqap._io.tables.grid import Grid, counted, filled
from mqap._io.tables.names import Names

_PLAIN = headings.NAME | {"facility", "facilities", "location", "locations"}


def read_names(grid: Grid, kind: str, used: Sequence[Names] = ()) -> Names:
    """A column of names, under a heading or not. Other tables have `used` some of them."""
    grid.require_rows()
    specific = headings.FACILITY if kind == "facility" else headings.LOCATION
    header = _last_heading(grid, specific | headings.NAME)
    if header is None and len(filled(grid.row(len(grid) - 1))) > 1:
        header, grid.roles = next(guess_header(grid, kind), (None, grid.roles))
    if header is None:
        names = _without_heading(grid, kind, used)
    else:
        grid.require_rows(header + 1)
        columns = Columns(grid, header, of_names=True)
        taken = None if "name" in grid.roles.values() else columns.take(specific)
        names = columns.distinct(columns.require(headings.NAME) if taken is None else taken, kind)
    grid.meaning = counted(len(names), kind)
    return names


def _without_heading(grid: Grid, kind: str, used: Sequence[Names]) -> Names:
    rows, column = range(grid.top, len(grid)), filled(grid.row(len(grid) - 1))[0]
    remedy = f"put the heading {kind} above the names, or give {grid.example(f'{kind}=HEADING')}"
    for row in rows:
        if filled(grid.row(row)) != [column]:
            raise ValueError(f"{grid.place(row)}: {remedy}")
    cells = [grid.cell(row, column) for row in rows]
    names = Names.distinct(kind, grid.source, cells, lambda at: grid.place(rows[at]))
    grid.use(rows, [column])
    if not grid.bare:
        first = names.labels[0]
        grid.note(f"no heading, so {quoted(first)} is the first")
        if used and not any(first in others for others in used):
            grid.warn(f"{quoted(first)} is read as a {kind}; {remedy}")
    return names


def _last_heading(grid: Grid, words: frozenset[str]) -> int | None:
    """A title such as `Facilities` may stand above the heading `name`."""
    if grid.roles:
        return grid.top
    # Below other names, `Machine` is more likely one of them than a heading.
    first = find_header(grid, words & _PLAIN)
    if first is None and (first := find_header(grid, words)) and grid.width(first) == 1:
        first = first if first == grid.top or grid.row_numbers[first] > first + 1 else None
    if first is None or len(filled(grid.row(first))) > 1 or first + 1 == len(grid):
        return first
    below = {headings.word(cell) for cell in grid.row(first + 1)}
    return first + 1 if below & words & _PLAIN else first
