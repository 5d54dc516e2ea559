"""`mqap paper`."""

from collections.abc import Sequence
from pathlib import Path

import click

from mqap._core import MAX_LOCATIONS
from mqap._io.atomic import write_atomic
from mqap._io.paths import expanded
from mqap._report.paper.text import document
from mqap._report.paper.volumes import measure
from mqap._study import paper as design
from mqap._study.protection import check_replaceable
from mqap.analysis._statistics import scipy_stats
from mqap.cli.experiment import executor_options, run_experiment

_GROUPS = tuple(design.further_columns())
_SHORTHANDS = {"readings": tuple(reading.name for reading in design.READINGS), "all": _GROUPS}
_OUTPUT = "paper.md"


def _items(values: Sequence[str]) -> list[str]:
    return [item.strip() for value in values for item in value.split(",")]


def _sizes(ctx: click.Context, option: click.Parameter, values: Sequence[str]) -> list[int]:
    size = click.IntRange(2, MAX_LOCATIONS)
    return [size(item, option, ctx) for item in _items(values)] or list(design.SIZES)


def _added(ctx: click.Context, option: click.Parameter, values: Sequence[str]) -> dict[str, int]:
    """The runs of each named group, with 0 where `--runs` applies."""
    added = {}
    for item in _items(values):
        given, equals, count = item.partition("=")
        name = click.Choice([*_GROUPS, *_SHORTHANDS], case_sensitive=False)(given, option, ctx)
        runs = click.IntRange(min=1)(count, option, ctx) if equals else 0
        added.update(dict.fromkeys(_SHORTHANDS.get(name, [name]), runs))
    return added


def _can_judge() -> bool:
    try:
        scipy_stats()
    except ImportError as error:
        click.echo(
            f"The tables will come without verdicts: {error}. "
            "The same command then adds them without repeating a run.",
            err=True,
        )
        return False
    return True


class _SpacedSizes(click.Command):
    """Takes `--sizes 50 75` as `--sizes 50,75`; click has no option with a varying count."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        joined: list[str] = []
        for word in args:
            if word.isdecimal() and joined[-2:-1] == ["--sizes"]:
                joined[-1] += f",{word}"
            else:
                joined.append(word)
        return super().parse_args(ctx, joined)


@click.command("paper", cls=_SpacedSizes)
@click.argument("directory", metavar="DIR", type=click.Path(path_type=Path))
@click.option(
    "--runs",
    type=click.IntRange(min=1),
    default=design.RUNS,
    show_default=True,
    metavar="N",
    help="Runs of each algorithm on each instance.",
)
@click.option(
    "--sizes",
    multiple=True,
    callback=_sizes,
    metavar="N [N...]",
    help="Numbers of facilities.  [default: 50 75 100]",
)
@click.option(
    "--add",
    "added",
    multiple=True,
    callback=_added,
    metavar="NAME[=RUNS]",
    help=f"Also run further columns: {', '.join(_GROUPS)}; readings (all but hybrid) or all. "
    "May be repeated.",
)
@executor_options
@click.option("--mix-versions", is_flag=True, help="Add to runs of another version of mqap.")
def command(
    directory: Path,
    runs: int,
    sizes: list[int],
    added: dict[str, int],
    workers: int | None,
    scheduler: str | None,
    mix_versions: bool,
) -> None:
    """Run the experiment of the paper's Table II in DIR, or resume it.

    Prints the table beside the paper's, with a verdict on each of its claims, and writes the same
    Markdown to DIR/paper.md. The output covers all runs that DIR holds for these sizes.
    """
    directory = expanded(directory)
    check_replaceable(directory / _OUTPUT, "## Table II")
    with_verdicts = _can_judge()
    settings = design.settings_for(sizes)
    counts = {name: count or runs for name, count in added.items()}
    failures = 0
    for title, experiment in design.experiments(settings, runs, counts).items():
        total = len(experiment.problems) * len(experiment.algorithms) * len(experiment.seeds)
        click.echo(f"Running {title}: {total:,} runs, less those already in {directory}.", err=True)
        study = run_experiment(
            experiment, directory, workers=workers, scheduler=scheduler, mix_versions=mix_versions
        )
        failures += len(study.failures)
    if failures:
        raise click.ClickException(
            f"{failures} of the runs failed; the same command tries them again"
        )
    text = document(measure(study, settings), with_verdicts)
    write_atomic(directory / _OUTPUT, text)
    click.echo(text, nl=False)
    click.echo(f"Written to {directory / _OUTPUT}.", err=True)
