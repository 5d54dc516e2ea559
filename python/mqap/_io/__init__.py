"""Reading and writing files."""

from .problems import is_workbook, locate, read

__all__ = ["is_workbook", "locate", "read"]
