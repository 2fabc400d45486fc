"""The half-hourly prices before any lift: from reserve's own prices, from a table of prices, or from both."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from auction.domain.money import Price
from auction.domain.problems import Problem
from auction.domain.series.decimals import Decimals
from auction.domain.series.periods import HALF_HOUR, PRICING_PERIOD, Instant, Span, gaps, half_hour_of
from auction.domain.words import count
from auction.settlement.inputs.given import Given
from auction.settlement.inputs.prices import Prices
from auction.settlement.rules.gaps import during, stretches
from auction.settlement.rules.scarcity.formula import DEFINITIONS, SIX, ReserveSeries, series_means


def with_prices(series: ReserveSeries, prices: Prices | None, given: Given) -> tuple[ReserveSeries, Prices]:
    """The series with its blank prices filled in, and the half-hourly prices before any lift.

    Args:
        series: The reserve. Its own prices come first.
        prices: Any table of half-hourly prices. Beside one, reserve is needed only for the periods that are short.
        given: The run's log.
    """
    starts = series.start.tolist()
    span = Span(half_hour_of(starts[0]), half_hour_of(starts[-1]) + HALF_HOUR)
    if prices is None:
        _report_gaps(series, given)
        return series, Prices(series_means(series), span, series.file)

    if series.price.blank.any():  # a period with no price of its own takes its half-hour's
        half_hourly = Decimals.of([prices.by_start.get(half_hour_of(start)) for start in starts])
        series = replace(series, price=series.price.otherwise(half_hourly))
    means = series_means(series)
    _warn_of_differing_prices(series, means, prices.by_start, given)
    _warn_of_periods_without_reserve(series, prices.by_start, given)

    span = Span(min(span.start, prices.span.start), max(span.end, prices.span.end))
    return series, prices._replace(by_start=prices.by_start | means, span=span)


def _report_gaps(series: ReserveSeries, given: Given) -> None:
    if _has_only_short_periods(series):
        message = f"it is taken to hold only the periods that were short: {len(series.start):,} are settled"
        given.log.warn(Problem(message, "that is right only if no other was short under any version", series.file))
        return
    for gap in gaps(series.start.tolist(), PRICING_PERIOD):
        given.log.gap(gap, "reserve", series.file, also="if reserve was not short then, give the half-hours' --prices")


def _has_only_short_periods(series: ReserveSeries) -> bool:
    """Whether it leaves out most of the time that it spans, and most of what it has is short under some version."""
    periods = len(series.start)
    is_short = np.zeros(periods, bool)
    for definition in DEFINITIONS.values():
        if definition.columns <= series.mw.keys():
            is_short |= series.qstr(definition).minus(series.mw[definition.qorr]).values < 0

    periods_spanned = (series.start[-1] - series.start[0]) // PRICING_PERIOD + 1
    is_sparse = periods_spanned > 2 * max(periods, SIX)
    is_mostly_short = 2 * is_short.sum() >= periods
    return bool(is_sparse and is_mostly_short)


def _warn_of_differing_prices(
    series: ReserveSeries, means: Mapping[Instant, Price], half_hourly: Mapping[Instant, Price], given: Given
) -> None:
    """Warn where the two tables differ by more than a cent."""
    differing = [start for start in means if start in half_hourly and abs(half_hourly[start] - means[start]) * 100 > 1]
    if differing:
        first = during(stretches(differing)[0])
        message = f"its prices are used in {count(len(differing), 'half-hour')} in which prices differs, first {first}"
        given.log.warn(Problem(message, "give the price in only one of the two tables", series.file))


def _warn_of_periods_without_reserve(series: ReserveSeries, half_hourly: Mapping[Instant, Price], given: Given) -> None:
    periods_in = Counter(map(half_hour_of, series.start.tolist()))
    without_reserve = sum(SIX - periods_in[start] for start in half_hourly)
    if without_reserve:
        incomplete = [start for start in sorted(half_hourly) if periods_in[start] < SIX]
        first = during(stretches(incomplete)[0])
        message = f"{count(without_reserve, 'five-minute period')} have no reserve and are not lifted, first {first}"
        cure = "that is right only if reserve was not short then under any version"
        given.log.warn(Problem(message, cure, series.file))
