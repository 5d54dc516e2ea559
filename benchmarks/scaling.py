"""The sections of speed.py that show how time and memory grow with size."""

import time
from argparse import Namespace
from statistics import median

import numpy as np
from numpy.typing import NDArray

import mqap
import workloads
from common import Table, heading, in_processes, is_chosen, process_bytes

SIZES = (100, 200, 400, 700, 1000)
ARCHIVE_SIZES = (10**4, 10**5, 10**6)
_SAMPLE = 5000


def growth(options: Namespace) -> None:
    heading(
        "Growth with n",
        "`TabuSearch` on one uniform objective. The set-up is a run of one iteration, and is left "
        "out of the iteration's time. Memory is the peak of a new process above its level after "
        "the imports. Level figures for each n² mean quadratic growth.",
    )
    table = Table("n", "set-up, ms", "iteration, µs", "ps for each n²", "MB", "bytes for each n²")
    for n in SIZES:
        if is_chosen(f"n={n}", options):
            ((set_up, iteration, peak),) = in_processes(_tabu_costs, [(n, options)], jobs=1)
            times = (
                f"{set_up * 1e3:.1f}",
                f"{iteration * 1e6:.1f}",
                f"{iteration * 1e12 / n**2:.0f}",
            )
            memory = (f"{peak / 1e6:.1f}", f"{peak / n**2:.0f}") if peak else ("-", "-")
            table.row(n, *times, *memory)


def _tabu_costs(task: tuple[int, Namespace]) -> tuple[float, float, int]:
    n, options = task
    mqap.solve(workloads.uniform(5), "TabuSearch", evaluations=1000, seed=0)  # Pages the code in.
    before = process_bytes("VmRSS")
    problem, seeds = workloads.uniform(n), range(options.rounds)
    set_up = median(mqap.solve(problem, "TabuSearch", evaluations=1, seed=s).seconds for s in seeds)
    seconds = 2 * set_up + options.seconds
    runs = [mqap.solve(problem, "TabuSearch", seconds=seconds, seed=seed) for seed in seeds]
    pairs = n * (n - 1) // 2
    iteration = median((run.seconds - set_up) * pairs / max(run.evaluations, 1) for run in runs)
    return set_up, iteration, process_bytes("VmHWM") - before


def archive(options: Namespace) -> None:
    heading(
        "The archive",
        "Microseconds for each point offered through `Archive.add_many`, to an archive that has "
        "been filled with random points of a simplex. A kept point lies on the simplex, a refused "
        "one just behind a member, and a replacing one just before a member.",
    )
    table = Table("objectives", "members", "kept", "refused", "replacing")
    for m in (2, 3, 4, 5):
        if not is_chosen(f"m={m}", options):
            continue
        rng, members = np.random.default_rng(m), mqap.Archive(m)
        points = (rng.dirichlet(np.ones(m), ARCHIVE_SIZES[-1]) * 2**50).astype(np.int64)
        filled = 0
        for size in ARCHIVE_SIZES:
            members.add_many(points[filled : size - _SAMPLE])
            kept = _offer(members, points[size - _SAMPLE : size])
            sample = points[filled + rng.choice(size - filled, _SAMPLE, replace=False)]
            refused, replacing = _offer(members, sample + 1), _offer(members, sample - 1)
            table.row(m, f"{len(members):,}", kept, refused, replacing)
            filled = size


def _offer(members: mqap.Archive, points: NDArray[np.int64]) -> str:
    began = time.perf_counter()
    members.add_many(points)
    return f"{(time.perf_counter() - began) / len(points) * 1e6:.2f}"
