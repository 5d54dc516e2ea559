"""`solve`: check the arguments, make one call into the core, and wrap what it found."""

import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mqap import _core
from mqap._algorithms import Exhaustive, Hybrid, TabuSearch, from_name
from mqap._algorithms.base import Algorithm, LocalSearch, Pareto, Scalarized
from mqap._algorithms.impossible import explain
from mqap._algorithms.start import Start, checked_start
from mqap._model import dominance, parameters
from mqap._model.custom_problem import AnyProblem, CustomProblem, InfeasibleError
from mqap._model.places import negated
from mqap._model.problem import Layout, Problem, require_problem
from mqap._model.problem_input import NOWHERE
from mqap._model.result import Result
from mqap._model.trace import Progress, Trace
from mqap._support import checks
from mqap._support.arrays import weight_vector
from mqap._support.frozen import seal
from mqap.weights import _BUILT_IN, _Plugin

Observer = Callable[[Progress], object]
_Front = tuple[NDArray[Any], NDArray[np.int64]]
_KINDS = (LocalSearch, Hybrid, TabuSearch, Exhaustive)
_JOINING_EVALUATIONS = 100_000


def solve(
    problem: AnyProblem,
    algorithm: Algorithm | str | None = None,
    *,
    evaluations: float | None = None,
    restarts: int | None = None,
    seconds: float | None = None,
    seed: int | None = None,
    threads: int = 1,
    start: Start | None = None,
    max_points: int | None = None,
    progress: bool | Observer = False,
) -> Result:
    """Search for the problem's Pareto front.

    The first budget that is reached stops the run; without one, a counted default applies. The
    same seed, counted budget and number of threads give the same result. Ctrl-C raises a
    KeyboardInterrupt whose `result` holds the front so far, or None if the search had not begun.
    An exception from your own function, strategy or space carries that `result` too.

    Args:
        algorithm: an algorithm or its name; by default `Hybrid()`.
        evaluations: neighbours to evaluate; passed by less than one neighbourhood.
        restarts: local searches to run, the first included.
        seconds: wall time, set-up included.
        seed: drawn, and kept in the result, if not given.
        threads: for `Hybrid` and `TabuSearch`.
        start: what to improve on: a result of this problem, a layout, or several of them.
            `Hybrid` also starts from the problem's `current`, if that obeys the rules.
        max_points: shorthand for the algorithm's parameter of that name.
        progress: True shows a bar. A function is called with a `Progress` about 25 times a
            second, and ends the run by raising.
    """
    began = time.perf_counter()
    if not isinstance(problem, CustomProblem):
        require_problem(problem)
    algorithm = checked_algorithm(algorithm)
    if max_points is not None:
        algorithm = replace(algorithm, max_points=max_points)
    call = _Call(
        problem=problem,
        kind=next(kind for kind in _KINDS if isinstance(algorithm, kind)).__name__,
        name=algorithm.name,
        parameters=algorithm.parameters,
        budget=checked_budget(evaluations, restarts, seconds),
        seed=checks.seed_of(seed),
        threads=checks.whole(threads, "threads"),
        start=None if start is None else checked_start(problem, start),
        began=began,
    )
    if isinstance(algorithm, Hybrid) and isinstance(problem, Problem):
        starts = [rows for rows in (call.start, _today(problem)) if rows is not None]
        call.start = np.concatenate(starts) if starts else None
    strategy = algorithm.weights if isinstance(algorithm, LocalSearch) else None
    if strategy is not None and type(strategy) not in _BUILT_IN:
        call.plugin = _Plugin(strategy, call.seed)
    return call.execute(progress)


