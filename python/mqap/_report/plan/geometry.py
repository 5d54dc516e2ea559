"""Rooms as rectangles that do not overlap, from their centres and areas.

The model knows no shapes, so these are drawn: areas keep their ratios, and the shape is the one
that leaves the most space for names.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from mqap._model.points import Floats

_ASPECTS = (0.7, 1.0, 1.3, 1.7, 2.3)
# The share of a room's extra area that goes into its width: rooms along a corridor differ in one
# direction only.
_WIDENINGS = (0.5, 1.0, 0.0)
_NAME_ASPECT = 1.5
_LONG_ROW = 14  # More rooms than this in one row are drawn deep, for names that run upwards.
_ROW_DEPTH = 3.5
_LEAST_AREA = 0.02  # Of the median, so that no room vanishes.
_CROWDED = 0.55  # Below this share of the usual size, rooms are moved rather than all shrunk.
_LOOSE_FILL = 0.5
_LANDING = 0.14  # Half the side of the least space for stairs, in usual rooms.
_LEAST_FOR_STAIRS = 0.65
_SEPARATION_STEPS = 120


@dataclass(frozen=True)
class Rectangles:
    """(n, 2) centres and sizes, at the scale of the input. `nudged` if any centre had to move."""

    centres: Floats
    sizes: Floats
    nudged: bool


def rectangles(points: Floats, floors: NDArray[np.intp], areas: Floats, loose: bool) -> Rectangles:
    """`loose` points are estimates, which may give way for the sake of larger rooms."""
    origin = points.min(axis=0)
    unit = float(np.ptp(points, axis=0).max()) or 1.0
    centres = (points - origin) / unit
    shares = np.maximum(areas / (np.median(areas[areas > 0]) if areas.any() else 1), _LEAST_AREA)
    others = (floors[:, None] == floors) & ~np.eye(len(points), dtype=bool)
    shapes = [
        np.stack([shares**widening * aspect**0.5, shares ** (1 - widening) / aspect**0.5], axis=1)
        for widening, aspect in product(_WIDENINGS if np.ptp(shares) else [0.5], _ASPECTS)
    ]
    gaps = _gaps(centres, others)
    shape = max(shapes, key=lambda shape: _merit(shape, _scales(gaps, shape)))
    if len(points) > _LONG_ROW and np.ptp(centres[:, 1]) == 0:
        shape = np.stack([shares, np.full(len(shares), _ROW_DEPTH)], axis=1)
    scales = _scales(gaps, shape)
    wanted = float(np.median(scales))
    if loose or wanted < 1e-6:
        shape = shapes[_ASPECTS.index(1.3)]
        spans = np.maximum(np.ptp(centres, axis=0), 1 / len(points) if centres.any() else 1)
        wanted = float(_LOOSE_FILL * spans.prod() / np.bincount(floors, shares).max()) ** 0.5
        scales = _scales(gaps, shape)
    nudged = bool(scales.min() < (1 if loose else _CROWDED) * wanted)
    if nudged:
        centres = _separated(centres, shape * wanted, others)
        scales = np.minimum(_scales(_gaps(centres, others), shape), wanted)
    return Rectangles(centres * unit + origin, shape * scales.min() * unit, nudged)


def _gaps(centres: Floats, others: NDArray[np.bool_]) -> list[Floats]:
    return [np.where(others, np.abs(along[:, None] - along), np.inf) for along in centres.T]


def _scales(gaps: list[Floats], shape: Floats) -> Floats:
    """For each room, the scale of all shapes at which it would first touch another."""
    x, y = (gap / (side[:, None] + side) for gap, side in zip(gaps, shape.T, strict=True))
    scales: Floats = 2 * np.maximum(x, y).min(axis=1)
    return np.minimum(scales, 1.0)


def _merit(shape: Floats, scales: Floats) -> float:
    scale = max(scales.min(), _CROWDED * np.median(scales))
    for_names = np.minimum(shape[:, 0] / _NAME_ASPECT, shape[:, 1])
    return float(scale**2 * np.exp(0.6 * np.log(for_names).mean()))


def _separated(centres: Floats, sizes: Floats, others: NDArray[np.bool_]) -> Floats:
    """Push rooms that overlap apart, each pair along the axis that parts it sooner."""
    count = len(centres)
    turns = np.arange(count) * np.pi * (3 - 5**0.5)
    spiral = np.sqrt(np.arange(count) + 1)[:, None] * np.stack([np.cos(turns), np.sin(turns)], 1)
    centres = centres.copy()
    centres += 1e-4 * sizes.min() * spiral  # Rooms at one point need a way to part.
    first, second = np.nonzero(np.triu(others))
    reach = (sizes[first] + sizes[second]) / 2
    for step in range(_SEPARATION_STEPS):
        near = np.flatnonzero((np.abs(centres[first] - centres[second]) < 2 * reach).all(axis=1))
        a, b, needed = first[near], second[near], reach[near]
        for inner in range(10):
            offsets = centres[a] - centres[b]
            overlaps = 1 - np.abs(offsets) / needed
            clash = overlaps.min(axis=1) > 0
            if not clash.any() and inner == 0:
                return centres
            along = np.eye(2)[overlaps.argmin(axis=1)] * clash[:, None]
            pushes = 0.4 * (overlaps + 0.02) * needed * np.sign(offsets) * along
            clashes = np.bincount(np.r_[a[clash], b[clash]], minlength=count)
            for axis, push in enumerate(pushes.T):
                total = np.bincount(a, push, count) - np.bincount(b, push, count)
                centres[:, axis] += total / np.sqrt(np.maximum(clashes, 1))
        if step % 4 == 3:  # A crowd that pushing is slow to part is given more space.
            centres *= 1.02
    return centres


def with_landings(rooms: Rectangles, stairs: Floats) -> tuple[Floats, Floats]:
    """The centres and sizes of the rooms, and then of a free spot at or near each of the stairs."""
    centres, sizes = rooms.centres, rooms.sizes
    # Rooms give way to stairs that stand between them, though not to those that stand inside.
    margin = _LANDING * np.median(sizes.min(axis=1))
    shares = (np.abs(stairs[:, None] - centres) / (sizes / 2 + margin)).max(axis=2).min(axis=1)
    sizes = sizes * 0.999 * shares[shares > _LEAST_FOR_STAIRS].min(initial=1)
    side = float(np.median(sizes.min(axis=1)))
    steps = np.arange(-30, 31) / 10
    offsets = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    offsets = side * offsets[np.argsort(np.hypot(*offsets.T), kind="stable")]
    for point in stairs:
        # The last resort, beyond the building, is always free.
        beyond = [(centres + sizes / 2)[:, 0].max() + side, point[1]]
        spots = np.vstack([point + offsets, beyond])
        clearance = np.full(len(spots), np.inf)
        for centre, size in zip(centres, sizes, strict=True):
            clearance = np.minimum(clearance, (np.abs(spots - centre) - size / 2).max(axis=1))
        first = np.argmax(clearance >= _LANDING * side)
        centres = np.vstack([centres, spots[first]])
        sizes = np.vstack([sizes, [min(2 * clearance[first], 0.8 * side)] * 2])
    return centres, sizes


def squared_up(points: Floats) -> Floats:
    """Turned so that neighbours lie in rows and columns, as far as they can, and lying flat."""
    if len(points) < 2 or not points.any():
        return points
    places = points[:, 0] + 1j * points[:, 1]
    offsets = places[:, None] - places
    lengths = np.where(np.abs(offsets) > 1e-9, np.abs(offsets), np.inf)
    nearest = np.take_along_axis(offsets, np.argsort(lengths, axis=1)[:, :2], axis=1)
    turned = places * np.exp(-0.25j * np.angle(np.exp(4j * np.angle(nearest)).sum()))
    upright = np.stack([turned.real, turned.imag], axis=1)
    return upright if np.ptp(turned.real) >= np.ptp(turned.imag) else upright[:, ::-1]
