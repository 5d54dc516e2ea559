"""The sets of solutions that a `CustomProblem` is searched in."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mqap._model.space import MOST_LENGTH, BuiltInSpace
from mqap._support import checks
from mqap._support.frozen import assign

__all__ = ["Bits", "Permutations", "Space"]


@runtime_checkable
class Space(Protocol):
    """A space of your own. A solution is a row of integers from 0 to 65,535, of one length.

    Three more methods are optional:

    - `mutate(solution, q, rng)` changes about `q` entries. By default: q - 1 random moves.
    - `path_guided(solution, other, q, rng)` makes about q - 1 moves towards `other`. By default
      each goes to a neighbour that differs from `other` in the fewest entries.
    - `solutions()` yields every solution, for `Exhaustive`.
    """

    def random(self, rng: "np.random.Generator") -> ArrayLike:
        """One solution. Draw only from `rng`, so that a seed repeats the run."""

    def neighbours(self, solution: NDArray[np.int64]) -> ArrayLike:
        """The solutions one move away, as rows."""


@dataclass(frozen=True)
class Permutations(BuiltInSpace):
    """The orders of the items 0 to n - 1.

    Args:
        move: what leads to a neighbour, at two positions i and j. "exchange" swaps their items,
            which suits assignments. "reverse" turns round the stretch from i to j, both included,
            which suits tours (2-opt). "insert" takes out the item at i and puts it back so that
            it is at j, which suits schedules.
    """

    n: int
    move: str = "exchange"

    def __post_init__(self) -> None:
        assign(
            self,
            n=checks.whole(self.n, "n", most=MOST_LENGTH),
            move=checks.choice(self.move, "move", ("exchange", "reverse", "insert")),
        )

    @property
    def _move(self) -> str:
        return self.move


@dataclass(frozen=True)
class Bits(BuiltInSpace):
    """Rows of n zeros and ones. A move flips one."""

    n: int

    def __post_init__(self) -> None:
        assign(self, n=checks.whole(self.n, "n", most=MOST_LENGTH))

    @property
    def _move(self) -> str:
        return "flip"
