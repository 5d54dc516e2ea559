"""Build and run textbook.c, the speed baseline."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np

import mqap

_PROBE_PAIRS = 10**6


class Textbook:
    """The compiled baseline, which keeps its files in `directory`."""

    def __init__(self, directory: Path) -> None:
        self._directory, self._program = directory, directory / "textbook"
        self._latest: dict[Path, float] = {}
        compiler, source = os.environ.get("CC", "cc"), Path(__file__).with_name("textbook.c")
        try:
            subprocess.run([compiler, "-O3", source, "-o", self._program], check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(f"cannot build the baseline ({error}); set CC to a C compiler")

    def iteration_seconds(self, problem: mqap.Problem, seconds: float) -> float:
        """The time of one iteration, set-up excluded, from a run of about `seconds`."""
        path, n = self._directory / problem.checksum, problem.n_locations
        if path not in self._latest:
            # `read` takes the first matrix of a QAPLIB file as the flows.
            rows = np.vstack([problem.flows[0], problem.distances])
            np.savetxt(path, rows, fmt="%d", header=str(n), comments="")
            self._latest[path] = self._run(path, _PROBE_PAIRS / n**2)
        self._latest[path] = self._run(path, seconds / self._latest[path])
        return self._latest[path]

    def _run(self, path: Path, iterations: float) -> float:
        command = [str(self._program), str(path), str(max(int(iterations), 10))]
        return float(subprocess.check_output(command).split()[0]) * 1e-6
