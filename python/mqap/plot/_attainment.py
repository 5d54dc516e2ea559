"""Empirical attainment functions: how often the runs reach each pair of costs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from mqap._model.points import Floats, Points, as_points, numbers
from mqap.plot._axes import (
    AS_TEXT,
    axes,
    colour,
    label_costs,
    legend,
    minimised_names,
    objective_names,
    runs_of,
)

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

Runs: TypeAlias = "Iterable[Points] | Mapping[Any, Points]"

_MOST_CELLS = 700
_LEVEL_NAMES = {0: "best", 50: "median", 100: "worst"}


def attainment(
    runs: Runs,
    ax: Axes | None = None,
    *,
    percentiles: Sequence[float] = (0, 50, 100),
    names: Sequence[str] | None = None,
) -> Axes:
    """Draw attainment surfaces of one algorithm's runs on a problem with two objectives.

    The surface at a percentile bounds the costs that at least that share of the runs weakly
    dominate; 0 stands for any run. `runs` is a list or mapping of results or arrays.
    """
    sources = runs_of(runs, "runs")
    fronts = _two_objectives(sources)
    levels = np.unique(numbers(percentiles, "percentiles"))
    if len(levels) == 0 or levels[0] < 0 or levels[-1] > 100:
        raise ValueError(f"percentiles must lie between 0 and 100, not {percentiles!r}")
    names = minimised_names(objective_names(names, sources, 2), sources)
    ax = axes(ax)
    low, high = _window(fronts)
    handles: dict[str, Artist] = {}
    for index, level in enumerate(levels):
        x, y = _staircase(fronts, level, high)
        ax.fill_between(x, y, high[1], step="post", color="C0", alpha=0.2 / len(levels), lw=0)
        (line,) = ax.step(x, y, where="post", color=colour(index), linewidth=1.4)
        handles[_LEVEL_NAMES.get(level, f"{level:g}% of runs")] = line
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    label_costs(ax, names)
    legend(ax, handles, "upper right")
    return ax


def attainment_difference(
    first: Runs,
    second: Runs,
    ax: Axes | None = None,
    *,
    labels: tuple[str, str] = ("first", "second"),
    names: Sequence[str] | None = None,
) -> Axes:
    """Show where one algorithm's runs reach costs more often than another's, for two objectives.

    The colour is the share of `first`'s runs that weakly dominate a point, less that of `second`'s.
    The lines are the two median surfaces. The numbers of runs may differ.
    """
    sources = runs_of(first, "first"), runs_of(second, "second")
    ours, theirs = map(_two_objectives, sources)
    if isinstance(labels, str) or len(set(labels)) != 2:
        raise ValueError(f"labels must be two different names, not {labels!r}")
    names = minimised_names(objective_names(names, [*sources[0], *sources[1]], 2), sources[0])
    ax = axes(ax, grid=False)
    low, high = _window(ours + theirs)
    union = np.concatenate(ours + theirs)
    x, y = (_edges(union[:, k], low[k], high[k]) for k in range(2))
    lead = _attained(ours, x[:-1], y[:-1]) - _attained(theirs, x[:-1], y[:-1])
    shown = np.ma.masked_array(lead, mask=lead == 0)
    mesh = ax.pcolormesh(x, y, shown, cmap="RdBu", vmin=-1, vmax=1, rasterized=True)
    bar = ax.figure.colorbar(mesh, ax=ax, ticks=[-1, -0.5, 0, 0.5, 1])
    bar.set_label(f"share of runs: {labels[0]} − {labels[1]}", **AS_TEXT)
    handles: dict[str, Artist] = {}
    for label, fronts, style in zip(labels, (ours, theirs), ("-", ":"), strict=True):
        steps = _staircase(fronts, 50, high)
        (line,) = ax.step(*steps, where="post", color="black", linestyle=style, linewidth=0.9)
        handles[f"{label}, median"] = line
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    label_costs(ax, names)
    legend(ax, handles, "upper right")
    return ax


def _two_objectives(runs: Sequence[Points]) -> list[Floats]:
    fronts = [as_points(run, f"run {index}", 2) for index, run in enumerate(runs)]
    for index, points in enumerate(fronts):
        if len(points) == 0:
            raise ValueError(f"run {index} has no points")
    return [points.astype(np.float64) for points in fronts]


def _window(fronts: Sequence[Floats]) -> tuple[Floats, Floats]:
    union = np.concatenate(fronts)
    low, high = union.min(axis=0), union.max(axis=0)
    margin = 0.06 * np.where(high > low, high - low, np.maximum(abs(high), 1))
    return low - margin, high + margin


def _staircase(fronts: Sequence[Floats], percentile: float, high: Floats) -> tuple[Floats, Floats]:
    """A surface's corners, continued to the top and to the right of the window."""
    import moocore

    sets = np.repeat(np.arange(len(fronts)), [len(points) for points in fronts])
    corners = moocore.eaf(np.concatenate(fronts), sets, percentiles=[percentile])
    x, y = corners[np.argsort(corners[:, 0]), :2].T
    return np.r_[x[0], x, high[0]], np.r_[high[1], y, y[-1]]


def _edges(values: Floats, low: float, high: float) -> Floats:
    """Cell edges: the exact ones, or an even grid where those would be finer than pixels."""
    edges = np.unique(np.r_[low, values, high])
    return edges if len(edges) <= _MOST_CELLS else np.linspace(low, high, _MOST_CELLS)


def _attained(fronts: Sequence[Floats], x: Floats, y: Floats) -> Floats:
    """The share of runs that weakly dominate each grid point, with y along the rows."""
    counts = np.zeros((len(y), len(x)))
    for points in fronts:
        first, second = points[np.argsort(points[:, 0])].T
        least = np.r_[np.inf, np.minimum.accumulate(second)]
        counts += least[np.searchsorted(first, x, side="right")] <= y[:, None]
    return counts / len(fronts)
