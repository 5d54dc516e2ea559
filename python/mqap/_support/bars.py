"""Progress bars."""

import sys
from typing import Any

from tqdm import tqdm


class _Bar(tqdm):  # type: ignore[type-arg]
    # tqdm's monitor thread could hold a lock at the moment when a worker is forked.
    monitor_interval = 0


def progress_bar(shown: bool | None, **options: Any) -> _Bar:
    """A bar on standard error, which pythonw lacks. With None it is shown only on a terminal."""
    hidden = True if sys.stderr is None else None if shown is None else not shown
    # Without the monitor, nothing would notice that quick steps have become slow ones.
    return _Bar(disable=hidden, **{"miniters": 1, **options})
