"""Measure the installed package's speed, beside its targets. About four minutes in all.

python benchmarks/speed.py
python benchmarks/speed.py kernel --backends avx2 --rows tai100a SPLS
"""

import os
import subprocess
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from unittest import mock

import mqap
import scaling
import workloads
from common import (
    PAPER,
    Table,
    command_line,
    heading,
    in_processes,
    is_chosen,
    print_machine,
    verdict,
)
from mqap import _core
from textbook import Textbook
from workloads import alternate, neighbourhood_seconds

# Times the textbook's speed, with AVX-512.
TABU_TARGETS = {
    "tai50a": 25,
    "tai100a": 50,
    "tai100b": 12,
    "tai150b": 12,
    "lipa70b": 12,
    "tai256c": 30,
}
PAPER_TARGET = 20
PORTABLE_TARGET = 3


def kernel(options: Namespace) -> None:
    heading(
        "Against the textbook",
        f"The time of a neighbourhood through `mqap.solve` on one thread, set-up included: medians "
        f"of {options.rounds} runs of {options.seconds} s, alternating with benchmarks/textbook.c. "
        "The paper's algorithms run on `uniform(100, 2, 0.75)`, against two tai100a iterations.",
    )
    for backend in options.backends or _core.backends():
        # A process chooses its back end once.
        with mock.patch.dict(os.environ, MQAP_SIMD=backend):
            list(in_processes(kernel_table, [options], jobs=1))


def kernel_table(options: Namespace) -> None:
    backend = _core.backend()
    table = Table(f"back end {backend}", "textbook, µs", "mqap, µs", "ratio", "target")

    def row(
        label: str, algorithm: str, problem: mqap.Problem, like: mqap.Problem, goal: int
    ) -> None:
        theirs, ours = alternate(
            options.rounds,
            lambda _: problem.n_objectives * textbook.iteration_seconds(like, options.seconds / 2),
            timer(problem, algorithm, options.seconds),
        )
        target = {"avx512": goal, "avx2": goal / 2}.get(backend, PORTABLE_TARGET)
        figures = f"{theirs * 1e6:.1f}", f"{ours * 1e6:.2f}", f"{theirs / ours:.1f}"
        table.row(label, *figures, verdict(f"{target:g}", theirs / ours >= target))

    with tempfile.TemporaryDirectory() as directory:
        textbook = Textbook(Path(directory))
        for name, goal in TABU_TARGETS.items():
            if is_chosen(f"TabuSearch, {name}", options):
                problem = workloads.qaplib(name)
                row(f"TabuSearch, {problem.name}", "TabuSearch", problem, problem, goal)
        problem, like = mqap.instances.uniform(100, 2, 0.75), workloads.qaplib("tai100a")
        for name in PAPER:
            if is_chosen(name, options):
                row(name, name, problem, like, PAPER_TARGET)


def timer(
    problem: mqap.Problem, algorithm: str, seconds: float, threads: int = 1
) -> Callable[[int], float]:
    measure = partial(neighbourhood_seconds, problem, algorithm, seconds=seconds, threads=threads)
    return lambda seed: measure(seed=seed)


def real(options: Namespace) -> None:
    heading(
        "Real-valued input",
        "One floor plan with 100 locations, its numbers rounded to integers, rounded to two "
        "decimals, and unrounded. The shares are of the speed on integers.",
    )
    table = Table("algorithm", "integers, µs", "two decimals", "full precision", "target")
    for algorithm, m in (("TabuSearch", 1), ("Hybrid", 2), ("SPLS", 2), ("SGSLS", 2)):
        if is_chosen(algorithm, options):
            problems = (workloads.floor_plan(100, m, decimals) for decimals in (0, 2, None))
            timers = (timer(problem, algorithm, options.seconds) for problem in problems)
            whole, *reals = alternate(options.rounds, *timers)
            shares = [whole / seconds for seconds in reals]
            figures = (f"{figure:.2f}" for figure in (whole * 1e6, *shares))
            table.row(algorithm, *figures, verdict("0.33", min(shares) >= 1 / 3))


def side_by_side(measure: Callable[[int], float], seed: int) -> float:
    """The time for each neighbourhood of two runs at once."""
    with ThreadPoolExecutor(2) as pool:
        return 1 / sum(1 / seconds for seconds in pool.map(measure, (seed, seed)))


def threads(options: Namespace) -> None:
    seconds, rounds = options.seconds, 5 * options.rounds
    heading(
        "Threads",
        f"Neighbourhoods a second: medians of {rounds} runs of {seconds:.2g} s. Two separate runs "
        "at once show the ratio that the machine allows.",
    )
    table = Table("work", "one thread", "two threads", "ratio", "separate runs", "target")
    problems = [mqap.instances.get(name) for name in ("Gar60-2fl-1uni", "KC30-3fl-1uni")]
    for algorithm in ("Hybrid", "TabuSearch"):
        for problem in (workloads.qaplib("tai100a"), *problems):
            if is_chosen(label := f"{algorithm}, {problem.name}", options):
                alone, threaded = (timer(problem, algorithm, seconds, count) for count in (1, 2))
                one, two, apart = alternate(rounds, alone, threaded, partial(side_by_side, alone))
                ratios = f"{one / two:.2f}", f"{one / apart:.2f}"
                figures = f"{1 / one:,.0f}", f"{1 / two:,.0f}", *ratios
                table.row(label, *figures, verdict("1.8", one / two >= 1.8))


def import_time(options: Namespace) -> None:
    heading("Import", "In a new interpreter; mqap's time includes numpy's.")
    table = Table("module", "seconds", "target")
    code = "from time import perf_counter as now; t = now(); import {}; print(now() - t)"
    for module in ("numpy", "mqap"):
        command = [sys.executable, "-c", code.format(module)]
        seconds = median(float(subprocess.check_output(command)) for _ in range(options.rounds))
        target = verdict("0.3", seconds < 0.3) if module == "mqap" else ""
        table.row(module, f"{seconds:.3f}", target)


SECTIONS = {
    "kernel": kernel,
    "real": real,
    "growth": scaling.growth,
    "threads": threads,
    "archive": scaling.archive,
    "import": import_time,
}


def main() -> None:
    parser = command_line(__doc__, SECTIONS)
    parser.add_argument(
        "--backends", nargs="+", choices=_core.backends(), help="for `kernel`; by default all"
    )
    parser.add_argument("--rounds", type=int, default=3, help="runs behind each median")
    parser.add_argument("--seconds", type=float, default=0.3, help="the length of a run")
    options = parser.parse_args()
    print_machine()
    for section in options.sections:
        SECTIONS[section](options)


if __name__ == "__main__":
    main()
