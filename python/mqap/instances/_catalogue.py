"""Published instances, generated again from the parameters in catalogue.csv."""

import csv
import difflib
import re
from functools import cache
from pathlib import Path

from mqap._model.problem import Problem
from mqap.instances._generators import real_like, uniform


def names() -> list[str]:
    """The names that `get` takes."""
    return [entry["name"] for entry in _entries().values()]


def get(name: str) -> Problem:
    """A published instance, number for number. Letter case does not matter."""
    if not isinstance(name, str):
        raise TypeError(f"an instance's name must be a string, not {name!r}")
    if not is_listed(name):
        hint = suggestion(name) or "mqap.instances.names() lists them."
        raise ValueError(f"no instance in the catalogue is named {name!r}. {hint}")
    entry = _entries()[name.casefold()]
    problem = _generate(entry)
    if problem.checksum != entry["sha256"]:
        raise ValueError(
            f"{name} does not match its checksum: this system's mathematics library rounds "
            "differently. Read the instance from its published file instead"
        )
    return problem.replace(name=entry["name"])


def is_listed(name: str) -> bool:
    return name.casefold() in _entries()


def suggestion(name: str) -> str:
    """A sentence that offers the nearest names, or nothing if none is near."""
    if re.fullmatch(r"kc[23]0-[23]fl-[1-5]rl", name.casefold()):
        return "The KC20 and KC30 rl instances cannot be generated; give the published file's path"
    near = difflib.get_close_matches(name.casefold(), _entries())
    listed = ", ".join(_entries()[key]["name"] for key in near)
    return f"The nearest names in the catalogue: {listed}" if near else ""


@cache
def _entries() -> dict[str, dict[str, str]]:
    with Path(__file__).with_name("catalogue.csv").open(encoding="utf-8", newline="") as file:
        return {entry["name"].casefold(): entry for entry in csv.DictReader(file)}


def _generate(entry: dict[str, str]) -> Problem:
    n, objectives, seed = int(entry["n"]), int(entry["objectives"]), int(entry["seed"])
    correlations = [float(value) for value in entry["correlation"].split()]
    if entry["generator"] == "uniform":
        return uniform(n, objectives, correlations[0], seed)
    return real_like(
        n,
        objectives,
        correlations,
        seed,
        overlap=float(entry["overlap"]),
        min_exponent=float(entry["A"]),
        max_exponent=float(entry["B"]),
        radius=int(entry["M"]),
        cluster_size=int(entry["K"]),
        cluster_radius=int(entry["m"]),
    )
