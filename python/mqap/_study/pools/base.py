"""What every pool of workers offers, and what their processes share."""

import functools
import multiprocessing
import os
import threading
import time
from collections.abc import Generator, Sequence
from typing import Protocol

from mqap._study.job import Job, Outcome

Outcomes = Generator[tuple[Job, Outcome], None, None]


class Pool(Protocol):
    def run(self, jobs: Sequence[Job]) -> Outcomes:
        """Yield each job once, as it ends. Closing the generator abandons the others."""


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
