"""Problems from users' own tables.

A source (`delimited`, `frames`, `xlsx`) gives a `Grid` of cells. Readers (`distances`, `flows`,
`placements`, `name_lists`, `building`, `routings`, `ratings`) find its shape and meaning, unless a
`selection` states them, and mark the cells that they use. `model` joins their results by name, and
`account` speaks of every cell that is left over.
"""

from mqap._io.tables.files import amend, read_tables, read_workbook
from mqap._io.tables.selection import Selection

__all__ = ["Selection", "amend", "read_tables", "read_workbook"]
