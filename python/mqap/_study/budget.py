"""Budgets that differ by problem, and the paper's rule."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from mqap._support.checks import real, whole
from mqap._support.pickles import public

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
