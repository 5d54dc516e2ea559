"""Names of facilities, locations and objectives, matched whatever their case and spacing."""

import difflib
import numbers
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from mqap._io.numbers import quoted
from mqap._io.sheets import unprotect
from mqap._io.tables.grid import Cell, check_size

Place = Callable[[int], str]  # Where a table has the name with this position.

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\ufeff\u2060\u200e\u200f"))
_WHOLE = re.compile(r"([0-9]+)\.0")  # How pandas writes room 101 in a column with gaps.
_DOTTED = re.compile(r"[0-9]+\.[0-9]+")
_NUMERAL = re.compile(r"[0-9]{1,15}([.,][0-9]{1,15})?")
_ERRORS = frozenset({"#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!"})
_TOTALS = frozenset({"total", "totals", "grand total", "sum", "summe", "gesamt", "σ"})


def spelling(cell: Cell) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = unicodedata.normalize("NFC", " ".join(str(cell).translate(_INVISIBLE).split()))
    return whole[1] if (whole := _WHOLE.fullmatch(text)) else unprotect(text)


def key(cell: Cell) -> str:
    """The same for a cell and for its spelling."""
    if isinstance(cell, str) and cell.isascii() and cell.isalnum():
        return cell.lower()
    name = spelling(cell)
    while name != (plainer := spelling(name)):
        name = plainer
    return name.casefold()


def as_resaved(cell: Cell) -> str:
    """The key of what a spreadsheet makes of a name in a CSV file: 7 of 007, and 1.1 of 1.10."""
    name = key(cell)
    return f"{float(name.replace(',', '.')):.15g}" if _NUMERAL.fullmatch(name) else name


def listed(names: Sequence[str]) -> str:
    return ", ".join(map(quoted, names[:5])) + f" and {len(names) - 5} more" * (len(names) > 5)


def checked(cell: Cell, kind: str, place: Callable[[], str]) -> str:
    name = spelling(cell)
    if not name:
        raise ValueError(f"{place()}: the name of the {kind} is missing")
    if name in _ERRORS:
        raise ValueError(f"{place()}: the spreadsheet error {name} stands for a name")
    if not isinstance(cell, str | numbers.Real):
        raise ValueError(f"{place()}: {quoted(name)} is a {type(cell).__name__}, not a name")
    return name


class Names:
    """The facilities, locations or objectives in order. Unnamed ones go by 0-based numbers.

    Attributes:
        origin: the table that they come from.
        ordered: the user chose their order, so a table without names can follow it.
    """

    def __init__(self, kind: str, origin: str, count: int = 0, *, ordered: bool = True) -> None:
        self.kind, self.origin, self.ordered = kind, origin, ordered
        self.named = count == 0
        self.labels = [str(index) for index in range(count)]
        self._indices = {label: index for index, label in enumerate(self.labels)}
        self._resaved: tuple[int, dict[str, list[int]]] = 0, {}

    @classmethod
    def distinct(cls, kind: str, origin: str, cells: Sequence[Cell], place: Place) -> "Names":
        """Names that a table gives once each."""
        check_size(len(cells), kind, origin, listed=True)
        names = cls(kind, origin)
        for at, cell in enumerate(cells):
            name = checked(cell, kind, partial(place, at))
            if (first := names.find(cell)) is not None:
                raise ValueError(
                    f"{place(at)}: the {kind} {quoted(name)} collides with "
                    f"{quoted(names.labels[first])} ({place(first)}); "
                    "names must differ by more than case and spaces"
                )
            names.add(cell)
        if any(_DOTTED.fullmatch(label) for label in names.labels):  # Then 2.0 follows 1.10.
            for at, cell in enumerate(cells):
                if isinstance(cell, str) and _WHOLE.fullmatch(cell.strip()):
                    names.labels[at] = cell.strip()
        return names

    @classmethod
    def of_problem(cls, kind: str, origin: str, names: Sequence[str] | None, count: int) -> "Names":
        if names is None:
            return cls(kind, origin, count)
        return cls.distinct(kind, origin, names, lambda _: origin)

    def __len__(self) -> int:
        return len(self.labels)

    def __contains__(self, cell: Cell) -> bool:
        return key(cell) in self._indices

    @property
    def given(self) -> list[str] | None:
        return self.labels if self.named else None

    def copy(self) -> "Names":
        names = Names(self.kind, self.origin, ordered=self.ordered)
        names.labels, names._indices = list(self.labels), dict(self._indices)
        return names

    def others(self, indices: NDArray[np.intp]) -> list[str]:
        """The names that have none of these indices."""
        return [self.labels[at] for at in np.setdiff1d(np.arange(len(self)), indices).tolist()]

    def add(self, cell: Cell) -> int:
        index = self._indices.setdefault(key(cell), len(self))
        if index == len(self):
            self.labels.append(spelling(cell))
        return index

    def find(self, cell: Cell) -> int | None:
        return self._indices.get(key(cell))

    def resaved_as(self, cell: Cell) -> list[int]:
        """The names of which a spreadsheet would make this cell."""
        if self._resaved[0] != len(self):
            self._resaved = len(self), {}
            for index, label in enumerate(self.labels):
                self._resaved[1].setdefault(as_resaved(label), []).append(index)
        shown = key(cell).replace(",", ".")
        return self._resaved[1].get(shown, []) if _NUMERAL.fullmatch(shown) else []

    def nearest(self, cell: Cell, cutoff: float = 0.6) -> str | None:
        near = difflib.get_close_matches(key(cell)[:200], self._indices, n=1, cutoff=cutoff)
        return self.labels[self._indices[near[0]]] if near else None

    def index(self, cell: Cell, place: str) -> int:
        if (index := self.find(cell)) is not None:
            return index
        if len(alike := self.resaved_as(cell)) == 1:
            return alike[0]
        name = quoted(checked(cell, self.kind, lambda: place))
        if not self.named:
            hint = f", which has no names, so they are numbered 0 to {len(self) - 1}"
        else:
            near = self.nearest(cell)
            hint = "" if near is None else f"; did you mean {quoted(near)}?"
        raise ValueError(f"{place}: there is no {self.kind} {name} in {self.origin}{hint}")

    def indices(self, cells: Iterable[Cell], place: Place) -> NDArray[np.intp]:
        known: dict[str, int] = {}
        found = []
        for at, cell in enumerate(cells):
            text = str(cell)
            if text not in known:
                index = self.find(cell)
                known[text] = self.index(cell, place(at)) if index is None else index
            found.append(known[text])
        return np.array(found, dtype=np.intp)

    def refuse_totals(self, place: str) -> None:
        """Sums at a table's end would pass for one more facility or location."""
        if self.labels and self.labels[-1].casefold().rstrip(":") in _TOTALS:
            raise ValueError(
                f"{place}: {quoted(self.labels[-1])} looks like totals, not like a {self.kind}; "
                "delete the totals, or rename it"
            )
