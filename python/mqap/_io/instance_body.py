"""The numbers after an instance's first line: which form matrices, and what each matrix is."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._io.numbers import Number
from mqap._model.problem import Problem

ROLES = ("flows", "distances", "linear")


@dataclass(frozen=True)
class Body:
    """The matrices, and an optimum and its permutation where the file states them."""

    matrices: NDArray[Any]
    optimum: Number | None = None
    permutation: NDArray[np.int64] | None = None
    is_sure: bool = True


def divide(numbers: NDArray[Any], text: str, n: int, count: int) -> Body | None:
    """Find `count` matrices among the numbers of `text`, or None if the rest is unexplained.

    A stray number inside a matrix also leaves one over, so the count alone proves nothing.
    """
    size = count * n * n
    spare = len(numbers) - size
    if spare == 0:
        return Body(numbers.reshape(count, n, n))
    if spare not in (1, n + 1, n + 2):
        return None
    matrices, tail = numbers[:size].reshape(count, n, n), numbers[size:]
    if spare > 1:  # A solution, as in a .sln; the caller checks it against its cost.
        places = tail[-n:] - tail[-n:].min()
        if sorted(places.tolist()) != list(range(n)) or (spare == n + 2 and tail[0] != n):
            return None
        return Body(matrices, tail[-n - 1].item(), places.astype(np.int64))
    widths = [len(line.split()) for line in text.strip().split("\n")]
    first, last = _stands_apart(widths[::-1], n), _stands_apart(widths, n)
    if first and not last:
        matrices = numbers[1:].reshape(count, n, n)
        return Body(matrices, numbers[0].item(), is_sure=_is_no_entry(numbers[0], matrices[0]))
    is_apart = last and not first
    if is_apart or widths[-1] == 1 < widths[0] or not matrices.diagonal(0, 1, 2).any():
        is_sure = is_apart and _is_no_entry(tail[0], matrices[-1])
        return Body(matrices, tail[0].item(), is_sure=is_sure)
    return None


def _is_no_entry(number: Number, matrix: NDArray[Any]) -> bool:
    """A cost is a sum of products. An entry that a stray number pushed out is like the others."""
    return not matrix.min() <= number <= matrix.max()


def _stands_apart(widths: list[int], n: int) -> bool:
    """Whether the last line holds one number, after a blank line or after whole rows."""
    *before, alone = widths
    if alone != 1 or not before:
        return False
    ends = set(accumulate(before))
    rows_end_lines = max(before) > 1 and ends.issuperset(range(n, sum(before), n))
    single_spaced = any(one and other for one, other in pairwise(before))
    lines_end_rows = all(end % n == 0 for end in ends)
    return rows_end_lines or lines_end_rows or (before[-1] == 0 and single_spaced)


def checked_roles(given: str | Sequence[str]) -> list[str]:
    """The role of each matrix, from a sequence or from words parted by commas."""
    words = given.replace(",", " ").split() if isinstance(given, str) else given
    if not isinstance(words, Sequence) or not all(isinstance(word, str) for word in words):
        raise TypeError(f"matrices must be a list of roles, such as {list(ROLES)}, not {given!r}")
    known = {spelling: role for role in ROLES for spelling in (role, role.removesuffix("s"))}
    for word in words:
        if word.lower() not in known:
            raise ValueError(f"matrices: {word!r} is no role; they are {', '.join(ROLES)}")
    roles = [known[word.lower()] for word in words]
    flows, distances, linear = map(roles.count, ROLES)
    objectives = max(flows, distances)
    if not {flows, distances} <= {1, objectives} - {0} or linear not in (0, objectives):
        raise ValueError(
            "matrices must list flows and distances, each once or once for each objective, "
            f"and linear for each objective or for none; not {','.join(roles)!r}"
        )
    return roles


def build(matrices: NDArray[Any], roles: Sequence[str], name: str) -> Problem:
    flows, distances, linear = (_with_role(matrices, roles, role) for role in ROLES)
    return Problem(distances, flows, linear=linear if len(linear) else None, name=name)


def _with_role(matrices: NDArray[Any], roles: Sequence[str], role: str) -> NDArray[Any]:
    found = [at for at, each in enumerate(roles) if each == role]
    if found and found[-1] - found[0] == len(found) - 1:  # A view spares a copy of a large file.
        return matrices[found[0]] if len(found) == 1 else matrices[found[0] : found[-1] + 1]
    return matrices[found]


def sign_of_linear_costs(matrices: NDArray[Any]) -> str | None:
    """What sets these matrices apart from the distances and flows that such files usually hold."""
    diagonals = matrices.diagonal(0, 1, 2).any(axis=1)
    if diagonals.any() and (len(matrices) == 3 or not diagonals.all()):
        return f"matrix {np.flatnonzero(diagonals)[-1] + 1} has numbers on its diagonal"
    if len(matrices) > 3:
        return None
    for number in (3, 2, 1):
        if (matrices[number - 1] != matrices[number - 1].T).any():
            return f"matrix {number} is not symmetric"
    if not matrices[2].any():
        return "matrix 3 is all zeros"
    n = matrices.shape[1]
    if np.count_nonzero(matrices[0]) < np.count_nonzero(matrices[1]) == n * (n - 1):
        return "matrix 1 has distances of 0"
    return None
