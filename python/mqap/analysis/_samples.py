"""One indicator over a whole study, and the three tables made from it."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations

from mqap._study.study import Study
from mqap.analysis._markup import Bold, plus_minus
from mqap.analysis._scores import Scores, check_indicator, problem_labels
from mqap.analysis._statistics import (
    Comparison,
    Mean,
    Ranking,
    can_decide,
    compare,
    exact_mean,
    mean_and_sd,
    rank,
    scipy_stats,
)
from mqap.analysis._table import Table

_ABSENT = "–"


class Samples:
    """The values of one indicator, by problem and algorithm."""

    def __init__(self, indicator: str, algorithms: Sequence[str], alpha: float = 0.05) -> None:
        self._title, self._more_is_better = check_indicator(indicator)
        if not 0 < alpha < 1:
            raise ValueError(f"alpha must lie between 0 and 1, not {alpha!r}")
        self._indicator, self._algorithms, self._alpha = indicator, algorithms, alpha
        self._samples: dict[str, dict[str, list[float]]] = {}
        self._estimated: list[str] = []

    def add(self, scores: Scores) -> None:
        """Take one problem's values. All problems come before the first table is asked for."""
        if values := scores.values(self._indicator):
            self._samples[scores.problem] = {a: list(runs.values()) for a, runs in values.items()}
            if scores.is_estimated(self._indicator):
                self._estimated.append(scores.problem)

    def __bool__(self) -> bool:
        return bool(self._samples)

    def _as_loss(self, sample: list[float]) -> list[float]:
        return [-value for value in sample] if self._more_is_better else sample

    @cached_property
    def _losses(self) -> dict[str, dict[str, Mean]]:
        """The means, signed so that less is better."""
        return {
            problem: {a: exact_mean(self._as_loss(sample)) for a, sample in samples.items()}
            for problem, samples in self._samples.items()
        }

    @cached_property
    def _tests(self) -> dict[str, dict[tuple[str, str], Comparison]]:
        """For each pair on each problem, a test whose `superiority` favours the first."""
        tests = {}
        for problem, samples in self._samples.items():
            pairs = list(combinations(samples, 2))
            losses = [(self._as_loss(samples[b]), self._as_loss(samples[a])) for a, b in pairs]
            tests[problem] = dict(zip(pairs, compare(losses), strict=True))
        return tests

    def _winner(self, problem: str, first: str, second: str) -> str:
        if (first, second) not in self._tests[problem]:
            first, second = second, first
        sign = self._tests[problem][first, second].sign(self._alpha)
        return {1: first, 0: "", -1: second}[sign]

    @cached_property
    def _present(self) -> list[str]:
        return [a for a in self._algorithms if any(a in row for row in self._samples.values())]

    @cached_property
    def _blocks(self) -> list[list[Mean]]:
        complete = [row for row in self._losses.values() if len(row) == len(self._present)]
        return [[row[label] for label in self._present] for row in complete]

    @cached_property
    def _ranking(self) -> Ranking:
        unranked = Ranking([math.nan] * len(self._present), math.nan)
        return rank(self._blocks) if self._blocks else unranked

    def _ranking_note(self) -> str:
        if not self._blocks:
            return "No problem has runs of every algorithm, so there are no ranks."
        count = len(self._blocks)
        note = f"Friedman ranks (1 is best) of the means on {count} problem{'s' * (count > 1)}"
        if count < len(self._samples):
            note += f" of {len(self._samples)}; on the others an algorithm has no runs"
        _, p, method = self._ranking
        how = f" ({method})" if method else ""
        return f"{note}." if math.isnan(p) else f"{note}; p = {p:.3g}{how}."

    def _caption(self, *sentences: str) -> str:
        estimated = [f"Estimated on {', '.join(self._estimated)}."] if self._estimated else []
        direction = "more" if self._more_is_better else "less"
        return " ".join([f"{self._title} ({direction} is better).", *sentences, *estimated])

    def summary(self, digits: int) -> Table:
        counts = {len(sample) for row in self._samples.values() for sample in row.values()}
        ranks = dict(zip(self._present, self._ranking.mean_ranks, strict=True))
        cells, records = [["problem", *self._present]], []
        for problem, samples in self._samples.items():
            losses = self._losses[problem]
            best = min(losses, key=losses.__getitem__)
            row = dict.fromkeys(self._present, _ABSENT)
            for label, sample in samples.items():
                mean, sd = mean_and_sd(sample)
                is_best = losses[label] == losses[best]
                worse = not is_best and self._winner(problem, best, label) == best
                text = plus_minus(mean, sd, digits) + " †" * worse
                text += f" ({len(sample)})" * (len(counts) > 1)
                row[label] = Bold(text) if is_best else text
                records.append(
                    (problem, label, len(sample), mean, sd, is_best, worse, ranks[label])
                )
            cells.append([problem, *row.values()])
        if self._blocks:
            cells.append(["mean rank", *(f"{place:.2f}" for place in ranks.values())])
        runs = "; the number of runs is in brackets"
        if len(counts) == 1:
            runs = f" of {min(counts)} run{'s' * (min(counts) > 1)}"
        caption = self._caption(
            f"Mean ± standard deviation{runs}.",
            f"†: worse than the algorithm with the best mean, by {self._test_note()}.",
            *self._power_note(),
            self._ranking_note(),
        )
        columns = ["problem", "algorithm", "runs", "mean", "sd", "best", "worse", "mean_rank"]
        return Table(caption, cells, columns, records, banded=True)

    def _test_note(self) -> str:
        return (
            f"a two-sided Mann–Whitney test at level {self._alpha:g}, "
            "with Holm's correction over all pairs on the problem"
        )

    def _power_note(self) -> list[str]:
        """Without this, a table with no significant result would suggest equal algorithms."""
        weak = [
            problem
            for problem, samples in self._samples.items()
            if len(samples) > 1
            and not can_decide(list(combinations(samples.values(), 2)), self._alpha)
        ]
        where = "" if len(weak) == len(self._samples) else f" on {', '.join(weak)}"
        return [f"There are too few runs{where} for every difference to show."] if weak else []

    def pairs(self) -> Table:
        cells = [["problem", "first", "second", "superiority", "p", "p (Holm)", "better"]]
        records = []
        for problem, tests in self._tests.items():
            for pair, test in tests.items():
                winner = self._winner(problem, *pair)
                figures = f"{test.superiority:.2f}", f"{test.p:.3g}", f"{test.p_holm:.3g}"
                cells.append([problem, *pair, *figures, winner or _ABSENT])
                records.append((problem, *pair, *test, winner))
        caption = self._caption(
            f"Each pair is judged by {self._test_note()}.",
            "Superiority is the chance that a run of the first beats one of the second.",
            *self._power_note(),
        )
        columns = ["problem", "first", "second", "superiority", "p", "p_holm", "better"]
        return Table(caption, cells, columns, records)

    def ranks(self) -> Table:
        order = sorted(
            zip(self._present, self._ranking.mean_ranks, strict=True), key=lambda r: r[1]
        )
        rows = [[label, f"{place:.2f}" if self._blocks else _ABSENT] for label, place in order]
        records = [(*entry, len(self._blocks), self._ranking.p) for entry in order]
        caption = self._caption(self._ranking_note())
        columns = ["algorithm", "mean_rank", "problems", "p"]
        return Table(caption, [["algorithm", "mean rank"], *rows], columns, records)


