"""Numbers in plain text. Integers stay exact, or are refused."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap import _core
from mqap._support.arrays import EXACT_IN_FLOAT

Number = int | float

_INTEGER = re.compile(r"[+-]?[0-9]+")
_REAL = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_SPACE = re.compile(r"\s")
_DIGITS_THAT_FIT = 18
_CHUNK = 1 << 18


def quoted(word: str) -> str:
    """A piece of a file, short enough for a message."""
    return repr(word if len(word) <= 40 else word[:37] + "...")


def parse_number(word: str, place: str) -> Number:
    """An integer of 64 bits or a finite real. `place` begins any message."""
    if len(word) <= _DIGITS_THAT_FIT and word.isascii() and word.isdigit():
        return int(word)
    word = word.replace("\N{MINUS SIGN}", "-")
    if _INTEGER.fullmatch(word):
        if len(word) > 100 or not -(2**63) <= int(word) < 2**63:
            raise ValueError(f"{place}: the integer {quoted(word)} does not fit in 64 bits")
        return int(word)
    if not _REAL.fullmatch(word):
        hint = "; part numbers by spaces and write decimals with a point" if "," in word else ""
        raise ValueError(f"{place}: {quoted(word)} is not a number{hint}")
    if not math.isfinite(float(word)):
        raise ValueError(f"{place}: {quoted(word)} is too large")
    return float(word)


def exact_array(values: Sequence[Number], place: str) -> NDArray[Any]:
    """Integers if all are, and otherwise reals, provided that no integer is rounded."""
    if all(isinstance(value, int) for value in values):
        return np.array(values, dtype=np.int64)
    for value in values:
        if float(value) != value:
            raise ValueError(
                f"{place}: the integer {value} would be rounded, since other numbers are real; "
                "make all of them integers, or write this one with a decimal point"
            )
    return np.array(values, dtype=np.float64)


def parse_numbers(text: str, source: str, first_line: int = 1) -> NDArray[Any]:
    """All the whitespace-separated numbers of a text, which may be very long."""
    parts = []
    for chunk, line in _chunks(text, first_line):
        part = _parse_quickly(chunk)
        parts.append(_parse_carefully(chunk, source, line) if part is None else part)
    if not parts:
        return np.empty(0, dtype=np.int64)
    if any(part.dtype == np.float64 for part in parts):
        for part in parts:
            if part.dtype == np.int64:
                large = part[(part > EXACT_IN_FLOAT) | (part < -EXACT_IN_FLOAT)]
                exact_array([0.0, *large.tolist()], source)
    return np.concatenate(parts)


def _chunks(text: str, line: int) -> Iterator[tuple[str, int]]:
    """Pieces that hold whole numbers of words, each with the line it starts on."""
    start = 0
    while start < len(text):
        space = _SPACE.search(text, start + _CHUNK)
        end = space.end() if space else len(text)
        chunk = text[start:end]
        if not chunk.isspace():
            yield chunk, line
        line += chunk.count("\n")
        start = end


def _parse_quickly(chunk: str) -> NDArray[Any] | None:
    """The chunk's numbers, or None if any is malformed or large enough to need care."""
    if (integers := _core.parse_integers(chunk)) is not None:
        return integers
    reals = _core.parse_reals(chunk)
    return reals if reals is not None and (np.abs(reals) < EXACT_IN_FLOAT).all() else None


def _parse_carefully(chunk: str, source: str, first_line: int) -> NDArray[Any]:
    values = [
        parse_number(word, f"{source}, line {number}")
        for number, line in enumerate(chunk.split("\n"), first_line)
        for word in line.split()
    ]
    return exact_array(values, source)
