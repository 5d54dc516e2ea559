"""Write a file so that readers see either the old one or the new one, whole."""

import contextlib
import errno
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from mqap._io.text import PathLike


def write_atomic(path: PathLike, data: bytes | str, *, sync: bool = True) -> None:
    """Replace the file's content; text is stored as UTF-8.

    A link is followed, an existing file keeps its permissions, and a new one gets the usual ones.
    Without `sync` it does not wait for the disk, so a crash of the machine can tear the file.
    """
    content = data.encode(errors="backslashreplace") if isinstance(data, str) else data
    with _blaming(path):
        if _is_stream(path):
            Path(path).write_bytes(content)
            return
        target = _target(path)
        with _draft(target) as draft:
            with draft.open("xb") as file:
                with contextlib.suppress(OSError):  # A new file, or a file system without modes.
                    shutil.copymode(target, draft)
                file.write(content)
                if sync:
                    file.flush()
                    os.fsync(file.fileno())
            os.replace(draft, target)


def check_writable(path: PathLike) -> None:
    """Raise the OSError that `write_atomic` would, without touching the file."""
    with _blaming(path):
        if not _is_stream(path):
            with _draft(_target(path)) as draft:
                draft.touch(exist_ok=False)


def _is_stream(path: PathLike) -> bool:
    """Pipes and devices are written to, never replaced."""
    return Path(path).is_fifo() or Path(path).is_char_device()


def _target(path: PathLike) -> Path:
    target = Path(os.path.realpath(path))
    if target.is_dir() or os.fspath(path).endswith(os.sep):
        raise OSError(errno.EISDIR, "it is a directory")
    if not target.parent.is_dir():
        raise OSError(errno.ENOENT, "its directory does not exist")
    with contextlib.suppress(FileNotFoundError):
        target.stat()  # Fails for a name that is too long, or a loop of links.
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, "it is read-only")
    return target


@contextlib.contextmanager
def _draft(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp")
    try:
        yield draft
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


@contextlib.contextmanager
def _blaming(path: PathLike) -> Iterator[None]:
    """Errors name the user's path, not the temporary one."""
    try:
        yield
    except OSError as error:
        reason = f"cannot be written: {error.strerror or error}"
        raise OSError(error.errno, reason, os.fspath(path)) from None
