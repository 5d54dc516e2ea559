"""Optional dependencies: importing them, and telling which are installed."""

import importlib
import platform
import shlex
import sys
from types import ModuleType

from mqap import _core

_PACKAGES = {
    "plot": "matplotlib",
    "analysis": "pandas scipy",
    "excel": "python-calamine XlsxWriter",
    "dask": "distributed",
    "pymoo": "pymoo",
    "testing": "hypothesis",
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


def show_versions() -> None:
    """Print the versions of mqap and its dependencies, and the vector back end in use."""
    from importlib import metadata

    rows = {
        "mqap": _core.__version__,
        "back end": _core.backend(),
        "python": platform.python_version(),
        "platform": platform.platform(),
    }
    extras = " ".join(_PACKAGES.values()).split()
    for package in ("numpy", "moocore", "click", "filelock", "tqdm", *extras):
        try:
            rows[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            rows[package] = "not installed"
    print("\n".join(f"{name + ':':<17}{value}" for name, value in rows.items()))
