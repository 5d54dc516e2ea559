"""The page: the files in web/ and the options' data, as one HTML file."""

import base64
import hashlib
import json
import re
from html import escape
from importlib import resources
from string import Template
from typing import Any

from mqap._model.problem import Problem
from mqap._report.plan import drawing
from mqap._report.plan.options import Options

MOST_ROOMS = 1000
MOST_OBJECTIVES = 32
# Each module comes after those that it imports.
_MODULES = (
    *("dom", "numbers", "data", "state", "labels"),
    *("floors", "lines", "rooms", "plan", "chart", "limits", "tables", "main"),
)
_MODULE_SYNTAX = re.compile(r"^import [^;]*;\n|^export ", re.MULTILINE)


def check_fits(problem: Problem) -> None:
    for count, most, what in (
        (problem.n_locations, MOST_ROOMS, "locations"),
        (problem.n_facilities, MOST_ROOMS, "facilities"),
        (problem.n_objectives, MOST_OBJECTIVES, "objectives"),
    ):
        if count > most:
            raise ValueError(
                f"a page holds at most {most:,} {what}, but the problem has {count:,}; "
                "write the front as .csv, .xlsx or .json"
            )


def render(options: Options) -> str:
    check_fits(options.problem)
    modules = (_MODULE_SYNTAX.sub("", _source(f"{name}.js")) for name in _MODULES)
    script, style = "\n".join(modules), _source("page.css")
    data = json.dumps(_data(options), separators=(",", ":"), allow_nan=False)
    policy = f"default-src 'none'; script-src '{_hash(script)}'; style-src '{_hash(style)}'"
    return Template(_source("page.html")).substitute(
        title=escape(options.title),
        head=f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        f"<style>{style}</style>",
        summary=_without_script(options),
        # With no "<" left, no name can end the element.
        scripts='<script type="application/json" id="data">{}</script>\n'.format(
            data.replace("<", "\\u003c")
        )
        + f'<script type="module">{script}</script>',
    )


def _source(name: str) -> str:
    return (resources.files(__package__) / "web" / name).read_text(encoding="utf-8")


def _hash(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


def _data(options: Options) -> dict[str, Any]:
    result, rows = options.result, options.shown
    today: dict[str, Any] | None = None
    if options.today is not None:
        today = {"rooms": options.today.tolist(), "costs": _exact(options.today_costs or [])}
        today["remarks"] = options.today_remarks
    return {
        "objectives": [
            {**vars(objective), **drawing.pairs(options, column)}
            for column, objective in enumerate(options.objectives)
        ],
        "facilities": options.facilities,
        "building": drawing.building(options),
        "rules": [
            {"pair": [rule.facility, rule.other], "atMost": rule.at_most, "atLeast": rule.at_least}
            for rule in options.problem.rules
        ],
        "today": today,
        "numbers": (rows + 1).tolist(),
        "costs": list(map(_exact, result.objectives[rows].tolist())),
        "layouts": result.permutations[rows].tolist(),
        "found": len(result),
        "suggested": options.suggested + 1,
        "reason": options.reason,
        "shortList": (options.short_list + 1).tolist(),
        "run": _run(options),
    }


def _exact(costs: list[Any]) -> list[Any]:
    """Integers go as text, since a script's numbers hold only 53 bits."""
    return [str(cost) if isinstance(cost, int) else cost for cost in costs]


def _run(options: Options) -> str:
    result = options.result
    standing = {
        "complete": "The search was complete: no better layout exists.",
        "interrupted": "The search was interrupted, so better layouts may well exist.",
    }.get(result.stop_reason, "These are the best layouts found; better ones may exist.")
    return f"{standing} Made by mqap {result.version} ({result.algorithm}, seed {result.seed})."


def _without_script(options: Options) -> str:
    """The suggestion as plain text, for a mail program's preview."""
    row, lines = options.suggested, []
    for column, objective in enumerate(options.objectives):
        costs = [options.result.objectives[row, column].item()]
        costs += [] if options.today_costs is None else [options.today_costs[column]]
        shown = (f"{c:,}" if isinstance(c, int) else f"{c:,.{objective.decimals}f}" for c in costs)
        lines.append(f"{objective.name}: {', today '.join(shown)} {objective.unit}")
    for at, room in enumerate(options.result.permutations[row].tolist()):
        before, after = options.room_today(at), options.rooms[room]
        moved = f" (today {before})" * (before not in (None, after))
        lines.append(f"{options.facilities[at]}: {after}{moved}")
    items = "".join(f"<li>{escape(line.strip())}</li>" for line in lines)
    return f"<h2>Suggested: option {row + 1}</h2><ul>{items}</ul>"
