"""What a user states in place of a guess: the sheet, the table or cells, and the columns' roles."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

from mqap._io.numbers import quoted
from mqap._io.paths import expanded
from mqap._io.tables import headings
from mqap._io.tables.grid import Grid, filled, is_blank
from mqap._io.tables.names import key, spelling
from mqap._io.tables.regions import contents, find_tables, find_top, list_tables
from mqap._io.tables.values import is_number
from mqap._support.frozen import FrozenDict, assign
from mqap._support.pickles import public

_REPEATABLE = ("value", "times", "ignore")
_CORNER = r"\$?([A-Z]{1,3})?\$?([0-9]{1,9})?"
_RANGE = re.compile(rf"(?=[^:]){_CORNER}:(?=.){_CORNER}", re.IGNORECASE)
_LETTERS = re.compile("[A-Z]{1,3}")
_NEXT_ROLE = re.compile(r",\s*(?=\w+\s*=)")
_ENDLESS = 1 << 40


@public
@dataclass(frozen=True, eq=False)
class Selection:
    """A table for `read_tables`, with what would otherwise be guessed.

    A path may say the same after `#`, as in `"book.xlsx#Chart#B2:F9#from=Sender,to=Receiver"`.

    Args:
        source: a path, an open file, a frame or an array.
        sheet: a workbook's sheet, or the name that Excel has for one of its tables or ranges.
        table: one of several tables on the sheet, by its title or by its number from 1.
        cells: a range such as "B2:F9", "B:F" or "2:9". In a text file, rows are lines.
        columns: role -> a column's heading, its letter, or its position from 0. The roles are
            from, to, pair, value, times, facility, location, forbidden, name, x, y, z, ignore and
            those of a building's tables; value, times and ignore may have a list of columns.
    """

    source: Any
    _: KW_ONLY
    sheet: str | None = None
    table: str | int | None = None
    cells: str | None = None
    columns: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        kinds = {"sheet": str | None, "table": str | int | None, "cells": str | None}
        for name, kind in {**kinds, "columns": Mapping}.items():
            if not isinstance(getattr(self, name), kind):
                raise TypeError(f"{name} cannot be {getattr(self, name)!r:.60}")
        if self.cells is not None:
            bounds(self.cells)
        columns = {}
        for role, given in self.columns.items():
            columns[role] = tuple(given) if isinstance(given, list | tuple) else (given,)
            if role not in headings.ROLES:
                known = ", ".join(headings.ROLES)
                raise ValueError(f"{role!r} is no role of a column; they are {known}")
            if len(columns[role]) != 1 and role not in _REPEATABLE:
                raise ValueError(f"the role {role!r} takes one column")
        assign(self, columns=FrozenDict(columns))


def split_path(text: str) -> tuple[str, str]:
    """The file, and what follows its `#`. A file whose own name holds one is still that file."""
    for end in [len(text), *reversed([mark.start() for mark in re.finditer("#", text)])]:
        path = expanded(text[:end])
        if os.path.exists(path) and not os.path.isdir(path):
            return text[:end], text[end + 1 :]
    return text, ""


def parse(source: Any, text: str, sheets: Sequence[str] = ()) -> Selection:
    """A selection from parts such as `Chart#B2:F9#from=Sender,to=Receiver`."""
    stated: dict[str, Any] = {"columns": {}}
    for title in sorted(sheets, key=len, reverse=True):  # It may hold `#` or `=` itself.
        if f"{text}#".startswith(f"{title}#"):
            stated["sheet"], text = title, text[len(title) + 1 :]
            break
    while text:
        part, _, rest = text.partition("#")
        if "=" in part:  # Roles come last, since a heading may hold `#`.
            for item in _NEXT_ROLE.split(text):
                role, _, heading = item.partition("=")
                stated["columns"].setdefault(role.strip().lower(), []).append(heading.strip())
            break
        name, bang, cells = part.rpartition("!")
        if bang and _RANGE.fullmatch(cells):  # As spreadsheets write it.
            part, rest = name.strip("'"), f"{cells}#{rest}"
        kind = "sheet" if sheets and "sheet" not in stated else "table"
        kind = "cells" if _RANGE.fullmatch(part) else kind
        if kind in stated:
            raise ValueError(f"{source}: {quoted(part)} follows the {kind} {quoted(stated[kind])}")
        stated[kind], text = part, rest
    return Selection(source, **stated)


def address(selection: Selection, start: str, form: str = "{}") -> Callable[[str], str]:
    """How to write the selection with one more part. `start` names the file or the sheet."""

    def extended(stated: str) -> str:
        parts = [start]
        if "=" in stated:
            parts += [str(part) for part in (selection.cells, selection.table) if part is not None]
            kept = [
                f"{role}={name}"
                for role, names in selection.columns.items()
                for name in names
                if role == "ignore" or f",{role}=" not in f",{stated}"
            ]
            stated = ",".join([*kept, stated])
        return form.format(repr("#".join([*parts, stated])))

    return extended


def bounds(cells: str) -> tuple[range, range]:
    """The rows from 1, and the columns from 0."""
    found = _RANGE.fullmatch(cells.strip())
    if found:
        left, top, right, bottom = found.groups()
        rows = range(int(top or 0), int(bottom or _ENDLESS) + 1)
        columns = range(_column(left or "A"), _column(right) + 1 if right else _ENDLESS)
        if rows and columns:
            return rows, columns
    raise ValueError(f"{quoted(cells)} is no range of cells, such as B2:F9, B:F or 2:9")


def _column(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def apply(selection: Selection, grid: Grid) -> Grid:
    """The part of the sheet that is selected, ready for a reader."""
    if selection.cells is not None:
        grid = _cropped(grid, selection.cells)
    if selection.table is not None:
        grid = _table(grid, selection.table)
    grid.top = find_top(grid)
    if selection.columns:
        grid.require_rows()
        _assign(grid, selection.columns)
    return grid


def _cropped(grid: Grid, cells: str) -> Grid:
    part = grid.cropped(*bounds(cells))
    if not len(part):
        raise ValueError(f"{grid.source} has nothing in {cells}")
    part.note(f"only {cells}")
    return part


def _table(grid: Grid, wanted: str | int) -> Grid:
    tables = find_tables(grid, at_any_size=True)
    found = [table for table in tables if key(table.title) == key(wanted)]
    if isinstance(wanted, int) or not found:
        found = [table for at, table in enumerate(tables, 1) if str(at) == key(wanted)]
    if len(found) != 1:
        raise ValueError(
            f"{grid.source} has {len(found) or 'no'} tables called {quoted(str(wanted))}; "
            f"give the number or the cells of one. Found: {list_tables(grid, tables) or 'none'}"
        )
    stem = grid.stem if found[0].title != spelling(wanted) else found[0].title
    return replace(_cropped(grid, found[0].reference(grid)), stem=stem)


def _assign(grid: Grid, columns: Mapping[str, Sequence[Any]]) -> None:
    stated = [(role, name) for role, names in columns.items() for name in names]
    names = [name for _, name in stated]
    worded = [name for name in names if _position(grid, name) is None]
    row = _row_with(grid, worded or [name for name in names if isinstance(name, str)])
    # `A` and `B` beside a number are a row of data, and then the user means letters.
    if not worded and (row is None or any(map(is_number, grid.row(row)))):
        at = [_position(grid, name) or 0 for name in names]
        row, headed = _first_row(grid, at, [role for role, _ in stated])
    elif row is not None:
        at, headed = [_headed(grid, row, name) for name in names], True
    else:
        row = max(range(min(len(grid), 10)), key=lambda row: len(contents(grid, row)))
        found = ", ".join(quoted(spelling(cell)) for cell in contents(grid, row)[:8])
        raise ValueError(
            f"{grid.source}: no row has the headings {', '.join(map(repr, worded))}; "
            f"{grid.line(row)} has {found}. Give a column by its heading, or by its letter"
        )
    for column in at:
        if column < 0 or all(is_blank(grid.cell(row, column)) for row in range(len(grid))):
            raise ValueError(f"{grid.source}: the column {grid.letter(column)} is empty")
    if len(set(at)) < len(at):
        raise ValueError(f"{grid.source}: one column is given two roles")
    for (role, name), column in zip(stated, at, strict=True):
        if role == "ignore":
            grid.erase(column, row)
            grid.note(f"left out the column {quoted(str(name))}, as asked")
        else:
            grid.roles[column] = role
    if grid.roles:
        grid.top = row
        if not headed:
            grid.add_header(row)


def _position(grid: Grid, name: Any) -> int | None:
    """The column, if the name may be a position or a letter."""
    if isinstance(name, int):
        return name
    return _column(name) - grid.first_column if _LETTERS.fullmatch(str(name)) else None


def _row_with(grid: Grid, names: Sequence[Any]) -> int | None:
    wanted = set(map(key, names))
    rows = grid.head() if names else ()
    return next((row for row in rows if wanted <= set(map(key, grid.row(row)))), None)


def _headed(grid: Grid, row: int, name: Any) -> int:
    found = [at for at, cell in enumerate(grid.row(row)) if key(cell) == key(name)]
    if isinstance(name, int) or not found:
        return _position(grid, name) or 0
    if len(found) > 1:
        raise ValueError(f"{grid.place(row)}: {name!r} heads two columns; give its letter")
    return found[0]


def _first_row(grid: Grid, columns: list[int], roles: list[str]) -> tuple[int, bool]:
    """Where a table given by letters begins, and whether that row holds headings."""
    row = next((row for row in grid.head() if len(filled(grid.row(row))) > 1), grid.top)
    numeric = [at for at, role in zip(columns, roles, strict=True) if role in ("value", *"xyz")]
    cells = [grid.cell(row, column) for column in numeric] or contents(grid, row)
    if any(map(is_number, cells)) or all(map(is_blank, cells)):
        return row, False
    has_numbers = row + 1 < len(grid) and any(map(is_number, grid.row(row + 1)))
    known = any(headings.word(cell) in headings.KNOWN for cell in cells)
    return row, bool(numeric) or has_numbers or known
