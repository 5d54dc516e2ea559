"""Find a problem by path or name, and choose its reader by content."""

import os
from pathlib import Path
from typing import Any

from mqap._io.instance import read_instance
from mqap._io.sheets import is_workbook
from mqap._io.text import PathLike
from mqap._model.problem import Problem
from mqap._support.pickles import public
from mqap.instances import _catalogue


@public
def read(path: PathLike, **table_options: Any) -> Problem:
    """Read a benchmark instance file or a workbook; the content tells which it is.

    A workbook takes the options for reading tables. An instance file takes only `encoding`.
    """
    if is_workbook(path):
        from mqap._io.tables import read_workbook

        return read_workbook(path, **table_options)
    encoding = table_options.pop("encoding", None)
    if table_options:
        raise TypeError(
            f"{os.fspath(path)} is not a workbook, so it takes no {', '.join(table_options)}"
        )
    return read_instance(path, encoding)


def locate(path_or_name: PathLike, base: PathLike | None = None) -> Problem:
    """The problem in a file (relative to `base`), or else the catalogue's of that name."""
    name = os.fspath(path_or_name)
    path = Path(base or "", os.path.expanduser(name))
    if _catalogue.is_listed(name) and not path.is_file():
        return _catalogue.get(name)
    if path.exists():
        return read(path)
    hint = _catalogue.suggestion(path.name)
    raise ValueError(f"{path}: no such file, and no such instance in the catalogue. {hint}".strip())
