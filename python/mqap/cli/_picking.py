"""The options of `mqap solve` that pick one solution."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import click
import numpy as np

from mqap._io.numbers import Number, parse_number
from mqap._model import choose
from mqap._model.problem import Problem
from mqap._model.result import Result
from mqap._model.solution import Solution, format_cost, objective_labels


@dataclass(frozen=True)
class Pick:
    title: str
    choose: Callable[[Result], Solution]


KNEE = Pick("Knee", Result.knee)


def parse_pick(
    problem: Problem, knee: bool, weights: str | None, best: str | None, caps: Sequence[str]
) -> Pick | None:
    """The pick that the options ask for, checked before the search."""
    if knee + (weights is not None) + (best is not None) > 1:
        raise click.UsageError("give only one of --knee, --weights and --best")
    labels = objective_labels(problem.objective_names, problem.n_objectives)
    limits, under = _by_objective(caps, labels, "--cap"), " under the caps" * bool(caps)
    if weights is not None:
        items = weights.split(",")
        given: Any = (
            _by_objective(items, labels, "--weights")
            if "=" in weights
            else [parse_number(item.strip(), "--weights") for item in items]
        )
        shares = choose.check_weights(given, labels)
        title = f"Best for weights {weights}{under}"
        return Pick(title, lambda result: result.by_weights(shares, _as_shown(result, limits)))
    if best is not None:
        target = parse_objective(best, labels)
        title = f"Best in {labels[target]}{under}"
        return Pick(title, lambda result: result.best(target, _as_shown(result, limits)))
    if caps:
        return Pick(f"Knee{under}", lambda result: result.knee(_as_shown(result, limits)))
    return KNEE if knee else None


def _as_shown(result: Result, caps: dict[int, Number]) -> dict[int, Number]:
    """A cap copied from a summary admits the real cost that was rounded to it."""
    if result.objectives.dtype.kind == "i":
        return caps
    raised = {}
    for column, cap in caps.items():
        costs = result.objectives[:, column]
        near = costs[np.isclose(costs, cap, rtol=1e-10, atol=0)].tolist()
        worst = min if column in result.maximize else max
        raised[column] = worst([cap, *(cost for cost in near if float(format_cost(cost)) == cap)])
    return raised


def parse_objective(word: str, labels: Sequence[str]) -> int:
    is_index = word.isdecimal() and word not in labels
    return choose.objective_index(int(word) if is_index else word, labels)


def _by_objective(items: Sequence[str], labels: Sequence[str], option: str) -> dict[int, Number]:
    values: dict[int, Number] = {}
    for item in items:
        name, equals, value = item.rpartition("=")
        if not equals:
            raise ValueError(f"{option} takes OBJECTIVE=NUMBER, not {item!r}")
        column = parse_objective(name.strip(), labels)
        if column in values:
            raise ValueError(f"{option} gives {labels[column]} twice")
        values[column] = parse_number(value.strip(), option)
    return values
