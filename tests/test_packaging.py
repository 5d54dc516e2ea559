import re
import shlex
import sys
from pathlib import Path

import pytest

from mqap._study.description import tomllib
from mqap._support.extras import _PACKAGES, require

ROOT = Path(__file__).parent.parent
EXTRAS = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]


@pytest.mark.parametrize("extra", _PACKAGES)
def test_a_missing_extra_names_its_packages_and_this_interpreter(extra):
    with pytest.raises(ImportError) as caught:
        require("absent_module", extra)
    command = shlex.split(str(caught.value).split("`")[1])
    packages = [re.split("[<>=~]", requirement)[0] for requirement in EXTRAS[extra]]
    assert command == [sys.executable, "-m", "pip", "install", *packages]


def test_all_holds_every_extra_for_users():
    assert EXTRAS["all"] == [f"mqap[{','.join(sorted(_PACKAGES))}]"]
