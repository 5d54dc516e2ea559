"""The labels and seeds of an experiment."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from mqap._support.checks import whole

Item = TypeVar("Item")


def check_label(label: object, kind: str) -> str:
    if not isinstance(label, str):
        raise TypeError(f"the label of each {kind} must be text, not {label!r}")
    if not label.strip():
        raise ValueError(f"the label of each {kind} must not be empty")
    return label


def collect(pairs: Iterable[tuple[object, Item]], kind: str) -> dict[str, Item]:
    """Gather items under their labels, refusing missing and repeated ones."""
    items: dict[str, Item] = {}
    for position, (label, item) in enumerate(pairs, start=1):
        if label is None:
            raise ValueError(f"{kind} {position} has no name: give it a label")
        label = check_label(label, kind)
        if label in items:
            raise ValueError(f"the label {label!r} is repeated: give each {kind} its own label")
        items[label] = item
    if not items:
        raise ValueError(f"an experiment needs at least one {kind}")
    return items


def labelled(given: object, kind: str, convert: Callable[[object], Item]) -> dict[str, Item]:
    """Take a mapping from label to item, or items that are labelled by their names."""
    if isinstance(given, Mapping):
        return collect(((check_label(k, kind), convert(v)) for k, v in given.items()), kind)
    if isinstance(given, str | os.PathLike) or not isinstance(given, Iterable):
        given = [given]
    return collect(
        ((getattr(item, "name", None) or None, item) for item in map(convert, given)), kind
    )


def checked_seeds(seeds: object) -> tuple[int, ...]:
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        raise TypeError(f"seeds must be a list or a range, such as range(10), not {seeds!r}")
    checked: dict[int, None] = {}
    for given in seeds:
        seed = whole(given, "each seed", 0, 2**64 - 1)
        if seed in checked:
            raise ValueError(f"the seed {seed} is repeated")
        checked[seed] = None
    if not checked:
        raise ValueError("an experiment needs at least one seed")
    return tuple(checked)
