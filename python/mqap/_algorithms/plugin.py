"""A weight strategy written in Python, as the Rust loop calls it."""

import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._support.arrays import weight_vector
from mqap._support.frozen import seal
from mqap.weights import Strategy


class Plugin:
    """One run's own copy of the strategy, with its own generator."""

    def __init__(self, strategy: Strategy, seed: int) -> None:
        self._strategy = copy.deepcopy(strategy)
        self._rng = np.random.default_rng(seed)
        self._weights = np.empty(0)

    def ask(self, front: NDArray[Any]) -> list[float]:
        answer = self._strategy.ask(seal(front), self._rng)
        what = f"{type(self._strategy).__name__}.ask()"
        self._weights = weight_vector(answer, what, front.shape[1])
        return list(self._weights.tolist())

    def tell(self, improved: bool) -> None:
        self._strategy.tell(self._weights, improved)
