"""Results as JSON, CSV, .PO, .xlsx and a data frame."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mqap._io import sheets
from mqap._io.atomic import check_writable, write_result
from mqap._io.runsets import format_rows
from mqap._io.text import PathLike, read_text
from mqap._model.result import Result
from mqap._model.solution import Solution, objective_labels
from mqap._support.extras import require

if TYPE_CHECKING:
    import pandas as pd

FORMAT = "mqap-result"
FORMAT_VERSION = 2  # Only for maximised objectives and shared locations, which 1 would misread.
FRONT_SHEET = "front"
LAYOUT_SHEET = "layout"
RUN_SHEET = "run"
SAVINGS_SHEET = "savings"
MOVES_SHEET = "moves"
LAYOUT_HEADER = ("facility", "location")

_RUN_FACTS = (
    *("problem_name", "problem_checksum", "algorithm", "parameters", "budget", "seed", "threads"),
    *("evaluations", "restarts", "seconds", "stop_reason", "thinned", "version"),
)


def save(
    result: Result,
    path: PathLike,
    facts: Iterable[tuple[str, str]] = (),
    more: sheets.AddSheets | None = None,
) -> str:
    """Write the format that the extension names, and say where. A workbook also lists `facts`."""
    extension = _extension(path, list(_FORMATS))
    is_book = extension == ".xlsx"
    content = _to_xlsx(result, facts, more) if is_book else _FORMATS[extension](result)
    return write_result(path, content)


def check_output(path: PathLike, *others: str) -> None:
    """Raise whatever would stop `save`, before there is a result to lose.

    `others` are further extensions, which the caller writes itself.
    """
    _extension(path, [*_FORMATS, *others])
    check_writable(path)


def save_layout(solution: Solution, path: PathLike, more: sheets.AddSheets | None = None) -> str:
    """Write a row for each facility, with its location."""
    rows = [LAYOUT_HEADER, *solution.layout.items()]
    as_text = _extension(path, [".csv", ".xlsx"]) == ".csv"
    content = _to_csv(rows, solution) if as_text else sheets.to_xlsx({LAYOUT_SHEET: rows}, more)
    return write_result(path, content)


def _to_csv(rows: sheets.Rows, of: Result | Solution) -> str:
    return sheets.to_csv(rows, of.facility_names or (), of.location_names or ())


def check_layout_output(path: PathLike) -> None:
    _extension(path, [".csv", ".xlsx"])
    check_writable(path)


def _extension(path: PathLike, known: list[str]) -> str:
    extension = Path(path).suffix.lower()
    if extension not in known:
        choices = ", ".join(known).replace(".po", ".PO")
        raise ValueError(f"{os.fspath(path)}: the extension picks the format; use one of {choices}")
    if extension == ".xlsx":
        sheets.xlsx_writer()
    return extension


def dumps(result: Result) -> str:
    """The whole result as JSON, a key a line."""
    data = {"format": FORMAT, "format_version": _version(result), **result._to_dict()}
    if result.facility_names or result.location_names:
        data["layouts"] = _layouts(result)
    data["trace"] = data.pop("trace")  # The longest part goes last.
    lines = (f"{_json(key)}: {_json(value)}" for key, value in data.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _version(result: Result) -> int:
    return FORMAT_VERSION if result.maximize or result.shared else 1


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))


def _layouts(result: Result) -> list[dict[str, Any]]:
    facilities = result.facility_names or [str(i) for i in range(result.permutations.shape[1])]
    return [dict(zip(facilities, row, strict=True)) for row in _locations(result).tolist()]


def load(path: PathLike) -> Result:
    """The result in a JSON file."""
    source = os.fspath(path)
    return loads("" if sheets.is_workbook(path) else read_text(path), source)


def loads(text: str, source: str) -> Result:
    if not text.lstrip().startswith("{"):
        raise ValueError(f"{source} is not a result saved as JSON, the one format that loads back")
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        place = f"{source}, line {error.lineno}, column {error.colno}"
        raise ValueError(f"{place}: the JSON is damaged or cut short ({error.msg})") from None
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{source}: the JSON is damaged ({error})") from None
    _check_version(data, source)
    try:
        result = Result._from_dict(data)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{source}: {error!s:.300}") from None
    if "layouts" in data and data["layouts"] != _layouts(result):
        raise ValueError(f"{source}: its layouts disagree with its permutations and names")
    return result


def _check_version(data: dict[str, Any], source: str) -> None:
    version = data.get("format_version")
    if data.get("format") != FORMAT or type(version) is not int or version < 1:
        raise ValueError(f"{source} is not an mqap result: it has no valid format and version")
    if version > FORMAT_VERSION:
        raise ValueError(
            f"{source} has format version {version}, but this mqap reads only up to "
            f"{FORMAT_VERSION}; upgrade mqap"
        )


def facility_labels(names: tuple[str, ...] | None, count: int) -> tuple[str, ...]:
    return names or tuple(f"facility_{index}" for index in range(count))


def _header(result: Result) -> list[str]:
    length = result.solutions.shape[1]
    entries = tuple(f"x_{index}" for index in range(length)) if result.space else None
    return [
        *objective_labels(result.objective_names, result.objectives.shape[1]),
        *facility_labels(result.facility_names or entries, length),
    ]


def _locations(result: Result) -> np.ndarray[Any, Any]:
    if result.location_names is None:
        return result.permutations
    return np.array(result.location_names, dtype=object)[result.permutations]


def _table(result: Result) -> Iterator[list[Any]]:
    yield _header(result)
    for costs, locations in zip(result.objectives, _locations(result), strict=True):
        yield costs.tolist() + locations.tolist()


def to_frame(result: Result) -> pd.DataFrame:
    """A row for each solution: its costs, then each facility's location."""
    pandas = require("pandas", "analysis")
    parts = [pandas.DataFrame(part, copy=True) for part in (result.objectives, _locations(result))]
    frame: pd.DataFrame = pandas.concat(parts, axis=1).set_axis(_header(result), axis=1)
    return frame


def _to_po(result: Result) -> str:
    first = int(result.space is None or result.space.startswith("Permutations("))
    rows = zip(result.solutions + first, result.objectives, strict=True)
    return format_rows(locations.tolist() + costs.tolist() for locations, costs in rows)


def _to_xlsx(
    result: Result, given: Iterable[tuple[str, str]] = (), more: sheets.AddSheets | None = None
) -> bytes:
    facts: list[tuple[str, Any]] = [("format", FORMAT), ("format_version", _version(result))]
    for key in (*_RUN_FACTS, "space") if result.space else _RUN_FACTS:
        value = getattr(result, key)
        facts.append((key, value if type(value) in (str, int, float) else _json(value)[:30_000]))
    stated = dict(given := list(given))
    facts += [fact for fact in result._facts if fact[0] not in stated]
    return sheets.to_xlsx({FRONT_SHEET: _table(result), RUN_SHEET: [*facts, *given]}, more)


_FORMATS: dict[str, Callable[[Result], str | bytes]] = {
    ".csv": lambda result: _to_csv(_table(result), result),
    ".json": dumps,
    ".po": _to_po,
    ".xlsx": _to_xlsx,
}
