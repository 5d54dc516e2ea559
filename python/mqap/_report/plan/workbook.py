"""Sheets for people to read: savings against today, and the moves.

Cells hold the exact values, and are formatted to show what the page shows.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from mqap._io.results import MOVES_SHEET, SAVINGS_SHEET
from mqap._io.sheets import check_columns, write_cell
from mqap._report.plan.options import Objective, Options

_TITLE = {"bold": True, "font_size": 14}
_NOTE = {"font_color": "#586574"}
_HEADER = {"bold": True, "bottom": 1, "bg_color": "#E4EBF3", "text_wrap": True}
_MARKED = {"bg_color": "#FDEED3"}
_HEADER_ROW = 3
_WIDEST = 44


class _Cell(NamedTuple):
    value: str | int | float | None
    style: dict[str, Any]


_Row = Sequence[_Cell | str | int | None]


def add_layout_sheets(options: Options, book: Any) -> None:
    """The suggested option's costs and moves."""
    row = options.suggested
    title = f"{options.title}: option {row + 1} of {len(options.result):,}"
    header = ["Objective", f"Option {row + 1}"]
    costs = options.result.objectives[row].tolist()
    rows: list[list[Any]] = [
        [objective.title, _figure(cost, objective)]
        for objective, cost in zip(options.objectives, costs, strict=True)
    ]
    if options.today_costs is not None:
        header[1:] = ["Today", header[1], "Saving", "Saving, %"]
        for at, objective in enumerate(options.objectives):
            before = options.today_costs[at]
            rows[at].insert(1, _figure(before, objective))
            rows[at] += _saving(objective, before, costs[at])
    _add_sheet(book, SAVINGS_SHEET, title, [_reason(options), *_remarks(options)], header, rows)
    if options.today is not None:
        moves = _moves(options, row)
        note = f"{len(moves)} of {len(options.facilities)} departments move."
        _add_sheet(book, MOVES_SHEET, title, [note], ["Department", "From", "To"], moves)


def add_option_sheets(options: Options, book: Any) -> None:
    """The short list with its rooms and moves, and then the other options that a page shows."""
    short = options.short_list.tolist()
    _add_costs(options, book, "short list", short)
    _add_rooms(options, book, short)
    if options.today is not None:
        moves = [[row + 1, *move] for row in short for move in _moves(options, row)]
        header = ["Option", "Department", "From", "To"]
        _add_sheet(book, MOVES_SHEET, f"{options.title}: moves", [], header, moves, filters=True)
    if len(options.shown) > len(short):
        _add_costs(options, book, "options", options.shown.tolist())


def _add_costs(options: Options, book: Any, name: str, listed: Sequence[int]) -> None:
    today, header = options.today_costs, ["Option", "Note"]
    for objective in options.objectives:
        gain = f"{objective.name}: {'gain' if objective.maximised else 'saving'}"
        header += [objective.title, *([] if today is None else [gain, f"{gain}, %"])]
    rows: list[_Row] = []
    if today is not None:
        header.append("Departments moved")
        figures = map(_figure, today, options.objectives)
        rows.append(["Today", None, *(c for each in figures for c in (each, None, None)), 0])
    best = options.result._minimised.argmin(axis=0).tolist()
    for row in listed:
        led = [each.name for each, at in zip(options.objectives, best, strict=True) if at == row]
        notes = ["Suggested"] * (row == options.suggested)
        notes += [f"Best in {', '.join(led)}"] * bool(led)
        cells: list[Any] = [_Cell(row + 1, {"align": "left"}), "; ".join(notes) or None]
        for column, objective in enumerate(options.objectives):
            cost = options.result.objectives[row, column].item()
            cells.append(_figure(cost, objective))
            cells += [] if today is None else _saving(objective, today[column], cost)
        cells += [] if today is None else [len(options.moved(row))]
        rows.append(
            [_styled(cell, _MARKED) for cell in cells] if row == options.suggested else cells
        )
    count = f"{len(listed):,} of the {len(options.result):,} options found."
    notes = [count, _reason(options), *_remarks(options)]
    _add_sheet(book, name, f"{options.title}: {name}", notes, header, rows, name == "options")


