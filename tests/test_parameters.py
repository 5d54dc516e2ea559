"""Algorithms as values, and the way of their parameters into the search."""

import dataclasses
import json
import pickle

import pytest

import mqap
from mqap._algorithms import BY_NAME, PAPER, from_name
from samples import random_problem, rows


@pytest.mark.parametrize("name", BY_NAME)
def test_an_algorithm_is_an_immutable_value(name):
    algorithm = from_name(name.lower(), max_points=50)
    assert algorithm.name == name
    assert algorithm != getattr(mqap, name)()
    for twin in (pickle.loads(pickle.dumps(algorithm)), eval(repr(algorithm), vars(mqap))):
        assert (twin, hash(twin)) == (algorithm, hash(algorithm))
    assert json.loads(json.dumps(algorithm.parameters)) == algorithm.parameters
    with pytest.raises(dataclasses.FrozenInstanceError):
        algorithm.max_points = 3
    with pytest.raises(TypeError, match="max_pionts"):
        type(algorithm)(max_pionts=3)


def test_presets_are_their_pieces():
    pieces = mqap.Scalarized("tchebycheff"), mqap.weights.Genetic(variance=0.1)
    assembled = mqap.LocalSearch(*pieces, mqap.restarts.Stochastic(q_max=4))
    preset = mqap.SGSLS(scalarization="tchebycheff", variance=0.1, q_max=4)
    assert assembled == preset
    assert assembled.name == "SGSLS"
    assert all(issubclass(kind, mqap.LocalSearch) for kind in PAPER)
    first, second = (
        mqap.solve(random_problem(), a, restarts=30, seed=1) for a in (assembled, preset)
    )
    assert first == second


@pytest.mark.parametrize(
    ("base", "change"),
    [
        (mqap.SSLS(), {"scalarization": "tchebycheff"}),
        (mqap.SSLS(), {"explore": "best"}),
        (mqap.SSLS(scalarization="tchebycheff"), {"epsilon": 1e6}),
        (mqap.SSLS(), {"n_weights": 5}),
        (mqap.SSLS(), {"initial_weights": [[1, 1], [1, 3]]}),
        (mqap.MASLS(), {"beta": 0.9}),
        (mqap.MASLS(), {"p_min": 0.01}),
        (mqap.MASLS(), {"window": 2}),
        (mqap.MGSLS(), {"initial_plays": 3}),
        (mqap.MGSLS(), {"p_rotation": 0}),
        (mqap.MGSLS(), {"p_translation": 0}),
        (mqap.MGSLS(), {"variance": 0.5}),
        (mqap.SPLS(), {"random_restarts": 2}),
        (mqap.SPLS(), {"p_mutation": 1}),
        (mqap.SPLS(), {"q_min": 5}),
        (mqap.SPLS(), {"q_max": 12}),
        (mqap.TabuSearch(), {"tenure": (2, 3)}),
        (mqap.TabuSearch(), {"horizon": 0.01}),
    ],
    ids=str,
)
def test_every_parameter_changes_the_search(base, change):
    def course(algorithm):
        result = mqap.solve(random_problem(20), algorithm, evaluations=400_000, seed=1)
        return rows(result.objectives), result.trace.evaluations.tolist()

    assert course(dataclasses.replace(base, **change)) != course(base)


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("SGSL", {}, "unknown algorithm 'SGSL'; choose from Hybrid"),
        ("MPLS", {"beta": 0.1}, "MPLS has no parameter 'beta'"),
        ("SSLS", {"scalarization": "cubic"}, "'linear' or 'tchebycheff'"),
        ("SSLS", {"epsilon": float("nan")}, "epsilon must be finite"),
        ("SSLS", {"n_weights": 10**9}, "n_weights must be at most"),
        ("SSLS", {"initial_weights": [[1, -1]]}, "negative"),
        ("SASLS", {"beta": 2}, "beta must be at most 1"),
        ("SASLS", {"p_min": 0.1}, "p_min must be at most"),
        ("SGSLS", {"p_rotation": 0.7}, "p_rotation . p_translation"),
        ("SPLS", {"q_min": 5, "q_max": 4}, "q_max must be at least 5"),
        ("TabuSearch", {"tenure": (0.5, 0.1)}, "greatest tenure"),
        ("TabuSearch", {"tenure": 3}, "pair"),
        ("Hybrid", {"max_points": 0}, "max_points must be positive"),
    ],
)
def test_bad_parameters(name, parameters, message):
    with pytest.raises(ValueError, match=message):
        from_name(name, **parameters)


def test_pieces_that_do_not_fit():
    with pytest.raises(ValueError, match="takes no weights"):
        mqap.LocalSearch(mqap.Pareto(), mqap.weights.Uniform())
    with pytest.raises(TypeError, match="ask and tell"):
        mqap.LocalSearch(mqap.Scalarized(), mqap.weights.Uniform)
    with pytest.raises(ValueError, match="two objectives"):
        mqap.solve(random_problem(m=3), "SDSLS")
    with pytest.raises(ValueError, match="3 objectives"):
        mqap.solve(random_problem(m=3), mqap.SSLS(initial_weights=[[1, 0]]))
