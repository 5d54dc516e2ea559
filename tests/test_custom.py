"""Problems of the user's own, against plain enumeration."""

import math
import pickle
import traceback
from itertools import permutations, product

import numpy as np
import pytest

import mqap
from mqap._algorithms import PAPER
from mqap.spaces import Bits, Permutations
from mqap.testing import check_archive
from samples import plain_front, rows

ALGORITHMS = ["Hybrid", *(kind.__name__ for kind in PAPER)]
MOVES = ("exchange", "reverse", "insert")


class Colours:
    """A space of one's own, with only what is required."""

    def random(self, rng):
        return rng.integers(0, 3, 5)

    def neighbours(self, solution):
        for place, step in product(range(5), (1, 2)):
            yield [*solution[:place], (solution[place] + step) % 3, *solution[place + 1 :]]


class ListedColours(Colours):
    def solutions(self):
        return product(range(3), repeat=5)


SPACES = [*(Permutations(5, move) for move in MOVES), Bits(7), ListedColours()]


def everything(space):
    if isinstance(space, Permutations):
        return np.array(list(permutations(range(space.n))))
    is_bits = isinstance(space, Bits)
    return np.array(list(product((0, 1), repeat=space.n) if is_bits else space.solutions()))


class Pairs:
    """Costs of each entry beside the next. It keeps every batch."""

    def __init__(self, m=2, real=False, forbids=False):
        table = np.random.default_rng(m).integers(-99, 99, (64, 64, m))
        self.table, self.forbids, self.batches = table / 7 if real else table, forbids, []
        self.gate = table[..., 0] % 3 > 0

    def __call__(self, x):
        self.batches.append(x)
        keys = (3 * x + np.arange(x.shape[1])) % 64
        costs = sum(self.table[keys[:, i - 1], keys[:, i]] for i in range(x.shape[1]))
        allowed = self.gate[keys[:, 0], keys[:, -1], None]
        return np.where(allowed, costs, np.inf) if self.forbids else costs

    def seen(self):
        solutions = np.concatenate(self.batches)
        return solutions, [row for row in rows(self(solutions)) if math.inf not in row]


def true_front(problem):
    costs = rows(problem.evaluate(everything(problem.space)))
    return plain_front(row for row in costs if math.inf not in row)


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize(
    "options", [{}, {"m": 3, "real": True}, {"forbids": True}, {"m": 1}], ids=str
)
def test_small_spaces_give_the_exact_front(space, options):
    function = Pairs(**options)
    problem = mqap.CustomProblem(space, function, options.get("m", 2))
    budget = 3000 if isinstance(space, Colours) else 12_000
    for algorithm in ("Hybrid", "Exhaustive", "MPLS", "SPLS"):
        result = mqap.solve(problem, algorithm, evaluations=budget, seed=1)
        assert rows(result.objectives) == true_front(problem)
        costs = function(result.solutions)
        assert (result.objectives == costs).all() and result.objectives.dtype == costs.dtype
    assert mqap.solve(problem, "Exhaustive").stop_reason == "complete"


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("space", [*(Permutations(13, move) for move in MOVES), Bits(30)], ids=repr)
def test_a_run_keeps_its_budget_and_repeats(algorithm, space):
    function = Pairs(forbids=True, real=True)
    problem = mqap.CustomProblem(space, function, 2, batch_size=50)
    result = mqap.solve(problem, algorithm, evaluations=2501, seed=2)
    assert max(map(len, function.batches)) <= 50
    solutions, costs = function.seen()
    assert len(solutions) == result.evaluations == 2501 and result.stop_reason == "evaluations"
    assert set(rows(result.solutions)) <= set(rows(problem._solutions(solutions, "a batch")))
    assert (function(result.solutions) == result.objectives).all()
    assert rows(result.trace.fronts[-1]) == rows(result.objectives)
    check_archive(result, set(costs) if algorithm == "Hybrid" else None)
    assert mqap.solve(problem, algorithm, evaluations=2501, seed=2) == result
    assert mqap.solve(problem, algorithm, restarts=3, seed=2).restarts == 3


