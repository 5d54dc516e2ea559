"""`Hybrid` on problems with structure, which exchanges from a random start leave twisted."""

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial import KDTree

import mqap
from mqap import _core
from samples import rows


def grid(*shape):
    return np.indices(shape).reshape(len(shape), -1).T


def manhattan(places):
    return abs(places[:, None] - places).sum(axis=2)


def shuffled(n, pairs, seed):
    """Random amounts between the pairs, and the facility that each end has become."""
    rng = np.random.default_rng(seed)
    names = rng.permutation(n)
    return sparse.csr_array((rng.integers(1, 10, len(pairs)), names[pairs].T), shape=(n, n)), names


def mesh(places, seed=1):
    """Flows between neighbours. At best each goes one step, so the optimum is their sum."""
    return shuffled(len(places), KDTree(places).query_pairs(1, output_type="ndarray"), seed)


def geometric(n, seed):
    points = np.random.default_rng(seed).random((n, 2))
    nearest = KDTree(points).query(points, 5)[1][:, 1:].ravel()
    return shuffled(n, np.column_stack([np.repeat(np.arange(n), 4), nearest]), seed)[0]


def least_cost(problem, evaluations=2e6, **options):
    return mqap.solve(problem, evaluations=evaluations, seed=1, **options).objectives[0, 0]


SHAPES = {
    "oblong": grid(9, 31),
    "box": grid(5, 7, 8),
    "disc": grid(21, 21)[np.hypot(*(grid(21, 21) - 10).T) < 10.3],
    "ell": grid(20, 24)[(grid(20, 24) < (9, 11)).any(axis=1)],
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_shuffled_mesh_is_found_from_the_distances_alone(shape):
    places = np.random.default_rng(2).permutation(SHAPES[shape])
    flows, _ = mesh(places)
    assert least_cost(mqap.Problem(manhattan(places), flows)) == flows.sum()


def test_a_mesh_is_found_in_every_disguise():
    places = grid(13, 17)
    flows, distances = mesh(places)[0].toarray(), manhattan(places)
    plain, far = mqap.Problem(distances, flows), distances.copy()
    far[0, -1] = far[-1, 0] = 10**9
    for problem in (
        mqap.Problem(distances + 10**6, flows + 1000),
        mqap.Problem(-distances, -flows),
        mqap.Problem(far, flows),
        mqap.Problem(np.sqrt(distances), flows / 3),
    ):
        result = mqap.solve(problem, evaluations=2e6, seed=1)
        assert plain.evaluate(result.permutations)[0, 0] == flows.sum()
    assert least_cost(mqap.Problem(flows, distances)) == flows.sum()


def test_pins_and_linear_costs_turn_a_mesh_their_way():
    places = grid(15, 15)
    flows, names = mesh(places)
    pinned = {int(names[location]): location for location in (3, 200)}
    linear = np.zeros((225, 225), int)
    linear[names[17]] = 50 * abs(places - places[17]).sum(axis=1)
    for options in ({"pinned": pinned}, {"linear": linear}):
        problem = mqap.Problem.from_coordinates(places, flows, metric="manhattan", **options)
        result = mqap.solve(problem, evaluations=2e6, seed=1)
        assert result.permutations[0, names].tolist() == list(range(225))


def test_a_mesh_keeps_together_among_spare_locations():
    flows, _ = mesh(grid(12, 15))
    problem = mqap.Problem.from_coordinates(grid(70, 80), flows, metric="manhattan")
    assert least_cost(problem, 5e6) < 1.1 * flows.sum()


def test_the_trace_of_an_annealed_run_has_no_empty_front():
    places = grid(40, 40)
    problem = mqap.Problem.from_coordinates(places, mesh(places)[0], metric="manhattan")
    fronts = mqap.solve(problem, evaluations=1e6, seed=1).trace.fronts
    assert fronts and all(len(front) == 1 for front in fronts)


def test_a_mesh_beyond_the_limit_of_matrices_is_solved():
    places = grid(70, 90)
    flows, _ = mesh(places)
    problem = mqap.Problem.from_coordinates(places, flows, metric="manhattan")
    assert least_cost(problem, 1e5) == flows.sum()
    assert len(mqap.solve(problem, seconds=1e-6)) == 1


def test_a_weighted_graph_is_matched_to_its_shuffled_copy():
    rng = np.random.default_rng(1)
    graph = (rng.random((150, 150)) < 0.04) * rng.geometric(0.3, (150, 150))
    order = rng.permutation(150)
    problem = mqap.Problem(-graph[np.ix_(order, order)], graph)
    assert least_cost(problem) == -(graph**2).sum()


def test_communities_get_a_node_each_of_a_machine_without_geometry():
    rng, nodes = np.random.default_rng(1), np.arange(384) // 24
    distances = np.where(nodes[:, None] == nodes, 1, 20) - np.eye(384, dtype=int)
    teams = rng.permutation(nodes)
    flows = (rng.random((384, 384)) < np.where(teams[:, None] == teams, 0.3, 0.002)).astype(int)
    result = mqap.solve(mqap.Problem(distances, flows), evaluations=3e6, seed=1)
    assert len(set(zip(teams, nodes[result.permutations[0]], strict=True))) == 16


def test_a_front_of_two_meshes_has_both_optima_and_points_between():
    places = grid(16, 20)
    flows = [mesh(places, seed)[0] for seed in (1, 2)]
    result = mqap.solve(mqap.Problem(manhattan(places), flows), evaluations=1e7, seed=1)
    assert result.objectives.min(axis=0).tolist() == [flow.sum() for flow in flows]
    assert len(result) > 20


@pytest.mark.parametrize(("m", "threads"), [(1, 1), (1, 2), (2, 1), (3, 2)])
@pytest.mark.parametrize("metric", ["manhattan", "euclidean"])
def test_annealing_repeats_on_every_back_end(metric, m, threads, monkeypatch):
    flows = [geometric(250, seed) for seed in range(m)]
    problem, results = mqap.Problem.from_coordinates(grid(16, 17), flows, metric=metric), []
    for backend in _core.backends():
        monkeypatch.setenv("MQAP_SIMD", backend)
        results.append(mqap.solve(problem, evaluations=1.5e6, seed=1, threads=threads))
    assert all(result == results[0] for result in results)
    assert rows(problem.evaluate(results[0].permutations)) == rows(results[0].objectives)


def test_more_evaluations_give_better_layouts_and_a_start_is_never_lost():
    problem = mqap.Problem(manhattan(grid(20, 20)), geometric(400, 1))
    results = [mqap.solve(problem, evaluations=count, seed=1) for count in (1e4, 3e5, 1e7)]
    costs = [result.objectives[0, 0] for result in results]
    assert costs[0] > costs[1] > costs[2]
    assert costs[0] < least_cost(problem, 1e8, algorithm="TabuSearch")
    assert least_cost(problem, 1e4, start=results[2]) <= costs[2]
