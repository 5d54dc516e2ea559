"""Know a list by what its columns hold, whatever its headings say and in whatever language."""

import itertools
from collections.abc import Sequence

from mqap._io.numbers import quoted
from mqap._io.tables import headings
from mqap._io.tables.columns import guess_header
from mqap._io.tables.grid import Cell, Grid, filled, is_blank
from mqap._io.tables.matrix import find_names
from mqap._io.tables.names import key, spelling
from mqap._io.tables.regions import contents
from mqap._io.tables.values import is_number, is_value

_WIDEST = 64
_SAMPLED_ROWS = 20_000
_INDICES = ({"i", "j"}, {"u", "v"})


def guess_roles(grid: Grid) -> bool:
    """Give the columns of a list their roles, or leave alone a table that seems to be none."""
    if grid.bare or not len(grid) or max(map(grid.width, grid.head()), default=0) > _WIDEST:
        return False
    return not _is_chart(grid) and (_guess_ends(grid) or _guess_letter_pairs(grid))


def _is_chart(grid: Grid) -> bool:
    header = None if grid.roles else find_names(grid)
    # A row of a list may pass for a header, since its names come again down the side.
    if header is None or len(set(map(is_number, header.cells[:2]))) > 1:
        return False
    below = range(header.row + 1, min(len(grid), header.row + 50))
    first = [grid.cell(row, header.columns[0]) for row in below]
    return not _holds_words(first) or len(set(first)) == 1 < len(first)


def _first_rows(grid: Grid, least: int) -> list[int]:
    """The rows that are wide enough for a header, down to the first that holds a number."""
    rows = []
    for row in grid.head():
        cells = contents(grid, row)
        if len(cells) >= least:
            rows.append(row)
            if any(map(is_number, cells)):
                break
    return rows


def _header_among(grid: Grid, rows: list[int]) -> int | None:
    """The last of the first rows that is no pair, even one with a faulty value."""
    if grid.roles:
        return grid.top
    below = range(rows[-1], min(len(grid), rows[-1] + 200))
    names = {key(cell) for row in below for cell in contents(grid, row)}
    headers = (row for row in reversed(rows[:-1]) if names.isdisjoint(map(key, grid.row(row))))
    return next(headers, None)


