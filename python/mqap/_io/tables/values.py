"""Cells as numbers, under the one convention of decimal mark and thousands that fits them all."""

import datetime
import math
import numbers
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap import _core
from mqap._io.numbers import Number, parse_number, quoted
from mqap._io.tables.grid import Cell, Grid, is_blank
from mqap._support.arrays import EXACT_IN_FLOAT

DASHES = frozenset("-–—−‒")
MARKS = {".": "decimal point", ",": "decimal comma"}

_GAPS = " \u00a0\u202f\u2009'’"
_SPLIT = re.compile(r"(?<![^, ])-?[1-9][0-9]{0,2},[0-9]{3}(?![0-9])")
_EMPTY = dict.fromkeys(["", " ", *DASHES], "nan")


def _pattern(mark: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}([{thousands}{_GAPS}])[0-9]{{3}}(?:\1[0-9]{{3}})*"
    if thousands == ",":
        grouped += r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"  # Lakhs and crores.
    plain = rf"(?:[0-9]+(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?"
    return re.compile(rf"[+\-−]?(?:{plain}|(?:{grouped})(?:[{mark}][0-9]+)?)")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {".": str.maketrans("", "", "," + _GAPS), ",": str.maketrans(",", ".", "." + _GAPS)}


def is_dash(cell: Cell) -> bool:
    return isinstance(cell, str) and 0 < len(cell.strip()) <= 3 and set(cell.strip()) <= DASHES


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number under either convention."""
    if isinstance(cell, str):
        text = cell.strip()
        return bool(_PATTERNS["."].fullmatch(text) or _PATTERNS[","].fullmatch(text))
    return isinstance(cell, numbers.Number) and not isinstance(cell, bool | complex)


def is_value(cell: Cell) -> bool:
    return is_number(cell) or is_dash(cell)


@dataclass
class Values:
    """Numbers, with 0 for an empty cell or a dash, and where the cells were `given`."""

    numbers: NDArray[Any]
    given: NDArray[np.bool_]

    def __getitem__(self, index: Any) -> "Values":
        return Values(self.numbers[index], self.given[index])


class _MisfitError(Exception):
    def __init__(self, line: int, position: int, cell: Cell) -> None:
        self.at, self.cell = (line, position), cell


class _Reading:
    """Lines of cells under one convention, with NaN for the empty ones."""

    def __init__(self, mark: str) -> None:
        self.mark = mark
        self.is_real = False
        self.saw_mark = False
        self.saw_comma = False
        self._known: dict[str, float] = {}

    def read(self, line: Callable[[int], Sequence[Cell]], shape: tuple[int, int]) -> NDArray[Any]:
        array = np.empty(shape)
        for index in range(shape[0]):
            cells = line(index)
            try:
                array[index] = self._quickly(cells)
            except (TypeError, ValueError):
                array[index] = self._carefully(cells, index)
            if np.isinf(array[index]).any():
                position = int(np.isinf(array[index]).argmax())
                raise _MisfitError(index, position, cells[position])
        return array

    def _quickly(self, cells: Sequence[Cell]) -> NDArray[np.float64]:
        """Text without thousands separators, which `float` judges as the pattern would."""
        text = "\0".join(cells)
        rest = text.encode("ascii").translate(None, b"0123456789\0 +-")
        if rest.translate(None, b"eE" + self.mark.encode()):
            raise ValueError
        self.is_real |= bool(rest)
        self.saw_mark |= self.mark.encode() in rest
        text = text.replace(",", ".")
        if " " not in text:  # Then each number is a cell, and a short count means an empty one.
            parsed = _core.parse_reals(text.replace("\0", " "))
            if parsed is not None and len(parsed) == len(cells):
                return parsed
        if rest and self.mark == ",":
            cells = text.split("\0")
        try:
            return np.fromiter(map(float, cells), np.float64, len(cells))
        except ValueError:
            words: list[Cell] = [_EMPTY.get(cell, cell) for cell in cells]
            return np.fromiter(map(float, words), np.float64, len(cells))

    def _carefully(self, cells: Sequence[Cell], line: int) -> list[float]:
        types = set(map(type, cells))
        self.is_real |= float in types
        if types == {float}:
            return list(cells)
        values = [cell if type(cell) is float else self._convert(cell) for cell in cells]
        if None in values:
            raise _MisfitError(line, values.index(None), cells[values.index(None)])
        return values  # type: ignore[return-value]

    def _convert(self, cell: Cell) -> float | None:
        if isinstance(cell, str) and cell in self._known:
            return self._known[cell]
        empty = is_blank(cell) or is_dash(cell)
        value = math.nan if empty else exactly(cell, self.mark)
        if value is None:
            return None
        self.is_real |= not empty and isinstance(value, float)
        if isinstance(cell, str):
            self.saw_mark |= "." in cell or "," in cell
            self.saw_comma |= "," in cell
            self._known[cell] = float(value)
        return float(value)


def exactly(cell: Cell, mark: str) -> Number | None:
    """The cell's number, or None if it has none that fits in 64 bits."""
    if isinstance(cell, str):
        if not _PATTERNS[mark].fullmatch(cell.strip()):
            return None
        try:
            return parse_number(cell.strip().translate(_TO_PLAIN[mark]), "")
        except ValueError:
            return None
    if type(cell) is int or (is_number(cell) and isinstance(cell, numbers.Integral)):
        return int(cell) if -(2**63) <= int(cell) < 2**63 else None
    return float(cell) if is_number(cell) and math.isfinite(cell) else None


