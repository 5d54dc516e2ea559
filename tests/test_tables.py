"""The forms of users' tables: matrices, lists, coordinates and frames."""

import numpy as np
import pandas as pd
import pytest

import mqap
from table_support import (
    DISTANCES,
    FLOWS,
    PAIRS,
    ROOMS,
    SHOPS,
    as_text,
    file,
    named,
    read_distances,
    read_flows,
)

# pandas 2.0 calls that deprecated function.
pytestmark = pytest.mark.filterwarnings("error", "ignore:np.find_common_type")

ABC = ("A", "B", "C")
DIRECTED = [[0, 5, 2], [7, 0, 0], [0, 4, 0]]
SYMMETRIC = [[0, 5, 2], [5, 0, 4], [2, 4, 0]]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("0,5,2|7,0,0|0,4,0", None),
        ("0 5 2|7  0 0| 0 4 0", None),
        ("-,5,2|7,-,-|-,4,-", None),
        (",A,B,C|A,0,5,2|B,7,0,0|C,0,4,0", ABC),
        (",A,B,C|A,,5,2|B,7,–,|C,-,4,", ABC),
        ("From/To, c ,a,b|A,2,0,5|B,0,7,0|C,0,0,4", ABC),
        (",To,,|From,A,B,C|A,0,5,2|B,7,0,0|C,0,4,0", ABC),
        (",,To,,|,,A,B,C|From,A,0,5,2|,B,7,0,0|,C,0,4,0", ABC),
        ("From,To,,|,A,B,C|A,0,5,2|B,7,0,0|C,0,4,0", ABC),
        ("A,B,C|0,5,2|7,0,0|0,4,0", ABC),
        ("A,0,5,2|B,7,0,0|C,0,4,0", ABC),
        ('"A","B","C"|"A",0,5,2|"B",7,0,0|"C",0,4,0', ABC),
        (",A,B,C|A,0,5,2|B,7,0,0|C,0,4,0||Counted in March", ABC),
        (",101,102,7|101,0,5,2|102,7,0,0|7,0,4,0", ("101", "102", "7")),
        ("room,7,101,102|101,2,,5|102,,7,|7,,,4", ("101", "102", "7")),
    ],
)
def test_flow_matrices(text, names):
    problem = read_flows(text)
    assert (problem.facility_names, problem.flows.tolist()) == (names, [DIRECTED])
    assert problem.is_integer


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (",A,a |A,0,1|a ,1,0", "'a' collides with 'A'"),
        (",A,B,C|A,0,1,1|B,1,0,1|D,1,1,0", "the row 'D' has no column.*'C' has no row"),
        (",A,B,C|A,0,1,1|B,1,0|C,1,1,0", "line 3: 3 cells, where 4 are expected"),
        (",A,B,Total|A,0,1,1|B,2,0,3|Total,2,1,3", "looks like totals, but 3 is not the sum"),
        ("0,1,1|2,0,2|2,1,3", "sums of the others; delete the totals"),
        (",A,B|A,0,x|B,1,0", "line 2, column 3: 'x' is not a number"),
        (",A,B|A,0,1|B,1,0||,A,B|A,0,2|B,2,0", "name of the facility is missing"),
        ("0,1,2|1,0,3", "must be square"),
        ("A,B,5|C,D,2", "lacks the headings from and to"),
        ("from,to,n|A,B,1|Total,,2", "line 3, column 3: .*totals, but 2 is not the sum"),
        ("from,to,n|A,B,1|,C,2", "line 3, column 1: the name of the facility is missing"),
        ("from,to,n|A,#N/A,1", "spreadsheet error"),
        ("from,to,n|A,B,1|from,to,n|B,A,1", "line 3, column 3"),
        ("from,to,n,m|A,B,1", "line 2: 3 cells, but the header has 4"),
        ("from,to,n,N|A,B,1,2", "collides"),
        ("From Dept,To Dept,n|A,B,n/a|B,C,1|C,A,2", "line 2, column 3: 'n/a' is not a number"),
        ("Lähtö,Kohde,n|A,B,n/a|B,C,1|C,A,2", "line 2, column 3: 'n/a' is not a number"),
        ("from,to|A,B", "no column of values"),
        ("from,to,n", "no rows below its header"),
    ],
)
def test_faulty_flows_are_refused(text, message):
    with pytest.raises(ValueError, match=message):
        read_flows(text)


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C|A,,5,2|B,5,-,4|C,2,4,0",
        ",A,B,C|A,0,5,2|B,,0,4|C,,,0",
        ",A,B,C|A,-,-,-|B,5,-,-|C,2,4,-",
        ",A,B,C|A,0|B,5,0|C,2,4,0",
        "from,to,metres|A,B,5|C,A,2|B,C,4",
    ],
)
def test_distances_may_fill_one_triangle(text):
    assert read_distances(text).distances.tolist() == SYMMETRIC


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",A,B,C|A,0,5,2|B,5,0,|C,2,4,0", "line 3, column 4: the distance from 'B' to 'C' is miss"),
        (",A,B,C|A,0,5,-|B,,0,4|C,,,0", "line 2, column 4: the distance from 'A' to 'C' is miss"),
        ("0,5,2|5,0,|2,4,0", "row 2, column 3"),
        ("from,to,m|A,B,5|B,C,4", "from 'A' to 'C' is missing"),
        ("from,to,m|A,B,5|A,B,6", "listed again with another distance"),
        ("name,x,y|A,0,0|B,1,", "line 3, column 3: the y coordinate of 'B' is missing"),
        ("name,x,y|A,0,0|a,1,1", "collides"),
    ],
)
def test_faulty_distances_are_refused(text, message):
    with pytest.raises(ValueError, match=message):
        read_distances(text)