def _sample(grid: Grid, start: int) -> list[list[Cell]]:
    """Columns of cells, from rows spread over the table."""
    rows = range(start, len(grid), len(grid) // _SAMPLED_ROWS + 1)
    lines = [cells[:_WIDEST] for cells in map(grid.row, rows) if len(filled(cells)) > 1]
    return list(map(list, itertools.zip_longest(*lines, fillvalue="")))


def _holds_words(cells: Sequence[Cell]) -> bool:
    head = cells[:200]
    words = [cell for cell in head if not (is_blank(cell) or is_value(cell))]
    return 2 * len(words) > len(head) and headings.word(words[0]) not in headings.AXIS


def _shared(first: Sequence[Cell], second: Sequence[Cell]) -> int:
    """How many names two columns share, if they can be the two ends of flows."""
    if 2 * sum(a == b for a, b in zip(first, second, strict=True)) > len(first):
        return 0
    return len((set(map(key, set(first))) & set(map(key, set(second)))) - {""})


def _guess_ends(grid: Grid) -> bool:
    rows = _first_rows(grid, 3)
    for row, roles in guess_header(grid, "from", "to"):
        if row in rows and not _is_hollow_square(grid, row):
            grid.top, grid.roles = row, roles
            return True
    if not rows or not any(map(is_number, grid.row(rows[-1]))):
        return False
    header = _header_among(grid, rows)
    columns = _sample(grid, rows[-1] if header is None else header + 1)
    free = [at for at in range(len(columns)) if at not in grid.roles]
    worded = [at for at in free if _holds_words(columns[at])]
    if len(worded) > 1:
        ends = _ends_among_words(grid, columns, worded, header)
    else:
        ends = None if header is None or worded else _ends_among_numbers(grid, columns, header)
    if ends is None:
        return False
    grid.roles.update({ends[0]: "from", ends[1]: "to"})
    grid.top = rows[-1] if header is None else header
    if header is None:
        grid.add_header(grid.top)
    first, second = (grid.column_name(at, grid.cell(grid.top, at)) for at in ends)
    grid.direction = (
        f"its pairs are read from the column {quoted(first)} to {quoted(second)}; "
        f"to confirm this, give {grid.example(f'from={first},to={second}')}"
    )
    return True


def _is_hollow_square(grid: Grid, header: int) -> bool:
    """Whether the row may name the columns of a matrix."""
    columns, rows = filled(grid.row(header)), range(header + 1, len(grid))
    for shift in (0, 1):  # A corner cell, and names down the side.
        if len(rows) <= len(columns) - shift <= len(rows) + len(grid.empty_rows):
            cells = (grid.cell(*at) for at in zip(rows, columns[shift:], strict=False))
            if all(not key(cell).strip("0.,-–x") for cell in cells):
                return True
    return False


def _ends_among_words(
    grid: Grid, columns: list[list[Cell]], worded: list[int], header: int | None
) -> tuple[int, int] | None:
    pairs = list(itertools.combinations(worded[:8], 2))
    shared = [_shared(columns[a], columns[b]) for a, b in pairs]
    a, b = pairs[shared.index(max(shared))]
    is_sure = shared.count(max(shared)) == 1 and max(shared) > 0
    if header is None:  # Otherwise its first row may be headings, with years for the values.
        first, others = {key(columns[at][0]) for at in (a, b)}, columns[a][1:] + columns[b][1:]
        is_sure = is_sure and not first.isdisjoint(map(key, others))
    elif len(pairs) == 1:
        is_sure = is_sure or _are_twins(grid.row(header), a, b)
    if is_sure:
        return a, b
    raise ValueError(
        f"{grid.source} seems to be a list, but lacks the headings from and to; add them, or give "
        f"the roles, as in {grid.example(f'from={grid.letter(a)},to={grid.letter(b)}')}"
    )


def _ends_among_numbers(
    grid: Grid, columns: list[list[Cell]], header: int
) -> tuple[int, int] | None:
    """Names that are numbers stand first. As many rows as columns may be a matrix as well."""
    titles = [headings.restored(cell) for cell in grid.row(header)]
    titled = filled(titles)
    free = [at for at in titled if at not in grid.roles and at < len(columns)]
    if len(free) < 2 or _is_hollow_square(grid, header):
        return None
    a, b = free[:2]
    if not all(key(cell).isdecimal() for at in (a, b) for cell in columns[at][:200]):
        return None
    says_values = any(headings.word(titles[at]) in headings.VALUE for at in titled[2:])
    if _are_twins(titles, a, b) or (says_values and len(titled) == 3):
        return a, b
    is_square = len(columns[a]) in (len(titled), sum(bool(filled(cells)) for cells in columns))
    shared = _shared(columns[a], columns[b])
    if not shared or (is_square and not (shared > 1 and _stand_apart(columns, a, b, free[2:]))):
        return None
    first, second = (grid.column_name(at, titles[at]) for at in (a, b))
    grid.warn(
        f"it is read as a list, with names in the columns {quoted(first)} and {quoted(second)}; "
        f"to confirm this, give {grid.example(f'from={first},to={second}')}"
    )
    return a, b


def _stand_apart(columns: list[list[Cell]], a: int, b: int, others: list[int]) -> bool:
    """Whether two columns hold codes, such as 101 to 104, that are unlike all the other numbers."""
    lengths = {len(key(cell)) for cell in columns[a] + columns[b]}
    unlike = all(len(key(cell)) not in lengths for at in others for cell in columns[at])
    return unlike and len(lengths) == 1 and min(lengths) > 1


def _are_twins(titles: Sequence[Cell], a: int, b: int) -> bool:
    """Whether just these two headings are such as `node1` and `node2`."""
    stems = [key(title)[:-1] for title in titles]
    if max(a, b) >= len(titles):
        return False
    if {key(titles[a]), key(titles[b])} in _INDICES:
        return not {"k", "h", "t"} & set(map(key, titles))
    return stems[a] == stems[b] != "" and stems.count(stems[a]) == 2


def letters(cell: Cell) -> str:
    """A pair's characters, of which one may be a space."""
    return cell if isinstance(cell, str) and len(cell) == 2 else spelling(cell)


def _guess_letter_pairs(grid: Grid) -> bool:
    rows = _first_rows(grid, 2)
    if not rows:
        return False
    header = _header_among(grid, rows)
    columns = _sample(grid, rows[-1] if header is None else header + 1)
    worded = [at for at, cells in enumerate(columns) if _holds_words(cells)]
    if len(worded) != 1 or len(columns[0]) <= sum(bool(filled(cells)) for cells in columns) - 1:
        return False
    pairs = [text for text in map(letters, columns[worded[0]]) if len(text) == 2]
    firsts, seconds = ({pair[at].casefold() for pair in pairs} for at in (0, 1))
    # Codes such as A1 and B2 have two characters as well.
    are_letters = firsts & seconds or all(pair.isalpha() and pair.islower() for pair in pairs)
    if 2 * len(pairs) <= len(columns[0]) or not are_letters:
        return False
    grid.roles[worded[0]] = "pair"
    grid.top = rows[-1] if header is None else header
    if header is None:
        grid.add_header(grid.top)
    return True
