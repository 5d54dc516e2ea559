"""What a run found, and how."""

import dataclasses
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from numbers import Integral
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from mqap import _core
from mqap._model import choose, dominance
from mqap._model.places import negated
from mqap._model.problem_facts import Facts
from mqap._model.problem_input import Labels, maximised
from mqap._model.solution import Solution, objective_labels
from mqap._model.space import rows_of
from mqap._model.trace import Trace
from mqap._support import checks
from mqap._support.arrays import assignments, finite_array
from mqap._support.frozen import assign, frozen_data, plain_data, same, sealed_copy

if TYPE_CHECKING:
    import pandas as pd

_STOP_REASONS = ("evaluations", "restarts", "seconds", "complete", "memory", "interrupted")
_TYPES: dict[str, Any] = {
    "thinned": bool,
    "trace": Trace,
    "algorithm": str,
    "parameters": dict,
    "budget": dict,
    "version": str,
    "problem_name": str | None,
    "problem_checksum": str,
    "space": str | None,
    "shared": bool,
}
_OPTIONAL = ("maximize", "shared")  # Stored only where they are set.


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """A front with its assignments, and the record of the run that found it.

    Two results are equal when they agree in everything but their timings.

    Attributes:
        objectives: (r, m) costs, sorted; none dominates another.
        permutations: (r, k) the 0-based location of each facility; see also `solutions`.
        seconds: the whole call, set-up included.
        stop_reason: evaluations, restarts, seconds, complete, memory or interrupted.
        thinned: whether non-dominated points were dropped to bound the front's size.
        algorithm: the algorithm's name; `parameters` holds its settings.
        budget: the limits that were asked for; empty for the default.
        space: for a custom problem, what its solutions are; None for a QAP.
        maximize: the objectives in which more is better.
        shared: whether a location may hold several facilities.
    """

    objectives: NDArray[Any]
    permutations: NDArray[np.int64]
    evaluations: int
    restarts: int
    seconds: float
    seed: int
    stop_reason: str
    thinned: bool = False
    trace: Trace = None  # type: ignore[assignment]
    algorithm: str
    parameters: dict[str, Any] = field(default_factory=dict)
    budget: dict[str, Any] = field(default_factory=dict)
    threads: int = 1
    version: str = _core.__version__
    problem_name: str | None = None
    problem_checksum: str
    facility_names: tuple[str, ...] | None = None
    location_names: tuple[str, ...] | None = None
    objective_names: tuple[str, ...] | None = None
    space: str | None = None
    maximize: tuple[int, ...] = ()
    shared: bool = False

    _facts: ClassVar[Facts] = ()

    def __post_init__(self) -> None:
        costs = finite_array(self.objectives, "objectives")
        if costs.ndim != 2 or costs.size == 0:
            raise ValueError(f"objectives must have shape (r, m) with r > 0, not {costs.shape}")
        n = _core.Problem.MAX_LOCATIONS if self.location_names is None else len(self.location_names)
        if self.space is None:
            rows = assignments(self.permutations, "permutations", None, n, self.shared)
        else:
            rows = rows_of(self.permutations, "solutions", None)
        if rows.ndim != 2 or len(rows) != len(costs) or rows.size == 0:
            raise ValueError(f"permutations must have shape ({len(costs)}, k), not {rows.shape}")
        k, m = rows.shape[1], costs.shape[1]
        assign(self, trace=Trace._empty(m) if self.trace is None else self.trace)
        for key, kind in _TYPES.items():
            if not isinstance(getattr(self, key), kind):
                raise TypeError(f"{key} cannot be {getattr(self, key)!r:.60}")
        if self.trace.weights.shape[1] != m:
            raise ValueError(f"the trace is not one of {m} objectives")
        assign(
            self,
            objectives=sealed_copy(costs),
            permutations=sealed_copy(rows),
            evaluations=checks.whole(self.evaluations, "evaluations", 0, None),
            restarts=checks.whole(self.restarts, "restarts", 0, None),
            seconds=checks.real(self.seconds, "seconds"),
            seed=checks.whole(self.seed, "seed", 0, None),
            stop_reason=checks.choice(self.stop_reason, "stop_reason", _STOP_REASONS),
            parameters=frozen_data(self.parameters),
            budget=frozen_data(self.budget),
            threads=checks.whole(self.threads, "threads"),
            facility_names=checks.names(self.facility_names, "facility_names", k),
            location_names=checks.names(self.location_names, "location_names", n),
            objective_names=checks.names(self.objective_names, "objective_names", m),
            maximize=maximised(self.maximize, Labels("objective", m, None)),
        )

    @property
    def _minimised(self) -> NDArray[Any]:
        return negated(self.objectives, self.maximize)

    @property
    def solutions(self) -> NDArray[np.int64]:
        """(r, length): the solution of each point. For a QAP, these are `permutations`."""
        return self.permutations

    def _with_facts(self, facts: Facts) -> "Result":
        """Keep the problem's metric and pins for a workbook. They are not stored as JSON."""
        assign(self, _facts=facts)
        return self

    def merge(self, *others: "Result") -> "Result":
        """The joint front of results of one problem, with their work added up.

        The trace is empty, and the algorithm is "merged", whose parameters list the runs. The
        seed and the names are this result's.
        """
        for other in others:
            if not isinstance(other, Result):
                raise TypeError(f"only results can be merged, not {type(other).__name__}")
            other._require_problem(self.problem_checksum, "cannot merge")
        if not others:
            return self
        results = (self, *others)
        costs = np.concatenate([result.objectives for result in results])
        kept = dominance.non_dominated(negated(costs, self.maximize))
        reasons = (result.stop_reason for result in results if result.stop_reason != "complete")
        return dataclasses.replace(
            self,
            objectives=costs[kept],
            permutations=np.concatenate([result.permutations for result in results])[kept],
            evaluations=sum(result.evaluations for result in results),
            restarts=sum(result.restarts for result in results),
            seconds=sum(result.seconds for result in results),
            stop_reason=next(reasons, "complete"),
            thinned=any(result.thinned for result in results),
            trace=Trace._empty(costs.shape[1]),
            algorithm="merged",
            parameters={"runs": [run for result in results for run in result._runs()]},
            budget={},
        )._with_facts(self._facts)

    def _runs(self) -> list[dict[str, Any]]:
        """The runs behind this result. The list is flat, however often results are merged."""
        if self.algorithm == "merged" and "runs" in self.parameters:
            return list(self.parameters["runs"])
        return [{key: getattr(self, key) for key in ("algorithm", "parameters", "budget", "seed")}]

    def thin(self, k: int) -> "Result":
        """At most `k` well-spread points, with the best of each objective where `k` allows."""
        k = checks.whole(k, "k", most=None)
        if k >= len(self):
            return self
        kept = dominance.thin(self._minimised, k)
        costs, permutations = self.objectives[kept], self.permutations[kept]
        thin = dataclasses.replace(self, objectives=costs, permutations=permutations, thinned=True)
        return thin._with_facts(self._facts)

    def knee(self, caps: Any = None) -> Solution:
        """The best compromise within `caps`, with each objective scaled to its range."""
        rows = self._within(caps)
        return self[rows[choose.knee(self._minimised[rows])]]

    def by_weights(self, weights: Any, caps: Any = None, *, normalize: bool = True) -> Solution:
        """The solution with the least weighted sum; `normalize` scales objectives to 0-1 first."""
        rows = self._within(caps)
        costs = self._minimised[rows]
        return self[rows[choose.by_weights(costs, self._labels(), weights, normalize)]]

    def best(self, objective: int | str, caps: Any = None) -> Solution:
        """The best solution in one objective, among those within `caps` on the others.

        A cap is the worst value to accept: for a maximised objective, the least.
        """
        target, rows = choose.objective_index(objective, self._labels()), self._within(caps)
        return self[rows[np.argmin(self._minimised[rows, target])]]

    def _within(self, caps: Any) -> NDArray[np.intp]:
        return choose.within(self.objectives, self._labels(), caps, self.maximize)

    def _labels(self) -> tuple[str, ...]:
        return objective_labels(self.objective_names, self.objectives.shape[1])

    def to_frame(self) -> "pd.DataFrame":
        """A row for each solution: its costs, then each facility's location."""
        from mqap._io import results

        return results.to_frame(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write .json (which `load` reads back whole), .csv, .PO or .xlsx, atomically."""
        from mqap._io import results

        results.save(self, path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Result":
        """Read a result that was saved as JSON."""
        from mqap._io import results

        return results.load(path)

    def _require_problem(self, checksum: str, refusal: str) -> None:
        if self.problem_checksum != checksum:
            name = f" ({self.problem_name})" if self.problem_name else ""
            raise ValueError(
                f"{refusal} a result of another problem{name}: "
                f"its checksum begins {self.problem_checksum[:12]}, not {checksum[:12]}"
            )

    def _arguments(self) -> dict[str, Any]:
        keys = (*_FIELDS, *(key for key in _OPTIONAL if getattr(self, key)))
        return {key: getattr(self, key) for key in keys}

    def _to_dict(self) -> dict[str, Any]:
        data = {key: plain_data(value) for key, value in self._arguments().items()}
        data["objectives"] = self.objectives.tolist()
        data["permutations"] = self.permutations.tolist()
        data["trace"] = self.trace._to_dict()
        if self.space is None:
            del data["space"]
        else:
            data["solutions"] = data.pop("permutations")
        return data

    @classmethod
    def _from_dict(cls, data: Mapping[str, Any]) -> "Result":
        try:
            custom = {"permutations": data["solutions"]} if "space" in data else {"space": None}
            arguments: dict[str, Any] = {
                key: custom[key] if key in custom else data[key] for key in _FIELDS
            }
            arguments |= {key: data[key] for key in _OPTIONAL if key in data}
            arguments["trace"] = Trace._from_dict(data["trace"], len(data["objectives"][0]))
            return Result(**arguments)
        except KeyError as error:
            raise ValueError(f"the stored result lacks {error}") from None
        except (TypeError, ValueError, IndexError, OverflowError) as error:
            raise ValueError(f"the stored result is damaged: {error}") from None

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Result, **self._arguments()), ()

    def __len__(self) -> int:
        return len(self.objectives)

    def __getitem__(self, index: int) -> Solution:
        if isinstance(index, bool) or not isinstance(index, Integral):
            raise TypeError(f"a solution is given by its row's index, not as {index!r}")
        if not -len(self) <= index < len(self):
            raise IndexError(f"there is no solution {index} in a front of {len(self)}")
        return Solution(
            index=int(index) % len(self),
            objectives=self.objectives[index],
            permutation=self.permutations[index],
            objective_names=self.objective_names,
            facility_names=self.facility_names,
            location_names=self.location_names,
            space=self.space,
            maximize=self.maximize,
        )

    def __iter__(self) -> Iterator[Solution]:
        return (self[index] for index in range(len(self)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Result):
            return NotImplemented
        keys = (key for key in (*_FIELDS, *_OPTIONAL) if key != "seconds")
        return all(same(getattr(self, key), getattr(other, key)) for key in keys)

    def __hash__(self) -> int:
        return hash((self.problem_checksum, self.seed, self.evaluations, len(self)))

    def __repr__(self) -> str:
        problem = f" on {self.problem_name!r}" if self.problem_name else ""
        return (
            f"Result({self.algorithm}{problem}, points={len(self)}, "
            f"evaluations={self.evaluations}, seconds={self.seconds:.3g}, seed={self.seed}, "
            f"stop_reason={self.stop_reason!r}{', thinned=True' if self.thinned else ''})"
        )


_FIELDS = tuple(field.name for field in fields(Result) if field.name not in _OPTIONAL)
