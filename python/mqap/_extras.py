"""Optional dependencies."""

import importlib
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
        raise ImportError(
            f"this needs {module.partition('.')[0]}, which could not be imported ({error}). "
            f"Install it with `pip install {_PACKAGES[extra]}`, "
            f'or with `pip install ".[{extra}]"` in a clone of mqap',
            name=module,
        ) from error