def _add_rooms(options: Options, book: Any, listed: Sequence[int]) -> None:
    has_today = options.today is not None
    header = ["Department", *["Today"] * has_today, *(f"Option {row + 1}" for row in listed)]
    rows: list[list[Any]] = [
        [name, *[options.room_today(at) or "new"] * has_today]
        for at, name in enumerate(options.facilities)
    ]
    for row in listed:
        moved = set(options.moved(row))
        for at, room in enumerate(options.result.permutations[row].tolist()):
            rows[at].append(_Cell(options.rooms[room], _MARKED if at in moved else {}))
    notes = ["A shaded room is a move."] * has_today
    _add_sheet(book, "rooms", f"{options.title}: rooms", notes, header, rows)


def _moves(options: Options, row: int) -> list[list[str]]:
    layout = options.result.permutations[row]
    return [
        [options.facilities[at], options.room_today(at) or "new", options.rooms[layout[at]]]
        for at in options.moved(row)
    ]


def _reason(options: Options) -> str:
    because = f": {options.reason[0].lower()}{options.reason[1:]}" if options.reason else ""
    return f"Option {options.suggested + 1} is suggested{because}."


def _remarks(options: Options) -> list[str]:
    if options.today is None:
        return []
    more = [each.name for each in options.objectives if each.maximised]
    return [
        "A negative saving is worse than today.",
        *[f"More is better in {', '.join(more)}."] * bool(more),
        *options.today_remarks,
    ]


def _figure(cost: float, objective: Objective) -> _Cell:
    fixed = f"#,##0.{'0' * objective.decimals}".rstrip(".")
    return _Cell(cost, {"num_format": "0.0000E+00" if objective.decimals > 12 else fixed})


def _saving(objective: Objective, before: float, after: float) -> list[_Cell]:
    saving = after - before if objective.maximised else before - after
    if round(saving, objective.decimals) == 0:
        saving = 0
    colour = {"font_color": "#14713D" if saving > 0 else "#A8381B"} if saving else {}
    share = saving / abs(before) if round(before, objective.decimals) else None
    return [
        _styled(_figure(saving, objective), colour),
        _Cell(share, {"num_format": "0.0%", **colour}),
    ]


def _styled(cell: Any, style: dict[str, Any]) -> _Cell:
    value, own = cell if isinstance(cell, _Cell) else (cell, {})
    return _Cell(value, {**own, **style})


def _add_sheet(
    book: Any,
    name: str,
    title: str,
    notes: Iterable[str],
    header: Sequence[str],
    rows: Sequence[_Row],
    filters: bool = False,
) -> None:
    check_columns(len(header))
    sheet, formats = book.add_worksheet(name), dict[tuple[Any, ...], Any]()

    def write(row: int, column: int, cell: _Cell) -> None:
        key = tuple(cell.style.items())
        if key not in formats:
            formats[key] = book.add_format(cell.style)
        if cell.value is None:
            sheet.write_blank(row, column, None, formats[key])
        else:
            write_cell(sheet, row, column, cell.value, formats[key])

    write(0, 0, _Cell(title, _TITLE))
    write(1, 0, _Cell(" ".join(notes)[:30_000] or None, _NOTE))
    for column, heading in enumerate(header):
        cells = [_styled(row[column], {}) for row in rows]
        is_text = column == 0 or any(isinstance(cell.value, str) for cell in cells)
        side = {"align": "left" if is_text else "right"}
        write(_HEADER_ROW, column, _Cell(heading, {**_HEADER, **side}))
        for at, cell in enumerate(cells, _HEADER_ROW + 1):
            write(at, column, _styled(cell, side))
        width = max([*map(len, heading.split()), len(heading) // 3, 9, *map(_width, cells)]) + 3
        sheet.set_column(column, column, min(width, _WIDEST))
    sheet.set_row(_HEADER_ROW, 15 * (2 + any(len(heading) > 24 for heading in header)))
    sheet.freeze_panes(_HEADER_ROW + 1, 0)
    if filters and rows:
        sheet.autofilter(_HEADER_ROW, 0, _HEADER_ROW + len(rows), len(header) - 1)
    sheet.hide_gridlines(2)
    sheet.set_tab_color("#1D5FB8")
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(_HEADER_ROW)


def _width(cell: _Cell) -> int:
    if not isinstance(cell.value, int | float):
        return len(cell.value or "")
    return len(f"{cell.value:,.0f}") + len(cell.style.get("num_format", "").partition(".")[2]) + 1
