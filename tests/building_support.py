"""Small generated buildings, and their fronts by plain enumeration."""

import itertools
import random
from dataclasses import dataclass

import numpy as np

import mqap


@dataclass
class Plain:
    """A building in lists, with the slow and obvious meaning of each part."""

    xy: list
    floors: list
    stairs: list
    holds: list
    rooms: list
    needs: list
    allowed: list
    rules: list
    flows: list
    maximize: list
    current: list
    moving: list

    def distance(self, a, b):
        def walk(p, q):
            return abs(p[0] - q[0]) + abs(p[1] - q[1])

        start, end, climb = self.xy[a], self.xy[b], abs(self.floors[a] - self.floors[b])
        if not climb:
            return walk(start, end)
        return min(walk(start, s) + per * climb + walk(s, end) for _, *s, per in self.stairs)

    def obeys(self, layout):
        for room, (holds, area) in enumerate(zip(self.holds, self.rooms, strict=True)):
            inside = [need for need, at in zip(self.needs, layout, strict=True) if at == room]
            if len(inside) > holds or sum(inside) > area:
                return False
        for a, b, most, least in self.rules:
            length = self.distance(layout[a], layout[b])
            if (most is not None and length > most) or (least is not None and length < least):
                return False
        return all(row[room] for row, room in zip(self.allowed, layout, strict=True))

    def costs(self, layout):
        pairs = list(itertools.product(range(len(layout)), repeat=2))
        lengths = [self.distance(layout[i], layout[j]) for i, j in pairs]
        costs = [
            sum(flow[i][j] * length for (i, j), length in zip(pairs, lengths, strict=True))
            for flow in self.flows
        ]
        moves = zip(self.moving, self.current, layout, strict=True)
        return (*costs, sum(cost for cost, old, new in moves if old not in (None, new)))

    def layouts(self):
        every = itertools.product(range(len(self.xy)), repeat=len(self.needs))
        return list(filter(self.obeys, every))

    def front(self):
        signs = np.array([-1 if at in self.maximize else 1 for at in range(len(self.flows) + 1)])
        kept = []
        for point in sorted({tuple(signs * self.costs(layout)) for layout in self.layouts()}):
            if not any(all(map(np.less_equal, other, point)) for other in kept):
                kept.append(point)
        return sorted(tuple((signs * point).tolist()) for point in kept)

    def problem(self):
        return mqap.Problem.from_coordinates(
            self.xy,
            self.flows,
            "manhattan",
            floors=self.floors,
            stairs=self.stairs,
            holds=self.holds,
            location_areas=self.rooms,
            facility_areas=self.needs,
            allowed=self.allowed,
            rules=self.rules,
            maximize=self.maximize,
            current=self.current,
        ).with_moving_costs(self.moving)


def generated(seed):
    rng = random.Random(seed)
    k, n = rng.choice([(4, 5), (5, 5), (5, 4), (6, 3), (6, 4), (7, 3)])
    holds = [rng.randint(1, 3) if k > n or seed % 2 else 1 for _ in range(n)]
    while sum(holds) < k:
        holds[rng.randrange(n)] += 1
    needs = [rng.randint(2, 9) for _ in range(k)]
    current = rng.sample([room for room in range(n) for _ in range(holds[room])], k)
    loads = [sum(a for a, at in zip(needs, current, strict=True) if at == r) for r in range(n)]
    if seed % 3 == 0:
        current[rng.randrange(k)] = None
    bounds = [(rng.randint(0, 14), None), (None, rng.randint(1, 9)), (rng.randint(9, 20), 3)]
    return Plain(
        xy=[(rng.randrange(9), rng.randrange(5)) for _ in range(n)],
        floors=[rng.randrange(3) for _ in range(n)],
        stairs=[(name, rng.randrange(9), rng.randrange(5), rng.randint(1, 4)) for name in "ab"],
        holds=holds,
        rooms=[max(load, 5) + rng.randint(0, 6) for load in loads],
        needs=needs,
        allowed=[[rng.random() < 0.9 for _ in range(n)] for _ in range(k)],
        rules=[(*rng.sample(range(k), 2), *each) for each in bounds[: rng.randint(0, 3)]],
        flows=[[[rng.randint(-2, 9) for _ in range(k)] for _ in range(k)] for _ in range(2)],
        maximize=[1] * (seed % 4 == 0),
        current=current,
        moving=[rng.randint(0, 20) for _ in range(k)],
    )
