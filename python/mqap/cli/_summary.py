"""What the commands print about a front."""

from typing import Any

from numpy.typing import NDArray

from mqap._model.problem import Problem
from mqap._model.result import Result
from mqap._model.solution import Solution, aligned, format_cost, objective_labels

_STOPS = {
    "complete": "complete: the front is exact",
    "interrupted": "interrupted: this is the front so far",
    "memory": "memory: the front reached its limit of points",
}


def cost_ranges(costs: NDArray[Any], names: tuple[str, ...] | None) -> list[tuple[str, str]]:
    """Each objective with its least and greatest cost."""
    ranges = []
    for label, column in zip(objective_labels(names, costs.shape[1]), costs.T, strict=True):
        least, greatest = format_cost(column.min().item()), format_cost(column.max().item())
        ranges.append((label, least if least == greatest else f"{least} to {greatest}"))
    return ranges


def run_summary(problem: Problem, result: Result, found: int) -> str:
    """`found` is the number of points before any thinning that the user asked for."""
    points = str(len(result))
    if found > len(result):
        points += f" (thinned from {found})"
    elif result.thinned:
        points += " (thinned during the search)"
    rows = [
        ("points", points),
        *cost_ranges(result.objectives, result.objective_names),
        ("evaluations", f"{result.evaluations:,}"),
        ("time", f"{result.seconds:.2f} s"),
        ("seed", str(result.seed)),
        ("stop reason", _STOPS.get(result.stop_reason, f"{result.stop_reason} budget")),
    ]
    size = (
        f"facilities: {problem.n_facilities}, locations: {problem.n_locations}, "
        f"objectives: {problem.n_objectives}"
    )
    title = f"{result.algorithm} on {problem.name or 'the problem'} ({size})"
    return "\n".join([title, *aligned(rows)])


def layout_summary(
    problem: Problem, result: Result, solution: Solution, title: str, as_option: bool
) -> str:
    """`as_option` gives it the number that it has on the page and in the workbooks."""
    rows = (result.permutations == solution.permutation).all(axis=1).nonzero()[0]
    place = f"solution {rows[0]}" if len(rows) else "not in the thinned front"
    if as_option:
        place = f"option {solution.index + 1}"
    parts = [f"{title} ({place}): {solution}"]
    if problem.current is not None:
        parts.append(str(solution.compare(problem)))
    return "\n\n".join(parts)
