"""`mqap solve`: from a problem to its front, and to one layout."""

import contextlib
import sys
from collections.abc import Iterator, Sequence
from typing import Any

import click

from mqap._algorithms import BY_NAME, from_name
from mqap._algorithms.solve import solve
from mqap._io import results
from mqap._io.atomic import is_standard_output
from mqap._io.sheets import check_columns
from mqap._io.solutions import read_solutions
from mqap._model.result import Result
from mqap._report.plan import is_page
from mqap.cli import _outputs, describe
from mqap.cli._cluster import connect
from mqap.cli._interrupts import Guard
from mqap.cli._picking import KNEE, Pick, parse_pick
from mqap.cli._plans import Plans, check_output, is_planners, save_page
from mqap.cli._summary import layout_summary, run_summary
from mqap.cli.tables import load_problem, problem_options, stated_options

_SEARCH_OPTIONS = ("evaluations", "restarts", "seconds", "seed", "threads", "max_points", "workers")
_MOST_SHOWN = 4096
_TOO_LONG = "  It is too long to show; --layout writes it to a file."


def count(word: str) -> float:
    """A whole number, which may be written as 1e7; `solve` checks its range."""
    try:
        return int(word)
    except ValueError:
        return float(word)


@click.command("solve")
@click.option("-a", "--algorithm", default="Hybrid", metavar="NAME", help=f"{', '.join(BY_NAME)}.")
@click.option("-p", "--param", multiple=True, metavar="KEY=VALUE", help="An algorithm's parameter.")
@click.option("--evaluations", type=count, help="Stop after this many neighbours, such as 1e8.")
@click.option("--restarts", type=count, help="Stop after this many local searches.")
@click.option("--seconds", type=float, help="Stop after this time.")
@click.option("--seed", type=int, help="Drawn and printed if not given.")
@click.option("--threads", type=int, default=1, help="For Hybrid and TabuSearch; 1 by default.")
@click.option("--checkpoint", metavar="FILE", help="Keep the search there, and resume from it.")
@click.option("--workers", type=click.IntRange(1), metavar="N", help="Searches that share a front.")
@click.option("--scheduler", metavar="ADDRESS", help="Run them on this Dask scheduler.")
@click.option("--max-points", type=count, help="Bound the front's size during the search.")
@click.option("--start", multiple=True, metavar="FILE", help="Solutions to improve on.")
@click.option(
    "-o",
    "--output",
    multiple=True,
    metavar="FILE",
    help="Write .csv, .json, .xlsx or .PO, or a page to decide on as .html.",
)
@click.option("--plot", metavar="FILE", help="Draw the front as .png, .svg or .pdf.")
@click.option("--thin", type=click.IntRange(1), metavar="K", help="Keep K well-spread points.")
@click.option("--knee", is_flag=True, help="Pick the best compromise.")
@click.option("--weights", metavar="W,W,...", help="Pick by weights on objectives scaled to 0-1.")
@click.option("--best", metavar="OBJECTIVE", help="Pick the best in one objective.")
@click.option("--cap", multiple=True, metavar="OBJECTIVE=COST", help="Pick within this limit.")
@click.option("--layout", metavar="FILE", help="Write the picked layout as .csv or .xlsx.")
@click.option("--unit", multiple=True, metavar="OBJECTIVE=TEXT", help="For the page and workbooks.")
@click.option("-q", "--quiet", is_flag=True, help="Show no progress bar and no summary.")
@problem_options
def command(
    algorithm: str,
    param: Sequence[str],
    start: Sequence[str],
    output: Sequence[str],
    plot: str | None,
    thin: int | None,
    layout: str | None,
    unit: Sequence[str],
    checkpoint: str | None,
    scheduler: str | None,
    quiet: bool,
    **options: Any,
) -> None:
    """Search for the front of PROBLEM: an instance file, a workbook or a catalogue name.

    Tables given by --distances and --flows may take its place. The default algorithm is Hybrid.
    The first budget reached ends the search; without one it takes a few seconds. Ctrl-C ends it
    early, and still writes the front so far. --param, --start, --output and --cap may be repeated.
    """
    search = {key: options.pop(key) for key in _SEARCH_OPTIONS}
    picking = [options.pop(key) for key in ("knee", "weights", "best", "cap")]
    chosen = from_name(algorithm, **_parameters(param))
    written = [*output, *filter(None, (plot, layout, checkpoint))]
    _outputs.check_distinct(written, options.values(), checkpoint)
    err = any(map(is_standard_output, written))  # The summary must not run into a result.
    for path in output:
        check_output(path)
    if layout is not None:
        results.check_layout_output(layout)
    if plot is not None:
        _outputs.check_plot(plot)

    problem = load_problem(**options, quiet=quiet, err=err)
    if any(path.lower().endswith(".xlsx") for path in output):
        check_columns(problem.n_objectives + problem.n_facilities)
    pick = parse_pick(problem, *picking)
    plans = Plans.checked(problem, written, thin, picking[-1], unit)
    if pick is None and (layout or plans.paths or is_planners(problem)):
        pick = KNEE
    starts = []
    for path in start:
        listing = read_solutions(path, problem, options["encoding"])
        _outputs.check_start(path, listing, output, layout)
        starts += listing.rows
        for note in () if quiet else listing.notes:
            click.echo(note if path in note else f"{path}: {note}", err=err)
    facts = stated_options(options)
    progress = sys.stderr is not None and sys.stderr.isatty() and not quiet

    context = click.get_current_context()
    search |= {"checkpoint": checkpoint, "executor": context.with_resource(connect(scheduler))}
    guard = context.ensure_object(Guard)
    try:
        found = solve(problem, chosen, start=starts or None, progress=progress, **search)
        guard.searching = False
    except KeyboardInterrupt as interrupt:
        partial: Result | None = getattr(interrupt, "result", None)
        if partial is None:
            raise
        found, interrupted = partial, True
    else:
        interrupted = False
    result = found if thin is None else found.thin(thin)
    report, failures = _deliver(plans, found, result, pick, output, layout, plot, facts)

    if not quiet:
        click.echo("\n".join([run_summary(problem, result, len(found)), *report]), err=err)
        if interrupted and checkpoint is not None:
            click.echo(f"The same command resumes from {checkpoint}.", err=True)
    for failure in failures:
        click.echo(f"Error: {failure}", err=True)
    if interrupted or failures:
        sys.exit(guard.exit_code if interrupted else 1)


