"""Pools on anything that gives futures."""

import os
import tempfile
import threading
import time
import warnings
from abc import abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import CancelledError, Executor, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from mqap._support.pools.base import (
    TICK_SECONDS,
    AnyJob,
    Check,
    Job,
    Outcomes,
    Pool,
    Problems,
    exit_with_parent,
    idle,
)

# In a worker: the problems of the latest searches, by their tokens.
_kept: dict[str, Any] = {}
_MOST_KEPT = 2


class NotKept:
    """The outcome of a job that came without its problem to a worker that lacks it."""


def perform(job: Job, problem: Any, token: str | None, check: Check | None = None) -> Any:
    """Do a job. With a token, the worker keeps the problem, and later jobs may come without."""
    if problem is None:
        problem = _kept.get(token or "")
    elif token is not None:
        _kept[token] = problem
        for old in list(_kept)[:-_MOST_KEPT]:
            _kept.pop(old, None)
    return NotKept() if problem is None else job.perform(problem, check)


def new_token() -> str:
    return os.urandom(12).hex()


class FuturePool(Pool):
    """Keeps a bounded number of jobs in flight, and repeats those whose worker died."""

    @abstractmethod
    def submit(self, job: Job) -> Any:
        """Start a job, and give its future."""

    @abstractmethod
    def window(self, flying: Iterable[Any]) -> int:
        """Give the number of jobs to keep in flight, where these futures now are."""

    @abstractmethod
    def outcome(self, job: Job, future: Any) -> Any:
        """Read a finished future. None means that a worker died under it."""

    @abstractmethod
    def abandon(self, futures: list[Any]) -> None: ...

    def run(self, jobs: Sequence[AnyJob], tick: Callable[[], None] = idle) -> Outcomes[AnyJob]:
        waiting = deque(jobs)
        # A dying worker takes innocent jobs with it. Each runs again alone, to find the culprit.
        suspects: deque[AnyJob] = deque()
        flying: dict[Any, AnyJob] = {}
        finished: SimpleQueue[Any] = SimpleQueue()
        try:
            while waiting or flying or suspects:
                alone = bool(suspects) and not flying
                source, room = (
                    (suspects, int(alone)) if suspects else (waiting, self.window(flying))
                )
                while source and len(flying) < room:
                    job = source.popleft()
                    future = self.submit(job)
                    flying[future] = job
                    future.add_done_callback(finished.put)
                future = _next(finished, tick, patient=alone)
                # Not `continue`: Python 3.11 skips the `finally` if Ctrl-C comes at that jump.
                if future is not None:
                    job = flying.pop(future)
                    outcome = self.outcome(job, future)
                    if isinstance(outcome, NotKept):
                        (suspects if alone else waiting).appendleft(job)
                    elif outcome is not None:
                        yield job, outcome
                    elif alone:
                        yield job, job.failure("its worker process died")
                    else:
                        suspects.append(job)
        finally:
            if flying:
                self.abandon(list(flying))


def _next(finished: "SimpleQueue[Any]", tick: Callable[[], None], patient: bool) -> Any:
    """Wait in short steps: a cluster may grow meanwhile, and Windows sees Ctrl-C only between."""
    while True:
        tick()
        try:
            return finished.get(timeout=TICK_SECONDS)
        except Empty:
            if not patient:
                return None


def _perform_in_process(job: Job, problem: Any, token: str | None, stop_file: Path) -> Any:
    """Do a job until `stop_file` appears: a process pool cannot cancel one."""

    def check(_progress: object) -> None:
        if stop_file.exists():
            raise CancelledError

    exit_with_parent(os.getpid())
    return perform(job, problem, token, check)


