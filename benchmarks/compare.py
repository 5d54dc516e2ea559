"""Compare solvers at equal time, on one thread each. About four minutes; needs pymoo and scipy.

python benchmarks/compare.py
python benchmarks/compare.py fronts --seeds 5 --jobs 2
"""

from argparse import Namespace
from collections.abc import Iterable, Iterator
from importlib import metadata
from itertools import islice
from statistics import median
from typing import Any

from numpy.typing import NDArray

import common
import mqap
from common import Table, heading
from rivals import SOLVERS

# The coverage that the cuda_mqap project publishes for an RTX 2060. For three objectives it is
# of the whole best-known front, of which the data holds a sample.
GPU_RECORDS = {
    "KC10-2fl-1rl": "97.9–100% on the eight KC10, in up to 7 s",
    "KC20-2fl-1rl": "95.4% in 31–47 s",
    "KC20-2fl-3rl": "58.2% in 31–47 s",
    "KC20-2fl-4rl": "46.8% in 31–47 s",
    "KC20-2fl-2uni": "100% in 31–47 s",
    "KC20-2fl-3uni": "73.7% in 31–47 s",
    "KC30-2fl-1rl": "45% in 54 s",
    "KC30-3fl-1rl": "14.6% in 104 s",
    "KC30-3fl-1uni": "14.3% in 104 s",
    "KC30-3fl-3uni": "20.4% in 104 s",
    "Gar60-2fl-1uni": "",
}
SINGLE = ("tai50a", "tai100a")

Runs = list[NDArray[Any]]


def run(task: tuple[mqap.Problem, str, float, int]) -> NDArray[Any]:
    problem, solver, seconds, seed = task
    return SOLVERS[solver](problem, seconds, seed)


def contests(names: Iterable[str], options: Namespace) -> Iterator[tuple[str, list[Runs]]]:
    """For each instance that is at hand, every solver's fronts."""
    chosen = (name for name in names if common.is_chosen(name, options))
    problems = {name: problem for name in chosen if (problem := common.published(name))}
    tasks = [
        (problem, solver, options.seconds, seed)
        for problem in problems.values()
        for solver in SOLVERS
        for seed in range(1, options.seeds + 1)
    ]
    done = common.in_processes(run, tasks, options.jobs)
    return ((name, [list(islice(done, options.seeds)) for _ in SOLVERS]) for name in problems)


def fronts(options: Namespace) -> None:
    heading(
        "Fronts",
        f"Coverage of the exact or best-known front, and relative hypervolume in brackets, after "
        f"{options.seconds:g} s. † marks coverage of a sample of that front, and ‡ coverage of the "
        "joint front of these runs; in both cases hypervolume is relative to the joint front.",
    )
    table = Table("instance", *SOLVERS, "cuda_mqap on an RTX 2060, as published")
    for name, solvers in contests(GPU_RECORDS, options):
        found = [front for runs in solvers for front in runs]
        joint = mqap.indicators.nondominated(found)
        path, known = common.reference_file(name), common.reference_front(name, joint.shape[1])
        mark = " ‡" if path is None else " †" if path.suffix == ".sample" else ""
        covered = joint if known is None else known
        whole = joint if mark else covered
        cells = (
            f"{median(mqap.indicators.coverage(front, covered) for front in runs):.1%} "
            f"({median(common.relative_hypervolume(front, whole) for front in runs):.3f})"
            for runs in solvers
        )
        table.row(name + mark, *cells, GPU_RECORDS[name])


def single(options: Namespace) -> None:
    heading("One objective", f"The gap to the best-known cost after {options.seconds:g} s.")
    table = Table("instance", *SOLVERS)
    for name, solvers in contests(SINGLE, options):
        best = common.best_known_costs()[name]
        gaps = (median(common.gap(front.min(), best) for front in runs) for runs in solvers)
        table.row(name, *(f"{gap:.2%}" for gap in gaps))


SECTIONS = {"fronts": fronts, "single": single}


def main() -> None:
    parser = common.command_line(__doc__, SECTIONS)
    parser.add_argument("--seconds", type=float, default=5.0, help="the length of a run")
    parser.add_argument("--seeds", type=int, default=1, help="runs behind each median")
    parser.add_argument("--jobs", type=int, default=1, help="cores to use")
    options = parser.parse_args()
    try:
        rivals = ", ".join(f"{name} {metadata.version(name)}" for name in ("pymoo", "scipy"))
    except metadata.PackageNotFoundError:
        parser.exit(1, "this benchmark needs pymoo and scipy: pip install pymoo scipy\n")
    common.print_machine()
    print(f"{rivals}; seeds behind each median: {options.seeds}")
    if not common.DATA.is_dir():
        print(f"Without the public data in {common.DATA}, only the catalogue's instances run.")
    for section in options.sections:
        SECTIONS[section](options)


if __name__ == "__main__":
    main()
