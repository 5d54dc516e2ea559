"""Open whatever a user passes as a table, and check the options for reading it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mqap._io.paths import expanded
from mqap._io.sheets import WORKBOOK_MARKS
from mqap._io.tables import delimited, frames, workbooks
from mqap._io.tables.grid import Grid
from mqap._io.tables.model import Source
from mqap._io.tables.names import spelling
from mqap._io.tables.selection import Selection, address, apply, parse, split_path
from mqap._io.tables.xlsx import Workbook
from mqap._model.building import Rule, Stairs
from mqap._model.problem_terms import METRICS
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

    def table(self, given: Any, what: str) -> Source | None:
        return None if given is None else Source(lambda: self._grid(given, what))

    def rules(self, given: Any) -> Source | None:
        """A table, or a list of `Rule`."""
        if isinstance(given, list | tuple) and all(isinstance(each, Rule) for each in given):
            given = [["facility", "other", "at most", "at least"], *map(_cells, given)]
        return self.table(given, "rules")

    def stairs(self, given: Any) -> Source | None:
        """A table, or a list of `Stairs`."""
        if isinstance(given, list | tuple) and all(isinstance(each, Stairs) for each in given):
            given = [["name", "x", "y", "per floor"], *map(_cells, given)]
        return self.table(given, "stairs")

    def scale(self, given: Any) -> Source | None:
        """A table, rating -> value, or text such as `A=81,E=27`."""
        if isinstance(given, str) and "=" in given and not expanded(split_path(given)[0]).exists():
            given = dict(item.partition("=")[::2] for item in given.split(","))
        if isinstance(given, Mapping):
            given = [["rating", "value"], *map(_cells, given.items())]
        return self.table(given, "scale")

    def _grid(self, given: Any, what: str, *, one_column: bool = False) -> Grid:
        selection = given if isinstance(given, Selection) else Selection(given)
        source, path, stated = selection.source, None, ""
        if isinstance(source, str | os.PathLike):
            path = os.fspath(source)
            path, stated = (path, "") if given is selection else split_path(path)
            source, what = expanded(path).read_bytes(), path
        elif hasattr(source, "read"):
            source = source.read()

        if path is None and isinstance(source, str):
            grid = delimited.from_bytes(source.encode(), what, "utf-8", one_column)
        elif isinstance(source, bytes) and source.startswith(WORKBOOK_MARKS):
            book = Workbook(source, what)
            selection = parse(path, stated, book.titles) if stated else selection
            grid = workbooks.one_table(book, selection, path, one_column)
            grid.decimal = self.decimal
            return grid
        elif isinstance(source, bytes):
            selection = parse(path, stated) if stated else selection
            grid = delimited.from_bytes(source, what, self.encoding, one_column)
        else:
            grid = (frames.from_frame if frames.is_frame(source) else frames.from_rows)(
                source, what
            )
        if selection.sheet is not None:
            raise ValueError(f"{what} is no workbook, so it has no sheet {selection.sheet!r}")
        grid.decimal = self.decimal
        if path is not None:
            grid.stem, grid.address = Path(path).stem, address(selection, path)
        return apply(selection, grid)


def _cells(values: Iterable[Any]) -> list[Any]:
    return ["" if value is None else value for value in values]


def _is_file(given: object) -> bool:
    return isinstance(given, str | os.PathLike | Selection) or hasattr(given, "read")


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
