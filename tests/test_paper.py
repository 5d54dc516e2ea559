"""`mqap paper` on tiny instances, and its verdicts on samples whose answer is known."""

import re
from statistics import fmean

import numpy as np
import pytest
from click.testing import CliRunner

import mqap
from mqap._report.paper.claims import CLAIMS, TCHEBYCHEFF_CLAIM, Claim, Relation, between
from mqap._report.paper.published import printed
from mqap._report.paper.text import document
from mqap._report.paper.verdicts import judge, under
from mqap._report.paper.volumes import Measured, measure
from mqap._study import paper as design
from mqap._study.paper import SCALARIZED, TEN, Setting
from mqap.cli import main

NINE = design.settings_for(design.SIZES)


def paper(directory, *options):
    return CliRunner().invoke(main, ["paper", str(directory), "--workers", "1", *options])


def run_files(directory):
    return {path: path.stat().st_mtime_ns for path in directory.rglob("seed-*.json")}


def plain_volume(points, reference):
    volume, ceiling = 0, reference
    for x, y in sorted(map(tuple, points)):
        if x < reference and y < ceiling:
            volume, ceiling = volume + (reference - x) * (ceiling - y), y
    return volume


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    directory = tmp_path_factory.mktemp("paper")
    return directory, paper(directory, "--runs", "2", "--sizes", "12")


def test_the_design_is_that_of_the_paper():
    (experiment,) = design.experiments(NINE, design.RUNS, {}).values()
    assert (len(experiment.problems), len(experiment.algorithms)) == (9, 10)
    assert len(experiment.seeds) == 50
    assert experiment.problems["qapUni.75.p75.1"] == mqap.instances.get("qapUni.75.p75.1")
    for setting in NINE:
        problem = experiment.problems[setting.label]
        assert (problem.name, problem.n_locations) == (setting.label, setting.n)
        pearson = np.corrcoef([flow[np.triu_indices(setting.n, 1)] for flow in problem.flows])[0, 1]
        assert pearson == pytest.approx(1.2 * setting.correlation, abs=0.07)


def test_the_printed_table_is_the_papers(data):
    source = data.parent / "paper.txt"
    if not source.exists():
        pytest.skip(f"the paper's text is not in {source}")
    cells = re.findall(r"(\d\.\d+) ± (\d\.\d+)", source.read_text(encoding="utf-8"))
    ours = [cell for setting in NINE for cell in printed(setting).values()]
    assert ours == [(float(mean), float(sd)) for mean, sd in cells]


def test_the_command_prints_the_table_and_keeps_it(trial):
    directory, done = trial
    assert done.exit_code == 0, done.output
    assert re.search(r"\| n +\| ρ +\| source +\| " + r" +\| ".join(TEN), done.stdout)
    assert "(2.1, 2.1)" in done.stdout and "(2, 2)" in done.stdout
    assert "too few runs" in done.stdout
    assert (directory / "paper.md").read_text(encoding="utf-8") in done.output


def test_the_budget_is_what_mpls_uses_for_100_restarts(trial):
    study, label = mqap.Study.load(trial[0]), Setting(12, 0.5).label
    runs = [mqap.solve(study.problems[label], "MPLS", restarts=100, seed=s) for s in range(10)]
    budget = study.budget(label)["evaluations"]
    assert budget == pytest.approx(fmean(run.evaluations for run in runs), rel=0.1)
    for name in TEN:
        assert all(0 <= run.evaluations - budget < 66 for run in study.runs(label, name).values())


def test_further_columns_are_added_later_on_the_scale_of_the_ten(trial):
    directory = trial[0]
    before = run_files(directory)
    done = paper(directory, "--runs=2", "--sizes=12", "--add", "hybrid=3", "--add", "readings=1")
    assert done.exit_code == 0, done.output
    assert run_files(directory).items() > before.items()
    assert "3 runs of Hybrid" in done.stdout and "## The reading `best`" in done.stdout
    study, setting = mqap.Study.load(directory), Setting(12, 0.25)
    assert study.parameters("SGSLS-best")["parameters"] == mqap.SGSLS(explore="best").parameters
    counts = [len(study.runs(setting.label, name)) for name in ("SSLS", "SSLS-best", "Hybrid")]
    assert counts == [2, 1, 3]
    union = np.vstack([f for name in TEN for f in study.fronts(setting.label, name).values()])
    measured = measure(study, [setting])
    for name in study.algorithms:
        scaled = 1 + (study.fronts(setting.label, name)[0] - union.min(0)) / np.ptp(union, axis=0)
        assert measured.volumes[setting][name][0] == pytest.approx(plain_volume(scaled, 2.1))
        assert measured.at_stated_reference[setting][name][0] == pytest.approx(
            plain_volume(scaled, 2)
        )


def test_a_trial_grows_into_the_table_of_an_unbroken_run(tmp_path):
    paper(tmp_path / "grown", "--runs", "1", "--sizes", "6")
    grown = paper(tmp_path / "grown", "--runs", "2", "--sizes", "6", "7")
    whole = paper(tmp_path / "whole", "--runs", "2", "--sizes", "7,6")
    assert grown.exit_code == whole.exit_code == 0
    assert (tmp_path / "grown/paper.md").read_bytes() == (tmp_path / "whole/paper.md").read_bytes()


