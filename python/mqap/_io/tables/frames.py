"""pandas frames, arrays and mappings as grids."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from mqap._io.tables import headings
from mqap._io.tables.grid import Cell, Grid, check_size, is_blank, without_blank_rows
from mqap._io.tables.names import key
from mqap._io.tables.values import is_value
from mqap._support.arrays import shape_of


def is_frame(table: object) -> bool:
    return all(hasattr(table, name) for name in ("columns", "index", "iloc"))


def from_frame(frame: Any, source: str) -> Grid:
    """Labels other than pandas' default 0, 1, 2, ... are read as a header and as names."""
    check_size(frame.shape[1] - 1, "column", source)
    for level in reversed(range(frame.columns.nlevels)):
        if frame.columns.nlevels > 1 and frame.columns.get_level_values(level).nunique() == 1:
            frame = frame.droplevel(level, axis=1)  # A pivot table names its values there.
    if frame.columns.nlevels > 1:
        raise ValueError(f"{source} has several levels of column labels; keep one")
    if frame.index.nlevels > 1:
        frame = frame.reset_index()
    top, side = _labels(frame.columns), _labels(frame.index)
    has_top, has_side = not _is_default(top), not _is_default(side)
    if has_side and frame.columns.isna().any():
        missing = frame.columns.isna().argmax() + 1
        raise ValueError(f"{source}: the name is missing from the label of its column {missing}")
    cells = frame.astype(object).to_numpy(copy=True)
    cells[frame.isna().to_numpy(dtype=bool)] = ""
    rows = [list(map(_hashable, row)) for row in cells] if _has_objects(frame) else cells.tolist()

    corner = "" if frame.index.name is None else frame.index.name
    labels = [corner, *top], side if has_side else [row[0] for row in rows if row]
    is_pivot = frame.index.name is not None and frame.columns.name is not None
    if is_pivot:
        has_top, has_side, corner = True, True, f"{corner} / {frame.columns.name}"
    square = len(top) == len(side)
    is_named = (has_top or has_side) and square and set(map(key, top)) == set(map(key, side))
    if not is_named and square and has_top != has_side and all(map(_is_whole, top + side)):
        top = side = top if has_top else side
        is_named = True
    if is_named:
        has_top = has_side = True
        corner = "names" if is_blank(corner) or is_value(corner) else corner
    elif has_side and not has_top and all(map(_is_whole, side)):
        has_top = True
    if has_side:
        rows = [[name, *row] for name, row in zip(side, rows, strict=True)]
    if has_top:
        rows.insert(0, [corner, *top] if has_side else top)
    bare = not (has_top or has_side or _has_objects(frame))
    grid = Grid(source, *without_blank_rows(rows, 0 if has_top else 1), bare=bare)
    _check_renamed(grid, *labels)
    return grid


def _labels(axis: Any) -> list[Cell]:
    return ["" if gap else label for label, gap in zip(axis, axis.isna(), strict=True)]


def _check_renamed(grid: Grid, top: list[Cell], side: list[Cell]) -> None:
    """pandas takes a first row of numbers for labels, and turns a second 5 into 5.1."""
    labels = [str(label) for label in top if not is_blank(headings.restored(label))]
    seen: set[str] = set()
    renamed: dict[str, str] = {}
    for label in labels:
        base, _, count = label.rpartition(".")
        is_counted = base in seen and count.isdecimal() and len(count) < 9
        if is_counted and (count == "1" or f"{base}.{int(count) - 1}" in renamed):
            renamed[label] = base
        seen.add(label)
    if sum(not is_value(label) for label in seen - renamed.keys()) > 1:
        return
    names = set(map(key, side))  # Rooms called 1 and 1.1 both come again down the side.
    for label, base in renamed.items():
        if {key(base), key(label)} <= names:
            continue
        fact = (
            f"its labels look like a row of values, in which pandas renamed a second {base} as "
            f"{label}; read the file with header=None, or give its path"
        )
        cells = (cell for row in range(1, len(grid)) for cell in grid.row(row))
        if is_value(label) and any(isinstance(cell, float) and cell % 1 for cell in cells):
            grid.warn(fact)  # Among fractions, it may be a value after all.
            return
        raise ValueError(f"{grid.source}: {fact}")


def _is_whole(label: object) -> bool:
    return isinstance(label, numbers.Integral)


def _is_default(labels: list[Any]) -> bool:
    return all(map(_is_whole, labels)) and labels == list(range(len(labels)))


def _has_objects(frame: Any) -> bool:
    return any(dtype.kind not in "iufb" for dtype in frame.dtypes)


def _hashable(cell: Any) -> Cell:
    if isinstance(cell, np.generic):
        return cell.item()
    return str(cell) if isinstance(cell, list | dict | set | np.ndarray) else cell


def from_rows(table: Any, source: str) -> Grid:
    """An array, or a list of rows."""
    shape = shape_of(table)
    if len(shape) != 2:
        kind = f"an array of shape {shape}" if shape else type(table).__name__
        raise TypeError(f"{source} must be a path, a pandas frame or a 2D array, not {kind}")
    check_size(shape[1] - 1, "column", source)
    listed = table.tolist() if isinstance(table, np.ndarray) else table
    if not all(len(shape_of(row)) == 1 for row in listed):
        raise TypeError(f"{source} must be a list of rows")
    rows = [[_plain(cell) for cell in row] for row in listed]
    bare = not any(str in map(type, row) for row in rows)
    return Grid(source, *without_blank_rows(rows, 1), bare=bare)


def _plain(cell: Any) -> Cell:
    """In an array, unlike a frame, NaN is no empty cell."""
    cell = cell if type(cell) in (int, float) else _hashable(cell)
    return "" if cell is None else "NaN" if cell != cell else cell


def from_names(names: Iterable[Any], source: str) -> Grid:
    rows = [[_plain(name)] for name in names]
    return Grid(source, *without_blank_rows(rows, 1), bare=True)


def from_mapping(mapping: Mapping[Any, Any], source: str) -> Grid:
    """Facility -> a location, or several."""
    rows: list[list[Cell]] = [["facility", "location"]]
    for facility, given in mapping.items():
        several = isinstance(given, Iterable) and not isinstance(given, str)
        locations = list(given) if several else [given]
        if not locations:
            raise ValueError(f"{source} gives no location for {facility!r}")
        rows += [[_plain(facility), _plain(location)] for location in locations]
    return Grid(source, rows, range(len(rows)))
