"""The course of runs, from their traces."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from mqap._model.places import negated
from mqap._model.points import Floats
from mqap._model.result import Result
from mqap.analysis._scores import needs_estimate, unit_hypervolume
from mqap.indicators import Normalisation
from mqap.plot._axes import (
    AS_TEXT,
    GREY,
    axes,
    colour,
    dashes,
    legend,
    minimised_names,
    objective_names,
    runs_of,
)

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

Runs: TypeAlias = Result | Iterable[Result] | Mapping[int, Result]

_MOST_COUNTS = 400


def hypervolume(
    results: Runs | Mapping[str, Runs],
    ax: Axes | None = None,
    *,
    normalisation: Normalisation | None = None,
) -> Axes:
    """Draw hypervolume against evaluations: the median of the runs, and their quartiles as a band.

    `results` is a result, several (grouped by algorithm), or a mapping from label to either. All
    share one normalisation, by default that of their final fronts. With one objective the cost
    takes the hypervolume's place.
    """
    groups = _grouped(results)
    everything = [result for group in groups.values() for result in group]
    if len({result.problem_checksum for result in everything}) > 1:
        raise ValueError("the results belong to different problems")
    scale = normalisation or Normalisation.of(everything)
    estimate = needs_estimate(max(map(len, everything)), len(scale.lower))
    ax = axes(ax)
    handles: dict[str, Artist] = {}
    for index, (label, group) in enumerate(groups.items()):
        counts, values = _on_common_counts([_curve(result, scale, estimate) for result in group])
        low, median, high = np.percentile(values, [25, 50, 75], axis=0)
        ax.fill_between(counts, low, high, step="post", color=colour(index), alpha=0.15, lw=0)
        style: dict[str, Any] = {"color": colour(index), "linestyle": dashes(index)}
        (handles[label],) = ax.step(counts, median, where="post", **style)
        ax.plot(counts[-1], median[-1], "o", color=colour(index), markersize=3.5)
    ax.set(xscale="log", xlabel="evaluations")
    if len(scale.lower) == 1:
        names = minimised_names(objective_names(None, everything, 1), everything)
        ax.set_ylabel(names[0], **AS_TEXT)
        ax.ticklabel_format(axis="y", useOffset=False, useMathText=True)
        legend(ax, handles, "upper right")
    else:
        ax.set(ylabel="hypervolume" + " (estimated)" * estimate, ylim=(0, None))
        legend(ax, handles, "upper left")
    return ax


def _grouped(results: Any) -> dict[str, list[Result]]:
    if isinstance(results, Mapping) and results and all(isinstance(key, str) for key in results):
        return {label: _listed(runs, repr(label)) for label, runs in results.items()}
    groups: dict[str, list[Result]] = {}
    for result in _listed(results, "results"):
        groups.setdefault(result.algorithm, []).append(result)
    return groups


def _listed(runs: Any, what: str) -> list[Result]:
    return [_checked(run) for run in ([runs] if isinstance(runs, Result) else runs_of(runs, what))]


def _checked(result: object) -> Result:
    if not isinstance(result, Result):
        raise TypeError(f"this plot needs a Result with its trace, not a {type(result).__name__}")
    return result


def _curve(result: Result, scale: Normalisation, estimate: bool) -> tuple[Floats, Floats]:
    counts = np.append(result.trace.front_evaluations, result.evaluations)
    fronts = [negated(each, result.maximize) for each in (*result.trace.fronts, result.objectives)]
    if len(scale.lower) == 1:
        values = [float(points.min()) for points in fronts]
    else:
        values = [unit_hypervolume(scale(points), estimate) for points in fronts]
    return np.maximum(counts, 1.0), np.array(values)


def _on_common_counts(curves: Sequence[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    """Each run's latest value at shared counts, from the first that all runs have reached."""
    counts = np.unique(np.concatenate([own for own, _ in curves]))
    counts = counts[counts >= max(own[0] for own, _ in curves)]
    if len(counts) > _MOST_COUNTS:
        counts = np.geomspace(counts[0], counts[-1], _MOST_COUNTS)
    rows = [values[np.searchsorted(own, counts, side="right") - 1] for own, values in curves]
    return counts, np.array(rows)


def weights(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the weights of each recorded search of a run, and mark those that improved the front."""
    trace = _checked(result).trace
    used = ~np.isnan(trace.weights[:, 0])
    if not used.any():
        raise ValueError(f"the trace of this {result.algorithm} run holds no weights")
    counts, rows, improved = trace.evaluations[used], trace.weights[used], trace.improved[used]
    names = objective_names(None, [result], rows.shape[1])
    ax = axes(ax, grid=len(names) == 2)
    if len(names) == 2:
        first = rows[:, 0]
        idle = ax.scatter(counts[~improved], first[~improved], 8, GREY, alpha=0.4, linewidths=0)
        paid = ax.scatter(counts[improved], first[improved], 18, "C1", linewidths=0)
        ax.set_ylabel(f"weight of {names[0]}", **AS_TEXT)
        ax.set_ylim(-0.04, 1.04)
        legend(ax, {"improved": paid, "did not": idle})
    else:
        edges, levels = np.r_[0, counts], np.arange(len(names) + 1) - 0.5
        mesh = ax.pcolormesh(edges, levels, rows.T, cmap="Blues", vmin=0, vmax=1, rasterized=True)
        ax.figure.colorbar(mesh, ax=ax, label="weight")
        middles = (edges[:-1] + edges[1:]) / 2
        ax.vlines(middles[improved], -0.9, -0.6, color="C1", linewidth=0.8)
        ax.set_yticks([-0.75, *range(len(names))], ["improved", *names], **AS_TEXT)
        ax.set_ylim(len(names) - 0.5, -1)
    ax.set_xlabel("evaluations")
    ax.ticklabel_format(axis="x", useMathText=True)
    return ax
