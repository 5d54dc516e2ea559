"""The words by which a column's heading is known."""

import re

from mqap._io.tables.grid import Cell

FROM = frozenset({"from", "source", "origin", "von"})
AXIS = frozenset({"from", "von"})  # Beside the names of a from-to chart.
TO = frozenset({"to", "target", "destination", "nach"})
FACILITY = frozenset({"facility", "facilities", "department", "departments", "machine"})
LOCATION = frozenset({"location", "locations", "room", "rooms", "site", "position"})
NAME = frozenset({"name", "names", "label"})
X, Y, Z = frozenset("x"), frozenset("y"), frozenset("z")
REMARK = frozenset({"note", "notes", "comment", "comments", "remark", "remarks", "description"})
SERIAL = frozenset({"id", "no", "no.", "nr", "nr.", "#", "index", "row"})
# These say too little to name an objective.
VALUE = frozenset({"flow", "flows", "value", "values", "weight", "amount", "quantity", "count"})
KNOWN = FROM | TO | FACILITY | LOCATION | NAME | X | Y | Z

_UNIT = re.compile(r"(?<=\S)\s*[(\[][^(\[]*[)\]]$|(?<=^[xyz])[ _/].*|:$")
_UNNAMED = re.compile(r"Unnamed: \d+")  # What pandas calls an empty heading.


def word(cell: Cell) -> str:
    """A heading without its case and its unit: `X (m)` gives `x`."""
    return _UNIT.sub("", cell.strip().casefold()[:100]) if isinstance(cell, str) else ""


def restored(cell: Cell) -> Cell:
    return "" if isinstance(cell, str) and _UNNAMED.fullmatch(cell) else cell
