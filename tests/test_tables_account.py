"""Every cell that holds something is used or accounted for, and any guess can be overruled."""

import re
import shlex
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner
from openpyxl.workbook.defined_name import DefinedName

import mqap
from mqap.cli import main
from table_support import APART, file, flows_by_name, in_form, outcome_of, rows_of, save_workbook

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ROOMS = "name,x,y|A,0,0|B,10,0|C,50,0|D,20,0"
LIST = "from,to,pallets|Dock,Saw,40|Saw,Paint,25"
CHART = "Loads,Dock,Saw,Paint|Dock,0,40,0|Saw,0,0,25|Paint,0,0,0"
TITLE = "Acme layout study|Date:,2026-03-04|Revision,3||"

VALID = [
    ("distances", ROOMS),
    ("distances", f"{TITLE}Room,X (m),Y (m),Area,Note|A,0,0,20,by the door|B,9,0,30,|C,5,4,20,"),
    ("distances", "Metres,A,B,C|A,0,4,6|B,,0,5|C,,,0||Measured in March"),
    ("distances", ",B,C|A,4,6|B,,5"),
    ("distances", "from,to,m|A,B,4|A,C,6|B,C,5"),
    ("flows", LIST),
    ("flows", CHART),
    ("flows", "3|0,4,1|2,0,5|3,6,0"),
    ("flows", "Plant 2|,,To,,|,,Dock,Saw,Paint|From,Dock,X,4,|,Saw,,X,2|,Paint,1,,X"),
    ("flows", "Sum,Labels|Row Labels,Paint,Saw,Total|Dock,2,40,42|Saw,25,,25|Total,27,40,67"),
    ("flows", f"{TITLE}No.,De,Vers,kg,Note|1,Dock,Saw,4,by hand|2,Saw,Paint,2,|,Total,,6,"),
    ("flows", "th,356|he,307|te,12"),
    ("facilities", "Department,Description|Dock,goods in|Saw,|Paint,"),
    ("linear", f"{TITLE}Moving,A,B,C,D|Dock,0,3,3,3|Saw,5,0,5,5|Paint,8,8,0,8"),
    ("linear", "facility,location,cost|Dock,A,4|Saw,B,2"),
    ("allowed", "Where they may go|Abteilung,Raum|Paint,B|Paint,C"),
    ("allowed", ",A,B,C,D|Paint,x,,x,|Saw,,x,x,"),
    ("current", "Department,Room,Note|Dock,A,since 2019|Saw,B,|Paint,C,"),
    ("current", "Department,Room|Dock,A|Saw,B|Paint,"),
    ("distances", "Room,X,Y,Holds,Area|A,0,0,2,20|B,9,0,1,30|C,5,4,3,20"),
    ("flows", "from,to,n,× cost|Dock,Saw,4,2|Saw,Paint,3,5"),
    ("closeness", "From,To,Rating|Dock,Saw,A|Saw,Paint,X"),
    ("closeness", ",Dock,Saw,Paint|Dock,,A,U|Saw,,,X|Paint,,,"),
    ("forbidden", "Department,Room|Dock,A|Saw,B"),
    ("rules", "Facility,Other,At most,At least|Dock,Saw,30,|Saw,Paint,,12"),
    ("scale", "Rating,Value|A,9|E,5"),
]


def read(**tables):
    """The problem or None, the summary, and the warnings or the error."""
    tables = {"distances": ROOMS, "flows": LIST, **tables}
    tables = {what: file(t) if isinstance(t, str) else t for what, t in tables.items()}
    if "linear" in tables:
        tables["linear"] = {"moving": tables["linear"]}
    return outcome_of(mqap.read_tables, **tables)


def changes(text):
    """The table with each cell changed in turn, and each empty one in or beside it filled."""
    rows = [line.split(",") for line in text.split("|")]
    width = max(map(len, rows)) + 2
    rows = [row + [""] * (width - len(row)) for row in [[], *rows, [], []]]
    for i, j in np.ndindex(len(rows), width):
        for new in ["77", "Annex", *[""] * (rows[i][j] not in ("", "0"))]:
            changed = [list(row) for row in rows]
            changed[i][j] = new
            yield "|".join(map(",".join, rows)), "|".join(map(",".join, changed))


