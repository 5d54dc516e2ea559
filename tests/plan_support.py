"""Problems and fronts for the tests of the page and of the planner's sheets."""

import dataclasses
import json
import re
from functools import cache
from pathlib import Path

import numpy as np

import mqap

PLANT = Path(__file__).parent.parent / "examples" / "plant.xlsx"
AWKWARD = [
    "</script><b id=injected>",
    '<img src=x onerror="document.title=1">',
    "=SUM(A1:A2)",
    "<!-- $title ${head} &amp;",
    "מחסן ראשי 2",
    "Donaudampfschifffahrtsgesellschaftskapitänskajütenschlüsselausgabe " * 3 + "!",
]


@cache
def plant():
    problem = mqap.read(PLANT)
    return problem, mqap.solve(problem, start=[problem.current], evaluations=3e5, seed=1)


@cache
def clinic():
    problem = mqap.read(PLANT.with_name("clinic.xlsx"), metric="manhattan")
    return problem, mqap.solve(problem, evaluations=3e5, seed=1)


@cache
def storeys():
    """Two floors with shared rooms, rules, a maximised objective and a new department."""
    rng = np.random.default_rng(3)
    names = ["Reception", "X-ray", "Laboratory", "Pharmacy", "Waste", "Kitchen", "Records", "Ward"]
    flows = rng.integers(0, 9, (2, 8, 8)) * (rng.random((2, 8, 8)) < 0.3)
    flows[0, 4, 5], flows[0, 5, 4], flows[1] = -20, 0, 0
    flows[1, 1, 7] = 3
    problem = mqap.Problem.from_coordinates(
        [(x, y) for _ in range(2) for x, y in [(0, 0), (9, 0), (0, 10), (9, 10)]],
        list(flows),
        "manhattan",
        floors=[0] * 4 + [1] * 4,
        stairs=[("Lift", 4, 5, 12)],
        holds=[2, 1, 1, 1, 3, 1, 1, 1],
        location_areas=[60, 30, 40, 20, 80, 20, 40, 40],
        facility_areas=[20, 30, 20, 10, 10, 20, 10, 40],
        rules=[mqap.Rule("Reception", "Records", at_most=10), mqap.Rule(4, 3, at_least=15)],
        maximize=["quiet"],
        facility_names=names,
        location_names=[f"{floor}.{room}" for floor in "GF" for room in range(1, 5)],
        objective_names=["walks", "quiet"],
        current=dict(
            zip(names, ["G.1", "G.2", "G.3", "F.1", "F.1", "G.4", "F.3", None], strict=True)
        ),
    )
    return problem, mqap.solve(problem, evaluations=1e5, seed=1)


def grid(k, m, *, drawn=True, today=True, seed=0, **more):
    """`k` facilities on a grid with a few rooms to spare."""
    rng = np.random.default_rng(seed)
    n = k + k // 10
    xy = np.stack(np.divmod(np.arange(n), int(n**0.5 * 0.8) + 1), axis=1) * [12, 9]
    flows = rng.integers(1, 100, (m, k, k)) * (rng.random((m, k, k)) < 3 / k)
    arguments = {
        "coordinates": xy if drawn else None,
        "facility_names": [f"Department {at}" for at in range(k)],
        "current": rng.permutation(n)[:k] if today else None,
    }
    return mqap.Problem(np.abs(xy[:, None] - xy).sum(axis=2), flows, **arguments | more)


def random_options(problem, count):
    """A result of any size, with true costs; they need not be a front to be shown."""
    rng = np.random.default_rng(1)
    rooms = np.tile(np.arange(problem.n_locations), (count, 1))
    layouts = rng.permuted(rooms, axis=1)[:, : problem.n_facilities]
    costs = problem.evaluate(layouts)
    order = np.lexsort(costs.T[::-1])
    result = mqap.solve(problem, evaluations=1, seed=1)
    return dataclasses.replace(result, objectives=costs[order], permutations=layouts[order])


def page_data(path):
    return json.loads(re.search(r'id="data">(.*?)</script>', Path(path).read_text("utf-8"))[1])
