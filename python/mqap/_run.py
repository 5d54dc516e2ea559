"""One call into the core, and the way from its outcome to a `Result`."""

import time
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap import _core, _fronts
from mqap._deferred import deferred
from mqap._frozen import seal
from mqap._problem import Problem
from mqap._progress import Observer, Progress, observer
from mqap._result import Result
from mqap._trace import Trace


@dataclass(kw_only=True)
class Run:
    """Checked arguments. `kind` names the core's algorithm, and `name` is what users see."""

    problem: Problem
    kind: str
    name: str
    parameters: dict[str, Any]
    seed: int
    began: float
    budget: dict[str, Any] = field(default_factory=dict)
    threads: int = 1
    start: NDArray[np.int64] | None = None
    plugin: object = None

    def execute(self, progress: bool | Observer = False) -> Result:
        # The outcome stays in this object, so no interrupt can fall between it and a variable.
        native, set_up = _core.Run(), 0.0
        try:
            with observer(progress, self.name) as report:
                # The result needs the checksum, whose time for a large problem is part of set-up.
                _ = self.problem.checksum
                set_up = time.perf_counter() - self.began
                native.execute(
                    self.problem._native,
                    (self.kind, self.parameters, self.plugin),
                    self._options(set_up),
                    None if report is None else partial(_relay, report, set_up),
                )
                return self._result(native, set_up)
        except KeyboardInterrupt as interrupt:
            build = partial(self._interrupted_result, native, set_up, time.perf_counter())
            vars(interrupt)["result"] = deferred(build) if len(native) else None
            raise

    def _options(self, set_up: float) -> dict[str, Any]:
        """Limits that no run can reach are lowered to ones that the core's types hold."""

        def capped(count: int | None) -> int | None:
            return None if count is None else min(count, 2**62)

        seconds = self.budget.get("seconds")
        return {
            "evaluations": capped(self.budget.get("evaluations")),
            "restarts": capped(self.budget.get("restarts")),
            "seconds": None if seconds is None else min(max(seconds - set_up, 1e-9), 1e9),
            "seed": self.seed,
            "threads": self.threads,
            "max_points": self.parameters.get("max_points"),
            "start": self.start,
        }

    def _interrupted_result(self, native: _core.Run, set_up: float, ended: float) -> Result:
        while True:
            try:
                return self._result(native, set_up, ended)
            except KeyboardInterrupt:
                continue  # A second Ctrl-C must not lose the front either.

    def _result(
        self, native: _core.Run, set_up: float, interrupted_at: float | None = None
    ) -> Result:
        problem = self.problem
        objectives, permutations = native.front()
        evaluations, restarts, own_reason, thinned = native.summary()
        if self.start is not None and not problem.is_integer and self.kind != "Once":
            objectives, permutations = self._with_start(self.start, objectives, permutations)
        trace = native.trace()
        trace["seconds"] += set_up
        return Result(
            objectives=seal(objectives),
            permutations=seal(permutations),
            evaluations=evaluations,
            restarts=restarts,
            seed=self.seed,
            stop_reason=own_reason if interrupted_at is None else "interrupted",
            thinned=thinned,
            trace=Trace(**trace),
            algorithm=self.name,
            parameters=self.parameters,
            budget=self.budget,
            threads=self.threads,
            problem_name=problem.name,
            problem_checksum=problem.checksum,
            facility_names=problem.facility_names,
            location_names=problem.location_names,
            objective_names=problem.objective_names,
            seconds=(interrupted_at or time.perf_counter()) - self.began,
        )

    def _with_start(
        self, start: NDArray[np.int64], objectives: NDArray[Any], permutations: NDArray[np.int64]
    ) -> tuple[NDArray[Any], NDArray[np.int64]]:
        """The search compares rounded costs, so it may have dropped a given point wrongly."""
        costs = np.concatenate([self.problem.evaluate(start), objectives])
        kept = _fronts.non_dominated(costs)
        if len(kept) > (self.parameters["max_points"] or len(kept)):
            return objectives, permutations
        return costs[kept], np.concatenate([start, permutations])[kept]


def _relay(report: Observer, set_up: float, *figures: Any) -> None:
    progress = Progress(*figures)
    report(progress._replace(seconds=progress.seconds + set_up))
