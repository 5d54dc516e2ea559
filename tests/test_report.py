"""`mqap report`."""

import base64
import shutil
from html.parser import HTMLParser

import numpy as np
import pytest
from click.testing import CliRunner

import mqap
from mqap.cli import main
from samples import random_problem

MARKUP = '"><script>alert(1)</script><img src=x> $\\no{ $ &amp;'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts.append(data)

    def values(self, attribute):
        return [attributes[attribute] for _, attributes in self.tags if attribute in attributes]


def report(*arguments):
    return CliRunner().invoke(main, ["report", *map(str, arguments)])


def run(directory, problems, algorithms):
    experiment = mqap.Experiment(problems, algorithms, range(2), evaluations=5000)
    return experiment.run(directory, workers=1, progress=False)


@pytest.fixture(scope="module")
def moved(tmp_path_factory):
    """The report of a study that was moved, and whose run-set file is gone."""
    root = tmp_path_factory.mktemp("report")
    named = random_problem(
        8,
        objective_names=[MARKUP, "people"],
        facility_names=[MARKUP, *"abcdefg"],
        coordinates=np.arange(16).reshape(8, 2) ** 2 % 11,
    )
    problems = {MARKUP: named, "one": random_problem(8, 1), "three": random_problem(8, 3)}
    study = run(root / "made", problems, {MARKUP: "SGSLS", "SPLS": "SPLS"})
    (root / "sets.txt").write_text("90000 90000\n")
    study.add_run_sets(MARKUP, "another solver", root / "sets.txt")
    (root / "sets.txt").unlink()
    directory = (root / "made").rename(root / "moved")
    done = report(directory)
    assert done.exit_code == 0, done.output
    return mqap.Study.load(directory), Page(directory / "report.html")


def test_the_page_refers_to_nothing_outside_itself(moved):
    _, page = moved
    assert len(page.values("src")) == 6 + 2 + 3
    for source in page.values("src"):
        assert base64.b64decode(source.removeprefix("data:image/png;base64,"))[1:4] == b"PNG"
    assert page.values("href") == [f"#{anchor}" for anchor in page.values("id")]


def test_names_stay_text(moved):
    _, page = moved
    assert "script" not in {tag for tag, _ in page.tags}
    assert MARKUP in page.texts
    assert any(MARKUP in caption for caption in page.values("alt"))


@pytest.mark.parametrize("indicator", ["hypervolume", "epsilon", "igd_plus", "coverage", "cost"])
def test_the_page_has_the_table_of_each_indicator(moved, indicator):
    study, page = moved
    table = study.table(indicator)
    assert table.caption in page.texts
    for mean in table.to_frame()["mean"]:
        assert any(text.startswith(f"{mean:.3f}") for text in page.texts)


def test_an_unfinished_study_says_what_is_missing(tmp_path):
    run(tmp_path, {"done": random_problem(5, 1), "waiting": random_problem(5, 1)}, ["MPLS"])
    shutil.rmtree(next(tmp_path.glob("runs/waiting*")))
    next(tmp_path.glob("runs/*/*/seed-1.json")).write_text("{")
    assert report(tmp_path, "--output", tmp_path / "other.html").exit_code == 0
    text = " ".join(Page(tmp_path / "other.html").texts)
    assert "MPLS (3)" in text and "seed-1.json" in text and "No run has finished." in text


def test_a_study_stopped_before_its_budget_was_measured_has_a_report(tmp_path, monkeypatch):
    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr("mqap._study.runner.store_run", interrupt)
    experiment = mqap.Experiment({"p": random_problem(5)}, ["MPLS"], evaluations="paper")
    with pytest.raises(KeyboardInterrupt):
        experiment.run(tmp_path, workers=1, progress=False)
    assert report(tmp_path).exit_code == 0
    assert "evaluations yet to be measured" in " ".join(Page(tmp_path / "report.html").texts)


def test_a_directory_without_a_study_is_refused(tmp_path):
    done = report(tmp_path)
    assert done.exit_code == 1 and "holds no study" in done.output
    assert not (tmp_path / "report.html").exists()
