"""The arguments of an experiment: budgets by problem, the paper's rule, labels and seeds."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, TypeVar

from mqap._support.checks import real, whole
from mqap._support.pickles import public

Item = TypeVar("Item")

# Far from the seeds that people choose, so that the budget is independent of the study's runs.
_FIRST_PAPER_SEED = 10**9


@public
@dataclass(frozen=True)
class PaperBudget:
    """The paper's evaluation budget: the mean of what MPLS uses for `restarts` restarts.

    The mean is over `runs` runs on fixed seeds, which the study stores like its other runs.
    """

    restarts: int = 100
    runs: int = 10

    def __post_init__(self) -> None:
        for name in ("restarts", "runs"):
            object.__setattr__(self, name, whole(getattr(self, name), name))


def paper_seeds(rule: PaperBudget) -> range:
    return range(_FIRST_PAPER_SEED, _FIRST_PAPER_SEED + rule.runs)


def paper_rule(budget: Mapping[str, Any]) -> PaperBudget | None:
    """Find the paper's rule in a budget that `budgets_by_problem` made."""
    evaluations = budget.get("evaluations")
    return PaperBudget(**evaluations) if isinstance(evaluations, dict) else None


def by_label(value: object, labels: Sequence[str], what: str, owner: str) -> dict[str, Any]:
    """Spread one value over all labels, or check that a mapping names only known ones."""
    if not isinstance(value, Mapping):
        return dict.fromkeys(labels, value)
    for label in value:
        if label not in labels:
            raise ValueError(
                f"{what} is given for {label!r}, which is no {owner} of the experiment: "
                f"the labels are {', '.join(map(repr, labels))}"
            )
    return {label: value.get(label) for label in labels}


def _limit(kind: str, value: object, problem: str) -> object:
    what = f"{kind} of problem {problem!r}"
    if kind == "evaluations" and isinstance(value, str):
        if value != "paper":
            raise ValueError(f'{what}: expected a number or "paper", not {value!r}')
        value = PaperBudget()
    if kind == "evaluations" and isinstance(value, PaperBudget):
        return asdict(value)
    return real(value, what, strict=True) if kind == "seconds" else whole(value, what)


def budgets_by_problem(problems: Sequence[str], **limits: object) -> dict[str, dict[str, Any]]:
    """Give each problem its limits as plain data. No limits at all mean the default budget."""
    budgets: dict[str, dict[str, Any]] = {problem: {} for problem in problems}
    for kind, given in limits.items():
        for problem, value in by_label(given, problems, kind, "problem").items():
            if value is not None:
                budgets[problem][kind] = _limit(kind, value, problem)
    without = [problem for problem, budget in budgets.items() if not budget]
    if without and any(given is not None for given in limits.values()):
        raise ValueError(
            f"problem {without[0]!r} has no budget: give one to every problem, or none"
        )
    return budgets


def check_label(label: object, kind: str) -> str:
    if not isinstance(label, str):
        raise TypeError(f"the label of each {kind} must be text, not {label!r}")
    if not label.strip():
        raise ValueError(f"the label of each {kind} must not be empty")
    return label


def collect(pairs: Iterable[tuple[object, Item]], kind: str) -> dict[str, Item]:
    """Gather items under their labels, refusing missing and repeated ones."""
    items: dict[str, Item] = {}
    for position, (label, item) in enumerate(pairs, start=1):
        if label is None:
            raise ValueError(f"{kind} {position} has no name: give it a label")
        label = check_label(label, kind)
        if label in items:
            raise ValueError(f"the label {label!r} is repeated: give each {kind} its own label")
        items[label] = item
    if not items:
        raise ValueError(f"an experiment needs at least one {kind}")
    return items


def labelled(given: object, kind: str, convert: Callable[[object], Item]) -> dict[str, Item]:
    """Take a mapping from label to item, or items that are labelled by their names."""
    if isinstance(given, Mapping):
        return collect(((check_label(k, kind), convert(v)) for k, v in given.items()), kind)
    if isinstance(given, str | os.PathLike) or not isinstance(given, Iterable):
        given = [given]
    return collect(
        ((getattr(item, "name", None) or None, item) for item in map(convert, given)), kind
    )


def checked_seeds(seeds: object) -> tuple[int, ...]:
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        raise TypeError(f"seeds must be a list or a range, such as range(10), not {seeds!r}")
    checked: dict[int, None] = {}
    for given in seeds:
        seed = whole(given, "each seed", 0, 2**64 - 1)
        if seed in checked:
            raise ValueError(f"the seed {seed} is repeated")
        checked[seed] = None
    if not checked:
        raise ValueError("an experiment needs at least one seed")
    return tuple(checked)