@pytest.mark.parametrize("text", [",A,B,C|A,,5,2|B,,,4|C,,,", "from,to,n|A,B,5|C,A,2|B,C,4"])
def test_flows_are_mirrored_only_on_request(text):
    lines = []
    assert read_flows(text, report=lines.append).flows.sum() == 11
    assert "flows run one way" in lines[1]
    assert read_flows(text, mirror=True).flows.tolist() == [SYMMETRIC]


def test_flows_that_differ_by_direction_cannot_be_mirrored():
    with pytest.raises(ValueError, match="from 'A' to 'B' is 5, but the flow back is 7"):
        read_flows(named(DIRECTED, ABC), mirror=True)


def test_two_equal_numbers_beside_an_empty_diagonal_are_values():
    assert read_flows(",2|2,").flows.tolist() == [[[0, 2], [2, 0]]]


def test_a_list_has_an_objective_a_column_and_repeats_add_up():
    problem = read_flows("No.,To,From,parts,people,Note|1,B,A,2,,x|2,b,a,3,1,|3,A,C,-,4,2 lorries")
    assert problem.objective_names == ("parts", "people")
    assert problem.facility_names == ABC
    assert problem.flows.tolist() == [
        [[0, 5, 0], [0, 0, 0], [0, 0, 0]],
        [[0, 1, 0], [0, 0, 0], [4, 0, 0]],
    ]


def test_tables_are_joined_by_name_and_files_name_the_objectives(tmp_path):
    (tmp_path / "parts.csv").write_text(as_text(named(DIRECTED, ABC)))
    (tmp_path / "people.tsv").write_text("\tc\ta\nc\t0\t1\na\t9\t0\n")
    problem = read_flows([tmp_path / "parts.csv", str(tmp_path / "people.tsv")])
    assert problem.objective_names == ("parts", "people")
    assert problem.flows.tolist() == [DIRECTED, [[0, 0, 9], [0, 0, 0], [1, 0, 0]]]


def test_a_misspelt_name_is_no_new_facility():
    with pytest.raises(ValueError, match="did you mean 'Paint shop'"):
        read_flows([named(FLOWS, SHOPS), file("from,to,n|Dock,Paintshop,1")])
    with pytest.raises(ValueError, match="line 2: there is no facility 'Dok'"):
        read_flows("from,to,n|Dok,Paint shop,1", facilities=SHOPS)


def test_a_matrix_without_names_cannot_follow_the_order_of_a_list():
    with pytest.raises(ValueError, match="fixes no order"):
        read_flows([PAIRS, FLOWS])


@pytest.mark.parametrize(
    "text",
    [
        "name,x,y|A,0,0|B,3,-4",
        "Y (m),X (m),Room,Area|0,0,A,20|-4,3,B,30",
        "Raum,x,y,z|A,0,0,|B,3,-4,",
        ",x,y|A,0,0|B,3,-4",
        ",x,y,area|A,0,0,20|B,3,-4,30",
        ",Raum,x,y|0,A,0,0|1,B,3,-4",
    ],
)
def test_coordinates(text):
    problem = read_distances(text)
    assert problem.location_names == ("A", "B")
    assert problem.coordinates.tolist() == [[0, 0], [3, -4]]
    assert problem.distances.tolist() == [[0, 5], [5, 0]]


@pytest.mark.parametrize(("metric", "distance"), [(None, 7), ("euclidean", 7), ("manhattan", 11)])
def test_metrics_in_three_dimensions(metric, distance):
    assert read_distances("name,x,y,z|A,1,1,1|B,3,4,-5", metric=metric).distances[0, 1] == distance


def test_locations_named_x_and_y_are_no_coordinates():
    assert read_distances(named(SYMMETRIC, "XYZ")).distances.tolist() == SYMMETRIC


