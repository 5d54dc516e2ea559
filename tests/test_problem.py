import copy
import hashlib
import json
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import mqap
from samples import plain_costs, random_problem

D = np.array([[0, 1, 4], [2, 0, 3], [5, 7, 0]])
F = np.array([[0, 6, 1], [3, 2, 0], [0, 9, 0]])
NAMES = {"facility_names": ["saw", "mill", "dock"], "location_names": [101, 102, 103]}


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        pd.DataFrame,
        sparse.csr_array,
        sparse.coo_matrix,
        lambda a: pd.DataFrame(a, dtype="Int64"),
        lambda a: np.repeat(a, 2, axis=1)[:, ::2],
        lambda a: [[Decimal(int(x)) for x in row] for row in a],
        *(lambda a, t=t: a.astype(t) for t in ("i1", "u8", ">i4", "f2", "f4", "f8", object)),
    ],
)
def test_every_form_of_input_gives_one_problem(convert):
    problem = mqap.Problem(convert(D), [convert(F)])
    assert problem == mqap.Problem(D, F)
    assert problem.is_integer
    assert problem.evaluate([2, 0, 1]).dtype == np.int64
    assert problem.evaluate([2, 0, 1]).tolist() == [6 * 5 + 1 * 7 + 3 * 4 + 9 * 2]


def test_booleans_count_as_integers():
    assert mqap.Problem(D, F > 0) == mqap.Problem(D, np.sign(F))


def test_costs_are_exact_beyond_32_and_53_bits():
    problem = mqap.Problem(D * (2**27 + 1), F * (2**27 + 3))
    assert problem.evaluate([1, 2, 0]).tolist() == plain_costs(problem, [1, 2, 0])


def test_overflow_is_refused_for_integers_but_not_for_floats():
    with pytest.raises(ValueError, match="overflow"):
        mqap.Problem(D * 10**10, F * 10**10)
    problem = mqap.Problem(D * 1e10, F * 1e10)
    assert not problem.is_integer
    assert problem.evaluate([2, 0, 1]) == pytest.approx([67e20])


@pytest.mark.parametrize(
    "flows",
    [
        [[0, 2**63], [0, 0]],
        [[0, 2**63], [-1, 0]],
        [[0, 2**63], [0.5, 0]],
        [[0, -(2**63) - 1], [0, 0]],
        [[0, 10**400], [0, 0]],
        np.array([[0, 2**64 - 1], [0, 0]], dtype=np.uint64),
    ],
)
def test_integers_beyond_64_bits_are_refused(flows):
    with pytest.raises(ValueError, match=r"flows\[0, 1\].*64 signed bits"):
        mqap.Problem(D, flows)


def test_entries_that_the_search_cannot_see_give_a_warning():
    with pytest.warns(mqap.PrecisionWarning):
        mqap.Problem(D, [[0, 1e30, 0], [0, 0, 1e-30], [0.1, 0, 0]])


def huge(*shape):
    return np.broadcast_to(np.int8(0), shape)


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"distances": huge(10**6, 10**6)}, ValueError, "limit is 4096"),
        ({"flows": huge(10**12, 3, 3)}, ValueError, "limit is 16"),
        ({"flows": [huge(10**6, 10**6)]}, ValueError, "only 3 locations"),
        ({"flows": [F, huge(10**6, 10**6)]}, ValueError, r"flows\[1\] has shape"),
        ({"linear": huge(10**6, 10**6)}, ValueError, "linear must have shape"),
        ({"distances": D[:2]}, ValueError, r"distances must have shape.*\(2, 3\)"),
        ({"distances": [D, D], "flows": [F]}, ValueError, "2 matrices and flows 1"),
        ({"distances": []}, ValueError, "empty"),
        ({"distances": "d.csv"}, TypeError, "not str"),
        ({"flows": [[0, 1, 2], [1], [2]]}, ValueError, "rows differ in length"),
        ({"flows": np.where(np.eye(3, k=-1), np.nan, F)}, ValueError, r"flows\[1, 0\] is nan"),
        ({"flows": np.where(np.eye(3, k=1), np.inf, F)}, ValueError, r"flows\[0, 1\] is inf"),
        ({"flows": np.where(np.eye(3, k=1), None, F)}, TypeError, r"flows\[0, 1\]"),
        ({"flows": F * 1j}, TypeError, "real numbers"),
        ({"flows": F.astype(str)}, TypeError, "text"),
        ({"flows": np.ma.masked_equal(F, 9)}, ValueError, "masked"),
        ({"flows": pd.DataFrame(F, list("abc"), list("cba"))}, ValueError, "different orders"),
        ({"allowed": np.full((3, 3), 2)}, ValueError, r"allowed\[0, 0\] is 2"),
        ({"allowed": [[1, 0, 0], [1, 0, 0], [1, 1, 1]]}, ValueError, "'saw', 'mill'"),
        ({"pinned": {"saw": 0, "dock": "101"}}, ValueError, "both.*'saw'.*'dock'.*'101'"),
        ({"pinned": {"sow": 0}}, ValueError, "did you mean 'saw'"),
        ({"pinned": {"saw": 0, 0: 1}}, ValueError, "'saw' twice"),
        ({"pinned": {0: -1}}, ValueError, "at least 0"),
        ({"pinned": {0: 1}, "allowed": np.eye(3)}, ValueError, "not allowed"),
        ({"pinned": [0]}, TypeError, "must map"),
        ({"facility_names": ["a", "b"]}, ValueError, "3 names, not 2"),
        ({"facility_names": ["a", "b", "a"]}, ValueError, "'a' twice"),
        ({"facility_names": "abc"}, TypeError, "sequence of names"),
        ({"current": {"saw": 0}}, ValueError, "no location for facility 'mill'"),
        ({"coordinates": np.zeros((2, 2))}, ValueError, "coordinates must have shape"),
        ({"name": 3}, TypeError, "name must be text"),
    ],
)
def test_bad_input(changes, error, message):
    with pytest.raises(error, match=message):
        mqap.Problem(**{"distances": D, "flows": F, **NAMES, **changes})


