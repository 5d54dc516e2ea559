"""A chart with names both ways, which need not be the same: some only send, some only receive.

Whatever stands beside a chart, and every misspelt name, would pass for one more such name. So the
likely mistakes are refused here, and the possible ones are doubted.
"""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mqap._io.numbers import quoted
from mqap._io.tables import headings
from mqap._io.tables.grid import Cell, Grid, check_size, is_blank
from mqap._io.tables.misspellings import lookalikes
from mqap._io.tables.names import Names, key, listed, spelling
from mqap._io.tables.values import Values, is_number, is_value

_TWO_AXES = re.compile(r"\w\s*[/\\]\s*\w|^row labels$|^zeilenbeschriftungen$", re.IGNORECASE)


def names_axes(corner: Cell) -> bool:
    """Whether the corner cell says that this is a chart, as `From/To` does."""
    words = set(headings.tokens(corner))
    return bool(words & headings.FROM) or bool(words and _TWO_AXES.search(corner.strip()))


def doubt_direction(grid: Grid, corner: Cell) -> None:
    ends = [word for word in headings.tokens(corner) if word in headings.FROM | headings.TO]
    if ends and ends[0] in headings.TO:
        grid.direction = (
            f"its corner says {quoted(spelling(corner))}, but it is read from the row to the "
            "column; write From/To there, and transpose it if it runs the other way"
        )


def mismatch(grid: Grid, side: Names, top: Names, pair: tuple[str, str] | None = None) -> str:
    row, column = pair or (
        next((name for name in these.labels if name not in those), these.labels[0] if these else "")
        for these, those in ((side, top), (top, side))
    )
    return (
        f"{grid.source}: the row {quoted(row)} has no column of that name, and the column "
        f"{quoted(column)} has no row. Spell each name one way, or give it a row and a column. "
        "A chart whose names differ has From/To in its corner, and a list has the headings from "
        f"and to, or roles as in {grid.example('from=A,to=B')}"
        + "; coordinates have the headings or roles x and y"
        * (side.kind == "location")
    )


