"""Jobs pass a row of machines in one order. Which order ends soonest, and which is least late?"""

import numpy as np

import mqap


def make_problem(jobs=20, machines=10, seed=0):
    rng = np.random.default_rng(seed)
    times = rng.integers(1, 100, (machines, jobs))
    due = times.sum(axis=0) + rng.integers(0, 50 * jobs, jobs)

    def evaluate(orders):
        # A machine finishes a job after all its own work up to it, and its longest wait so far.
        finish = np.zeros(orders.shape, int)
        for machine in times:
            own = machine[orders]
            work = own.cumsum(axis=1)
            finish = work + np.maximum.accumulate(finish - work + own, axis=1)
        return np.column_stack([finish[:, -1], np.maximum(finish - due[orders], 0).sum(axis=1)])

    space = mqap.spaces.Permutations(jobs, move="insert")
    return mqap.CustomProblem(space, evaluate, 2, objective_names=["makespan", "tardiness"])


if __name__ == "__main__":
    problem = make_problem()
    result = mqap.solve(problem, evaluations=200_000, seed=1)
    print(result, result.best("makespan"), result.best("tardiness"), sep="\n")
