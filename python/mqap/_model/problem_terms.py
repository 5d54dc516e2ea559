"""The numbers of a problem in their two forms: full matrices, or coordinates and sparse flows.

Each form checks its arguments, judging shapes before any memory is taken, builds the core's
problem, and feeds a checksum. Building settles whether the numbers are int64 or float64.
"""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import starmap
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mqap import _core
from mqap._model import problem_input as checked
from mqap._model.places import Places, negated
from mqap._model.problem_input import MAX_DENSE_LOCATIONS
from mqap._support import checks, memory
from mqap._support.arrays import BLOCK, exact_array, finite_array, holds_integers
from mqap._support.aside import LONG_ENTRIES, Aside
from mqap._support.frozen import seal, sealed_copy
from mqap._support.sparse import Triples, canonical, densified, is_sparse

METRICS = ("euclidean", "manhattan", "chebyshev")
Matrix = NDArray[Any] | Triples
Names = tuple[str, ...] | None


@dataclass(frozen=True)
class Restrictions:
    """The mask and the pins, as they were given."""

    shape: tuple[int, int]
    mask: NDArray[np.bool_] | None
    pins: Mapping[int, int]

    def __bool__(self) -> bool:
        return self.mask is not None or bool(self.pins)

    @cached_property
    def allowed(self) -> NDArray[np.bool_] | None:
        if not self.pins:
            return self.mask
        require_dense("allowed", self.shape, "pinned holds its only restrictions")
        allowed = np.ones(self.shape, np.bool_) if self.mask is None else self.mask.copy()
        allowed[list(self.pins)] = False
        allowed[list(self.pins), list(self.pins.values())] = True
        return seal(allowed)

    def forbidden(self, assignments: NDArray[np.int64]) -> NDArray[np.bool_]:
        """For (r, k) assignments, whether each facility is where it may not be."""
        if self.mask is None:
            found = np.zeros(assignments.shape, np.bool_)
        else:
            found = ~self.mask[np.arange(self.shape[0]), assignments]
        pinned = list(self.pins)
        found[:, pinned] |= assignments[:, pinned] != list(self.pins.values())
        return found


def require_dense(what: str, shape: tuple[int, int], advice: str) -> None:
    if shape[0] * shape[1] > MAX_DENSE_LOCATIONS**2:
        raise ValueError(
            f"{what} would be a full {shape[0]} × {shape[1]} matrix, but those are limited to "
            f"{MAX_DENSE_LOCATIONS} × {MAX_DENSE_LOCATIONS}; {advice}"
        )


class Entries(NamedTuple):
    """How many numbers of each kind the core holds, for so many places."""

    places: int
    flows: int
    linear: int
    distances: int


