"""Measure the default algorithm on sparse and geometric problems, beside two rivals.

python benchmarks/structure.py --jobs 2 --shortcut --keep-rivals rivals/
python benchmarks/structure.py families graphs --rows mesh c1y --seeds 3 --rival-seeds 0

The rivals get the same time: the baseline of anneal.py, and scipy's `quadratic_assignment`.
The last sections repeat those of quality.py, to show that dense problems have lost nothing.
It needs a C++ compiler, and for some sections the public data (see MQAP_DATA).
"""

import json
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import islice
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

import common
import families
import mqap
import quality
import rivals
import workloads
from anneal import Annealer
from common import Table, heading, in_processes, is_chosen, verdict
from families import Layout, dense, geometric, mesh
from textbook import Textbook

DATA = common.DATA / "structured"
SCIPY_LOCATIONS = 1100  # Above this, one of its steps takes longer than the whole run may.


@dataclass(frozen=True)
class Row:
    """An instance with its time, its best-known cost, and the gap that is its target."""

    name: str
    source: Callable[[], Layout] | Path
    seconds: float
    best: int | None = None
    target: float = 0.0


def generated(family: Callable[..., Layout], *shape: int, seconds: float, **options: float) -> Row:
    words = [family.__name__, "x".join(map(str, shape))]
    words += [f"{key}={value}" for key, value in options.items()]
    return Row(" ".join(words), partial(family, shape, **options), seconds)


def public(path: str, seconds: float, best: int | None = None, target: float = 0.0) -> Row:
    return Row(Path(path).stem, DATA / path, seconds, best, target)


FAMILIES = [
    *(generated(mesh, side, side, seconds=5) for side in (20, 32, 50)),
    *(generated(mesh, *shape, seconds=5, keep=0.9) for shape in ((14, 15), (40, 50))),
    *(generated(geometric, side, side, seconds=5) for side in (14, 20, 32, 50)),
    *(generated(dense, side, side, seconds=5) for side in (15, 32, 50)),
]
KNOWN = {
    "meshes": [generated(mesh, *shape, seconds=2) for shape in ((32, 32), (20, 50), (10, 10, 10))],
    "drezner": [
        public(f"drezner/dre{n}.dat", 1, best) for n, best in ((56, 1086), (90, 1838), (132, 2744))
    ],
    "taillard": [
        public("taillard-e/tai125e01.dat", 10, 35_426, 0.01),
        public("taillard-e/tai175e01.dat", 10, 59_286, 0.01),
        public("taillard-e/tai343e01.dat", 10, 141_048, 0.04),
        public("taillard-e/tai729e01.dat", 10, 416_260, 0.04),
    ],
    # The published costs count each edge once, and symmetric flows count it twice.
    "graphs": [
        public("graphs/c1y.edges", 10, 2 * 62_230, 0.03),
        public("graphs/bintree10.edges", 10, 2 * 3_696, 0.1),
        public("graphs/3elt.graph", 30, 2 * 357_329, 0.05),
    ],
    "connectome": [public("graphs/elegans-chemical.txt", 1)],
}


@dataclass(frozen=True)
class Instance:
    problem: mqap.Problem
    layout: Layout | None
    best: int | None


def instance(row: Row) -> Instance:
    if not isinstance(row.source, Path):
        layout = row.source()
    elif row.source.suffix == ".dat":
        return Instance(mqap.read(row.source), None, row.best)
    elif row.source.suffix == ".txt":
        problem, perfect = families.matching(row.source)
        return Instance(problem, None, perfect)
    else:
        layout = families.arrangement(row.source)
    small = len(layout.places) <= 4096
    problem = layout.as_matrices() if small else layout.as_coordinates()
    return Instance(problem, layout, row.best or layout.optimum)


def hybrid(case: Instance, seconds: float, seed: int, options: Namespace) -> int:
    for share in (*quality.SHORTCUTS, 1) if options.shortcut and case.best else (1,):
        cost = int(mqap.solve(case.problem, seconds=seconds * share, seed=seed).objectives[0, 0])
        if case.best and cost <= case.best:
            break
    return cost


