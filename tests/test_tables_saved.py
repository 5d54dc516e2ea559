"""A file as people save it gives the same problem as a clean one."""

import csv
import random
import warnings

import numpy as np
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

pytestmark = pytest.mark.filterwarnings("error")

TABLES = {
    "facilities": [["Facility"], *([shop] for shop in SHOPS)],
    "locations": [["name", "x", "y"], ["Hall", 0, 0], ["Süd", -12.5, 0], ["Annex", 3, 1040.25]],
    "distances": named(DISTANCES, ROOMS),
    "matrix": named(FLOWS, SHOPS),
    "list": PAIRS,
    "linear": [["facility", "location", "cost"], ["Dock", "Süd", 2500.5], ["Sägerei", "Hall", 7]],
    "allowed": [["facility", "location"], ["Dock", "Süd"], ["Dock", "Annex"]],
    "current": [["facility", "location"], *map(list, zip(SHOPS, ROOMS, strict=True))],
}


def grouped(thousands, mark):
    return lambda number: f"{number:,}".translate({ord(","): thousands, ord("."): mark})


def titled(rows, *titles, pad=True):
    return [*([title] + [""] * (len(rows[0]) - 1) * pad for title in titles), *rows]


def with_blank_rows(rows, blank):
    return [blank, rows[0], blank, rows[1], blank, blank, *rows[2:], blank]


TEXTS = {
    "clean": as_text,
    "CRLF": lambda rows: as_text(rows).replace("\n", "\r\n"),
    "CR": lambda rows: as_text(rows).replace("\n", "\r"),
    "no last line end": lambda rows: as_text(rows).rstrip(),
    "tabs": lambda rows: as_text(rows, "\t"),
    "bars": lambda rows: as_text(rows, "|"),
    "semicolons": lambda rows: as_text(rows, ";"),
    "declared separator": lambda rows: "sep=;\n" + as_text(rows, ";"),
    "all quoted": lambda rows: as_text(rows, quoting=csv.QUOTE_ALL),
    "decimal commas": lambda rows: as_text(rows, ";", grouped("", ",")),
    "decimal commas and tabs": lambda rows: as_text(rows, "\t", grouped("", ",")),
    "quoted decimal commas": lambda rows: as_text(rows, ",", grouped("", ",")),
    "English thousands": lambda rows: as_text(rows, ",", grouped(",", ".")),
    "German thousands": lambda rows: as_text(rows, ";", grouped(".", ",")),
    "French thousands": lambda rows: as_text(rows, ";", grouped("\u202f", ",")),
    "Swiss thousands": lambda rows: as_text(rows, ";", grouped("'", ".")),
    "spaces for thousands": lambda rows: as_text(rows, ";", grouped(" ", ",")),
    "exponents": lambda rows: as_text(rows, number="{:.8E}".format),
    "minus signs": lambda rows: as_text(rows).replace("-", "−"),
    "title": lambda rows: as_text(titled(rows, "Plant 2, March")),
    "short titles": lambda rows: as_text(titled(rows, "Plant 2", "Draft; in m", "", pad=False)),
    "blank lines": lambda rows: as_text(with_blank_rows(rows, [])),
    "blank rows": lambda rows: as_text(with_blank_rows(rows, [""] * len(rows[0]))),
    "blank columns": lambda rows: as_text([["", "", r[0], "", *r[1:], ""] for r in rows]),
    "stray spaces": lambda rows: as_text([[f" {c}\u00a0" for c in row] for row in rows]),
    "spaces after commas": lambda rows: as_text(rows).replace(",", ", "),
    "upper case": lambda rows: as_text(rows).upper(),
    "decomposed letters": lambda rows: as_text(rows).replace("ü", "u\u0308"),
}
NO_NUMBERS = ["12%", "12 m", "€12", "#REF!", "nan", "inf", "1e999", "3-4", "1_0", "1.2.2024", "(5)"]
ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "windows-1252"]


def read_all(**changed):
    given = {what: file(changed.get(what, as_text(rows).encode())) for what, rows in TABLES.items()}
    given["flows"] = {"first": given.pop("matrix"), "second": given.pop("list")}
    given["linear"] = {"first": given["linear"]}
    return mqap.read_tables(**given)


def assert_as_clean(problem):
    assert problem.distances.tolist() == DISTANCES
    assert problem.flows.tolist() == [FLOWS, FLOWS]
    assert problem.linear[0].tolist() == [[7, 0, 0], [0, 0, 0], [0, 2500.5, 0]]
    assert problem.allowed.tolist() == [[1, 1, 1], [1, 1, 1], [0, 1, 1]]
    assert problem.current.tolist() == [0, 1, 2]
    assert problem.coordinates.tolist() == [[0, 0], [-12.5, 0], [3, 1040.25]]
    names = problem.facility_names + problem.location_names
    assert [name.lower() for name in names] == [name.lower() for name in SHOPS + ROOMS]


@pytest.mark.parametrize("style", TEXTS)
@pytest.mark.parametrize("what", TABLES)
def test_every_table_in_every_style(what, style):
    assert_as_clean(read_all(**{what: TEXTS[style](TABLES[what]).encode()}))


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_encodings(encoding):
    texts = {what: TEXTS["CRLF"](rows).encode(encoding) for what, rows in TABLES.items()}
    assert_as_clean(read_all(**texts))


