"""`quadratic_assignment`, against scipy's and against enumeration."""

import inspect
import itertools
import subprocess
import sys

import numpy as np
import pytest
from scipy import optimize, sparse

from mqap import quadratic_assignment

METHODS = ("faq", "2opt", "hybrid")
EYE = np.eye(3)


def value(a, b, p):
    return np.sum(a * b[p][:, p])


def matrices(n, seed=0):
    """Asymmetric, with diagonals. The seed says which of the two is the sparser."""
    rng = np.random.default_rng(seed)
    a, b = rng.integers(-3, 20, (2, n, n))
    return (a * (rng.random((n, n)) < 0.4), b)[:: (-1) ** seed]


def test_the_signature_is_scipys():
    ours, theirs = (
        [(each.name, each.kind, each.default) for each in inspect.signature(f).parameters.values()]
        for f in (quadratic_assignment, optimize.quadratic_assignment)
    )
    assert ours == theirs


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_small_problems_get_their_optimum(method, maximize, seed):
    (a, b), fixed = matrices(6, seed), [[4, 1], [0, 3]][: seed // 2 * 2]
    every = (list(p) for p in itertools.permutations(range(6)) if all(p[i] == j for i, j in fixed))
    options = {"maximize": maximize, "partial_match": fixed}
    found = quadratic_assignment(a.tolist(), b, method.upper(), options)
    assert type(found) is optimize.OptimizeResult and found.col_ind.flags.writeable
    assert found.fun == (max if maximize else min)(value(a, b, p) for p in every)
    assert found.fun == value(a, b, found.col_ind)
    assert all(found.col_ind[i] == j for i, j in fixed)


@pytest.mark.parametrize("dtype", [np.int64, np.float32, np.float64, bool])
@pytest.mark.parametrize("method", ["faq", "2opt"])
@pytest.mark.parametrize("seed", range(4))
def test_on_the_least_budget_it_is_no_worse_than_scipy(dtype, method, seed):
    a, b = ((each / 7 * 9).astype(dtype) for each in matrices(40, seed))
    options = {"maximize": seed > 1, "partial_match": [[9, 2], [3, 30]]}
    theirs = optimize.quadratic_assignment(
        a, b, options={**options, "rng": np.random.default_rng()}
    )
    spoilt = {"maxiter": 1} if method == "faq" else {}
    ours = quadratic_assignment(a, b, method, {**options, **spoilt, "evaluations": 1})
    assert ours.fun >= theirs.fun if seed > 1 else ours.fun <= theirs.fun
    assert ours.fun == value(a, b, ours.col_ind) and type(ours.fun) is type(theirs.fun)
    assert ours.col_ind[[9, 3]].tolist() == [2, 30] and sorted(ours.col_ind) == list(range(40))


def test_the_default_budget_beats_scipy_and_repeats():
    a, b = matrices(25)
    theirs = optimize.quadratic_assignment(a, b, options={"rng": np.random.default_rng()})
    ours, again = quadratic_assignment(a, b), quadratic_assignment(sparse.csr_array(a), b)
    assert ours.fun < theirs.fun and ours.nit == theirs.nit
    assert np.array_equal(ours.col_ind, again.col_ind)


@pytest.mark.parametrize("own", [{"P0": "randomized"}, {"shuffle_input": True}, {"tol": 0.2}])
def test_faq_gets_its_options_and_the_generator(own):
    ours, theirs = (
        function(*matrices(30), options={**own, **budget, "rng": np.random.default_rng(5)})
        for function, budget in [
            (quadratic_assignment, {"evaluations": 1}),
            (optimize.quadratic_assignment, {}),
        ]
    )
    assert ours.nit == theirs.nit and ours.fun <= theirs.fun


@pytest.mark.parametrize("source", [int, np.random.default_rng, np.random.RandomState])
def test_rng_decides_the_answer(source):
    def answer(seed):
        options = {"rng": source(seed), "evaluations": 1}
        return quadratic_assignment(*matrices(30), "hybrid", options).col_ind.tolist()

    assert answer(1) == answer(1) != answer(2)


@pytest.mark.parametrize("seed", range(2))
def test_no_exchange_improves_the_answer_of_2opt(seed):
    a, b = matrices(30, seed)
    found = quadratic_assignment(a, b, "2opt", {"evaluations": 1, "rng": seed})
    for i, j in itertools.combinations(range(30), 2):
        p = found.col_ind.copy()
        p[[i, j]] = p[[j, i]]
        assert value(a, b, p) >= found.fun


@pytest.mark.parametrize("seed", range(2))
def test_a_guess_is_a_start_and_yields_to_the_fixed_pairs(seed):
    a, b = matrices(30, seed)
    good = quadratic_assignment(a, b)
    options = {"partial_guess": list(enumerate(good.col_ind))[::-1], "evaluations": 1}
    assert quadratic_assignment(a, b, "hybrid", options).fun <= good.fun
    options["partial_match"] = [0, good.col_ind[1]]
    found = quadratic_assignment(a, b, "2opt", options).col_ind
    assert found[0] == good.col_ind[1] and sorted(found) == list(range(30))


@pytest.mark.parametrize("method", METHODS)
def test_nothing_is_left_to_choose(method):
    empty = quadratic_assignment(np.empty((0, 0)), np.empty((0, 0)), method)
    assert (empty.col_ind.tolist(), empty.fun, empty.nit) == ([], 0, 0)
    single = quadratic_assignment(3, [[4]], method)
    assert (single.col_ind.tolist(), single.fun) == ([0], 12)
    a, b = matrices(3)
    fixed = quadratic_assignment(a, b, method, {"partial_match": [[2, 0], [0, 1], [1, 2]]})
    assert (fixed.col_ind.tolist(), fixed.fun, fixed.nit) == ([1, 2, 0], value(a, b, [1, 2, 0]), 0)


@pytest.mark.parametrize(("dtype", "large"), [(np.uint8, 200), (np.int64, 2**62 + 1)])
def test_integers_do_not_wrap_round(dtype, large):
    a = np.array([[0, large], [0, 0]], dtype)
    found = quadratic_assignment(a, a.T, options={"maximize": True})
    assert (found.col_ind.tolist(), found.fun) == ([1, 0], large**2)


def test_unknown_options_get_scipys_warning():
    with pytest.warns(optimize.OptimizeWarning, match="options: colour, partial_guess") as caught:
        quadratic_assignment(EYE, EYE, options={"colour": 1, "partial_guess": None, "tol": 1})
    assert caught[0].filename == __file__


BAD_PAIRS = [[[0, 0]] * 4, [[0, 1, 2]], np.ones((3, 2, 2)) / 2, [-1, 0], [0, 3], [[0, 1], [2, 1]]]


@pytest.mark.parametrize(
    ("a", "b", "method", "options"),
    [
        (np.ones((3, 4)), EYE, "faq", {}),
        (EYE, [1, 2, 3], "2opt", {}),
        (np.ones((3, 3, 3)), EYE, "faq", {}),
        (EYE, np.eye(4), "faq", {}),
        *((EYE, EYE, "faq", {"partial_match": pairs}) for pairs in BAD_PAIRS),
        *((EYE, EYE, "2opt", {"partial_guess": pairs}) for pairs in BAD_PAIRS),
        *((EYE, EYE, "faq", {"P0": start}) for start in ("random", np.eye(2), 2 * EYE)),
        *((EYE, EYE, "faq", own) for own in ({"maxiter": 0}, {"maxiter": 1.5}, {"tol": -1})),
    ],
)
def test_the_errors_are_scipys(a, b, method, options):
    options = {**options, "rng": np.random.default_rng(0)}
    with pytest.raises((ValueError, TypeError)) as theirs:
        optimize.quadratic_assignment(a, b, method, options)
    with pytest.raises(theirs.type) as ours:
        quadratic_assignment(a, b, method, options)
    assert str(ours.value) == str(theirs.value)


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"method": "anneal"}, ValueError, "'faq' or '2opt'"),
        ({"options": "maximize"}, TypeError, "must be a mapping"),
        ({"options": {"seconds": 0}}, ValueError, "seconds must be positive"),
        ({"options": {"partial_match": [0, 1.5]}}, ValueError, "whole numbers"),
        ({"B": EYE * np.nan}, ValueError, r"B\[0, 0\] is nan"),
        ({"A": sparse.eye(10**5), "B": sparse.eye(10**5)}, ValueError, "the limit is 4096"),
    ],
)
def test_other_bad_input(changes, error, message):
    with pytest.raises(error, match=message):
        quadratic_assignment(**{"A": EYE, "B": EYE, **changes})


def test_scipy_is_not_needed():
    script = (
        "import sys; sys.modules['scipy'] = None; import mqap; a = [[0, 1], [0, 0]]; "
        "found = mqap.quadratic_assignment(a, a, options={'tol': 1}); "
        "print(found.col_ind, found['fun'], hasattr(found, 'x'))"
    )
    done = subprocess.run([sys.executable, "-c", script], text=True, capture_output=True)
    assert done.stdout.strip() == "[1 0] 0 False"
    assert "need scipy" in done.stderr
