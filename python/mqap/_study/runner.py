"""Brings a directory up to date with an experiment. The only writer of runs."""

import warnings
from collections.abc import Iterable, Mapping
from contextlib import closing
from pathlib import Path

from mqap import _core
from mqap._algorithms import Algorithm
from mqap._algorithms.paper import MPLS
from mqap._io.sealed import DamagedFileError, pack, plain, seal, unseal
from mqap._model.custom_problem import AnyProblem
from mqap._study.arguments import PaperBudget, paper_rule, paper_seeds
from mqap._study.job import Failure, Job
from mqap._study.manifest import Manifest
from mqap._study.paths import StudyPaths, run_file
from mqap._study.records import StudyWarning, refresh, store_run
from mqap._study.runs import Setting, Survey
from mqap._support.bars import progress_bar
from mqap._support.pools.base import Pool


def _store_problem(path: Path, label: str, problem: AnyProblem) -> None:
    try:
        unseal("problem", path)
    except FileNotFoundError:
        pass
    except DamagedFileError as error:
        warnings.warn(f"{error}; writing it again", StudyWarning, stacklevel=4)
    refresh(path, seal("problem", {"label": label, "problem": pack(problem._to_dict())}))


def _stored_manifest(paths: StudyPaths) -> Manifest:
    try:
        return Manifest.read(paths)
    except FileNotFoundError:
        return Manifest()
    except DamagedFileError as error:
        warnings.warn(f"{error}; writing it again", StudyWarning, stacklevel=4)
        return Manifest()


class Runner:
    """Checks all that is stored on construction, and changes nothing before `run`."""

    def __init__(
        self,
        paths: StudyPaths,
        wanted: Manifest,
        problems: Mapping[str, AnyProblem],
        algorithms: Mapping[str, Algorithm],
    ) -> None:
        self._paths, self._problems, self._algorithms = paths, problems, algorithms
        self._seeds = wanted.seeds
        self._manifest = _stored_manifest(paths).extended(wanted, paths)
        self._survey = Survey()
        self._failures: list[Failure] = []
        self._rules = {
            problem: rule
            for problem, entry in wanted.problems.items()
            if (rule := paper_rule(entry["budget"]))
        }
        self._budget_jobs: dict[Job, Path] = {}
        for problem, rule in self._rules.items():
            self._budget_jobs |= self._measure_budget(problem, rule)
        self._jobs = self._missing(self._budgeted())
        self._survey_other_runs()

    def _budgeted(self) -> list[str]:
        measured = self._manifest.paper_evaluations
        return [label for label in self._problems if label in measured or label not in self._rules]

    def _measure_budget(self, problem: str, rule: PaperBudget) -> dict[Job, Path]:
        """Settle the paper's budget if all its runs are there, and give those that are not."""
        algorithm = MPLS()
        setting: Setting = {
            **self._manifest.identity(problem),
            "algorithm": "MPLS for the budget",
            "name": algorithm.name,
            "parameters": plain(algorithm.parameters),
            "threads": 1,
            "budget": {"restarts": rule.restarts},
        }
        folder = self._paths.budget_runs(problem, rule.restarts)
        found = self._survey.folder(folder, setting)
        missing = [seed for seed in paper_seeds(rule) if seed not in found]
        if not missing:
            mean = round(sum(found[seed].evaluations for seed in paper_seeds(rule)) / rule.runs)
            self._manifest.paper_evaluations.setdefault(problem, max(1, mean))
        return {
            Job(setting, algorithm, seed, _core.__version__): run_file(folder, seed)
            for seed in missing
        }

    def _missing(self, problems: Iterable[str]) -> dict[Job, Path]:
        jobs = {}
        for problem in problems:
            for label, algorithm in self._algorithms.items():
                folder = self._paths.runs(problem, label)
                setting = self._manifest.setting(problem, label)
                found = self._survey.folder(folder, setting)
                for seed in self._seeds:
                    if seed not in found:
                        job = Job(setting, algorithm, seed, _core.__version__)
                        jobs[job] = run_file(folder, seed)
        return jobs

    def _survey_other_runs(self) -> None:
        """Learn the versions of the runs that earlier experiments left in the directory."""
        others = Survey(versions=self._survey.versions)
        for problem in self._manifest.problems:
            for label in self._manifest.algorithms:
                if problem not in self._problems or label not in self._algorithms:
                    folder = self._paths.runs(problem, label)
                    others.folder(folder, self._manifest.setting(problem, label))

    def refuse_other_versions(self) -> None:
        others = sorted(self._survey.versions - {_core.__version__})
        unmeasured = len(self._budgeted()) < len(self._problems)
        if others and (self._jobs or unmeasured):
            raise ValueError(
                f"{self._paths.root} holds runs of mqap {', '.join(others)}, and those of this "
                f"version, {_core.__version__}, may differ. Use another directory, or allow both "
                "with mix_versions=True (--mix-versions)"
            )

    def run(self, pool: Pool, progress: bool | None) -> list[Failure]:
        redone = {*self._budget_jobs.values(), *self._jobs.values()}
        for path, message in self._survey.damaged.items():
            if path in redone:
                warnings.warn(f"{message}; doing that run again", StudyWarning, stacklevel=3)
        self._paths.remove_temporaries()
        for label, problem in self._problems.items():
            _store_problem(self._paths.problem(label), label, problem)
        refresh(self._paths.manifest, self._manifest.encode())

        if self._budget_jobs:
            known = self._budgeted()
            self._execute(self._budget_jobs, pool, progress, "budgets", len(self._budget_jobs))
            for label, rule in self._rules.items():
                self._measure_budget(label, rule)
            self._jobs |= self._missing(p for p in self._budgeted() if p not in known)
            refresh(self._paths.manifest, self._manifest.encode())
        total = len(self._budgeted()) * len(self._algorithms) * len(self._seeds)
        self._execute(self._jobs, pool, progress, "runs", total)
        return sorted(self._failures, key=lambda f: (f.problem, f.algorithm, f.seed))

    def _execute(
        self, jobs: dict[Job, Path], pool: Pool, progress: bool | None, title: str, total: int
    ) -> None:
        # Seed by seed, so that a study cut short is a smaller study and not a lopsided one.
        order = sorted(jobs, key=lambda job: job.seed)
        bar = progress_bar(progress, desc=title, total=total, initial=total - len(jobs), unit="run")
        with bar, closing(pool.run(order)) as outcomes:
            for job, outcome in outcomes:
                if isinstance(outcome, Failure):
                    self._failures.append(outcome)
                    bar.set_postfix(failed=len(self._failures), refresh=False)
                else:
                    store_run(jobs[job], outcome)
                bar.update()
