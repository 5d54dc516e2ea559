"""The results of the experiment as Markdown."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from mqap._report.paper.claims import CLAIMS, TCHEBYCHEFF_CLAIM, Claim, Relation, between
from mqap._report.paper.published import printed
from mqap._report.paper.verdicts import ALPHA, METHOD, TOO_FEW, Verdict, judge, under
from mqap._report.paper.volumes import REFERENCE, STATED_REFERENCE, Measured, Volumes
from mqap._study.paper import BUDGET, DEFAULT, HYBRID, READINGS, TCHEBYCHEFF, TEN, Reading
from mqap.analysis._markup import Bold, markdown, plus_minus
from mqap.analysis._statistics import mean_and_sd

_SETTING = ["n", "ρ"]
_ABSENT = "–"


def document(measured: Measured, with_verdicts: bool) -> str:
    volumes = measured.volumes
    readings = [reading for reading in READINGS if under(reading, volumes)]
    blocks = list(_main_tables(measured))
    if with_verdicts:
        blocks += [*_claims(volumes), *_claims_by_reading(measured, readings), *_hybrid(volumes)]
    for reading in readings:
        under_it = {setting: volumes[setting] for setting in under(reading, volumes)}
        blocks += [
            f"## The reading `{reading.name}`",
            f"{reading.description} Each has {_runs(volumes, reading.labels)}.",
            _means(under_it, reading.labels, reading.algorithms),
        ]
    return "\n\n".join(blocks) + "\n"


def _runs(volumes: Volumes, labels: Sequence[str]) -> str:
    counts = {len(row[label]) for label in labels for row in volumes.values() if label in row}
    span = f"{min(counts)} to {max(counts)}" if len(counts) > 1 else str(min(counts))
    covered = sum(row.keys() >= set(labels) for row in volumes.values())
    where = f" on {covered} of the {len(volumes)} settings" * (covered < len(volumes))
    return f"{span} run{'s' * (span != '1')}{where}"


def _signed(difference: float) -> str:
    return f"{round(difference, 3) + 0.0:+.3f}"  # Adding 0.0 takes the sign off a rounded zero.


def _point(reference: float) -> str:
    return f"({reference:g}, {reference:g})"


def _has_hybrid(volumes: Volumes) -> bool:
    return any(HYBRID in row for row in volumes.values())


def _cells(figures: dict[str, tuple[float, float]], labels: Sequence[str]) -> list[str]:
    """Means and deviations, with the best mean among the ten in bold."""
    best = max((figures[name][0] for name in TEN if name in labels and name in figures), default=0)
    cells = []
    for label in labels:
        text = plus_minus(*figures[label], 2) if label in figures else _ABSENT
        is_best = label in TEN and label in figures and figures[label][0] == best
        cells.append(Bold(text) if is_best else text)
    return cells


def _figures(row: dict[str, dict[int, float]]) -> dict[str, tuple[float, float]]:
    return {label: mean_and_sd(list(runs.values())) for label, runs in row.items()}


def _means(volumes: Volumes, labels: Sequence[str], header: Sequence[str]) -> str:
    rows = [[*setting.cells, *_cells(_figures(row), labels)] for setting, row in volumes.items()]
    return markdown([[*_SETTING, *header], *rows])


def _main_tables(measured: Measured) -> Iterator[str]:
    volumes = measured.volumes
    labels = [*TEN, HYBRID] if _has_hybrid(volumes) else TEN
    hybrid = f" and {_runs(volumes, [HYBRID])} of {HYBRID}" if HYBRID in labels else ""
    yield "## Table II"
    yield (
        f"Hypervolume with the reference point {_point(REFERENCE)}: mean ± standard "
        f"deviation over {_runs(volumes, TEN)} of each of the ten algorithms{hybrid}. The best "
        "mean of the ten is bold. The paper's rows are as printed, from 50 runs on its instances."
    )
    rows = [[*_SETTING, "source", *labels]]
    for setting, row in volumes.items():
        rows.append([*setting.cells, "mqap", *_cells(_figures(row), labels)])
        if printed(setting):
            rows.append(["", "", "paper", *_cells(printed(setting), labels)])
    yield markdown(rows)
    yield f"The same runs with the reference point {_point(STATED_REFERENCE)}:"
    yield _means(measured.at_stated_reference, labels, labels)
    yield f"Each budget is the mean of {BUDGET.runs} runs of MPLS with {BUDGET.restarts} restarts:"
    rows = [[*_SETTING, "instance", "evaluations", "neighbourhoods"]]
    for setting, budget in measured.budgets.items():
        neighbourhoods = budget / (setting.n * (setting.n - 1) / 2)
        rows.append([*setting.cells, setting.label, f"{budget:,}", f"{neighbourhoods:,.0f}"])
    yield markdown(rows)


def _claims(volumes: Volumes) -> Iterator[str]:
    summary = [["#", "claim", "verdict", "for", "undecided", "against", "difference"]]
    by_setting = [["#", *(", ".join(setting.cells) for setting in volumes)]]
    for number, claim in enumerate(CLAIMS, 1):
        verdict = judge(claim, volumes)
        if verdict is None:
            need = f"--add {TCHEBYCHEFF.name}" if claim is TCHEBYCHEFF_CLAIM else "two sizes"
            summary.append([str(number), claim.text, f"needs {need}", *[_ABSENT] * 4])
            continue
        undecided = len(verdict.signs) - verdict.agreeing - verdict.contrary
        counts = map(str, (verdict.agreeing, undecided, verdict.contrary))
        shown = list(counts) if verdict.decidable else [_ABSENT] * 3
        summary.append([str(number), claim.text, verdict.word, *shown, _signed(verdict.difference)])
        if verdict.decidable:
            signs = [verdict.signs_on(setting) for setting in volumes]
            by_setting.append([str(number), *(_tally(each, claim.relation) for each in signs)])
    yield from ("## The paper's claims", METHOD, markdown(summary))
    if len(by_setting) > 1:
        yield "The comparisons that are for each claim, by n and ρ:"
        yield markdown(by_setting)


def _tally(signs: Sequence[int], relation: Relation) -> str:
    return f"{sum(sign in relation.value for sign in signs)}/{len(signs)}" if signs else _ABSENT


def _brief(verdict: Verdict | None) -> str:
    if verdict is None:
        return _ABSENT
    tally = f"{_tally(verdict.signs, verdict.relation)}, " if verdict.decidable else ""
    return f"{verdict.word} ({tally}{_signed(verdict.difference)})"


def _claims_by_reading(measured: Measured, readings: Sequence[Reading]) -> Iterator[str]:
    volumes = measured.volumes
    tables = {
        DEFAULT.name: volumes,
        f"reference {_point(STATED_REFERENCE)}": measured.at_stated_reference,
        **{reading.name: under(reading, volumes) for reading in readings},
    }
    rows = [["#", "claim", *tables]]
    for number, claim in enumerate(CLAIMS, 1):
        rows.append([str(number), claim.text, *(_brief(judge(claim, t)) for t in tables.values())])
    note = "The brackets hold the comparisons that are for the claim, and the difference."
    if readings:
        runs = [f"`{r.name}` {_runs(volumes, r.labels)}" for r in readings]
        note += (
            " A reading replaces the algorithms that it concerns and keeps the others. Fewer runs "
            f"find fewer differences; the readings' own algorithms have: {', '.join(runs)}."
        )
    yield from ("## The claims under other readings", note, markdown(rows))


def _hybrid(volumes: Volumes) -> Iterator[str]:
    claim = Claim("", Relation.BETTER, between((HYBRID, name) for name in TEN))
    verdict = judge(claim, volumes)
    if verdict is None:
        return
    leads = {
        setting: [fmean(row[HYBRID].values()) - fmean(row[name].values()) for name in TEN]
        for setting, row in volumes.items()
        if HYBRID in row
    }
    signs = [verdict.signs_on(setting) for setting in leads]
    rows = [[*_SETTING, *TEN, "above all ten"]]
    for (setting, row), marks in zip(leads.items(), signs, strict=True):
        marked = zip(row, marks, strict=True)
        cells = [_signed(lead) + " †" * abs(sign) for lead, sign in marked]
        rows.append([*setting.cells, *cells, "yes" if min(row) > 0 else "no"])
    rows.append(_totals("higher mean", list(leads.values())))
    tests = f"There are {TOO_FEW} for a test."
    if verdict.decidable:
        rows.append(_totals("significantly", signs))
        tests = (
            f"It is significantly better than all ten on {sum(min(row) > 0 for row in signs)}, and "
            f"significantly worse in {verdict.contrary} of the {len(verdict.signs)} comparisons "
            f"(†: Mann–Whitney at level {ALPHA}, with Holm's correction over all of them)."
        )
    yield f"## {HYBRID} against the ten"
    yield (
        f"The lead in mean hypervolume of {HYBRID} ({_runs(volumes, [HYBRID])}) at the same number "
        "of evaluations. Its mean is higher than that of each of the ten on "
        f"{sum(min(row) > 0 for row in leads.values())} of the {len(leads)} settings. {tests}"
    )
    yield markdown(rows)


def _totals(title: str, rows: Sequence[Sequence[float]]) -> list[str]:
    """How many rows are positive in each column, and how many in all columns at once."""
    columns = [*zip(*rows, strict=True), [min(row) for row in rows]]
    return [title, "", *(f"{sum(v > 0 for v in column)} of {len(rows)}" for column in columns)]
