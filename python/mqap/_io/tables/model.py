"""Put the tables together as one problem."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._io.numbers import quoted
from mqap._io.tables import headings
from mqap._io.tables.distances import Distances, has_coordinates, read_coordinates, read_distances
from mqap._io.tables.flows import Flows, check_order, gather_facilities, read_flows
from mqap._io.tables.grid import Grid, check_size
from mqap._io.tables.name_lists import read_names
from mqap._io.tables.names import Names, key, spelling
from mqap._io.tables.placements import Placements
from mqap._model.problem import Problem

Report = Callable[[str], object] | None


@dataclass
class Source:
    """A table that is opened when its turn comes, and the objective that the user gave it."""

    open: Callable[[], Grid]
    objective: str | None = None
    is_sheet: bool = False


@dataclass
class Sources:
    distances: Sequence[Source] = ()
    flows: Sequence[Source] = ()
    linear: Sequence[Source] = ()
    locations: Source | None = None
    facilities: Source | None = None
    allowed: Source | None = None
    current: Source | None = None
    pinned: Source | None = None
    opened: list[Grid] = field(default_factory=list)

    def open(self, table: Source) -> Grid:
        self.opened.append(table.open())
        return self.opened[-1]

    def restrictions(self, placements: Placements) -> dict[str, Any]:
        """Those of the arguments `allowed`, `pinned` and `current` that the tables give."""
        found: dict[str, Any] = {}
        if self.allowed:
            found["allowed"] = placements.allowed(self.open(self.allowed))
        if self.pinned:
            found["pinned"] = placements.layout(self.open(self.pinned), "fixed", whole=False)
        if self.current:
            found["current"] = placements.layout(self.open(self.current), "current", whole=True)
        return found

    def tell(self, report: Report) -> None:
        if report is not None:
            for grid in self.opened:
                report(grid.summary())
        self.opened.clear()


def build(
    tables: Sources, *, name: str | None, mirror: bool, metric: str | None, report: Report
) -> Problem:
    check_size(len(tables.flows), "objective", "the flows")
    check_size(len(tables.linear), "objective", "the linear costs")
    check_size(len(tables.distances) - 1, "objective", "the distances")
    locations, measured, points = _locations(tables, metric)
    name_list = tables.open(tables.facilities) if tables.facilities else None
    flows, objectives = _flows(tables)
    if name_list is None:
        facilities = gather_facilities(flows)
    else:
        facilities = read_names(name_list, "facility", [flow.table.names for flow in flows])
    if len(facilities) > len(locations):
        raise ValueError(
            f"there are {len(facilities)} facilities in {facilities.origin}, "
            f"but only {len(locations)} locations in {locations.origin}"
        )
    placements = Placements(facilities, locations)
    costs = _linear(tables, placements, objectives)
    matrices = [matrix for flow in flows for matrix in flow.matrices(facilities, mirror)]
    distances = _for_each_objective(measured, objectives, len(matrices))
    size = len(facilities)
    matrices += [np.zeros((size, size), np.int64)] * (len(objectives) - len(matrices))
    nothing = np.zeros((size, len(locations)), np.int64)
    restrictions = tables.restrictions(placements)
    tables.tell(report)
    del flows
    unnamed = all(label == f"objective_{at}" for at, label in enumerate(objectives.labels))
    return Problem(
        distances,
        np.stack(matrices),
        linear=np.stack([costs.get(o, nothing) for o in range(len(objectives))]) if costs else None,
        name=name,
        facility_names=facilities.given,
        location_names=locations.given,
        objective_names=None if unnamed else objectives.labels,
        coordinates=points,
        **restrictions,
    )


_Measured = list[tuple[str | None, Grid, NDArray[Any]]]


def _locations(tables: Sources, metric: str | None) -> tuple[Names, _Measured, NDArray[Any] | None]:
    """The locations; each table's objective and distances in their order; any coordinates."""
    found: list[tuple[str | None, Distances]] = []
    plan = None
    if tables.locations:
        grid = tables.open(tables.locations)
        if has_coordinates(grid) or not tables.distances:
            plan = read_coordinates(grid)
        else:
            plan = Distances(grid, read_names(grid, "location"))
    for table in sorted(tables.distances, key=lambda table: table.objective is not None):
        found.append((table.objective, read_distances(tables.open(table), table.objective)))
    if plan and plan.points is not None:
        if all(objective is not None for objective, _ in found):
            found.insert(0, (None, plan))
        else:
            plan.grid.note("for drawing only, since distances are given")
    if metric is not None and all(part.points is None for _, part in found):
        raise ValueError("a metric applies to coordinates, but no distances come from coordinates")

    parts = [*filter(None, [plan]), *(part for _, part in found)]
    locations = max((part.names for part in parts), key=lambda names: (names.named, names.ordered))
    orders = {id(part): _order(part.names, locations) for part in parts}
    measured: _Measured = []
    for objective, part in found:
        matrix, order = part.measure(metric or "euclidean"), orders[id(part)]
        if not np.array_equal(order, np.arange(len(order))):
            matrix = matrix[np.ix_(order, order)]
        measured.append((objective, part.grid, matrix))
    points = (part.points[orders[id(part)]] for part in parts if part.points is not None)
    return locations, measured, next(points, None)


def _order(names: Names, locations: Names) -> NDArray[np.intp]:
    """Where a table has each of the locations."""
    if not names.named:
        check_order(names, locations)
        return np.arange(len(names))
    locations.indices(names.labels, lambda _: names.origin)
    return names.indices(locations.labels, lambda _: locations.origin)


def _flows(tables: Sources) -> tuple[list[Flows], Names]:
    flows: list[Flows] = []
    count = 0
    for table in tables.flows:
        flows.append(_read_flows(tables.open(table), table))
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


def _read_flows(grid: Grid, table: Source) -> Flows:
    try:
        return read_flows(grid, None if table.is_sheet else table.objective)
    except ValueError as error:
        if not table.is_sheet:
            raise
        raise ValueError(
            f"{error}. (A sheet is read as a flow unless its name is distances, locations, "
            "facilities, allowed, current, linear <objective>, distances <objective> or notes.)"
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
    telling = title if title and headings.word(title) not in headings.VALUE else None
    if table.is_sheet and telling and key(table.objective) in ("flow", "flows"):
        return telling
    return table.objective or telling or spelling(grid.stem or "") or title


def _linear(tables: Sources, placements: Placements, objectives: Names) -> dict[int, NDArray[Any]]:
    """Linear costs by objective. A name that no flow has adds an objective."""
    costs: dict[int, NDArray[Any]] = {}
    with_flow = len(objectives)
    for table in tables.linear:
        grid = tables.open(table)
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
