"""The file of one finished run."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._io.sealed import DamagedFileError, pack, seal, unpack, unseal
from mqap._model.result import Result
from mqap._study.paths import run_files
from mqap._support.pickles import public

Setting = dict[str, Any]
"""All that determines a run but its seed. The runs in one folder share it."""


@public
@dataclass(frozen=True)
class RunSummary:
    """What a study knows about a run without opening its file again."""

    evaluations: int
    restarts: int
    seconds: float
    stop_reason: str
    points: int
    version: str


def encode(setting: Setting, result: Result) -> bytes:
    summary = RunSummary(
        result.evaluations,
        result.restarts,
        result.seconds,
        result.stop_reason,
        len(result),
        result.version,
    )
    fields = {
        "seed": result.seed,
        "setting": setting,
        "summary": asdict(summary),
        "front": result._minimised.tolist(),
        "result": pack(result._to_dict()),
    }
    return seal("run", fields)


def difference(stored: Mapping[str, Any], wanted: Mapping[str, Any]) -> str | None:
    """Describe the first entry in which two descriptions differ."""
    for key in {**stored, **wanted}:
        old, new = stored.get(key), wanted.get(key)
        if isinstance(old, dict) and isinstance(new, dict):
            if inner := difference(old, new):
                return f"{key}.{inner}"
        elif key == "code" and "parameters" in wanted:
            if old not in (None, new):  # Version 0.1.0 did not record it.
                return "the code of its strategy, or data that it uses, is another"
        elif key == "behaviour" and "budget" in wanted and old != new:
            return "its function gives other costs, or it has other deltas or another batch_size"
        elif [old] != [new]:  # In lists, the one NaN that JSON gives equals itself.
            return f"{key} was {old!r} and is now {new!r}"
    return None


def _read(path: Path, setting: Setting, seed: int) -> dict[str, Any]:
    fields = unseal("run", path)
    stored = fields["setting"]
    if fields["seed"] != seed or any(stored[k] != setting[k] for k in ("problem", "algorithm")):
        raise DamagedFileError(path, "it holds another run")
    if change := difference(stored, setting):
        raise ValueError(
            f"{path} belongs to a different experiment ({change}): "
            "remove it, or use another directory"
        )
    return fields


def read_result(path: Path, setting: Setting, seed: int) -> Result:
    return Result._from_dict(unpack(_read(path, setting, seed)["result"]))


def read_front(path: Path, setting: Setting, seed: int) -> NDArray[Any]:
    return np.array(_read(path, setting, seed)["front"])


@dataclass
class Survey:
    """Checks run files, and remembers the damaged ones and the versions that made the rest."""

    damaged: dict[Path, str] = field(default_factory=dict)
    versions: set[str] = field(default_factory=set)

    def folder(self, folder: Path, setting: Setting) -> dict[int, RunSummary]:
        found = {}
        for seed, path in run_files(folder).items():
            try:
                found[seed] = RunSummary(**_read(path, setting, seed)["summary"])
            except DamagedFileError as error:
                self.damaged[path] = str(error)
        self.versions.update(summary.version for summary in found.values())
        return found
