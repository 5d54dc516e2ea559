"""The options that describe a problem: a file or a name, or tables and the rest of the model."""

import os
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import click

from mqap._io.problems import locate, read
from mqap._io.sheets import is_workbook
from mqap._model.problem import Problem

_Command = TypeVar("_Command", bound=Callable[..., Any])
_NAMED_FILE = "[OBJECTIVE=]FILE"
_TABLES = ("distances", "locations", "flows", "linear", "facilities")
_OPTIONS: dict[str, dict[str, Any]] = {
    "--distances": {
        "multiple": True,
        "metavar": _NAMED_FILE,
        "help": "Distances as a matrix, a list or coordinates; repeat for an objective's own.",
    },
    "--locations": {"metavar": "FILE", "help": "The locations' coordinates: name, x, y[, z]."},
    "--flows": {
        "multiple": True,
        "metavar": _NAMED_FILE,
        "help": "Flows as a matrix or a list; repeat for each objective.",
    },
    "--linear": {
        "multiple": True,
        "metavar": _NAMED_FILE,
        "help": "The cost of each facility at each location; may be repeated.",
    },
    "--facilities": {"metavar": "FILE", "help": "Every facility, including those without flow."},
    "--allowed": {"metavar": "FILE", "help": "Where facilities may go: facility, location."},
    "--pin": {
        "multiple": True,
        "metavar": "FACILITY=LOCATION",
        "help": "Fix a facility; may be repeated.",
    },
    "--current": {"metavar": "FILE", "help": "Today's layout: facility, location."},
    "--mirror": {"is_flag": True, "help": "Let a flow given one way run both ways."},
    "--metric": {
        "type": click.Choice(["euclidean", "manhattan"], case_sensitive=False),
        "help": "For coordinates; euclidean by default.",
    },
    "--decimal": {"metavar": ".|,", "help": "The tables' decimal mark, if it is in doubt."},
    "--encoding": {"metavar": "NAME", "help": "If not UTF-8, UTF-16 or Windows-1252."},
}


def table_options(command: _Command) -> _Command:
    """Add the options that `load_problem` takes, apart from the problem itself."""
    for flag, settings in reversed(_OPTIONS.items()):
        command = click.option(flag, **settings)(command)
    return command


def problem_options(command: _Command) -> _Command:
    """Add the PROBLEM argument, and the options that may amend or replace it."""
    return click.argument("problem", required=False)(table_options(command))


def load_problem(problem: str | None = None, *, quiet: bool = False, **options: Any) -> Problem:
    """The problem that the options describe. Says how each table was read, unless `quiet`."""
    from mqap._io import tables

    given = {key: value for key, value in options.items() if value not in (None, False, ())}
    if "pin" in given:
        given["pinned"] = {}
        for facility, location in map(_pin, given.pop("pin")):
            given["pinned"].setdefault(facility, []).append(location)
    report = None if quiet else click.echo
    if problem is None:
        if not given.keys() & _TABLES:
            raise click.UsageError("give a PROBLEM, or tables with --distances and --flows")
        for key in given.keys() & ("distances", "flows", "linear"):
            given[key] = _named_files(given[key])
        return tables.read_tables(**given, report=report)

    _refuse(given, _TABLES, f"{problem} holds the whole problem")
    path = os.path.expanduser(problem)
    if is_workbook(path):
        return tables.read_workbook(path, **given, report=report)
    _refuse(given, ("mirror", "metric", "decimal"), f"{problem} is not a table")
    if "encoding" in given and os.path.isfile(path):
        found = read(path, encoding=given["encoding"])
    else:
        found = locate(problem)
    return tables.amend(found, **given, report=report) if given.keys() - {"encoding"} else found


def _refuse(given: dict[str, Any], keys: Sequence[str], reason: str) -> None:
    if flags := [f"--{key}" for key in keys if key in given]:
        raise click.UsageError(f"{reason}, so it takes no {' or '.join(flags)}")


def _pin(item: str) -> tuple[str, str]:
    facility, equals, location = item.rpartition("=")
    if equals and not location:  # On a keyboard, the location may be "=" itself.
        facility, equals, location = facility[:-1], facility[-1:], "="
    if equals != "=" or not facility:
        raise click.UsageError(f"--pin takes FACILITY=LOCATION, not {item!r}")
    return facility, location


def _named_files(items: Sequence[str]) -> list[str | tuple[str, str]]:
    """A file whose own name holds an equals sign is still that file."""
    files: list[str | tuple[str, str]] = []
    for item in items:
        name, equals, path = item.partition("=")
        named = equals and not os.path.exists(item)
        files.append((name, os.path.expanduser(path)) if named else item)
    return files
