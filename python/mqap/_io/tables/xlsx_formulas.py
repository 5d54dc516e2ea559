"""Tell a formula's true 0 from the 0 that a program stored without calculating it.

Such programs mark the workbook, but may store true values too. LibreOffice drops the mark and
keeps the zeros. So plain arithmetic is worked out here, and only the rest is left in doubt.
"""

import ast
import html
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto

_MOST_TRIED = 1000
_MOST_SUMMED = 1000
_LONGEST = 400
_TOLERANCE = 1e-9  # Spreadsheets round a difference of nearly equal numbers to 0.
_PLAIN = re.compile(r"[A-Za-z0-9$.+\-*/(),: ]+")
_ADDRESS = re.compile(r"([A-Z]{1,3})([0-9]{1,7})")
_RANGE = re.compile(r"(\w+):(\w+)")
_SHEET = re.compile(r"(?:'((?:[^']|'')+)'|([\w.]+))!")
_FILLED_IN = re.compile(rb"\$?\b[A-Z]{1,3}\$?[0-9]+\b(?![(!])|[0-9.$]+")
_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_REMEDY = (
    "open the workbook in a spreadsheet program, recalculate all of it "
    "(in LibreOffice: Data > Calculate > Recalculate Hard) and save it"
)

Cells = Callable[[int, int], object]  # By 1-based row and 0-based column; None if it is unknown.
Sheets = Callable[[str | None], Cells]  # By title, with None for the formula's own.
_Finder = Callable[[str], tuple[Cells, int, int]]


class Calculated(Enum):
    """What a workbook says of its stored values."""

    YES = auto()
    PERHAPS = auto()
    NO = auto()


@dataclass(frozen=True)
class Blank:
    """A formula whose stored value is 0 or empty text."""

    place: str
    formula: str
    form: bytes
    is_text: bool


@dataclass
class Formulas:
    """The formulas of one sheet. Those that differ only in cells and numbers have one form."""

    blanks: list[Blank] = field(default_factory=list)  # The first ones, then one of each form.
    blank_forms: set[bytes] = field(default_factory=set)
    forms_with_values: set[bytes] = field(default_factory=set)
    unchecked: set[str] = field(default_factory=set)  # Blank cells outside the area that is read.

    def add(self, place: Callable[[], str], formula: bytes, value: bytes) -> None:
        form = _FILLED_IN.sub(b"", formula)
        if not is_blank(value):
            self.forms_with_values.add(form)
        elif len(self.blanks) < _MOST_TRIED * (1 if form in self.blank_forms else 2):
            text = html.unescape(formula.decode(errors="replace"))
            self.blanks.append(Blank(place(), text, form, is_text=b"0" not in value))
            self.blank_forms.add(form)

    def doubt(self, sheets: Sheets, calculated: Calculated) -> str | None:
        """Refuse a value that was surely not calculated; describe one that may not have been."""
        unsure = []
        for blank in self.blanks:
            is_zero = _gives_zero(blank.formula, sheets)
            if is_zero is None:
                unsure.append(blank)
            elif not is_zero:
                raise ValueError(not_calculated(blank.place))
        if calculated is Calculated.NO:
            zeros = [blank for blank in unsure if not blank.is_text]
            if zeros and not self.forms_with_values:
                raise ValueError(not_calculated(zeros[0].place))
            if len(self.blanks) >= _MOST_TRIED:
                unsure = unsure or self.blanks[-1:]
        else:  # A chart that is filled with one formula holds true zeros beside its values.
            unsure = [blank for blank in unsure if blank.form not in self.forms_with_values]
        if calculated is Calculated.YES or not unsure:
            return None
        stored = "empty text" if unsure[0].is_text else "0"
        others = ", as do others" * (len(unsure) > 1)
        return (
            f"{unsure[0].place}: the formula holds {stored}{others}, and may never have been "
            f"calculated; to be sure, {_REMEDY}"
        )


def is_blank(value: bytes) -> bool:
    """Whether a stored value is 0 or empty."""
    return not value.strip() or (b"0" in value and not value.strip(b"+-0. \t\r\n"))


def not_calculated(place: str) -> str:
    return f"{place}: the formula has not been calculated; {_REMEDY}"


def column_number(letters: bytes) -> int:
    """From 1."""
    number = 0
    for letter in letters.upper()[:8]:
        number = number * 26 + letter - ord("A") + 1
    return number


def position(address: str) -> tuple[int, int]:
    """The 1-based row and 0-based column of a cell such as B7."""
    found = _ADDRESS.fullmatch(address)
    if found is None:
        raise ValueError(f"{address!r} is no cell")
    return int(found[2]), column_number(found[1].encode()) - 1


def _gives_zero(formula: str, sheets: Sheets) -> bool | None:
    """None unless it is + - * / and SUM on numbers and on cells."""
    text = formula.removeprefix("=").strip()
    if text == '""':
        return True
    if len(text) > _LONGEST or not _PLAIN.fullmatch(_SHEET.sub("", text)):
        return None
    titles: dict[str, str] = {}

    def as_prefix(sheet: re.Match[str]) -> str:
        titles[f"S{sheet.start()}"] = sheet[2] or sheet[1].replace("''", "'")
        return f"S{sheet.start()}_"

    def find(name: str) -> tuple[Cells, int, int]:
        prefix, _, address = name.rpartition("_")
        return sheets(titles.get(prefix)), *position(address)

    text = _RANGE.sub(r"[\1,\2]", _SHEET.sub(as_prefix, text).replace("$", "").upper())
    try:
        value, size = _value(ast.parse(text, mode="eval").body, find)
    except (SyntaxError, ValueError, ArithmeticError, RecursionError):
        return None
    return abs(value) <= _TOLERANCE * size


def _value(node: ast.expr, find: _Finder) -> tuple[float, float]:
    """The value, and the size of the terms that it is the sum of."""
    match node:
        case ast.Constant(int() | float() as number):
            return float(number), abs(number)
        case ast.Name(address):
            cells, row, column = find(address)
            return _number(cells(row, column))
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            value, size = _value(operand, find)
            return -value if isinstance(sign, ast.USub) else value, size
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            (one, one_size), (other, other_size) = _value(left, find), _value(right, find)
            value = _OPERATORS[type(sign)](one, other)
            if isinstance(sign, ast.Add | ast.Sub):
                return value, one_size + other_size
            return value, one_size * (other_size if isinstance(sign, ast.Mult) else 1 / abs(other))
        case ast.Call(ast.Name("SUM"), parts):
            terms = [term for part in parts for term in _terms(part, find)]
            return sum(value for value, _ in terms), sum(size for _, size in terms)
    raise ValueError("not plain arithmetic")


def _terms(node: ast.expr, find: _Finder) -> list[tuple[float, float]]:
    match node:
        case ast.List([ast.Name(first), ast.Name(last)]):
            (cells, top, left), (_, bottom, right) = find(first), find(last)
            rows, columns = range(top, bottom + 1), range(left, right + 1)
            if not 0 < len(rows) * len(columns) <= _MOST_SUMMED:
                raise ValueError("too many cells")
            return [_number(cells(row, column)) for row in rows for column in columns]
    return [_value(node, find)]


def _number(cell: object) -> tuple[float, float]:
    if cell == "":
        return 0.0, 0.0
    if isinstance(cell, bool) or not isinstance(cell, int | float):
        raise ValueError("not a number")
    return float(cell), abs(cell)
