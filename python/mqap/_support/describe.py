"""Plain JSON data that identifies a user's object, the same in every process."""

import copyreg
import json
import math
import types
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from mqap._support.pickles import first_module


def describe(value: Any, ancestors: tuple[int, ...] = ()) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, bool | int | str | None):
        return value
    if id(value) in ancestors:
        return "..."
    ancestors = (*ancestors, id(value))
    if isinstance(value, Mapping):
        return {_key(key, ancestors): describe(item, ancestors) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [describe(item, ancestors) for item in value]
    if isinstance(value, set | frozenset):
        return sorted((describe(item, ancestors) for item in value), key=json.dumps)
    if isinstance(value, bytes | bytearray):
        return value.hex()
    if isinstance(value, types.FunctionType):
        closure = [cell.cell_contents for cell in value.__closure__ or ()]
        state = describe([value.__defaults__, closure], ancestors)
        return {"name": _qualified(value), "state": state}
    if isinstance(value, type | types.ModuleType):
        return _qualified(value)
    return {"name": _qualified(type(value)), "state": describe(_state(value), ancestors)}


def _key(key: Any, ancestors: tuple[int, ...]) -> str:
    return key if isinstance(key, str) else json.dumps(describe(key, ancestors))


def _qualified(named: Any) -> str:
    # A spawned worker process knows the user's script as __mp_main__.
    module = getattr(named, "__module__", "").replace("__mp_main__", "__main__")
    name = getattr(named, "__qualname__", named.__name__)
    return f"{first_module(module, name)}.{name}"


def _state(value: Any) -> Any:
    """What a copy of `value` is built from."""
    try:
        reduce = copyreg.dispatch_table.get(type(value))
        recipe: Any = value.__reduce_ex__(2) if reduce is None else reduce(value)
    except TypeError:
        return None
    if isinstance(recipe, str):
        return recipe
    build, arguments, *optional = recipe
    if isinstance(build, partial) and getattr(build.func, "__module__", None) == "mqap":
        arguments = [build.keywords]
    state, items, pairs = (*optional, None, None, None)[:3]
    arguments = [argument for argument in arguments if argument is not type(value)]
    contents = [*(items or ()), *(pairs or ())]
    return [arguments, state, contents] if arguments or contents else state