@dataclass
class Chart:
    grid: Grid
    corner: Cell
    side: Names
    top: Names
    values: Values
    has_totals: bool

    @cached_property
    def _senders(self) -> list[str]:
        return [name for name in self.side.labels if name not in self.top]

    @cached_property
    def _receivers(self) -> list[str]:
        return [name for name in self.top.labels if name not in self.side]

    @property
    def is_partial(self) -> bool:
        return bool(self._senders or self._receivers)

    @cached_property
    def _is_triangle(self) -> bool:
        """One that leaves out its empty first column and last row, or the other two."""
        side, top = list(map(key, self.side.labels)), list(map(key, self.top.labels))
        numbers = self.values.numbers
        if len(side) != len(top) or len(side) < 2:
            return False
        is_upper = side[1:] == top[:-1] and not np.tril(numbers, -1).any()
        return is_upper or (top[1:] == side[:-1] and not np.triu(numbers, 1).any())

    @property
    def _is_pivot(self) -> bool:
        """A program has made it, which sorts the names and says what they are."""
        orders = (str, str.casefold, lambda name: name.zfill(20))
        both = self.side.labels, self.top.labels
        is_sorted = any(all(sorted(each, key=by) == each for each in both) for by in orders)
        return is_sorted and not is_blank(self.corner)

    def squared(self) -> tuple[Names, Values]:
        """All the names, and the values with a row and a column for each."""
        grid, side, top = self.grid, self.side, self.top
        if not self.is_partial:
            order = top.indices(side.labels, lambda _: grid.source)
            if np.array_equal(order, np.arange(len(order))):
                return side, self.values
            grid.note("columns matched to rows by name")
            return side, self.values[:, order]
        self._refuse_mistakes()
        names = Names(side.kind, grid.source, ordered=self._is_triangle)
        is_lower = self._is_triangle and top.labels[0] not in side
        for name in top.labels + side.labels if is_lower else side.labels + top.labels:
            names.add(name)
        check_size(len(names), names.kind, grid.source)
        shape = (len(names), len(names))
        square = Values(np.zeros(shape, self.values.numbers.dtype), np.zeros(shape, np.bool_))
        at = np.ix_(*(names.indices(each.labels, lambda _: grid.source) for each in (side, top)))
        square.numbers[at], square.given[at] = self.values.numbers, self.values.given
        for lacking, noun in ((self._senders, "column"), (self._receivers, "row")):
            if lacking:
                grid.note(f"no {noun} for {listed(lacking)}")
        return names, square

    def _refuse_mistakes(self) -> None:
        side, top, numbers = self.side, self.top, self.values.numbers
        senders, receivers = self._senders, self._receivers
        if self._is_triangle and (len(side) > 2 or not is_number(side.labels[0])):
            return
        # Without a word in the corner, numbers that fail to match may be values.
        is_unsure = is_blank(self.corner) or is_value(self.corner)
        if is_unsure and all(map(is_value, top.labels)):
            raise ValueError(mismatch(self.grid, side, top))
        # Numbers among words are data, in a header or a row that has slipped.
        for strays, others in ((receivers, side), (senders, top)):
            if strays and all(map(is_value, strays)) and not any(map(is_value, others.labels)):
                raise ValueError(mismatch(self.grid, side, top))
        for a, b in lookalikes(senders + receivers):
            if a < len(senders) <= b:
                pair = senders[a], receivers[b - len(senders)]
                raise ValueError(mismatch(self.grid, side, top, pair))
        if self._lines_up and len(side) > 1:
            is_mirrored = len(side) > 2 and numbers.any() and np.array_equal(numbers, numbers.T)
            if is_mirrored or len(senders) == len(side):
                raise ValueError(mismatch(self.grid, side, top))
        if any(map(is_number, senders)):
            for name in senders:
                header = {key(number) for number in numbers[side.index(name, "")].tolist()}
                if not is_number(name) and len(header.intersection(map(key, senders))) > 1:
                    raise ValueError(f"{self.grid.source}: the row {quoted(name)} is a new header")

    @cached_property
    def _lines_up(self) -> bool:
        """Whether it would be an ordinary chart, if each row were named as its column is."""
        if len(self.side) != len(self.top) or self.values.numbers.diagonal().any():
            return False
        return all(self.top.find(name) in (at, None) for at, name in enumerate(self.side.labels))

    def _lacks_inner_row(self, name: str) -> bool:
        """In a chart that a person has typed, those that only receive come last."""
        later = self.top.labels[self.top.index(name, "") :]
        is_typed = is_blank(self.corner) and not self._senders
        return is_typed and any(other in self.side for other in later)

    def doubts(self) -> list[str]:
        if not self.is_partial or self._is_triangle:
            return []
        remedy = "give each both a row and a column"
        if self._lines_up and not self._is_pivot:
            row = self._senders[0]
            column = self.top.labels[self.side.index(row, "")]
            return [
                f"the row {quoted(row)} and the column {quoted(column)} are read as two names; "
                f"spell them alike, or if they are two, {remedy}"
            ]
        doubts = []
        numbers = self.values.numbers
        for noun, names, lacking, lines in (
            ("row", self.side, self._senders, numbers),
            ("column", self.top, self._receivers, numbers.T),
        ):
            for name in lacking:
                line = lines[names.index(name, "")]
                is_size = not (headings.SIZE | headings.DERIVED).isdisjoint(headings.tokens(name))
                # Flows are sparse, whereas every name has an area or a head count.
                is_full = len(line) > 1 and line.all() and not (self.has_totals or self._is_pivot)
                is_lost = noun == "column" and self._lacks_inner_row(name)
                if (
                    is_full
                    or is_lost
                    or not line.any()
                    or (is_size and line.all() and not self.has_totals)
                ):
                    doubts.append(
                        f"the {noun} {quoted(name)} is read as a {names.kind}, but stands on one "
                        "side only; give it both a row and a column, or delete it"
                    )
        return doubts[:3]
