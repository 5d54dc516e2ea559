"""The tables of a building: further columns of the locations and facilities, stairs and rules."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._io.numbers import quoted
from mqap._io.tables import headings
from mqap._io.tables.columns import Columns, find_header
from mqap._io.tables.grid import Grid, counted, is_blank
from mqap._io.tables.names import Names, key, listed, spelling
from mqap._io.tables.values import is_number, is_value
from mqap._model.building import Rule, Stairs, describe
from mqap._model.problem_input import Labels

_UNIT = re.compile(r"[(\[]([^(\[]+)[)\]]$")


@dataclass
class Column:
    """Numbers in the order of the problem's names, with NaN for an empty cell."""

    grid: Grid
    title: str
    reference: str
    names: Names
    numbers: NDArray[np.float64]

    def refuse(self, faulty: NDArray[np.bool_], reason: str) -> None:
        for at in np.flatnonzero(faulty)[:1].tolist():
            raise ValueError(
                f"{self.grid.source}: the {quoted(self.title)} of "
                f"{quoted(self.names.labels[at])} {reason}"
            )

    def doubt(self, fact: str, remedy: str) -> None:
        self.grid.warn(
            f"the column {quoted(self.title)} {fact}; {remedy}, or give "
            + self.grid.example(f"ignore={self.reference}")
        )

    def lacking(self) -> str:
        return listed(self.names.others(np.flatnonzero(~np.isnan(self.numbers))))


class FurtherColumns:
    """What a table of locations or facilities has beside their names and coordinates."""

    def __init__(self, grid: Grid | None, names: Names, order: NDArray[np.intp] | None = None):
        """`order` gives the table's row for each of the `names`."""
        self._names, self._order = names, slice(None) if order is None else order
        self._columns = None
        if grid is not None and not grid.bare:
            header = min(rows.start for rows, _ in grid.used)
            used = set().union(*(columns for _, columns in grid.used))
            if grid.extent(header) > len(used):
                self._columns = Columns(grid, header)
                self._columns.left = [at for at in self._columns.left if at not in used]

    def take(self, words: frozenset[str], *, required: bool = False) -> Column | None:
        """The column of numbers with this role or heading. One of words is left, if it may be."""
        columns = self._columns
        if columns is None:
            return None
        grid, roles = columns.grid, columns.grid.roles
        found = [at for at in columns.left if roles.get(at) in words]
        required |= bool(found)
        found = found or [
            at
            for at in columns.left
            if at not in roles and headings.word(columns.titles[at]) in words
        ]
        filled = {at: [c for c in columns.cells[at] if not is_blank(c)] for at in found}
        numeric = [at for at in found if required or all(map(is_value, filled[at]))]
        numeric = [at for at in numeric if required or any(map(is_number, filled[at]))]
        if len(numeric) != 1:
            for at in found:
                if numeric or any(spelling(cell)[0].isdigit() for cell in filled[at]):
                    grid.excused.add(at)
                    cause = "another has the same meaning" if numeric else "it is not all numbers"
                    grid.warn(
                        f"the column {quoted(columns.titles[at])} is ignored, as {cause}; mend "
                        f"that, or give {grid.example(f'ignore={columns.name(at)}')}"
                    )
            return None
        (at,) = numeric
        values = columns.values([at])
        columns.use(at, key(columns.titles[at]))
        numbers = np.where(values.given[0], values.numbers[0], np.nan)[self._order]
        return Column(grid, columns.titles[at], columns.name(at), self._names, numbers)


def read_holds(rooms: FurtherColumns, are_too_few: bool) -> NDArray[np.int64] | None:
    """A capacity may count seats or tonnes, so it means `holds` only where nothing else can do."""
    column = rooms.take(headings.HOLDS, required=True)
    if column is None:
        column = rooms.take(headings.CAPACITY)
        if column is not None and not are_too_few:
            column.grid.note(f"ignored the column {quoted(column.title)}: {_shown(column)}")
            if (column.numbers != 1).any():
                column.doubt(
                    "is ignored, so each location takes one facility",
                    "if it is the number of facilities that a location takes, head it Holds",
                )
            return None
    if column is None:
        return None
    holds = np.nan_to_num(column.numbers, nan=1)
    if lacking := column.lacking():
        column.grid.note(f"an empty {quoted(column.title)} is 1, for {lacking}")
    column.refuse((holds < 1) | (holds % 1 != 0) | (holds > 2**53), "is no whole number from 1")
    several = [
        f"{quoted(column.names.labels[at])} {holds[at]:.0f}" for at in (holds > 1).nonzero()[0]
    ]
    column.grid.note(f"{quoted(column.title)} is the most facilities: {_some(several) or 'all 1'}")
    return holds.astype(np.int64)


def read_areas(rooms: FurtherColumns, facilities: FurtherColumns) -> dict[str, Any]:
    """The arguments `location_areas` and `facility_areas`."""
    offered, needed = rooms.take(headings.AREA), facilities.take(headings.AREA)
    found = {}
    for name, column in (("location_areas", offered), ("facility_areas", needed)):
        if column is not None:
            column.refuse(column.numbers < 0, "is negative")
            found[name] = [None if np.isnan(area) else area for area in column.numbers.tolist()]
            column.grid.note(f"areas: {np.nansum(column.numbers):.12g} in all")
    if offered is not None and needed is not None:
        needed.grid.note("those in one location must fit its area")
        for column, effect in ((offered, "any facility fits there"), (needed, "it fits anywhere")):
            if lacking := column.lacking():
                column.grid.warn(f"it gives no area for {lacking}, so {effect}")
        units = {key(unit) for each in (offered, needed) for unit in _UNIT.findall(each.title)}
        if len({unit.replace("²", "2").replace("sqm", "m2") for unit in units}) > 1:
            titles = f"{quoted(needed.title)} and the locations' {quoted(offered.title)}"
            needed.grid.warn(f"{titles} are read in one unit; convert them")
    elif needed is not None:
        needed.doubt("limits nothing", "give the locations a column Area too")
    elif offered is not None:
        offered.grid.note("they are for drawing only, as the facilities have none")
    return found


