"""Instance files and run sets."""

import gzip
import tracemalloc

import numpy as np
import pytest

import mqap
from mqap._io import numbers
from mqap._io.runsets import read_run_sets, write_run_sets

A, B, C = [[0, 1], [2, 0]], [[3, -4], [5, 6]], [[7, 8], [9, 10]]
TWO, THREE = "0 1\n2 0\n\n3 -4 5\n6\n", "0 1 2 0 3 -4 5 6 7 8\n9 10"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "shop.dat"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return mqap.read(path, **options)

    return read


@pytest.mark.filterwarnings("ignore:.*linear costs")
@pytest.mark.parametrize(
    ("header", "body", "distances", "flows"),
    [
        ("facilities = 2 objectives = 2 max flows = 9 m = 100", THREE, A, [B, C]),
        ("facilities: 2 objectives: 2 seed 5", THREE, A, [B, C]),
        ("Facilities=2, Objectives=1", TWO, A, [B]),
        (" 2 objectives = 1 ", TWO, A, [B]),
        ("2", THREE, A, [B, C]),
        ("\n\n 2", TWO, B, [A]),
        ("2 578", TWO, B, [A]),
        ("2 -1 578", TWO, B, [A]),
        ("2 -1.5", THREE, A, [B, C]),
        ("1", "3 4", [[4]], [[[3]]]),
    ],
)
def test_first_lines(read, header, body, distances, flows):
    problem = read(f"{header}\n{body}")
    assert (problem.distances.tolist(), problem.flows.tolist()) == (distances, flows)
    assert (problem.name, problem.is_integer) == ("shop", True)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(read, encoding, end):
    text = f"facilities = 2 objectives = 2 by Müller\n{THREE}\n"
    assert read(text.replace("\n", end).encode(encoding)) == read(text)
    with pytest.raises(ValueError, match="line 3: '9x' is not a number"):
        read(text.replace("9", "9x").replace("\n", end).encode(encoding))


def test_an_encoding_can_be_named(read):
    text = f"facilities = 2 objectives = 1 工場、\n{TWO}"
    assert read(text.encode("shift-jis"), encoding="shift-jis") == read(text)
    with pytest.raises(ValueError, match="unknown text encoding 'zip'"):
        read(text, encoding="zip")
    with pytest.raises(TypeError, match="takes no mirror"):
        read(text, mirror=True)


def test_numbers_keep_every_digit(read):
    assert read(f"1\n1 {2**53 + 1}").distances.tolist() == [[2**53 + 1]]
    problem = read("2\n0 .5 1e-3 +2. 0 0.1 −3 0")
    assert problem.flows.tolist() == [[[0, 0.5], [0.001, 2]]]
    assert problem.distances.tolist() == [[0, 0.1], [-3, 0]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (" \n\n", "is empty"),
        ("2\n", "expected 8 numbers .* found 0"),
        ("2\n1 2 3 4", "expected 8 numbers .* found 4"),
        ("2\n" + TWO + "1 1", "expected 8 numbers .* found 10, ending on line 7"),
        ("facilities = 2 objectives = 2\n" + TWO, "expected 12 numbers .* found 8"),
        ("facilities = 2 objectives = 1\n" + THREE, "expected 8 numbers .* found 12"),
        ("facilities = 2\n" + TWO, "line 1: .* not 'objectives = m'"),
        ("facilities = 2 objectives = 0\n" + TWO, "objectives must be a positive integer"),
        ("-2\n" + TWO, "line 1: the number of locations must be a positive integer"),
        ("2 best\n" + TWO, "line 1: 'best' is not a number"),
        (",a,b\na,0,1\nb,1,0", "line 1: .* read_tables"),
        ("1\n1 nan", "line 2: 'nan' is not a number"),
        ("1\n1 inf", "line 2: 'inf' is not a number"),
        ("1\n1 1e999", "line 2: '1e999' is too large"),
        ("1\n1 1_0", "line 2: '1_0' is not a number"),
        ("1\n1 1,5", "line 2: .* decimals with a point"),
        ("1\n1-2", "line 2: '1-2' is not a number"),
        (f"1\n1 {2**63}", "line 2: .* does not fit in 64 bits"),
        (f"1\n0.5 {2**53 + 1}", "would be rounded"),
        (f"1\n{2**40} {2**40}", "64|overflow"),
        ("1\n1\n\0\0\0\0\0\0", "line 3: binary data"),
        (gzip.compress(b"1\n1 1"), "is compressed"),
        ("1\n" + "1 " * 18, "17 objectives .* limit is 16"),
    ],
)
def test_bad_files_name_the_cause_and_the_place(read, content, message):
    with pytest.raises(ValueError, match=rf"shop\.dat.*({message})"):
        read(content)


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("4097", "4097 locations; the limit is 4096"),
        ("9" * 5000, "the limit is 4096"),
        ("facilities = 4096 objectives = 17", "17 objectives; the limit is 16"),
    ],
)
def test_limits_are_refused_before_the_file_is_taken_in(tmp_path, header, message):
    path = tmp_path / "huge.dat"
    path.write_text(header + "\n" + "1 " * 5_000_000)
    read = mqap.read
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=message):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 1_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.filterwarnings("ignore:.*linear costs")
def test_a_long_file_is_read_in_pieces(read, monkeypatch):
    monkeypatch.setattr(numbers, "_CHUNK", 50)
    matrices = np.random.default_rng(0).integers(0, 1000, (3, 20, 20)).tolist()
    matrices[1][5][5], matrices[2][19][0] = -7, 0.25
    text = "20\n" + "".join(" ".join(map(str, row)) + "\n" for m in matrices for row in m)
    problem = read(text)
    assert [problem.distances.tolist(), *problem.flows.tolist()] == matrices
    with pytest.raises(ValueError, match=r"line 61: 'O\.25'"):
        read(text.replace("0.25", "O.25"))


def test_run_sets_round_trip(tmp_path):
    runs = [[[1, 2**60 + 1], [3, 4]], [[0.1, 1 / 3]]]
    write_run_sets(tmp_path / "runs", runs)
    assert [run.tolist() for run in read_run_sets(tmp_path / "runs")] == runs


def test_run_sets_are_parted_by_blank_or_comment_lines(tmp_path):
    path = tmp_path / "runs"
    path.write_text("# title\n1 2 # first\n3\t4\n#\n5,6\n\n\n7 8", encoding="utf-16")
    assert [run.tolist() for run in read_run_sets(path)] == [[[1, 2], [3, 4]], [[5, 6]], [[7, 8]]]


@pytest.mark.parametrize(
    ("text", "message"),
    [("#", "no points"), ("1 2\n\n3", "line 3: 1 costs"), ("1,5 2,5", "line 1: '1,5' is not")],
)
def test_bad_run_sets(tmp_path, text, message):
    (tmp_path / "runs").write_text(text)
    with pytest.raises(ValueError, match=message):
        read_run_sets(tmp_path / "runs")