def read_values(
    grid: Grid,
    line: Callable[[int], Sequence[Cell]],
    shape: tuple[int, int],
    place: Callable[[int, int], str],
) -> Values:
    """All the numbers of a table, given as `shape[0]` lines of `shape[1]` cells."""
    fits: list[tuple[_Reading, NDArray[Any]]] = []
    misfits: list[_MisfitError] = []
    for mark in grid.decimal or MARKS:
        reading = _Reading(mark)
        try:
            fits.append((reading, reading.read(line, shape)))
        except _MisfitError as misfit:
            if all(exactly(misfit.cell, other) is None for other in MARKS):
                raise ValueError(f"{place(*misfit.at)}: {_fault(misfit.cell)}") from None
            misfits.append(misfit)
        else:
            if not reading.saw_mark:
                break
    if not fits:
        raise ValueError(_conflict(misfits, place, grid.decimal))
    reading, array = fits[0]
    if len(fits) == 2 and (not grid.comma_separated or reading.saw_comma):
        differs = (array != fits[1][1]) & ~np.isnan(array)
        if differs.any():
            i, j = divmod(int(differs.argmax()), shape[1])
            raise ValueError(f"{place(i, j)}: {_doubt(line(i)[j])}")
    if reading.saw_mark:
        grid.note(MARKS[reading.mark])
    return _exact_values(array, reading, line, place)


def _exact_values(
    array: NDArray[Any],
    reading: _Reading,
    line: Callable[[int], Sequence[Cell]],
    place: Callable[[int, int], str],
) -> Values:
    """Large integers are read again, since a float may have rounded them."""
    given = ~np.isnan(array)
    array[~given] = 0
    large = np.abs(array) >= EXACT_IN_FLOAT
    is_real = reading.is_real
    if is_real and large.any() and np.array_equal(array, array.round()):
        # A sheet or a frame may hold whole numbers as floats, which is no reason to round others.
        exact = (exactly(line(i)[j], reading.mark) for i, j in np.argwhere(large)[:100].tolist())
        is_real = np.abs(array).max() > 2.0**63 or all(v is None or float(v) == v for v in exact)
    result = array if is_real else np.where(large, 0, array).astype(np.int64)
    for i in np.flatnonzero(large.any(axis=1)).tolist():
        cells = line(i)
        for j in np.flatnonzero(large[i]).tolist():
            value = exactly(cells[j], reading.mark)
            if value is None or not (is_real or value < 2**63):
                raise ValueError(f"{place(i, j)}: {_fault(cells[j])}")
            if is_real and float(value) != value:
                raise ValueError(
                    f"{place(i, j)}: the integer {value} would be rounded, since other numbers "
                    "are real; make all of them integers, or write this one with a decimal mark"
                )
            result[i, j] = value
    return Values(result, given)


def check_unquoted_thousands(grid: Grid, rows: range, width: int) -> None:
    """Between commas, `1,200` pushes its row along, which an empty last cell would hide."""
    if not grid.comma_separated:
        return
    widths = grid.widths(rows.start)[: len(rows)]
    above = grid.width(rows.start - 1) if rows.start else min(widths)
    usual = max(width, above)
    for row, found in zip(rows, widths, strict=True):
        if found > usual and (split := _SPLIT.search(",".join(grid.row(row)))):
            raise ValueError(
                f"{grid.place(row)}: the row has a cell too many, so {quoted(split[0])} may be one "
                "number; put quotes around it, or delete the last comma"
            )


def _fault(cell: Cell) -> str:
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        return f"the date or time {cell} is not a number; a spreadsheet may have converted one"
    text = quoted(str(cell).strip())
    if text.strip("'+-").casefold() in ("nan", "inf", "infinity"):
        return f"{text} is not a finite number"
    return f"{text} is too large" if is_number(cell) else f"{text} is not a number"


def _doubt(cell: str) -> str:
    return (
        f"{quoted(cell.strip())} is ambiguous: it is {exactly(cell, '.')} with a decimal point and "
        f"{exactly(cell, ',')} with a decimal comma; give decimal='.' or decimal=',' (--decimal)"
    )


def _conflict(
    misfits: list[_MisfitError], place: Callable[[int, int], str], decimal: str | None
) -> str:
    first, last = misfits[0], misfits[-1]
    start = f"{place(*first.at)}: {quoted(first.cell.strip())}"
    if decimal:
        return f"{start} is not a number with the {MARKS[decimal]} that decimal= asks for"
    return (
        f"{start} needs a decimal comma, but {quoted(last.cell.strip())} ({place(*last.at)}) "
        "needs a decimal point; numbers must follow one convention in a file"
    )
