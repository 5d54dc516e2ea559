"""`mqap report`."""

from pathlib import Path

import click

from mqap._io.atomic import is_standard_output
from mqap._study.study import Study


@click.command("report")
@click.argument("directory", metavar="DIR", type=click.Path(path_type=Path))
@click.option(
    "--output",
    "-o",
    metavar="FILE",
    type=click.Path(path_type=Path),
    help="Where to write the page.  [default: DIR/report.html]",
)
def command(directory: Path, output: Path | None) -> None:
    """Write the tables, tests and plots of the study in DIR as one self-contained web page."""
    page = Study.load(directory).report(output)
    click.echo(f"Wrote {page}.", err=is_standard_output(page))
