"""One search in rounds: checkpoints, workers and executors."""

import json
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

import mqap
from mqap._algorithms.rounds import driver
from mqap._algorithms.rounds.state import Finds
from mqap._support import pools
from mqap.cli import main
from samples import random_problem, rows
from study_support import Fragile, python, wait_until

FIXTURE = Path(__file__).parent / "fixtures" / "checkpoint-1.json"
PROBLEM = mqap.instances.uniform(25, seed=1)
OPTIONS = {"evaluations": 4e6, "seed": 1, "workers": 3}
FIRST_WORK = 2_000_000
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="workers are forked on Linux")


@pytest.fixture(autouse=True)
def short_rounds(monkeypatch, tmp_path):
    monkeypatch.setattr(driver, "_FIRST_WORK", FIRST_WORK)
    monkeypatch.setattr(driver, "_FIRST_EVALUATIONS", 500)
    monkeypatch.setattr(pools, "usable_cores", lambda: 2)
    monkeypatch.chdir(tmp_path)


def solve(problem=PROBLEM, algorithm=None, **changes):
    return mqap.solve(problem, algorithm, **OPTIONS | changes)


def assert_is_a_true_front(result, problem):
    assert rows(problem.evaluate(result.solutions)) == rows(result.objectives)
    assert len(mqap.indicators.nondominated([result._minimised])) == len(result)


def stored(name="run.json"):
    return json.loads(Path(name).read_text())


class Inline(Executor):
    def submit(self, function, *arguments):
        future = Future()
        future.set_result(function(*arguments))
        return future


def stop_after(rounds):
    def watch(_):
        if Path("run.json").exists() and stored()["rounds"] >= rounds:
            raise KeyboardInterrupt

    return watch


@pytest.mark.parametrize("algorithm", ["Hybrid", "TabuSearch"])
@pytest.mark.parametrize(("m", "real", "threads"), [(1, False, 1), (2, True, 1), (3, False, 2)])
def test_rounds_give_a_true_front_within_the_budget(algorithm, m, real, threads):
    problem = random_problem(20, m, real=real)
    result = solve(problem, algorithm, threads=threads, evaluations=2e6)
    assert_is_a_true_front(result, problem)
    assert 2e6 <= result.evaluations < 2e6 + 3 * 190
    assert (result.stop_reason, result.algorithm) == ("evaluations", algorithm)
    assert len(result.trace) > 1 and result.trace.front_evaluations[-1] == result.evaluations
    assert mqap.solve(problem, algorithm, seed=1, threads=threads, **result.budget) == result


@pytest.mark.parametrize(
    "executor",
    [
        Inline,
        lambda: ThreadPoolExecutor(5),
        lambda: ProcessPoolExecutor(2, multiprocessing.get_context("spawn")),
    ],
    ids=["inline", "threads", "spawned"],
)
def test_every_executor_gives_the_same_result(executor):
    with executor() as opened:
        assert solve(executor=opened, checkpoint="run.json") == solve()


def test_the_seed_and_the_workers_count():
    fronts = [solve(**change).objectives.tobytes() for change in ({}, {"seed": 2}, {"workers": 2})]
    assert len(set(fronts)) == 3


def test_each_turn_has_its_own_seed_and_starts_from_the_merged_front():
    turns, found = [], []

    class Spy(Inline):
        def submit(self, function, turn, *rest):
            future = super().submit(function, turn, *rest)
            turns.append(turn)
            found.extend(future.result().rows)
            return future

    solve(executor=Spy())
    assert len({turn.seed for turn in turns}) == len(turns) > 6
    first_round = [turn for turn in turns if not len(turn.start)]
    assert len(first_round) == 3
    assert all(np.array_equal(turn.start, turns[3].start) for turn in turns[3:6])
    assert set(map(bytes, turns[3].start)) <= set(map(bytes, found))


def test_an_interrupted_search_resumes_to_the_same_result():
    with pytest.raises(KeyboardInterrupt) as caught:
        solve(checkpoint="run.json", progress=stop_after(2))
    partial = caught.value.result
    assert partial.stop_reason == "interrupted" and 0 < partial.evaluations < 4e6
    assert_is_a_true_front(partial, PROBLEM)
    assert mqap.solve(PROBLEM, evaluations=4e6, checkpoint="run.json") == solve()
    assert os.listdir() == ["run.json"]


