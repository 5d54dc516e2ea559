"""`mqap evaluate`: check a file of solutions."""

from collections.abc import Iterator
from typing import Any

import click
from numpy.typing import NDArray

from mqap._io.listing import Listing
from mqap._io.solutions import read_solutions
from mqap._model.dominance import non_dominated
from mqap._model.places import negated
from mqap._model.solution import aligned, objective_labels
from mqap.cli._summary import cost_ranges
from mqap.cli.tables import load_problem, table_options

_MOST_SHOWN = 10


@click.command("evaluate")
@click.argument("paths", nargs=-1, required=True, metavar="[PROBLEM] FILE")
@table_options
def command(paths: tuple[str, ...], **options: Any) -> None:
    """Check the solutions in FILE against PROBLEM, by computing their costs again.

    FILE is a result as CSV, JSON, .xlsx or .PO, a layout, or a QAPLIB .sln. The exit status is 1
    if a cost is wrong, or an assignment is invalid or breaks a rule.
    """
    if len(paths) > 2 or (len(paths) == 1 and not any(options.values())):
        raise click.UsageError("give a problem, and then one file of solutions")
    problem = load_problem(problem=paths[0] if len(paths) == 2 else None, **options)
    listing = read_solutions(paths[-1], problem, options["encoding"])
    costs = problem.evaluate(listing.assignments)
    for note in listing.notes:
        click.echo(note)

    faults = sorted([*_forbidden(listing), *_wrong_costs(listing, costs)], key=lambda f: f[0])
    if faults:
        for row, fault in faults[:_MOST_SHOWN]:
            click.echo(f"{listing.places[row]}: {fault}", err=True)
        failed = len({row for row, _ in faults})
        raise click.ClickException(f"{paths[-1]}: the check failed for {failed} of {_count(costs)}")

    verdict = "every stated cost is right" if listing.stated[0] else "no costs are stated"
    click.echo(f"{paths[-1]}: {_count(costs)}, valid; {verdict}")
    click.echo("\n".join(aligned(cost_ranges(costs, problem.objective_names))))
    if spare := len(costs) - len(non_dominated(negated(costs, problem.maximize))):
        click.echo(f"Dominated by another, or equal to it in cost: {spare} of {len(costs)}")


def _count(costs: NDArray[Any]) -> str:
    return "1 solution" if len(costs) == 1 else f"{len(costs)} solutions"


def _forbidden(listing: Listing) -> Iterator[tuple[int, str]]:
    problem = listing.problem
    for row in problem._breaking(listing.assignments):
        yield from ((row, fault) for fault in problem.violations(listing.rows[row]))


def _wrong_costs(listing: Listing, costs: NDArray[Any]) -> Iterator[tuple[int, str]]:
    labels = objective_labels(listing.problem.objective_names, listing.problem.n_objectives)
    for row, actual in enumerate(costs.tolist()):
        for column, stated in enumerate(listing.stated[row]):
            if not listing.agrees(row, column, actual[column]):
                yield row, f"{labels[column]} is {actual[column]}, but the file states {stated}"
