"""Hands out the turns of each round, merges what they find, and decides when to stop."""

import hashlib
import math
import time
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from mqap._algorithms.call import Call, Observer, ResultOnDemand, observer
from mqap._algorithms.rounds.checkpoint import Checkpoint
from mqap._algorithms.rounds.state import Finds, State
from mqap._algorithms.rounds.turn import Turn, WorkerDiedError
from mqap._io.paths import PathLike
from mqap._model.custom_problem import CustomProblem
from mqap._model.result import Result
from mqap._model.trace import Progress
from mqap._support import checks, pools
from mqap._support.pools.base import Pool

# A turn grows from a quarter of a second to half a minute, so that the first checkpoint comes
# soon and the longest annealing can finish. Checkpoints and seeded results depend on all of these.
_FIRST_WORK, _MOST_DOUBLINGS = 1_000_000_000, 7
# A custom problem counts no work. Each turn evaluates the front again, which must be a small part.
_FIRST_EVALUATIONS, _EVALUATIONS_PER_POINT = 8_000, 20
_LEAST_WORKING_POINTS, _FRONT_BYTES = 2000, 600_000_000

_MOST_WORKERS = 65_536
_ATTEMPTS = 3
_COUNTS = ("evaluations", "restarts")


class _TimeIsUp(Exception):
    pass


def solve_in_rounds(
    call: Call,
    progress: bool | Observer,
    path: PathLike | None,
    workers: int | None,
    executor: Any,
    has_seed: bool,
) -> Result:
    """A checkpoint supplies the seed and the number of workers where they are not given."""
    if call.kind not in ("Hybrid", "TabuSearch"):
        raise ValueError(
            f"{call.name} cannot be resumed or spread over workers: checkpoint, workers and "
            "executor are for Hybrid and TabuSearch. An Experiment runs its seeds side by side"
        )
    if executor is not None:
        pools.check_executor(executor)
    checkpoint = None if path is None else Checkpoint(path)
    stored = {} if checkpoint is None else checkpoint.settings
    if not has_seed:
        call.seed = stored.get("seed", call.seed)
    if workers is None:
        workers = stored.get("workers") or (1 if executor is None else pools.slots(executor))
    if workers is None or (workers == 0 and executor is not None and not pools.slots(executor)):
        raise ValueError("the executor has no workers yet, or does not tell; give workers")
    workers = checks.whole(workers, "workers", most=_MOST_WORKERS)
    return _Driver(call, checkpoint, workers, executor).run(progress)


