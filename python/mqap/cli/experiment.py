"""`mqap experiment`."""

from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

import click

from mqap._io.paths import expanded, same_file
from mqap._study.description import RunSets, read_description
from mqap._study.experiment import Experiment
from mqap._study.paths import file_name
from mqap._study.protection import check_outside_studies
from mqap._study.study import Study
from mqap.cli._cluster import connect

_Command = TypeVar("_Command", bound=Callable[..., Any])


def executor_options(command: _Command) -> _Command:
    """Add --workers and --scheduler."""
    workers = click.option(
        "--workers",
        type=click.IntRange(min=1),
        metavar="N",
        help="Runs at a time.  [default: as many as fill the cores]",
    )
    scheduler = click.option(
        "--scheduler", metavar="ADDRESS", help="Run on the Dask scheduler at this address."
    )
    return workers(scheduler(command))


def run_experiment(
    experiment: Experiment,
    directory: Path,
    *,
    workers: int | None,
    scheduler: str | None,
    mix_versions: bool = False,
) -> Study:
    """Run an experiment where the options of `executor_options` say."""
    with connect(scheduler) as client:
        try:
            return experiment.run(
                directory, client, workers=workers, progress=None, mix_versions=mix_versions
            )
        except KeyboardInterrupt:
            click.echo("Finished runs are kept; the same command resumes.", err=True)
            raise


def _check_export(folder: Path, experiment: Experiment, run_sets: list[RunSets]) -> None:
    """Runs that were exported once, and are now imported, must not be replaced by others."""
    check_outside_studies(folder)
    labels = {*experiment.algorithms, *(entry.algorithm for entry in run_sets)}
    for entry, problem, label in product(run_sets, experiment.problems, labels):
        target = folder / file_name(problem) / f"{file_name(label)}.txt"
        if (problem, label) != (entry.problem, entry.algorithm) and same_file(target, entry.path):
            raise ValueError(
                f"--export would replace {entry.path}, the runs of {entry.algorithm!r}; "
                "choose another folder"
            )


@click.command("experiment")
@click.argument("description", metavar="STUDY.toml", type=click.Path(path_type=Path))
@click.argument("directory", metavar="DIR", type=click.Path(path_type=Path))
@executor_options
@click.option("--mix-versions", is_flag=True, help="Add to runs of another version of mqap.")
@click.option(
    "--export",
    metavar="FOLDER",
    type=click.Path(path_type=Path, file_okay=False),
    help="Also write the fronts there as run-set files.",
)
def command(
    description: Path,
    directory: Path,
    workers: int | None,
    scheduler: str | None,
    mix_versions: bool,
    export: Path | None,
) -> None:
    """Do the runs of STUDY.toml that DIR does not hold yet.

    \b
    A small STUDY.toml:
        problems = ["KC10-2fl-1uni", "plant.xlsx"]
        algorithms = ["SPLS", "Hybrid"]
        seeds = 10
        evaluations = 1_000_000
    """
    experiment, run_sets = read_description(description)
    if export is not None:
        _check_export(expanded(export), experiment, run_sets)
    study = run_experiment(
        experiment, directory, workers=workers, scheduler=scheduler, mix_versions=mix_versions
    )
    for entry in run_sets:
        study.add_run_sets(entry.problem, entry.algorithm, entry.path, replace=entry.replace)
    click.echo(f"Runs in {directory}: {len(study)} finished, {len(study.missing)} missing.")
    if export is not None:
        click.echo(f"Run-set files in {export}: {len(study.export_run_sets(export))}.")
    if study.failures:
        raise click.ClickException(
            f"{len(study.failures)} of the runs failed; the same command tries them again"
        )
