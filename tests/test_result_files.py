"""Results as JSON, CSV, .PO, .xlsx and frames, and the reading of solutions."""

import csv
import dataclasses
import json
import os
from pathlib import Path

import numpy as np
import pytest

import mqap
from mqap._io.atomic import check_writable, write_atomic
from mqap._io.sheets import to_xlsx
from mqap._io.solutions import read_solutions
from samples import random_problem

FIXTURE = Path(__file__).parent / "fixtures" / "result-v1.json"
NAMES = {
    "objective_names": ["=cost", "Lärm; dB"],
    "facility_names": ["=SUM(A1)", 'a "b", c', "'=x", "007", "<r>x</r>"],
    "location_names": ["+1", "@hall", "-", "101", "two\nlines", "http://x", "{=A1}"],
}


def solved(**options):
    problem = random_problem(7, k=5, **options)
    return problem, mqap.solve(problem, "SGSLS", evaluations=5000, seed=1)


def named_rows(result):
    return [[*s.costs.values(), *s.layout.values()] for s in result]


@pytest.mark.parametrize("options", [{}, {"real": True, "name": "工場", **NAMES}])
def test_json_loads_back_whole(tmp_path, options):
    problem, result = solved(**options)
    result.save(tmp_path / "front.json")
    loaded = mqap.Result.load(tmp_path / "front.json")
    assert (loaded, loaded.seconds) == (result, result.seconds)
    stored = json.loads((tmp_path / "front.json").read_bytes())
    assert (stored["format_version"], stored["seed"]) == (1, 1)
    assert stored["problem_checksum"] == problem.checksum
    assert stored.get("layouts") == ([s.layout for s in result] if options else None)


def test_version_1_still_opens():
    problem = mqap.instances.uniform(5, seed=1).replace(
        facility_names=["saw", "mill", "paint", "pack", "dock"],
        location_names=["A", "B", "C", "D", "E"],
        objective_names=["parts", "people"],
    )
    result = mqap.Result.load(FIXTURE)
    assert (result.algorithm, result.seed, result.budget) == ("SGSLS", 1, {"restarts": 5})
    assert (result.problem_checksum, result.restarts) == (problem.checksum, 5)
    assert result.parameters["search"]["scalarization"] == "linear"
    assert len(result.trace) == 5
    for solution in result:
        costs = problem.evaluate(problem.assignment(solution.layout)).tolist()
        assert solution.costs == dict(zip(["parts", "people"], costs, strict=True))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:200], "line .* damaged or cut short"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 3'), "upgrade"),
        (lambda text: text.replace('"seed"', '"sed"'), "lacks 'seed'"),
        (lambda text: text.replace('"saw":"', '"saw":"x'), "layouts disagree"),
        (lambda text: "{}", "not an mqap result"),
        (lambda text: '{"a":' + "[" * 100_000, "damaged"),
        (lambda text: "a,b\n1,2", "not a result saved as JSON"),
    ],
)
def test_damaged_json(tmp_path, damage, message):
    (tmp_path / "front.json").write_text(damage(FIXTURE.read_text()))
    with pytest.raises(ValueError, match=rf"front\.json.*{message}"):
        mqap.Result.load(tmp_path / "front.json")


def test_csv_is_0_based_and_po_1_based(tmp_path):
    _, result = solved()
    result.save(tmp_path / "front.csv")
    result.save(tmp_path / "front.PO")
    header = (tmp_path / "front.csv").read_text().split()[0].split(",")
    assert header == ["objective_0", "objective_1", *(f"facility_{i}" for i in range(5))]
    table = np.loadtxt(tmp_path / "front.csv", delimiter=",", skiprows=1, ndmin=2)
    assert table.tolist() == np.hstack([result.objectives, result.permutations]).tolist()
    lines = np.loadtxt(tmp_path / "front.PO", ndmin=2)
    assert lines.tolist() == np.hstack([result.permutations + 1, result.objectives]).tolist()


