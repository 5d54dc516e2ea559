"""Rows of cells as Markdown, LaTeX and HTML. Whatever a cell holds stays text."""

import html
import math
import re
from collections.abc import Sequence


class Bold(str):
    """A cell that is set in bold."""


Rows = Sequence[Sequence[str]]  # The first row is the header.

# In characters at \footnotesize: the line of an article, and the gap between columns.
_LATEX_LINE = 80
_LATEX_GAP = 3
_LATEX = str.maketrans(
    {
        **{sign: f"\\{sign}" for sign in "&%$#_{}"},
        # Braces keep these from being read as arguments of the preceding line break.
        **{sign: f"{{{sign}}}" for sign in "[]*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        '"': r"\texttt{\char34}",
        "±": r"$\pm$",
        "†": r"$^\dagger$",
        "–": r"\textendash{}",
    }
)


def plus_minus(mean: float, sd: float, digits: int) -> str:
    """`mean ± sd`, or the mean alone where there is no standard deviation."""
    return f"{mean:.{digits}f}" + ("" if math.isnan(sd) else f" ± {sd:.{digits}f}")


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f\x85\u2028\u2029]+", " ", text)


def markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&$~]", r"\\\g<0>", _one_line(text))


def latex_text(text: str) -> str:
    return re.sub(r"-(?=-)", "-{}", _one_line(text).translate(_LATEX))


def plain(rows: Rows) -> str:
    """Aligned columns for a terminal."""
    cells = _padded([[_one_line(cell) for cell in row] for row in rows])
    return "\n".join("  ".join(row).rstrip() for row in cells)


def markdown(rows: Rows) -> str:
    def mark(cell: str) -> str:
        return f"**{markdown_text(cell)}**" if isinstance(cell, Bold) else markdown_text(cell)

    header, *body = _padded([[mark(cell).ljust(3) for cell in row] for row in rows])
    rule = ["-" * len(cell) for cell in header]
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *body])


def latex(rows: Rows) -> str:
    """A `tabular` that needs no package."""

    def mark(cell: str) -> str:
        return rf"\textbf{{{latex_text(cell)}}}" if isinstance(cell, Bold) else latex_text(cell)

    header, *body = [" & ".join(map(mark, row)) + r" \\" for row in rows]
    begin = rf"\begin{{tabular}}{{{'l' * len(rows[0])}}}"
    return "\n".join([begin, r"\hline", header, r"\hline", *body, r"\hline", r"\end{tabular}"])


def bands(rows: Rows) -> list[Rows]:
    """The columns in groups that fit a LaTeX page, each after the first column."""
    widths = [max(map(len, column)) + _LATEX_GAP for column in zip(*rows, strict=True)]
    groups = [[0]]
    for column in range(1, len(widths)):
        if len(groups[-1]) > 1 and sum(widths[at] for at in [*groups[-1], column]) > _LATEX_LINE:
            groups.append([0])
        groups[-1].append(column)
    return [[[row[at] for at in group] for row in rows] for group in groups]


def html_table(rows: Rows) -> str:
    def mark(cell: str) -> str:
        return f"<b>{html.escape(cell)}</b>" if isinstance(cell, Bold) else html.escape(cell)

    def line(row: Sequence[str], tag: str) -> str:
        return f"<tr>{''.join(f'<{tag}>{mark(cell)}</{tag}>' for cell in row)}</tr>"

    body = "\n".join(line(row, "td") for row in rows[1:])
    return f"<table>\n<thead>{line(rows[0], 'th')}</thead>\n<tbody>\n{body}\n</tbody>\n</table>"


def _padded(rows: Rows) -> list[list[str]]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [[cell.ljust(width) for cell, width in zip(row, widths, strict=True)] for row in rows]
