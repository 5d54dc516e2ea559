import os
import signal
import subprocess
import sys
import threading

import pytest

import mqap
from mqap._algorithms import call
from samples import random_problem, rows

ENDLESS = """
import sys, mqap
problem = mqap.instances.uniform(12)
if sys.argv[1] != "Exhaustive":
    problem = mqap.instances.uniform(40)
def announce(progress):
    print("running", flush=True)
try:
    mqap.solve(problem, sys.argv[1], evaluations=1e18, threads=int(sys.argv[2]), progress=announce)
except KeyboardInterrupt as interrupt:
    result = interrupt.result
    print(result.stop_reason, (problem.evaluate(result.permutations) == result.objectives).all())
"""


def assert_holds_a_front(interrupt, problem):
    result = interrupt.result
    assert result.stop_reason == "interrupted"
    assert rows(problem.evaluate(result.permutations)) == rows(result.objectives)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    ("algorithm", "threads"), [("Hybrid", 2), ("TabuSearch", 1), ("SPLS", 1), ("Exhaustive", 1)]
)
def test_sigint_from_outside(algorithm, threads):
    prelude = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    command = [sys.executable, "-c", prelude + ENDLESS, algorithm, str(threads)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "running\n"
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[0].endswith("interrupted True\n")
        finally:
            process.kill()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_another_thread_runs_during_the_search_and_can_interrupt_it():
    problem = random_problem(30)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            timer.start()
            mqap.solve(problem, seconds=60)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)
    assert caught.value.result.evaluations > 0
    assert_holds_a_front(caught.value, problem)


@pytest.mark.parametrize("trials", [0, 3])
def test_inside_a_strategy(trials):
    class Impatient:
        left = trials

        def ask(self, front, rng):
            if not self.left:
                raise KeyboardInterrupt
            return [1, 1]

        def tell(self, weights, improved):
            self.left -= 1

    problem = random_problem()
    with pytest.raises(KeyboardInterrupt) as caught:
        mqap.solve(problem, mqap.LocalSearch(mqap.Scalarized(), Impatient()), restarts=9)
    assert_holds_a_front(caught.value, problem)


def test_twice_while_the_result_is_being_built(monkeypatch):
    interrupts = [KeyboardInterrupt(), KeyboardInterrupt()]

    def trace(**arrays):
        if interrupts:
            raise interrupts.pop()
        return mqap.Trace(**arrays)

    problem = random_problem()
    monkeypatch.setattr(call, "Trace", trace)
    with pytest.raises(KeyboardInterrupt) as caught:
        mqap.solve(problem, "SPLS", restarts=5)
    assert caught.value.result.restarts == 5
    assert_holds_a_front(caught.value, problem)


def test_before_the_search_begins(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(call, "observer", interrupt)
    with pytest.raises(KeyboardInterrupt) as caught:
        mqap.solve(random_problem(), restarts=1)
    assert caught.value.result is None


def test_a_progress_function_ends_the_run_by_raising():
    reports = []

    def watch(progress):
        reports.append(progress)
        if len(reports) == 2:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        mqap.solve(random_problem(30), evaluations=1e18, progress=watch)
    first, second = reports
    assert first.evaluations <= second.evaluations
    assert 0 <= first.fraction <= second.fraction < 1
