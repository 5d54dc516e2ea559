"""What all plots share: axes, colours, and users' names drawn as plain text."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from mqap._model.solution import objective_labels
from mqap._support.extras import require

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_Run = TypeVar("_Run")

GREY = "#6b7280"
# Without this, matplotlib reads what stands between two dollar signs as a formula.
AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}


def axes(ax: Axes | None, grid: bool = True) -> Axes:
    if ax is None:
        pyplot = require("matplotlib.pyplot", "plot")
        ax = pyplot.subplots(figsize=(7, 4.6), layout="constrained")[1]
    require("matplotlib", "plot")
    from matplotlib.axes import Axes

    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be matplotlib axes, not {type(ax).__name__}")
    ax.spines[["top", "right"]].set_visible(False)
    if grid:
        ax.set_axisbelow(True)
        ax.grid(color="#e5e7eb", linewidth=0.7)
    return ax


def colour(index: int) -> str:
    return f"C{index}"


def marker(index: int) -> str:
    return "osD^vP<"[index % 7]


def dashes(index: int) -> str:
    """A line style that changes when the ten colours start again."""
    return ("-", "--", ":", "-.")[index // 10 % 4]


def runs_of(runs: Iterable[_Run] | Mapping[Any, _Run], what: str) -> list[_Run]:
    """The runs in a list, or in a mapping from seed to run as a study gives it."""
    if not isinstance(runs, Iterable) or hasattr(runs, "objectives"):
        raise TypeError(f"{what} must be a list or mapping of runs, not a {type(runs).__name__}")
    listed = list(runs.values() if isinstance(runs, Mapping) else runs)
    if not listed:
        raise ValueError(f"{what} holds no runs")
    return listed


def objective_names(
    names: Sequence[str] | None, sources: Iterable[object], count: int
) -> list[str]:
    """The given names, or else those that a result or problem carries, or else the default ones."""
    if names is None:
        carried = (getattr(source, "objective_names", None) for source in sources)
        names = objective_labels(next(filter(None, carried), None), count)
    if isinstance(names, str) or len(names) != count:
        raise ValueError(f"names must list {count} objectives, not {names!r}")
    return [str(name) for name in names]


def minimised_names(names: Sequence[str], sources: Iterable[object]) -> list[str]:
    """For plots that show a maximised objective negated."""
    negated = {index for source in sources for index in getattr(source, "maximize", ())}
    return [f"−{name}" if index in negated else name for index, name in enumerate(names)]


def label_costs(ax: Axes, names: Sequence[str]) -> None:
    """Name the cost axes: x, and y if there are two names."""
    from matplotlib.ticker import MaxNLocator, ScalarFormatter

    for axis, name in zip((ax.xaxis, ax.yaxis), names, strict=False):
        axis.set_label_text(name, **AS_TEXT)
        formatter = ScalarFormatter(useOffset=False, useMathText=True)
        formatter.set_powerlimits((-4, 6))
        axis.set_major_formatter(formatter)
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))


def legend(ax: Axes, entries: Mapping[str, Artist], place: str | None = None) -> None:
    """A legend at `place`; beside the axes if there is none, or if the legend is long."""
    beside = place is None or len(entries) > 5
    position: dict[str, Any] = (
        {"loc": "upper left", "bbox_to_anchor": (1.01, 1)} if beside else {"loc": place}
    )
    # Labels are filled in afterwards, because matplotlib drops those that begin with "_".
    box = ax.legend(
        list(entries.values()),
        ["-"] * len(entries),
        frameon=not beside,
        fontsize="small",
        **position,
    )
    for text, label in zip(box.get_texts(), entries, strict=True):
        text.set(text=label, **AS_TEXT)
