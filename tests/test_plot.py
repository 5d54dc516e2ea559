"""What each plot puts on its axes."""

import io

import numpy as np
import pytest
from matplotlib.figure import Figure

import mqap
from mqap import plot
from mqap.indicators import Normalisation
from samples import at_most, random_problem

NO_FORMULA = r"_cost in $\nonsense{ and $"
RUNS = [[(1, 5), (4, 2)], [(2, 4), (5, 1)], [(3, 3)]]


@pytest.fixture
def ax():
    axes = Figure().subplots()
    yield axes
    axes.figure.savefig(io.BytesIO(), format="png", dpi=30)  # Names are parsed only when drawn.


def solved(m, algorithm="SSLS", seed=1):
    names = [NO_FORMULA, *map(str, range(1, m))]
    problem = random_problem(12, m, objective_names=names, name=NO_FORMULA)
    return mqap.solve(problem, algorithm, restarts=30, seed=seed)


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_two_objectives_are_a_scatter_of_the_costs(ax):
    result = solved(2)
    assert plot.front(result, ax) is ax
    assert ax.collections[0].get_offsets().tolist() == result.objectives.tolist()
    assert (ax.get_xlabel(), ax.get_ylabel()) == (NO_FORMULA, "1")


def test_unnamed_objectives_are_called_as_in_every_other_output(ax):
    result = mqap.solve(random_problem(6, 2), "MPLS", restarts=1, seed=1)
    plot.front(result, ax)
    assert [ax.get_xlabel(), ax.get_ylabel()] == list(result.to_frame().columns[:2])
    plot.layout(random_problem(6, 2), result.knee(), ax, objective="objective_1")
    assert ax.get_title().startswith("objective_1: ")


def test_several_fronts_are_labelled(ax):
    plot.front({NO_FORMULA: RUNS[0], "b": RUNS[2]}, ax)
    assert legend_of(ax) == [NO_FORMULA, "b"]


def test_more_objectives_are_parallel_coordinates(ax):
    plot.front([[0, 30, 7], [5, 10, 7], [10, 20, 7]], ax, names=["a", "b", NO_FORMULA])
    heights = [path[:, 1].tolist() for path in ax.collections[0].get_segments()]
    assert heights == [[0, 1, 0], [0.5, 0, 0], [1, 0.5, 0]]


def test_a_sample_of_a_large_front_keeps_each_objectives_best(ax):
    plot.front(np.random.default_rng(0).dirichlet(np.ones(4), 20_000), ax)
    heights = np.array(ax.collections[0].get_segments())[:, :, 1]
    assert len(heights) <= 1500 and (heights.min(axis=0) == 0).all()


def test_one_objective_shows_its_cost(ax):
    result = solved(1)
    assert plot.front(result, ax).texts[0].get_text() == f"{result.objectives[0, 0]:,}"


def test_attainment_surfaces_are_the_best_median_and_worst(ax):
    plot.attainment(RUNS, ax)
    corners = [line.get_xydata()[1:-1].tolist() for line in ax.lines]
    assert legend_of(ax) == ["best", "median", "worst"]
    assert corners == [
        [[1, 5], [2, 4], [3, 3], [4, 2], [5, 1]],
        [[2, 5], [3, 4], [4, 3], [5, 2]],
        [[3, 5], [4, 4], [5, 3]],
    ]


def test_the_difference_is_that_of_the_shares_of_runs(ax):
    def share(runs, point):
        return sum(any(at_most(p, point) for p in run) for run in runs) / len(runs)

    others = [[(2, 2)], [(1, 6), (6, 6), (6, 0)]]
    mesh = plot.attainment_difference(RUNS, others, ax, labels=(NO_FORMULA, "b")).collections[0]
    centres = mesh.get_coordinates()[:-1, :-1].reshape(-1, 2) + 0.01
    expected = [share(RUNS, point) - share(others, point) for point in centres]
    assert mesh.get_array().filled(0).ravel().tolist() == pytest.approx(expected)


