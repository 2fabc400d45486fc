"""Which findings a sweep has, and in what order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from auction.domain.columns import Column
from auction.domain.finding import Certainty, Finding
from auction.domain.reportable import Rows
from auction.domain.table import Row
from auction.study.draws.plan import Study
from auction.study.draws.premises import caps_bind, draws_kept, units_not_offered
from auction.study.statistics import mean_interval
from auction.study.sweep.columns import OF_DELIVERY, subjects
from auction.study.sweep.drivers import Driver
from auction.study.sweep.findings import (
    AuctionsShort,
    DependsMostOn,
    MeanAnswer,
    MeanChange,
    MeanContrast,
    MeanExpectedShortfall,
    PairsPastCap,
    PriceSpread,
    ShortfallChanges,
    WatchedEarns,
)
from auction.study.sweep.runs import Runs

_COSTS = ("annual_payment", "present_value")  # a further question's column gets a finding if its name ends so
_MOST_SUBJECTS = 3  # that get a finding


def find(runs: Runs, statistics: Mapping[str, Rows], drivers: Sequence[Driver]) -> list[Finding]:
    """A sweep's findings.

    Any change in shortfall leads. Then, with a grid, comes what the outcome depends on, and without one a bidder's own
    figures. What is too close to call comes after all that is not.

    Args:
        runs: all its runs.
        statistics: its tables, by name.
        drivers: what its outcomes depend on, the strongest first.
    """
    study = runs.study
    contrasts = mean_contrasts(runs, statistics["summary"])
    depends = _depends_most_on(study, drivers)

    findings: list[Finding]
    if study.grid_factors:  # each point's figures are in the tables
        findings = [*depends, *contrasts, *_expected_shortfalls(runs)]
    else:
        comparisons = [
            *contrasts,
            *_expected_shortfalls(runs),
            *_answers(study, statistics, as_changes=bool(contrasts)),
        ]
        expectations = [*_watched(study, statistics["watched"]), *_price(runs, statistics["spreads"])]
        if study.participants:
            findings = [*expectations, *comparisons, *depends]
        else:
            findings = [*comparisons, *expectations, *depends]

    findings.sort(key=lambda finding: finding.certainty is Certainty.TOO_CLOSE)

    # A shortfall that comes and goes with the draws alone is no change, and follows what the study asked.
    place = 0 if study.grid_factors else 1
    findings[place:place] = [*auctions_short(runs), *_caps_bind(runs)]
    findings = [*units_not_offered(study.base, study.bidder), *_shortfall_changes(runs), *findings]

    findings += draws_kept(study, runs.share_kept)
    past_cap = [pairs for pairs in runs.past_cap if pairs]
    if past_cap:
        findings.append(PairsPastCap(most_pairs=max(past_cap), auctions=len(past_cap), out_of=study.trials))
    return findings


def _caps_bind(runs: Runs) -> list[Finding]:
    if not runs.study.can_lower_caps:
        return []
    return caps_bind(runs.study, runs.values("left_mw", runs.of(0)), runs.values("came_down_mw", runs.of(0)))


def _expected_shortfalls(runs: Runs) -> list[MeanExpectedShortfall]:
    """Each case's mean expected shortfall and its change, if chances of delivery are given."""
    study = runs.study
    if not study.has_chances:
        return []
    findings = []
    for place, case in enumerate(study.cases):
        means = {name: runs.mean(name, runs.of(place), 3) for name in OF_DELIVERY}
        mean = means["expected_shortfall_mw"]
        if mean is None or (case.against is None and len(study.cases) > 1):
            continue
        change = None
        if means["expected_shortfall_mw_change"] is not None:
            change = _mean_change(runs, place, means, "expected_shortfall_mw_change")
        findings.append(
            MeanExpectedShortfall(
                case=case.label, mean=mean, against=runs.against(place), change=change, certainty=_certainty(study)
            )
        )
    return findings


def _shortfall_changes(runs: Runs) -> list[ShortfallChanges]:
    findings = []
    for place, case in enumerate(runs.study.cases):
        changes = runs.values("shortfall_mw_change", runs.of(place))
        against = runs.against(place)
        if against is not None and any(changes):
            findings.append(
                ShortfallChanges(
                    case=case.label,
                    against=against,
                    compared=len(changes),
                    worse=len([change for change in changes if change > 0]),
                    better=len([change for change in changes if change < 0]),
                    largest_mw=max(map(abs, changes)),
                )
            )
    return findings


