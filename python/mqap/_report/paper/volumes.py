"""The hypervolume of each run, as the paper measures it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from mqap._study.paper import TEN, Setting
from mqap._study.study import Study
from mqap.indicators import Normalisation, hypervolume

# The paper states 2, but prints values above 1 that only a point beyond it can give.
REFERENCE = 2.1
STATED_REFERENCE = 2.0

Volumes: TypeAlias = dict[Setting, dict[str, dict[int, float]]]  # By column, then by seed.


@dataclass(frozen=True)
class Measured:
    volumes: Volumes
    at_stated_reference: Volumes
    budgets: dict[Setting, int]


def measure(study: Study, settings: Sequence[Setting]) -> Measured:
    """Scale to [1, 2] by the ten algorithms alone; further columns use that scale, unclipped."""
    measured = Measured({}, {}, {})
    tables = {REFERENCE: measured.volumes, STATED_REFERENCE: measured.at_stated_reference}
    for setting in settings:
        fronts = {label: study.fronts(setting.label, label) for label in study.algorithms}
        scale = Normalisation.of(front for name in TEN for front in fronts[name].values())
        for reference, table in tables.items():
            table[setting] = {
                label: {seed: hypervolume(1 + scale(runs[seed]), reference) for seed in runs}
                for label, runs in fronts.items()
                if runs
            }
        measured.budgets[setting] = study.budget(setting.label)["evaluations"]
    return measured
