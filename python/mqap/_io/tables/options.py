"""Checks of the options that files and workbooks share."""

from typing import Any

import numpy as np

from mqap._io.tables.distances import METRICS
from mqap._support.checks import choice


def checked_options(mirror: object, metric: object, report: object) -> dict[str, Any]:
    if not isinstance(mirror, bool | np.bool_):
        raise TypeError(f"mirror must be True or False, not {mirror!r}")
    if report is not None and not callable(report):
        raise TypeError(f"report must be a function, such as print, not {report!r}")
    if metric is not None:
        metric = choice(metric, "metric", METRICS)
    return {"mirror": bool(mirror), "metric": metric, "report": report}