def test_no_csv_cell_is_a_formula(tmp_path):
    _, result = solved(**NAMES)
    result.save(tmp_path / "front.csv")
    with (tmp_path / "front.csv").open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    assert header[:6] == ["'=cost", "Lärm; dB", "'=SUM(A1)", 'a "b", c', "''=x", "007"]
    assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in row)
    cells = [[cell.removeprefix("'") for cell in row] for row in rows]
    assert cells == [list(map(str, row)) for row in named_rows(result)]


def test_names_stay_text_in_a_workbook(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    _, result = solved(**NAMES)
    result.save(tmp_path / "front.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "front.xlsx")["front"]
    header = NAMES["objective_names"] + NAMES["facility_names"]
    assert list(map(list, sheet.values)) == [header, *named_rows(result)]
    assert {cell.data_type for row in sheet for cell in row} == {"s", "n"}


def test_a_frame_has_names_and_exact_costs():
    pytest.importorskip("pandas")
    _, result = solved(**NAMES)
    frame = result.to_frame()
    assert list(frame) == NAMES["objective_names"] + NAMES["facility_names"]
    assert frame.to_numpy().tolist() == named_rows(result)
    assert frame["=cost"].dtype == np.int64


@pytest.mark.parametrize("extension", ["csv", "json", "PO", "xlsx"])
@pytest.mark.parametrize("kind", ["plain", "named", "real", "huge", "numbered", "single"])
def test_every_format_reads_back(tmp_path, extension, kind):
    problem = {
        "plain": random_problem(7, k=5),
        "named": random_problem(7, k=5, **NAMES),
        "real": random_problem(7, 3, real=True),
        "huge": mqap.Problem([[0, 2**28 + 1], [3, 0]], [[0, 2**28 + 1], [2**28 + 3, 0]]),
        "numbered": random_problem(3, objective_names=[1, 2], facility_names=[3, 2, 1]),
        "single": mqap.Problem([[2]], [[3]]),
    }[kind]
    result = mqap.solve(problem, "Exhaustive")
    result.save(tmp_path / f"front.{extension}")
    (tmp_path / f"front.{extension}").rename(tmp_path / "front")
    listing = read_solutions(tmp_path / "front", problem)
    assert listing.rows == result.permutations.tolist()
    if kind == "real" and extension == "xlsx":
        assert np.allclose(listing.stated, result.objectives, rtol=1e-15, atol=0)
    else:
        assert listing.stated == result.objectives.tolist()


@pytest.mark.parametrize(
    "text",
    [
        "cost;a;b\r\n1,5;Y;x\r\n",
        "Our front\n\n,COST , b,a\n,,,\n,1.5,x, y\n",
        "cost\ta\tb\n1.5\ty\tx",
        "sep=;\ncost;a;b\n1,5;y;x",
        "# ours\n2 1 1.5",
    ],
)
def test_a_front_that_was_saved_again(tmp_path, text):
    problem = random_problem(
        2,
        1,
        real=True,
        objective_names=["cost"],
        facility_names=["a", "b"],
        location_names=["x", "y"],
    )
    (tmp_path / "front").write_text(text, encoding="utf-16")
    listing = read_solutions(tmp_path / "front", problem)
    assert (listing.rows, listing.stated) == ([[1, 0]], [[1.5]])


WORKSHOP = random_problem(
    2, objective_names=["cost", "risk"], facility_names=["Säge", "b"], location_names=["007", "12"]
)


def read_back(tmp_path, text):
    (tmp_path / "front").write_text(text, encoding="utf-8")
    return read_solutions(tmp_path / "front", WORKSHOP)


@pytest.mark.parametrize(
    ("text", "ignored"),
    [
        ("Sa\u0308ge,b\n12.0,7", None),
        ("note,b,risk,Säge,cost\nours,007,1,12,2", "note"),
        ("Location;Facility\n007;b\n12;säge", None),
        ("facility,area,location\nSäge,40,12\nb,,007", "area"),
    ],
)
def test_columns_and_names_that_a_spreadsheet_has_changed(tmp_path, text, ignored):
    listing = read_back(tmp_path, text)
    assert listing.rows == [[1, 0]]
    assert listing.notes == ([f"Columns that were not read: {ignored!r}"] if ignored else [])


@pytest.mark.parametrize(
    ("row", "costs"),
    [
        ('"18,613.5","1,234",12,7', [18613.5, 1234]),
        ('1.234,"0,5",12,7', [1234, 0.5]),
        ("1.234;0.5;12;7", [1.234, 0.5]),
        ("18.613,5;1.234.567;12;7", [18613.5, 1234567]),
        ("18\xa0613,5;1,234;12;7", [18613.5, 1.234]),
    ],
)
def test_costs_with_thousands_separators(tmp_path, row, costs):
    header = (";" if ";" in row else ",").join(["cost", "risk", "Säge", "b"])
    assert read_back(tmp_path, f"{header}\n{row}").stated == [costs]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cost,rsk,Säge,b\n1,2,12,7", "line 1: the header needs one column named 'risk'"),
        ("Säge,b,b\n12,7,12", "line 1: the header needs one column named 'b'"),
        ("Säge,b\n12,7\n12,", "line 3: a location is missing"),
        ("Säge,b\n12,8", "line 2: the problem has no location '8'"),
        ("facility,location\nb,7", "no row for facility 'Säge'"),
        ("facility,location\nb,7\nB,12", "line 3: facility 'B' is listed twice"),
    ],
)
def test_bad_tables_of_solutions(tmp_path, text, message):
    with pytest.raises(ValueError, match=message):
        read_back(tmp_path, text)


