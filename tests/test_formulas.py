"""A formula that was never calculated does not count as 0, and a true 0 does."""

import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import mqap
from mqap._io.tables import xlsx_formulas
from mqap._io.tables.xlsx import Workbook
from table_support import save_workbook

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

LIBREOFFICE = Path(__file__).parent / "fixtures" / "libreoffice"
EXCEL, UNKNOWN = '<calcPr calcId="191029"/>', "<calcPr/>"
MARKED = [f'<calcPr calcId="1" fullCalcOnLoad={yes}/>' for yes in ('"1"', '"true"', "'true'")]
REFUSED, DOUBTED = "the formula has not been calculated", "may never have been calculated"


def formula(text, value):
    kind = ' t="str"' * (value == "")
    return f"{kind}><f>{text}</f><v>{value}</v>"


@pytest.fixture
def book(tmp_path):
    """A workbook with other XML in place of the flows 71 (C2) and 72 (D2), or of the note 73."""

    def book(settings, *cells):
        sheets = {
            "distances": [["", "A", "B", "C"], ["A", 0, 1, 3], ["B", 1, 0, 2], ["C", 3, 2, 0]],
            "parts": [["", "x", "y", "z"], ["x", 0, 71, 72], ["y", 5, 0, 2], ["z", 0.1, 0.2, 0]],
            "notes": [[4, 0, 73]],
        }
        with zipfile.ZipFile(save_workbook(tmp_path / "plant.xlsx", sheets)) as archive:
            parts = {name: archive.read(name).decode() for name in archive.namelist()}
        with zipfile.ZipFile(tmp_path / "plant.xlsx", "w") as archive:
            for name, text in parts.items():
                for number, cell in enumerate(cells, 71):
                    text = text.replace(f' t="n"><v>{number}</v>', cell)
                archive.writestr(name, re.sub(r"<calcPr[^>]*>", settings, text))
        return tmp_path / "plant.xlsx"

    return book


def first_row(path):
    return mqap.read(path).flows[0, 0].tolist()


@pytest.mark.parametrize("settings", [EXCEL, UNKNOWN, "", *MARKED])
@pytest.mark.parametrize(
    "cell",
    [
        "><f>MAX(B3)</f>",
        "><f>MAX(B3)</f><v/>",
        ' t="str"><f>MAX(B3)</f>',
        ' t="n"><f t="shared" si="0"/><v></v>',
        formula("B3*2", ""),
        formula("B3*2", 0),
        formula("-SUM($B$3:D3,1)/2", "0.0"),
        formula("notes!A1+0", 0),
        formula("SUM('notes'!$A$1:B1)-B2", 0),
    ],
)
def test_a_missing_or_false_value_is_refused_beside_a_true_one(book, settings, cell):
    with pytest.raises(ValueError, match=f"sheet 'parts', cell D2: {REFUSED}"):
        first_row(book(settings, formula("B3*3", 15), cell))


@pytest.mark.parametrize("settings", [EXCEL, UNKNOWN, MARKED[1]])
@pytest.mark.parametrize(
    "cell",
    [
        *(formula(text, 0) for text in ["B3-5", "B4+C4-0.3", "H9", "notes!B1*B3"]),
        *(formula(text, "") for text in ['""', "H9"]),
    ],
)
def test_a_true_zero_is_read_without_a_word(book, settings, cell):
    assert first_row(book(settings, cell)) == [0, 0, 72]


@pytest.mark.parametrize("settings", MARKED)
def test_a_function_in_a_workbook_that_asks_to_be_calculated(book, settings):
    with pytest.raises(ValueError, match=f"cell C2: {REFUSED}"):
        first_row(book(settings, formula("MAX(B3)", 0)))
    for value in (0, ""):
        with pytest.warns(mqap.InputWarning, match=f"cell D2: .*{DOUBTED}"):
            first_row(book(settings, formula("MAX(B3)", 5), formula("MAX(D3)", value)))


@pytest.mark.parametrize("value", [0, ""])
def test_a_function_is_trusted_after_excel_or_beside_its_like(book, value):
    blank = formula("MAX($B2,0)", value)
    assert first_row(book(EXCEL, blank)) == [0, 0, 72]
    assert first_row(book(UNKNOWN, blank, formula("MAX(B$3,1)", 5))) == [0, 0, 5]
    for settings in (UNKNOWN, '<calcPr calcId="191029" calcMode="manual"/>'):
        with pytest.warns(mqap.InputWarning, match=f"cell C2: .*{DOUBTED}"):
            first_row(book(settings, blank, formula("MIN(B3,9)", 5)))


@pytest.mark.parametrize("text", ["notes!C1*2", "lost!A1", "[1]notes!B1", "1/B2", "B1*2"])
def test_a_zero_that_rests_on_an_unknown_value_is_doubted(book, text):
    with pytest.warns(mqap.InputWarning, match=f"cell C2: .*{DOUBTED}"):
        first_row(book(UNKNOWN, formula(text, 0), formula("7", 7), formula("2*2", 0)))


def test_only_formulas_that_bear_on_a_range_count(book):
    path = book(UNKNOWN, formula("D2", 0), formula("B3*2", 0))
    sheets = Workbook(path.read_bytes(), "plant.xlsx")
    assert len(sheets.grid("parts", within=(range(3, 5), range(4)))) == 4
    with pytest.warns(mqap.InputWarning, match=f"cell C2: .*{DOUBTED}"):
        sheets.grid("parts", within=(range(1, 5), range(3)))


def test_another_form_is_tried_after_many_true_zeros(book, monkeypatch):
    monkeypatch.setattr(xlsx_formulas, "_MOST_TRIED", 1)
    with pytest.raises(ValueError, match=f"cell D2: {REFUSED}"):
        first_row(book(UNKNOWN, formula("B2", 0), formula("B3*2", 0)))


@pytest.mark.parametrize(
    ("name", "far"), [("calculated", 8), ("chart-of-sums", 0), ("chart-with-empty-text", 0)]
)
def test_what_libreoffice_calculated_is_read(name, far):
    flows = mqap.read(LIBREOFFICE / f"{name}.xlsx").flows
    assert flows.tolist() == [[[0, 6, far], [0, 0, 4], [0, 0, 0]]]


@pytest.mark.parametrize(("name", "cell"), [("zeros", "C2"), ("zero-beside-a-value", "D2")])
def test_zeros_that_libreoffice_kept_are_refused(name, cell):
    with pytest.raises(ValueError, match=f"cell {cell}: {REFUSED}.*Recalculate Hard"):
        mqap.read(LIBREOFFICE / f"{name}.xlsx")


def test_a_function_that_libreoffice_kept_is_doubted_even_when_quiet():
    path = LIBREOFFICE / "function-beside-a-value.xlsx"
    line = [sys.executable, "-m", "mqap", "solve", path, "-a", "Exhaustive", "-q"]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    assert re.match(f"Warning: .*cell D3: .*{DOUBTED}", done.stderr)