class ExecutorPool(FuturePool):
    """Runs jobs on a `concurrent.futures` executor, which stays open for its owner."""

    def __init__(
        self,
        problems: Problems,
        executor: Executor,
        size: int,
        grows: bool = False,
        warning: type[Warning] = RuntimeWarning,
    ) -> None:
        self._problems, self._size, self._grows, self._warning = problems, size, grows, warning
        self._given = self._executor = executor
        self._stop = threading.Event()
        self._stop_name = f"mqap-stop-{new_token()}"
        self._abandoned: list[Any] = []

    @property
    def _stop_file(self) -> Path:
        return Path(tempfile.gettempdir(), self._stop_name)

    def window(self, flying: Iterable[Any]) -> int:
        """An executor may not tell its size, but shows it by how many futures it is running."""
        running = sum(future.running() for future in flying) if self._grows else 0
        return 2 * max(self._size, running)

    def _cargo(self, job: Job) -> tuple[Any, str | None]:
        """The problem and the token that go with a job to another process."""
        return self._problems[job.problem], None

    def submit(self, job: Job) -> Any:
        if isinstance(self._executor, ThreadPoolExecutor):
            return self._executor.submit(job.perform, self._problems[job.problem], self._check)
        if not isinstance(self._executor, ProcessPoolExecutor):
            return self._executor.submit(perform, job, *self._cargo(job))
        arguments = job, *self._cargo(job), self._stop_file
        try:
            return self._executor.submit(_perform_in_process, *arguments)
        except BrokenProcessPool:
            self._replace_broken_pool()
            return self._executor.submit(_perform_in_process, *arguments)

    def _check(self, _progress: object) -> None:
        if self._stop.is_set():
            raise CancelledError

    def _replace_broken_pool(self) -> None:
        if self._executor is self._given:
            message = (
                "a run broke the executor, so the work goes on in a default ProcessPoolExecutor, "
                "without the initializer or start method that yours may have had"
            )
            warnings.warn(message, self._warning, stacklevel=2)
        self._close_replacement()
        # Windows can wait for at most 61 processes.
        self._executor = ProcessPoolExecutor(min(self._size, 61) if os.name == "nt" else self._size)

    def outcome(self, job: Job, future: Any) -> Any:
        try:
            return future.result()
        except BrokenProcessPool:
            return None
        except Exception as error:
            return job.failure(error)

    def abandon(self, futures: list[Any]) -> None:
        self._stop.set()
        running = self._abandoned = [future for future in futures if not future.cancel()]
        if not running or not isinstance(self._executor, ProcessPoolExecutor):
            return

        # The file exists only while jobs are stopping, so a killed pool leaves none behind.
        def tidy(_future: object) -> None:
            if all(future.done() for future in running):
                with suppress(OSError):
                    self._stop_file.unlink()

        with suppress(OSError):
            self._stop_file.touch()
        for future in running:
            future.add_done_callback(tidy)

    def remains(self, patience: float) -> list[Any]:
        outcomes, deadline = [], time.monotonic() + patience
        for future in self._abandoned:
            with suppress(Exception):
                if future.exception(max(0, deadline - time.monotonic())) is None:
                    outcomes.append(future.result())
        return outcomes

    def close(self) -> None:
        self._close_replacement()

    def _close_replacement(self) -> None:
        if self._executor is not self._given:
            self._executor.shutdown(wait=False, cancel_futures=True)


class ResidentPool(ExecutorPool):
    """Sends the problem with each worker's first job, and again only where it is missed.

    No job waits in the executor, so the worker that missed it is the one that is free to take it.
    """

    def __init__(self, problems: Problems, executor: Executor, size: int) -> None:
        super().__init__(problems, executor, size)
        self._token, self._owed = new_token(), size

    def window(self, flying: Iterable[Any]) -> int:
        return self._size

    def _cargo(self, job: Job) -> tuple[Any, str | None]:
        problem = self._problems[job.problem] if self._owed else None
        self._owed = max(0, self._owed - 1)
        return problem, self._token

    def outcome(self, job: Job, future: Any) -> Any:
        outcome = super().outcome(job, future)
        self._owed += isinstance(outcome, NotKept)
        return outcome

    def close(self) -> None:
        _kept.pop(self._token, None)  # The executor may be in this process.
        super().close()
