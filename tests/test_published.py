"""Other people's files, read as they are."""

import csv

import numpy as np
import pytest

import mqap
from mqap._io.runsets import read_run_sets
from mqap._io.solutions import read_solutions

INVERSE = {"esc128", "kra30b", "ste36c", "tai60a"}


def instance_files(data):
    patterns = ["*/*.dat", "paquete/*", "other/adqap_*"]
    return {path.name: path for pattern in patterns for path in data.glob(pattern)}


def test_every_instance_file_gives_its_own_numbers(data):
    files = instance_files(data)
    assert len(files) >= 73
    for name, path in files.items():
        problem = mqap.read(path)
        header, body = path.read_text().lstrip().split("\n", 1)
        matrices = [problem.distances, *problem.flows]
        if problem.n_objectives == 1 and "objectives" not in header:
            matrices.reverse()
        assert np.ravel(matrices).tolist() == [int(word) for word in body.split()], name
        assert problem.is_integer


@pytest.mark.parametrize(
    ("file", "name", "n", "m"),
    [
        ("knowles-corne/KC10-2fl-1rl.dat", "KC10-2fl-1rl", 10, 2),
        ("knowles-corne/KC30-3fl-1uni.dat", "KC30-3fl-1uni", 30, 3),
        ("garrett/Gar60-4fl-2uni.dat", "Gar60-4fl-2uni", 60, 4),
        ("paquete/qapUni.75.p75.1.qap.txt", "qapUni.75.p75.1", 75, 2),
        ("paquete/qapStr.25.0.1", "qapStr.25.0.1", 25, 2),
        ("other/adqap_80.4.0.5.0.5.0", "adqap_80.4.0.5.0.5.0", 80, 1),
        ("other/esc8b.dat", "esc8b", 8, 1),
    ],
)
def test_each_kind_of_first_line(data, file, name, n, m):
    problem = mqap.read(data / file)
    assert (problem.name, problem.n_locations, problem.n_objectives) == (name, n, m)


def test_regenerated_instances_equal_the_published_files(data):
    problems = {problem.name: problem for problem in map(mqap.read, instance_files(data).values())}
    shared = problems.keys() & mqap.instances.names()
    assert len(shared) >= 20
    for name in shared:
        assert mqap.instances.get(name).checksum == problems[name].checksum, name


def test_every_cost_of_the_published_fronts(data):
    files = [*data.glob("*/*.PO"), *data.glob("*/*.sample")]
    assert len(files) >= 11
    for path in files:
        problem = mqap.read(data / "knowles-corne" / f"{path.stem}.dat")
        lines = np.loadtxt(path, dtype=np.int64, ndmin=2)
        permutations, costs = np.split(lines, [problem.n_facilities], axis=1)
        assert problem.evaluate(permutations - 1).tolist() == costs.tolist(), path.name
        listing = read_solutions(path, problem)
        assert (listing.rows, listing.stated) == ((permutations - 1).tolist(), costs.tolist())


def test_every_cost_of_the_qaplib_solutions(data):
    with (data / "qaplib/best-known.csv").open() as file:
        best = {row["name"]: int(row["best_known"]) for row in csv.DictReader(file)}
    assert len(best) >= 39
    for name in best:
        problem, path = mqap.read(data / f"qaplib/{name}.dat"), data / f"qaplib/{name}.sln"
        listing = read_solutions(path, problem)
        (cost,) = problem.evaluate(listing.rows[0]).tolist()
        assert cost == int(path.read_text().split()[1]) >= best[name], name
        assert any("inverse" in note for note in listing.notes) == (name in INVERSE), name
        assert any("0-based" in note for note in listing.notes) == (name == "tai40a"), name


def test_the_published_run_sets_agree_with_moocore(data):
    import moocore

    path = data / "other/wrots_l100w10_dat"
    runs = read_run_sets(path)
    ours = [[*point, number] for number, run in enumerate(runs, 1) for point in run.tolist()]
    assert ours == moocore.read_datasets(path).tolist()
