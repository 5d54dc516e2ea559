"""The stated limits, large tables, and input that is no table at all."""

import contextlib
import io
import random
import re
import tracemalloc
import zipfile

import numpy as np
import pytest
from click.testing import CliRunner

import mqap
from mqap.cli import main
from table_support import DISTANCES, PAIRS, ROOMS, SHOPS, as_text, file, named, save_workbook

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TOO_MANY = [f"r{index}" for index in range(4097)]
TABLES = {
    "distances": named(DISTANCES, ROOMS),
    "locations": [["name", "x", "y"], ["Hall", 0, 0], ["Süd", 3, 0], ["Annex", 3, 4]],
    "facilities": [["facility"], *([shop] for shop in SHOPS)],
    "flows": PAIRS,
    "linear": named(DISTANCES, SHOPS, ROOMS),
    "allowed": [["facility", "location"], ["Dock", "Süd"], ["Dock", "Annex"]],
    "current": [["facility", "location"], *map(list, zip(SHOPS, ROOMS, strict=True))],
}
SHEETS = {what.replace("linear", "linear rent"): rows for what, rows in TABLES.items()}
CELLS = [
    *("0", "1", "2", "-1", "1,5", "1.234", "1e400", "1e308", "nan", "-", str(2**63 - 1), "²", "٣"),
    *("x", "y", "z", "from", "to", "name", "facility", "location", "Dock", "Hall", "Süd", "Total"),
    *('"', '""', ";", "|", "=", "'=A", "#N/A", "sep=;", "True", "9" * 5000),
    *("", "", " ", "\t", "\n", "\r", "\0", "\ufeff", "\u200b"),
]


@contextlib.contextmanager
def refused_in_little_memory(message):
    """A matrix at the limit takes 134 MB."""
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=message):
            yield
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("what", "rows"),
    [
        ("distances", [["room", *TOO_MANY]]),
        ("distances", [[0] * 4097]),
        ("distances", [["from", "to", "m"], *([name, "r0", 1] for name in TOO_MANY)]),
        ("flows", [["", *TOO_MANY], ["r0", *[1] * 4097]]),
    ],
)
def test_too_many_locations_for_a_matrix(what, rows):
    tables = {"distances": DISTANCES, "flows": PAIRS, what: file(as_text(rows))}
    with refused_in_little_memory("the limit is 4096 locations"):
        mqap.read_tables(**tables)


@pytest.mark.parametrize(
    ("what", "header", "row"),
    [
        ("distances", "name,x,y", "r{},0,0"),
        ("flows", "from,to,n", "r{},r0,1"),
        ("facilities", "facility", "r{}"),
    ],
)
def test_too_many_locations_for_a_list(what, header, row):
    table = file("|".join([header, *map(row.format, range(65536))]))
    with pytest.raises(ValueError, match=r"65536 .*, but the limit is 65535 locations"):
        mqap.read_tables(**{"distances": DISTANCES, "flows": PAIRS, what: table})


