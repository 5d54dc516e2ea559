import csv
import hashlib
import math
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

from mqap import instances

CATALOGUE = Path(instances.__file__).with_name("catalogue.csv")


class Plain:
    """The generators, a draw at a time."""

    def __init__(self, seed):
        self.x = seed ^ 123459876

    def draw(self):
        self.x = 16807 * self.x % (2**31 - 1)
        return self.x / (2**31 - 1)

    def near(self, v, c):
        if c < 0:
            return 1 - self.near(v, -c)
        if c in (0, 1):
            return v if c else self.draw()
        while True:
            q, u = self.draw(), self.draw()
            if u <= math.exp(-((q - v) ** 2) / (2 * (1 - math.sqrt(c)) ** 2)):
                return q

    def uniform(self, n, m, c):
        matrices = np.zeros((m + 1, n, n), dtype=int)
        for i, j in permutations(range(n), 2):
            matrices[0, i, j] = matrices[0, j, i] = 1 + int(100 * self.draw())
        for i, j in permutations(range(n), 2):
            values = [self.draw()]
            for _ in range(m - 1):
                self.draw()
                values.append(self.near(values[0], c))
            matrices[1:, i, j] = matrices[1:, j, i] = [1 + int(100 * v) for v in values]
        return matrices.tolist()

    def real_like(self, n, cs, overlap, a, b, reach, size, radius):
        points = []
        while len(points) < n:
            big, far = 2 * 3.141592654 * self.draw(), int(reach * self.draw())
            for _ in range(min(int(size * self.draw()) + 1, n - len(points))):
                small, r = 2 * 3.141592654 * self.draw(), int(radius * self.draw())
                points.append([int(far * f(big) + r * f(small)) for f in (math.cos, math.sin)])
        matrices = np.zeros((len(cs) + 2, n, n), dtype=int)
        for i, j in permutations(range(n), 2):
            (x, y), (z, w), v = points[i], points[j], self.draw()
            entries = [math.isqrt((x - z) ** 2 + (y - w) ** 2), int(10 ** ((b - a) * v + a))]
            for c in cs:
                if self.draw() > overlap:
                    entries.append(0 if entries[1] else int(10 ** (b * self.draw())))
                else:
                    self.draw()
                    entries.append(int(10 ** ((b - a) * self.near(v, c) + a)))
            matrices[:, i, j] = matrices[:, j, i] = entries
        return matrices.tolist()


def matrices(problem):
    return [problem.distances.tolist(), *problem.flows.tolist()]


def test_all_44_published_instances_match_their_checksums():
    with CATALOGUE.open() as file:
        checksums = {row["name"]: row["sha256"] for row in csv.DictReader(file)}
    assert instances.names() == list(checksums)
    assert len(checksums) == 44
    for name, checksum in checksums.items():
        problem = instances.get(name)
        numbers = np.array(matrices(problem), dtype="<i8")
        assert (problem.name, hashlib.sha256(numbers).hexdigest()) == (name, checksum)


@pytest.mark.parametrize("correlation", [-1, -0.4, 0, 0.75, 1])
@pytest.mark.parametrize(("n", "m", "seed"), [(1, 1, 0), (2, 2, 7), (13, 4, 2**40)])
def test_uniform_equals_the_plain_generator(n, m, seed, correlation):
    problem = instances.uniform(n, m, correlation, seed)
    assert matrices(problem) == Plain(seed).uniform(n, m, correlation)


@pytest.mark.parametrize("overlap", [0, 0.6, 1])
@pytest.mark.parametrize(("n", "correlations"), [(1, []), (17, [0.7, -0.3, 0, 1])])
def test_real_like_equals_the_plain_generator(n, correlations, overlap):
    shape = dict(min_exponent=-3, max_exponent=5, radius=900, cluster_size=6, cluster_radius=40)
    m = len(correlations) + 1
    problem = instances.real_like(n, m, correlations, 11, overlap=overlap, **shape)
    assert matrices(problem) == Plain(11).real_like(n, correlations, overlap, *shape.values())


def test_names_ignore_case_and_a_typo_gets_a_suggestion():
    assert instances.get("kc10-2FL-1uni").name == "KC10-2fl-1uni"
    with pytest.raises(ValueError, match=r"'Gar60-2fl-1un'.*Gar60-2fl-1uni"):
        instances.get("Gar60-2fl-1un")


@pytest.mark.parametrize("generator", [instances.uniform, instances.real_like])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"n": 0}, "n must be positive"),
        ({"n": 10**9}, "at most 4096"),
        ({"objectives": 17}, "at most 16"),
        ({"correlation": 1.5}, "at most 1"),
        ({"correlation": math.nan}, "finite"),
        ({"correlation": 1 - 1e-12}, "too many draws"),
        ({"seed": 123459876}, "only zeros"),
        ({"seed": 123459876 ^ (2**31 - 1)}, "only zeros"),
    ],
)
def test_bad_parameters_are_refused(generator, arguments, message):
    with pytest.raises(ValueError, match=message):
        generator(**{"n": 5, **arguments})
