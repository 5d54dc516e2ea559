import dataclasses
import json
import pickle

import numpy as np
import pytest

import mqap
from samples import plain_front, random_problem, rows


def solved(algorithm="SGSLS", seed=1, **problem):
    return mqap.solve(random_problem(12, **problem), algorithm, evaluations=3e4, seed=seed)


@pytest.mark.parametrize("algorithm", ["SPLS", "SGSLS", "Hybrid", "Exhaustive"])
@pytest.mark.parametrize("real", [False, True])
def test_a_result_survives_pickle_and_strict_json(algorithm, real):
    result = solved(algorithm, real=real, name="shop", objective_names=["cost", "risk"])
    stored = mqap.Result._from_dict(json.loads(json.dumps(result._to_dict(), allow_nan=False)))
    for twin in (stored, pickle.loads(pickle.dumps(result))):
        assert (twin, hash(twin), twin.seconds) == (result, hash(result), result.seconds)
        assert twin.trace.seconds.tolist() == result.trace.seconds.tolist()
        assert twin.objectives.dtype == (np.float64 if real else np.int64)
        assert not twin.permutations.flags.writeable
    assert repr(result).startswith(f"Result({algorithm} on 'shop', points={len(result)}")


def test_a_result_cannot_be_changed():
    result = solved()
    for array in (result.objectives, result.trace.weights, result.trace.fronts[0]):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    with pytest.raises(TypeError, match="read-only"):
        result.parameters["search"]["explore"] = "best"
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.seed = 3
    costs = result.objectives.copy()
    twin = dataclasses.replace(result, objectives=costs)
    costs[0] = 0
    assert twin == result != dataclasses.replace(result, objectives=costs)


def test_any_damage_to_a_stored_result_is_a_value_error():
    data = solved(name="shop")._to_dict()
    for holder in (data, data["trace"]):
        for key, good in list(holder.items()):
            for bad in (-1.5, [[None]], [[1, 2], [3]]):
                holder[key] = bad
                with pytest.raises(ValueError, match="damaged"):
                    mqap.Result._from_dict(data)
            del holder[key]
            with pytest.raises(ValueError, match=f"lacks '{key}'"):
                mqap.Result._from_dict(data)
            holder[key] = good
    with pytest.raises(ValueError, match="damaged"):
        mqap.Result._from_dict({**data, "permutations": data["permutations"][1:]})


@pytest.mark.parametrize("real", [False, True])
def test_merging_gives_the_joint_front(real):
    results = [solved(name, seed, real=real) for seed, name in enumerate(["MPLS", "MSLS", "MPLS"])]
    merged = results[0].merge(*results[1:])
    assert rows(merged.objectives) == plain_front(p for r in results for p in rows(r.objectives))
    costs = random_problem(12, real=real).evaluate(merged.permutations)
    assert rows(costs) == rows(merged.objectives)
    assert merged.evaluations == sum(result.evaluations for result in results)
    assert mqap.Result._from_dict(merged._to_dict()) == merged


def test_merging_one_by_one_equals_merging_at_once():
    first, second, third = (solved(seed=seed) for seed in (1, 2, 3))
    merged = first.merge(second, third)
    assert first.merge(second).merge(third) == first.merge(second.merge(third)) == merged
    assert [run["seed"] for run in merged.parameters["runs"]] == [1, 2, 3]


def test_merging_refuses_another_problem():
    with pytest.raises(ValueError, match="another problem"):
        solved().merge(solved(pinned={0: 0}))


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("m", [2, 3])
def test_thinning_keeps_k_points_and_the_extremes(m, real):
    result = solved("SPLS", m=m, real=real)
    thin = result.thin(5)
    assert (len(thin), thin.thinned) == (5, True)
    assert thin.objectives.min(axis=0).tolist() == result.objectives.min(axis=0).tolist()
    costs = random_problem(12, m, real=real).evaluate(thin.permutations)
    assert rows(costs) == sorted(rows(thin.objectives))
    assert result.thin(10**30) == result
    with pytest.raises(ValueError, match="positive"):
        result.thin(0)


def test_a_merged_front_is_thinned_if_any_part_was():
    whole = mqap.solve(random_problem(), "SPLS", restarts=3, seed=1)
    assert (whole.merge(whole).thinned, whole.merge(whole.thin(1)).thinned) == (False, True)
