"""Items for one bag, valued in two ways. Values are maximised, so their costs are negative."""

import numpy as np

import mqap


def make_problem(items=250, seed=0, share=0.5):
    """The bag takes `share` of all the weight."""
    table = np.random.default_rng(seed).integers(10, 101, (items, 3))  # weight, value, value
    capacity = share * table[:, 0].sum()

    def evaluate(packed):
        totals = packed @ table
        return np.where(totals[:, :1] <= capacity, -totals[:, 1:], np.inf)

    return mqap.CustomProblem(mqap.spaces.Bits(items), evaluate, 2)


if __name__ == "__main__":
    problem = make_problem()
    result = mqap.solve(problem, evaluations=300_000, seed=1)
    choice = result.knee()
    print(result)
    print(f"{choice.solution.sum()} items, worth {-choice.objectives}")
