"""Tables that have a heading over each column."""

import re
from collections.abc import Iterator, Sequence

from mqap._io.numbers import quoted
from mqap._io.tables import headings
from mqap._io.tables.grid import MOST_TITLE_ROWS, Cell, Grid, check_size, counted, filled, is_blank
from mqap._io.tables.names import Names, Place, key, spelling
from mqap._io.tables.regions import contents, is_date, is_labelled
from mqap._io.tables.values import Values, check_unquoted_thousands, is_number, read_values

_NUMERIC_START = re.compile(r"\W*\d|(nan|inf|#.*|n/?a)$", re.IGNORECASE)
_CODE = re.compile(r"\s*\d{2,}(?![eE][-+])[A-Z]?[-_][A-Z0-9][A-Z0-9_-]*\s*")


def find_header(grid: Grid, *wanted: frozenset[str]) -> int | None:
    """The first row that has a heading, or a settled role, from each of `wanted`."""
    end = grid.top + 1 if grid.roles else 0 if grid.bare else min(len(grid), MOST_TITLE_ROWS)
    for row in range(grid.top, end):
        cells = enumerate(grid.row(row)[:200])
        words = {headings.word(cell) for at, cell in cells if at not in grid.roles}
        if all(choices & {*words, *grid.roles.values()} for choices in wanted):
            return row
    return None


def guess_header(grid: Grid, *roles: str) -> Iterator[tuple[int, dict[int, str]]]:
    """Rows in which one heading for each role has a telling word, as `From Dept` has."""
    end = grid.top + 1 if grid.roles else 0 if grid.bare else min(len(grid) - 1, MOST_TITLE_ROWS)
    for row in range(grid.top, end):
        found = dict(grid.roles)
        words = [set(headings.tokens(cell)) for cell in grid.row(row)[:200]]
        for role in (role for role in roles if role not in grid.roles.values()):
            rivals = set().union(*(headings.LIKE[other] for other in roles if other != role))
            fits = [at for at, each in enumerate(words) if each & headings.LIKE[role]]
            fits = [at for at in fits if at not in found]
            fits = [at for at in fits if not words[at] & rivals] or fits
            if len(fits) == 1:
                found[fits[0]] = role
        if set(roles) <= set(found.values()) and not any(map(is_number, grid.row(row)[:2])):
            yield row, found


