"""Floors, shared rooms, areas, rules, maximised objectives and new facilities."""

import itertools
import json
import pickle

import numpy as np
import pytest

import mqap
from building_support import generated
from mqap import Problem, Rule, Stairs, indicators

LINE = np.abs(np.subtract.outer([0, 1, 3, 7], [0, 1, 3, 7]))
FLOWS = np.array([[[0, 9, 2, 0], [0, 0, 7, 1], [0, 0, 0, 5], [0, 0, 0, 0]], np.eye(4)[::-1]], int)
NAMES = {"facility_names": ["Cut", "Bend", "Weld", "Pack"], "location_names": list("PQRS")}


def shop(**changes):
    return Problem(LINE, FLOWS, **NAMES, objective_names=["parts", "noise"], **changes)


def points(result):
    return sorted(map(tuple, result.objectives.tolist()))


@pytest.mark.parametrize("seed", range(60))
def test_the_front_is_that_of_plain_enumeration(seed):
    plain = generated(seed)
    front = plain.front()
    for algorithm, budget in ((mqap.Exhaustive(), {}), (mqap.Hybrid(), {"evaluations": 1e5})):
        if not front:
            with pytest.raises(ValueError, match=r"no layout obeys|area|allowed|only"):
                mqap.solve(plain.problem(), algorithm, seed=seed, **budget)
            continue
        result = mqap.solve(plain.problem(), algorithm, seed=seed, **budget)
        assert points(result) == front
        for costs, layout in zip(result.objectives, result.permutations.tolist(), strict=True):
            assert plain.obeys(layout)
            assert plain.costs(layout) == tuple(costs)


def test_the_generated_buildings_are_of_every_kind():
    plains = list(map(generated, range(24)))
    assert {bool(plain.layouts()) for plain in plains} == {True, False}
    assert {max(plain.holds) > 1 for plain in plains} == {True, False}


@pytest.mark.parametrize("seed", [1, 3, 4, 7])
def test_violations_and_the_count_of_layouts_agree_with_enumeration(seed):
    plain = generated(seed)
    problem, feasible = plain.problem(), plain.layouts()
    for layout in itertools.product(range(len(plain.xy)), repeat=len(plain.needs)):
        if all(np.bincount(layout, minlength=len(plain.xy)) <= plain.holds):
            assert (not problem.violations(layout)) == (layout in feasible)
    assert mqap.solve(problem, "Exhaustive").evaluations == len(feasible)


def test_real_and_one_way_distances_give_one_front():
    rng = np.random.default_rng(0)
    distances = rng.random((2, 4, 4)) * (1 - np.eye(4))
    rules = [Rule(0, 1, at_most=0.8), Rule(2, 3, at_least=0.1)]
    problem = Problem(distances, rng.random((2, 6, 6)), holds=2, rules=rules)
    rows = itertools.product(range(4), repeat=6)
    rows = [row for row in rows if np.bincount(row).max() <= 2 and not problem.violations(row)]
    assert all(max(distances[0, a, b], distances[0, b, a]) <= 0.8 for a, b, *_ in rows)
    front = indicators.nondominated([problem.evaluate(rows)])
    for result in mqap.solve(problem, "Exhaustive"), mqap.solve(problem, evaluations=2e5, seed=1):
        np.testing.assert_allclose(result.objectives, front)


def test_the_search_leaves_a_layout_that_has_no_feasible_exchange():
    """Two rigid chains of six must change wings whole."""
    x = [*range(6), *range(100, 106)]
    rules = [Rule(at, at + 1, at_most=1) for at in range(11) if at != 5]
    linear = np.zeros((12, 12), int)
    linear[:6, :6] = 1
    today = np.arange(12)
    problem = Problem.from_coordinates(x, 0 * linear, linear=linear, rules=rules, current=today)
    for pair in map(list, itertools.combinations(range(12), 2)):
        neighbour = today.copy()
        neighbour[pair] = pair[::-1]
        assert problem.violations(neighbour)
    assert mqap.solve(problem, evaluations=1e6, seed=1).objectives.tolist() == [[0]]


