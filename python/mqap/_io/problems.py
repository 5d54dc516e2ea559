"""Find a problem by path or name, and choose its reader by content."""

import os
from pathlib import Path
from typing import Any

from mqap._io.instance import read_instance
from mqap._io.paths import expanded
from mqap._io.sheets import is_workbook
from mqap._io.text import PathLike
from mqap._model.problem import Problem
from mqap._support.pickles import public
from mqap.instances import _catalogue


@public
def read(path: PathLike, **table_options: Any) -> Problem:
    """Read a benchmark instance file or a workbook; the content tells which it is.

    A workbook takes the options for reading tables. An instance file takes `encoding`, `report`
    and `matrices`: the role of each matrix in turn, such as `["flows", "distances", "linear"]`.
    """
    if is_workbook(expanded(path)):
        from mqap._io.tables import read_workbook

        if table_options.pop("matrices", None) is not None:
            raise TypeError(f"{os.fspath(path)} is a workbook, so it takes no matrices")
        return read_workbook(expanded(path), **table_options)
    options = {key: table_options.pop(key, None) for key in ("encoding", "matrices", "report")}
    if table_options:
        raise TypeError(
            f"{os.fspath(path)} is not a workbook, so it takes no {', '.join(table_options)}"
        )
    return read_instance(path, **options)


def locate(path_or_name: PathLike, base: PathLike | None = None, **options: Any) -> Problem:
    """The problem in a file (relative to `base`), or else the catalogue's of that name."""
    name = os.fspath(path_or_name)
    path = Path(base or "", expanded(name))
    if _catalogue.is_listed(name) and not path.is_file():
        if options.get("matrices") is not None:
            raise ValueError(f"{name} is in the catalogue, so it takes no matrices")
        return _catalogue.get(name)
    if path.exists():
        return read(path, **options)
    hint = _catalogue.suggestion(path.name)
    raise ValueError(f"{path}: no such file, and no such instance in the catalogue. {hint}".strip())
