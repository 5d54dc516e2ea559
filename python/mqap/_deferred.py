"""A result that is built when it is first used.

Building one takes time in proportion to the front, and more with real costs. After Ctrl-C the
caller gets control back first, and pays that time only if the front is wanted.
"""

from collections.abc import Callable
from typing import Any

from mqap._result import Result


class _Deferred(Result):
    def __getattribute__(self, name: str) -> Any:
        """Turn into the plain `Result`, so that nothing can tell the two apart afterwards."""
        state = object.__getattribute__(self, "__dict__")
        if build := state.get("_build"):  # Another thread may have been first.
            state.update(vars(build()))
            object.__setattr__(self, "__class__", Result)
            state.pop("_build", None)
        return getattr(self, name)


def deferred(build: Callable[[], Result]) -> Result:
    result = object.__new__(_Deferred)
    object.__setattr__(result, "_build", build)
    return result
