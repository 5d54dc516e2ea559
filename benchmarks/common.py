"""What the benchmarks share: the public data, the machine's description and Markdown tables."""

import argparse
import csv
import multiprocessing
import os
import platform
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

import mqap
from mqap import _core

T = TypeVar("T")

DATA = Path(os.environ.get("MQAP_DATA") or Path(__file__).resolve().parents[2] / "shared" / "data")
PAPER = ("MPLS", "MASLS", "MGSLS", "MDSLS", "MSLS", "SPLS", "SASLS", "SGSLS", "SDSLS", "SSLS")


class Table:
    """A Markdown table, printed row by row so that a long benchmark shows its progress."""

    def __init__(self, *headers: str) -> None:
        print()
        self.row(*headers)
        self.row(*["---"] * len(headers))

    def row(self, *cells: object) -> None:
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(title: str, method: str) -> None:
    print(f"\n## {title}\n\n{method}", flush=True)


def verdict(target: str, met: bool) -> str:
    return target if met else f"{target} **missed**"


def print_machine() -> None:
    print(
        f"mqap {mqap.__version__}, Python {platform.python_version()}, {cpu_name()}, "
        f"{os.cpu_count()} cores, back end {_core.backend()}",
        flush=True,
    )


def cpu_name() -> str:
    return system_field("/proc/cpuinfo", "model name") or platform.processor() or platform.machine()


def system_field(path: str, key: str) -> str | None:
    """A value from one of Linux's `key: value` files."""
    lines = Path(path).read_text().splitlines() if Path(path).exists() else []
    return next((line.partition(":")[2].strip() for line in lines if line.startswith(key)), None)


def process_bytes(key: str) -> int:
    """This process's `VmRSS` or its peak, `VmHWM`; 0 on systems other than Linux."""
    return int((system_field("/proc/self/status", key) or "0").split()[0]) * 1024


def data_file(name: str, suffixes: Sequence[str]) -> Path | None:
    paths = (path for suffix in suffixes for path in sorted(DATA.glob(f"*/{name}{suffix}")))
    return next(paths, None)


@cache
def published(name: str) -> mqap.Problem | None:
    """An instance from the data directory or the catalogue, if either has it."""
    if path := data_file(name, (".dat", ".qap.txt", "")):
        return mqap.read(path).replace(name=name)
    return mqap.instances.get(name) if name in mqap.instances.names() else None


def reference_file(name: str) -> Path | None:
    """The exact front (.PO), the best-known one (.front), or a sample of that (.sample)."""
    return data_file(name, (".PO", ".front", ".sample"))


def reference_front(name: str, objectives: int) -> NDArray[np.int64] | None:
    path = reference_file(name)
    return None if path is None else np.loadtxt(path, dtype=np.int64, ndmin=2)[:, -objectives:]


@cache
def best_known_costs() -> dict[str, int]:
    path = DATA / "qaplib" / "best-known.csv"
    rows = csv.DictReader(path.read_text().splitlines()) if path.exists() else ()
    return {row["name"]: int(row["best_known"]) for row in rows}


def gap(cost: int, best: int) -> float:
    """How far a cost lies above the best known, as a share of it."""
    if cost == best:
        return 0.0
    return (cost - best) / best if best else float("inf")


def relative_hypervolume(front: NDArray[Any], reference: NDArray[Any]) -> float:
    scale = mqap.indicators.Normalisation.of([reference])
    return scale.hypervolume(front) / scale.hypervolume(reference)


def in_processes(work: Callable[[Any], T], tasks: Iterable[Any], jobs: int) -> Iterator[T]:
    """`map` over fresh interpreters, whose linear algebra keeps to one thread."""
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as pool:
        yield from pool.map(work, tasks)


def command_line(description: str | None, sections: Iterable[str]) -> argparse.ArgumentParser:
    """A parser for the options that choose what to run."""
    known = list(sections)

    def section(name: str) -> str:
        if name not in known:
            raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(known)}")
        return name

    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "sections", nargs="*", type=section, default=known, help=f"any of {', '.join(known)}"
    )
    parser.add_argument(
        "--rows", nargs="+", metavar="TEXT", help="only the rows whose name contains one of these"
    )
    return parser


def is_chosen(name: str, options: argparse.Namespace) -> bool:
    return not options.rows or any(text.lower() in name.lower() for text in options.rows)
