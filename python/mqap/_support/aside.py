"""Work that cannot be interrupted, done on another thread so that its caller can be."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")
STEP_SECONDS = 0.02  # Windows sees Ctrl-C only between waits.
# A pass over fewer numbers is over too soon to be worth a thread.
LONG_ENTRIES = 200_000


class Aside(Generic[T]):
    """Begins at once. If nobody waits, the work ends unseen, or with the process."""

    def __init__(self, work: Callable[[], T]) -> None:
        self._work, self._done = work, threading.Event()
        self._error: BaseException | None = None
        self._thread = threading.Thread(target=self._run, name="mqap", daemon=True)
        try:
            self._thread.start()
        except RuntimeError:  # No thread is to be had.
            self._run()

    def _run(self) -> None:
        try:
            self._value = self._work()
        except BaseException as error:
            self._error = error
        finally:
            del self._work
            self._done.set()

    def wait(self, seconds: float = STEP_SECONDS) -> bool:
        """Whether it has ended. In a forked process, which lacks the thread, it has."""
        return self._done.wait(seconds) or self._thread not in threading.enumerate()

    def join(self) -> None:
        while not self.wait():
            pass

    def result(self) -> T:
        self.join()
        if self._error is not None:
            raise self._error
        return self._value
