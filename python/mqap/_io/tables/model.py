"""Put the tables together as one problem."""

import contextlib
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._io.numbers import quoted
from mqap._io.tables import building, headings, ratings
from mqap._io.tables.account import settle
from mqap._io.tables.distances import Distances, has_coordinates, read_coordinates, read_distances
from mqap._io.tables.flows import Entries, Flows, check_order, full, gather_facilities, read_flows
from mqap._io.tables.grid import MOST_IN_MATRIX, Grid, check_size
from mqap._io.tables.name_lists import read_names
from mqap._io.tables.names import Names, key, spelling
from mqap._io.tables.placements import Placements
from mqap._io.tables.regions import naming_tables
from mqap._io.tables.routings import read_routings
from mqap._io.tables.totals import is_total
from mqap._model.building import Stairs, by_the_stairs
from mqap._model.problem import Problem
from mqap._model.solution import objective_labels
from mqap._support.checks import whole
from mqap._support.sparse import Triples

Report = Callable[[str], object] | None
_MAXIMISED = re.compile(r"maximi[sz]e[ _:-]+(.+)", re.IGNORECASE)


@dataclass
class Source:
    """A table that is opened when its turn comes, and the objective that the user gave it."""

    open: Callable[[], Grid]
    objective: str | None = None
    is_sheet: bool = False
    holds_routings: bool = False


@dataclass
class Sources:
    """The tables of a problem. `skipped` holds the sheets that have no part in it."""

    distances: Sequence[Source] = ()
    flows: Sequence[Source] = ()
    linear: Sequence[Source] = ()
    locations: Source | None = None
    facilities: Source | None = None
    allowed: Source | None = None
    current: Source | None = None
    pinned: Source | None = None
    forbidden: Source | None = None
    stairs: Source | None = None
    rules: Source | None = None
    scale: Source | None = None
    opened: list[Grid] = field(default_factory=list)
    skipped: list[Grid] = field(default_factory=list)

    @contextlib.contextmanager
    def open(self, table: Source) -> Iterator[Grid]:
        self.opened.append(grid := table.open())
        with naming_tables(grid):
            yield grid

    def restrictions(self, placements: Placements, *, whole: bool = False) -> dict[str, Any]:
        """Those of `allowed`, `pinned`, `rules` and `current` that the tables give.

        A `whole` current layout has no new facilities.
        """
        found: dict[str, Any] = {}
        if self.allowed:
            with self.open(self.allowed) as grid:
                found |= placements.allowed(grid)
        if self.forbidden:
            with self.open(self.forbidden) as grid:
                found["allowed"] = found.get("allowed", True) & ~placements.forbidden(grid)
        if self.rules:
            with self.open(self.rules) as grid:
                found["rules"] = building.read_rules(grid, placements.facilities)
        if self.pinned:
            with self.open(self.pinned) as grid:
                pins, more = found.setdefault("pinned", {}), placements.pinned(grid)
            for facility, location in more.items():
                if pins.setdefault(facility, location) != location:
                    name = quoted(placements.facilities.labels[facility])
                    raise ValueError(f"{grid.source}: {name} is pinned where it is not allowed")
        if self.current:
            with self.open(self.current) as grid:
                found["current"] = placements.current(grid, whole=whole)
        return found

    def close(self, placements: Placements, report: Report) -> None:
        """Account for whatever was left unread, and say how each table was read."""
        for grid in [*self.opened, *self.skipped]:
            settle(grid, placements.is_name)
            if report is not None:
                report(grid.summary())
        self.opened.clear()


