"""Measure how runs keep to their limits, and how the front gains with time. About six minutes.

python benchmarks/limits.py
python benchmarks/limits.py default stopping --rows n=100
"""

import signal
import threading
import time
from argparse import Namespace
from statistics import median

import numpy as np

import common
import mqap
import workloads
from common import Table, heading, in_processes, is_chosen, verdict

DEFAULT_SIZES = ((10, 2), (30, 1), (30, 2), (30, 3), (100, 1), (100, 2), (100, 4), (300, 2))
STOPPING_SIZES = ((100, 2), (60, 6), (1000, 2))
MEMORY_SIZES = ((30, 8), (200, 6))
ANYTIME_INSTANCES = ("Gar60-2fl-1uni", "Gar60-2fl-4rl", "KC30-3fl-1uni")
ANYTIME_SECONDS = (0.1, 1, 10, 30)
INTERRUPT_SECONDS, MEMORY_BYTES = 0.2, 2e9


def chosen(sizes: tuple[tuple[int, int], ...], options: Namespace) -> dict[str, mqap.Problem]:
    labels = {f"n={n}, m={m}": (n, m) for n, m in sizes}
    return {
        label: workloads.floor_plan(n, m, decimals=0)
        for label, (n, m) in labels.items()
        if is_chosen(label, options)
    }


def default(options: Namespace) -> None:
    heading("The default budget", "`mqap.solve(problem)` on generated floor plans.")
    table = Table("problem", "seconds", "evaluations", "points")
    for label, problem in chosen(DEFAULT_SIZES, options).items():
        result = mqap.solve(problem, seed=1)
        table.row(label, f"{result.seconds:.2f}", f"{result.evaluations:.1e}", f"{len(result):,}")


def stopping(options: Namespace) -> None:
    seconds = options.scale
    heading(
        "Stopping",
        f"How long a call with a limit of {seconds:g} s takes, and the time from a Ctrl-C after "
        f"{seconds:g} s until the call raises, and until its front is built.",
    )
    table = Table("problem", "algorithm", "seconds", "raised, s", "built, s", "points", "target")
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    for label, problem in chosen(STOPPING_SIZES, options).items():
        for algorithm in ("Hybrid", "TabuSearch", "SPLS", "SGSLS"):
            taken = mqap.solve(problem, algorithm, seconds=seconds, seed=1).seconds
            delay, built, points = interrupted(problem, algorithm, seconds)
            target = verdict(f"{INTERRUPT_SECONDS}", delay <= INTERRUPT_SECONDS)
            times = (f"{figure:.3f}" for figure in (taken, delay, built))
            table.row(label, algorithm, *times, f"{points:,}", target)


def interrupted(problem: mqap.Problem, algorithm: str, seconds: float) -> tuple[float, float, int]:
    """The delays from a Ctrl-C to its exception and to its front, and that front's size."""
    timer = threading.Timer(seconds, signal.raise_signal, [signal.SIGINT])
    due = time.perf_counter() + seconds
    try:
        timer.start()
        result = mqap.solve(problem, algorithm, evaluations=10**18, seed=1)
    except KeyboardInterrupt as interrupt:
        raised = time.perf_counter() - due
        points = len(vars(interrupt).get("result") or ())
        return raised, time.perf_counter() - due, points
    finally:
        timer.cancel()
    raise RuntimeError(f"{result} ended before it was interrupted; lower --scale")


def memory(options: Namespace) -> None:
    seconds = 60 * options.scale
    heading(
        "Memory",
        f"The peak of a new process in which `Hybrid` runs for {seconds:g} s on two threads. Only "
        "a run that was thinned has reached the default bound on the front.",
    )
    table = Table("problem", "points", "thinned", "seconds", "GB", "target")
    for label, problem in chosen(MEMORY_SIZES, options).items():
        ((points, thinned, taken, peak),) = in_processes(long_run, [(problem, seconds)], jobs=1)
        figures = (f"{peak / 1e9:.2f}", verdict("2", peak < MEMORY_BYTES)) if peak else ("-", "-")
        table.row(label, f"{points:,}", "yes" if thinned else "no", f"{taken:.1f}", *figures)


def long_run(task: tuple[mqap.Problem, float]) -> tuple[int, bool, float, int]:
    problem, seconds = task
    result = mqap.solve(problem, seconds=seconds, threads=2, seed=1)
    return len(result), result.thinned, result.seconds, common.process_bytes("VmHWM")


def anytime(options: Namespace) -> None:
    heading("Anytime", "`Hybrid`'s hypervolume, relative to the joint front of a row's runs.")
    limits = [seconds * options.scale for seconds in ANYTIME_SECONDS]
    table = Table("instance", *(f"{seconds:g} s" for seconds in limits))
    for name in ANYTIME_INSTANCES:
        if is_chosen(name, options):
            problem = mqap.instances.get(name)
            fronts = [mqap.solve(problem, seconds=seconds, seed=1).objectives for seconds in limits]
            joint = mqap.indicators.nondominated(fronts)
            table.row(name, *(f"{common.relative_hypervolume(f, joint):.4f}" for f in fronts))


def units(options: Namespace) -> None:
    evaluations = round(5e8 * options.scale)
    heading(
        "Units",
        f"`Hybrid`'s hypervolume after {evaluations:.0e} evaluations, relative to the joint front "
        "of a row's runs: medians of three seeds.",
    )
    table = Table("instance", "as published", "first objective × 1,000")
    for name in ANYTIME_INSTANCES[:2]:
        if is_chosen(name, options):
            problem, variants = mqap.instances.get(name), []
            for factors in np.array([[1, 1], [1000, 1]]):
                scaled = problem.replace(flows=problem.flows * factors[:, None, None])
                runs = (mqap.solve(scaled, evaluations=evaluations, seed=s) for s in (1, 2, 3))
                variants.append([run.objectives // factors for run in runs])
            joint = mqap.indicators.nondominated(variants[0] + variants[1])
            volumes = (median(common.relative_hypervolume(f, joint) for f in v) for v in variants)
            table.row(name, *(f"{volume:.4f}" for volume in volumes))


SECTIONS = {
    "default": default,
    "stopping": stopping,
    "memory": memory,
    "anytime": anytime,
    "units": units,
}


def main() -> None:
    parser = common.command_line(__doc__, SECTIONS)
    parser.add_argument(
        "--scale", type=float, default=1.0, help="multiplies every budget but the default one"
    )
    options = parser.parse_args()
    common.print_machine()
    for section in options.sections:
        SECTIONS[section](options)


if __name__ == "__main__":
    main()
