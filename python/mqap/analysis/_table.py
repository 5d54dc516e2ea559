"""A table of results, and the forms that it can be written in."""

from __future__ import annotations

import csv
import html
import io
import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mqap._io.atomic import write_atomic
from mqap._support.extras import require
from mqap.analysis import _markup
from mqap.analysis._markup import Bold

if TYPE_CHECKING:
    import pandas as pd


class Table:
    """What `table`, `mann_whitney` and `friedman` give.

    Markdown, LaTeX and `print` show it rounded and laid out for reading. The frame and the CSV
    hold the same results unrounded, one record a row.
    """

    def __init__(
        self,
        caption: str,
        cells: _markup.Rows,
        columns: Sequence[str],
        records: Sequence[Sequence[object]],
        banded: bool = False,
    ) -> None:
        self._banded = banded
        self._caption = caption
        self._cells = cells
        self._columns = list(columns)
        self._records = list(records)

    @property
    def caption(self) -> str:
        """What the table shows, and how it was measured."""
        return self._caption

    def to_frame(self) -> pd.DataFrame:
        pandas = require("pandas", "analysis")
        frame: pd.DataFrame = pandas.DataFrame(self._records, columns=self._columns)
        return frame

    def to_markdown(self) -> str:
        return f"{_markup.markdown(self._cells)}\n\n{_markup.markdown_text(self._caption)}\n"

    def to_latex(self) -> str:
        """A `table` environment with its caption, which needs no package.

        A table of means that is too wide for a page is cut into bands that repeat the first column.
        """
        caption = rf"\caption{{{_markup.latex_text(self._caption)}}}"
        lines = [r"\begin{table}", r"\centering", caption, r"\footnotesize"]
        for band in _markup.bands(self._cells) if self._banded else [self._cells]:
            lines += [r"\par\medskip", _markup.latex(band)]
        return "\n".join([*lines, r"\end{table}", ""])

    def to_csv(self) -> str:
        """A name that a spreadsheet would take for a formula gets an apostrophe in front."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(self._columns)
        writer.writerows(map(_csv_field, record) for record in self._records)
        return text.getvalue()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the table in the form that the extension names: .md, .tex or .csv."""
        forms = {".md": self.to_markdown, ".tex": self.to_latex, ".csv": self.to_csv}
        form = forms.get(Path(path).suffix.lower())
        if form is None:
            raise ValueError(f"cannot write a table to {path}: use {', '.join(forms)}")
        write_atomic(path, form())

    def __getstate__(self) -> dict[str, Any]:
        """A bold cell travels in a list, so that the pickle names no private class."""
        cells = [[[str(c)] if isinstance(c, Bold) else c for c in row] for row in self._cells]
        return {**vars(self), "_cells": cells}

    def __setstate__(self, state: dict[str, Any]) -> None:
        cells = [[Bold(*c) if isinstance(c, list) else c for c in row] for row in state["_cells"]]
        vars(self).update(state, _cells=cells)

    def __repr__(self) -> str:
        return f"{_markup.plain(self._cells)}\n\n{self._caption}"

    def _repr_html_(self) -> str:
        return f"{_markup.html_table(self._cells)}\n<p>{html.escape(self._caption)}</p>"


def _csv_field(value: object) -> object:
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return "" if isinstance(value, float) and math.isnan(value) else value
