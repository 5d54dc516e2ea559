"""Problems from coordinates, against the equal problems of matrices."""

import copy
import dataclasses
import json
import pickle
import pickletools
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import sparse
from scipy.spatial.distance import cdist

import mqap
from mqap._support.sparse import Triples
from samples import plain_costs

from_coordinates = mqap.Problem.from_coordinates
XY = np.array([[0, 0], [3, 1], [1, 5], [4, 4]])
F = np.array([[0, 6, 1], [3, 2, 0], [0, 9, 0]])
N = 20_000


def twins(problem):
    stored = mqap.Problem._from_dict(json.loads(json.dumps(problem._to_dict())))
    return stored, pickle.loads(pickle.dumps(problem)), copy.deepcopy(problem), problem.replace()


@pytest.mark.parametrize("metric", ["manhattan", "euclidean", "chebyshev"])
@pytest.mark.parametrize("seed", range(12))
def test_it_is_the_equal_problem_of_matrices(metric, seed):
    rng = np.random.default_rng(seed)
    n, k, m = 7, 7 - seed % 3, 1 + seed % 2
    xy = rng.integers(-20, 20, (n, 1 + seed % 3)) * (0.25 if seed % 4 == 3 else 1)
    flows = rng.integers(-2, 9, (m, k, k)) * (rng.random((m, k, k)) < 0.4)
    linear = rng.integers(0, 3, (m, k, n)) if seed >= 6 else None
    options = {
        "pinned": {1: 2} if seed % 5 < 2 else None,
        "allowed": ~np.eye(k, n, dtype=bool) if seed % 4 == 1 else None,
        "current": rng.permutation(n)[:k],
    }
    distances = cdist(xy, xy, metric.replace("manhattan", "cityblock"))
    matrices = mqap.Problem(distances, flows, linear=linear, coordinates=xy, **options)
    mixed = None if linear is None else [sparse.csc_array(linear[0]), *linear[1:]]
    listed = list(map(sparse.coo_array, flows))
    problem = from_coordinates(xy, listed, metric, linear=mixed, **options)

    for twin in (problem, *twins(problem)):
        assert (twin, twin.metric, twin.is_integer) == (matrices, metric, matrices.is_integer)
        for field in dataclasses.fields(mqap.Problem):
            np.testing.assert_equal(getattr(twin, field.name), getattr(matrices, field.name))
    assert not problem.distances.flags.writeable and not problem.flows.flags.writeable
    assert np.array_equal([each.toarray() for each in problem.sparse_flows()], flows)
    p = options["current"]
    assert problem.evaluate(p) == pytest.approx(plain_costs(matrices, p), rel=1e-12)
    assert problem.deltas(p) == pytest.approx(matrices.deltas(p), abs=1e-9)
    assert problem._terms.magnitude(0, p) == pytest.approx(matrices._terms.magnitude(0, p))
    found, expected = (mqap.solve(each, "Exhaustive") for each in (problem, matrices))
    assert found.objectives == pytest.approx(expected.objectives, rel=1e-12)


def test_matrices_of_many_blocks():
    rng = np.random.default_rng(0)
    xy, flows = rng.random((400, 2)), sparse.random(390, 390, 0.01, random_state=0)
    problem, matrices = from_coordinates(xy, flows), mqap.Problem(cdist(xy, xy), flows)
    assert problem.checksum == matrices.checksum
    assert np.array_equal(problem.flows[0], flows.toarray())


@pytest.mark.parametrize("form", ["bsr", "coo", "csc", "csr", "dia", "dok", "lil"])
@pytest.mark.parametrize("kind", ["array", "matrix"])
def test_every_sparse_format(form, kind):
    flows = getattr(sparse, f"{form}_{kind}")(F)
    assert from_coordinates(XY, flows) == from_coordinates(XY.tolist(), F.tolist())


def test_duplicates_add_up_without_wrapping_and_the_input_is_left_alone():
    values = np.array([100, 5, 100, -5, 0], np.int8)
    flows = sparse.coo_array((values, ([2, 0, 2, 0, 1], [1, 1, 1, 1, 1])), shape=(3, 3))
    for problem in (from_coordinates(XY, flows, "manhattan"), mqap.Problem(np.eye(4), flows)):
        assert problem.flows.tolist() == [[[0, 0, 0], [0, 0, 0], [0, 200, 0]]]
    assert flows.data.tolist() == [100, 5, 100, -5, 0] and flows.data.flags.writeable