@pytest.mark.parametrize("evaluations", [1, 2, 119, 120, 121, 20_000])
def test_the_default_enumerates_a_space_that_fits_the_budget(evaluations):
    problem = mqap.CustomProblem(Permutations(5), Pairs(), 2)
    result = mqap.solve(problem, evaluations=evaluations, seed=1)
    assert result.evaluations <= evaluations
    assert result.stop_reason == ("complete" if evaluations >= 120 else "evaluations")


@pytest.mark.parametrize(
    "space", [Bits(1), Bits(2), *(Permutations(n, "reverse") for n in (1, 2, 3))]
)
def test_the_least_spaces(space):
    problem = mqap.CustomProblem(space, Pairs(), 2)
    for algorithm in ("Hybrid", "SPLS", "SGSLS"):
        assert rows(mqap.solve(problem, algorithm, seed=1).objectives) == true_front(problem)
        assert len(mqap.solve(problem, algorithm, evaluations=1, seed=1)) == 1


def moved(solution, move, i, j):
    items = list(solution)
    if move == "exchange":
        items[i], items[j] = items[j], items[i]
    elif move == "reverse":
        items[i : j + 1] = items[i : j + 1][::-1]
    else:
        items.insert(j, items.pop(i))
    return tuple(items)


@pytest.mark.parametrize("move", MOVES)
def test_operators_on_permutations(move):
    space = Permutations(9, move)
    p, other = space.random(1), space.random(2)
    pairs = [(i, j) for i, j in permutations(range(9), 2) if i < j or move == "insert"]
    assert sorted(rows(space.neighbours(p))) == sorted({moved(p, move, *pair) for pair in pairs})
    assert tuple(space.mutate(p, 2, 3)) in rows(space.neighbours(p))
    assert tuple(space.path_guided(p, other, 2, 3)) in rows(space.neighbours(p))


def test_operators_on_bits():
    space, zeros = Bits(9), np.zeros(9, int)
    assert (space.neighbours(zeros) == np.eye(9)).all()
    assert space.mutate(zeros, 4, 1).sum() == 4
    child = space.path_guided(zeros, [1] * 6 + [0] * 3, 4, 1)
    assert child[:6].sum() == child.sum() == 3


@pytest.mark.parametrize("space", SPACES)
def test_one_local_search_ends_in_local_optima(space):
    problem = mqap.CustomProblem(space, Pairs(), 2)
    start = space.random(np.random.default_rng(1))
    result = mqap.local_search(problem, start, seed=1)
    around = [problem.evaluate(list(space.neighbours(each))) for each in result.solutions]
    assert mqap.weakly_dominates(result, np.concatenate(around))
    best = mqap.local_search(problem, start, [1, 3]).by_weights([1, 3], normalize=False)
    values = problem.evaluate(list(space.neighbours(best.solution))) @ [1, 3]
    assert values.min() >= best.objectives @ [1, 3]


def test_a_strategy_sees_the_real_costs():
    class Watching:
        def ask(self, front, rng):
            fronts.append(rows(front))
            return rng.random(2)

        def tell(self, weights, improved):
            pass

    fronts, function = [], Pairs(real=True)
    search = mqap.Scalarized("tchebycheff")
    problem = mqap.CustomProblem(Permutations(9), function, 2)
    mqap.solve(problem, mqap.LocalSearch(search, Watching()), restarts=5, seed=1)
    assert fronts[0] == [] and fronts[-1] and set(fronts[-1]) <= set(function.seen()[1])


def count(x):
    return x @ 2 ** np.arange(x.shape[1])


