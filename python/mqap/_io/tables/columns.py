"""Tables that have a heading over each column."""

import re
from collections.abc import Sequence

from mqap._io.numbers import quoted
from mqap._io.tables import headings
from mqap._io.tables.grid import MOST_TITLE_ROWS, Cell, Grid, check_size, counted, filled, is_blank
from mqap._io.tables.names import Names, Place, spelling
from mqap._io.tables.values import Values, check_unquoted_thousands, is_number, read_values

_NUMERIC_START = re.compile(r"\W*\d|(nan|inf|#.*|n/?a)$", re.IGNORECASE)


def find_header(grid: Grid, *wanted: frozenset[str]) -> int | None:
    """The first row that has a heading from each of `wanted`."""
    for row in range(0 if grid.bare else min(len(grid), MOST_TITLE_ROWS)):
        words = set(map(headings.word, set(grid.row(row)[:200])))
        if all(words & choices for choices in wanted):
            return row
    return None


class Columns:
    """The columns below a header. A reader takes those that it knows, and ignores the rest."""

    def __init__(self, grid: Grid, header: int) -> None:
        self.grid, self.start = grid, header + 1
        cells = [headings.restored(cell) for cell in grid.row(header)]
        self.titles = {column: spelling(cells[column]) for column in filled(cells)}
        self.left = list(self.titles)
        width = max(self.titles, default=0) + 1
        check_size(len(self.titles) - 2, "column", grid.place(header))
        self._check_widths(width)
        check_unquoted_thousands(grid, range(self.start, len(grid)), width)
        self.cells = grid.columns(self.start, width)
        for column in range(min(self.titles, default=0), width):
            if column not in self.titles:
                for at, cell in enumerate(self.cells[column]):
                    self._check_stray(self.start + at, column, cell)
        grid.skip_titles(header)

    def __len__(self) -> int:
        return len(self.grid) - self.start

    def _check_widths(self, width: int) -> None:
        grid = self.grid
        for row, found in enumerate(grid.widths(self.start), self.start):
            if found < width:
                raise ValueError(
                    f"{grid.place(row)}: {counted(found, 'cell')}, but the header has {width}"
                )
            if found > width:
                for column, cell in enumerate(grid.row(row)[width:], width):
                    self._check_stray(row, column, cell)

    def _check_stray(self, row: int, column: int, cell: Cell) -> None:
        if is_blank(cell):
            return
        if is_number(cell) or self.grid.comma_separated:
            hint = "; put quotes around a cell that holds a comma" * self.grid.comma_separated
            place = self.grid.place(row, column)
            raise ValueError(f"{place}: {quoted(spelling(cell))} has no heading above it{hint}")
        self.grid.note("ignored text that has no heading")

    def take(self, words: frozenset[str]) -> int | None:
        """The column with one of these headings."""
        found = [column for column in self.left if headings.word(self.titles[column]) in words]
        if len(found) > 1:
            first, second = (quoted(self.titles[column]) for column in found[:2])
            raise ValueError(
                f"{self.grid.place(self.start - 1)}: the headings {first} and {second} "
                "mean the same; keep one"
            )
        if not found:
            return None
        self.left.remove(found[0])
        return found[0]

    def require(self, words: frozenset[str]) -> int:
        column = self.take(words)
        if column is None:
            place = self.grid.place(self.start - 1)
            raise ValueError(f"{place}: a column is missing: {' or '.join(sorted(words))}")
        return column

    def take_values(self) -> list[int]:
        """Every column that is left, apart from serial numbers and words."""
        taken = []
        for column in self.left:
            title, cells = self.titles[column], self.cells[column]
            if headings.word(title) in headings.REMARK | headings.SERIAL:
                continue
            if any(map(_is_meant_as_number, cells)) or not any(map(_has_letters, cells)):
                taken.append(column)
            elif len(self.left) == 1:
                taken.append(column)  # Reading it names the cell at fault.
            else:
                self.grid.warn(f"the column {quoted(title)} holds no numbers, and is ignored")
        self.left = [column for column in self.left if column not in taken]
        self.ignore_rest()
        if not taken:
            raise ValueError(f"{self.grid.place(self.start - 1)}: there is no column of values")
        return taken

    def ignore_rest(self) -> None:
        for column in self.left:
            self.grid.note(f"ignored the column {quoted(self.titles[column])}")

    def place(self, column: int) -> Place:
        return lambda at: self.grid.place(self.start + at, column)

    def distinct(self, column: int, kind: str) -> Names:
        names = Names.distinct(kind, self.grid.source, self.cells[column], self.place(column))
        names.refuse_totals(self.grid.place(len(self.grid) - 1))
        return names

    def values(self, columns: Sequence[int]) -> Values:
        """A line for each of `columns`."""
        return read_values(
            self.grid,
            lambda line: self.cells[columns[line]],
            (len(columns), len(self)),
            lambda line, at: self.grid.place(self.start + at, columns[line]),
        )


def _is_meant_as_number(cell: Cell) -> bool:
    return bool(_NUMERIC_START.match(cell.strip())) if isinstance(cell, str) else is_number(cell)


def _has_letters(cell: Cell) -> bool:
    return any(map(str.isalnum, str(cell)))