def baseline(case: Instance, seconds: float, seed: int, options: Namespace) -> int | None:
    """Without coordinates it starts at random."""
    problem = case.problem
    if case.layout is not None:
        return case.layout.cost(options.annealer.place(case.layout, seconds, seed))
    flows, distances = problem.flows[0], problem.distances
    if (flows != flows.T).any() and (distances != distances.T).any():
        return None
    start = np.random.default_rng(seed).permutation(problem.n_locations)
    return int(
        problem.evaluate(options.annealer.improve(flows, distances, start, seconds, seed))[0]
    )


def scipy(case: Instance, seconds: float, seed: int, options: Namespace) -> int | None:
    if case.problem.n_locations > SCIPY_LOCATIONS:
        return None
    return rivals.faq_in_time(case.problem, seconds, seed)


def call(task: Callable[[], Any]) -> Any:
    return task()


def medians(rows: Sequence[Sequence[list[Any]]], options: Namespace) -> Iterator[list[Any]]:
    """For each row, the median of each list of tasks; None where there is no figure."""
    tasks = [task for row in rows for column in row for task in column]
    done = in_processes(call, tasks, options.jobs)
    for row in rows:
        columns = [list(islice(done, len(column))) for column in row]
        yield [
            np.median(each, axis=0) if each and each[0] is not None else None for each in columns
        ]


def run(solver: Callable[..., int | None], row: Row, seed: int, options: Namespace) -> Any:
    """The cost, and the best that is known or NaN."""
    case = instance(row)
    cost = solver(case, row.seconds * options.scale, seed, options)
    return None if cost is None else (cost, case.best or np.nan)


def seeds(options: Namespace, count: int | None = None) -> range:
    first = options.first_seed
    return range(first, first + (options.seeds if count is None else count))


def rival_runs(name: str, task: Callable[..., Any], options: Namespace) -> list[Any]:
    return [
        partial(kept, f"{name} scale={options.scale:g} seed={seed}", task, seed, options)
        for seed in seeds(options, options.rival_seeds)
    ]


def kept(name: str, task: Callable[..., Any], seed: int, options: Namespace) -> Any:
    """A rival's figures, from an earlier call if that kept them."""
    path = options.keep_rivals / f"{name}.json"
    if not path.exists():
        path.write_text(json.dumps(task(seed, options)))
    return json.loads(path.read_text())


def runs(solver: Callable[..., int | None], row: Row, options: Namespace) -> list[Any]:
    if solver is hybrid:
        return [partial(run, solver, row, seed, options) for seed in seeds(options)]
    name = f"{solver.__name__} {row.name} {row.seconds:g}s"
    return rival_runs(name, partial(run, solver, row), options)


def gap(figures: Any) -> float:
    cost, best = figures
    return float((cost - best) / abs(best))


def shown_gap(figures: Any) -> str:
    return "-" if figures is None or np.isnan(figures[1]) else f"{gap(figures):.2%}"


def generated_families(options: Namespace) -> None:
    rows = [row for row in FAMILIES if is_chosen(row.name, options)]
    seconds = FAMILIES[0].seconds * options.scale
    heading("Families", f"Given as matrices, for {seconds:g} s. Ratios are to the baseline's cost.")
    table = Table(
        "instance", "mqap", "gap", "baseline", "ratio", "in a tenth of the time", "scipy", "target"
    )
    tasks = [
        [runs(hybrid, replace(row, seconds=row.seconds / 10), options)]
        + [runs(solver, row, options) for solver in (hybrid, baseline, scipy)]
        for row in rows
    ]
    for row, (quick, ours, theirs, faq) in zip(rows, medians(tasks, options), strict=True):
        if theirs is None:
            cells = ["-", "-", f"{quick[0]:,.0f}", "-", "-"]
        else:
            ratios = ("-" if c is None else f"{c[0] / theirs[0]:.4f}" for c in (ours, quick, faq))
            cells = [f"{theirs[0]:,.0f}", *ratios, verdict("1", ours[0] <= theirs[0])]
        table.row(row.name, f"{ours[0]:,.0f}", shown_gap(ours), *cells)


