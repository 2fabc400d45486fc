"""`settle scarcity`: read once, and settle each version."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from auction.domain.periods import PRICING_PERIOD, Span, half_hour_of, iso
from auction.domain.problems import Problem
from auction.domain.words import count
from auction.settlement.job import Job, Run
from auction.settlement.results.base import Settlement
from auction.settlement.rules.capacity import formula as capacity
from auction.settlement.rules.capacity.awards import check_years, find_awards, read_awards
from auction.settlement.rules.scarcity import formula as scarcity
from auction.settlement.rules.scarcity.inputs import read_reserve, with_curves
from auction.settlement.rules.scarcity.result import ScarcitySettlement


def settle(job: Job) -> Iterator[Settlement]:
    given, log = job.given, job.given.log
    series = read_reserve(given, job.versions)
    periods = series.periods if series else []
    job.parameters = with_curves(given, job.parameters, periods)
    if series and series.is_as_given:
        fixed = "it gives qSTR and qORR themselves, so every version is the same"
        if len(job.versions) > 1:
            cure = "to compare versions, give a table of RR and TOR2, available and required"
            log.error(Problem(fixed, cure, series.file))
        elif job.versions[0] != "after":
            log.warn(Problem(fixed, "", series.file))
        job.versions = [scarcity.AS_GIVEN]
    has_prices = any(period.price is not None for period in periods)
    for period in (period for period in periods if has_prices and period.price is None):
        log.gap(Span(period.start, period.start + PRICING_PERIOD), "price", series and series.file)
    # Awards show who gains and who loses by the lift.
    has_awards = find_awards(given) is not None or job.can_clear
    awards = read_awards(given, job.clear) if has_prices and has_awards else None
    if awards:
        whole = scarcity.half_hour_means((period.start, period.price) for period in periods)
        check_years(awards, whole, job.parameters.calendar, given)
        if odd := sum(half_hour_of(period.start) not in whole for period in periods):
            message = f"difference charges leave out {count(odd, 'five-minute period')} of no whole half-hour"
            log.warn(Problem(message))
    for run in job.runs():
        priced = scarcity.price_periods(periods, run.version, run.parameters)
        _check_published(priced, run)
        lifted = {start: price.lifted for start, price in scarcity.half_hour_prices(priced).items()} if awards else {}
        yield ScarcitySettlement(
            run, priced, capacity.settle(awards.holdings if awards else (), lifted, run.parameters)
        )


def _check_published(priced: Sequence[scarcity.Priced], run: Run) -> None:
    differing = [
        period
        for period in priced
        if period.reserve.published is not None and abs(period.administered - period.reserve.published) * 100 > 1
    ]
    if differing:
        first = differing[0]
        message = (
            f"the administered price differs from the published one in {len(differing):,} periods, first at "
            f"{iso(first.reserve.start)}: {float(first.administered):g} against {float(first.reserve.published or 0):g}"
        )
        run.log.warn(Problem(message, "check the curve and the price floor"))
