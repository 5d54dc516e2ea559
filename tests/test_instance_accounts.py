"""Every number of an instance file or a .sln is used, or accounted for."""

import shlex
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import mqap
from mqap._io.solutions import read_solutions
from mqap.cli import main

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

F = "0 5 5 0\n5 0 2 1\n5 2 0 3\n0 1 3 0\n"
D = "0 1 3 7\n1 0 2 6\n3 2 0 4\n7 6 4 0\n"
L = "30 0 12 4\n0 25 9 14\n7 3 40 0\n11 0 6 22\n"
MOVING = "0 9 9 9\n9 0 9 9\n9 9 0 9\n9 9 9 0\n"
PLANT = f"4\n{F}{D}"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text, **options):
    Path("plant.dat").write_text(text)
    notes = []
    return mqap.read("plant.dat", report=notes.append, **options), " ".join(notes)


def front(problem):
    return mqap.solve(problem, "Exhaustive").objectives.tolist()


def run(line, status=0):
    outcome = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
    assert outcome.exit_code == status, outcome.output
    return outcome.output


@pytest.mark.parametrize(
    ("text", "sign"),
    [
        (f"4\n{F}{D}{L}", "matrix 3 has numbers on its diagonal"),
        (f"4\n{D}{F}{F.replace('0 5 5', '0 5 6')}", "matrix 3 is not symmetric"),
        (f"4\n{F}{D}{MOVING}", "matrix 1 has distances of 0"),
        (f"4\n{D}{F}{'0 ' * 16}", "matrix 3 is all zeros"),
        (f"4 80\n{D}{F}{MOVING}", "states a single optimum"),
        (f"4\n{D}{F}{MOVING}80", "states a single optimum"),
    ],
)
def test_a_third_matrix_that_may_be_linear_costs_is_doubted(text, sign):
    with pytest.warns(mqap.InputWarning, match=f"2 flows, but .*{sign}.*flows,distances,linear"):
        problem, _ = read(text)
    assert (problem.n_objectives, problem.linear) == (2, None)
    assert read(text, matrices="distances,flows,flows")[0] == problem


def test_three_matrices_without_such_a_sign_get_a_note():
    assert "distances and 2 flows. If they are" in read(f"4\n{D}{F}{MOVING}")[1]
    assert "number of objectives" in read(f"4 2\n{D}{F}{L}")[1]
    assert read(f"facilities = 4 objectives = 2\n{D}{F}{L}")[1] == ""


@pytest.mark.parametrize(
    ("body", "matrices", "best"),
    [
        (F + D + L, "flows,distances,linear", [[130]]),
        (L + D + F + "130", ["Linear", "distance", "flow"], [[130]]),
        (F + D + F + D, "flows distances flows distances", [[80, 80]]),
        (F + F + D + L + L, "flows,flows,distances,linear,linear", [[130, 130]]),
    ],
)
def test_the_matrices_can_be_named(body, matrices, best):
    assert front(read(f"4\n{body}", matrices=matrices)[0]) == best


@pytest.mark.parametrize(
    ("matrices", "error", "message"),
    [
        ("flows,distances", ValueError, "expected 32 numbers .* found 48"),
        ("flows,distances,rent", ValueError, "'rent' is no role"),
        ("flows,linear,linear", ValueError, "must list flows and distances"),
        ("flows,flows,distances,linear", ValueError, "linear for each objective"),
        (3, TypeError, "a list of roles"),
    ],
)
def test_roles_that_do_not_fit_are_refused(matrices, error, message):
    with pytest.raises(error, match=message):
        read(f"4\n{F}{D}{L}", matrices=matrices)


def test_the_command_warns_even_when_quiet_and_offers_the_other_reading():
    Path("plant.dat").write_text(f"4\n{F}{D}{L}")
    line = [sys.executable, "-m", "mqap", "solve", "plant.dat", "-a", "Exhaustive", "-q"]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    offer = "--matrices flows,distances,linear"
    assert (done.stdout, done.stderr[:19]) == ("", "Warning: plant.dat:") and offer in done.stderr
    assert "read as flows, distances, linear" in run(
        f"solve plant.dat {offer} -a Exhaustive -o a.json"
    )
    assert mqap.Result.load("a.json").objectives.tolist() == [[130]]
    assert "every stated cost is right" in run(f"evaluate plant.dat a.json {offer}")