@pytest.mark.parametrize("workers", [1, 2])
def test_an_interrupt_keeps_the_finds_of_the_unfinished_round(workers, monkeypatch):
    def interrupt(progress):
        if progress.evaluations > stored()["evaluations"]:
            raise KeyboardInterrupt

    solve(checkpoint="run.json", workers=workers, evaluations=1000)
    monkeypatch.setattr(driver, "_FIRST_WORK", 10**15)
    before = Path("run.json").read_bytes()
    with pytest.raises(KeyboardInterrupt) as caught:
        solve(checkpoint="run.json", workers=workers, evaluations=1e18, progress=interrupt)
    assert caught.value.result.evaluations > stored()["evaluations"]
    assert Path("run.json").read_bytes() == before


def test_a_killed_search_resumes_to_the_same_result():
    script = f"""
import os, mqap
from mqap._algorithms.rounds import driver
driver._FIRST_WORK, saves, sync = {FIRST_WORK}, [], os.fsync
def hang(descriptor):
    saves.append(sync(descriptor))
    if len(saves) == 3:
        print(flush=True)
        input()
os.fsync = hang
mqap.solve(mqap.instances.uniform(25, seed=1), checkpoint="run.json", **{OPTIONS})
"""
    with python("-c", script, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline() == "\n"
    assert (stored()["rounds"], len(os.listdir())) == (2, 2)
    assert solve(checkpoint="run.json") == solve()
    assert os.listdir() == ["run.json"]


@pytest.mark.parametrize(
    ("small", "large"),
    [
        ({"evaluations": 1e6}, {"evaluations": 3e6}),
        ({"restarts": 5}, {"restarts": 40}),
        ({"seconds": 0.1}, {"seconds": 1.0}),
        ({}, {"evaluations": 1e8}),
    ],
)
def test_a_finished_checkpoint_returns_at_once_and_a_larger_budget_continues(small, large):
    class Unused(Executor):
        pass

    problem = PROBLEM if small else mqap.instances.uniform(6)
    first = mqap.solve(problem, checkpoint="run.json", workers=2, **small)
    content = Path("run.json").read_bytes()
    assert mqap.solve(problem, checkpoint="run.json", executor=Unused(), **small) == first
    assert Path("run.json").read_bytes() == content
    if not small:
        large = {"evaluations": first.evaluations + 1000}
    elif "seconds" in small:
        large = {"seconds": first.seconds + 0.5}
    second = mqap.solve(problem, checkpoint="run.json", **large)
    assert second.stop_reason == next(iter(large)) and second.evaluations > first.evaluations
    assert second.restarts == large.get("restarts", second.restarts)
    assert mqap.weakly_dominates(second, first) and second.seed == first.seed
    assert second.trace.evaluations[: len(first.trace)].tolist() == first.trace.evaluations.tolist()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"problem": mqap.instances.uniform(25, seed=2)}, "of another problem"),
        ({"algorithm": "TabuSearch"}, "algorithm Hybrid, not TabuSearch"),
        ({"max_points": 5}, "parameters"),
        ({"seed": 2}, "seed 1, not 2"),
        ({"workers": 4}, "workers 3, not 4"),
        ({"threads": 2}, "threads 1, not 2"),
        ({"start": range(25)}, "another start"),
    ],
)
def test_a_foreign_checkpoint_is_refused_and_left_intact(change, message):
    solve(checkpoint="run.json", evaluations=1000)
    content = Path("run.json").read_bytes()
    with pytest.raises(ValueError, match=f"run.json is the checkpoint .*{message}"):
        solve(checkpoint="run.json", **change)
    assert Path("run.json").read_bytes() == content


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[:-40], "cut short"),
        (lambda text: text.replace('"rounds":', '"rounds":1'), "does not match its checksum"),
        (lambda text: text.replace('"format_version":1', '"format_version":2'), "upgrade mqap"),
        (lambda text: '{"format": "mqap-result"}', "not an mqap checkpoint"),
    ],
)
def test_another_kind_of_file_is_refused_and_left_intact(spoil, message):
    Path("run.json").write_text(content := spoil(FIXTURE.read_text()))
    with pytest.raises(ValueError, match=message):
        solve(checkpoint="run.json")
    assert Path("run.json").read_text() == content


