import copy
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

import mqap
from mqap.testing import check_archive
from samples import at_most, plain_front, rows

SMALL = st.integers(0, 12)
AWKWARD = st.sampled_from(
    [0, -0.0, 1, 0.5, -1.5, 2**53, 2**53 + 1, 2.0**53, 2**63 - 1, 2**63, 2.0**63, -(2**63), 10**400]
) | st.sampled_from([-(2**63) - 1, math.inf, -math.inf, 5e-324, -(2**53) - 1, 1e300])


class ArchiveMachine(RuleBasedStateMachine):
    """The archive against a list of everything that was ever offered."""

    numbers = SMALL

    @initialize(m=st.integers(1, 4))
    def start(self, m):
        self.vectors = st.tuples(*[self.numbers] * m)
        self.archive = mqap.Archive(m)
        self.offered = []
        self.first_label = {}

    def record(self, point):
        kept = not any(at_most(other, point) for other in self.offered)
        self.first_label.setdefault(point, len(self.offered))
        self.offered.append(point)
        return kept

    @rule(data=st.data())
    def add(self, data):
        point = data.draw(self.vectors)
        assert self.archive.add(point, [len(self.offered)]) is self.record(point)

    @rule(data=st.data())
    def add_many(self, data):
        points = data.draw(st.lists(self.vectors, min_size=1, max_size=6))
        labels = [[len(self.offered) + index] for index in range(len(points))]
        assert self.archive.add_many(points, labels).tolist() == list(map(self.record, points))

    @rule(data=st.data())
    def merge(self, data):
        other = mqap.Archive(self.archive.n_objectives)
        for point in data.draw(st.lists(self.vectors, max_size=5)):
            other.add(point, [len(self.offered)])
            self.record(point)
        self.archive.merge(other)

    @rule(data=st.data())
    def covers(self, data):
        point = data.draw(self.vectors)
        assert self.archive.covers(point) is any(at_most(other, point) for other in self.offered)

    @rule()
    def repickle(self):
        self.archive = pickle.loads(pickle.dumps(self.archive))

    @rule(data=st.data())
    def order_does_not_matter(self, data):
        other = mqap.Archive(self.archive.n_objectives)
        for point in data.draw(st.permutations(self.offered)):
            other.add(point)
        assert rows(other.objectives) == rows(self.archive.objectives)

    @invariant()
    def holds_exactly_the_non_dominated_vectors(self):
        assert rows(self.archive.objectives) == plain_front(self.offered)
        check_archive(self.archive, self.offered)
        assert len(self.archive) == len(self.archive.objectives)

    @invariant()
    def keeps_the_first_of_equal_vectors(self):
        expected = [(self.first_label[point],) for point in rows(self.archive.objectives)]
        assert rows(self.archive.permutations) == expected


class IntegerMachine(ArchiveMachine):
    volume = 0

    @invariant()
    def hypervolume_never_falls(self):
        volume = mqap.hypervolume(self.archive.objectives, [13] * self.archive.n_objectives)
        assert volume >= self.volume
        self.volume = volume


class MixedMachine(ArchiveMachine):
    numbers = SMALL | AWKWARD


TestIntegerArchive = IntegerMachine.TestCase
TestMixedArchive = MixedMachine.TestCase
TestIntegerArchive.settings = TestMixedArchive.settings = settings(
    max_examples=40, stateful_step_count=20
)


def test_the_dtype_is_the_narrowest_exact_one():
    archive = mqap.Archive(2)
    archive.add([3, 4])
    assert not archive.add([3.5, 4.5])
    assert archive.objectives.dtype == np.int64
    assert archive.add([2.5, 9])
    assert archive.objectives.dtype == np.float64
    assert archive.add([2**53 + 1, 0.5])
    assert archive.add([2**53, 0.75])
    assert rows(archive.objectives) == [(2.5, 9), (3, 4), (2**53, 0.75), (2**53 + 1, 0.5)]


def test_members_without_a_permutation():
    archive = mqap.Archive(2)
    archive.add([1, 5])
    assert archive.permutations.shape == (1, 0)
    archive.add([2, 4], permutation=[1, 0, 2])
    archive.add([3, 3])
    archive.merge(archive)
    assert rows(copy.deepcopy(archive).permutations) == [(-1, -1, -1), (1, 0, 2), (-1, -1, -1)]


@pytest.mark.parametrize("dtype", [np.int64, np.float64])
def test_a_large_front(dtype):
    first = np.random.default_rng(0).permutation(200_000).astype(dtype)
    archive = mqap.Archive(2)
    assert archive.add_many(np.stack([first, -first], axis=1)).all()
    assert archive.add([1000, -150_000])
    assert len(archive) == 1000 + 1 + 49_999


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([1, math.nan],), ValueError, r"objectives\[1\] is nan"),
        (([2**70, math.nan],), ValueError, "NaN"),
        (([1, 2, 3],), ValueError, r"shape \(2,\)"),
        (([],), ValueError, r"shape \(2,\)"),
        ((["1", "2"],), TypeError, "text"),
        (([1, None],), TypeError, r"objectives\[1\]"),
        (([0, 0], [0, 0]), ValueError, "already has that location"),
        (([0, 0], [0, 1, 2]), ValueError, "length 2, not 3"),
        (([0, 0], [[0, 1], [1, 0]]), ValueError, "one permutation"),
    ],
)
def test_a_refused_call_changes_nothing(arguments, error, message):
    archive = mqap.Archive(2)
    archive.add([5, 5], [0, 1])
    with pytest.raises(error, match=message):
        archive.add(*arguments)
    assert rows(archive.objectives) == [(5, 5)]


def test_the_number_of_objectives_is_checked():
    with pytest.raises(ValueError, match="positive"):
        mqap.Archive(0)
    with pytest.raises(ValueError, match="3 objectives into one of 2"):
        mqap.Archive(2).merge(mqap.Archive(3))


SETS = st.lists(st.tuples(*[st.integers(0, 2) | AWKWARD] * 2), min_size=1, max_size=4)


@given(SETS, SETS)
def test_dominance_follows_its_definition(a, b):
    for right in (b, a, a[:1]):
        weak = all(any(at_most(x, y) for x in a) for y in right)
        strict = all(any(at_most(x, y) and x != y for x in a) for y in right)
        assert mqap.weakly_dominates(a, right) is weak
        assert mqap.dominates(a, right) is strict


def test_dominance_of_vectors():
    assert mqap.dominates([1, 2], [1, 3])
    assert mqap.weakly_dominates([1, 2], [1.0, 2.0])
    assert not mqap.dominates([1, 2], [1, 2])
    assert not mqap.weakly_dominates([1, 4], [2, 3])
    assert mqap.dominates([2.0**53], [2**53 + 1])
    assert mqap.dominates([0, 0], [[0, 1], [1, 0]])
    assert mqap.dominates([0, 0], np.empty((0, 2)))
    with pytest.raises(ValueError, match="2 objectives, but b has 3"):
        mqap.dominates([1, 2], [1, 2, 3])
    with pytest.raises(ValueError, match="NaN"):
        mqap.weakly_dominates([1, 2], [1, math.nan])
