"""Distances from a matrix, a list or coordinates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._io.numbers import quoted
from mqap._io.tables import headings
from mqap._io.tables.columns import Columns, find_header
from mqap._io.tables.grid import Cell, Grid, check_size, counted, is_blank
from mqap._io.tables.lists import PairList, read_list
from mqap._io.tables.matrix import Matrix, find_names, read_matrix
from mqap._io.tables.names import Names, spelling
from mqap._io.tables.values import Values, is_number

METRICS = ("euclidean", "manhattan")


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
        self.grid.note(f"{metric.capitalize()} distances")
        total = np.zeros((len(self.points),) * 2)
        with np.errstate(over="ignore"):
            for axis in self.points.T.astype(np.float64):
                step = np.abs(axis[:, None] - axis)
                total += step if metric == "manhattan" else step * step
        if not np.isfinite(total).all():
            raise ValueError(f"{self.grid.source}: the coordinates are too large")
        return total if metric == "manhattan" else np.sqrt(total)


def has_coordinates(grid: Grid) -> bool:
    return find_header(grid, headings.X, headings.Y) is not None


def read_distances(grid: Grid, objective: str | None = None) -> Distances:
    if pairs := read_list(grid, "location", objective):
        grid.meaning = f"a list of distances between {counted(len(pairs.names), 'location')}"
        return Distances(grid, pairs.names, _from_list(pairs))
    if has_coordinates(grid) and not _names_x_and_y(grid):
        return read_coordinates(grid)
    matrix = read_matrix(grid, "location")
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
    header = find_header(grid, headings.X, headings.Y)
    if header is None:
        raise ValueError(f"{grid.source}: coordinates need the headings name, x, y and perhaps z")
    grid.require_rows(header + 1)
    check_size(len(grid) - header - 1, "location", grid.source)
    columns = Columns(grid, header)
    axes = [columns.require(headings.X), columns.require(headings.Y)]
    if (z := columns.take(headings.Z)) is not None and not all(map(is_blank, columns.cells[z])):
        axes.append(z)
    named = _name_column(columns)
    if named is None:
        names = Names("location", grid.source, len(columns))
    else:
        names = columns.distinct(named, "location")
    columns.ignore_rest()
    values = columns.values(axes)
    for row, axis in np.argwhere(~values.given.T)[:1].tolist():
        raise ValueError(
            f"{columns.place(axes[axis])(row)}: the {'xyz'[axis]} coordinate of "
            f"{quoted(names.labels[row])} is missing"
        )
    if columns.left:
        _warn_of_shared_points(grid, names, values.numbers.T)
    grid.meaning = f"{len(axes)}D coordinates of {counted(len(names), 'location')}"
    return Distances(grid, names, points=values.numbers.T)


def _name_column(columns: Columns) -> int | None:
    for words in (frozenset({"location"}), headings.NAME, headings.LOCATION):
        if (column := columns.take(words)) is not None:
            return column
    left = [columns.cells[column] for column in columns.left]
    for column in range(min(columns.titles)):  # A frame's index has no heading.
        cells = list(map(spelling, columns.cells[column]))
        counts_rows = any(cells == [str(at + s) for at in range(len(cells))] for s in (0, 1))
        if any(cells) and not (counts_rows and any(map(_holds_words, left))):
            return column
    others = [c for c in columns.left if headings.word(columns.titles[c]) not in headings.REMARK]
    if not others:
        return None
    columns.left.remove(others[0])
    columns.grid.note(f"names from the column {quoted(columns.titles[others[0]])}")
    return others[0]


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
    # Name a cell that is missing from the shape which the table is nearest to.
    faults = missing
    for order in (np.arange(size), np.argsort(matrix.top_order)):
        for empty in (order[:, None] > order, order[:, None] < order):
            if (missing == empty).all():
                grid.note("one triangle is filled, and is mirrored")
                return np.where(empty, numbers.T, numbers)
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
            f"{', '.join(map(quoted, pairs.titles))}"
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
