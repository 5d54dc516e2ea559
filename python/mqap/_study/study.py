"""The runs in a directory."""

import copy
import os
import warnings
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from mqap._io.paths import expanded
from mqap._io.runsets import write_run_sets
from mqap._io.sealed import DamagedFileError, unpack, unseal
from mqap._model.custom_problem import AnyProblem, CustomProblem
from mqap._model.problem import Problem
from mqap._model.result import Result
from mqap._study import run_sets
from mqap._study.arguments import check_label
from mqap._study.job import Failure
from mqap._study.manifest import Manifest
from mqap._study.paths import StudyPaths, file_name, run_file
from mqap._study.protection import check_outside_studies
from mqap._study.records import StudyWarning
from mqap._study.runs import RunSummary, Survey, read_front, read_result
from mqap._support.pickles import public

if TYPE_CHECKING:
    import pandas as pd

    from mqap.analysis import Table

_PARTS = {"_paths": StudyPaths, "_manifest": Manifest, "_survey": Survey}


def _require(label: str, labels: Collection[str], kind: str) -> None:
    if label not in labels:
        known = ", ".join(map(repr, labels))
        raise ValueError(f"the study has no {kind} {label!r}: it has {known}")


def _restorable(error: Exception) -> ValueError:
    return ValueError(f"{error}; run the experiment again to restore it")


