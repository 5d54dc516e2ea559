"""study.json: the problems, budgets, algorithms and seeds that a directory is meant to hold."""

from dataclasses import asdict, dataclass, field
from typing import Any

from mqap._io.sealed import seal, unseal
from mqap._study.arguments import paper_rule
from mqap._study.paths import StudyPaths, run_files
from mqap._study.runs import Setting, difference

Entries = dict[str, dict[str, Any]]


@dataclass
class Manifest:
    problems: Entries = field(default_factory=dict)  # checksum, names, budget
    algorithms: Entries = field(default_factory=dict)  # name, parameters, threads
    seeds: list[int] = field(default_factory=list)
    paper_evaluations: dict[str, int] = field(default_factory=dict)  # what the rule came to

    @classmethod
    def read(cls, paths: StudyPaths) -> "Manifest":
        fields = unseal("study", paths.manifest)
        return cls(
            fields["problems"], fields["algorithms"], fields["seeds"], fields["paper_evaluations"]
        )

    def encode(self) -> bytes:
        return seal("study", asdict(self))

    def limits(self, problem: str) -> dict[str, Any]:
        """Give the budget as `solve` takes it; evaluations are None until the rule is measured."""
        budget = dict(self.problems[problem]["budget"])
        if paper_rule(budget):
            budget["evaluations"] = self.paper_evaluations.get(problem)
        return budget

    def identity(self, problem: str) -> Setting:
        """What a run records of its problem."""
        entry = self.problems[problem]
        custom = {"behaviour": entry["behaviour"]} if "behaviour" in entry else {}
        return {"problem": problem, "problem_checksum": entry["checksum"], **custom}

    def setting(self, problem: str, algorithm: str) -> Setting:
        return {
            **self.identity(problem),
            "algorithm": algorithm,
            **self.algorithms[algorithm],
            "budget": self.limits(problem),
        }

    def extended(self, wanted: "Manifest", paths: StudyPaths) -> "Manifest":
        """Add an experiment. What has runs must stay as it is; what has none is forgotten."""
        stored = {
            (problem, algorithm): seeds
            for problem in self.problems
            for algorithm in self.algorithms
            if (seeds := run_files(paths.runs(problem, algorithm)).keys())
        }
        problems = {problem for problem, _ in stored}
        problems.update(problem for problem in self.problems if paths.all_imported(problem))
        algorithms = {algorithm for _, algorithm in stored}
        seeds_in_use = set().union(*stored.values())
        return Manifest(
            _join("problem", self.problems, problems, wanted.problems, paths),
            _join("algorithm", self.algorithms, algorithms, wanted.algorithms, paths),
            sorted(seeds_in_use.union(wanted.seeds)),
            {label: count for label, count in self.paper_evaluations.items() if label in problems},
        )


def _join(kind: str, old: Entries, in_use: set[str], new: Entries, paths: StudyPaths) -> Entries:
    for label, entry in new.items():
        if label in in_use and (change := difference(old[label], entry)):
            raise ValueError(
                f"{kind} {label!r} has changed since its runs in {paths.root} were made: "
                f"{change}. Give it a new label, or use another directory"
            )
    kept = {label: entry for label, entry in old.items() if label in in_use or label in new}
    return kept | new
