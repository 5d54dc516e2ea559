"""A real scheduler and worker processes, all on the loopback address."""

import json
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import pytest
from click.testing import CliRunner

import mqap
from mqap.cli import main
from study_support import (
    Fragile,
    all_results,
    python,
    run_files,
    scripted_experiment,
    wait_until,
    waiting_workers,
)

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster:
    def __init__(self, stack, home):
        self.stack, self.home, self.workers = stack, home, {}
        self.scheduler = self.start("scheduler", "--port", 0, "--scheduler-file", "scheduler.json")
        self.address = wait_until(self.read_address)
        self.client = stack.enter_context(distributed.Client(self.address, set_as_default=False))

    def read_address(self):
        with suppress(FileNotFoundError, ValueError):
            return json.loads((self.home / "scheduler.json").read_text())["address"]

    def start(self, role, *arguments):
        command = ("-m", f"distributed.cli.dask_{role}", *arguments, *LOOPBACK)
        return self.stack.enter_context(python(*command, cwd=self.home, stderr=subprocess.DEVNULL))

    def scale(self, count):
        for _ in range(count - sum(worker.poll() is None for worker in self.workers.values())):
            options = ("--no-nanny", "--nthreads", 1, "--local-directory", self.home)
            worker = self.start("worker", self.address, *options)
            self.workers[worker.pid] = worker

    def ready(self, count):
        self.scale(count)
        wait_until(lambda: len(self.client.nthreads()) == count)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with ExitStack() as stack, pytest.MonkeyPatch.context() as patch:
        # Every death of a worker then reaches the experiment, and not only the fourth.
        patch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
        yield Cluster(stack, tmp_path_factory.mktemp("cluster"))


@pytest.fixture
def expected(tmp_path):
    return all_results(scripted_experiment(tmp_path).run(tmp_path / "local", progress=False))


def test_a_study_killed_halfway_resumes_to_the_local_results(cluster, tmp_path, expected):
    cluster.ready(2)
    (tmp_path / "4").write_text("wait")
    script = (
        "from study_support import *; from distributed import Client; "
        f"scripted_experiment({str(tmp_path)!r})"
        f".run('runs', Client({cluster.address!r}), progress=False)"
    )
    with python("-c", script, cwd=tmp_path):
        wait_until(lambda: waiting_workers(tmp_path) and len(run_files(tmp_path / "runs")) > 12)
    (tmp_path / "4").unlink()
    before = run_files(tmp_path / "runs")
    assert 8 < len(mqap.Study.load(tmp_path / "runs")) < 32
    study = scripted_experiment(tmp_path).run(tmp_path / "runs", cluster.client, progress=False)
    assert all_results(study) == expected
    assert run_files(tmp_path / "runs").items() >= before.items()
    assert not run_files(cluster.home)


def test_each_problem_is_sent_once(cluster, tmp_path, expected, monkeypatch):
    cluster.ready(2)
    sent, submit = [], cluster.client.submit

    def spy(function, *arguments, **options):
        sent.extend(argument for argument in arguments if isinstance(argument, mqap.Problem))
        return submit(function, *arguments, **options)

    monkeypatch.setattr(cluster.client, "submit", spy)
    plan = scripted_experiment(tmp_path)
    assert all_results(plan.run(tmp_path / "runs", cluster.client, progress=False)) == expected
    assert sent == list(plan.problems.values())


def test_the_command_takes_a_scheduler(cluster, tmp_path):
    cluster.ready(2)
    path = tmp_path / "study.toml"
    path.write_text('problems = ["KC10-2fl-1uni"]\nalgorithms = ["SPLS"]\nrestarts = 3')
    arguments = ["experiment", str(path), str(tmp_path / "runs"), "--scheduler", cluster.address]
    with distributed.get_task_stream(cluster.client) as tasks:
        assert CliRunner().invoke(main, arguments).exit_code == 0
    assert sum("mqap_run" in task["key"] for task in tasks.data) == 10


