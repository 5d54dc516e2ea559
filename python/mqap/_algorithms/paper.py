"""The paper's ten algorithms. Each takes the parameters of its parts as keywords.

M. M. Drugan, "Sets of interacting scalarization functions in local search for multi-objective
combinatorial optimization problems".
"""

from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

from mqap._algorithms.base import LocalSearch, Pareto, Scalarized
from mqap._model.parameters import (
    GeneticParameters,
    LatticeParameters,
    PursuitParameters,
    ScalarizedParameters,
    StochasticParameters,
)
from mqap._support.frozen import assign
from mqap.restarts import Random, Stochastic
from mqap.weights import Dichotomic, Genetic, Pursuit, Strategy, Uniform


@dataclass(frozen=True, eq=False)
class _Preset(LocalSearch):
    _kinds: ClassVar[tuple[Any, Any, Any]]
    search: Pareto | Scalarized = field(init=False, repr=False)
    weights: Strategy | None = field(init=False, repr=False)
    restart: Random | Stochastic = field(init=False, repr=False)

    def __post_init__(self) -> None:
        search, weights, restart = (kind and self._part(kind) for kind in self._kinds)
        assign(self, search=search, weights=weights, restart=restart)
        super().__post_init__()

    def _part(self, kind: Any) -> Any:
        return kind(**{field.name: getattr(self, field.name) for field in fields(kind)})


@dataclass(frozen=True, eq=False)
class MPLS(_Preset):
    """Multi-restart Pareto local search (Drugan, Algorithm 1)."""

    _kinds = Pareto, None, Random


@dataclass(frozen=True, eq=False)
class MASLS(_Preset, PursuitParameters, ScalarizedParameters):
    """Multi-restart scalarized local search with adaptive pursuit (Drugan, Algorithms 2 to 4)."""

    _kinds = Scalarized, Pursuit, Random


@dataclass(frozen=True, eq=False)
class MGSLS(_Preset, GeneticParameters, ScalarizedParameters):
    """Multi-restart scalarized local search with genetic weights (Drugan, Algorithms 3, 5, 6)."""

    _kinds = Scalarized, Genetic, Random


@dataclass(frozen=True, eq=False)
class MDSLS(_Preset, ScalarizedParameters):
    """Multi-restart bi-objective local search with dichotomic weights (Drugan, Algorithm 3)."""

    _kinds = Scalarized, Dichotomic, Random


@dataclass(frozen=True, eq=False)
class MSLS(_Preset, LatticeParameters, ScalarizedParameters):
    """Multi-restart scalarized local search with uniformly drawn weights (Drugan, Algorithm 3)."""

    _kinds = Scalarized, Uniform, Random


@dataclass(frozen=True, eq=False)
class SPLS(_Preset, StochasticParameters):
    """Stochastic Pareto local search (Drugan, Algorithm 1)."""

    _kinds = Pareto, None, Stochastic


@dataclass(frozen=True, eq=False)
class SASLS(_Preset, StochasticParameters, PursuitParameters, ScalarizedParameters):
    """Stochastic scalarized local search with adaptive pursuit (Drugan, Algorithms 2 to 4)."""

    _kinds = Scalarized, Pursuit, Stochastic


@dataclass(frozen=True, eq=False)
class SGSLS(_Preset, StochasticParameters, GeneticParameters, ScalarizedParameters):
    """Stochastic scalarized local search with genetic weights (Drugan, Algorithms 3, 5, 6)."""

    _kinds = Scalarized, Genetic, Stochastic


@dataclass(frozen=True, eq=False)
class SDSLS(_Preset, StochasticParameters, ScalarizedParameters):
    """Stochastic bi-objective local search with dichotomic weights (Drugan, Algorithm 3)."""

    _kinds = Scalarized, Dichotomic, Stochastic


@dataclass(frozen=True, eq=False)
class SSLS(_Preset, StochasticParameters, LatticeParameters, ScalarizedParameters):
    """Stochastic scalarized local search with uniformly drawn weights (Drugan, Algorithm 3)."""

    _kinds = Scalarized, Uniform, Stochastic


# In the order of the paper's Table II.
PAPER: tuple[type[Any], ...] = (MPLS, MASLS, MGSLS, MDSLS, MSLS, SPLS, SASLS, SGSLS, SDSLS, SSLS)
