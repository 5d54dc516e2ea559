"""Ordinary tables in shapes that a heading does not announce: lists, pivots, title blocks."""

import io

import numpy as np
import pandas as pd
import pytest

import mqap
from table_support import file, flows_by_name, in_form, read_distances, read_flows

# pandas 2.0 itself calls a function that numpy 1.25 deprecates.
pytestmark = pytest.mark.filterwarnings("error", "ignore:np.find_common_type is deprecated")

in_every_form = pytest.mark.parametrize("form", ["text", "sheet", "frame"])

ROOMS = "name,x,y|P,0,0|Q,1,0|R,3,0|S,7,0"
CHART = ",Cut,Bend,Weld,Pack|Cut,{0},9,2,0|Bend,,{0},7,1|Weld,,,{0},5|Pack,,,,{0}"
TRIPS = {("Intake", "Cut"): 12, ("Intake", "Weld"): 3, ("Cut", "Weld"): 9}
TRIPS |= {("Cut", "Dispatch"): 3, ("Weld", "Dispatch"): 12}
PIVOT = "Cut,,3,9,12|Intake,12,,3,15|Weld,,12,,12"


def optimum(flows):
    return mqap.solve(mqap.read_tables(file(ROOMS), flows), "Exhaustive").objectives.item()


@in_every_form
@pytest.mark.parametrize(
    "header",
    [
        "From Dept,To Dept,Trips|",
        "FromStation,ToStation,loads|",
        "src_id,dst_id,w|",
        "De,Vers,Quantité|",
        "Lähtö,Kohde,Määrä|",
        "出发,到达,数量|",
        "Dept 1,Dept 2,Trips|",
        "Plant 2||Date:,2026-03-04|Revision,3||Absender,Empfänger,Menge|",
        "",
    ],
)
def test_a_list_under_any_headings(header, form):
    assert optimum(in_form(header + "Cut,Bend,5|Bend,Weld,3", form)) == 11


@in_every_form
@pytest.mark.parametrize(
    "header",
    ["source,dest,amount", "i,j,w", "node1,node2,kg", "a,b,weight", "Origen,Destino,Viajes"],
)
@pytest.mark.parametrize("more", ["", "|101,102,0"])
def test_a_list_of_numbers_is_no_matrix(header, more, form):
    assert optimum(in_form(f"{header}|101,102,5|102,103,3|103,101,4{more}", form)) == 22


@pytest.mark.parametrize(
    "text",
    [
        "Trips,To Dept,From Dept|5,B,A|3,C,B",
        "Menge,Absender,Empfänger,Note|5,A,B,by hand|3,B,C,",
        "From Dept,To Dept,n|A,B,|B,C,3|A,B,5",
        "From Dept,To Dept,2025|A,B,5|B,C,3",
        "from,to,n|A,B,5|B,C,3|Grand Total,,8",
        "from,to,n|A,B,5|B,C,3|Yhteensä,,8",
        "from,to,n|A,B,5|B,C,3||Counted by:,J. Smith",
    ],
)
def test_the_parts_of_a_list(text):
    assert flows_by_name(read_flows(text)) == {("A", "B"): 5, ("B", "C"): 3}


def test_names_that_sound_like_headings_stay_a_matrix():
    for text in ["Start,Mid,End|0,5,2|7,0,0|0,4,0", ",Start,Mid,End|Start,,5,2|Mid,7,,|End,,4,"]:
        assert read_flows(text).flows.tolist() == [[[0, 5, 2], [7, 0, 0], [0, 4, 0]]]


@in_every_form
@pytest.mark.parametrize("header", ["", "bigram,count|", "Paar,Anzahl|"])
def test_letter_pairs(header, form):
    problem = read_flows(in_form(header + "th,356|he,307|to,104|e ,90|tt,17|Th,4", form))
    pairs = {("t", "h"): 360, ("h", "e"): 307, ("t", "o"): 104, ("e", "space"): 90, ("t", "t"): 17}
    assert flows_by_name(problem) == pairs