def build(
    tables: Sources,
    *,
    name: str | None,
    mirror: bool,
    metric: str | None,
    maximize: Any,
    report: Report,
) -> Problem:
    check_size(len(tables.flows), "objective", "the flows")
    check_size(len(tables.linear), "objective", "the linear costs")
    check_size(len(tables.distances) - 1, "objective", "the distances")
    site = _locations(tables, metric)
    locations, measured, points = site.locations, site.measured, site.points
    grid = None
    if tables.facilities is None:
        flows, objectives = _flows(tables)
        facilities = gather_facilities(flows)
    else:
        with tables.open(tables.facilities) as grid:
            flows, objectives = _flows(tables)
            facilities = read_names(grid, "facility", [flow.table.names for flow in flows])
    further = building.FurtherColumns(grid, facilities)
    holds = building.read_holds(site.further, len(facilities) > len(locations))
    if len(facilities) > len(locations) and holds is None:
        raise ValueError(
            f"there are {len(facilities)} facilities in {facilities.origin}, "
            f"but only {len(locations)} locations in {locations.origin}; "
            "a column Holds beside the locations lets one take several"
        )
    placements = Placements(facilities, locations, holds)
    costs = _linear(tables, placements, objectives)
    matrices = [matrix for flow in flows for matrix in flow.matrices(facilities, mirror)]
    _doubt_totals(flows, matrices, objectives)
    distances = _for_each_objective(measured, objectives, len(matrices)) if measured else None
    _doubt_directions(tables.opened, distances)
    matrices += [_zeros(len(facilities), len(facilities))] * (len(objectives) - len(matrices))
    nothing = _zeros(len(facilities), len(locations))
    linear = [costs.get(objective, nothing) for objective in range(len(objectives))]
    labels, maximised = _senses(objectives, maximize)
    unnamed = all(label == f"objective_{at}" for at, label in enumerate(labels))
    arguments = {
        "name": name,
        "facility_names": facilities.given,
        "location_names": locations.given,
        "objective_names": None if unnamed else labels,
        "maximize": maximised,
        **tables.restrictions(placements),
    }
    areas = building.read_areas(site.further, further)
    if distances is not None:
        arguments |= {"holds": holds, "floors": site.floors, "stairs": site.stairs, **areas}
    elif len(areas) > 1 or site.stairs or (holds is not None and holds.max() > 1):
        check_size(len(locations), "location", locations.origin)
    hindrance = "there is an objective 'moving' already" if "moving" in objectives else None
    if "current" not in arguments:
        hindrance = "no table gives the current layout"
    moving = building.read_moving_costs(further, hindrance)
    if arguments.get("rules") and distances is not None and distances.ndim == 3:
        ruled = next(grid for grid in tables.opened if grid.meaning.endswith(("rule", "rules")))
        ruled.warn(f"the objectives have their own distances; the rules go by {quoted(labels[0])}")
    tables.close(placements, report)
    del flows
    if distances is None:
        assert points is not None
        problem = Problem.from_coordinates(
            points, matrices, metric or "euclidean", linear=linear if costs else None, **arguments
        )
    else:
        problem = Problem(
            distances,
            np.stack(list(map(full, matrices))),
            linear=np.stack(list(map(full, linear))) if costs else None,
            coordinates=points,
            **arguments,
        )
    report_senses_and_today(problem, report)
    return problem if moving is None else problem.with_moving_costs(moving)


def _senses(objectives: Names, maximize: Any) -> tuple[list[str], list[int]]:
    """The objectives' names, and which are maximised: as asked, or by a name `maximise x`."""
    matches = list(map(_MAXIMISED.fullmatch, objectives.labels))
    labels = [m[1] if m else label for m, label in zip(matches, objectives.labels, strict=True)]
    names = Names.distinct("objective", objectives.origin, labels, lambda _: objectives.origin)
    return labels, [*(at for at, m in enumerate(matches) if m), *maximised_of(names, maximize)]


def maximised_of(objectives: Names, given: Any) -> list[int]:
    """An objective, or several, by name or by index; True stands for all."""
    if given is None or isinstance(given, bool):
        return list(range(len(objectives) if given else 0))
    return [
        objectives.index(each, "maximize")
        if isinstance(each, str) and (each in objectives or not each.isdecimal())
        else whole(int(each) if isinstance(each, str) else each, "maximize", 0, len(objectives) - 1)
        for each in (given if isinstance(given, list | tuple | set) else [given])
    ]


def report_senses_and_today(problem: Problem, report: Report) -> None:
    if report is None:
        return
    labels = objective_labels(problem.objective_names, problem.n_objectives)
    if problem.maximize:
        report(f"Maximised: {_listed([labels[at] for at in problem.maximize])}")
    for fault in () if problem.current is None else problem.violations(problem.current):
        report(f"Today's layout breaks a rule: {fault}")


def _zeros(height: int, width: int) -> Triples:
    none = np.zeros(0, np.int64)
    return Triples((height, width), none, none, none)


def _doubt_totals(flows: Sequence[Flows], matrices: Sequence[Entries], objectives: Names) -> None:
    """A table of its own may sum up the others, as a column of a list may."""
    owners = [flow for flow in flows for _ in flow.titles]
    sent = np.array(list(map(_sent, matrices))) if len(owners) > 2 else np.zeros((0, 0))
    for at, total in enumerate(sent):
        others, name = np.delete(sent, at, axis=0), objectives.labels[at]
        is_sum = np.count_nonzero(others.any(axis=1)) > 1 and np.allclose(
            others.sum(axis=0), total, atol=0
        )
        if len(owners[at].titles) == 1 and (
            (is_sum and np.count_nonzero(total) > 1) or is_total(name)
        ):
            owners[at].grid.warn(
                f"{quoted(name)} is an objective of its own, but looks like the sum of the others; "
                "leave it out if it is, as skip= (--skip) does for a sheet"
            )


