"""A problem from separate tables, or from a workbook whose sheets' names say what they hold."""

import os
import re
from functools import partial
from pathlib import Path
from typing import Any

from mqap._io.tables.grid import check_size
from mqap._io.tables.model import Report, Source, Sources, build
from mqap._io.tables.names import Names, key, spelling
from mqap._io.tables.placements import Placements
from mqap._io.tables.sources import Opener, checked_options
from mqap._io.tables.xlsx import Workbook
from mqap._io.text import PathLike
from mqap._model.problem import Problem
from mqap._support.pickles import public

_SINGLE = ("locations", "facilities", "allowed", "current")
_OF_OBJECTIVE = re.compile(r"(linear|distances)(?:[ _:-]+(.+))?", re.IGNORECASE)


@public
def read_tables(
    distances: Any = None,
    flows: Any = None,
    *,
    locations: Any = None,
    facilities: Any = None,
    linear: Any = None,
    allowed: Any = None,
    pinned: Any = None,
    current: Any = None,
    mirror: bool = False,
    metric: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    name: str | None = None,
    report: Report = None,
) -> Problem:
    """Read a problem from tables: CSV or TSV files, workbooks of one sheet, frames or arrays.

    Names are matched whatever their order, case and outer spaces. A table that could be read in
    two ways is refused with a ValueError that names the cause.

    Args:
        distances: a matrix, a list (from, to, distance) or coordinates (name, x, y, perhaps z).
            For each objective its own: one for each flow, or objective -> table, where the key
            None covers the others.
        flows: a matrix or a list (from, to, a column for each objective); several of them; or
            objective -> table. Otherwise a column's heading or the file names the objective.
        locations: coordinates, in place of `distances` or beside them for drawing.
        facilities: a table or a list of every facility, so that those without flow exist.
        linear: objective -> a list (facility, location, cost), or a matrix of facilities by
            locations. An objective that has no flow is added.
        allowed: a list (facility, location), or facility -> locations. A facility that is not
            listed may go anywhere.
        pinned: facility -> location, or such a table.
        current: today's layout, in the same forms.
        mirror: let a flow that is given one way run both ways.
        metric: for coordinates, "euclidean" (the default) or "manhattan".
        decimal: "." or ",", the decimal mark of every table. By default each shows its own.
        encoding: for text that is not UTF-8, UTF-16 or Windows-1252.
        name: the problem's.
        report: called with a line on how each table was read; try `print`.
    """
    opener, options = Opener(decimal, encoding), checked_options(mirror, metric, report)
    tables = Sources(
        distances=opener.several(distances, "distances"),
        flows=opener.several(flows, "flows"),
        linear=opener.several(linear, "linear"),
        locations=opener.names(locations, "locations"),
        facilities=opener.names(facilities, "facilities"),
        allowed=opener.pairs(allowed, "allowed"),
        pinned=opener.pairs(pinned, "pinned"),
        current=opener.pairs(current, "current"),
    )
    if not tables.distances and not tables.locations:
        raise ValueError("the distances are missing: give distances, or locations' coordinates")
    if not tables.flows and not (tables.linear and tables.facilities):
        raise ValueError("the flows are missing: give flows, or facilities and linear costs")
    return build(tables, name=name, **options)


def amend(
    problem: Problem, *, encoding: str | None = None, report: Report = None, **given: Any
) -> Problem:
    """`problem` with the `allowed`, `pinned` or `current` that tables give."""
    opener = Opener(encoding=encoding)
    found: dict[str, Any] = {what: opener.pairs(table, what) for what, table in given.items()}
    tables = Sources(**found)
    origin = problem.name or "the problem"
    placements = Placements(
        _names("facility", origin, problem.facility_names, problem.n_facilities),
        _names("location", origin, problem.location_names, problem.n_locations),
    )
    changes = tables.restrictions(placements)
    tables.tell(report)
    return problem.replace(**changes)


def _names(kind: str, origin: str, names: tuple[str, ...] | None, count: int) -> Names:
    if names is None:
        return Names(kind, origin, count)
    return Names.distinct(kind, origin, names, lambda _: origin)


def read_workbook(
    path: PathLike,
    *,
    allowed: Any = None,
    pinned: Any = None,
    current: Any = None,
    mirror: bool = False,
    metric: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    name: str | None = None,
    report: Report = None,
) -> Problem:
    """The options are those of `read_tables`. `allowed` and `current` replace those sheets."""
    opener, options = Opener(decimal, encoding), checked_options(mirror, metric, report)
    book = Workbook(Path(path).read_bytes(), os.fspath(path))
    tables = _sort_sheets(book, opener)
    tables.allowed = opener.pairs(allowed, "allowed") or tables.allowed
    tables.current = opener.pairs(current, "current") or tables.current
    tables.pinned = opener.pairs(pinned, "pinned")
    return build(tables, name=Path(path).stem if name is None else name, **options)


def _sort_sheets(book: Workbook, opener: Opener) -> Sources:
    tables = Sources()
    several: dict[str, list[Source]] = {"distances": [], "linear": [], "flows": []}
    seen: dict[str, str] = {}
    for title in book.titles:
        if (other := seen.setdefault(key(title), title)) != title:
            raise ValueError(f"{book.source}: the sheets {other!r} and {title!r} have one name")
        table = Source(partial(opener.sheet, book, title), is_sheet=True)
        if key(title) in _SINGLE:
            setattr(tables, key(title), table)
        elif match := _OF_OBJECTIVE.fullmatch(spelling(title)):
            role, table.objective = match[1].casefold(), match[2]
            if role == "linear" and table.objective is None:
                raise ValueError(
                    f"{book.source}: add the objective to the name of the sheet {title!r}, "
                    "as in 'linear rent'"
                )
            several[role].append(table)
        elif key(title) != "notes":
            table.objective = spelling(title)
            several["flows"].append(table)
    tables.distances, tables.linear, tables.flows = several.values()

    named = {key(table.objective) for table in [*tables.flows, *tables.linear]}
    check_size(len(named), "objective", book.source)
    sheets = f"its sheets are {', '.join(map(repr, book.titles))}"
    if not tables.distances and not tables.locations:
        raise ValueError(f"{book.source} needs a sheet 'distances' or 'locations'; {sheets}")
    if not tables.flows and not (tables.linear and tables.facilities):
        raise ValueError(f"{book.source} needs a sheet of flows for each objective; {sheets}")
    return tables
