"""Closeness ratings, such as Muther's A, E, I, O, U and X, as flows in which a pair counts once.

Each rating is replaced by its position in the scale, so that the readers of numbers find the
table's shape. `decode` then gives the positions their values.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from mqap._io.numbers import Number, quoted
from mqap._io.tables import headings
from mqap._io.tables.columns import Columns, find_header, guess_header
from mqap._io.tables.grid import Cell, Grid, counted, filled, is_blank
from mqap._io.tables.lists import PairList
from mqap._io.tables.matrix import Header, Matrix
from mqap._io.tables.names import key, spelling
from mqap._io.tables.values import is_dash, is_number

Scale = Mapping[str, Number]  # By the ratings' keys.
USUAL: Scale = {"a": 4, "e": 3, "i": 2, "o": 1, "u": 0, "x": -4}
_Cells = list[tuple[int, int]]
_SAMPLE = 200


def scale_header(grid: Grid) -> int | None:
    return find_header(grid, headings.RATING, headings.SCORE)


def read_scale(grid: Grid) -> Scale:
    """The user's values, with the usual ones for the letters that it lacks."""
    grid.require_rows()
    if (header := scale_header(grid)) is None:
        raise ValueError(f"{grid.source} needs the headings Rating and Value")
    grid.require_rows(header + 1)
    columns = Columns(grid, header)
    rating, score = columns.require(headings.RATING), columns.require(headings.SCORE)
    names, values = columns.distinct(rating, "rating").labels, columns.values([score])
    for row, name in enumerate(names):
        if is_number(name) or not values.given[0, row]:
            raise ValueError(f"{columns.place(rating)(row)}: expected a letter, and its value")
    given = dict(zip(map(key, names), values.numbers[0].tolist(), strict=True))
    grid.meaning = f"the scale of ratings: {_shown(given)}"
    return {**USUAL, **given}


def _shown(scale: Scale) -> str:
    return ", ".join(f"{name.upper()} = {value:.12g}" for name, value in scale.items())


def find_ratings(grid: Grid, scale: Scale) -> _Cells:
    """The cells of a chart of ratings, or of a list's columns of them; none if it has neither."""
    lines = (grid.row(row)[:_SAMPLE] for row in grid.head())
    words = {cell for line in lines for cell in line if isinstance(cell, str)}
    if grid.bare or scale.keys().isdisjoint(word.strip().casefold() for word in words):
        return []
    header = find_header(grid, headings.FROM, headings.TO)
    is_list = header is not None and (grid.roles or len(filled(grid.row(header))) > 2)
    cells = [] if is_list else _of_chart(grid)
    if cells and not _are_ratings(grid, cells, scale):
        return []
    return cells or [cell for column in _of_list(grid, header, scale) for cell in column]


def _are_ratings(grid: Grid, cells: _Cells, scale: Scale) -> bool:
    """Crosses alone are marks, and a few letters among numbers are slips."""
    ratings = [name for at in cells if (name := key(grid.cell(*at))) in scale]
    return 2 * len(ratings) > len(cells) and (set(ratings) != {"x"} or _is_stated(grid))


def _is_stated(grid: Grid) -> bool:
    return any(
        headings.word(cell) in headings.RATING for row in grid.head(3) for cell in grid.row(row)
    )


def _holds_something(cell: Cell) -> bool:
    return not (is_blank(cell) or is_dash(cell))


def _of_chart(grid: Grid) -> _Cells:
    """The cells off the diagonal, where the names along the top come again down the side."""
    for row in grid.head(min(len(grid) - 1, 50)):
        header = Header.at(grid, row)
        top = dict(zip(header.columns, map(key, header.cells), strict=True))
        below = range(row + 1, len(grid))
        side = {at: key(grid.cell(at, header.side)) for at in below}
        shared = set(top.values()) & set(side.values())
        is_distinct = len(set(side.values())) >= len(side) - 2 and len(set(top.values())) == len(
            top
        )
        if is_distinct and len(shared) >= max(len(top) - 1, 2):
            cells = ((at, column) for at in below for column in top if side[at] != top[column])
            return [at for at in cells if _holds_something(grid.cell(*at))]
    return []


def _of_list(grid: Grid, header: int | None, scale: Scale) -> Iterator[_Cells]:
    """Beside columns of amounts, letters may be classes, and are left unless they are asked for."""
    roles = dict(grid.roles)
    if header is None:
        header, roles = next(guess_header(grid, "from", "to"), (None, roles))
    wide = (row for row in grid.head() if len(filled(grid.row(row))) > 2)
    first = next(wide, None) if header is None else header
    if first is None:
        return
    titles = {at: headings.word(grid.cell(first, at)) for at in filled(grid.row(first))}
    ends = [at for at in titles if {titles[at], roles.get(at)} & (headings.FROM | headings.TO)]
    asked = [at for at, role in roles.items() if role == "value"]
    others = asked or [at for at in titles if at not in (ends or list(titles)[:2])]
    found, amounts = [], []
    for at in others:
        is_headed = header is not None or key(grid.cell(first, at)) not in scale
        rows = range(first + is_headed, len(grid))
        cells = [(row, at) for row in rows if _holds_something(grid.cell(row, at))]
        if _are_ratings(grid, cells, scale):
            found.append(cells)
        elif any(is_number(grid.cell(*cell)) for cell in cells[:_SAMPLE]):
            amounts.append(at)
    if asked or all(titles[at] in headings.REASON | headings.SERIAL for at in amounts):
        yield from found


def encode(grid: Grid, cells: _Cells, scale: Scale) -> None:
    positions = {name: str(position) for position, name in enumerate(scale, 1)}
    for at in cells:
        if (name := key(grid.cell(*at))) not in positions:
            raise ValueError(
                f"{grid.place(*at)}: {quoted(spelling(grid.cell(*at)))} is no rating; they are "
                f"{', '.join(scale).upper()}, and a table of the scale may add others"
            )
        grid.put(*at, positions[name])
    header = find_header(grid, headings.REASON)
    if (
        header is not None
        and header < cells[0][0]
        and find_header(grid, headings.FROM, headings.TO) == header
    ):
        reasons = (
            at for at, cell in enumerate(grid.row(header)) if headings.word(cell) in headings.REASON
        )
        grid.excused.update(at for at in reasons if at not in grid.roles)
    grid.note(f"{counted(len(cells), 'rating')}, with each pair counted once: {_shown(scale)}")


def decode(grid: Grid, table: Matrix | PairList, lines: list[int], scale: Scale) -> None:
    """`lines` are those of a list's values that hold ratings."""
    worth, names = np.array([0, *scale.values()]), list(scale)
    positions = table.values.numbers
    numbers = positions.astype(np.result_type(positions, worth))
    for line in lines if isinstance(table, PairList) else [...]:
        rated: Any = positions[line].astype(np.intp)
        seen: dict[frozenset[int], int] = {}
        for at in map(tuple, np.argwhere(rated).tolist()):
            pair = (table.starts[at], table.ends[at]) if isinstance(table, PairList) else at
            if (ends := frozenset(pair)) not in seen:
                seen[ends] = rated[at]
            elif seen[ends] == rated[at]:
                rated[at] = 0
            else:
                both = " and ".join(quoted(table.names.labels[end]) for end in pair)
                first, second = (names[each - 1].upper() for each in (seen[ends], rated[at]))
                raise ValueError(f"{grid.source}: {both} are rated both {first} and {second}")
        numbers[line] = worth[rated]
    table.values.numbers = numbers
