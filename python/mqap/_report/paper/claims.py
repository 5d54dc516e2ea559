"""The paper's claims, each as a family of comparisons."""

from collections.abc import Callable, Iterable, Iterator
from enum import Enum
from itertools import pairwise, product
from statistics import fmean
from typing import NamedTuple, TypeAlias

from mqap._report.paper.volumes import Volumes
from mqap._study.paper import SCALARIZED, TCHEBYCHEFF, TEN, Setting


class Relation(Enum):
    """What a claim says of its first sample: the signs of a test that agree with it."""

    BETTER = (1,)
    NOT_WORSE = (0, 1)
    ALIKE = (0,)


class Contrast(NamedTuple):
    setting: Setting
    first: list[float]
    second: list[float]


Contrasts: TypeAlias = Callable[[Volumes], Iterator[Contrast]]


class Claim(NamedTuple):
    text: str
    relation: Relation
    contrasts: Contrasts


def between(pairs: Iterable[tuple[str, str]], correlation: float | None = None) -> Contrasts:
    """Pairs of columns on each setting, or on those of one correlation."""
    listed = list(pairs)

    def contrasts(volumes: Volumes) -> Iterator[Contrast]:
        for (setting, row), (first, second) in product(volumes.items(), listed):
            if correlation in (None, setting.correlation) and first in row and second in row:
                yield Contrast(setting, list(row[first].values()), list(row[second].values()))

    return contrasts


_RESTART_PAIRS = [(f"S{name}", f"M{name}") for name in ("PLS", "SLS", "ASLS", "GSLS")]


def _restart_gains(row: dict[str, dict[int, float]]) -> list[float]:
    """For each seed, the mean gain from stochastic restarts over the four pairs."""
    seeds = set.intersection(*(set(row.get(name, ())) for pair in _RESTART_PAIRS for name in pair))
    return [fmean(row[a][seed] - row[b][seed] for a, b in _RESTART_PAIRS) for seed in sorted(seeds)]


def _gain_grows(fixed: str) -> Contrasts:
    """Each setting's gain against that of the next smaller one with the same value of `fixed`."""

    def contrasts(volumes: Volumes) -> Iterator[Contrast]:
        ordered = sorted(volumes, key=lambda setting: (getattr(setting, fixed), setting))
        for lower, higher in pairwise(ordered):
            gains = _restart_gains(volumes[higher]), _restart_gains(volumes[lower])
            if getattr(lower, fixed) == getattr(higher, fixed) and all(gains):
                yield Contrast(higher, *gains)

    return contrasts


def _beats(text: str, pairs: Iterable[tuple[str, str]]) -> Claim:
    return Claim(text, Relation.BETTER, between(pairs))


def _under_both_restarts(first: str, *seconds: str) -> list[tuple[str, str]]:
    return [(restart + first, restart + second) for restart in "MS" for second in seconds]


_OTHER_EIGHT = [name for name in TEN if name not in ("SPLS", "SGSLS")]

TCHEBYCHEFF_CLAIM = Claim(
    "Tchebycheff and linear scalarization perform alike",
    Relation.ALIKE,
    between((TCHEBYCHEFF.label(name), name) for name in SCALARIZED),
)
CLAIMS = (
    _beats("Stochastic restarts beat random ones (PLS, SLS, ASLS, GSLS)", _RESTART_PAIRS),
    Claim("Their gain grows with n", Relation.BETTER, _gain_grows(fixed="correlation")),
    Claim("Their gain grows with the correlation", Relation.BETTER, _gain_grows(fixed="n")),
    _beats(
        "Pareto search beats uniform and dichotomic weights",
        _under_both_restarts("PLS", "SLS", "DSLS"),
    ),
    _beats("SSLS and SDSLS beat MPLS", product(["SSLS", "SDSLS"], ["MPLS"])),
    _beats(
        "Adaptive weights beat uniform and dichotomic ones",
        _under_both_restarts("ASLS", "SLS", "DSLS"),
    ),
    _beats(
        "Genetic weights beat uniform and dichotomic ones",
        _under_both_restarts("GSLS", "SLS", "DSLS"),
    ),
    Claim("MASLS is at least as good as MPLS", Relation.NOT_WORSE, between([("MASLS", "MPLS")])),
    _beats("MASLS beats MGSLS", [("MASLS", "MGSLS")]),
    _beats("SGSLS beats SASLS", [("SGSLS", "SASLS")]),
    _beats("SPLS beats the eight other than SGSLS", product(["SPLS"], _OTHER_EIGHT)),
    _beats("SGSLS beats the eight other than SPLS", product(["SGSLS"], _OTHER_EIGHT)),
    Claim("SGSLS is at least as good as SPLS", Relation.NOT_WORSE, between([("SGSLS", "SPLS")])),
    Claim(
        "At correlation 0.75, MASLS and SGSLS are no worse than MPLS and SPLS",
        Relation.NOT_WORSE,
        between([("MASLS", "MPLS"), ("SGSLS", "SPLS")], correlation=0.75),
    ),
    TCHEBYCHEFF_CLAIM,
)
