import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext

import psutil
import pytest

import mqap
from mqap._support import pools
from study_support import (
    LARGER,
    all_results,
    experiment,
    is_gone,
    python,
    run,
    run_files,
    scripted_experiment,
    wait_until,
    waiting_workers,
)

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="workers are forked on Linux")


class Inline(Executor):
    def submit(self, function, *arguments):
        future = Future()
        future.set_result(function(*arguments))
        return future


EXECUTORS = {
    "default": nullcontext,
    "inline": Inline,
    "threads": lambda: ThreadPoolExecutor(3),
    "spawned": lambda: ProcessPoolExecutor(2, multiprocessing.get_context("spawn")),
    "forked": lambda: ProcessPoolExecutor(2, multiprocessing.get_context("fork")),
}


@pytest.mark.parametrize("kind", ["inline", "threads", "spawned", "default without fork"])
def test_every_executor_gives_the_same_results(tmp_path, monkeypatch, kind):
    plan = scripted_experiment(tmp_path)
    expected = all_results(plan.run(tmp_path / "default", workers=1, progress=False))
    monkeypatch.setattr(pools, "_can_fork", lambda: False)
    with EXECUTORS.get(kind, nullcontext)() as executor:
        assert all_results(plan.run(tmp_path / "other", executor, progress=False)) == expected
    assert len(expected) == 32


@pytest.mark.filterwarnings("ignore:a run broke the executor")
@pytest.mark.parametrize(
    ("kind", "order", "message"),
    [
        ("default", "raise", "RuntimeError: told to fail"),
        ("threads", "quit", "SystemExit: told to quit"),
        pytest.param("default", "die", "died (exit code 7)", marks=linux_only),
        pytest.param("forked", "die", "died", marks=linux_only),
    ],
)
def test_a_failing_run_stops_no_other_and_is_tried_again(tmp_path, kind, order, message):
    (tmp_path / "2").write_text(order)
    plan = scripted_experiment(tmp_path)
    with EXECUTORS[kind]() as executor, pytest.warns(mqap.StudyWarning, match="2 runs failed"):
        study = plan.run(tmp_path / "runs", executor, progress=False)
    failed = {(problem, "scripted", 2) for problem in ("small", "larger")}
    assert {(f.problem, f.algorithm, f.seed) for f in study.failures} == failed
    assert all(message in failure.message for failure in study.failures)
    assert (len(study), set(study.missing)) == (30, failed)
    (tmp_path / "2").unlink()
    assert len(plan.run(tmp_path / "runs", progress=False)) == 32


@linux_only
def test_a_broken_executor_is_replaced_with_one_warning(tmp_path):
    (tmp_path / "2").write_text("die")
    with EXECUTORS["forked"]() as executor, pytest.warns(mqap.StudyWarning) as caught:
        scripted_experiment(tmp_path).run(tmp_path / "runs", executor, progress=False)
    assert sum("a run broke the executor" in str(each.message) for each in caught) == 1


def test_an_executor_larger_than_this_machine_is_filled(tmp_path, monkeypatch):
    everyone = threading.Barrier(6, timeout=20)

    class Meeting(ThreadPoolExecutor):
        def submit(self, function, *arguments):
            return super().submit(lambda: (everyone.wait(), function(*arguments))[1])

    monkeypatch.setattr(pools, "usable_cores", lambda: 1)
    with Meeting(6) as executor:
        assert len(experiment().run(tmp_path, executor, progress=False)) == 12


def test_a_worker_of_another_version_adds_nothing(tmp_path, monkeypatch):
    class Upgraded(Inline):
        def submit(self, function, *arguments):
            with monkeypatch.context() as patch:
                patch.setattr("mqap._core.__version__", "99")
                return super().submit(function, *arguments)

    with pytest.warns(mqap.StudyWarning, match="its worker has mqap 99"):
        assert len(experiment().run(tmp_path, Upgraded(), progress=False)) == 0


def test_few_jobs_are_in_flight(tmp_path):
    unstored = []

    class Counting(Inline):
        def submit(self, function, *arguments):
            unstored.append(len(unstored) + 1 - len(run_files(tmp_path)))
            return super().submit(function, *arguments)

    experiment().run(tmp_path, Counting(), workers=2, progress=False)
    assert (len(unstored), max(unstored)) == (12, 4)