class Terms(ABC):
    """The distances, flows and linear costs of m objectives, k facilities and n locations."""

    m: int
    k: int
    n: int
    metric: str | None = None
    distances: NDArray[Any]
    flows: NDArray[Any]
    linear: NDArray[Any] | None
    is_integer: bool
    has_linear: bool
    _given_as_integers = True

    def build(
        self, restrictions: Restrictions, names: tuple[Names, Names, Names], places: Places
    ) -> _core.Problem:
        self._places = places
        self.is_integer = self._is_whole()
        if self.is_integer:
            try:
                return self._build_guarded(np.int64, restrictions, names)
            except ValueError:
                # Whole floats whose exact costs overflow are still good real input.
                if self._given_as_integers:
                    raise
        self.is_integer = False
        return self._build_guarded(np.float64, restrictions, names)

    def _build_guarded(self, dtype: type, *arguments: Any) -> _core.Problem:
        """The core would neither survive a lack of memory, nor notice Ctrl-C."""
        _, flows, linear, distances = self.entries()
        if flows + linear + distances < LONG_ENTRIES:
            return self._build(dtype, *arguments)
        # Real numbers are held twice: as they are, and as scaled integers.
        size = (22 * (flows + linear) + 18 * distances) * (1 if dtype is np.int64 else 2)
        memory.require(size + memory.THREAD_BYTES, "building this problem")
        return Aside(lambda: self._build(dtype, *arguments)).result()

    @abstractmethod
    def entries(self) -> Entries: ...

    @abstractmethod
    def count_flows(self) -> int:
        """Those that are not zero."""

    @abstractmethod
    def delta_bound(self) -> float:
        """Roughly, but not below, the most that an exchange changes a cost."""

    @abstractmethod
    def arguments(self) -> dict[str, Any]:
        """What the constructor of this form takes."""

    @abstractmethod
    def flow_entries(self, objective: int) -> Triples: ...

    @abstractmethod
    def among(self, locations: NDArray[np.int64]) -> tuple[NDArray[Any], NDArray[Any] | None]:
        """For r locations alone, the (1 or m, r, r) distances and the (m, k, r) linear costs."""

    @abstractmethod
    def magnitude(self, objective: int, assignment: NDArray[np.int64]) -> float:
        """The sum of the absolute values of a cost's terms."""

    @abstractmethod
    def checksum(self, restrictions: Restrictions) -> str: ...

    @abstractmethod
    def _is_whole(self) -> bool: ...

    @abstractmethod
    def _build(
        self, dtype: type, restrictions: Restrictions, names: tuple[Names, Names, Names]
    ) -> _core.Problem: ...

    def _dense(self, values: Any, what: str) -> NDArray[Any]:
        """A read-only array of our own, for which a large input is copied only once."""
        exact = exact_array(densified(values, what), what)
        self._given_as_integers &= exact.dtype.kind == "i"
        array = finite_array(exact, what)
        converted = isinstance(values, np.ndarray) and not np.may_share_memory(array, values)
        if converted or isinstance(values, list | tuple) or is_sparse(values):
            seal(array)
        return sealed_copy(array)

    def _sparse(self, matrix: Any, what: str) -> Triples:
        entries = canonical(matrix, what)
        self._given_as_integers &= entries.dtype.kind == "i" or not entries.nnz
        return entries

    def _matrix_checksum(
        self,
        distance_shape: tuple[int, ...],
        blocks: Iterable[NDArray[Any]],
        restrictions: Restrictions,
    ) -> str:
        """`blocks` hold the distances, the flows and the linear costs in row-major order."""
        m, k, n, mask = self.m, self.k, self.n, restrictions.allowed
        masks = [] if mask is None or mask.all() else [mask]
        header: tuple[Any, ...] = ()
        if distance_shape != (k, k) or not self.is_integer or self.has_linear or masks:
            optional = [(m, k, n) if self.has_linear else None, (k, n) if masks else None]
            header = (self.is_integer, [distance_shape, (m, k, k), *optional])
        return self._digest(header, blocks, masks)

    def _digest(self, header: tuple[Any, ...], *parts: Iterable[NDArray[Any]]) -> str:
        digest = hashlib.sha256(repr(header).encode() if header else b"")
        dtype = "<i8" if self.is_integer else "<f8"
        for array in (array.reshape(-1) for part in parts for array in part):
            for first in range(0, len(array), BLOCK):
                block = array[first : first + BLOCK]
                # Adding zero turns -0.0 into 0.0.
                numbers = block if self.is_integer else block + 0.0
                digest.update(np.ascontiguousarray(numbers, dtype).data)
        return digest.hexdigest()


def _largest(values: NDArray[Any]) -> float:
    return max(float(values.max(initial=0)), -float(values.min(initial=0)))


def _values(matrices: Iterable[Matrix | None]) -> list[NDArray[Any]]:
    given = (matrix for matrix in matrices if matrix is not None)
    return [matrix.values if isinstance(matrix, Triples) else matrix for matrix in given]


class Matrices(Terms):
    def __init__(self, distances: Any, flows: Any, linear: Any, shared: bool = False) -> None:
        self.m, self.k, self.n = m, k, n = checked.dimensions(distances, flows, shared)
        self.linear, self.has_linear = None, linear is not None
        if linear is not None:
            checked.require_linear_shape(linear, m, k, n)
            self.linear = self._dense(linear, "linear").reshape(m, k, n)
        self.distances = self._dense(distances, "distances")
        self.flows = sealed_copy(np.broadcast_to(self._dense(flows, "flows"), (m, k, k)))

    def arguments(self) -> dict[str, Any]:
        return {"distances": self.distances, "flows": self.flows, "linear": self.linear}

    def flow_entries(self, objective: int) -> Triples:
        return canonical(self.flows[objective], "flows")

    def among(self, locations: NDArray[np.int64]) -> tuple[NDArray[Any], NDArray[Any] | None]:
        distances = self.distances.reshape(-1, self.n, self.n)[:, locations[:, None], locations]
        return distances, None if self.linear is None else self.linear[:, :, locations]

    def magnitude(self, objective: int, assignment: NDArray[np.int64]) -> float:
        distances = self.distances[objective] if self.distances.ndim == 3 else self.distances
        total = np.abs(self.flows[objective] * distances[np.ix_(assignment, assignment)]).sum()
        if self.linear is not None:
            total += np.abs(self.linear[objective, np.arange(self.k), assignment]).sum()
        return float(total)

    def checksum(self, restrictions: Restrictions) -> str:
        return self._matrix_checksum(self.distances.shape, self._arrays().values(), restrictions)

    def entries(self) -> Entries:
        n = self.n if self._places.rooms is None else len(self._places.rooms)
        layers = self.distances.size // self.n**2
        return Entries(n, self.flows.size, self.has_linear * self.m * self.k * n, layers * n * n)

    def count_flows(self) -> int:
        return int(np.count_nonzero(self.flows))

    def delta_bound(self) -> float:
        quadratic = 8 * self.k * _largest(self.flows) * _largest(self.distances)
        return quadratic + (0 if self.linear is None else 4 * _largest(self.linear))

    def _arrays(self) -> dict[str, NDArray[Any]]:
        return {key: array for key, array in self.arguments().items() if array is not None}

    def _is_whole(self) -> bool:
        return all(map(holds_integers, self._arrays().values()))

    def _build(
        self, dtype: type, restrictions: Restrictions, names: tuple[Names, Names, Names]
    ) -> _core.Problem:
        for key, array in self._arrays().items():
            setattr(self, key, seal(array.astype(dtype, copy=False)))
        places = self._places
        distances, linear = self.distances.reshape(-1, self.n, self.n), self.linear
        if places.rooms is not None:
            distances, linear = self.among(places.rooms)
        return _core.Problem(
            np.ascontiguousarray(distances),
            negated(self.flows, places.maximize, axis=0),
            None if linear is None else np.ascontiguousarray(negated(linear, places.maximize, 0)),
            places.mask(restrictions.allowed),
            (names[0], places.names(names[1]), names[2]),
        )


