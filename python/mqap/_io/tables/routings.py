"""Flows from routings: each part's volume goes from each of its steps to the next."""

import itertools
from functools import partial

import numpy as np

from mqap._io.numbers import quoted
from mqap._io.tables import headings
from mqap._io.tables.columns import Columns, find_header
from mqap._io.tables.grid import Grid, counted, is_blank
from mqap._io.tables.lists import PairList, multiplied, take_factors
from mqap._io.tables.names import Names, checked, key, spelling
from mqap._io.tables.values import Values


def routings_header(grid: Grid) -> int | None:
    if find_header(grid, headings.FROM, headings.TO) is not None:
        return None
    return find_header(grid, headings.PART, headings.FACILITY | headings.WORK_CENTRE)


def read_routings(grid: Grid) -> PairList:
    """Row r is the flow that leaves the step in row r. A part's last step sends nothing."""
    grid.require_rows()
    header = routings_header(grid)
    if header is None:
        raise ValueError(f"{grid.source} needs the headings Part, Step, Department and Volume")
    grid.require_rows(header + 1)
    columns = Columns(grid, header)
    part, step = columns.require(headings.PART), columns.take(headings.STEP)
    department = columns.require(headings.FACILITY | headings.WORK_CENTRE)
    factors = take_factors(columns)
    volume = columns.take(headings.VOLUME)
    taken = [volume] if volume is not None else columns.take_values(None)
    if len(taken) > 1:
        raise ValueError(
            f"{grid.source}: several columns may be the volume; head one Volume, or give "
            + grid.example(f"value={columns.name(taken[-1])}")
        )
    names = Names("facility", grid.source, ordered=False)
    for row, cell in enumerate(columns.cells[department]):
        checked(cell, "facility", partial(columns.place(department), row))
    starts = np.array(list(map(names.add, columns.cells[department])), np.intp)
    routes = _routes(columns, part, step)
    values = columns.values([*taken, *factors])
    ends, is_leg = starts.copy(), np.zeros(len(columns), np.bool_)
    for name, rows in routes.items():
        for line, column in enumerate([*taken, *factors]):
            _fill_in(columns, column, name, rows, values[line])
        ends[rows[:-1]] = starts[rows[1:]]
        is_leg[rows[:-1]] = True
        if len(rows) == 1:
            grid.warn(
                f"{quoted(name)} has one step, so it makes no flow", columns.place(part)(rows[0])
            )
    titles, values = multiplied(columns, taken, factors, values)
    values.numbers[:, ~is_leg | (starts == ends)] = 0
    grid.meaning = f"the routings of {counted(len(routes), 'part')} through {len(names)} facilities"
    return PairList(columns, names, starts, ends, titles, values, taken)


def _routes(columns: Columns, part: int, step: int | None) -> dict[str, list[int]]:
    """Each part's rows in the order of its steps. An empty cell continues the part above."""
    routes: dict[str, list[int]] = {}
    spellings: dict[str, str] = {}
    name = None
    for row, cell in enumerate(columns.cells[part]):
        if not is_blank(cell):
            name = spellings.setdefault(key(cell), spelling(cell))
        if name is None:
            raise ValueError(f"{columns.place(part)(row)}: the part is missing")
        routes.setdefault(name, []).append(row)
    if step is None:
        columns.grid.note("the steps are in the order of the rows")
        return routes
    steps = columns.values([step])[0]
    for row in np.flatnonzero(~steps.given)[:1].tolist():
        raise ValueError(f"{columns.place(step)(row)}: the step's number is missing")
    for name, rows in routes.items():
        rows.sort(key=steps.numbers.item)
        for earlier, later in itertools.pairwise(rows):
            if steps.numbers[earlier] == steps.numbers[later]:
                raise ValueError(
                    f"{columns.place(step)(later)}: {quoted(name)} has this step twice"
                )
    return routes


def _fill_in(columns: Columns, column: int, part: str, rows: list[int], values: Values) -> None:
    """A number holds from its step on, and the first one holds from the start."""
    given = [row for row in rows if values.given[row]]
    title = quoted(columns.titles[column])
    if not given:
        raise ValueError(f"{columns.place(column)(rows[0])}: {quoted(part)} has no {title}")
    if len(set(values.numbers[given].tolist())) > 1:
        shown = ", ".join(f"{number:.12g}" for number in values.numbers[given])
        columns.grid.note(f"the {title} of {quoted(part)} changes ({shown}); each leaves its step")
    latest = values.numbers[given[0]]
    for row in rows:
        latest = values.numbers[row] = values.numbers[row] if values.given[row] else latest
    values.given[rows] = True