@in_every_form
@pytest.mark.parametrize(
    "text",
    [
        "From/To,Cut,Weld,Dispatch|Intake,12,3,|Cut,,9,3|Weld,,,12",
        ",Dispatch,Weld,Cut|Weld,12,,|Intake,,3,12|Cut,3,9,-",
        f"Sum of Qty,Column Labels|Row Labels,Cut,Dispatch,Weld,Grand Total|{PIVOT}"
        "|Grand Total,12,15,12,39",
        f"Week,(All)||Sum of Qty,To|From,Cut,Dispatch,Weld,Grand Total|{PIVOT}"
        "|(blank),,,,|Grand Total,12,15,12,39",
        f"Zeilenbeschriftungen,Cut,Dispatch,Weld,Gesamtergebnis|{PIVOT}|Gesamtergebnis,12,15,12,39",
        f"Rivit,Cut,Dispatch,Weld,Kaikki yhteensä|{PIVOT}|Kaikki yhteensä,12,15,12,39",
        f"From,Cut,Dispatch,Weld,Total out|{PIVOT}|Total in,12,15,12,",
        f"From,Cut,Dispatch,Weld,Total|{PIVOT}|,12,15,12,39",
        f"From,Cut,Dispatch,Weld,Sum|{PIVOT}",
    ],
)
def test_a_pivot_table(text, form):
    problem = read_flows(in_form(text, form))
    assert (problem.n_facilities, flows_by_name(problem)) == (4, TRIPS)


@pytest.mark.parametrize("numbered", [False, True])
@pytest.mark.parametrize("values", ["n", ["n"]])
@pytest.mark.parametrize("options", [{}, {"fill_value": 0}, {"margins": True}])
def test_a_pivot_table_as_pandas_holds_and_saves_it(numbered, values, options):
    names = {"Intake": 101, "Cut": 102, "Weld": 103, "Dispatch": 104} if numbered else {}
    trips = [(names.get(a, a), names.get(b, b), n) for (a, b), n in TRIPS.items()]
    chart = pd.DataFrame(trips, columns=["a", "b", "n"]).pivot_table(
        values, "a", "b", "sum", **options
    )
    chart.to_excel(book := io.BytesIO(), engine="xlsxwriter")
    for table in [chart, chart.to_csv().encode(), book.getvalue()]:
        problem = read_flows(table)
        assert problem.n_facilities == 4
        assert flows_by_name(problem) == {(str(a), str(b)): n for a, b, n in trips}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"From,Cut,Dispatch,Weld,Total|{PIVOT}|Total,12,16,12,39", "line 5, column 3.*16 is not"),
        (f"From,Cut,Dispatch,Weld,Total|{PIVOT}|Total,12,15,12,40", "line 5, column 5.*40 is not"),
        ("a,B,C,All|A,2,4,3|B,,6,6|All,2,5,4", "looks like totals, but 5 is not the sum, 10"),
        (",Sawing,Weld|Sawng,0,1|Weld,2,0", "the row 'Sawng' has no column"),
        ("From/To,C,B,W|Cut,0,1,2|Bend,3,0,4|Weld,5,6,0", "the row 'Cut' has no column"),
        (",A,B,C|A,0,4,0|0,0,25,|C,3,0,0", "the row '0' has no column"),
        (",5,2|7,0,0|0,4,0", "has no column"),
        ("Machine,Width|Cut,3|Bend,3", "the row 'Cut' has no column"),
        (
            "Loads,A,B,C|A,0,1,|B,2,0,|C,1,,|Metres,101,102,|101,0,5,|102,5,0,",
            "'Metres' is a new header",
        ),
    ],
)
def test_a_faulty_pivot_table_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        read_flows(text)


def test_a_pivot_table_may_name_facilities_that_another_table_lacks():
    problem = read_flows([file("from,B,C|A,1,|B,,2"), file("from,C,D|B,3,|C,,4")])
    assert problem.facility_names == ("A", "B", "C", "D")
    assert problem.flows.sum(axis=1).tolist() == [[0, 1, 2, 0], [0, 0, 3, 4]]


@in_every_form
@pytest.mark.parametrize("names", ["PQRS", "1234"])
@pytest.mark.parametrize(
    "text",
    [
        ",{1},{2},{3}|{0},11,13,17|{1},,12,16|{2},,,14",
        ",{0},{1},{2}|{1},11,,|{2},13,12,|{3},17,16,14",
    ],
)
def test_a_triangle_without_its_empty_row_and_column(text, names, form):
    full = [[0, 11, 13, 17], [11, 0, 12, 16], [13, 12, 0, 14], [17, 16, 14, 0]]
    problem = read_distances(in_form(text.format(*names), form))
    assert (problem.location_names, problem.distances.tolist()) == (tuple(names), full)
    assert read_flows(in_form(text.format(*names), form), mirror=True).flows.tolist() == [full]


@in_every_form
@pytest.mark.parametrize("mark", ["--", "———", "X", "x", "×", "*", "n/a", "\\"])
def test_a_mark_on_the_diagonal_is_0(mark, form):
    named = CHART.format(mark)
    rows = [line.split(",") for line in named.split("|")]
    for part in [rows, rows[1:], [row[1:] for row in rows], [row[1:] for row in rows[1:]]]:
        assert optimum(in_form("|".join(map(",".join, part)), form)) == 55