@pytest.mark.parametrize(
    ("read", "message"),
    [
        (lambda: read_distances(np.triu(SYMMETRIC)), "one triangle is all zeros"),
        (lambda: read_distances("name,x,y,area|A,0,0,1|B,0,0,2"), "'A' and 'B' are at one point"),
        (lambda: read_flows("0,1,2,3|0,0,4,4|0,0,0,0|0,1,6,"), "delete them if they are totals"),
        (lambda: read_flows("from,to,n,kind|A,B,1,crate"), "'kind' holds no numbers"),
        (lambda: read_flows([named(DIRECTED, ABC), file("from,to,n|A,Yard,1")]), "added 'Yard'"),
        (lambda: read_flows("from,to,n|A,B,1", facilities=file("Dept|A|B")), "'Dept' is read as"),
    ],
)
def test_a_likely_reading_is_a_warning(read, message):
    with pytest.warns(UserWarning, match=message):
        read()


def read_placed(**tables):
    tables = {k: file(table) if isinstance(table, str) else table for k, table in tables.items()}
    if "linear" in tables:
        tables["linear"] = {"rent": tables["linear"]}
    return mqap.read_tables(named(DISTANCES, ROOMS), file("from,to,n|A,B,1"), **tables)


@pytest.mark.parametrize(
    "table",
    [
        "facility,location|b,hall|B,Annex",
        "Room,Department|Hall,B|Annex,B",
        "B,Hall|B,Annex",
        "Abteilung,Raum|B,Hall|B,Annex",
        "Raum,Abteilung|Hall,B|Annex,B",
        "Dept,Allowed in,Note|B,Hall,by the door|B,Annex,",
        ",Annex,Hall,Süd|B,x,yes,",
        {"B": ["Hall", "Annex"]},
    ],
)
def test_allowed(table):
    assert read_placed(allowed=table).allowed.tolist() == [[1, 1, 1], [1, 0, 1]]


@pytest.mark.parametrize(
    "table",
    [
        "facility,location,cost|A,Süd,2|B,Annex,1|B,Annex,2",
        "Abteilung;Raum;Kosten|A;Süd;2|B;Annex;3",
        "Miete,Salle,Service|2,Süd,A|3,Annex,B",
        "A,Süd,2|B,Annex,3",
        "facility,location,cost|A,Süd,2|B,Annex,3|Total,,5",
        ",Annex,Süd,Hall|B,3,,|A,-,2,",
        ",Annex,Süd,Hall,Total|B,3,,,3|A,-,2,,2|Total,3,2,0,5",
        ",A,B|Süd,2,|Annex,,3|Hall,0,0",
    ],
)
def test_linear_costs_may_be_an_objective_of_their_own(table):
    problem = read_placed(linear=table)
    assert problem.objective_names == ("n", "rent")
    assert problem.linear[1].tolist() == [[0, 2, 0], [0, 0, 3]]
    assert problem.evaluate([1, 2]).tolist() == [7, 5]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"allowed": "facility,location|A,Anex"}, "line 2, column 2.*did you mean 'Annex'"),
        ({"allowed": "facility,location,ok|A,Hall,no"}, "'ok' would be ignored"),
        ({"allowed": "facility,location|A,Hall|B,Hall"}, "A.*B.*Hall"),
        ({"pinned": "Aa,Hall|B,Annex"}, "line 1: there is no facility 'Aa'"),
        ({"current": "A,Hall|B,Hall"}, "'A' and 'B' are both at 'Hall'"),
        ({"pinned": "A,Hall|A,Süd"}, "'A' is given a second location"),
        ({"facilities": ["A", "B", "C", "D"]}, "4 facilities.*only 3 locations"),
    ],
)
def test_a_faulty_model_is_refused(tables, message):
    with pytest.raises(ValueError, match=message):
        read_placed(**tables)


@pytest.mark.parametrize("names", [ABC, ("101", "102", "7")])
@pytest.mark.parametrize("options", [{}, {"index_col": 0}, {"header": None}, {"dtype": str}])
def test_a_matrix_as_pandas_reads_it(names, options):
    text = as_text(named([[cell or "" for cell in row] for row in DIRECTED], names, corner="room"))
    problem = read_flows(pd.read_csv(file(text), **options))
    assert (problem.facility_names, problem.flows.tolist()) == (names, [DIRECTED])


def test_frames():
    pairs = pd.DataFrame(PAIRS[1:], columns=PAIRS[0])
    matrix = pd.DataFrame(FLOWS, SHOPS, SHOPS)
    pivot = pairs.pivot(index="from", columns="to", values="parts")
    frames = [pairs, pairs.iloc[::-1], pairs.set_index(["from", "to"]), pairs.convert_dtypes()]
    for frame in [*frames, matrix, matrix.iloc[::-1, [1, 2, 0]], pivot, pd.DataFrame(FLOWS)]:
        assert read_flows(frame, facilities=SHOPS).flows.tolist() == [FLOWS]


@pytest.mark.parametrize(
    ("options", "message"),
    [({"metric": "manhattan"}, "applies to coordinates"), ({"decimal": ";"}, "decimal must be")],
)
def test_unfit_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        read_distances(SYMMETRIC, **options)


def test_nan_in_an_array_is_refused():
    with pytest.raises(ValueError, match="row 1, column 2: 'NaN' is not a finite number"):
        read_flows(np.array([[0, np.nan], [1, 0]]))