class _Driver:
    def __init__(
        self, call: Call, checkpoint: Checkpoint | None, workers: int, executor: Any
    ) -> None:
        self._call, self._checkpoint = call, checkpoint
        self._workers, self._executor = workers, executor
        problem = call.problem
        self._is_custom = isinstance(problem, CustomProblem)
        length = problem.length if isinstance(problem, CustomProblem) else problem.n_facilities
        self._start = Finds.nothing(problem.n_objectives, length)
        if call.start is not None:
            costs, rows = call.costed(call.start)
            self._start = self._start.joined([Finds(costs, rows.astype(np.uint16))])
        fitting = _FRONT_BYTES // (10 * length + 40 * problem.n_objectives + 50)
        wanted = call.parameters["max_points"]
        self._capacity = max(wanted, _LEAST_WORKING_POINTS) if wanted else fitting
        self._state = State(self._start)
        if checkpoint is not None:
            checkpoint.claim(self._settings())
            self._state = checkpoint.state or self._state
        self._earlier_seconds = self._state.seconds
        self._limit = call.budget.get("seconds", math.inf)
        self._overhead = 0.0
        self._pool: Pool | None = None
        self._turns: dict[Turn, Finds | None] = {}

    def _settings(self) -> dict[str, Any]:
        call, problem = self._call, self._call.problem
        start = None if call.start is None else np.ascontiguousarray(call.start, "<u2")
        return {
            "problem": problem.checksum,
            "behaviour": problem._behaviour() if isinstance(problem, CustomProblem) else None,
            "algorithm": call.name,
            "parameters": call.parameters,
            "seed": call.seed,
            "workers": self._workers,
            "threads": call.threads,
            "start": None if start is None else hashlib.sha256(start.data).hexdigest(),
        }

    def run(self, progress: bool | Observer) -> Result:
        try:
            with observer(progress, self._call.name) as report:
                if self._stop_reason() is None:
                    self._search(report)
            return self._result(self._state, self._stop_reason(), self._seconds())
        except BaseException as error:
            vars(error)["result"] = self._so_far()
            raise

    def _search(self, report: Observer | None) -> None:
        if self._checkpoint is not None:
            self._checkpoint.prepare()
        size = self._workers
        if self._executor is None:
            size = min(size, max(1, pools.usable_cores() // self._call.threads))
        problems = {Turn.problem: self._call.problem}
        with pools.open_resident_pool(problems, self._executor, size, self._is_custom) as pool:
            self._pool = pool
            while self._stop_reason() is None:
                self._round(pool, report)

    def _round(self, pool: Pool, report: Observer | None) -> None:
        before = self._state
        self._turns = dict.fromkeys(self._plan())
        try:
            self._perform(pool, report)
            finds = self._finds()
            timed_out = any(each.stop_reason == "seconds" for each in finds)
        except _TimeIsUp:
            finds, timed_out = self._finds() + self._salvage(0), True
        merging = time.perf_counter()
        state = before.after(finds, self._capacity, self._seconds())
        # Where the set-up takes a whole turn, only a longer one gets further.
        grows = before.doublings < _MOST_DOUBLINGS or not any(each.evaluations for each in finds)
        spent = self._limit if timed_out else before.spent
        state = replace(state, doublings=before.doublings + grows, spent=spent)
        self._state, self._turns = state, {}
        if self._checkpoint is not None:
            self._checkpoint.save(state)
        self._overhead = time.perf_counter() - merging

    def _plan(self) -> list[Turn]:
        call, state, turns = self._call, self._state, []
        left = {
            key: call.budget[key] - getattr(state.front, key)
            for key in _COUNTS
            if key in call.budget
        }
        # The next merge is larger than the last, and the result must be built too.
        seconds = self._limit - self._seconds() - 2 * self._overhead
        work = min(_FIRST_WORK << state.doublings, 2**62) if call.budget else None
        start = state.front.rows
        if not state.front and call.start is not None:  # Something near it may be feasible.
            start = call.start.astype(np.uint16)
        for index in range(min([self._workers, *left.values()])):
            budget = {
                key: total // self._workers + (index < total % self._workers)
                for key, total in left.items()
            }
            if self._is_custom and call.budget:
                least = _EVALUATIONS_PER_POINT * len(state.front)
                most = max(_FIRST_EVALUATIONS << state.doublings, least)
                budget["evaluations"] = min(most, budget.get("evaluations", most))
            if "seconds" in call.budget:
                budget["seconds"] = seconds
            name = f"{call.seed} {state.rounds} {index}".encode()
            turn = Turn(
                kind=call.kind,
                parameters={**call.parameters, "max_points": 2 * self._capacity},
                seed=int.from_bytes(hashlib.sha256(name).digest()[:8], "little"),
                threads=call.threads,
                budget=budget,
                work=work,
                start=start,
                deadline=time.time() + seconds,
                dispensable=bool(index or state.front),
            )
            turns.append(turn)
        return turns

    def _perform(self, pool: Pool, report: Observer | None) -> None:
        def tick() -> None:
            if report is not None:
                report(self._progress())
            # Turns keep the time themselves, unless their cluster has lost its workers.
            is_late = self._seconds() > self._limit + max(0.08 * self._limit, 0.08)
            if is_late and self._executor is not None and (self._state.front or any(self._finds())):
                raise _TimeIsUp

        for _ in range(_ATTEMPTS):
            death = None
            missing = [turn for turn, finds in self._turns.items() if finds is None]
            with closing(pool.run(missing, tick)) as outcomes:
                for turn, outcome in outcomes:
                    if isinstance(outcome, WorkerDiedError):
                        death = outcome
                    elif isinstance(outcome, BaseException):
                        raise outcome
                    else:
                        self._turns[turn] = outcome
            if death is None:
                return
        raise RuntimeError(f"a part of the search was tried {_ATTEMPTS} times, but {death}")

    def _finds(self) -> list[Finds]:
        """Of this round's finished turns, in their order and not that of their ends."""
        return [finds for finds in self._turns.values() if finds is not None]

    def _salvage(self, patience: float) -> list[Finds]:
        """Of the turns that were cut short."""
        remains = [] if self._pool is None else self._pool.remains(patience)
        own = [finds for turn in self._turns for finds in turn.cut_short()]
        return own + [finds for finds in remains if isinstance(finds, Finds)]

    def _seconds(self) -> float:
        return self._earlier_seconds + time.perf_counter() - self._call.began

    def _stop_reason(self) -> str | None:
        state, budget = self._state, self._call.budget
        if state.complete:
            return "complete"
        for key in _COUNTS:
            if getattr(state.front, key) >= budget.get(key, math.inf):
                return key
        if max(state.seconds, state.spent) >= self._limit:
            return "seconds"
        return "evaluations" if state.rounds and not budget else None

    def _progress(self) -> Progress:
        front, seconds = self._state.front, self._seconds()
        turns = [turn.progress if finds is None else finds for turn, finds in self._turns.items()]
        parts = [front, *(part for part in turns if part is not None)]
        counts = {key: sum(getattr(part, key) for part in parts) for key in _COUNTS}
        shares = [counts[key] / self._call.budget.get(key, math.inf) for key in _COUNTS]
        reports = [turn.progress for turn in self._turns if turn.progress is not None]
        if not self._call.budget:
            shares.append(sum(each.fraction for each in reports) / self._workers)
        points = max([len(front), *(each.points for each in reports)])
        points = min(points, self._call.parameters["max_points"] or points)
        fraction = min(1.0, max(seconds / self._limit, *shares))
        return Progress(counts["evaluations"], counts["restarts"], seconds, points, fraction)

    def _so_far(self) -> Result | None:
        """The unfinished round counts here, but not in the checkpoint: a rerun repeats it whole."""
        seconds = self._seconds()

        def merged(patience: float) -> State:
            finds = self._finds() + self._salvage(patience)
            return self._state.after(finds, self._capacity, seconds) if finds else self._state

        if self._state.front or any(self._finds()):
            return ResultOnDemand(lambda: self._result(merged(2), "interrupted", seconds))
        state = merged(0.1)
        return self._result(state, "interrupted", seconds) if state.front else None

    def _result(self, state: State, stop_reason: str | None, seconds: float) -> Result:
        call, front = self._call, state.front
        if not front:
            raise call.nothing_feasible(front.evaluations, front.restarts, str(stop_reason))
        front = front.fit(call.parameters["max_points"] or self._capacity, self._start)
        counts, snapshots = zip(*state.snapshots_to(front), strict=True)
        steps = np.array(state.steps, object).reshape(-1, 4).T
        trace = {
            "evaluations": steps[0].astype(np.int64),
            "seconds": steps[1].astype(np.float64),
            "points": np.minimum(steps[2].astype(np.int64), call.parameters["max_points"] or 2**62),
            "improved": steps[3].astype(np.bool_),
            "weights": np.full((len(state.steps), front.costs.shape[1]), np.nan),
            "front_evaluations": counts,
            "fronts": snapshots,
        }
        return replace(call, budget={**call.budget, "workers": self._workers}).result(
            (front.costs, front.rows.astype(np.int64)),
            (front.evaluations, front.restarts, str(stop_reason), front.thinned),
            trace,
            seconds,
        )
