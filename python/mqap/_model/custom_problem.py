"""A problem that is given by a space and a function."""

import hashlib
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mqap import _core
from mqap._model.callbacks import Callbacks, shaped_costs
from mqap._model.identity import fingerprint
from mqap._model.problem import Problem
from mqap._model.solution import Solution
from mqap._model.space import BuiltInSpace, OwnSpace, Solutions, length_of, solutions_of
from mqap._support import checks
from mqap._support.frozen import assign, seal

# A batch of about 1 MB stays in the processor's cache.
_BATCH_ENTRIES, _LEAST_BATCH, _MOST_BATCH = 2**17, 64, 2**14
_SAMPLES = 16


class InfeasibleError(ValueError):
    """A run ended without having found a feasible solution."""

    def __init__(self, message: str) -> None:
        super().__init__(message)


@dataclass(frozen=True, init=False, repr=False, eq=False)
class CustomProblem:
    """Any combinatorial problem: a space of solutions, and a function that gives their costs.

    Args:
        space: `spaces.Permutations(n)`, `spaces.Bits(n)`, or your own `spaces.Space`.
        evaluate: takes a read-only (r, length) int64 array of solutions, and returns their
            (r, n_objectives) costs, to be minimised. They are integers or reals, and the same each
            time. A row with `inf` is infeasible.
        deltas: optional and faster. `deltas(solution, i, j)`, or for bits `deltas(solution, i)`,
            takes one solution and the (r,) positions of some of its moves. It returns what each
            adds to the costs, as (r, n_objectives). It is checked against `evaluate` as it runs.
        batch_size: the most rows in one call of `evaluate`; by default about 1 MB of them.
        version: your own name for the functions and their data. It identifies the problem in place
            of a digest of them, which changes with their code and with the version of Python.
    """

    space: Any
    n_objectives: int
    deltas: Callable[..., ArrayLike] | None
    batch_size: int
    name: str | None
    objective_names: tuple[str, ...] | None
    version: str | None
    length: int
    checksum: str
    _space_name: str
    _deltas_digest: str | None

    def __init__(
        self,
        space: Any,
        evaluate: Callable[[Solutions], ArrayLike],
        n_objectives: int,
        *,
        deltas: Callable[..., ArrayLike] | None = None,
        batch_size: int | None = None,
        name: str | None = None,
        objective_names: Iterable[object] | None = None,
        version: str | None = None,
    ) -> None:
        m = checks.whole(n_objectives, "n_objectives", most=_core.MAX_OBJECTIVES)
        if not callable(evaluate):
            raise TypeError(f"evaluate must be a function, not {evaluate!r:.60}")
        if not (deltas is None or callable(deltas)):
            raise TypeError(f"deltas must be a function, not {deltas!r:.60}")
        for what, text in (("name", name), ("version", version)):
            if not isinstance(text, str | None):
                raise TypeError(f"{what} must be text, not {text!r}")
        # Taken before anything of the user's runs, since it may keep counts or caches.
        checksum, deltas_digest = (_digest(each, version) for each in ([space, evaluate], deltas))
        length, built_in = length_of(space), isinstance(space, BuiltInSpace)
        if deltas is not None and not built_in:
            raise ValueError("deltas needs the moves of spaces.Permutations or spaces.Bits")
        if batch_size is None:
            batch_size = min(max(_BATCH_ENTRIES // length, _LEAST_BATCH), _MOST_BATCH)
        space_name = repr(space) if built_in else f"{type(space).__name__} of length {length}"
        assign(
            self,
            space=space,
            n_objectives=m,
            deltas=deltas,
            batch_size=checks.whole(batch_size, "batch_size", most=2**20),
            name=name,
            objective_names=checks.names(objective_names, "objective_names", m),
            version=version,
            length=length,
            checksum=fingerprint([checksum, space_name, m]),
            _evaluate=evaluate,
            _space_name=space_name,
            _deltas_digest=None if deltas is None else deltas_digest,
        )

    @property
    def _function(self) -> Callable[[Solutions], ArrayLike]:
        function: Callable[[Solutions], ArrayLike] | None = vars(self).get("_evaluate")
        if function is None:
            raise ValueError(
                f"a study stores no code, so its {self!r} has no function; use the original"
            )
        return function

    def evaluate(self, solutions: ArrayLike | Solution) -> NDArray[Any]:
        """The costs: (length,) gives (m,), and (r, length) gives (r, m)."""
        given = self._solutions(solutions, "solutions")
        rows = seal(np.array(given, ndmin=2))
        costs = shaped_costs(self._function(rows), "evaluate", len(rows), self.n_objectives)
        return costs if given.ndim == 2 else costs.reshape(-1)

    def _solutions(self, values: Any, what: str) -> Solutions:
        values = values.solution if isinstance(values, Solution) else values
        return solutions_of(self.space, values, what, self.length)

    def _callbacks(self, seed: int) -> Callbacks:
        built_in = isinstance(self.space, BuiltInSpace)
        return Callbacks(
            space=self.space._native if built_in else OwnSpace(self.space, self.length, seed),
            evaluate=self._function,
            deltas=self.deltas,
            n_objectives=self.n_objectives,
            batch_size=self.batch_size,
        )

    def _behaviour(self) -> str:
        """A digest of all else that a study's runs depend on.

        The costs of a few solutions show what the checksum cannot: a file that the function reads,
        or data that has changed since the problem was made.
        """
        try:
            space, rng = OwnSpace(self.space, self.length, 0), np.random.default_rng(0)
            rows = np.concatenate([space.random() for _ in range(_SAMPLES)])
            if getattr(self.space, "_move", None) == "flip":
                # A constraint may leave only the sparse or the dense ones feasible.
                rows = rng.random(rows.shape) < np.linspace(0.02, 0.98, _SAMPLES)[:, None]
            # Not the last digits, in which one machine's linear algebra differs from another's.
            batches = np.array_split(rows, -(-_SAMPLES // self.batch_size))
            costs = [cost for batch in batches for cost in self.evaluate(batch).ravel().tolist()]
            sample = [f"{cost:.9g}" if isinstance(cost, float) else cost for cost in costs]
        except Exception:  # The runs will fail too, and the study reports that.
            sample = None
        described = repr((sample, self._deltas_digest, self.batch_size))
        return hashlib.sha256(described.encode()).hexdigest()

    def _to_dict(self) -> dict[str, Any]:
        """A description only: a study stores no code, so opening one runs none."""
        return {"space": self._space_name, **{key: getattr(self, key) for key in _STORED}}

    @classmethod
    def _from_dict(cls, data: Mapping[str, Any]) -> "CustomProblem":
        problem = object.__new__(cls)
        assign(problem, _space_name=data["space"], **{key: data[key] for key in _STORED})
        names = checks.names(problem.objective_names, "objective_names", problem.n_objectives)
        assign(problem, space=None, deltas=None, _deltas_digest=None, objective_names=names)
        return problem

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, CustomProblem):
            return NotImplemented
        return self._to_dict() == other._to_dict()

    def __hash__(self) -> int:
        return hash(self.checksum)

    def __repr__(self) -> str:
        name = "" if self.name is None else f"{self.name!r}, "
        return f"CustomProblem({name}{self._space_name}, objectives={self.n_objectives})"


AnyProblem = Problem | CustomProblem
_STORED = ("length", "n_objectives", "batch_size", "name", "objective_names", "version", "checksum")


def _digest(value: object, version: str | None) -> str:
    try:
        return fingerprint(value if version is None else version)
    except Exception:  # What cannot be identified is taken for nothing else.
        return os.urandom(32).hex()
