"""Checks of the arguments of `Problem`. Shapes are judged before any memory is taken."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap import _core
from mqap._support.arrays import finite_array, refuse_where, shape_of
from mqap._support.checks import whole


def dimensions(distances: Any, flows: Any) -> tuple[int, int, int]:
    """The numbers of objectives, facilities and locations."""
    distance_shape = _stack_shape(distances, "distances", "n")
    flow_shape = _stack_shape(flows, "flows", "k")
    stacks = (shape for shape in (flow_shape, distance_shape) if len(shape) == 3)
    objectives = next(stacks, (1,))[0]
    facilities, locations = flow_shape[-1], distance_shape[-1]
    if locations > _core.MAX_LOCATIONS:
        raise ValueError(f"distances has {locations} locations; the limit is {_core.MAX_LOCATIONS}")
    if objectives > _core.MAX_OBJECTIVES:
        raise ValueError(f"there are {objectives} objectives; the limit is {_core.MAX_OBJECTIVES}")
    if facilities > locations:
        raise ValueError(
            f"flows has {facilities} facilities, but distances has only {locations} locations"
        )
    if len(distance_shape) == 3 and distance_shape[0] != objectives:
        raise ValueError(
            f"distances holds {distance_shape[0]} matrices and flows {objectives}; "
            "give one (n, n) distance matrix, or one for each flow"
        )
    return objectives, facilities, locations


def _stack_shape(values: Any, what: str, size: str) -> tuple[int, ...]:
    shape = shape_of(values)
    wanted = f"({size}, {size}) or (m, {size}, {size})"
    if not shape:
        raise TypeError(f"{what} must be an array of shape {wanted}, not {type(values).__name__}")
    if len(shape) not in (2, 3) or shape[-1] != shape[-2] or 0 in shape:
        raise ValueError(f"{what} must have shape {wanted} and not be empty, but has {shape}")
    if len(shape) == 3 and isinstance(values, list | tuple):
        for index, matrix in enumerate(values):
            if shape_of(matrix) != shape[1:]:
                raise ValueError(
                    f"{what}[{index}] has shape {shape_of(matrix)}, but {what}[0] has {shape[1:]}"
                )
    _require_one_order(values if isinstance(values, list | tuple) else [values], what)
    return shape


def _require_one_order(matrices: Any, what: str) -> None:
    """Frames are read by position, which would misread labels that are shuffled."""
    frames = [matrix for matrix in matrices if hasattr(matrix, "columns")]
    axes = [list(axis) for frame in frames for axis in getattr(frame, "axes", ())]
    if any(axis != axes[0] and set(axis) == set(axes[0]) for axis in axes):
        raise ValueError(
            f"{what} lists the same labels in different orders; "
            "mqap.read_tables matches rows and columns by name"
        )


def shaped(values: Any, what: str, *shapes: tuple[int, ...]) -> NDArray[Any]:
    """A finite array with one of `shapes`."""
    if shape_of(values) not in shapes:
        wanted = " or ".join(map(str, shapes))
        raise ValueError(f"{what} must have shape {wanted}, not {shape_of(values)}")
    return finite_array(values, what)


def mask(allowed: Any, facilities: int, locations: int) -> NDArray[np.bool_]:
    array = shaped(allowed, "allowed", (facilities, locations))
    refuse_where((array != 0) & (array != 1), array, "allowed", "entries must be true or false")
    return array.astype(np.bool_)


class Labels:
    """The facilities or the locations: text is a name, and a number is a 0-based index."""

    def __init__(self, kind: str, count: int, names: tuple[str, ...] | None) -> None:
        self._kind, self.count, self._names = kind, count, names
        self._indices = {name: index for index, name in enumerate(names or ())}

    def index(self, key: object, what: str) -> int:
        if not isinstance(key, str):
            return whole(key, f"the index of a {self._kind} in {what}", 0, self.count - 1)
        if key not in self._indices:
            from difflib import get_close_matches

            hint = "".join(
                f"; did you mean {name!r}?" for name in get_close_matches(key, self._indices, n=1)
            )
            if self._names is None:
                hint = f"; the problem has no {self._kind} names"
            raise ValueError(f"{what} names the unknown {self._kind} {key!r}{hint}")
        return self._indices[key]

    def describe(self, index: int) -> str:
        return f"{self._kind} {self._names[index] if self._names else index!r}"


def placements(pairs: Any, what: str, facilities: Labels, locations: Labels) -> dict[int, int]:
    """A mapping from facility to location as indices, with neither used twice."""
    if not isinstance(pairs, Mapping):
        raise TypeError(f"{what} must map facilities to locations, not be {type(pairs).__name__}")
    placed: dict[int, int] = {}
    occupant: dict[int, int] = {}
    for facility_key, location_key in pairs.items():
        facility = facilities.index(facility_key, what)
        location = locations.index(location_key, what)
        if facility in placed:
            raise ValueError(f"{what} places {facilities.describe(facility)} twice")
        if location in occupant:
            raise ValueError(
                f"{what} puts both {facilities.describe(occupant[location])} and "
                f"{facilities.describe(facility)} at {locations.describe(location)}"
            )
        placed[facility], occupant[location] = location, facility
    return dict(sorted(placed.items()))


class HasLayout(ABC):
    """What a problem knows of a `Solution`."""

    @property
    @abstractmethod
    def layout(self) -> Mapping[Any, Any]: ...


def is_named(values: Any) -> bool:
    """Whether it is one layout as a solution, a mapping or a row with names, not as numbers."""
    if isinstance(values, list | tuple):
        return any(isinstance(location, str) for location in values)
    is_mapping = hasattr(values, "items") and not hasattr(values, "columns")
    return is_mapping or isinstance(values, HasLayout)


def layout(values: Any, what: str, facilities: Labels, locations: Labels) -> NDArray[np.int64]:
    """The location of every facility, from a mapping or a sequence."""
    if hasattr(values, "items"):
        values = dict(values.items())
    else:
        if not shape_of(values):
            raise TypeError(f"{what} must be a sequence or a mapping, not {type(values).__name__}")
        if shape_of(values) != (facilities.count,):
            raise ValueError(
                f"{what} must give one location for each of the {facilities.count} facilities, "
                f"but has shape {shape_of(values)}"
            )
        values = dict(enumerate(values))
    placed = placements(values, what, facilities, locations)
    for facility in range(facilities.count):
        if facility not in placed:
            raise ValueError(f"{what} gives no location for {facilities.describe(facility)}")
    return np.array(list(placed.values()), dtype=np.int64)


def with_pins(
    allowed: NDArray[np.bool_] | None, pins: dict[int, int], facilities: Labels, locations: Labels
) -> NDArray[np.bool_]:
    pinned = np.ones((facilities.count, locations.count), np.bool_)
    if allowed is not None:
        pinned &= allowed
    for facility, location in pins.items():
        if not pinned[facility, location]:
            raise ValueError(
                f"{facilities.describe(facility)} is pinned to {locations.describe(location)}, "
                "where it is not allowed"
            )
        pinned[facility] = np.arange(locations.count) == location
    return pinned
