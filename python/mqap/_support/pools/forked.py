"""The default pool on Linux.

Forked workers inherit the problems and algorithms, so nothing has to be importable or picklable,
and scripts need no `__main__` guard. Each has a pipe of its own: when one dies, the run that
killed it is known and no other is disturbed, which `ProcessPoolExecutor` does not offer.
"""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any, Generic

from mqap._support.pools.base import (
    TICK_SECONDS,
    AnyJob,
    Outcomes,
    Pool,
    Problems,
    exit_with_parent,
    idle,
)


class _Worker(Generic[AnyJob]):
    def __init__(self, jobs: Sequence[AnyJob], problems: Problems) -> None:
        self._jobs, self._problems = jobs, problems
        context = multiprocessing.get_context("fork")
        self._pipe, self._far_end = context.Pipe()
        self.process = context.Process(target=self._serve, daemon=True)
        self.process.start()
        self._far_end.close()

    def _serve(self) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C does.
        for ending in (signal.SIGTERM, signal.SIGHUP):  # Its handlers are not for its workers.
            if callable(signal.getsignal(ending)):
                signal.signal(ending, signal.SIG_DFL)
        self._pipe.close()
        exit_with_parent(os.getpid())
        with suppress(EOFError, ConnectionError):
            while True:
                job = self._jobs[self._far_end.recv()]
                outcome = job.perform(self._problems[job.problem])
                print(end="", flush=True)  # What a strategy printed would die with the worker.
                self._far_end.send(outcome)

    def fileno(self) -> int:
        return self._pipe.fileno()

    def start(self, index: int) -> None:
        self.job = self._jobs[index]
        with suppress(ConnectionError):  # A dead worker shows when its outcome is read.
            self._pipe.send(index)

    def outcome(self) -> Any:
        try:
            return self._pipe.recv()
        except (EOFError, OSError):
            self.stop()
            code = self.process.exitcode or 0
            cause = f"signal {-code}" if code < 0 else f"exit code {code}"
            return self.job.failure(f"its worker process died ({cause})")

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self._pipe.close()


class ForkedPool(Pool):
    def __init__(self, problems: Problems, size: int) -> None:
        self._problems, self._size = problems, size

    def run(self, jobs: Sequence[AnyJob], tick: Callable[[], None] = idle) -> Outcomes[AnyJob]:
        waiting = deque(range(len(jobs)))
        busy: dict[int, _Worker[AnyJob]] = {}
        try:
            while waiting or busy:
                while waiting and len(busy) < self._size:
                    worker = _Worker(jobs, self._problems)
                    busy[worker.fileno()] = worker
                    worker.start(waiting.popleft())
                ready = wait(list(busy), TICK_SECONDS)
                tick()
                for pipe in [pipe for pipe in busy if pipe in ready]:
                    worker = busy[pipe]
                    job, outcome = worker.job, worker.outcome()
                    # The next run starts first, so that no worker waits for the disk.
                    if waiting and worker.process.is_alive():
                        worker.start(waiting.popleft())
                    else:
                        busy.pop(pipe).stop()
                    yield job, outcome
        finally:
            for worker in busy.values():
                worker.stop()
