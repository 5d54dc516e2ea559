"""For people who test their own archives and operators: Hypothesis strategies, and a check.

The strategies need Hypothesis. Where a size may be given, it is a number or a strategy of numbers.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mqap._model.problem import Problem
from mqap._support import checks
from mqap._support.extras import require

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

__all__ = ["check_archive", "permutations", "problems", "vector_sets", "weights"]


def _strategies() -> Any:
    return require("hypothesis.strategies", "testing")


def _sizes(size: int | SearchStrategy[int] | None, what: str, most: int) -> Any:
    st = _strategies()
    if size is None:
        return st.integers(1, most)
    return size if isinstance(size, st.SearchStrategy) else st.just(checks.whole(size, what))


def _arrays(shape: tuple[int, ...], entries: Any) -> Any:
    size = int(np.prod(shape))
    flat = _strategies().lists(entries, min_size=size, max_size=size)
    return flat.map(lambda values: np.array(values).reshape(shape))


def permutations(n: int | SearchStrategy[int] | None = None) -> SearchStrategy[NDArray[np.int64]]:
    """Orders of 0 to n - 1, by default of up to 12 items."""
    orders = _sizes(n, "n", 12).flatmap(lambda size: _strategies().permutations(range(size)))
    found: SearchStrategy[NDArray[np.int64]] = orders.map(lambda order: np.array(order, np.int64))
    return found


def weights(
    n_objectives: int | SearchStrategy[int] | None = None,
) -> SearchStrategy[NDArray[np.float64]]:
    """Points of the simplex, its corners and edges included; by default for up to 4 objectives."""
    st = _strategies()
    entries = st.sampled_from([0.0, 1.0]) | st.floats(1e-9, 1)
    rows = _sizes(n_objectives, "n_objectives", 4).flatmap(lambda m: _arrays((m,), entries))
    found: SearchStrategy[NDArray[np.float64]] = rows.map(
        lambda row: row / row.sum() if row.any() else np.full(len(row), 1 / len(row))
    )
    return found


def vector_sets(
    n_objectives: int | SearchStrategy[int] | None = None,
    *,
    min_size: int = 0,
    max_size: int = 30,
    real: bool = False,
) -> SearchStrategy[NDArray[Any]]:
    """(r, m) costs with many ties, and some so large or close that rounding would merge them.

    They are int64, or with `real` finite float64.
    """
    st = _strategies()
    if real:
        awkward = st.sampled_from([-0.0, 5e-324, 1 + 2**-52, 0.1 + 0.2, 0.3, 1e300, -1e300])
        small = st.integers(-4, 12).map(lambda whole: whole / 4)
    else:
        awkward = st.sampled_from([2**53, 2**53 + 1, -(2**53) - 1, 2**63 - 1, -(2**63)])
        small = st.integers(-2, 6)

    def sets(m: int) -> Any:
        kinds = (st.tuples(*[entries] * m) for entries in (small, small | awkward))
        rows = st.one_of([st.lists(kind, min_size=min_size, max_size=max_size) for kind in kinds])
        return rows.map(
            lambda each: np.array(each, np.float64 if real else np.int64).reshape(-1, m)
        )

    found: SearchStrategy[NDArray[Any]] = _sizes(n_objectives, "n_objectives", 4).flatmap(sets)
    return found


def problems(
    n: int | SearchStrategy[int] | None = None,
    n_objectives: int | SearchStrategy[int] | None = None,
    *,
    real: bool = False,
    spare: bool = False,
    masks: bool = False,
) -> SearchStrategy[Problem]:
    """Problems of n locations, by default up to 6, and by default up to 3 objectives.

    Their matrices may be asymmetric and have diagonals and negative entries.

    Args:
        real: the entries are multiples of 1/8, so that plain sums of floats are exact.
        spare: there may be fewer facilities than locations.
        masks: there may be an `allowed`, which some assignment obeys.
    """
    st = _strategies()
    sizes, objectives = _sizes(n, "n", 6), _sizes(n_objectives, "n_objectives", 3)

    def build(draw: Any) -> Problem:
        size, m = draw(sizes), draw(objectives)
        k = draw(st.integers(1, size)) if spare else size
        entries = st.integers(*draw(st.sampled_from([(0, 2), (0, 99), (-99, 99)])))
        distances, flows = draw(_arrays((size, size), entries)), draw(_arrays((m, k, k), entries))
        if draw(st.booleans()):
            distances, flows = distances + distances.T, flows + flows.swapaxes(1, 2)
        allowed = None
        if masks and draw(st.booleans()):
            allowed = draw(_arrays((k, size), st.booleans()))
            allowed[np.arange(k), draw(permutations(size))[:k]] = True
        return Problem(distances / 8 if real else distances, flows, allowed=allowed)

    found: SearchStrategy[Problem] = st.composite(build)()
    return found


def check_archive(archive: Any, offered: Iterable[ArrayLike] | None = None) -> None:
    """Raise an `AssertionError` that names the vectors, unless an archive's invariants hold.

    No member may weakly dominate another. If `offered` lists every vector that the archive was
    given, each member must be one of them, and each of them must be weakly dominated by a member.
    The check compares Python's own numbers pair by pair, and uses none of mqap's archive.

    Args:
        archive: its members' (r, m) costs, or anything that has them as `objectives`.
    """
    members = _tuples(getattr(archive, "objectives", archive))
    given = [] if offered is None else _tuples(offered)
    if len({len(vector) for vector in members + given}) > 1:
        raise AssertionError("the vectors differ in their number of objectives")
    for index, member in enumerate(members):
        if any(cost != cost for cost in member):
            raise AssertionError(f"the member {member} holds NaN")
        for other in members[:index] + members[index + 1 :]:
            if _at_most(member, other):
                raise AssertionError(f"the member {member} weakly dominates the member {other}")
        if offered is not None and member not in given:
            raise AssertionError(f"the member {member} was never offered")
    for vector in given:
        if not any(_at_most(member, vector) for member in members):
            raise AssertionError(f"{vector} was offered, but no member weakly dominates it")


def _tuples(vectors: Iterable[Any]) -> list[tuple[Any, ...]]:
    # numpy would compare a large integer with a float by rounding it.
    return [tuple(x.item() if isinstance(x, np.generic) else x for x in row) for row in vectors]


def _at_most(left: tuple[Any, ...], right: tuple[Any, ...]) -> bool:
    return all(a <= b for a, b in zip(left, right, strict=True))
