"""Which file a path names, however it is spelled."""

import contextlib
import os
import tempfile
import unicodedata
from pathlib import Path

PathLike = str | os.PathLike[str]


def expanded(path: PathLike) -> Path:
    """The path with `~` as the home directory, unless it exists only as it is written."""
    written = Path(path)
    at_home = Path(os.path.expanduser(written))
    if at_home != written and os.path.lexists(written) and not os.path.lexists(at_home):
        return written
    return at_home


def same_file(first: PathLike, second: PathLike) -> bool:
    """Whether two paths name one file, or will once it is written."""
    one, other = expanded(first), expanded(second)
    resolved = Path(os.path.realpath(one)), Path(os.path.realpath(other))
    for pair in ((one, other), resolved):  # A path may lead through a folder that is missing.
        with contextlib.suppress(OSError):
            return os.path.samefile(*pair)
    one, other = resolved
    if one == other:
        return True
    if _folded(one.name) != _folded(other.name) or not same_file(one.parent, other.parent):
        return False
    return one.name == other.name or _are_one_name(one.parent, one.name, other.name)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFD", name).casefold()


def _are_one_name(folder: Path, name: str, other: str) -> bool:
    """Only the file system knows whether it tells case and composed accents apart."""
    try:
        with tempfile.TemporaryDirectory(prefix=".", dir=folder) as trial:
            Path(trial, name).touch()
            return Path(trial, other).exists()
    except OSError:
        return False
