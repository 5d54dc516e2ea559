"""The baseline for problems with structure: a spectral start, then anneal.cpp."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import laplacian
from scipy.sparse.linalg import eigsh

from families import Integers, Layout

_TURNS, _LEAST_SECONDS = 12, 0.05


class Annealer:
    """The compiled baseline, which keeps its files in `directory`."""

    def __init__(self, directory: Path) -> None:
        self._program = directory / "anneal"
        compiler, source = os.environ.get("CXX", "c++"), Path(__file__).with_name("anneal.cpp")
        flags = ["-O3", "-march=native", "-std=c++17"]
        try:
            subprocess.run([compiler, *flags, source, "-o", self._program], check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(f"cannot build the baseline ({error}); set CXX to a C++ compiler")

    def place(self, layout: Layout, seconds: float, seed: int) -> Integers:
        """Each facility's location after `seconds`, the spectral start included."""
        began = time.perf_counter()
        start = _spectral(layout, np.random.default_rng(seed))
        left = max(seconds - (time.perf_counter() - began), _LEAST_SECONDS)
        return self.improve(layout.flows.toarray(), layout.distances(), start, left, seed)

    def improve(
        self, flows: Integers, distances: Integers, start: Integers, seconds: float, seed: int
    ) -> Integers:
        """Anneal from `start`. Handing the matrices over is not counted."""
        with tempfile.NamedTemporaryFile(dir=self._program.parent) as file:
            for part in ([len(start)], flows, distances, start):
                file.write(np.ascontiguousarray(part, np.intc).data)
            file.flush()
            printed = subprocess.check_output([self._program, file.name, str(seconds), str(seed)])
        return np.array(printed.split(), dtype=np.int64)


def _spectral(layout: Layout, rng: np.random.Generator) -> Integers:
    """The best of some random turns of the flow graph's lowest eigenvectors."""
    n, axes = layout.places.shape
    graph = laplacian((layout.flows > 0) * 1.0).tocsc()
    values, vectors = eigsh(graph, k=5, sigma=-1e-3, v0=rng.random(n))
    vectors = vectors[:, values.argsort()[1:]]
    sizes = (4 if trial % 3 == 2 else axes for trial in range(_TURNS))
    turns = [np.linalg.qr(rng.normal(size=(size, axes)))[0] for size in sizes]
    starts = (_bisect(vectors[:, : len(turn)] @ turn, layout.places) for turn in turns)
    return min(starts, key=layout.cost)


def _bisect(points: NDArray[Any], places: Integers) -> Integers:
    """Match two clouds by halving both along the places' longest side, again and again."""
    assignment, parts = np.empty(len(points), np.int64), [(np.arange(len(points)),) * 2]
    while parts:
        ours, theirs = parts.pop()
        if len(ours) == 1:
            assignment[ours] = theirs
            continue
        axis, half = np.ptp(places[theirs], axis=0).argmax(), len(ours) // 2
        ours = ours[points[ours, axis].argsort()]
        theirs = theirs[places[theirs, axis].argsort(kind="stable")]
        parts += [(ours[:half], theirs[:half]), (ours[half:], theirs[half:])]
    return assignment