def table(
    study: Study, indicator: str = "hypervolume", *, alpha: float = 0.05, digits: int = 3
) -> Table:
    """Mean ± standard deviation of an indicator, with problems as rows and algorithms as columns.

    The indicator is `hypervolume`, `epsilon`, `igd_plus`, `coverage` or, for the problems with one
    objective, `cost`. The best mean is bold, † marks an algorithm that `mann_whitney` finds worse
    than that one, and the last row has the ranks of `friedman`.
    """
    if not isinstance(digits, int) or digits < 0:
        raise ValueError(f"digits must be a whole number from 0, not {digits!r}")
    return _samples(study, indicator, alpha).summary(digits)


def mann_whitney(study: Study, indicator: str = "hypervolume", *, alpha: float = 0.05) -> Table:
    """A two-sided test of each pair of algorithms, with Holm's correction within each problem."""
    return _samples(study, indicator, alpha).pairs()


def friedman(study: Study, indicator: str = "hypervolume") -> Table:
    """The algorithms' mean ranks over the problems, and Friedman's test that they differ.

    Only problems on which every algorithm has runs count. Small studies get the exact test.
    With one problem or one algorithm there is no test, and `p` is NaN.
    """
    return _samples(study, indicator).ranks()


def _samples(study: Study, indicator: str, alpha: float = 0.05) -> Samples:
    scipy_stats()  # A missing extra is reported before the fronts are read.
    problems = problem_labels(study)
    samples = Samples(indicator, study.algorithms, alpha)
    for problem in problems:
        samples.add(Scores(study, problem))
    if not samples:
        where = " on a problem with one objective" if indicator == "cost" else ""
        raise ValueError(f"the study in {study.directory} has no finished run{where}")
    return samples
