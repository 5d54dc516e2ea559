"""Writing the files of a study, which are sealed JSON objects."""

from pathlib import Path

from mqap._io.atomic import write_atomic
from mqap._support.pickles import public


@public
class StudyWarning(UserWarning):
    """Runs failed, files are damaged, or a study holds runs of several versions."""


def refresh(path: Path, content: bytes) -> None:
    """Write a file that describes the study, unless it already has this content."""
    if not path.exists() or path.read_bytes() != content:
        _write(path, content, sync=True)


def store_run(path: Path, content: bytes) -> None:
    """Waiting for the disk can outlast a short run. A torn run fails its checksum."""
    _write(path, content, sync=False)


def _write(path: Path, content: bytes, sync: bool) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomic(path, content, sync=sync)
    except OSError as error:
        reason = f"{error.strerror or error} (finished runs are kept: run again to resume)"
        raise OSError(error.errno, reason, str(path)) from error