@pytest.mark.parametrize("form", ["text", "frame", "sheet"])
@pytest.mark.parametrize(("what", "text"), VALID)
def test_a_change_to_any_cell_changes_the_problem_or_the_messages(what, text, form):
    cases = list(changes(text))[:: {"text": 1, "frame": 5, "sheet": 17}[form]]
    before = read(**{what: in_form(cases[0][0], form)})
    assert before[0] is not None
    assert not before[2]
    for _, changed in cases:
        assert read(**{what: in_form(changed, form)}) != before, changed


@pytest.mark.parametrize(("what", "text"), VALID)
def test_a_row_of_data_is_never_skipped_without_a_warning(what, text):
    before = read(**{what: text})[0]
    for stray in ["Saw,Paint,7", "A,B", "6,7,8"]:
        for changed in [f"{stray}||{text}", f"{text}||{stray}"]:
            problem, _, messages = read(**{what: changed})
            assert messages or problem != before, changed


DOUBTFUL = [
    ("distances", "Room,X,Y,Floor|A,0,0,0|B,9,0,0|C,5,0,1", "'Floor' does not count.*stairs"),
    ("distances", "Étage,Salle,x,y|RDC,A,0,0|RDC,B,9,0|1er,C,5,0", "'Étage' is ignored"),
    ("distances", "name,x,y,Kerros|A,0,0,1|B,9,0,2|C,5,0,3|D,1,1,4", "'Kerros' is ignored"),
    ("distances", "name,x,y,Building|A,0,0,Old|B,9,0,Old|C,5,0,New|D,1,1,New", "'Building'"),
    ("distances", "name,x,y,capacity|A,0,0,2|B,9,0,2|C,5,0,2", "'capacity' is ignored"),
    ("distances", "x,y,height|0,0,0|9,0,3|5,0,6", "'height' is read as the locations' names"),
    ("flows", "Part no.,Op,From,To,Loads|4711,10,Dock,Saw,40|4711,20,Saw,Paint,40", "'Part no.'"),
    ("flows", "Osa,From,To,Loads|7,Dock,Saw,40|3,Saw,Paint,40", "'Osa'.*before the names"),
    ("flows", "from,to,Teil,n|A,B,4711,4|B,C,4711,4|A,C,9021,2|C,A,9021,1", "'Teil'.*as codes"),
    ("flows", "from,to,n,Step|A,B,4,1|B,C,4,2", "'Step'.*that of a code"),
    ("flows", "from,to,n,Distance (m)|A,B,4,10|B,C,4,25", "that of a distance"),
    ("flows", "from,to,n,Part|A,B,4,4711-A|B,C,4,9020-B", "'Part' holds dates or codes"),
    ("flows", "From,To,Jan,Feb,Total|Dock,Saw,40,30,70|Saw,Paint,25,5,30", "'Total'.*sum of 'Jan'"),
    ("flows", "From,To,Vuosi,Q1,Q2|Dock,Saw,70,40,30|Saw,Paint,30,25,5", "'Vuosi'.*sum of 'Q1'"),
    ("flows", "from,to,n,price,sum|A,B,2,3,6|B,C,4,5,20", "'n' times 'price'"),
    ("flows", "p,q,r|1,2,5|2,3,3|3,1,4|1,3,2", "read as a list"),
    ("flows", "p,q,r|101,102,5|102,103,3|103,101,4", "read as a list"),
    ("flows", "p,q,r|1,2,5|2,3,3|3,1,4", "read as a matrix"),
    ("flows", f"{CHART}||Metres,P,Q,R|P,0,1,2|Q,1,0,3|R,2,3,0", "'Loads' in A1:D4, 'Metres' in A6"),
    ("flows", f"{CHART}||{LIST}", "'Loads' in A1:D4"),
    ("allowed", "Service,Salle|Paint,B", "the heading 'Salle'"),
    ("allowed", "Department,Room (not allowed)|Paint,B", r"'Room \(not allowed\)'"),
    ("linear", "Moving|Paint,A,4||facility,location,cost|Dock,A,4", "line 2.*looks like data"),
    ("current", "facility,location,Shift|Dock,A,1|Saw,B,2|Paint,C,1", "'Shift' is ignored"),
]


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run the command among rooms.csv, flows.csv and these other tables."""
    monkeypatch.chdir(tmp_path)

    def run(line, **tables):
        for name, text in {"rooms": ROOMS, "flows": LIST, **tables}.items():
            (tmp_path / f"{name}.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        with warnings.catch_warnings():
            warnings.simplefilter("default")
            return CliRunner(**APART).invoke(main, shlex.split(line))

    return run


@pytest.mark.parametrize(("what", "text", "message"), DOUBTFUL)
def test_a_doubt_is_a_warning_whose_own_remedy_settles_it(run, what, text, message):
    def solve(table):
        tables = {"distances": "rooms.csv", "flows": "flows.csv", what: table}
        options = " ".join(f"--{key} {shlex.quote(path)}" for key, path in tables.items())
        return run(f"solve -q -a Exhaustive {options}", table=text)

    done = solve("table.csv")
    assert (done.exit_code, done.stdout) == (0, ""), done.stderr
    assert re.search(f"Warning: table.csv.*{message}", done.stderr)
    settled = solve(re.search("'(table.csv#[^']*)'", done.stderr)[1])
    assert (settled.exit_code, settled.output) == (0, "")
    for form in ["sheet", "frame"]:
        assert re.search(
            message.replace("line", "row"), "".join(read(**{what: in_form(text, form)})[2])
        )


@pytest.mark.parametrize(
    ("what", "text", "message"),
    [
        ("linear", ",A,B,C|Dock,0,3,3|Saw,5,0,5|Paint,8,8,0", "lacks the location 'D'"),
        ("linear", ",Dock,Saw,Paint|A,0,3,3|B,5,0,5|C,8,8,0", "lacks the location 'D'"),
        ("linear", ",A,B,C,D|Dock,0,3,3,3|Saw,5,0,5,5", "lacks the facility 'Paint'"),
        ("linear", "facility,location,n|Dock,A,1|Dock,B,2|Saw,A,3|Saw,B,4", "'C', 'D'"),
        ("allowed", ",A,B,C|Paint,x,,x", "lacks the location 'D'"),
        ("allowed", "Forbidden rooms|facility,location|Paint,B", "'Forbidden rooms'"),
        ("allowed", "Salles interdites||Paint,B", "'Salles interdites'"),
        ("allowed", "facility,location,rule|Paint,B,kielletty", "'rule' is ignored"),
        ("allowed", "facility,location,note|Paint,B,never here", "'never here'"),
        ("allowed", "Not allowed,A,B,C,D|Paint,,x,,", "'Not allowed'"),
        ("pinned", "Department,Keep clear of|Paint,B", "'Keep clear of'"),
        ("distances", "name,x (m),y (ft)|A,0,0|B,1,1|C,2,2", "read in one unit"),
        ("flows", "from,to,n|Dock,Sawing,40|Sawng,Paint,25", "line 3: 'Sawng'.*mean 'Sawing'"),
        ("flows", "from,to,n|Dock,Sawng,40|Sawing,Paint,25", "line 2: 'Sawng'.*mean 'Sawing'"),
        ("flows", "from,to,n|A,Warehouse,4|Wharehose,B,2", "'Wharehose'.*mean 'Warehouse'"),
        ("flows", "from,to,n|A,Wled,4|Weld,B,2|Weld,A,1", "'Wled'.*mean 'Weld'"),
        ("flows", "from,to,n|A,Paint shop,4|Paintshop,B,2", "'Paintshop'.*mean 'Paint shop'"),
        ("flows", "from,to,n|A,Lager 1,4|Lager 1,B,2|Läger 1,A,1", "'Läger 1'.*mean 'Lager 1'"),
        ("flows", ",A,B,C,Staff|A,0,1,0,12|B,0,0,2,7|C,1,0,0,9", "column 'Staff' is read as"),
        ("flows", ",A,B,C|A,0,1,0|B,0,0,2|C,1,0,0|Area,30,20,25", "row 'Area' is read as"),
        ("flows", ",A,Stores,C|A,0,1,0|Depot,0,0,2|C,3,0,0", "'Depot' and the column 'Stores'"),
        ("flows", ",A,B,C|A,0,0,1|C,2,4,0", "column 'B' .* on one side only"),
        ("flows", ",A,B,C,Ulos|A,0,1,2,3|B,4,0,2,6|C,1,0,0,1", "'Ulos' is the sum"),
        ("flows", ",A,B,Kaikki|A,0,1,1|B,2,0,2|Kaikki,2,5,7", "'Kaikki' looks like totals"),
        ("flows", "101,102,5|102,103,3|103,101,4", "read as a matrix.*if it is a list"),
        ("flows", ",A,B|A,X,1|B,2,see note", "'see note' is read as 0"),
    ],
)
def test_other_doubts(what, text, message):
    problem, _, messages = read(**{what: text})
    assert problem is not None
    assert re.search(message, "".join(messages))


@pytest.mark.parametrize(
    "tables",
    [
        {"flows": "from,to,n|Line A,Line B,4|Cell 1,Cell 2,2"},
        {"flows": "from,to,n|Sawing,Sewing,4|Sewing,Dock,2"},
        {"flows": "from,to,n|A,Sawing,4|Sawng,B,2", "facilities": ["A", "B", "Sawing", "Sawng"]},
        {"flows": "from,to,Loads a week,Number of trips|A,B,40,3|B,C,20,7|A,C,15,2"},
        {"flows": "De,Vers,n|A,B,4|B,C,2"},
        {"distances": "Room,x,y,Floor|A,0,0,1|B,9,0,1|C,5,0,1"},
    ],
)
def test_what_cannot_change_the_answer_gets_no_warning(tables):
    assert read(**tables)[2] == []


@pytest.mark.parametrize("flows", ["Lähtö,Kohde,n|A,B,4|B,C,2", "To \\ From,A,B|A,0,1|B,3,0"])
def test_a_direction_is_doubted_only_where_it_matters(flows):
    assert read(flows=flows)[2] == []
    assert "read from the" in read(flows=flows, distances="0,1,2|3,0,4|5,6,0")[2][0]


@pytest.mark.parametrize("heading", ["Not allowed in", "Avoid", "Verboten", "Can't go in"])
def test_a_heading_that_negates_is_refused_until_it_has_a_role(heading):
    text = f"Department,{heading}|Paint,B"
    assert repr(heading) in read(allowed=text)[2][0]
    problem, _, messages = read(allowed=mqap.Selection(file(text), columns={"forbidden": heading}))
    assert (problem.allowed.tolist(), messages) == ([[1] * 4, [1] * 4, [1, 0, 1, 1]], [])


OTHER = "Cost,Dock,Saw,Paint|Dock,0,1,1|Saw,1,0,1|Paint,1,1,0"
BESIDE = "|".join(map(",,".join, zip(CHART.split("|"), OTHER.split("|"), strict=True)))


@pytest.mark.parametrize("form", ["text", "sheet", "frame"])
@pytest.mark.parametrize("text", [f"{CHART}||{OTHER}", f"{CHART}|{OTHER}", BESIDE])
def test_two_charts_are_both_named_and_either_can_be_chosen(text, form):
    assert re.search("'Loads' in A1:D4, 'Cost' in", read(flows=in_form(text, form))[2][0])
    for stated, total in [({"table": "loads"}, 65), ({"cells": "A1:D4"}, 65), ({"table": 2}, 6)]:
        problem, _, messages = read(flows=mqap.Selection(in_form(text, form), **stated))
        assert (problem.flows.sum(), messages) == (total, [])


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("w,Empfänger,Absender|5,2,1|3,4,3", {"from": "absender", "to": "Empfänger"}),
        ("w,q,p,Part|5,2,1,9|3,4,3,9", {"from": "C", "to": "q", "value": "w"}),
        ("1,2,5|3,4,3", {"from": "A", "to": "B"}),
        ("5,1,2|3,3,4", {"from": 1, "to": 2}),
        ("from,to,was,is|1,2,9,5|3,4,9,3", {"ignore": ["was"]}),
        ("12,5|34,3", {"pair": "A"}),
    ],
)
@pytest.mark.parametrize("form", ["text", "sheet", "frame"])
def test_roles_overrule_any_guess(text, columns, form):
    problem, _, messages = read(flows=mqap.Selection(in_form(text, form), columns=columns))
    assert (flows_by_name(problem), messages) == ({("1", "2"): 5, ("3", "4"): 3}, [])


def test_roles_for_coordinates_and_names():
    frame = pd.DataFrame(
        {"east": [0, 3, 0], "Salle": list("ABC"), "north": [0, 4, 0], "h": [0, 0, 2]}
    )
    roles = {"name": "Salle", "x": "east", "y": "north", "z": "h"}
    problem, _, messages = read(
        distances=mqap.Selection(frame, columns=roles),
        facilities=mqap.Selection(file("Osasto|Paint|Saw|Dock"), columns={"facility": "Osasto"}),
    )
    assert (problem.distances[0].tolist(), messages) == ([0, 5, 2], [])
    assert (problem.location_names, problem.facility_names[0]) == (("A", "B", "C"), "Paint")


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ("Chart", "no tables called 'Chart'"),
        ("F7:G9", "has nothing in F7:G9"),
        ("C3:A1", "no range of cells"),
        ("sender=from", "'sender' is no role"),
        ("from=Sender", "no row has the headings 'Sender'"),
        ("from=A,to=A", "one column is given two roles"),
        ("value=H", "the column H is empty"),
        ("x=pallets", "no column of values"),
    ],
)
def test_a_faulty_selection_is_named(run, stated, message):
    assert message in run(f"solve --distances rooms.csv --flows 'flows.csv#{stated}'").stderr


PLANT = {"locations": rows_of(ROOMS), "material": rows_of(LIST)}


def test_a_sheet_or_a_named_range_is_chosen(run):
    def name(book):
        book.defined_names["Older"] = DefinedName("Older", attr_text="'Week #2'!$A$6:$D$9")

    save_workbook("book.xlsx", {**PLANT, "Week #2": rows_of(f"{CHART}||{OTHER}")}, name)
    solve = "solve -a Exhaustive --distances book.xlsx#locations --flows"
    assert "'material', 'Week #2'. Name one" in run(f"{solve} book.xlsx").stderr
    assert "has no sheet 'people'" in run(f"{solve} book.xlsx#people").stderr
    assert "is an input" in run(f"{solve} book.xlsx#material -o book.xlsx").stderr
    for flows, line in [
        ("book.xlsx#Material", "pallets = 650"),
        ("'n=book.xlsx#Week #2#Loads'", "n = 650"),
        ("\"book.xlsx#'material'!A1:C2\"", "pallets = 400"),
        ("book.xlsx#Older", "Older = 80"),
    ]:
        done = run(f"{solve} {flows}")
        assert (line in done.stdout, done.stderr) == (True, "")
    chosen = mqap.Selection("book.xlsx", sheet="Week #2", table="Cost")
    assert mqap.read_tables("book.xlsx#locations", chosen).flows.sum() == 6


@pytest.mark.parametrize(
    ("text", "is_doubted"),
    [
        ("", False),
        ("Ask the office", False),
        (f"{TITLE}Sheet,Meaning|material,pallets a day|1,Fill in the flows", False),
        ("Printed,=TODAY()|Columns:|from,to,pallets", False),
        ("Machine,Width|Dock,3|Saw,3", True),
        ("Item,Price|Desk,3|Lamp,4|Door,9", True),
    ],
)
def test_a_sheet_without_flows_is_skipped_and_said_to_be(tmp_path, text, is_doubted):
    path = save_workbook(tmp_path / "plant.xlsx", {**PLANT, "Read me": rows_of(text)})
    problem, lines, messages = outcome_of(mqap.read, path)
    assert (problem.objective_names, len(messages)) == (("material",), is_doubted)
    assert re.match("Skipped .*'Read me'", lines[-1])
    assert outcome_of(mqap.read, path, skip="read me")[::2] == (problem, [])


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_doubted_until_it_is_skipped_or_selected(run, state):
    sheets = {**PLANT, "last year": rows_of(CHART)}
    save_workbook(
        "plant.xlsx", sheets, lambda book: setattr(book["last year"], "sheet_state", state)
    )
    done = run("solve plant.xlsx -q -a Exhaustive")
    assert "Warning: plant.xlsx, sheet 'last year': it is hidden" in done.stderr
    for option, count in [("--skip", 1), ("--select", 2)]:
        done = run(f"solve plant.xlsx -a Exhaustive {option} 'last year'")
        assert (f"objectives: {count}" in done.stdout, done.stderr) == (True, "")


def test_a_sheet_that_sums_up_the_others_is_doubted(tmp_path):
    months = {"Jan": LIST, "Feb": CHART, "Both": "from,to,n|Dock,Saw,80|Saw,Paint,50"}
    sheets = {"locations": ROOMS, **months}
    path = save_workbook(tmp_path / "plant.xlsx", {k: rows_of(v) for k, v in sheets.items()})
    with pytest.warns(mqap.InputWarning, match="'Both' .* looks like the sum of the others"):
        mqap.read(path)


def test_a_title_block_may_hold_what_a_table_may_not(tmp_path):
    sheets = {**PLANT, "material": rows_of(f"Date:,=TODAY()|Revision,3||{LIST}")}
    path = save_workbook(
        tmp_path / "plant.xlsx", sheets, lambda b: b["material"].merge_cells("B2:C2")
    )
    assert mqap.read(path).flows.sum() == 65


def test_a_hidden_row_is_doubted(tmp_path):
    def hide(book):
        book["material"].row_dimensions[3].hidden = True

    with pytest.warns(mqap.InputWarning, match=r"hidden is read like the rest \(row 3\)"):
        mqap.read(save_workbook(tmp_path / "plant.xlsx", PLANT, hide))


def test_part_of_a_sheet_is_selected_in_a_whole_workbook(run):
    save_workbook("plant.xlsx", {**PLANT, "material": rows_of(f"{CHART}||Metres,P,Q|P,0,1|Q,1,0")})
    remedy = re.search("select=('.*') ", run("solve plant.xlsx -a Exhaustive").stderr)[1]
    done = run(f"solve plant.xlsx -a Exhaustive --select {remedy}")
    assert ("material = 650" in done.stdout, done.stderr) == (True, "")


def test_a_change_far_down_a_long_list_changes_the_summary():
    rows = ["from,to,n,note", *["Dock,Saw,1,"] * 300]
    changed = ([*rows[:at], "Dock,Saw,1,late", *rows[at + 1 :]] for at in (49, 50, 51, 300))
    assert all("'late'" in read(flows="|".join(each))[1][1] for each in changed)


def test_a_change_to_a_sheet_of_notes_changes_the_summary(tmp_path):
    def summary(last):
        notes = [*([f"Remark {number}"] for number in range(20)), [last]]
        return outcome_of(mqap.read, save_workbook(tmp_path / "p.xlsx", {**PLANT, "notes": notes}))

    assert summary("In metres") != summary("In feet")


@pytest.mark.parametrize(
    "today",
    [
        "Department,Room|Dock,A|Saw,B|Paint,C",
        "Salle;Service|C;Paint|A;Dock|B;Saw",
        "dock,a|saw,b|paint,c",
        f"{TITLE}Machine,Site,Note|Dock,A,|Saw,B,new|Paint,C,",
        "2026|facility,location|Dock,A|Saw,B|Paint,C",
    ],
)
def test_evaluate_and_start_take_what_current_takes(run, today):
    tables = "--distances rooms.csv --flows flows.csv"
    assert (
        "1400 -> 650"
        in run(f"solve {tables} --current today.csv -a Exhaustive", today=today).stdout
    )
    assert "pallets  1400" in run(f"evaluate {tables} today.csv").stdout
    assert run(f"solve {tables} --start today.csv --restarts 1 -q").exit_code == 0


def test_evaluate_takes_a_sheet_and_names_a_fault_of_a_layout(run):
    today = "Department,Room|Dock,A|Saw,B|Paint,C"
    save_workbook("plant.xlsx", {**PLANT, "current": rows_of(today)})
    for path in ["plant.xlsx", "plant.xlsx#current"]:
        assert "material  1400" in run(f"evaluate plant.xlsx {path}").stdout
    done = run("evaluate plant.xlsx today.csv", today=today.replace("Saw,B", "Saw,E"))
    assert "line 3, column 2: there is no location 'E'" in done.stderr


@pytest.mark.parametrize("others", [("1.1", "2.0", "007"), ("1.2", "1.20", "3")])
@pytest.mark.parametrize("resaved", [False, True])
def test_a_room_called_1_10_comes_back(run, others, resaved):
    names = ("1.10", *others)
    rooms = "name,x,y|" + "|".join(f"{name},{at * at},0" for at, name in enumerate(names))
    tables = "--distances rooms.csv --flows flows.csv"
    line = (
        f"solve {tables} -a Exhaustive --pin Dock=1.10 -o front.csv -o front.xlsx --layout at.csv"
    )
    assert "Dock   -> 1.10" in run(line, rooms=rooms).stdout
    for path in ["front.csv", "at.csv"] * resaved:  # A spreadsheet makes numbers of what it can.
        with open(path, encoding="utf-8") as saved:
            text = re.sub(r"(?<=,)[0-9.]+", lambda number: f"{float(number[0]):g}", saved.read())
        with open(path, "w", encoding="utf-8") as saved:
            saved.write(text)
    for path in ["front.csv", "front.xlsx", "at.csv"]:
        assert "valid" in run(f"evaluate {tables} --pin Dock=1.10 {path}", rooms=rooms).stdout
    problem = mqap.read_tables("rooms.csv", "flows.csv", current="at.csv")
    assert (problem.location_names, problem.current[0]) == (names, 0)


@pytest.mark.parametrize(
    ("option", "metric"), [("", "euclidean"), ("--metric manhattan", "manhattan")]
)
def test_a_front_records_its_metric_and_pins(run, option, metric):
    tables = "--distances rooms.csv --flows flows.csv"
    run(
        f"solve {tables} {option} --pin dock=c --allowed one.csv -a Exhaustive -o front.xlsx",
        one="Saw,D",
    )
    facts = dict(openpyxl.load_workbook("front.xlsx")["run"].values)
    assert (facts["metric"], facts["pinned"]) == (metric, "Dock=C, Saw=D")
    assert f"another problem, with metric {metric}" in run(f"evaluate {tables} front.xlsx").stdout


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "chebyshev"])
def test_a_front_that_python_saves_records_them_too(tmp_path, metric):
    rooms = "name,x,y|A,0,0|B,3,4|C,9,1"
    problem = mqap.read_tables(file(rooms), file(LIST), metric=metric, pinned={"Saw": "C"})
    mqap.solve(problem, "Exhaustive").thin(1).save(tmp_path / "front.xlsx")
    facts = dict(openpyxl.load_workbook(tmp_path / "front.xlsx")["run"].values)
    assert (facts["metric"], facts["pinned"]) == (metric, "Saw=C")
