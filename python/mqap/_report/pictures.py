"""The plots of one problem."""

import base64
import io
from collections.abc import Callable, Iterator
from functools import partial
from statistics import fmean

import numpy as np

from mqap import plot
from mqap._model.problem import Problem
from mqap._model.result import Result
from mqap._model.solution import objective_labels
from mqap._study.study import Study
from mqap.analysis._scores import Scores
from mqap.plot._axes import minimised_names

_MOST_ALGORITHMS = 12
_MOST_TRACES = 15

_Drawing = tuple[str, Callable[..., object]]  # A caption, and a plot that waits for its `ax`.


def pictures(study: Study, scores: Scores) -> list[tuple[str, str]]:
    """Each plot's caption and PNG."""
    return [(caption, _png(draw)) for caption, draw in _drawings(study, scores)]


def _png(draw: Callable[..., object]) -> str:
    # A bare figure needs no display, and leaves the user's pyplot state alone.
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.6, 4.2), layout="constrained")
    draw(ax=figure.subplots())
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=130, metadata={"Software": None})
    return base64.b64encode(image.getvalue()).decode("ascii")


def _drawings(study: Study, scores: Scores) -> Iterator[_Drawing]:
    volumes = scores.values("hypervolume")
    ranked = sorted(volumes, key=lambda label: -fmean(volumes[label].values()))
    shown = [label for label in volumes if label in ranked[:_MOST_ALGORITHMS]]
    which = "each algorithm" if len(shown) == len(ranked) else f"the best {len(shown)} algorithms"
    typical = {label: _median_seed(volumes[label]) for label in shown}
    problem = study.problems[scores.problem]
    labels = objective_labels(problem.objective_names, problem.n_objectives)
    names = tuple(minimised_names(labels, [problem]))

    if scores.objectives == 1:
        costs = {label: np.concatenate(list(scores.fronts[label].values())) for label in shown}
        yield f"The cost of every run of {which}.", partial(plot.front, costs, names=names)
    else:
        fronts = {label: scores.fronts[label][seed] for label, seed in typical.items()}
        caption = f"The front of the run with the median hypervolume, for {which}."
        yield caption, partial(plot.front, fronts, names=names)

    traced = {
        label: [study.result(scores.problem, label, seed) for seed in seeds[:_MOST_TRACES]]
        for label in shown
        if (seeds := sorted(study.runs(scores.problem, label)))
    }
    if traced:
        what = "Cost" if scores.objectives == 1 else "Hypervolume"
        caption = f"{what} against evaluations: median and quartiles of up to {_MOST_TRACES} runs."
        yield caption, partial(plot.hypervolume, traced, normalisation=scores.scale)

    if scores.objectives == 2:
        yield from _attainments(scores, ranked, names)
    own = [label for label in ranked if label in traced]
    results = {label: study.result(scores.problem, label, typical[label]) for label in own}
    yield from _single_runs(study, scores, results)


def _median_seed(values: dict[int, float]) -> int:
    return sorted(values, key=values.__getitem__)[len(values) // 2]


def _attainments(
    scores: Scores, ranked: list[str], names: tuple[str, ...] | None
) -> Iterator[_Drawing]:
    best = ranked[0]
    caption = f"Attainment surfaces of {best}, which has the best mean hypervolume."
    yield caption, partial(plot.attainment, scores.fronts[best], names=names)
    if len(ranked) > 1:
        second = ranked[1]
        runs = scores.fronts[best], scores.fronts[second]
        caption = f"Where {best} reaches costs more often (blue), and where {second} does (red)."
        yield (
            caption,
            partial(plot.attainment_difference, *runs, labels=(best, second), names=names),
        )


def _single_runs(study: Study, scores: Scores, results: dict[str, Result]) -> Iterator[_Drawing]:
    """The weights and a layout, from the best of `results` that has them."""
    weighted = [label for label, r in results.items() if not np.isnan(r.trace.weights).all()]
    if weighted and scores.objectives > 1:
        result = results[weighted[0]]
        caption = f"The weights that {weighted[0]} used in its run with seed {result.seed}."
        yield caption, partial(plot.weights, result)
    problem = study.problems[scores.problem]
    if results and isinstance(problem, Problem) and problem.coordinates is not None:
        label, result = next(iter(results.items()))
        caption = f"The layout at the knee of the front of {label}, seed {result.seed}."
        yield caption, partial(plot.layout, problem, result.knee())
