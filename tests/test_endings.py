"""How a process ends, and what differs on other systems."""

import errno
import os
import signal
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest
from click.testing import CliRunner

import mqap
from mqap.cli import main
from study_support import SMALL, experiment, python, run, wait_until

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
# The search says when it has begun.
COMMAND = """
import signal, sys, mqap.cli, mqap.cli.solve as module
signal.signal(signal.SIGHUP, getattr(signal, sys.argv.pop()))
def solve(*arguments, progress, **options):
    return mqap.solve(*arguments, progress=lambda _: open("begun", "w").close(), **options)
module.solve = solve
mqap.cli.main()
"""
ENDLESS = ("solve", "KC30-3fl-1uni", "--seconds", 100, "-o", "front.json")


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def output_of(script):
    with python("-c", script, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        return process.communicate(timeout=100)[0], process.returncode


@posix
@pytest.mark.parametrize(
    ("hang_up", "sent", "code"),
    [("SIG_DFL", ["SIGHUP"], 129), ("SIG_IGN", ["SIGHUP", "SIGTERM"], 143)],
    ids=["hang-up", "terminated under nohup"],
)
def test_a_signal_writes_the_front_even_if_the_terminal_is_gone(hang_up, sent, code):
    screen, terminal = os.openpty()
    with python("-c", COMMAND, *ENDLESS, hang_up, stdout=terminal, stderr=terminal) as process:
        wait_until(Path("begun").exists)
        os.close(terminal)
        os.close(screen)
        for name in sent:
            process.send_signal(getattr(signal, name))
        assert process.wait(60) == code
    assert mqap.Result.load("front.json").stop_reason == "interrupted"


@posix
@pytest.mark.parametrize("launch", [("-m", "mqap"), ("bin/mqap",)])
@pytest.mark.parametrize("module", ["numpy", "mqap.cli._picking"])
def test_ctrl_c_during_the_commands_imports_is_quiet(launch, module, monkeypatch):
    Path("bin").mkdir()
    Path("bin/mqap").write_text("from mqap.cli import main\nmain()")
    Path("bin/sitecustomize.py").write_text(
        "import signal, sys\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"sys.addaudithook(lambda event, about: event == 'import' and about[0] == {module!r} "
        "and signal.raise_signal(signal.SIGINT))"
    )
    monkeypatch.setenv("PYTHONPATH", "bin")
    monkeypatch.setenv("PYTHONPATH", str(Path(mqap.__file__).parents[1]), prepend=os.pathsep)
    with python(*launch, *ENDLESS, stderr=subprocess.PIPE) as process:
        assert (process.communicate(timeout=60)[1], process.returncode) == ("", 130)


def test_importing_leaves_a_programs_signals_alone():
    script = (
        "import signal as s; s.signal(s.SIGINT, s.default_int_handler); import mqap.cli; "
        "print(s.getsignal(s.SIGINT) is s.default_int_handler)"
    )
    assert output_of(script) == ("True\n", 0)


def test_searches_on_daemon_threads_do_not_abort_the_exit():
    script = """
import threading, time, mqap
def costs(rows):
    time.sleep(0.001)
    return rows[:, :2]
def search(problem, begun):
    while True:
        mqap.solve(problem, seconds=0.2, progress=lambda _: begun.set())
for problem in mqap.instances.uniform(30), mqap.CustomProblem(mqap.spaces.Bits(99), costs, 2):
    begun = threading.Event()
    threading.Thread(target=search, args=(problem, begun), daemon=True).start()
    begun.wait()
"""
    assert output_of(script) == ("", 0)


def test_without_standard_streams(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", None)
        patch.setattr(sys, "stdout", None)
        result = mqap.solve(SMALL, seconds=0.1, progress=True)
        study = experiment().run("runs", progress=True)
        line = "solve KC10-2fl-1uni --evaluations 1000 -o front.csv"
        main(line.split(), standalone_mode=False)
    assert (result.stop_reason, len(study)) == ("seconds", 12)
    assert Path("front.csv").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="workers are forked on Linux")
def test_a_bar_starts_no_thread_before_a_fork(monkeypatch):
    before, at_fork, fork = set(threading.enumerate()), set(), os.fork
    monkeypatch.setattr("tqdm.tqdm.monitor", None)
    monkeypatch.setattr(os, "fork", lambda: at_fork.update(threading.enumerate()) or fork())
    experiment().run("runs", progress=True)
    assert at_fork and at_fork <= before


def test_a_process_pool_keeps_no_file_while_it_runs_or_after_it_is_stopped(monkeypatch):
    seen = []

    def store(*_):
        seen.extend(os.listdir("temporary"))
        raise KeyboardInterrupt

    Path("temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", os.path.abspath("temporary"))
    monkeypatch.setattr("mqap._study.runner.store_run", store)
    plan = experiment(algorithms=["SPLS"], evaluations={"small": 100, "larger": 10**18})
    with ProcessPoolExecutor(2) as executor, pytest.raises(KeyboardInterrupt):
        plan.run("runs", executor, progress=False)
    assert (seen, os.listdir("temporary")) == ([], [])


@posix
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
def test_a_file_system_without_locks_gets_a_warning(code, monkeypatch):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", refuse)
    with pytest.warns(mqap.StudyWarning, match="cannot be locked"):
        assert len(run("runs", seeds=[1])) == 4


@pytest.fixture
def held_open(monkeypatch):
    """Windows refuses to replace a file that another program has open."""
    replace = os.replace

    def refuse(draft, target):
        if os.path.exists(target):
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(draft, target)

    monkeypatch.setattr(os, "replace", refuse)


def test_a_result_whose_file_is_held_open_is_saved_beside_it(held_open):
    result = mqap.solve(SMALL, evaluations=1000)
    for name in ("front.json", "front-2.json"):
        Path(name).write_text("old")
    with pytest.warns(UserWarning, match=r"Access is denied; saved as front-3\.json") as caught:
        result.save("front.json")
    assert caught[0].filename == __file__
    assert mqap.Result.load("front-3.json") == result
    assert Path("front.json").read_text() == Path("front-2.json").read_text() == "old"
    assert len(os.listdir()) == 3


def test_the_command_names_the_files_that_it_wrote_instead(held_open):
    for name in ("front.csv", "layout.csv"):
        Path(name).write_text("old")
    line = "solve KC10-2fl-1uni --evaluations 1000 -o front.csv --layout layout.csv"
    outcome = CliRunner().invoke(main, line.split())
    assert outcome.exit_code == 0
    assert "Wrote front-2.csv\nWrote layout-2.csv" in outcome.output
    assert Path("layout-2.csv").read_text().startswith("facility,location")


def test_a_file_that_is_held_for_a_moment_is_replaced(monkeypatch):
    refusals, replace = [PermissionError()] * 2, os.replace

    def busy(*paths):
        if refusals:
            raise refusals.pop()
        replace(*paths)

    monkeypatch.setattr("mqap._io.atomic._PAUSES", (0, 0))
    monkeypatch.setattr(os, "replace", busy)
    mqap.solve(SMALL, evaluations=1000).save("front.json")
    assert os.listdir() == ["front.json"]
