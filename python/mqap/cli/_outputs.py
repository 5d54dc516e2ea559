"""The files that commands write."""

import io
import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from pathlib import Path

from mqap._io.atomic import check_writable, write_result
from mqap._io.listing import Listing
from mqap._io.paths import PathLike, expanded, same_file
from mqap._model.result import Result
from mqap._study.protection import check_outside_studies
from mqap._support.extras import require


def check_distinct(
    outputs: Iterable[PathLike], inputs: Iterable[object], checkpoint: str | None = None
) -> None:
    """No output may replace another, a file that the problem is read from, or a study's."""
    taken: dict[PathLike, str] = dict.fromkeys(_files(inputs), "an input of the problem")
    for path in outputs:
        for other, role in taken.items():
            if same_file(path, other):
                alias = f" (as {other})" * (os.fspath(other) != os.fspath(path))
                raise ValueError(f"{path} is {role}{alias}; choose another name for the output")
        check_outside_studies(path, is_checkpoint=path == checkpoint)
        taken[path] = "given as an output twice"


def check_start(path: str, start: Listing, fronts: Sequence[str], layout: str | None) -> None:
    """A start may be continued in place, but not replaced by a file of another kind."""
    is_layout = len(start.rows) == 1 and not start.stated[0]
    kind, other_kind = ("a layout", "the front") if is_layout else ("a front", "one layout")
    for output in fronts if is_layout else filter(None, [layout]):
        if same_file(output, path):
            raise ValueError(
                f"{output} is {kind} to start from, which {other_kind} would replace; "
                "choose another name for the output"
            )


def _files(values: Iterable[object]) -> Iterator[str]:
    """The files among option values, which may be repeated or have the form NAME=FILE#SHEET."""
    for value in values:
        if isinstance(value, tuple | list):
            yield from _files(value)
        elif isinstance(value, str | Path):
            for text in (str(value), str(value).partition("=")[2]):
                spellings = accumulate(text.split("#"), "{}#{}".format)
                yield from (path for path in spellings if os.path.isfile(expanded(path)))


def check_plot(path: str) -> None:
    require("matplotlib.figure", "plot")
    if _picture_format(path) not in ("png", "svg", "pdf", "eps", "jpg", "jpeg"):
        raise ValueError(f"{path}: the extension picks the format; use .png, .svg, .pdf or .jpg")
    check_writable(path)


def save_plot(result: Result, path: str) -> str:
    from matplotlib.figure import Figure  # Not pyplot, which may look for a display.

    from mqap import plot

    figure = Figure(figsize=(7, 5), layout="constrained")
    plot.front(result, ax=figure.add_subplot())
    picture = io.BytesIO()
    figure.savefig(picture, format=_picture_format(path), dpi=150)
    return write_result(path, picture.getvalue())


def _picture_format(path: str) -> str:
    return Path(path).suffix.lower().removeprefix(".")