def test_whole_distances_give_exact_costs():
    problem = from_coordinates(XY + 2**60 + 1, F * (2**50 + 1), "manhattan")
    assert problem.evaluate([0, 1, 2]).tolist() == [(9 * 4 + 6 + 9 * 6) * (2**50 + 1)]
    assert all(twin == problem for twin in twins(problem))
    assert from_coordinates(XY + 0.5, F * 1.0, "manhattan").is_integer
    assert from_coordinates([0, 1, 5], F).is_integer
    assert not from_coordinates(XY, F).is_integer
    with pytest.raises(ValueError, match="overflow"):
        from_coordinates(XY * 10**10, F * 10**10, "manhattan")
    assert not from_coordinates(XY * 1e10, F * 1e10, "manhattan").is_integer


def test_replace():
    problem = from_coordinates(XY, F, "manhattan", name="shop")
    assert problem.replace(metric="euclidean") == from_coordinates(XY, F, name="shop")
    assert problem.replace(coordinates=2 * XY).distances[0, 1] == 8
    squared = problem.replace(distances=problem.distances**2)
    assert (squared.metric, squared.distances[0, 1], squared.name) == (None, 16, "shop")


def huge(*shape):
    return np.broadcast_to(np.int8(1), shape)


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"xy": huge(65_536, 2)}, ValueError, "65536 locations; the limit is 65535"),
        ({"xy": huge(60_000), "flows": huge(60_000, 60_000)}, ValueError, "limit is 20,000,000"),
        ({"xy": huge(5000), "allowed": huge(3, 5000)}, ValueError, "at most 4096 locations"),
        ({"flows": huge(10**12, 3, 3)}, ValueError, "limit is 16"),
        ({"xy": XY.T}, ValueError, r"a row for each location, but has \(2, 4\)"),
        ({"xy": XY[:2]}, ValueError, "xy has only 2 locations"),
        ({"xy": "rooms.csv"}, TypeError, "not str"),
        ({"xy": [0, 1, np.nan]}, ValueError, r"xy\[2\] is nan"),
        ({"metric": "taxi"}, ValueError, "'euclidean' or 'manhattan' or 'chebyshev'"),
        ({"flows": [F, sparse.eye(4)]}, ValueError, r"flows\[1\] has shape \(4, 4\)"),
        ({"flows": [F, None]}, ValueError, r"flows\[1\] has shape"),
        ({"flows": sparse.eye(3, 4)}, ValueError, "flows must have shape"),
        (
            {"flows": [F, sparse.diags([[np.inf, 1]], [1], (3, 3))]},
            ValueError,
            r"flows\[1\]\[0, 1\] is inf",
        ),
        ({"flows": sparse.eye(3) * 1j}, TypeError, "real numbers"),
        ({"flows": Triples((3, 3), [0, 0], [1, 1], [2**62] * 2)}, ValueError, "64 signed bits"),
        ({"flows": Triples((3, 3), [0], [3], [1])}, ValueError, "columns of flows"),
        ({"linear": sparse.eye(3)}, ValueError, r"linear must have shape \(3, 4\)"),
        ({"linear": [None, None]}, ValueError, "one for each flow"),
        ({"pinned": {0: 1, 1: 1}}, ValueError, "puts both"),
    ],
)
def test_bad_input(changes, error, message):
    with pytest.raises(error, match=message):
        from_coordinates(**{"xy": XY, "flows": F, **changes})


