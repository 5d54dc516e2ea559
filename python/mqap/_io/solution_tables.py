"""Read a front or a layout back from CSV or .xlsx, also after a spreadsheet has saved it again."""

import csv
import io
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from .._core import MAX_LOCATIONS, MAX_OBJECTIVES
from .._problem import Problem
from .._solution import objective_labels
from .listing import Listing
from .numbers import Number, parse_number, quoted
from .results import FRONT_SHEET, LAYOUT_HEADER, facility_labels
from .sheets import unprotect
from .text import PathLike

Row = tuple[str, list[str]]  # Its place in the file, and its cells.

_DELIMITERS = ",;\t"


class _Names:
    """Finds a name as it is written, or else whatever its case and outer spaces."""

    def __init__(self, names: Sequence[str]) -> None:
        self._exact = {name: index for index, name in enumerate(names)}
        self._loose: dict[str, int | None] = {}
        for index, name in enumerate(names):
            self._loose[_key(name)] = None if _key(name) in self._loose else index

    def find(self, cell: str) -> int | None:
        return self._exact[cell] if cell in self._exact else self._loose.get(_key(cell))

    def index(self, cell: str, place: str, kind: str) -> int:
        index = self.find(cell)
        if index is None:
            raise ValueError(f"{place}: the problem has no {kind} {quoted(cell)}")
        return index


def _key(name: str) -> str:
    return " ".join(name.split()).casefold()


def has_header(text: str, problem: Problem) -> bool:
    """Whether the text opens with the first objective, whose name may look like a number."""
    names = problem.objective_names
    return names is not None and any(text.startswith(names[0] + mark) for mark in _DELIMITERS)


def from_csv(text: str, source: str, problem: Problem) -> Listing:
    delimiter = max(_DELIMITERS, key=re.sub(r'"[^"]*"', "", text[:1_000_000]).count)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter)
    try:
        rows = [(f"{source}, line {reader.line_num}", list(map(unprotect, r))) for r in reader]
    except csv.Error as error:
        raise ValueError(f"{source}, line {reader.line_num}: {error}") from None
    listing = Listing(problem)
    _read_table(rows, listing, decimal_comma=delimiter != ",")
    return listing


def from_workbook(path: PathLike, problem: Problem) -> Listing:
    """The sheets of a front, or else the first sheet."""
    from .._tables.xlsx import Workbook

    book = Workbook(Path(path).read_bytes(), os.fspath(path))
    fronts = [title for title in book.titles if re.fullmatch(rf"{FRONT_SHEET}( \d+)?", _key(title))]
    listing = Listing(problem)
    for title in fronts or book.titles[:1]:
        grid = book.grid(title, most_columns=MAX_OBJECTIVES + MAX_LOCATIONS)
        rows = [(grid.place(at), list(map(_as_text, cells))) for at, cells in enumerate(grid.rows)]
        _read_table(rows, listing, decimal_comma=False)
    return listing


def _as_text(cell: object) -> str:
    """A sheet keeps room 101 as the real 101.0."""
    whole = isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53
    return f"{cell:.0f}" if whole else str(cell)


def _read_table(rows: Iterable[Row], listing: Listing, decimal_comma: bool) -> None:
    table = list(_trimmed(rows))
    if not table:
        return
    problem = listing.problem
    (place, header), *body = table
    for row_place, cells in body:
        if len(cells) != len(header):
            raise ValueError(f"{row_place}: {len(cells)} cells, but the header has {len(header)}")
    locations = None if problem.location_names is None else _Names(problem.location_names)

    def location(cell: str, place: str) -> Number:
        if locations is None:
            return parse_number(cell.strip(), place)
        return locations.index(cell, place, "location")

    if tuple(map(_key, header)) == LAYOUT_HEADER:
        placed = _in_facility_order(body, place, problem)
        listing.add(place, [location(cells[1], where) for where, cells in placed], [])
        return
    cost_columns, facility_columns = _columns(header, place, problem)
    for place, cells in body:
        costs = [_cost(cells[column], place, decimal_comma) for column in cost_columns]
        listing.add(place, [location(cells[column], place) for column in facility_columns], costs)


def _trimmed(rows: Iterable[Row]) -> Iterator[Row]:
    """Without blank rows and columns, and without titles above the header."""
    filled = [(place, cells) for place, cells in rows if any(map(str.strip, cells))]
    wide = (at for at, (_, cells) in enumerate(filled) if sum(map(bool, cells)) > 1)
    filled = filled[next(wide, 0) :]
    used = sorted({at for _, cells in filled for at, cell in enumerate(cells) if cell.strip()})
    named = {at for at in used if at < len(filled[0][1])}
    for place, cells in filled:
        kept = [at for at in used if at < len(cells) and (at in named or cells[at].strip())]
        yield place, [cells[at] for at in kept]


def _columns(header: list[str], place: str, problem: Problem) -> tuple[list[int], list[int]]:
    """The columns of the costs, which may be left out, and of the facilities, found by name."""
    objectives = objective_labels(problem.objective_names, problem.n_objectives)
    facilities = facility_labels(problem.facility_names, problem.n_facilities)
    if len(header) == len(facilities):
        objectives = ()
    expected = [*objectives, *facilities]
    if len(header) != len(expected):
        raise ValueError(
            f"{place}: expected a header of {len(expected)} columns ({len(objectives)} costs, "
            f"then {len(facilities)} facilities), but found {len(header)}"
        )
    if list(map(_key, header)) == list(map(_key, expected)) and set(header) != set(expected):
        header = expected
    columns = list(range(len(header)))
    if header != expected:  # Else positions settle it, even if an objective shares a name.
        names = _Names(header)
        for at, name in enumerate(expected):
            if (column := names.find(name)) is None:
                raise ValueError(f"{place}: the header needs one column named {quoted(name)}")
            columns[at] = column
    return columns[: len(objectives)], columns[len(objectives) :]


def _in_facility_order(rows: list[Row], place: str, problem: Problem) -> list[Row]:
    labels = problem.facility_names or [str(index) for index in range(problem.n_facilities)]
    names = _Names(labels)
    placed: dict[int, Row] = {}
    for where, cells in rows:
        facility = names.index(cells[0], where, "facility")
        if facility in placed:
            raise ValueError(f"{where}: facility {quoted(cells[0])} is listed twice")
        placed[facility] = (where, cells)
    for facility, label in enumerate(labels):
        if facility not in placed:
            raise ValueError(f"{place}: the layout has no row for facility {quoted(label)}")
    return [placed[facility] for facility in range(len(labels))]


def _cost(cell: str, place: str, decimal_comma: bool) -> Number:
    """A cost misread here cannot pass unseen, since it is only compared with the true one."""
    word = cell.strip()
    return parse_number(word.replace(",", ".") if decimal_comma else word, place)
