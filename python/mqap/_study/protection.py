"""Keep outputs off a study's files, and a study off other files."""

import json
import os
from pathlib import Path

from mqap._io.paths import PathLike, expanded, same_file
from mqap._study.paths import StudyPaths

_RECORD = b'{"sha256":"'  # How every record of a study begins.
_PAGE = "<!DOCTYPE html>"
_OWN_NAMES = ("study.json", ".lock", "problems", "runs", "budgets", "imported")


def _head(path: Path) -> bytes:
    """Nothing for what is no file: reading a pipe would wait, or take its content."""
    if not (path.is_file() and os.access(path, os.R_OK)):
        return b""
    with path.open("rb") as file:
        return file.read(256)


def _is_record(path: Path) -> bool:
    head = _head(path)
    return head.startswith(_RECORD) and b'"format":"mqap-' in head


def check_outside_studies(path: PathLike, is_checkpoint: bool = False) -> None:
    """Refuse an output that is a record of any study, or lies where a study keeps them."""
    real = Path(os.path.realpath(expanded(path)))
    reserved = (
        same_file(place, place.parent / name)
        for place in (real, *real.parents)
        if _is_record(StudyPaths(place.parent).manifest)
        for name in _OWN_NAMES
    )
    holds_search = b'"format":"mqap-checkpoint"' in _head(real)
    if holds_search and not is_checkpoint:
        raise ValueError(
            f"{path} is the checkpoint of a search; choose another name for the output"
        )
    if (_is_record(expanded(path)) and not holds_search) or any(reserved):
        raise ValueError(f"{path} belongs to a study; choose another name for the output")


def check_page(path: Path, directory: Path) -> None:
    """A report may replace a web page, but not a study's description or what lies with it."""
    check_outside_studies(path)
    real = Path(os.path.realpath(path))
    inside = any(same_file(folder, directory) for folder in real.parents)
    guarded = real.suffix.lower() == ".toml" or (inside and real.suffix not in (".html", ".htm"))
    head = _head(real)
    if guarded and head and not head.startswith(_PAGE.encode()):
        raise ValueError(f"{path} belongs to a study; choose another name for the output")


def check_replaceable(path: Path, opening: str) -> None:
    """A file whose name the user did not choose may replace only an earlier one of its kind."""
    head = _head(path)
    if head and not head.startswith(opening.encode()):
        raise ValueError(_in_the_way(path))


def check_directory(paths: StudyPaths) -> None:
    """A damaged study.json is written again, but whole JSON of another kind is the user's."""
    if not paths.manifest.is_file() or _head(paths.manifest).startswith(_RECORD):
        return
    try:
        fields = json.loads(paths.manifest.read_bytes())
    except (ValueError, RecursionError):
        return
    if fields and not (isinstance(fields, dict) and fields.get("format") == "mqap-study"):
        raise ValueError(_in_the_way(paths.manifest))


def _in_the_way(path: Path) -> str:
    return f"{path} is not this study's, and would be replaced; move it, or use another directory"
