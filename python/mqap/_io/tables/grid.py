"""A table's cells before they mean anything, whether from text, a sheet or a frame."""

import warnings
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from mqap import _core
from mqap._support.doubts import InputWarning

Cell = Any  # Text, a number, or what else a sheet or frame holds. An empty cell is "".

MOST_TITLE_ROWS = 50
MOST_IN_MATRIX = _core.Problem.MAX_DENSE_LOCATIONS
MOST_LOCATIONS = _core.Problem.MAX_LOCATIONS


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def filled(cells: Sequence[Cell]) -> list[int]:
    return [at for at, cell in enumerate(cells) if not isinstance(cell, str) or cell.strip()]


def counted(count: int, noun: str) -> str:
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{count} {noun if count == 1 else plural}"


def check_size(count: int, noun: str, place: str, *, listed: bool = False) -> None:
    """`listed`: they have a row each, so no matrix need be made of them."""
    if noun == "objective":
        most, kind = _core.MAX_OBJECTIVES, "objectives"
    elif listed:
        most, kind = MOST_LOCATIONS, "locations"
    else:
        most = MOST_IN_MATRIX
        kind = f"locations for a matrix; coordinates and lists of flows reach {MOST_LOCATIONS}"
    if count > most:
        raise ValueError(f"{place}: {counted(count, noun)}, but the limit is {most} {kind}")


