"""What a file of solutions says, in any format."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from mqap._io.numbers import Number
from mqap._model.problem import Problem

_REAL_TOLERANCE = 1e-12  # Of the sum of the terms' magnitudes.


@dataclass
class Listing:
    """Valid 0-based assignments, each with its place in the file and the costs stated there."""

    problem: Problem
    places: list[str] = field(default_factory=list)
    rows: list[list[int]] = field(default_factory=list)
    stated: list[list[Number]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, place: str, locations: list[Number], costs: list[Number], base: int = 0) -> None:
        """Take a row whose locations count from `base`. `costs` may be empty."""
        last = self.problem.n_locations - 1 + base
        row: list[int] = []
        holds, counts = self.problem.holds, Counter[int]()
        for location in locations:
            if location % 1 or not base <= location <= last:
                raise ValueError(
                    f"{place}: {location} is no location; they run from {base} to {last}"
                )
            index = int(location) - base
            counts[index] += 1
            if counts[index] > (1 if holds is None else holds[index]):
                names = self.problem.location_names
                shown = repr(names[index]) if names and not base else location
                if holds is not None:
                    raise ValueError(f"{place}: location {shown} holds only {holds[index]}")
                raise ValueError(f"{place}: not a permutation, as location {shown} is used twice")
            row.append(index)
        self.places.append(place)
        self.rows.append(row)
        self.stated.append(costs)

    @property
    def assignments(self) -> NDArray[np.int64]:
        return np.array(self.rows, dtype=np.int64)

    def agrees(self, row: int, objective: int, actual: Number) -> bool:
        """Integer costs must be exact. Real ones may differ by the order of their summing."""
        stated = self.stated[row][objective]
        if stated == actual or self.problem.is_integer:
            return stated == actual
        error = abs(stated - actual)
        return error <= _REAL_TOLERANCE * abs(actual) or (
            error
            <= _REAL_TOLERANCE * self.problem._terms.magnitude(objective, np.array(self.rows[row]))
        )
