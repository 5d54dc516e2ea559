"""What a building adds to a problem: rooms that hold several, areas, floors and rules.

The core searches permutations, so a room is given to it as one place for each facility that it
can take. Whatever concerns one facility alone goes into the mask; the rest are the core's rules.
"""

import hashlib
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mqap._model.problem_input import MAX_DENSE_LOCATIONS, NOWHERE, Labels, require_shape
from mqap._support import checks
from mqap._support.arrays import finite_array, integer_array, refuse_where, shape_of
from mqap._support.frozen import sealed_copy

_TOLERANCE = 1e-12  # A distance of 0.1 + 0.2 is at most 0.3.
_AREA_BITS = 44  # Areas are added up as integers of this size.
NO_LIMIT = 2**62


class Rule(NamedTuple):
    """Hard bounds on the distance between two facilities, each given by name or index."""

    facility: int | str
    other: int | str
    at_most: float | None = None
    at_least: float | None = None


class Stairs(NamedTuple):
    """A staircase or a lift that serves every floor, and the distance that one floor counts for."""

    name: str
    x: float
    y: float
    per_floor: float


@dataclass(frozen=True, eq=False)
class Building:
    """The checked arguments of `Problem` that go by these names."""

    holds: NDArray[np.int64] | None = None
    location_areas: NDArray[np.float64] | None = None
    facility_areas: NDArray[np.float64] | None = None
    floors: NDArray[np.float64] | None = None
    stairs: tuple[Stairs, ...] = ()
    rules: tuple[Rule, ...] = ()

    @classmethod
    def checked(cls, given: Mapping[str, Any], facilities: Labels, locations: Labels) -> "Building":
        k, n = facilities.count, locations.count
        floors = None if given["floors"] is None else column(given["floors"], "floors", n)
        stairs = checked_stairs(given["stairs"])
        if stairs and floors is None:
            raise ValueError("stairs need floors, one for each location")
        return cls(
            holds=_holds(given["holds"], n),
            location_areas=_areas(given["location_areas"], "location_areas", n, math.inf),
            facility_areas=_areas(given["facility_areas"], "facility_areas", k, 0),
            floors=floors,
            stairs=stairs,
            rules=tuple(_rule(each, facilities) for each in _records(given["rules"], Rule)),
        )

    @cached_property
    def areas(self) -> tuple[NDArray[np.int64], NDArray[np.int64]] | None:
        """Those of facilities and of rooms as integers, rounded so that what just fits does."""
        needs, rooms = self.facility_areas, self.location_areas
        if needs is None or rooms is None or not needs.any() or np.isinf(rooms).all():
            return None
        shift = _AREA_BITS - math.frexp(needs.max())[1]
        with np.errstate(over="ignore"):
            offered = np.minimum(np.ceil(np.ldexp(rooms * (1 + _TOLERANCE), shift)), NO_LIMIT)
        return np.ldexp(needs, shift).astype(np.int64), offered.astype(np.int64)

    @property
    def constrains(self) -> bool:
        """Floors and stairs do not: the distances already hold them."""
        return self.holds is not None or self.areas is not None or bool(self.rules)

    def checksum(self, of_numbers: str) -> str:
        arrays = [self.holds, *([self.facility_areas, self.location_areas] if self.areas else ())]
        rules = sorted({repr((*sorted(rule[:2]), *rule[2:])) for rule in self.rules})
        parts = of_numbers, [None if each is None else each.tolist() for each in arrays], rules
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def breaches(
        self, layout: NDArray[np.int64], lengths: Callable[[], NDArray[Any]], *labels: Labels
    ) -> Iterator[str]:
        """A sentence for each room that is too small, and for each rule that is broken."""
        facilities, locations = labels
        if self.areas and self.facility_areas is not None and self.location_areas is not None:
            needs, offered = self.areas
            loads = np.zeros_like(offered)
            np.add.at(loads, layout, needs * (layout != NOWHERE))
            for room in np.flatnonzero(loads > offered).tolist():
                inside = np.flatnonzero(layout == room)
                yield (
                    f"{locations.describe(room)} has an area of {self.location_areas[room]:.12g}, "
                    f"but {self.facility_areas[inside].sum():.12g} is needed for "
                    f"{facilities.listed(inside.tolist())}"
                )
        for rule in self.rules:
            ends, (least, most) = layout[[int(rule.facility), int(rule.other)]], bounds(rule)
            ways = [] if NOWHERE in ends else lengths()[ends, ends[::-1]].tolist()
            for length in [way for way in ways if not least <= way <= most][:1]:
                yield f"{describe(rule, facilities)}, but are {length:.12g} apart"


KEYWORDS = tuple(field.name for field in fields(Building))


def bounds(rule: Rule) -> tuple[float, float]:
    """The least and the greatest distance that obey the rule."""
    least = -math.inf if rule.at_least is None else rule.at_least * (1 - _TOLERANCE)
    return least, math.inf if rule.at_most is None else rule.at_most * (1 + _TOLERANCE)


def describe(rule: Rule, facilities: Labels) -> str:
    limits = [("at least", rule.at_least), ("at most", rule.at_most)]
    wanted = " and ".join(f"{words} {bound:.12g}" for words, bound in limits if bound is not None)
    return f"{facilities.listed([int(rule.facility), int(rule.other)])} must be {wanted} apart"


