"""A problem from separate tables."""

from typing import Any

from mqap._io.tables.model import Report, Sources, build
from mqap._io.tables.names import Names
from mqap._io.tables.placements import Placements
from mqap._io.tables.sources import Opener, checked_options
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
