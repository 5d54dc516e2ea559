"""A problem from separate tables, or from a workbook whose sheets' names say what they hold."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mqap._io.paths import PathLike, expanded
from mqap._io.tables.model import Report, Sources, build
from mqap._io.tables.placements import Placements
from mqap._io.tables.sources import Opener, checked_options
from mqap._io.tables.workbooks import sort_sheets
from mqap._io.tables.xlsx import Workbook
from mqap._model.problem import Problem
from mqap._support.pickles import public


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
    """Read a problem from tables: CSV or TSV files, sheets of workbooks, frames or arrays.

    Names are matched whatever their order, case and outer spaces. A table that could be read in
    two ways gets an `InputWarning` or a ValueError that names the cause. Any table may be a
    `Selection`, which states the sheet, the cells or the roles of the columns.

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
        metric: for coordinates, "euclidean" (the default), "manhattan" or "chebyshev".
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
    placements = Placements.of_problem(problem)
    changes = tables.restrictions(placements)
    tables.close(placements, report)
    return problem.replace(**changes)


def read_workbook(
    path: PathLike,
    *,
    select: str | Sequence[str] = (),
    skip: str | Sequence[str] = (),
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
    """The options are those of `read_tables`. `allowed` and `current` replace those sheets.

    `skip` names sheets to leave out. Each of `select` names a sheet, and what to read of it, as in
    "locations#A5:D20#ignore=Floor".
    """
    opener, options = Opener(decimal, encoding), checked_options(mirror, metric, report)
    book = Workbook(expanded(path).read_bytes(), os.fspath(path))
    given = {"allowed": allowed, "current": current, "pinned": pinned}
    replaced = {what: opener.pairs(table, what) for what, table in given.items()}
    replaced = {what: table for what, table in replaced.items() if table is not None}
    tables = sort_sheets(book, _texts(select, "select"), _texts(skip, "skip"), replaced, decimal)
    return build(tables, name=Path(path).stem if name is None else name, **options)


def _texts(given: object, what: str) -> list[str]:
    texts: list[Any] = list(given) if isinstance(given, list | tuple | set) else [given]
    if not all(isinstance(text, str) for text in texts):
        raise TypeError(f"{what} takes the names of sheets, not {given!r:.60}")
    return texts
