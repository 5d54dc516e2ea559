"""Every back end's incrementally updated deltas, against full evaluation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mqap
from mqap import _core
from samples import exchanged, plain_costs, random_problem


def evaluated_deltas(problem, p):
    n, k = problem.n_locations, problem.n_facilities
    neighbours = np.array([exchanged(p, r, s)[:k] for r in range(n) for s in range(n)])
    costs = problem.evaluate(p[:k])
    assert costs.tolist() == plain_costs(problem, p[:k])
    return (problem.evaluate(neighbours) - costs).T.reshape(-1, n, n)


def assert_deltas_hold(problem, rng, moves):
    n = problem.n_locations
    start = p = rng.permutation(n)
    exchanges = [tuple(sorted(rng.choice(n, 2, replace=False).tolist())) for _ in range(moves)]
    for r, s in exchanges:
        p = exchanged(p, r, s)
    expected = evaluated_deltas(problem, p)
    for backend in _core.backends():
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("MQAP_SIMD", backend)
            found = problem._native.deltas_after(start, exchanges)
        np.testing.assert_array_equal(found, expected, err_msg=backend)


def matrices(rng, count, size, peak, form):
    """Entries of the greatest size, whose signs drive the deltas towards their bound."""
    low = -peak if "signed" in form else 0
    values = rng.choice([low, peak, peak, low, peak - 1], (count, size, size))
    if "symmetric" in form:
        values = np.triu(values) + np.triu(values, 1).swapaxes(1, 2)
    if "diagonal" not in form:
        values *= 1 - np.eye(size, dtype=int)
    return values


FORMS = st.sets(st.sampled_from(["signed", "symmetric", "diagonal"]))
PEAKS = st.sampled_from([1, 100, 127, 128, 181, 2**14, 2**15 - 1, 2**15, 2**16, 2**24])


@pytest.mark.parametrize("n", [2, 3, 7, 8, 9, 15, 16, 17, 31, 32, 33])
@settings(max_examples=15)
@given(
    peaks=st.tuples(PEAKS, PEAKS),
    forms=st.tuples(FORMS, FORMS),
    m=st.integers(1, 3),
    extras=st.sets(st.sampled_from(["linear", "spare", "own distances"])),
    moves=st.integers(0, 60),
    seed=st.integers(0, 1000),
)
def test_deltas_after_any_moves(n, peaks, forms, m, extras, moves, seed):
    rng = np.random.default_rng(seed)
    k = max(1, n - 3) if "spare" in extras else n
    distances = matrices(rng, m, n, peaks[0], forms[0])
    problem = mqap.Problem(
        distances if "own distances" in extras else distances[0],
        matrices(rng, m, k, peaks[1], forms[1]),
        linear=rng.integers(-peaks[0], peaks[0], (m, k, n)) if "linear" in extras else None,
    )
    assert_deltas_hold(problem, rng, moves)


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("bits", [14, 15, 16, 29, 30, 31, 32, 33, 53, 59])
def test_deltas_that_reach_the_edge_of_a_lane(bits, symmetric):
    """One busy facility and one remote location make a delta as large as it can be."""
    n, rng = 17, np.random.default_rng(bits)
    star = np.zeros((n, n), dtype=int)
    star[0, 1:] = 1
    star += star.T * symmetric
    for step in (-1, 0, 1):
        flow = 2 ** (bits // 2) + step
        distance = 2**bits // (flow * star.sum()) + step
        problem = mqap.Problem(star * distance, [star * flow, -star * flow])
        assert_deltas_hold(problem, rng, 40)


def test_deltas_of_the_largest_instance_that_is_accepted():
    rng = np.random.default_rng(0)
    distances, flows = rng.integers(-9, 10, (9, 9)), rng.integers(-9, 10, (9, 9))
    accepted, refused = 1, 2**59
    while refused - accepted > 1:
        scale = (accepted + refused) // 2
        try:
            problem, accepted = mqap.Problem(distances, flows * scale), scale
        except ValueError:
            refused = scale
    assert 2**48 < accepted < 2**58
    assert_deltas_hold(problem, rng, 50)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(("n", "k"), [(1, 1), (6, 6), (7, 4)])
def test_public_deltas(n, k, real):
    rng = np.random.default_rng(1)
    problem = random_problem(n, k=k, real=real, linear=rng.integers(0, 9, (2, k, n)))
    p = rng.permutation(n)[:k]
    after = [[problem.evaluate(exchanged(p, r, s)) for s in range(k)] for r in range(k)]
    expected = (np.array(after) - problem.evaluate(p)).transpose(2, 0, 1)
    assert problem.deltas(p).dtype == expected.dtype
    np.testing.assert_allclose(problem.deltas(p), expected, rtol=0, atol=1e-12)