@linux_only
@pytest.mark.parametrize(("cores", "threads", "workers"), [(6, 1, 6), (6, 2, 3), (1, 2, 1)])
def test_the_default_fills_the_usable_cores(tmp_path, monkeypatch, cores, threads, workers):
    forks, fork = [], os.fork
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(cores)))
    monkeypatch.setattr(os, "fork", lambda: forks.append(1) or fork())
    assert len(run(tmp_path, algorithms=["Hybrid"], threads=threads)) == 6
    assert len(forks) == workers


def test_runs_may_use_threads_after_their_parent_did(tmp_path):
    expected = mqap.solve(LARGER, evaluations=10**5, threads=2, seed=0)
    study = run(tmp_path, algorithms=["Hybrid"], evaluations=10**5, threads=2)
    assert study.result("larger", "Hybrid", 0) == expected


def test_a_script_needs_no_guard_for_its_own_strategy(tmp_path):
    (tmp_path / "script.py").write_text(
        "import mqap\n"
        "class Mine:\n"
        "    def __init__(self): self.choose = lambda: [1, 2]\n"
        "    def ask(self, front, rng): return self.choose()\n"
        "    def tell(self, weights, improved): pass\n"
        "mine = mqap.LocalSearch(mqap.Scalarized(), Mine())\n"
        "print(len(mqap.Experiment(['KC10-2fl-1uni'], [mine], restarts=3).run('runs')))\n"
    )
    with python("script.py", cwd=tmp_path, stdout=subprocess.PIPE) as script:
        assert script.communicate(timeout=60)[0] == "10\n"


@linux_only
@pytest.mark.parametrize("executor", ["None", "ProcessPoolExecutor(2)"])
def test_a_killed_study_leaves_no_worker_and_resumes(tmp_path, executor):
    plan, directory = scripted_experiment(tmp_path), tmp_path / "runs"
    expected = all_results(plan.run(tmp_path / "unbroken", progress=False))
    (tmp_path / "4").write_text("wait")
    script = (
        "from study_support import *; from concurrent.futures import *; "
        f"scripted_experiment({str(tmp_path)!r}).run('runs', {executor}, workers=2, progress=False)"
    )
    with python("-c", script, cwd=tmp_path):
        # Two processes inside runs at once, which is also the proof of parallel work.
        wait_until(lambda: len(waiting_workers(tmp_path)) == 2)
        with pytest.raises(ValueError, match="another experiment is running"):
            plan.run(directory, progress=False)
    wait_until(lambda: all(map(is_gone, waiting_workers(tmp_path))))
    assert 12 <= len(mqap.Study.load(directory)) < 32
    before = run_files(directory)
    (tmp_path / "4").unlink()
    assert all_results(plan.run(directory, progress=False)) == expected
    assert run_files(directory).items() >= before.items()


def test_a_second_runner_in_the_same_process_is_refused(tmp_path):
    class Meddling(Inline):
        def submit(self, function, *arguments):
            with pytest.raises(ValueError, match="another experiment is running"):
                run(tmp_path)
            return super().submit(function, *arguments)

    assert len(experiment().run(tmp_path, Meddling(), progress=False)) == 12


@linux_only
@pytest.mark.parametrize("executor", ["None", "ThreadPoolExecutor(2)", "ProcessPoolExecutor(2)"])
def test_ctrl_c_ends_endless_runs_and_stores_none_of_them(tmp_path, executor):
    script = (
        "from study_support import *; from concurrent.futures import *; import signal; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); "
        "experiment(algorithms=['SPLS'], evaluations={'small': 100, 'larger': 10**18})"
        f".run('runs', {executor}, workers=2, progress=False)"
    )
    with python("-c", script, cwd=tmp_path, stderr=subprocess.PIPE) as driver:
        wait_until(lambda: len(run_files(tmp_path)) == 2)
        workers = [child.pid for child in psutil.Process(driver.pid).children()]
        driver.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in driver.communicate(timeout=30)[1]
    wait_until(lambda: all(map(is_gone, workers)))
    assert len(mqap.Study.load(tmp_path / "runs")) == 2
