"""Benchmark instance files: a first line, then the numbers of square matrices."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from mqap._core import MAX_LOCATIONS, MAX_OBJECTIVES
from mqap._io.numbers import parse_number, parse_numbers, quoted
from mqap._io.paths import expanded
from mqap._io.runsets import format_rows
from mqap._io.text import PathLike, decode
from mqap._model.problem import Problem

_HEAD_BYTES = 1 << 16
_FIRST_LINE = re.compile(r"\S.*")
_FACILITIES = re.compile(r"\bfacilities\s*[=:]\s*(\S+)", re.IGNORECASE)
_OBJECTIVES = re.compile(r"\bobjectives\s*[=:]\s*(\S+)", re.IGNORECASE)
_SUFFIXES = re.compile(r"(?<=.)(\.(dat|qap|txt))+$", re.IGNORECASE)


@dataclass(frozen=True)
class _Header:
    n: int
    objectives: int | None
    line: int
    end: int


def read_instance(path: PathLike, encoding: str | None = None) -> Problem:
    """The problem in an instance file, named after the file."""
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
    return _parse_instance(text, source, _SUFFIXES.sub("", name))


def format_instance(problem: Problem) -> str:
    """The file for a problem with one distance matrix, and a facility for each location."""
    header = f"facilities = {problem.n_locations} objectives = {problem.n_objectives}\n"
    matrices = [problem.distances, *problem.flows]
    return header + "\n".join(format_rows(row.tolist() for row in matrix) for matrix in matrices)


def _parse_instance(text: str, source: str, name: str) -> Problem:
    header = _parse_header(text, source)
    numbers = parse_numbers(text[header.end :], source, header.line)
    _check_count(header, len(numbers), source, last_line=text.rstrip().count("\n") + 1)
    matrices = numbers.reshape(-1, header.n, header.n)
    try:
        if header.objectives is None and len(matrices) == 2:  # QAPLIB has the flow first.
            return Problem(matrices[1], matrices[0], name=name)
        return Problem(matrices[0], matrices[1:], name=name)
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None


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
    for known_cost in words[1:]:
        parse_number(known_cost, place)
    return _Header(n, None, line, first.end())


def _count(word: str, what: str, limit: int, place: str) -> int:
    digits = word.rstrip(",;").removeprefix("+").lstrip("0")
    if not (digits.isascii() and digits.isdigit()):
        raise ValueError(
            f"{place}: the number of {what} must be a positive integer, not {quoted(word)}"
        )
    if len(digits) > 30 or int(digits) > limit:
        raise ValueError(f"{place}: the header claims {digits[:30]} {what}; the limit is {limit}")
    return int(digits)


def _check_count(header: _Header, found: int, source: str, last_line: int) -> None:
    size = header.n**2
    matrices = max(2, round(found / size)) if header.objectives is None else header.objectives + 1
    if matrices > MAX_OBJECTIVES + 1:
        raise ValueError(
            f"{source}: {found} numbers follow line {header.line}, enough for {matrices - 1} "
            f"objectives of size {header.n}; the limit is {MAX_OBJECTIVES} objectives"
        )
    if found != matrices * size:
        raise ValueError(
            f"{source}: expected {matrices * size} numbers after line {header.line} ({matrices} "
            f"matrices of {header.n} x {header.n}), but found {found}, ending on line {last_line}"
        )
