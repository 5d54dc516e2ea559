"""The page and the planner's sheets, as far as they can be checked without a browser."""

import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

import mqap
from mqap._report.plan import options, page
from mqap._report.plan.geometry import rectangles, with_landings
from mqap.cli import main
from plan_support import AWKWARD, PLANT, grid, page_data, plant, random_options, storeys

SOLVE = ["solve", str(PLANT), "--evaluations", "2e5", "--seed", "1"]


@pytest.fixture(autouse=True)
def _in_empty_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*words, status=0):
    outcome = CliRunner().invoke(main, words, catch_exceptions=False)
    assert outcome.exit_code == status, outcome.output
    return outcome.output


def table(path, sheet):
    """The rows below a sheet's title, each by its headings."""
    header, *rows = openpyxl.load_workbook(path)[sheet].iter_rows(min_row=4, values_only=True)
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_the_command_and_a_saved_result_give_one_page():
    run(*SOLVE, "-o", "plan.html", "-o", "front.json", "--unit", "moving=k€")
    result = mqap.Result.load("front.json")
    mqap.save_plan(mqap.read(PLANT), result, "again.html", units={"moving": "k€"})
    assert Path("again.html").read_bytes() == Path("plan.html").read_bytes()
    data = page_data("plan.html")
    assert data["layouts"] == result.permutations.tolist()
    assert data["suggested"] == result.knee().index + 1


def test_every_output_gives_an_option_the_same_number():
    run(*SOLVE, "-o", "whole.html", "-o", "front.json")
    outputs = ["-o", "few.html", "-o", "few.xlsx", "--layout", "layout.xlsx"]
    text = run(*SOLVE, "--thin", "5", "--best", "material", "--cap", "moving=120", *outputs)
    problem, result = mqap.read(PLANT), mqap.Result.load("front.json")
    chosen = result.best("material", {"moving": 120})
    number, few = chosen.index + 1, page_data("few.html")
    assert f"(option {number}):" in text
    assert (few["suggested"], few["found"]) == (number, len(result))
    assert "moving=120" in few["reason"]
    whole = page_data("whole.html")
    assert few["layouts"] == [whole["layouts"][each - 1] for each in few["numbers"]]

    today, *listed = table("few.xlsx", "short list")
    assert [row["Option"] for row in listed] == few["numbers"] == few["shortList"]
    before = problem.evaluate(problem.current)
    assert today["material"] == pytest.approx(before[0])
    rooms, moves = table("few.xlsx", "rooms"), table("few.xlsx", "moves")
    for row in listed:
        layout = {each["Department"]: each[f"Option {row['Option']}"] for each in rooms}
        solution = result[row["Option"] - 1]
        assert layout == solution.layout
        cost = problem.evaluate(layout)[1]
        figures = [row["people"], row["people: saving"], row["people: saving, %"]]
        assert figures == pytest.approx([cost, before[1] - cost, 1 - cost / before[1]], abs=1e-6)
        assert row["moving: saving, %"] is None
        own = [move for move in moves if move["Option"] == row["Option"]]
        assert {m["Department"]: (m["From"], m["To"]) for m in own} == solution.compare(
            problem
        ).moves
        assert row["Departments moved"] == len(own)
        assert ("Suggested" in (row["Note"] or "")) == (row["Option"] == number)

    savings = table("layout.xlsx", "savings")
    assert [row[f"Option {number}"] for row in savings] == pytest.approx(chosen.objectives)
    assert [row["Saving"] for row in savings] == pytest.approx(before - chosen.objectives)
    moved = [row["Department"] for row in table("layout.xlsx", "moves")]
    assert moved == list(chosen.compare(problem).moves)


def test_programs_still_find_the_data_first_and_read_it_back():
    run(*SOLVE, "-o", "front.xlsx", "--layout", "layout.xlsx")
    front, layout = map(openpyxl.load_workbook, ["front.xlsx", "layout.xlsx"])
    assert front.sheetnames == ["front", "run", "short list", "rooms", "moves", "options"]
    assert (front.active.title, layout.active.title) == ("front", "layout")
    assert [layout["savings"][cell].number_format for cell in ("B5", "C7", "E5")] == [
        *("#,##0", "#,##0.0", "0.0%")
    ]
    for name in ("front.xlsx", "layout.xlsx"):
        assert "valid" in run("evaluate", str(PLANT), name)
    moved = mqap.read(PLANT, current="layout.xlsx")
    assert np.array_equal(moved.current, moved.assignment(dict(list(layout.active.values)[1:])))


def test_a_gain_in_a_maximised_objective_is_positive_and_a_new_department_is_a_move():
    problem, result = storeys()
    mqap.save_plan(problem, result, "options.xlsx")
    best = next(row for row in table("options.xlsx", "short list") if "quiet" in str(row["Note"]))
    assert best["quiet"] == best["quiet: gain"] == result.objectives[:, 1].max() > 0
    assert {m["From"] for m in table("options.xlsx", "moves") if m["Department"] == "Ward"} == {
        "new"
    }


def test_caps_that_nothing_meets_do_not_cost_the_page():
    run(*SOLVE, "--best", "people", "--cap", "material=1", "-o", "plan.html", status=1)
    assert "no option meets the caps material=1" in page_data("plan.html")["reason"]


def test_an_instance_without_names_gets_a_page():
    text = run("solve", "KC10-2fl-1uni", "--evaluations", "1e4", "-o", "plan.htm")
    assert f"(option {page_data('plan.htm')['suggested']})" in text


