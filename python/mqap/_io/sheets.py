"""Tables as CSV and .xlsx, in which names stay text and integers lose no digit."""

import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from types import ModuleType
from typing import Any

from mqap._io.paths import expanded
from mqap._io.text import PathLike
from mqap._support.extras import require

Rows = Iterable[Sequence[str | int | float]]
AddSheets = Callable[[Any], None]  # Given an XlsxWriter workbook.

# Apostrophes already in front get one more, so that taking one off always gives the name back.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")
_NUMERAL = re.compile(r"[0-9]{1,15}(\.[0-9]{1,15})?")
SHEET_COLUMNS = 1 << 14
_SHEET_ROWS = 1 << 20
_CELL_CHARACTERS = 32767
_EXACT_IN_SPREADSHEET = 10**15  # Spreadsheets keep 15 digits.
# A zip archive (.xlsx, .ods), and the container of the older .xls.
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def is_workbook(path: PathLike) -> bool:
    if not expanded(path).is_file():  # Looking into a pipe would use up its first bytes.
        return False
    with expanded(path).open("rb") as file:
        return file.read(4) in WORKBOOK_MARKS


def protect(name: str) -> str:
    """A name for a CSV cell, with an apostrophe where a spreadsheet would run it as a formula."""
    return f"'{name}" if _FORMULA.match(name) or unprotect(name) != name else name


def unprotect(cell: str) -> str:
    is_marked = cell.startswith("'") and (
        _FORMULA.match(cell) or _NUMERAL.fullmatch(cell.lstrip("'"))
    )
    return cell[1:] if is_marked else cell


def to_csv(rows: Rows, *names: Iterable[str]) -> str:
    """A name is marked as text if a spreadsheet would make another of it, as 1.1 of 1.10."""
    at_risk = set()
    for kind in names:
        numerals = {name: f"{float(name):.15g}" for name in kind if _NUMERAL.fullmatch(name)}
        uses = Counter(numerals.values())
        at_risk |= {name for name, shown in numerals.items() if uses[shown] > 1 and shown != name}
    field = cache(lambda name: f"'{name}" if name in at_risk else _csv_field(name))
    text = "".join(
        ",".join([field(cell) if isinstance(cell, str) else str(cell) for cell in row]) + "\n"
        for row in rows
    )
    # Without the mark, Excel takes UTF-8 for the local code page.
    return text if text.isascii() else "\ufeff" + text


def _csv_field(name: str) -> str:
    """Unlike the csv module, this also quotes the separators of other countries' spreadsheets."""
    text = protect(name)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,;"\t\r\n]', text) else text


def check_columns(count: int) -> None:
    if count > SHEET_COLUMNS:
        raise ValueError(
            f"a front of {count} facilities and objectives needs as many columns, but a sheet has "
            f"{SHEET_COLUMNS}; write it as .csv or .json, or write one layout as .xlsx"
        )


def xlsx_writer() -> ModuleType:
    return require("xlsxwriter", "excel")


def to_xlsx(tables: Mapping[str, Rows], more: AddSheets | None = None) -> bytes:
    """A sheet for each table, whose first row is its header. A long one goes on in `NAME 2`.

    The sheets that `more` adds come last, since programs take the first for the data.
    """
    buffer = io.BytesIO()
    with xlsx_writer().Workbook(buffer, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for title, table in tables.items():
            header, *rows = table
            check_columns(len(header))
            for page, start in enumerate(range(0, len(rows), _SHEET_ROWS - 1), 1):
                sheet = book.add_worksheet(title if page == 1 else f"{title} {page}")
                sheet.freeze_panes(1, 0)
                sheet.set_row(0, None, bold)
                for column, name in enumerate(header):
                    sheet.set_column(column, column, min(max(len(str(name)) + 3, 18), 50))
                for number, row in enumerate([header, *rows[start : start + _SHEET_ROWS - 1]]):
                    for column, cell in enumerate(row):
                        write_cell(sheet, number, column, cell)
        if more is not None:
            more(book)
    return buffer.getvalue()


def write_cell(
    sheet: Any, row: int, column: int, cell: str | int | float, style: Any = None
) -> None:
    if isinstance(cell, float) or (isinstance(cell, int) and abs(cell) < _EXACT_IN_SPREADSHEET):
        sheet.write_number(row, column, cell, style)
        return
    text = str(cell).encode(errors="replace").decode()
    if len(text) > _CELL_CHARACTERS:
        raise ValueError(f"{text[:30]!r}... is too long for a spreadsheet's cell")
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for markup.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *filter(None, [style]))
    else:
        sheet.write_string(row, column, text, style)
