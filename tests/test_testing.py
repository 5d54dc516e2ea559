"""What `mqap.testing` generates, and what its check catches."""

import numpy as np
import pytest
from hypothesis import find, given
from hypothesis import strategies as st

import mqap
from mqap import testing
from samples import plain_costs, plain_front, rows


@given(testing.vector_sets() | testing.vector_sets(real=True))
def test_the_archive_keeps_its_invariants(vectors):
    archive = mqap.Archive(vectors.shape[1])
    archive.add_many(vectors)
    testing.check_archive(archive, vectors)


@pytest.mark.parametrize(
    ("members", "offered", "message"),
    [
        ([[1, 2], [1, 3]], None, r"\(1, 2\) weakly dominates the member \(1, 3\)"),
        ([[1, 2], [1, 2]], None, "weakly dominates"),
        ([[1, np.nan]], None, "NaN"),
        ([[1, 2]], [[1, 2, 3]], "number of objectives"),
        ([[1, 2]], [[1, 2], [0, 5]], r"\(0, 5\) was offered"),
        (np.array([[2.0**53]]), np.array([[2**53 + 1]]), "never offered"),
    ],
)
def test_the_check_names_a_broken_invariant(members, offered, message):
    with pytest.raises(AssertionError, match=message):
        testing.check_archive(members, offered)


@given(testing.problems(spare=True, masks=True) | testing.problems(real=True), st.data())
def test_problems_are_solvable_and_costed_exactly(problem, data):
    p = data.draw(testing.permutations(problem.n_locations))[: problem.n_facilities]
    assert problem.evaluate(p).tolist() == plain_costs(problem, p)
    found = rows(mqap.solve(problem, "Exhaustive").objectives)
    assert found and found == plain_front(found)


@given(testing.weights())
def test_weights_stay_on_the_simplex_under_mutation(weights):
    for each in (weights, mqap.weights.mutate(weights, 1)):
        assert each.min() >= 0 and each.sum() == pytest.approx(1)


def test_the_strategies_reach_their_special_cases():
    assert find(testing.weights(3), lambda w: (w == 0).sum() == 2).max() == 1
    assert find(testing.vector_sets(2), lambda v: (v == 2**53 + 1).any()).dtype == np.int64
    assert find(testing.problems(3, 1, spare=True), lambda p: p.n_facilities < 3).n_locations == 3
    assert find(testing.problems(2, 1, masks=True), lambda p: p.allowed is not None).allowed.any()
