"""Every entry point reads an array's values, however they lie in memory, and a frame's labels."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import sparse

import mqap
from mqap import indicators, plot, restarts, weights
from test_core_input import backwards, packed, shifted

RNG = np.random.default_rng(0)
D, F = RNG.integers(0, 20, (6, 6)), RNG.integers(0, 9, (2, 5, 5))
LINEAR, XY = RNG.integers(0, 9, (2, 5, 6)), RNG.integers(0, 20, (6, 2))
ALLOWED = ~np.eye(5, 6, dtype=bool)
P, Q = np.array([[1, 2, 3, 4, 5], [5, 0, 1, 2, 3]]), np.array([[4, 2, 0, 1, 3], [1, 4, 3, 0, 2]])
FRONT, OTHER = np.array([[1, 9], [4, 5], [8, 2]]), np.array([[2, 9], [3, 7], [9, 3]])
W = np.array([[1, 3], [2, 2], [4, 1]])
PROBLEM = mqap.Problem(D, F)
RESULT = mqap.solve(PROBLEM, "Exhaustive")
LARGE = 2**53 + 1


def swapped(array):
    return array.astype(array.dtype.newbyteorder())


def labelled(array):
    return {1: pd.Series, 2: pd.DataFrame}.get(array.ndim, np.array)(array)


LAYOUTS = {
    "by columns": np.asfortranarray,
    "backwards": backwards,
    "stepped": lambda array: np.repeat(array, 3, axis=-1)[..., ::3],
    "packed": packed,
    "misaligned": shifted,
    "swapped": swapped,
    "packed and swapped": lambda array: packed(swapped(array)),
    "pandas": labelled,
}


def seen(problem):
    found = mqap.solve(problem, evaluations=500, seed=1).permutations
    return problem.checksum, problem.allowed, problem.coordinates, problem.current, found


def scattered(a):
    rows, columns = np.nonzero(F[0])
    matrix = sparse.coo_array(F[0])
    matrix.data = np.asarray(a(F[0][rows, columns]))
    return seen(mqap.Problem.from_coordinates(XY, matrix))


def archive(a):
    kept = mqap.Archive(2)
    added = kept.add_many(a(FRONT[:2]), a(P)), kept.add(a(FRONT[2]), a(P[0]))
    return added, kept.covers(a(OTHER[0])), kept.objectives, kept.permutations


def result(a):
    built = dataclasses.replace(RESULT, objectives=a(FRONT[:2]), permutations=a(P))
    return built.merge(built).thin(1).permutations, built.objectives, built.knee().index


def strategy(a):
    asked = weights.Pursuit(initial_weights=a(W))
    asked.tell(a(asked.ask(a(FRONT), 1)), True)
    return asked.qualities, weights.Dichotomic().ask(a(FRONT), 1)


class Fixed:
    def __init__(self, vector):
        self.ask = lambda front, rng: vector

    def tell(self, weights, improved):
        pass


def own_strategy(a):
    algorithm = mqap.LocalSearch(mqap.Scalarized(), Fixed(a(W[0])))
    return mqap.solve(PROBLEM, algorithm, restarts=3, seed=1).trace.weights


def drawn(function, *arguments):
    ax = function(*arguments, ax=Figure().subplots())
    points = [np.array(each.get_offsets()) for each in ax.collections]
    return points + [line.get_xydata() for line in ax.lines]


def on_fronts(function):
    return lambda a: function(a(FRONT), a(OTHER))


# Each takes the function that lays its arrays out.
CALLS = {
    "Problem": lambda a: seen(
        mqap.Problem(
            a(D), a(F), allowed=a(ALLOWED), linear=a(LINEAR), coordinates=a(XY), current=a(P[0])
        )
    ),
    "Problem of lists": lambda a: seen(mqap.Problem([a(D), a(D.T)], [a(F[0]), a(F[1])])),
    "from_coordinates": lambda a: seen(
        mqap.Problem.from_coordinates(
            a(XY), a(F), "manhattan", allowed=a(ALLOWED), linear=a(LINEAR), current=a(P[0])
        )
    ),
    "sparse flows": scattered,
    "replace": lambda a: seen(PROBLEM.replace(flows=a(F[0]), allowed=a(ALLOWED))),
    "evaluate": lambda a: (PROBLEM.evaluate(a(P)), PROBLEM.evaluate(a(P[0]))),
    "deltas": lambda a: PROBLEM.deltas(a(P[0])),
    "assignment": lambda a: PROBLEM.assignment(a(P[0])),
    "to_pymoo": lambda a: PROBLEM.to_pymoo().evaluate(np.asarray(a(np.c_[P, [0, 4]]))),
    "solve": lambda a: mqap.solve(PROBLEM, start=a(P), evaluations=1, seed=1).permutations,
    "local_search": lambda a: mqap.local_search(PROBLEM, a(P[0]), a(W[0]), 1).permutations,
    "quadratic_assignment": lambda a: dict(
        mqap.quadratic_assignment(a(F[0]), a(F[1]), options={"partial_match": a(Q[:, :2])})
    ),
    "TabuSearch": lambda a: mqap.TabuSearch(tenure=a(W[0])).tenure,
    "Archive": archive,
    "Result": result,
    "choosing": lambda a: (
        RESULT.by_weights(a(W[0])).index,
        RESULT.best(0, caps=a(RESULT.objectives[-1] + [0, 9])).index,
    ),
    "compare": lambda a: dict(RESULT[0].compare(PROBLEM, a(P[0])).before),
    "dominance": lambda a: [
        compare(a(left), a(right))
        for compare in (mqap.dominates, mqap.weakly_dominates)
        for left, right in [(FRONT, FRONT + 1), (FRONT, OTHER), (FRONT[0], OTHER[0]), (W, W)]
    ],
    "hypervolume": lambda a: mqap.hypervolume(a(FRONT), a(np.array([10, 12]))),
    "additive_epsilon": on_fronts(indicators.additive_epsilon),
    "igd_plus": on_fronts(indicators.igd_plus),
    "coverage": on_fronts(indicators.coverage),
    "nondominated": on_fronts(lambda *fronts: indicators.nondominated(fronts)),
    "Normalisation": lambda a: (
        indicators.Normalisation.of([a(FRONT)])(a(OTHER)),
        indicators.Normalisation(a(W[0]), a(W[0] * 9)).hypervolume(a(FRONT)),
    ),
    "weight operators": lambda a: (
        weights.rotate(a(W[0]), a(W[1:]), 1),
        weights.translate(a(W[0]), a(W[1:]), 1),
        weights.mutate(a(W[0]), 1),
    ),
    "strategies": strategy,
    "a strategy of one's own": own_strategy,
    "restart operators": lambda a: (
        restarts.mutate(a(Q[0]), 3, 1),
        restarts.path_guided(a(Q[0]), a(Q[1]), 2, 1),
        restarts.distance(a(Q[0]), a(Q[1])),
    ),
    "plot.front": lambda a: drawn(plot.front, a(FRONT)),
    "plot.attainment": lambda a: drawn(plot.attainment, [a(FRONT), a(OTHER)]),
    "plot.layout": lambda a: drawn(plot.layout, PROBLEM, a(P[0])),
}


@pytest.mark.parametrize("dtype", [np.int64, np.float64, np.uint16])
@pytest.mark.parametrize("name", CALLS)
def test_the_layout_of_an_array_changes_nothing(name, dtype):
    def typed(array):
        return array.astype(dtype) if array.dtype.kind == "i" else array

    expected = CALLS[name](typed)
    for title, lay_out in LAYOUTS.items():
        found = CALLS[name](lambda array, lay_out=lay_out: lay_out(typed(array)))
        np.testing.assert_equal(found, expected, title)


@pytest.mark.parametrize(
    "given",
    [
        [[0.0, LARGE], [1.0, 0]],
        pd.DataFrame({0: [0.0, 1.0], 1: [LARGE, 0]}),
        pd.DataFrame({0: [0, 1], 1: [LARGE, 0]}, dtype="Int64"),
        pd.DataFrame({0: [0, 1], 1: np.array([LARGE, 0], np.uint64)}),
        [np.array([0, LARGE]), np.array([1.0, 0.0])],
        np.array([[0.0, LARGE], [1, 0]], object),
    ],
)
def test_a_large_integer_beside_floats_stays_exact(given):
    one = [[0, 1], [0, 0]]
    for problem in (mqap.Problem(given, one), mqap.Problem(one, [given])):
        assert problem.evaluate([0, 1]).tolist() == [LARGE]
    problem = mqap.Problem.from_coordinates([0, 1], given, linear=given)
    assert problem.evaluate([1, 0]).tolist() == [2 * (LARGE + 1)]
    assert mqap.dominates([[0, LARGE - 1], [1, -1]], given)
    assert indicators.coverage(given, [[0, LARGE - 1]]) == 0


def chart(rows, columns):
    return pd.DataFrame([[0, 5], [3, 1]], pd.Index(list(rows), object), list(columns))


def test_a_pivot_table_is_not_read_by_position():
    trips = pd.DataFrame(
        {"a": ["Cut", "Weld", "Cut"], "b": ["Weld", "Pack", "Pack"], "n": [5, 3, 1]}
    )
    pivot = trips.pivot_table(index="a", columns="b", values="n", fill_value=0)
    unnamed = pivot.rename_axis(index=None, columns=None)
    disjoint = pivot.rename(columns={"Weld": "Ship"})
    x = np.array([0, 1, 3, 7])
    for build in (
        lambda flows: mqap.Problem(abs(x[:, None] - x), flows),
        lambda flows: mqap.Problem.from_coordinates(x, flows),
    ):
        for frame in (pivot, unnamed, disjoint):
            with pytest.raises(ValueError, match=r"different labels.*read_tables"):
                build(frame)
        names = ["Cut", "Pack", "Weld"]
        square = pivot.reindex(index=names, columns=names, fill_value=0)
        assert mqap.solve(build(square), "Exhaustive").objectives.tolist() == [[14]]


@pytest.mark.parametrize(
    "arguments",
    [
        {"flows": chart("ab", "ba")},
        {"flows": [chart("ab", "ab"), chart("ba", "ba")]},
        {"flows": chart("ab", "ab"), "facility_names": ["b", "a"]},
        {"flows": chart("ab", "ab"), "linear": chart("ba", "xy")},
        {"distances": chart("xy", "xy"), "coordinates": chart("yx", "uv")},
    ],
)
def test_labels_in_another_order_are_refused(arguments):
    with pytest.raises(ValueError, match="same labels in different orders"):
        mqap.Problem(**{"distances": np.eye(2), "flows": np.eye(2), **arguments})


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["a", pd.NA], "label 1 .* is missing"),
        (["c", "d"], "'c' and 'a'"),
        (["a", "Bay"], "'Bay' and 'b'"),
    ],
)
def test_doubtful_labels_get_a_warning(rows, message):
    with pytest.warns(mqap.InputWarning, match=message) as caught:
        problem = mqap.Problem(np.eye(2), chart(rows, "ab"))
    assert problem.flows.tolist() == [[[0, 5], [3, 1]]] and caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("rows", "columns"), [("ab", "ab"), ([0, 1], "ab"), ([1, 2], "12")])
def test_labels_that_agree_or_only_count_pass(rows, columns):
    assert mqap.Problem(np.eye(2), chart(rows, columns)).flows.tolist() == [[[0, 5], [3, 1]]]


@pytest.mark.parametrize(
    "call",
    [
        lambda gap: mqap.Problem(np.eye(2), np.eye(2), facility_names=gap),
        lambda gap: mqap.Problem(np.eye(2), pd.DataFrame([gap, gap], dtype="Int64")),
        lambda gap: mqap.Problem(np.eye(2), np.eye(2), current=pd.Series([0, 1], gap)),
        lambda gap: mqap.Problem(np.eye(2), np.eye(2), current=pd.Series(gap)),
        lambda gap: mqap.hypervolume(pd.Series(gap), 9),
        lambda gap: RESULT.by_weights(pd.Series([1, 1], gap)),
    ],
)
def test_a_missing_value_gets_a_message(call):
    with pytest.raises(
        (TypeError, ValueError), match=r"<NA>|nan|NaN|no name|missing|empty"
    ) as error:
        call(pd.Index([1, pd.NA], dtype="Int64"))
    assert "ambiguous" not in str(error.value)
