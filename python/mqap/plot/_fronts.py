"""Fronts with any number of objectives."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mqap._model.points import Points, as_points
from mqap.indicators import Normalisation
from mqap.plot._axes import (
    AS_TEXT,
    GREY,
    axes,
    colour,
    label_costs,
    legend,
    marker,
    objective_names,
)

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_MOST_LINES = 1500

_Fronts = dict[str, NDArray[Any]]


def front(
    result: Points | Mapping[Any, Points],
    ax: Axes | None = None,
    *,
    names: Sequence[str] | None = None,
) -> Axes:
    """Draw a result or an array of costs, or a mapping from label to several of them.

    Two objectives give a scatter plot, more give parallel coordinates (of a sample of at most
    1,500 points with the best of each objective), and one gives marks on a cost axis. `names`
    replaces the objectives' names.
    """
    given = result if isinstance(result, Mapping) else {"": result}
    fronts = {  # A maximised objective is drawn as it was given.
        str(label): as_points(getattr(points, "objectives", points), "the front")
        for label, points in given.items()
    }
    scale = Normalisation.of(fronts.values())
    fronts = {label: points for label, points in fronts.items() if len(points)}
    names = objective_names(names, given.values(), len(scale.lower))
    ax = axes(ax, grid=len(names) <= 2)
    if len(names) == 1:
        _costs(ax, fronts, names)
    elif len(names) == 2:
        _scatter(ax, fronts, names)
    else:
        _parallel(ax, fronts, names, scale)
    if not isinstance(result, Mapping):
        count = len(fronts[""])
        title = [getattr(result, "problem_name", None), f"{count:,} point{'s' * (count > 1)}"]
        ax.set_title(": ".join(filter(None, title)), **AS_TEXT)
    return ax


def _number(value: float) -> str:
    return f"{value:,.0f}" if value == int(value) or abs(value) >= 1e5 else f"{value:,.6g}"


def _costs(ax: Axes, fronts: _Fronts, names: Sequence[str]) -> None:
    for row, points in enumerate(fronts.values()):
        ax.scatter(points[:, 0], np.full(len(points), row), s=50, color=colour(row), alpha=0.8)
        best = points.min().item()
        ax.annotate(_number(best), (best, row), (0, 8), textcoords="offset points", ha="center")
    ax.set_yticks(range(len(fronts)), list(fronts), **AS_TEXT)
    ax.set_ylim(len(fronts) - 0.4, -0.7)
    ax.margins(x=0.12)
    label_costs(ax, names)


def _scatter(ax: Axes, fronts: _Fronts, names: Sequence[str]) -> None:
    total = sum(map(len, fronts.values()))
    size = float(np.clip(300 / math.sqrt(total), 4, 36))
    handles: dict[str, Artist] = {}
    for index, (label, points) in enumerate(fronts.items()):
        style: dict[str, Any] = {"color": colour(index), "marker": marker(index), "linewidths": 0}
        ax.scatter(points[:, 0], points[:, 1], s=size, alpha=0.85, rasterized=total > 5000, **style)
        handles[label] = _handle(color=colour(index), marker=marker(index), linestyle="")
    label_costs(ax, names)
    if any(handles):
        legend(ax, handles, "upper right")


def _parallel(ax: Axes, fronts: _Fronts, names: Sequence[str], scale: Normalisation) -> None:
    from matplotlib.collections import LineCollection

    columns = np.arange(len(names))
    samples = [scale(_sample(points, _MOST_LINES // len(fronts))) for points in fronts.values()]
    alpha = float(np.clip(7 / math.sqrt(sum(map(len, samples))), 0.15, 0.9))
    for index, heights in enumerate(samples):
        paths = np.stack(np.broadcast_arrays(columns, heights), axis=-1)
        lines = LineCollection(list(paths), linewidths=0.4 + alpha, alpha=alpha)
        if len(fronts) == 1:
            # Colouring by the first objective lets the eye follow a trade-off across the axes.
            lines.set_array(heights[:, 0])
        else:
            lines.set_color(colour(index))
        ax.add_collection(lines)
    ax.vlines(columns, 0, 1, color=GREY, linewidth=1)
    crowded = len(names) > 6
    style: dict[str, Any] = {"ha": "center", "fontsize": "small", "rotation": 90 * crowded}
    for column, (least, greatest) in enumerate(zip(scale.lower, scale.upper, strict=True)):
        ax.text(column, -0.02, _number(least), va="top", color=GREY, **style)
        ax.text(column, 1.02, _number(greatest), va="bottom", color=GREY, **style)
    slant: dict[str, Any] = {"rotation": 45, "ha": "right"} if crowded else {}
    ax.set_xticks(columns, names, **AS_TEXT, **slant)
    room = 0.4 if crowded else 0.08
    ax.set(xlim=(-0.25, len(names) - 0.75), ylim=(-room, 1 + room), yticks=[])
    ax.tick_params(length=0)
    ax.spines[["left", "bottom"]].set_visible(False)
    if len(fronts) > 1:
        legend(ax, {label: _handle(color=colour(index)) for index, label in enumerate(fronts)})


def _sample(points: NDArray[Any], count: int) -> NDArray[Any]:
    if len(points) <= count:
        return points
    spaced = np.linspace(0, len(points) - 1, max(count - points.shape[1], 0)).astype(np.int64)
    return points[np.union1d(spaced, points.argmin(axis=0))]


def _handle(**style: Any) -> Artist:
    """A legend's mark, at full size and strength however faint the drawn ones are."""
    from matplotlib.lines import Line2D

    return Line2D([], [], **style)