EXACT = {
    "large integers": lambda x: np.column_stack([2**62 + count(x), -(2**62) - count(x)]),
    "the ends of int64": lambda x: np.column_stack([2**63 - 1 - count(x), -(2**63) + count(x)]),
    "large integers beside inf": lambda x: [
        [2**60 + k, -k] if k % 3 else [0, math.inf] for k in count(x).tolist()
    ],
    "close reals": lambda x: np.column_stack([1 + count(x) * 2.0**-52, -count(x) * 5e-324]),
    "huge reals": lambda x: np.column_stack([(count(x) - 16) * 1e307, (16 - count(x)) * 1e307]),
    "integers, then a fraction": lambda x: [
        [k + 0.5 if k == 9 else k, -k] for k in count(x).tolist()
    ],
    "transposed float32": lambda x: np.array([count(x) / 3, -count(x)], np.float32).T,
    "unsigned": lambda x: np.column_stack([count(x), 255 - count(x)]).astype(np.uint8),
}


@pytest.mark.parametrize("function", EXACT.values(), ids=EXACT)
@pytest.mark.parametrize("algorithm", ["Hybrid", "SPLS", "SDSLS"])
def test_costs_are_compared_and_reported_as_given(function, algorithm):
    problem = mqap.CustomProblem(Bits(5), function, 2)
    result = mqap.solve(problem, algorithm, evaluations=5000, seed=1)
    given = np.array(function(result.solutions), dtype=object)
    assert rows(result.objectives) == rows(given)
    if algorithm != "SDSLS":
        assert rows(result.objectives) == true_front(problem)


@pytest.mark.parametrize("function", EXACT.values(), ids=EXACT)
def test_the_default_search_copes_with_such_costs(function):
    problem = mqap.CustomProblem(Bits(40), lambda x: function(x[:, :5]), 2)
    result = mqap.solve(problem, evaluations=15_000, seed=1)
    assert rows(result.objectives) == true_front(mqap.CustomProblem(Bits(5), function, 2))


@pytest.mark.parametrize("algorithm", ["Hybrid", "MPLS", "SGSLS"])
@pytest.mark.parametrize("counts", [(0, 3), (97, 100), (20, 20)], ids=str)
def test_a_search_finds_a_narrow_feasible_region(algorithm, counts):
    def evaluate(x):
        fits = (counts[0] <= x.sum(1)) & (x.sum(1) <= counts[1])
        return np.where(fits[:, None], x @ values, np.inf)

    values = np.random.default_rng(0).integers(-9, 9, (100, 2))
    result = mqap.solve(mqap.CustomProblem(Bits(100), evaluate, 2), algorithm, restarts=20, seed=1)
    assert len(result) > 1 and (evaluate(result.solutions) == result.objectives).all()


@pytest.mark.parametrize("algorithm", ["Hybrid", "SPLS"])
def test_an_infeasible_start_leads_to_its_feasible_neighbour(algorithm):
    only = Permutations(20).random(1)
    problem = mqap.CustomProblem(
        Permutations(20), lambda x: np.where((x == only).all(1), 1, np.inf), 1
    )
    result = mqap.solve(problem, algorithm, start=moved(only, "exchange", 3, 9), restarts=2, seed=1)
    assert rows(result.solutions) == [tuple(only)]


@pytest.mark.parametrize("space", [Bits(40), Permutations(4), Colours()])
@pytest.mark.parametrize("budget", [{"restarts": 1}, {"evaluations": 50}, {"seconds": 0.01}])
def test_a_run_says_that_it_found_nothing(space, budget):
    problem = mqap.CustomProblem(space, lambda x: np.full((len(x), 2), np.inf), 2)
    for algorithm in ("Hybrid", "SSLS"):
        with pytest.raises(mqap.InfeasibleError, match="no feasible solution"):
            mqap.solve(problem, algorithm, **budget)


def with_deltas(space, function, change=lambda deltas: deltas):
    def deltas(solution, i, j=None):
        if j is None:
            after = solution ^ np.eye(space.n, dtype=int)[i]
        else:
            after = np.array(
                [moved(solution, space.move, *move) for move in zip(i, j, strict=True)]
            )
        return change(plain(after) - plain(solution[None]))

    plain = Pairs(real=function.table.dtype.kind == "f", forbids=function.forbids)
    return mqap.CustomProblem(space, function, 2, deltas=deltas)