@pytest.mark.parametrize("algorithm", ["TabuSearch", "SPLS", "MSLS", "SGSLS", "SDSLS"])
def test_the_other_algorithms_obey_or_refuse(algorithm):
    areas = {"facility_areas": [4, 3, 2, 1]}
    for problem in shop(holds=[2, 1, 3, 1]), shop(**areas, location_areas=[2, 4, 3, 4], maximize=1):
        result = mqap.solve(problem, algorithm, evaluations=2e4, seed=1)
        assert not any(map(problem.violations, result))
        assert (problem.evaluate(result.permutations) == result.objectives).all()
    for problem in shop(rules=[(0, 1, 2)]), shop(**areas, holds=2, location_areas=[5] * 4):
        with pytest.raises(ValueError, match=r"cannot obey rules.*use Hybrid or Exhaustive"):
            mqap.solve(problem, algorithm)
        with pytest.raises(ValueError, match="cannot obey rules"):
            mqap.restarts.random(problem)


def test_threads_and_seeds_repeat():
    problem = generated(1).problem()
    first, second = (mqap.solve(problem, evaluations=3e4, seed=2, threads=2) for _ in range(2))
    assert first == second
    assert 3e4 <= mqap.solve(problem, evaluations=3e4, seed=2).evaluations < 3e4 + 20
    assert mqap.solve(problem, restarts=3, seed=2).restarts == 3


def test_distances_go_by_the_nearest_stairs():
    stairs = [Stairs("west", 0, 0, 5), Stairs("lift", 12, 4, 1)]
    problem = Problem.from_coordinates(
        [(0, 4), (3, 4), (12, 0), (12, 0)], np.ones((2, 2)), floors=[0, 2, 0, 1], stairs=stairs
    )
    assert problem.distances[0, 1] == 4 + 2 * 5 + 5
    assert problem.distances[2, 3] == 4 + 1 + 4
    assert problem.distances[0, 2] == pytest.approx(np.hypot(12, 4))
    with pytest.warns(mqap.InputWarning, match="several floors but no stairs"):
        Problem.from_coordinates([0, 1], np.ones((2, 2)), floors=[0, 1])


def test_what_just_fits_is_not_lost_to_rounding():
    areas = {"facility_areas": [0.1, 0.2], "location_areas": [0.3, 0.15]}
    assert not Problem(LINE[:2, :2], np.ones((2, 2)), holds=2, **areas).violations([0, 0])
    apart = Problem((0.1 + 0.2) * (1 - np.eye(2)), np.ones((2, 2)), rules=[(0, 1, 0.3)])
    assert len(mqap.solve(apart, evaluations=10)) == 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"holds": [1, 0, 1, 1]}, r"holds\[1\] is 0"),
        ({"facility_areas": [1, -1, 1, 1]}, "cannot be negative"),
        ({"facility_areas": [9, 1, 1, 1], "location_areas": [8] * 4}, "'Cut' needs an area of 9"),
        ({"facility_areas": [3] * 4, "location_areas": [3, 3, 3, 2]}, "12 in all, but .* 11"),
        ({"facility_areas": [3] * 4, "location_areas": [5, 5, 5, 2]}, "too small are 'S'"),
        ({"facility_areas": [5, 5, 1, 1], "location_areas": [9, 2, 2, 2]}, "Cut.*Bend.*P"),
        ({"rules": [("Cut", "Cut", 1)]}, "names facility 'Cut' twice"),
        ({"rules": [("Cut", "Bent", 1)]}, "did you mean 'Bend'"),
        ({"rules": [("Cut", "Bend")]}, "has no bound"),
        ({"rules": [("Cut", "Bend", 1, 2)]}, "at least 2 and at most 1 apart, which no"),
        ({"stairs": [("a", 0, 0, 1)]}, "stairs need floors"),
        ({"maximize": "nose"}, "did you mean 'noise'"),
        ({"holds": 2, "current": "PPPQ"}, "must be a sequence"),
        ({"holds": 2, "current": list("PPPQ")}, "'Cut', 'Bend' and 'Weld' at location 'P'"),
        ({"current": {"Cut": "P"}}, "give None for one that is new"),
    ],
)
def test_bad_models_are_refused(changes, message):
    with pytest.raises((ValueError, TypeError), match=message):
        shop(**changes)


