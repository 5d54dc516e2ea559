"""One runner at a time in a directory."""

import errno
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mqap._study.records import StudyWarning

# A record lock dies with its process and is not inherited by forked workers, so it is never
# stale. It does not keep out threads of the same process, hence this register.
_held: set[Path] = set()
_held_guard = threading.Lock()


def _lock_file(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextmanager
def exclusive(directory: Path) -> Iterator[None]:
    """Hold the directory's lock, or refuse at once if another runner does."""
    busy = ValueError(f"another experiment is running in {directory}: wait for it, or stop it")
    path = directory.resolve() / ".lock"
    with _held_guard:
        if path in _held:
            raise busy
        _held.add(path)
    try:
        with path.open("ab") as file:
            try:
                _lock_file(file.fileno())
            except OSError as error:
                if error.errno in (errno.EACCES, errno.EAGAIN):
                    raise busy from None
                warnings.warn(
                    f"{directory} cannot be locked ({error.strerror}): "
                    "run only one experiment in it at a time",
                    StudyWarning,
                    stacklevel=1,
                )
            yield
    finally:
        _held.discard(path)
