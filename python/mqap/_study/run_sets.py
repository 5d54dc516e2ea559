"""Other solvers' results inside a study."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqap._io.atomic import write_atomic
from mqap._io.runsets import read_run_sets
from mqap._io.sealed import pack, seal, unpack, unseal
from mqap._model.custom_problem import AnyProblem
from mqap._study.paths import StudyPaths, file_name


def read_fitting(source: Path, problem: AnyProblem) -> list[NDArray[Any]]:
    """Read a run-set file whose points have as many objectives as `problem`."""
    fronts = read_run_sets(source)
    for front in fronts:
        if front.shape[1] != problem.n_objectives:
            raise ValueError(
                f"{source} has {front.shape[1]} objectives, "
                f"but the problem has {problem.n_objectives}"
            )
    return fronts


def copy_in(source: Path, target: Path, problem: AnyProblem, algorithm: str, replace: bool) -> None:
    """Write the study's own copy of a run-set file."""
    points = [front.tolist() for front in read_fitting(source, problem)]
    if target.exists() and not replace and _read_points(target) != points:
        raise ValueError(
            f"{algorithm!r} already has other runs on this problem than those of {source}: "
            "use another label, or set replace"
        )
    fields = {"algorithm": algorithm, "problem_checksum": problem.checksum, "fronts": pack(points)}
    target.parent.mkdir(parents=True, exist_ok=True)
    write_atomic(target, seal("run-sets", fields))


def _read_points(path: Path) -> Any:
    return unpack(unseal("run-sets", path)["fronts"])


def read_label(path: Path, problem_checksum: str) -> str:
    fields = unseal("run-sets", path)
    if fields["problem_checksum"] != problem_checksum:
        raise ValueError(f"{path} holds runs on a different problem: remove it")
    return str(fields["algorithm"])


def read_fronts(path: Path) -> dict[int, NDArray[Any]]:
    return dict(enumerate(map(np.array, _read_points(path))))


def refuse_imported_labels(paths: StudyPaths, algorithms: Iterable[str]) -> None:
    for label in algorithms:
        if any(paths.root.glob(f"imported/*/{file_name(label)}.json")):
            raise ValueError(
                f"{label!r} labels imported run sets in {paths.root}: "
                "give the algorithm another label"
            )
