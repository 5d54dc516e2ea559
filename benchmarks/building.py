"""Measure `Hybrid` on 60 departments over three floors, with 30 rules and tight areas.

python benchmarks/building.py --jobs 2
"""

import argparse
from statistics import median
from typing import NamedTuple

import numpy as np

import mqap
from common import Table, in_processes, print_machine, verdict
from mqap.indicators import Normalisation

DEPARTMENTS, FLOORS, RULES = 60, 3, 30
FIRST_SECONDS, SHORT_SECONDS, LONG_SECONDS = 0.1, 5, 60


class Kind(NamedTuple):
    rooms: int
    holds: int
    objectives: int


KINDS = {
    "one to a room": Kind(60, 1, 2),
    "shared rooms": Kind(30, 3, 2),
    "shared rooms, three objectives": Kind(30, 3, 3),
}


def building(kind: Kind, seed: int) -> mqap.Problem:
    """The areas and the rules are cut to fit one hidden layout, with a tenth to spare at most."""
    rng = np.random.default_rng(seed)
    n, k = kind.rooms, DEPARTMENTS
    floors, along = np.divmod(np.arange(n), n // FLOORS)
    xy = np.column_stack([along // 2 * 1200 // n, along % 2 * 12]) // 2
    stairs = [mqap.Stairs("west", 0, 3, 15), mqap.Stairs("east", int(xy[:, 0].max()), 3, 20)]
    spare = rng.permutation(np.repeat(np.arange(n), kind.holds - 1))
    hidden = rng.permutation(np.concatenate([np.arange(n), spare[: k - n]]))
    needs = rng.integers(15, 90, k)
    areas = np.bincount(hidden, needs) * rng.uniform(1, 1.1, n)
    links = rng.random((kind.objectives, k, k)) < 0.08
    flows = links * np.ceil(rng.lognormal(2, 1, links.shape)) * (1 - np.eye(k))
    problem = mqap.Problem.from_coordinates(
        xy, flows, "manhattan", floors=floors, stairs=stairs, holds=kind.holds
    )
    apart = problem.distances[np.ix_(hidden, hidden)]
    near, far = np.quantile(apart, [0.15, 0.7])
    rules = []
    for is_near, count in ((True, 2 * RULES // 3), (False, RULES // 3)):
        pairs = np.argwhere(np.triu(apart <= near if is_near else apart >= far, 1))
        bounds = (near, None) if is_near else (None, far)
        rules += [mqap.Rule(*pair, *bounds) for pair in rng.permutation(pairs)[:count].tolist()]
    return problem.replace(rules=rules, facility_areas=needs, location_areas=np.ceil(areas))


def run(task: tuple[str, int, int, float]) -> mqap.Result | None:
    name, instance, seed, seconds = task
    problem = building(KINDS[name], instance)
    try:
        result = mqap.solve(problem, seconds=seconds, seed=seed)
    except mqap.InfeasibleError:
        return None
    assert not any(map(problem.violations, result.permutations[:: len(result) // 50 + 1]))
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1, help="processes")
    parser.add_argument("--instance", type=int, default=100, help="the first building's seed")
    parser.add_argument("--seeds", type=int, default=5, help="runs of 5 s on each building")
    options = parser.parse_args()
    print_machine()
    first = range(options.instance, options.instance + 20)
    tasks = [(name, options.instance, 0, LONG_SECONDS) for name in KINDS]
    for name in KINDS:
        tasks += [(name, options.instance, 1 + at, SHORT_SECONDS) for at in range(options.seeds)]
        tasks += [(name, instance, 1, FIRST_SECONDS) for instance in first]
    results = dict(zip(tasks, in_processes(run, tasks, options.jobs), strict=True))

    table = Table("building", "feasible in 0.1 s", "points at 60 s", "5 s / 60 s", "least")
    found, medians = [], []
    for name in KINDS:
        own = {task: result for task, result in results.items() if task[0] == name}
        found.append(sum(bool(r) for task, r in own.items() if task[3] == FIRST_SECONDS))
        long, *short = (r for task, r in own.items() if r and task[3] != FIRST_SECONDS)
        scale = Normalisation.of([long, *short])
        shares = [scale.hypervolume(result) / scale.hypervolume(long) for result in short]
        medians.append(median(shares))
        cells = (
            f"{found[-1]} of {len(first)}",
            len(long),
            f"{medians[-1]:.2%}",
            f"{min(shares):.2%}",
        )
        table.row(name, *cells)
    print(verdict("a feasible layout in 0.1 s", min(found) == len(first)))
    print(verdict("99% of the 60 s hypervolume in 5 s", min(medians) >= 0.99))


if __name__ == "__main__":
    main()
