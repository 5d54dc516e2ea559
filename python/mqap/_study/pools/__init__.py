"""Where the runs of an experiment are done."""

import multiprocessing
import os
import sys
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from typing import Any

from mqap._model.custom_problem import AnyProblem
from mqap._study.pools.base import Pool
from mqap._study.pools.forked import ForkedPool
from mqap._study.pools.futures import ExecutorPool
from mqap._support.checks import whole


def usable_cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _can_fork() -> bool:
    return sys.platform == "linux" and not multiprocessing.current_process().daemon


@contextmanager
def open_pool(
    problems: Mapping[str, AnyProblem], executor: Any, workers: int | None, threads_per_run: int
) -> Iterator[Pool]:
    if workers is not None:
        workers = whole(workers, "workers")
    size = workers or max(1, usable_cores() // threads_per_run)
    distributed = sys.modules.get("distributed")
    if distributed and isinstance(executor, distributed.Client):
        from mqap._study.pools.cluster import ClusterPool

        yield ClusterPool(problems, executor, workers)
    elif executor is not None:
        if isinstance(executor, type) or not callable(getattr(executor, "submit", None)):
            raise TypeError(
                f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}"
            )
        with closing(ExecutorPool(problems, executor, size, grows=workers is None)) as pool:
            yield pool
    elif _can_fork():
        yield ForkedPool(problems, size)
    else:
        # The search releases the GIL, and threads, unlike spawned processes, need no guard.
        with ThreadPoolExecutor(size) as threads:
            yield ExecutorPool(problems, threads, size)
