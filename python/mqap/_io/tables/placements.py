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
from mqap._io.tables.flows import Entries, check_order, full, placed, summed
from mqap._io.tables.grid import MOST_IN_MATRIX, Cell, Grid, check_size, counted, filled, is_blank
from mqap._io.tables.lists import listed_values
from mqap._io.tables.matrix import Header, first_values
from mqap._io.tables.names import Names, Place, key, listed, spelling
from mqap._io.tables.regions import take_size_line
from mqap._io.tables.totals import check_totals, is_total
from mqap._io.tables.values import is_dash, is_number
from mqap._model.problem import Problem
from mqap._model.problem_input import NOWHERE

_YES = frozenset({"1", "x", "y", "yes", "true", "✓", "✔"})
_NO = frozenset({"0", "", "n", "no", "false"})
_FREE = "so those costs are 0"
_FORBIDDEN = frozenset({"forbidden"})
_PLAIN_WORDS = frozenset().union(
    headings.LIKE["facility"], headings.LIKE["location"], headings.PERMISSION, ["names"]
)
_Indices = NDArray[np.intp]


@dataclass
class Placements:
    """Reads tables whose names are those of known facilities and locations."""

    facilities: Names
    locations: Names
    holds: NDArray[np.int64] | None = None

    @classmethod
    def of_problem(cls, problem: Problem) -> "Placements":
        origin = problem.name or "the problem"
        return cls(
            Names.of_problem("facility", origin, problem.facility_names, problem.n_facilities),
            Names.of_problem("location", origin, problem.location_names, problem.n_locations),
            problem.holds,
        )

    @property
    def _shape(self) -> tuple[int, int]:
        return len(self.facilities), len(self.locations)

    def is_name(self, cell: Cell) -> bool:
        return cell in self.facilities or cell in self.locations

    def lists_facilities(self, grid: Grid) -> bool:
        """Whether several rows name a facility, under other headings than our own files have."""
        lines = [grid.row(row)[:20] for row in grid.head()]
        naming = sum(any(not is_number(c) and c in self.facilities for c in line) for line in lines)
        return naming > 1 and not (lines and list(map(key, lines[0])) == ["facility", "location"])

    def allowed(self, grid: Grid) -> dict[str, Any]:
        """The argument `allowed`. Where a mask would be too large, it is `pinned`."""
        grid.permits = not grid.roles
        if len(self.locations) > MOST_IN_MATRIX:
            try:
                return {"pinned": self.layout(grid, "fixed")}
            except ValueError as error:
                raise ValueError(
                    f"{error} (above {MOST_IN_MATRIX} locations, a facility can be pinned to one, "
                    "but not limited to several)"
                ) from None
        mask, what = np.ones(self._shape, np.bool_), "allowed"
        if self._is_matrix(grid):
            marks, named = self._matrix(grid, flags=True)
            mask[named] = full(marks)[named] != 0
        elif "forbidden" in grid.roles.values():
            named, locations, _ = self._pairs(grid, _FORBIDDEN)
            mask[named, locations], what = False, "forbidden"
        else:
            named, locations, _ = self._pairs(grid)
            mask[named] = False
            mask[named, locations] = True
        grid.meaning = f"the {what} locations of {counted(len(set(named.tolist())), 'facility')}"
        return {"allowed": mask}

    def forbidden(self, grid: Grid) -> NDArray[np.bool_]:
        """Where each facility may not go."""
        check_size(len(self.locations), "location", grid.source)
        barred = np.zeros(self._shape, np.bool_)
        if self._is_matrix(grid):
            barred = full(self._matrix(grid, flags=True, bars=True)[0]) != 0
        else:
            facilities, locations, _ = self._pairs(grid, headings.LOCATION | _FORBIDDEN)
            barred[facilities, locations] = True
        named = np.flatnonzero(barred.any(axis=1)).tolist()
        for at in named:
            rooms = [self.locations.labels[room] for room in np.flatnonzero(barred[at])]
            grid.note(f"{quoted(self.facilities.labels[at])} not in {listed(rooms)}")
        grid.meaning = f"the forbidden locations of {counted(len(named), 'facility')}"
        return barred

    def current(self, grid: Grid, *, whole: bool) -> dict[int, int]:
        """Today's layout. Unless it must be `whole`, a facility without a location is new."""
        places = self.layout(grid, "current", takes_new=not whole)
        unlisted = self.facilities.others(np.array(list(places), np.intp))
        if unlisted and (whole or not places):
            raise ValueError(f"{grid.source} gives no location for {quoted(unlisted[0])}")
        if unlisted:
            grid.warn(
                f"it gives no location for {listed(unlisted)}, which is read as new; "
                "to confirm this, list it with an empty cell, or with the word new"
            )
        places = {at: places.get(at, NOWHERE) for at in range(len(self.facilities))}
        if new := [self.facilities.labels[at] for at, room in places.items() if room == NOWHERE]:
            grid.note(f"new: {listed(new)}")
        return places

    def pinned(self, grid: Grid) -> dict[int, int]:
        grid.permits = not grid.roles
        return self.layout(grid, "fixed")

    def layout(self, grid: Grid, what: str, *, takes_new: bool = False) -> dict[int, int]:
        """Facility -> location, for those that are listed."""
        facilities, locations, rows = self._pairs(grid, takes_new=takes_new)
        places: dict[int, int] = {}
        occupants: dict[int, dict[str, None]] = {}
        for facility, location, row in zip(
            facilities.tolist(), locations.tolist(), rows, strict=True
        ):
            name = quoted(self.facilities.labels[facility])
            if places.setdefault(facility, location) != location:
                raise ValueError(f"{grid.place(row)}: {name} is given a second location")
            inside = occupants.setdefault(location, {})
            inside[name] = None
            holds = 1 if self.holds is None else self.holds[location]
            if location != NOWHERE and len(inside) > holds:
                every = "all" if holds > 1 else "both"
                raise ValueError(
                    f"{grid.place(row)}: {' and '.join(inside)} are {every} "
                    f"at {quoted(self.locations.labels[location])}, which holds {holds}"
                )
        count = sum(location != NOWHERE for location in places.values())
        grid.meaning = f"the {what} locations of {counted(count, 'facility')}"
        return places

    def linear(self, grid: Grid, only: str | None) -> list[tuple[str | None, Entries]]:
        """Each column's heading and costs, or a matrix. What is not given costs nothing."""
        grid.require_rows()
        header = self._list_header(grid)
        if header is None and self._matrix_header(grid) is None:
            header = self._guess_list(grid)
        if header is None:
            grid.meaning = "a matrix of linear costs"
            return [(None, self._matrix(grid, flags=False)[0])]
        columns = Columns(grid, header)
        ends = self._ends(columns, headings.LOCATION)
        taken = columns.take_values(only)
        grid.require_rows(columns.start)
        values = listed_values(columns, ends, taken)
        at = self._indices(columns, ends)
        height, width = (len(np.unique(each)) for each in at)
        # Perhaps without the cost of staying, it has every pair of those that it names.
        if len(columns) >= height * (width - (width > 2)) and min(height, width) > 1:
            _doubt_lacking(grid, self.locations, at[1], _FREE, "rows")
        grid.meaning = f"a list of {counted(len(columns), 'linear cost')}"
        return [
            (columns.titles[column], summed(self._shape, at, numbers, grid.source))
            for column, numbers in zip(taken, values.numbers, strict=True)
        ]

    def _list_header(self, grid: Grid) -> int | None:
        if grid.roles.keys() and {*grid.roles.values()} != {"value"}:
            return grid.top
        row = find_header(grid, headings.FACILITY | headings.NAME, headings.LOCATION)
        if row is None:
            return None
        cells = grid.row(row)
        names_both = any(c in self.facilities for c in cells) and any(
            c in self.locations for c in cells
        )
        return None if names_both else row

    def _guess_list(self, grid: Grid) -> int | None:
        """Under any headings or none, a column of facilities and one of locations make a list."""
        both = {"facility": self.facilities, "location": self.locations}
        if grid.bare or not (self.facilities.named and self.locations.named):
            return None
        for row in grid.head():
            cells = grid.row(row)[:200]
            if not all(any(cell in names for cell in cells) for names in both.values()):
                continue
            lines = list(map(grid.row, range(row, min(len(grid), row + 100))))
            roles = {}
            for role, names in both.items():
                known = [
                    sum(at < len(line) and line[at] in names for line in lines)
                    for at in range(len(cells))
                ]
                if known.count(max(known)) > 1 or 2 * max(known) <= len(lines):
                    return None
                roles[known.index(max(known))] = role
            above = grid.row(row - 1) if row > grid.top else []
            if any(self.is_name(cell) and not is_number(cell) for cell in above):
                return None  # A first row with a faulty name.
            is_headed = roles.keys() <= set(filled(above))
            if len(roles) < 2 or (not is_headed and all(is_number(cells[at]) for at in roles)):
                return None
            grid.top, grid.roles = row - is_headed, {**grid.roles, **roles}
            if not is_headed:
                grid.add_header(row)
            return grid.top
        return None

    def _ends(self, columns: Columns, places: frozenset[str]) -> list[int]:
        facility = columns.take(headings.FACILITY)
        return [
            columns.require(headings.NAME | {"facility"}) if facility is None else facility,
            columns.require(places),
        ]

    def _indices(
        self, columns: Columns, ends: list[int], takes_new: bool = False
    ) -> list[_Indices]:
        facilities, rooms = ((columns.cells[at], columns.place(at)) for at in ends)
        return [self.facilities.indices(*facilities), self._rooms(*rooms, takes_new)]

    def _rooms(self, cells: Sequence[Cell], place: Place, takes_new: bool) -> _Indices:
        if not takes_new:
            return self.locations.indices(cells, place)
        there = [at for at, cell in enumerate(cells) if cell in self.locations or not _is_new(cell)]
        rooms = np.full(len(cells), NOWHERE, np.intp)
        rooms[there] = self.locations.indices(
            [cells[at] for at in there], lambda at: place(there[at])
        )
        return rooms

    def _pairs(
        self, grid: Grid, places: frozenset[str] = headings.LOCATION, *, takes_new: bool = False
    ) -> tuple[_Indices, _Indices, Sequence[int]]:
        """The facility, the location and the row of each pair."""
        grid.require_rows()
        header = self._list_header(grid)
        if header is None and not self._are_bare_pairs(grid):
            header = self._guess_list(grid)
        if header is None:
            return self._bare_pairs(grid, takes_new)
        columns = Columns(grid, header)
        ends = self._ends(columns, places)
        facilities, locations = self._indices(columns, ends, takes_new)
        for column in ends:
            _check_heading(grid, columns.titles[column], [columns.name(end) for end in ends])
        for column in columns.left:
            cells = [cell for cell in columns.cells[column] if not is_blank(cell)]
            telling = (key(cell) in _YES | _NO or cell in self.locations for cell in cells)
            aside = headings.word(columns.titles[column]) in headings.REMARK | headings.SERIAL
            if cells and all(telling) and not aside:
                raise ValueError(
                    f"{grid.source}: the column {quoted(columns.titles[column])} would be ignored; "
                    "list just the pairs that hold, one facility and one location a row, or give "
                    + grid.example(f"ignore={columns.name(column)}")
                )
        return facilities, locations, range(columns.start, columns.end)

    def _bare_rows(self, grid: Grid) -> range:
        """Rows above the first known name are titles."""
        head = grid.head(1) if grid.bare else grid.head()
        known = (row for row in head if any(map(self.is_name, grid.row(row)[:200])))
        return without_footnotes(grid, next(known, grid.top), self.facilities)

    def _are_bare_pairs(self, grid: Grid) -> bool:
        cells = grid.row(self._bare_rows(grid)[0])
        return len(filled(cells)) == 2 and cells[filled(cells)[0]] in self.facilities

    def _bare_pairs(self, grid: Grid, takes_new: bool) -> tuple[_Indices, _Indices, Sequence[int]]:
        """A facility and then a location in each row, under other headings or none."""
        rows = self._bare_rows(grid)
        pairs = [[cell for cell in grid.row(row) if not is_blank(cell)] for row in rows]
        for row, pair in zip(rows, pairs, strict=True):
            if len(pair) != 2:
                raise ValueError(
                    f"{grid.place(row)}: expected a facility and a location, "
                    f"but found {counted(len(pair), 'cell')}; give the roles of the columns, "
                    f"as in {grid.example('facility=A,location=B')}"
                )
        firsts, rooms = zip(*pairs, strict=True)
        facilities = self.facilities.indices(firsts, lambda at: grid.place(rows[at]))
        locations = self._rooms(rooms, lambda at: grid.place(rows[at]), takes_new)
        grid.use(rows, range(max(grid.widths(rows[0]))))
        ends = filled(grid.row(rows[0]))
        if rows[0] > grid.top and ends[1] in filled(grid.row(rows[0] - 1)):
            titles = [headings.restored(grid.cell(rows[0] - 1, end)) for end in ends]
            grid.use(rows[0] - 1, ends)
            grid.note(f"facility: {spelling(titles[0])!r}; location: {spelling(titles[1])!r}")
            names = list(map(grid.column_name, ends, titles))
            for title in reversed(titles):
                _check_heading(grid, spelling(title), names)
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
        for row in () if grid.bare else grid.head():
            header = Header.at(grid, row) if row + 1 < len(grid) else None
            if header is None or is_number(header.corner) or header.corner in self.facilities:
                return None
            first = grid.cell(row + 1, header.side)
            if header.corner in self.locations and first in self.locations:
                return None
            cells = [cell for cell in header.cells if not is_total(cell)]
            for top, side in ((self.locations, self.facilities), (self.facilities, self.locations)):
                known = sum(cell in top for cell in cells)
                if 2 * known > len(cells) and (first in side or first not in top):
                    return header, top is self.facilities
        return None

    def _matrix(self, grid: Grid, *, flags: bool, bars: bool = False) -> tuple[Entries, _Indices]:
        """A (k, n) matrix, and the facilities that the table lists."""
        found = self._matrix_header(grid)
        if found is None:
            take_size_line(grid)
            numbers = self._unnamed_matrix(_as_digits(grid, grid.top, None) if flags else grid)
            return numbers, np.arange(len(numbers))
        header, turned = found
        top, side = (self.facilities, self.locations)[:: 1 if turned else -1]
        rows = without_footnotes(grid, header.row + 1, side)
        labels = [grid.cell(row, header.side) for row in rows], header.cells
        sums = [
            [_is_sums(cell, names) for cell in cells]
            for cells, names in zip(labels, (side, top), strict=True)
        ]
        down = _once_each(side, labels[0], [grid.place(row, header.side) for row in rows], sums[0])
        across = _once_each(
            top, labels[1], [grid.place(header.row, c) for c in header.columns], sums[1]
        )
        header.use(grid, rows)
        if headings.negates(header.corner):
            _check_heading(grid, header.corner, None)
        cells = _as_digits(grid, rows[0], header.side) if flags else grid
        numbers = read_block(cells, rows, header.columns, header.side).numbers
        kept = [[at for at, is_sums in enumerate(each) if not is_sums] for each in sums]
        if any(map(any, sums)):
            check_totals(
                grid, labels, numbers, kept, lambda i, j: grid.place(rows[i], header.columns[j])
            )
            numbers = numbers[np.ix_(*kept)]
        at = (across, down) if turned else (down, across)
        nouns = ("a column", "a row") if turned else ("a row", "a column")
        if flags and not bars:
            _doubt_lacking(grid, self.locations, at[1], "so none of these may go there", nouns[1])
        elif not flags:
            _doubt_lacking(grid, self.locations, at[1], _FREE, nouns[1])
            _doubt_lacking(grid, self.facilities, at[0], _FREE, nouns[0])
        return placed(self._shape, at, numbers.T if turned else numbers), at[0]

    def _unnamed_matrix(self, grid: Grid) -> NDArray[Any]:
        start = 0 if grid.bare else first_values(grid)
        cells = grid.row(start)
        if not grid.bare and cells[filled(cells)[0]] in self.facilities and self.facilities.named:
            raise ValueError(
                f"{grid.place(start)}: expected the headings facility and location, or the "
                "locations' names along the top, or roles, "
                f"as in {grid.example('facility=A,location=B')}"
            )
        values, used = read_span(grid, without_footnotes(grid, start), None)
        if values.given.shape != self._shape:
            values = values[:, used]
        for count, names in zip(values.given.shape, (self.facilities, self.locations), strict=True):
            check_order(Names(names.kind, grid.source, count), names)
        grid.note("no names")
        return values.numbers


