"""`settle scarcity`: read once, and settle each version."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from auction.domain.problems import Problem
from auction.domain.series.periods import HALF_HOUR, PRICING_PERIOD, Span, iso
from auction.domain.words import count
from auction.settlement.inputs.given import Given
from auction.settlement.inputs.prices import Prices, read_prices
from auction.settlement.inputs.series import PRICES
from auction.settlement.job import Job, Run
from auction.settlement.results.base import Settlement
from auction.settlement.rules.capacity import formula as capacity
from auction.settlement.rules.capacity.awards import find_awards, read_awards
from auction.settlement.rules.capacity.inputs import read_market
from auction.settlement.rules.capacity.result import Options
from auction.settlement.rules.scarcity.formula import AS_GIVEN, Pricing, Series, half_hour_prices, price_series
from auction.settlement.rules.scarcity.inputs import (
    is_as_given,
    read_reserve,
    the_same_in_every_version,
    with_curves,
    with_prices,
)
from auction.settlement.rules.scarcity.result import ScarcitySettlement


def settle(job: Job) -> Iterator[Settlement]:
    given, log = job.given, job.given.log
    series = read_reserve(given, job.versions)
    job.parameters = with_curves(given, job.parameters, series)
    if series is None:
        log.raise_errors()
    assert series
    if is_as_given(series, job.versions):
        if len(job.versions) > 1:
            log.error(the_same_in_every_version(series))
        elif job.versions[0] != "after":
            log.warn(the_same_in_every_version(series))
        job.versions = [AS_GIVEN]
    series, prices = _priced(series, given)
    # Awards show who gains and who loses by the lift.
    holdings, market = list[capacity.Holding](), capacity.EnergyPrices({})
    if not series.price.blank.all() and (find_awards(given) is not None or job.can_clear):
        if (awards := read_awards(given, job.clear)) and prices.by_start:
            holdings, market = read_market(given, awards, prices)
        if odd := int((~np.isin(series.start // HALF_HOUR * HALF_HOUR, list(prices.by_start))).sum()):
            log.warn(Problem(f"difference charges leave out {count(odd, 'five-minute period')} of no whole half-hour"))
    for run in job.runs():
        pricing = price_series(series, run.version, run.parameters)
        if not series.assumed or run.version == "before":
            _check_published(pricing, run)
        half_hours = half_hour_prices(pricing, prices.by_start)
        lifted = market._replace(prices={start: half_hours[start].lifted for start in market.prices})
        yield ScarcitySettlement(
            run, pricing, half_hours, Options(lifted, capacity.settle(holdings, lifted, run.parameters))
        )


def _priced(series: Series, given: Given) -> tuple[Series, Prices]:
    """A folder's table of prices may be there for another rule, so it is read only if reserve lacks some."""
    is_whole = not series.price.blank.any() and bool((np.diff(series.start) == PRICING_PERIOD).all())
    wanted = PRICES.name in given.direct or (not is_whole and given.find(PRICES) is not None)
    table = read_prices(given) if wanted else None
    filled, prices = with_prices(series, table, given)
    assert filled
    if table:
        prices.require_whole(given.log)
    elif not series.price.blank.all():
        for start in series.start[series.price.blank].tolist():
            given.log.gap(Span(start, start + PRICING_PERIOD), "price", series.file)
    return filled, prices


def _check_published(pricing: Pricing, run: Run) -> None:
    published, ours = pricing.series.published, np.array(pricing.floor.floats())
    ours[list(pricing.raised)] = [float(period.administered) for period in pricing.raised.values()]
    theirs = published.values / 10**published.places
    if len(differing := np.flatnonzero((abs(ours - theirs).astype(float).round(9) > 0.01) & ~published.blank)):
        first = differing[0]
        message = (
            f"the administered price differs from the published one in {len(differing):,} periods, first at "
            f"{iso(int(pricing.series.start[first]))}: {ours[first]:g} against {float(theirs[first]):g}"
        )
        run.log.warn(Problem(message, "check the curve and the price floor"))
