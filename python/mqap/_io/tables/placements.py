"""Tables of facilities against locations: what is allowed, what it costs, and today's layout."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._io.numbers import quoted
from mqap._io.tables import headings
from mqap._io.tables.blocks import read_block, read_span, without_footnotes
from mqap._io.tables.columns import Columns, find_header
from mqap._io.tables.flows import check_order
from mqap._io.tables.grid import MOST_TITLE_ROWS, Cell, Grid, counted, filled, is_blank
from mqap._io.tables.lists import summed, value_columns
from mqap._io.tables.matrix import Header, first_values
from mqap._io.tables.names import Names, key
from mqap._io.tables.values import is_dash, is_number

_YES = frozenset({"1", "x", "y", "yes", "true", "✓", "✔"})
_NO = frozenset({"0", "", "n", "no", "false"})
_Indices = NDArray[np.intp]


@dataclass
class Placements:
    """Reads tables whose names are those of known facilities and locations."""

    facilities: Names
    locations: Names

    @property
    def _shape(self) -> tuple[int, int]:
        return len(self.facilities), len(self.locations)

    def allowed(self, grid: Grid) -> NDArray[np.bool_]:
        """A facility that the table does not list may go anywhere."""
        mask = np.ones(self._shape, np.bool_)
        if self._is_matrix(grid):
            marks, listed = self._matrix(grid, flags=True)
            mask[listed] = marks[listed] != 0
        else:
            listed, locations, _ = self._pairs(grid)
            mask[listed] = False
            mask[listed, locations] = True
        grid.meaning = f"the allowed locations of {counted(len(set(listed.tolist())), 'facility')}"
        return mask

    def layout(self, grid: Grid, what: str, *, whole: bool) -> dict[int, int]:
        """Facility -> location, for every facility if `whole`."""
        facilities, locations, rows = self._pairs(grid)
        placed: dict[int, int] = {}
        occupants: dict[int, int] = {}
        for facility, location, row in zip(
            facilities.tolist(), locations.tolist(), rows, strict=True
        ):
            name = quoted(self.facilities.labels[facility])
            if placed.setdefault(facility, location) != location:
                raise ValueError(f"{grid.place(row)}: {name} is given a second location")
            if (other := occupants.setdefault(location, facility)) != facility:
                raise ValueError(
                    f"{grid.place(row)}: {quoted(self.facilities.labels[other])} and {name} "
                    f"are both at {quoted(self.locations.labels[location])}"
                )
        for facility, label in enumerate(self.facilities.labels if whole else ()):
            if facility not in placed:
                raise ValueError(f"{grid.source} gives no location for {quoted(label)}")
        grid.meaning = f"the {what} locations of {counted(len(placed), 'facility')}"
        return placed

    def linear(self, grid: Grid, only: str | None) -> list[tuple[str | None, NDArray[Any]]]:
        """Each column's heading and costs, or a matrix. What is not given costs nothing."""
        grid.require_rows()
        header = self._list_header(grid)
        if header is None:
            grid.meaning = "a matrix of linear costs"
            return [(None, self._matrix(grid, flags=False)[0])]
        columns = Columns(grid, header)
        at = self._ends(columns)
        taken = value_columns(columns, only)
        grid.require_rows(columns.start)
        grid.meaning = f"a list of {counted(len(columns), 'linear cost')}"
        return [
            (columns.titles[column], summed(self._shape, at, numbers, grid.source))
            for column, numbers in zip(taken, columns.values(taken).numbers, strict=True)
        ]

    def _list_header(self, grid: Grid) -> int | None:
        row = find_header(grid, headings.FACILITY | headings.NAME, headings.LOCATION)
        if row is None:
            return None
        cells = grid.row(row)
        names_both = any(c in self.facilities for c in cells) and any(
            c in self.locations for c in cells
        )
        return None if names_both else row

    def _ends(self, columns: Columns) -> tuple[_Indices, _Indices]:
        facility = columns.take(headings.FACILITY)
        facility = columns.require(headings.NAME) if facility is None else facility
        location = columns.require(headings.LOCATION)
        return (
            self.facilities.indices(columns.cells[facility], columns.place(facility)),
            self.locations.indices(columns.cells[location], columns.place(location)),
        )

    def _pairs(self, grid: Grid) -> tuple[_Indices, _Indices, Sequence[int]]:
        """The facility, the location and the row of each pair."""
        grid.require_rows()
        header = self._list_header(grid)
        if header is None:
            return self._bare_pairs(grid)
        columns = Columns(grid, header)
        facilities, locations = self._ends(columns)
        for column in columns.left:
            cells = [cell for cell in columns.cells[column] if not is_blank(cell)]
            telling = (key(cell) in _YES | _NO or cell in self.locations for cell in cells)
            aside = headings.word(columns.titles[column]) in headings.REMARK | headings.SERIAL
            if cells and all(telling) and not aside:
                raise ValueError(
                    f"{grid.source}: the column {quoted(columns.titles[column])} would be ignored; "
                    "list just the pairs that hold, one facility and one location a row"
                )
        columns.ignore_rest()
        return facilities, locations, range(columns.start, len(grid))

    def _bare_pairs(self, grid: Grid) -> tuple[_Indices, _Indices, Sequence[int]]:
        """Two columns under other headings, or none. Rows above the first known name are titles."""
        head = range(1 if grid.bare else min(len(grid), MOST_TITLE_ROWS))
        known = (
            row
            for row in head
            if any(cell in self.facilities or cell in self.locations for cell in grid.row(row))
        )
        rows = range(next(known, 0), len(grid))
        grid.skip_titles(rows[0])
        pairs = [[cell for cell in grid.row(row) if not is_blank(cell)] for row in rows]
        for row, pair in zip(rows, pairs, strict=True):
            if len(pair) != 2:
                raise ValueError(
                    f"{grid.place(row)}: expected a facility and a location, "
                    f"but found {counted(len(pair), 'cell')}"
                )
        facilities, locations = (
            names.indices([pair[at] for pair in pairs], lambda index: grid.place(rows[index]))
            for at, names in enumerate((self.facilities, self.locations))
        )
        return facilities, locations, rows

    def _is_matrix(self, grid: Grid) -> bool:
        if not len(grid) or self._list_header(grid) is not None:
            return False
        last = grid.row(len(grid) - 1)
        flags = all(key(cell) in _YES | _NO for cell in last)
        unnamed = flags and (len(filled(last)) > 2 or isinstance(last[0], bool))
        return unnamed or self._matrix_header(grid) is not None

    def _matrix_header(self, grid: Grid) -> tuple[Header, bool] | None:
        """The row of names, and whether they are the facilities', not the locations'."""
        for row in range(0 if grid.bare else min(len(grid) - 1, MOST_TITLE_ROWS)):
            header = Header.at(grid, row)
            if is_number(header.corner) or header.corner in self.facilities:
                return None
            first = grid.cell(row + 1, header.side)
            for top, side in ((self.locations, self.facilities), (self.facilities, self.locations)):
                known = sum(cell in top for cell in header.cells)
                if 2 * known > len(header.cells) and (first in side or first not in top):
                    return header, top is self.facilities
        return None

    def _matrix(self, grid: Grid, *, flags: bool) -> tuple[NDArray[Any], _Indices]:
        """A (k, n) matrix, and the facilities that the table lists."""
        found = self._matrix_header(grid)
        if found is None:
            numbers = self._unnamed_matrix(_as_digits(grid, 0, None) if flags else grid)
            return numbers, np.arange(len(numbers))
        header, turned = found
        top, side = (self.facilities, self.locations)[:: 1 if turned else -1]
        rows = without_footnotes(grid, header.row + 1, side)
        down = _once_each(
            side,
            [grid.cell(row, header.side) for row in rows],
            [grid.place(row, header.side) for row in rows],
        )
        across = _once_each(top, header.cells, [grid.place(header.row, c) for c in header.columns])
        grid.skip_titles(header.row)
        cells = _as_digits(grid, rows[0], header.side) if flags else grid
        numbers = read_block(cells, rows, header.columns, header.side).numbers
        matrix = np.zeros((len(side), len(top)), numbers.dtype)
        matrix[np.ix_(down, across)] = numbers
        return (matrix.T, across) if turned else (matrix, down)

    def _unnamed_matrix(self, grid: Grid) -> NDArray[Any]:
        start = 0 if grid.bare else first_values(grid)
        cells = grid.row(start)
        if not grid.bare and cells[filled(cells)[0]] in self.facilities and self.facilities.named:
            raise ValueError(
                f"{grid.place(start)}: expected the headings facility and location, "
                "or the locations' names along the top"
            )
        values, used = read_span(grid, without_footnotes(grid, start), None)
        if values.given.shape != self._shape:
            values = values[:, used]
        for count, names in zip(values.given.shape, (self.facilities, self.locations), strict=True):
            check_order(Names(names.kind, grid.source, count), names)
        grid.skip_titles(start)
        grid.note("no names")
        return values.numbers


def _once_each(names: Names, cells: list[Cell], places: list[str]) -> _Indices:
    Names.distinct(names.kind, places[0], cells, places.__getitem__)
    return names.indices(cells, places.__getitem__)


def _as_digits(grid: Grid, start: int, side: int | None) -> Grid:
    """The grid with 1 for each yes and 0 for each no."""
    rows = [list(grid.row(row)) for row in range(len(grid))]
    for row, cells in enumerate(rows[start:], start):
        for column in filled(cells):
            word = "" if is_dash(cells[column]) else key(cells[column])
            if column != side and word not in _YES | _NO:
                raise ValueError(
                    f"{grid.place(row, column)}: {quoted(word)} is not 1, 0, x or empty"
                )
            if column != side:
                cells[column] = int(word in _YES)
    return Grid(grid.source, rows, grid.row_numbers, bare=grid.bare, notes=grid.notes)