def _check_heading(grid: Grid, title: str, ends: list[str] | None) -> None:
    """A heading that is not understood may say the opposite of what the table is read as."""
    if not grid.permits or headings.is_placeholder(title):
        return
    fact = f"the heading {quoted(title)} stands over the places where facilities may go"
    remedy = "mark only such places, under another heading"
    if ends is not None:
        allowed, forbidden = (
            f"facility={ends[0]},{role}={ends[1]}" for role in ("location", "forbidden")
        )
        remedy = f"give {grid.example(allowed)} if it means that, or else {grid.example(forbidden)}"
    if ends is not None and headings.negates(headings.word(title)):
        raise ValueError(f"{grid.source}: {fact}; {remedy}")
    if not _PLAIN_WORDS.issuperset(headings.tokens(title)):
        grid.warn(f"{fact}; {remedy}")


def _doubt_lacking(grid: Grid, names: Names, given: _Indices, effect: str, line: str) -> None:
    if lacking := names.others(given):
        kind = counted(len(lacking), names.kind).split()[1]
        grid.warn(
            f"it lacks the {kind} {listed(lacking)}, {effect}; "
            f"add {line} for each, with 0 if that is meant"
        )


def _is_new(cell: Cell) -> bool:
    return is_dash(cell) or key(cell) in ("", "new", "(new)", "none")


def _is_sums(cell: Cell, names: Names) -> bool:
    return is_total(cell, headings.TOTAL | headings.MARGIN) and cell not in names


def _once_each(names: Names, cells: list[Cell], places: list[str], sums: list[bool]) -> _Indices:
    kept = [at for at, is_sums in enumerate(sums) if not is_sums] or [0]
    cells, places = [cells[at] for at in kept], [places[at] for at in kept]
    Names.distinct(names.kind, places[0], cells, places.__getitem__)
    return names.indices(cells, places.__getitem__)


def _as_digits(grid: Grid, start: int, side: int | None) -> Grid:
    """The grid with 1 for each yes and 0 for each no."""
    rows = [list(grid.row(row)) for row in range(len(grid))]
    for row in without_footnotes(grid, start):
        for column in filled(cells := rows[row]):
            word = "" if is_dash(cells[column]) else key(cells[column])
            if column != side and word not in _YES | _NO:
                raise ValueError(
                    f"{grid.place(row, column)}: {quoted(word)} is not 1, 0, x or empty"
                )
            if column != side:
                cells[column] = int(word in _YES)
    shared = {name: getattr(grid, name) for name in ("bare", "top", "used", "notes")}
    return Grid(grid.source, rows, grid.row_numbers, **shared)
