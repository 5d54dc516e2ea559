"""Which sheet holds which table."""

import contextlib
import difflib
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from mqap._io.numbers import quoted
from mqap._io.results import LAYOUT_SHEET, SAVINGS_SHEET
from mqap._io.tables import building, headings, ratings
from mqap._io.tables.account import gist
from mqap._io.tables.columns import find_header
from mqap._io.tables.grid import Grid, check_size
from mqap._io.tables.lists import find_list
from mqap._io.tables.matrix import find_names
from mqap._io.tables.model import Source, Sources
from mqap._io.tables.names import key, spelling
from mqap._io.tables.regions import contents, find_top, has_headings, is_labelled
from mqap._io.tables.routings import routings_header
from mqap._io.tables.selection import Selection, address, apply, bounds, parse
from mqap._io.tables.values import is_value
from mqap._io.tables.xlsx import Workbook

_SINGLE = ("locations", "facilities", "allowed", "current")
# Sheets whose names give them a role only if they hold no ordinary flows, and their headers.
_OF_BUILDING: dict[str, Callable[[Grid], int | None]] = {
    "stairs": building.stairs_header,
    "rules": building.rules_header,
    "routings": routings_header,
    "scale": ratings.scale_header,
    "forbidden": lambda grid: find_header(grid, headings.FACILITY, headings.LOCATION),
}
_OF_OBJECTIVE = re.compile(r"(linear|distances)(?:[ _:-]+(.+))?", re.IGNORECASE)
_NAMES = (*_SINGLE, "distances")
_ABOUT = re.compile("read.?me|info|about|help|instructions|cover|legend|change.?log|revisions")
_UNREADABLE = [["unreadable"]]
_NOWHERE = (range(0), range(0))


def _resolved(book: Workbook, selection: Selection) -> Selection:
    """With the sheet as the workbook spells it, in place of the name of a table or a range too."""
    wanted = selection.sheet if selection.sheet is not None else selection.table
    for title in book.titles if selection.sheet is not None else ():
        if key(title) == key(wanted):
            return replace(selection, sheet=title)
    for name, (title, cells) in book.ranges.items():
        if key(name) == key(wanted) and selection.cells is None:
            table = None if selection.sheet is None else selection.table
            return replace(selection, sheet=title, cells=cells, table=table)
    if selection.sheet is None:
        return selection
    raise ValueError(f"{book.source} has no sheet {quoted(str(wanted))}; {_sheets(book)}")


def _sheets(book: Workbook) -> str:
    return f"its sheets are {', '.join(map(repr, book.titles))}"


def _sheet(book: Workbook, selection: Selection) -> Grid:
    title = str(selection.sheet)
    if selection.cells is not None:
        return book.grid(title, within=bounds(selection.cells))
    try:
        return book.grid(title)
    except ValueError:
        # A title block may have a merged revision number, or a date that was never calculated.
        unread = _unread(book, title)
        if not (top := find_top(unread)):
            raise
        return book.grid(title, within=bounds(f"{unread.row_numbers[top - 1] + 1}:ZZZ"))


def _unread(book: Workbook, title: str) -> Grid:
    """A sheet that is left out, whatever faults it has."""
    try:
        return book.grid(title, within=_NOWHERE)
    except ValueError:
        return Grid(f"{book.source}, sheet {title!r}", _UNREADABLE, [1])


def one_table(book: Workbook, given: Selection, path: str | None, one_column: bool) -> Grid:
    """The table that is selected, or else that of the only sheet which has one."""
    selection, others = _resolved(book, given), {}
    stem = given.sheet if len(book.titles) > 1 else None
    stated = selection.sheet is not None
    if not stated:
        titles = book.titles
        if titles[:2] == [LAYOUT_SHEET, SAVINGS_SHEET]:  # As --layout writes it.
            titles = titles[:1]
        if len(titles) > 1:
            others = {title: _unread(book, title) for title in titles}
            titles = [title for title in titles if key(title) != "notes" and len(others[title])]
        if len(titles) > 1 and not one_column:
            titles = [title for title in titles if not _is_prose(others[title])] or titles
        if len(titles) != 1:
            name = (titles or book.titles or [""])[0]
            remedy = (
                f"mqap.Selection(file, sheet={name!r})" if path is None else repr(f"{path}#{name}")
            )
            raise ValueError(
                f"{book.source} has {len(book.titles)} sheets, where one table is expected; "
                f"{_sheets(book)}. Name one, as in {remedy}. A workbook that holds the whole "
                "problem is read by mqap.read, or as PROBLEM"
            )
        selection = replace(selection, sheet=titles[0])
    grid = _sheet(book, selection)
    if path is not None:
        grid.stem, grid.address = Path(path).stem, address(selection, f"{path}#{selection.sheet}")
    grid.stem = stem or grid.stem
    if not stated and selection.sheet in book.hidden:
        grid.warn("it is hidden, but is the only sheet with a table; name it to confirm this")
    for title, other in others.items():
        if title != selection.sheet:
            grid.note(f"skipped the sheet {title!r}: {gist(other)}")
    return apply(selection, grid)


def _is_prose(grid: Grid) -> bool:
    lines = (contents(grid, row) for row in range(len(grid)))
    return all(len(line) < 2 and not any(map(is_value, line)) for line in lines)


