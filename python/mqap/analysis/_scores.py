"""The indicators of each run of a study, under one normalisation for each problem."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mqap import indicators
from mqap._model.points import Floats
from mqap._study.study import Study
from mqap._support.extras import require
from mqap.indicators import _REFERENCE, Normalisation

if TYPE_CHECKING:
    import pandas as pd


class Indicator(NamedTuple):
    title: str
    more_is_better: bool


INDICATORS = {
    "hypervolume": Indicator("Hypervolume", True),
    "epsilon": Indicator("Additive epsilon", False),
    "igd_plus": Indicator("IGD+", False),
    "coverage": Indicator("Coverage", True),
    "cost": Indicator("Cost", False),
}

# The largest front whose exact hypervolume takes about a second or less, by number of objectives.
_EXACT_POINTS = {1: math.inf, 2: math.inf, 3: math.inf, 4: 50_000, 5: 3000, 6: 500, 7: 150, 8: 60}
_EXACT_POINTS_BEYOND = 15
_DIRECTIONS = 2**14
_METHOD = "Rphi-FWE+"  # Named, since moocore has changed its default before.
_SAMPLED_TARGETS = 10_000


def check_indicator(name: str) -> Indicator:
    if not isinstance(name, str) or name not in INDICATORS:
        raise ValueError(f"unknown indicator {name!r}: choose from {', '.join(INDICATORS)}")
    return INDICATORS[name]


def needs_estimate(points: int, objectives: int) -> bool:
    return points > _EXACT_POINTS.get(objectives, _EXACT_POINTS_BEYOND)


def unit_hypervolume(scaled: Floats, estimate: bool) -> float:
    """The hypervolume of normalised points; the estimate is deterministic."""
    import moocore

    inside = scaled[(scaled < _REFERENCE).all(axis=1)]
    if not estimate or len(inside) == 0:
        return indicators.hypervolume(inside, _REFERENCE)
    reference = np.full(scaled.shape[1], _REFERENCE)
    return float(moocore.hv_approx(inside, ref=reference, nsamples=_DIRECTIONS, method=_METHOD))


class Scores:
    """The fronts of all runs on one problem, and their indicators."""

    def __init__(self, study: Study, problem: str) -> None:
        self.problem = problem
        self.fronts = {label: study.fronts(problem, label) for label in study.algorithms}
        # Other solvers may list dominated points, which must not stretch the scale.
        for label in study.imported:
            runs = self.fronts[label]
            self.fronts[label] = {run: indicators.nondominated([runs[run]]) for run in runs}
        self._all = [front for runs in self.fronts.values() for front in runs.values()]
        self._values: dict[str, dict[str, dict[int, float]]] = {}
        self.objectives: int = self._all[0].shape[1] if self._all else 0

    @cached_property
    def scale(self) -> Normalisation:
        return Normalisation.of(self._some_fronts())

    @cached_property
    def reference(self) -> NDArray[Any]:
        return indicators.nondominated(self._some_fronts())

    def _some_fronts(self) -> list[NDArray[Any]]:
        if not self._all:
            raise ValueError(f"the study has no finished run on {self.problem!r}")
        return self._all

    def is_estimated(self, indicator: str) -> bool:
        """Whether the fronts are so large that all the problem's runs get an estimate."""
        largest = max(map(len, self._all), default=0)
        if indicator in ("epsilon", "igd_plus"):
            return largest > _SAMPLED_TARGETS and len(self.reference) > _SAMPLED_TARGETS
        return indicator == "hypervolume" and needs_estimate(largest, max(self.objectives, 1))

    def values(self, indicator: str) -> dict[str, dict[int, float]]:
        """The indicator by algorithm and seed, for the algorithms that have runs."""
        if not self._all or (indicator == "cost" and self.objectives > 1):
            return {}
        if indicator not in self._values:
            estimate = self.is_estimated(indicator)
            self._values[indicator] = {
                label: {seed: self._measure(indicator, runs[seed], estimate) for seed in runs}
                for label, runs in self.fronts.items()
                if runs
            }
        return self._values[indicator]

    def _measure(self, indicator: str, front: NDArray[Any], estimate: bool) -> float:
        if indicator == "cost":
            cost: float = front.min().item()
            return cost
        if indicator == "coverage":
            return indicators.coverage(front, self.reference)
        if indicator == "hypervolume":
            value = unit_hypervolume(self.scale(front), estimate)
        else:
            distance = (
                indicators.igd_plus if indicator == "igd_plus" else indicators.additive_epsilon
            )
            step = math.ceil(len(self.reference) / _SAMPLED_TARGETS) if estimate else 1
            value = distance(self.scale(front), self.scale(self.reference[::step]))
        # Rounding noise must not break a tie in the rank tests.
        return float(f"{value:.13g}")


def problem_labels(study: Study) -> list[str]:
    if not isinstance(study, Study):
        raise TypeError(f"expected a Study, as from Study.load(directory), not {study!r}")
    return list(study.problems)


def normalisation(study: Study, problem: str) -> Normalisation:
    """The scale that the final fronts of all runs on the problem set."""
    return Scores(study, problem).scale


def reference_front(study: Study, problem: str) -> NDArray[Any]:
    """The non-dominated points of all runs on the problem together, in its own units."""
    return Scores(study, problem).reference


def indicators_frame(
    study: Study, names: str | Sequence[str] = ("hypervolume", "epsilon", "igd_plus", "coverage")
) -> pd.DataFrame:
    """One row for each run, with the named indicators.

    The other columns are problem, algorithm, seed, points, evaluations and seconds (missing for
    imported runs), and `estimated`, which marks runs on a problem whose fronts are too large to
    measure exactly. The indicator `cost` exists only for problems with one objective.
    """
    pandas = require("pandas", "analysis")
    names = [names] if isinstance(names, str) else list(names)
    for name in names:
        check_indicator(name)
    rows = []
    for problem in problem_labels(study):
        scores = Scores(study, problem)
        estimated = any(map(scores.is_estimated, names))
        for label, fronts in scores.fronts.items():
            runs = study.runs(problem, label)
            for seed, front in fronts.items():
                work = (runs[seed].evaluations, runs[seed].seconds) if runs else (None, math.nan)
                values = [scores.values(name).get(label, {}).get(seed, math.nan) for name in names]
                rows.append((problem, label, seed, *values, len(front), *work, estimated))
    columns = ["problem", "algorithm", "seed", *names, "points", "evaluations", "seconds"]
    frame: pd.DataFrame = pandas.DataFrame(rows, columns=[*columns, "estimated"])
    return frame.astype({"evaluations": "Int64"})