def test_an_address_without_a_scheduler_is_one_clear_error(tmp_path):
    path = tmp_path / "study.toml"
    path.write_text('problems = ["KC10-2fl-1uni"]\nalgorithms = ["SPLS"]')
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.3s"}):
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        arguments = ["experiment", str(path), str(tmp_path / "runs"), "--scheduler", address]
        outcome = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert outcome.exit_code == 1
    assert f"cannot reach a Dask scheduler at {address}" in outcome.output
    assert not (tmp_path / "runs").exists()


def test_a_worker_killed_midway_loses_nothing(cluster, tmp_path, expected):
    cluster.ready(2)
    (tmp_path / "4").write_text("wait")
    with ThreadPoolExecutor(1) as driver:
        plan = scripted_experiment(tmp_path)
        running = driver.submit(plan.run, tmp_path / "runs", cluster.client, progress=False)
        # Both wait inside a run, so the work does spread beyond the worker that got the problem.
        wait_until(lambda: len(waiting_workers(tmp_path)) == 2)
        victim = cluster.workers[waiting_workers(tmp_path)[0]]
        victim.kill()
        victim.wait()
        (tmp_path / "4").unlink()
        study = running.result(timeout=60)
    assert (study.failures, all_results(study)) == ((), expected)


@pytest.fixture
def short_rounds(monkeypatch):
    monkeypatch.setattr("mqap._algorithms.rounds.driver._FIRST_WORK", 2_000_000)
    monkeypatch.setattr("mqap._algorithms.rounds.driver._FIRST_EVALUATIONS", 500)


def test_one_search_gives_the_local_result(cluster, tmp_path, short_rounds, monkeypatch):
    cluster.ready(2)
    carried, submit = [], cluster.client.submit

    def spy(function, *arguments, **options):
        if function.__name__ == "mqap_run":
            carried.append(options["workers"][0] if arguments[1] is not None else None)
        return submit(function, *arguments, **options)

    monkeypatch.setattr(cluster.client, "submit", spy)
    problem, options = mqap.instances.uniform(25), {"evaluations": 4e6, "seed": 1}
    found = mqap.solve(problem, executor=cluster.client, checkpoint=tmp_path / "run", **options)
    assert found == mqap.solve(problem, workers=2, **options)
    assert len(carried) > 6
    assert sorted(filter(None, carried)) == sorted(cluster.client.nthreads())


def test_one_search_outlives_a_worker(cluster, tmp_path, short_rounds):
    cluster.ready(2)
    problem = mqap.CustomProblem(mqap.spaces.Permutations(15), Fragile(tmp_path), 2, version="1")
    options = {"evaluations": 9000, "seed": 1, "workers": 3}
    expected = mqap.solve(problem, **options)
    (tmp_path / "die once").touch()
    assert mqap.solve(problem, executor=cluster.client, **options) == expected
    assert not (tmp_path / "die once").exists()
    wait_until(lambda: sum(worker.poll() is None for worker in cluster.workers.values()) == 1)


def test_the_solve_command_takes_a_scheduler(cluster):
    line = f"solve KC10-2fl-1uni --evaluations 1e5 --workers 3 --scheduler {cluster.address}"
    cluster.scale(1)
    earlier = {task["key"] for task in cluster.client.get_task_stream()}
    assert CliRunner().invoke(main, line.split()).exit_code == 0
    later = {task["key"] for task in cluster.client.get_task_stream()} - earlier
    assert sum("mqap_run" in key for key in later) == 3


def test_losing_the_scheduler_is_one_clear_error(cluster, tmp_path):
    (tmp_path / "4").write_text("wait")
    with ThreadPoolExecutor(1) as driver:
        plan = scripted_experiment(tmp_path)
        running = driver.submit(plan.run, tmp_path / "runs", cluster.client, progress=False)
        wait_until(lambda: waiting_workers(tmp_path))
        cluster.scheduler.kill()
        with pytest.raises(ConnectionError, match="finished runs are kept"):
            running.result(timeout=60)
    assert len(mqap.Study.load(tmp_path / "runs")) > 0
