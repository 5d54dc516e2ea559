"""The indicators against their definitions, computed slowly in exact arithmetic."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mqap
from mqap.indicators import (
    Normalisation,
    additive_epsilon,
    coverage,
    hypervolume,
    igd_plus,
    nondominated,
)

quick = settings(max_examples=60, deadline=None, derandomize=True)


@st.composite
def two_sets(draw):
    """Two small sets full of ties, and an offset that may lie where floats merge integers."""
    point = st.tuples(*[st.integers(0, 4)] * draw(st.integers(1, 5)))
    points = st.lists(point, min_size=1, max_size=7)
    offset = draw(st.sampled_from([0, -3, 2**53, 2**63 - 9, -(2**63)]))
    return draw(points), draw(points), offset


def shifted(points, offset):
    return np.array(points, dtype=np.int64) + offset


def covers(a, b):
    return all(x <= y for x, y in zip(a, b, strict=True))


@quick
@given(two_sets())
def test_hypervolume_counts_the_dominated_unit_cells(sets):
    points, (corner, *_), offset = sets
    cells = itertools.product(*map(range, corner))
    expected = sum(any(covers(point, cell) for point in points) for cell in cells)
    assert hypervolume(shifted(points, offset), shifted(corner, offset)) == expected


@quick
@given(two_sets())
def test_set_indicators_follow_their_definitions(sets):
    points, targets, offset = sets
    excess = [[np.subtract(point, target) for point in points] for target in targets]
    epsilon = max(min(max(gap) for gap in gaps) for gaps in excess)
    distances = [min(math.hypot(*np.maximum(gap, 0)) for gap in gaps) for gaps in excess]
    covered = [any(covers(point, target) for point in points) for target in targets]

    arguments = shifted(points, offset), shifted(targets, offset)
    assert additive_epsilon(*arguments) == epsilon
    assert igd_plus(*arguments) == pytest.approx(np.mean(distances))
    assert coverage(*arguments) == sum(covered) / len(targets)


@quick
@given(two_sets())
def test_nondominated_keeps_exactly_the_undominated_points(sets):
    first, second, offset = sets
    union = {*first, *second}
    expected = sorted(a for a in union if not any(covers(b, a) for b in union - {a}))
    found = nondominated([shifted(first, offset), shifted(second, offset)])
    assert found.tolist() == shifted(expected, offset).tolist()


def test_integers_and_floats_compare_exactly():
    assert coverage([[2**53 + 1, 0]], [[2.0**53, 0.0]]) == 0
    assert coverage([[2.0**53, 0.0]], [[2**53 + 1, 0]]) == 1
    assert hypervolume([[2**53 + 1]], [2.0**53 + 2]) == 1


def test_a_range_wider_than_64_bits_does_not_overflow():
    points = [[-(2**63)], [2**63 - 1]]
    assert Normalisation.of([points])(points).tolist() == [[0.0], [1.0]]


def test_no_points_are_the_worst_result():
    target = [[1, 2]]
    assert hypervolume([], [3, 3]) == coverage([], target) == 0
    assert igd_plus([], target) == additive_epsilon([], target) == math.inf


def test_extreme_points_count_under_the_shared_scale():
    scale = Normalisation.of([[[10, 700]], [[30, 100]]])
    assert scale.hypervolume([[10, 700]]) == pytest.approx(1.1 * 0.1)
    assert scale.hypervolume([[10, 700], [30, 100]]) == pytest.approx(0.21)


def test_the_scale_shifts_a_constant_objective_and_does_not_clip():
    scale = Normalisation.of([[[10, 5], [30, 5]]])
    assert scale([[0, 5], [50, 7]]).tolist() == [[-0.5, 0], [2, 2]]


def test_archives_single_points_and_one_number_as_reference():
    archive = mqap.Archive(2)
    archive.add([1, 2])
    assert mqap.hypervolume(archive, [3, 3]) == hypervolume([1, 2], 3) == 2


@pytest.mark.parametrize("indicator", [additive_epsilon, igd_plus, coverage])
@pytest.mark.parametrize(
    ("points", "reference", "message"),
    [
        ([[1, 2], [math.nan, 0]], [[1, 1]], r"points holds NaN or infinity at \[1, 0\]"),
        ([[1, 2]], [[1, math.inf]], "reference holds NaN or infinity"),
        ([[1, 2]], [], "reference front is empty"),
        ([[1, 2, 3]], [[1, 1]], "3 objectives, but 2"),
        ([[1, 2], [3]], [[1, 1]], "differ in length"),
    ],
)
def test_bad_sets_are_refused(indicator, points, reference, message):
    with pytest.raises(ValueError, match=message):
        indicator(points, reference)


def test_bad_hypervolume_arguments_are_refused():
    with pytest.raises(ValueError, match="NaN"):
        hypervolume([[math.nan, 1]], [2, 2])
    with pytest.raises(ValueError, match="one point"):
        hypervolume([[1, 1]], [[2, 2], [3, 3]])
    with pytest.raises(TypeError, match="real numbers"):
        hypervolume([["a", "b"]], [2, 2])
    with pytest.raises(ValueError, match="exceeds"):
        Normalisation((2, 0), (1, 1))
