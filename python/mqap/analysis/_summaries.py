"""The tables that compare a study's algorithms."""

from mqap._study.study import Study
from mqap.analysis._samples import Samples
from mqap.analysis._scores import Scores, problem_labels
from mqap.analysis._statistics import scipy_stats
from mqap.analysis._table import Table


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

    Only problems on which every algorithm has runs count. Two algorithms get the exact sign test.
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
