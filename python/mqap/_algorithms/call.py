"""One call into the core, and the result that is made of what it found."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap import _core
from mqap._algorithms.footprint import Footprint
from mqap._algorithms.impossible import explain
from mqap._model import dominance
from mqap._model.custom_problem import AnyProblem, CustomProblem, InfeasibleError
from mqap._model.places import negated
from mqap._model.problem import Problem
from mqap._model.result import Result
from mqap._model.trace import Progress, Trace
from mqap._support.aside import LONG_ENTRIES, Aside
from mqap._support.frozen import seal

Observer = Callable[[Progress], object]
Front = tuple[NDArray[Any], NDArray[np.int64]]
"""Costs, all to be minimised, and their solutions."""
Summary = tuple[int, int, str, bool]
"""Evaluations, restarts, the stop reason, and whether the front was thinned."""

# How long a search may take to notice that it has to stop, before it is taken to be in its set-up.
_PATIENCE_SECONDS = 0.04
_LONG_START_PRODUCTS = 100_000_000
# Set-ups that nobody waits for. The next search lets them end first, or they could pile up.
_abandoned: list[Aside[None]] = []


class _Abandoned(Exception):
    pass


@dataclass(kw_only=True)
class Call:
    """Checked arguments. `kind` names the core's algorithm, and `name` is what users see."""

    problem: AnyProblem
    kind: str
    name: str
    parameters: dict[str, Any]
    seed: int
    began: float
    budget: dict[str, Any] = field(default_factory=dict)
    work: int | None = None
    threads: int = 1
    start: NDArray[np.int64] | None = None
    plugin: object = None

    def __post_init__(self) -> None:
        # The outcome stays in this object, so no interrupt can fall between it and a variable.
        self._native, self._set_up = _core.Search(), 0.0
        self._aside: Aside[None] | None = None
        self._latest: Progress | None = None
        self._stand_in: Front | None = None

    def execute(self, progress: bool | Observer = False) -> Result:
        try:
            with observer(progress, self.name) as report:
                self.search(report)
                if not self.has_front():
                    raise self.nothing_feasible(*self.summary()[:3])
                return self._result()
        except BaseException as error:
            build = partial(self._result, time.perf_counter())
            vars(error)["result"] = ResultOnDemand(build) if self.has_front() else None
            raise

    def search(self, report: Observer | None) -> None:
        problem = self.problem
        footprint = Footprint(problem, self.kind, self.name, self.threads)
        is_slow = isinstance(problem, Problem) and not self.plugin and self._sets_up_slowly(problem)
        footprint.require(0 if self.start is None else len(self.start), self.threads - 1 + is_slow)

        def observe(progress: Progress) -> None:
            footprint.follow(progress)
            if report is not None:
                report(progress)

        if is_slow and isinstance(problem, Problem):
            self._search_aside(problem, observe)
        else:
            _ = problem.checksum  # The result needs it, so its time is part of the set-up.
            self._enter_core(observe)

    def _enter_core(self, observe: Observer) -> None:
        def report(*figures: Any) -> None:
            progress = Progress(*figures)
            observe(progress._replace(seconds=progress.seconds + self._set_up))

        problem = self.problem
        self._set_up = time.perf_counter() - self.began
        native = problem._native if isinstance(problem, Problem) else problem._callbacks(self.seed)
        algorithm = self.kind, self.parameters, self.plugin
        self._native.execute(native, algorithm, self._options(), report)

    def _options(self) -> dict[str, Any]:
        """Limits that no run can reach are lowered to ones that the core's types hold."""

        def capped(count: int | None) -> int | None:
            return None if count is None else min(count, 2**62)

        seconds, start = self.budget.get("seconds"), self.start
        if start is not None and isinstance(self.problem, Problem):
            start = self.problem._places.of_rooms(start)
        return {
            "evaluations": capped(self.budget.get("evaluations")),
            "restarts": capped(self.budget.get("restarts")),
            "seconds": None if seconds is None else min(max(seconds - self._set_up, 1e-9), 1e9),
            "work": self.work,
            "seed": self.seed,
            "threads": self.threads,
            "max_points": self.parameters.get("max_points"),
            "start": start,
        }

    def _sets_up_slowly(self, problem: Problem) -> bool:
        entries = problem.n_objectives * problem._terms.entries().places ** 2
        starts = 0 if self.start is None else len(self.start)
        return entries >= LONG_ENTRIES or starts * entries >= _LONG_START_PRODUCTS

    def _search_aside(self, problem: Problem, observe: Observer) -> None:
        """The core sees neither the clock nor Ctrl-C while it sets up, so this thread does."""
        earlier, is_wanted = list(_abandoned), True

        def forward(progress: Progress) -> None:
            self._latest = progress
            if not is_wanted:
                raise _Abandoned

        def work() -> None:
            for other in earlier:
                other.join()
            if is_wanted:
                self._enter_core(forward)

        deadline = self.began + self.budget.get("seconds", math.inf)
        aside = self._aside = Aside(work)
        try:
            _ = problem.checksum
            self._wait(aside, observe, (self.began + deadline) / 2)
            # It is costed now, so that it is there when the time is up.
            is_idle = not (aside.wait(0) or self._has_begun())
            stand_in = self._unsearched(problem) if is_idle else None
            self._wait(aside, observe, deadline + _PATIENCE_SECONDS)
            if stand_in is None or aside.wait(0) or self._has_begun():
                self._wait(aside, observe, math.inf)
                aside.result()
            else:
                self._stand_in = stand_in
        finally:
            is_wanted = False
            _abandoned[:] = [each for each in (*_abandoned, aside) if not each.wait(0)]

    def _wait(self, aside: Aside[None], observe: Observer, until: float) -> None:
        shown = self._latest
        while time.perf_counter() < until and not aside.wait():
            if (latest := self._latest) is not None and latest is not shown:
                observe(shown := latest)

    def _has_begun(self) -> bool:
        return self._latest is not None and bool(self._latest.evaluations or self._latest.points)

    def _unsearched(self, problem: Problem) -> Front | None:
        """What a search begins with. Under rules, even that may have to be searched for."""
        rows = self.start
        if rows is None and problem._places.building.constrains:
            return None
        if rows is None:
            rows = problem._places.to_rooms(problem._native.random(self.seed)[None])
        costs, rows = self.costed(rows)
        kept = dominance.non_dominated(costs)
        is_too_large = len(kept) > (self.parameters.get("max_points") or len(kept))
        return None if is_too_large else (costs[kept], rows[kept])

    def costed(self, rows: NDArray[np.int64]) -> Front:
        """The feasible ones among these solutions."""
        costs = negated(self.problem.evaluate(rows), self._maximize)
        feasible = np.isfinite(costs).all(axis=1)
        if feasible.all() or not feasible.any():
            return (costs, rows) if feasible.all() else (costs[:0].astype(np.int64), rows[:0])
        return self.costed(rows[feasible])  # An inf has made reals of whole costs.

    @property
    def _maximize(self) -> tuple[int, ...]:
        return self.problem.maximize if isinstance(self.problem, Problem) else ()

    def has_front(self) -> bool:
        if self._stand_in is not None:
            return True
        if self._aside is not None and not self._aside.wait(2 * _PATIENCE_SECONDS):
            assert isinstance(self.problem, Problem)
            if self.problem._places.building.constrains:
                return self._latest is not None and self._latest.points > 0
            return self._has_begun()
        return len(self._native) > 0

    def summary(self) -> Summary:
        return (0, 0, "seconds", False) if self._stand_in else self._ended().summary()

    def _ended(self) -> _core.Search:
        if self._aside is not None:
            self._aside.join()
        return self._native

    def front(self) -> Front:
        if self._stand_in is not None:
            return self._stand_in
        problem, (costs, rows) = self.problem, self._ended().front()
        if isinstance(problem, CustomProblem):
            return costs, rows
        rows = problem._places.to_rooms(rows)
        if self.start is None or problem.is_integer or self.kind == "Once" or self.work:
            return costs, rows
        # The search compares rounded costs, so it may have dropped a given point wrongly.
        given_costs, given_rows = self.costed(self.start)
        all_costs = np.concatenate([given_costs, costs])
        kept = dominance.non_dominated(all_costs)
        if len(kept) > (self.parameters["max_points"] or len(kept)):
            return costs, rows
        return all_costs[kept], np.concatenate([given_rows, rows])[kept]

    def _result(self, interrupted_at: float | None = None) -> Result:
        front, (evaluations, restarts, reason, thinned) = self.front(), self.summary()
        if self._stand_in is None:
            trace = self._native.trace()
            trace["seconds"] += self._set_up
        else:
            trace = {**vars(Trace._empty(front[0].shape[1]))}
            trace |= {"front_evaluations": [0], "fronts": [front[0]]}
        summary = evaluations, restarts, "interrupted" if interrupted_at else reason, thinned
        seconds = (interrupted_at or time.perf_counter()) - self.began
        return self.result(front, summary, trace, seconds)

    def result(
        self, front: Front, summary: Summary, trace: dict[str, Any], seconds: float
    ) -> Result:
        """`trace` holds the arguments of a `Trace`, with costs as in `front`."""
        problem, (evaluations, restarts, stop_reason, thinned) = self.problem, summary
        about: dict[str, Any]
        if isinstance(problem, CustomProblem):
            about = {"space": problem._space_name}
        else:
            about = {key: getattr(problem, key) for key in ("facility_names", "location_names")}
            about |= {"maximize": problem.maximize, "shared": problem.holds is not None}
        trace = {**trace, "fronts": [negated(costs, self._maximize) for costs in trace["fronts"]]}
        result = Result(
            objectives=seal(negated(front[0], self._maximize)),
            permutations=seal(front[1]),
            evaluations=evaluations,
            restarts=restarts,
            seed=self.seed,
            stop_reason=stop_reason,
            thinned=thinned,
            trace=Trace(**trace),
            algorithm=self.name,
            parameters=self.parameters,
            budget=self.budget,
            threads=self.threads,
            problem_name=problem.name,
            problem_checksum=problem.checksum,
            objective_names=problem.objective_names,
            seconds=seconds,
            **about,
        )
        return result if isinstance(problem, CustomProblem) else result._with_facts(problem._facts)

    def nothing_feasible(self, evaluations: int, restarts: int, reason: str) -> InfeasibleError:
        if isinstance(self.problem, Problem):
            return explain(self.problem, evaluations, reason)
        if reason == "complete" and not restarts:
            return InfeasibleError(
                f"there is no feasible solution: all {evaluations:,} have a cost of inf"
            )
        return InfeasibleError(
            f"no feasible solution was found in {evaluations:,} evaluations. A cost of inf does "
            "not show the way: give a feasible start=, or a finite penalty that grows with the "
            "violation"
        )


