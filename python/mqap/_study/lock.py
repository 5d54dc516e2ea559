"""One runner at a time in a directory."""

import errno
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mqap._study.records import StudyWarning


@contextmanager
def exclusive(directory: Path) -> Iterator[None]:
    """Hold the directory's lock, or refuse at once if another runner does."""
    from filelock import FileLock, Timeout  # Reading a study needs no lock, nor this import.

    # The system's lock dies with its process. A soft one would outlive a killed runner.
    lock = FileLock(directory / ".lock", blocking=False, fallback_to_soft=False)
    try:
        lock.acquire()
    except Timeout:
        raise ValueError(
            f"another experiment is running in {directory}: wait for it, or stop it"
        ) from None
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EROFS):
            raise
        warnings.warn(
            f"{directory} cannot be locked ({error.strerror}): "
            "run only one experiment in it at a time",
            StudyWarning,
            stacklevel=1,
        )
    try:
        yield
    finally:
        lock.release()