@dataclass(eq=False)
class Grid:
    """The rows that hold something. Rows and columns count from 0, and messages from 1.

    Attributes:
        row_numbers: what the user calls each row.
        empty_rows: the numbers of the rows that have cells, but all empty.
        stem: a name for what the table holds, such as its file's.
        decimal: the decimal mark that the user asked for.
        comma_separated: then `1.234` has a decimal point, unless quoted numbers hold commas.
        bare: the table is known to have no names.
        first_column: the sheet's column that is column 0 here.
        hidden_rows, hidden_columns: the sheet's numbers for them.
        address: how the user would state a selection from it; None if it is no file.
        top: the first row below any title block.
        roles: the columns whose role is settled, whatever row `top` calls them.
        erased: the columns that the user left out.
        used: the rows and columns of each block of cells that a reader has used.
        excused: the columns that need no warning if they are left over.
        advice: what to say of cells that are left over, and may matter.
        permits: it is taken to say where facilities may go, though the user has not said so.
        is_set_aside: the user has said that it is no part of the problem.
        direction: a doubt of which way its pairs run, which matters if distances differ by way.
        meaning, notes: what it was read as, and how.
    """

    source: str
    rows: list[Any]
    row_numbers: Sequence[int]
    empty_rows: Sequence[int] = ()
    stem: str | None = None
    decimal: str | None = None
    comma_separated: bool = False
    bare: bool = False
    first_column: int = 0
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()
    address: Callable[[str], str] | None = None
    top: int = 0
    roles: dict[int, str] = field(default_factory=dict)
    erased: set[int] = field(default_factory=set)
    used: list[tuple[range, frozenset[int]]] = field(default_factory=list)
    excused: set[int] = field(default_factory=set)
    advice: str = ""
    permits: bool = False
    is_set_aside: bool = False
    direction: str = ""
    meaning: str = "no table"
    notes: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.rows)

    def row(self, row: int) -> list[Cell]:
        cells: list[Cell] = self.rows[row]
        return cells

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def width(self, row: int) -> int:
        return len(self.rows[row])

    def extent(self, row: int) -> int:
        """The row's width without the empty cells at its end."""
        cells = self.row(row)
        return next(at + 1 for at in reversed(range(len(cells))) if not is_blank(cells[at]))

    def columns(self, rows: range, width: int) -> list[Sequence[Cell]]:
        """The first `width` columns; no row may be narrower."""
        lines = list(map(self.row, rows))
        return [[cells[column] for cells in lines] for column in range(width)]

    def widths(self, start: int) -> list[int]:
        return list(map(len, self.rows[start:]))

    def _packed(self, cells: list[Cell]) -> Any:
        return cells

    def put(self, row: int, column: int, cell: Cell) -> None:
        cells = self.row(row)
        if column < len(cells):
            self.rows[row] = self._packed([*cells[:column], cell, *cells[column + 1 :]])

    def erase(self, column: int, start: int) -> None:
        """Empty a column from row `start` on."""
        for row in range(start, len(self)):
            self.put(row, column, "")
        kept = [row for row in range(len(self)) if filled(self.row(row))]
        self.rows = [self.rows[row] for row in kept]
        self.row_numbers = [self.row_numbers[row] for row in kept]
        self.erased.add(column)

    def add_header(self, row: int) -> None:
        """Head the columns of a table that begins in `row` with their letters."""
        used = {at for below in range(row, len(self)) for at in filled(self.row(below))}
        # The space does not break, since spaces may part the cells.
        titles = [f"column\u00a0{self.letter(at)}" * (at in used) for at in range(max(used) + 1)]
        self.rows.insert(row, self._packed(titles))
        self.row_numbers = [*self.row_numbers[: row + 1], *self.row_numbers[row:]]
        self.bare = False

    def cropped(self, numbers: range, columns: range) -> "Grid":
        """The cells in these rows and columns of the sheet."""
        first = max(columns.start, self.first_column)
        part = slice(first - self.first_column, max(columns.stop - self.first_column, 0))
        lines = {n: self.row(row)[part] for row, n in enumerate(self.row_numbers) if n in numbers}
        kept = [number for number, cells in lines.items() if filled(cells)]
        empty = {number for number in [*self.empty_rows, *lines] if number in numbers}
        return replace(
            self,
            rows=[self._packed(lines[number]) for number in kept],
            row_numbers=kept,
            empty_rows=sorted(empty.difference(kept)),
            first_column=first,
        )

    def head(self, most: int = MOST_TITLE_ROWS) -> range:
        """The rows in which the table may begin."""
        return range(self.top, min(len(self), most))

    def use(self, rows: range | int, columns: Iterable[int]) -> None:
        """Mark cells as part of the problem. `account` speaks of all the others."""
        rows = range(rows, rows + 1) if isinstance(rows, int) else rows
        if rows:
            self.used.append((rows, frozenset(columns)))

    def line(self, row: int) -> str:
        return f"row {self.row_numbers[row]}"

    def place(self, row: int, column: int | None = None) -> str:
        place = f"{self.source}, {self.line(row)}"
        return place if column is None else f"{place}, column {self.first_column + column + 1}"

    def letter(self, column: int) -> str:
        letters, rest = "", self.first_column + column + 1
        while rest > 0:
            rest, last = divmod(rest - 1, 26)
            letters = chr(ord("A") + last) + letters
        return letters

    def column_name(self, column: int, heading: Cell) -> str:
        """What a selection would call the column."""
        text = " ".join(heading.split()) if isinstance(heading, str) else ""
        is_plain = 0 < len(text) <= 40 and set(text).isdisjoint("=,'")
        return text if is_plain and text != f"column {self.letter(column)}" else self.letter(column)

    def reference(self, first: int, last: int | None = None, columns: range | None = None) -> str:
        """Rows and columns as a range such as B2:F9; by default as far as cells are used."""
        if last is None:
            last = max((rows[-1] for rows, _ in self.used), default=len(self) - 1)
        left, right = (self.letter(columns[at]) if columns else "" for at in (0, -1))
        return f"{left}{self.row_numbers[first]}:{right}{self.row_numbers[last]}"

    def example(self, stated: str) -> str:
        """How the user would state a range, or the roles of columns, for this table."""
        if self.address is not None:
            return self.address(stated)
        if "=" not in stated:
            return f"mqap.Selection(table, cells={stated!r})"
        roles: dict[str, list[str]] = {}
        for role, _, heading in (item.partition("=") for item in stated.split(",")):
            roles.setdefault(role, []).append(heading)
        columns = {role: names if names[1:] else names[0] for role, names in roles.items()}
        return f"mqap.Selection(table, columns={columns})"

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str, place: str | None = None) -> None:
        """For a reading that is likely, but that the user should hear of even without a summary."""
        warnings.warn(f"{place or self.source}: {text}", InputWarning, stacklevel=2)

    def require_rows(self, start: int = 0) -> None:
        if len(self) <= start:
            state = "has no rows below its header" if start else "is empty"
            raise ValueError(f"{self.source} {state}")

    def summary(self) -> str:
        details = f" ({'; '.join(self.notes)})" if self.notes else ""
        return f"{'Read' if self.used else 'Skipped'} {self.source}: {self.meaning}{details}"


def without_blank_rows(
    rows: Sequence[list[Cell]], first_number: int
) -> tuple[list[list[Cell]], list[int], list[int]]:
    """The rows that hold something, their numbers, and the numbers of the others."""
    kept, numbers, empty = [], [], []
    for number, cells in enumerate(rows, first_number):
        if all(map(is_blank, cells)):
            empty.append(number)
        else:
            kept.append(cells)
            numbers.append(number)
    return kept, numbers, empty
