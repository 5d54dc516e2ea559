"""A pool on Dask distributed. Workers get data and give back data, and never touch the disk."""

import time
import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import CancelledError
from typing import Any

from distributed import KilledWorker

from mqap._model.custom_problem import AnyProblem
from mqap._study.job import Job, Outcome, perform
from mqap._study.pools.futures import FuturePool


def mqap_problem(problem: AnyProblem) -> AnyProblem:
    return problem


def mqap_run(job: Job, problem: AnyProblem) -> Outcome:
    return perform(job, problem)


class ClusterPool(FuturePool):
    def __init__(self, problems: Mapping[str, AnyProblem], client: Any, size: int | None) -> None:
        self._problems, self._client, self._size = problems, client, size
        self._sent: dict[str, Any] = {}
        self._threads = 0
        self._counted_at = -float("inf")

    def window(self, flying: Iterable[Any]) -> int:
        if self._size is not None:
            return self._size
        if time.monotonic() - self._counted_at > 1:
            self._check_connection()
            self._threads = sum(self._client.nthreads().values())
            self._counted_at = time.monotonic()
        # A few jobs wait at the scheduler even with no worker, so that adaptive clusters grow.
        return 2 * self._threads + 2

    def _check_connection(self) -> None:
        if self._client.status != "running":
            raise ConnectionError(
                "the connection to the Dask scheduler is lost; finished runs are kept"
            )

    def _problem(self, label: str) -> Any:
        # A task, not scattered data: the scheduler keeps it, so it outlives every worker.
        if label not in self._sent or self._sent[label].status == "error":
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                problem = self._problems[label]
                self._sent[label] = self._client.submit(mqap_problem, problem, pure=False)
        return self._sent[label]

    def submit(self, job: Job) -> Any:
        self._check_connection()
        return self._client.submit(mqap_run, job, self._problem(job.problem), pure=False)

    def outcome(self, job: Job, future: Any) -> Outcome | None:
        try:
            outcome: Outcome = future.result()
        except KilledWorker:
            return None
        except CancelledError:
            raise ConnectionError(
                "the Dask scheduler has stopped or has cancelled the runs; finished runs are kept"
            ) from None
        except Exception as error:
            return job.failure(error)
        return outcome

    def abandon(self, futures: list[Any]) -> None:
        if futures and self._client.status == "running":
            self._client.cancel(futures)
