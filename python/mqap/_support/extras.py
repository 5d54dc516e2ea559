"""Optional dependencies."""

import importlib
import shlex
import sys
from types import ModuleType

_PACKAGES = {
    "plot": "matplotlib",
    "analysis": "pandas scipy",
    "excel": "python-calamine XlsxWriter",
    "dask": "distributed",
    "pymoo": "pymoo",
}


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, or say which command installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        # A bare `pip` may belong to another environment, and mqap itself is on no index.
        python = f'"{sys.executable}"' if sys.platform == "win32" else shlex.quote(sys.executable)
        raise ImportError(
            f"this needs {module.partition('.')[0]}, which could not be imported ({error}). "
            f"Install it with `{python} -m pip install {_PACKAGES[extra]}`, "
            f'or with `pip install ".[{extra}]"` in a clone of mqap',
            name=module,
        ) from error