@pytest.mark.parametrize("space", [*(Permutations(10, move) for move in MOVES), Bits(40)], ids=repr)
@pytest.mark.parametrize("options", [{}, {"real": True, "forbids": True}], ids=str)
def test_deltas_spare_evaluations_and_change_no_cost(space, options):
    function = Pairs(**options)
    problem, plain = with_deltas(space, function), mqap.CustomProblem(space, Pairs(**options), 2)
    for algorithm in (mqap.MSLS(explore="best"), mqap.MSLS(explore="best", record=True)):
        result = mqap.solve(problem, algorithm, restarts=4, seed=1)
        expected = mqap.solve(plain, algorithm, restarts=4, seed=1)
        assert rows(result.objectives) == rows(expected.objectives)
        assert result.evaluations == expected.evaluations
    for algorithm in ("SPLS", "Hybrid"):
        function.batches.clear()
        result = mqap.solve(problem, algorithm, evaluations=4000, seed=1)
        assert sum(map(len, function.batches)) < (2000 if algorithm == "SPLS" else 4000)
        assert (function(result.solutions) == result.objectives).all()


@pytest.mark.parametrize(
    "change",
    [lambda d: d + 1, lambda d: d + 1000, lambda d: -d, lambda d: d + np.inf, lambda d: d / 3],
)
@pytest.mark.parametrize("real", [False, True])
def test_wrong_deltas_are_caught(change, real):
    problem = with_deltas(Permutations(10, "insert"), Pairs(real=real), change)
    with pytest.raises(ValueError, match=r"deltas disagrees with evaluate.* move \(\d, \d\)"):
        mqap.solve(problem, "SPLS", restarts=2, seed=1)


def sorts_in_place(x):
    x.sort(axis=1)


def unlocks(x):
    x.flags.writeable = True
    x += 1
    return x[:, :2]


@pytest.mark.parametrize(
    ("function", "error", "message"),
    [
        (lambda x: x[:, :3], ValueError, r"shape \(1, 2\).*not \(1, 3\)"),
        (lambda x: x[:1, :2], ValueError, r"must return shape.*not \(1, 2\)"),
        (lambda x: (x[:, 0], x[:, 1]), ValueError, "column_stack"),
        (lambda x: x[0, :2], ValueError, "a row of costs for each"),
        (lambda x: None, TypeError, "returned None"),
        (lambda x: [["a", "b"]] * len(x), TypeError, "not text"),
        (lambda x: x[:, :2] * 1j, TypeError, "complex"),
        (lambda x: np.where(x[:, :2] == 3, np.nan, 1), ValueError, r"NaN for the solution \[.*3"),
        (lambda x: x[:, :2] - np.inf, ValueError, "-inf for the solution"),
        (lambda x: [[2**64, 0]] * len(x), ValueError, "64 signed bits"),
        (lambda x: [[2**60 + 1, 0.5]] * len(x), ValueError, "no float equals"),
        (lambda x: np.ma.masked_less(x[:, :2], 99), ValueError, "masked"),
        (sorts_in_place, ValueError, "must not change its argument"),
        (unlocks, ValueError, "must not change its argument"),
    ],
)
def test_a_faulty_function_gets_a_clear_error(function, error, message):
    with pytest.raises(error, match=message):
        mqap.solve(mqap.CustomProblem(Permutations(13), function, 2), evaluations=999, seed=1)


