"""Read a front or a layout back from CSV or .xlsx, also after a spreadsheet has saved it again."""

import os
import re
from collections.abc import Iterator, Sequence
from itertools import compress, count

from mqap._io.listing import Listing
from mqap._io.numbers import Number, parse_number, quoted
from mqap._io.paths import PathLike, expanded
from mqap._io.results import FRONT_SHEET, LAYOUT_HEADER, LAYOUT_SHEET, RUN_SHEET, facility_labels
from mqap._io.sheets import SHEET_COLUMNS, is_workbook, unprotect
from mqap._io.tables import delimited
from mqap._io.tables.grid import Grid
from mqap._io.tables.model import Sources
from mqap._io.tables.names import as_resaved
from mqap._io.tables.placements import Placements
from mqap._io.tables.sources import Opener
from mqap._io.tables.values import MARKS, exactly
from mqap._io.tables.xlsx import Workbook
from mqap._model.problem import Problem
from mqap._model.solution import objective_labels

Row = tuple[str, list[str]]  # Its place in the file, and its cells.

_DELIMITERS = ",;\t"
_DECIMAL_COMMA = re.compile(r"\..*,|,([0-9]{1,2}|[0-9]{4,})\s*$")


class _Names:
    """Finds a name as it is written, or else whatever its case and outer spaces.

    A name that fits several is not found.
    """

    def __init__(self, names: Sequence[str]) -> None:
        self._exact: dict[str, int | None] = {}
        self._loose: dict[str, int | None] = {}
        for index, name in enumerate(names):
            self._exact[name] = None if name in self._exact else index
            self._loose[_key(name)] = None if _key(name) in self._loose else index

    def find(self, cell: str) -> int | None:
        return self._exact[cell] if cell in self._exact else self._loose.get(_key(cell))

    def index(self, cell: str, place: str, kind: str) -> int:
        if not cell.strip() and cell not in self._exact:
            raise ValueError(f"{place}: a {kind} is missing")
        index = self.find(cell)
        if index is None:
            raise ValueError(f"{place}: the problem has no {kind} {quoted(cell)}")
        return index


def _key(name: str) -> str:
    """A spreadsheet that opens our CSV turns room 007 into 7, and 1.10 into 1.1."""
    plain = as_resaved(name)
    return plain.lstrip("0") or "0" if plain.isdecimal() else plain


def has_header(text: str, problem: Problem) -> bool:
    """Whether the text opens with the first objective, whose name may look like a number."""
    names = problem.objective_names
    return names is not None and any(text.startswith(names[0] + mark) for mark in _DELIMITERS)


def from_csv(text: str, source: str, problem: Problem) -> Listing:
    listing = Listing(problem)
    _read_table(delimited.from_text(text, source, one_column=False, keep_spaces=True), listing)
    return listing


def from_workbook(path: PathLike, problem: Problem) -> Listing:
    """The sheets of a front, or else that of a layout, or else the first."""
    book = Workbook(expanded(path).read_bytes(), os.fspath(path))
    fronts = [title for title in book.titles if re.fullmatch(rf"{FRONT_SHEET}( \d+)?", _key(title))]
    layouts = [title for title in book.titles if _key(title) == LAYOUT_SHEET]
    listing = Listing(problem)
    for title in fronts or layouts or book.titles[:1]:
        _read_table(book.grid(title, most_columns=SHEET_COLUMNS), listing)
    if fronts and RUN_SHEET in book.titles:
        listing.notes += _other_problem(book.grid(RUN_SHEET), problem)
    return listing


def _other_problem(run: Grid, problem: Problem) -> list[str]:
    """What a front records of its problem, if that is not this one."""
    facts = {run.cell(row, 0): run.cell(row, 1) for row in range(len(run))}
    stated = [
        f"{name} {facts[name]!s:.200}" for name in ("metric", "mirror", "pinned") if name in facts
    ]
    if not stated or facts.get("problem_checksum") == problem.checksum:
        return []
    return [f"The front was found for another problem, with {'; '.join(stated)}."]


def as_current(
    path: PathLike, problem: Problem, encoding: str | None, refusal: Exception
) -> Listing:
    """One layout, in any form that `current` takes. Raises `refusal` if it is nothing like one."""
    source, tables, notes = os.fspath(path), Sources(), list[str]()
    if is_workbook(path):
        titles = Workbook(expanded(path).read_bytes(), source).titles
        path = next((f"{source}#{title}" for title in titles if _key(title) == "current"), path)
    tables.current = Opener(encoding=encoding).pairs(path, "current")
    placements = None
    try:
        placements = Placements.of_problem(problem)
        layout = tables.restrictions(placements, whole=True)["current"]
    except ValueError:
        if isinstance(refusal, OSError) or (
            tables.opened and placements and placements.lists_facilities(tables.opened[0])
        ):
            raise
        raise refusal from None
    tables.close(placements, notes.append)
    listing = Listing(problem, notes=notes)
    listing.add(source, [layout[facility] for facility in range(len(layout))], [])
    return listing


