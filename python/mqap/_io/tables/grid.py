"""A table's cells before they mean anything, whether from text, a sheet or a frame."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from mqap import _core

Cell = Any  # Text, a number, or what else a sheet or frame holds. An empty cell is "".

MOST_TITLE_ROWS = 50


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def filled(cells: Sequence[Cell]) -> list[int]:
    return [at for at, cell in enumerate(cells) if not isinstance(cell, str) or cell.strip()]


def counted(count: int, noun: str) -> str:
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{count} {noun if count == 1 else plural}"


def check_size(count: int, noun: str, place: str) -> None:
    limit = _core.MAX_OBJECTIVES if noun == "objective" else _core.MAX_LOCATIONS
    if count > limit:
        kind = "objectives" if noun == "objective" else "locations"
        raise ValueError(f"{place}: {counted(count, noun)}, but the limit is {limit} {kind}")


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
    meaning: str = "not used"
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

    def columns(self, start: int, width: int) -> list[Sequence[Cell]]:
        """The first `width` columns from row `start` on; no row may be narrower."""
        rows = [self.row(row) for row in range(start, len(self))]
        return [[cells[column] for cells in rows] for column in range(width)]

    def widths(self, start: int) -> list[int]:
        return list(map(len, self.rows[start:]))

    def place(self, row: int, column: int | None = None) -> str:
        place = f"{self.source}, row {self.row_numbers[row]}"
        return place if column is None else f"{place}, column {column + 1}"

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        """For a reading that is likely, but that the user should hear of even without a summary."""
        warnings.warn(f"{self.source}: {text}", stacklevel=2)

    def skip_titles(self, count: int) -> None:
        if count:
            self.note(f"skipped {counted(count, 'row')} above the table")

    def require_rows(self, start: int = 0) -> None:
        if len(self) <= start:
            state = "has no rows below its header" if start else "is empty"
            raise ValueError(f"{self.source} {state}")

    def summary(self) -> str:
        details = f" ({'; '.join(self.notes)})" if self.notes else ""
        return f"Read {self.source}: {self.meaning}{details}"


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
