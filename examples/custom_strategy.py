"""Plug a weight strategy written in Python into the search, and compare it with a built-in one."""

import numpy as np
from numpy.typing import NDArray

import mqap


class StayWhileItPays:
    """Draw weights near the last ones that improved the front; start afresh after some misses."""

    def __init__(self, patience: int = 3, closeness: float = 50) -> None:
        self.patience, self.closeness = patience, closeness
        self.centre: NDArray[np.float64] | None = None
        self.misses = 0

    def ask(self, front: NDArray[np.int64], rng: np.random.Generator) -> NDArray[np.float64]:
        # With `rng` as the only source of randomness, a seeded run repeats.
        if self.centre is None or self.misses >= self.patience:
            return rng.dirichlet(np.ones(front.shape[1]))
        return rng.dirichlet(1 + self.closeness * self.centre)

    def tell(self, weights: NDArray[np.float64], improved: bool) -> None:
        if improved:
            self.centre, self.misses = weights, 0
        else:
            self.misses += 1


problem = mqap.instances.get("KC20-2fl-1uni")
results = {
    type(strategy).__name__: mqap.solve(
        problem,
        mqap.LocalSearch(mqap.Scalarized(), strategy, mqap.restarts.Stochastic()),
        restarts=300,
        seed=1,
    )
    for strategy in (StayWhileItPays(), mqap.weights.Uniform())
}

# Hypervolumes are comparable only under one reference point.
costs = np.concatenate([result.objectives for result in results.values()])
reference = costs.max(axis=0) + 0.1 * np.ptp(costs, axis=0)
for name, result in results.items():
    volume = mqap.hypervolume(result.objectives, reference)
    print(f"{name}: {len(result)} points, hypervolume {volume:.4g}")
