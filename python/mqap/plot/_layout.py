"""An assignment drawn on the floor plan."""

from __future__ import annotations

import math
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mqap._model.choose import objective_index
from mqap._model.points import Floats
from mqap._model.problem import Problem
from mqap._model.problem_input import NOWHERE
from mqap._support.embedding import embedding
from mqap._support.sparse import Triples, canonical
from mqap.plot._axes import AS_TEXT, GREY, axes, objective_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELS = 120
_FULL_SIZE = 300  # More dots or lines than this are drawn finer, so that they stay apart.


def layout(
    problem: Problem,
    solution: Any = None,
    ax: Axes | None = None,
    *,
    objective: int | str = 0,
    flows: int = 15,
) -> Axes:
    """Draw each facility at its location, with the `flows` heaviest flows of one objective.

    `solution` is a `Solution`, a permutation or a mapping from facility to location; the default
    is the problem's current layout. A line's width is the flow of both directions together. Storeys
    are drawn one above the other. A problem without coordinates is laid out from its distances.
    """
    if not isinstance(problem, Problem):
        raise TypeError(f"expected a Problem, not a {type(problem).__name__}")
    chosen = problem.current if solution is None else getattr(solution, "permutation", solution)
    if chosen is None:
        raise ValueError("the problem has no current layout, so give a solution to draw")
    if not isinstance(flows, int | np.integer) or flows < 0:
        raise ValueError(f"flows must be a whole number from 0, not {flows!r}")
    assignment = problem._layout(chosen, "the layout", partial=solution is None)
    names = objective_names(None, [problem], problem.n_objectives)
    index = objective_index(objective, names)
    ax = axes(ax, grid=False)
    places = _places(ax, problem, index)
    entries = problem._terms.flow_entries(index)
    there = (assignment[entries.rows] != NOWHERE) & (assignment[entries.columns] != NOWHERE)
    entries = Triples(entries.shape, entries.rows, entries.columns, entries.values * there)
    drawn = _draw_flows(ax, places[assignment], entries, flows)
    _draw_places(ax, problem, places, assignment)
    heaviest = f"the {drawn} heaviest flows" if drawn > 1 else "the heaviest flow"
    ax.set_title(f"{names[index]}: {heaviest}" if drawn else "", **AS_TEXT)
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.12)
    return ax


def _places(ax: Axes, problem: Problem, objective: int) -> Floats:
    """Where each location is drawn. The axes are marked where that is not its true position."""
    if problem.coordinates is None:
        _without_scale(ax, "positions estimated from the distances")
        distances = problem.distances
        return embedding(distances[objective] if distances.ndim == 3 else distances)
    places = np.zeros((problem.n_locations, 3))
    places[:, : problem.coordinates.shape[1]] = problem.coordinates
    plan, height = places[:, :2], places[:, 2]
    axis = "z ="
    if problem.floors is not None:
        height, axis = problem.floors, "floor"
    floors = np.unique(height)
    if len(floors) == 1:
        return plan
    if problem.floors is None and len(floors) > max(4, len(places) // 3):
        _without_scale(ax, "oblique view: z runs up and to the right")
        return plan + np.outer(height, [0.35, 0.35])
    depth = np.ptp(plan[:, 1])
    storey = depth + (0.35 * np.ptp(plan, axis=0).max() or 1.0)
    middles = plan[:, 1].min() + depth / 2 + storey * np.arange(len(floors))
    ax.set_yticks(middles, [f"{axis} {z:g}" for z in floors])
    for middle in middles[1:]:
        ax.axhline(middle - storey / 2, color=GREY, linewidth=0.8, linestyle="--")
    return plan + np.outer(np.searchsorted(floors, height), [0, storey])


def _without_scale(ax: Axes, note: str) -> None:
    ax.set(xticks=[], yticks=[], xlabel=note)
    ax.spines[["left", "bottom"]].set_visible(False)


def _draw_flows(ax: Axes, positions: Floats, flow: Triples, count: int) -> int:
    from matplotlib.collections import LineCollection

    ends = np.sort([flow.rows, flow.columns], axis=0)
    sizes = np.abs(flow.values.astype(np.float64)) * (ends[0] != ends[1])
    pairs = canonical(Triples(flow.shape, ends[0], ends[1], sizes), "flows")
    heaviest = np.argsort(-pairs.values, kind="stable")[:count][::-1]
    first, second = pairs.rows[heaviest], pairs.columns[heaviest]
    if len(heaviest):
        shares = pairs.values[heaviest] / pairs.values.max()
        start, end = positions[first, None], positions[second, None]
        # Arcs, because straight lines along a row of rooms would hide each other.
        along = np.linspace(0, 1, 25)[:, None]
        sideways = (end - start)[..., ::-1] * [-1, 1]
        arcs = start + along * (end - start) + 0.4 * along * (1 - along) * sideways
        widths = (0.6 + 6.4 * shares) * min(math.sqrt(_FULL_SIZE / len(heaviest)), 1)
        ax.add_collection(LineCollection(list(arcs), linewidths=widths, colors="C1", alpha=0.65))
    return len(heaviest)


def _draw_places(ax: Axes, problem: Problem, places: Floats, assignment: NDArray[Any]) -> None:
    spare = np.setdiff1d(np.arange(len(places)), assignment)
    x, y = places.T
    used = assignment[assignment != NOWHERE]
    ax.scatter(x[used], y[used], color="C0", zorder=2, **_dots(len(assignment)))
    ax.scatter(x[spare], y[spare], facecolors="white", edgecolors=GREY, **_dots(len(places)))
    if len(places) > _MOST_LABELS:
        return
    size = 8 if len(places) <= 40 else 6
    style: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": size, **AS_TEXT}
    box = {"boxstyle": "round,pad=0.35", "linewidth": 0.8}
    facilities, rooms = problem.facility_names, problem.location_names
    for location in spare:
        empty = {**box, "facecolor": "white", "edgecolor": GREY, "linestyle": ":"}
        text = _wrapped(rooms[location]) if rooms else "empty"
        ax.text(x[location], y[location], text, color=GREY, bbox=empty, **style)
    for location in dict.fromkeys(used.tolist()):
        inside = np.flatnonzero(assignment == location)
        text = "\n".join(_wrapped(facilities[at]) if facilities else str(at) for at in inside)
        label = f"{text}\n({_wrapped(rooms[location])})" if rooms else text
        taken = {**box, "facecolor": "#e8f1fa", "edgecolor": "C0"}
        ax.text(x[location], y[location], label, bbox=taken, **style)


def _dots(count: int) -> dict[str, Any]:
    share = min(_FULL_SIZE / count, 1)
    return {"s": 16 * share, "linewidths": math.sqrt(share)}


def _wrapped(name: str) -> str:
    return textwrap.fill(name, 12, break_long_words=False)
