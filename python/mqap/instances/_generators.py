"""The uniform and real-like generators (Knowles and Corne, EMO 2003)."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._core import MAX_LOCATIONS, MAX_OBJECTIVES
from mqap._model.problem import Problem
from mqap._support.checks import real, whole
from mqap.instances._draws import correlated, draws

DEFAULT_SEED = 23453464

_LARGEST_ENTRY = 100
_PI = 3.141592654  # As the published instances have it.
_LARGEST_RADIUS = 10**7  # Squared distances stay below 2⁵², where a float's root floors exactly.
_STRONGEST_CORRELATION = 0.9999  # The draws for one entry grow as 1 / (1 − correlation).


def uniform(
    n: int, objectives: int = 2, correlation: float = 0.0, seed: int = DEFAULT_SEED
) -> Problem:
    """A symmetric instance whose distances and flows are uniform on 1 … 100.

    `correlation`, from −1 to 1, ties each further flow to the first. It is the generator's
    parameter: 0.25, 0.5 and 0.75 give Pearson coefficients near 0.3, 0.6 and 0.9.
    """
    n = whole(n, "n", 1, MAX_LOCATIONS)
    objectives = whole(objectives, "objectives", 1, MAX_OBJECTIVES)
    correlation = _correlation(correlation)
    seed = whole(seed, "seed", 0, 2**64 - 1)
    stream = draws(seed)
    draw, follow = stream.__next__, correlated(stream, correlation)
    further = range(objectives - 1)

    def add_flows(values: list[float]) -> None:
        first = draw()
        values.append(first)
        for _ in further:
            draw()
            values.append(follow(first))

    distances = _for_each_pair(n, 1, lambda values: values.append(draw()), _uniform_entries)
    flows = _for_each_pair(n, objectives, add_flows, _uniform_entries)
    name = f"uniform-n{n}-m{objectives}-c{_short(correlation)}-s{seed}"
    return Problem(distances[0], flows, name=name)


def real_like(
    n: int,
    objectives: int = 2,
    correlation: float | Sequence[float] = 0.0,
    seed: int = DEFAULT_SEED,
    *,
    overlap: float = 1.0,
    min_exponent: float = -2,
    max_exponent: float = 4,
    radius: int = 0,
    cluster_size: int = 1,
    cluster_radius: int = 100,
) -> Problem:
    """A symmetric instance with clustered locations, and flows of very different sizes.

    Clusters of at most `cluster_size` points (K in the literature) and of radius `cluster_radius`
    (m) lie within `radius` (M) of the origin. A flow is ⌊10^x⌋, with x uniform between
    `min_exponent` (A) and `max_exponent` (B). `correlation` is one value, or one for each further
    flow. It governs the share `overlap` of the pairs; the others have a further flow only where
    they have no first one.
    """
    n = whole(n, "n", 1, MAX_LOCATIONS)
    objectives = whole(objectives, "objectives", 1, MAX_OBJECTIVES)
    correlations = _correlations(correlation, objectives)
    overlap = real(overlap, "overlap", 0, 1)
    high = real(max_exponent, "max_exponent", 0, 18)
    low = real(min_exponent, "min_exponent", -300, high)
    radius = whole(radius, "radius", 0, _LARGEST_RADIUS)
    cluster_size = whole(cluster_size, "cluster_size", 1, 10**9)
    cluster_radius = whole(cluster_radius, "cluster_radius", 0, _LARGEST_RADIUS)
    seed = whole(seed, "seed", 0, 2**64 - 1)
    stream = draws(seed)
    draw, followers = stream.__next__, [correlated(stream, c) for c in correlations]

    def add_flows(values: list[float]) -> None:
        value = draw()
        first = 10.0 ** ((high - low) * value + low)
        values.append(first)
        for follow in followers:
            if draw() > overlap:
                values.append(10.0 ** (high * draw()) if first < 1 else 0.0)
            else:
                draw()
                values.append(10.0 ** ((high - low) * follow(value) + low))

    points = _clustered_points(stream, n, radius, cluster_size, cluster_radius)
    x, y = points.T
    distances = np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2).astype(np.int64)
    flows = _for_each_pair(n, objectives, add_flows, np.floor)

    shape = (overlap, low, high, radius, cluster_size, cluster_radius)
    name = f"real-like-n{n}-m{objectives}-c{'_'.join(map(_short, correlations or [0]))}-s{seed}"
    if shape != (1, -2, 4, 0, 1, 100):
        name += "-o{}-A{}-B{}-M{}-K{}-r{}".format(*map(_short, shape))
    return Problem(distances, flows, name=name, coordinates=points)


def _clustered_points(
    stream: Iterator[float], n: int, radius: int, cluster_size: int, cluster_radius: int
) -> NDArray[np.int64]:
    def offset(reach: int) -> tuple[float, float]:
        angle, length = 2 * _PI * next(stream), int(reach * next(stream))
        return length * math.cos(angle), length * math.sin(angle)

    points: list[tuple[int, int]] = []
    while len(points) < n:
        centre_x, centre_y = offset(radius)
        for _ in range(min(int(cluster_size * next(stream)) + 1, n - len(points))):
            x, y = offset(cluster_radius)
            points.append((int(centre_x + x), int(centre_y + y)))
    return np.array(points, dtype=np.int64)


def _for_each_pair(
    n: int,
    count: int,
    add_values: Callable[[list[float]], None],
    to_entries: Callable[[NDArray[np.float64]], NDArray[Any]],
) -> NDArray[np.int64]:
    """`count` symmetric matrices. Every ordered pair draws; the later of a pair's two stands."""
    matrices = np.zeros((count, n, n), dtype=np.int64)
    for row in range(n):
        values: list[float] = []
        for _ in range(n - 1):
            add_values(values)
        entries = to_entries(np.array(values[: row * count])).reshape(row, count).T
        matrices[:, row, :row] = matrices[:, :row, row] = entries
    return matrices


def _uniform_entries(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return 1 + np.floor(_LARGEST_ENTRY * values)


def _short(value: float) -> str:
    return str(value + 0).removesuffix(".0")


def _correlation(value: object) -> float:
    correlation = real(value, "correlation", -1, 1)
    if _STRONGEST_CORRELATION < abs(correlation) < 1:
        raise ValueError(
            f"correlation {value} would take too many draws; "
            f"use ±1, or stay within ±{_STRONGEST_CORRELATION}"
        )
    return correlation


def _correlations(given: Any, objectives: int) -> list[float]:
    if np.ndim(given) == 0:
        return [_correlation(given)] * (objectives - 1)
    if len(given) != objectives - 1:
        raise ValueError(
            f"correlation has {len(given)} values; give one, or one for each flow "
            f"after the first ({objectives - 1})"
        )
    return [_correlation(value) for value in given]
