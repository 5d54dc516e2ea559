"""The solvers that mqap is compared with. Each gives the best of all that it found in its time."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import mqap
from common import PAPER

Solver = Callable[[mqap.Problem, float, int], NDArray[Any]]


def ours(algorithm: str, problem: mqap.Problem, seconds: float, seed: int) -> NDArray[Any]:
    return mqap.solve(problem, algorithm, seconds=seconds, seed=seed).objectives


def nsga2(problem: mqap.Problem, seconds: float, seed: int) -> NDArray[Any]:
    """pymoo's NSGA-II with its permutation operators, on mqap's evaluator."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.termination import NoTermination
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling

    adapted, front = problem.to_pymoo(), mqap.Archive(problem.n_objectives)
    algorithm = NSGA2(
        pop_size=100,
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=InversionMutation(),
        eliminate_duplicates=True,
    )
    deadline = time.perf_counter() + seconds
    algorithm.setup(adapted, termination=NoTermination(), seed=seed)
    while not len(front) or time.perf_counter() < deadline:
        offspring = algorithm.ask()
        algorithm.evaluator.eval(adapted, offspring)
        algorithm.tell(infills=offspring)
        front.add_many(offspring.get("F"))
    return front.objectives


def faq(problem: mqap.Problem, seconds: float, seed: int) -> NDArray[Any]:
    """scipy's `quadratic_assignment`, restarted at random on random weighted sums of the flows."""
    from scipy.optimize import quadratic_assignment

    rng, front = np.random.default_rng(seed), mqap.Archive(problem.n_objectives)
    deadline = time.perf_counter() + seconds
    flows = problem.flows / problem.flows.sum(axis=(1, 2), keepdims=True)
    distances = problem.distances.astype(np.float64)
    while not len(front) or time.perf_counter() < deadline:
        weighted = np.tensordot(rng.dirichlet(np.ones(len(flows))), flows, axes=1)
        found = quadratic_assignment(weighted, distances, options={"P0": "randomized", "rng": rng})
        front.add(problem.evaluate(found.col_ind))
    return front.objectives


def faq_in_time(problem: mqap.Problem, seconds: float, seed: int) -> int:
    """The least cost from scipy's default start, then random ones, for one objective.

    A call cannot be stopped, so its steps are cut to fit the time left. One step gauges the pace.
    """
    from scipy.optimize import quadratic_assignment

    flows, distances = problem.flows[0].astype(np.float64), problem.distances.astype(np.float64)
    rng, costs, steps = np.random.default_rng(seed), [], 1
    deadline = time.perf_counter() + seconds
    while steps > 0:
        began, start = time.perf_counter(), "randomized" if len(costs) > 1 else "barycenter"
        options = {"P0": start, "rng": rng, "maxiter": steps}
        found = quadratic_assignment(flows, distances, options=options)
        costs.append(int(problem.evaluate(found.col_ind)[0]))
        now = time.perf_counter()
        steps = min(int((deadline - now) * found.nit / (now - began)), 30)
    return min(costs)


SOLVERS: dict[str, Solver] = {
    **{name: partial(ours, name) for name in ("Hybrid", *PAPER)},
    "pymoo NSGA-II": nsga2,
    "scipy": faq,
}
