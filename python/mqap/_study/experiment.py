"""Problems × algorithms × seeds."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, Literal

from mqap._algorithms.base import Algorithm
from mqap._algorithms.solve import checked_algorithm
from mqap._io.paths import expanded
from mqap._io.problems import locate
from mqap._io.sealed import plain
from mqap._model.custom_problem import AnyProblem, CustomProblem
from mqap._study.arguments import PaperBudget, budgets_by_problem, by_label, checked_seeds, labelled
from mqap._study.job import Failure
from mqap._study.lock import exclusive
from mqap._study.manifest import Manifest
from mqap._study.paths import StudyPaths
from mqap._study.protection import check_directory
from mqap._study.records import StudyWarning
from mqap._study.run_sets import refuse_imported_labels
from mqap._study.runner import Runner
from mqap._study.study import Study
from mqap._support.checks import whole
from mqap._support.pickles import public
from mqap._support.pools import open_pool

_ProblemSource = AnyProblem | str | os.PathLike[str]
_Evaluations = float | PaperBudget | Literal["paper"]


def _problem(given: object) -> AnyProblem:
    if isinstance(given, str | os.PathLike):
        return locate(given)
    if not isinstance(given, AnyProblem):
        raise TypeError(f"expected a Problem, a path or an instance's name, not {given!r}")
    return given


def _particulars(problem: AnyProblem) -> dict[str, Any]:
    if isinstance(problem, CustomProblem):
        return {"behaviour": problem._behaviour()}
    return {"facility_names": problem.facility_names, "location_names": problem.location_names}


def _describe(failures: Sequence[Failure]) -> str:
    """List the failures, with those that differ only in their seed on one line."""
    groups: dict[tuple[str, str, str], list[str]] = {}
    for failure in failures:
        key = (failure.algorithm, failure.problem, failure.message)
        groups.setdefault(key, []).append(str(failure.seed))
    lines = [
        f"  {algorithm} on {problem}, seed{'s' * (len(seeds) > 1)} {', '.join(seeds)}: {message}"
        for (algorithm, problem, message), seeds in groups.items()
    ]
    return "\n".join([f"{len(failures)} run{'s' * (len(failures) > 1)} failed:", *lines])


@public
class Experiment:
    """Every algorithm on every problem with every seed.

    `problems` and `algorithms` are lists, labelled by their names, or mappings from label to
    object. Each budget is one value, or a mapping from problem label to value; `evaluations` may
    be a `PaperBudget`, or "paper" for the default one. `threads` is one count for each run, or a
    mapping from algorithm label.
    """

    def __init__(
        self,
        problems: Iterable[_ProblemSource] | Mapping[str, _ProblemSource],
        algorithms: Iterable[Algorithm | str] | Mapping[str, Algorithm | str],
        seeds: Iterable[int] = range(10),
        *,
        evaluations: _Evaluations | Mapping[str, _Evaluations] | None = None,
        restarts: int | Mapping[str, int] | None = None,
        seconds: float | Mapping[str, float] | None = None,
        threads: int | Mapping[str, int] = 1,
    ) -> None:
        self._problems = labelled(problems, "problem", _problem)
        self._algorithms = labelled(algorithms, "algorithm", checked_algorithm)
        self._seeds = checked_seeds(seeds)
        self._budgets = budgets_by_problem(
            list(self._problems), evaluations=evaluations, restarts=restarts, seconds=seconds
        )
        counts = by_label(threads, list(self._algorithms), "threads", "algorithm")
        self._threads = {
            label: 1 if count is None else whole(count, f"threads of {label!r}")
            for label, count in counts.items()
        }

    @property
    def problems(self) -> Mapping[str, AnyProblem]:
        return MappingProxyType(self._problems)

    @property
    def algorithms(self) -> Mapping[str, Algorithm]:
        return MappingProxyType(self._algorithms)

    @property
    def seeds(self) -> tuple[int, ...]:
        return self._seeds

    def __repr__(self) -> str:
        return (
            f"Experiment(problems={list(self._problems)}, algorithms={list(self._algorithms)}, "
            f"{len(self._seeds)} seeds)"
        )

    def _manifest(self) -> Manifest:
        problems = {
            label: {
                "checksum": problem.checksum,
                **_particulars(problem),
                "objective_names": problem.objective_names,
                "budget": self._budgets[label],
            }
            for label, problem in self._problems.items()
        }
        algorithms = {
            label: {**each._identity(), "threads": self._threads[label]}
            for label, each in self._algorithms.items()
        }
        return Manifest(plain(problems), plain(algorithms), list(self._seeds))

    def run(
        self,
        directory: str | os.PathLike[str],
        executor: Any = None,
        *,
        workers: int | None = None,
        progress: bool | None = True,
        mix_versions: bool = False,
    ) -> Study:
        """Do the runs that `directory` lacks, and give the study of all that it then holds.

        `executor` is a `concurrent.futures` executor or a Dask client; without one, `workers`
        runs go at once, by default as many as fill the local cores. `progress=None` shows the bar
        only on a terminal. Runs that fail are listed in a warning and in `study.failures`.
        `mix_versions` allows adding to runs of another version of mqap.
        """
        paths = StudyPaths(expanded(directory).absolute())
        threads = max(self._threads.values())
        with open_pool(self._problems, executor, workers, threads, StudyWarning) as pool:
            if paths.root.exists() and not paths.root.is_dir():
                raise ValueError(f"{directory} is a file, but a study needs a directory")
            check_directory(paths)
            paths.root.mkdir(parents=True, exist_ok=True)
            with exclusive(paths.root):
                refuse_imported_labels(paths, self._algorithms)
                runner = Runner(paths, self._manifest(), self._problems, self._algorithms)
                if not mix_versions:
                    runner.refuse_other_versions()
                failures = runner.run(pool, progress)
        study = Study(paths.root, _failures=failures)
        if failures:
            warnings.warn(_describe(failures), StudyWarning, stacklevel=2)
        return study
