"""What the built-in spaces share, and a user's own space as the core calls it."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mqap import _core
from mqap._support import checks
from mqap._support.arrays import integer_array, refuse_where

Solutions = NDArray[np.int64]
MOST_LENGTH = MOST_ENTRY = 65_535
_MOST_LISTED = 2**28  # Entries of a neighbourhood that is asked for as one array.


def rows_of(values: Any, what: str, length: int | None, most: int = MOST_ENTRY) -> Solutions:
    """One solution (length,) or several (r, length), with entries from 0 to `most`."""
    array = integer_array(values, what)
    if array.ndim not in (1, 2) or length not in (None, array.shape[-1]):
        size = length or "length"
        raise ValueError(f"{what} must have shape ({size},) or (r, {size}), not {array.shape}")
    if array.size and not 0 <= array.min() <= array.max() <= most:
        refuse_where((array < 0) | (array > most), array, what, f"entries run from 0 to {most}")
    return array


def solutions_of(space: Any, values: Any, what: str, length: int) -> Solutions:
    """The same, checked as far as `space` allows."""
    if not isinstance(space, BuiltInSpace):
        return rows_of(values, what, length)
    if space._move == "flip":
        return rows_of(values, what, length, 1)
    array = rows_of(values, what, length, length - 1)
    if fault := _core.first_fault(np.atleast_2d(array), length):
        twice = np.zeros(np.atleast_2d(array).shape, np.bool_)
        twice[fault] = True
        refuse_where(twice.reshape(array.shape), array, what, "a permutation has each item once")
    return array


class BuiltInSpace:
    """The operators of a space that the core implements."""

    n: int

    @property
    def _move(self) -> str:
        raise NotImplementedError

    @property
    def _native(self) -> "_core.Space":
        return _core.Space(self._move, self.n)

    @property
    def length(self) -> int:
        """The entries of one solution."""
        return self.n

    def random(self, rng: checks.Seed = None) -> Solutions:
        """A uniformly drawn solution."""
        return self._native.random(checks.seed_of(rng))

    def neighbours(self, solution: ArrayLike) -> Solutions:
        """Every neighbour as a row, in the order in which a search evaluates them."""
        if self.n ** (2 if self._move == "flip" else 3) > _MOST_LISTED:
            raise ValueError(f"the neighbourhood of {self!r} is too large for one array")
        return self._native.neighbours(self._one(solution, "solution"))

    def mutate(self, solution: ArrayLike, q: int, rng: checks.Seed = None) -> Solutions:
        """A cycle of `q` items, `q` flips, or q - 1 random reversals or insertions."""
        start = self._one(solution, "solution")
        return self._native.mutate(start, checks.whole(q, "q"), checks.seed_of(rng))

    def path_guided(
        self, solution: ArrayLike, other: ArrayLike, q: int, rng: checks.Seed = None
    ) -> Solutions:
        """q - 1 moves towards `other`. Parents closer than q + 2 get a mutation instead."""
        parents = self._one(solution, "solution"), self._one(other, "other")
        return self._native.path_guided(*parents, checks.whole(q, "q"), checks.seed_of(rng))

    def _one(self, values: ArrayLike, what: str) -> Solutions:
        return _single(solutions_of(self, values, what, self.n), what)


def _single(array: Solutions, what: str) -> Solutions:
    if array.ndim != 1:
        raise ValueError(f"{what} must be one solution, but has shape {array.shape}")
    return array


def length_of(space: Any) -> int:
    """Check that `space` is one, and find the length of its solutions."""
    if isinstance(space, BuiltInSpace):
        return space.length
    methods = (getattr(space, name, None) for name in ("random", "neighbours"))
    if isinstance(space, type) or not all(map(callable, methods)):
        raise TypeError(
            "space must be spaces.Permutations(n), spaces.Bits(n), or an object with the methods "
            f"random(rng) and neighbours(solution), not {space!r:.60}"
        )
    what = f"{type(space).__name__}.random()"
    sample = _single(rows_of(space.random(np.random.default_rng(0)), what, None), what)
    return checks.whole(len(sample), f"the length of {what}", most=MOST_LENGTH)


class OwnSpace:
    """A user's space for one run: it has the generator, checks the answers, and fills the gaps.

    Every method gives an array of rows.
    """

    def __init__(self, space: Any, length: int, seed: int) -> None:
        self._space, self.length = space, length
        self._rng = np.random.default_rng([seed, 1])
        self._listed: Iterator[Any] = iter(())

    def _one(self, method: str, *arguments: Any) -> Solutions:
        answer = getattr(self._space, method)(*arguments, self._rng)
        what = f"{type(self._space).__name__}.{method}()"
        return _single(rows_of(answer, what, self.length), what)[None]

    def _many(self, method: str, answer: Any) -> Solutions:
        answer = list(answer) if isinstance(answer, Iterator | set) else answer
        if isinstance(answer, list | tuple | np.ndarray) and len(answer) == 0:
            return np.empty((0, self.length), np.int64)
        what = f"{type(self._space).__name__}.{method}()"
        return np.atleast_2d(rows_of(answer, what, self.length))

    def random(self) -> Solutions:
        return self._one("random")

    def neighbours(self, solution: Solutions) -> Solutions:
        return self._many("neighbours", self._space.neighbours(solution.copy()))

    def mutate(self, solution: Solutions, q: int) -> Solutions:
        if hasattr(self._space, "mutate"):
            return self._one("mutate", solution.copy(), q)
        for _ in range(max(q - 1, 1)):
            solution = self._any(self.neighbours(solution), solution)
        return solution[None]

    def path_guided(self, solution: Solutions, other: Solutions, q: int) -> Solutions:
        if hasattr(self._space, "path_guided"):
            return self._one("path_guided", solution.copy(), other.copy(), q)
        if np.count_nonzero(solution != other) < q + 2:
            return self.mutate(solution, q)
        for _ in range(q - 1):
            around = self.neighbours(solution)
            distances = (around != other).sum(axis=1)
            solution = self._any(around[distances == distances.min(initial=self.length)], solution)
        return solution[None]

    def _any(self, rows: Solutions, otherwise: Solutions) -> Solutions:
        return rows[self._rng.integers(len(rows))] if len(rows) else otherwise

    def enumerate(self, done: int, count: int) -> Solutions:
        if not hasattr(self._space, "solutions"):
            name = type(self._space).__name__
            raise ValueError(
                f"Exhaustive needs a method solutions() of {name} that yields them all"
            )
        if done == 0:
            self._listed = iter(self._space.solutions())
        # Copied one by one, since a generator may yield the same array again and again.
        return self._many("solutions", [np.array(row) for row in islice(self._listed, count)])