def _sent(flows: Entries) -> NDArray[Any]:
    if isinstance(flows, Triples):
        return np.bincount(flows.rows, flows.values, flows.shape[0])
    return np.asarray(flows.sum(axis=1, dtype=np.float64))


def _doubt_directions(grids: Sequence[Grid], distances: NDArray[Any] | None) -> None:
    doubted = [grid for grid in grids if grid.direction]
    if doubted and distances is not None and (distances != distances.swapaxes(-1, -2)).any():
        for grid in doubted:
            grid.warn(grid.direction)


_Measured = list[tuple[str | None, Grid, NDArray[Any]]]


@dataclass
class _Site:
    """What the tables say of the locations, all in their order.

    `measured` has each table's objective and distances. Coordinates that are too many for a matrix
    give none.
    """

    locations: Names
    measured: _Measured
    points: NDArray[Any] | None
    further: building.FurtherColumns
    floors: NDArray[Any] | None
    stairs: list[Stairs]


def _locations(tables: Sources, metric: str | None) -> _Site:
    found: list[tuple[str | None, Distances]] = []
    plan = None
    if tables.locations:
        with tables.open(tables.locations) as grid:
            if has_coordinates(grid) or not tables.distances:
                plan = read_coordinates(grid)
            else:
                plan = Distances(grid, read_names(grid, "location"))
    for table in sorted(tables.distances, key=lambda table: table.objective is not None):
        with tables.open(table) as grid:
            found.append((table.objective, read_distances(grid, table.objective)))
    if plan and plan.points is not None:
        if all(objective is not None for objective, _ in found):
            found.insert(0, (None, plan))
        else:
            plan.grid.note("for drawing only, since distances are given")
    if metric is not None and all(part.points is None for _, part in found):
        raise ValueError("a metric applies to coordinates, but no distances come from coordinates")
    metric = metric or "euclidean"
    for _, part in found:
        if part.points is not None:
            part.grid.note(f"{metric.capitalize()} distances")

    parts = [*filter(None, [plan]), *(part for _, part in found)]
    locations = max((part.names for part in parts), key=lambda names: (names.named, names.ordered))
    orders = {id(part): _order(part.names, locations) for part in parts}
    is_large = len(locations) > MOST_IN_MATRIX and [objective for objective, _ in found] == [None]
    measured: _Measured = []
    for objective, part in () if is_large else found:
        matrix, order = part.measure(metric), orders[id(part)]
        if not np.array_equal(order, np.arange(len(order))):
            matrix = matrix[np.ix_(order, order)]
        measured.append((objective, part.grid, matrix))
    drawn = [found[0][1]] if is_large else parts
    points = (part.points[orders[id(part)]] for part in drawn if part.points is not None)
    listing = plan or next((part for part in parts if part.points is not None), None)
    further = building.FurtherColumns(
        listing.grid if listing else None, locations, orders.get(id(listing))
    )
    site = _Site(locations, measured, next(points, None), further, None, [])
    is_measured = any(part is listing for _, part in found)
    is_flat = is_measured and site.points is not None and site.points.shape[1] < 3
    if tables.stairs:
        with tables.open(tables.stairs) as grid:
            site.stairs = building.read_stairs(grid)
            if site.stairs and not is_flat:
                grid.warn(
                    "the stairs are for drawing only, as a column z or a table gives the distances"
                )
    site.floors = building.read_floors(further, bool(site.stairs), is_flat)
    if site.stairs and site.floors is None:
        raise ValueError(f"{grid.source}: stairs need a column Floor beside the locations")
    for at, (objective, grid, _) in enumerate(measured if site.stairs and is_flat else ()):
        if listing and grid is listing.grid and site.points is not None:

            def level(xy: NDArray[Any], grid: Grid = grid) -> NDArray[Any]:
                return Distances(grid, locations, points=xy).measure(metric)

            measured[at] = (
                objective,
                grid,
                by_the_stairs(level, site.points, site.floors, site.stairs),
            )
    return site


def _order(names: Names, locations: Names) -> NDArray[np.intp]:
    """Where a table has each of the locations."""
    if names is locations:
        return np.arange(len(names))
    if not names.named:
        check_order(names, locations)
        return np.arange(len(names))
    locations.indices(names.labels, lambda _: names.origin)
    return names.indices(locations.labels, lambda _: locations.origin)