def auctions_short(runs: Runs) -> list[AuctionsShort]:
    """How often these runs' last case leaves an area short, if it ever does."""
    cases = runs.study.cases
    shortfalls = runs.values("shortfall_mw", runs.of(len(cases) - 1))
    short = [shortfall for shortfall in shortfalls if shortfall]
    if not short:
        return []
    case = cases[-1].label if len(cases) > 1 else None
    return [AuctionsShort(case=case, short=len(short), auctions=len(shortfalls), largest_mw=max(short))]


def mean_contrasts(runs: Runs, summary: Rows) -> list[MeanContrast]:
    """Each case of these runs against its baseline, from their table `summary`."""
    return [
        MeanContrast(
            case=row["case"],
            against=row["against"],
            compared=row["compared"],
            winners_change=row["winners_change"],
            winners_change_low=row["winners_change_low"],
            winners_change_high=row["winners_change_high"],
            annual_payment_change=_mean_change(runs, place, row, "annual_payment_change"),
            present_value_change=_mean_change(runs, place, row, "present_value_change"),
            out_of_merit_mw_years_change=_mean_change(runs, place, row, "out_of_merit_mw_years_change"),
            certainty=_certainty(runs.study),
        )
        for place, row in enumerate(summary)
        if row["compared"]
    ]


def _mean_change(runs: Runs, case: int, summary_row: Row, column: str) -> MeanChange:
    """A case's mean change. With draws it is too close to call unless its 95% interval leaves out zero."""
    mean = summary_row[column]
    if not runs.study.is_random:
        return MeanChange(mean, is_too_close=False)
    by_draw = runs.means_by_draw(column, runs.of(case))
    low, high = mean_interval(by_draw)
    may_be_zero = low is None or high is None or low <= 0 <= high
    return MeanChange(mean, is_too_close=may_be_zero and any(by_draw))


def _certainty(study: Study) -> Certainty:
    return Certainty.ESTIMATED if study.is_random else Certainty.EXACT


def _depends_most_on(study: Study, drivers: Sequence[Driver]) -> list[DependsMostOn]:
    """The first driver whose means the draws tell apart, if there is one."""
    clear = [driver for driver in drivers if driver.is_clear and not driver.is_too_close]
    if not clear:
        return []
    watched = subjects(study)
    owner = watched[0].name if watched else ""
    return [DependsMostOn(clear[0], owner, certainty=_certainty(study))]


def _watched(study: Study, rows: Rows) -> list[WatchedEarns]:
    """The first few participants that are watched, or with none the first few units."""
    watched = subjects(study)
    if study.participants:
        watched = [subject for subject in watched if subject.unit is None]
    named = {(subject.participant, subject.unit) for subject in watched[:_MOST_SUBJECTS]}
    return [
        WatchedEarns(row, names_its_case=len(study.cases) > 1, certainty=_certainty(study))
        for row in rows
        if (row["participant"], row["unit"]) in named
    ]


def _price(runs: Runs, spreads: Rows) -> list[PriceSpread]:
    """The clearing price under the first case, if there are draws."""
    prices = [row for row in spreads if row["measure"] == "clearing_price"]
    if not prices:
        return []
    row = prices[0]
    draws = len(runs.proven(runs.of(0)))
    return [PriceSpread(draws=draws, p5=row["p5"], median=row["p50"], p95=row["p95"], certainty=Certainty.ESTIMATED)]


def _answers(study: Study, statistics: Mapping[str, Rows], as_changes: bool) -> list[MeanAnswer]:
    """What consumers pay under each further question, or the change in it."""
    findings = []
    for question in study.questions:
        for column in question.columns:
            if column.name.endswith(_COSTS):
                findings += _means_of(column.change() if as_changes else column, statistics)
    return findings


def _means_of(column: Column, statistics: Mapping[str, Rows]) -> list[MeanAnswer]:
    """A column's mean under each case that has one. A run does not say whether its bids settled, so none is exact."""
    spreads = {row["case"]: row for row in statistics["spreads"] if row["measure"] == column.name}
    findings = []
    for row in statistics["summary"]:
        if row[column.name] is None:
            continue
        spread = spreads.get(row["case"], {"mean": row[column.name], "mean_low": None, "mean_high": None})
        low = spread["mean_low"]
        high = spread["mean_high"]
        is_too_close = column.signed and low is not None and low < 0 < high
        findings.append(
            MeanAnswer(
                column=column,
                case=row["case"],
                against=row["against"] if column.signed else None,
                mean=spread["mean"],
                low=low,
                high=high,
                is_too_close=is_too_close,
                certainty=Certainty.TOO_CLOSE if is_too_close else Certainty.ESTIMATED,
            )
        )
    return findings
