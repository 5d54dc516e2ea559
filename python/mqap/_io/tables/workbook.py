"""A whole problem from a workbook, whose sheets' names say what they hold."""

import os
import re
from functools import partial
from pathlib import Path
from typing import Any

from mqap._io.tables.grid import check_size
from mqap._io.tables.model import Report, Source, Sources, build
from mqap._io.tables.names import key, spelling
from mqap._io.tables.sources import Opener, checked_options
from mqap._io.tables.xlsx import Workbook
from mqap._io.text import PathLike
from mqap._model.problem import Problem

_SINGLE = ("locations", "facilities", "allowed", "current")
_OF_OBJECTIVE = re.compile(r"(linear|distances)(?:[ _:-]+(.+))?", re.IGNORECASE)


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