@pytest.mark.parametrize(
    "text",
    [
        *(PLANT + end for end in ["80", "\n80\n\n", "80.0", "Optimum: 80", "# best = 80"]),
        *(PLANT + solution for solution in ["84\n1 2 3 4", "4 84\n0 1 2 3"]),
        f"4 80\n{F}{D}",
        f"4\n80\n{F}{D}",
        f"4\n{' '.join((F + D).split())}\n80",
    ],
)
def test_a_stated_optimum_is_skipped_with_a_note(text):
    problem, notes = read(text)
    assert (problem, problem.is_integer, front(problem)) == (read(PLANT)[0], True, [[80]])
    assert "plant.dat: 8" in notes and "optimum" in notes


@pytest.mark.parametrize("end", ["70 80", "1 2 3 4", "85\n1 2 3 4", "84\n1 2 3 3", "Optimum:"])
def test_anything_else_after_the_matrices_is_refused(end):
    with pytest.raises(ValueError, match=r"plant\.dat"):
        read(PLANT + end)


def outcome(lines):
    """The problem, unless there is a warning or an error."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            return read("4\n" + "\n".join(map(" ".join, lines)))
        except (ValueError, mqap.InputWarning):
            return None, ""


@pytest.mark.parametrize("width", [1, 3, 4, 5, 16, 31, 32])
@pytest.mark.parametrize("body", [F + D, F + L, D + F + MOVING], ids=["QAP", "diagonal", "three"])
def test_no_number_is_added_lost_or_changed_unnoticed(body, width):
    def wrapped(words):
        return [words[at : at + width] for at in range(0, len(words), width)]

    words = body.split()
    right, _ = outcome(wrapped(words))
    assert right is not None
    for at in range(len(words)):
        row, column = divmod(at, width)
        typed = wrapped(words)
        typed[row].insert(column, "77")
        for lines in (typed, wrapped([*words[:at], "77", *words[at:]])):
            problem, notes = outcome(lines)
            assert problem is None or (problem == right and "77" in notes), lines
        assert outcome(wrapped(words[:at] + words[at + 1 :]))[0] is None
        assert outcome(wrapped([*words[:at], "77", *words[at + 1 :]]))[0] != right


def solutions(text):
    Path("plant.sln").write_text(text)
    return read_solutions("plant.sln", read(PLANT)[0])


@pytest.mark.parametrize(
    ("text", "costs"),
    [
        *((text, [84]) for text in ["84\n1 2 3 4", "84 1 2 3 4", "84\n0 1\n2 3", "84\n1\n2\n3\n4"]),
        *((text, [84]) for text in ["1 2 3 4\n84", "4\n1 2 3 4\n84", "4 84\n(1,2,3,4)"]),
        *((text, []) for text in ["1 2 3 4", "[0, 1, 2, 3]", "4\n1 2 3 4", "1\n2\n3\n4"]),
    ],
)
def test_a_solution_may_lack_its_size_or_its_cost(text, costs):
    listing = solutions(text)
    assert (listing.rows, listing.stated) == ([[0, 1, 2, 3]], [costs])


def test_the_cost_tells_the_inverse_without_a_size_too():
    listed = [1, 2, 0, 3]
    cost = read(PLANT)[0].evaluate(np.argsort(listed)).item()
    assert solutions(f"{cost}\n2 3 1 4").rows == [[2, 0, 1, 3]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("84\n1 2 3", "expected 4 locations after the cost, found 3"),
        ("4 84\n1 2 3", "expected 4 locations after the cost, found 3"),
        ("4 84\n1 2 3 4 5", "expected 4 locations after the cost, found 5"),
        ("84\n1 2 3 3", "location 3 is used twice"),
        ("5 84\n1 2 3 4 5", "is for 5 facilities"),
    ],
)
def test_a_solution_that_fits_no_form_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        solutions(text)


def test_a_size_and_a_cost_of_two_facilities_are_no_permutation():
    Path("plant.sln").write_text("2 1\n1 2\n")
    listing = read_solutions("plant.sln", mqap.Problem([[0, 1], [1, 0]], [[0, 1], [0, 0]]))
    assert (listing.rows, listing.stated) == ([[0, 1]], [[1]])


def test_spare_locations_leave_the_first_number_in_doubt():
    Path("plant.sln").write_text("1 2 3")
    with pytest.warns(mqap.InputWarning, match="from 0 or from 1"):
        listing = read_solutions("plant.sln", mqap.Problem(np.ones((5, 5)), np.ones((3, 3))))
    assert listing.rows == [[0, 1, 2]]


def test_the_command_checks_a_solution_without_its_size():
    solutions("84\n1 2 3 4\n")
    assert "valid; every stated cost is right" in run("evaluate plant.dat plant.sln")
    solutions("85\n1 2 3 4\n")
    assert "is 84, but the file states 85" in run("evaluate plant.dat plant.sln", 1)
