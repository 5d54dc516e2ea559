"""Read files of solutions: our own results, .PO fronts and QAPLIB's .sln."""

import os
import re
import warnings
from collections.abc import Iterator
from typing import NoReturn

import numpy as np

from mqap._io import results, solution_tables
from mqap._io.listing import Listing
from mqap._io.numbers import Number, parse_number
from mqap._io.paths import expanded
from mqap._io.sheets import is_workbook
from mqap._io.tables.selection import split_path
from mqap._io.text import PathLike, decode
from mqap._model.problem import Problem
from mqap._support.doubts import InputWarning

_COMMENT = re.compile(r"^[ \t]*#.*", re.MULTILINE)
_NUMERIC = str.maketrans("", "", "0123456789+-.eE,()[]\N{MINUS SIGN}")
_PUNCTUATION = str.maketrans(",()[]", " " * 5)  # QAPLIB's pages print (12,7,9).


def read_solutions(path: PathLike, problem: Problem, encoding: str | None = None) -> Listing:
    """The solutions of `problem` in a file, whose content tells its format.

    `encoding` is that of the user's tables. Our own files are UTF-8 whatever it says.
    """
    try:
        return _by_content(path, problem, encoding)
    except (ValueError, FileNotFoundError) as refusal:
        if not os.path.isfile(expanded(split_path(os.fspath(path))[0])):
            raise
        return solution_tables.as_current(path, problem, encoding, refusal)


def _by_content(path: PathLike, problem: Problem, encoding: str | None) -> Listing:
    source = os.fspath(path)
    if is_workbook(expanded(path)):
        listing = solution_tables.from_workbook(expanded(path), problem)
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
        if words := line.translate(_PUNCTUATION).split():
            lines[place] = [parse_number(word, place) for word in words]
    k, m = problem.n_facilities, problem.n_objectives
    values = [value for line in lines.values() for value in line]
    widths = [len(line) for line in lines.values()]
    if m == 1 and (single := _single(values, widths, source, problem)):
        return single
    if set(widths) == {k} != {m} and (bare := _without_costs(lines, source, problem)):
        return bare
    # A .sln opens with n and the cost on a line of their own, or is one number longer than a .PO.
    short_head = len(widths) > 1 and widths[0] <= 2 < k + m
    only_costs = len(set(widths)) == 1 and values[:1] != [k]
    if (short_head and not only_costs) or (m == 1 and len(values) == k + 2):
        _refuse_sln(values, widths, source, problem)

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


def _base(locations: list[Number], problem: Problem) -> int:
    return 0 if 0 in locations and problem.n_locations not in locations else 1


def _without_costs(lines: dict[str, list[Number]], source: str, problem: Problem) -> Listing | None:
    """A permutation a line, or None if the lines are something else."""
    values = [value for line in lines.values() for value in line]
    listing, base = Listing(problem), _base(values, problem)
    try:
        for place, locations in lines.items():
            listing.add(place, locations, [], base)
    except ValueError:
        return None
    listing.notes.append(f"The numbers are read as each facility's location, from {base}.")
    if base and problem.n_locations not in values:
        doubt = f"{source} may count locations from 0 or from 1, and is read from 1"
        warnings.warn(f"{doubt}; state the costs after them to be sure", InputWarning, stacklevel=2)
    return listing


def _single(
    values: list[Number], widths: list[int], source: str, problem: Problem
) -> Listing | None:
    """One solution, with or without its size and cost. A cost that is right picks the reading."""
    valid = []
    for locations, costs, note in _readings(values, widths, problem.n_facilities):
        if not costs:
            if listing := _without_costs({source: locations}, source, problem):
                listing.notes += note
                return listing
            continue
        listing, base = Listing(problem, notes=note), _base(locations, problem)
        try:
            listing.add(source, locations, costs, base)
        except ValueError:
            continue
        listing.notes += ["The file's permutation is 0-based."] * (base == 0)
        if _gives_cost(listing) or _inverse_gives_cost(listing):
            return listing
        valid.append(listing)
    return valid[0] if valid else None


def _readings(
    values: list[Number], widths: list[int], k: int
) -> Iterator[tuple[list[Number], list[Number], list[str]]]:
    """The locations, the cost and a note, for each form that the count and the lines allow."""
    one_line = len(widths) == 1
    if len(values) == k + 2 and values[0] == k:
        yield values[2:], values[1:2], []
        if widths[-1] == 1:
            yield values[1:-1], values[-1:], ["The last number is read as the cost."]
    elif len(values) == k + 1:
        if one_line or widths[-1] == 1:
            yield (
                values[:-1],
                values[-1:],
                ["The last number is read as the cost."] * (not one_line),
            )
        if one_line or widths[0] == 1:
            yield values[1:], values[:1], ["The first number is read as the cost."]
        if values[0] == k and widths[0] == 1:
            yield values[1:], [], ["The first number is read as the size."]
    elif len(values) == k > 1 and not one_line and (values[0] != k or widths[0] > 2):
        yield values, [], []


def _gives_cost(listing: Listing) -> bool:
    return listing.agrees(0, 0, listing.problem.evaluate(listing.rows[0]).item())


def _inverse_gives_cost(listing: Listing) -> bool:
    """If so, the listing keeps the inverse."""
    problem = listing.problem
    if problem.n_facilities != problem.n_locations or problem.holds is not None:
        return False
    as_listed, listing.rows[0] = listing.rows[0], np.argsort(listing.rows[0]).tolist()
    if not _gives_cost(listing):
        listing.rows[0] = as_listed
        return False
    listing.notes.append(
        "Only the inverse of the listed permutation gives the stated cost: "
        "the file lists each location's facility."
    )
    return True


def _refuse_sln(values: list[Number], widths: list[int], source: str, problem: Problem) -> NoReturn:
    """Say why a file that begins as a .sln does is none."""
    k = problem.n_facilities
    if problem.n_objectives != 1:
        raise ValueError(
            f"{source} states one cost, as a .sln does, "
            f"but the problem has {problem.n_objectives} objectives"
        )
    has_size = widths[0] != 1 or values[0] in (k, len(values) - 2)
    if has_size and values[0] != k:
        raise ValueError(f"{source} is for {values[0]} facilities, but the problem has {k}")
    locations = values[1 + has_size :]
    if len(locations) == k:
        Listing(problem).add(source, locations, [], _base(locations, problem))
    raise ValueError(f"{source}: expected {k} locations after the cost, found {len(locations)}")
