"""The file that lets a search go on after its process has ended."""

import base64
import contextlib
import glob
import os
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap import _core
from mqap._algorithms.rounds.state import Finds, State
from mqap._io.atomic import check_writable, write_atomic
from mqap._io.paths import PathLike, expanded
from mqap._io.sealed import DamagedFileError, plain, seal, unseal

FORMAT_VERSION = 1
_KIND = "checkpoint"
_OWN_FIELDS = ("rounds", "doublings", "seconds", "spent", "complete")
_FRONT_FIELDS = ("evaluations", "restarts", "thinned")
# Settings whose values are digests, which tell a reader nothing.
_DIFFERENCES = {
    "problem": "another problem",
    "behaviour": "a problem with other costs, deltas or batch size",
    "start": "a search from another start",
}
_ADVICE = "It is left as it is; choose another name to begin anew"


class Checkpoint:
    """Reads the file, if there is one, and changes nothing before `save`."""

    def __init__(self, path: PathLike) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"checkpoint must be the path of a file, not {path!r}")
        self._name, self._path = os.fspath(path), expanded(path).absolute()
        self.settings: dict[str, Any] = {}
        self.state: State | None = None
        if self._path.exists() and not self._path.is_file():
            raise ValueError(f"the checkpoint {self._name!r} must be an ordinary file")
        if self._path.exists() and self._path.stat().st_size:
            self._read()

    def _read(self) -> None:
        try:
            stored = unseal(_KIND, self._path, FORMAT_VERSION)
            front = Finds(
                _decoded(stored["costs"]),
                _decoded(stored["solutions"]),
                **{key: stored[key] for key in _FRONT_FIELDS},
            )
            self.settings = dict(stored["settings"])
            self.state = State(
                front,
                steps=tuple(map(tuple, stored["steps"])),
                snapshots=tuple((count, _decoded(costs)) for count, costs in stored["snapshots"]),
                **{key: stored[key] for key in _OWN_FIELDS},
            )
        except (DamagedFileError, KeyError, TypeError) as error:
            reason = error.reason if isinstance(error, DamagedFileError) else "a part is missing"
            raise ValueError(f"{self._name} is no usable checkpoint: {reason}. {_ADVICE}") from None

    def claim(self, settings: dict[str, Any]) -> None:
        """Refuse a file of another search."""
        settings = plain(settings)
        for key, wanted in settings.items() if self.settings else ():
            if (stored := self.settings.get(key)) != wanted:
                other = _DIFFERENCES.get(key, f"a search with {key} {stored}, not {wanted}")
                raise ValueError(f"{self._name} is the checkpoint of {other}. {_ADVICE}")
        self.settings = settings

    def prepare(self) -> None:
        """Fail now if it cannot be written, and delete what a killed writer left."""
        check_writable(self._name)
        for draft in self._path.parent.glob(f".{glob.escape(self._path.name)}.{'?' * 12}.tmp"):
            with contextlib.suppress(OSError):
                draft.unlink()

    def save(self, state: State) -> None:
        fields = {
            "version": _core.__version__,
            "settings": self.settings,
            **{key: getattr(state, key) for key in _OWN_FIELDS},
            **{key: getattr(state.front, key) for key in _FRONT_FIELDS},
            "steps": state.steps,
            "snapshots": [(count, _encoded(costs)) for count, costs in state.snapshots],
            "costs": _encoded(state.front.costs),
            "solutions": _encoded(state.front.rows),
        }
        try:
            write_atomic(self._path, seal(_KIND, fields, FORMAT_VERSION))
        except OSError as error:  # A full disk should not end the search too.
            message = f"{self._name} {error.strerror}; the search goes on, and will try again"
            warnings.warn(message, RuntimeWarning, stacklevel=1)


def _encoded(array: NDArray[Any]) -> dict[str, Any]:
    """As bytes, which take a large front a small part of the time that JSON's numbers do."""
    ordered = np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
    data = base64.b64encode(ordered.tobytes()).decode("ascii")
    return {"type": ordered.dtype.str, "shape": array.shape, "base64": data}


def _decoded(stored: dict[str, Any]) -> NDArray[Any]:
    array = np.frombuffer(base64.b64decode(stored["base64"]), stored["type"])
    return array.astype(array.dtype.newbyteorder("="), copy=False).reshape(stored["shape"])
