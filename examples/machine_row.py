"""Machines of unequal lengths in one row, for two mixes of products.

It is no QAP: the distance between two places depends on which machines lie between them.
"""

import numpy as np

import mqap

LENGTHS = {
    "saw": 6,
    "lathe": 4,
    "mill": 5,
    "drill": 2,
    "press": 7,
    "weld": 3,
    "grind": 3,
    "paint": 9,
}
# The route of each product, and its loads a day in summer and in winter.
PRODUCTS = [
    ("saw lathe mill grind", 30, 5),
    ("saw drill weld paint", 25, 10),
    ("press drill grind paint", 5, 35),
    ("press weld lathe paint", 10, 20),
    ("saw mill press", 2, 25),
]
NAMES = list(LENGTHS)


def make_problem():
    lengths = np.array(list(LENGTHS.values()))
    routes = [([NAMES.index(name) for name in route.split()], loads) for route, *loads in PRODUCTS]

    def evaluate(orders):
        centres = np.empty(orders.shape)
        along = lengths[orders].cumsum(axis=1) - lengths[orders] / 2
        np.put_along_axis(centres, orders, along, axis=1)
        metres = [np.abs(np.diff(centres[:, stops])).sum(axis=1) for stops, _ in routes]
        return np.column_stack(metres) @ [loads for _, loads in routes]

    space = mqap.spaces.Permutations(len(NAMES), move="insert")
    return mqap.CustomProblem(space, evaluate, 2, objective_names=["summer", "winter"])


if __name__ == "__main__":
    problem = make_problem()
    result = mqap.solve(problem, seed=1)
    print(result)  # A space this small is enumerated, so the front is complete.
    for solution in result:
        print(solution.costs, *(NAMES[machine] for machine in solution.solution))
