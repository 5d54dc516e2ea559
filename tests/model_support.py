"""A small problem for each feature of the model, and its front by plain enumeration.

Entries are fractions, so the enumeration is exact. The package is given the nearest floats.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import permutations

import numpy as np

import mqap
from samples import at_most


@dataclass
class Case:
    distances: np.ndarray
    flows: np.ndarray
    linear: np.ndarray | None = None
    allowed: np.ndarray | None = None
    pinned: dict | None = None

    @cached_property
    def problem(self):
        def given(values):
            return values.astype(float) if values is not None and values.dtype == object else values

        return mqap.Problem(
            given(self.distances),
            given(self.flows),
            linear=given(self.linear),
            allowed=self.allowed,
            pinned=self.pinned,
        )

    def obeys(self, p):
        return all(p[i] == place for i, place in (self.pinned or {}).items()) and (
            self.allowed is None or all(self.allowed[i, place] for i, place in enumerate(p))
        )

    def terms(self, p):
        """A list of terms for each objective."""
        p = np.array(p)
        terms = (self.flows * self.distances[..., p[:, None], p]).reshape(len(self.flows), -1)
        if self.linear is not None:
            terms = np.hstack([terms, self.linear[:, np.arange(len(p)), p]])
        return terms.tolist()

    @cached_property
    def costs(self):
        """Each feasible assignment's exact costs."""
        every = permutations(range(self.distances.shape[-1]), self.flows.shape[-1])
        return {p: tuple(map(sum, self.terms(p))) for p in every if self.obeys(p)}

    @cached_property
    def front(self):
        front = []
        for point in sorted(self.costs.values()):
            if not any(at_most(earlier, point) for earlier in front):
                front.append(point)
        return front


def whole(rng, *shape):
    return rng.integers(0, 100, shape)


def real(rng, *shape):
    """No power of ten makes these whole."""
    return rng.integers(1, 10**9, shape).astype(object) * Fraction(1, 7654321)


def grid(rows, columns):
    cells = np.indices((rows, columns)).reshape(2, -1).T
    return np.abs(cells[:, None] - cells).sum(axis=2)


def ring(size):
    """Each facility may stay or move one place on: two assignments, and no feasible exchange."""
    stay = np.eye(size, dtype=bool)
    return stay | np.roll(stay, 1, axis=1)


def rings(*sizes):
    allowed, first = np.zeros((sum(sizes), sum(sizes)), dtype=bool), 0
    for size in sizes:
        allowed[first : first + size, first : first + size] = ring(size)
        first += size
    return allowed


def _wide(rng):
    """The small flows alone decide where the last three facilities go."""
    flows = real(rng, 2, 5, 5) * Fraction(1, 10**5)
    flows[:, 0, 1] *= 10**9
    return Case(whole(rng, 5, 5), flows)


def _mirrors(rng):
    flows = real(rng, 2, 6, 6)
    return Case(grid(2, 3).astype(object) * Fraction(10, 3), flows)


def _ties(rng):
    """Thirds and sevenths give equal sums from different terms, which floats round apart."""
    flows = rng.integers(0, 3, (2, 5, 5)).astype(object) * Fraction(1, 3)
    return Case(grid(1, 5).astype(object) * Fraction(1, 7), flows)


def _cancelling(rng):
    return Case(real(rng, 5, 5) - 60, real(rng, 2, 5, 5) - 60, real(rng, 2, 5, 5) - 60)


def _mask(rng):
    allowed = (rng.random((7, 7)) < 0.45) | np.eye(7, dtype=bool)
    return Case(whole(rng, 7, 7), whole(rng, 2, 7, 7), allowed=allowed)


def _everything(rng, m):
    allowed = (rng.random((5, 7)) < 0.7) | np.eye(5, 7, dtype=bool)
    matrices = real(rng, m, 7, 7), real(rng, m, 5, 5), real(rng, m, 5, 7) * 100
    return Case(*matrices, allowed, pinned={2: 2})


def _cents(rng):
    return Case(whole(rng, 5, 5) * Fraction(1, 10), whole(rng, 2, 5, 5) * Fraction(1, 100))


def _scales(rng):
    scales = np.array([Fraction(1, 10**30), Fraction(10**30)])[:, None, None]
    return Case(real(rng, 5, 5), real(rng, 2, 5, 5) * scales)


_BUILDERS = {
    "negative entries": lambda rng: Case(whole(rng, 5, 5) - 50, whole(rng, 2, 5, 5) - 50),
    "decimals": _cents,
    "reals": lambda rng: Case(real(rng, 5, 5), real(rng, 2, 5, 5)),
    "cancelling reals": _cancelling,
    "wide magnitudes": _wide,
    "objectives of unlike scale": _scales,
    "mirror images": _mirrors,
    "ties that floats break": _ties,
    "spare locations": lambda rng: Case(whole(rng, 7, 7), whole(rng, 2, 3, 3)),
    "one facility": lambda rng: Case(whole(rng, 19, 19), np.array([[[3]], [[-2]]])),
    "mask": _mask,
    "no feasible exchange": lambda rng: Case(
        whole(rng, 8, 8), whole(rng, 2, 8, 8), allowed=rings(3, 5)
    ),
    "pins": lambda rng: Case(whole(rng, 7, 7), whole(rng, 2, 7, 7), pinned={0: 4, 5: 0}),
    "linear": lambda rng: Case(whole(rng, 5, 5), whole(rng, 2, 5, 5), 100 * whole(rng, 2, 5, 5)),
    "linear alone": lambda rng: Case(whole(rng, 5, 5), 0 * whole(rng, 2, 5, 5), real(rng, 2, 5, 5)),
    "own distances": lambda rng: Case(whole(rng, 2, 5, 5), whole(rng, 2, 5, 5)),
    "everything, one objective": lambda rng: _everything(rng, 1),
    "everything, two objectives": lambda rng: _everything(rng, 2),
    "everything, three objectives": lambda rng: _everything(rng, 3),
}
CASES = {name: build(np.random.default_rng(1)) for name, build in _BUILDERS.items()}
