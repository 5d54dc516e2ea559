"""Weight strategies written in Python."""

import json
import math
import pickle
import threading

import numpy as np
import pytest

import mqap
from samples import plain_front, random_problem, rows


class Dirichlet:
    def __init__(self, concentration=1.0):
        self.concentration = concentration
        self.trials = 0

    def ask(self, front, rng):
        return rng.dirichlet([self.concentration + self.trials] * front.shape[1])

    def tell(self, weights, improved):
        self.trials += 1


class Scripted:
    def __init__(self, ask, tell=lambda weights, improved: None):
        self.ask, self.tell = ask, tell


def run(strategy, problem=None, seed=1):
    algorithm = mqap.LocalSearch(mqap.Scalarized(), strategy, mqap.restarts.Random())
    return mqap.solve(problem or random_problem(), algorithm, restarts=20, seed=seed)


def test_each_run_has_its_own_copy_and_generator():
    strategy = Dirichlet()
    algorithm = mqap.LocalSearch(mqap.Scalarized(), strategy)
    first, again = (mqap.solve(random_problem(), algorithm, restarts=9, seed=1) for _ in "12")
    assert first == again
    assert strategy.trials == algorithm.weights.trials == 0
    assert rows(run(strategy).trace.weights) != rows(run(strategy, seed=2).trace.weights)


@pytest.mark.parametrize("real", [False, True])
def test_what_a_strategy_is_shown(real):
    fronts, told = [], []
    strategy = Scripted(lambda front, _: fronts.append(front) or [3, 1], lambda *a: told.append(a))
    result = run(strategy, random_problem(real=real))
    assert fronts[0].shape == (0, 2)
    assert [len(front) for front in fronts[1:]] == result.trace.points[:-1].tolist()
    assert rows(fronts[-1]) == plain_front(rows(fronts[-1]))
    assert fronts[-1].mean() == pytest.approx(result.objectives.mean(), rel=0.1)
    assert [w.tolist() for w, _ in told] == result.trace.weights.tolist() == [[0.75, 0.25]] * 20
    assert [improved for _, improved in told] == result.trace.improved.tolist()


def test_a_built_in_strategy_can_be_extended():
    class Mirrored(mqap.weights.Genetic):
        def ask(self, front, rng):
            return super().ask(front, rng)[::-1]

    assert run(Mirrored()).trace.weights[:11] == pytest.approx(mqap.weights.lattice(2)[:, ::-1])


def test_parameters_identify_the_class_and_its_state():
    def algorithm(state):
        return mqap.LocalSearch(mqap.Scalarized(), Dirichlet(state))

    assert algorithm(1) == pickle.loads(pickle.dumps(algorithm(1)))
    assert algorithm(1).parameters["weights"]["name"].endswith(".Dirichlet")
    loop = []
    loop.append(loop)
    states = [1, math.nan, np.eye(2), {(1, 2): 3}, {"a", "b"}, loop, np.sin, np.cos, range(3)]
    states += [np.random.default_rng(1), np.random.default_rng(2), lambda: 1]
    texts = [json.dumps(algorithm(state).parameters, allow_nan=False) for state in states]
    assert len(set(texts)) == len(states)
    assert not any(" at 0x" in text for text in texts)


@pytest.mark.parametrize("answer", [[1], [1, 2, 3], [-1, 2], [0, 0], [math.nan, 1], None, "ab"])
def test_bad_weights_name_the_strategy(answer):
    with pytest.raises((ValueError, TypeError), match=r"Scripted\.ask\(\)"):
        run(Scripted(lambda *_: answer))


def test_exceptions_propagate_as_they_are():
    error = LookupError("mine")

    def fail(*_):
        raise error

    for strategy in (Scripted(fail), Scripted(lambda *_: [1, 1], fail)):
        with pytest.raises(LookupError) as caught:
            run(strategy)
        assert caught.value is error


def test_a_strategy_that_cannot_be_copied_is_named():
    with pytest.raises(TypeError, match=r"Dirichlet cannot be copied: .*lock"):
        run(Dirichlet(threading.Lock()))
