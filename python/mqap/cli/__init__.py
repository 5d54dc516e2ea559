"""The `mqap` command."""

import contextlib
import importlib
import io
import sys
import warnings
from typing import Any

import click

from mqap.cli._interrupts import Guard, guarded_interrupts

__all__ = ["main"]

# Each is `command` in the module of its name, which is imported only when it runs.
_COMMANDS = {
    "solve": "Search for the front of a problem.",
    "evaluate": "Check a file of solutions against a problem.",
    "generate": "Write a generated or published instance.",
    "experiment": "Run or resume a study of problems, algorithms and seeds.",
    "report": "Write a study's report as one web page.",
    "paper": "Run the experiment of the paper's Table II.",
}
_EXPECTED = (ValueError, TypeError, OSError, ImportError, MemoryError)


def describe(error: BaseException) -> str:
    """An error as one line."""
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}"
    if isinstance(error, MemoryError):
        return f"out of memory. {error}".strip()
    return _one_line(error)


def _one_line(message: object) -> str:
    return " ".join(line.strip() for line in str(message).splitlines())


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    with contextlib.suppress(OSError):  # The terminal may be gone before the front is saved.
        click.echo(f"Warning: {_one_line(message)}", err=True)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"{__name__}.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):  # The console may lack a name's letters.
            sys.stdout.reconfigure(errors="backslashreplace")
        guard = ctx.ensure_object(Guard)
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            try:
                return super().invoke(ctx)
            except (Exception, KeyboardInterrupt) as error:
                # Libraries turn an interrupt into errors of their own, and a hang-up breaks output.
                if isinstance(error, KeyboardInterrupt) or (guard.received and guard.searching):
                    with contextlib.suppress(OSError):
                        click.echo("Interrupted.", err=True)
                    ctx.exit(guard.exit_code)
                # click ends quietly when the reader of our output has gone.
                if isinstance(error, _EXPECTED) and not isinstance(error, BrokenPipeError):
                    raise click.ClickException(describe(error)) from error
                raise


def _print_version(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted and not ctx.resilient_parsing:
        from mqap._core import __version__

        click.echo(f"mqap {__version__}")
        ctx.exit()


@click.group("mqap", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version and exit.",
)
@click.pass_context
def main(ctx: click.Context) -> None:
    """Solve multi-objective quadratic assignment problems."""
    ctx.with_resource(guarded_interrupts(ctx.ensure_object(Guard)))
