"""What the floor plan shows of a problem: floors, rooms, and the pairs that matter most."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._model.points import Floats
from mqap._model.problem import Problem
from mqap._report.plan.geometry import rectangles, squared_up, with_landings
from mqap._report.plan.options import Options
from mqap._support.embedding import embedding
from mqap._support.sparse import Triples, canonical

MOST_PAIRS = 40
_MOST_STOREYS = 12


def building(options: Options) -> dict[str, Any]:
    """Boxes are (x, y, width, height) from the top left, in a floor whose longer side is 1.

    Stairs have an entry on each floor, whose `height` is the way up to it, on the same scale.
    """
    problem, notes = options.problem, []
    points, floors, floor_names, estimated = _positions(problem)
    drawn = rectangles(points, floors, _sizes(problem), estimated)
    stairs = () if estimated else problem.stairs
    centres, sizes = with_landings(drawn, np.reshape([each[1:3] for each in stairs], (-1, 2)))
    if estimated:
        notes.append("Positions are estimated from the distances, so this is not to scale.")
    elif drawn.nudged:
        notes.append("Rooms that lie very close together are drawn a little apart.")
    corners = centres * [1, -1] - sizes / 2
    corners -= corners.min(axis=0)
    extent = (corners + sizes).max(axis=0)
    side = float(extent.max())
    levels = [] if problem.floors is None else np.unique(problem.floors).tolist()
    boxes = (np.hstack([corners, sizes]) / side).round(6).tolist()
    return {
        "extent": (extent / side).tolist(),
        "floors": floor_names,
        "rooms": [
            {"name": name, "floor": int(floors[at]), "box": boxes[at], "area": _area(problem, at)}
            for at, name in enumerate(options.rooms)
        ],
        "stairs": [
            {"name": each.name, "floor": floor, "box": box, "height": level * each.per_floor / side}
            for each, box in zip(stairs, boxes[problem.n_locations :], strict=True)
            for floor, level in enumerate(levels)
        ],
        "notes": notes,
    }


def _area(problem: Problem, room: int) -> float | None:
    areas = problem.location_areas
    return None if areas is None or np.isinf(areas[room]) else float(areas[room])


def _sizes(problem: Problem) -> Floats:
    """Areas, with the usual one where none is given; or else how many each room holds."""
    areas = problem.location_areas
    if areas is not None and np.isfinite(areas).any():
        return np.where(np.isfinite(areas), areas, np.median(areas[np.isfinite(areas)]))
    if problem.holds is not None:
        return np.minimum(problem.holds, problem.n_facilities).astype(np.float64)
    return np.ones(problem.n_locations)


def _positions(problem: Problem) -> tuple[Floats, NDArray[np.intp], list[str], bool]:
    """Points in the plane, their floors, the floors' names, and whether the points are guesses."""
    count = problem.n_locations
    floors, names = np.zeros(count, np.intp), [""]
    if problem.floors is not None:
        levels, floors = np.unique(problem.floors, return_inverse=True)
        names = [f"Floor {level:g}" for level in levels]
    if problem.coordinates is not None:
        places = np.pad(problem.coordinates, [(0, 0), (0, 3 - problem.coordinates.shape[1])])
        heights, storeys = np.unique(places[:, 2], return_inverse=True)
        if len(heights) == 1 or problem.floors is not None:
            return places[:, :2], floors, names, False
        if len(heights) <= min(max(4, count // 3), _MOST_STOREYS):
            return places[:, :2], storeys, [f"z = {height:g}" for height in heights], False
    distances = np.abs(problem.distances.reshape(-1, count, count).astype(np.float64))
    distances = next((each / each.max() for each in distances if each.any()), distances[0])
    points = np.zeros((count, 2))
    for floor in range(len(names)):
        on_it = floors == floor
        points[on_it] = squared_up(embedding(distances[np.ix_(on_it, on_it)]))
    return points, floors, names, True


def pairs(options: Options, objective: int) -> dict[str, Any]:
    """The heaviest pairs that gain by being near, and by being apart, with both ways added up."""
    flow = options.problem._terms.flow_entries(objective)
    ends = np.sort([flow.rows, flow.columns], axis=0)
    halves = flow.values.astype(np.float64) / 2 * (ends[0] != ends[1])
    both = canonical(Triples(flow.shape, ends[0], ends[1], halves), "flows")
    pull = -both.values if options.objectives[objective].maximised else both.values

    def heaviest(weights: Floats) -> list[list[float]]:
        order = np.argsort(-weights, kind="stable")[:MOST_PAIRS]
        return [
            [int(both.rows[at]), int(both.columns[at]), min(2 * float(weights[at]), 1e308)]
            for at in order[weights[order] > 0]
        ]

    return {"near": heaviest(pull), "apart": heaviest(-pull), "allApart": int((pull < 0).sum())}
