"""Problems from users' own tables.

A source (`delimited`, `frames`, `xlsx`) gives a `Grid` of cells. Readers (`distances`, `flows`,
`placements`, `name_lists`) find its shape and meaning, and `model` joins their results by name.
"""

from mqap._io.tables.files import amend, read_tables, read_workbook

__all__ = ["amend", "read_tables", "read_workbook"]
