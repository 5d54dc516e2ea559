"""Indicators, tables and significance tests for a `Study`.

All runs on a problem, imported ones included, are measured under one normalisation and against
one reference front. The tests need scipy, and the frames pandas.
"""

from mqap._support.pickles import publish as _publish
from mqap.analysis._samples import friedman, mann_whitney, table
from mqap.analysis._scores import indicators_frame, normalisation, reference_front
from mqap.analysis._table import Table

__all__ = [
    "Table",
    "friedman",
    "indicators_frame",
    "mann_whitney",
    "normalisation",
    "reference_front",
    "table",
]
_publish(globals())
