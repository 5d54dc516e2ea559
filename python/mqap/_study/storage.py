"""How the holder of a study's lock writes its files."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mqap._io.atomic import write_atomic


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        reason = f"{error.strerror or error} (finished runs are kept: run again to resume)"
        raise OSError(error.errno, reason, str(path)) from error


def refresh(path: Path, content: bytes) -> None:
    """Write a file that describes the study, unless it already has this content."""
    if not path.exists() or path.read_bytes() != content:
        with _writing(path):
            write_atomic(path, content)


def store_run(path: Path, content: bytes) -> None:
    """Write a run atomically, without waiting for the disk, which can outlast a short run.

    Only a crash of the whole machine can then tear the file. Its checksum shows that, and the run
    is done again.
    """
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    with _writing(path):
        try:
            draft.write_bytes(content)
            os.replace(draft, path)
        except BaseException:
            draft.unlink(missing_ok=True)
            raise
