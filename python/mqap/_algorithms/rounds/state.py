"""All that one round hands to the next."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._model import dominance

_MOST_STEPS, _MOST_SNAPSHOT_POINTS = 4096, 2000


@dataclass(frozen=True, eq=False)
class Finds:
    """Solutions with their costs, all to be minimised, and what it took to find them."""

    costs: NDArray[Any]
    rows: NDArray[np.uint16]
    evaluations: int = 0
    restarts: int = 0
    stop_reason: str = "evaluations"
    thinned: bool = False

    @classmethod
    def nothing(cls, objectives: int, length: int) -> "Finds":
        return cls(np.empty((0, objectives), np.int64), np.empty((0, length), np.uint16))

    def __len__(self) -> int:
        return len(self.costs)

    def only(self, kept: NDArray[Any]) -> "Finds":
        return replace(self, costs=self.costs[kept], rows=self.rows[kept])

    def joined(self, others: Sequence["Finds"]) -> "Finds":
        """The front of them all, sorted. Of equal costs the first stays, so their order counts."""
        parts = [self, *others]
        union = Finds(
            np.concatenate([part.costs for part in parts]),
            np.concatenate([part.rows for part in parts]),
            sum(part.evaluations for part in parts),
            sum(part.restarts for part in parts),
            thinned=any(part.thinned for part in parts),
        )
        return union.only(dominance.non_dominated(union.costs)) if len(union) else union

    def thin(self, keep: int) -> "Finds":
        if len(self) <= keep:
            return self
        return replace(self.only(dominance.thin(self.costs, keep)), thinned=True)

    def fit(self, most: int, start: "Finds") -> "Finds":
        """At most so many points. Where `start` fits, each of its own stays weakly dominated."""
        if len(start) > most:
            return self.thin(most)
        keep, least = most, most - len(start)
        while len(front := self.thin(keep).joined([start]) if start else self.thin(keep)) > most:
            if keep <= 1:
                return replace(front, costs=start.costs, rows=start.rows, thinned=True)
            keep = max(keep - max(len(front) - most, most - keep), least, 1)
        return front


@dataclass(frozen=True, eq=False)
class State:
    """A search between two rounds.

    Attributes:
        doublings: how often the length of a round has doubled.
        spent: the greatest limit on `seconds` that has ended the search.
        steps: the evaluations, seconds and points after a round, and whether it displaced a point.
        snapshots: the evaluations and the thinned front, at each doubling of the former.
    """

    front: Finds
    rounds: int = 0
    doublings: int = 0
    seconds: float = 0.0
    spent: float = 0.0
    complete: bool = False
    steps: tuple[tuple[int, float, int, bool], ...] = ()
    snapshots: tuple[tuple[int, NDArray[Any]], ...] = ()

    def after(self, finds: Sequence[Finds], capacity: int, seconds: float) -> "State":
        merged = self.front.joined(finds)
        improved = not is_among(self.front.rows, merged.rows).all()
        front = merged.thin(capacity)
        steps = self.steps[::2] if len(self.steps) >= _MOST_STEPS else self.steps
        is_due = not self.snapshots or front.evaluations >= 2 * self.snapshots[-1][0]
        return replace(
            self,
            front=front,
            rounds=self.rounds + 1,
            seconds=seconds,
            complete=any(each.stop_reason == "complete" for each in finds),
            steps=(*steps, (front.evaluations, seconds, len(front), improved)),
            snapshots=self.snapshots_to(front) if is_due and front else self.snapshots,
        )

    def snapshots_to(self, front: Finds) -> tuple[tuple[int, NDArray[Any]], ...]:
        """The snapshots, with `front` as the last."""
        # A large front is sampled before it is thinned, which would take as long as a round.
        sample = np.arange(0, len(front), 1 + len(front) // (4 * _MOST_SNAPSHOT_POINTS))
        sample = np.union1d(sample, front.costs.argmin(axis=0))
        costs = front.only(sample).thin(_MOST_SNAPSHOT_POINTS).costs
        earlier = (each for each in self.snapshots if each[0] < front.evaluations)
        return (*earlier, (front.evaluations, costs))


def is_among(rows: NDArray[np.uint16], others: NDArray[np.uint16]) -> NDArray[np.bool_]:
    def keys(array: NDArray[np.uint16]) -> list[bytes]:
        whole: list[bytes] = (
            np.ascontiguousarray(array).view(f"V{2 * array.shape[1]}")[:, 0].tolist()
        )
        return whole

    return np.fromiter(map(set(keys(others)).__contains__, keys(rows)), np.bool_, len(rows))
