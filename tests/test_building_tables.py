"""A building from workbooks, CSV files and the command line."""

import re
import runpy
import warnings
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import mqap
from building_support import generated
from mqap.cli import main
from table_support import APART, as_text, file, flows_by_name, outcome_of, rows_of, save_workbook

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
ROOMS = "name,x,y|P,0,0|Q,1,0|R,3,0|S,7,0"
FLOWS = "from,to,loads|Cut,Bend,10|Bend,Weld,2|Weld,Pack,6"
CHART = ",Cut,Bend,Weld,Pack|Cut,-,A,U,X|Bend,,-,E,O|Weld,,,-,I|Pack,,,,-"
RATED = {("Cut", "Bend"): 4, ("Cut", "Pack"): -4, ("Bend", "Weld"): 3, ("Bend", "Pack"): 1}
RATED["Weld", "Pack"] = 2
PRICED = "from,to,loads,unit cost|Cut,Bend,10,1|Bend,Weld,2,9|Weld,Pack,6,1|Cut,Pack,1,20"


def read(**tables):
    """The problem or None, the summary, and the warnings or the error."""
    tables = {"distances": ROOMS, "flows": FLOWS, **tables}
    tables = {k: file(t) if isinstance(t, str) and "|" in t else t for k, t in tables.items()}
    return outcome_of(mqap.read_tables, **tables)


def problem_of(**tables):
    problem, _, messages = read(**tables)
    assert not messages
    return problem


