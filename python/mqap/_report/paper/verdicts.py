"""Whether the runs bear a claim out."""

from dataclasses import dataclass
from statistics import fmean

from mqap._report.paper.claims import Claim, Contrast, Relation
from mqap._report.paper.volumes import Volumes
from mqap._study.paper import SCALARIZED, TCHEBYCHEFF, TEN, Reading, Setting
from mqap.analysis._statistics import can_decide, compare

ALPHA = 0.05
TOO_FEW = "too few runs"
METHOD = (
    "Each claim is a family of comparisons, one for each pair of algorithms on each setting. Each "
    f"is a two-sided Mann–Whitney test at level {ALPHA}, with Holm's correction over the family. "
    "A comparison is *for* a claim that one beats another only if the difference is significant; "
    "it is for a claim of likeness unless a significant difference speaks against it, which few "
    "runs may fail to show. A claim *holds* if all comparisons are for it, *mostly holds* from "
    "three quarters, and *fails* if half or more are against it. Otherwise it *partly holds* from "
    "one quarter, and is *not supported* below that. The difference is the mean lead in "
    "hypervolume of the side that the claim names first. Each setting has one instance, so the "
    "tests cover the variation between runs and not that between instances."
)


@dataclass(frozen=True)
class Verdict:
    relation: Relation
    contrasts: list[Contrast]
    signs: list[int]
    decidable: bool

    @property
    def agreeing(self) -> int:
        return sum(sign in self.relation.value for sign in self.signs)

    @property
    def contrary(self) -> int:
        return sum(sign != 0 and sign not in self.relation.value for sign in self.signs)

    @property
    def difference(self) -> float:
        return fmean(fmean(each.first) - fmean(each.second) for each in self.contrasts)

    @property
    def word(self) -> str:
        share = self.agreeing / len(self.signs)
        if not self.decidable:
            return TOO_FEW
        if share >= 0.75:
            return "holds" if share == 1 else "mostly holds"
        if 2 * self.contrary >= len(self.signs):
            return "fails"
        return "partly holds" if share >= 0.25 else "not supported"

    def signs_on(self, setting: Setting) -> list[int]:
        pairs = zip(self.contrasts, self.signs, strict=True)
        return [sign for contrast, sign in pairs if contrast.setting == setting]


def judge(claim: Claim, volumes: Volumes) -> Verdict | None:
    """The verdict, or None if the columns or settings that the claim needs were not run."""
    contrasts = list(claim.contrasts(volumes))
    if not contrasts:
        return None
    pairs = [(each.first, each.second) for each in contrasts]
    signs = [test.sign(ALPHA) for test in compare(pairs)]
    return Verdict(claim.relation, contrasts, signs, can_decide(pairs, ALPHA))


def under(reading: Reading, volumes: Volumes) -> Volumes:
    """The ten columns with the reading's own put in, on the settings where those were run.

    The reading's Tchebycheff counterparts come with them, if they were run too.
    """
    ten = {name: reading.label(name) for name in TEN}
    counterparts = {
        TCHEBYCHEFF.label(name): f"{ten[name]}-{TCHEBYCHEFF.name}" for name in SCALARIZED
    }
    tables: Volumes = {}
    for setting, row in volumes.items():
        if row.keys() >= set(ten.values()):
            columns = ten | counterparts if row.keys() >= set(counterparts.values()) else ten
            tables[setting] = {name: row[label] for name, label in columns.items()}
    return tables
