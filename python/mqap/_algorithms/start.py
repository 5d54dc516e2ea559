"""The assignments that a warm start begins from."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._model.custom_problem import AnyProblem, CustomProblem
from mqap._model.problem import Layout, Problem
from mqap._model.problem_input import is_named
from mqap._model.result import Result
from mqap._model.solution import Solution
from mqap._support.arrays import shape_of

Start = Result | Layout | Iterable[Result | Layout]


def checked_start(problem: AnyProblem, start: Start) -> NDArray[np.int64] | None:
    """(r, k) assignments that obey the mask and the rules, or None if there are none."""
    start = list(start) if isinstance(start, Iterator) else start
    if isinstance(problem, CustomProblem):
        rows = _custom_rows(problem, start)
        return rows if len(rows) else None
    rows = _rows(problem, start)
    if problem._restrictions:
        forbidden = np.argwhere(problem._restrictions.forbidden(rows))
        if len(forbidden):
            row, facility = map(int, forbidden[0])
            facilities, locations = problem._labels
            raise ValueError(
                f"start{f'[{row}]' if len(rows) > 1 else ''} puts {facilities.describe(facility)} "
                f"at {locations.describe(int(rows[row, facility]))}, where it is not allowed"
            )
    for row in problem._breaking(rows)[:1] if problem._places.building.constrains else ():
        place = f"start[{row}]" if len(rows) > 1 else "start"
        raise ValueError(f"{place} breaks a rule: {problem.violations(rows[row])[0]}")
    return rows if len(rows) else None


def _rows(problem: Problem, start: Any) -> NDArray[np.int64]:
    k, shape = problem.n_facilities, shape_of(start)
    if isinstance(start, Result):
        start._require_problem(problem.checksum, "cannot start from")
        return problem._assignments(start.permutations, "start")
    if isinstance(start, list | tuple) and any(map(_is_named, start)):
        return np.concatenate([_rows(problem, item) for item in start])
    if shape[:1] == (0,):
        return np.empty((0, k), np.int64)
    if len(shape) > 1:
        return problem._assignments(start, "start")
    if not shape and not _is_named(start):
        raise TypeError(f"start must be a Result or assignments, not {type(start).__name__}")
    return problem._layout(start, "start")[None]


def _custom_rows(problem: CustomProblem, start: Any) -> NDArray[np.int64]:
    if isinstance(start, Result):
        start._require_problem(problem.checksum, "cannot start from")
        start = start.solutions
    elif isinstance(start, list | tuple) and any(isinstance(x, Result | Solution) for x in start):
        return np.concatenate([_custom_rows(problem, item) for item in start])
    if shape_of(start)[:1] == (0,):
        return np.empty((0, problem.length), np.int64)
    return np.atleast_2d(problem._solutions(start, "start"))


def _is_named(item: Any) -> bool:
    return isinstance(item, Result) or is_named(item)
