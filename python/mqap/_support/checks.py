"""Checks of single values, shared by everything that takes a parameter."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

LARGEST_COUNT = 2**63 - 1
# Quoted, since numpy loads its random module only when that is first touched.
Seed: TypeAlias = "int | np.random.Generator | None"


def _require_number(value: object, what: str) -> None:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{what} must be a number, not {value!r}")


def whole(value: Any, what: str, least: int = 1, most: int | None = LARGEST_COUNT) -> int:
    """`value` as an int in range. A float such as 1e7 passes; a bool does not."""
    _require_number(value, what)
    if not isinstance(value, numbers.Integral) and not (math.isfinite(value) and value % 1 == 0):
        raise ValueError(f"{what} must be a finite whole number, not {value}")
    if value < least:
        bound = "positive" if least == 1 else f"at least {least}"
        raise ValueError(f"{what} must be {bound}, not {value}")
    if most is not None and value > most:
        raise ValueError(f"{what} must be at most {most}, not {value}")
    return int(value)


def real(
    value: Any, what: str, least: float = 0, most: float = math.inf, *, strict: bool = False
) -> float:
    """`value` as a finite float from `least` (excluded if `strict`) to `most`."""
    _require_number(value, what)
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise ValueError(f"{what} must be finite, not {number}")
    if number < least or (strict and number == least):
        bound = f"{'above' if strict else 'at least'} {least:g}"
        raise ValueError(f"{what} must be {bound.replace('above 0', 'positive')}, not {value}")
    if number > most:
        raise ValueError(f"{what} must be at most {most:g}, not {value}")
    return number


def choice(value: object, what: str, options: Sequence[str]) -> str:
    """One of `options`, in any letter case."""
    message = f"{what} must be {' or '.join(map(repr, options))}, not {value!r}"
    if not isinstance(value, str):
        raise TypeError(message)
    if value.lower() not in options:
        raise ValueError(message)
    return value.lower()


def seed_of(seed: Seed) -> int:
    """A checked seed, or a drawn one that survives JSON and spreadsheets (below 2**53)."""
    if seed is None:
        return int.from_bytes(os.urandom(8), "little") >> 11
    if not isinstance(seed, int) and isinstance(seed, np.random.Generator):
        return int(seed.integers(2**53))
    return whole(seed, "seed", 0, 2**64 - 1)


def names(values: Iterable[object] | None, what: str, count: int) -> tuple[str, ...] | None:
    """`count` distinct, non-empty names. Numbers, such as room 101, become text."""
    if values is None:
        return None
    if isinstance(values, str | bytes | set | frozenset) or not isinstance(values, Iterable):
        raise TypeError(f"{what} must be a sequence of names, not {values!r}")
    found: dict[str, None] = {}
    for index, value in enumerate(values):
        if not isinstance(value, str | numbers.Integral):
            raise TypeError(f"{what}[{index}] must be text or a whole number, not {value!r}")
        name = str(value)
        if not name.strip():
            raise ValueError(f"{what}[{index}] is empty")
        if name in found:
            raise ValueError(f"{what} holds {name!r} twice")
        found[name] = None
    if len(found) != count:
        raise ValueError(f"{what} must hold {count} names, not {len(found)}")
    return tuple(found)
