"""Sparse matrices, without a need for scipy."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from mqap._support.arrays import INT64, cell, exact_array, finite_array, integer_array, refuse_where
from mqap._support.frozen import seal


@dataclass(frozen=True, eq=False)
class Triples:
    """A matrix as `values` at (`rows`, `columns`); entries for one cell add up.

    It passes wherever a scipy matrix does. The parts may be any sequences, until `canonical`.
    """

    shape: tuple[int, int]
    rows: Any
    columns: Any
    values: Any

    @property
    def nnz(self) -> int:
        return len(self.values)

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.asarray(self.values).dtype

    def astype(self, dtype: DTypeLike) -> Triples:
        values = seal(self.values.astype(dtype, copy=False))
        return Triples(self.shape, self.rows, self.columns, values)

    def toarray(self) -> NDArray[Any]:
        entries = canonical(self, "matrix")
        dense = np.zeros(self.shape, entries.dtype)
        dense[entries.rows, entries.columns] = entries.values
        return dense


def is_sparse(matrix: Any) -> bool:
    return isinstance(matrix, Triples) or hasattr(type(matrix), "tocoo")


def densified(values: Any, what: str) -> Any:
    """A sparse matrix, or those in a list, as arrays. Anything else stays as it is."""
    if isinstance(values, list | tuple) and any(map(is_sparse, values)):
        return [densified(each, f"{what}[{index}]") for index, each in enumerate(values)]
    is_matrix = is_sparse(values) and len(values.shape) == 2
    return canonical(values, what).toarray() if is_matrix else values


def canonical(matrix: Any, what: str) -> Triples:
    """Any matrix as read-only triples of its own: row-major, finite, distinct and not zero."""
    if not is_sparse(matrix):
        is_plain = type(matrix) is np.ndarray and matrix.dtype.kind in "biuf"
        dense = matrix if is_plain else finite_array(matrix, what)
        rows, columns = np.nonzero(dense)
        matrix = Triples(dense.shape, rows, columns, dense[rows, columns])
    elif not isinstance(matrix, Triples):
        listed = matrix.tocoo()
        matrix = Triples(listed.shape, listed.row, listed.col, listed.data)
    height, width = map(int, matrix.shape)
    cells = _indices(matrix.rows, f"the rows of {what}", height, matrix.nnz) * width
    cells += _indices(matrix.columns, f"the columns of {what}", width, matrix.nnz)
    values = matrix.values
    if not (cells[1:] > cells[:-1]).all():
        cells, owners = np.unique(cells, return_inverse=True)
        values = _sums(values, owners, len(cells), what)
    values = exact_array(values, what)
    if values.dtype.kind != "i":
        beyond = values.dtype == object and [isinstance(x, int) and x not in INT64 for x in values]
        faulty = np.array(beyond) if np.any(beyond) else ~np.isfinite(values.astype(np.float64))
        if faulty.any():
            first = faulty.argmax()
            raise ValueError(
                f"{cell(what, divmod(int(cells[first]), width))} is {values[first]}; "
                "entries must be finite, and integers must fit in 64 signed bits"
            )
        values = finite_array(values, what)
    kept = values != 0
    rows, columns = np.divmod(cells[kept], width)
    return Triples((height, width), seal(rows), seal(columns), seal(values[kept]))


def _indices(given: Any, what: str, size: int, count: int) -> NDArray[np.int64]:
    indices = integer_array(given, what)
    if indices.shape != (count,):
        raise ValueError(f"{what} must have shape ({count},), not {indices.shape}")
    refuse_where((indices < 0) | (indices >= size), indices, what, f"the last is {size - 1}")
    return indices


def _sums(values: Any, owners: NDArray[Any], count: int, what: str) -> NDArray[Any]:
    """Reals and booleans add up as in scipy. Integers never wrap round, as they would there."""
    if not (isinstance(values, np.ndarray) and values.dtype.kind in "bf"):
        values = exact_array(values, what)
        if values.dtype.kind == "i" and np.abs(values.astype(np.float64)).sum() >= 2**62:
            values = values.astype(object)
    sums = np.zeros(count, values.dtype)
    with np.errstate(over="ignore", invalid="ignore"):
        np.add.at(sums, owners, values)
    return sums