def test_the_first_format_opens_whole_and_continues():
    problem = mqap.instances.get("KC10-2fl-1uni")
    shutil.copy(FIXTURE, "run.json")
    result = mqap.solve(problem, evaluations=1, checkpoint="run.json")
    assert (result.seed, result.budget["workers"], result.evaluations) == (7, 2, 2070)
    assert len(result) == stored()["costs"]["shape"][0] > 1
    assert_is_a_true_front(result, problem)
    assert mqap.weakly_dominates(
        mqap.solve(problem, evaluations=1e5, checkpoint="run.json"), result
    )


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"algorithm": "SPLS"}, ValueError, "SPLS cannot be resumed"),
        ({"algorithm": "Exhaustive"}, ValueError, "for Hybrid and TabuSearch"),
        ({"algorithm": "TabuSearch", "restarts": 9}, ValueError, "makes no restarts"),
        ({"workers": 0}, ValueError, "workers must be positive"),
        ({"workers": None, "executor": Inline()}, ValueError, "give workers"),
        ({"executor": ThreadPoolExecutor}, TypeError, "executor must be"),
        ({"checkpoint": True}, TypeError, "path of a file"),
        ({"checkpoint": "."}, ValueError, "ordinary file"),
        ({"checkpoint": "missing/run.json"}, OSError, "directory does not exist"),
    ],
)
def test_bad_arguments(options, error, message):
    with pytest.raises(error, match=message):
        solve(**{"checkpoint": "run.json"} | options)
    assert not os.listdir()


