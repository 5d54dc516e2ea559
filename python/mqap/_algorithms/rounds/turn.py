"""One worker's part of a round."""

import math
import os
import pickle
import time
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap import _core
from mqap._algorithms.call import Call
from mqap._algorithms.rounds.state import Finds, is_among
from mqap._model.custom_problem import AnyProblem
from mqap._model.trace import Progress
from mqap._support.pools.base import Check


class WorkerDiedError(RuntimeError):
    pass


@dataclass(kw_only=True, eq=False)
class Turn:
    """A job for a pool, whose outcome is `Finds` or an exception.

    Attributes:
        deadline: by `time.time`, since a turn may wait in a queue. The budget's `seconds` bound
            it on a machine whose clock is behind.
        dispensable: whether the turn is left out once the deadline has passed.
        progress: the latest report. The driver sees it where both are in one process.
    """

    kind: str
    parameters: dict[str, Any]
    seed: int
    threads: int
    budget: dict[str, Any]
    work: int | None
    start: NDArray[np.uint16]
    deadline: float = math.inf
    dispensable: bool = True
    progress: Progress | None = None
    problem: str = "problem"
    version: str = _core.__version__
    driver: int = field(default_factory=os.getpid)
    _call: Call | None = None

    def perform(self, problem: AnyProblem, check: Check | None = None) -> Finds | BaseException:
        if self.version != _core.__version__:
            return RuntimeError(
                f"a worker has mqap {_core.__version__}, but the search has {self.version}"
            )
        budget, left = dict(self.budget), self.deadline - time.time()
        if "seconds" in budget:
            if left <= 0 and self.dispensable:
                return Finds(*_empty(problem, self.start), stop_reason="seconds")
            budget["seconds"] = min(budget["seconds"], left)
        # Hybrid explores the given members in order, so each turn begins elsewhere among them.
        start = np.roll(self.start, self.seed % max(1, len(self.start)), axis=0)
        call = Call(
            problem=problem,
            kind=self.kind,
            name=self.kind,
            parameters=self.parameters,
            budget=budget,
            work=self.work,
            seed=self.seed,
            threads=self.threads,
            start=start.astype(np.int64) if len(start) else None,
            began=time.perf_counter(),
        )

        def report(progress: Progress) -> None:
            self.progress = progress
            if check is not None:
                check(progress)

        try:
            call.search(report)
        except CancelledError:
            pass  # The driver is ending, and takes what there is.
        except BaseException as error:
            if os.getpid() != self.driver:
                return _portable(error)
            self._call = call
            if not isinstance(error, Exception):
                raise
            return error
        return self._finds(call)

    def failure(self, cause: str | BaseException) -> BaseException:
        return WorkerDiedError(cause) if isinstance(cause, str) else cause

    def cut_short(self) -> list[Finds]:
        """What it had found when an exception ended it in the driver's process."""
        call = self._call
        return [self._finds(call)] if call is not None and call.has_front() else []

    def _finds(self, call: Call) -> Finds:
        """Only what is new goes back to the driver."""
        evaluations, restarts, stop_reason, thinned = call.summary()
        costs, rows = call.front() if call.has_front() else _empty(call.problem, self.start)
        finds = Finds(costs, rows.astype(np.uint16), evaluations, restarts, stop_reason, thinned)
        return finds.only(~is_among(finds.rows, self.start))


def _empty(problem: AnyProblem, start: NDArray[np.uint16]) -> tuple[NDArray[Any], NDArray[Any]]:
    return np.empty((0, problem.n_objectives), np.int64), start[:0]


def _portable(error: BaseException) -> BaseException:
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(f"a worker failed with {type(error).__name__}: {error}")
    return error
