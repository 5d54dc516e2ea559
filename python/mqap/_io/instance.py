"""Benchmark instance files: a first line, then the numbers of square matrices."""

import os
import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mqap._core import MAX_LOCATIONS, MAX_OBJECTIVES
from mqap._io.instance_body import Body, build, checked_roles, divide, sign_of_linear_costs
from mqap._io.numbers import Number, parse_number, parse_numbers, quoted
from mqap._io.paths import expanded
from mqap._io.runsets import format_rows
from mqap._io.text import PathLike, decode
from mqap._model.problem import Problem
from mqap._support.doubts import InputWarning

_HEAD_BYTES = 1 << 16
_FIRST_LINE = re.compile(r"\S.*")
_FACILITIES = re.compile(r"\bfacilities\s*[=:]\s*(\S+)", re.IGNORECASE)
_OBJECTIVES = re.compile(r"\bobjectives\s*[=:]\s*(\S+)", re.IGNORECASE)
_LABEL = re.compile(r"[ \t#]*[^\W\d]{3,}[^\d\n+-]*[ \t:=](?=[+-]?\d\S*$)")  # "Optimum: 80"
_SUFFIXES = re.compile(r"(?<=.)(\.(dat|qap|txt))+$", re.IGNORECASE)


@dataclass(frozen=True)
class _Header:
    n: int
    objectives: int | None
    line: int
    end: int
    stated: tuple[Number, ...] = ()


def read_instance(
    path: PathLike,
    encoding: str | None = None,
    matrices: str | Sequence[str] | None = None,
    report: Callable[[str], object] | None = None,
) -> Problem:
    """The problem in an instance file, named after the file. `report` is told how it was read."""
    roles = None if matrices is None else checked_roles(matrices)
    if report is not None and not callable(report):
        raise TypeError(f"report must be a function, such as print, not {report!r}")
    source = os.fspath(path)
    with expanded(path).open("rb") as file:
        data = file.read(_HEAD_BYTES)
        if len(data) == _HEAD_BYTES:  # Refuse a bad header before taking in the rest.
            head = decode(data, source, encoding, partial=True)[0]
            if head.strip():
                _parse_header(head, source)
            data += file.read()
    text = decode(data, source, encoding)[0]
    del data
    name = os.fsencode(Path(path).name).decode(errors="replace")  # So that results can store it.
    header = _parse_header(text, source)
    body = _parse_body(text, header, source, roles)
    try:
        usual = _usual_roles(header, len(body.matrices))
        problem = build(body.matrices, roles or usual, _SUFFIXES.sub("", name))
        _check_solution(body, problem)
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None
    notes, doubts = _account(header, body, roles)
    for doubt in doubts:
        warnings.warn(f"{source}: {doubt}", InputWarning, stacklevel=3)
    if report is not None:
        for note in notes:
            report(f"{source}: {note}")
    return problem


def format_instance(problem: Problem) -> str:
    """The file for a problem with one distance matrix, and a facility for each location."""
    header = f"facilities = {problem.n_locations} objectives = {problem.n_objectives}\n"
    matrices = [problem.distances, *problem.flows]
    return header + "\n".join(format_rows(row.tolist() for row in matrix) for matrix in matrices)


def _parse_header(text: str, source: str) -> _Header:
    first = _FIRST_LINE.search(text)
    if first is None:
        raise ValueError(f"{source} is empty")
    line = text.count("\n", 0, first.start()) + 1
    place = f"{source}, line {line}"
    words = first[0].split(maxsplit=3)
    facilities, objectives = _FACILITIES.search(first[0]), _OBJECTIVES.search(first[0])
    if not facilities and not (words[0].lstrip("+-").isdigit() and (objectives or len(words) <= 3)):
        hint = "; tables are read by read_tables, or --distances and --flows"
        raise ValueError(
            f"{place}: an instance begins with a line that gives its size, such as '12' or "
            f"'facilities = 12 objectives = 2', not {quoted(first[0])}"
            + (hint if re.search(r"[,;\t]", first[0]) else "")
        )
    n = _count(facilities[1] if facilities else words[0], "locations", MAX_LOCATIONS, place)
    if objectives:
        m = _count(objectives[1], "objectives", MAX_OBJECTIVES, place)
        return _Header(n, m, line, first.end())
    if facilities:
        raise ValueError(f"{place}: the header gives the facilities, but not 'objectives = m'")
    return _Header(n, None, line, first.end(), tuple(parse_number(w, place) for w in words[1:]))


