"""The algorithms beyond the paper."""

from dataclasses import dataclass

from mqap._algorithms.base import Algorithm
from mqap._support import checks
from mqap._support.arrays import shape_of
from mqap._support.frozen import assign


@dataclass(frozen=True, eq=False)
class Hybrid(Algorithm):
    """The default: tabu search on scalarizations, Pareto local search and recombination.

    The combination is mqap's own. For the sources of its parts, see `TabuSearch` and `Pareto`.
    On a `CustomProblem`, iterated local search takes the place of tabu search.
    """


@dataclass(frozen=True, kw_only=True, eq=False)
class TabuSearch(Algorithm):
    """Robust tabu search, on one objective or on scalarizations of several.

    After É. Taillard, "Robust taboo search for the quadratic assignment problem", Parallel
    Computing 17 (1991).

    Args:
        tenure: a move stays forbidden for a number of iterations drawn between these
            multiples of n.
        horizon: a placement that has not been used for `horizon * n**2` iterations is forced.
    """

    tenure: tuple[float, float] = (0.1, 0.6)
    horizon: float = 5.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if shape_of(self.tenure) != (2,):
            raise ValueError(f"tenure must be a pair (least, greatest), not {self.tenure!r}")
        least = checks.real(self.tenure[0], "the least tenure", most=1000)
        greatest = checks.real(self.tenure[1], "the greatest tenure", least, 1000)
        horizon = checks.real(self.horizon, "horizon", strict=True, most=1e9)
        assign(self, tenure=(least, greatest), horizon=horizon)


@dataclass(frozen=True, eq=False)
class Exhaustive(Algorithm):
    """Every assignment, for at most 12! of them. The front is exact if the run is "complete"."""
