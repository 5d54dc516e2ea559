"""Pools on anything that gives futures."""

import os
import tempfile
import threading
import warnings
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import CancelledError, Executor, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from queue import Empty, SimpleQueue
from typing import IO, Any

from mqap._model.custom_problem import AnyProblem
from mqap._study.job import Job, Outcome, perform
from mqap._study.pools.base import Outcomes, exit_with_parent
from mqap._study.records import StudyWarning


class FuturePool(ABC):
    """Keeps a bounded number of jobs in flight, and repeats those whose worker died."""

    @abstractmethod
    def submit(self, job: Job) -> Any:
        """Start a job, and give its future."""

    @abstractmethod
    def window(self, flying: Iterable[Any]) -> int:
        """Give the number of jobs to keep in flight, where these futures now are."""

    @abstractmethod
    def outcome(self, job: Job, future: Any) -> Outcome | None:
        """Read a finished future. None means that a worker died under it."""

    def abandon(self, futures: list[Any]) -> None:
        for future in futures:
            future.cancel()

    def run(self, jobs: Sequence[Job]) -> Outcomes:
        waiting = deque(jobs)
        # A dying worker takes innocent jobs with it. Each runs again alone, to find the culprit.
        suspects: deque[Job] = deque()
        flying: dict[Any, Job] = {}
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
                future = _next(finished, patient=alone)
                if future is None:
                    continue
                job = flying.pop(future)
                outcome = self.outcome(job, future)
                if outcome is not None:
                    yield job, outcome
                elif alone:
                    yield job, job.failure("its worker process died")
                else:
                    suspects.append(job)
        finally:
            self.abandon(list(flying))


def _next(finished: "SimpleQueue[Any]", patient: bool) -> Any:
    """Wait in short steps: a cluster may grow meanwhile, and Windows sees Ctrl-C only between."""
    while True:
        try:
            return finished.get(timeout=0.1)
        except Empty:
            if not patient:
                return None


def _perform_in_process(job: Job, problem: AnyProblem, lease: str) -> Outcome:
    """Do a run for as long as the file `lease` exists: a process pool cannot cancel one."""

    def check(_progress: object) -> None:
        if not os.path.exists(lease):
            raise CancelledError

    exit_with_parent(os.getpid())
    return perform(job, problem, check)


class ExecutorPool(FuturePool):
    """Runs jobs on a `concurrent.futures` executor, which stays open for its owner."""

    def __init__(
        self, problems: Mapping[str, AnyProblem], executor: Executor, size: int, grows: bool = False
    ) -> None:
        self._problems, self._size, self._grows = problems, size, grows
        self._given = self._executor = executor
        self._abandoned = threading.Event()
        self._lease: IO[bytes] | None = None

    def window(self, flying: Iterable[Any]) -> int:
        """An executor does not tell its size, but shows it by how many futures it is running."""
        running = sum(future.running() for future in flying) if self._grows else 0
        return 2 * max(self._size, running)

    def submit(self, job: Job) -> Any:
        problem = self._problems[job.problem]
        if isinstance(self._executor, ThreadPoolExecutor):
            return self._executor.submit(perform, job, problem, self._check)
        if not isinstance(self._executor, ProcessPoolExecutor):
            return self._executor.submit(perform, job, problem)
        if self._lease is None:
            self._lease = tempfile.NamedTemporaryFile(prefix="mqap-")  # noqa: SIM115
        try:
            return self._executor.submit(_perform_in_process, job, problem, self._lease.name)
        except BrokenProcessPool:
            self._replace_broken_pool()
            return self._executor.submit(_perform_in_process, job, problem, self._lease.name)

    def _check(self, _progress: object) -> None:
        if self._abandoned.is_set():
            raise CancelledError

    def _replace_broken_pool(self) -> None:
        if self._executor is self._given:
            message = (
                "a run broke the executor, so the study goes on in a default ProcessPoolExecutor, "
                "without the initializer or start method that yours may have had"
            )
            warnings.warn(message, StudyWarning, stacklevel=2)
        self._close_replacement()
        self._executor = ProcessPoolExecutor(self._size)

    def outcome(self, job: Job, future: Any) -> Outcome | None:
        try:
            outcome: Outcome = future.result()
        except BrokenProcessPool:
            return None
        except Exception as error:
            return job.failure(error)
        return outcome

    def abandon(self, futures: list[Any]) -> None:
        if futures:
            self._abandoned.set()
        super().abandon(futures)

    def close(self) -> None:
        if self._lease is not None:
            self._lease.close()
        self._close_replacement()

    def _close_replacement(self) -> None:
        if self._executor is not self._given:
            self._executor.shutdown(wait=False, cancel_futures=True)
