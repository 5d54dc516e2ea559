"""A multi-objective quadratic assignment problem."""

import hashlib
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mqap import _core
from mqap._model import problem_input as checked
from mqap._support import checks
from mqap._support.arrays import assignments, finite_array, holds_integers
from mqap._support.frozen import FrozenDict, assign, same, seal, sealed_copy

Layout = ArrayLike | Mapping[Any, Any] | checked.HasLayout


class PrecisionWarning(UserWarning):
    """Real entries span so many orders of magnitude that the search cannot see the least."""


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Problem:
    """Place k facilities on n >= k locations under m objectives, all minimised.

    With `p[i]` the location of facility `i`, objective `o` is
    `sum(flows[o, i, j] * distances[p[i], p[j]]) + sum(linear[o, i, p[i]])`.
    If every entry is a whole number, whatever its dtype, costs are exact int64. Otherwise, and
    for whole floats whose costs would not fit in 64 bits, they are float64.

    Args:
        distances: (n, n), or (m, n, n) for one matrix an objective.
        flows: (m, k, k), or one (k, k) that goes with each distance matrix.
        allowed: (k, n) booleans: which facility may go where.
        pinned: facility -> location, each by name (text) or 0-based index (a number).
        linear: (m, k, n) costs of putting a facility at a location.
        coordinates: (n, 2) or (n, 3) positions of the locations, for drawing.
        current: today's layout, in any form that `assignment` takes.
    """

    distances: NDArray[Any]
    flows: NDArray[Any]
    allowed: NDArray[np.bool_] | None
    pinned: Mapping[int, int] | None
    linear: NDArray[Any] | None
    name: str | None
    facility_names: tuple[str, ...] | None
    location_names: tuple[str, ...] | None
    objective_names: tuple[str, ...] | None
    coordinates: NDArray[np.float64] | None
    current: NDArray[np.int64] | None

    def __init__(
        self,
        distances: ArrayLike,
        flows: ArrayLike,
        *,
        allowed: ArrayLike | None = None,
        pinned: Mapping[Any, Any] | None = None,
        linear: ArrayLike | None = None,
        name: str | None = None,
        facility_names: Iterable[object] | None = None,
        location_names: Iterable[object] | None = None,
        objective_names: Iterable[object] | None = None,
        coordinates: ArrayLike | None = None,
        current: Layout | None = None,
    ) -> None:
        m, k, n = checked.dimensions(distances, flows)
        if not isinstance(name, str | None):
            raise TypeError(f"name must be text, not {name!r}")
        if linear is not None:
            shapes = [(m, k, n), (k, n)] if m == 1 else [(m, k, n)]
            linear = checked.shaped(linear, "linear", *shapes).reshape(m, k, n)
        if coordinates is not None:
            coordinates = checked.shaped(coordinates, "coordinates", (n, 2), (n, 3))
            coordinates = seal(coordinates.astype(np.float64))
        assign(
            self,
            name=name,
            facility_names=checks.names(facility_names, "facility_names", k),
            location_names=checks.names(location_names, "location_names", n),
            objective_names=checks.names(objective_names, "objective_names", m),
            coordinates=coordinates,
            distances=finite_array(distances, "distances"),
            flows=np.broadcast_to(finite_array(flows, "flows"), (m, k, k)),
            linear=linear,
        )
        if current is not None:
            current = seal(self._layout(current, "current"))
        assign(self, current=current)
        self._restrict(allowed, pinned)
        self._build_core()
        for message in self._native.warnings:
            warnings.warn(message, PrecisionWarning, stacklevel=2)

    def _restrict(self, allowed: ArrayLike | None, pinned: Mapping[Any, Any] | None) -> None:
        mask = None
        if allowed is not None:
            mask = seal(checked.mask(allowed, self.n_facilities, self.n_locations))
        self._unpinned_mask: NDArray[np.bool_] | None
        assign(self, _unpinned_mask=mask, allowed=mask, pinned=None)
        if pinned is not None and (pins := checked.placements(pinned, "pinned", *self._labels)):
            mask = seal(checked.with_pins(mask, pins, *self._labels))
            assign(self, allowed=mask, pinned=FrozenDict(pins))

    def _build_core(self) -> None:
        given = {key: getattr(self, key) for key in ("distances", "flows", "linear")}
        given = {key: array for key, array in given.items() if array is not None}
        self._native: _core.Problem

        def build(dtype: type) -> None:
            for key, array in given.items():
                converted = array if array.dtype == dtype else seal(array.astype(dtype))
                assign(self, **{key: sealed_copy(converted)})
            distances = self.distances.reshape(-1, self.n_locations, self.n_locations)
            names = self.facility_names, self.location_names, self.objective_names
            native = _core.Problem(distances, self.flows, self.linear, self.allowed, names)
            assign(self, _native=native)

        if all(map(holds_integers, given.values())):
            try:
                return build(np.int64)
            except ValueError:
                # Whole floats whose exact costs overflow are still good real input.
                if all(array.dtype.kind == "i" for array in given.values()):
                    raise
        return build(np.float64)

    @cached_property
    def _labels(self) -> tuple[checked.Labels, checked.Labels]:
        return (
            checked.Labels("facility", self.n_facilities, self.facility_names),
            checked.Labels("location", self.n_locations, self.location_names),
        )

    @property
    def n_locations(self) -> int:
        return int(self.distances.shape[-1])

    @property
    def n_facilities(self) -> int:
        return int(self.flows.shape[-1])

    @property
    def n_objectives(self) -> int:
        return len(self.flows)

    @property
    def is_integer(self) -> bool:
        """Whether costs are exact int64, not float64."""
        return self.flows.dtype.kind == "i"

    @cached_property
    def checksum(self) -> str:
        """SHA-256 of the numbers and the mask; names do not count.

        For a square integer instance it covers just the distances and then the flows, row by
        row, as little-endian 64-bit integers.
        """
        mask = None if self.allowed is None or self.allowed.all() else self.allowed
        parts = [self.distances, self.flows, self.linear, mask]
        digest = hashlib.sha256()
        square = self.distances.shape == self.flows.shape[1:]
        if not (square and self.is_integer and self.linear is None and mask is None):
            shapes = [None if part is None else part.shape for part in parts]
            digest.update(repr((self.is_integer, shapes)).encode())
        for part in parts:
            if part is not None:
                # Adding zero turns -0.0 into 0.0.
                numbers = part if self.is_integer else part + 0.0
                digest.update(numbers.astype("<i8" if self.is_integer else "<f8", copy=False).data)
        return digest.hexdigest()

    def evaluate(self, permutations: Layout) -> NDArray[Any]:
        """The costs of 0-based assignments: (k,) gives (m,), and (r, k) gives (r, m).

        One layout may also be given by names, as `assignment` takes it. `allowed` is not
        checked, so that a layout which breaks it can be costed too.
        """
        if checked.is_named(permutations):
            permutations = self.assignment(permutations)
        rows = assignments(permutations, "permutations", self.n_facilities, self.n_locations)
        costs = self._native.evaluate(np.atleast_2d(rows))
        return costs if rows.ndim == 2 else costs.reshape(-1)

    def deltas(self, permutation: Layout) -> NDArray[Any]:
        """(m, k, k): how each cost changes when two facilities exchange their locations."""
        assignment = self._layout(permutation, "permutation")
        if self.is_integer:
            k = self.n_facilities
            return np.ascontiguousarray(self._native.deltas_after(assignment, [])[:, :k, :k])
        return self._native.real_deltas(assignment)

    def assignment(self, layout: Layout) -> NDArray[np.int64]:
        """A checked (k,) array from locations, a mapping facility -> location, or a `Solution`.

        Text is a name, and a number is a 0-based index.
        """
        return self._layout(layout, "the layout")

    def _layout(self, layout: Layout, what: str) -> NDArray[np.int64]:
        # A solution goes by its names, since its problem may have listed them in another order.
        given = layout.layout if isinstance(layout, checked.HasLayout) else layout
        return checked.layout(given, what, *self._labels)

    def replace(self, **changes: Any) -> "Problem":
        """A copy with some arguments changed, such as `pinned` or `name`."""
        return Problem(**{**self._arguments(), **changes})

    def to_pymoo(self) -> Any:
        """This problem for pymoo's algorithms, on mqap's evaluator."""
        from mqap._io.pymoo import PymooProblem

        return PymooProblem(self)

    def _arguments(self) -> dict[str, Any]:
        arguments = {field.name: getattr(self, field.name) for field in fields(Problem)}
        return {**arguments, "allowed": self._unpinned_mask}

    def _to_dict(self) -> dict[str, Any]:
        data = self._arguments()
        for key, value in data.items():
            if isinstance(value, np.ndarray):
                data[key] = value.tolist()
            elif isinstance(value, tuple):
                data[key] = list(value)
        data["pinned"] = [list(pin) for pin in self.pinned.items()] if self.pinned else None
        return data

    @classmethod
    def _from_dict(cls, data: Mapping[str, Any]) -> "Problem":
        try:
            arguments = {field.name: data[field.name] for field in fields(Problem)}
            return Problem(**{**arguments, "pinned": dict(data["pinned"] or ())})
        except KeyError as error:
            raise ValueError(f"the stored problem lacks {error}") from None
        except (TypeError, ValueError) as error:
            raise ValueError(f"the stored problem is damaged: {error}") from None

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Problem, **self._arguments()), ()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return NotImplemented
        keys = ["checksum", "name", "facility_names", "location_names", "objective_names"]
        keys += ["coordinates", "current"]
        return all(same(getattr(self, key), getattr(other, key)) for key in keys)

    def __hash__(self) -> int:
        return hash(self.checksum)

    def __repr__(self) -> str:
        parts = [] if self.name is None else [repr(self.name)]
        parts.append(f"facilities={self.n_facilities}, locations={self.n_locations}")
        parts.append(f"objectives={self.n_objectives}, costs={self.flows.dtype}")
        parts += [key for key in ("allowed", "linear") if getattr(self, key) is not None]
        return f"Problem({', '.join(parts)})"


def require_problem(problem: object) -> Problem:
    if not isinstance(problem, Problem):
        raise TypeError(
            f"problem must be a Problem, not {type(problem).__name__}; "
            "mqap.read and mqap.instances.get give one"
        )
    return problem
