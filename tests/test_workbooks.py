"""Workbooks, and the command's options for tables."""

import datetime
import shlex

import pytest
import xlsxwriter
from click.testing import CliRunner

import mqap
from mqap.cli import main
from table_support import DISTANCES, FLOWS, PAIRS, ROOMS, SHOPS, as_text, named, save_workbook

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PLAIN = {"distances": named(DISTANCES, ROOMS), "parts": named(FLOWS, SHOPS)}
POINTS = [["name", "x", "y"], ["Annex", 3, 4], ["Hall", 0, 0], ["Süd", 3, 0]]


@pytest.fixture
def read(tmp_path):
    def read(sheets, edit=None, **options):
        return mqap.read(save_workbook(tmp_path / "plant.xlsx", sheets, edit), **options)

    return read


def test_every_kind_of_sheet(read):
    sheets = {
        "Notes": [["Anything at all"], [1, "=1/0"]],
        " Distances ": named(DISTANCES, ROOMS),
        "FACILITIES": [["name"], ["Dock"], ["Idle"]],
        "Parts": [["from", "to", "n"], ["dock", "dock", 2]],
        "people": named([[3]], ["Dock"]),
        "distances People": POINTS,
        "linear parts": [["facility", "location", "cost"], ["Idle", "Hall", 5]],
        "linear rent": named([[1, 2, 3], [4, 5, 6]], ["Idle", "Dock"], ROOMS),
        "allowed": [["facility", "location"], ["Dock", "Süd"]],
        "current": [["facility", "location"], ["Idle", "Hall"], ["Dock", "Süd"]],
    }
    lines = []
    problem = read(sheets, report=lines.append)
    assert len(lines) == len(sheets)
    assert (problem.name, problem.objective_names) == ("plant", ("Parts", "people", "rent"))
    assert (problem.facility_names, problem.location_names) == (("Dock", "Idle"), ROOMS)
    assert problem.distances[:2].tolist() == [DISTANCES, [[0, 3, 5], [3, 0, 4], [5, 4, 0]]]
    assert problem.flows.tolist() == [[[2, 0], [0, 0]], [[3, 0], [0, 0]], [[0, 0], [0, 0]]]
    assert problem.linear[[0, 2]].tolist() == [[[0, 0, 0], [5, 0, 0]], [[4, 5, 6], [1, 2, 3]]]
    assert problem.allowed.tolist() == [[0, 1, 0], [1, 1, 1]]
    assert problem.current.tolist() == [1, 0]


def decorate(book):
    for sheet in book:
        sheet.insert_cols(1, 2)
        sheet.insert_rows(1, 3)
        sheet["A1"], sheet["A2"] = "Plant 2", datetime.date(2024, 3, 1)
        sheet.merge_cells("A1:F1")
        sheet["Z90"].number_format = "0.00"


def numbers_as_text(book):
    for sheet in book:
        for row in sheet.iter_rows():
            for cell in row:
                cell.value = None if cell.value is None else f" {cell.value}".replace(".", ",")


@pytest.mark.parametrize("edit", [None, decorate, numbers_as_text])
@pytest.mark.parametrize("flows", [PLAIN["parts"], PAIRS], ids=["matrix", "list"])
def test_sheets_as_people_make_them(read, flows, edit):
    problem = read({**PLAIN, "parts": flows}, edit)
    assert (problem.distances.tolist(), problem.flows.tolist()) == (DISTANCES, [FLOWS])
    assert (problem.facility_names, problem.location_names) == (SHOPS, ROOMS)


def test_a_room_number_is_one_name_as_a_number_and_as_text(read):
    distances = named(DISTANCES, [101, 102, "103"], ["101", 102.0, 103])
    problem = read({**PLAIN, "distances": distances}, pinned={"Dock": 102})
    assert problem.location_names == ("101", "102", "103")
    assert problem.allowed[2].tolist() == [0, 1, 0]


def test_whole_numbers_give_an_integer_problem(read):
    assert read({"distances": [[0, 2], [2, 0]], "parts": [[0, 1], [3, 0]]}).is_integer


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("#DIV/0!", "the error #DIV/0! is no value"),
        ("=B2+1", "the formula has not been calculated"),
        (datetime.date(2024, 5, 1), "a spreadsheet may have converted one"),
        (True, "'True' is not a number"),
        ("1,234", "'1,234' is ambiguous"),
    ],
)
def test_a_cell_without_a_sure_number_is_named(read, value, message):
    with pytest.raises(ValueError, match=f"sheet 'parts', cell C2: .*{message}"):
        read(PLAIN, lambda book: book["parts"].cell(2, 3, value))


