"""Indicators and tables of a study, on fronts whose values can be worked out on paper."""

import csv
import io
import shutil
import subprocess
from functools import partial

import moocore
import numpy as np
import pytest

import mqap
from mqap import analysis
from mqap.analysis import _scores
from samples import random_problem

AWKWARD = "=1+1 <b>&\\input{x} 50% $a_b$ #1 ~^|[*]"


def study_of(directory, fronts, objectives=2):
    """A study of imported runs alone; `fronts` is by problem, then by algorithm."""
    problems = dict.fromkeys(fronts, random_problem(4, objectives))
    mqap.Experiment(problems, ["MPLS"], [0], restarts=1).run(directory, workers=1, progress=False)
    shutil.rmtree(directory / "runs")
    study = mqap.Study.load(directory)
    for problem, algorithms in fronts.items():
        for label, runs in algorithms.items():
            text = "\n\n".join("\n".join(" ".join(map(str, p)) for p in run) for run in runs)
            (directory / "sets.txt").write_text(text)
            study.add_run_sets(problem, label, directory / "sets.txt")
    return mqap.Study.load(directory)


def diagonal(*costs):
    return [[(cost, cost)] for cost in costs]


@pytest.fixture(scope="module")
def ranked(tmp_path_factory):
    """`good` beats `poor` in every run, and the third overlaps with `good`."""
    row = {
        "good": diagonal(0, 2, 4, 6, 8),
        AWKWARD: diagonal(1, 3, 5, 7, 9),
        "poor": diagonal(16, 17, 18, 19, 20),
    }
    return study_of(tmp_path_factory.mktemp("ranked"), {"first": row, "sec_ond": row})


@pytest.mark.parametrize("offset", [0, 2**60])
def test_all_runs_on_a_problem_share_one_scale_and_one_reference_front(tmp_path, offset):
    fronts = {"a": [[(0, 1000), (10, 0)]], "b": [[(5, 500), (90, 9000)], [(10, 1000)]]}
    shifted = {
        label: [[(x + offset, y + offset) for x, y in run] for run in runs]
        for label, runs in fronts.items()
    }
    study = study_of(tmp_path, {"p": shifted})
    assert analysis.normalisation(study, "p").upper == (10 + offset, 1000 + offset)
    assert (analysis.reference_front(study, "p") - offset).tolist() == [
        [0, 1000],
        [5, 500],
        [10, 0],
    ]
    frame = study.indicators()
    assert list(zip(frame.algorithm, frame.seed, strict=True)) == [("a", 0), ("b", 0), ("b", 1)]
    assert list(frame.hypervolume) == pytest.approx([0.21, 0.36, 0.01])
    assert list(frame.epsilon) == pytest.approx([0.5, 0.5, 1])
    assert list(frame.igd_plus) == pytest.approx([0.5 / 3, 1 / 3, (2 + 0.5**0.5) / 3])
    assert list(frame.coverage) == pytest.approx([2 / 3, 1 / 3, 0])
    assert frame.evaluations.isna().all() and not frame.estimated.any()


def test_exported_runs_are_read_by_moocore_and_score_the_same_when_imported(tmp_path):
    experiment = mqap.Experiment({"p": random_problem(9)}, ["SPLS"], range(3), restarts=2)
    study = experiment.run(tmp_path / "runs", workers=1, progress=False)
    path = study.export_run_sets(tmp_path / "sets")["p", "SPLS"]
    table = moocore.read_datasets(str(path))
    for seed, result in study.results("p", "SPLS").items():
        assert table[table[:, 2] == seed + 1, :2].tolist() == result.objectives.tolist()
    study.add_run_sets("p", "copy", path)
    frame = study.indicators().set_index("algorithm")
    columns = ["hypervolume", "epsilon", "igd_plus", "coverage", "points"]
    assert frame.loc["copy", columns].values.tolist() == frame.loc["SPLS", columns].values.tolist()
    assert (frame.loc["SPLS", "evaluations"] > 0).all()


@pytest.mark.parametrize("indicator", ["hypervolume", "epsilon", "igd_plus"])
def test_the_table_knows_which_way_is_better(ranked, indicator):
    frame = ranked.table(indicator).to_frame().query("problem == 'first'").set_index("algorithm")
    assert list(frame.index[frame.best]) == ["good"]
    assert list(frame.index[frame.worse]) == ["poor"]
    assert frame.mean_rank.to_dict() == {"good": 1, AWKWARD: 2, "poor": 3}


def test_the_table_holds_means_and_deviations(ranked):
    volumes = (1.1 - np.array([0, 2, 4, 6, 8]) / 20) ** 2
    row = ranked.table().to_frame().query("algorithm == 'good'").iloc[0]
    assert [row.runs, row["mean"], row.sd] == pytest.approx(
        [5, volumes.mean(), volumes.std(ddof=1)]
    )
    assert "**0.83 ± 0.29**" in ranked.table(digits=2).to_markdown()
    assert r"\textbf{0.83 $\pm$ 0.29}" in ranked.table(digits=2).to_latex()


def test_pairs_are_corrected_within_each_problem(ranked):
    frame = analysis.mann_whitney(ranked).to_frame()
    rows = frame.query("first == 'good' and second == 'poor'")
    assert len(frame) == 6
    assert list(rows.p) == pytest.approx([2 / 252] * 2)
    assert list(rows.p_holm) == pytest.approx([6 / 252] * 2)
    assert list(rows.better) == ["good"] * 2 and list(rows.superiority) == [1, 1]
    assert not analysis.mann_whitney(ranked, alpha=0.01).to_frame().better.any()


