"""A multi-objective quadratic assignment problem."""

import hashlib
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property, partial
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mqap import _core
from mqap._model import problem_input as checked
from mqap._model.building import KEYWORDS, Building, Rule, Stairs, by_the_stairs, rooms_of_places
from mqap._model.places import Places, earlier_in_room, negated
from mqap._model.problem_facts import Facts, metric_facts, pin_facts
from mqap._model.problem_frames import check_labels
from mqap._model.problem_terms import Coordinates, Matrices, Restrictions, Terms, require_dense
from mqap._support import checks, memory
from mqap._support.arrays import assignments, finite_array
from mqap._support.doubts import InputWarning
from mqap._support.extras import require
from mqap._support.frozen import FrozenDict, assign, same, seal
from mqap._support.sparse import Triples

Layout = ArrayLike | Mapping[Any, Any] | checked.HasLayout
Maximised = bool | int | str | Iterable[int | str] | None

_OPTIONAL = ("maximize", *KEYWORDS)  # Stored only where they are given.
_DELTA_BYTES = 100  # For each delta, with the core's tables and a copy of the problem.


class PrecisionWarning(UserWarning):
    """Real entries span so many orders of magnitude that the search cannot see the least."""


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Problem:
    """Place k facilities on n locations under m objectives, minimised unless `maximize` says so.

    With `p[i]` the location of facility `i`, objective `o` is
    `sum(flows[o, i, j] * distances[p[i], p[j]]) + sum(linear[o, i, p[i]])`.
    If every entry is a whole number, whatever its dtype, costs are exact int64. Otherwise, and
    for whole floats whose costs would not fit in 64 bits, they are float64.
    For more than 4,096 locations, see `from_coordinates`.

    Args:
        distances: (n, n), or (m, n, n) for one matrix an objective.
        flows: (m, k, k), or one (k, k) that goes with each distance matrix.
        allowed: (k, n) booleans: which facility may go where.
        pinned: facility -> location, each by name (text) or 0-based index (a number).
        linear: (m, k, n) costs of putting a facility at a location.
        coordinates: (n, 1) to (n, 3) positions of the locations, for drawing.
        current: today's layout, in any form that `assignment` takes. A new facility has None
            for its location, which is kept as -1.
        maximize: the objectives to maximise, by name or index. Their values keep their sign.
        holds: the most facilities that each location takes; 1 by default.
        location_areas: (n,), with None for no limit.
        facility_areas: (k,). Those at one location add up to at most its area.
        rules: a list of `Rule`. They hold both ways, in the first objective's distances.
        floors: (n,) the floor of each location, for drawing.
        stairs: a list of `Stairs`, for drawing; `from_coordinates` measures by them.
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
    maximize: tuple[int, ...]
    holds: NDArray[np.int64] | None
    location_areas: NDArray[np.float64] | None
    facility_areas: NDArray[np.float64] | None
    floors: NDArray[np.float64] | None
    stairs: tuple[Stairs, ...]
    rules: tuple[Rule, ...]

    if not TYPE_CHECKING:  # These fields may be made only when they are first read.
        distances = cached_property(attrgetter("_terms.distances"))
        flows = cached_property(attrgetter("_terms.flows"))
        linear = cached_property(attrgetter("_terms.linear"))
        allowed = cached_property(attrgetter("_restrictions.allowed"))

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
        maximize: Maximised = None,
        holds: ArrayLike | None = None,
        location_areas: Any = None,
        facility_areas: Any = None,
        rules: Iterable[Rule] | None = None,
        floors: ArrayLike | None = None,
        stairs: Iterable[Stairs] | None = None,
    ) -> None:
        building = holds, location_areas, facility_areas, floors, stairs, rules
        self._set_up(
            Matrices(distances, flows, linear, shared=holds is not None),
            {"distances": distances, "flows": flows, "linear": linear, "coordinates": coordinates},
            (facility_names, location_names, objective_names),
            allowed=allowed,
            pinned=pinned,
            name=name,
            coordinates=coordinates,
            current=current,
            maximize=maximize,
            building=dict(zip(KEYWORDS, building, strict=True)),
        )

    @classmethod
    def from_coordinates(
        cls,
        xy: ArrayLike,
        flows: Any,
        metric: str = "euclidean",
        *,
        allowed: ArrayLike | None = None,
        pinned: Mapping[Any, Any] | None = None,
        linear: Any = None,
        name: str | None = None,
        facility_names: Iterable[object] | None = None,
        location_names: Iterable[object] | None = None,
        objective_names: Iterable[object] | None = None,
        current: Layout | None = None,
        maximize: Maximised = None,
        **building: Any,
    ) -> "Problem":
        """A problem of up to 65,535 locations, whose memory grows only with its flows.

        Full matrices, such as `distances` and `flows`, are made when they are first read, and
        only up to 4,096 × 4,096. The arguments not listed here are those of `Problem`.

        Args:
            xy: the locations' positions, (n,) or (n, 1) to (n, 3).
            flows: a (k, k) matrix, dense or scipy sparse, or a list with one for each objective.
                There may be 20 million non-zero entries in each.
            metric: "euclidean", "manhattan" or "chebyshev". With the last two, or along a line,
                whole numbers give exact int64 costs.
            allowed: only for up to 4,096 locations.
            linear: a (k, n) matrix, dense or sparse, or a list with one or None for each objective.
            building: `holds`, the areas, `rules`, `floors` and `stairs`, which make it a problem
                of matrices. Between floors, the distance is the least, over the stairs, of the
                way there, `per_floor` for each floor, and the way on.
        """
        for key in building.keys() - KEYWORDS:
            raise TypeError(f"from_coordinates got an unexpected keyword argument {key!r}")
        shared = building.get("holds") is not None
        problem, points = cls.__new__(cls), Coordinates(xy, metric, flows, linear, shared)
        terms: Terms = points
        if any(value is not None for value in building.values()):
            terms = Matrices(**_in_building(points, building), shared=shared)
        problem._set_up(
            terms,
            {"xy": xy, "flows": flows, "linear": linear},
            (facility_names, location_names, objective_names),
            allowed=allowed,
            pinned=pinned,
            name=name,
            coordinates=points.xy,
            current=current,
            maximize=maximize,
            building={**dict.fromkeys(KEYWORDS), **building},
        )
        return problem

    def _set_up(
        self,
        terms: Terms,
        given: Mapping[str, Any],
        names: tuple[Iterable[object] | None, ...],
        *,
        allowed: ArrayLike | None,
        pinned: Mapping[Any, Any] | None,
        name: str | None,
        coordinates: ArrayLike | None,
        current: Layout | None,
        maximize: Maximised,
        building: Mapping[str, Any],
    ) -> None:
        """`given` holds the arguments as they came, since frames among them have labels."""
        self._terms: Terms
        self._restrictions: Restrictions
        self._native: _core.Problem
        self._places: Places
        m, k, n = terms.m, terms.k, terms.n
        if not isinstance(name, str | None):
            raise TypeError(f"name must be text, not {name!r}")
        if coordinates is not None:
            checked.require_shape(coordinates, "coordinates", (n, 1), (n, 2), (n, 3))
            coordinates = seal(finite_array(coordinates, "coordinates").astype(np.float64))
        assign(
            self,
            _terms=terms,
            name=name,
            facility_names=checks.names(names[0], "facility_names", k),
            location_names=checks.names(names[1], "location_names", n),
            objective_names=checks.names(names[2], "objective_names", m),
            coordinates=coordinates,
        )
        rooms = Building.checked(building, *self._labels)
        self._labels[1].holds = rooms.holds
        objectives = checked.Labels("objective", m, self.objective_names)
        assign(self, maximize=checked.maximised(maximize, objectives))
        assign(self, **{key: getattr(rooms, key) for key in KEYWORDS})
        mask = None if allowed is None else seal(checked.mask(allowed, k, n))
        kinds = {"facility": self.facility_names, "location": self.location_names}
        check_labels({**given, "allowed": allowed}, kinds, stacklevel=3)
        pins = FrozenDict(checked.pins(pinned, mask, *self._labels))
        assign(
            self,
            current=None if current is None else seal(self._layout(current, "current", True)),
            pinned=pins or None,
            _restrictions=Restrictions((k, n), mask, pins),
        )
        all_names = self.facility_names, self.location_names, self.objective_names
        of_places = None
        if rooms.constrains or k > n:
            of_places = rooms_of_places(rooms, terms.distances, *self._labels)
        places = Places(rooms, of_places, self.maximize)
        assign(self, _places=places, _native=terms.build(self._restrictions, all_names, places))
        if self.rules or self.holds is not None:
            assign(self, _native=places.ruled(self._native, self._lengths(), self.rules, True))
        for message in self._native.warnings:
            warnings.warn(message, PrecisionWarning, stacklevel=3)

    @cached_property
    def _labels(self) -> tuple[checked.Labels, checked.Labels]:
        return (
            checked.Labels("facility", self.n_facilities, self.facility_names),
            checked.Labels("location", self.n_locations, self.location_names),
        )

    @cached_property
    def _facts(self) -> Facts:
        pins = pin_facts(self._restrictions, self.facility_names, self.location_names)
        return metric_facts(self._terms, self.coordinates) + pins

    @property
    def n_locations(self) -> int:
        return self._terms.n

    @property
    def n_facilities(self) -> int:
        return self._terms.k

    @property
    def n_objectives(self) -> int:
        return self._terms.m

    @property
    def is_integer(self) -> bool:
        """Whether costs are exact int64, not float64."""
        return self._terms.is_integer

    @property
    def metric(self) -> str | None:
        """How distances follow from `coordinates`, or None if they were given as a matrix."""
        return self._terms.metric

    def sparse_flows(self) -> list[Any]:
        """A copy of each objective's flows, as a `scipy.sparse.csr_array`."""
        csr_array = require("scipy.sparse", "analysis").csr_array
        flows = map(self._terms.flow_entries, range(self.n_objectives))
        return [csr_array((f.values, (f.rows, f.columns)), f.shape, copy=True) for f in flows]

    @cached_property
    def checksum(self) -> str:
        """SHA-256 of the numbers, the mask and the rules; names do not count.

        For a square integer instance it covers just the distances and then the flows, row by
        row, as little-endian 64-bit integers. A problem from coordinates has the checksum of the
        equal problem of matrices, up to their limit of 4,096 locations.
        """
        checksum, building = self._terms.checksum(self._restrictions), self._places.building
        if self.maximize:
            checksum = hashlib.sha256(repr((checksum, self.maximize)).encode()).hexdigest()
        return building.checksum(checksum) if building.constrains else checksum

    def evaluate(self, permutations: Layout) -> NDArray[Any]:
        """The costs of 0-based assignments: (k,) gives (m,), and (r, k) gives (r, m).

        One layout may also be given by names, as `assignment` takes it. A layout is costed even
        if it has `violations`.
        """
        if checked.is_named(permutations):
            permutations = self.assignment(permutations)
        rows = self._assignments(permutations, "permutations")
        places = self._places.of_rooms(np.atleast_2d(rows), distinct=False)
        costs = negated(self._native.evaluate(places), self.maximize)
        return costs if rows.ndim == 2 else costs.reshape(-1)

    def _assignments(self, values: Any, what: str) -> NDArray[np.int64]:
        shared = self.holds is not None
        rows = assignments(values, what, self.n_facilities, self.n_locations, shared)
        if self.holds is not None:
            table = np.atleast_2d(rows)
            for row in np.flatnonzero((earlier_in_room(table) >= self.holds[table]).any(axis=1)):
                self._layout(table[row], f"{what}[{row}]" if rows.ndim == 2 else what)
        return rows

    def violations(self, layout: Layout) -> list[str]:
        """A sentence for each way in which a layout breaks `allowed`, the areas or the rules.

        As in `current`, new facilities may lack a location.
        """
        rooms, (facilities, locations) = self._layout(layout, "the layout", True), self._labels
        forbidden = self._restrictions.forbidden(rooms[None])[0] & (rooms != checked.NOWHERE)
        barred = np.flatnonzero(forbidden).tolist()
        found = [
            f"{facilities.describe(at)} is not allowed at {locations.describe(int(rooms[at]))}"
            for at in barred
        ]
        return [*found, *self._places.building.breaches(rooms, self._lengths, *self._labels)]

    def _breaking(self, rows: NDArray[np.int64]) -> list[int]:
        """Which of (r, k) assignments have violations."""
        found = self._restrictions.forbidden(rows).any(axis=1)
        if self._places.building.constrains:
            found |= ~self._native.admits(self._places.of_rooms(rows, distinct=False))
        return [int(row) for row in np.flatnonzero(found)]

    def _lengths(self) -> NDArray[Any]:
        """The distances that the rules go by."""
        return self.distances[0] if self.distances.ndim == 3 else self.distances

    @property
    def current_costs(self) -> NDArray[Any] | None:
        """(m,) the costs of today's layout, in which a new facility has no flows and no costs."""
        return None if self.current is None else self._costs_today(self.current)

    def _costs_today(self, today: NDArray[np.int64]) -> NDArray[Any]:
        there = np.flatnonzero(today != checked.NOWHERE)
        if len(there) == len(today):
            return self.evaluate(today)
        dtype = np.int64 if self.is_integer else np.float64
        if not len(there):
            return np.zeros(self.n_objectives, dtype)
        distances, linear = self._terms.among(today[there])
        flows = self.flows[:, there[:, None], there]
        linear = None if linear is None else linear[:, there]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PrecisionWarning)
            part = Problem(distances if len(distances) > 1 else distances[0], flows, linear=linear)
        return part.evaluate(np.arange(len(there))).astype(dtype)

    def with_moving_costs(self, costs: Any, name: str = "moving") -> "Problem":
        """A copy with one more objective: the sum of `costs` over the facilities that move.

        `costs` is (k,), or a mapping from some facilities to their costs. A new facility does
        not move. The objective is fixed to today's `current`.
        """
        if self.current is None:
            raise ValueError("moving costs need the problem's current layout")
        m, k, n = self.n_objectives, self.n_facilities, self.n_locations
        if hasattr(costs, "items"):
            given = {self._labels[0].index(key, "costs"): cost for key, cost in costs.items()}
            costs = [given.get(facility, 0) for facility in range(k)]
        checked.require_shape(costs, "costs", (k,))
        require_dense("moving costs", (k, n), "give them as sparse linear costs")
        today = self.current[:, None]
        moves = (np.arange(n) != today) & (today != checked.NOWHERE)
        linear = np.zeros((m, k, n), np.int64) if self.linear is None else self.linear
        names = self.objective_names or [f"objective_{index}" for index in range(m)]
        changes = {
            "flows": np.pad(self.flows, [(0, 1), (0, 0), (0, 0)]),
            "linear": np.concatenate([linear, [finite_array(costs, "costs")[:, None] * moves]]),
            "objective_names": [*names, name],
        }
        if self.metric is None and self.distances.ndim == 3:
            changes["distances"] = np.concatenate([self.distances, self.distances[:1]])
        return self.replace(**changes)

    def deltas(self, permutation: Layout) -> NDArray[Any]:
        """(m, k, k): how each cost changes when two facilities exchange their locations."""
        k = self.n_facilities
        require_dense("deltas", (k, k), "use evaluate")
        assignment = self._layout(permutation, "permutation")
        memory.require(_DELTA_BYTES * self.n_objectives * k * k, "the table of deltas")
        native = self._native
        # Spare locations play no part, but the core would table them.
        if k < self.n_locations or self.maximize or self.holds is not None:
            distances, linear = self._terms.among(assignment)
            native = _core.Problem(distances, self.flows, linear, None, (None, None, None))
            assignment = np.arange(k, dtype=np.int64)
        if self.is_integer:
            return native.deltas_after(assignment, [])
        return native.real_deltas(assignment)

    def assignment(self, layout: Layout) -> NDArray[np.int64]:
        """A checked (k,) array from locations, a mapping facility -> location, or a `Solution`.

        Text is a name, and a number is a 0-based index.
        """
        return self._layout(layout, "the layout")

    def _layout(self, layout: Layout, what: str, partial: bool = False) -> NDArray[np.int64]:
        # A solution goes by its names, since its problem may have listed them in another order.
        given = layout.layout if isinstance(layout, checked.HasLayout) else layout
        return checked.layout(given, what, *self._labels, partial=partial)

    def replace(self, **changes: Any) -> "Problem":
        """A copy with some arguments changed, such as `pinned` or `name`."""
        arguments = self._arguments()
        if self.metric is not None and "distances" in changes:
            del arguments["xy"], arguments["metric"]
            arguments.update(coordinates=self.coordinates, linear=self.linear)
        elif self.metric is not None and "coordinates" in changes:
            changes["xy"] = changes.pop("coordinates")
        build = Problem.from_coordinates if "xy" in arguments else Problem
        return build(**{**arguments, **changes})

    def to_pymoo(self) -> Any:
        """This problem for pymoo's algorithms, on mqap's evaluator."""
        from mqap._io.pymoo import PymooProblem

        return PymooProblem(self)

    def _arguments(self) -> dict[str, Any]:
        held = {**self._terms.arguments(), "allowed": self._restrictions.mask}
        keys = _argument_names(self.metric is not None)
        arguments = {key: held[key] if key in held else getattr(self, key) for key in keys}
        optional = {key: getattr(self, key) for key in _OPTIONAL}
        return arguments | {key: x for key, x in optional.items() if x is not None and len(x)}

    def _to_dict(self, keep_arrays: bool = False) -> dict[str, Any]:
        def plain(value: Any) -> Any:
            if isinstance(value, Triples):
                return {key: plain(part) for key, part in vars(value).items()}
            if isinstance(value, list | tuple):
                return list(map(plain, value))
            return value.tolist() if isinstance(value, np.ndarray) and not keep_arrays else value

        pins = list(self.pinned.items()) if self.pinned else None
        arguments = {**self._arguments(), "pinned": pins}
        if self.location_areas is not None:  # JSON has no infinity.
            areas = self.location_areas.tolist()
            arguments["location_areas"] = [None if area == np.inf else area for area in areas]
        return {key: plain(value) for key, value in arguments.items()}

    @classmethod
    def _from_dict(cls, data: Mapping[str, Any]) -> "Problem":
        try:
            arguments = {key: data[key] for key in _argument_names("xy" in data)}
            arguments |= {key: data[key] for key in _OPTIONAL if key in data}
            arguments["pinned"] = dict(data["pinned"] or ())
            if "xy" not in data:
                return Problem(**arguments)
            for key in ("flows", "linear"):
                matrices = [Triples(**x) if isinstance(x, dict) else x for x in data[key] or ()]
                arguments[key] = matrices or None
            return Problem.from_coordinates(**arguments)
        except KeyError as error:
            raise ValueError(f"the stored problem lacks {error}") from None
        except (TypeError, ValueError) as error:
            raise ValueError(f"the stored problem is damaged: {error}") from None

    def __reduce__(self) -> tuple[Any, ...]:
        if self.metric is None:
            return partial(Problem, **self._arguments()), ()
        return Problem._from_dict, (self._to_dict(keep_arrays=True),)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return NotImplemented
        keys = ["checksum", "name", "facility_names", "location_names", "objective_names"]
        keys += ["coordinates", "current", *KEYWORDS]
        return all(same(getattr(self, key), getattr(other, key)) for key in keys)

    def __hash__(self) -> int:
        return hash(self.checksum)

    def __repr__(self) -> str:
        parts = [] if self.name is None else [repr(self.name)]
        parts.append(f"facilities={self.n_facilities}, locations={self.n_locations}")
        costs = "int64" if self.is_integer else "float64"
        parts.append(f"objectives={self.n_objectives}, costs={costs}")
        parts += [f"metric={self.metric!r}"] * (self.metric is not None)
        parts += ["allowed"] * bool(self._restrictions) + ["linear"] * self._terms.has_linear
        parts += [f"maximize={self.maximize}"] * bool(self.maximize)
        parts += ["holds"] * (self.holds is not None) + ["areas"] * bool(
            self._places.building.areas
        )
        parts += [f"rules={len(self.rules)}"] * bool(self.rules)
        return f"Problem({', '.join(parts)})"


def _argument_names(from_coordinates: bool) -> list[str]:
    names = [field.name for field in fields(Problem) if field.name not in _OPTIONAL]
    if not from_coordinates:
        return names
    return ["xy", "metric", *(name for name in names if name not in ("distances", "coordinates"))]


def _in_building(points: Coordinates, building: Mapping[str, Any]) -> dict[str, Any]:
    """The matrices of a problem from coordinates, with the distances going by any stairs."""

    def measure(xy: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(Coordinates(xy, points.metric, [[0]], None).as_matrices()["distances"])

    matrices, floors = points.as_matrices(), building.get("floors")
    if stairs := building.get("stairs"):
        matrices["distances"] = by_the_stairs(measure, points.xy, floors, stairs)
    elif floors is not None and points.xy.shape[1] < 3 and len(np.unique(floors)) > 1:
        message = "there are several floors but no stairs, so distances ignore the floors"
        warnings.warn(message, InputWarning, stacklevel=3)
    return matrices


def require_problem(problem: object) -> Problem:
    if not isinstance(problem, Problem):
        raise TypeError(
            f"problem must be a Problem, not {type(problem).__name__}; "
            "mqap.read and mqap.instances.get give one"
        )
    return problem
