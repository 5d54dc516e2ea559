"""Small seeded problems, and the slow, obvious versions of what the package computes."""

import numpy as np

import mqap


def random_problem(n=10, m=2, *, k=None, seed=0, real=False, **options):
    rng = np.random.default_rng(seed)
    draw = rng.random if real else lambda shape: rng.integers(0, 100, shape)
    return mqap.Problem(draw((n, n)), draw((m, k or n, k or n)), **options)


def plain_costs(problem, p):
    """In Python's own numbers, which cannot overflow."""
    p = np.asarray(p)
    distances = problem.distances[..., p[:, None], p].astype(object)
    costs = (problem.flows.astype(object) * distances).sum(axis=(1, 2))
    if problem.linear is not None:
        costs += problem.linear[:, np.arange(len(p)), p].astype(object).sum(axis=1)
    return costs.tolist()


def exchanged(p, r, s):
    q = np.array(p)
    q[[r, s]] = q[[s, r]]
    return q


def at_most(a, b):
    return all(x <= y for x, y in zip(a, b, strict=True))


def plain_front(points):
    points = {tuple(point) for point in points}
    return sorted(p for p in points if not any(q != p and at_most(q, p) for q in points))


def rows(array):
    return [tuple(row) for row in array.tolist()]
