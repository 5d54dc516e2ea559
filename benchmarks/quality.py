"""Measure the default algorithm's fronts against the exact and best-known ones.

python benchmarks/quality.py
python benchmarks/quality.py kc20 qaplib --seeds 3 --jobs 2 --shortcut

It needs the public data (see MQAP_DATA). In full it takes about 50 minutes, mostly for QAPLIB.
"""

import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from statistics import mean, median

import common
import mqap
from common import Table, heading, verdict

MEAN_GAP, LARGEST_GAP = 0.0003, 0.01
SMALLER_GAPS = {"tai150b": 0.001}
SHORTCUTS = (1 / 64, 1 / 8)


@dataclass(frozen=True)
class Group:
    title: str
    pattern: str
    seconds: float
    coverage: float | None = None
    threads: int = 1


GROUPS = {
    "kc10": Group("Exact fronts", "KC10-*.PO", 0.2, 1.0),
    "kc20": Group("Best-known fronts", "KC*-2fl-*.front", 5, 1.0),
    "qapstr": Group("Structured instances", "qapStr.*.front", 5, 0.995),
    "kc30": Group("Samples of three-objective fronts", "KC30-3fl-*.sample", 60, 0.9, threads=2),
    "qaplib": Group("QAPLIB", "*.sln", 10),
}


@dataclass(frozen=True)
class Task:
    name: str
    seed: int
    group: Group
    options: Namespace


@dataclass(frozen=True)
class Score:
    """`figure` is the coverage of the reference front, or for one objective the gap."""

    figure: float
    points: int
    seconds: float


def run(task: Task) -> Score:
    problem, options = common.published(task.name), task.options
    assert problem is not None
    front = common.reference_front(task.name, problem.n_objectives)
    for share in (*SHORTCUTS, 1) if options.shortcut else (1,):
        seconds = task.group.seconds * options.scale * share
        result = mqap.solve(
            problem, options.algorithm, seconds=seconds, seed=task.seed, threads=task.group.threads
        )
        if front is None:
            figure = common.gap(int(result.objectives[0, 0]), common.best_known_costs()[task.name])
        else:
            figure = mqap.indicators.coverage(result, front)
        if figure <= 0 if front is None else figure == 1:
            break
    return Score(figure, len(result), result.seconds)


def scores(
    names: Sequence[str], group: Group, options: Namespace
) -> Iterator[tuple[str, list[Score]]]:
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    tasks = [Task(name, seed, group, options) for name in names for seed in seeds]
    done = common.in_processes(run, tasks, max(options.jobs // group.threads, 1))
    return ((name, list(islice(done, len(seeds)))) for name in names)


def coverage_table(names: Sequence[str], group: Group, target: float, options: Namespace) -> None:
    table = Table("instance", "points", "seconds", "least", "median coverage", "target")
    for name, runs in scores(names, group, options):
        figures = [score.figure for score in runs]
        table.row(
            name,
            f"{median(score.points for score in runs):,.0f}",
            f"{median(score.seconds for score in runs):.2f}",
            f"{min(figures):.1%}",
            f"{median(figures):.1%}",
            verdict(f"{target:.1%}", median(figures) >= target),
        )


def gap_table(names: Sequence[str], group: Group, options: Namespace) -> None:
    table = Table("instance", "seconds", "runs at the best known", "median gap", "target")
    gaps = []
    for name, runs in scores(names, group, options):
        gaps.append(median(score.figure for score in runs))
        largest = SMALLER_GAPS.get(name, LARGEST_GAP)
        table.row(
            name,
            f"{median(score.seconds for score in runs):.2f}",
            f"{sum(score.figure <= 0 for score in runs)} of {len(runs)}",
            f"{gaps[-1]:.3%}",
            verdict(f"{largest:.1%}", gaps[-1] <= largest),
        )
    target = verdict(f"{MEAN_GAP:.2%}", mean(gaps) <= MEAN_GAP)
    table.row(f"mean of {len(gaps)}", "", "", f"{mean(gaps):.3%}", target)


def measure(group: Group, options: Namespace) -> None:
    stems = sorted(path.stem for path in common.DATA.glob(f"*/{group.pattern}"))
    names = [name for name in stems if common.is_chosen(name, options)]
    if not names:
        return
    heading(
        group.title,
        f"`{options.algorithm}` for {'at most ' * options.shortcut}"
        f"{group.seconds * options.scale:g} s with threads={group.threads}; "
        f"{options.seeds} seeds from {options.first_seed}.",
    )
    if group.coverage is None:
        gap_table(names, group, options)
    else:
        coverage_table(names, group, group.coverage, options)


def main() -> None:
    parser = common.command_line(__doc__, GROUPS)
    parser.add_argument("--algorithm", default="Hybrid")
    parser.add_argument("--seeds", type=int, default=5, help="runs behind each median")
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1, help="cores to use")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies every time limit")
    parser.add_argument(
        "--shortcut",
        action="store_true",
        help="try 1/64 and 1/8 of the time first, and stop if that reaches the whole reference",
    )
    options = parser.parse_args()
    if not common.best_known_costs():
        sys.exit(f"{common.DATA} does not hold the public data; set MQAP_DATA to its directory")
    common.print_machine()
    for section in options.sections:
        measure(GROUPS[section], options)


if __name__ == "__main__":
    main()
