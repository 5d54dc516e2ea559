"""Look through a workbook's XML for what calamine would not report.

calamine lays a sheet out as a full rectangle, however few its cells, and gives errors and
formulas without a value as empty cells, which would count as zeros. Nor does it tell of hidden rows
and columns, or of named ranges.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from xml.etree import ElementTree

from mqap import _core
from mqap._io.tables.xlsx_formulas import (
    Calculated,
    Formulas,
    column_number,
    is_blank,
    not_calculated,
)

WIDEST_MATRIX = 4096
Area = tuple[range, range]  # 1-based rows and 0-based columns.

_CHUNK = 1 << 20
_MOST_INDEX_BYTES = 1 << 24
_MOST_PACKING = 200  # Sheets shrink to about a tenth.
_SMALL_AREA = 1 << 21
_LARGEST_AREA = (1 << 20) * (_core.MAX_OBJECTIVES + 4)  # The longest list, or the largest matrix.
_SHEET_COLUMNS = 1 << 14
_MARGIN = 64  # For titles and names around a matrix.

_PREFIX = re.compile(rb"<(\w+:)?worksheet\b")
_DIMENSION = re.compile(rb"dimension\s+ref=[\"']([A-Z]+)(\d{1,12}):([A-Z]+)(\d{1,12})")
_STRING_COUNT = re.compile(rb"uniqueCount=[\"'](\d{1,30})")
_CELL = re.compile(rb"<c\s(?:[^>]*?\s)??r=[\"']([A-Za-z]+)(\d+)[^>/]*>")
_ROW = re.compile(rb"<row\b(?:[^>]*?\sr=[\"'](\d+))?")
_ERROR = re.compile(rb"<c(\s[^>]*?)t=[\"']e[\"']([^>/]*)>.*?(?:<v>([^<]*)|</c>)", re.DOTALL)
_FORMULA = re.compile(
    rb"<c\b([^>]*)>\s*<f\b(?:[^>]*/>|[^>]*>([^<]*)</f>)\s*"
    rb"(?:(<v\b[^>]*/>)|(<v\b[^>]*>)([^<]*)|(<is>))?"
)
_TEXT_RESULT = re.compile(rb"\bt=[\"']str[\"']")
_REFERENCE = re.compile(rb"\br=[\"']([A-Za-z]+)(\d{1,12})")
_HIDDEN = re.compile(rb"<(row|col)\s(?=[^>]*\bhidden=[\"'](?:1|true))([^>]*)>")
_EXTENT = re.compile(rb"\b(r|min|max)=[\"'](\d{1,7})")
_RECTANGLE = re.compile(r"(?:'((?:[^']|'')+)'|([^'!,]+))!([A-Z$]+\d+:[A-Z$]+\d+)")
_TRUE = ("1", "true")


@dataclass
class Findings:
    """What the XML of a sheet adds to its values."""

    formulas: Formulas = field(default_factory=Formulas)
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[int] = field(default_factory=list)


class Package:
    """The parts of an .xlsx file."""

    def __init__(self, archive: zipfile.ZipFile, source: str) -> None:
        self._archive = archive
        self._parts = {info.filename.replace("\\", "/").lower(): info for info in archive.filelist}
        if "xl/workbook.xml" not in self._parts:
            raise ValueError(f"{source} is not an .xlsx workbook; save it as one")
        for name, info in self._parts.items():
            if info.file_size > max(_MOST_INDEX_BYTES, _MOST_PACKING * info.compress_size):
                raise ValueError(f"{source} unpacks to {info.file_size:,} bytes, beyond all limits")
            if name.endswith("sharedstrings.xml"):
                with archive.open(info) as part:
                    claim = _STRING_COUNT.search(part.read(4096))
                if claim and int(claim[1]) > info.file_size:
                    raise ValueError(f"{source} is damaged: it claims more texts than it holds")
        book = self._index("xl/workbook.xml")
        targets = {
            link.get("Id"): link.get("Target", "")
            for link in self._index("xl/_rels/workbook.xml.rels")
        }
        self._sheets = {}
        for sheet in book.iterfind(".//{*}sheet"):
            link = next((value for name, value in sheet.items() if name.endswith("}id")), None)
            target = targets[link]
            path = target if target.startswith("xl/") else posixpath.join("xl", target)
            self._sheets[sheet.get("name", "")] = posixpath.normpath(path).lstrip("/").lower()
        self.calculated = _calculated(book.find(".//{*}calcPr"))
        self.ranges = {**dict(_defined_names(book)), **dict(self._tables())}

    def _tables(self) -> Iterator[tuple[str, tuple[str, str]]]:
        """The ranges that were formatted as tables."""
        for title, part in self._sheets.items():
            folder, file = posixpath.split(part)
            links = f"{folder}/_rels/{file}.rels"
            for link in self._index(links) if links in self._parts else ():
                target = posixpath.normpath(posixpath.join(folder, link.get("Target", "")))
                target = target.lstrip("/").lower()
                if link.get("Type", "").endswith("/table") and target in self._parts:
                    table = self._index(target)
                    yield table.get("displayName", ""), (title, table.get("ref", ""))

    def _index(self, name: str) -> ElementTree.Element:
        with self._archive.open(self._parts[name]) as part:
            return ElementTree.fromstring(part.read(_MOST_INDEX_BYTES))

    def check(self, title: str, place: str, most_columns: int, within: Area | None) -> Findings:
        """Refuse a sheet that is too large, or has a cell `within` whose value is unknown."""
        columns: set[bytes] = set()
        rows: set[bytes] = set()
        cells = 0
        findings = Findings()
        for index, chunk in enumerate(self._chunks(title)):
            if index == 0:
                _check_claim(chunk, place)
            found = _CELL.findall(chunk) or _cells_in_order(chunk, len(rows))
            cells += len(found)
            columns.update([cell[0] for cell in found])
            rows.update([cell[1] for cell in found])
            if len(columns) > most_columns:
                raise ValueError(_too_large(place, f"has {len(columns)} columns"))
            _check_values(chunk, place, within, findings.formulas)
            _find_hidden(chunk, findings)
        if cells:
            _check_area({*map(column_number, columns)}, {int(r[:18]) for r in rows}, cells, place)
        return findings

    def _chunks(self, title: str) -> Iterator[bytes]:
        """Pieces that end between rows, with no prefix on their tags."""
        with self._archive.open(self._parts[self._sheets[title]]) as part:
            rest = part.read(_CHUNK)
            root = _PREFIX.search(rest)
            if root is None:
                raise zipfile.BadZipFile(f"the sheet {title!r} is not readable")
            prefix = root[1] or b""
            while rest:
                more = part.read(_CHUNK)
                end = rest.rfind(b"<" + prefix + b"row") if more else len(rest)
                if end <= 0:
                    end = len(rest) if len(rest) > _MOST_INDEX_BYTES else 0
                chunk, rest = rest[:end], rest[end:] + more
                if prefix:
                    chunk = chunk.replace(b"<" + prefix, b"<").replace(b"</" + prefix, b"</")
                yield chunk


def _calculated(settings: ElementTree.Element | None) -> Calculated:
    said = {} if settings is None else settings.attrib
    if said.get("fullCalcOnLoad") in _TRUE:
        return Calculated.NO
    by_excel = said.get("calcId", "0") != "0" and said.get("calcMode") != "manual"
    return Calculated.YES if by_excel else Calculated.PERHAPS


def _defined_names(book: ElementTree.Element) -> Iterator[tuple[str, tuple[str, str]]]:
    for entry in book.iterfind(".//{*}definedName"):
        name, found = entry.get("name", ""), _RECTANGLE.fullmatch(entry.text or "")
        if found and not name.startswith("_xlnm."):  # Print areas and filters.
            yield name, (found[2] or found[1].replace("''", "'"), found[3].replace("$", ""))


def _find_hidden(chunk: bytes, findings: Findings) -> None:
    # LibreOffice writes hidden="false" on every row.
    if not any(b"hidden=" + start in chunk for start in (b'"1', b'"t', b"'1", b"'t")):
        return
    for tag, attributes in _HIDDEN.findall(chunk):
        extent = {key: int(number) for key, number in _EXTENT.findall(attributes)}
        if tag == b"row" and b"r" in extent:
            findings.hidden_rows.append(extent[b"r"])
        elif tag == b"col" and len(findings.hidden_columns) < _SHEET_COLUMNS:
            last = min(extent.get(b"max", 0), _SHEET_COLUMNS)
            findings.hidden_columns += range(extent.get(b"min", 1) - 1, last)


def _cells_in_order(chunk: bytes, rows_before: int) -> list[tuple[bytes, bytes]]:
    """Some programs give cells no reference, so that each follows the last."""
    parts = _ROW.split(chunk)
    cells = []
    for at, (number, row) in enumerate(zip(parts[1::2], parts[2::2], strict=True), rows_before + 1):
        if b"</c>" in row:
            count = len(re.findall(rb"<c[\s/>]", row))
            cells += [(column_letters(c).encode(), number or b"%d" % at) for c in range(count)]
    return cells


def column_letters(index: int) -> str:
    """The name of the column with this 0-based index."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _too_large(place: str, fact: str) -> str:
    return f"{place} {fact}, but the limit is {WIDEST_MATRIX} locations"


