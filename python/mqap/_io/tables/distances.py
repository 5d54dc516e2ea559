"""Distances from a matrix, a list or coordinates."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._io.numbers import quoted
from mqap._io.tables import headings
from mqap._io.tables.columns import Columns, find_header
from mqap._io.tables.grid import Cell, Grid, check_size, counted, filled, is_blank
from mqap._io.tables.lists import PairList, find_list, read_list
from mqap._io.tables.matrix import Matrix, find_names, read_matrix
from mqap._io.tables.names import Names, key, spelling
from mqap._io.tables.values import Values, is_number

_OF_ROOMS = headings.STOREY | headings.AREA | headings.HOLDS | headings.CAPACITY
_UNITS = frozenset({"mm", "cm", "m", "km", "in", "ft", "feet", "yd", "mi"})


@dataclass
class Distances:
    """A matrix, or the points from which to compute one."""

    grid: Grid
    names: Names
    matrix: NDArray[Any] | None = None
    points: NDArray[Any] | None = None

    def measure(self, metric: str) -> NDArray[Any]:
        if self.points is None:
            assert self.matrix is not None
            return self.matrix
        check_size(len(self.points), "location", self.grid.source)
        total = np.zeros((len(self.points),) * 2)
        with np.errstate(over="ignore"):
            for axis in self.points.T.astype(np.float64):
                step = np.abs(axis[:, None] - axis)
                if metric == "chebyshev":
                    np.maximum(total, step, out=total)
                else:
                    total += step if metric == "manhattan" else step * step
        if not np.isfinite(total).all():
            raise ValueError(f"{self.grid.source}: the coordinates are too large")
        return np.sqrt(total) if metric == "euclidean" else total


def has_coordinates(grid: Grid) -> bool:
    return _header(grid) is not None


def _header(grid: Grid) -> int | None:
    """Positions along a line need the role x, since one heading says too little."""
    return grid.top if "x" in grid.roles.values() else find_header(grid, headings.X, headings.Y)


def read_distances(grid: Grid, objective: str | None = None) -> Distances:
    if (header := find_list(grid, guess=not has_coordinates(grid))) is not None:
        pairs = read_list(grid, header, "location", objective)
        check_size(len(pairs.names), "location", grid.source)
        grid.meaning = f"a list of distances between {counted(len(pairs.names), 'location')}"
        return Distances(grid, pairs.names, _from_list(pairs))
    if has_coordinates(grid) and (grid.roles or not _names_x_and_y(grid)):
        return read_coordinates(grid)
    matrix = read_matrix(grid, "location")
    for doubt in matrix.doubts:
        grid.warn(doubt)
    grid.meaning = f"a matrix of distances between {counted(len(matrix.names), 'location')}"
    return Distances(grid, matrix.names, _from_matrix(grid, matrix))


def _names_x_and_y(grid: Grid) -> bool:
    """Whether the headings x and y are two locations of a matrix."""
    row = find_header(grid, headings.X, headings.Y) or 0
    header = find_names(grid, row + 1)
    if header is not None:
        return len(grid) - header.row - 1 == len(header.cells) or len(header.cells) > 3
    return grid.extent(row) == len(grid) - row - 1 > 8


def read_coordinates(grid: Grid) -> Distances:
    grid.require_rows()
    header = _header(grid)
    if header is None:
        raise ValueError(
            f"{grid.source}: coordinates need the headings name, x, y and perhaps z, or roles, "
            f"as in {grid.example('name=A,x=B,y=C')}"
        )
    grid.require_rows(header + 1)
    check_size(len(grid) - header - 1, "location", grid.source, listed=True)
    columns = Columns(grid, header)
    axes = [columns.require(headings.X)]
    if (y := columns.take(headings.Y)) is not None:
        axes.append(y)
        if (z := columns.take(headings.Z)) is not None and filled(columns.cells[z]):
            axes.append(z)
    _doubt_units(grid, [columns.titles[axis] for axis in axes])
    named = _name_column(columns)
    if named is None:
        names = Names("location", grid.source, len(columns))
    else:
        names = columns.distinct(named, "location")
    grid.advice = " (number the storeys in a column Floor, and add a table of stairs)" * any(
        headings.STOREY.intersection(headings.tokens(columns.titles[at])) for at in columns.left
    )
    values = columns.values(axes)
    for row, axis in np.argwhere(~values.given.T)[:1].tolist():
        raise ValueError(
            f"{columns.place(axes[axis])(row)}: the {'xyz'[axis]} coordinate of "
            f"{quoted(names.labels[row])} is missing"
        )
    further = {grid.roles.get(at) or headings.word(columns.titles[at]) for at in columns.left}
    if further and further.isdisjoint(headings.STOREY):
        _warn_of_shared_points(grid, names, values.numbers.T)
    grid.meaning = f"{len(axes)}D coordinates of {counted(len(names), 'location')}"
    return Distances(grid, names, points=values.numbers.T)


def _doubt_units(grid: Grid, titles: list[str]) -> None:
    units = {key(unit) for title in titles for unit in re.findall(r"[(\[](\w{1,6})[)\]]$", title)}
    if len(units) > 1 and units <= _UNITS:
        grid.warn(f"{' and '.join(map(quoted, titles))} are read in one unit; convert them")


def _name_column(columns: Columns) -> int | None:
    stated = [headings.NAME] * ("name" in columns.grid.roles.values())
    for words in (*stated, frozenset({"location"}), headings.NAME, headings.LOCATION):
        if (column := columns.take(words)) is not None:
            return column
    left = [columns.cells[column] for column in columns.left]
    for column in range(min(columns.titles)):  # A frame's index has no heading.
        cells = list(map(spelling, columns.cells[column]))
        counts_rows = any(cells == [str(at + s) for at in range(len(cells))] for s in (0, 1))
        if any(cells) and not (counts_rows and any(map(_holds_words, left))):
            columns.use(column, "name")
            columns.grid.note(f"names from the column {columns.grid.letter(column)}")
            return column
    others = [c for c in columns.left if headings.word(columns.titles[c]) not in headings.REMARK]
    others = [at for at in others if not _describes_rooms(columns, at)]
    if not others:
        return None
    distinct = (at for at in others if len(set(columns.cells[at])) == len(columns))
    column = next(distinct, others[0])
    columns.use(column, "name")
    if not _holds_words(columns.cells[column]) and not _is_name(columns.titles[column]):
        name = columns.name(column)
        columns.grid.warn(
            f"the column {quoted(columns.titles[column])} is read as the locations' names; "
            f"to confirm this, give {columns.grid.example(f'name={name}')}"
        )
    return column


def _describes_rooms(columns: Columns, column: int) -> bool:
    words = {columns.grid.roles.get(column), headings.word(columns.titles[column])}
    return not words.isdisjoint(_OF_ROOMS) and any(map(is_number, columns.cells[column]))


def _is_name(title: str) -> bool:
    words = headings.LIKE["location"] | headings.SERIAL | headings.CODE | headings.NAME
    return not words.isdisjoint(headings.tokens(title))


def _holds_words(cells: Sequence[Cell]) -> bool:
    return not any(is_number(cell) or is_blank(cell) for cell in cells)


def _warn_of_shared_points(grid: Grid, names: Names, points: NDArray[Any]) -> None:
    first_at: dict[tuple[float, ...], str] = {}
    for name, point in zip(names.labels, points.tolist(), strict=True):
        if (other := first_at.setdefault(tuple(point), name)) != name:
            grid.warn(f"{quoted(other)} and {quoted(name)} are at one point; give storeys as z")
            return


def _from_matrix(grid: Grid, matrix: Matrix) -> NDArray[Any]:
    numbers, size = matrix.values.numbers, len(matrix.names)
    missing = ~matrix.values.given & ~np.eye(size, dtype=np.bool_)
    if not missing.any():
        if size > 2 and np.triu(numbers, 1).any() != np.tril(numbers, -1).any():
            grid.warn("one triangle is all zeros, and is read so; empty it to have it mirrored")
        return numbers
    if (missing != missing.T).sum() == size * (size - 1):
        grid.note("one triangle is filled, and is mirrored")
        return np.where(missing, numbers.T, numbers)
    # Name a cell that is missing from the shape which the table is nearest to.
    faults = missing
    for order in (np.arange(size), np.argsort(matrix.top_order)):
        for empty in (order[:, None] > order, order[:, None] < order):
            if missing[empty].all() and (missing & ~empty).sum() < faults.sum():
                faults = missing & ~empty
    i, j = divmod(int(faults.argmax()), size)
    raise ValueError(_missing(matrix.place(i, j), matrix.names, i, j))


def _missing(place: str, names: Names, i: int, j: int) -> str:
    if names.named:
        cell = f"from {quoted(names.labels[i])} to {quoted(names.labels[j])}"
    else:
        cell = f"in row {i + 1}, column {j + 1} of the matrix"
    return f"{place}: the distance {cell} is missing; give all of them, or each pair one way only"


def _from_list(pairs: PairList) -> NDArray[Any]:
    grid, size = pairs.columns.grid, len(pairs.names)
    if len(pairs.titles) > 1:
        raise ValueError(
            f"{grid.source}: a list of distances needs one column of values, but has "
            f"{', '.join(map(quoted, pairs.titles))}; "
            f"name one, as in {grid.example('value=HEADING')}"
        )
    rows = np.flatnonzero(pairs.values.given[0])
    at, listed = (pairs.starts[rows], pairs.ends[rows]), pairs.values.numbers[0, rows]
    values = Values(np.zeros((size, size), listed.dtype), np.eye(size, dtype=np.bool_))
    values.numbers[at], values.given[at] = listed, True
    for row in rows[values.numbers[at] != listed][:1].tolist():
        place = grid.place(pairs.columns.start + row)
        raise ValueError(f"{place}: this pair is listed again with another distance")
    if values.given.all():
        return values.numbers
    missing = ~values.given & ~values.given.T
    if not missing.any() and (values.given & values.given.T).sum() == size:
        grid.note("each pair is listed one way, and is mirrored")
        return np.where(values.given, values.numbers, values.numbers.T)
    i, j = divmod(int((missing if missing.any() else ~values.given).argmax()), size)
    raise ValueError(_missing(grid.source, pairs.names, i, j))
