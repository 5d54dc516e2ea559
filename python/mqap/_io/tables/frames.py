"""pandas frames, arrays and mappings as grids."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from mqap._io.tables.grid import Cell, Grid, check_size, without_blank_rows
from mqap._io.tables.names import key
from mqap._support.arrays import shape_of


def is_frame(table: object) -> bool:
    return all(hasattr(table, name) for name in ("columns", "index", "iloc"))


def from_frame(frame: Any, source: str) -> Grid:
    """Labels other than pandas' default 0, 1, 2, ... are read as a header and as names."""
    check_size(frame.shape[1] - 1, "column", source)
    if frame.columns.nlevels > 1:
        raise ValueError(f"{source} has several levels of column labels; keep one")
    if frame.index.nlevels > 1:
        frame = frame.reset_index()
    top, side = list(frame.columns), list(frame.index)
    has_top, has_side = not _is_default(top), not _is_default(side)
    cells = frame.astype(object).to_numpy(copy=True)
    cells[frame.isna().to_numpy(dtype=bool)] = ""
    rows = [list(map(_hashable, row)) for row in cells] if _has_objects(frame) else cells.tolist()

    corner = frame.index.name or ""
    square = len(top) == len(side)
    if (has_top or has_side) and square and set(map(key, top)) == set(map(key, side)):
        has_top, has_side, corner = True, True, "names"
    elif square and has_top != has_side and all(map(_is_whole, top + side)):
        top = side = top if has_top else side
        has_top, has_side, corner = True, True, "names"
    elif has_side and not has_top and all(map(_is_whole, side)):
        has_top = True
    if has_side:
        rows = [["" if name != name else name, *row] for name, row in zip(side, rows, strict=True)]
    if has_top:
        rows.insert(0, [corner, *top] if has_side else top)
    bare = not (has_top or has_side or _has_objects(frame))
    return Grid(source, *without_blank_rows(rows, 0 if has_top else 1), bare=bare)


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
