"""Strategies that choose the weights of scalarized local search, and the genetic operators.

A strategy is any object with `ask` and `tell`. The four here are immutable sets of parameters
that `solve` runs in Rust. Driving one by hand builds up a state beside its parameters, which
takes no part in comparisons, pickles or runs of `solve`.

`Uniform`, `Pursuit` and `Genetic` start from `lattice(m, n_weights)`, or from the rows of
`initial_weights`.
"""

from __future__ import annotations

import copy
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mqap import _core
from mqap._model import parameters
from mqap._support import checks
from mqap._support.arrays import finite_array, weight_vector, weight_vectors
from mqap._support.frozen import assign, seal

__all__ = [
    "Dichotomic",
    "Genetic",
    "Pursuit",
    "Strategy",
    "Uniform",
    "lattice",
    "mutate",
    "rotate",
    "translate",
]


@runtime_checkable
class Strategy(Protocol):
    """What a weight strategy written in Python provides. Each run works on a deep copy."""

    def ask(self, front: NDArray[Any], rng: np.random.Generator, /) -> ArrayLike:
        """The m weights of the next local search: non-negative, and not all zero.

        `front` holds the archive's costs, (r, m), sorted; it is empty at first. `rng` is
        derived from the run's seed.
        """

    def tell(self, weights: NDArray[np.float64], improved: bool, /) -> None:
        """Hear whether the search with `weights` (scaled to sum to 1) improved the archive."""


class _BuiltIn(parameters.Parameters):
    _state: _core.Strategy | None = None

    def ask(self, front: ArrayLike, rng: checks.Seed = None) -> NDArray[np.float64]:
        """The next weights, given the (r, m) costs of a front, which may have no rows."""
        costs = finite_array(front, "front")
        if costs.ndim != 2:
            raise ValueError(f"front must have shape (r, m), not {costs.shape}")
        m = checks.whole(costs.shape[1], "the number of objectives", most=_core.MAX_OBJECTIVES)
        if costs.dtype.kind == "f":
            # The core compares integers, and one scale for all objectives keeps directions.
            costs = np.rint(costs / (np.abs(costs).max(initial=0) or 1) * 2**62)
        if self._state is None:
            kind = next(kind for kind in _BUILT_IN if isinstance(self, kind))
            settings = {**parameters.settings(self), "name": kind.__name__}
            assign(self, _state=_core.Strategy(settings, m))
        return self._started().ask(costs.astype(np.int64), checks.seed_of(rng))

    def tell(self, weights: ArrayLike, improved: bool) -> None:
        """Charge a trial to the weights that `ask` gave last."""
        self._started().tell(bool(improved))

    def _started(self) -> _core.Strategy:
        if self._state is None:
            raise ValueError("call ask first: it tells the strategy the number of objectives")
        return self._state

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_state"}


@dataclass(frozen=True)
class Uniform(_BuiltIn, parameters.LatticeParameters):
    """One weight vector of the starting set, uniformly at random."""


@dataclass(frozen=True)
class Pursuit(_BuiltIn, parameters.PursuitParameters):
    """Adaptive pursuit over the starting set (Drugan, Algorithms 2 and 4).

    After each trial `P_i += beta * (target - P_i)`. Among l weights the target is
    `1 - (l - 1) * p_min` for the one with the best rate of improvement, and `p_min` (by default
    0.825 / l) for the others. Rates count the last `window` trials, or all for None.
    """

    @property
    def probabilities(self) -> NDArray[np.float64]:
        """Each weight vector's present probability, while driven by hand."""
        return self._started().probabilities()

    @property
    def qualities(self) -> NDArray[np.float64]:
        """Each weight vector's rate of improvement Q, while driven by hand."""
        return self._started().qualities()


@dataclass(frozen=True)
class Genetic(_BuiltIn, parameters.GeneticParameters):
    """Weights that evolve from the starting set (Drugan, Algorithms 5 and 6).

    Each is first played `initial_plays` times. Then a child comes from `rotate` with
    probability `p_rotation`, from `translate` with `p_translation`, and else from `mutate`;
    it replaces its main parent if it improves the archive.
    """

    @property
    def population(self) -> NDArray[np.float64]:
        """The present weight vectors, (l, m), while driven by hand."""
        return self._started().population()

    @property
    def qualities(self) -> NDArray[np.float64]:
        """Each weight vector's rate of improvement Q, while driven by hand."""
        return self._started().qualities()


@dataclass(frozen=True)
class Dichotomic(_BuiltIn):
    """(1, 0), (0, 1), then the normal of the front's longest segment. Two objectives only."""


_BUILT_IN = (Uniform, Pursuit, Genetic, Dichotomic)


def lattice(n_objectives: int, n_weights: int = 11) -> NDArray[np.float64]:
    """The smallest simplex lattice with at least max(n_weights, m + 1) points, as (l, m)."""
    m = checks.whole(n_objectives, "n_objectives", most=_core.MAX_OBJECTIVES)
    return _core.lattice(m, Uniform(n_weights=n_weights).n_weights)


def rotate(
    w: ArrayLike, others: ArrayLike, seed: checks.Seed = None, *, variance: float = 0.05
) -> NDArray[np.float64]:
    """Turn `w` about the mean of the other parents by `z * pi / 2`, with z ~ N(0, variance).

    Like every operator, it repairs the child: clipped to [0, 1] and divided by its sum.
    """
    return _core.rotate(*_parents(w, others), *_randomness(variance, seed))


def translate(
    w: ArrayLike, others: ArrayLike, seed: checks.Seed = None, *, variance: float = 0.05
) -> NDArray[np.float64]:
    """Move `w` by `z * |w - c|` along each vector of a basis; c is the mean of all parents."""
    return _core.translate(*_parents(w, others), *_randomness(variance, seed))


def mutate(
    w: ArrayLike, seed: checks.Seed = None, *, variance: float = 0.05
) -> NDArray[np.float64]:
    """Add a fresh z ~ N(0, variance) to each weight."""
    return _core.mutate_weights(weight_vector(w, "w").tolist(), *_randomness(variance, seed))


def _parents(w: ArrayLike, others: ArrayLike) -> tuple[list[float], list[list[float]]]:
    main = weight_vector(w, "w")
    rows = np.atleast_2d(finite_array(others, "others"))
    return main.tolist(), weight_vectors(rows, "others", len(main))


def _randomness(variance: float, seed: checks.Seed) -> tuple[float, int]:
    return parameters.checked_variance(variance), checks.seed_of(seed)


class _Plugin:
    """A strategy written in Python as the core calls it: one run's own copy and generator."""

    def __init__(self, strategy: Strategy, seed: int) -> None:
        self._strategy = copy.deepcopy(strategy)
        self._rng = np.random.default_rng(seed)
        self._weights = np.empty(0)

    def ask(self, front: NDArray[Any]) -> list[float]:
        answer = self._strategy.ask(seal(front), self._rng)
        what = f"{type(self._strategy).__name__}.ask()"
        self._weights = weight_vector(answer, what, front.shape[1])
        return list(self._weights.tolist())

    def tell(self, improved: bool) -> None:
        self._strategy.tell(self._weights, improved)
