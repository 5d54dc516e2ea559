"""The algorithms on published instances."""

import numpy as np
import pytest

import mqap
from mqap._algorithms import PAPER
from samples import rows

KC10 = [name for name in mqap.instances.names() if name.startswith("KC10")]


def finds_exact_front(data, name, algorithm, seed):
    """Within 10**7 evaluations. A shorter run is the start of a longer one, and mostly enough."""
    exact = np.loadtxt(data / "knowles-corne" / f"{name}.PO", dtype=np.int64, ndmin=2)[:, -2:]
    problem, budgets = mqap.instances.get(name), (10**5, 10**6, 10**7)
    results = (mqap.solve(problem, algorithm, evaluations=count, seed=seed) for count in budgets)
    return any(rows(result.objectives) == sorted(set(rows(exact))) for result in results)


@pytest.mark.parametrize(
    "algorithm", [mqap.MPLS(), mqap.SPLS(q_max=5)], ids=["MPLS", "SPLS, q up to 5"]
)
@pytest.mark.parametrize("name", KC10)
def test_the_whole_exact_front_is_found(data, name, algorithm):
    assert all(finds_exact_front(data, name, algorithm, seed) for seed in range(1, 6))


@pytest.mark.parametrize("name", KC10)
def test_spls_finds_the_whole_exact_front_from_most_seeds(data, name):
    # At n = 10 the paper's strength is always 3, which cannot leave one basin of KC10-2fl-2uni.
    found = sum(finds_exact_front(data, name, "SPLS", seed) for seed in range(1, 21))
    assert found >= (11 if name == "KC10-2fl-2uni" else 20)


@pytest.mark.parametrize(
    "file",
    [
        "paquete/qapUni.75.p75.1.qap.txt",
        "knowles-corne/KC30-3fl-1rl.dat",
        "garrett/Gar60-4fl-2uni.dat",
    ],
)
def test_the_papers_algorithms_run_for_any_number_of_objectives(data, file):
    problem = mqap.read(data / file)
    for kind in PAPER:
        if "DS" in kind.__name__ and problem.n_objectives != 2:
            with pytest.raises(ValueError, match="two objectives"):
                mqap.solve(problem, kind(), evaluations=1)
        else:
            result = mqap.solve(problem, kind(), evaluations=5e4, seed=1)
            assert rows(problem.evaluate(result.permutations)) == rows(result.objectives)


def test_a_hundred_restarts_of_mpls_take_about_ten_thousand_neighbourhoods():
    result = mqap.solve(mqap.instances.get("qapUni.75.p75.1"), "MPLS", restarts=100, seed=1)
    assert result.evaluations / (75 * 74 / 2) == pytest.approx(10_000, rel=0.2)
