"""What a planner shows a manager: a page, or a workbook, of the options on a front."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from mqap._io.atomic import write_atomic
from mqap._io.paths import PathLike
from mqap._io.sheets import to_xlsx
from mqap._model.problem import Problem
from mqap._model.result import Result
from mqap._model.solution import Solution
from mqap._report.plan import page, workbook
from mqap._report.plan.options import Options
from mqap._study.protection import check_outside_studies
from mqap._support import checks
from mqap._support.pickles import public


@public
def save_plan(
    problem: Problem,
    result: Result,
    path: PathLike,
    *,
    suggested: Solution | None = None,
    thin: int | None = None,
    units: Mapping[Any, str] | None = None,
) -> None:
    """Write the result's options as one offline page (.html), or as a short list (.xlsx).

    Row `i` of the result is option `i + 1` in both.

    Args:
        problem: the one that was solved, which gives the rooms, the names and today's layout.
        suggested: the solution to put forward; the knee by default.
        thin: show only so many well-spread options, and the suggested one.
        units: objective -> text to show beside its figures, such as `{"moving": "k€"}`.
    """
    if not is_page(path) and Path(path).suffix.lower() != ".xlsx":
        raise ValueError(f"{os.fspath(path)}: the extension picks the format; use .html or .xlsx")
    thin = None if thin is None else checks.whole(thin, "thin", most=None)
    options = Options.of(problem, result, suggested, thin=thin, units=units)
    check_outside_studies(path)
    add_sheets = partial(workbook.add_option_sheets, options)
    write_atomic(path, page.render(options) if is_page(path) else to_xlsx({}, add_sheets))


def is_page(path: PathLike) -> bool:
    return Path(path).suffix.lower() in (".html", ".htm")
