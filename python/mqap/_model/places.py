"""A problem as the core searches it: every objective minimised, and one facility to a place."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap import _core
from mqap._model.building import NO_LIMIT, Building, Rule, bounds


def negated(values: NDArray[Any], objectives: Sequence[int], axis: int = -1) -> NDArray[Any]:
    """Turns maximised objectives into minimised ones, and back."""
    if not objectives:
        return values
    flipped = np.array(values)
    lines = np.moveaxis(flipped, axis, 0)
    lines[list(objectives)] = 0 - lines[list(objectives)]  # Unlike -0.0, 0 - 0.0 is 0.0.
    return flipped


@dataclass(frozen=True)
class Places:
    """`rooms` has the room of each place, ascending; None where nothing but the mask restricts."""

    building: Building
    rooms: NDArray[np.int64] | None
    maximize: tuple[int, ...]

    def mask(self, allowed: NDArray[np.bool_] | None) -> NDArray[np.bool_] | None:
        """No facility may go to a room that is too small even for it alone."""
        if self.rooms is None:
            return allowed
        if areas := self.building.areas:
            fits = areas[0][:, None] <= areas[1]
            allowed = fits if allowed is None else allowed & fits
        return None if allowed is None else np.ascontiguousarray(allowed[:, self.rooms])

    def names(self, rooms: tuple[str, ...] | None) -> tuple[str, ...] | None:
        """What the core's messages call the places."""
        if self.rooms is None or self.building.holds is None:
            return rooms
        counts = np.bincount(self.rooms).tolist()
        return tuple(
            f"{rooms[room] if rooms else room}{f' (place {place + 1})' if count > 1 else ''}"
            for room, count in enumerate(counts)
            for place in range(count)
        )

    def of_rooms(self, layouts: NDArray[np.int64], distinct: bool = True) -> NDArray[np.int64]:
        """(r, k) rooms as places. To be costed, the facilities of a room need not be `distinct`."""
        if self.rooms is None:
            return layouts
        places = np.searchsorted(self.rooms, layouts)
        if distinct:
            places += earlier_in_room(layouts)
        return np.ascontiguousarray(places, np.int64)

    def to_rooms(self, places: NDArray[np.int64]) -> NDArray[np.int64]:
        return places if self.rooms is None else self.rooms[places]

    @cached_property
    def limits(self) -> NDArray[np.int64] | None:
        """The rooms' areas, if the facilities that fit one by one can overfill some room."""
        if self.rooms is None or self.building.areas is None:
            return None
        needs, offered = self.building.areas
        needs = np.sort(needs)
        totals, fitting = np.append(0, needs.cumsum()), np.searchsorted(needs, offered, "right")
        fullest = totals[fitting] - totals[np.maximum(fitting - np.bincount(self.rooms), 0)]
        return offered if (fullest > offered).any() else None

    def ruled(
        self, native: _core.Problem, lengths: NDArray[Any], rules: Sequence[Rule], areas: bool
    ) -> _core.Problem:
        """`native` under these rules, and with or without the limits on shared areas."""
        assert self.rooms is not None
        needs, limits = np.zeros(0, np.int64), np.full(len(lengths), NO_LIMIT)
        if areas and self.limits is not None and self.building.areas:
            needs, limits = self.building.areas[0], self.limits
        return native.with_rules(
            self.rooms.tolist(),
            needs.tolist(),
            limits.tolist(),
            [(int(rule.facility), int(rule.other), *bounds(rule)) for rule in rules],
            np.ascontiguousarray(lengths, np.float64),
        )


def earlier_in_room(layouts: NDArray[np.int64]) -> NDArray[np.int64]:
    """For (r, k) rooms, how many facilities before each have its room."""
    order = np.argsort(layouts, axis=1, kind="stable")
    rooms, positions = np.take_along_axis(layouts, order, axis=1), np.arange(layouts.shape[1])
    firsts = np.maximum.accumulate(np.where(np.diff(rooms, prepend=-1) != 0, positions, 0), axis=1)
    counts = np.empty_like(order)
    np.put_along_axis(counts, order, positions - firsts, axis=1)
    return counts
