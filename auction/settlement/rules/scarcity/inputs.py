"""The reserve that each version needs, and the Reserve Scarcity Price Curve."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import replace
from datetime import date
from functools import reduce
from itertools import permutations

import numpy as np

from auction.domain.curve import Curve
from auction.domain.problems import Problem
from auction.domain.series.dated import YOURS, Dated, DatedValue, Parameters
from auction.domain.series.decimals import Decimals
from auction.domain.series.periods import HALF_HOUR, PRICING_PERIOD, CapacityYear, Span, gaps, half_hour_of, iso
from auction.domain.words import count, listed
from auction.files import limits
from auction.files.problem_log import ProblemLog
from auction.settlement.inputs.given import Given, capacity_years
from auction.settlement.inputs.parameters import disorder
from auction.settlement.inputs.prices import Prices
from auction.settlement.rules.gaps import during, stretches
from auction.settlement.rules.scarcity.formula import AS_GIVEN, DEFINITIONS, SIX, Series, in_each_period, series_means
from auction.settlement.rules.scarcity.reserve import read_series
from auction.settlement.rules.scarcity.rule import ASSUMED, CURVE, RULE

_ASSUME = (
    "state what it leaves out, as by --set tor2_available_share=0.4 --set rr_required_mw=450 "
    "(or tor2_available_mw, and rr_required_ratio); or give a table of RR and TOR2, available and required"
)


def read_reserve(given: Given, versions: Collection[str], *, required: bool = True) -> Series | None:
    """Every period has each figure that these versions need, or else qSTR and qORR themselves."""
    if (series := read_series(given, required=required)) is None:
        return None
    log, series = given.log, _with_assumptions(series, given)
    needed = _columns([AS_GIVEN] if is_as_given(series, versions) else versions)
    if absent := [name for name in needed if name not in series.mw]:
        cure = _ASSUME if series.assumed else "add it; or give qstr_mw and qorr_mw in place of the reserves"
        for name in absent:
            log.error(Problem(f"no column '{name}'", cure, series.file, None, name))
        return None
    for name in needed:
        for place in np.flatnonzero(series.mw[name].blank)[: limits.PROBLEMS].tolist():
            log.error(
                Problem(f"no {name} for {iso(int(series.start[place]))}", "give it a value", *series.row(place), name)
            )
    return series


def is_as_given(series: Series, versions: Collection[str]) -> bool:
    return "qstr_mw" in series.mw and not series.assumed and not set(_columns(versions)) <= series.mw.keys()


def the_same_in_every_version(series: Series) -> Problem:
    return Problem("it gives qSTR and qORR themselves, so every version is the same", _ASSUME, series.file)


def _with_assumptions(series: Series, given: Given) -> Series:
    """Published totals are those of 'before': qSTR is TOR2 and RR together, and qORR is the TOR2 required."""
    stated = [one.name for one in ASSUMED if given.parameters[one.name].entries]
    mw = dict(series.mw)
    if not {"qstr_mw", "qorr_mw"} <= mw.keys() or set(_columns(RULE.versions)) <= mw.keys():
        if stated:
            message = f"not used: {listed(stated)}, since reserve is not given as qSTR and qORR alone"
            given.log.warn(Problem(message, "", series.file))
        return series
    if not stated and len(mw) == 2:
        return series
    own, qstr = set(mw), mw["qstr_mw"]
    for name, scale, total in (
        ("tor2_available_mw", "tor2_available_share", qstr),
        ("rr_required_mw", "rr_required_ratio", mw["qorr_mw"]),
    ):
        if {name, scale} <= set(stated):
            given.log.error(Problem(f"both {name} and {scale} are set", "keep one"))
        elif name not in mw and {name, scale} & set(stated):
            figure = in_each_period(given.parameters, name if name in stated else scale, series.start)
            mw[name] = figure if name in stated else figure.by(total)
    mw.setdefault("tor2_required_mw", mw["qorr_mw"])
    for known, other in permutations(("tor2_available_mw", "rr_available_mw")):
        if known in mw and other not in mw:  # neither can be more than their total
            rest = qstr.minus(mw[known])
            mw[other] = rest._replace(values=np.maximum(rest.values, 0))
            mw[known] = qstr.minus(mw[other])
    if not stated and not set(_columns(RULE.versions)) <= mw.keys():
        return series
    return replace(series, mw=mw, assumed=sorted(mw.keys() - own))


def with_prices(series: Series | None, prices: Prices | None, given: Given) -> tuple[Series | None, Prices]:
    """Half-hourly prices before any lift. Beside those, reserve is needed only for the periods that are short."""
    if series is None:
        assert prices
        return None, prices
    log, starts = given.log, series.start.tolist()
    span = Span(half_hour_of(starts[0]), half_hour_of(starts[-1]) + HALF_HOUR)
    if prices is None:
        if is_selection := _is_selection(series):
            message = f"it is taken to hold only the periods that were short: {len(starts):,} are settled"
            log.warn(Problem(message, "that is right only if no other was short under any version", series.file))
        for gap in () if is_selection else gaps(starts, PRICING_PERIOD):
            log.gap(gap, "reserve", series.file, also="if reserve was not short then, give the half-hours' --prices")
        return series, Prices(series_means(series), span, series.file)
    known = prices.by_start
    if series.price.blank.any():  # a period with no price of its own takes its half-hour's
        theirs = Decimals.of([known.get(half_hour_of(start)) for start in starts])
        series = replace(series, price=series.price.otherwise(theirs))
    means = series_means(series)
    if differing := [start for start in means if abs(known.get(start, means[start]) - means[start]) * 100 > 1]:
        first = during(stretches(differing)[0])
        message = f"its prices are used in {count(len(differing), 'half-hour')} in which prices differs, first {first}"
        log.warn(Problem(message, "give the price in only one of the two tables", series.file))
    counts = Counter(map(half_hour_of, starts))
    if unreserved := sum(SIX - counts[start] for start in known):
        first = during(stretches(start for start in sorted(known) if counts[start] < SIX)[0])
        message = f"{count(unreserved, 'five-minute period')} have no reserve and are not lifted, first {first}"
        log.warn(Problem(message, "that is right only if reserve was not short then under any version", series.file))
    span = Span(min(span.start, prices.span.start), max(span.end, prices.span.end))
    return series, prices._replace(by_start=known | means, span=span)


def _is_selection(series: Series) -> bool:
    """Whether it leaves out most of the time that it spans, and most of what it has is short under some version."""
    is_short = np.zeros(len(series.start), bool)
    for qstr, qorr in (one for one in DEFINITIONS.values() if {*one.qstr, one.qorr} <= series.mw.keys()):
        is_short |= reduce(Decimals.plus, (series.mw[name] for name in qstr)).minus(series.mw[qorr]).values < 0
    spanned = (series.start[-1] - series.start[0]) // PRICING_PERIOD + 1
    return bool(spanned > max(2 * len(is_short), 2 * SIX) and 2 * is_short.sum() >= len(is_short))


def _columns(versions: Collection[str]) -> list[str]:
    return sorted({name for version in versions for name in (*DEFINITIONS[version].qstr, DEFINITIONS[version].qorr)})


def with_curves(given: Given, parameters: Parameters, series: Series | None) -> Parameters:
    """The parameters, with the curves of the table `curve` where there is one. It must cover every year."""
    errors = given.log.error_count
    if given.find(CURVE) is not None and (table := given.read(CURVE)) is not None:
        rows = defaultdict(list)
        for index, year in enumerate(capacity_years(table)):
            rows[year].append(index)
        curves = {year: Curve(tuple((table["mw"][i], table["price"][i]) for i in its)) for year, its in rows.items()}
        for year, curve in curves.items():
            for place, column, message, cure in disorder(curve.corners):
                table.error(rows[year][place], column, message, cure)
        entries: list[DatedValue[Curve]] = []
        hours = np.unique(series.start // 3600 * 3600).tolist() if series else []
        for year in sorted({CapacityYear.of(parameters.calendar.day(hour)) for hour in hours}):
            if (its_curve := curves.get(year) or curves.get(None)) is None:
                cure = "add its points, or points with no capacity_year for every other year"
                table.error(None, "capacity_year", f"no curve for Capacity Year {year}", cure)
            else:
                entries.append(DatedValue(its_curve, year.first_day if entries else date.min, source=table.file or ""))
        if any(entry.standing == YOURS for entry in parameters["scarcity_curve"].entries):
            table.warn(None, None, "this curve is used, and not the parameter scarcity_curve", "give only one")
        if entries:
            parameters = parameters.replaced("scarcity_curve", Dated(tuple(entries)))
    if given.log.error_count == errors:
        _refuse_curve_below_floor(parameters, given.log)
    return parameters


def _refuse_curve_below_floor(found: Parameters, log: ProblemLog) -> None:
    """Otherwise the price would rise with reserve, where the curve gives way to the floor."""
    days = {entry.since for entry in found["price_floor"].entries} | {
        one.since for one in found["scarcity_curve"].entries
    }
    for day in sorted(days):
        lowest = found["scarcity_curve"].on(day).corners[-1][1]
        if lowest < (floor := found["price_floor"].on(day)):
            message = f"the scarcity curve falls to {float(lowest):g}, below the price floor of {float(floor):g}"
            log.error(Problem(message, "raise the curve or lower price_floor"))
