"""Upper estimates of the memory that a search takes. docs/long-runs.md states them."""

import math

from mqap._model.custom_problem import AnyProblem
from mqap._model.problem import Problem
from mqap._model.problem_input import MAX_DENSE_LOCATIONS
from mqap._model.trace import Progress
from mqap._support import memory

# Bytes for each entry of a matrix: shared by the threads, and of each. Tables have 32-bit cells
# where the deltas allow, and else 64-bit ones.
_FLOW_ENTRY = {False: (25, 45), True: (35, 85)}
_DISTANCE_ENTRY = {False: (4, 3), True: (12, 10)}
_MOST_SHELVED_BYTES = 34_000_000
# Without tables, for each thread. Annealing's starts take full matrices up to a size.
_PER_FLOW, _PER_DISTANCE, _PER_LOCATION, _MOST_SMOOTHED = 90, 24, 500, 1500
_SLACK = 16_000_000  # For all that is small, and for what a front gains between two reports.
_MOST_WORK_PER_SECOND = 4e10


class Footprint:
    def __init__(self, problem: AnyProblem, kind: str, name: str, threads: int) -> None:
        self._problem, self._kind, self._threads = problem, kind, threads
        self._subject = f"{name} on this problem" + f" with {threads} threads" * (threads > 1)
        if isinstance(problem, Problem):
            length, width = problem.n_facilities, problem._terms.entries().places
        else:
            length = width = problem.length
        # Local search also has a private archive, and threads merge theirs at the end.
        archives = 2 * threads if threads > 1 or kind in ("LocalSearch", "Once") else 1
        held = 4 * width + 56 * problem.n_objectives + 140
        self._point_bytes = archives * held + 20 * (length + problem.n_objectives)
        self._checked_points = 0
        self._late_bytes, self._late_seconds = 0, math.inf

    def require(self, points: int, new_threads: int) -> None:
        """Before a search that starts from so many points."""
        size = _SLACK + points * self._point_bytes + new_threads * memory.THREAD_BYTES
        problem = self._problem
        if not isinstance(problem, Problem):
            size += 24 * problem.batch_size * (problem.length + problem.n_objectives)
        elif self._kind != "Exhaustive":
            # A closer estimate takes passes over the matrices, so the largest is tried first.
            terms = problem._terms
            most = self._tables(problem, True) + self._lists(problem, terms.entries().flows)
            if memory.is_available(size + most):
                return
            flows = terms.count_flows()
            tables = self._tables(problem, not terms.is_integer or terms.delta_bound() >= 2**31)
            size += self._lists(problem, flows)
            if self._kind == "Hybrid" and (due := _seconds_before_tables(problem, flows)) > 0.2:
                self._late_bytes, self._late_seconds = tables + _SLACK, due
            else:
                size += tables
        memory.require(size, self._subject)

    def _tables(self, problem: Problem, wide: bool) -> int:
        m, k, threads = problem.n_objectives, problem.n_facilities, self._threads
        n, _, _, distances = problem._terms.entries()
        if n > MAX_DENSE_LOCATIONS:
            return 0
        size = threads * min(_MOST_SHELVED_BYTES, 4096 * m * k * n)
        for count, (shared, own) in (
            (m * k * n, _FLOW_ENTRY[wide]),
            (max(distances, n * n), _DISTANCE_ENTRY[wide]),
        ):
            size += count * (shared + threads * own)
        return size

    def _lists(self, problem: Problem, flows: int) -> int:
        """What annealing takes, or local search where there are too many locations for tables."""
        n, _, linear, distances = problem._terms.entries()
        if self._kind != "Hybrid" and n <= MAX_DENSE_LOCATIONS:
            return 0
        distances += n * n * (n <= _MOST_SMOOTHED)
        size = _PER_FLOW * (flows + linear) + _PER_DISTANCE * distances
        return self._threads * (size + _PER_LOCATION * problem.n_objectives * n)

    def follow(self, progress: Progress) -> None:
        """During the search: stop while there is still room to hand the front over."""
        if progress.seconds >= self._late_seconds:
            self._late_seconds = math.inf
            memory.require(self._late_bytes, f"to go on, {self._subject}")
        if progress.points > 1.1 * self._checked_points:
            self._checked_points = progress.points
            memory.require(
                _SLACK + progress.points * self._point_bytes,
                f"a growing front of {progress.points:,} points",
                "; max_points bounds it",
            )


def _seconds_before_tables(problem: Problem, flows: int) -> float:
    """At the least. `Hybrid` only anneals until it has done the work of its `entry_charges`."""
    k, n = problem.n_facilities, problem._terms.entries().places
    handicap = max(1, n / (8 * min(max(flows / k, 1), 25)))
    return 2 * k * (n * handicap) ** 2 / _MOST_WORK_PER_SECOND
