"""Measure the CPU time of loading tables with 1,000 locations and two flows.

python benchmarks/tables.py
"""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import xlsxwriter

import mqap
from common import Table, print_machine

N = 1000
NAMES = [f"room {index}" for index in range(N)]
TITLES = ("distances", "parts", "people")


def cpu_seconds(work: Callable[[], object], rounds: int) -> str:
    times = []
    for _ in range(rounds):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return f"{median(times):.2f}"


def main(home: Path) -> None:
    whole = np.random.default_rng(1).integers(0, 10_000, (3, N, N))
    table = Table("Three full matrices", "CPU seconds")
    paths = [home / f"{title}.csv" for title in TITLES]
    for label, matrices, separator, decimal in [
        ("CSV, integers", whole, ",", "."),
        ("CSV, decimal points", whole / 100, ",", "."),
        ("CSV, decimal commas", whole / 100, ";", ","),
    ]:
        for path, matrix in zip(paths, matrices, strict=True):
            pd.DataFrame(matrix, NAMES, NAMES).to_csv(path, sep=separator, decimal=decimal)
        table.row(label, cpu_seconds(partial(mqap.read_tables, paths[0], paths[1:]), 3))

    with xlsxwriter.Workbook(home / "plant.xlsx", {"constant_memory": True}) as book:
        for title, matrix in zip(TITLES, whole.tolist(), strict=True):
            sheet = book.add_worksheet(title)
            sheet.write_row(0, 1, NAMES)
            for number, (name, row) in enumerate(zip(NAMES, matrix, strict=True), 1):
                sheet.write_row(number, 0, [name, *row])
    table.row("workbook", cpu_seconds(partial(mqap.read, home / "plant.xlsx"), 1))


if __name__ == "__main__":
    print_machine()
    with tempfile.TemporaryDirectory() as directory:
        main(Path(directory))
