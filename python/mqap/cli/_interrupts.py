"""Ctrl-C ends a search, but does not cost its front."""

import contextlib
import signal
import threading
import time
from collections.abc import Iterator

_GRACE_SECONDS = 2


class Guard:
    """Passes on one interrupt at a time. Once the search is over, it holds back the first."""

    def __init__(self) -> None:
        self.searching = True
        self._deaf_until: float | None = None

    def __call__(self, *_: object) -> None:
        first = self._deaf_until is None
        if self._deaf_until is not None and time.monotonic() < self._deaf_until:
            return
        self._deaf_until = time.monotonic() + _GRACE_SECONDS
        if self.searching or not first:
            raise KeyboardInterrupt


@contextlib.contextmanager
def guarded_interrupts() -> Iterator[Guard]:
    """Someone else's handler, or an ignored signal, is left as it is."""
    guard = Guard()
    usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not usual or threading.current_thread() is not threading.main_thread():
        yield guard
        return
    signal.signal(signal.SIGINT, guard)
    try:
        yield guard
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