def test_names_stay_text_in_the_sheets():
    problem = grid(6, 2, facility_names=AWKWARD, objective_names=["=1+1", "<r>x</r>"])
    mqap.save_plan(problem, mqap.solve(problem, evaluations=1e4, seed=1), "options.xlsx")
    assert [row["Department"] for row in table("options.xlsx", "rooms")] == AWKWARD
    cells = [
        cell for sheet in openpyxl.load_workbook("options.xlsx") for row in sheet for cell in row
    ]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {"=1+1", "<r>x</r>"} <= {cell.value for cell in cells}


def test_every_source_file_is_in_the_page_and_nothing_is_fetched():
    mqap.save_plan(*plant(), "plan.html")
    scripts = {path.stem for path in (Path(page.__file__).parent / "web").glob("*.js")}
    assert scripts == set(page._MODULES)
    text = Path("plan.html").read_text("utf-8")
    assert re.findall(r"https?://[^\"]*|\bsrc=|\bhref=|url\(|^import ", text, re.M) == [
        "http://www.w3.org/2000/svg"
    ]


def test_a_front_beyond_the_limit_is_thinned_and_keeps_its_numbers(monkeypatch):
    monkeypatch.setattr(options, "MOST_OPTIONS", 40)
    problem, result = plant()
    mqap.save_plan(problem, result, "plan.html", suggested=result[17])
    data = page_data("plan.html")
    rows = np.array(data["numbers"]) - 1
    assert 30 <= len(rows) <= 40 < data["found"] == len(result)
    assert {18, *data["shortList"]} <= set(data["numbers"])
    assert data["layouts"] == result.permutations[rows].tolist()
    assert (result.objectives[rows].min(axis=0) == result.objectives.min(axis=0)).all()


def test_too_many_rooms_are_refused_before_the_search():
    Path("rooms.csv").write_text("room,x,y\n" + "".join(f"r{at},{at},0\n" for at in range(1001)))
    Path("flows.csv").write_text("from,to,trips\na,b,1\n")
    line = "solve --locations rooms.csv --flows flows.csv --seconds 1000 -o plan.html"
    assert "at most 1,000 locations, but the problem has 1,001" in run(*line.split(), status=1)


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"path": "plan.pdf"}, ValueError, "use .html or .xlsx"),
        ({"result": "front.json"}, TypeError, "Result.load"),
        ({"problem": grid(5, 2)}, ValueError, "another problem"),
        ({"problem": "plant.xlsx"}, TypeError, "must be a Problem"),
        ({"suggested": 3}, TypeError, "must be a Solution"),
        ({"suggested": random_options(grid(5, 2), 1)[0]}, ValueError, "not one of the result's"),
        ({"units": {"movng": "k€"}}, ValueError, "did you mean 'moving'"),
        ({"units": ["k€"]}, TypeError, "must map objectives to text"),
        ({"thin": 0}, ValueError, "thin"),
    ],
)
def test_bad_arguments(changes, error, message):
    problem, result = plant()
    with pytest.raises(error, match=message):
        mqap.save_plan(**{"problem": problem, "result": result, "path": "plan.html", **changes})
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("values", "decimals"),
    [
        ([11317.234, 22787.1], 0),
        ([0.0, 18.5, 134.0], 1),
        ([0.1 + 0.2, 1.3], 1),
        ([0.0123456, 0.04], 5),
        ([1e6 + 1 / 3, 1e6 + 2], 2),
        ([120.0, 7.0], 0),
        ([0.0], 0),
        ([-1e308, 1e308], 0),
    ],
)
def test_figures_are_rounded_to_what_tells_options_apart(values, decimals):
    assert options.decimals(np.array(values)) == decimals


@given(
    st.lists(
        st.tuples(st.integers(0, 6), st.floats(0, 4), st.integers(0, 1), st.floats(10, 200)),
        min_size=1,
        max_size=20,
    ),
    st.booleans(),
)
def test_rooms_and_stairs_never_overlap_and_areas_keep_their_ratios(rooms, loose):
    x, y, floors, areas = map(np.array, zip(*rooms, strict=True))
    drawn = rectangles(np.stack([x, y], axis=1), floors, areas, loose)
    ratios = drawn.sizes.prod(axis=1) / areas
    assert ratios == pytest.approx(ratios[0], rel=1e-9, abs=0)
    assert drawn.sizes.max() > 0.01 * np.ptp(drawn.centres, axis=0).max()
    if not drawn.nudged:
        assert drawn.centres == pytest.approx(np.stack([x, y], axis=1))
    centres, sizes = with_landings(drawn, np.array([[3.0, 2.0]]))
    gaps = np.abs(centres[:, None] - centres) / (sizes[:, None] + sizes) * 2
    for a, b in np.argwhere(gaps.max(axis=2) < 1 - 1e-6):
        assert a == b or (max(a, b) < len(rooms) and floors[a] != floors[b])


def test_a_drawing_from_distances_keeps_near_rooms_near():
    problem = grid(30, 1, drawn=False)
    mqap.save_plan(problem, random_options(problem, 1), "plan.html")
    building = page_data("plan.html")["building"]
    corners = np.array([room["box"][:2] for room in building["rooms"]])
    drawn = np.linalg.norm(corners[:, None] - corners, axis=2)
    assert np.corrcoef(drawn.ravel(), problem.distances.ravel())[0, 1] > 0.95
    assert "estimated from the distances" in building["notes"][0]