@contextmanager
def observer(progress: bool | Observer, label: str) -> Iterator[Observer | None]:
    """The function that takes the reports: a bar's, the caller's own, or none."""
    if callable(progress):
        yield progress
    elif not isinstance(progress, bool | None):
        raise TypeError(f"progress must be True, False or a function, not {progress!r}")
    elif not progress:
        yield None
    else:
        from mqap._support.bars import progress_bar

        form = "{l_bar}{bar}| {elapsed}<{remaining}{postfix}"
        with progress_bar(
            True, total=1000, desc=label, bar_format=form, leave=False, miniters=0
        ) as bar:

            def show(report: Progress) -> None:
                status = f"{report.points:,} points, {report.evaluations:.3g} evaluations"
                bar.set_postfix_str(status, refresh=False)
                bar.update(int(1000 * min(report.fraction, 1)) - bar.n)

            yield show


class ResultOnDemand(Result):
    """Turns into the plain `Result` when it is first used.

    Building one takes time in proportion to the front, which Ctrl-C must not wait for.
    """

    def __init__(self, build: Callable[[], Result]) -> None:
        object.__setattr__(self, "_build", build)

    def __getattribute__(self, name: str) -> Any:
        state = object.__getattribute__(self, "__dict__")
        if build := state.get("_build"):  # Another thread may have been first.
            state.update(vars(_despite_interrupts(build)))
            object.__setattr__(self, "__class__", Result)
            state.pop("_build", None)
        return getattr(self, name)


def _despite_interrupts(build: Callable[[], Result]) -> Result:
    """A second Ctrl-C must not lose the front either."""
    while True:
        with suppress(KeyboardInterrupt):
            return build()
