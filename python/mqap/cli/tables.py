"""The options that describe a problem: a file or a name, or tables and the rest of the model."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

import click

from mqap._io.paths import expanded
from mqap._io.problems import locate
from mqap._io.sheets import is_workbook
from mqap._model.problem import Problem

_Command = TypeVar("_Command", bound=Callable[..., Any])
_NAMED_FILE = "[OBJECTIVE=]FILE"
_TABLES = ("distances", "locations", "flows", "linear", "facilities", "routings", "closeness")
_OPTIONS: dict[str, dict[str, Any]] = {
    "--distances": {
        "multiple": True,
        "metavar": _NAMED_FILE,
        "help": "Distances as a matrix, a list or coordinates; repeat for an objective's own.",
    },
    "--locations": {
        "metavar": "FILE",
        "help": "The locations' coordinates: name, x, y[, z, floor, area, holds].",
    },
    "--flows": {
        "multiple": True,
        "metavar": _NAMED_FILE,
        "help": "Flows as a matrix or a list; repeat for each objective. Any table's FILE may go "
        "on with its sheet, its title or cells, and its columns' roles, as in "
        "book.xlsx#Chart#B2:D9#from=Sender,to=Receiver,value=Trips.",
    },
    "--linear": {
        "multiple": True,
        "metavar": _NAMED_FILE,
        "help": "The cost of each facility at each location; may be repeated.",
    },
    "--facilities": {
        "metavar": "FILE",
        "help": "Every facility, perhaps with its area and moving cost.",
    },
    "--allowed": {"metavar": "FILE", "help": "Where facilities may go: facility, location."},
    "--forbidden": {"metavar": "FILE", "help": "Where facilities may not go, in the same form."},
    "--rules": {
        "metavar": "FILE",
        "help": "Distances to keep: facility, other, at most, at least.",
    },
    "--stairs": {"metavar": "FILE", "help": "The ways between floors: name, x, y, per floor."},
    "--routings": {"metavar": "FILE", "help": "Flows as part, step, department, volume."},
    "--closeness": {
        "metavar": "FILE",
        "help": "Ratings A, E, I, O, U and X, as a list or a chart.",
    },
    "--scale": {"metavar": "A=81,E=27,...", "help": "The ratings' values, or a table of them."},
    "--maximize": {"multiple": True, "metavar": "OBJECTIVE", "help": "Maximise this objective."},
    "--pin": {
        "multiple": True,
        "metavar": "FACILITY=LOCATION",
        "help": "Fix a facility; may be repeated.",
    },
    "--current": {"metavar": "FILE", "help": "Today's layout: facility, location."},
    "--select": {
        "multiple": True,
        "metavar": "SHEET#PART",
        "help": "What to read of a sheet of PROBLEM, as in locations#A5:D20#ignore=Floor.",
    },
    "--skip": {"multiple": True, "metavar": "SHEET", "help": "Leave out a sheet of PROBLEM."},
    "--matrices": {
        "metavar": "ROLE,ROLE,...",
        "help": "What an instance file's matrices are, such as flows,distances,linear.",
    },
    "--mirror": {"is_flag": True, "help": "Let a flow given one way run both ways."},
    "--metric": {
        "type": click.Choice(["euclidean", "manhattan", "chebyshev"], case_sensitive=False),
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


def load_problem(
    problem: str | None = None, *, quiet: bool = False, err: bool = False, **options: Any
) -> Problem:
    """The problem that the options describe. Says how each table was read, unless `quiet`."""
    from mqap._io import tables

    given = {key: value for key, value in options.items() if value not in (None, False, ())}
    if "pin" in given:
        given["pinned"] = {}
        for facility, location in map(_pin, given.pop("pin")):
            given["pinned"].setdefault(facility, []).append(location)
    report = None if quiet else partial(click.echo, err=err)
    if problem is None:
        if not given.keys() & _TABLES:
            raise click.UsageError("give a PROBLEM, or tables with --distances and --flows")
        _refuse(given, ("matrices", "select", "skip"), "there is no PROBLEM")
        for key in given.keys() & ("distances", "flows", "linear"):
            given[key] = _named_files(given[key])
        return tables.read_tables(**given, report=report)

    _refuse(given, _TABLES, f"{problem} holds the whole problem")
    if is_workbook(problem):
        _refuse(given, ["matrices"], f"{problem} is a workbook")
        return tables.read_workbook(problem, **given, report=report)
    _refuse(
        given,
        ("mirror", "metric", "decimal", "select", "skip", "stairs", "scale"),
        f"{problem} is not a table",
    )
    matrices = given.pop("matrices", None)
    found = locate(problem, encoding=given.get("encoding"), matrices=matrices, report=report)
    return tables.amend(found, **given, report=report) if given.keys() - {"encoding"} else found


def stated_options(options: Mapping[str, Any]) -> list[tuple[str, str]]:
    """What a front's workbook records of the command, so that its problem can be read again."""
    facts = []
    for key in ("problem", *(flag[2:] for flag in _OPTIONS if flag != "--pin")):
        values = options[key] if isinstance(options[key], tuple) else filter(None, [options[key]])
        facts += [(key, "true" if value is True else value) for value in values]
    return facts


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
    from mqap._io.tables.selection import split_path

    files: list[str | tuple[str, str]] = []
    for item in items:
        name, equals, path = item.partition("=")
        is_file = expanded(split_path(item)[0]).exists()
        named = (
            equals and not is_file and ("#" not in name or expanded(split_path(path)[0]).exists())
        )
        files.append((name, path) if named else item)
    return files
