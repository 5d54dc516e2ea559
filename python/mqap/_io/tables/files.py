"""A problem from separate tables, or from a workbook whose sheets' names say what they hold."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from mqap._io.paths import PathLike, expanded
from mqap._io.tables.model import Report, Sources, build, maximised_of, report_senses_and_today
from mqap._io.tables.names import Names
from mqap._io.tables.placements import Placements
from mqap._io.tables.sources import Opener, checked_options
from mqap._io.tables.workbooks import sort_sheets
from mqap._io.tables.xlsx import Workbook
from mqap._model.problem import Problem
from mqap._model.solution import objective_labels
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
    forbidden: Any = None,
    rules: Any = None,
    stairs: Any = None,
    routings: Any = None,
    closeness: Any = None,
    scale: Any = None,
    maximize: Any = None,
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
        locations: coordinates, in place of `distances` or beside them for drawing. Further
            columns may be Floor, Area and Holds.
        facilities: a table or a list of every facility, so that those without flow exist. Further
            columns may be Area and Moving cost.
        linear: objective -> a list (facility, location, cost), or a matrix of facilities by
            locations. An objective that has no flow is added.
        allowed: a list (facility, location), or facility -> locations. A facility that is not
            listed may go anywhere.
        pinned: facility -> location, or such a table.
        current: today's layout, in the same forms. A facility without a location is new.
        forbidden: the opposite of `allowed`.
        rules: a table (facility, other, at most, at least), or a list of `Rule`.
        stairs: a table (name, x, y, per floor), or a list of `Stairs`.
        routings: a table (part, step, department, volume), for the objective "routings".
        closeness: a list or a chart of ratings, for the objective "closeness".
        scale: rating -> value, or such a table; by default A = 4, E = 3, I = 2, O = 1, U = 0 and
            X = -4. Ratings may stand in any table of flows.
        maximize: the objectives to maximise.
        mirror: let a flow that is given one way run both ways.
        metric: for coordinates, "euclidean" (the default), "manhattan" or "chebyshev".
        decimal: "." or ",", the decimal mark of every table. By default each shows its own.
        encoding: for text that is not UTF-8, UTF-16 or Windows-1252.
        name: the problem's.
        report: called with a line on how each table was read; try `print`.
    """
    opener, options = Opener(decimal, encoding), checked_options(mirror, metric, report)
    every_flow = opener.several(flows, "flows")
    if (table := opener.table(routings, "routings")) is not None:
        every_flow.append(replace(table, objective="routings", holds_routings=True))
    if (table := opener.table(closeness, "closeness")) is not None:
        every_flow.append(replace(table, objective="closeness"))
    given = {"allowed": allowed, "pinned": pinned, "current": current, "forbidden": forbidden}
    tables = Sources(
        distances=opener.several(distances, "distances"),
        flows=every_flow,
        linear=opener.several(linear, "linear"),
        locations=opener.names(locations, "locations"),
        facilities=opener.names(facilities, "facilities"),
        **_opened(opener, **given, rules=rules, stairs=stairs, scale=scale),
    )
    if not tables.distances and not tables.locations:
        raise ValueError("the distances are missing: give distances, or locations' coordinates")
    if not tables.flows and not (tables.linear and tables.facilities):
        raise ValueError("the flows are missing: give flows, or facilities and linear costs")
    return build(tables, name=name, maximize=maximize, **options)


def _opened(opener: Opener, **given: Any) -> dict[str, Any]:
    """The tables that are given, of those that a problem has at most one of."""
    ways = {"rules": opener.rules, "stairs": opener.stairs, "scale": opener.scale}
    return {
        what: ways[what](table) if what in ways else opener.pairs(table, what)
        for what, table in given.items()
        if table is not None
    }


def amend(
    problem: Problem,
    *,
    maximize: Any = None,
    encoding: str | None = None,
    report: Report = None,
    **given: Any,
) -> Problem:
    """`problem` with the restrictions or the current layout that tables give."""
    tables = Sources(**_opened(Opener(encoding=encoding), **given))
    placements = Placements.of_problem(problem)
    changes = tables.restrictions(placements)
    tables.close(placements, report)
    labels = objective_labels(problem.objective_names, problem.n_objectives)
    objectives = Names.of_problem("objective", "the problem", labels, len(labels))
    problem = problem.replace(**changes, maximize=maximised_of(objectives, maximize))
    report_senses_and_today(problem, report)
    return problem


def read_workbook(
    path: PathLike,
    *,
    select: str | Sequence[str] = (),
    skip: str | Sequence[str] = (),
    allowed: Any = None,
    pinned: Any = None,
    current: Any = None,
    forbidden: Any = None,
    rules: Any = None,
    stairs: Any = None,
    scale: Any = None,
    maximize: Any = None,
    mirror: bool = False,
    metric: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    name: str | None = None,
    report: Report = None,
) -> Problem:
    """The options are those of `read_tables`. A table among them replaces its sheet.

    `skip` names sheets to leave out. Each of `select` names a sheet, and what to read of it, as in
    "locations#A5:D20#ignore=Floor".
    """
    opener, options = Opener(decimal, encoding), checked_options(mirror, metric, report)
    book = Workbook(expanded(path).read_bytes(), os.fspath(path))
    given = {"allowed": allowed, "current": current, "pinned": pinned, "forbidden": forbidden}
    replaced = _opened(opener, **given, rules=rules, stairs=stairs, scale=scale)
    tables = sort_sheets(book, _texts(select, "select"), _texts(skip, "skip"), replaced, decimal)
    name = Path(path).stem if name is None else name
    return build(tables, name=name, maximize=maximize, **options)


def _texts(given: object, what: str) -> list[str]:
    texts: list[Any] = list(given) if isinstance(given, list | tuple | set) else [given]
    if not all(isinstance(text, str) for text in texts):
        raise TypeError(f"{what} takes the names of sheets, not {given!r:.60}")
    return texts
