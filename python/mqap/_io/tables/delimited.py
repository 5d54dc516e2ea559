"""CSV, TSV and their relatives as a grid."""

import csv
import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

from mqap._io.tables import headings
from mqap._io.tables.grid import MOST_TITLE_ROWS, Cell, Grid
from mqap._io.tables.values import is_number
from mqap._io.text import decode

# In order of preference, since a decimal comma may stand between tabs or semicolons.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_DECLARATION = re.compile(r'"?sep=([\t;,|])"?[\t;,| ]*', re.IGNORECASE)
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_OTHER_SCRIPT = re.compile(rb"[\xa1-\xff]{4}")  # Western words never have so many in a row.
_JOINT = "\0"  # Decoded text never holds it.
_SAMPLE_CHARACTERS = 1000


@dataclass(eq=False)
class TextGrid(Grid):
    """Rows stay whole until they are needed, since split cells take ten times the memory."""

    separator: str = _JOINT

    def row(self, row: int) -> list[Cell]:
        cells: list[Cell] = self.rows[row].split(self.separator)
        return cells

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row].split(self.separator, column + 1)
        return cells[column] if column < len(cells) else ""

    def width(self, row: int) -> int:
        return int(self.rows[row].count(self.separator)) + 1

    def widths(self, start: int) -> list[int]:
        return [line.count(self.separator) + 1 for line in self.rows[start:]]

    def columns(self, rows: range, width: int) -> list[Sequence[Cell]]:
        widths = set(self.widths(rows.start)[: len(rows)])
        if len(widths) != 1:
            return super().columns(rows, width)
        text, step = self.separator.join(self.rows[rows.start : rows.stop]), widths.pop()
        cells = text.split(self.separator)
        return [cells[column::step] for column in range(width)]

    def _packed(self, cells: list[Cell]) -> str:
        return self.separator.join(cells)

    def line(self, row: int) -> str:
        return f"line {self.row_numbers[row]}"


def from_bytes(data: bytes, source: str, encoding: str | None, one_column: bool) -> Grid:
    text, used = decode(data, source, encoding)
    if encoding is None and used == "windows-1252" and (letter := _UTF8_LETTER.search(data)):
        line = data.count(b"\n", 0, letter.start()) + 1
        raise ValueError(
            f"{source}, line {line} is UTF-8, but other text in the file is not; "
            "save the file in one encoding, or give encoding= (--encoding)"
        )
    if encoding is None and used == "windows-1252" and (run := _OTHER_SCRIPT.search(data)):
        line = data.count(b"\n", 0, run.start()) + 1
        raise ValueError(
            f"{source}, line {line} is neither UTF-8 nor likely Windows-1252; save the file as "
            "UTF-8, or give encoding= (--encoding), such as cp1251, gbk or cp1252"
        )
    grid = from_text(text, source, one_column)
    grid.notes.insert(0, used)
    return grid


def from_text(text: str, source: str, one_column: bool, *, keep_spaces: bool = False) -> Grid:
    """`one_column`: it may be a bare list of names. `keep_spaces`: they may tell names apart."""
    lines = text.split("\n")
    if declared := _DECLARATION.fullmatch(lines[0]):
        separator, lines[0] = declared[1], ""
    else:
        separator = _separator(lines, one_column)
    grid = TextGrid(source, [], [], comma_separated=separator == ",")
    if separator in _SEPARATORS:
        grid.note(_SEPARATORS[separator])

    numbers: Sequence[int] = range(1, len(lines) + 1)
    if separator == " ":
        lines = [re.sub(r"[ \t]+", " ", line.strip()) for line in lines]
    if '"' in text:
        lines, numbers = _unquoted(lines, separator, source, keep_spaces)
    else:
        grid.separator = separator
    holds = [line[:1].isalnum() or line.replace(grid.separator, "").strip() for line in lines]
    grid.rows = list(itertools.compress(lines, holds))
    grid.row_numbers = list(itertools.compress(numbers, holds))
    grid.empty_rows = [
        number
        for number, line, held in zip(numbers, lines, holds, strict=True)
        if not held and grid.separator in line
    ]
    return grid


def _unquoted(
    lines: list[str], separator: str, source: str, keep_spaces: bool
) -> tuple[list[str], list[int]]:
    """Each record with its cells joined anew, and the line on which it starts."""
    # A quote that is never closed swallows the extra last line.
    reader = csv.reader(
        (line + "\n" for line in [*lines, ""]),
        delimiter="\x1f" if separator == _JOINT else separator,
        skipinitialspace=separator != " " and not keep_spaces,
    )
    records, starts, start = [], [], 1
    try:
        for cells in reader:
            records.append(_JOINT.join(cells))
            starts.append(start)
            start = reader.line_num + 1
    except csv.Error:
        raise ValueError(f"{source}, line {start}: a quote is not closed") from None
    if starts[-1] <= len(lines):
        raise ValueError(f"{source}, line {starts[-1]}: a quote is not closed")
    return records, starts


def _separator(lines: list[str], one_column: bool) -> str:
    """The one that leaves most of the text as whole numbers and known headings."""
    head = itertools.islice(filter(str.strip, lines), 2 * MOST_TITLE_ROWS)
    sample = [line[:_SAMPLE_CHARACTERS].strip(" ") for line in head]
    lengths = itertools.accumulate(map(len, sample))
    sample = sample[: sum(length <= 20 * _SAMPLE_CHARACTERS for length in lengths)]
    if not sample:
        return _JOINT
    scores = {separator: _score(sample, separator) for separator in _SEPARATORS}
    by_spaces = scores.pop(" ")
    best = max(scores, key=scores.__getitem__)
    if one_column:
        return best if scores[best][1] * 2 > len(sample) else _JOINT
    if by_spaces[0] > scores[best][0] and (best not in sample[-1] or not scores[best][0]):
        return " " if by_spaces[1] > scores[best][1] or _all_numbers(sample[-1]) else best
    if scores[best][1]:
        return best
    return " " if by_spaces[1] else _JOINT


def _all_numbers(line: str) -> bool:
    return all(map(is_number, line.split()))


def _score(sample: list[str], separator: str) -> tuple[int, int]:
    """The characters in cells that make sense, and the lines that have several cells."""
    characters = split_lines = 0
    for line in sample:
        if separator not in line:
            continue
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        if len(cells) > 1:
            split_lines += 1
            known = (c for c in cells if is_number(c) or headings.word(c) in headings.KNOWN)
            characters += sum(len(cell.strip()) for cell in known)
    return characters, split_lines