def test_coordinates_and_lists_need_no_matrix(tmp_path, monkeypatch):
    n, k = 17_000, 16_500
    monkeypatch.chdir(tmp_path)
    tables = {
        "rooms": ["name,x,y", *(f"r{at},{at % 100},{at // 100}" for at in range(n))],
        "links": ["from,to,bytes", *(f"p{at},p{at + 1},2" for at in range(k - 1))],
        "rent": ["facility,location,rent", "p1,r1,7", "p2,r16999,9"],
        "fixed": ["facility,location", "p3,r3"],
        "today": ["Process,Core", *(f"p{at},r{at}" for at in range(k))],
    }
    for name, lines in tables.items():
        (tmp_path / f"{name}.csv").write_text("\n".join(lines))
    cost = 4 * (k - 1 + 99 * 164)  # The chain jumps back at the end of each row of the grid.

    tracemalloc.start()
    problem = mqap.read_tables(
        "rooms.csv",
        "links.csv",
        linear="rent.csv",
        allowed="fixed.csv",
        pinned={"p0": "r0"},
        metric="manhattan",
        mirror=True,
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < n * k / 5
    assert (problem.n_locations, problem.n_facilities, problem.pinned) == (n, k, {0: 0, 3: 3})
    assert problem.evaluate(np.arange(k)).tolist() == [cost, 7]

    given = "--distances rooms.csv --flows links.csv --metric manhattan --mirror"
    assert f"bytes  {cost}" in CliRunner().invoke(main, f"evaluate {given} today.csv").output
    refused = CliRunner().invoke(main, f"solve {given} -o front.xlsx")
    assert "but a sheet has 16384; write it as .csv" in refused.output


def test_sixteen_objectives_are_the_limit(tmp_path):
    def with_columns(m):
        return [["from", "to", *TOO_MANY[:m]], ["A", "B", *range(m)]]

    assert mqap.read_tables(DISTANCES, with_columns(16)).n_objectives == 16
    for flows in [with_columns(17), [PAIRS] * 17]:
        with pytest.raises(ValueError, match="17 objectives, but the limit is 16"):
            mqap.read_tables(DISTANCES, flows)
    sheets = {**SHEETS, **dict.fromkeys(TOO_MANY[:15], PAIRS)}
    with pytest.raises(ValueError, match="17 objectives, but the limit is 16"):
        mqap.read(save_workbook(tmp_path / "many.xlsx", sheets))


def repacked(path, change):
    """The workbook with `change(name, data)` applied to each of its parts."""
    original = zipfile.ZipFile(io.BytesIO(path.read_bytes()))
    changed = path.with_name("changed.xlsx")
    with zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in original.namelist():
            archive.writestr(name, change(name, original.read(name)))
    return changed


@pytest.mark.parametrize("claim", [b"A1:XFD1048576", b"A1:D4"])
def test_a_sheet_beyond_the_limit_is_refused_whatever_it_claims(tmp_path, claim):
    path = save_workbook(tmp_path / "far.xlsx", SHEETS, lambda b: b["flows"].cell(9000, 9000, 1))
    path = repacked(path, lambda _, data: re.sub(rb'(?<=dimension ref=")[^"]+', claim, data))
    with refused_in_little_memory("the limit is 4096 locations"):
        mqap.read(path)


def test_a_workbook_that_unpacks_beyond_reason_is_refused(tmp_path):
    path = save_workbook(tmp_path / "plant.xlsx", SHEETS)
    path = repacked(path, lambda name, data: data + b" " * 2**25 * name.endswith("sheet1.xml"))
    with refused_in_little_memory("unpacks to"):
        mqap.read(path)


def test_a_thousand_locations_and_two_flows():
    matrices = np.random.default_rng(1).integers(0, 100, (3, 1000, 1000))
    names = TOO_MANY[:1000]
    distances, *flows = (file(as_text(named(m.tolist(), names))) for m in matrices)
    problem = mqap.read_tables(distances, flows)
    assert np.array_equal(problem.distances, matrices[0])
    assert np.array_equal(problem.flows, matrices[1:])


def damaged(rng, rows):
    rows = [list(row) for row in rows]
    for _ in range(rng.choice([1, 1, 2, 4, 12])):
        row = rng.choice(rows)
        at = rng.randrange(len(row) + 1)
        match rng.randrange(6):
            case 0 | 1:
                row[at : at + rng.randrange(2)] = [rng.choice(CELLS)]
            case 2:
                del row[at : at + rng.choice([1, 9])]
            case 3:
                rows.insert(rng.randrange(len(rows)), rng.choices(CELLS, k=rng.randrange(5)))
            case 4:
                rows = [other for other in rows if other is not row] or rows
            case 5:
                rows = [other[1:] for other in rows]
    return rows


def outcome(read, *arguments, **options):
    """Anything but a problem or a ValueError of our own fails the test."""
    try:
        return type(read(*arguments, **options))
    except ValueError as error:
        assert re.search("|".join([*TABLES, "xlsx", "64 bits", "overflow"]), str(error)), error
        assert len(str(error)) < 700
        return ValueError


@pytest.mark.parametrize("what", TABLES)
def test_any_table_gives_a_problem_or_a_clear_error(what):
    rng, outcomes = random.Random(what), set()
    for _ in range(400):
        table = damaged(rng, rng.choice([TABLES[what]] * 9 + list(TABLES.values())))
        if rng.random() < 0.8:
            text = "\n".join(map(rng.choice(",,;\t ").join, (map(str, row) for row in table)))
            data = text.encode(rng.choice(["utf-8", "utf-8", "utf-16", "cp1252"]), "replace")
            table = file(data if rng.random() < 0.9 else data[: rng.randrange(len(data) + 1)])
        tables = {**TABLES, what: table}
        tables.update({key: {"parts": tables[key]} for key in ("flows", "linear", "distances")})
        outcomes.add(outcome(mqap.read_tables, **tables))
    assert outcomes == {mqap.Problem, ValueError}


def test_any_workbook_gives_a_problem_or_a_clear_error(tmp_path):
    rng, outcomes = random.Random(1), set()
    path = save_workbook(tmp_path / "plant.xlsx", SHEETS)
    pieces = [b"", b"9", b"99999999999", b"-", b"<", b'"', b"ZZZZ", b"\xff", b"</c>", b"<f/>"]

    def damage(_, data):
        at = rng.choice([found.end() for found in re.finditer(rb'[">]', data)])
        hit = data[:at] + rng.choice(pieces) + data[at + rng.randrange(3) :]
        return hit if rng.random() < 0.1 else data

    for _ in range(150):
        changed = repacked(path, damage)
        if rng.random() < 0.1:
            changed.write_bytes(changed.read_bytes()[: rng.randrange(4, 5000)])
        outcomes.add(outcome(mqap.read, changed))
    assert outcomes == {mqap.Problem, ValueError}
