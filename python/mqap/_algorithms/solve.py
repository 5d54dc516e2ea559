"""`solve`: check the arguments, and run the search in one call or in rounds."""

import os
import time
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mqap._algorithms import Exhaustive, Hybrid, TabuSearch, from_name
from mqap._algorithms.base import Algorithm, LocalSearch, Pareto, Scalarized
from mqap._algorithms.call import Call, Observer
from mqap._algorithms.start import Start, checked_start
from mqap._model import parameters
from mqap._model.custom_problem import AnyProblem, CustomProblem
from mqap._model.problem import Layout, Problem, require_problem
from mqap._model.problem_input import NOWHERE
from mqap._model.result import Result
from mqap._support import checks
from mqap._support.arrays import weight_vector
from mqap.weights import _BUILT_IN, _Plugin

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
    checkpoint: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    executor: Any = None,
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
        checkpoint: a file that keeps the search after each round. The same call resumes it, and
            the budget counts what was spent before.
        workers: searches side by side, whose fronts are merged after each round. They share the
            budget. With a counted one, their number decides the result, wherever they run.
        executor: a Dask client or a `concurrent.futures` executor, in place of the local cores.
            It and the last two are for `Hybrid` and `TabuSearch`.
    """
    began = time.perf_counter()
    if not isinstance(problem, CustomProblem):
        require_problem(problem)
    algorithm = checked_algorithm(algorithm)
    if max_points is not None:
        algorithm = replace(algorithm, max_points=max_points)
    call = Call(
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
    if checkpoint is None and workers is None and executor is None:
        return call.execute(progress)
    from mqap._algorithms.rounds.driver import solve_in_rounds  # Few runs need its imports.

    try:
        return solve_in_rounds(call, progress, checkpoint, workers, executor, seed is not None)
    except KeyboardInterrupt as interrupt:
        vars(interrupt).setdefault("result", None)
        raise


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
    return Call(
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
