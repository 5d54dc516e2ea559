"""The page's frame and elements. Text is escaped here; what is named `markup` already is."""

from collections.abc import Iterable
from html import escape

from mqap.analysis._markup import Rows, html_table
from mqap.analysis._table import Table

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2937; background: white;
       max-width: 1240px; margin: 0 auto; padding: 1rem 1.5rem 3rem; }
h1, h2, h3, p, a { overflow-wrap: anywhere; }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #d1d5db; }
h3 { margin: 1.5rem 0 0.4rem; }
nav a { margin-right: 1.2rem; color: #1d4ed8; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 0.25rem 0.6rem; text-align: left; border-bottom: 1px solid #e5e7eb; }
th { background: #f3f4f6; }
tr > :first-child { position: sticky; left: 0; white-space: nowrap; }
td:first-child { background: white; }
.note, figcaption { color: #4b5563; font-size: 13px; margin: 0.4rem 0; }
.warning { background: #fef3c7; padding: 0.5rem 0.8rem; border-radius: 4px; }
.figures { display: grid; gap: 1rem;
           grid-template-columns: repeat(auto-fill, minmax(min(460px, 100%), 1fr)); }
figure { margin: 0; break-inside: avoid; }
img { width: 100%; height: auto; }
details { margin: 0.8rem 0; }
summary { cursor: pointer; }
"""
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def page(title: str, markup: Iterable[str]) -> str:
    head = [
        "<!DOCTYPE html>",
        '<html lang="en">',
        '<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"<title>{escape(title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
    ]
    return "\n".join([*head, heading(1, title), *markup, "</body>\n</html>\n"])


def heading(level: int, text: str, anchor: str = "") -> str:
    attribute = f' id="{escape(anchor)}"' if anchor else ""
    return f"<h{level}{attribute}>{escape(text)}</h{level}>"


def paragraph(text: str, style: str = "") -> str:
    attribute = f' class="{style}"' if style else ""
    return f"<p{attribute}>{escape(text)}</p>"


def links(texts: dict[str, str]) -> str:
    items = (f'<a href="#{escape(anchor)}">{escape(text)}</a>' for anchor, text in texts.items())
    return f"<nav>{' '.join(items)}</nav>"


def grid(rows: Rows) -> str:
    return f'<div class="scroll">{html_table(rows)}</div>'


def table(shown: Table) -> str:
    return f"{grid(shown._cells)}\n{paragraph(shown.caption, 'note')}"


def folded(summary: str, markup: str) -> str:
    return f"<details><summary>{escape(summary)}</summary>\n{markup}\n</details>"


def figures(pictures: Iterable[tuple[str, str]]) -> str:
    """Pictures, each a caption and a PNG in base 64."""
    items = (
        f'<figure><img src="data:image/png;base64,{data}" alt="{escape(caption)}">'
        f"<figcaption>{escape(caption)}</figcaption></figure>\n"
        for caption, data in pictures
    )
    return f'<div class="figures">\n{"".join(items)}</div>'