@pytest.mark.parametrize(
    "options", ["--runs 0", "--sizes 1", "--sizes fifty", "--add tabu", "--add best=0"]
)
def test_bad_options_are_refused_before_anything_runs(tmp_path, options):
    done = paper(tmp_path / "runs", *options.split())
    assert done.exit_code == 2 and options.split()[0] in done.output
    assert not (tmp_path / "runs").exists()


def volumes_with(levels, runs=12):
    """Columns at these levels, the others at 0, with the same small spread in each."""
    return {
        setting: {
            name: {seed: level + seed / 1000 for seed in range(runs)}
            for name, level in (dict.fromkeys(TEN, 0) | levels(setting)).items()
        }
        for setting in NINE
    }


@pytest.mark.parametrize(
    ("relation", "leads", "word"),
    [
        (Relation.BETTER, [1] * 9, "holds"),
        (Relation.BETTER, [1] * 7 + [0, -1], "mostly holds"),
        (Relation.BETTER, [1] * 3 + [0] * 6, "partly holds"),
        (Relation.BETTER, [0] * 9, "not supported"),
        (Relation.BETTER, [1] * 4 + [-1] * 5, "fails"),
        (Relation.NOT_WORSE, [1] * 4 + [0] * 5, "holds"),
        (Relation.NOT_WORSE, [-1] * 9, "fails"),
        (Relation.ALIKE, [0] * 9, "holds"),
        (Relation.ALIKE, [1] * 3 + [-1] * 3 + [0] * 3, "fails"),
    ],
)
def test_a_verdict_follows_the_tests(relation, leads, word):
    claim = Claim("", relation, between([("SPLS", "MPLS")]))
    levels = {setting: {"SPLS": lead} for setting, lead in zip(NINE, leads, strict=True)}
    assert judge(claim, volumes_with(levels.get)).word == word
    assert judge(claim, volumes_with(levels.get, runs=3)).word == "too few runs"


def test_a_table_as_the_paper_describes_it_bears_out_every_claim():
    random = {"MDSLS": 0, "MSLS": 0, "MGSLS": 1, "MPLS": 2, "MASLS": 2}
    stochastic = {"SDSLS": 3, "SSLS": 3, "SASLS": 4, "SGSLS": 5, "SPLS": 5}

    def levels(setting):
        gain = setting.n * setting.correlation
        ten = random | {name: level + gain for name, level in stochastic.items()}
        return ten | {f"{name}-tchebycheff": ten[name] for name in SCALARIZED}

    assert {judge(claim, volumes_with(levels)).word for claim in CLAIMS} == {"holds"}
    opposite = volumes_with(lambda s: {name: -level for name, level in levels(s).items()})
    assert judge(CLAIMS[0], opposite).word == judge(CLAIMS[1], opposite).word == "fails"


def test_a_reading_replaces_its_own_columns_and_has_its_own_tchebycheff():
    best = next(reading for reading in design.READINGS if reading.name == "best")
    levels = {f"{name}-best": 1 for name in SCALARIZED}
    levels |= {f"{name}-tchebycheff": 0 for name in SCALARIZED}
    volumes = volumes_with(lambda _: levels)
    row = under(best, volumes)[NINE[0]]
    assert (row["SSLS"][0], row["SPLS"][0]) == (1, 0)
    assert judge(TCHEBYCHEFF_CLAIM, under(best, volumes)) is None
    levels |= {f"{name}-best-tchebycheff": 0 for name in SCALARIZED}
    assert judge(TCHEBYCHEFF_CLAIM, under(best, volumes_with(lambda _: levels))).word == "fails"


def test_the_settings_on_which_hybrid_wins_are_counted():
    volumes = volumes_with(
        lambda s: {"Hybrid": 1, "SPLS": 2 * (s.n == 50), "SSLS": 0.9999 * (s == (75, 0.5))}
    )
    text = document(Measured(volumes, volumes, dict.fromkeys(NINE, 10**6)), with_verdicts=True)
    assert "each of the ten on 6 of the 9 settings" in text
    assert "significantly better than all ten on 5, and significantly worse in 3 of the 90" in text
    (row,) = re.findall(r"^\| significantly .*", text, re.MULTILINE)
    assert re.findall(r"(\d) of 9", row) == list("99999699985")
    assert re.findall(r"\| (yes|no) +\|$", text, re.MULTILINE) == ["no"] * 3 + ["yes"] * 6


def test_a_reading_that_ran_on_one_size_is_judged_there():
    best = {f"{name}-best": 0 for name in SCALARIZED} | {"MASLS-best": 1}
    volumes = volumes_with(lambda setting: best if setting.n == 50 else {})
    text = document(Measured(volumes, volumes, dict.fromkeys(NINE, 10**6)), with_verdicts=True)
    assert "`best` 12 runs on 3 of the 9 settings" in text
    assert re.search(r"MASLS beats MGSLS .* not supported \(0/9.* holds \(3/3, \+1.000\)", text)
