"""Pools on Dask distributed. Workers get data and give back data, and never touch the disk."""

import time
import warnings
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import CancelledError
from typing import Any

from distributed import KilledWorker

from mqap._support.pools.base import Job, Problems
from mqap._support.pools.futures import FuturePool, NotKept, new_token, perform


def mqap_problem(problem: Any) -> Any:
    return problem


def mqap_run(job: Job, problem: Any, token: str | None) -> Any:
    return perform(job, problem, token)


class ClusterPool(FuturePool):
    _KEPT = "finished runs are kept"

    def __init__(self, problems: Problems, client: Any, size: int | None) -> None:
        self._problems, self._client, self._size = problems, client, size
        self._sent: dict[str, Any] = {}
        self._counts: dict[str, int] = {}
        self._counted_at = -float("inf")

    def _threads(self) -> dict[str, int]:
        """Each worker's address, with its number of threads."""
        if time.monotonic() - self._counted_at > 1:
            self._check_connection()
            self._counts, self._counted_at = self._client.nthreads(), time.monotonic()
        return self._counts

    def window(self, flying: Iterable[Any]) -> int:
        # A few jobs wait at the scheduler even with no worker, so that adaptive clusters grow.
        return self._size or 2 * sum(self._threads().values()) + 2

    def _check_connection(self) -> None:
        if self._client.status != "running":
            raise ConnectionError(f"the connection to the Dask scheduler is lost; {self._KEPT}")

    def _launch(self, *call: Any, **placement: Any) -> Any:
        self._check_connection()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(*call, pure=False, **placement)

    def _problem(self, label: str) -> Any:
        # A task, not scattered data: the scheduler keeps it, so it outlives every worker.
        if label not in self._sent or self._sent[label].status == "error":
            self._sent[label] = self._launch(mqap_problem, self._problems[label])
        return self._sent[label]

    def submit(self, job: Job) -> Any:
        return self._launch(mqap_run, job, self._problem(job.problem), None)

    def outcome(self, job: Job, future: Any) -> Any:
        try:
            return future.result()
        except KilledWorker:
            return None
        except CancelledError:
            raise ConnectionError(
                f"the Dask scheduler has stopped or has cancelled the runs; {self._KEPT}"
            ) from None
        except Exception as error:
            return job.failure(error)

    def abandon(self, futures: list[Any]) -> None:
        if self._client.status == "running":
            self._client.cancel(futures)


class ResidentClusterPool(ClusterPool):
    """Hands each job to a free worker, and the problem only to one that has not had it.

    Left to itself, Dask would drop the workers' copies between rounds, and then queue a round's
    jobs at the one worker that still has the problem.
    """

    _KEPT = "a checkpoint keeps the finished rounds"

    def __init__(self, problems: Problems, client: Any) -> None:
        super().__init__(problems, client, None)
        self._token = new_token()
        self._places: dict[Any, str | None] = {}
        self._served: set[str | None] = set()

    def window(self, flying: Iterable[Any]) -> int:
        return max(1, sum(self._threads().values()))

    def submit(self, job: Job) -> Any:
        threads, busy = self._threads(), Counter(self._places.values())
        place = min(threads, key=lambda address: busy[address] / threads[address], default=None)
        problem = None if place in self._served else self._problem(job.problem)
        wish = {} if place is None else {"workers": [place], "allow_other_workers": True}
        future = self._launch(mqap_run, job, problem, self._token, **wish)
        self._places[future] = place
        return future

    def outcome(self, job: Job, future: Any) -> Any:
        place, outcome = self._places.pop(future), super().outcome(job, future)
        if isinstance(outcome, NotKept):
            self._served.discard(place)
        else:
            self._served.add(place)
        return outcome