def _today(problem: Problem) -> NDArray[np.int64] | None:
    """Today's layout if it obeys the rules, with new facilities wherever they can join it."""
    today = problem.current
    if today is None:
        return None
    if NOWHERE not in today:
        return None if problem.violations(today) else today[None]
    staying = {at: room for at, room in enumerate(today.tolist()) if room != NOWHERE}
    pins = problem.pinned or {}
    if any(staying.get(facility, room) != room for facility, room in pins.items()):
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # The problem itself has given them.
            fixed = problem.replace(pinned={**staying, **pins}, current=None)
        return solve(fixed, evaluations=_JOINING_EVALUATIONS, seed=0).permutations
    except ValueError:
        return None


def local_search(
    problem: AnyProblem,
    start: Layout,
    weights: ArrayLike | None = None,
    seed: int | None = None,
    *,
    scalarization: str = "linear",
    explore: str = "random",
    epsilon: float = 1.0,
) -> Result:
    """One local search from `start` to its end: Algorithm 1, or with `weights` Algorithm 3.

    The result holds the search's private archive. The keywords are those of `Scalarized`.
    """
    began = time.perf_counter()
    if isinstance(problem, CustomProblem):
        assignment = problem._solutions(start, "start")
        if assignment.ndim != 1:
            raise ValueError(f"start must be one solution, but has shape {assignment.shape}")
    else:
        assignment = require_problem(problem)._layout(start, "start")
    search: Pareto | Scalarized = Scalarized(scalarization, explore, epsilon)
    fixed = None
    if weights is not None:
        vector = weight_vector(weights, "weights", problem.n_objectives)
        fixed = {"name": "Fixed", "weights": vector.tolist()}
    elif search == Scalarized():
        search = Pareto()
    else:
        raise ValueError("scalarization, explore and epsilon apply only when weights are given")
    return _Call(
        problem=problem,
        kind="Once",
        name="local_search",
        parameters={"search": parameters.settings(search), "weights": fixed},
        seed=checks.seed_of(seed),
        start=checked_start(problem, assignment),
        began=began,
    ).execute()


def checked_algorithm(algorithm: object) -> Algorithm:
    if algorithm is None:
        return Hybrid()
    if isinstance(algorithm, str):
        return from_name(algorithm)
    if isinstance(algorithm, _KINDS):
        return algorithm
    if isinstance(algorithm, type) and issubclass(algorithm, _KINDS):
        raise TypeError(f"algorithm must be an instance: write {algorithm.__name__}()")
    raise TypeError(f"algorithm must be one such as mqap.SPLS(), or its name, not {algorithm!r}")


def checked_budget(
    evaluations: float | None = None, restarts: int | None = None, seconds: float | None = None
) -> dict[str, Any]:
    """The limits that were given."""
    budget: dict[str, Any] = {}
    if evaluations is not None:
        budget["evaluations"] = checks.whole(evaluations, "evaluations", most=None)
    if restarts is not None:
        budget["restarts"] = checks.whole(restarts, "restarts", most=None)
    if seconds is not None:
        budget["seconds"] = checks.real(seconds, "seconds", strict=True)
    return budget