def test_a_layout_behind_another_sheet(tmp_path):
    layout = [["facility", "location"], ["Säge", 12], ["b", 7]]
    (tmp_path / "book").write_bytes(to_xlsx({"Read me": [["a"], ["b"]], "Layout": layout}))
    assert read_solutions(tmp_path / "book", WORKSHOP).rows == [[1, 0]]


def test_a_name_that_is_not_valid_text_does_not_stop_a_save(tmp_path):
    result = dataclasses.replace(solved()[1], problem_name="caf\udce9")
    result.save(tmp_path / "front.json")
    result.save(tmp_path / "front.xlsx")
    assert mqap.Result.load(tmp_path / "front.json") == result


@pytest.mark.parametrize("failure", [OSError(28, "No space left"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, failure):
    def fail(_):
        raise failure

    path = tmp_path / "front.csv"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(type(failure)):
        solved()[1].save(path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_write_follows_a_link_and_keeps_the_mode(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write_atomic(link, "new")
    assert (link.is_symlink(), target.read_text()) == (True, "new")
    assert target.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("name", ["missing/a", "file/a", ".", "a" * 300])
def test_the_check_foresees_a_failing_write(tmp_path, name):
    (tmp_path / "file").touch()
    for attempt in (check_writable, lambda path: write_atomic(path, "")):
        with pytest.raises(OSError, match="cannot be written"):
            attempt(tmp_path / name)
    assert os.listdir(tmp_path) == ["file"]


def test_a_leading_space_tells_names_apart_in_a_table_with_quotes(tmp_path):
    problem = mqap.Problem([[0] * 2] * 2, [[0]], facility_names=["a,b"], location_names=["x", " x"])
    (tmp_path / "layout.csv").write_text('facility,location\n"a,b", x\n')
    assert read_solutions(tmp_path / "layout.csv", problem).rows == [[1]]


@pytest.mark.parametrize(
    ("separator", "cell", "cost"),
    [
        (";", "1,234", 1.234),
        (";", "1.234", 1.234),
        (";", "1.234,5", 1234.5),
        (";", "1.234.567", 1234567),
        (",", '"1,234"', 1234),
        (",", "1 234.5", 1234.5),
    ],
)
def test_a_cost_is_read_by_the_marks_that_its_table_allows(tmp_path, separator, cell, cost):
    (tmp_path / "front.csv").write_text(f"objective_0{separator}facility_0\n{cell}{separator}0\n")
    assert read_solutions(tmp_path / "front.csv", mqap.Problem([[1]], [[1]])).stated == [[cost]]
