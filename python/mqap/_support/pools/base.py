"""What every pool of workers offers, and what their processes share."""

import functools
import multiprocessing
import os
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Mapping, Sequence
from typing import Any, Protocol, TypeVar

Problems = Mapping[str, Any]
Check = Callable[[Any], None]
TICK_SECONDS = 0.04


class Job(Protocol):
    """Work without its problem, which may be large and so travels on its own."""

    @property
    def problem(self) -> str:
        """The problem's key among the pool's."""

    def perform(self, problem: Any, check: Check | None = None) -> Any:
        """Give the outcome, which is not None. `check` is called often, and ends it by raising."""

    def failure(self, cause: str | BaseException) -> Any:
        """The outcome after an exception or, given as text, the death of the worker."""


AnyJob = TypeVar("AnyJob", bound=Job)
Outcomes = Generator[tuple[AnyJob, Any], None, None]


def idle() -> None:
    pass


class Pool(ABC):
    @abstractmethod
    def run(self, jobs: Sequence[AnyJob], tick: Callable[[], None] = idle) -> Outcomes[AnyJob]:
        """Yield each job once, as it ends. Closing the generator abandons the others.

        `tick` is called at least every `TICK_SECONDS` meanwhile.
        """

    def remains(self, patience: float) -> list[Any]:
        """The outcomes of abandoned jobs that end within so many seconds."""
        return []


class InlinePool(Pool):
    """Does the jobs on the calling thread."""

    def __init__(self, problems: Problems) -> None:
        self._problems = problems

    def run(self, jobs: Sequence[AnyJob], tick: Callable[[], None] = idle) -> Outcomes[AnyJob]:
        for job in jobs:
            yield job, job.perform(self._problems[job.problem], lambda _: tick())


@functools.cache
def exit_with_parent(_process_id: int) -> None:
    """Make a worker process end when its parent does, even in the middle of a run.

    The argument is the caller's own id, so that each forked process starts one watcher.
    """
    parent = multiprocessing.parent_process()
    if parent is None:
        return
    parent_id = os.getppid()

    def watch() -> None:
        # Forked siblings keep the pipe behind is_alive open, and Windows never changes the id.
        while parent.is_alive() and os.getppid() == parent_id:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
