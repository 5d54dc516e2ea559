"""Too little memory, and too little time or patience for a large problem's set-up."""

import _thread
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import mqap
from mqap import _core
from mqap._algorithms import call
from mqap._algorithms.footprint import Footprint
from samples import random_problem, rows
from study_support import python

# The cap rises until the work succeeds. An abort on the way would end the process.
CAPPED = """
import resource, sys, numpy as np, mqap
def capped(work, spare):
    with open("/proc/self/statm") as file:
        used = int(file.read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + int(spare), resource.RLIM_INFINITY))
    try:
        return work()
    except MemoryError as error:
        return error
    finally:
        resource.setrlimit(resource.RLIMIT_AS, (resource.RLIM_INFINITY,) * 2)
def rising(work):
    spare, refusals = 8e6, []
    while isinstance(outcome := capped(work, spare), MemoryError):
        refusals.append(str(outcome))
        spare *= 1.1
    print(refusals[-1])
    return outcome
random = np.random.default_rng(0).integers
"""
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's address limit")


def printed(script):
    with python("-c", CAPPED + script, stdout=subprocess.PIPE) as process:
        lines = process.communicate(timeout=200)[0].splitlines()
    assert process.returncode == 0
    return lines


@linux_only
@pytest.mark.parametrize(
    ("algorithm", "largest", "threads"),
    [("Hybrid", 99, 1), ("TabuSearch", 10**6, 2), ("SGSLS", 10**6, 1)],
)
def test_tables_that_do_not_fit_are_refused(algorithm, largest, threads):
    built, solved = printed(f"""
numbers = random({largest}, size=(3, 600, 600))
problem = rising(lambda: mqap.Problem(numbers[0], numbers[1:]))
rising(lambda: mqap.solve(problem, {algorithm!r}, evaluations=1e6, threads={threads}, seed=1))
""")
    assert built.startswith("building this problem needs up to ")
    assert solved.startswith(f"{algorithm} on this problem") and " MB more memory" in solved


@linux_only
def test_a_large_sparse_problem_needs_no_room_for_tables():
    assert printed("""
from scipy.sparse import eye
xy = np.indices((64, 64)).reshape(2, -1).T
problem = mqap.Problem.from_coordinates(xy, eye(4096, k=1, dtype=int), "manhattan")
print(capped(lambda: mqap.solve(problem, evaluations=1e5).stop_reason, 150e6))
print(capped(lambda: mqap.solve(problem, "TabuSearch", evaluations=1e5), 150e6))
""") == [
        "evaluations",
        "TabuSearch on this problem needs up to 1.4 GB more memory, which this process cannot get",
    ]


def test_tables_that_are_built_late_are_asked_for_in_time(monkeypatch):
    problem, asked = mqap.instances.uniform(700, objectives=1), []
    monkeypatch.setattr("mqap._support.memory.THREAD_BYTES", 0)
    monkeypatch.setattr("mqap._support.memory.is_available", lambda size: size < 90e6)
    footprint = Footprint(problem, "Hybrid", "Hybrid", 1)
    footprint.require(0, 0)
    monkeypatch.setattr("mqap._support.memory.is_available", asked.append)
    footprint.follow(mqap.Progress(0, 0, 0.1, 0, 0))
    assert not asked
    with pytest.raises(MemoryError, match="to go on, Hybrid on this problem needs"):
        footprint.follow(mqap.Progress(0, 0, 1.0, 0, 0))


@linux_only
def test_a_front_that_outgrows_the_memory_is_handed_over():
    message, is_true = printed("""
flows = random(99, size=(1, 60, 60))
problem = mqap.Problem(random(99, size=(60, 60)), np.concatenate([flows, -flows]))
error = capped(lambda: mqap.solve(problem, "SPLS", evaluations=1e18, seed=1), 60e6)
front = capped(lambda: (len(error.result), error.result)[1], 60e6)
print(error, (problem.evaluate(front.permutations) == front.objectives).all(), sep="\\n")
""")
    assert message.startswith("a growing front of ") and message.endswith("max_points bounds it")
    assert is_true == "True"


@pytest.fixture
def stuck(monkeypatch):
    """Every problem counts as large, and its set-up lasts until the event is set."""
    release, native = threading.Event(), _core.Search

    class Search:
        entered = 0

        def __init__(self):
            self.native = native()

        def execute(self, *arguments):
            Search.entered += 1
            assert release.wait(60)
            self.native.execute(*arguments)

        def __len__(self):
            return len(self.native)

        def __getattr__(self, name):
            return getattr(self.native, name)

    monkeypatch.setattr(call, "LONG_ENTRIES", 0)
    monkeypatch.setattr(_core, "Search", Search)
    yield release
    release.set()
    for aside in call._abandoned:
        aside.join()


@pytest.mark.parametrize("real", [False, True])
def test_seconds_do_not_wait_for_the_set_up(stuck, real):
    problem = random_problem(real=real).replace(pinned={0: 3})
    first = mqap.solve(problem, seconds=0.01)
    assert (first.stop_reason, first.evaluations, first.permutations[0, 0]) == ("seconds", 0, 3)
    assert rows(first.objectives) == rows(problem.evaluate(first.permutations))
    assert rows(mqap.solve(problem, seconds=0.01, start=first).objectives) == rows(first.objectives)
    assert _core.Search.entered == 1, "a second set-up began beside the abandoned one"


def test_ctrl_c_does_not_wait_for_the_set_up(stuck):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            threading.Timer(0.1, _thread.interrupt_main).start()
            mqap.solve(random_problem(), evaluations=1e18)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert caught.value.result is None


def test_a_search_aside_is_the_same_search(monkeypatch):
    def interrupt(progress):
        assert threading.current_thread() is threading.main_thread()
        if progress.points:
            raise KeyboardInterrupt

    problem, options = random_problem(20), {"evaluations": 1e6, "seed": 1}
    expected = mqap.solve(problem, **options)
    monkeypatch.setattr(call, "LONG_ENTRIES", 0)
    assert mqap.solve(problem, **options) == expected
    with pytest.raises(ValueError, match="makes no restarts"):
        mqap.solve(problem, "TabuSearch", restarts=1)
    with pytest.raises(KeyboardInterrupt) as caught:
        mqap.solve(problem, evaluations=1e18, progress=interrupt)
    result = caught.value.result
    assert np.array_equal(problem.evaluate(result.permutations), result.objectives)