def known_costs(section: str, options: Namespace) -> None:
    rows = [row for row in KNOWN[section] if is_chosen(row.name, options)]
    if any(isinstance(row.source, Path) and not row.source.exists() for row in rows):
        return heading(section.capitalize(), f"Left out, since {DATA} lacks the public data.")
    heading(section.capitalize(), "Gaps to the optimum or the best-known cost.")
    table = Table("instance", "seconds", "mqap", "baseline", "scipy", "target")
    tasks = [[runs(solver, row, options) for solver in (hybrid, baseline, scipy)] for row in rows]
    for row, figures in zip(rows, medians(tasks, options), strict=True):
        target = verdict(f"{row.target:.0%}", gap(figures[0]) <= row.target)
        table.row(row.name, f"{row.seconds * options.scale:g}", *map(shown_gap, figures), target)


def in_new_processes(tasks: Sequence[Callable[[], Any]], options: Namespace) -> NDArray[Any]:
    """Each task's figures. It has a process, and so a peak of memory, of its own."""
    with ThreadPoolExecutor(options.jobs) as pool:
        return np.concatenate(list(pool.map(lambda t: list(in_processes(call, [t], 1)), tasks)))


def mesh_run(shape: tuple[int, int], seconds: float | None, seed: int) -> tuple[float, ...]:
    """The gap, the times until 5% and until the end, and the peak and the growth of memory."""
    layout, course = mesh(shape), [(0, 0.0)]
    before, began = common.process_bytes("VmRSS"), time.perf_counter()
    problem = layout.as_coordinates()
    set_up = time.perf_counter() - began
    result = mqap.solve(
        problem,
        seconds=seconds,
        seed=seed,
        progress=lambda report: course.append((report.evaluations, report.seconds)),
    )
    course.append((result.evaluations, result.seconds))
    counts = [*result.trace.front_evaluations, result.evaluations]
    gaps = [
        gap((front.min(), layout.optimum)) for front in (*result.trace.fronts, result.objectives)
    ]
    near = [count for count, figure in zip(counts, gaps, strict=True) if figure <= 0.05]
    until = np.interp(near[0], *np.transpose(course)) if near else np.inf
    peak = common.process_bytes("VmHWM")
    return gaps[-1], set_up + until, set_up + result.seconds, peak, peak - before


def large_mesh(options: Namespace) -> None:
    seconds = 60 * options.scale
    heading("A large mesh", f"200 × 200, given as coordinates, for {seconds:g} s.")
    table = Table("gap", "target", "seconds until 5%", "peak, GB", "target")
    tasks = [partial(mesh_run, (200, 200), seconds, seed) for seed in seeds(options)]
    figure, until, _, peak, _ = np.median(in_new_processes(tasks, options), axis=0)
    near, small = verdict("5%", figure <= 0.05), verdict("1", peak <= 1e9)
    table.row(f"{figure:.2%}", near, f"{until:.2f}", f"{peak / 1e9:.2f}", small)


def scaling(options: Namespace) -> None:
    heading(
        "Scaling",
        "Meshes given as coordinates, with the default budget. Memory is the growth of the process "
        "from before the problem is built to its peak.",
    )
    table = Table("facilities", "gap", "seconds until 5%", "seconds in all", "MB")
    figures = []
    for shape in ((50, 80), (200, 200)):
        tasks = [partial(mesh_run, shape, None, seed) for seed in seeds(options)]
        figure, until, taken, _, growth = np.median(in_new_processes(tasks, options), axis=0)
        figures.append(np.array([until, taken, growth / 1e6]))
        table.row(f"{np.prod(shape):,}", f"{figure:.2%}", *(f"{x:.2f}" for x in figures[-1]))
    ratios = figures[1] / figures[0]
    table.row("ratio; target 15", "", *(verdict(f"{x:.1f}", x <= 15) for x in ratios))


@cache
def two_flows(shape: tuple[int, int]) -> tuple[Layout, Layout]:
    return geometric(shape, 1), geometric(shape, 2)


def hybrid_front(shape: tuple[int, int], seed: int, options: Namespace) -> NDArray[Any]:
    first, second = two_flows(shape)
    problem = mqap.Problem(first.distances(), [first.flows, second.flows])
    return mqap.solve(problem, seconds=10 * options.scale, seed=seed).objectives


def baseline_front(shape: tuple[int, int], seed: int, options: Namespace) -> list[Any]:
    first, second = two_flows(shape)
    sums = (Layout(first.places, w * first.flows + (4 - w) * second.flows) for w in range(5))
    found = (options.annealer.place(layout, 2 * options.scale, seed) for layout in sums)
    return [(first.cost(assignment), second.cost(assignment)) for assignment in found]


