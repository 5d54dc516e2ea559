"""Pickles name public paths only, and those of 0.1.0, which name private ones, still load."""

import importlib
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, TypeVar

_Named = TypeVar("_Named", bound=Callable[..., Any])

# A module of 0.1.0: where its names are now, and the names, with "old=new" for a renamed one.
_MOVED = {
    "mqap._algorithm": ("mqap", "Algorithm LocalSearch Pareto Scalarized"),
    "mqap._algorithms": ("mqap", "Exhaustive Hybrid TabuSearch"),
    "mqap._archive": ("mqap", "Archive"),
    "mqap._dominance": ("mqap", "dominates weakly_dominates"),
    "mqap._experiment.budget": ("mqap", "PaperBudget"),
    "mqap._experiment.experiment": ("mqap", "Experiment"),
    "mqap._experiment.job": ("mqap", "Failure"),
    "mqap._experiment.layout": ("mqap._study.paths", "Layout=StudyPaths"),
    "mqap._experiment.manifest": ("mqap._study.manifest", "Manifest"),
    "mqap._experiment.records": ("mqap", "StudyWarning"),
    "mqap._experiment.runs": ("mqap._study.runs", "RunSummary Survey"),
    "mqap._experiment.study": ("mqap", "Study"),
    "mqap._frozen": ("mqap._support.frozen", "FrozenDict"),
    "mqap._io.problems": ("mqap", "read"),
    "mqap._presets": ("mqap", "MASLS MDSLS MGSLS MPLS MSLS SASLS SDSLS SGSLS SPLS SSLS"),
    "mqap._problem": ("mqap", "Problem PrecisionWarning"),
    "mqap._progress": ("mqap", "Progress"),
    "mqap._pymoo": ("mqap._io.pymoo", "PymooProblem"),
    "mqap._result": ("mqap", "Result"),
    "mqap._solution": ("mqap", "Comparison Solution"),
    "mqap._solve": ("mqap", "local_search solve"),
    "mqap._tables.files": ("mqap", "read_tables"),
    "mqap._trace": ("mqap", "Trace"),
    "mqap._versions": ("mqap", "show_versions"),
}


def public(named: _Named) -> _Named:
    """Make a class or function go by the public package around its private module."""
    named.__module__ = named.__module__.partition("._")[0]
    return named


def publish(namespace: dict[str, Any]) -> None:
    """Apply `public` to what a package's `__all__` lists and it has imported."""
    for name in namespace["__all__"]:
        if callable(namespace.get(name)):
            public(namespace[name])


def first_module(module: str, name: str) -> str:
    """The module that defined a name in 0.1.0, by which studies go on knowing it."""
    found = (old for old, (new, names) in _MOVED.items() if new == module and name in names.split())
    return next(found, module)


class _MovedModules:
    """Makes up a module of 0.1.0 when a pickle asks for it. Real modules are found first."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        known = name.startswith("mqap.") and any(f"{old}.".startswith(f"{name}.") for old in _MOVED)
        return ModuleSpec(name, self, is_package=True) if known else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        home, entries = _MOVED.get(module.__name__, ("mqap", ""))
        moved = {
            entry.split("=")[0]: getattr(importlib.import_module(home), entry.split("=")[-1])
            for entry in entries.split()
        }
        # 0.1.0 rebuilt a module's first class through `_restore`.
        vars(module).update(moved, _restore=lambda given: next(iter(moved.values()))(**given))


sys.meta_path.append(_MovedModules())