def test_a_checkpoint_that_cannot_be_saved_does_not_end_the_search(monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.warns(RuntimeWarning, match="No space left on device; the search goes on"):
        assert solve(checkpoint="run.json") == solve()


def test_a_worker_of_another_version_is_refused(monkeypatch):
    monkeypatch.setattr("mqap._core.__version__", "99")
    with pytest.raises(RuntimeError, match="a worker has mqap 99"):
        solve()


def test_the_problem_goes_to_each_worker_once():
    class TwoMachines(Inline):
        """Each has its own store of problems. The second begins to work late."""

        def submit(self, function, turn, problem, token):
            machine = int(len(calls) > 4 and len(calls) % 6 > 2)
            calls.append((machine, problem is not None))
            with pytest.MonkeyPatch.context() as patch:
                patch.setattr("mqap._support.pools.futures._kept", stores[machine])
                return super().submit(function, turn, problem, token)

    calls, stores, executor = [], [{}, {}], TwoMachines()
    executor._max_workers = 1
    assert solve(executor=executor) == solve()
    carried = [machine for machine, carries in calls if carries]
    assert len(calls) > 9 and carried.count(1) == 1 and len(carried) <= 3


def fragile(orders):
    return mqap.CustomProblem(mqap.spaces.Permutations(15), Fragile(orders), 2, version="1")


@linux_only
@pytest.mark.filterwarnings("ignore:a run broke the executor")
@pytest.mark.parametrize("executor", [lambda: None, lambda: ProcessPoolExecutor(2)])
def test_a_worker_that_dies_changes_nothing(executor, tmp_path):
    expected = solve(fragile(tmp_path), evaluations=9000, executor=Inline())
    assert_is_a_true_front(expected, fragile(tmp_path))
    Path("die once").touch()
    assert solve(fragile(tmp_path), evaluations=9000, executor=executor()) == expected
    assert not Path("die once").exists()


@linux_only
@pytest.mark.parametrize(
    ("order", "error", "message"),
    [("die", RuntimeError, "tried 3 times, but .* died"), ("raise", KeyError, "told to")],
)
def test_a_lasting_failure_is_raised_with_the_front_so_far(order, error, message, tmp_path):
    first = solve(fragile(tmp_path), evaluations=900, checkpoint="run.json")
    Path(order).touch()
    with pytest.raises(error, match=message) as caught:
        solve(fragile(tmp_path), checkpoint="run.json")
    assert rows(caught.value.result.objectives) == rows(first.objectives)


def test_a_custom_problem_runs_on_threads_where_there_is_no_fork(monkeypatch, tmp_path):
    expected = solve(fragile(tmp_path), evaluations=9000)
    monkeypatch.setattr(pools, "_can_fork", lambda: False)
    monkeypatch.delattr(os, "fork", raising=False)
    assert solve(fragile(tmp_path), evaluations=9000) == expected


def test_a_search_that_finds_nothing_feasible_says_so_and_can_continue():
    problem = mqap.CustomProblem(mqap.spaces.Bits(40), lambda x: np.full((len(x), 1), np.inf), 1)
    for evaluations in (2000, 4000):
        with pytest.raises(mqap.InfeasibleError, match=f"in {evaluations:,} evaluations"):
            solve(problem, evaluations=evaluations, workers=1, checkpoint="run.json")


def test_a_lone_assignment_is_complete():
    problem = random_problem(3).replace(pinned={0: 1, 1: 2})
    assert solve(problem, evaluations=1e18).stop_reason == "complete"


def test_maximised_objectives_and_shared_rooms():
    base = random_problem(8)
    problem = mqap.Problem(
        abs(np.subtract.outer(range(5), range(5))), base.flows, holds=2, maximize=[1]
    )
    result = solve(problem, evaluations=2e6, checkpoint="run.json")
    assert rows(result.objectives) == rows(mqap.solve(problem, "Exhaustive").objectives)
    assert rows(result.trace.fronts[-1]) == rows(result.objectives)


def test_max_points_bounds_the_result_and_keeps_the_start_covered():
    start = mqap.solve(PROBLEM, evaluations=1e6, seed=5).thin(6)
    result = solve(start=start, max_points=8)
    assert len(result) <= 8 and result.thinned and mqap.weakly_dominates(result, start)


@given(st.sets(st.integers(0, 60), min_size=1), st.integers(1, 12), st.data())
def test_fitting_a_front(values, most, data):
    costs = np.array([[value, -value] for value in sorted(values)])
    front = Finds(costs, np.zeros((len(costs), 1), np.uint16))
    start = front.only(np.array(data.draw(st.permutations(range(len(front)))))[: most // 2 * 2])
    fitted = front.fit(most, start)
    assert len(fitted) <= most and fitted.thinned == (len(front) > most)
    assert set(start.costs[:, 0]) <= set(fitted.costs[:, 0]) <= values


def test_seconds_end_a_search_whose_executor_has_stalled():
    class Stalling(Inline):
        def submit(self, *call):
            return Future() if Path("run.json").exists() else super().submit(*call)

    result = solve(executor=Stalling(), checkpoint="run.json", seconds=0.3)
    assert (result.stop_reason, len(result) > 0) == ("seconds", True)


def test_progress_comes_on_the_calling_thread():
    reports = []
    solve(progress=lambda report: reports.append((threading.current_thread(), report)))
    assert {thread for thread, _ in reports} == {threading.current_thread()}
    shares = [report.fraction for _, report in reports]
    assert shares == sorted(shares) and 0 < shares[-1] <= 1


@pytest.mark.parametrize("option", ["", "--checkpoint run.json"])
def test_no_output_of_the_command_replaces_a_checkpoint(option):
    shutil.copy(FIXTURE, "run.json")
    outcome = CliRunner().invoke(main, f"solve KC10-2fl-1uni {option} -o run.json".split())
    assert outcome.exit_code == 1 and "choose another name" in outcome.output
    assert Path("run.json").read_bytes() == FIXTURE.read_bytes()


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_the_command_is_terminated_and_resumed():
    line = "solve KC20-2fl-1uni --checkpoint run.json --workers 2 -o front.json --evaluations"
    with python("-m", "mqap", *line.split(), 1e18, stdout=subprocess.DEVNULL) as process:
        wait_until(Path("run.json").exists)
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 143
    done = stored()["evaluations"]
    assert mqap.Result.load("front.json").evaluations >= done
    outcome = CliRunner().invoke(main, [*line.split(), str(done + 1000)])
    assert outcome.exit_code == 0, outcome.output
    assert done + 1000 <= mqap.Result.load("front.json").evaluations < done + 2000
