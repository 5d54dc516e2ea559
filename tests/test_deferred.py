"""Ctrl-C gives control back before the front is evaluated, sorted and copied."""

import copy
import dataclasses
import pickle

import pytest

import mqap
from mqap._algorithms import call
from mqap._algorithms.call import ResultOnDemand
from samples import random_problem, rows


def test_an_interrupted_run_builds_its_result_once_and_only_when_it_is_used(monkeypatch):
    problem, built = random_problem(20, 3, real=True), []

    def trace(**arrays):
        built.append(arrays)
        return mqap.Trace(**arrays)

    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(call, "Trace", trace)
    with pytest.raises(KeyboardInterrupt) as caught:
        mqap.solve(problem, "SPLS", evaluations=1e18, progress=interrupt)
    result = caught.value.result
    assert not built
    assert rows(result.objectives) == rows(problem.evaluate(result.permutations))
    assert (len(built), type(result), result.stop_reason) == (1, mqap.Result, "interrupted")


@pytest.mark.parametrize(
    "use",
    [
        len,
        repr,
        hash,
        list,
        copy.copy,
        copy.deepcopy,
        dataclasses.replace,
        lambda result: sorted(vars(result)),
        lambda result: result.threads,
        lambda result: result.thin(2),
        lambda result: result.merge(result),
        lambda result: pickle.loads(pickle.dumps(result)),
        lambda result: mqap.hypervolume(result, [1e6, 1e6]),
    ],
)
def test_any_first_use_finds_the_whole_result(use):
    plain = mqap.solve(random_problem(), evaluations=1e4, seed=1, threads=2)
    assert use(ResultOnDemand(lambda: plain)) == use(plain)
    assert plain == ResultOnDemand(lambda: plain)