@public
class Study:
    """The runs in a directory, as they were when it was loaded.

    Loading checks every file and keeps only summaries. Results and fronts are read on request.
    """

    def __init__(
        self, directory: str | os.PathLike[str], *, _failures: Sequence[Failure] = ()
    ) -> None:
        self._paths = paths = StudyPaths(expanded(directory).absolute())
        if not paths.manifest.is_file():
            raise ValueError(f"{directory} holds no study: it has no {paths.manifest.name}")
        try:
            self._manifest = manifest = Manifest.read(paths)
        except DamagedFileError as error:
            raise _restorable(error) from None
        self._failures = tuple(_failures)
        self._problems: dict[str, AnyProblem] = {}
        self._survey = survey = Survey()
        self._runs = {
            (problem, label): survey.folder(
                paths.runs(problem, label), manifest.setting(problem, label)
            )
            for problem in manifest.problems
            for label in manifest.algorithms
        }
        self._imported: set[tuple[str, str]] = set()
        for problem, entry in manifest.problems.items():
            for path in paths.all_imported(problem):
                try:
                    self._imported.add((problem, run_sets.read_label(path, entry["checksum"])))
                except DamagedFileError as error:
                    survey.damaged[path] = str(error)
        for message in survey.damaged.values():
            warnings.warn(f"{message}; it is left out", StudyWarning, stacklevel=3)
        if len(self.versions) > 1:
            message = f"{directory} mixes runs of mqap {' and '.join(self.versions)}"
            warnings.warn(message, StudyWarning, stacklevel=3)

    @classmethod
    def load(cls, directory: str | os.PathLike[str]) -> "Study":
        """Open a study, finished or not. Damaged files are named in a warning and left out."""
        return cls(directory)

    @property
    def directory(self) -> Path:
        return self._paths.root

    @property
    def problems(self) -> Mapping[str, AnyProblem]:
        """The problems by label."""
        if not self._problems:
            self._problems = {label: self._read_problem(label) for label in self._manifest.problems}
        return MappingProxyType(self._problems)

    def _read_problem(self, label: str) -> AnyProblem:
        path = self._paths.problem(label)
        try:
            data = unpack(unseal("problem", path)["problem"])
            problem = (CustomProblem if "space" in data else Problem)._from_dict(data)
            if problem.checksum != self._manifest.problems[label]["checksum"]:
                raise DamagedFileError(path, "it holds another problem")
        except (DamagedFileError, FileNotFoundError) as error:
            raise _restorable(error) from None
        return problem

    @property
    def algorithms(self) -> tuple[str, ...]:
        """The labels of the algorithms, then those of the imported run sets."""
        return (*self._manifest.algorithms, *self.imported)

    @property
    def imported(self) -> tuple[str, ...]:
        """The labels of the imported run sets."""
        return tuple(sorted({label for _, label in self._imported}))

    @property
    def seeds(self) -> tuple[int, ...]:
        return tuple(sorted(set(self._manifest.seeds).union(*self._runs.values())))

    @property
    def versions(self) -> tuple[str, ...]:
        """The versions of mqap that made the runs."""
        return tuple(sorted(self._survey.versions))

    @property
    def missing(self) -> tuple[tuple[str, str, int], ...]:
        """Each (problem, algorithm, seed) that has no finished run."""
        seeds = self.seeds
        return tuple(
            (*cell, s) for cell, runs in self._runs.items() for s in seeds if s not in runs
        )

    @property
    def damaged(self) -> tuple[Path, ...]:
        return tuple(self._survey.damaged)

    @property
    def failures(self) -> tuple[Failure, ...]:
        """The runs that failed in the call of `Experiment.run` that gave this study."""
        return self._failures

    def __getstate__(self) -> dict[str, Any]:
        """The private parts travel as their fields, so that the pickle does not name them."""
        return {**vars(self), **{key: vars(getattr(self, key)) for key in _PARTS}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_layout" in state:  # From 0.1.0, which pickled the parts themselves.
            parts = {"_paths": state.pop("_layout")}
        else:
            parts = {key: kind(**state[key]) for key, kind in _PARTS.items()}
        vars(self).update(state, **parts)

    def __len__(self) -> int:
        """Count the finished runs, without imported ones."""
        return sum(map(len, self._runs.values()))

    def __repr__(self) -> str:
        return (
            f"Study({str(self.directory)!r}, problems={list(self._manifest.problems)}, "
            f"algorithms={list(self.algorithms)}, {len(self)} runs, {len(self.missing)} missing)"
        )

    def budget(self, problem: str) -> dict[str, Any]:
        """Give a problem's budget as keywords of `solve`, with the paper's rule as a number."""
        _require(problem, self._manifest.problems, "problem")
        return self._manifest.limits(problem)

    def parameters(self, algorithm: str) -> dict[str, Any]:
        """Give an algorithm's `name`, `parameters` and `threads`; nothing for an imported one."""
        _require(algorithm, self.algorithms, "algorithm")
        return copy.deepcopy(self._manifest.algorithms.get(algorithm, {}))

    def _cell(self, problem: str, algorithm: str) -> dict[int, RunSummary]:
        _require(problem, self._manifest.problems, "problem")
        _require(algorithm, self.algorithms, "algorithm")
        return self._runs.get((problem, algorithm), {})

    def runs(self, problem: str, algorithm: str) -> dict[int, RunSummary]:
        """Give the summary of each finished run by seed, without reading a file."""
        return dict(self._cell(problem, algorithm))

    def result(self, problem: str, algorithm: str, seed: int) -> Result:
        if seed not in self._cell(problem, algorithm):
            reason = (
                "imported runs have only fronts" if algorithm in self.imported else "no such run"
            )
            raise ValueError(f"no result of {algorithm!r} on {problem!r}, seed {seed!r}: {reason}")
        path = run_file(self._paths.runs(problem, algorithm), seed)
        return read_result(path, self._manifest.setting(problem, algorithm), seed)

    def results(self, problem: str, algorithm: str) -> dict[int, Result]:
        """Read the whole result of each finished run, by seed."""
        seeds = self._cell(problem, algorithm)
        return {seed: self.result(problem, algorithm, seed) for seed in seeds}

    def fronts(self, problem: str, algorithm: str) -> dict[int, NDArray[Any]]:
        """Read only the costs of each run, by seed. Imported runs are numbered from 0."""
        if (problem, algorithm) in self._imported:
            return run_sets.read_fronts(self._paths.imported(problem, algorithm))
        seeds = self._cell(problem, algorithm)
        if not seeds:
            return {}
        folder = self._paths.runs(problem, algorithm)
        setting = self._manifest.setting(problem, algorithm)
        return {seed: read_front(run_file(folder, seed), setting, seed) for seed in seeds}

    def add_run_sets(
        self, problem: str, algorithm: str, path: str | os.PathLike[str], *, replace: bool = False
    ) -> None:
        """Copy another solver's runs on `problem` into the study, under the label `algorithm`."""
        _require(problem, self._manifest.problems, "problem")
        if check_label(algorithm, "algorithm") in self._manifest.algorithms:
            raise ValueError(f"{algorithm!r} is an algorithm of the study: use another label")
        target = self._paths.imported(problem, algorithm)
        replace = replace or target in self._survey.damaged
        run_sets.copy_in(expanded(path), target, self.problems[problem], algorithm, replace)
        self._imported.add((problem, algorithm))
        self._survey.damaged.pop(target, None)

    def export_run_sets(self, directory: str | os.PathLike[str]) -> dict[tuple[str, str], Path]:
        """Write a run-set file for each (problem, algorithm) that has runs, and give the paths."""
        check_outside_studies(directory)
        written = {}
        for problem in self._manifest.problems:
            for algorithm in self.algorithms:
                if fronts := self.fronts(problem, algorithm):
                    path = expanded(directory) / file_name(problem) / f"{file_name(algorithm)}.txt"
                    path.parent.mkdir(parents=True, exist_ok=True)
                    write_run_sets(path, list(fronts.values()))
                    written[problem, algorithm] = path
        return written

    def indicators(self, *args: Any, **options: Any) -> "pd.DataFrame":
        """Give each run's indicators; see `mqap.analysis.indicators_frame`."""
        from mqap.analysis import indicators_frame

        return indicators_frame(self, *args, **options)

    def table(self, *args: Any, **options: Any) -> "Table":
        """Compare the algorithms; see `mqap.analysis.table`."""
        from mqap.analysis import table

        return table(self, *args, **options)

    def report(self, path: str | os.PathLike[str] | None = None) -> Path:
        """Write one self-contained page, by default report.html in the study's directory."""
        from mqap._report.sections import write_report

        return write_report(self, path)
