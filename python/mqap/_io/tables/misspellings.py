"""Names that are one slip of the hand apart, found without comparing every pair."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

_DIGITS = re.compile(r"\d+")
_WORD = re.compile(r"[^\W_]+")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_LONGEST = 60


def lookalikes(names: Sequence[str]) -> Iterator[tuple[int, int]]:
    """The positions of such names, the earlier first. `Line A` and `Line B` are not alike."""
    by_digits = defaultdict(list)
    for at, name in enumerate(names):
        by_digits[tuple(_DIGITS.findall(name))].append(at)
    for group in by_digits.values():
        # Two words that are a slip apart become equal when each loses at most one letter.
        seen: dict[str, list[int]] = defaultdict(list)
        for at in group if len(group) > 1 else ():
            text = "".join(_words(names[at]))
            if not 3 <= len(text) <= _LONGEST:
                continue
            forms = {text, *(text[:cut] + text[cut + 1 :] for cut in range(len(text)))}
            earlier = {other for form in forms for other in seen[form][:4]}
            yield from ((other, at) for other in sorted(earlier) if _slip(names[other], names[at]))
            for form in forms:
                seen[form].append(at)


def _words(name: str) -> list[str]:
    return _WORD.findall(_CAMEL.sub(" ", name).casefold())


def _slip(first: str, second: str) -> bool:
    these, those = _words(first), _words(second)
    if "".join(these) == "".join(those):
        return True
    differing = [(a, b) for a, b in zip(these, those, strict=False) if a != b]
    if len(these) != len(those) or len(differing) != 1:
        return False
    short, long = sorted(differing[0], key=len)
    if len(short) < len(long):
        return len(long) > 3
    wrong = [at for at in range(len(long)) if short[at] != long[at]]
    if len(wrong) == 1:
        return len(long) > 3
    swapped = len(wrong) == 2 and wrong[1] == wrong[0] + 1 and sorted(short) == sorted(long)
    return len(long) > (2 if swapped else 7)  # A long word may have a letter in the wrong place.
