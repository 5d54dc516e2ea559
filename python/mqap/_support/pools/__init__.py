"""Where the runs of an experiment, or the turns of one search, are done."""

import multiprocessing
import os
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from typing import Any

from mqap._support.checks import whole
from mqap._support.pools.base import InlinePool, Pool, Problems
from mqap._support.pools.forked import ForkedPool
from mqap._support.pools.futures import ExecutorPool, ResidentPool


def usable_cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _can_fork() -> bool:
    return sys.platform == "linux" and not multiprocessing.current_process().daemon


def _is_dask(executor: Any) -> bool:
    distributed = sys.modules.get("distributed")
    return distributed is not None and isinstance(executor, distributed.Client)


def check_executor(executor: Any) -> None:
    if isinstance(executor, type) or not callable(getattr(executor, "submit", None)):
        raise TypeError(
            f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}"
        )


def slots(executor: Any) -> int | None:
    """How many jobs an executor runs at once, if it tells."""
    if _is_dask(executor):
        return sum(executor.nthreads().values())
    return getattr(executor, "_max_workers", None)


@contextmanager
def open_pool(
    problems: Problems,
    executor: Any,
    workers: int | None,
    threads_per_run: int,
    warning: type[Warning],
) -> Iterator[Pool]:
    """A pool for many separate runs."""
    if workers is not None:
        workers = whole(workers, "workers")
    size = workers or max(1, usable_cores() // threads_per_run)
    if _is_dask(executor):
        from mqap._support.pools.cluster import ClusterPool

        yield ClusterPool(problems, executor, workers)
    elif executor is not None:
        check_executor(executor)
        with closing(ExecutorPool(problems, executor, size, workers is None, warning)) as pool:
            yield pool
    elif _can_fork():
        yield ForkedPool(problems, size)
    else:
        # The search releases the GIL, and threads, unlike spawned processes, need no guard.
        with ThreadPoolExecutor(size) as threads:
            yield ExecutorPool(problems, threads, size)


@contextmanager
def open_resident_pool(
    problems: Problems, executor: Any, size: int, needs_gil: bool
) -> Iterator[Pool]:
    """A pool for rounds of jobs on one problem, which its workers keep.

    `size` counts where the executor does not tell its own.
    """
    if _is_dask(executor):
        from mqap._support.pools.cluster import ResidentClusterPool

        yield ResidentClusterPool(problems, executor)
    elif executor is not None:
        with closing(ResidentPool(problems, executor, slots(executor) or size)) as pool:
            yield pool
    elif size == 1:
        yield InlinePool(problems)
    elif needs_gil and _can_fork():
        yield ForkedPool(problems, size)
    else:
        threads = ThreadPoolExecutor(size)
        try:
            yield ResidentPool(problems, threads, size)
        finally:
            threads.shutdown(wait=False)