class Columns:
    """The columns below a header. A reader takes those that it knows, and leaves the rest."""

    def __init__(self, grid: Grid, header: int, *, of_names: bool = False) -> None:
        """`of_names`: a row may hold a name and nothing else."""
        self.grid, self.start = grid, header + 1
        cells = [headings.restored(cell) for cell in grid.row(header)]
        self.titles = {column: spelling(cells[column]) for column in filled(cells)}
        self.titles |= {at: f"column {grid.letter(at)}" for at in grid.roles - self.titles.keys()}
        self.left = sorted(self.titles)
        self.names_end = 0  # The last column of names that was taken.
        self.end = self._end_of_rows(of_names)
        width = max(self.titles, default=0) + 1
        check_size(len(self.titles) - 2, "column", grid.place(header))
        self._check_widths(width)
        check_unquoted_thousands(grid, range(self.start, self.end), width)
        self.cells = grid.columns(range(self.start, self.end), width)
        for column in range(min(self.titles, default=0), width):
            if column not in self.titles:
                for at, cell in enumerate(self.cells[column]):
                    self._check_stray(self.start + at, column, cell)

    def _end_of_rows(self, of_names: bool) -> int:
        """Below a gap, lone remarks and labelled values are footnotes."""
        grid, end = self.grid, len(self.grid)
        for row in reversed(range(self.start + 1, len(grid)) if len(self.titles) > 1 else ()):
            cells = contents(grid, row)
            is_remark = len(cells) == 1 and " " in str(cells[0]).strip() and not of_names
            if not (is_remark or is_labelled(cells)):
                break
            if grid.row_numbers[row] > grid.row_numbers[row - 1] + 1:
                end = row
        return end

    def __len__(self) -> int:
        return self.end - self.start

    def _check_widths(self, width: int) -> None:
        grid = self.grid
        for row, found in enumerate(grid.widths(self.start)[: len(self)], self.start):
            if found < width:
                raise ValueError(
                    f"{grid.place(row)}: {counted(found, 'cell')}, but the header has {width}"
                )
            if found > width:
                for column, cell in enumerate(grid.row(row)[width:], width):
                    self._check_stray(row, column, cell)

    def _check_stray(self, row: int, column: int, cell: Cell) -> None:
        if is_blank(cell):
            return
        if is_number(cell) or self.grid.comma_separated:
            hint = "; put quotes around a cell that holds a comma" * self.grid.comma_separated
            place = self.grid.place(row, column)
            raise ValueError(f"{place}: {quoted(spelling(cell))} has no heading above it{hint}")

    def take(self, words: frozenset[str]) -> int | None:
        """The column with one of these roles, or else one of these headings."""
        roles = self.grid.roles
        found = [column for column in self.left if roles.get(column) in words] or [
            column
            for column in self.left
            if column not in roles and headings.word(self.titles[column]) in words
        ]
        if len(found) > 1:
            first, second = (quoted(self.titles[column]) for column in found[:2])
            raise ValueError(
                f"{self.grid.place(self.start - 1)}: the headings {first} and {second} "
                "mean the same; keep one, or give the role to one of them, as in "
                + self.grid.example(f"{_role(words)}={self.name(found[0])}")
            )
        if not found:
            return None
        self.use(found[0], _role(words))
        self.names_end = max(self.names_end, found[0])
        return found[0]

    def use(self, column: int, role: str) -> None:
        if column in self.left:
            self.left.remove(column)
        self.grid.use(range(self.start - 1, self.end), [column])
        title = self.titles.get(column, role)
        if key(title) != role.replace("_", " "):
            self.grid.note(f"{role}: {title!r}")

    def require(self, words: frozenset[str]) -> int:
        column = self.take(words)
        if column is None:
            place = self.grid.place(self.start - 1)
            raise ValueError(
                f"{place}: a column is missing: {' or '.join(sorted(words))}; head it so, or give "
                f"its role, as in {self.grid.example(f'{_role(words)}=HEADING')}"
            )
        return column

    def take_values(self, only: str | None) -> list[int]:
        """The columns that the user named, or `only`; or else all that hold numbers."""
        grid = self.grid
        taken = [column for column in self.left if grid.roles.get(column) == "value"]
        taken = taken or self._with_numbers()
        if only is not None:
            taken = [column for column in taken if key(self.titles[column]) == key(only)] or taken
        if not taken:
            raise ValueError(f"{grid.place(self.start - 1)}: there is no column of values")
        titles = [self.titles[column] for column in taken]
        Names.distinct(
            "objective", grid.source, titles, lambda at: grid.place(self.start - 1, taken[at])
        )
        for column in taken:
            self.use(column, "value")
        grid.excused.update(self.left)
        return taken

    def _with_numbers(self) -> list[int]:
        found = []
        for column in self.left:
            title, cells = self.titles[column], self.cells[column]
            is_aside = headings.word(title) in headings.REMARK | headings.SERIAL
            if is_aside or column in self.grid.roles or column in self.grid.excused:
                continue
            if len(self.left) > 1 and _are_codes(cells):
                self._ignore(column, "dates or codes")
            elif any(map(_is_meant_as_number, cells)) or not any(map(_has_letters, cells)):
                found.append(column)
            elif len(self.left) == 1:
                found.append(column)  # Reading it names the cell at fault.
            else:
                self._ignore(column, "no numbers")
        return found

    def _ignore(self, column: int, content: str) -> None:
        self.grid.warn(
            f"the column {quoted(self.titles[column])} holds {content}, and is ignored; "
            f"to confirm this, give {self.grid.example(f'ignore={self.name(column)}')}"
        )

    def name(self, column: int) -> str:
        return self.grid.column_name(column, self.titles[column])

    def drop_last_row(self) -> None:
        self.end -= 1
        self.cells = [cells[:-1] for cells in self.cells]

    def place(self, column: int) -> Place:
        return lambda at: self.grid.place(self.start + at, column)

    def distinct(self, column: int, kind: str) -> Names:
        names = Names.distinct(kind, self.grid.source, self.cells[column], self.place(column))
        names.refuse_totals(self.grid.place(self.end - 1))
        return names

    def values(self, columns: Sequence[int]) -> Values:
        """A line for each of `columns`."""
        return read_values(
            self.grid,
            lambda line: self.cells[columns[line]],
            (len(columns), len(self)),
            lambda line, at: self.grid.place(self.start + at, columns[line]),
        )


def _role(words: frozenset[str]) -> str:
    return next(role for role in headings.ROLES if role in words)


def _are_codes(cells: Sequence[Cell]) -> bool:
    """Dates and the likes of 4711-A, which no unit beside a number would explain."""
    given = (cell for cell in cells if not is_blank(cell))
    are_codes = all(is_date(cell) or _CODE.fullmatch(str(cell)) for cell in given)
    return are_codes and not all(map(is_blank, cells))


def _is_meant_as_number(cell: Cell) -> bool:
    return bool(_NUMERIC_START.match(cell.strip())) if isinstance(cell, str) else is_number(cell)


def _has_letters(cell: Cell) -> bool:
    return any(map(str.isalnum, str(cell)))
