"""What the extension module reads, without the Python layer's checks and copies."""

import numpy as np
import pytest

from mqap import _core

NO_NAMES = (None, None, None)


def triple(matrix):
    rows, columns = np.nonzero(matrix)
    return rows, columns, matrix[rows, columns]


def on_points(xy, flows, linear=None, pins=(), allowed=None, metric="manhattan"):
    listed = [triple(flow) for flow in flows]
    return _core.Problem.from_coordinates(
        xy, metric, len(flows[0]), listed, linear, list(pins), allowed, NO_NAMES
    )


def packed(array):
    records = np.zeros(array.shape, [("flag", "i1"), ("value", array.dtype)])
    records["value"] = array
    return records["value"]


def shifted(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


def backwards(array):
    return np.flip(np.flip(array).copy())


@pytest.mark.parametrize("dtype", [np.int64, np.float64])
@pytest.mark.parametrize("laid_out", [np.array, np.asfortranarray, packed, shifted, backwards])
def test_coordinates_and_matrices_are_read_in_any_layout(laid_out, dtype):
    rng = np.random.default_rng(1)
    xy, linear = rng.integers(-9, 9, (7, 2)).astype(dtype), rng.integers(9, size=(2, 5, 7))
    flows = (rng.integers(9, size=(2, 5, 5)) * (rng.random((2, 5, 5)) < 0.5)).astype(dtype)
    linear, distances = linear.astype(dtype), abs(xy[:, None] - xy).sum(axis=2)
    allowed = np.ones((5, 7), bool)
    allowed[1, :6] = False
    layouts = np.array([rng.permutation(7)[:5] for _ in range(4)])
    costs = [
        (flows * distances[p][:, p]).sum(axis=(1, 2)) + linear[:, range(5), p].sum(axis=1)
        for p in layouts
    ]
    listed = [tuple(map(laid_out, triple(flow))) for flow in flows]
    extras = [laid_out(linear[0]), tuple(map(laid_out, triple(linear[1])))]
    for problem in (
        _core.Problem(*map(laid_out, (distances[None], flows, linear, allowed)), NO_NAMES),
        _core.Problem.from_coordinates(
            laid_out(xy), "manhattan", 5, listed, extras, [], laid_out(allowed), NO_NAMES
        ),
    ):
        assert np.array_equal(problem.evaluate(laid_out(layouts)), costs)
        assert problem.random(1)[1] == 6


def test_a_large_problem_takes_pins_and_refuses_what_needs_full_matrices():
    xy, flows = np.arange(_core.Problem.MAX_LOCATIONS)[:, None], [np.eye(3, k=1, dtype=np.int64)]
    problem = on_points(xy, flows, pins=[(1, 65_534)])
    layout = problem.random(1)
    assert layout[1] == 65_534
    assert problem.evaluate(layout[None]).item() == abs(np.diff(layout)).sum()
    for refused in (
        lambda: problem.deltas_after(layout, []),
        lambda: on_points(xy / 3, [flows[0] / 3]).real_deltas(layout),
        lambda: on_points(xy, flows, allowed=np.ones((3, len(xy)), bool)),
    ):
        with pytest.raises(ValueError, match="at most 4096 locations"):
            refused()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"xy": np.zeros((65_536, 1), np.int64)}, "1 to 65535 locations"),
        ({"xy": np.zeros((3, 4), np.int64)}, "1 to 3 dimensions"),
        ({"xy": np.zeros((3, 0), np.int64)}, "1 to 3 dimensions"),
        ({"xy": np.array([[0], [1], [2**62]])}, "could overflow"),
        ({"flows": [np.full((3, 3), 2**62)]}, "could overflow"),
        ({"metric": "taxi"}, "not 'taxi'"),
        ({"metric": "euclidean"}, "not integers"),
        ({"pins": [(0, 3)]}, "3 locations"),
        ({"pins": [(0, 1)], "allowed": np.eye(3, dtype=bool)}, "where it is not allowed"),
        ({"linear": [(np.array([1, 0]), np.array([0, 0]), np.array([1, 1]))]}, "row-major"),
        ({"linear": [(np.array([0]), np.array([-1]), np.array([1]))]}, "3 × 3 matrix"),
        ({"linear": [(np.broadcast_to(0, _core.Problem.MAX_FLOWS + 1),) * 3]}, "limit is 20000000"),
    ],
)
def test_bad_input_is_refused(change, message):
    given = {"xy": np.array([[0, 0], [1, 0], [2, 5]]), "flows": [np.ones((3, 3), np.int64)]}
    with pytest.raises(ValueError, match=message):
        on_points(**given | change)
