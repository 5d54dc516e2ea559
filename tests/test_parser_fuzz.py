"""Any input gives a sound answer, or a ValueError that names the file."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mqap
from mqap._io.numbers import exact_array, parse_number, parse_numbers
from mqap._io.runsets import read_run_sets
from mqap._io.solutions import read_solutions

RESULT = (Path(__file__).parent / "fixtures" / "result-v1.json").read_text()
NUMERIC = ["0", "1", "2", "-1", "+", "-", ".", "e", "1e400", "1e-400"]
PIECES = [
    *NUMERIC,
    *["0.5", "nan", "objectives", *",;:=#{[]\"'x²٣\N{MINUS SIGN}"],
    *[" ", "\t", "\n", "\r", "\0", "\x0c", "\x85", "\ufeff", "9" * 19, "9" * 5000, str(2**53 + 1)],
]
INSTANCES = ["2\n0 1 1 0\n0 2 3 0\n", "facilities = 1 objectives = 2\n1\n2.5\n3\n", "1 7\n2 3"]
SOLUTIONS = [
    "3 10\n1 2 3\n",
    "1 2 3 10\n3 1 2 12\n",
    "objective_0,facility_0,facility_1,facility_2\n10,0,1,2\n",
    "facility;location\n0;1\n1;2\n2;0\n",
]
PROBLEM = mqap.instances.uniform(3, 1)
NAMED = PROBLEM.replace(
    objective_names=["cost"], facility_names=["a", "b", "c"], location_names=["x", "007", "z"]
)


@st.composite
def damaged(draw, texts):
    text = draw(st.sampled_from(texts))
    for _ in range(draw(st.integers(0, 3))):
        at = draw(st.integers(0, len(text)))
        piece = draw(st.sampled_from(["", *PIECES]))
        text = text[:at] + piece + text[at + draw(st.sampled_from([0, 1, 2, 10, 1000])) :]
    return text.encode(draw(st.sampled_from(["utf-8", "utf-16", "cp1252"])), "replace")


def contents(texts):
    return damaged(texts) | damaged(texts).map(lambda data: data[:-1]) | st.binary(max_size=40)


@pytest.fixture(scope="module")
def attempt(tmp_path_factory):
    path = tmp_path_factory.mktemp("fuzz") / "input"

    def attempt(reader, content):
        path.write_bytes(content)
        try:
            return reader(path)
        except ValueError as error:
            assert str(error).startswith(str(path))
            assert len(str(error)) < len(str(path)) + 400

    return attempt


@pytest.mark.filterwarnings("ignore::mqap.PrecisionWarning")
@settings(max_examples=300)
@given(contents(INSTANCES))
def test_instances(attempt, content):
    if problem := attempt(mqap.read, content):
        assert len(problem.evaluate(range(problem.n_facilities))) == problem.n_objectives


@settings(max_examples=300)
@given(contents(SOLUTIONS))
def test_solutions(attempt, content):
    if listing := attempt(lambda path: read_solutions(path, PROBLEM), content):
        assert all(sorted(row) == [0, 1, 2] for row in listing.rows)


@settings(max_examples=200)
@given(contents(['cost;a;b;c\n"1.234,5";x;007;z\n', "location,facility\nx,a\n7,b\nz,c\n"]))
def test_named_solutions(attempt, content):
    if listing := attempt(lambda path: read_solutions(path, NAMED), content):
        assert all(sorted(row) == [0, 1, 2] for row in listing.rows)


@settings(max_examples=150)
@given(contents(["# runs\n1 2\n3 4\n\n5.5 6\n"]))
def test_run_sets(attempt, content):
    if runs := attempt(read_run_sets, content):
        assert len({run.shape[1] for run in runs}) == 1


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=5) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=6,
)


@st.composite
def altered_results(draw):
    data = json.loads(RESULT)
    holder = draw(st.sampled_from([data, data, data["trace"], data["parameters"]]))
    holder[draw(st.sampled_from(sorted(holder)))] = draw(VALUES)
    return json.dumps(data).encode()


@settings(max_examples=150)
@given(altered_results() | damaged([RESULT]))
def test_results_that_load_can_be_saved_again(attempt, tmp_path_factory, content):
    if result := attempt(mqap.Result.load, content):
        path = tmp_path_factory.getbasetemp() / "again.json"
        result.save(path)
        assert mqap.Result.load(path) == result


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*NUMERIC, " ", " ", "\n", "9" * 19, str(2**53 + 1)])))
def test_the_quick_number_parser_agrees_with_the_plain_one(pieces):
    text = "".join(pieces)
    try:
        expected = exact_array([parse_number(word, "") for word in text.split()], "")
    except ValueError:
        with pytest.raises(ValueError):
            parse_numbers(text, "")
    else:
        found = parse_numbers(text, "")
        assert (found.tolist(), found.dtype) == (expected.tolist(), expected.dtype)
