"""What a bug report or a benchmark should state."""

import platform

from mqap import _core

_PACKAGES = (
    "numpy",
    "moocore",
    "click",
    "tqdm",
    "matplotlib",
    "pandas",
    "scipy",
    "python-calamine",
    "XlsxWriter",
    "distributed",
    "pymoo",
)


def show_versions() -> None:
    """Print the versions of mqap and its dependencies, and the vector back end in use."""
    from importlib import metadata

    rows = {
        "mqap": _core.__version__,
        "back end": _core.backend(),
        "python": platform.python_version(),
        "platform": platform.platform(),
    }
    for package in _PACKAGES:
        try:
            rows[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            rows[package] = "not installed"
    print("\n".join(f"{name + ':':<17}{value}" for name, value in rows.items()))
