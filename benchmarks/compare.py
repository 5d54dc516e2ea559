"""Compare solvers at equal time, on one thread each. Needs pymoo and scipy.

python benchmarks/compare.py
python benchmarks/compare.py fronts --paper SPLS SGSLS --seeds 5 --jobs 2

With all ten of the paper's algorithms it takes about 14 minutes on one core.
"""

from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from importlib import metadata
from itertools import islice
from statistics import median
from typing import Any

from numpy.typing import NDArray

import common
import mqap
from common import PAPER, Table, heading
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
RIVALS = ("pymoo NSGA-II", "scipy")
COLUMNS = ("Hybrid", "the paper's best", *RIVALS)

Runs = list[NDArray[Any]]


def run(task: tuple[mqap.Problem, str, float, int]) -> NDArray[Any]:
    problem, solver, seconds, seed = task
    return SOLVERS[solver](problem, seconds, seed)


def contests(names: Iterable[str], options: Namespace) -> Iterator[tuple[str, dict[str, Runs]]]:
    """For each instance that is at hand, the fronts of every solver that takes it."""
    chosen = (name for name in names if common.is_chosen(name, options))
    problems = {name: problem for name in chosen if (problem := common.published(name))}

    def solvers(problem: mqap.Problem) -> list[str]:
        # Dichotomic weights need two objectives.
        paper = (name for name in options.paper if problem.n_objectives == 2 or "DS" not in name)
        return ["Hybrid", *paper, *RIVALS]

    tasks = [
        (problem, solver, options.seconds, seed)
        for problem in problems.values()
        for solver in solvers(problem)
        for seed in range(1, options.seeds + 1)
    ]
    done = common.in_processes(run, tasks, options.jobs)
    for name, problem in problems.items():
        yield name, {solver: list(islice(done, options.seeds)) for solver in solvers(problem)}


def medians(solvers: dict[str, Runs], measure: Callable[[NDArray[Any]], float]) -> dict[str, float]:
    return {solver: median(map(measure, runs)) for solver, runs in solvers.items()}


def columns(cells: dict[str, str], merit: Callable[[str], Any]) -> list[str]:
    """The cells under COLUMNS, where the paper is represented by its best algorithm."""
    best = max((solver for solver in cells if solver in PAPER), key=merit, default=None)
    paper = "" if best is None else f"{cells[best]} {best}"
    return [cells["Hybrid"], paper, *(cells[rival] for rival in RIVALS)]


def fronts(options: Namespace) -> None:
    heading(
        "Fronts",
        f"Coverage of the exact or best-known front, and relative hypervolume in brackets, after "
        f"{options.seconds:g} s. † marks coverage of a sample of that front, and ‡ coverage of the "
        "joint front of these runs; in both cases hypervolume is relative to the joint front. The "
        "paper's best has the highest hypervolume.",
    )
    table = Table("instance", *COLUMNS, "cuda_mqap on an RTX 2060, as published")
    for name, solvers in contests(GPU_RECORDS, options):
        table.row(*front_cells(name, solvers), GPU_RECORDS[name])


def front_cells(name: str, solvers: dict[str, Runs]) -> list[str]:
    joint = mqap.indicators.nondominated([front for runs in solvers.values() for front in runs])
    path, known = common.reference_file(name), common.reference_front(name, joint.shape[1])
    mark = " ‡" if path is None else " †" if path.suffix == ".sample" else ""
    covered = joint if known is None else known
    whole = joint if mark else covered
    coverage = medians(solvers, lambda front: mqap.indicators.coverage(front, covered))
    volume = medians(solvers, partial(common.relative_hypervolume, reference=whole))
    cells = {solver: f"{coverage[solver]:.1%} ({volume[solver]:.3f})" for solver in solvers}
    return [name + mark, *columns(cells, lambda solver: (volume[solver], coverage[solver]))]


def single(options: Namespace) -> None:
    heading("One objective", f"The gap to the best-known cost after {options.seconds:g} s.")
    table = Table("instance", *COLUMNS)
    for name, solvers in contests(SINGLE, options):
        table.row(name, *gap_cells(common.best_known_costs()[name], solvers))


def gap_cells(best: int, solvers: dict[str, Runs]) -> list[str]:
    gaps = medians(solvers, lambda front: common.gap(front.min(), best))
    return columns({solver: f"{gap:.2%}" for solver, gap in gaps.items()}, lambda s: -gaps[s])


SECTIONS = {"fronts": fronts, "single": single}


def main() -> None:
    parser = common.command_line(__doc__, SECTIONS)
    parser.add_argument("--seconds", type=float, default=5.0, help="the length of a run")
    parser.add_argument("--seeds", type=int, default=1, help="runs behind each median")
    parser.add_argument("--jobs", type=int, default=1, help="cores to use")
    parser.add_argument(
        "--paper", nargs="+", choices=PAPER, default=PAPER, help="the paper's algorithms to try"
    )
    options = parser.parse_args()
    try:
        rivals = ", ".join(f"{name} {metadata.version(name)}" for name in ("pymoo", "scipy"))
    except metadata.PackageNotFoundError:
        parser.exit(1, "this benchmark needs pymoo and scipy: pip install pymoo scipy\n")
    common.print_machine()
    print(f"{rivals}; seeds behind each median: {options.seeds}")
    print(f"The paper's best is chosen from {', '.join(options.paper)}.")
    if not common.DATA.is_dir():
        print(f"Without the public data in {common.DATA}, only the catalogue's instances run.")
    for section in options.sections:
        SECTIONS[section](options)


if __name__ == "__main__":
    main()