@pytest.mark.parametrize(
    "size", ["4", "4 4", "4 x 4", "# 4 shops\n4", "n 4", "n = 4", "Plant\n4\n"]
)
@pytest.mark.parametrize("separator", " ,\t")
def test_a_size_above_a_matrix(size, separator):
    text = f"{size}|0 5 5 0|5 0 2 1|5 2 0 3|0 1 3 0".replace(" ", separator)
    assert optimum(file(text)) == 80


@pytest.mark.parametrize(
    "text",
    [
        ",2,4|2,0,1|4,5,0",
        "n,2,3|2,0,1|3,5,0",
        ",R 1,2|R 1,0,1|2,5,0",
        "A,0,1||B,5,0",
        "To:,A,B|A,0,1|B,5,0",
        ",A,B||A,0,1||B,5,0",
    ],
)
def test_the_first_row_of_a_small_matrix_is_no_size_and_no_title(text):
    assert read_flows(text).flows.tolist() == [[[0, 1], [5, 0]]]


def test_lists_without_headings_between_spaces():
    assert flows_by_name(read_flows("A B 5|B C 3")) == {("A", "B"): 5, ("B", "C"): 3}
    problem = read_flows("th 356|in 243")
    assert (flows_by_name(problem), problem.objective_names) == (
        {("t", "h"): 356, ("i", "n"): 243},
        None,
    )


def test_a_size_that_does_not_fit_is_refused():
    with pytest.raises(ValueError, match="line 1"):
        read_flows("3|0 5 5 0|5 0 2 1|5 2 0 3|0 1 3 0")


TABLES = {
    "distances": ",1,2,3|1,0,4,6|2,4,0,5|3,6,5,0",
    "locations": "Room,x,y|1,0,0|2,4,0|3,4,5",
    "facilities": "Department|Cut|Bend",
    "flows": ",Cut,Bend|Cut,,9|Bend,2,",
    "linear": ",1,2,3|Cut,0,7,7|Bend,8,0,8",
    "allowed": "Cut,1|Cut,3",
    "current": "Department,Room|Cut,1|Bend,2",
}


def read_all(**changed):
    tables = {what: changed.get(what, file(text)) for what, text in TABLES.items()}
    return mqap.read_tables(**tables | {what: {"n": tables[what]} for what in ("flows", "linear")})


@pytest.mark.parametrize("form", ["text", "sheet"])
@pytest.mark.parametrize("what", TABLES)
@pytest.mark.parametrize(
    "block",
    [
        "Acme layout study|Date:,2026-03-04|Revision,3||",
        "Acme layout study|Date:,04/03/2026|Rev.,2|",
        "Project:,Acme,Sheet:,2|Drawn by:,JS,Scale:,100||",
        "Werk Süd|Stand,04.03.2026|Ausgabe,3||",
        "Date,2026-03-04|Checked by,JS|Issue,2||",
    ],
)
def test_a_title_block_may_stand_above_any_table(block, what, form):
    assert read_all(**{what: in_form(block + TABLES[what], form)}) == read_all()


@pytest.mark.parametrize(
    "text", ["0,5,5,0|5,0,2,1|5,2,0,3|0,1,3,0", "-,2,-|2,-,1|0,1,-", "A,0,7,7|B,7,0,1|C,7,1,0"]
)
def test_a_first_row_that_pandas_renamed_is_refused(text):
    with pytest.raises(ValueError, match="header=None"):
        read_flows(pd.read_csv(file(text)))
    assert read_flows(pd.read_csv(file(text), header=None)) == read_flows(text)


def test_a_first_row_that_pandas_left_alone_is_read():
    for text in ["0,5,2|5,0,4|2,4,0", "0,0.5,2|0.5,0,4|2,4,0", "room,1,1.1|1,0,2|1.1,3,0"]:
        assert read_flows(pd.read_csv(file(text))) == read_flows(text)
    with pytest.warns(mqap.InputWarning, match="header=None"):
        assert read_flows(pd.read_csv(file("0,0.1|0.5,0"))).flows[0, 0, 1] == 0.1


@pytest.mark.parametrize("missing", [pd.NA, np.nan, None])
def test_a_missing_label_of_a_frame_is_named(missing):
    labels = pd.Index(["a", missing, "c"], dtype=object)
    for side, top in [(labels, list("abc")), (list("abc"), labels)]:
        with pytest.raises(ValueError, match=r"name .*missing"):
            read_flows(pd.DataFrame(1 - np.eye(3), side, top))


def test_a_large_integer_in_a_frame_stays_exact():
    frame = pd.DataFrame({"A": [0.0, 1.0], "B": [2**53 + 1, 0]}, index=["A", "B"])
    assert read_flows(frame).flows[0, 0, 1].item() == 2**53 + 1