@pytest.mark.parametrize("algorithm", ["Hybrid", "Exhaustive", "MPLS", "SGSLS"])
@pytest.mark.parametrize("kind", [ZeroDivisionError, KeyboardInterrupt, StopIteration])
@pytest.mark.parametrize("calls", [0, 3])
def test_an_exception_keeps_its_traceback_and_the_front(algorithm, kind, calls):
    def failing(x):
        if len(function.batches) == calls:
            failures.append(kind("mine"))
            raise failures[0]
        return function(x)

    function, failures = Pairs(), []
    with pytest.raises(kind) as caught:
        mqap.solve(mqap.CustomProblem(Permutations(11), failing, 2), algorithm, seconds=60, seed=1)
    assert failures == [caught.value]
    assert traceback.extract_tb(caught.tb)[-1].name == "failing"
    result = caught.value.result
    if calls == 0:
        assert result is None
    else:
        assert result.stop_reason == "interrupted"
        assert result.evaluations == sum(map(len, function.batches))
        assert (function(result.solutions) == result.objectives).all()


@pytest.mark.parametrize(
    ("method", "answer", "message"),
    [
        ("neighbours", [[0, 1]], r"neighbours\(\) must have shape"),
        ("neighbours", [[0, 0, 0, 0, -1]], "entries run from 0 to 65535"),
        ("mutate", [0.5] * 5, "whole numbers"),
        ("path_guided", [[0] * 5] * 2, "one solution"),
    ],
)
def test_a_faulty_space_gets_a_clear_error(method, answer, message):
    space = type("Faulty", (Colours,), {method: lambda *_: answer})()
    with pytest.raises(ValueError, match=message):
        mqap.solve(mqap.CustomProblem(space, Pairs(), 2), "SPLS", restarts=99, seed=1)


def test_a_space_without_moves_is_sampled():
    space = type("Still", (Colours,), {"neighbours": lambda *_: []})()
    for algorithm in ("Hybrid", "SPLS"):
        result = mqap.solve(mqap.CustomProblem(space, Pairs(), 2), algorithm, evaluations=99)
        assert result.evaluations == 99


PLAIN = mqap.CustomProblem(Permutations(13), Pairs(), 2)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: Permutations(0), ValueError, "positive"),
        (lambda: Bits(65_536), ValueError, "at most 65535"),
        (lambda: Permutations(5, "swap"), ValueError, "'exchange' or"),
        (lambda: Bits(3).mutate([0, 1, 2], 1), ValueError, "0 to 1"),
        (lambda: mqap.CustomProblem(Bits, len, 2), TypeError, "space must be"),
        (lambda: mqap.CustomProblem(Bits(3), 5, 2), TypeError, "must be a function"),
        (lambda: mqap.CustomProblem(Bits(3), len, 17), ValueError, "at most 16"),
        (lambda: mqap.CustomProblem(Colours(), len, 2, deltas=len), ValueError, "deltas needs"),
        (lambda: mqap.solve(PLAIN, "TabuSearch"), ValueError, "needs a quadratic"),
        (lambda: mqap.solve(PLAIN, "Exhaustive"), ValueError, "at most 12 items"),
        (lambda: mqap.solve(PLAIN, threads=2), ValueError, "one thread"),
        (lambda: mqap.solve(PLAIN, start=[0] * 13), ValueError, "each item once"),
        (lambda: mqap.solve(PLAIN, start=[0, 1]), ValueError, r"shape \(13,\)"),
        (
            lambda: mqap.solve(mqap.CustomProblem(Colours(), Pairs(), 2), "Exhaustive"),
            ValueError,
            r"solutions\(\)",
        ),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize("algorithm", ["Hybrid", "SPLS", "MSLS"])
def test_a_warm_start_is_never_lost(algorithm):
    problem = mqap.CustomProblem(Bits(60), Pairs(real=True), 2)
    first = mqap.solve(problem, evaluations=9000, seed=1)
    for start in (first, first.solutions, list(first), [first, first.knee()]):
        for budget in ({"evaluations": 1}, {"evaluations": 500}, {"seconds": 1e-9}):
            assert mqap.weakly_dominates(
                mqap.solve(problem, algorithm, start=start, **budget), first
            )
    with pytest.raises(ValueError, match="another problem"):
        mqap.solve(mqap.CustomProblem(Bits(60), Pairs(), 2), start=first)


