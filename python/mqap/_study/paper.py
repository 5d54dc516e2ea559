"""The instances, algorithms and budget of Table II, and the further columns."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mqap import instances
from mqap._algorithms import PAPER, Algorithm, from_name
from mqap._model.problem import Problem
from mqap._study.arguments import PaperBudget
from mqap._study.experiment import Experiment

SIZES = (50, 75, 100)
CORRELATIONS = (0.25, 0.5, 0.75)
RUNS = 50
TEN = tuple(kind.__name__ for kind in PAPER)
SCALARIZED = tuple(name for name in TEN if name.endswith("SLS"))
HYBRID = "Hybrid"
# Independent of the number of runs, so that a short trial grows into the full table.
BUDGET = PaperBudget(restarts=100, runs=10)

_PUBLISHED_INSTANCES = {(75, 0.75): "qapUni.75.p75.1"}


class Setting(NamedTuple):
    n: int
    correlation: float

    @property
    def seed(self) -> int:
        return 1000 * self.n + round(100 * self.correlation)

    @property
    def label(self) -> str:
        generated = f"uniform-n{self.n}-m2-c{self.correlation}-s{self.seed}"
        return _PUBLISHED_INSTANCES.get(self, generated)

    @property
    def cells(self) -> list[str]:
        return [str(self.n), f"{self.correlation:.2f}"]

    def problem(self) -> Problem:
        if self in _PUBLISHED_INSTANCES:
            return instances.get(self.label)
        return instances.uniform(self.n, 2, self.correlation, self.seed)


class Reading(NamedTuple):
    """A fair reading of the paper: parameters that replace the defaults of some algorithms."""

    name: str
    description: str
    algorithms: tuple[str, ...]
    parameters: Mapping[str, object]

    def label(self, algorithm: str) -> str:
        """The column that stands for the algorithm under this reading."""
        return f"{algorithm}-{self.name}" if algorithm in self.algorithms else algorithm

    @property
    def labels(self) -> list[str]:
        return [self.label(name) for name in self.algorithms]


DEFAULT = Reading("default", "The algorithms' default parameters.", (), {})
TCHEBYCHEFF = Reading(
    "tchebycheff",
    "Tchebycheff scalarization in place of the linear one.",
    SCALARIZED,
    {"scalarization": "tchebycheff"},
)
READINGS = (
    TCHEBYCHEFF,
    Reading(
        "best",
        'Scalarized search is steepest descent (`explore="best"`).',
        SCALARIZED,
        {"explore": "best"},
    ),
    Reading(
        f"best-{TCHEBYCHEFF.name}",
        "Steepest descent on the Tchebycheff scalarization.",
        SCALARIZED,
        {"explore": "best", **TCHEBYCHEFF.parameters},
    ),
    Reading(
        "no-warm-up",
        "Only SPLS begins with ten random restarts, as the paper names them for no other; "
        "the scalarized algorithms perturb from the second search on (`random_restarts=1`).",
        ("SASLS", "SGSLS", "SDSLS", "SSLS"),
        {"random_restarts": 1},
    ),
    Reading(
        "small-steps",
        "The genetic operators' 0.05 is a standard deviation (`variance=0.0025`).",
        ("MGSLS", "SGSLS"),
        {"variance": 0.0025},
    ),
    Reading(
        "three-plays",
        'Playing the starting weights a "few times" means three times (`initial_plays=3`).',
        ("MGSLS", "SGSLS"),
        {"initial_plays": 3},
    ),
    Reading(
        "record",
        "As in the author's later code, a neighbour must beat the least scalarized value of the "
        "whole search (`record=True`).",
        SCALARIZED,
        {"record": True},
    ),
    Reading(
        "reduced",
        "As in the author's later code, the search is a Pareto search on two weighted sums "
        "(`reduced=2`).",
        SCALARIZED,
        {"reduced": 2},
    ),
)


def further_columns() -> dict[str, dict[str, Algorithm]]:
    """The groups of columns that can be added to the ten, by name."""
    groups = {"hybrid": {HYBRID: from_name(HYBRID)}}
    for reading in READINGS:
        groups[reading.name] = {
            reading.label(name): from_name(name, **reading.parameters)
            for name in reading.algorithms
        }
    return groups


def settings_for(sizes: Sequence[int]) -> list[Setting]:
    return [Setting(n, correlation) for n in sorted(set(sizes)) for correlation in CORRELATIONS]


def experiments(
    settings: Sequence[Setting], runs: int, added: Mapping[str, int]
) -> dict[str, Experiment]:
    """The experiment of the ten algorithms, then one for each added group with its own runs."""
    problems = {setting.label: setting.problem() for setting in settings}
    plan = {"the ten algorithms": Experiment(problems, TEN, range(runs), evaluations=BUDGET)}
    groups = further_columns()
    for name, count in added.items():
        plan[name] = Experiment(problems, groups[name], range(count), evaluations=BUDGET)
    return plan
