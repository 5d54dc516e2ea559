"""Local search for the multi-objective quadratic assignment problem."""

from mqap._support import launch as _launch  # noqa: F401

# isort: split
import atexit as _atexit
import importlib as _importlib
import typing as _typing

from mqap import restarts, spaces, weights
from mqap._algorithms import Exhaustive, Hybrid, TabuSearch
from mqap._algorithms.base import Algorithm, LocalSearch, Pareto, Scalarized
from mqap._algorithms.paper import MASLS, MDSLS, MGSLS, MPLS, MSLS, SASLS, SDSLS, SGSLS, SPLS, SSLS
from mqap._algorithms.scipy_interface import quadratic_assignment
from mqap._algorithms.solve import local_search, solve
from mqap._core import __version__
from mqap._core import halt_threads as _halt_threads
from mqap._model.archive import Archive
from mqap._model.building import Rule, Stairs
from mqap._model.custom_problem import CustomProblem, InfeasibleError
from mqap._model.dominance import dominates, weakly_dominates
from mqap._model.problem import PrecisionWarning, Problem
from mqap._model.result import Result
from mqap._model.solution import Comparison, Solution
from mqap._model.trace import Progress, Trace
from mqap._support.extras import show_versions
from mqap._support.pickles import publish as _publish

# Loaded on first use, which halves the time of `import mqap`.
_LAZY_MODULES = ("analysis", "indicators", "instances", "plot", "testing")
_LAZY_NAMES = {
    "Experiment": "_study.experiment",
    "Failure": "_study.job",
    "InputWarning": "_support.doubts",
    "PaperBudget": "_study.arguments",
    "RunSummary": "_study.runs",
    "Selection": "_io.tables",
    "Study": "_study.study",
    "StudyWarning": "_study.records",
    "hypervolume": "indicators",
    "read": "_io.problems",
    "read_tables": "_io.tables",
    "save_plan": "_report.plan",
}

if _typing.TYPE_CHECKING:
    from mqap import analysis as analysis
    from mqap import indicators, instances
    from mqap import plot as plot
    from mqap import testing as testing
    from mqap._io.problems import read
    from mqap._io.tables import Selection, read_tables
    from mqap._report.plan import save_plan
    from mqap._study.arguments import PaperBudget
    from mqap._study.experiment import Experiment
    from mqap._study.job import Failure
    from mqap._study.records import StudyWarning
    from mqap._study.runs import RunSummary
    from mqap._study.study import Study
    from mqap._support.doubts import InputWarning
    from mqap.indicators import hypervolume
else:

    def __getattr__(name: str) -> object:
        if name in _LAZY_MODULES:
            return _importlib.import_module(f"mqap.{name}")
        if name not in _LAZY_NAMES:
            raise AttributeError(f"module 'mqap' has no attribute {name!r}")
        return getattr(_importlib.import_module(f"mqap.{_LAZY_NAMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LAZY_MODULES, *_LAZY_NAMES})


# `analysis`, `plot` and `testing` need extras, so a star import leaves them out.
__all__ = [
    "MASLS",
    "MDSLS",
    "MGSLS",
    "MPLS",
    "MSLS",
    "SASLS",
    "SDSLS",
    "SGSLS",
    "SPLS",
    "SSLS",
    "Algorithm",
    "Archive",
    "Comparison",
    "CustomProblem",
    "Exhaustive",
    "Experiment",
    "Failure",
    "Hybrid",
    "InfeasibleError",
    "InputWarning",
    "LocalSearch",
    "PaperBudget",
    "Pareto",
    "PrecisionWarning",
    "Problem",
    "Progress",
    "Result",
    "Rule",
    "RunSummary",
    "Scalarized",
    "Selection",
    "Solution",
    "Stairs",
    "Study",
    "StudyWarning",
    "TabuSearch",
    "Trace",
    "__version__",
    "dominates",
    "hypervolume",
    "indicators",
    "instances",
    "local_search",
    "quadratic_assignment",
    "read",
    "read_tables",
    "restarts",
    "save_plan",
    "show_versions",
    "solve",
    "spaces",
    "weakly_dominates",
    "weights",
]
_publish(globals())  # The lazy names carry `@public` themselves.
_atexit.register(_halt_threads)
