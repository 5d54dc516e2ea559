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
_TOLERANCE = 1e-9  # Spreadsheets round a difference of nearly equal numbers to 0.
_PLAIN = re.compile(r"[A-Z0-9.+\-*/(),: ]{1,400}")
_ADDRESS = re.compile(r"([A-Z]{1,3})([0-9]{1,7})")
_RANGE = re.compile(r"([A-Z]+[0-9]+):([A-Z]+[0-9]+)")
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

Cells = Callable[[int, int], object]  # By 1-based row and 0-based column.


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
    is_text: bool


@dataclass
class Formulas:
    """The formulas of one sheet."""

    blanks: list[Blank] = field(default_factory=list)  # The first `_MOST_TRIED` of them.
    untried: Blank | None = None
    some_have_values: bool = False

    def add(self, place: Callable[[], str], formula: bytes, value: bytes) -> None:
        if value.strip(b"+-0. \t\r\n") or (value.strip() and b"0" not in value):
            self.some_have_values = True
        elif self.untried is None:
            text = html.unescape(formula.decode(errors="replace"))
            blank = Blank(place(), text, is_text=b"0" not in value)
            if len(self.blanks) < _MOST_TRIED:
                self.blanks.append(blank)
            else:
                self.untried = blank

    def doubt(self, cells: Cells, calculated: Calculated) -> str | None:
        """Refuse a value that was surely not calculated; describe one that may not have been."""
        unsure = []
        for blank in self.blanks:
            is_zero = _gives_zero(blank.formula, cells)
            if is_zero is None:
                unsure.append(blank)
            elif blank.is_text or not is_zero:
                raise ValueError(not_calculated(blank.place))
        unsure += filter(None, [self.untried])
        zeros = [blank for blank in unsure if not blank.is_text]
        only_zeros = zeros and not self.some_have_values
        if calculated is Calculated.NO and only_zeros:
            raise ValueError(not_calculated(zeros[0].place))
        if (calculated is Calculated.NO and unsure) or (
            calculated is Calculated.PERHAPS and only_zeros
        ):
            first = (zeros or unsure)[0]
            stored = "empty text" if first.is_text else "0"
            others = ", as do others" * (len(unsure) > 1)
            return (
                f"{first.place}: the formula holds {stored}{others}, and may never have been "
                f"calculated; to be sure, {_REMEDY}"
            )
        return None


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


def _gives_zero(formula: str, cells: Cells) -> bool | None:
    """None unless it is + - * / and SUM on numbers and on cells of its own sheet."""
    text = formula.replace("$", "").removeprefix("=").strip().upper()
    if not _PLAIN.fullmatch(text):
        return None
    try:
        value, size = _value(ast.parse(_RANGE.sub(r"[\1,\2]", text), mode="eval").body, cells)
    except (SyntaxError, ValueError, ArithmeticError, RecursionError):
        return None
    return abs(value) <= _TOLERANCE * size


def _value(node: ast.expr, cells: Cells) -> tuple[float, float]:
    """The value, and the size of the terms that it is the sum of."""
    match node:
        case ast.Constant(int() | float() as number):
            return float(number), abs(number)
        case ast.Name(address):
            return _number(cells(*position(address)))
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            value, size = _value(operand, cells)
            return -value if isinstance(sign, ast.USub) else value, size
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            (one, one_size), (other, other_size) = _value(left, cells), _value(right, cells)
            value = _OPERATORS[type(sign)](one, other)
            if isinstance(sign, ast.Add | ast.Sub):
                return value, one_size + other_size
            return value, one_size * other_size if isinstance(sign, ast.Mult) else one_size / abs(
                other
            )
        case ast.Call(ast.Name("SUM"), parts):
            terms = [term for part in parts for term in _terms(part, cells)]
            return sum(value for value, _ in terms), sum(size for _, size in terms)
    raise ValueError("not plain arithmetic")


def _terms(node: ast.expr, cells: Cells) -> list[tuple[float, float]]:
    match node:
        case ast.List([ast.Name(first), ast.Name(last)]):
            (top, left), (bottom, right) = position(first), position(last)
            rows, columns = range(top, bottom + 1), range(left, right + 1)
            if not 0 < len(rows) * len(columns) <= _MOST_SUMMED:
                raise ValueError("too many cells")
            return [_number(cells(row, column)) for row in rows for column in columns]
    return [_value(node, cells)]


def _number(cell: object) -> tuple[float, float]:
    if cell == "":
        return 0.0, 0.0
    if isinstance(cell, bool) or not isinstance(cell, int | float):
        raise ValueError("not a number")
    return float(cell), abs(cell)
