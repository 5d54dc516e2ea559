"""`mqap generate`: write an instance file."""

from typing import Any

import click

from mqap import instances
from mqap._io.atomic import check_writable, write_atomic
from mqap._io.instance import format_instance
from mqap._model.problem import Problem
from mqap._study.protection import check_outside_studies

_UNIFORM_OPTIONS = ("n", "objectives", "correlation", "seed")


def _list_names(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted and not ctx.resilient_parsing:
        click.echo("\n".join(instances.names()))
        ctx.exit()


@click.command("generate")
@click.argument("kind", metavar="uniform|real-like|NAME")
@click.option("-n", "--n", "--size", "n", type=int, help="Facilities, and as many locations.")
@click.option("-m", "--objectives", type=int, help="Flow matrices; 2 by default.")
@click.option(
    "-c",
    "--correlation",
    type=float,
    multiple=True,
    help="Of further flows with the first, from -1 to 1; real-like takes one for each.",
)
@click.option("--seed", type=int, help="The same seed gives the same instance.")
@click.option("--overlap", type=float, help="real-like: the share of correlated pairs.")
@click.option("--min-exponent", type=float, help="real-like: flows start at 10 to this power (A).")
@click.option("--max-exponent", type=float, help="real-like: flows end at 10 to this power (B).")
@click.option("--radius", type=int, help="real-like: how far out clusters lie (M).")
@click.option("--cluster-size", type=int, help="real-like: the most points in a cluster (K).")
@click.option("--cluster-radius", type=int, help="real-like: a cluster's radius (m).")
@click.option("-o", "--output", metavar="FILE", help="By default, standard output.")
@click.option(
    "--list",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_list_names,
    help="List the published instances and exit.",
)
def command(kind: str, output: str | None, **options: Any) -> None:
    """Write an instance from a Knowles-Corne generator, or the published instance NAME."""
    if output not in (None, "-"):
        check_outside_studies(str(output))
        check_writable(str(output))
    given = {key: value for key, value in options.items() if value not in (None, ())}
    text = format_instance(_generate(kind, given))
    if output is None or output == "-":
        click.echo(text, nl=False)
    else:
        write_atomic(output, text)


def _generate(kind: str, given: dict[str, Any]) -> Problem:
    generator = kind.lower().replace("_", "-")
    if generator not in ("uniform", "real-like"):
        try:
            problem = instances.get(kind)
        except ValueError as error:
            raise ValueError(f"expected uniform, real-like or a name, but {error}") from None
        _refuse(list(given), f"the published instance {problem.name}")
        return problem
    if "n" not in given:
        raise click.UsageError(f"{generator} needs a size, such as -n 50")
    if len(given.get("correlation", ())) == 1:
        (given["correlation"],) = given["correlation"]
    if generator == "real-like":
        return instances.real_like(**given)
    _refuse([key for key in given if key not in _UNIFORM_OPTIONS], "uniform")
    if isinstance(given.get("correlation"), tuple):
        raise click.UsageError("uniform takes one --correlation for all further flows")
    return instances.uniform(**given)


def _refuse(keys: list[str], what: str) -> None:
    if keys:
        raise click.UsageError(f"--{keys[0].replace('_', '-')} does not apply to {what}")
