"""Where each local search starts, and the operators that perturb a solution."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mqap import _core
from mqap._model import parameters
from mqap._model.problem import Problem, require_problem
from mqap._support import checks
from mqap._support.arrays import assignments, shape_of

__all__ = ["Random", "Stochastic", "distance", "mutate", "path_guided", "random"]


@dataclass(frozen=True)
class Random(parameters.Parameters):
    """A random assignment each time: the paper's multi-restart."""


@dataclass(frozen=True)
class Stochastic(parameters.StochasticParameters):
    """`random_restarts` random starts, then perturbed members of the archive.

    The perturbation is `mutate` with probability `p_mutation`, and else `path_guided`. Its size
    q is uniform from `q_min` to `q_max` (by default n // 3, and at least `q_min`), and at most n.
    """


def random(problem: Problem, seed: checks.Seed = None) -> NDArray[np.int64]:
    """A random assignment that obeys the problem's `allowed`."""
    places = require_problem(problem)._places
    if problem.rules or places.limits is not None:
        raise ValueError("a random assignment cannot obey rules or shared areas; use mqap.solve")
    return places.to_rooms(problem._native.random(checks.seed_of(seed)))


def mutate(p: ArrayLike, q: int, seed: checks.Seed = None) -> NDArray[np.int64]:
    """Move `q` random facilities round one cycle, so that exactly `q` positions change."""
    permutation = _permutation(p, "p")
    return _core.mutate(permutation, _size(q, permutation), checks.seed_of(seed))


def path_guided(
    p: ArrayLike, other: ArrayLike, q: int, seed: checks.Seed = None
) -> NDArray[np.int64]:
    """Make q - 1 exchanges on `p`, each of which puts a facility where `other` has it.

    Parents closer than q + 2 get a mutation instead.
    """
    first, second = _pair(p, other)
    return _core.path_guided(first, second, _size(q, first), checks.seed_of(seed))


def distance(p: ArrayLike, other: ArrayLike) -> int:
    """The least number of exchanges that turn one permutation into the other."""
    return _core.distance(*_pair(p, other))


def _permutation(values: ArrayLike, what: str) -> NDArray[np.int64]:
    shape = shape_of(values)
    most = _core.Problem.MAX_LOCATIONS
    if len(shape) != 1 or not 0 < shape[0] <= most:
        raise ValueError(f"{what} must have shape (n,) with n from 1 to {most}, not {shape}")
    return assignments(values, what, shape[0], shape[0])


def _pair(p: ArrayLike, other: ArrayLike) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    first, second = _permutation(p, "p"), _permutation(other, "other")
    if len(first) != len(second):
        raise ValueError(f"p has length {len(first)}, but other has {len(second)}")
    return first, second


def _size(q: int, permutation: NDArray[np.int64]) -> int:
    return checks.whole(q, "q", 2, len(permutation))
