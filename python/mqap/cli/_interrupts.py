"""Ctrl-C, SIGTERM and SIGHUP end a command, but do not cost a search its front."""

import contextlib
import signal
import threading
import time
from collections.abc import Iterator

from mqap._support.launch import exit_at_once

_GRACE_SECONDS = 2
# Windows has SIGBREAK in place of SIGHUP.
_ENDINGS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_USUAL = (signal.default_int_handler, signal.SIG_DFL, exit_at_once)


class Guard:
    """Passes on one interrupt at a time. Once a search is over, it holds back the first."""

    def __init__(self) -> None:
        self.searching = True
        self.received: int | None = None
        self._deaf_until = 0.0

    @property
    def exit_code(self) -> int:
        """What shells report after the signal."""
        return 128 + (self.received or signal.SIGINT)

    def __call__(self, number: int, _frame: object) -> None:
        first = self.received is None
        if not first and time.monotonic() < self._deaf_until:
            return
        self.received, self._deaf_until = number, time.monotonic() + _GRACE_SECONDS
        if self.searching or not first:
            raise KeyboardInterrupt


@contextlib.contextmanager
def guarded_interrupts(guard: Guard) -> Iterator[None]:
    """Someone else's handler, or a signal that is ignored, as under nohup, is left as it is."""
    with contextlib.ExitStack() as handlers:
        if threading.current_thread() is threading.main_thread():
            for number in filter(None, (getattr(signal, name, None) for name in _ENDINGS)):
                if signal.getsignal(number) in _USUAL:
                    handlers.callback(signal.signal, number, signal.signal(number, guard))
        yield
