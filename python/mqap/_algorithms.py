"""The algorithms beyond the paper, and all algorithms by name."""

from dataclasses import dataclass, fields
from typing import Any

from mqap import _checks, _presets
from mqap._algorithm import Algorithm
from mqap._arrays import shape_of
from mqap._frozen import assign

__all__ = ["BY_NAME", "PAPER", "Algorithm", "Exhaustive", "Hybrid", "TabuSearch", "from_name"]


@dataclass(frozen=True, eq=False)
class Hybrid(Algorithm):
    """The default: tabu search on scalarizations, Pareto local search and recombination."""


@dataclass(frozen=True, kw_only=True, eq=False)
class TabuSearch(Algorithm):
    """Robust tabu search, on one objective or on scalarizations of several.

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
        least = _checks.real(self.tenure[0], "the least tenure", most=1000)
        greatest = _checks.real(self.tenure[1], "the greatest tenure", least, 1000)
        horizon = _checks.real(self.horizon, "horizon", strict=True, most=1e9)
        assign(self, tenure=(least, greatest), horizon=horizon)


@dataclass(frozen=True, eq=False)
class Exhaustive(Algorithm):
    """Every assignment, for at most 12! of them. The front is exact if the run is "complete"."""


# In the order of the paper's Table II.
PAPER: tuple[type[Any], ...] = (
    _presets.MPLS,
    _presets.MASLS,
    _presets.MGSLS,
    _presets.MDSLS,
    _presets.MSLS,
    _presets.SPLS,
    _presets.SASLS,
    _presets.SGSLS,
    _presets.SDSLS,
    _presets.SSLS,
)
BY_NAME: dict[str, type[Algorithm]] = {
    kind.__name__: kind for kind in (Hybrid, TabuSearch, Exhaustive, *PAPER)
}


def from_name(name: str, /, **parameters: Any) -> Algorithm:
    """The algorithm of that name, in any letter case."""
    if not isinstance(name, str):
        raise TypeError(f"an algorithm's name must be text, not {name!r}")
    kind = {key.lower(): kind for key, kind in BY_NAME.items()}.get(name.strip().lower())
    if kind is None:
        raise ValueError(f"unknown algorithm {name!r}; choose from {', '.join(BY_NAME)}")
    known = [field.name for field in fields(kind) if field.init]
    for key in parameters:
        if key not in known:
            raise ValueError(f"{kind.__name__} has no parameter {key!r}; it has {', '.join(known)}")
    return kind(**parameters)
