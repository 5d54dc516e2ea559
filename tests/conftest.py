import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "repeatable",
    derandomize=True,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")


@pytest.fixture(scope="session")
def data():
    """The directory of published instances, fronts and solutions."""
    root = Path(__file__).resolve().parent.parent
    directory = Path(os.environ.get("MQAP_DATA") or root.parent / "shared" / "data").resolve()
    if not directory.is_dir():
        pytest.skip(f"no published data in {directory}; set MQAP_DATA to its directory")
    return directory
