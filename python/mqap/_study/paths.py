"""Where each file of a study lies."""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path

_RUN_NAME = re.compile(r"seed-(0|[1-9][0-9]*)\.json")


def file_name(label: str) -> str:
    """Give a short name, legal on every file system, that no other label shares in any case."""
    readable = re.sub(r"[^A-Za-z0-9-]+", "_", label).strip("_-")[:40] or "label"
    digest = hashlib.sha256(label.encode("utf-8", "surrogatepass")).hexdigest()
    return f"{readable}-{digest[:10]}"


def run_file(folder: Path, seed: int) -> Path:
    return folder / f"seed-{seed}.json"


def run_files(folder: Path) -> dict[int, Path]:
    """List the run files of a folder, in order of seed."""
    if not folder.is_dir():
        return {}
    matches = ((_RUN_NAME.fullmatch(path.name), path) for path in folder.iterdir())
    return dict(sorted((int(match[1]), path) for match, path in matches if match))


@dataclass(frozen=True)
class StudyPaths:
    root: Path

    @property
    def manifest(self) -> Path:
        return self.root / "study.json"

    def problem(self, problem: str) -> Path:
        return self.root / "problems" / f"{file_name(problem)}.json"

    def runs(self, problem: str, algorithm: str) -> Path:
        return self.root / "runs" / file_name(problem) / file_name(algorithm)

    def budget_runs(self, problem: str, restarts: int) -> Path:
        return self.root / "budgets" / file_name(problem) / f"{restarts}-restarts"

    def imported(self, problem: str, algorithm: str) -> Path:
        return self.root / "imported" / file_name(problem) / f"{file_name(algorithm)}.json"

    def all_imported(self, problem: str) -> list[Path]:
        return sorted((self.root / "imported" / file_name(problem)).glob("[!.]*.json"))

    def remove_temporaries(self) -> None:
        """Delete what a killed writer left. Only the holder of the lock may call this."""
        for place in (".study.json", "problems/.", "runs/*/*/.seed-", "budgets/*/*/.seed-"):
            for path in self.root.glob(f"{place}*.tmp"):
                path.unlink(missing_ok=True)