def test_a_merged_number_is_refused(read):
    with pytest.raises(ValueError, match="cell C2: a number in merged cells"):
        read(PLAIN, lambda book: book["parts"].merge_cells("C2:D2"))


@pytest.mark.parametrize("calculated", [True, False])
def test_a_formula_counts_by_its_stored_value(tmp_path, calculated):
    with xlsxwriter.Workbook(tmp_path / "plant.xlsx") as book:
        for title, rows in PLAIN.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        sheet.write_formula("C2", "=2*600", None, 1200 if calculated else 0)
    if calculated:
        assert mqap.read(tmp_path / "plant.xlsx").flows.tolist() == [FLOWS]
    else:
        with pytest.raises(ValueError, match="cell C2: the formula has not been calculated"):
            mqap.read(tmp_path / "plant.xlsx")


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({**PLAIN, "distances": []}, "sheet 'distances' is empty"),
        (
            {**PLAIN, "more": [*PAIRS, ["Dock", "Dock", "?"]]},
            "sheet 'more'.*is read as a flow unless",
        ),
        ({**PLAIN, "alowed": [["facility", "location"], ["Dock", "Hall"]]}, "sheet 'alowed'"),
        ({**PLAIN, "Budget": [["item", "2024", "2025"], ["a", 1, 2], ["b", 3, 4]]}, "'Budget'"),
        ({**PLAIN, "Scratch": [[1, 2], [3, 4]]}, "'Scratch'"),
        ({**PLAIN, "linear": [[1]]}, "add the objective"),
        ({**PLAIN, "distances prats": POINTS}, "did you mean 'parts'"),
        ({"parts": PAIRS}, "needs a sheet 'distances' or 'locations'"),
        ({"locations": POINTS}, "needs a sheet of flows"),
    ],
)
def test_a_sheet_that_fits_no_part_is_named(read, sheets, message):
    with pytest.raises(ValueError, match=message):
        read(sheets)


def test_a_workbook_of_one_sheet_serves_as_a_table(tmp_path):
    parts = save_workbook(tmp_path / "parts.xlsx", {"Sheet1": PAIRS})
    assert mqap.read_tables(DISTANCES, parts).flows.tolist() == [FLOWS]
    with pytest.raises(ValueError, match="has 2 sheets, where one table is expected"):
        mqap.read_tables(DISTANCES, save_workbook(parts, PLAIN))


@pytest.fixture
def solve(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tables = {
        "rooms": POINTS,
        "parts": PAIRS,
        "walks": named([[0, 1.125, 0], [0, 0, 0], [0, 0, 0]], SHOPS),
        "rent": [["facility", "location", "cost"], ["Dock", "Hall", 9]],
        "today": list(zip(SHOPS, ROOMS, strict=True)),
        "allowed": [["Sägerei", "Süd"], ["Sägerei", "Hall"]],
    }
    for name, rows in tables.items():
        (tmp_path / f"{name}.csv").write_text(as_text(rows, ";"), encoding="utf-8")
    save_workbook("plant.xlsx", PLAIN)
    return lambda line: CliRunner().invoke(main, shlex.split(f"solve -a Exhaustive {line}"))


def test_the_command_takes_tables_and_says_how_it_read_each(solve):
    done = solve(
        "--distances rooms.csv --flows parts.csv --flows people=walks.csv --linear rent.csv "
        "--allowed allowed.csv --pin dock=hall --current today.csv --metric manhattan --decimal ."
    )
    assert done.exit_code == 0, done.output
    assert done.output.count("Read ") == 7
    for text in [
        "Read rooms.csv: 2D coordinates of 3 locations (utf-8; semicolons; Manhattan distances)",
        "only one triangle is filled",
        f"parts = {1204.5 * 4 + 3 * 3 + 1234567 * 7:.0f}, people = 4.5, rent = 9",
        "Paint shop  -> Annex",
        "3 facilities move",
    ]:
        assert text in done.output


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--distances rooms.csv --flows walks.csv", "walks.csv, line 2, column 3: '1.125' is amb"),
        ("--distances rooms.csv --flows lost.csv", "lost.csv: No such file"),
        ("--flows parts.csv", "the distances are missing"),
        ("plant.xlsx --flows parts.csv", "holds the whole problem"),
        ("plant.xlsx --pin Dock", "--pin takes FACILITY=LOCATION"),
        ("plant.xlsx --pin Dock=Hal", "did you mean 'Hall'"),
        ("KC10-2fl-1uni --pin 0=10", "numbered 0 to 9"),
    ],
)
def test_the_command_names_a_fault(solve, line, message):
    done = solve(line)
    assert done.exit_code != 0
    assert message in done.output
