"""Measure experiments: the gain from a second worker, the runner's overhead, and loading.

python benchmarks/studies.py [--quick] [--directory DIR]
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import mqap
from common import Table, print_machine


def seconds_of(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def run_seconds(experiment: mqap.Experiment, directory: Path, workers: int) -> float:
    return seconds_of(lambda: experiment.run(directory, workers=workers, progress=False))


def second_worker(home: Path, runs: int, evaluations: int, rounds: int) -> None:
    problem = mqap.instances.get("Gar60-2fl-1uni")
    experiment = mqap.Experiment([problem], ["SPLS"], range(runs), evaluations=evaluations)
    times: dict[int, list[float]] = {1: [], 2: []}
    for round_number in range(rounds):
        for workers, taken in times.items():
            taken.append(run_seconds(experiment, home / f"{workers}-{round_number}", workers))
    one, two = median(times[1]), median(times[2])
    print(f"\n{runs} runs of SPLS on {problem.name}, {evaluations:,} evaluations each")
    table = Table("one worker, s", "two workers, s", "ratio")
    table.row(f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}")


def short_runs(directory: Path, runs: int, evaluations: int = 1000) -> None:
    problem, algorithm = mqap.instances.get("KC10-2fl-1uni"), mqap.SPLS()
    experiment = mqap.Experiment([problem], [algorithm], range(runs), evaluations=evaluations)

    def plain_loop() -> None:
        for seed in range(runs):
            mqap.solve(problem, algorithm, evaluations=evaluations, seed=seed)

    alone = seconds_of(plain_loop)
    stored = run_seconds(experiment, directory, workers=1)
    study = mqap.Study.load(directory)
    cell = (*study.problems, *study.algorithms)
    measures = {
        "a plain loop over solve": alone,
        "the experiment, on one worker": stored,
        "the runner's overhead": stored - alone,
        "resuming with nothing to do": run_seconds(experiment, directory, workers=1),
        "Study.load": seconds_of(lambda: mqap.Study.load(directory)),
        "reading every front": seconds_of(lambda: study.fronts(*cell)),
        "reading every result": seconds_of(lambda: study.results(*cell)),
    }
    print(f"\n{len(study):,} runs of SPLS on {problem.name}, {evaluations:,} evaluations each")
    table = Table("work", "seconds", "ms a run")
    for work, seconds in measures.items():
        table.row(work, f"{seconds:.2f}", f"{1000 * seconds / runs:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="only check that it works")
    parser.add_argument("--directory", help="write the studies under here, to test that disk")
    options = parser.parse_args()
    print_machine()
    with tempfile.TemporaryDirectory(dir=options.directory) as name:
        home = Path(name)
        if options.quick:
            second_worker(home, runs=4, evaluations=10**6, rounds=1)
        else:
            second_worker(home, runs=40, evaluations=5 * 10**7, rounds=3)
        short_runs(home / "short", runs=200 if options.quick else 10_000)


if __name__ == "__main__":
    main()
