"""Reports from a run in progress."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple


class Progress(NamedTuple):
    """Where a run stands; `fraction` is the share of its budget that is spent."""

    evaluations: int
    restarts: int
    seconds: float
    points: int
    fraction: float


Observer = Callable[[Progress], object]


@contextmanager
def observer(progress: bool | Observer, label: str) -> Iterator[Observer | None]:
    """The function that takes the reports: a bar's, the caller's own, or none."""
    if callable(progress):
        yield progress
    elif not isinstance(progress, bool | None):
        raise TypeError(f"progress must be True, False or a function, not {progress!r}")
    elif not progress:
        yield None
    else:
        from tqdm import tqdm

        layout = "{l_bar}{bar}| {elapsed}<{remaining}{postfix}"
        with tqdm(total=1000, desc=label, bar_format=layout, leave=False, miniters=0) as bar:

            def show(report: Progress) -> None:
                status = f"{report.points:,} points, {report.evaluations:.3g} evaluations"
                bar.set_postfix_str(status, refresh=False)
                bar.update(int(1000 * min(report.fraction, 1)) - bar.n)

            yield show