def optimum(problem):
    return mqap.solve(problem, "Exhaustive").objectives.tolist()


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(command, **tables):
        for name, text in {"rooms": ROOMS, "flows": FLOWS, **tables}.items():
            Path(f"{name}.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        with warnings.catch_warnings():
            warnings.simplefilter("always")
            return CliRunner(**APART).invoke(main, command)

    return run


def sheets_of(plain):
    rooms, shops = [f"R{at}" for at in range(len(plain.xy))], "pqrstuv"[: len(plain.needs)]

    def blank(row):
        return ["" if cell is None else cell for cell in row]

    places = zip(
        rooms, *zip(*plain.xy, strict=True), plain.floors, plain.rooms, plain.holds, strict=True
    )
    barred = np.argwhere(~np.array(plain.allowed)).tolist()
    today = [None if at is None else rooms[at] for at in plain.current]
    charts = [
        [["", *shops], *([s, *r] for s, r in zip(shops, f, strict=True))] for f in plain.flows
    ]
    return {
        "locations": [["Room", "X", "Y", "Floor", "Area", "Holds"], *map(list, places)],
        "stairs": [["Name", "X", "Y", "Per floor"], *map(list, plain.stairs)],
        "facilities": [
            ["Department", "Area", "Moving cost"],
            *map(list, zip(shops, plain.needs, plain.moving, strict=True)),
        ],
        "current": [["Department", "Room"], *map(blank, zip(shops, today, strict=True))],
        "forbidden": [["Department", "Room"], *([shops[at], rooms[room]] for at, room in barred)],
        "rules": [
            ["Facility", "Other", "At most", "At least"],
            *(blank([shops[a], shops[b], *bounds]) for a, b, *bounds in plain.rules),
        ],
        "first": charts[0],
        "maximise second" if plain.maximize else "second": charts[1],
    }


@pytest.mark.parametrize("seed", [1, 3, 4, 7, 12])
def test_a_workbook_csv_files_and_python_state_one_problem(seed, run):
    plain = generated(seed)
    sheets, expected = sheets_of(plain), plain.problem()
    book = mqap.read(save_workbook("book.xlsx", sheets), metric="manhattan")
    assert book.checksum == expected.checksum
    assert book.objective_names == ("first", "second", "moving")
    assert (book.stairs, book.current.tolist()) == (expected.stairs, expected.current.tolist())

    tables = {title.split()[-1]: as_text(rows) for title, rows in sheets.items()}
    options = " ".join(f"--{name} {name}.csv" for name in list(tables)[:6])
    options += " --flows first.csv --flows second.csv --metric manhattan"
    options += " --maximize second" * len(plain.maximize)
    done = run(f"solve {options} -a Exhaustive -o front.json -o front.csv -o front.xlsx", **tables)
    assert (done.exit_code, done.stderr) == (0, "")
    assert sorted(map(tuple, mqap.Result.load("front.json").objectives.tolist())) == plain.front()
    for name in "front.json", "front.csv", "front.xlsx":
        checked = run(f"evaluate {options} {name}")
        assert checked.exit_code == 0, checked.output
        assert "Dominated" not in checked.output


@pytest.mark.parametrize(
    "text",
    [
        CHART,
        CHART.replace("A", "a").replace("X", " x"),
        "REL chart||,Cut,Bend,Weld,Pack|Cut,X,A,U,X|Bend,A,X,E,O|Weld,U,E,X,I|Pack,X,O,I,X",
        ",Bend,Weld,Pack|Cut,A,U,X|Bend,,E,O|Weld,,,I",
        "From,To,Rating|Cut,Bend,A|Cut,Pack,X|Bend,Weld,E|Bend,Pack,O|Weld,Pack,I|Bend,Cut,A",
        "From,To,Rating,Reason|Cut,Bend,A,1|Cut,Pack,X,3|Bend,Weld,E,1|Bend,Pack,O,|Weld,Pack,I,2",
        "Dept 1,Dept 2,REL|Cut,Bend,A|Cut,Pack,X|Bend,Weld,E|Bend,Pack,O|Weld,Pack,I",
    ],
)
@pytest.mark.parametrize("mirror", [False, True])
def test_each_rated_pair_counts_once(text, mirror):
    problem = problem_of(flows=text, mirror=mirror)
    assert flows_by_name(problem) == RATED
    assert optimum(problem) == [[-4]]


def test_ratings_are_told_from_names_and_classes():
    chart = problem_of(flows=None, closeness=",A,E,I|A,,E,X|E,,,A|I,,,")
    assert flows_by_name(chart) == {("A", "E"): 3, ("A", "I"): -4, ("E", "I"): 4}
    assert chart.objective_names == ("closeness",)
    assert flows_by_name(problem_of(flows="from,to,n|A,E,7|E,I,9")) == {
        ("A", "E"): 7,
        ("E", "I"): 9,
    }
    classed, _, messages = read(flows="from,to,n,class|Cut,Bend,7,A|Bend,Weld,9,E")
    assert classed.objective_names == ("n",)
    assert "'class' holds no numbers" in messages[0]


@pytest.mark.parametrize("scale", ["A=81,X=-0.5", {"A": 81, "x": -0.5}, "Rating,Value|A,81|X,-0.5"])
def test_a_users_scale(scale):
    expected = {**RATED, ("Cut", "Bend"): 81, ("Cut", "Pack"): -0.5}
    assert flows_by_name(problem_of(flows=CHART, scale=scale)) == expected


def test_a_flow_may_be_a_product_of_columns(run):
    assert optimum(problem_of(flows=PRICED.replace("unit cost", "× unit cost"))) == [[154]]
    done = run("solve --distances rooms.csv --flows flows.csv -a Exhaustive", flows=PRICED)
    remedy = re.search("'(flows.csv#[^']*)'", done.stderr)[1]
    done = run(f"solve --distances rooms.csv --flows '{remedy}' -a Exhaustive", flows=PRICED)
    assert done.stderr == ""
    assert "loads × unit cost = 154" in done.output


@pytest.mark.parametrize(
    "text",
    [
        "Part,Step,Department,Volume|a,10,Cut,5|a,20,Bend,5|a,30,Cut,5|b,1,Cut,2|b,2,Bend,2",
        "Part,Step,Department,Volume|a,30,Cut,|b,2,Bend,2|a,5,Cut,5|b,1,Cut,|a,20,Bend,",
        "Product,Machine,Per week|a,Cut,5|,Bend,|,Bend,|,Cut,|b,Cut,2|,Bend,",
        "Part,Step,Department,Volume,× kg|a,1,Cut,7,1|a,2,Bend,2,2.5|a,3,Cut,,",
    ],
)
def test_routings(text):
    problem = problem_of(flows=None, routings=text)
    assert flows_by_name(problem) == {("Cut", "Bend"): 7, ("Bend", "Cut"): 5}
    assert problem.objective_names == ("routings",)


def test_capacity_means_holds_only_where_rooms_are_too_few():
    chart = ",Cut,Bend,Weld,Pack|Cut,0,9,2,0|Bend,0,0,7,1|Weld,0,0,0,5|Pack,0,0,0,0"
    assert optimum(problem_of(distances="name,x,y,capacity|T1,0,0,2|T2,5,0,2", flows=chart)) == [
        [50]
    ]
    problem, _, messages = read(distances="name,x,y,Capacity|P,0,0,2|Q,1,0,2|R,3,0,2|S,7,0,40")
    assert problem.checksum == problem_of().checksum
    assert "head it Holds" in messages[0]


def test_further_columns_follow_their_names_beside_a_matrix():
    problem = problem_of(
        distances=",P,Q,R|P,0,1,2|Q,1,0,3|R,2,3,0", locations="Room,Holds,Area|R,2,30|P,,10|Q,1,20"
    )
    rooms = zip(problem.location_names, problem.holds, problem.location_areas, strict=True)
    assert sorted(rooms) == [("P", 1, 10), ("Q", 1, 20), ("R", 2, 30)]


def test_a_department_without_a_room_today_is_new(run):
    command = "solve --distances rooms.csv --flows flows.csv --current today.csv -a Exhaustive"
    today = "Department,Room|Cut,P|Bend,Q|Weld,R"
    for last, doubt in ("", "'Pack', which is read as new"), ("|Pack,", ""), ("|Pack,new", ""):
        done = run(command, today=today + last)
        assert done.exit_code == 0
        assert doubt in done.stderr if doubt else not done.stderr
        assert "New, and not in today's costs:\n  Pack  in " in done.output
    assert problem_of(current={"Cut": "P", "Bend": "Q", "Weld": "R", "Pack": None}).current[3] == -1
    done = run("evaluate --distances rooms.csv --flows flows.csv today.csv", today=today)
    assert done.exit_code == 1


def test_the_command_names_the_rules_and_what_breaks_them(run):
    tables = {
        "rules": "Facility,Other,At most,At least|Cut,Pack,2,|Bend,Weld,,3",
        "today": "Department,Room|Cut,P|Bend,Q|Weld,R|Pack,S",
    }
    options = "--distances rooms.csv --flows flows.csv --rules rules.csv"
    done = run(f"solve {options} --current today.csv --evaluations 1e3", **tables)
    assert (
        "'Cut' and 'Pack' must be at most 2 apart; 'Bend' and 'Weld' must be at le" in done.output
    )
    assert "Today's layout breaks a rule: 'Cut' and 'Pack'" in done.output
    done = run(f"evaluate {options} today.csv")
    assert done.exit_code == 1
    assert "must be at most 2 apart, but are 7 apart" in done.stderr
    done = run(f"solve {options} -a SPLS")
    assert (done.exit_code, "use Hybrid or Exhaustive" in done.stderr) == (1, True)
    done = run(f"solve {options} --pin Cut=S")
    assert (done.exit_code, "'Cut' is allowed and fits only in 'S'" in done.stderr) == (1, True)
    assert problem_of(rules=[mqap.Rule("Cut", "Pack", 2)]).rules == (mqap.Rule(0, 3, 2),)


@pytest.mark.parametrize(
    "title", ["stairs", "rules", "routings", "closeness", "forbidden", "scale"]
)
@pytest.mark.parametrize("text", [FLOWS, ",a,b|a,0,1|b,1,0", "0,1|1,0"])
def test_a_sheet_of_ordinary_flows_stays_one_under_any_name(title, text, tmp_path):
    path = save_workbook(
        tmp_path / "book.xlsx", {"locations": rows_of(ROOMS), title: rows_of(text)}
    )
    problem = mqap.read(path)
    assert problem.objective_names == (title,)
    assert problem.checksum == problem_of(flows=text).checksum


FLOORED = "Room,X,Y,Floor|P,0,0,0|Q,1,0,0|R,0,0,1|S,7,0,1"
STAIRS = "Name,X,Y,Per floor|Lift,0,0,4"
SIZED = "Department,Area (m2)|Cut,1|Bend,2|Weld,3|Pack,4"
ROUTE = "Part,Step,Department,Volume|a,1,Cut,5"


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"distances": FLOORED}, "'Floor' does not count in the distances, as there are no stairs"),
        ({"distances": FLOORED.replace("0,1|", "0,|"), "stairs": STAIRS}, "of 'R' is missing"),
        ({"distances": FLOORED.replace("0,1|", "0,G|"), "stairs": STAIRS}, "line 4, column 4"),
        ({"stairs": STAIRS}, "stairs need a column Floor"),
        ({"distances": FLOORED, "stairs": "Name,X,Y|Lift,0,0"}, "needs the headings"),
        ({"distances": "name,x,y,Holds|P,0,0,2.5|Q,1,0,2"}, "of 'P' is no whole number"),
        ({"distances": "name,x,y,Holds|P,0,0,2|Q,1,0,1"}, "4 facilities, but .* hold only 3"),
        ({"distances": "name,x,y|P,0,0|Q,1,0"}, "a column Holds"),
        ({"facilities": SIZED}, "limits nothing"),
        ({"facilities": SIZED.replace("3", "3 m2")}, "it is not all numbers"),
        (
            {
                "facilities": SIZED,
                "distances": "name,x,y,Area (ft2)|P,0,0,9|Q,1,0,9|R,3,0,9|S,7,0,9",
            },
            "one unit",
        ),
        (
            {"facilities": SIZED, "distances": "name,x,y,Area|P,0,0,9|Q,1,0,|R,3,0,9|S,7,0,9"},
            "no area for 'Q'",
        ),
        ({"facilities": SIZED.replace("Area (m2)", "Moving cost")}, "no table gives the current"),
        ({"rules": "Facility,Other,At most|Cut,Bend,"}, "line 2: the rule has no bound"),
        ({"rules": "Facility,Other,At most|Cut,Bent,1"}, "did you mean 'Bend'"),
        ({"rules": "Facility,Other,At most,At least|Cut,Bend,1,2"}, "At least is more"),
        ({"routings": f"{ROUTE}|a,1,Bend,5"}, "'a' has this step twice"),
        ({"routings": f"{ROUTE}|a,2,Bend,5|aa,3,Weld,5"}, "'aa' has one step"),
        ({"routings": f"{ROUTE}|a,2,Bend,5|b,1,Cut,|b,2,Weld,"}, "'b' has no 'Volume'"),
        ({"flows": CHART.replace("E", "B")}, "'B' is no rating"),
        ({"flows": CHART.replace("Bend,,", "Bend,E,")}, "rated both A and E"),
        ({"flows": CHART.replace("Cut,-", "Cut,2")}, "numbers among its ratings"),
        ({"flows": ",a,b,c|a,0,1,O|b,1,0,2|c,3,4,0"}, "'O'"),
        ({"flows": ",a,b,c|a,,x,|b,,,x|c,,,"}, "'x'"),
        ({"flows": "from,to,n,× cost|a,b,1,2|b,c,3,"}, "line 3, column 4: the factor is missing"),
        ({"maximize": "load"}, "did you mean 'loads'"),
    ],
)
def test_doubts_and_faults_are_named(tables, message):
    assert re.search(message, "\n".join(read(**tables)[2]))


def test_the_clinic(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    clinic = runpy.run_path(str(EXAMPLES / "make_clinic.py"))
    clinic["main"](tmp_path / "clinic.xlsx")
    problem = mqap.read(EXAMPLES / "clinic.xlsx", metric="manhattan")
    assert problem == mqap.read(tmp_path / "clinic.xlsx", metric="manhattan")
    assert problem.objective_names == ("routings", "supplies", "closeness", "moving")
    assert not problem.violations(problem.current)
    result = mqap.solve(problem, evaluations=1e5, seed=1)
    assert not any(map(problem.violations, result))
    moves = result.knee({"moving": 0}).compare(problem).moves
    assert list(moves) == ["Physiotherapy"]
