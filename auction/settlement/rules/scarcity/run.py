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
from auction.settlement.job import Job
from auction.settlement.results.base import Settlement
from auction.settlement.rules.capacity import formula as capacity
from auction.settlement.rules.capacity.awards import find_awards, read_awards
from auction.settlement.rules.capacity.holdings import Holding
from auction.settlement.rules.capacity.inputs import read_market
from auction.settlement.rules.capacity.tables import SettledAwards
from auction.settlement.rules.gaps import Log
from auction.settlement.rules.scarcity.curves import with_curves
from auction.settlement.rules.scarcity.formula import AS_GIVEN, Pricing, ReserveSeries, half_hour_prices, price_series
from auction.settlement.rules.scarcity.inputs import is_as_given, read_reserve, the_same_in_every_version
from auction.settlement.rules.scarcity.prices import with_prices
from auction.settlement.rules.scarcity.result import ScarcitySettlement


def settle(job: Job) -> Iterator[Settlement]:
    """Price reserve under each version that the job asks for, and settle any awards at the lifted prices."""
    given = job.given
    series = read_reserve(given, job.versions)
    job.parameters = with_curves(given, job.parameters, series)
    if series is None:
        given.log.raise_errors()
    assert series

    if is_as_given(series, job.versions):
        if len(job.versions) > 1:
            given.log.error(the_same_in_every_version(series))
        elif job.versions[0] != "after":
            given.log.warn(the_same_in_every_version(series))
        job.versions = [AS_GIVEN]

    series, prices = _priced(series, given)
    holdings, market = _holders(job, series, prices)

    for run in job.runs():
        pricing = price_series(series, run.version, run.parameters)
        if not series.assumed or run.version == "before":
            _check_published(pricing, run.log)
        half_hours = half_hour_prices(pricing, prices.by_start)
        lifted = market._replace(prices={start: half_hours[start].lifted for start in market.prices})
        months = capacity.settle(holdings, lifted, run.parameters)
        yield ScarcitySettlement(run, pricing, half_hours, SettledAwards(lifted, months))


def _priced(series: ReserveSeries, given: Given) -> tuple[ReserveSeries, Prices]:
    """The series and its half-hourly prices.

    A folder's table of prices may be there for another rule, so it is read only if reserve lacks some.
    """
    is_unbroken = bool((np.diff(series.start) == PRICING_PERIOD).all())
    lacks_prices = series.price.blank.any() or not is_unbroken
    table = None
    if PRICES.name in given.direct or (lacks_prices and given.find(PRICES) is not None):
        table = read_prices(given)

    filled, prices = with_prices(series, table, given)
    if table:
        prices.require_whole(given.log)
    elif not series.price.blank.all():
        for start in series.start[series.price.blank].tolist():
            given.log.gap(Span(start, start + PRICING_PERIOD), "price", series.file)
    return filled, prices


def _holders(job: Job, series: ReserveSeries, prices: Prices) -> tuple[list[Holding], capacity.EnergyPrices]:
    """Any awards, and what they are settled against. They show who gains and who loses by the lift."""
    given = job.given
    holdings: list[Holding] = []
    market = capacity.EnergyPrices({})
    if series.price.blank.all() or (find_awards(given) is None and not job.can_clear):
        return holdings, market

    awards = read_awards(given, job.clear)
    if awards and prices.by_start:
        holdings, market = read_market(given, awards, prices)

    is_settled = np.isin(series.start // HALF_HOUR * HALF_HOUR, list(prices.by_start))
    left_out = int(np.count_nonzero(~is_settled))
    if left_out:
        periods = count(left_out, "five-minute period")
        given.log.warn(Problem(f"difference charges leave out {periods} of no whole half-hour"))
    return holdings, market


def _check_published(pricing: Pricing, log: Log) -> None:
    """Warn where our administered price is more than a cent from the market operator's."""
    ours = np.array(pricing.floor.floats())
    ours[list(pricing.raised)] = [float(period.administered) for period in pricing.raised.values()]
    published = pricing.series.published
    theirs = published.values / 10**published.places

    difference = abs(ours - theirs).astype(float).round(9)
    differing = np.flatnonzero((difference > 0.01) & ~published.blank)
    if len(differing):
        first = differing[0]
        message = (
            f"the administered price differs from the published one in {len(differing):,} periods, first at "
            f"{iso(int(pricing.series.start[first]))}: {ours[first]:g} against {float(theirs[first]):g}"
        )
        log.warn(Problem(message, "check the curve and the price floor"))