class Coordinates(Terms):
    """Full matrices are made only when someone asks for them."""

    metric: str

    def __init__(self, xy: Any, metric: str, flows: Any, linear: Any, shared: bool = False) -> None:
        self.metric = checks.choice(metric, "metric", METRICS)
        flows = checked.matrix_list(flows, "flows")
        self.m, self.k, self.n = m, k, n = checked.coordinate_dimensions(xy, flows, shared)
        self._linear: list[Matrix | None] = [None] * m
        if linear is not None:
            for index, (what, matrix) in enumerate(checked.linear_list(linear, m, k, n).items()):
                read: Callable[[Any, str], Matrix] = (
                    self._sparse if is_sparse(matrix) else self._dense
                )
                self._linear[index] = None if matrix is None else read(matrix, what)
        self.has_linear = any(matrix is not None for matrix in self._linear)
        self.xy = self._dense(xy, "xy").reshape(n, -1)
        self._flows = [self._sparse(matrix, what) for what, matrix in flows.items()]

    def arguments(self) -> dict[str, Any]:
        linear = self._linear if self.has_linear else None
        return {"xy": self.xy, "metric": self.metric, "flows": self._flows, "linear": linear}

    def flow_entries(self, objective: int) -> Triples:
        return self._flows[objective]

    @cached_property
    def distances(self) -> NDArray[Any]:  # type: ignore[override]
        require_dense("distances", (self.n, self.n), "use coordinates and metric")
        return self._stacked(self._distance_blocks(), (self.n, self.n))

    @cached_property
    def flows(self) -> NDArray[Any]:  # type: ignore[override]
        require_dense("flows", (self.k, self.k), "use sparse_flows()")
        return self._stacked(self._blocks(self._flows, self.k), (self.m, self.k, self.k))

    @cached_property
    def linear(self) -> NDArray[Any] | None:  # type: ignore[override]
        if not self.has_linear:
            return None
        if not all(isinstance(matrix, np.ndarray) for matrix in self._linear):
            require_dense("linear", (self.k, self.n), "the costs were given as sparse ones")
        return self._stacked(self._blocks(self._linear, self.n), (self.m, self.k, self.n))

    def among(self, locations: NDArray[np.int64]) -> tuple[NDArray[Any], NDArray[Any] | None]:
        distances = self._lengths(locations[:, None], locations)[None]
        if not self.has_linear:
            return distances, None
        blocks = (block[:, locations] for block in self._blocks(self._linear, self.n))
        return distances, self._stacked(blocks, (self.m, self.k, len(locations)))

    def magnitude(self, objective: int, assignment: NDArray[np.int64]) -> float:
        flow, linear = self._flows[objective], self._linear[objective]
        lengths = self._lengths(assignment[flow.rows], assignment[flow.columns])
        total = np.abs(flow.values * lengths).sum()
        if isinstance(linear, Triples):
            total += np.abs(linear.values[assignment[linear.rows] == linear.columns]).sum()
        elif linear is not None:
            total += np.abs(linear[np.arange(self.k), assignment]).sum()
        return float(total)

    def checksum(self, restrictions: Restrictions) -> str:
        """That of the equal problem of matrices, wherever that is within its limit."""
        if self.n <= MAX_DENSE_LOCATIONS:
            return self._matrix_checksum((self.n, self.n), self._all_blocks(), restrictions)
        linear = (canonical(matrix, "linear") for matrix in self._linear if matrix is not None)
        entries = [*self._flows, *linear]
        header = (self.is_integer, self._metric, self.k, self._positions.shape)
        counts = [each.nnz for each in entries], [each is None for each in self._linear]
        triples = (part for each in entries for part in (each.rows, each.columns, each.values))
        pins = np.array(list(restrictions.pins.items()), np.int64)
        return self._digest((*header, *counts), [self._positions], triples, [pins])

    @cached_property
    def _metric(self) -> str:
        """Along one axis all metrics agree, and this one is exact."""
        return self.metric if (self.xy != self.xy[0]).any(axis=0).sum() > 1 else "manhattan"

    def _offsets(self) -> NDArray[Any]:
        """The centres of a grid's cells, for one, are whole only as seen from each other."""
        with np.errstate(over="ignore"):
            return np.asarray(self.xy - self.xy.min(axis=0))

    def _is_whole(self) -> bool:
        values = _values([*self._flows, *self._linear])
        return self._metric != "euclidean" and all(map(holds_integers, [self._offsets(), *values]))

    def _build(
        self, dtype: type, restrictions: Restrictions, names: tuple[Names, Names, Names]
    ) -> _core.Problem:
        def native(objective: int, matrix: Matrix | None) -> Any:
            if matrix is None:
                return None
            values = matrix.values if isinstance(matrix, Triples) else matrix
            values = -values if objective in self._places.maximize else values
            return (matrix.rows, matrix.columns, values) if isinstance(matrix, Triples) else values

        self._convert(dtype)
        return _core.Problem.from_coordinates(
            self._positions,
            self._metric,
            self.k,
            list(starmap(native, enumerate(self._flows))),
            list(starmap(native, enumerate(self._linear))),
            list(restrictions.pins.items()),
            restrictions.mask,
            names,
        )

    def entries(self) -> Entries:
        flows, linear = (sum(map(np.size, _values(each))) for each in (self._flows, self._linear))
        return Entries(self.n, flows, linear, 0)

    def count_flows(self) -> int:
        return self.entries().flows

    def delta_bound(self) -> float:
        rows = (min(self.k, flow.size) * _largest(flow) for flow in _values(self._flows))
        quadratic = 8 * max(rows) * float(self._offsets().max(axis=0).sum())
        return quadratic + 4 * max(map(_largest, _values(self._linear)), default=0)

    def _convert(self, dtype: type) -> None:
        def converted(matrix: Any) -> Any:
            if isinstance(matrix, np.ndarray):
                return seal(matrix.astype(dtype, copy=False))
            return matrix and matrix.astype(dtype)

        shifted = dtype is np.int64 and self.xy.dtype.kind == "f"
        self._positions: NDArray[Any] = (self._offsets() if shifted else self.xy).astype(dtype)
        self._flows = list(map(converted, self._flows))
        self._linear = list(map(converted, self._linear))

    def as_matrices(self) -> dict[str, Any]:
        """The arguments of the equal problem of matrices."""
        require_dense("distances", (self.n, self.n), "holds, areas, stairs and rules need them")
        self._convert(np.int64 if self._is_whole() else np.float64)
        return {"distances": self.distances, "flows": self.flows, "linear": self.linear}

    def _lengths(self, first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
        """The distances between two arrays of locations, which are broadcast."""
        total: Any = 0
        for axis in self._positions.T:
            step = np.abs(axis[first] - axis[second])
            if self._metric == "chebyshev":
                total = np.maximum(total, step)
            else:
                total = total + (step * step if self._metric == "euclidean" else step)
        return np.asarray(np.sqrt(total) if self._metric == "euclidean" else total)

    def _all_blocks(self) -> Iterator[NDArray[Any]]:
        yield from self._distance_blocks()
        yield from self._blocks(self._flows, self.k)
        yield from self._blocks(self._linear if self.has_linear else [], self.n)

    def _distance_blocks(self) -> Iterator[NDArray[Any]]:
        locations, height = np.arange(self.n), BLOCK // self.n
        for top in range(0, self.n, height):
            yield self._lengths(locations[top : top + height, None], locations)

    def _blocks(self, matrices: Iterable[Matrix | None], width: int) -> Iterator[NDArray[Any]]:
        """The k rows of each matrix, a few at a time."""
        height = BLOCK // width
        for matrix in matrices:
            if isinstance(matrix, np.ndarray):
                yield matrix
                continue
            for top in range(0, self.k, height):
                block = np.zeros((min(height, self.k - top), width), self._positions.dtype)
                if matrix is not None:
                    part = slice(*np.searchsorted(matrix.rows, [top, top + height]))
                    block[matrix.rows[part] - top, matrix.columns[part]] = matrix.values[part]
                yield block

    def _stacked(self, blocks: Iterable[NDArray[Any]], shape: tuple[int, ...]) -> NDArray[Any]:
        array, top = np.empty(shape, self._positions.dtype), 0
        for block in blocks:
            array.reshape(-1, shape[-1])[top : top + len(block)] = block
            top += len(block)
        return seal(array)