def _flows(tables: Sources) -> tuple[list[Flows], Names]:
    flows: list[Flows] = []
    count, scale = 0, ratings.USUAL
    if tables.scale:
        with tables.open(tables.scale) as grid:
            scale = ratings.read_scale(grid)
    for table in tables.flows:
        with tables.open(table) as grid:
            flows.append(_read_flows(grid, table, scale))
        count += len(flows[-1].titles)
        check_size(count, "objective", "the flows")
    titles = [key(title) for flow in flows for title in flow.titles if title]
    objectives = Names("objective", "the flows and linear costs")
    for table, flow in zip(tables.flows, flows, strict=True):
        first = len(objectives)
        for title in flow.titles:
            alone = len(flow.titles) == 1
            if alone and title and titles.count(key(title)) > 1:
                title = None  # Several files have this heading, so their own names say more.
            name = _objective(table, flow.grid, title, alone) or f"objective_{len(objectives)}"
            if name in objectives and (table.objective or not alone):
                raise ValueError(f"{flow.grid.source}: the objective {quoted(name)} is given twice")
            while name in objectives:
                name = f"{name}_{len(objectives)}"
            objectives.add(name)
        flow.grid.meaning = (
            f"flows for {_listed(objectives.labels[first:])}, as {flow.grid.meaning}"
        )
    return flows, objectives


def _read_flows(grid: Grid, table: Source, scale: ratings.Scale) -> Flows:
    if table.holds_routings:
        return Flows(grid, read_routings(grid))
    try:
        return read_flows(grid, None if table.is_sheet else table.objective, scale)
    except ValueError as error:
        if not table.is_sheet:
            raise
        raise ValueError(
            f"{error}. (A sheet is read as a flow unless its name is distances, locations, "
            "facilities, allowed, forbidden, rules, stairs, routings, scale, current, "
            "linear <objective>, distances <objective> or notes. "
            "Leave it out with skip=, or --skip.)"
        ) from None


def _objective(table: Source, grid: Grid, title: str | None, alone: bool) -> str | None:
    """The name that the user gave, or else a column's heading, or else the file's name."""
    if not alone:
        if table.objective and not table.is_sheet:
            raise ValueError(
                f"{grid.source} has several columns of values, "
                f"and none is headed {quoted(table.objective)}"
            )
        return title
    telling = title if title and headings.is_telling(title) else None
    if table.is_sheet and telling and key(table.objective) in ("flow", "flows"):
        return telling
    title = None if title and headings.is_placeholder(title) else title
    return table.objective or telling or spelling(grid.stem or "") or title


def _linear(tables: Sources, placements: Placements, objectives: Names) -> dict[int, Entries]:
    """Linear costs by objective. A name that no flow has adds an objective."""
    costs: dict[int, Entries] = {}
    with_flow = len(objectives)
    for table in tables.linear:
        with tables.open(table) as grid:
            found = placements.linear(grid, table.objective)
        names = []
        for title, matrix in found:
            if len(found) == 1 and title and title not in objectives and grid.stem:
                title = None if headings.word(title) in ("cost", "costs") else title
            name = _objective(table, grid, title, len(found) == 1)
            if name is None:
                raise ValueError(f"{grid.source}: name its objective, as in linear={{'rent': ...}}")
            index = objectives.add(name)
            check_size(len(objectives), "objective", grid.source)
            if index in costs:
                raise ValueError(f"{grid.source}: {quoted(name)} has linear costs already")
            costs[index] = matrix
            names.append(objectives.labels[index])
            if index >= with_flow:
                grid.note(f"{quoted(name)} has no flows, so it is an objective of its own")
        grid.meaning += f" for {_listed(names)}"
    return costs


def _for_each_objective(measured: _Measured, objectives: Names, with_flow: int) -> NDArray[Any]:
    shared = [matrix for objective, _, matrix in measured if objective is None]
    own: dict[int, NDArray[Any]] = {}
    in_order = len(shared) > 1
    if in_order and (
        len(shared) < len(measured) or len(shared) not in (with_flow, len(objectives))
    ):
        raise ValueError(
            f"there are {len(shared)} tables of distances for {with_flow} of flows; "
            "give one for all, one for each in order, or name their objectives"
        )
    for position, (objective, grid, matrix) in enumerate(measured):
        if in_order or objective is not None:
            index = position if in_order else objectives.index(objective, grid.source)
            if index in own:
                raise ValueError(f"{grid.source}: {quoted(str(objective))} has distances already")
            own[index] = matrix
            grid.meaning += f", for {quoted(objectives.labels[index])}"
    if not own:
        return shared[0]
    for index, label in enumerate(objectives.labels[:with_flow]):
        if index not in own and not shared:
            raise ValueError(f"the objective {quoted(label)} has flows, but no distances")
    return np.stack([own.get(index, measured[0][2]) for index in range(len(objectives))])


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(quoted, names))
