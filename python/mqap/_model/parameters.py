"""The parameters of the parts of a local search, each declared and checked once.

A part such as `weights.Genetic` and a preset such as `SGSLS` both inherit them from here.
"""

from dataclasses import dataclass, field, fields
from typing import Any

from numpy.typing import ArrayLike

from mqap import _core
from mqap._support import checks
from mqap._support.arrays import finite_array, shape_of, weight_vectors
from mqap._support.frozen import assign, plain_data

_MOST_WEIGHTS = 100_000
_MOST_TRIALS = 2**32 - 1
# Left out of the settings while it has its default, so that stored runs keep their identity.
_OPTIONAL = {"optional": True}


@dataclass(frozen=True, eq=False)
class Parameters:
    def __post_init__(self) -> None:
        """Each subclass checks its own fields, and passes the call on."""


def settings(part: Parameters) -> dict[str, Any]:
    values = {
        each.name: plain_data(getattr(part, each.name))
        for each in fields(part)
        if not (each.metadata.get("optional") and getattr(part, each.name) == each.default)
    }
    return {"name": type(part).__name__, **values}


@dataclass(frozen=True, eq=False)
class ScalarizedParameters(Parameters):
    scalarization: str = "linear"
    explore: str = "random"
    epsilon: float = 1.0
    record: bool = field(default=False, kw_only=True, metadata=_OPTIONAL)
    reduced: int | None = field(default=None, kw_only=True, metadata=_OPTIONAL)

    def __post_init__(self) -> None:
        super().__post_init__()
        kinds = ("linear", "tchebycheff")
        assign(
            self,
            scalarization=checks.choice(self.scalarization, "scalarization", kinds),
            explore=checks.choice(self.explore, "explore", ("random", "best")),
            epsilon=checks.real(self.epsilon, "epsilon"),
        )
        if not isinstance(self.record, bool):
            raise TypeError(f"record must be True or False, not {self.record!r}")
        if self.reduced is not None:
            assign(self, reduced=checks.whole(self.reduced, "reduced", most=_core.MAX_OBJECTIVES))
            if self.record or self.explore == "best":
                raise ValueError(
                    "a reduced search has several values to judge by, so it takes neither "
                    "record=True nor explore='best'"
                )


@dataclass(frozen=True, kw_only=True, eq=False)
class LatticeParameters(Parameters):
    n_weights: int = 11
    initial_weights: ArrayLike | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        assign(self, n_weights=checks.whole(self.n_weights, "n_weights", 2, _MOST_WEIGHTS))
        if self.initial_weights is not None:
            if self.n_weights != LatticeParameters.n_weights:
                raise ValueError("give n_weights or initial_weights, not both")
            rows = finite_array(self.initial_weights, "initial_weights").astype(float)
            weight_vectors(rows, "initial_weights")
            assign(self, initial_weights=tuple(map(tuple, rows.tolist())))


@dataclass(frozen=True, kw_only=True, eq=False)
class PursuitParameters(LatticeParameters):
    beta: float = 0.1
    p_min: float | None = None
    window: int | None = 500

    def __post_init__(self) -> None:
        super().__post_init__()
        assign(self, beta=checks.real(self.beta, "beta", most=1))
        if self.window is not None:
            assign(self, window=checks.whole(self.window, "window", most=_MOST_TRIALS))
        if self.p_min is not None:
            size = (*shape_of(self.initial_weights), self.n_weights)[0]
            assign(self, p_min=checks.real(self.p_min, "p_min", most=1 / size))


@dataclass(frozen=True, kw_only=True, eq=False)
class GeneticParameters(LatticeParameters):
    initial_plays: int = 1
    p_rotation: float = 0.33
    p_translation: float = 0.33
    variance: float = 0.05

    def __post_init__(self) -> None:
        super().__post_init__()
        assign(
            self,
            initial_plays=checks.whole(self.initial_plays, "initial_plays", 0, _MOST_TRIALS),
            p_rotation=checks.real(self.p_rotation, "p_rotation", most=1),
            p_translation=checks.real(self.p_translation, "p_translation", most=1),
            variance=checked_variance(self.variance),
        )
        if (total := self.p_rotation + self.p_translation) > 1:
            raise ValueError(f"p_rotation + p_translation must be at most 1, not {total:g}")


def checked_variance(variance: float) -> float:
    return checks.real(variance, "variance", most=1e6)


@dataclass(frozen=True, kw_only=True, eq=False)
class StochasticParameters(Parameters):
    random_restarts: int = 10
    p_mutation: float = 0.5
    q_min: int = 3
    q_max: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        assign(
            self,
            random_restarts=checks.whole(self.random_restarts, "random_restarts", 0),
            p_mutation=checks.real(self.p_mutation, "p_mutation", most=1),
            q_min=checks.whole(self.q_min, "q_min", 2, _MOST_TRIALS),
        )
        if self.q_max is not None:
            assign(self, q_max=checks.whole(self.q_max, "q_max", self.q_min, _MOST_TRIALS))