def test_hypervolume_rises_to_the_final_median_under_one_scale(ax):
    groups = {name: [solved(2, name, seed) for seed in range(3)] for name in ("MSLS", "SPLS")}
    everything = [*groups["MSLS"], *groups["SPLS"]]
    scale = Normalisation.of(everything)
    plot.hypervolume(everything, ax)
    assert legend_of(ax) == list(groups)
    for line, runs in zip(ax.lines[::2], groups.values(), strict=True):
        counts, values = line.get_data()
        assert (np.diff(values) >= 0).all() and values[0] < values[-1]
        assert counts[-1] == max(run.evaluations for run in runs)
        assert values[-1] == pytest.approx(np.median([scale.hypervolume(run) for run in runs]))


def test_with_one_objective_the_cost_falls_instead(ax):
    result = solved(1)
    costs = plot.hypervolume(result, ax).lines[0].get_ydata()
    assert costs[0] > costs[-1] == result.objectives[0, 0]


def test_weights_are_marked_by_whether_they_improved(ax):
    result = solved(2, "SGSLS")
    trace, paid = result.trace, plot.weights(result, ax).collections[1].get_offsets()
    assert len(paid) > 0
    assert paid.tolist() == np.c_[trace.evaluations, trace.weights[:, 0]][trace.improved].tolist()


def test_weights_of_more_objectives_are_rows_of_colour(ax):
    result = solved(3)
    drawn = plot.weights(result, ax).collections[0].get_array()
    assert drawn.ravel().tolist() == result.trace.weights.T.ravel().tolist()


def plant(**options):
    places = np.array([[0, 0], [10, 0], [10, 5], [0, 5]])
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    flows = [[0, 4, 1], [4, 0, 0], [0, 6, 0]]
    options = {"coordinates": places, **options}
    return mqap.Problem(distances, flows, facility_names=["saw", "$\\no{ $", "paint"], **options)


def test_a_layout_puts_facilities_at_their_coordinates_with_the_heaviest_flows(ax):
    plot.layout(plant(current=[2, 0, 3]), ax=ax, flows=2)
    places = {text.get_text(): text.get_position() for text in ax.texts}
    assert places == {"saw": (10, 5), "$\\no{ $": (0, 0), "paint": (0, 5), "empty": (10, 0)}
    arcs = ax.collections[0]
    ends = [arc[[0, -1]].tolist() for arc in arcs.get_segments()]
    assert ends == [[[0, 0], [0, 5]], [[10, 5], [0, 0]]]
    assert arcs.get_linewidths()[0] < arcs.get_linewidths()[1]


def test_storeys_are_drawn_apart_and_named(ax):
    plot.layout(plant(coordinates=[[0, 0, 0], [0, 5, 0], [0, 0, 4], [0, 5, 4]]), [0, 1, 2], ax)
    heights = {text.get_text(): text.get_position()[1] for text in ax.texts}
    assert heights["saw"] + 5 < ax.lines[0].get_ydata()[0] < heights["paint"]
    assert [label.get_text() for label in ax.get_yticklabels()] == ["z = 0", "z = 4"]


def test_without_coordinates_a_layout_keeps_the_distances(ax):
    problem = plant(coordinates=None)
    plot.layout(problem, mqap.solve(problem, "MPLS", restarts=1, seed=1).knee(), ax)
    places = np.array([text.get_position() for text in ax.texts])
    drawn = np.linalg.norm(places[:, None] - places, axis=2)
    assert sorted(drawn.ravel()) == pytest.approx(sorted(problem.distances.ravel()))


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda ax: plot.front([[1, np.nan]], ax), "NaN|nan"),
        (lambda ax: plot.front(RUNS[0], ax, names=["one"]), "names must list 2"),
        (lambda ax: plot.front(RUNS[0], "front.png"), "ax must be matplotlib axes"),
        (lambda ax: plot.attainment([[[1, 2, 3]]], ax), "3"),
        (lambda ax: plot.attainment([], ax), "no runs"),
        (lambda ax: plot.attainment(RUNS, ax, percentiles=[150]), "between 0 and 100"),
        (lambda ax: plot.hypervolume([solved(2), solved(3)], ax), "different problems"),
        (lambda ax: plot.hypervolume(RUNS, ax), "needs a Result"),
        (lambda ax: plot.weights(solved(2, "SPLS"), ax), "holds no weights"),
        (lambda ax: plot.layout(plant(), ax=ax), "no current layout"),
        (lambda ax: plot.layout(plant(), [0, 1, 2], ax, objective=1), "no objective 1"),
    ],
)
def test_bad_input_is_refused(ax, draw, message):
    with pytest.raises((ValueError, TypeError), match=message):
        draw(ax)