def _count(word: str, what: str, limit: int, place: str) -> int:
    digits = word.rstrip(",;").removeprefix("+").lstrip("0")
    if not (digits.isascii() and digits.isdigit()):
        raise ValueError(
            f"{place}: the number of {what} must be a positive integer, not {quoted(word)}"
        )
    if len(digits) > 30 or int(digits) > limit:
        raise ValueError(f"{place}: the header claims {digits[:30]} {what}; the limit is {limit}")
    return int(digits)


def _parse_body(text: str, header: _Header, source: str, roles: list[str] | None) -> Body:
    rest = text[header.end :].rstrip()
    last_line = header.line + rest.count("\n")
    if label := _LABEL.match(rest, rest.rfind("\n") + 1):
        rest = f"{rest[: label.start()]}\n{rest[label.end() :]}"
    numbers = parse_numbers(rest, source, header.line)
    found, n = len(numbers), header.n
    if roles:
        count = len(roles)
    elif header.objectives is not None:
        count = header.objectives + 1
    else:
        count = max(2, (found + n * n // 2 - (n > 1)) // (n * n))
        if count > MAX_OBJECTIVES + 1:
            raise ValueError(
                f"{source}: {found} numbers follow line {header.line}, enough for {count - 1} "
                f"objectives of size {n}; the limit is {MAX_OBJECTIVES} objectives"
            )
    body = divide(numbers, rest, n, count)
    if body is None or (label and body.optimum is None):
        found -= bool(label)
        hint = "; an optimum may follow the size, on the first line" * (found == count * n * n + 1)
        raise ValueError(
            f"{source}: expected {count * n * n} numbers after line {header.line} ({count} "
            f"matrices of {n} x {n}), but found {found}, ending on line {last_line}{hint}"
        )
    return body


def _usual_roles(header: _Header, count: int) -> list[str]:
    if header.objectives is None and count == 2:  # QAPLIB has the flow first.
        return ["flows", "distances"]
    return ["distances"] + ["flows"] * (count - 1)


def _check_solution(body: Body, problem: Problem) -> None:
    """Only its cost tells a solution from rows that do not belong."""
    if body.permutation is None or body.optimum is None:
        return
    costs = problem.evaluate([body.permutation, np.argsort(body.permutation)])[:, 0]
    if not np.isclose(costs, body.optimum, rtol=1e-12, atol=0).any():
        raise ValueError(
            f"the numbers after the {len(body.matrices)} matrices look like a solution, but it "
            f"costs {costs[0]}, not {body.optimum}; remove them, or say what the matrices are"
        )


def _account(header: _Header, body: Body, roles: list[str] | None) -> tuple[list[str], list[str]]:
    """Notes on what was assumed or left unused, and doubts where that may be wrong."""
    notes, doubts = [], []
    count = len(body.matrices)
    states_objectives = count > 2 and not roles and header.stated == (count - 1,)
    if roles:
        notes.append(f"the matrices are read as {', '.join(roles)}")
    elif header.objectives is None and count > 2:
        usual = ",".join(_usual_roles(header, count))
        other = ",".join(["flows"] * (count // 2) + ["distances"] + ["linear"] * (count // 2))
        reading = f"the {count} matrices are read as distances and {count - 1} flows"
        offer = (
            "If they are flows, distances and linear costs, "
            f"give matrices={other!r} (--matrices {other})"
            if count % 2
            else "For another order, or linear costs, give matrices= (--matrices)"
        )
        sign = sign_of_linear_costs(body.matrices)
        if states_objectives:
            sign = None
        elif body.optimum is not None or (header.stated and count == 3):
            sign = sign or "the file states a single optimum"
        if sign:
            doubts.append(
                f"{reading}, but {sign}. {offer}; matrices={usual!r} confirms this reading"
            )
        else:
            notes.append(f"{reading}. {offer}")
    if states_objectives:
        notes.append(f"{count - 1} after the size is taken for the number of objectives")
    elif header.stated:
        shown = " ".join(map(str, header.stated))
        notes.append(f"{shown} after the size is not used; files state an optimum or a bound there")
    if body.optimum is not None:
        solution = ", with its permutation," * (body.permutation is not None)
        fact = f"{body.optimum} outside the matrices{solution} is taken for an optimum, and skipped"
        if body.is_sure:
            notes.append(fact)
        else:
            doubts.append(f"{fact}. Move it to the first line, or look for a stray number")
    return notes, doubts
