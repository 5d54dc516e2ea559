"""Run sets, as moocore and the eaf tools read them: a point a line, runs parted by blank lines."""

import os
from collections.abc import Iterable
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mqap._io.atomic import write_atomic
from mqap._io.numbers import Number, exact_array, parse_number
from mqap._io.text import PathLike, read_text


def read_run_sets(path: PathLike) -> list[NDArray[Any]]:
    """One (points, objectives) array for each run. A run of integers stays exact."""
    source = os.fspath(path)
    lines = enumerate((line.partition("#")[0].strip() for line in read_text(path).split("\n")), 1)
    runs = []
    width = 0
    for filled, block in groupby(lines, key=lambda numbered: bool(numbered[1])):
        if not filled:
            continue
        values: list[Number] = []
        for number, line in block:
            place = f"{source}, line {number}"
            point = [parse_number(word, place) for word in _words(line)]
            width = width or len(point)
            if len(point) != width:
                raise ValueError(f"{place}: {len(point)} costs, but earlier lines have {width}")
            values += point
        runs.append(exact_array(values, source).reshape(-1, width))
    if not runs:
        raise ValueError(f"{source} holds no points")
    return runs


def _words(line: str) -> list[str]:
    """Commas part numbers only where nothing else does, so `1,5 2,5` is never four numbers."""
    cells = [cell.strip() for cell in line.split(",")]
    return cells if all(len(cell.split()) == 1 for cell in cells) else line.split()


def write_run_sets(path: PathLike, fronts: Iterable[ArrayLike]) -> None:
    """Write one front for each run, with every digit."""
    arrays = [np.asarray(front) for front in fronts]
    if not arrays:
        raise ValueError("there are no runs to write")
    for run, front in enumerate(arrays):
        if front.ndim != 2 or front.size == 0 or front.shape[1] != arrays[0].shape[1]:
            raise ValueError(
                f"run {run} has shape {front.shape}; each run needs at least one point, "
                "and all the same number of objectives"
            )
        if front.dtype.kind not in "iuf" or not np.isfinite(front).all():
            raise ValueError(f"run {run} has a cost that is not a finite number")
    write_atomic(path, "\n".join(format_rows(front.tolist()) for front in arrays))


def format_rows(rows: Iterable[Iterable[Number]]) -> str:
    """A line for each row, its numbers parted by spaces."""
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)