def test_the_caption_says_when_runs_are_too_few_for_the_test(ranked):
    assert "too few runs" not in ranked.table().caption
    assert "too few runs" in ranked.table(alpha=0.01).caption


def test_ranks_count_only_problems_that_every_algorithm_ran_on(tmp_path):
    fronts = {"p": {"a": diagonal(2), "b": diagonal(1)}, "q": {"a": diagonal(1, 2)}}
    study = study_of(tmp_path, fronts)
    frame = analysis.friedman(study).to_frame()
    assert frame[["algorithm", "mean_rank", "problems"]].values.tolist() == [
        ["b", 1, 1],
        ["a", 2, 1],
    ]
    assert "the number of runs is in brackets" in study.table().caption


def test_one_objective_is_compared_by_cost(tmp_path):
    study = study_of(tmp_path, {"p": {"a": [[(7,)], [(9,)]], "b": [[(12,)], [(12,)]]}}, 1)
    assert list(study.table("cost").to_frame()["mean"]) == [8, 12]
    assert list(study.table().to_frame().best) == [True, False]


def test_costs_that_one_float_would_hold_are_told_apart(tmp_path):
    runs = [[(2**60 + cost,)] for cost in range(8)]
    row = {"a": runs[4:], "b": runs[:4]}
    study = study_of(tmp_path, {"p": row, "q": row}, 1)
    pairs = analysis.mann_whitney(study, "cost").to_frame()
    assert (list(pairs.better), list(pairs.p)) == (["b", "b"], pytest.approx([2 / 70] * 2))
    assert list(study.table("cost").to_frame().best) == [False, True] * 2
    ranks = analysis.friedman(study, "cost").to_frame()
    assert ranks[["algorithm", "mean_rank", "p"]].values.tolist() == [["b", 1, 0.5], ["a", 2, 0.5]]


def test_an_estimate_does_not_follow_moocores_default_method(monkeypatch):
    points = np.random.default_rng(1).dirichlet(np.ones(5), 60)
    before = _scores.unit_hypervolume(points, estimate=True)
    monkeypatch.setattr(moocore, "hv_approx", partial(moocore.hv_approx, method="DZ2019-HW"))
    assert _scores.unit_hypervolume(points, estimate=True) == before


def test_huge_fronts_get_a_close_estimate_that_is_marked(tmp_path, monkeypatch):
    points = np.random.default_rng(1).dirichlet(np.ones(5), 60).tolist()
    study = study_of(tmp_path, {"p": {"a": [points], "b": [points[:10]]}}, 5)
    exact = study.indicators("hypervolume")
    monkeypatch.setitem(_scores._EXACT_POINTS, 5, 50)
    estimated = study.indicators("hypervolume")
    assert estimated.estimated.all() and not exact.estimated.any()
    assert list(estimated.hypervolume) == pytest.approx(list(exact.hypervolume), rel=0.01)
    assert "Estimated on p." in study.table().caption


def test_names_stay_text_in_every_form(ranked):
    table = ranked.table()
    assert "<b>&" not in table._repr_html_() and "&lt;b&gt;&amp;" in table._repr_html_()
    assert r"\input" not in table.to_latex() and r"sec\_ond" in table.to_latex()
    lines = table.to_markdown().partition("\n\n")[0].splitlines()
    assert {line.replace(r"\|", "").count("|") for line in lines} == {5}
    rows = list(csv.DictReader(io.StringIO(table.to_csv())))
    assert rows[0]["algorithm"] == f"'{AWKWARD}"
    assert [float(row["mean"]) for row in rows] == list(table.to_frame()["mean"])


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_without_a_package(ranked, tmp_path):
    tables = ranked.table(), analysis.mann_whitney(ranked), analysis.friedman(ranked)
    body = "".join(table.to_latex() for table in tables)
    source = rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "page.tex").write_text(source, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout


def test_a_wide_latex_table_is_cut_into_bands(tmp_path):
    a, b, c, d = "a" * 30, "b" * 30, "c" * 90, "d"
    runs = {name: diagonal(1) for name in (a, b, c, d)}
    latex = study_of(tmp_path, {"p": runs}).table().to_latex()
    headers = [line for line in latex.splitlines() if line.startswith("problem")]
    assert headers == [rf"problem & {names} \\" for names in (f"{a} & {b}", c, d)]


def test_the_extension_picks_the_form(ranked, tmp_path):
    table = ranked.table()
    for suffix, form in {
        "md": table.to_markdown,
        "TEX": table.to_latex,
        "csv": table.to_csv,
    }.items():
        table.save(tmp_path / f"table.{suffix}")
        assert (tmp_path / f"table.{suffix}").read_text(encoding="utf-8") == form()
    with pytest.raises(ValueError, match=r"use \.md, \.tex, \.csv"):
        table.save(tmp_path / "table.doc")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"indicator": "spread"}, "unknown indicator 'spread'"),
        ({"indicator": "cost"}, "with one objective"),
        ({"alpha": 5}, "alpha"),
        ({"digits": -1}, "digits"),
    ],
)
def test_bad_options_are_refused(ranked, options, message):
    with pytest.raises(ValueError, match=message):
        ranked.table(**options)


def test_a_path_is_no_study_and_an_empty_study_has_no_table(tmp_path):
    with pytest.raises(TypeError, match=r"Study\.load"):
        analysis.table("runs")
    with pytest.raises(ValueError, match="no finished run"):
        study_of(tmp_path, {"p": {}}).table()