def rooms_of_places(
    building: Building, distances: NDArray[Any], facilities: Labels, locations: Labels
) -> NDArray[np.int64]:
    """The room of each place, ascending. Refuses what a count shows to be impossible."""
    k, n = facilities.count, locations.count
    counts = np.ones(n, np.int64) if building.holds is None else np.minimum(building.holds, k)
    within = distances.reshape(-1, n, n).diagonal(axis1=1, axis2=2).any(axis=0)
    for room in np.flatnonzero(within & (counts > 1))[:1].tolist():
        raise ValueError(
            f"{locations.describe(room)} holds several facilities, which are 0 apart, "
            "but its distance to itself is not 0"
        )
    if counts.sum() < k:
        raise ValueError(f"there are {k} facilities, but the locations hold only {counts.sum()}")
    if building.areas:
        _require_area(building, facilities)
        needs, offered = building.areas
        fitting = np.minimum(counts, np.searchsorted(np.sort(needs).cumsum(), offered, "right"))
        if fitting.sum() < k:
            small = locations.listed(np.flatnonzero(fitting < counts))
            raise ValueError(
                f"there are {k} facilities, but the areas of the locations leave room for only "
                f"{fitting.sum()}; too small are {small}"
            )
        counts = np.maximum(fitting, 1)
    if counts.sum() > MAX_DENSE_LOCATIONS:
        raise ValueError(
            f"the locations hold {counts.sum()} facilities in all; the limit is "
            f"{MAX_DENSE_LOCATIONS}"
        )
    return np.repeat(np.arange(n), counts)


def _require_area(building: Building, facilities: Labels) -> None:
    needed, rooms = building.facility_areas, building.location_areas
    assert building.areas and needed is not None and rooms is not None
    needs, offered = building.areas
    if needs.max() > offered.max():
        raise ValueError(
            f"{facilities.describe(int(needs.argmax()))} needs an area of {needed.max():.12g}, "
            f"but the largest location has {rooms.max():.12g}"
        )
    if sum(needs.tolist()) > sum(offered.tolist()):
        raise ValueError(
            f"the facilities need an area of {needed.sum():.12g} in all, "
            f"but the locations have {rooms.sum():.12g}"
        )


def by_the_stairs(
    measure: Callable[[NDArray[Any]], NDArray[Any]], xy: NDArray[Any], floors: Any, stairs: Any
) -> NDArray[Any]:
    """The distances between rooms on several floors. `measure` gives those of points on one."""
    n, stairs = len(xy), checked_stairs(stairs)
    if floors is None:
        raise ValueError("stairs need floors, one for each location")
    if xy.shape[1] > 2:
        raise ValueError("with stairs, floors give the height, so the locations take no z")
    storeys = column(floors, "floors", n)
    climbs = np.abs(storeys[:, None] - storeys)
    plan = np.pad(xy.astype(np.float64), [(0, 0), (0, 2 - xy.shape[1])])
    level = measure(np.concatenate([plan, [(each.x, each.y) for each in stairs]]))
    shortest = np.full((n, n), np.inf)
    for each, way in zip(stairs, level[n:, :n], strict=True):
        np.minimum(shortest, (way[:, None] + way) + each.per_floor * climbs, out=shortest)
    return np.where(climbs == 0, level[:n, :n], shortest)


def checked_stairs(given: Any) -> tuple[Stairs, ...]:
    return tuple(
        Stairs(
            str(name),
            checks.real(x, f"x of the stairs {name!r}", -math.inf),
            checks.real(y, f"y of the stairs {name!r}", -math.inf),
            checks.real(per_floor, f"per_floor of the stairs {name!r}"),
        )
        for name, x, y, per_floor in _records(given, Stairs)
    )


def column(values: Any, what: str, count: int) -> NDArray[np.float64]:
    require_shape(values, what, (count,))
    return sealed_copy(finite_array(values, what).astype(np.float64))


def _records(given: Any, kind: Any) -> Iterator[Any]:
    what = kind.__name__.lower().removesuffix("s") + "s"
    if given is not None and not isinstance(given, Iterable):
        raise TypeError(f"{what} must be a list of mqap.{kind.__name__}, not {given!r:.60}")
    for item in () if given is None else given:
        sizes = range(len(kind._fields) - len(kind._field_defaults), len(kind._fields) + 1)
        if not isinstance(item, list | tuple) or len(item) not in sizes:
            raise TypeError(
                f"{what} must be a list of mqap.{kind.__name__}({', '.join(kind._fields)}), "
                f"but holds {item!r:.60}"
            )
        yield kind(*item)


def _rule(rule: Rule, facilities: Labels) -> Rule:
    first, second = (facilities.index(end, "a rule") for end in (rule.facility, rule.other))
    if first == second:
        raise ValueError(f"a rule names {facilities.describe(first)} twice")
    pair = f"the rule for {facilities.listed([first, second])}"
    most, least = (
        None if bound is None else checks.real(bound, f"{name} of {pair}")
        for name, bound in (("at_most", rule.at_most), ("at_least", rule.at_least))
    )
    if most is None and least is None:
        raise ValueError(f"{pair} has no bound")
    checked = Rule(first, second, most, least)
    if most is not None and least is not None and least > most:
        raise ValueError(f"{describe(checked, facilities)}, which no distance is")
    return checked


def _holds(values: Any, count: int) -> NDArray[np.int64] | None:
    if values is None:
        return None
    if not shape_of(values):
        values = [checks.whole(values, "holds")] * count
    require_shape(values, "holds", (count,))
    holds = integer_array(values, "holds")
    refuse_where(holds < 1, holds, "holds", "a location holds at least 1")
    return sealed_copy(holds) if (holds > 1).any() else None


def _areas(values: Any, what: str, count: int, unknown: float) -> NDArray[np.float64] | None:
    if values is None:
        return None
    require_shape(values, what, (count,))
    missing = [value is None or value == unknown for value in values]
    areas = column([0 if gap else v for v, gap in zip(values, missing, strict=True)], what, count)
    refuse_where(areas < 0, areas, what, "an area cannot be negative")
    return sealed_copy(np.where(missing, float(unknown), areas))
