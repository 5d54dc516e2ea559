"""Arrange a one-finger keyboard for English and German, keeping Z, X, C and V where they are.

The flow between two letters is how often one follows the other, so a cost is how far the finger
travels within words. The sample texts are short: use long ones for a keyboard that you will use.
"""

import itertools
import re
from collections import Counter
from pathlib import Path

import mqap

TEXTS = Path(__file__).with_name("texts")
ROWS = ("qwertyuiopü", "asdfghjklöä", "zxcvbnm")
STAGGER = (0, 0.25, 0.75)
LETTERS = "".join(ROWS)


def letter_pairs(path: Path) -> list[list[object]]:
    """A list of flows: the share of each pair of letters in a text."""
    words = re.findall(f"[{LETTERS}]+", path.read_text(encoding="utf-8").casefold())
    counts = Counter(pair for word in words for pair in itertools.pairwise(word))
    shares = ([*pair, count / counts.total()] for pair, count in counts.items())
    return [["from", "to", "share"], *shares]


# A key is named after the letter that it has today.
keys = [
    [letter, column + STAGGER[row], -row]
    for row, letters in enumerate(ROWS)
    for column, letter in enumerate(letters)
]
problem = mqap.read_tables(
    locations=[["name", "x", "y"], *keys],
    facilities=list(LETTERS),
    flows={language: letter_pairs(TEXTS / f"{language}.txt") for language in ("english", "german")},
    pinned={letter: letter for letter in "zxcv"},
    current={letter: letter for letter in LETTERS},
)
result = mqap.solve(problem, evaluations=10**7, seed=1)

for title, solution in [
    ("Best for English", result.best("english")),
    ("Best for German", result.best("german")),
    ("The compromise", result.knee()),
]:
    today = solution.compare(problem).before
    costs = (f"{name} {cost:.2f} (now {today[name]:.2f})" for name, cost in solution.costs.items())
    print(f"{title}, in key widths a stroke: {', '.join(costs)}")
    on_key = {key: letter for letter, key in solution.layout.items()}
    for indent, row in enumerate(ROWS, 2):
        print(" " * indent + " ".join(str(on_key[key]) for key in row))
