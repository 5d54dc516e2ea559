"""Find a problem by path or name, and choose its reader by content."""

import os
from pathlib import Path
from typing import Any

from .._problem import Problem
from .instance import read_instance
from .text import PathLike

# A zip archive (.xlsx, .ods), and the container of the older .xls.
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read(path: PathLike, **table_options: Any) -> Problem:
    """Read a benchmark instance file or a workbook; the content tells which it is.

    A workbook takes the options for reading tables. An instance file takes only `encoding`.
    """
    if is_workbook(path):
        from .._tables import read_workbook

        return read_workbook(path, **table_options)
    encoding = table_options.pop("encoding", None)
    if table_options:
        raise TypeError(
            f"{os.fspath(path)} is not a workbook, so it takes no {', '.join(table_options)}"
        )
    return read_instance(path, encoding)


def is_workbook(path: PathLike) -> bool:
    if not Path(path).is_file():  # Looking into a pipe would use up its first bytes.
        return False
    with Path(path).open("rb") as file:
        return file.read(4) in _WORKBOOK_MARKS


def locate(path_or_name: PathLike, base: PathLike | None = None) -> Problem:
    """The problem in a file (relative to `base`), or else the catalogue's of that name."""
    from ..instances import _catalogue

    name = os.fspath(path_or_name)
    path = Path(base or "", os.path.expanduser(name))
    if _catalogue.is_listed(name) and not path.is_file():
        return _catalogue.get(name)
    if path.exists():
        return read(path)
    hint = _catalogue.suggestion(path.name)
    raise ValueError(f"{path}: no such file, and no such instance in the catalogue. {hint}".strip())
