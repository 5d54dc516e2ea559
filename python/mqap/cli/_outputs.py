"""The files that `mqap solve` writes."""

import io
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from mqap._io.atomic import check_writable, write_atomic
from mqap._model.result import Result
from mqap._support.extras import require


def check_distinct(outputs: Iterable[str], inputs: Iterable[object]) -> None:
    """No output may replace another, or a file that the problem is read from."""
    taken = {os.path.realpath(path): "an input of the problem" for path in _files(inputs)}
    for path in outputs:
        real = os.path.realpath(path)
        if real in taken:
            raise ValueError(f"{path} is {taken[real]}; choose another name for the output")
        taken[real] = "given as an output twice"


def _files(values: Iterable[object]) -> Iterator[str]:
    """The files among option values, which may be repeated or have the form NAME=FILE."""
    for value in values:
        if isinstance(value, tuple | list):
            yield from _files(value)
        elif isinstance(value, str | Path):
            yield from filter(os.path.isfile, (str(value), str(value).partition("=")[2]))


def check_plot(path: str) -> None:
    require("matplotlib.figure", "plot")
    if _picture_format(path) not in ("png", "svg", "pdf", "eps", "jpg", "jpeg"):
        raise ValueError(f"{path}: the extension picks the format; use .png, .svg, .pdf or .jpg")
    check_writable(path)


def save_plot(result: Result, path: str) -> None:
    from matplotlib.figure import Figure  # Not pyplot, which may look for a display.

    from mqap import plot

    figure = Figure(figsize=(7, 5), layout="constrained")
    plot.front(result, ax=figure.add_subplot())
    picture = io.BytesIO()
    figure.savefig(picture, format=_picture_format(path), dpi=150)
    write_atomic(path, picture.getvalue())


def _picture_format(path: str) -> str:
    return Path(path).suffix.lower().removeprefix(".")
