"""The sheets of an .xlsx workbook as grids."""

import contextlib
import io
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from mqap._io.tables.grid import Grid, without_blank_rows
from mqap._io.tables.xlsx_check import WIDEST_MATRIX, Area, Package, column_letters
from mqap._io.tables.xlsx_formulas import Cells, Formulas
from mqap._support.doubts import InputWarning
from mqap._support.extras import require


@dataclass(eq=False)
class SheetGrid(Grid):
    def place(self, row: int, column: int | None = None) -> str:
        if column is None:
            return super().place(row)
        letters = column_letters(self.first_column + column)
        return f"{self.source}, cell {letters}{self.row_numbers[row]}"


class Workbook:
    def __init__(self, data: bytes, source: str) -> None:
        if not data.startswith(b"PK"):
            raise ValueError(f"{source} is an .xls workbook or has a password; save it as .xlsx")
        calamine = require("python_calamine", "excel")
        self.source = source
        with self._damage_named():
            self._package = Package(zipfile.ZipFile(io.BytesIO(data)), source)
            self._book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
            self.titles: list[str] = [
                sheet.name
                for sheet in self._book.sheets_metadata
                if sheet.typ == calamine.SheetTypeEnum.WorkSheet
            ]
            self.ranges = self._package.ranges  # name -> (sheet, "A1:E5")
            self.hidden: set[str] = {
                sheet.name
                for sheet in self._book.sheets_metadata
                if sheet.visible != calamine.SheetVisibleEnum.Visible
            }

    def grid(
        self, title: str, most_columns: int = WIDEST_MATRIX + 1, within: Area | None = None
    ) -> SheetGrid:
        """The whole sheet. Only cells `within` are refused for what they hold."""
        source = f"{self.source}, sheet {title!r}"
        with self._damage_named():
            findings = self._package.check(title, source, most_columns, within)
            sheet = self._book.get_sheet_by_name(title)
            cells, merged = sheet.to_python(), sheet.merged_cell_ranges or ()
        top, left = sheet.start or (0, 0)
        cell = _lookup(cells, top, left, findings.formulas)

        @cache
        def cells_of(other: str | None) -> Cells:
            return cell if other in (None, title) else self._cells_for_formulas(str(other))

        if doubt := findings.formulas.doubt(cells_of, self._package.calculated):
            warnings.warn(doubt, InputWarning, stacklevel=2)
        for (row, column), _ in merged:
            is_read = within is None or (row + 1 in within[0] and column in within[1])
            if is_read and type(cell(row + 1, column)) in (int, float):
                raise ValueError(
                    f"{source}, cell {column_letters(column)}{row + 1}: a number in merged cells "
                    "may count for one of them or for all; unmerge them"
                )
        rows, numbers, empty = without_blank_rows(cells, top + 1)
        grid = SheetGrid(source, rows, numbers, empty, first_column=left)
        grid.hidden_rows, grid.hidden_columns = findings.hidden_rows, findings.hidden_columns
        return grid

    def _cells_for_formulas(self, title: str) -> Cells:
        """A sheet that is only referred to is not refused; at worst its cells are unknown."""
        nowhere = (range(0), range(0))
        with contextlib.suppress(ValueError), self._damage_named():
            findings = self._package.check(title, self.source, WIDEST_MATRIX + 1, nowhere)
            sheet = self._book.get_sheet_by_name(title)
            top, left = sheet.start or (0, 0)
            return _lookup(sheet.to_python(), top, left, findings.formulas)
        return lambda row, column: None

    @contextlib.contextmanager
    def _damage_named(self) -> Iterator[None]:
        """Damage shows as many kinds of error, and as a panic, which is no `Exception`."""
        try:
            yield
        except (KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException as error:
            if isinstance(error, ValueError) and str(error).startswith(self.source):
                raise
            raise ValueError(f"{self.source} is damaged, or is no workbook ({error})") from error


def _lookup(rows: list[list[object]], top: int, left: int, formulas: Formulas) -> Cells:
    def cell(row: int, column: int) -> object:
        if formulas.unchecked and f"{column_letters(column)}{row}" in formulas.unchecked:
            return None
        inside = 0 < row - top <= len(rows) and 0 <= column - left < len(rows[0])
        return rows[row - top - 1][column - left] if inside else ""

    return cell
