"""The problems that speed is measured on, and the way to time a neighbourhood."""

import time
from collections.abc import Callable
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

import mqap
from common import published


def neighbourhood_seconds(problem: mqap.Problem, algorithm: str, **arguments: Any) -> float:
    """The wall time of a call of `solve`, set-up included, for each neighbourhood it explored."""
    began = time.perf_counter()
    result = mqap.solve(problem, algorithm, **arguments)
    seconds, n = time.perf_counter() - began, problem.n_locations
    return seconds / max(result.evaluations / (n * (n - 1) // 2), 1)


def alternate(rounds: int, *measures: Callable[[int], float]) -> list[float]:
    """The median of each measure. They take turns, so that a busy machine slows all alike."""
    figures = [[measure(seed) for measure in measures] for seed in range(1, rounds + 1)]
    return [median(column) for column in zip(*figures, strict=True)]


def qaplib(name: str) -> mqap.Problem:
    """A QAPLIB instance, or without the data a generated one of the same size and kind."""
    return published(name) or _STAND_INS[name]().replace(name=f"generated, like {name}")


def uniform(n: int) -> mqap.Problem:
    """One objective with symmetric entries below 100. Quicker than the published generator."""
    upper = np.triu(np.random.default_rng(n).integers(100, size=(2, n, n)), 1)
    return mqap.Problem(*(upper + upper.transpose(0, 2, 1)))


def floor_plan(n: int, objectives: int, decimals: int | None) -> mqap.Problem:
    """Euclidean distances and uniform flows, rounded to `decimals` places unless that is None."""
    rng = np.random.default_rng(n)
    upper = np.triu(rng.uniform(0, 100, (objectives, n, n)), 1)
    matrices = _distances(rng.uniform(0, 100, (n, 2))), upper + upper.transpose(0, 2, 1)
    return mqap.Problem(*(each if decimals is None else each.round(decimals) for each in matrices))


def _distances(points: NDArray[Any]) -> NDArray[np.float64]:
    return np.asarray(np.linalg.norm(points[:, None] - points, axis=2))


def _wide(n: int) -> mqap.Problem:
    rng = np.random.default_rng(n)
    flows = (10 ** rng.uniform(-5, 4, (n, n))).astype(np.int64) * (1 - np.eye(n, dtype=np.int64))
    return mqap.Problem(_distances(rng.uniform(0, 1500, (n, 2))).round(), flows)


def _asymmetric(n: int) -> mqap.Problem:
    entries = np.random.default_rng(n).integers(n, size=(2, n, n))
    return mqap.Problem(*(entries * (1 - np.eye(n, dtype=np.int64))))


def _grey_pattern(side: int, black: int) -> mqap.Problem:
    """`black` cells of a torus repel one another."""
    cells = np.indices((side, side)).reshape(2, -1).T
    steps = np.abs(cells[:, None] - cells)
    squares = (np.minimum(steps, side - steps) ** 2).sum(axis=2)
    is_black = (np.arange(side**2) < black).astype(np.int64)
    repulsion = np.where(squares > 0, 100_000 // np.maximum(squares, 1), 0)
    return mqap.Problem(repulsion, np.outer(is_black, is_black))


_STAND_INS: dict[str, Callable[[], mqap.Problem]] = {
    "tai50a": lambda: uniform(50),
    "tai100a": lambda: uniform(100),
    "tai100b": lambda: _wide(100),
    "tai150b": lambda: _wide(150),
    "lipa70b": lambda: _asymmetric(70),
    "tai256c": lambda: _grey_pattern(16, 92),
}
