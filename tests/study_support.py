"""Small experiments whose runs can be told to fail, die or wait."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil

import mqap

SMALL = mqap.instances.uniform(8, seed=1)
LARGER = mqap.instances.uniform(11, seed=2)
PROBLEMS = {"small": SMALL, "larger": LARGER}


class Scripted:
    """Random weights, after obeying the file in `orders` that is named after the run's seed."""

    def __init__(self, orders):
        self.orders = str(orders)
        self.begun = False

    def ask(self, front, rng):
        if not self.begun:
            self.begun = True
            self.obey(Path(self.orders, str(rng.bit_generator.seed_seq.entropy)))
        return rng.dirichlet([1] * front.shape[1])

    def tell(self, weights, improved):
        pass

    def obey(self, path):
        order = path.read_text() if path.exists() else None
        if order == "raise":
            raise RuntimeError("told to fail")
        if order == "quit":
            sys.exit("told to quit")
        if order == "die":
            os._exit(7)
        if order == "wait":
            path.with_name(f"waiting-{os.getpid()}").touch()
            wait_until(lambda: not path.exists())


def scripted(orders):
    return mqap.LocalSearch(mqap.Scalarized(), Scripted(orders))


def experiment(**changes):
    arguments = {
        "problems": PROBLEMS,
        "algorithms": ["SPLS", "SGSLS"],
        "seeds": range(3),
        "evaluations": 3000,
    }
    return mqap.Experiment(**arguments | changes)


def scripted_experiment(orders):
    algorithms = {"SPLS": "SPLS", "scripted": scripted(orders)}
    return experiment(algorithms=algorithms, seeds=range(8), evaluations=mqap.PaperBudget(5, 2))


def run(directory, **changes):
    return experiment(**changes).run(directory, progress=False)


def all_results(study):
    return {
        (problem, algorithm, seed): result
        for problem in study.problems
        for algorithm in study.algorithms
        for seed, result in study.results(problem, algorithm).items()
    }


def run_files(directory):
    """Each run file's content. It includes timings, so a run that is done again differs."""
    return {path: path.read_bytes() for path in sorted(Path(directory).rglob("seed-*.json"))}


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def waiting_workers(orders):
    return [int(path.name.split("-")[1]) for path in Path(orders).glob("waiting-*")]


def is_gone(process_id):
    try:
        return psutil.Process(process_id).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def python(*arguments, **options):
    """Start an interpreter that can import this module, and kill it afterwards."""
    paths = [str(Path(__file__).parent), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, env=environment, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


class Fragile:
    """Costs of permutations. In a worker's process it obeys the files in `orders` first."""

    def __init__(self, orders):
        self.orders, self.driver = Path(orders), os.getpid()

    def __call__(self, rows):
        if os.getpid() != self.driver:
            with suppress(FileNotFoundError):
                (self.orders / "die once").unlink()
                os._exit(7)
            if (self.orders / "die").exists():
                os._exit(7)
            if (self.orders / "raise").exists():
                raise KeyError("told to fail")
        return rows @ np.random.default_rng(0).integers(0, 99, (rows.shape[1], 2))
