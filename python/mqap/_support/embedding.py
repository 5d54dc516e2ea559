"""Positions for locations of which only the distances are known."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def embedding(distances: NDArray[Any]) -> NDArray[np.float64]:
    """Classical multidimensional scaling into the plane."""
    squares = (distances / 2 + distances.T / 2) ** 2
    np.fill_diagonal(squares, 0)
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    leading = (vectors * np.sqrt(np.maximum(values, 0)))[:, :-3:-1]
    return np.pad(leading, [(0, 0), (0, 2 - leading.shape[1])])
