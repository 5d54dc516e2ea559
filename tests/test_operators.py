import copy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mqap import restarts, weights
from samples import random_problem

SEEDS = st.integers(0, 2**64 - 1)
NO_FRONT = np.empty((0, 2))


def assert_on_simplex(w):
    assert (w >= 0).all()
    assert w.sum(axis=-1) == pytest.approx(1)


@given(st.integers(1, 6), st.sampled_from([0.01, 1, 100]), st.sampled_from([0.05, 5]), SEEDS)
def test_children_stay_on_the_simplex_and_repeat(m, concentration, variance, seed):
    w, *others = np.random.default_rng(seed).dirichlet([concentration] * m, m + 1)
    for operator, parents in [
        (weights.rotate, (w, others)),
        (weights.rotate, (w, [w])),
        (weights.translate, (w, others)),
        (weights.mutate, (w,)),
    ]:
        child = operator(*parents, seed=seed, variance=variance)
        assert_on_simplex(child)
        assert child.tolist() == operator(*parents, seed=seed, variance=variance).tolist()
        assert operator(*parents, seed=seed, variance=0) == pytest.approx(w)


def test_the_starting_sets():
    assert weights.lattice(2) == pytest.approx(np.array([[1 - i / 10, i / 10] for i in range(11)]))
    assert [len(weights.lattice(m)) for m in (1, 3, 4, 11)] == [1, 15, 20, 66]
    assert weights.lattice(2, 3).tolist() == [[1, 0], [0.5, 0.5], [0, 1]]


def test_pursuit_converges_to_its_targets():
    strategy, rng = weights.Pursuit(), np.random.default_rng(0)
    for _ in range(600):
        w = strategy.ask(NO_FRONT, rng)
        strategy.tell(w, w[0] == 1)
        assert_on_simplex(strategy.probabilities)
    assert strategy.probabilities == pytest.approx([0.25] + [0.075] * 10)
    assert strategy.qualities.argmax() == 0


def test_a_genetic_child_replaces_its_parent_only_on_improvement():
    strategy, rng = weights.Genetic(), np.random.default_rng(0)
    for trial in range(60):
        w = strategy.ask(NO_FRONT, rng)
        before = strategy.population
        assert trial >= 11 or w.tolist() == before[trial].tolist()
        strategy.tell(w, trial % 2)
        assert_on_simplex(strategy.population)
        if trial % 2:
            assert w.tolist() in strategy.population.tolist()
        else:
            assert strategy.population.tolist() == before.tolist()


@pytest.mark.parametrize("scale", [1, 0.001])
def test_dichotomic_weights_are_normal_to_the_longest_segment(scale):
    front, strategy = np.array([[0, 100], [1, 90], [31, 0]]) * scale, weights.Dichotomic()
    asked = np.array([strategy.ask(front) for _ in range(3)])
    assert asked == pytest.approx(np.array([[1, 0], [0, 1], [0.75, 0.25]]))


def test_driving_by_hand_leaves_the_parameters_alone():
    strategy = weights.Genetic()
    strategy.tell(strategy.ask(NO_FRONT), True)
    assert strategy == weights.Genetic()
    assert copy.deepcopy(strategy).ask(NO_FRONT).tolist() == [1, 0]


@given(st.integers(2, 40), SEEDS, st.data())
def test_mutation_moves_q_facilities_round_one_cycle(n, seed, data):
    p, q = np.random.default_rng(seed).permutation(n), data.draw(st.integers(2, n))
    child = restarts.mutate(p, q, seed=seed)
    assert (child != p).sum() == q
    assert restarts.distance(p, child) == q - 1


@given(st.integers(3, 40), SEEDS, st.data())
def test_path_guided_mutation_lands_on_a_shortest_path(n, seed, data):
    rng, q = np.random.default_rng(seed), data.draw(st.integers(2, n))
    p, other = rng.permutation(n), rng.permutation(n)
    child = restarts.path_guided(p, other, q, seed=seed)
    assert restarts.distance(p, child) == q - 1
    if restarts.distance(p, other) >= q + 2:
        assert restarts.distance(child, other) == restarts.distance(p, other) - (q - 1)
    else:
        assert (child != p).sum() == q


def test_random_restarts_obey_the_mask():
    problem = random_problem(4, k=2, pinned={0: 2})
    drawn = {tuple(restarts.random(problem, seed)) for seed in range(40)}
    assert drawn == {(2, 0), (2, 1), (2, 3)}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: weights.mutate([0.5, -0.5]), r"w\[1\] is -0.5"),
        (lambda: weights.mutate([0, 0]), "positive weight"),
        (lambda: weights.mutate([1, 0], variance=-1), "variance"),
        (lambda: weights.rotate([1, 0], [[1, 0, 0]]), r"others\[0\] must have shape \(2,\)"),
        (lambda: weights.translate([1, 0], []), "others must hold"),
        (lambda: weights.Uniform().tell([1, 0], True), "ask first"),
        (lambda: weights.Uniform().ask([]), r"shape \(r, m\)"),
        (lambda: weights.Dichotomic().ask(np.empty((0, 3))), "two objectives"),
        (lambda: restarts.mutate([0, 1, 2], 4), "q must be at most 3"),
        (lambda: restarts.mutate([0, 1, 2], 1), "q must be at least 2"),
        (lambda: restarts.mutate([1, 2, 3], 2), r"p\[2\] is 3"),
        (lambda: restarts.path_guided([0, 1, 2], [0, 1], 2), "length 3, but other has 2"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
