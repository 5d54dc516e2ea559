"""Problems with structure: generated families, and the public graphs.

A layout has its locations' coordinates, with Manhattan distances, and symmetric sparse flows.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial import KDTree

import mqap

Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Layout:
    places: Integers
    flows: Any
    optimum: int | None = None

    def cost(self, assignment: Integers) -> int:
        edges, at = self.flows.tocoo(), self.places[assignment]
        return int(edges.data @ abs(at[edges.row] - at[edges.col]).sum(axis=1))

    def distances(self) -> Integers:
        """Row by row, so that no temporary array counts toward a peak of memory."""
        rows = (abs(self.places - place).sum(axis=1) for place in self.places)
        return np.fromiter(rows, (np.int64, len(self.places)), len(self.places))

    def as_matrices(self) -> mqap.Problem:
        return mqap.Problem(self.distances(), self.flows)

    def as_coordinates(self) -> mqap.Problem:
        return mqap.Problem.from_coordinates(self.places, self.flows, metric="manhattan")


def grid(*shape: int) -> Integers:
    return np.indices(shape).reshape(len(shape), -1).T


def shuffled(n: int, pairs: Integers, amounts: Integers, rng: np.random.Generator) -> Any:
    """Symmetric flows between the pairs, with the facilities numbered at random."""
    flows = sparse.csr_array((amounts, tuple(rng.permutation(n)[pairs].T)), shape=(n, n))
    return flows + flows.T


def mesh(shape: tuple[int, ...], seed: int = 1, keep: float = 1.0) -> Layout:
    """A share of a grid's edges carry flow, so the optimum is the sum of the flows."""
    rng, places = np.random.default_rng(seed), grid(*shape)
    pairs = KDTree(places).query_pairs(1, output_type="ndarray")
    pairs = pairs[rng.random(len(pairs)) < keep]
    flows = shuffled(len(places), pairs, rng.integers(1, 10, len(pairs)), rng)
    return Layout(places, flows, int(flows.sum()))


def geometric(shape: tuple[int, ...], seed: int = 1, partners: int = 6) -> Layout:
    """Each facility is a point in a cube, and trades with its nearest ones."""
    rng, places = np.random.default_rng(seed), grid(*shape)
    n = len(places)
    points = rng.random((n, 3))
    nearest = KDTree(points).query(points, partners + 1)[1][:, 1:].ravel()
    pairs = np.column_stack([np.repeat(np.arange(n), partners), nearest])
    return Layout(places, shuffled(n, pairs, rng.integers(1, 20, len(pairs)), rng))


def dense(shape: tuple[int, ...], seed: int = 1) -> Layout:
    """Random flows between two thirds of all pairs, as in QAPLIB's sko."""
    rng, places = np.random.default_rng(seed), grid(*shape)
    flows = np.triu(rng.choice([0, 0, 0, 1, 2, 2, 5, 5, 10], (len(places),) * 2), 1)
    return Layout(places, sparse.csr_array(flows + flows.T))


def arrangement(path: Path, seed: int = 1) -> Layout:
    """A graph's nodes go on a line. The file lists edges, or neighbours as METIS does."""
    if path.suffix == ".edges":
        pairs = np.loadtxt(path, dtype=np.int64)
    else:
        lines = enumerate(path.read_text().splitlines()[1:])
        pairs = np.array([(node, int(other) - 1) for node, line in lines for other in line.split()])
    pairs, n = np.unique(np.sort(pairs), axis=0), int(pairs.max()) + 1
    ones = np.ones(len(pairs), np.int64)
    return Layout(grid(n), shuffled(n, pairs, ones, np.random.default_rng(seed)))


def matching(path: Path, seed: int = 1) -> tuple[mqap.Problem, int]:
    """A matrix against minus a shuffled copy, and the cost of a perfect match."""
    matrix = np.loadtxt(path).astype(np.int64)
    order = np.random.default_rng(seed).permutation(len(matrix))
    return mqap.Problem(-matrix[np.ix_(order, order)], matrix), -int((matrix**2).sum())
