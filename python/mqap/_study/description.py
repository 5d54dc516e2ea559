"""An experiment described in a TOML file."""

import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mqap._algorithms import Algorithm, from_name
from mqap._io.paths import expanded
from mqap._io.problems import locate
from mqap._io.text import read_text
from mqap._model.problem import Problem
from mqap._study.arguments import PaperBudget, collect
from mqap._study.experiment import Experiment
from mqap._study.run_sets import read_fitting
from mqap._support.checks import whole

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

_LIMITS = ("evaluations", "restarts", "seconds")
_Table = dict[str, Any]


@dataclass(frozen=True)
class RunSets:
    """The arguments of one call of `Study.add_run_sets`."""

    problem: str
    algorithm: str
    path: Path
    replace: bool


@contextmanager
def _at(place: object) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError) as error:
        raise ValueError(f"{place}: {error}") from None


def _check_keys(table: _Table, known: Collection[str]) -> None:
    for key in table:
        if key not in known:
            raise ValueError(f"unknown key {key!r}; the keys are {', '.join(known)}")


def _text(table: _Table, key: str) -> str:
    if key not in table:
        raise ValueError(f"the key {key!r} is missing")
    if not isinstance(table[key], str):
        raise ValueError(f"{key} must be text in quotes, not {table[key]!r}")
    return str(table[key])


def _entries(document: _Table, key: str, main_key: str) -> Iterator[tuple[str, _Table]]:
    """Give each entry of a list with its place. A bare value stands for its main key."""
    entries = document.get(key, [])
    if not isinstance(entries, list):
        raise ValueError(f"{key} must be a list, or a series of [[{key}]] tables")
    for number, entry in enumerate(entries, start=1):
        yield f"entry {number} of {key}", entry if isinstance(entry, dict) else {main_key: entry}


def _limits(table: _Table) -> _Table:
    limits = {key: table[key] for key in _LIMITS if key in table}
    evaluations = limits.get("evaluations")
    if isinstance(evaluations, dict):
        with _at("evaluations"):
            _check_keys(evaluations, ("restarts", "runs"))
            limits["evaluations"] = PaperBudget(**evaluations)
    return limits


def _problems(document: _Table, base: Path) -> dict[str, tuple[Problem, _Table]]:
    shared, pairs = _limits(document), []
    for place, entry in _entries(document, "problems", "source"):
        with _at(place):
            _check_keys(entry, ("source", "label", "matrices", *_LIMITS))
            problem = locate(_text(entry, "source"), base, matrices=entry.get("matrices"))
            pairs.append((entry.get("label", problem.name), (problem, _limits(entry) or shared)))
    return collect(pairs, "problem")


def _algorithms(document: _Table) -> dict[str, tuple[Algorithm, Any]]:
    pairs = []
    for place, entry in _entries(document, "algorithms", "name"):
        with _at(place):
            parameters = {k: v for k, v in entry.items() if k not in ("name", "label", "threads")}
            algorithm = from_name(_text(entry, "name"), **parameters)
            threads = entry.get("threads", document.get("threads", 1))
            pairs.append((entry.get("label", algorithm.name), (algorithm, threads)))
    return collect(pairs, "algorithm")


def _run_sets(document: _Table, base: Path, experiment: Experiment) -> list[RunSets]:
    found = []
    for place, entry in _entries(document, "run_sets", "path"):
        with _at(place):
            _check_keys(entry, ("problem", "algorithm", "path", "replace"))
            problem, label = _text(entry, "problem"), _text(entry, "algorithm")
            path, replace = base / expanded(_text(entry, "path")), entry.get("replace", False)
            if problem not in experiment.problems:
                raise ValueError(f"no problem has the label {problem!r}")
            if label in experiment.algorithms:
                raise ValueError(f"an algorithm already has the label {label!r}")
            if not path.is_file():
                raise ValueError(f"there is no file {path}")
            if not isinstance(replace, bool):
                raise ValueError(f"replace must be true or false, not {replace!r}")
            read_fitting(path, experiment.problems[problem])  # Now, and not after hours of runs.
            found.append(RunSets(problem, label, path, replace))
    return found


def read_description(path: Path) -> tuple[Experiment, list[RunSets]]:
    """Read a study's TOML file. Paths in it are relative to the file."""
    path = expanded(path)
    text = read_text(path, "utf-8")  # As TOML demands; a guess could garble the labels.
    with _at(path):
        document = tomllib.loads(text)
        _check_keys(document, ("problems", "algorithms", "seeds", *_LIMITS, "threads", "run_sets"))
        problems = _problems(document, path.parent)
        algorithms = _algorithms(document)
        seeds = document.get("seeds", 10)
        budgets: _Table = {
            kind: {label: limits.get(kind) for label, (_, limits) in problems.items()}
            for kind in _LIMITS
            if any(kind in limits for _, limits in problems.values())
        }
        experiment = Experiment(
            {label: problem for label, (problem, _) in problems.items()},
            {label: algorithm for label, (algorithm, _) in algorithms.items()},
            seeds if isinstance(seeds, list) else range(whole(seeds, "seeds", most=10**6)),
            threads={label: threads for label, (_, threads) in algorithms.items()},
            **budgets,
        )
        return experiment, _run_sets(document, path.parent, experiment)