def sort_sheets(
    book: Workbook,
    select: Sequence[str],
    skip: Sequence[str],
    replaced: Mapping[str, Source | None],
    decimal: str | None,
) -> Sources:
    """Each sheet in the role that its name gives it. `replaced` holds tables from elsewhere."""
    selections: dict[str | None, Selection] = {}
    for text in select:
        selection = _resolved(book, parse(book.source, text, book.titles))
        if (
            selection.sheet is None
            or selections.setdefault(selection.sheet, selection) is not selection
        ):
            raise ValueError(f"{book.source}: {text!r} must name a sheet that is not yet selected")
    skipped = {_resolved(book, Selection(book.source, sheet=title)).sheet for title in skip}
    tables = Sources()
    several: dict[str, list[Source]] = {"distances": [], "linear": [], "flows": []}
    seen: dict[str, str] = {}
    for title in book.titles:
        if (other := seen.setdefault(key(title), title)) != title:
            raise ValueError(f"{book.source}: the sheets {other!r} and {title!r} have one name")
        if title in skipped or key(title) == "notes" or key(title) in {*replaced} & {*_SINGLE}:
            grid = _unread(book, title)
            grid.is_set_aside = True
            grid.meaning = "another table replaces it" if key(title) in replaced else "not read"
            tables.skipped.append(grid)
            continue
        role, objective = _role(title)
        is_needed = role in ("distances", "locations") or title in selections
        try:
            grid = _selected(book, title, selections.get(title), decimal)
        except ValueError:
            grid = _unread(book, title)
            if is_needed or role != "flows" or _may_hold_flows(grid, title):
                raise
        role = _role_in_building(grid, title) or role
        if role in replaced:
            grid.is_set_aside, grid.meaning = True, "another table replaces it"
            tables.skipped.append(grid)
            continue
        has_table = _may_hold_flows(grid, title) if role == "flows" and not is_needed else len(grid)
        if not is_needed and not has_table:
            grid.meaning = "no flows" if len(grid) else "empty"
            grid.advice = f"; confirm this with skip={title!r} (--skip), or give roles with select="
            tables.skipped.append(grid)
            continue
        if role == "linear" and objective is None:
            raise ValueError(
                f"{book.source}: add the objective to the name of the sheet {title!r}, "
                "as in 'linear rent'"
            )
        if title in book.hidden and title not in selections:
            grid.warn(
                f"it is hidden, but is read like the others; leave it out with skip={title!r} "
                "(--skip), or keep it with select= (--select)"
            )
        table = Source([grid].pop, objective, is_sheet=True)
        if role == "routings":
            several["flows"].append(replace(table, holds_routings=True))
        elif role in several:
            several[role].append(table)
        else:
            setattr(tables, role, table)
    tables.distances, tables.linear, tables.flows = several.values()
    for role, other_table in replaced.items():
        setattr(tables, role, other_table)

    named = {key(table.objective) for table in [*tables.flows, *tables.linear]}
    check_size(len(named), "objective", book.source)
    if not tables.distances and not tables.locations:
        raise ValueError(f"{book.source} needs a sheet 'distances' or 'locations'; {_sheets(book)}")
    if not tables.flows and not (tables.linear and tables.facilities):
        raise ValueError(
            f"{book.source} needs a sheet of flows for each objective; {_sheets(book)}"
        )
    return tables


def _role(title: str) -> tuple[str, str | None]:
    """What a sheet of this name holds, and for which objective."""
    if key(title) in _SINGLE:
        return key(title), None
    if match := _OF_OBJECTIVE.fullmatch(spelling(title)):
        return match[1].casefold(), match[2]
    return "flows", spelling(title)


def _role_in_building(grid: Grid, title: str) -> str | None:
    role = key(title)
    if role not in _OF_BUILDING or not len(grid) or _is_prose(grid):
        if role in _OF_BUILDING and len(grid):
            grid.warn(f"it holds text alone, so it gives no {role}; call it notes, or use skip=")
        return None
    if _OF_BUILDING[role](grid) is not None or not _holds_ordinary_flows(grid):
        return role
    grid.note(f"it has the form of flows, not of {role}")
    return None


def _holds_ordinary_flows(grid: Grid) -> bool:
    if find_header(grid, headings.FROM, headings.TO) is not None or find_names(grid):
        return True
    counts = [sum(map(is_value, contents(grid, row))) for row in range(len(grid))]
    return len([count for count in counts if count]) == max(counts) > 1


def _selected(book: Workbook, title: str, selection: Selection | None, decimal: str | None) -> Grid:
    selection = selection or Selection(book.source, sheet=title)
    grid = _sheet(book, selection)
    grid.decimal, grid.address = decimal, address(selection, title, "select={} (--select)")
    return apply(selection, grid)


def _may_hold_flows(grid: Grid, title: str) -> bool:
    """If so, a fault in it is an error. Otherwise it is skipped, and accounted for."""
    if not len(grid):
        return False
    if grid.rows == _UNREADABLE or difflib.get_close_matches(key(title), _NAMES, cutoff=0.8):
        return True
    lines = [contents(grid, row) for row in grid.head(200)]
    counts = [sum(map(is_value, line[:200])) for line in lines if not is_labelled(line)]
    if key(title) == "closeness" or ratings.find_ratings(grid, ratings.USUAL):
        return True
    if find_names(grid) or (counts == [1] and len(lines[0]) == 1):
        return True
    if not _ABOUT.fullmatch(key(title)) and (
        max(counts, default=0) > 1 or any(map(has_headings, lines))
    ):
        return True
    with warnings.catch_warnings(), contextlib.suppress(ValueError):
        warnings.simplefilter("ignore")  # The reading itself will give them.
        trial = replace(grid, rows=list(grid.rows), roles={})
        return any(counts) and find_list(trial, guess=True) is not None
    return False
