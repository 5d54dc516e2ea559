"""A study as one self-contained web page."""

from mqap._report.sections import write_report

__all__ = ["write_report"]
