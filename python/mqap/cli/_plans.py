"""What `mqap solve` writes for people: the page, and the extra sheets of a workbook."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from mqap._io import results
from mqap._io.atomic import write_result
from mqap._io.sheets import AddSheets
from mqap._model.problem import Problem
from mqap._model.result import Result
from mqap._model.solution import Solution, objective_labels
from mqap._report.plan import is_page, page, workbook
from mqap._report.plan.options import COMPROMISE, Options
from mqap.cli._picking import KNEE, Pick, parse_objective


def is_planners(problem: Problem) -> bool:
    """Whoever gives names or a current layout wants a layout back."""
    return bool(problem.facility_names or problem.location_names) or problem.current is not None


def check_output(path: str) -> None:
    results.check_output(path, ".html", *[".htm"] * is_page(path))


@dataclass(frozen=True)
class Plans:
    """What is asked for, checked before the search. `paths` are the files that number options."""

    problem: Problem
    paths: frozenset[str]
    thin: int | None
    caps: Sequence[str]
    units: dict[int, str]

    @classmethod
    def checked(
        cls,
        problem: Problem,
        outputs: Sequence[str],
        thin: int | None,
        caps: Sequence[str],
        units: Sequence[str],
    ) -> "Plans":
        pages = set(filter(is_page, outputs))
        if pages:
            page.check_fits(problem)
        books = {path for path in outputs if Path(path).suffix.lower() == ".xlsx"}
        paths = frozenset(pages | books if is_planners(problem) else pages)
        return cls(problem, paths, thin, caps, _units(units, problem))

    def options(self, found: Result, pick: Pick, solution: Solution | None) -> Options | None:
        """Without a `solution`, none met the caps, and the knee stands in."""
        if not self.paths:
            return None
        caps = ", ".join(self.caps)
        if solution is None:
            solution, reason = found.knee(), f"{COMPROMISE}, as no option meets the caps {caps}"
        elif len(found) == 1:
            solution, reason = None, ""
        else:
            reason = f"{re.sub(f'^{KNEE.title}', COMPROMISE, pick.title)} {caps}".strip()
        return Options.of(self.problem, found, solution, reason, self.thin, self.units)

    def option_sheets(self, path: str, options: Options | None) -> AddSheets | None:
        return (
            partial(workbook.add_option_sheets, options) if options and path in self.paths else None
        )

    def layout_sheets(self, path: str, options: Options | None) -> AddSheets | None:
        return (
            partial(workbook.add_layout_sheets, options) if options and path in self.paths else None
        )


def save_page(options: Options, path: str) -> str:
    return write_result(path, page.render(options))


def _units(items: Sequence[str], problem: Problem) -> dict[int, str]:
    labels, units = objective_labels(problem.objective_names, problem.n_objectives), {}
    for item in items:
        name, equals, unit = item.rpartition("=")
        if not equals:
            raise ValueError(f"--unit takes OBJECTIVE=TEXT, not {item!r}")
        column = parse_objective(name.strip(), labels)
        if column in units:
            raise ValueError(f"--unit gives {labels[column]} twice")
        units[column] = unit.strip()
    return units
