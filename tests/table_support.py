"""Small tables, and ways to save them."""

import csv
import io
import warnings

import numpy as np
import openpyxl
import pandas as pd
from click.testing import CliRunner

import mqap

ROOMS = ("Hall", "Süd", "Annex")
SHOPS = ("Sägerei", "Paint shop", "Dock")
DISTANCES = [[0, 12.5, 1040.25], [13, 0, 7], [1041, 8.75, 0]]
FLOWS = [[0, 1200, 3], [4.5, 0, 0], [0, 1234567, 0]]
PAIRS = [
    ["from", "to", "parts"],
    ["Sägerei", "Paint shop", 1200],
    ["Sägerei", "Dock", 3],
    ["Paint shop", "Sägerei", 4.5],
    ["Dock", "Paint shop", 1234567],
]


def named(matrix, side, top=None, corner=""):
    rows = ([name, *row] for name, row in zip(side, matrix, strict=True))
    return [[corner, *(top or side)], *rows]


def as_text(rows, separator=",", number=str, **options):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n", **options)
    writer.writerows([c if isinstance(c, str) else number(c) for c in row] for row in rows)
    return text.getvalue()


def file(content):
    """A file in memory. In text, a bar stands for the end of a line."""
    return io.BytesIO(content.replace("|", "\n").encode() if isinstance(content, str) else content)


def read_flows(table, **options):
    """A problem of these flows, with rooms to spare."""
    table = file(table) if isinstance(table, str | bytes) else table
    return mqap.read_tables(1 - np.eye(8, dtype=int), table, **options)


def read_distances(table, **options):
    table = file(table) if isinstance(table, str | bytes) else table
    return mqap.read_tables(table, [[0]], **options)


def flows_by_name(problem):
    names = problem.facility_names
    return {
        (names[i], names[j]): problem.flows[0, i, j].item()
        for i, j in np.argwhere(problem.flows[0])
    }


def _cell(text):
    return int(text) if text.isdecimal() else text


def rows_of(text):
    """The cells of a text, with whole numbers as numbers."""
    return [list(map(_cell, line.split(","))) for line in text.split("|")]


def in_form(text, form):
    """The table as a CSV file, a workbook or a frame."""
    rows = rows_of(text)
    width = max(map(len, rows))
    rows = [row + [""] * (width - len(row)) for row in rows]
    if form == "frame":
        return pd.DataFrame(rows).replace("", None)
    if form == "text":
        return file(as_text(rows))
    return file(save_workbook(io.BytesIO(), {"Sheet1": rows}).getvalue())


def outcome_of(read, *arguments, **options):
    """The problem or None, the summary, and the warnings or the error."""
    lines = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            problem = read(*arguments, **options, report=lines.append)
        except ValueError as error:
            return None, lines, [str(error)]
    return problem, lines, [str(warning.message) for warning in caught]


def save_workbook(path, sheets, edit=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    if edit:
        edit(book)
    book.save(path)
    return path


# click 8.1 keeps stderr apart only on request; later versions always do.
APART = {"mix_stderr": False} if hasattr(CliRunner(), "mix_stderr") else {}