def _check_claim(head: bytes, place: str) -> None:
    if claim := _DIMENSION.search(head):
        width = column_number(claim[3]) - column_number(claim[1]) + 1
        height = int(claim[4]) - int(claim[2]) + 1
        if min(width, height) > WIDEST_MATRIX + _MARGIN:
            fact = f"claims {height} rows and {width} columns"
            raise ValueError(f"{_too_large(place, fact)}; delete what lies outside the table")


def _check_area(columns: set[int], rows: set[int], cells: int, place: str) -> None:
    width, height = max(columns) - min(columns) + 1, max(rows) - min(rows) + 1
    in_use = min(4 * len(columns) * len(rows), _LARGEST_AREA)
    if width * height > max(_SMALL_AREA, in_use, 2 * cells):
        fact = f"spreads over {height} rows and {width} columns"
        raise ValueError(f"{_too_large(place, fact)}; delete what lies outside the table")


def _address(attributes: bytes) -> str:
    reference = _REFERENCE.search(attributes)
    return b"".join(reference.groups()).decode().upper() if reference else ""


def _cell_place(place: str, attributes: bytes) -> str:
    address = _address(attributes)
    return f"{place}, cell {address}" if address else place


def _is_inside(attributes: bytes, area: Area | None) -> bool:
    if area is None or (reference := _REFERENCE.search(attributes)) is None:
        return True
    return int(reference[2]) in area[0] and column_number(reference[1]) - 1 in area[1]


def _check_values(chunk: bytes, place: str, within: Area | None, formulas: Formulas) -> None:
    for error in _ERROR.finditer(chunk) if b'"e"' in chunk or b"'e'" in chunk else ():
        attributes, text = error[1] + error[2], (error[3] or b"")[:20].decode(errors="replace")
        if _is_inside(attributes, within):
            raise ValueError(f"{_cell_place(place, attributes)}: the error {text} is no value")
    found = _FORMULA.findall(chunk) if b"<f" in chunk else ()
    for attributes, formula, empty, opened, value, inline in found:
        if inline:
            continue
        if not _is_inside(attributes, within):
            if is_blank(value):
                formulas.unchecked.add(_address(attributes))
            continue
        # Text may be empty on purpose, but then it is stored as such.
        if not (value.strip() or ((empty or opened) and _TEXT_RESULT.search(attributes))):
            raise ValueError(not_calculated(_cell_place(place, attributes)))
        formulas.add(partial(_cell_place, place, attributes), formula, value)