@pytest.mark.parametrize(
    ("permutations", "message"),
    [
        ([1, 2, 3], r"permutations\[2\] is 3, but locations run from 0 to 2"),
        ([0, -1, 2], "is -1"),
        ([0, 1, 2**16 + 2], "is 65538"),
        ([[0, 1, 2], [2, 0, 2]], r"permutations\[1, 2\] is 2, but facility 0 already"),
        ([0, 1], r"shape \(3,\) or \(r, 3\)"),
        ([0, 1, 2.5], "whole numbers"),
    ],
)
def test_bad_permutations(permutations, message):
    with pytest.raises(ValueError, match=message):
        mqap.Problem(D, F).evaluate(permutations)


def test_batches_in_any_memory_order():
    problem, rng = random_problem(7, 3, k=5), np.random.default_rng(0)
    batch = np.array([rng.permutation(7)[:5] for _ in range(20)])
    for form in (batch, np.asfortranarray(batch), batch[::-2], batch.astype(np.uint8)):
        assert problem.evaluate(form).tolist() == [plain_costs(problem, p) for p in form]
    assert problem.evaluate(batch[:0]).shape == (0, 3)


def test_layouts_by_name_or_index():
    problem = mqap.Problem(D, F, **NAMES)
    by_name = {"dock": "102", "saw": "103", "mill": "101"}
    for layout in ([2, 0, 1], ["103", 0, "102"], by_name, pd.Series(by_name)):
        assert problem.assignment(layout).tolist() == [2, 0, 1]
        assert problem.evaluate(layout).tolist() == plain_costs(problem, [2, 0, 1])
    solution = mqap.solve(problem, "Exhaustive")[0]
    assert problem.evaluate(solution).tolist() == solution.objectives.tolist()
    assert problem.evaluate(pd.DataFrame([[2, 0, 1], [0, 1, 2]])).shape == (2, 1)


@pytest.mark.parametrize("method", ["assignment", "deltas", "evaluate"])
def test_a_layout_of_the_wrong_type(method):
    with pytest.raises(TypeError, match="not NoneType"):
        getattr(mqap.Problem(D, F), method)(None)


def test_pins_join_the_mask_and_can_be_lifted():
    problem = mqap.Problem(D, F, pinned={"dock": "101"}, **NAMES)
    assert problem.pinned == {2: 0}
    assert problem.allowed[2].tolist() == [True, False, False]
    assert problem.replace(pinned=None) == mqap.Problem(D, F, **NAMES)


def test_the_checksum_covers_the_numbers_and_the_mask():
    plain = mqap.Problem(D, F)
    assert plain.checksum == hashlib.sha256(np.array([D, F], "<i8").tobytes()).hexdigest()
    assert plain.replace(name="x", allowed=np.ones((3, 3)), **NAMES).checksum == plain.checksum
    changes = [{}, {"flows": F.T}, {"flows": F / 2}, {"linear": F}, {"pinned": {0: 0}}]
    assert len({plain.replace(**change).checksum for change in changes}) == len(changes)


@pytest.mark.parametrize("scale", [1, 0.1])
def test_a_problem_is_an_immutable_value(scale):
    flows = F * scale
    extras = {"linear": D, "coordinates": D, "current": [1, 0, 2], "allowed": D < 7, **NAMES}
    problem = mqap.Problem(D, flows, pinned={0: 1}, name="shop", **extras)
    flows[0, 1] = 1000
    assert problem.flows[0, 0, 1] == 6 * scale
    stored = mqap.Problem._from_dict(json.loads(json.dumps(problem._to_dict())))
    for twin in (problem, pickle.loads(pickle.dumps(problem)), copy.deepcopy(problem), stored):
        assert (twin, twin.pinned, hash(twin)) == (problem, {0: 1}, hash(problem))
        for key in ("distances", "flows", "linear", "allowed", "coordinates", "current"):
            assert not getattr(twin, key).flags.writeable
    with pytest.raises(AttributeError):
        problem.name = "other"
    assert problem != problem.replace(name="other")
    assert repr(problem).startswith("Problem('shop', facilities=3, locations=3, objectives=1")


def test_one_flow_goes_with_each_distance_matrix():
    flow = F.copy()
    problem = mqap.Problem([D, D**2], flow)
    flow += 1
    assert problem == mqap.Problem([D, D**2], [F, F])
    assert problem.flows.shape == (2, 3, 3)