@pytest.mark.parametrize("algorithm", ["Hybrid", "Exhaustive"])
def test_the_rules_that_clash_are_named_among_many(algorithm):
    idle = [Rule(at, at + 1, at_most=20) for at in range(0, 40, 2)]
    clash = [Rule(50, 51, at_most=2), Rule(51, 52, at_most=2), Rule(50, 52, at_least=5)]
    problem = Problem.from_coordinates(range(60), np.ones((60, 60)), rules=idle + clash)
    with pytest.raises(mqap.InfeasibleError, match="no layout obeys every rule") as caught:
        mqap.solve(problem, algorithm, seed=1)
    assert str(caught.value).splitlines()[1:] == [
        "  facility 50 and facility 51 must be at most 2 apart;",
        "  facility 51 and facility 52 must be at most 2 apart;",
        "  facility 50 and facility 52 must be at least 5 apart",
    ]


def test_a_clash_names_the_rooms_that_take_part():
    with pytest.raises(mqap.InfeasibleError, match="'Cut' is allowed and fits only in 'S'"):
        mqap.solve(shop(pinned={"Cut": "S"}, rules=[("Cut", "Pack", 3)]))
    packed = {"holds": 2, "facility_areas": [6, 6, 6, 1], "location_areas": [10, 10, 1, 1]}
    with pytest.raises(mqap.InfeasibleError, match="must fit its area, in 'P' and 'Q'"):
        mqap.solve(shop(**packed, rules=[("Cut", "Pack", 30)]).replace(holds=[3, 2, 1, 1]))


def test_without_a_proof_the_nearest_layout_is_reported():
    """Fourteen that keep apart need 27 rooms in a row, which backtracking cannot count."""
    rules = [Rule(a, b, at_least=2) for a, b in itertools.combinations(range(14), 2)]
    problem = Problem.from_coordinates(range(26), np.ones((14, 14)), rules=rules)
    with pytest.raises(mqap.InfeasibleError, match=r"was found.*The nearest breaks") as caught:
        mqap.solve(problem, evaluations=1e4, seed=1)
    (broken,) = str(caught.value).splitlines()[1:]
    assert broken.endswith("must be at least 2 apart, but are 1 apart")


def test_a_start_must_obey_the_rules_but_today_need_not():
    problem = shop(rules=[("Cut", "Pack", 2)], current=list("PQRS"))
    with pytest.raises(ValueError, match=r"start breaks a rule: 'Cut' and 'Pack' .* are 7 apart"):
        mqap.solve(problem, start=problem.current)
    assert not any(map(problem.violations, mqap.solve(problem, evaluations=1e3)))


@pytest.mark.parametrize("changes", [{}, {"rules": [(0, 1, 500)]}, {"holds": 2}])
@pytest.mark.parametrize("new", [0, 3])
def test_a_cap_that_today_meets_has_an_answer(changes, new):
    rng = np.random.default_rng(1)
    today = [*[None] * new, *rng.permutation(40)[new:36].tolist()]
    flows = rng.integers(0, 9, (2, 36, 36))
    problem = Problem.from_coordinates(rng.random((40, 2)) * 99, flows, current=today, **changes)
    problem = problem.with_moving_costs(np.ones(36))
    result = mqap.solve(problem, evaluations=2000, seed=1, max_points=10)
    caps = {"moving": 0}
    for pick in result.best(0, caps), result.knee(caps), result.by_weights([1, 1, 0], caps):
        assert pick.permutation[new:].tolist() == today[new:]