def read_floors(rooms: FurtherColumns, has_stairs: bool, is_flat: bool) -> NDArray[Any] | None:
    """`is_flat`: the distances come from x and y alone, unless there are stairs."""
    column = rooms.take(headings.STOREY, required=has_stairs)
    if column is None:
        return None
    if not has_stairs and column.lacking():
        column.doubt(f"is ignored, as it lacks {column.lacking()}", "fill it in")
        return None
    column.refuse(np.isnan(column.numbers), "is missing")
    count = len(np.unique(column.numbers))
    column.grid.note(counted(count, "floor") + ", for drawing only" * (not has_stairs))
    if count > 1 and is_flat and not has_stairs:
        column.doubt(
            "does not count in the distances, as there are no stairs",
            "add a table of stairs (Name, X, Y, Per floor)",
        )
    return column.numbers


def read_moving_costs(facilities: FurtherColumns, hindrance: str | None) -> NDArray[Any] | None:
    """`hindrance` says why they can make no objective."""
    column = facilities.take(headings.MOVING)
    if column is None:
        return None
    if hindrance is not None:
        column.grid.note(f"ignored the column {quoted(column.title)}: {_shown(column)}")
        column.doubt(f"is ignored, as {hindrance}", "change that")
        return None
    column.grid.note(f"{quoted(column.title)} gives the objective 'moving'")
    if lacking := column.lacking():
        column.grid.note(f"moving costs nothing for {lacking}")
    return np.nan_to_num(column.numbers)


def _shown(column: Column) -> str:
    return _some([f"{number:.12g}" for number in column.numbers])


def _some(texts: list[str]) -> str:
    return ", ".join(texts[:30]) + f" and {len(texts) - 30} more" * (len(texts) > 30)


def stairs_header(grid: Grid) -> int | None:
    return find_header(grid, headings.X, headings.Y, headings.PER_FLOOR)


def rules_header(grid: Grid) -> int | None:
    return find_header(grid, headings.AT_MOST | headings.AT_LEAST)


def _below(grid: Grid, header: int | None, wanted: str) -> Columns:
    grid.require_rows()
    if header is None:
        raise ValueError(f"{grid.source} needs the headings {wanted}")
    return Columns(grid, header)


def read_stairs(grid: Grid) -> list[Stairs]:
    columns = _below(grid, stairs_header(grid), "Name, X, Y and Per floor")
    taken = [columns.require(words) for words in (headings.X, headings.Y, headings.PER_FLOOR)]
    named = columns.take(headings.NAME | {"stairs", "stair", "lift"})
    labels = [f"stairs {at + 1}" for at in range(len(columns))]
    grid.meaning = f"{len(columns)} stairs or lifts"
    if not len(columns):
        return []
    labels = labels if named is None else columns.distinct(named, "staircase").labels
    values = columns.values(taken)
    for row, line in np.argwhere(~values.given.T)[:1].tolist():
        title = quoted(columns.titles[taken[line]])
        raise ValueError(f"{columns.place(taken[line])(row)}: the {title} is missing")
    for row in np.flatnonzero(values.numbers[2] < 0)[:1].tolist():
        raise ValueError(f"{columns.place(taken[2])(row)}: a floor cannot count for less than 0")
    stairs = [Stairs(*each) for each in zip(labels, *values.numbers.tolist(), strict=True)]
    for name, x, y, per_floor in stairs:
        grid.note(f"{quoted(name)} at {x:.12g}, {y:.12g}, with {per_floor:.12g} a floor")
    return stairs


def read_rules(grid: Grid, facilities: Names) -> list[Rule]:
    columns = _below(grid, rules_header(grid), "Facility, Other, and At most or At least")
    first = columns.take(headings.FROM)
    ends = [columns.require(headings.FACILITY) if first is None else first]
    ends.append(columns.require(headings.OTHER if first is None else headings.TO))
    bounds = [columns.take(words) for words in (headings.AT_MOST, headings.AT_LEAST)]
    pairs = [facilities.indices(columns.cells[at], columns.place(at)).tolist() for at in ends]
    limits: list[list[Any]] = []
    for at in bounds:
        limits.append([None] * len(columns))
        if at is not None and len(columns):
            values = columns.values([at])
            for row in np.flatnonzero(values.given[0]).tolist():
                limits[-1][row] = values.numbers[0, row].item()
    rules = [Rule(*each) for each in zip(*pairs, *limits, strict=True)]
    labels = Labels("facility", len(facilities), tuple(facilities.given or ()))
    for row, rule in enumerate(rules, columns.start):
        if fault := _fault(rule):
            raise ValueError(f"{grid.place(row)}: {fault}")
        grid.note(describe(rule, labels))
    grid.meaning = counted(len(rules), "rule")
    return rules


def _fault(rule: Rule) -> str | None:
    bounds = [bound for bound in (rule.at_least, rule.at_most) if bound is not None]
    if rule.facility == rule.other:
        return "a rule needs two different facilities"
    if not bounds:
        return "the rule has no bound; fill in At most or At least"
    if min(bounds) < 0:
        return "a distance cannot be negative"
    return "At least is more than At most" if bounds != sorted(bounds) else None