def chain(**changes):
    """A path of facilities on a long strip, with a spare location."""
    k = N - 1
    arguments = {
        "xy": np.indices((N // 4, 4)).reshape(2, -1).T,
        "flows": [sparse.eye(k, k=1), sparse.eye(k, k=2)],
        "metric": "manhattan",
        "linear": [None, 3 * sparse.eye(k, N)],
        "pinned": {0: 0},
        "current": np.arange(k),
    }
    return from_coordinates(**{**arguments, **changes})


def test_a_large_problem_makes_no_full_matrix():
    tracemalloc.start()
    try:
        problem = chain()
        assert problem.replace(name="x").checksum == problem.checksum
        assert pickle.loads(pickle.dumps(problem)) == problem
        assert repr(problem).endswith("costs=int64, metric='manhattan', allowed, linear)")
        costs = problem.evaluate(problem.current)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < N * N / 10
    at = problem.coordinates[:-1]
    assert costs.tolist() == [abs(at[s:] - at[:-s]).sum() + 3 * (s - 1) * len(at) for s in (1, 2)]
    for attribute in ("distances", "flows", "linear", "allowed"):
        with pytest.raises(ValueError, match=f"{attribute} would be a full.*4096"):
            getattr(problem, attribute)
    with pytest.raises(ValueError, match="deltas would be a full"):
        problem.deltas(problem.current)
    with pytest.raises(ValueError, match="facility 0 at location 1, where it is not allowed"):
        mqap.solve(problem, start=np.arange(1, N))


@pytest.mark.parametrize("metric", ["manhattan", "euclidean"])
def test_deltas_need_only_the_occupied_locations(metric):
    problem = chain(flows=F, linear=sparse.eye(3, N, 7), metric=metric, current=None)
    p = np.array([N - 1, 7, 9])
    changed = problem.evaluate([p[[1, 0, 2]], p[[2, 1, 0]], p[[0, 2, 1]]]) - problem.evaluate(p)
    assert problem.deltas(p)[0][np.triu_indices(3, 1)] == pytest.approx(changed[:, 0])


def test_a_large_checksum_covers_the_numbers_but_not_their_form():
    xy = np.indices((2500, 2)).reshape(2, -1).T
    linear = sparse.eye(3, 5000)
    problem = from_coordinates(xy, [F, F], "manhattan", linear=[None, linear])
    same = problem.replace(flows=[sparse.csr_array(F * 1.0), F], linear=[None, linear.toarray()])
    assert same.checksum == problem.checksum
    changes = [{}, {"xy": xy[::-1]}, {"metric": "chebyshev"}, {"flows": [F, F.T]}]
    changes += [{"linear": None}, {"linear": [linear, None]}, {"pinned": {0: 1}}]
    assert len({problem.replace(**change).checksum for change in changes}) == len(changes)
    assert all(twin == problem for twin in twins(problem))


def test_a_pickle_names_no_private_module():
    pickled = pickle.dumps(from_coordinates(XY, F))
    texts = [text for _, text, _ in pickletools.genops(pickled) if isinstance(text, str)]
    assert [text for text in texts if text.startswith("mqap")] == ["mqap"]


def test_scipy_is_not_needed():
    script = (
        "import sys; sys.modules['scipy'] = None; import mqap; "
        "print(mqap.Problem.from_coordinates([0, 5], [[0, 2], [0, 0]]).evaluate([1, 0]))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[10]"


def test_a_large_problem_is_solved_stored_and_drawn_without_a_full_matrix(tmp_path):
    problem = chain(name="chain")
    tracemalloc.start()
    try:
        result = mqap.solve(problem, evaluations=10**5, seed=1, start=problem.current)
        result.save(tmp_path / "result.json")
        assert mqap.Result.load(tmp_path / "result.json") == result
        ax = mqap.plot.layout(problem, result.knee(), Figure().subplots())
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < N * N / 10
    assert len(ax.collections[1].get_offsets()) == N - 1
    assert np.array_equal(problem.evaluate(result.permutations), result.objectives)
    assert mqap.weakly_dominates(result, problem.evaluate(problem.current))
    assert not result.permutations[:, 0].any()

    mqap.Experiment([problem], ["Hybrid"], [1], evaluations=10**5).run(tmp_path / "study")
    study = mqap.Study.load(tmp_path / "study")
    assert len(study) == 1 and study.problems["chain"] == problem


@pytest.mark.parametrize("algorithm", ["TabuSearch", "Exhaustive"])
def test_algorithms_that_need_full_tables_say_so(algorithm):
    with pytest.raises(ValueError, match="at most 4096 locations"):
        mqap.solve(chain(), algorithm)
