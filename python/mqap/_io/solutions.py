"""Read files of solutions: our own results, .PO fronts and QAPLIB's .sln."""

import os
import re

import numpy as np

from mqap._io import results, solution_tables
from mqap._io.listing import Listing
from mqap._io.numbers import Number, parse_number
from mqap._io.paths import expanded
from mqap._io.sheets import is_workbook
from mqap._io.text import PathLike, decode
from mqap._model.problem import Problem

_COMMENT = re.compile(r"^[ \t]*#.*", re.MULTILINE)
_NUMERIC = str.maketrans("", "", "0123456789+-.eE,\N{MINUS SIGN}")


def read_solutions(path: PathLike, problem: Problem, encoding: str | None = None) -> Listing:
    """The solutions of `problem` in a file, whose content tells its format.

    `encoding` is that of the user's tables. Our own files are UTF-8 whatever it says.
    """
    source = os.fspath(path)
    if is_workbook(path):
        listing = solution_tables.from_workbook(path, problem)
    else:
        data = expanded(path).read_bytes()
        text = decode(data, source, None if _is_utf8(data) else encoding)[0]
        bare = _COMMENT.sub("", text)
        first_line = bare.lstrip().partition("\n")[0]
        if solution_tables.has_header(text, problem):
            listing = solution_tables.from_csv(text, source, problem)
        elif first_line.startswith("{"):
            listing = _from_json(text, source, problem)
        elif _is_numeric(first_line):
            listing = _from_numbers(bare, source, problem)
        else:
            listing = solution_tables.from_csv(text, source, problem)
    if not listing.rows:
        raise ValueError(f"{source} holds no solutions")
    return listing


def _is_utf8(data: bytes) -> bool:
    return data.decode(errors="ignore").encode() == data


def _is_numeric(line: str) -> bool:
    """A garbled line of numbers counts too, so that its message names the garbled one."""
    words = line.split()
    numbers = sum(not word.translate(_NUMERIC) for word in words)
    return numbers == len(words) or (2 * numbers >= len(words) and line[0].isdigit())


def _from_json(text: str, source: str, problem: Problem) -> Listing:
    result = results.loads(text, source)
    result._require_problem(problem.checksum, f"{source} is")
    shape = (result.permutations.shape[1], result.objectives.shape[1])
    if shape != (problem.n_facilities, problem.n_objectives):
        raise ValueError(
            f"{source} has {shape[0]} facilities and {shape[1]} objectives, "
            f"but the problem has {problem.n_facilities} and {problem.n_objectives}"
        )
    listing = Listing(problem)
    rows = zip(result.permutations.tolist(), result.objectives.tolist(), strict=True)
    for index, (locations, costs) in enumerate(rows):
        listing.add(f"{source}, solution {index}", locations, costs)
    return listing


def _from_numbers(text: str, source: str, problem: Problem) -> Listing:
    lines: dict[str, list[Number]] = {}
    for number, line in enumerate(text.split("\n"), 1):
        place = f"{source}, line {number}"
        if words := line.replace(",", " ").split():
            lines[place] = [parse_number(word, place) for word in words]
    k, m = problem.n_facilities, problem.n_objectives
    values = [value for line in lines.values() for value in line]
    widths = [len(line) for line in lines.values()]
    # A .sln opens with n and the cost on a line of their own, or is one number longer than a .PO.
    short_head = len(widths) > 1 and widths[0] <= 2 < k + m
    only_costs = len(set(widths)) == 1 and values[:1] != [k]
    if (short_head and not only_costs) or (m == 1 and len(values) == k + 2):
        return _from_sln(values, source, problem)

    listing = Listing(problem)
    for place, numbers in lines.items():
        if len(numbers) != k + m:
            hint = "; costs without their permutations cannot be checked" * (len(numbers) == m)
            raise ValueError(
                f"{place}: expected {k + m} numbers ({k} locations, then {m} costs), "
                f"but found {len(numbers)}{hint}"
            )
        listing.add(place, numbers[:k], numbers[k:], base=1)
    return listing


def _from_sln(values: list[Number], source: str, problem: Problem) -> Listing:
    size, cost, *locations = values
    k = problem.n_facilities
    if problem.n_objectives != 1:
        raise ValueError(
            f"{source} states one cost, as a .sln does, "
            f"but the problem has {problem.n_objectives} objectives"
        )
    if size != k:
        raise ValueError(f"{source} is for {size} facilities, but the problem has {k}")
    if len(locations) != k:
        raise ValueError(f"{source}: expected {k} locations after the cost, found {len(locations)}")
    listing = Listing(problem)
    zero_based = 0 in locations and problem.n_locations not in locations
    listing.add(source, locations, [cost], base=0 if zero_based else 1)
    if zero_based:
        listing.notes.append("The file's permutation is 0-based.")

    def gives_cost() -> bool:
        return listing.agrees(0, 0, problem.evaluate(listing.rows[0]).item())

    if k == problem.n_locations and not gives_cost():
        as_listed = listing.rows[0]
        listing.rows[0] = np.argsort(as_listed).tolist()
        if gives_cost():
            listing.notes.append(
                "Only the inverse of the listed permutation gives the stated cost: "
                "the file lists each location's facility."
            )
        else:
            listing.rows[0] = as_listed
    return listing
