"""Write a file so that readers see either the old one or the new one, whole."""

import contextlib
import errno
import itertools
import os
import re
import shutil
import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

from mqap._io.paths import PathLike, expanded

_DESCRIPTOR = re.compile(r"(?:/dev|/proc/(\d+)(?:/task/\d+)?)/fd/(\d+)")
_MOST_LINKS = 40
# On Windows a virus scanner or an indexer holds a file open for a moment.
_PAUSES = (0.01, 0.05, 0.2) if sys.platform == "win32" else ()


class _HeldError(PermissionError):
    """The file cannot be replaced, though its directory takes new ones."""


def write_atomic(path: PathLike, data: bytes | str, *, sync: bool = True) -> None:
    """Replace the file's content; text is stored as UTF-8.

    A link is followed, an existing file keeps its permissions, and a new one gets the usual ones.
    A stream is added to, never replaced.
    Without `sync` it does not wait for the disk, so a crash of the machine can tear the file.
    """
    content = _encoded(data)
    with _blaming(path):
        if (stream := _stream(path)) is not None:
            _add(stream, content)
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
            _replace(draft, target)


def write_result(path: PathLike, data: bytes | str) -> str:
    """`write_atomic` for what took long to find. It gives the path that was written.

    If the file cannot be replaced, as while Excel has it open, a new one is made beside it.
    """
    try:
        write_atomic(path, data)
    except _HeldError as error:
        given = expanded(path)
        names = (given.with_stem(f"{given.stem}-{number}") for number in itertools.count(2))
        beside = next(name for name in names if not os.path.lexists(name))
        with _blaming(beside), beside.open("xb") as file:
            file.write(_encoded(data))
        warnings.warn(f"{path} {error.strerror}; saved as {beside} instead", stacklevel=4)
        return os.fspath(beside)
    return os.fspath(path)


def _encoded(data: bytes | str) -> bytes:
    return data.encode(errors="backslashreplace") if isinstance(data, str) else data


def _replace(draft: Path, target: Path) -> None:
    for pause in _PAUSES:
        with contextlib.suppress(PermissionError):
            return os.replace(draft, target)
        time.sleep(pause)
    try:
        os.replace(draft, target)
    except OSError as error:
        if isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY):
            raise _HeldError(error.errno, error.strerror or str(error)) from None
        raise


def check_writable(path: PathLike) -> None:
    """Raise the OSError that `write_atomic` would, without touching the file."""
    with _blaming(path):
        stream = _stream(path)
        if isinstance(stream, int):
            os.write(stream, b"")  # Fails if it is closed, or open for reading.
        elif stream is None:
            with _draft(_target(path)) as draft:
                draft.touch(exist_ok=False)


def is_standard_output(path: PathLike) -> bool:
    return _is_open_as(expanded(path), 1)


def _is_open_as(path: Path, descriptor: int) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(descriptor))
    except OSError:
        return False


def _stream(path: PathLike) -> int | Path | None:
    """The open descriptor, pipe or device that a path leads to; None for an ordinary file.

    `/dev/stdout` may lead on to a log. Replacing that file, or opening it afresh, would lose it.
    """
    file = link = expanded(path)
    for _ in range(_MOST_LINKS):
        link = Path(os.path.realpath(link.parent), link.name)
        if named := _DESCRIPTOR.fullmatch(link.as_posix()):
            is_ours = named[1] is None or named[1] == Path("/proc/self").resolve().name
            return int(named[2]) if is_ours else file
        if not link.is_symlink():
            break
        link = link.parent / link.readlink()
    if file.is_fifo() or file.is_char_device():
        return file
    return next((each for each in (1, 2) if _is_open_as(file, each) and _appends(each)), None)


def _appends(descriptor: int) -> bool:
    if sys.platform == "win32":
        return False
    import fcntl

    return bool(fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_APPEND)


def _add(stream: int | Path, content: bytes) -> None:
    for printed in filter(None, (sys.stdout, sys.stderr)):  # What was printed comes first.
        with contextlib.suppress(OSError, ValueError):
            printed.flush()
    is_open = isinstance(stream, int)
    with open(stream, "wb" if is_open else "ab", closefd=not is_open) as file:
        file.write(content)


def _target(path: PathLike) -> Path:
    target = Path(os.path.realpath(expanded(path)))
    if target.is_dir() or os.fspath(path).endswith((os.sep, "/")):
        raise OSError(errno.EISDIR, "it is a directory")
    if not target.parent.is_dir():
        raise OSError(errno.ENOENT, "its directory does not exist")
    with contextlib.suppress(FileNotFoundError):
        target.stat()  # Fails for a name that is too long, or a loop of links.
    if target.exists() and not target.is_file():
        raise OSError(errno.EINVAL, "it is a disk or a socket")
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
        kind = _HeldError if isinstance(error, _HeldError) else OSError
        raise kind(error.errno, reason, os.fspath(path)) from None
