"""The course of a run: where it stands, and the record of it afterwards."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mqap._support.arrays import finite_array, integer_array
from mqap._support.frozen import assign, same, seal, sealed_copy


class Progress(NamedTuple):
    """Where a run stands; `fraction` is the share of its budget that is spent.

    With several threads the counts are estimates: the first thread's, times their number.
    """

    evaluations: int
    restarts: int
    seconds: float
    points: int
    fraction: float


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Trace:
    """One entry for each recorded local search; a long run keeps a bounded sample of them.

    With several threads it follows the first, so its counts are estimates: that thread's, times
    their number. Only the last front and its count are the whole run's, and exact.

    Attributes:
        evaluations: (s,) evaluations spent when the search ended.
        seconds: (s,) time since the run began. It does not count in `==`.
        points: (s,) size of the archive.
        weights: (s, m) weights used; a row of NaN where the search used none.
        improved: (s,) whether the search found a point that dominates a member of the archive.
        front_evaluations: (f,) geometrically spaced evaluation counts.
        fronts: the front's vectors, (r, m), at each of those counts.
    """

    evaluations: NDArray[np.int64]
    seconds: NDArray[np.float64]
    points: NDArray[np.int64]
    weights: NDArray[np.float64]
    improved: NDArray[np.bool_]
    front_evaluations: NDArray[np.int64]
    fronts: tuple[NDArray[Any], ...]

    def __post_init__(self) -> None:
        checked = {
            "evaluations": integer_array(self.evaluations, "trace.evaluations"),
            "seconds": finite_array(self.seconds, "trace.seconds").astype(np.float64),
            "points": integer_array(self.points, "trace.points"),
            "improved": integer_array(self.improved, "trace.improved").astype(np.bool_),
        }
        weights = np.asarray(self.weights, dtype=np.float64)
        if weights.ndim != 2 or any(row.shape != weights.shape[:1] for row in checked.values()):
            raise ValueError("the trace's arrays must have one entry for each step")
        counts = integer_array(self.front_evaluations, "trace.front_evaluations")
        fronts = [finite_array(front, "trace.fronts") for front in self.fronts]
        if counts.shape != (len(fronts),) or any(f.shape[1:] != weights.shape[1:] for f in fronts):
            raise ValueError("the trace must have one (r, m) front for each of front_evaluations")
        checked.update(weights=weights, front_evaluations=counts)
        assign(self, **{key: sealed_copy(array) for key, array in checked.items()})
        assign(self, fronts=tuple(map(sealed_copy, fronts)))

    @classmethod
    def _empty(cls, objectives: int) -> "Trace":
        nothing: Any = ()
        arguments = {field.name: nothing for field in fields(cls)}
        return Trace(**{**arguments, "weights": np.empty((0, objectives))})

    def _to_dict(self) -> dict[str, Any]:
        unused = np.isnan(self.weights[:, 0]).tolist()
        rows = zip(self.weights.tolist(), unused, strict=True)
        return {
            "evaluations": self.evaluations.tolist(),
            "seconds": self.seconds.tolist(),
            "points": self.points.tolist(),
            "weights": [None if absent else row for row, absent in rows],
            "improved": self.improved.tolist(),
            "front_evaluations": self.front_evaluations.tolist(),
            "fronts": [front.tolist() for front in self.fronts],
        }

    @classmethod
    def _from_dict(cls, data: Mapping[str, Any], objectives: int) -> "Trace":
        arguments = {field.name: data[field.name] for field in fields(cls)}
        absent, empty = [np.nan] * objectives, np.empty((0, objectives))
        rows = [absent if row is None else row for row in data["weights"]]
        arguments["weights"] = seal(np.array(rows, dtype=np.float64)) if rows else empty
        arguments["fronts"] = [empty if front == [] else front for front in data["fronts"]]
        return Trace(**arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Trace, **vars(self)), ()

    def __len__(self) -> int:
        return len(self.evaluations)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Trace):
            return NotImplemented
        keys = ("evaluations", "points", "weights", "improved", "front_evaluations")
        arrays_agree = all(same(getattr(self, key), getattr(other, key)) for key in keys)
        return arrays_agree and all(map(same, self.fronts, other.fronts))

    def __hash__(self) -> int:
        return hash(self.evaluations.tobytes())

    def __repr__(self) -> str:
        return f"Trace(steps={len(self)}, fronts={len(self.fronts)})"
