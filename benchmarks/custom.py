"""Custom problems: exact fronts, a race with pymoo's NSGA-II, and the time outside a function.

The problems are those of examples/, without deltas. With two jobs it takes about six minutes.
"""

import argparse
import runpy
import time
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

import mqap
from common import Table, command_line, heading, in_processes, is_chosen, print_machine, verdict

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
LARGE = {
    "salesman, 60 cities": ("salesman", {"cities": 60, "with_deltas": False}),
    "salesman, 100 cities": ("salesman", {"cities": 100, "with_deltas": False}),
    "flow shop, 20 jobs": ("flow_shop", {"jobs": 20}),
    "flow shop, 50 jobs": ("flow_shop", {"jobs": 50}),
    "knapsack, 250 items": ("knapsack", {"items": 250}),
}
SMALL = {
    "salesman, 8 cities": ("salesman", {"cities": 8, "with_deltas": False}),
    "flow shop, 8 jobs": ("flow_shop", {"jobs": 8}),
    "row of 8 machines": ("machine_row", {}),
    "knapsack, 14 items": ("knapsack", {"items": 14}),
}
SMALL_BUDGET = 300_000


def build(name: str) -> mqap.CustomProblem:
    example, arguments = (LARGE | SMALL)[name]
    return runpy.run_path(str(EXAMPLES / f"{example}.py"))["make_problem"](**arguments)


def operators(space: Any) -> dict[str, Any]:
    """pymoo's own for tours and for bits. It has no insertion, which suits a flow shop."""
    from pymoo.core.mutation import Mutation
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.crossover.pntx import TwoPointCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling, PermutationRandomSampling

    class Insertion(Mutation):
        def _do(self, problem: Any, X: Any, *_: Any, random_state: Any = None, **__: Any) -> Any:
            rng = random_state or np.random.default_rng(np.random.randint(2**31))
            orders = X.tolist()
            for order, (i, j) in zip(orders, rng.integers(space.n, size=(len(X), 2)), strict=True):
                order.insert(j, order.pop(i))
            return np.array(orders)

    if isinstance(space, mqap.spaces.Bits):
        parts = BinaryRandomSampling(), TwoPointCrossover(), BitflipMutation()
    else:
        mutation = InversionMutation() if space.move == "reverse" else Insertion()
        parts = PermutationRandomSampling(), OrderCrossover(), mutation
    return dict(zip(("sampling", "crossover", "mutation"), parts, strict=True))


