"""Running an algorithm on a problem."""

import dataclasses
import time
from typing import Any

from numpy.typing import ArrayLike

from mqap import _checks, _pieces
from mqap._algorithm import Algorithm, LocalSearch, Pareto, Scalarized
from mqap._algorithms import Exhaustive, Hybrid, TabuSearch, from_name
from mqap._arrays import weight_vector
from mqap._plugin import Plugin
from mqap._problem import Layout, Problem, require_problem
from mqap._progress import Observer
from mqap._result import Result
from mqap._run import Run
from mqap._start import Start, checked_start
from mqap.weights import _BUILT_IN

_KINDS = (LocalSearch, Hybrid, TabuSearch, Exhaustive)


def solve(
    problem: Problem,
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

    Args:
        algorithm: an algorithm or its name; by default `Hybrid()`.
        evaluations: neighbours to evaluate; passed by less than one neighbourhood.
        restarts: local searches to run, the first included.
        seconds: wall time, set-up included.
        seed: drawn, and kept in the result, if not given.
        threads: for `Hybrid` and `TabuSearch`.
        start: what to improve on: a result of this problem, a layout, or several of them.
        max_points: shorthand for the algorithm's parameter of that name.
        progress: True shows a bar. A function is called with a `Progress` about 25 times a
            second, and ends the run by raising.
    """
    began = time.perf_counter()
    require_problem(problem)
    algorithm = checked_algorithm(algorithm)
    if max_points is not None:
        algorithm = dataclasses.replace(algorithm, max_points=max_points)
    run = Run(
        problem=problem,
        kind=next(kind for kind in _KINDS if isinstance(algorithm, kind)).__name__,
        name=algorithm.name,
        parameters=algorithm.parameters,
        budget=checked_budget(evaluations, restarts, seconds),
        seed=_checks.seed_of(seed),
        threads=_checks.whole(threads, "threads"),
        start=None if start is None else checked_start(problem, start),
        began=began,
    )
    strategy = algorithm.weights if isinstance(algorithm, LocalSearch) else None
    if strategy is not None and type(strategy) not in _BUILT_IN:
        run.plugin = Plugin(strategy, run.seed)
    return run.execute(progress)


def local_search(
    problem: Problem,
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
    return Run(
        problem=problem,
        kind="Once",
        name="local_search",
        parameters={"search": _pieces.settings(search), "weights": fixed},
        seed=_checks.seed_of(seed),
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
        budget["evaluations"] = _checks.whole(evaluations, "evaluations", most=None)
    if restarts is not None:
        budget["restarts"] = _checks.whole(restarts, "restarts", most=None)
    if seconds is not None:
        budget["seconds"] = _checks.real(seconds, "seconds", strict=True)
    return budget
