"""What the report says, section by section."""

import os
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import Any

from mqap._io.atomic import check_writable, write_atomic
from mqap._io.paths import expanded
from mqap._model.custom_problem import CustomProblem
from mqap._report import page
from mqap._report.pictures import pictures
from mqap._study.protection import check_page
from mqap._study.study import Study
from mqap._support.extras import require
from mqap.analysis._samples import Samples
from mqap.analysis._scores import INDICATORS, Scores
from mqap.analysis._statistics import scipy_stats

_SCALE = (
    "On each problem, every objective is scaled to [0, 1] by its least and greatest value over the "
    "final fronts of all runs. Hypervolume has the reference point 1.1. Epsilon, IGD+ and coverage "
    "are measured against the non-dominated points of all runs together. Values are therefore "
    "comparable within a row, and change when runs are added."
)


def write_report(study: Study, path: str | os.PathLike[str] | None = None) -> Path:
    """Write the page, by default as report.html in the study's directory, and give its path."""
    require("matplotlib", "plot")
    scipy_stats()
    target = study.directory / "report.html" if path is None else expanded(path)
    check_page(target, study.directory)
    check_writable(target)
    samples = {name: Samples(name, study.algorithms) for name in INDICATORS}
    anchors = {f"problem-{number}": label for number, label in enumerate(study.problems, 1)}
    details: list[str] = []
    for anchor, label in anchors.items():
        scores = Scores(study, label)
        for each in samples.values():
            each.add(scores)
        details += [page.heading(2, label, anchor), *_problem(study, scores)]
    body = [
        *_status(study),
        page.links({"comparison": "Comparison", **anchors, "algorithms": "Algorithms"}),
        *_comparison(samples),
        *details,
        *_algorithms(study),
    ]
    write_atomic(target, page.page(f"Study: {study.directory.name}", body))
    return target


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _status(study: Study) -> Iterator[str]:
    made = f" by mqap {' and '.join(study.versions)}" if study.versions else ""
    yield page.paragraph(
        f"{_count(len(study.problems), 'problem')}, {_count(len(study.algorithms), 'algorithm')}, "
        f"{_count(len(study), 'finished run')}{made}."
    )
    if study.missing:
        counts = Counter(algorithm for _, algorithm, _ in study.missing)
        listed = ", ".join(f"{label} ({count})" for label, count in counts.items())
        yield page.paragraph(f"Runs are missing for some of the seeds: {listed}.", "warning")
    if study.damaged:
        names = ", ".join(os.path.relpath(path, study.directory) for path in study.damaged)
        yield page.paragraph(f"Damaged files are left out: {names}.", "warning")


def _comparison(samples: dict[str, Samples]) -> Iterator[str]:
    yield page.heading(2, "Comparison", "comparison")
    yield page.paragraph(_SCALE)
    for name, each in samples.items():
        if each:
            yield page.heading(3, INDICATORS[name].title)
            yield page.table(each.summary(digits=3))
            if name == "hypervolume":
                yield page.folded("Tests of all pairs", page.table(each.pairs()))


def _problem(study: Study, scores: Scores) -> Iterator[str]:
    problem = study.problems[scores.problem]
    limits = [
        f"{kind} yet to be measured" if value is None else f"{value:,} {kind}"
        for kind, value in study.budget(scores.problem).items()
    ]
    if isinstance(problem, CustomProblem):
        size = f"Space: {problem._space_name}."
    else:
        size = f"Facilities: {problem.n_facilities}. Locations: {problem.n_locations}."
        if problem.maximize:
            size += " Maximised objectives are negated in the tables and pictures."
    yield page.paragraph(
        f"{size} "
        f"Objectives: {', '.join(problem.objective_names or [str(problem.n_objectives)])}. "
        f"Budget: {' or '.join(limits) or 'the default'}. Checksum: {problem.checksum[:12]}."
    )
    if not scores.objectives:
        yield page.paragraph("No run has finished.", "warning")
        return
    yield page.figures(pictures(study, scores))
    rows = [["algorithm", "runs", "mean points", "mean evaluations", "mean seconds", "stopped by"]]
    for label, fronts in scores.fronts.items():
        if fronts:
            points = fmean(map(len, fronts.values()))
            rows.append([label, str(len(fronts)), f"{points:,.1f}", *_work(study, scores, label)])
    yield page.grid(rows)


def _work(study: Study, scores: Scores, label: str) -> list[str]:
    runs = study.runs(scores.problem, label).values()
    if not runs:
        return ["–"] * 3
    reasons = Counter(run.stop_reason for run in runs)
    return [
        f"{fmean(run.evaluations for run in runs):,.0f}",
        f"{fmean(run.seconds for run in runs):,.3f}",
        ", ".join(f"{reason} ({count})" for reason, count in reasons.items()),
    ]


def _algorithms(study: Study) -> Iterator[str]:
    rows = [["label", "algorithm", "threads", "parameters"]]
    for label in study.algorithms:
        if entry := study.parameters(label):
            rows.append([label, entry["name"], str(entry["threads"]), _listed(entry["parameters"])])
        else:
            rows.append([label, "imported", "–", "–"])
    yield page.heading(2, "Algorithms", "algorithms")
    yield page.grid(rows)


def _listed(parameters: dict[str, Any]) -> str:
    return ", ".join(
        f"{key}=({_listed(value)})" if isinstance(value, dict) else f"{key}={value}"
        for key, value in parameters.items()
    )
