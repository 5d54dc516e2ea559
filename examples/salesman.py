"""A round trip that is both short and cheap: the travelling salesman with two objectives."""

import numpy as np

import mqap


def make_problem(cities=60, seed=0, with_deltas=True):
    """Each objective has its own random map, as in the field's Euclidean instances."""
    maps = np.random.default_rng(seed).integers(0, 1000, (cities, 2, 2))
    legs = np.rint(np.linalg.norm(maps[:, None] - maps, axis=3)).astype(int)  # from, to, objective
    tables = [legs[..., objective].ravel() for objective in range(2)]

    def evaluate(tours):
        steps = tours * cities + np.roll(tours, -1, axis=1)
        return np.column_stack([table[steps].sum(axis=1) for table in tables])

    def deltas(tour, i, j):
        """Reversing the stretch from i to j replaces two legs, unless it is the whole tour."""
        before, first, last, after = tour[i - 1], tour[i], tour[j], tour[(j + 1) % cities]
        new = [before * cities + last, first * cities + after]
        old = [before * cities + first, last * cities + after]
        change = [t[new[0]] + t[new[1]] - t[old[0]] - t[old[1]] for t in tables]
        return np.column_stack(change) * (j - i < cities - 1)[:, None]

    return mqap.CustomProblem(
        mqap.spaces.Permutations(cities, move="reverse"),
        evaluate,
        2,
        deltas=deltas if with_deltas else None,
        objective_names=["length", "tolls"],
    )


if __name__ == "__main__":
    problem = make_problem()
    result = mqap.solve(problem, seed=1)
    print(result, result.knee(), sep="\n")
