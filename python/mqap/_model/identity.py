"""A digest of a user's object or function, with the code and data that it reaches.

It is the same in every process of one Python version, and does not depend on line numbers.
"""

import copyreg
import dis
import functools
import hashlib
import sys
import sysconfig
from collections import deque
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import numpy as np

_PLAIN = {bool, int, float, complex, str, bytes, type(None)}
_LOADS = ("LOAD_GLOBAL", "LOAD_DEREF")


def fingerprint(value: object) -> str:
    try:
        return _Walk().digest(value).hex()
    except RecursionError:
        raise ValueError(f"{value!r:.60} holds data nested too deeply to be identified") from None


class _Walk:
    def __init__(self) -> None:
        # Each entry keeps its object alive, so that no other takes its id.
        self._seen: dict[int, tuple[object, bytes]] = {}

    def digest(self, value: Any) -> bytes:
        if type(value) in _PLAIN:
            return hashlib.sha256(repr(value).encode("utf-8", "surrogatepass")).digest()
        if id(value) not in self._seen:
            self._seen[id(value)] = value, b"a circle"
            digest = hashlib.sha256(type(value).__name__.encode())
            if type(value) is np.ndarray and not value.dtype.hasobject:
                digest.update(f"{value.dtype}{value.shape}".encode())
                digest.update(value.tobytes())
            elif type(value) in (list, tuple) and set(map(type, value)) <= _PLAIN:
                digest.update(self.digest(repr(value)))
            elif type(value) in (set, frozenset):
                digest.update(b"".join(sorted(map(self.digest, value))))
            else:
                digest.update(b"".join(map(self.digest, _parts(value))))
            self._seen[id(value)] = value, digest.digest()
        return self._seen[id(value)][1]


def _parts(value: Any) -> list[Any]:
    if type(value) in (list, tuple):
        return list(value)
    if type(value) in (dict, MappingProxyType):
        return list(value.items())
    if isinstance(value, FunctionType):
        return _function(value)
    if isinstance(value, CodeType):
        arguments = value.co_argcount, value.co_kwonlyargcount
        return [value.co_code, value.co_consts, value.co_names, value.co_varnames, arguments]
    if isinstance(value, ModuleType):
        return [value.__name__]
    if isinstance(value, type):
        return _class(value)
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, functools.cached_property):
        return [value.func]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    is_decorator = hasattr(type(value), "__get__") and not _is_users(type(value).__module__)
    if is_decorator and hasattr(value, "__wrapped__"):  # Static, cached or compiled.
        return [value.__wrapped__]
    return [type(value), *_state(value)]


def _function(function: FunctionType) -> list[Any]:
    code = function.__code__
    captured = {}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        try:
            captured[name] = cell.cell_contents
        except ValueError:  # Not yet assigned.
            continue
    defaults = function.__defaults__, function.__kwdefaults__
    if _is_installed(code.co_filename):
        # A library's function goes by its name, so that an upgrade does not change it.
        nameless = code if "<" in function.__qualname__ else None
        return [function.__module__, function.__qualname__, nameless, defaults, captured]
    steps = list(_instructions(code))
    used = dict.fromkeys(step.argval for step in steps if step.opname == "LOAD_GLOBAL")
    reached = {name: function.__globals__[name] for name in used if name in function.__globals__}
    reached |= captured
    for name in _tallies(steps, reached):
        reached.pop(name, None)
    attributes = dict.fromkeys(step.argval for step in steps if step.opcode in dis.hasname)
    from_modules = [
        [vars(module)[name] for name in attributes if name in vars(module)]
        for module in reached.values()
        if isinstance(module, ModuleType) and _is_users(module.__name__)
    ]
    return [code, defaults, reached, from_modules, vars(function)]


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _tallies(steps: list[dis.Instruction], reached: dict[str, Any]) -> Iterator[str]:
    """Counters and logs that the function keeps. They tell how often it ran, not what it is."""
    for step, following in pairwise(steps):
        if step.opname in ("STORE_GLOBAL", "STORE_DEREF"):
            if type(reached.get(step.argval)) is int:
                yield step.argval
        elif step.opname in _LOADS and isinstance(reached.get(step.argval), list | deque):
            is_attribute = following.opname in ("LOAD_ATTR", "LOAD_METHOD")
            if is_attribute and following.argval in ("append", "extend"):
                yield step.argval


def _class(kind: type) -> list[Any]:
    if not _is_users(kind.__module__) and "<" not in kind.__qualname__:
        return [kind.__module__.partition(".")[0], kind.__qualname__]
    # Python adds special attributes of its own, some only when an instance is first copied.
    members = [
        (name, member)
        for name, member in sorted(vars(kind).items())
        if isinstance(member, FunctionType) or not name.startswith(("__", "_abc_"))
    ]
    return [kind.__qualname__, kind.__bases__, members]


def _state(value: Any) -> list[Any]:
    """What a copy of `value` is built from."""
    try:
        reduce = copyreg.dispatch_table.get(type(value))
        recipe: Any = value.__reduce_ex__(2) if reduce is None else reduce(value)
    except Exception:  # Objects refuse in many ways: locks, files, handles of other libraries.
        return [getattr(value, "__dict__", None)]
    if isinstance(recipe, str):
        return [recipe]
    return [*recipe[:3], *(list(items or ()) for items in recipe[3:5])]


def _is_users(module: str) -> bool:
    if module in ("__main__", "__mp_main__") or module not in sys.modules:
        return True
    path = getattr(sys.modules[module], "__file__", None)
    return path is not None and not _is_installed(path)


@functools.cache
def _is_installed(path: str) -> bool:
    parts = Path(path).parts
    homes = sysconfig.get_path("stdlib"), Path(__file__).parents[1]
    return (
        path.startswith("<frozen")
        or "site-packages" in parts
        or "dist-packages" in parts
        or any(Path(path).is_relative_to(home) for home in homes)
    )
