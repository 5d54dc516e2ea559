"""A problem as pymoo's algorithms take it."""

from operator import methodcaller
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mqap._model.places import negated
from mqap._model.problem import Problem
from mqap._support.extras import require

if TYPE_CHECKING:
    _Base = Any
else:
    _Base = require("pymoo.core.problem", "pymoo").Problem


class PymooProblem(_Base):  # type: ignore[misc]
    """Variables are a permutation of all n locations, so pymoo's permutation operators apply.

    The first k entries place the facilities, and the rest are the empty locations. Under a mask,
    one constraint counts the facilities that are where they may not be. Maximised objectives are
    negated.
    """

    def __init__(self, problem: Problem) -> None:
        if problem._places.building.constrains:
            raise ValueError("pymoo's permutations cannot state holds, areas or rules")
        super().__init__(
            n_var=problem.n_locations,
            n_obj=problem.n_objectives,
            n_ieq_constr=int(bool(problem._restrictions)),
            xl=0,
            xu=problem.n_locations - 1,
            vtype=int,
        )
        self.problem = problem

    def __reduce__(self) -> tuple[Any, ...]:
        return methodcaller("to_pymoo"), (self.problem,), vars(self)

    def name(self) -> str:
        return self.problem.name or "mQAP"

    def _evaluate(self, x: NDArray[Any], out: dict[str, Any], *_: Any, **__: Any) -> None:
        assignments = x[:, : self.problem.n_facilities]
        try:
            costs = self.problem.evaluate(assignments).astype(np.float64)
            out["F"] = negated(costs, self.problem.maximize)
        except ValueError as error:
            raise ValueError(
                f"{error}. Give the algorithm permutation operators, such as pymoo's "
                "PermutationRandomSampling, OrderCrossover and InversionMutation"
            ) from None
        if self.problem._restrictions:
            forbidden = self.problem._restrictions.forbidden(assignments.astype(np.int64))
            out["G"] = forbidden.sum(axis=1, keepdims=True).astype(np.float64)
