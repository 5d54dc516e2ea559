"""Keeps the command quiet on Ctrl-C until it has loaded. The package imports this first."""

import os
import signal
import sys


def exit_at_once(number: int, _frame: object) -> None:
    """An exception would leave a traceback, or turn into some library's ImportError."""
    os._exit(128 + number)


def _is_the_command() -> bool:
    program = getattr(sys, "argv", None) or [""]
    if program[0] == "-m":  # Until the module is found.
        return sys.orig_argv[-len(program) :][:1] in (["mqap"], ["-mmqap"])
    return os.path.basename(program[0]).lower() in ("mqap", "mqap.exe")


if _is_the_command() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, exit_at_once)
