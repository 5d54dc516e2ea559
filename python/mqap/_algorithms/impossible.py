"""Why a search under rules ended without a layout."""

from collections.abc import Sequence

from mqap._model.building import Rule, describe
from mqap._model.custom_problem import InfeasibleError
from mqap._model.problem import Problem

_PROOF_WORK = 1_000_000_000  # About a quarter of a second.
_NARROWING_WORK = 8_000_000_000  # Shared by the attempts to do without each rule.
_MOST_SHOWN = 12


def explain(problem: Problem, evaluations: int, stop_reason: str) -> InfeasibleError:
    if stop_reason == "complete" or problem._native.is_impossible(_PROOF_WORK):
        return InfeasibleError(f"no layout obeys every rule. {_clash(problem)}")
    found = f"no layout that obeys every rule was found in {evaluations:,} evaluations"
    nearest = problem._places.to_rooms(problem._native.nearest_layout())
    if broken := problem.violations(nearest):
        return InfeasibleError(
            f"{found}, though one may exist. The nearest breaks these:{_lines(broken)}"
        )
    return InfeasibleError(f"{found}, but there is one; give a larger budget")


def _clash(problem: Problem) -> str:
    """Leaves out every rule without which the others can still be shown to be impossible."""
    places, lengths = problem._places, problem._lengths()
    work = min(_PROOF_WORK, _NARROWING_WORK // (len(problem.rules) + 1))

    def clash(rules: Sequence[Rule], areas: bool) -> bool:
        return places.ruled(problem._native, lengths, rules, areas).is_impossible(work)

    rules = list(problem.rules)
    areas = places.limits is not None and not clash(rules, False)
    for index in reversed(range(len(rules))):
        if clash(fewer := rules[:index] + rules[index + 1 :], areas):
            rules = fewer
    facilities, locations = problem._labels
    lines = [describe(rule, facilities) for rule in rules]
    mask = places.mask(problem.allowed)
    for facility in sorted({int(end) for rule in rules for end in rule[:2]}):
        if mask is not None and places.rooms is not None and not mask[facility].all():
            rooms = locations.listed(dict.fromkeys(places.rooms[mask[facility]].tolist()))
            lines.append(f"{facilities.describe(facility)} is allowed and fits only in {rooms}")
    if areas and problem.holds is not None:
        shared = locations.listed((problem.holds > 1).nonzero()[0])
        lines.append(f"the facilities that share a location must fit its area, in {shared}")
    return f"{'These clash' if len(lines) > 1 else 'This cannot be met'}:{_lines(lines)}"


def _lines(lines: list[str]) -> str:
    more = [f"and {len(lines) - _MOST_SHOWN} more"] * (len(lines) > _MOST_SHOWN)
    return ";".join(f"\n  {line}" for line in [*lines[:_MOST_SHOWN], *more])
