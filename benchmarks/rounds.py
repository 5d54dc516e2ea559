"""Measure one search in rounds: checkpoints, and Dask workers. Under five minutes on two cores.

python benchmarks/rounds.py
python benchmarks/rounds.py workers --instance Gar60-3fl-1uni
"""

import logging
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import common
import mqap
from common import Table, heading, in_processes, is_chosen, relative_hypervolume, verdict
from mqap._algorithms.rounds.checkpoint import Checkpoint
from mqap._algorithms.rounds.state import State

CHECKPOINT_INSTANCES = ("Gar60-2fl-1uni", "Gar60-3fl-1uni")
MOST_COST, LEAST_GAIN = 0.03, 1.7


def timed_run(task: tuple[str, float, str | None]) -> tuple[mqap.Result, float]:
    """A run, and the seconds that it spent on merging and saving."""
    name, seconds, checkpoint = task
    spent = []

    def clocked(method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            began = time.perf_counter()
            outcome = method(*arguments)
            spent.append(time.perf_counter() - began)
            return outcome

        return call

    State.after, Checkpoint.save = clocked(State.after), clocked(Checkpoint.save)
    problem = mqap.instances.get(name)
    return mqap.solve(problem, seconds=seconds, seed=1, checkpoint=checkpoint), sum(spent)


def checkpoints(options: Namespace) -> None:
    seconds = 60 * options.scale
    heading(
        "Checkpoints",
        f"`Hybrid` for {seconds:g} s with a checkpoint, relative to a run without one on the other "
        "core. Setting each round up again shows in the evaluations and the hypervolume.",
    )
    columns = ("points", "rounds", "first, s", "file, MB", "merging and saving", "evaluations")
    table = Table("instance", *columns, "hypervolume", "target")
    for name in filter(lambda name: is_chosen(name, options), CHECKPOINT_INSTANCES):
        with tempfile.TemporaryDirectory() as home:
            path = Path(home, "run.json")
            tasks = [(name, seconds, None), (name, seconds, str(path))]
            (plain, _), (kept, spent) = in_processes(timed_run, tasks, jobs=2)
            size = path.stat().st_size
        joint = plain.merge(kept).objectives
        volumes = [relative_hypervolume(each.objectives, joint) for each in (kept, plain)]
        share, volume = spent / kept.seconds, volumes[0] / volumes[1]
        table.row(
            name,
            f"{len(kept):,}",
            len(kept.trace),
            f"{kept.trace.seconds[0]:.2f}",
            f"{size / 1e6:.1f}",
            f"{share:.2%}",
            f"{kept.evaluations / plain.evaluations:.3f}",
            f"{volume:.4f}",
            verdict("3%", max(share, 1 - volume) <= MOST_COST),
        )


@contextmanager
def cluster(workers: int) -> Iterator[Any]:
    """Worker processes on the loopback address, which have loaded mqap. The scheduler is here."""
    from distributed import Client, LocalCluster

    settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.ERROR}
    with LocalCluster(n_workers=workers, threads_per_worker=1, **settings) as local:  # noqa: SIM117
        with Client(local, set_as_default=False) as client:
            mqap.solve(mqap.instances.uniform(5), evaluations=1000, executor=client)
            yield client


def dask(options: Namespace) -> None:
    seconds, problem = 10 * options.scale, mqap.instances.get(options.instance)
    heading("A second Dask worker", f"`Hybrid`'s evaluations in {seconds:g} s on {problem.name}.")
    counts = []
    for size in (1, 2):
        with cluster(size) as client:
            counts.append(mqap.solve(problem, seconds=seconds, seed=1, executor=client).evaluations)
    gain = counts[1] / counts[0]
    table = Table("one worker", "two workers", "ratio", "target")
    table.row(*(f"{n:.3g}" for n in counts), f"{gain:.2f}", verdict("1.7", gain >= LEAST_GAIN))


def lone_run(task: tuple[mqap.Problem, int]) -> mqap.Result:
    return mqap.solve(task[0], evaluations=task[1], seed=1)


def workers(options: Namespace) -> None:
    problem = mqap.instances.get(options.instance)
    total = int(float(f"{mqap.solve(problem, seconds=1).evaluations * 48 * options.scale:.2g}"))
    heading(
        "Many workers",
        f"{total:.2g} evaluations on {problem.name}, shared by workers that take turns on two Dask "
        "processes. Hypervolumes are relative to the joint front. `alone` is a plain run of one "
        "worker's share. The load is the processor time of the driver and the scheduler, over the "
        "time that the run would take with a core for each worker.",
    )
    counts, spread = (1, 8, 64), {}
    tasks = [(problem, total // count) for count in counts]
    alone = dict(zip(counts, in_processes(lone_run, tasks, jobs=2), strict=True))
    with cluster(2) as client:
        for count in counts[1:]:
            began = time.process_time()
            result = mqap.solve(problem, evaluations=total, seed=1, workers=count, executor=client)
            spread[count] = result, time.process_time() - began
    joint = alone[1].merge(*alone.values(), *(result for result, _ in spread.values())).objectives

    def volume(result: mqap.Result) -> str:
        return f"{relative_hypervolume(result.objectives, joint):.4f}"

    table = Table("workers", "share, s", "alone", "together", "rounds", "driver, ms a turn", "load")
    table.row(1, f"{alone[1].seconds:.1f}", volume(alone[1]), *"----")
    for count, (result, driver) in spread.items():
        share, rounds = alone[1].seconds / count, len(result.trace)
        figures = rounds, f"{1000 * driver / (rounds * count):.1f}", f"{driver / share:.0%}"
        table.row(count, f"{share:.2f}", volume(alone[count]), volume(result), *figures)


SECTIONS = {"checkpoints": checkpoints, "dask": dask, "workers": workers}


def main() -> None:
    parser = common.command_line(__doc__, SECTIONS)
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies every budget")
    parser.add_argument("--instance", default="Gar60-2fl-1uni", help="for dask and workers")
    options = parser.parse_args()
    common.print_machine()
    for section in options.sections:
        SECTIONS[section](options)


if __name__ == "__main__":
    main()
