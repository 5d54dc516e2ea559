"""What every run promises, on small problems of every degenerate kind."""

import warnings

import numpy as np
import pytest

import mqap
from mqap import _core
from mqap._algorithms import BY_NAME
from samples import rows

ENTRIES = [
    lambda rng, shape: np.full(shape, rng.integers(2)),
    lambda rng, shape: rng.integers(0, 9, shape),
    lambda rng, shape: rng.integers(-99, 99, shape),
    lambda rng, shape: rng.integers(-(2**24), 2**24, shape),
    lambda rng, shape: rng.integers(0, 9, shape) * (rng.random(shape) < 0.15),
    lambda rng, shape: rng.random(shape).round(2),
    lambda rng, shape: rng.normal(size=shape),
    lambda rng, shape: 10 ** rng.uniform(-8, 8, shape),
]


def pick(rng, *options):
    return options[rng.integers(len(options))]


def any_problem(rng, m):
    n = pick(rng, 1, 2, 3, 4, 5, 6, 7, 8, 17)
    k = pick(rng, n, n, rng.integers(1, n + 1))
    kinds = pick(rng, ENTRIES[:5], ENTRIES[:5], ENTRIES)

    def matrices(*shape):
        values = pick(rng, *kinds)(rng, shape)
        symmetric = shape[-1] == shape[-2] and rng.random() < 0.5
        return values + values.swapaxes(-1, -2) if symmetric else values

    allowed = rng.random((k, n)) < pick(rng, 0.1, 0.3, 0.8, 1, 1, 1)
    allowed[np.arange(k), rng.permutation(n)[:k]] = True
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mqap.PrecisionWarning)
        return mqap.Problem(
            pick(rng, matrices(n, n), matrices(m, n, n)),
            matrices(m, k, k),
            linear=pick(rng, None, matrices(m, k, n)),
            allowed=pick(rng, None, allowed),
        )


def any_algorithm(rng, name):
    parameters = {"max_points": pick(rng, None, None, 1, 7)}
    if name.endswith("SLS"):
        parameters["scalarization"] = pick(rng, "linear", "tchebycheff")
        parameters["explore"] = pick(rng, "random", "best")
        parameters["epsilon"] = pick(rng, 0, 1, 1e300)
    if name == "TabuSearch":
        parameters["tenure"] = pick(rng, (0.1, 0.6), (0, 0), (1000, 1000))
        parameters["horizon"] = pick(rng, 1e-9, 5, 1e9)
    return BY_NAME[name](**parameters)


@pytest.mark.parametrize("name", [name for name in BY_NAME if name != "Exhaustive"])
def test_every_run_keeps_its_promises(name, monkeypatch):
    thins = name in ("Hybrid", "TabuSearch")
    for seed in range(120 if thins else 15):
        rng = np.random.default_rng([seed, *name.encode()])
        problem = any_problem(rng, 2 if "DS" in name else pick(rng, 1, 2, 2, 3, 5, 16))
        algorithm, n = any_algorithm(rng, name), problem.n_locations
        start = [mqap.restarts.random(problem, rng) for _ in range(pick(rng, 0, 0, 1, 5))]
        budget, threads = pick(rng, 1, 50, 3000, 20_000), pick(rng, 1, 2, 5) if thins else 1
        options = {"evaluations": budget, "seed": seed, "start": start, "threads": threads}
        case = f"seed {seed}: {problem}"

        monkeypatch.delenv("MQAP_SIMD", raising=False)
        result = mqap.solve(problem, algorithm, **options)
        assert rows(problem.evaluate(result.permutations)) == rows(result.objectives), case
        assert rows(mqap.indicators.nondominated([result])) == rows(result.objectives), case
        if problem.allowed is not None:
            assert problem.allowed[np.arange(problem.n_facilities), result.permutations].all(), case
        if thins and algorithm.max_points:
            assert len(result) <= algorithm.max_points, case
        if 0 < len(start) <= (algorithm.max_points or len(start)):
            assert mqap.weakly_dominates(result, problem.evaluate(start)), case
        if result.stop_reason == "evaluations":
            assert budget <= result.evaluations < budget + n * (n - 1) // 2, case
        if result.stop_reason == "complete" and not result.thinned:
            assert mqap.weakly_dominates(result, mqap.solve(problem, "Exhaustive")), case

        monkeypatch.setenv("MQAP_SIMD", pick(rng, *_core.backends()))
        assert mqap.solve(problem, algorithm, **options) == result, case
