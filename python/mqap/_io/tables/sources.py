"""Open whatever a user passes as a table, and check the options for reading it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mqap._io.sheets import WORKBOOK_MARKS
from mqap._io.tables import delimited, frames
from mqap._io.tables.distances import METRICS
from mqap._io.tables.grid import Grid
from mqap._io.tables.model import Source
from mqap._io.tables.names import key, spelling
from mqap._io.tables.xlsx import Workbook
from mqap._support.arrays import shape_of
from mqap._support.checks import choice


@dataclass
class Opener:
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', not {self.decimal!r}")
        if not isinstance(self.encoding, str | None):
            raise TypeError(f"encoding must be a name, such as 'cp1251', not {self.encoding!r}")

    def several(self, given: Any, what: str) -> list[Source]:
        """One table, a sequence of tables or (objective, table), or objective -> table."""
        if given is None:
            return []
        if isinstance(given, Mapping):
            return [self._table(table, f"{what}[{name!r}]", name) for name, table in given.items()]
        if not _holds_tables(given):
            return [self._table(given, what, None)]
        named = [item if _is_named(item) else (None, item) for item in given]
        return [self._table(table, f"{what}[{at}]", name) for at, (name, table) in enumerate(named)]

    def _table(self, given: Any, what: str, objective: object) -> Source:
        if objective is not None and not spelling(objective):
            raise ValueError(f"{what}: the name of the objective is empty")
        name = None if objective is None else spelling(objective)
        return Source(lambda: self._grid(given, what), name)

    def names(self, given: Any, what: str) -> Source | None:
        """A table, or just the names."""
        if given is None:
            return None
        plain = isinstance(given, Iterable) and not _is_file(given) and not frames.is_frame(given)
        if plain and len(shape_of(given)) < 2:
            return Source(lambda: frames.from_names(given, what))
        return Source(lambda: self._grid(given, what, one_column=True))

    def pairs(self, given: Any, what: str) -> Source | None:
        """A table, or facility -> location."""
        if given is None:
            return None
        if hasattr(given, "items") and not frames.is_frame(given):
            return Source(lambda: frames.from_mapping(given, what))
        return Source(lambda: self._grid(given, what))

    def sheet(self, book: Workbook, title: str) -> Grid:
        grid = book.grid(title)
        grid.decimal = self.decimal
        return grid

    def _grid(self, given: Any, what: str, *, one_column: bool = False) -> Grid:
        if frames.is_frame(given):
            grid = frames.from_frame(given, what)
        elif isinstance(given, str | os.PathLike):
            path = Path(os.path.expanduser(given))
            grid = self._from_bytes(path.read_bytes(), os.fspath(given), one_column)
            grid.stem = path.stem
        elif hasattr(given, "read"):
            content = given.read()
            if isinstance(content, str):
                grid = delimited.from_bytes(content.encode(), what, "utf-8", one_column)
            else:
                grid = self._from_bytes(content, what, one_column)
        else:
            grid = frames.from_rows(given, what)
        grid.decimal = self.decimal
        return grid

    def _from_bytes(self, data: bytes, source: str, one_column: bool) -> Grid:
        if not data.startswith(WORKBOOK_MARKS):
            return delimited.from_bytes(data, source, self.encoding, one_column)
        book = Workbook(data, source)
        titles = [title for title in book.titles if key(title) != "notes"]
        if len(titles) != 1:
            raise ValueError(
                f"{source} has {len(titles)} sheets, where one table is expected; "
                "a workbook that holds the whole problem is read by mqap.read, or as PROBLEM"
            )
        return book.grid(titles[0])


def _is_file(given: object) -> bool:
    return isinstance(given, str | os.PathLike) or hasattr(given, "read")


def _is_named(item: object) -> bool:
    if not (isinstance(item, tuple) and len(item) == 2 and isinstance(item[0], str)):
        return False
    return _is_file(item[1]) or len(shape_of(item[1])) == 2


def _holds_tables(given: Any) -> bool:
    """Whether this is several tables, not the rows of one."""
    if isinstance(given, np.ndarray):
        return given.ndim == 3
    if _is_file(given) or not isinstance(given, Sequence) or isinstance(given, bytes):
        return False
    return not given or _is_file(given[0]) or _is_named(given[0]) or len(shape_of(given[0])) != 1


def checked_options(mirror: object, metric: object, report: object) -> dict[str, Any]:
    if not isinstance(mirror, bool | np.bool_):
        raise TypeError(f"mirror must be True or False, not {mirror!r}")
    if report is not None and not callable(report):
        raise TypeError(f"report must be a function, such as print, not {report!r}")
    if metric is not None:
        metric = choice(metric, "metric", METRICS)
    return {"mirror": bool(mirror), "metric": metric, "report": report}
