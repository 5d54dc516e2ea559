"""What all algorithms share, and local search as a combination of parts."""

import copy
from dataclasses import dataclass, field
from typing import Any

from mqap._model import parameters
from mqap._model.identity import fingerprint
from mqap._support import checks
from mqap._support.describe import describe
from mqap._support.frozen import assign
from mqap.restarts import Random, Stochastic
from mqap.weights import _BUILT_IN, Dichotomic, Genetic, Pursuit, Strategy, Uniform

_INFIXES = {type(None): "P", Uniform: "S", Pursuit: "AS", Genetic: "GS", Dichotomic: "DS"}


@dataclass(frozen=True, eq=False)
class Algorithm(parameters.Parameters):
    """An immutable set of parameters for `solve`. Equal parameters make equal algorithms.

    `max_points` bounds the front, by default at a size that memory holds. `Hybrid` and
    `TabuSearch` thin the front there; the others stop, with the reason "memory".
    """

    max_points: int | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.max_points is not None:
            assign(self, max_points=checks.whole(self.max_points, "max_points"))

    @property
    def name(self) -> str:
        return type(self).__name__

    @property
    def parameters(self) -> dict[str, Any]:
        """Plain JSON data that, with `name`, identifies the algorithm."""
        settings = parameters.settings(self)
        return {key: value for key, value in settings.items() if key != "name"}

    def _identity(self) -> dict[str, Any]:
        """What a study knows it by."""
        return {"name": self.name, "parameters": self.parameters}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Algorithm):
            return NotImplemented
        return self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash((self.name, self.max_points))


@dataclass(frozen=True)
class Pareto(parameters.Parameters):
    """Pareto local search (Drugan, Algorithm 1): every neighbour is offered to the archive."""


@dataclass(frozen=True)
class Scalarized(parameters.ScalarizedParameters):
    """Scalarized local search (Drugan, Algorithm 3): only better-valued neighbours are offered.

    Args:
        scalarization: "linear", `sum(w * f)`, or "tchebycheff", `max(w * (f - z))`.
        explore: which member to explore next: a "random" unvisited one, or the "best", which
            is steepest descent.
        epsilon: how far the Tchebycheff reference point z lies below the least costs known.
        record: a neighbour must beat the least value of the whole search, not just its member's.
        reduced: k for Pareto search on k scalarized values: that of this search's weights, and
            those of the k - 1 searches before it.
    """


@dataclass(frozen=True, eq=False)
class LocalSearch(Algorithm):
    """Repeated local search, put together from its parts.

    After M. M. Drugan, "Sets of interacting scalarization functions in local search for
    multi-objective combinatorial optimization problems", Algorithms 1 to 6.

    Args:
        search: `Pareto()` or `Scalarized()`.
        weights: for scalarized search, a strategy of `mqap.weights` (by default `Uniform()`) or
            any object with `ask` and `tell`. None for Pareto search.
        restart: `restarts.Random()` or `restarts.Stochastic()`.
    """

    search: Pareto | Scalarized
    weights: Strategy | None = None
    restart: Random | Stochastic = field(default_factory=Stochastic)

    def __post_init__(self) -> None:
        super().__post_init__()
        if type(self.search) not in (Pareto, Scalarized):
            raise TypeError(f"search must be Pareto() or Scalarized(), not {self.search!r}")
        if type(self.restart) not in (Random, Stochastic):
            raise TypeError(
                f"restart must be restarts.Random() or restarts.Stochastic(), not {self.restart!r}"
            )
        if self.weights is None:
            assign(self, weights=Uniform() if isinstance(self.search, Scalarized) else None)
        elif isinstance(self.weights, type) or not isinstance(self.weights, Strategy):
            raise TypeError(f"weights must be an object with ask and tell, not {self.weights!r}")
        elif isinstance(self.search, Pareto):
            raise ValueError("Pareto search takes no weights; pass None")
        else:
            try:
                assign(self, weights=copy.deepcopy(self.weights))
            except TypeError as error:
                name = type(self.weights).__name__
                raise TypeError(
                    f"each run needs its own copy of the strategy, but {name} cannot be "
                    f"copied: {error}"
                ) from error

    @property
    def name(self) -> str:
        """The paper's name for this combination, or "LocalSearch" with a custom strategy."""
        infix = _INFIXES.get(type(self.weights))
        prefix = "M" if isinstance(self.restart, Random) else "S"
        return "LocalSearch" if infix is None else f"{prefix}{infix}LS"

    @property
    def parameters(self) -> dict[str, Any]:
        strategy: Any = self.weights
        built_in = type(strategy) in _BUILT_IN
        return {
            "search": parameters.settings(self.search),
            "weights": parameters.settings(strategy) if built_in else describe(strategy),
            "restart": parameters.settings(self.restart),
            "max_points": self.max_points,
        }

    def _identity(self) -> dict[str, Any]:
        if self.weights is None or type(self.weights) in _BUILT_IN:
            return super()._identity()
        return {**super()._identity(), "code": fingerprint(self.weights)}