def _parameters(items: Sequence[str]) -> dict[str, Any]:
    parameters = {}
    for item in items:
        key, equals, text = item.partition("=")
        if not equals:
            raise ValueError(f"--param takes KEY=VALUE, not {item!r}")
        values = tuple(map(_value, text.strip("()[] ").split(",")))
        parameters[key.strip().replace("-", "_")] = values if len(values) > 1 else values[0]
    return parameters


def _value(word: str) -> Any:
    with contextlib.suppress(ValueError):
        return count(word)
    return {"none": None, "true": True, "false": False}.get(word.strip().lower(), word.strip())


def _deliver(
    plans: Plans,
    found: Result,
    result: Result,
    pick: Pick | None,
    outputs: Sequence[str],
    layout: str | None,
    plot: str | None,
    facts: Sequence[tuple[str, str]],
) -> tuple[list[str], list[str]]:
    """Write every file, giving lines to print and errors. One failure costs no other file.

    The pick is made from all that was `found`, so thinning the `result` never worsens it.
    """
    problem, written, shown, failures = plans.problem, [], [], []

    @contextlib.contextmanager
    def attempt() -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError, MemoryError) as error:
            failures.append(describe(error))

    solution, options = None, None
    if pick is not None:
        with attempt():
            solution = pick.choose(found)
        options = plans.options(found, pick, solution)
    for path in outputs:
        with attempt():
            if not is_page(path):
                sheets = plans.option_sheets(path, options)
                written.append(results.save(result, path, facts, sheets))
            elif options is not None:
                written.append(save_page(options, path))
    if pick is not None and solution is not None:
        with attempt():
            title = pick.title if len(found) > 1 else "Layout"
            shown = ["", layout_summary(problem, result, solution, title, bool(plans.paths))]
            if problem.n_facilities > _MOST_SHOWN:
                shown[1:] = [shown[1].partition("\n")[0], _TOO_LONG]
            if layout is not None:
                sheets = plans.layout_sheets(layout, options)
                written.append(results.save_layout(solution, layout, sheets))
    elif pick is None and len(result) == 1 and problem.n_facilities <= _MOST_SHOWN:
        shown = [f"Each facility's location, from 0: {' '.join(map(str, result.permutations[0]))}"]
    if plot is not None:
        with attempt():
            written.append(_outputs.save_plot(result, plot))
    return [f"Wrote {path}" for path in written] + shown, failures
