"""The API reference against the package."""

import dataclasses
import importlib
import re
from pathlib import Path

import pytest

import mqap

PAGE = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
PROSE = re.sub(r"```.*?```", "", PAGE, flags=re.DOTALL)
MENTIONED = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", PROSE))))
MODULES = "analysis indicators instances plot restarts spaces testing weights"


@pytest.mark.parametrize("module", ["", *(f".{name}" for name in MODULES.split())])
def test_every_public_name_is_listed(module):
    assert set(importlib.import_module(f"mqap{module}").__all__) - MENTIONED == set()


@pytest.mark.parametrize(
    "name",
    [
        "Archive",
        "Comparison",
        "CustomProblem",
        "Problem",
        "Result",
        "SASLS",
        "SGSLS",
        "TabuSearch",
        "Trace",
    ],
)
def test_every_public_member_is_listed(name):
    kind = getattr(mqap, name)
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    members = {*dir(kind), *(field.name for field in fields)}
    assert {member for member in members if not member.startswith("_")} - MENTIONED == set()