def nsga2(problem: mqap.CustomProblem, seconds: float, seed: int) -> tuple[NDArray[Any], int]:
    """The front of all that it evaluated, not only of its last population, and their number."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.core.termination import NoTermination

    front, m = mqap.Archive(problem.n_objectives), problem.n_objectives
    constrained = isinstance(problem.space, mqap.spaces.Bits)

    class Adapted(Problem):
        def _evaluate(self, x: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            costs = problem._function(x.astype(np.int64))
            feasible = np.isfinite(costs).all(axis=1)
            front.add_many(costs[feasible])
            out["F"] = np.where(feasible[:, None], costs, 0.0)
            if constrained:
                out["G"] = 1.0 - feasible

    adapted = Adapted(n_var=problem.length, n_obj=m, n_ieq_constr=int(constrained))
    algorithm = NSGA2(pop_size=100, eliminate_duplicates=True, **operators(problem.space))
    algorithm.setup(adapted, termination=NoTermination(), seed=seed)
    deadline = time.perf_counter() + seconds
    while not len(front) or time.perf_counter() < deadline:
        algorithm.next()
    return front.objectives, algorithm.evaluator.n_eval


def race(task: tuple[str, float, int]) -> list[tuple[NDArray[Any], int]]:
    """NSGA-II, the default in the same time, and the default in a tenth of it."""
    name, seconds, seed = task
    problem = build(name)
    ours = (mqap.solve(problem, seconds=limit, seed=seed) for limit in (seconds, seconds / 10))
    return [nsga2(problem, seconds, seed), *((each.objectives, each.evaluations) for each in ours)]


def against_nsga2(options: argparse.Namespace) -> None:
    long, short = f"{options.seconds:g} s", f"{options.seconds / 10:g} s"
    heading(
        "Against NSGA-II",
        f"Medians of {options.seeds} seeds. Hypervolume, with each objective scaled to [0, 1] over "
        "all runs of the row, and the reference point 1.1. Covered: the share of NSGA-II's points "
        "that mqap's front of the same seed weakly dominates. Targets: a higher hypervolume, and "
        "on the salesman 99% covered.",
    )
    table = Table(
        *("problem", f"NSGA-II, {long}", f"mqap, {long}", f"mqap, {short}"),
        *(f"covered, {long}", f"covered, {short}", f"evaluations in {long}: NSGA-II", "mqap"),
    )
    names, seeds = [name for name in LARGE if is_chosen(name, options)], range(options.seeds)
    tasks = [(name, options.seconds, seed) for name in names for seed in seeds]
    races = in_processes(race, tasks, options.jobs)
    for name in names:
        runs = [next(races) for _ in seeds]
        scale = mqap.indicators.Normalisation.of([front for run in runs for front, _ in run])
        theirs, *ours = (median(scale.hypervolume(run[i][0]) for run in runs) for i in range(3))
        covered = [
            median(mqap.indicators.coverage(run[i][0], run[0][0]) for run in runs) for i in (1, 2)
        ]
        table.row(
            name,
            f"{theirs:.3f}",
            *(verdict(f"{volume:.3f}", volume > theirs) for volume in ours),
            *(verdict(f"{each:.1%}", each >= 0.99 or "salesman" not in name) for each in covered),
            *(f"{median(run[i][1] for run in runs):,.0f}" for i in (0, 1)),
        )


def exact(options: argparse.Namespace) -> None:
    heading(
        "Exact fronts",
        f"The runs, of {options.seeds}, that give the front of Exhaustive in {SMALL_BUDGET:,} "
        "evaluations. Target: most.",
    )
    algorithms = ("Hybrid", "MPLS", "SPLS")
    table = Table("problem", "points", *algorithms)
    for name in (name for name in SMALL if is_chosen(name, options)):
        problem, cells = build(name), []
        front = mqap.solve(problem, "Exhaustive").objectives
        for algorithm in algorithms:
            results = (
                mqap.solve(problem, algorithm, evaluations=SMALL_BUDGET, seed=seed)
                for seed in range(options.seeds)
            )
            hits = sum(np.array_equal(result.objectives, front) for result in results)
            cells.append(verdict(str(hits), 2 * hits > options.seeds))
        table.row(name, len(front), *cells)


def share_outside(task: tuple[str, str, int]) -> float:
    name, algorithm, seed = task
    plain, inside = build(name), [0.0]

    def timed(solutions: NDArray[np.int64]) -> Any:
        began = time.perf_counter()
        costs = plain._function(solutions)
        inside[0] += time.perf_counter() - began
        return costs

    problem = mqap.CustomProblem(plain.space, timed, plain.n_objectives, version=name)
    began = time.perf_counter()
    mqap.solve(problem, algorithm, evaluations=500_000, seed=seed)
    return 1 - inside[0] / (time.perf_counter() - began)


def overhead(options: argparse.Namespace) -> None:
    heading(
        "Time outside the function",
        f"The share of the time of `solve`, in 500,000 evaluations; medians of {options.seeds} "
        "seeds. Target: at most 20%.",
    )
    algorithms = ("Hybrid", "SPLS", "SGSLS")
    table = Table("problem", *algorithms)
    names, seeds = [name for name in LARGE if is_chosen(name, options)], range(options.seeds)
    tasks = [(name, each, seed) for name in names for each in algorithms for seed in seeds]
    shares = in_processes(share_outside, tasks, options.jobs)
    for name in names:
        medians = [median([next(shares) for _ in seeds]) for _ in algorithms]
        table.row(name, *(verdict(f"{share:.0%}", share <= 0.2) for share in medians))


SECTIONS = {"exact": exact, "overhead": overhead, "nsga2": against_nsga2}

if __name__ == "__main__":
    parser = command_line(__doc__, SECTIONS)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=10, help="for each run against NSGA-II")
    parser.add_argument("--jobs", type=int, default=2, help="runs side by side")
    arguments = parser.parse_args()
    print_machine()
    for section in arguments.sections:
        SECTIONS[section](arguments)
