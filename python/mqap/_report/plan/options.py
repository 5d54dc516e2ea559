"""A front as a planner sees it: numbered options beside today's layout."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._model import choose, dominance
from mqap._model.problem import Problem, require_problem
from mqap._model.problem_input import NOWHERE
from mqap._model.result import Result
from mqap._model.solution import Solution, objective_labels

COMPROMISE = "The best compromise"
MOST_OPTIONS = 5000
_MOST_PLACEMENTS = 1_000_000  # Options times facilities: about 4 MB, which mail still carries.
_SHORT_LIST = 8
_LONGEST_SHORT_LIST = 50
_DIGITS = 4


@dataclass(frozen=True)
class Objective:
    """`decimals` is how far its values are shown."""

    name: str
    unit: str
    maximised: bool
    decimals: int

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


@dataclass(frozen=True)
class Options:
    """Row `i` of `result` is option `i + 1` in every file, whichever of the rows it shows.

    Attributes:
        rows: those to show, in order, with `suggested` among them.
        reason: why that one is suggested.
        units: text for each objective, which may be empty.
    """

    problem: Problem
    result: Result
    rows: NDArray[np.int64]
    suggested: int
    reason: str
    units: tuple[str, ...]

    @classmethod
    def of(
        cls,
        problem: Problem,
        result: Result,
        suggested: Solution | None = None,
        reason: str = "",
        thin: int | None = None,
        units: Mapping[Any, str] | None = None,
    ) -> "Options":
        require_problem(problem)
        if not isinstance(result, Result):
            raise TypeError(
                f"result must be a Result, not {type(result).__name__}; Result.load reads a file"
            )
        result._require_problem(problem.checksum, "cannot show")
        if suggested is None:
            suggested = result.knee()
            reason = COMPROMISE if len(result) > 1 else "The best layout found"
        row = _row_of(suggested, result)
        rows = np.union1d(_spread(result._minimised, thin or len(result)), [row])
        return cls(problem, result, rows, row, reason, check_units(units, problem))

    @cached_property
    def shown(self) -> NDArray[np.int64]:
        """As many of the rows as a page holds, well spread."""
        if len(self.rows) <= self._most:
            return self.rows
        return np.union1d(self._some(self._most - len(self.short_list)), self.short_list)

    @cached_property
    def short_list(self) -> NDArray[np.int64]:
        """The rows that `thin` left, if they are few, or else a few well-spread ones."""
        is_chosen = len(self.rows) < len(self.result) or self.result.thinned
        if is_chosen and len(self.rows) <= min(_LONGEST_SHORT_LIST + 1, self._most):
            return self.rows
        return np.union1d(self._some(_SHORT_LIST), [self.suggested])

    @property
    def _most(self) -> int:
        return min(MOST_OPTIONS, _MOST_PLACEMENTS // self.problem.n_facilities)

    def _some(self, count: int) -> NDArray[np.int64]:
        return self.rows[_spread(self.result._minimised[self.rows], max(count, 1))]

    @property
    def title(self) -> str:
        return self.problem.name or self.result.problem_name or "Building"

    @cached_property
    def facilities(self) -> tuple[str, ...]:
        return self.problem.facility_names or tuple(map(str, range(self.problem.n_facilities)))

    @cached_property
    def rooms(self) -> tuple[str, ...]:
        return self.problem.location_names or tuple(map(str, range(self.problem.n_locations)))

    @property
    def today(self) -> NDArray[np.int64] | None:
        """Each facility's room today, which is `NOWHERE` for a new one."""
        return self.problem.current

    @cached_property
    def today_costs(self) -> list[Any] | None:
        costs = self.problem.current_costs
        return None if costs is None else list(costs.tolist())

    @cached_property
    def objectives(self) -> list[Objective]:
        names = objective_labels(self.problem.objective_names, self.problem.n_objectives)
        values = self.result.objectives
        if self.today_costs is not None:
            values = np.vstack([values, [self.today_costs]])
        return [
            Objective(name, self.units[at], at in self.problem.maximize, decimals(values[:, at]))
            for at, name in enumerate(names)
        ]

    @cached_property
    def today_remarks(self) -> list[str]:
        """Why today's figures may flatter it."""
        if self.today is None:
            return []
        remarks = []
        if (self.today == NOWHERE).any():
            remarks.append("Today's figures leave out the new departments.")
        if faults := self.problem.violations(self.today):
            more = f"; and {len(faults) - 3} more" * (len(faults) > 3)
            remarks.append(f"Today's layout breaks the rules: {'; '.join(faults[:3])}{more}.")
        return remarks

    def moved(self, row: int) -> list[int]:
        """The facilities that change rooms, or are new."""
        if self.today is None:
            return []
        return list(np.flatnonzero(self.result.permutations[row] != self.today).tolist())

    def room_today(self, facility: int) -> str | None:
        room = NOWHERE if self.today is None else self.today[facility]
        return None if room == NOWHERE else self.rooms[room]


def decimals(values: NDArray[Any]) -> int:
    """Enough for four digits of the typical value and three of the range, and no idle zeros."""
    sizes = np.abs(values[values != 0])
    if values.dtype.kind == "i" or not len(sizes):
        return 0
    needed = _DIGITS - 1 - math.floor(math.log10(np.median(sizes / 2)) + math.log10(2) + 1e-12)
    half_range = np.ptp(values / 2)
    if half_range > 1e-12 * sizes.max():
        needed = max(needed, _DIGITS - 2 - math.floor(math.log10(half_range) + math.log10(2)))
    for fewer in range(min(needed, 15)):
        if np.allclose(values, values.round(fewer), rtol=1e-12, atol=0):
            return fewer
    return max(needed, 0)


def check_units(units: Mapping[Any, str] | None, problem: Problem) -> tuple[str, ...]:
    labels = objective_labels(problem.objective_names, problem.n_objectives)
    if units is None:
        units = {}
    if not isinstance(units, Mapping) or not all(isinstance(u, str) for u in units.values()):
        raise TypeError(f"units must map objectives to text, not be {units!r:.60}")
    given = {choose.objective_index(key, labels): unit for key, unit in units.items()}
    if len(given) < len(units):
        raise ValueError("the units give one objective twice")
    return tuple(given.get(column, "") for column in range(len(labels)))


def _spread(costs: NDArray[Any], count: int) -> NDArray[np.int64]:
    return np.arange(len(costs)) if count >= len(costs) else dominance.thin(costs, count)


def _row_of(solution: Solution, result: Result) -> int:
    if not isinstance(solution, Solution):
        raise TypeError(
            f"suggested must be a Solution, such as result.knee(), not {solution!r:.60}"
        )
    if solution.permutation.shape == result.permutations.shape[1:]:
        for row in np.flatnonzero((result.permutations == solution.permutation).all(axis=1)):
            return int(row)
    raise ValueError("the suggested solution is not one of the result's")
