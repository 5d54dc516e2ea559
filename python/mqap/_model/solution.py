"""One solution of a front, and how it differs from today's layout."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._model.problem import Layout, Problem
from mqap._model.problem_input import NOWHERE, HasLayout
from mqap._support.frozen import FrozenDict, assign, same, sealed_copy

Label = str | int


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Solution(HasLayout):
    """An assignment with its costs. Printing it shows facility -> location.

    Attributes:
        index: its row in the result.
        objectives: (m,) costs.
        permutation: (k,) the 0-based location of each facility.
        space: for a custom problem, what its solutions are; None for a QAP.
        maximize: the objectives in which more is better.
    """

    index: int
    objectives: NDArray[Any]
    permutation: NDArray[np.int64]
    objective_names: tuple[str, ...] | None = None
    facility_names: tuple[str, ...] | None = None
    location_names: tuple[str, ...] | None = None
    space: str | None = None
    maximize: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        # Copies, so that a solution does not keep its whole front alive.
        costs, permutation = np.array(self.objectives), np.array(self.permutation)
        assign(self, objectives=sealed_copy(costs), permutation=sealed_copy(permutation))

    @property
    def solution(self) -> NDArray[np.int64]:
        """Its row of `Result.solutions`: for a QAP, `permutation`."""
        return self.permutation

    @property
    def costs(self) -> dict[str, float]:
        """Each objective's cost, by name."""
        labels = objective_labels(self.objective_names, len(self.objectives))
        return dict(zip(labels, self.objectives.tolist(), strict=True))

    @property
    def layout(self) -> dict[Label, Label]:
        """Facility -> location, by name where there are names and else by index."""
        return {
            label(self.facility_names, facility): label(self.location_names, location)
            for facility, location in enumerate(self.permutation.tolist())
        }

    def compare(self, problem: Problem, current: Layout | None = None) -> "Comparison":
        """What it takes and gains to go here from `current`, by default the problem's own."""
        if self.space is not None:
            raise TypeError("only layouts can be compared, not the solutions of a custom problem")
        today = problem.current if current is None else problem._layout(current, "current", True)
        if today is None:
            raise ValueError("the problem has no current layout; pass one as current=")
        proposed = problem.assignment(self)
        before, after = problem._costs_today(today).tolist(), problem.evaluate(proposed).tolist()
        objectives = objective_labels(problem.objective_names, problem.n_objectives)
        moves = {
            label(problem.facility_names, facility): (
                None
                if today[facility] == NOWHERE
                else label(problem.location_names, int(today[facility])),
                label(problem.location_names, int(proposed[facility])),
            )
            for facility in np.flatnonzero(today != proposed).tolist()
        }
        return Comparison(
            moves=FrozenDict(moves),
            before=FrozenDict(zip(objectives, before, strict=True)),
            after=FrozenDict(zip(objectives, after, strict=True)),
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        assign(self, **state)
        self.__post_init__()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Solution):
            return NotImplemented
        return all(same(getattr(self, f.name), getattr(other, f.name)) for f in fields(self))

    def __hash__(self) -> int:
        return hash(self.permutation.tobytes())

    def __repr__(self) -> str:
        shown = f"solution={self.solution.tolist()}" if self.space else f"layout={self.layout}"
        return f"Solution(index={self.index}, costs={self.costs}, {shown})"

    def __str__(self) -> str:
        costs = ", ".join(f"{name} = {format_cost(cost)}" for name, cost in self.costs.items())
        if self.space is not None:
            return f"{costs}\n{self.solution}"
        rows = [(str(facility), f"-> {place}") for facility, place in self.layout.items()]
        return "\n".join([costs, *aligned(rows)])


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """A solution beside a current layout.

    Attributes:
        moves: facility -> (current location, new location), for those that move. A new facility
            has None for the first.
        before: each objective's cost in the current layout, without the new facilities.
        after: its cost in the solution.
    """

    moves: Mapping[Label, tuple[Label | None, Label]]
    before: Mapping[str, float]
    after: Mapping[str, float]

    def __setstate__(self, state: dict[str, Any]) -> None:
        assign(self, **{key: FrozenDict(mapping) for key, mapping in state.items()})

    @property
    def changes(self) -> dict[str, float]:
        """After less before: a saving is negative."""
        return {name: self.after[name] - cost for name, cost in self.before.items()}

    def __str__(self) -> str:
        costs = []
        for name, before in self.before.items():
            after = self.after[name]
            share = f" ({(after - before) / abs(before):+.1%})" if before else ""
            costs.append((name, f"{format_cost(before)} -> {format_cost(after)}{share}"))
        pairs = [(str(name), *rooms) for name, rooms in self.moves.items()]
        moves = [(name, f"from {old} to {room}") for name, old, room in pairs if old is not None]
        new = [(name, f"in {room}") for name, old, room in pairs if old is None]
        heading = {0: "Nothing moves.", 1: "1 facility moves:"}.get(
            len(moves), f"{len(moves)} facilities move:"
        )
        lines = ["Against the current layout:", *aligned(costs), heading, *aligned(moves)]
        if new:
            lines += ["New, and not in today's costs:", *aligned(new)]
        return "\n".join(lines)


def label(names: Sequence[str] | None, index: int) -> Label:
    return index if names is None else names[index]


def objective_labels(names: tuple[str, ...] | None, count: int) -> tuple[str, ...]:
    return names or tuple(f"objective_{index}" for index in range(count))


def format_cost(cost: float) -> str:
    """Integers in full, and reals without their rounding noise."""
    return f"{cost:.12g}" if isinstance(cost, float) else str(cost)


def aligned(rows: Sequence[tuple[str, str]]) -> list[str]:
    """Indented lines whose second column lines up."""
    width = max((len(name) for name, _ in rows), default=0)
    return [f"  {name:<{width}}  {text}" for name, text in rows]
