"""The words by which a column's heading is known. They serve guesses, which a user can overrule."""

import re

from mqap._io.tables.grid import Cell


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _phrases(text: str) -> frozenset[str]:
    return frozenset(text.split(", "))


ROLES = (
    *("from", "to", "pair", "value", "facility", "location", "forbidden", "name"),
    *("x", "y", "z", "ignore", "times", "floor", "area", "holds", "moving", "per_floor"),
    *("other", "at_most", "at_least", "part", "step", "rating"),
)

FROM = _words("from source origin von")
AXIS = _words("from von")  # Beside the names of a from-to chart.
TO = _words("to target destination nach")
FACILITY = _words("facility facilities department departments machine")
LOCATION = _words("location locations room rooms site position")
NAME = _words("name names label")
X, Y, Z = frozenset("x"), frozenset("y"), frozenset("z")
PAIR = _words("pair")
REMARK = _words("note notes comment comments remark remarks description")
SERIAL = _words("id no no. nr nr. # index row")
# These say too little to name an objective.
VALUE = _words("flow flows value values weight amount quantity count")
AREA = _phrases("area, floor area, area needed, fläche")
HOLDS, CAPACITY = _words("holds"), _words("capacity")
MOVING = _phrases("moving, moving cost, moving costs, move cost, cost of moving, relocation cost")
PER_FLOOR = _phrases("per_floor, per floor, per storey, per level")
OTHER = _phrases("other, other facility, other department")
AT_MOST = _phrases("at_most, at most, max, maximum, max distance, maximum distance")
AT_LEAST = _phrases("at_least, at least, min, minimum, min distance, minimum distance")
PART = _phrases("part, part no., part no, part number, product, item, pathway")
STEP = _phrases("step, step no., op, operation, seq, sequence")
WORK_CENTRE = _phrases("dept, work centre, work center, station")
VOLUME = _words("value volume quantity")
RATING = _words("rating closeness letter rel relationship")
SCORE = _words("value score weight points")
REASON = _phrases("reason, reasons, reason code, code")
KNOWN = FROM | TO | FACILITY | LOCATION | NAME | X | Y | Z

# The rest are looked for among the words of a longer heading, such as `From Dept`.
LIKE = {
    "from": FROM | _words("src orig origen origine sender start quelle de desde da van fra från"),
    "to": TO | _words("dest dst destino receiver recipient end sink ziel vers para naar til till"),
    "facility": FACILITY | _words("dept machines abteilung"),
    "location": LOCATION | _words("raum räume place slot"),
}
SIZE = _words("area size width length m2 m² sqm fläche")
STOREY = _words("floor level storey story deck etage étage stock stockwerk geschoss piso planta")
TOTAL = _words(
    "total totals sum summe gesamt gesamtergebnis gesamtsumme totale totaal eindtotaal summa suma "
    "somme итого 合计 总计 合計 σ"
)
MARGIN = _words("all overall")  # What pandas calls totals, but a possible name too.
DERIVED = TOTAL | MARGIN | _words("subtotal average avg mean cumulative")
CODE = _words(
    "no nr id code number num nummer numero número numéro ref part item article op operation step "
    "seq sequence order job batch lot sku year week date shift product route routing type group"
)
LENGTH = _words("distance dist metres meters feet entfernung")
PERMISSION = _words(
    "allowed permitted possible suitable candidate eligible may can must go be in at to of the "
    "fixed pinned assigned current today name id code number nr option options choice where"
)
TITLE_LABEL = _words("date revision rev rev. version")

_NEGATION = re.compile(
    r"\b(not|never|cannot|no go|off limits|keep out|except|barred|nicht|niet|non|pas|sauf"
    r"|(forbid|avoid|exclu|prohib|bann|disallow|unsuit|unavail|imposs|block|blacklist|verbo|kein"
    r"|gesperrt|unzul|interdi|vietat)\w*)\b"
)
_PLACEHOLDER = re.compile("column [a-z]{1,3}")
_UNIT = re.compile(r"(?<=\S)\s*[(\[][^(\[]*[)\]]$|(?<=^[xyz])[ _/].*|:$")
_UNNAMED = re.compile(r"Unnamed: \d+")  # What pandas calls an empty heading.
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_TOKEN = re.compile(r"[^\W\d_]+2?")


def word(cell: Cell) -> str:
    """A heading without its case and its unit: `X (m)` gives `x`."""
    return _UNIT.sub("", cell.strip().casefold()[:100]) if isinstance(cell, str) else ""


def tokens(cell: Cell) -> list[str]:
    """The words of a heading: `FromDept` and `from_dept` give `from` and `dept`."""
    if not isinstance(cell, str):
        return []
    text = _CAMEL.sub(" ", cell[:200]).casefold().replace("’", "'")
    return _TOKEN.findall(text.replace("n't", " not").replace("#", " no "))


def negates(cell: Cell) -> bool:
    return bool(_NEGATION.search(" ".join(tokens(cell))))


def is_telling(title: str) -> bool:
    """Whether a heading says enough to name an objective."""
    return word(title) not in VALUE and not is_placeholder(title)


def is_placeholder(title: str) -> bool:
    """Whether it stands for the heading of a column that has none."""
    return bool(_PLACEHOLDER.fullmatch(word(title)))


def restored(cell: Cell) -> Cell:
    return "" if isinstance(cell, str) and _UNNAMED.fullmatch(cell) else cell
