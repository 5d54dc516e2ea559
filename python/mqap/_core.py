"""The place of the Rust extension, which Python prefers to this file once it is built.

import-linter sees only .py files, and would take an import of `_core` for one of all `mqap`.
"""

raise ImportError("mqap's Rust extension is not built; run `pip install .` in a clone of mqap")