def test_a_new_facility_is_shown_as_new():
    problem = shop(current={"Cut": "P", "Bend": "Q", "Weld": "R", "Pack": None})
    assert problem.current.tolist() == [0, 1, 2, -1]
    assert problem.current_costs.tolist() == [9 * 1 + 2 * 3 + 7 * 2, 2 * 2]
    ruled = problem.replace(rules=[("Cut", "Weld", 2), ("Cut", "Pack", 2)], pinned={"Pack": "P"})
    assert ruled.violations(ruled.current) == [
        "'Cut' and 'Weld' must be at most 2 apart, but are 3 apart"
    ]
    comparison = mqap.solve(problem, "Exhaustive").best("parts").compare(problem)
    assert comparison.moves["Pack"][0] is None
    assert "New, and not in today's costs:\n  Pack  in " in str(comparison)


@pytest.mark.parametrize("scale", [1, 0.37])
def test_a_maximised_objective_keeps_its_sign(scale):
    flows = scale * np.array([FLOWS[0], FLOWS[0] + FLOWS[1]])
    problem, mirror = Problem(LINE, flows, maximize=1), Problem(LINE, [flows[0], -flows[1]])
    result, expected = (mqap.solve(each, "Exhaustive") for each in (problem, mirror))
    assert len(result) > 1
    assert (result.objectives == expected.objectives * [1, -1]).all()
    assert (result.trace.fronts[-1][:, 1] > 0).all()
    assert (problem.deltas([0, 1, 2, 3])[1] == -mirror.deltas([0, 1, 2, 3])[1]).all()
    assert result.best(1).objectives[1] == result.objectives[:, 1].max()
    assert result.knee().index == expected.knee().index
    assert result.by_weights([1, 3]).index == expected.by_weights([1, 3]).index
    assert result.best(0, {1: result[-1].objectives[1]}).index == len(result) - 1
    with pytest.raises(ValueError, match=r"at least 999 \(the most is"):
        result.best(0, {1: 999})
    assert points(result.merge(result.thin(1))) == points(result)
    assert mqap.dominates(result[0], result[0].objectives - [0, 1])
    assert mqap.hypervolume(result, [999, 1]) == mqap.hypervolume(expected, [999, -1]) > 0
    with pytest.raises(ValueError, match="only one of the two fronts"):
        indicators.igd_plus(result, result.objectives)
    sparse = Problem.from_coordinates([0, 1, 3, 7], flows, maximize=[1])
    np.testing.assert_allclose(mqap.solve(sparse, "Exhaustive").objectives, result.objectives)


def test_every_rule_counts_in_the_checksum_and_nothing_else_does():
    areas = {"facility_areas": [1] * 4, "location_areas": [2] * 4}
    others = [{"holds": 2}, {"maximize": 0}, {"maximize": 1}, areas, {"rules": [(0, 1, 3)]}]
    others += [{"rules": [(0, 1, None, 3)]}, {**areas, "location_areas": [2, 2, 2, None]}]
    assert len({shop(**changes).checksum for changes in [{}, *others]}) == len(others) + 1
    idle = {"holds": 1, "rules": [], "floors": [0, 0, 1, 1], "location_areas": [2] * 4}
    assert shop(**idle).checksum == shop().checksum
    assert shop(holds=1, rules=[])._to_dict().keys() == shop()._to_dict().keys()


def test_problems_results_and_studies_are_stored_whole(tmp_path):
    problem = generated(12).problem()
    problem = problem.replace(
        name="site", holds=3, location_areas=[None, *[30] * 9][: len(problem.floors)]
    )
    result = mqap.solve(problem, evaluations=1e4, seed=0)
    assert result.maximize
    assert result.shared
    for thing in problem, result, result[0]:
        assert pickle.loads(pickle.dumps(thing)) == thing
    result.save(tmp_path / "front.json")
    assert mqap.Result.load(tmp_path / "front.json") == result
    assert json.loads((tmp_path / "front.json").read_text())["format_version"] == 2
    assert points(mqap.solve(problem, start=result, evaluations=1, seed=1)) == points(result)

    mqap.Experiment([problem], ["Hybrid"], [0], evaluations=10_000).run(tmp_path / "study")
    study = mqap.Study(tmp_path / "study")
    assert study.problems["site"] == problem
    assert study.result("site", "Hybrid", 0) == result
    assert (study.fronts("site", "Hybrid")[0] == result.objectives * [1, -1, 1]).all()