def _as_text(cell: object) -> str:
    """A sheet keeps room 101 as the real 101.0."""
    whole = isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53
    return f"{cell:.0f}" if whole else str(cell)


def _read_table(grid: Grid, listing: Listing) -> None:
    is_text = isinstance(grid, delimited.TextGrid)
    as_text = unprotect if is_text else _as_text
    rows = [(grid.place(at), list(map(as_text, grid.row(at)))) for at in range(len(grid))]
    table = list(_trimmed(rows))
    decimal_marks = ".," if is_text and not grid.comma_separated else "."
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

    if layout_columns := _layout_columns(header, problem):
        pairs = [(where, [cells[column] for column in layout_columns]) for where, cells in body]
        placed = _in_facility_order(pairs, place, problem)
        listing.add(place, [location(cells[1], where) for where, cells in placed], [])
        used = layout_columns
    else:
        cost_columns, facility_columns = _columns(header, place, problem)
        if any(_DECIMAL_COMMA.search(cells[at]) for _, cells in body for at in cost_columns):
            decimal_marks = ","
        for place, cells in body:
            costs = [_cost(cells[column], place, decimal_marks) for column in cost_columns]
            listing.add(place, [location(cells[at], place) for at in facility_columns], costs)
        used = cost_columns + facility_columns
    if unused := [quoted(header[at]) for at in sorted(set(range(len(header))) - set(used))]:
        listing.notes.append(f"Columns that were not read: {', '.join(unused)}")


def _trimmed(filled: list[Row]) -> Iterator[Row]:
    """Without blank columns, and without titles above the header."""
    wide = (at for at, (_, cells) in enumerate(filled) if sum(map(bool, cells)) > 1)
    filled = filled[next(wide, 0) :]
    used = sorted({at for _, row in filled for at in compress(count(), map(str.strip, row))})
    named = {at for at in used if at < len(filled[0][1])}
    for place, cells in filled:
        if len(cells) == len(used) == len(named) == len(filled[0][1]):
            yield place, cells
            continue
        kept = [at for at in used if at < len(cells) and (at in named or cells[at].strip())]
        yield place, [cells[at] for at in kept]


def _layout_columns(header: list[str], problem: Problem) -> list[int]:
    """The columns of facility and location, or none if the table is a front."""
    names = _Names(header)
    facilities = facility_labels(problem.facility_names, problem.n_facilities)
    columns = [at for at in map(names.find, LAYOUT_HEADER) if at is not None]
    is_front = all(names.find(facility) is not None for facility in facilities)
    return columns if len(columns) == len(LAYOUT_HEADER) and not is_front else []


def _columns(header: list[str], place: str, problem: Problem) -> tuple[list[int], list[int]]:
    """The columns of the costs, which may be left out, and of the facilities, found by name."""
    objectives = objective_labels(problem.objective_names, problem.n_objectives)
    facilities = facility_labels(problem.facility_names, problem.n_facilities)
    names = _Names(header)
    has_costs = not set(map(_key, objectives)).isdisjoint(map(_key, header))
    if len(header) == len(facilities) or not has_costs:
        objectives = ()
    expected = [*objectives, *facilities]
    in_order = list(map(_key, header)) == list(map(_key, expected))
    columns: list[int] = []
    # Positions settle it where they can, since an objective may share a facility's name.
    if header == expected or (in_order and set(header) != set(expected)):
        columns = list(range(len(header)))
    else:
        for name in expected:
            if (column := names.find(name)) is None or column in columns:
                raise ValueError(
                    f"{place}: the header needs one column named {quoted(name)}, as in a front; "
                    "or the columns 'facility' and 'location', as in a layout"
                )
            columns.append(column)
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


def _cost(cell: str, place: str, decimal_marks: str) -> Number:
    """A cost misread here cannot pass unseen, since it is only compared with the true one."""
    likely = [mark for mark in decimal_marks if mark in cell]
    for mark in (*likely, *decimal_marks, *MARKS):
        if (cost := exactly(cell, mark)) is not None:
            return cost
    return parse_number(cell.strip(), place)