def test_max_points_thins_the_default_and_stops_the_others():
    problem = mqap.CustomProblem(Bits(40), lambda x: np.column_stack([count(x), -count(x)]), 2)
    result = mqap.solve(problem, evaluations=9000, max_points=7, seed=1)
    assert len(result) == 7 and result.thinned
    assert mqap.solve(problem, "SPLS", max_points=7, seed=1).stop_reason == "memory"


def test_progress_can_end_a_run():
    def stop(progress):
        reports.append(progress)
        raise KeyboardInterrupt

    reports = []
    with pytest.raises(KeyboardInterrupt) as caught:
        mqap.solve(PLAIN, evaluations=10**12, progress=stop)
    assert 0 < reports[0].evaluations == caught.value.result.evaluations


@pytest.mark.parametrize("space", SPACES[2:])
def test_results_are_chosen_from_saved_and_pickled(space, tmp_path):
    problem = mqap.CustomProblem(space, Pairs(), 2, name="mine", objective_names=["a", "b"])
    result = mqap.solve(problem, evaluations=500, seed=1)
    assert pickle.loads(pickle.dumps(problem)) == problem
    assert pickle.loads(pickle.dumps(result)) == result == result.merge().thin(999)
    assert rows(result.merge(result).solutions) == rows(result.solutions)
    best = result.best("a")
    assert (problem.evaluate(best) == best.objectives).all() and str(best.solution) in str(best)
    for extension in ("json", "csv", "xlsx", "PO"):
        result.save(tmp_path / f"front.{extension}")
    assert mqap.Result.load(tmp_path / "front.json") == result
    table = np.loadtxt(tmp_path / "front.csv", int, delimiter=",", skiprows=1, encoding="utf-8-sig")
    assert (table == np.hstack([result.objectives, result.solutions])).all()
    assert list(result.to_frame())[:3] == ["a", "b", "x_0"]


def run_study(problem, directory):
    experiment = mqap.Experiment({"p": problem}, ["Hybrid", "SGSLS"], range(2), evaluations=300)
    return experiment.run(directory, workers=1, progress=False)


def test_a_study_of_a_custom_problem(tmp_path):
    values = np.random.default_rng(0).integers(-99, 99, (30, 2))
    problem = mqap.CustomProblem(Bits(30), lambda x: x @ values, 2, objective_names=["a", "b"])
    run_study(problem, tmp_path)
    study = mqap.Study.load(tmp_path)
    assert study.result("p", "SGSLS", 1) == mqap.solve(problem, "SGSLS", evaluations=300, seed=1)
    assert study.problems["p"] == problem and len(study.indicators()) == 4
    assert "Space: Bits(n=30)" in study.report().read_text()
    with pytest.raises(ValueError, match="stores no code"):
        mqap.solve(study.problems["p"])


def test_a_study_never_takes_one_custom_problem_for_another(tmp_path):
    def make(move="insert", rare=0, **options):
        def evaluate(x):
            calls.append(len(x))
            is_rare = (x == np.arange(12)).all(axis=1, keepdims=True)
            return x @ np.load(tmp_path / "values.npy") + rare * is_rare

        return mqap.CustomProblem(Permutations(12, move), evaluate, 2, **options)

    calls, values = [], np.random.default_rng(0).integers(-99, 99, (12, 2))
    np.save(tmp_path / "values.npy", values)
    run_study(make(), tmp_path / "study")
    assert len(run_study(make(), tmp_path / "study")) == 4
    for other in (make("reverse"), make(rare=1), make(deltas=len), make(version="2")):
        with pytest.raises(ValueError, match="'p' has changed"):
            run_study(other, tmp_path / "study")
    np.save(tmp_path / "values.npy", values + 1)
    with pytest.raises(ValueError, match="gives other costs"):
        run_study(make(), tmp_path / "study")
    (tmp_path / "study" / "study.json").unlink()
    with pytest.raises(ValueError, match="different experiment"):
        run_study(make(), tmp_path / "study")
    assert make(version="2") == make(rare=1, version="2") != make(version="3")
