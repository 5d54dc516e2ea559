"""The algorithms as immutable sets of parameters, and all of them by name. `solve` runs one."""

from dataclasses import fields
from typing import Any

from mqap._algorithms.base import Algorithm
from mqap._algorithms.others import Exhaustive, Hybrid, TabuSearch
from mqap._algorithms.paper import PAPER

__all__ = ["BY_NAME", "PAPER", "Algorithm", "Exhaustive", "Hybrid", "TabuSearch", "from_name"]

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