def test_another_code_page_is_given_by_name():
    data = "from,to,n\nЦех,Склад,2\n".encode("cp1251")
    with pytest.raises(ValueError, match=r"line 2 is neither UTF-8 nor .* give encoding="):
        read_flows(data)
    assert read_flows(data, encoding="cp1251").facility_names == ("Цех", "Склад")


def test_two_encodings_in_a_file_are_refused():
    data = "from,to,n\nSüd,A,2\n".encode() + "Süd,B,1\n".encode("cp1252")
    with pytest.raises(ValueError, match="line 2 is UTF-8, but other text"):
        read_flows(data)


@pytest.mark.parametrize(
    ("cell", "point", "comma"), [("1,234", 1234, 1.234), ("12.500", 12.5, 12500)]
)
@pytest.mark.parametrize("separator", ";\t")
def test_a_number_that_fits_both_conventions_needs_decimal(separator, cell, point, comma):
    text = as_text([["from", "to", "n"], ["A", "B", 7], ["B", "A", cell]], separator)
    with pytest.raises(ValueError, match=rf"line 3, column 3: '{cell}' is ambiguous.*decimal="):
        read_flows(text)
    assert read_flows(text, decimal=".").flows[0, 1, 0] == point
    assert read_flows(text, decimal=",").flows[0, 1, 0] == comma


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("from;to;n|A;B;1,234|B;A;0,5", 1.234),
        ("from;to;n|A;B;1,234|B;A;0.5", 1234),
        ("from;to;n;m|A;B;1.234;0,5", 1234),
        ("from,to,n|A,B,1.234", 1.234),
        ('from,to,n|A,B,"12,34,567"', 1234567),
        ("from,to,n|A,B,9007199254740993", 2**53 + 1),
    ],
)
def test_the_rest_of_the_file_settles_a_number(text, expected):
    assert read_flows(text).flows[0, 0, 1].item() == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from;to;n|A;B;1,5|B;A;2.5", "one convention in a file"),
        ('from,to,n|A,B,"1,234"', "ambiguous"),
        ("from,to,n|A,B,1,200", "'200' has no heading above it; put quotes"),
        ("from,to,n,note|A,B,1,200,|B,A,5,", "line 2.*'1,200' may be one number"),
        (",A,B,C|A,,1,200,|B,3,,|C,,4,", "line 2.*'1,200' may be one number"),
        (",A,B|A,0,1,5|B,2,0", "line 2, column 4: '5' lies outside"),
        ('from,to,n|"A,B,1|B,A,2', "line 2: a quote is not closed"),
        *((f"from;to;n|B;A;1|A;B;{cell}", "line 3, column 3") for cell in NO_NUMBERS),
    ],
)
def test_doubtful_numbers_are_refused(text, message):
    with pytest.raises(ValueError, match=message):
        read_flows(text)


def random_matrix(rng, reader):
    """The text of a matrix in a random style, with its true names and numbers."""
    n = rng.randint(2, 6)
    pool = rng.choice([list("ABCXYZ"), range(1, 7), range(101, 107), ["R 1", "2", "3a", *"456"]])
    names = list(map(str, rng.sample(pool, n) if rng.random() < 0.5 else pool[:n]))
    pool = rng.choice([range(1, 7), range(95, 110), [0.5, 2, 17.25, 1500]])
    values = np.array([rng.choices(pool, k=n) for _ in range(n)]) * (1 - np.eye(n, dtype=int))
    shown = rng.choice([np.triu, np.tril, np.array])(np.ones((n, n), bool))
    if reader is read_flows:
        shown &= np.array([rng.random() < 0.7 for _ in range(n * n)]).reshape(n, n)
        values = values * shown
    else:
        values = np.where(shown, values, values.T)
    empty = rng.choice(["", "-"])
    rows = np.where(shown, values.astype(object), empty)
    np.fill_diagonal(rows, rng.choice([empty, 0]))
    if rng.random() < 0.3:
        names, rows = None, rows.tolist()
    else:
        order = rng.sample(range(n), n) if rng.random() < 0.3 else list(range(n))
        top = [names[at] for at in order]
        rows = named(rows[:, order].tolist(), names, top, rng.choice(["", "From/To"]))
    if rng.random() < 0.2:
        rows = [["", *row] for row in rows]
    if rng.random() < 0.2:
        rows = [[*row, ""] for row in rows]
    rows = titled(rows, *rng.choice([[], [], ["Plant 2"], ["Plant 2", ""]]))
    separator = rng.choice(",;\t")
    number = grouped("", "." if separator == "," else rng.choice(".,"))
    return as_text(rows, separator, number), names and tuple(names), values.tolist()


@pytest.mark.parametrize("reader", [read_flows, read_distances])
def test_a_matrix_in_any_style_is_read_rightly_or_refused(reader):
    rng, refused, trials = random.Random(1), 0, 600
    for _ in range(trials):
        text, names, values = random_matrix(rng, reader)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                problem = reader(text)
        except ValueError:
            assert names is None or any(map(str.isdigit, names)), text
            refused += 1
            continue
        if reader is read_flows:
            assert (problem.facility_names, problem.flows[0].tolist()) == (names, values), text
        else:
            assert (problem.location_names, problem.distances.tolist()) == (names, values), text
    assert refused < trials / 5