def fronts(options: Namespace) -> None:
    heading(
        "Two geometric flows",
        f"{10 * options.scale:g} s, against five baseline runs of {2 * options.scale:g} s on "
        "evenly spaced weighted sums. Ratios are to the baseline's, with all fronts on one scale.",
    )
    table = Table("instance", "points", "least costs", "hypervolume", "target", "ends", "target")
    for shape in ((20, 20), (25, 40)):
        if not is_chosen(name := f"geometric {shape[0]}x{shape[1]}", options):
            continue
        tasks = [partial(hybrid_front, shape, seed, options) for seed in seeds(options)]
        tasks += rival_runs(f"front {name}", partial(baseline_front, shape), options)
        found = list(map(np.array, in_processes(call, tasks, options.jobs)))
        sides = found[: options.seeds], found[options.seeds :]
        least = [np.median([front.min(axis=0) for front in side], axis=0) for side in sides if side]
        cells = ["-"] * 4
        if options.rival_seeds:
            scale = mqap.indicators.Normalisation.of(found)
            ours, theirs = (median(map(scale.hypervolume, side)) for side in sides)
            ends = least[0] / least[1]
            cells = [f"{ours / theirs:.4f}", verdict("1", ours >= theirs)]
            cells += [f"{ends[0]:.4f}; {ends[1]:.4f}", verdict("1.02", ends.max() <= 1.02)]
        costs = f"{least[0][0]:,.0f}; {least[0][1]:,.0f}"
        table.row(name, f"{median(map(len, sides[0])):,.0f}", costs, *cells)


def disguises() -> dict[str, mqap.Problem]:
    """A problem, then variants with the same good layouts."""
    first, second = dense((7, 7), 1), dense((7, 7), 2)
    plain = mqap.Problem(first.distances(), [first.flows, second.flows])
    far, linear = plain.distances.copy(), np.zeros(plain.flows.shape, np.int64)
    far[0, -1] = far[-1, 0] = linear[:, 0, 0] = 10**9
    return {
        "plain": plain,
        "distances + 10⁶": plain.replace(distances=plain.distances + 10**6),
        "flows + 10⁶": plain.replace(flows=plain.flows + 10**6),
        "one distance of 10⁹": plain.replace(distances=far),
        "one linear cost of 10⁹": plain.replace(linear=linear),
    }


def disguised_front(name: str, algorithm: str, evaluations: int, seed: int) -> NDArray[Any]:
    problems = disguises()
    result = mqap.solve(problems[name], algorithm, evaluations=evaluations, seed=seed)
    return problems["plain"].evaluate(result.permutations)


def offsets(options: Namespace) -> None:
    evaluations, names = max(round(2e8 * options.scale), 1), list(disguises())
    heading(
        "Constants and huge entries",
        f"The share of the hypervolume that is kept, on two dense flows over 7 × 7 after "
        f"{evaluations:.0e} evaluations. Every layout is costed on the plain problem.",
    )
    table = Table("algorithm", *names[1:], "target")
    for algorithm in ("Hybrid", "TabuSearch"):
        tasks = [
            partial(disguised_front, name, algorithm, evaluations, seed)
            for name in names
            for seed in seeds(options)
        ]
        found = list(in_processes(call, tasks, options.jobs))
        scale = mqap.indicators.Normalisation.of(found[: options.seeds])
        volumes = np.reshape([scale.hypervolume(front) for front in found], (len(names), -1))
        shares = np.median(volumes[1:], axis=1) / np.median(volumes[0])
        target = verdict("0.97", shares.min() >= 0.97)
        table.row(algorithm, *(f"{share:.3f}" for share in shares), target)


def default_run(source: Callable[[], Layout], form: str, seed: int) -> tuple[float, ...]:
    """Seconds, evaluations, the cost over a random layout's, the gap, and the growth of memory."""
    layout = source()
    if form == "matrices":
        build = partial(mqap.Problem, layout.distances(), layout.flows)
    else:
        build = layout.as_coordinates
    before, began = common.process_bytes("VmRSS"), time.perf_counter()
    result = mqap.solve(build(), seed=seed)
    taken, growth = time.perf_counter() - began, common.process_bytes("VmHWM") - before
    ends = np.random.default_rng(0).choice(layout.places, (2, 100_000))
    cost, average = result.objectives[0, 0], abs(ends[0] - ends[1]).sum(axis=1).mean()
    share = cost / (layout.flows.sum() * average)
    return taken, result.evaluations, share, gap((cost, layout.optimum or np.nan)), growth


