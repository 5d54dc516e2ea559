"""Upper estimates of the memory that a search takes. docs/long-runs.md states them."""

from mqap._model.custom_problem import AnyProblem
from mqap._model.problem import Problem
from mqap._model.problem_input import MAX_DENSE_LOCATIONS
from mqap._support import memory

# Bytes for each entry of a matrix: shared by the threads, and of each. Tables have 32-bit cells
# where the deltas allow, and else 64-bit ones.
_FLOW_ENTRY = {False: (25, 45), True: (35, 85)}
_DISTANCE_ENTRY = {False: (4, 3), True: (12, 10)}
# Without tables, for each thread.
_PER_FLOW, _PER_LOCATION = 80, 500
_MOST_SHELVED_BYTES = 34_000_000
_SLACK = 16_000_000  # For all that is small, and for what a front gains between two reports.


class Footprint:
    def __init__(self, problem: AnyProblem, kind: str, name: str, threads: int) -> None:
        self._problem, self._name, self._threads = problem, name, threads
        self._has_tables = isinstance(problem, Problem) and kind != "Exhaustive"
        if isinstance(problem, Problem):
            length, width = problem.n_facilities, problem._terms.entries().places
        else:
            length = width = problem.length
        # Local search also has a private archive, and threads merge theirs at the end.
        archives = 2 * threads if threads > 1 or kind in ("LocalSearch", "Once") else 1
        held = 4 * width + 56 * problem.n_objectives + 140
        self._point_bytes = archives * held + 20 * (length + problem.n_objectives)
        self._checked_points = 0

    def require(self, points: int, new_threads: int) -> None:
        """Before a search that starts from so many points."""
        size = _SLACK + points * self._point_bytes + new_threads * memory.THREAD_BYTES
        problem = self._problem
        if not isinstance(problem, Problem):
            size += 24 * problem.batch_size * (problem.length + problem.n_objectives)
        elif self._has_tables:
            # Finding the width takes a pass over the matrices, so the larger need is tried first.
            if memory.is_available(size + self._tables(problem, wide=True)):
                return
            wide = not problem.is_integer or problem._terms.delta_bound() >= 2**31
            size += self._tables(problem, wide)
        threads = f" with {self._threads} threads" * (self._threads > 1)
        memory.require(size, f"{self._name} on this problem{threads}")

    def _tables(self, problem: Problem, wide: bool) -> int:
        m, k, threads = problem.n_objectives, problem.n_facilities, self._threads
        n, flows, linear, distances = problem._terms.entries()
        if n > MAX_DENSE_LOCATIONS:
            return threads * (_PER_FLOW * (flows + linear) + _PER_LOCATION * m * n)
        size = threads * min(_MOST_SHELVED_BYTES, 4096 * m * k * n)
        for count, (shared, own) in (
            (m * k * n, _FLOW_ENTRY[wide]),
            (max(distances, n * n), _DISTANCE_ENTRY[wide]),
        ):
            size += count * (shared + threads * own)
        return size

    def follow(self, points: int) -> None:
        """During it: stop while there is still room to hand the front over."""
        if points > 1.1 * self._checked_points:
            self._checked_points = points
            memory.require(
                _SLACK + points * self._point_bytes,
                f"a growing front of {points:,} points",
                "; max_points bounds it",
            )
