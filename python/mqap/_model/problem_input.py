"""Checks of the arguments of `Problem`. Shapes are judged before any memory is taken."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap import _core
from mqap._support.arrays import finite_array, refuse_where, shape_of
from mqap._support.checks import whole
from mqap._support.sparse import is_sparse

MAX_LOCATIONS = _core.Problem.MAX_LOCATIONS
MAX_DENSE_LOCATIONS = _core.Problem.MAX_DENSE_LOCATIONS
MAX_FLOWS = _core.Problem.MAX_FLOWS
NOWHERE = -1  # Where a new facility is today.


def dimensions(distances: Any, flows: Any, shared: bool = False) -> tuple[int, int, int]:
    """The numbers of objectives, facilities and locations, which may be `shared`."""
    distance_shape = _stack_shape(distances, "distances", "n")
    flow_shape = _stack_shape(flows, "flows", "k")
    stacks = (shape for shape in (flow_shape, distance_shape) if len(shape) == 3)
    objectives = next(stacks, (1,))[0]
    facilities, locations = flow_shape[-1], distance_shape[-1]
    if locations > MAX_DENSE_LOCATIONS:
        raise ValueError(
            f"distances has {locations} locations; the limit is {MAX_DENSE_LOCATIONS} for a full "
            f"matrix, and {MAX_LOCATIONS} for Problem.from_coordinates"
        )
    _require_fit(objectives, facilities, MAX_DENSE_LOCATIONS if shared else locations, "distances")
    if len(distance_shape) == 3 and distance_shape[0] != objectives:
        raise ValueError(
            f"distances holds {distance_shape[0]} matrices and flows {objectives}; "
            "give one (n, n) distance matrix, or one for each flow"
        )
    return objectives, facilities, locations


def coordinate_dimensions(xy: Any, flows: Mapping[str, Any], shared: bool) -> tuple[int, int, int]:
    """The same numbers for coordinates and a `matrix_list` of flows."""
    shape, wanted = shape_of(xy), "(n,), (n, 1), (n, 2) or (n, 3)"
    if not shape:
        raise TypeError(f"xy must be an array of shape {wanted}, not {type(xy).__name__}")
    if shape[1:] not in ((), (1,), (2,), (3,)) or not shape[0]:
        raise ValueError(f"xy must have shape {wanted}, a row for each location, but has {shape}")
    if shape[0] > MAX_LOCATIONS:
        raise ValueError(f"xy has {shape[0]} locations; the limit is {MAX_LOCATIONS}")
    matrices = list(flows.values())
    facilities = _stack_shape(matrices if len(matrices) != 1 else matrices[0], "flows", "k")[-1]
    _require_fit(len(matrices), facilities, MAX_LOCATIONS if shared else shape[0], "xy")
    for what, matrix in flows.items():
        _require_few(matrix, what)
    return len(matrices), facilities, shape[0]


def matrix_list(values: Any, what: str) -> dict[str, Any]:
    """One matrix or several, each under the name that messages give it."""
    shape = shape_of(values)
    has_gaps = isinstance(values, list | tuple) and any(each is None for each in values)
    if len(shape) != 3 and not has_gaps:
        return {what: values}
    _require_objectives(shape[0])
    return {f"{what}[{index}]": values[index] for index in range(shape[0])}


def linear_list(linear: Any, m: int, k: int, n: int) -> dict[str, Any]:
    """For each objective a dense or sparse matrix, or None."""
    matrices = matrix_list(linear, "linear")
    if len(matrices) != m:
        raise ValueError(f"linear must hold {m} matrices, one for each flow, not {len(matrices)}")
    for what, matrix in matrices.items():
        if matrix is not None:
            require_shape(matrix, what, (k, n))
            _require_few(matrix, what)
    return matrices


def _require_objectives(objectives: int) -> None:
    if objectives > _core.MAX_OBJECTIVES:
        raise ValueError(f"there are {objectives} objectives; the limit is {_core.MAX_OBJECTIVES}")


def _require_fit(objectives: int, facilities: int, locations: int, what: str) -> None:
    _require_objectives(objectives)
    if facilities > locations:
        raise ValueError(
            f"flows has {facilities} facilities, but {what} has only {locations} locations; "
            "holds= lets a location take several"
        )


def _require_few(matrix: Any, what: str) -> None:
    """A dense matrix is counted by rows, and only until it is past the limit."""
    counts: Iterable[Any] = ()
    if is_sparse(matrix):
        counts = [matrix.nnz]
    elif math.prod(shape_of(matrix)) > MAX_FLOWS:
        rows = matrix if isinstance(matrix, list | tuple) else np.asarray(matrix)
        counts = accumulate(map(np.count_nonzero, rows))
    if any(count > MAX_FLOWS for count in counts):
        raise ValueError(f"{what} has too many non-zero entries; the limit is {MAX_FLOWS:,}")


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
    return shape


def require_shape(values: Any, what: str, *shapes: tuple[int, ...]) -> None:
    if shape_of(values) not in shapes:
        wanted = " or ".join(map(str, shapes))
        raise ValueError(f"{what} must have shape {wanted}, not {shape_of(values)}")


def require_linear_shape(linear: Any, m: int, k: int, n: int) -> None:
    require_shape(linear, "linear", *([(m, k, n), (k, n)] if m == 1 else [(m, k, n)]))


def mask(allowed: Any, facilities: int, locations: int) -> NDArray[np.bool_]:
    if locations > MAX_DENSE_LOCATIONS:
        raise ValueError(
            f"allowed takes at most {MAX_DENSE_LOCATIONS} locations, not {locations}; "
            "pinned and linear take any number"
        )
    require_shape(allowed, "allowed", (facilities, locations))
    if type(allowed) is not np.ndarray or allowed.dtype != np.bool_:
        allowed = finite_array(allowed, "allowed")
        faulty = (allowed != 0) & (allowed != 1)
        refuse_where(faulty, allowed, "allowed", "entries must be true or false")
    return np.not_equal(allowed, False, order="C")  # type: ignore[no-any-return]


class Labels:
    """The facilities or the locations: text is a name, and a number is a 0-based index."""

    def __init__(self, kind: str, count: int, names: tuple[str, ...] | None) -> None:
        self._kind, self.count, self._names = kind, count, names
        self.holds: NDArray[np.int64] | None = None  # For locations that take several.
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

    def listed(self, indices: Iterable[int]) -> str:
        names = [repr(self._names[at]) if self._names else f"{self._kind} {at}" for at in indices]
        if len(names) > 8:
            names[7:] = [f"{len(names) - 7} more"]
        return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def placements(pairs: Any, what: str, facilities: Labels, locations: Labels) -> dict[int, int]:
    """A mapping from facility to location as indices, with no location overfilled."""
    if not isinstance(pairs, Mapping):
        raise TypeError(f"{what} must map facilities to locations, not be {type(pairs).__name__}")
    placed: dict[int, int] = {}
    occupants: dict[int, list[int]] = {}
    for facility_key, location_key in pairs.items():
        facility = facilities.index(facility_key, what)
        location = locations.index(location_key, what)
        if facility in placed:
            raise ValueError(f"{what} places {facilities.describe(facility)} twice")
        placed[facility], inside = location, occupants.setdefault(location, [])
        inside.append(facility)
        if locations.holds is None and len(inside) > 1:
            raise ValueError(
                f"{what} puts both {facilities.describe(inside[0])} and "
                f"{facilities.describe(facility)} at {locations.describe(location)}"
            )
        if locations.holds is not None and len(inside) > locations.holds[location]:
            raise ValueError(
                f"{what} puts {facilities.listed(inside)} at {locations.describe(location)}, "
                f"which holds {len(inside) - 1}"
            )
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


def layout(
    values: Any, what: str, facilities: Labels, locations: Labels, *, partial: bool = False
) -> NDArray[np.int64]:
    """The location of every facility, from a mapping or a sequence.

    A `partial` one may give a facility None or -1 for a location, and has -1 there.
    """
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
    new = [key for key, location in values.items() if partial and _is_nowhere(location)]
    placed = {facilities.index(key, what): NOWHERE for key in new}
    values = {key: location for key, location in values.items() if key not in new}
    placed |= placements(values, what, facilities, locations)
    for facility in range(facilities.count):
        if facility not in placed:
            hint = "; give None for one that is new" * partial
            raise ValueError(f"{what} gives no location for {facilities.describe(facility)}{hint}")
    return np.array([placed[facility] for facility in range(facilities.count)], dtype=np.int64)


def _is_nowhere(location: object) -> bool:
    return location is None or (isinstance(location, int | np.integer) and location == NOWHERE)


def maximised(given: Any, objectives: Labels) -> tuple[int, ...]:
    """The indices of an objective or of several; True stands for all."""
    if given is None or isinstance(given, bool):
        return tuple(range(objectives.count if given else 0))
    keys = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(sorted({objectives.index(key, "maximize") for key in keys}))


def pins(
    pinned: Any, allowed: NDArray[np.bool_] | None, facilities: Labels, locations: Labels
) -> dict[int, int]:
    found = {} if pinned is None else placements(pinned, "pinned", facilities, locations)
    for facility, location in found.items():
        if allowed is not None and not allowed[facility, location]:
            raise ValueError(
                f"{facilities.describe(facility)} is pinned to {locations.describe(location)}, "
                "where it is not allowed"
            )
    return found