def few_flows(shape: tuple[int, int]) -> Layout:
    """Twelve facilities."""
    return Layout(families.grid(*shape), dense((3, 4)).flows)


def default_budget(options: Namespace) -> None:
    heading(
        "The default budget at the limits",
        "`mqap.solve(problem)` in a new process, from one seed. The time and the growth of memory "
        "include building the problem.",
    )
    table = Table(
        "instance", "given as", "seconds", "evaluations", "of a random cost", "gap", "MB", "target"
    )
    rows = [(family, (64, 64), "matrices") for family in (mesh, geometric, dense, few_flows)]
    rows += [(few_flows, (64, 64), "coordinates")]
    rows += [(family, (255, 257), "coordinates") for family in (mesh, geometric, few_flows)]
    named = [(generated(family, *shape, seconds=60), form) for family, shape, form in rows]
    if not (named := [(row, form) for row, form in named if is_chosen(row.name, options)]):
        return
    tasks = [partial(default_run, row.source, form, options.first_seed) for row, form in named]
    for (row, form), figures in zip(named, in_new_processes(tasks, options), strict=True):
        taken, evaluations, share, above, growth = figures
        cells = [f"{taken:.1f}", f"{evaluations:.1e}", f"{share:.4f}"]
        cells += ["-" if np.isnan(above) else f"{above:.2%}", f"{growth / 1e6:,.0f}"]
        table.row(row.name, form, *cells, verdict("60 s", taken <= 60 and evaluations > 0))


def tabu_iteration(options: Namespace) -> None:
    heading("A tabu iteration", "Through `mqap.solve`, alternating with benchmarks/textbook.c.")
    table = Table("instance", "textbook, µs", "mqap, µs", "ratio", "target")
    problem, seconds = workloads.qaplib("tai100a"), 0.5 * options.scale
    with tempfile.TemporaryDirectory() as directory:
        textbook = Textbook(Path(directory))
        theirs, ours = workloads.alternate(
            options.seeds,
            lambda _: textbook.iteration_seconds(problem, seconds),
            lambda seed: workloads.neighbourhood_seconds(
                problem, "TabuSearch", seconds=seconds, seed=seed
            ),
        )
    figures = f"{theirs * 1e6:.1f}", f"{ours * 1e6:.2f}", f"{theirs / ours:.1f}"
    table.row(problem.name, *figures, verdict("67", theirs / ours >= 67))


SECTIONS: dict[str, Callable[[Namespace], None]] = {
    "families": generated_families,
    **{section: partial(known_costs, section) for section in KNOWN},
    "large": large_mesh,
    "scaling": scaling,
    "fronts": fronts,
    "offsets": offsets,
    "default": default_budget,
    "tabu": tabu_iteration,
    **{section: partial(quality.measure, group) for section, group in quality.GROUPS.items()},
}


def main() -> None:
    parser = common.command_line(__doc__, SECTIONS)
    parser.add_argument("--seeds", type=int, default=5, help="runs behind each median")
    parser.add_argument(
        "--rival-seeds", type=int, default=1, help="the same for rivals; 0 for none"
    )
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1, help="cores to use")
    parser.add_argument(
        "--scale", type=float, default=1.0, help="multiplies every budget but the default one"
    )
    parser.add_argument(
        "--shortcut",
        action="store_true",
        help="try 1/64 and 1/8 of the time first, and stop if that reaches the best-known cost",
    )
    parser.add_argument(
        "--keep-rivals", type=Path, metavar="DIR", help="store the rivals' runs, and reuse them"
    )
    parser.set_defaults(algorithm="Hybrid")
    options = parser.parse_args()
    common.print_machine()
    print(f"Medians of {options.seeds} seeds, and of {options.rival_seeds} for each rival.")
    with tempfile.TemporaryDirectory() as directory:
        options.keep_rivals = options.keep_rivals or Path(directory)
        options.keep_rivals.mkdir(parents=True, exist_ok=True)
        options.annealer = Annealer(Path(directory)) if options.rival_seeds else None
        for section in options.sections:
            SECTIONS[section](options)


if __name__ == "__main__":
    main()