@dataclass(kw_only=True)
class _Call:
    """Checked arguments. `kind` names the core's algorithm, and `name` is what users see."""

    problem: AnyProblem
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
        native, set_up = _core.Search(), 0.0
        try:
            with observer(progress, self.name) as report:
                # The result needs the checksum, whose time for a large problem is part of set-up.
                _, problem = self.problem.checksum, self.problem
                set_up = time.perf_counter() - self.began
                native.execute(
                    problem._native
                    if isinstance(problem, Problem)
                    else problem._callbacks(self.seed),
                    (self.kind, self.parameters, self.plugin),
                    self._options(set_up),
                    None if report is None else partial(_report_progress, report, set_up),
                )
                if not len(native):
                    if isinstance(problem, Problem):
                        raise explain(problem, native)
                    raise _nothing_feasible(native)
                return self._result(native, set_up)
        except BaseException as error:
            build = partial(self._interrupted_result, native, set_up, time.perf_counter())
            vars(error)["result"] = _ResultOnDemand(build) if len(native) else None
            raise

    def _options(self, set_up: float) -> dict[str, Any]:
        """Limits that no run can reach are lowered to ones that the core's types hold."""

        def capped(count: int | None) -> int | None:
            return None if count is None else min(count, 2**62)

        seconds, start = self.budget.get("seconds"), self.start
        if start is not None and isinstance(self.problem, Problem):
            start = self.problem._places.of_rooms(start)
        return {
            "evaluations": capped(self.budget.get("evaluations")),
            "restarts": capped(self.budget.get("restarts")),
            "seconds": None if seconds is None else min(max(seconds - set_up, 1e-9), 1e9),
            "seed": self.seed,
            "threads": self.threads,
            "max_points": self.parameters.get("max_points"),
            "start": start,
        }

    def _interrupted_result(self, native: _core.Search, set_up: float, ended: float) -> Result:
        while True:
            try:
                return self._result(native, set_up, ended)
            except KeyboardInterrupt:
                continue  # A second Ctrl-C must not lose the front either.

    def _result(
        self, native: _core.Search, set_up: float, interrupted_at: float | None = None
    ) -> Result:
        problem = self.problem
        objectives, permutations = native.front()
        evaluations, restarts, own_reason, thinned = native.summary()
        trace = native.trace()
        about: dict[str, Any]
        if isinstance(problem, CustomProblem):
            about = {"space": problem._space_name}
        else:
            about = {key: getattr(problem, key) for key in ("facility_names", "location_names")}
            about |= {"maximize": problem.maximize, "shared": problem.holds is not None}
            permutations = problem._places.to_rooms(permutations)
            if self.start is not None and not problem.is_integer and self.kind != "Once":
                given = negated(problem.evaluate(self.start), problem.maximize), self.start
                objectives, permutations = self._with_start(given, objectives, permutations)
            objectives = negated(objectives, problem.maximize)
            trace["fronts"] = [negated(front, problem.maximize) for front in trace["fronts"]]
        trace["seconds"] += set_up
        result = Result(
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
            objective_names=problem.objective_names,
            seconds=(interrupted_at or time.perf_counter()) - self.began,
            **about,
        )
        return result if isinstance(problem, CustomProblem) else result._with_facts(problem._facts)

    def _with_start(
        self, start: _Front, objectives: NDArray[Any], permutations: NDArray[np.int64]
    ) -> _Front:
        """The search compares rounded costs, so it may have dropped a given point wrongly."""
        costs = np.concatenate([start[0], objectives])
        kept = dominance.non_dominated(costs)
        if len(kept) > (self.parameters["max_points"] or len(kept)):
            return objectives, permutations
        return costs[kept], np.concatenate([start[1], permutations])[kept]


def _nothing_feasible(native: _core.Search) -> InfeasibleError:
    evaluations, restarts, reason, _ = native.summary()
    if reason == "complete" and not restarts:
        return InfeasibleError(
            f"there is no feasible solution: all {evaluations:,} have a cost of inf"
        )
    return InfeasibleError(
        f"no feasible solution was found in {evaluations:,} evaluations. A cost of inf does not "
        "show the way: give a feasible start=, or a finite penalty that grows with the violation"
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


def _report_progress(report: Observer, set_up: float, *figures: Any) -> None:
    progress = Progress(*figures)
    report(progress._replace(seconds=progress.seconds + set_up))


class _ResultOnDemand(Result):
    """Turns into the plain `Result` when it is first used.

    Building one takes time in proportion to the front, which Ctrl-C must not wait for.
    """

    def __init__(self, build: Callable[[], Result]) -> None:
        object.__setattr__(self, "_build", build)

    def __getattribute__(self, name: str) -> Any:
        state = object.__getattribute__(self, "__dict__")
        if build := state.get("_build"):  # Another thread may have been first.
            state.update(vars(build()))
            object.__setattr__(self, "__class__", Result)
            state.pop("_build", None)
        return getattr(self, name)
