"""One run, as a worker does it."""

from collections.abc import Callable
from dataclasses import dataclass

from mqap import _core
from mqap._algorithms.base import Algorithm
from mqap._algorithms.solve import solve
from mqap._model.custom_problem import AnyProblem
from mqap._study import runs
from mqap._support.pickles import public


@public
@dataclass(frozen=True)
class Failure:
    """A run that did not finish, and why."""

    problem: str
    algorithm: str
    seed: int
    message: str

    def __str__(self) -> str:
        return f"{self.algorithm} on {self.problem}, seed {self.seed}: {self.message}"


@dataclass(frozen=True, eq=False)
class Job:
    """A run without its problem, which may be large and so travels on its own."""

    setting: runs.Setting
    algorithm: Algorithm
    seed: int
    version: str

    @property
    def problem(self) -> str:
        return str(self.setting["problem"])

    def failure(self, cause: str | BaseException) -> Failure:
        message = cause if isinstance(cause, str) else f"{type(cause).__name__}: {cause}"
        return Failure(self.problem, self.setting["algorithm"], self.seed, message)

    def perform(
        self, problem: AnyProblem, check: Callable[[object], None] | None = None
    ) -> bytes | Failure:
        """The content of the run's file, or the reason why there is none."""
        if self.version != _core.__version__:
            return self.failure(
                f"its worker has mqap {_core.__version__}, but the experiment has {self.version}"
            )
        try:
            result = solve(
                problem,
                self.algorithm,
                seed=self.seed,
                threads=self.setting["threads"],
                progress=check or False,
                **self.setting["budget"],
            )
            return runs.encode(self.setting, result)
        except (Exception, SystemExit) as error:
            return self.failure(error)
