"""`Problem` reads frames by position, so their labels must not say otherwise."""

import numbers
import re
import sys
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from mqap._support.doubts import InputWarning

# What the rows and the columns of each argument stand for.
_KINDS = {
    "distances": ("location", "location"),
    "flows": ("facility", "facility"),
    "allowed": ("facility", "location"),
    "linear": ("facility", "location"),
    "coordinates": ("location",),
    "xy": ("location",),
}
_ADVICE = "Problem goes by position, and mqap.read_tables matches rows and columns by name"


@dataclass(frozen=True)
class _Axis:
    frame: str
    side: str
    labels: list[Any]
    is_named: bool

    @property
    def place(self) -> str:
        return f"the {self.side} of {self.frame}"

    @property
    def texts(self) -> list[str]:
        """A file's row labels may be read as numbers, and the same column labels as text."""
        whole = (int(x) if isinstance(x, float) and x.is_integer() else x for x in self.labels)
        return [str(label).strip() for label in whole]

    @property
    def only_counts(self) -> bool:
        """Whether it looks like the numbering that pandas gives in place of labels."""
        first = self.labels[0]
        if self.is_named or not isinstance(first, numbers.Integral):
            return False
        return self.texts == [str(int(first) + step) for step in range(len(self.labels))]


def check_labels(
    arguments: Mapping[str, Any], names: Mapping[str, tuple[str, ...] | None], stacklevel: int
) -> None:
    """Refuse labels that contradict their positions, and warn of those that may.

    `names` holds the names that were given for each kind, "facility" and "location".
    """
    for kind, given in names.items():
        axes = list(_axes(arguments, kind))
        labelled = [axis for axis in axes if not axis.only_counts]
        reference = next(iter(labelled or axes), None)
        if reference is None:
            continue
        doubts = [_doubt(reference, axis) for axis in axes if axis.texts != reference.texts]
        if doubt := next(filter(None, doubts), None):
            warnings.warn(f"{doubt}. {_ADVICE}", InputWarning, stacklevel + 1)
        texts = reference.texts
        if labelled and given and texts != list(given) and set(texts) == set(given):
            raise ValueError(
                f"{kind}_names and {reference.place} list the same labels in different orders. "
                f"{_ADVICE}"
            )


def _axes(arguments: Mapping[str, Any], kind: str) -> Iterator[_Axis]:
    for argument, kinds in _KINDS.items():
        given = arguments.get(argument)
        several = isinstance(given, list | tuple)
        for index, frame in enumerate(given if several else [given]):  # type: ignore[arg-type]
            axes = getattr(frame, "axes", ())
            if several and len(axes) != 2:
                continue
            what = f"{argument}[{index}]" if several else argument
            for side, its_kind, axis in zip(("rows", "columns"), kinds, axes, strict=False):
                if its_kind == kind:
                    named = getattr(axis, "name", None) is not None
                    yield _Axis(what, side, list(axis), named)


def _doubt(reference: _Axis, other: _Axis) -> str | None:
    """Why two axes with different labels may not belong together; raises if they cannot."""
    both = f"{reference.place} and {other.place}"
    ours, theirs = reference.texts, other.texts
    counted = reference.only_counts or other.only_counts
    if set(ours) == set(theirs) and (not counted or reference.frame == other.frame):
        raise ValueError(f"{both} list the same labels in different orders. {_ADVICE}")
    if counted and set(reference.labels).isdisjoint(other.labels):
        return None
    for axis in (reference, other):
        missing = sys.modules["pandas"].isna if "pandas" in sys.modules else lambda _: False
        if gaps := [at for at, label in enumerate(axis.labels) if missing(label) is True]:
            return f"label {gaps[0]} of {axis.place} is missing ({axis.texts[gaps[0]]})"
    pairs = [(at, a, b) for at, (a, b) in enumerate(zip(ours, theirs, strict=True)) if a != b]
    elsewhere = {b: at for at, _, b in pairs}
    moved = next(((a, at, elsewhere[a]) for at, a, _ in pairs if a in elsewhere), None)
    if moved and not counted:
        raise ValueError(
            f"{both} have different labels: {moved[0]!r} is at position {moved[1]} in one and "
            f"{moved[2]} in the other. {_ADVICE}"
        )
    unlike = [(a, b) for _, a, b in pairs if not _may_be_one_name(a, b)]
    first, second = unlike[0] if unlike else pairs[0][1:]
    doubt = f"{both} have different labels, such as {first!r} and {second!r}"
    # A pivot table leaves out the row of whatever sends nothing, and likewise with columns.
    is_pivot = len(pairs) < len(ours) or (reference.is_named and other.is_named)
    if unlike and is_pivot and not counted and reference.frame == other.frame:
        raise ValueError(f"{doubt}. {_ADVICE}")
    return doubt


def _may_be_one_name(first: str, second: str) -> bool:
    """Whether they differ only in case or punctuation, or one is the other cut short."""
    short, full = sorted((re.sub(r"\W", "", text.casefold()) for text in (first, second)), key=len)
    return full.startswith(short) and not full[len(short) :].isdigit()
