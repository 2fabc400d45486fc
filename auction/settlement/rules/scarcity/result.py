"""The result of `settle scarcity`."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from auction.domain.columns import Column, Measure
from auction.domain.curve import Curve
from auction.domain.money import KW_PER_MW
from auction.domain.reportable import Rows
from auction.domain.series.periods import HALF_HOUR, PRICING_PERIOD, Instant, Span, iso
from auction.domain.table import Table
from auction.domain.words import listed, number
from auction.settlement.job import Run
from auction.settlement.results.base import Amount, HeadlineFigure, Settlement, real
from auction.settlement.results.tables import IMBALANCE_PRICE, START, lazy_table
from auction.settlement.results.trace import Focus, Step, cited, fig, term
from auction.settlement.results.traceable import table_property
from auction.settlement.rules.capacity.result import Options
from auction.settlement.rules.capacity.rule import STRIKE_AND_LIMITS
from auction.settlement.rules.capacity.steps import capacity_steps
from auction.settlement.rules.scarcity.formula import (
    DEFINITIONS,
    DEMAND_CONTROL,
    SIX,
    HalfHourPrice,
    PricedReserve,
    Pricing,
    is_on_curve,
    price_period,
)
from auction.settlement.rules.scarcity.rule import ASSUMED
from auction.settlement.rules.shares import payee

_NO_AWARDS = "To see who gains and who loses, give prices, in reserve or by --prices, and --awards or --auction."
_ADMINISTERED = Column("administered_price", "Administered scarcity price", Measure.ENERGY_PRICE)
_COLUMNS = (
    START,
    Column("qstr_mw", "Available reserve, qSTR", Measure.MW),
    Column("qorr_mw", "Required reserve, qORR", Measure.MW),
    Column("prs", "Scarcity price, PRS", Measure.ENERGY_PRICE),
    *(Column("affected", "Affected"), Column("demand_control", "Demand Control"), _ADMINISTERED),
)
_PRICES = (Column("price", "Price", Measure.ENERGY_PRICE), Column("lifted_price", "Lifted price", Measure.ENERGY_PRICE))
_PUBLISHED = Column("published_price", "Published price", Measure.ENERGY_PRICE)


class ScarcitySettlement(Settlement):
    key_columns = ("start",)
    compared_column = "prs"
    stacked_tables = ("years",)

    def __init__(self, run: Run, pricing: Pricing, prices: Mapping[Instant, HalfHourPrice], options: Options) -> None:
        super().__init__(run)
        self._pricing, self._half_hours, self.options = pricing, prices, options
        self.rests_on = [one.name for one in STRIKE_AND_LIMITS if options.months]
        if options.market.positions:
            self.measure = "Energy earnings net of difference charges"

    half_hours = table_property("half_hours", "Each whole half-hour's imbalance price, with and without the lift.")
    years = table_property("years", "Each holder's totals in each Capacity Year, given awards.")

    @property
    def headline(self) -> list[HeadlineFigure]:
        totals, (series, *_, floor, raised) = self.totals(), self._pricing
        highest = max([float(period.prs) for period in raised.values()] + [floor.values.max() / 10**floor.places])
        return [
            HeadlineFigure("Five-minute periods", len(series.start)),
            HeadlineFigure("Short of reserve", totals["short_periods"]),
            HeadlineFigure("Affected by Demand Control", totals["affected_periods"]),
            HeadlineFigure("Highest Reserve Scarcity Price", float(highest), Measure.ENERGY_PRICE),
        ]

    @property
    def timed_column(self) -> Column:
        return IMBALANCE_PRICE if self._half_hours else _ADMINISTERED

    def remarks(self) -> list[str]:
        return assumptions(self.run, self._pricing)

    def contrast(self, baseline: Self) -> list[str]:
        return [self.options.contrast(baseline.options) if self.options.months else _NO_AWARDS, *self.remarks()]

    def over_time(self) -> Rows:
        if self._half_hours:
            return prices_over_time(self._half_hours)
        return [{"period": row["start"], "amount": row[_ADMINISTERED.name]} for row in self.table("rows").rows]

    def totals(self) -> dict[str, Any]:
        short = self._pricing.short
        return {"short_periods": len(short), "affected_periods": sum(period.affected for period in short)}

    def rule_tables(self) -> dict[str, Table]:
        tables = {"rows": reserve_table(self._pricing), "half_hours": price_table(self._half_hours)}
        return tables | (
            {"years": self.options.by_year(), "capacity": replace(self.options.by_month(), folded=True)}
            if self.options.months
            else {}
        )

    def amounts(self) -> Iterator[Amount]:
        for month in self.options.months:
            yield Amount(f"{month.first_day:%Y-%m}", payee(month.unit), month.unit.name, month.charge + month.earned)

    def trace_steps(self, focus: Focus) -> Iterator[Step]:
        if focus.names:
            steps = capacity_steps(self.run.parameters, self.rules, *self.options, focus)
            return (step for step in steps if step.figure != "Capacity payment")  # which no version changes
        return scarcity_steps(self.run, self._pricing, self._half_hours, focus)


def assumptions(run: Run, pricing: Pricing | None) -> list[str]:
    if not (pricing and pricing.series.assumed):
        return []
    stated = [
        f"{one.name} is {listed(number(entry.value) for entry in entries)}"
        for one in ASSUMED
        if (entries := run.parameters[one.name].entries)
    ]
    return [
        "The published qSTR is taken as TOR2 and RR together, and qORR as the TOR2 required"
        + f". The rest is your assumption, and not data: {listed(stated)}" * bool(stated)
        + "."
    ]


def reserve_table(pricing: Pricing | None) -> Table:
    has_prices = pricing is not None and not pricing.series.price.blank.all()
    has_published = pricing is not None and not pricing.series.published.blank.all()

    def records(pricing: Pricing) -> Iterator[tuple[Any, ...]]:
        series, starts, prs = pricing.series, pricing.series.start.tolist(), pricing.floor.floats()
        price, affected = series.price.floats(), [False] * len(starts)
        administered, lifted = [*prs], [*price]
        for place, period in pricing.raised.items():
            prs[place], affected[place] = float(period.prs), period.affected
            administered[place], lifted[place] = float(period.administered), real(period.lifted)
        events = map({start: "; ".join(its) for start, its in series.events.items()}.get, starts)
        columns = [
            map(iso, starts),
            pricing.qstr.floats(),
            pricing.qorr.floats(),
            prs,
            affected,
            events,
            administered,
        ]
        yield from zip(
            *columns,
            *[price, lifted] * has_prices,
            *([series.published.floats()] if has_published else []),
            strict=True,
        )

    essential = ("start", "qstr_mw", "qorr_mw", "prs", "lifted_price")
    columns = (*_COLUMNS, *_PRICES * has_prices, *[_PUBLISHED] * has_published)
    return lazy_table("Five-minute periods", columns, records(pricing) if pricing else (), essential, _short)


def _short(rows: Rows) -> Rows:
    return [row for row in rows if row["qstr_mw"] < row["qorr_mw"]]


def price_table(prices: Mapping[Instant, HalfHourPrice]) -> Table:
    records = ((iso(start), float(lifted), float(unlifted)) for start, (lifted, unlifted) in prices.items())
    return lazy_table(
        "Imbalance prices",
        (START, IMBALANCE_PRICE, Column("unlifted_price", "Before the lift", Measure.ENERGY_PRICE)),
        records,
        ("start", "imbalance_price", "unlifted_price"),
        lambda rows: [row for row in rows if row["imbalance_price"] > row["unlifted_price"]],
    )


def prices_over_time(prices: Mapping[Instant, HalfHourPrice]) -> Rows:
    return [{"period": iso(start), "amount": float(price.lifted)} for start, price in prices.items()]


def scarcity_steps(
    run: Run, pricing: Pricing, prices: Mapping[Instant, HalfHourPrice], focus: Focus, *, lifts_only: bool = False
) -> Iterator[Step]:
    series, version = pricing.series, pricing.version
    starts, first = np.unique(series.start // HALF_HOUR * HALF_HOUR, return_index=True)
    for start, places in zip(starts.tolist(), map(range, first, [*first[1:], len(series.start)]), strict=True):
        price = prices.get(start)
        if not focus.during(Span(start, start + HALF_HOUR)) or (
            lifts_only and not (price and price.lifted > price.unlifted)
        ):
            continue
        periods = [price_period(series.period(place), version, run.parameters) for place in places]
        for period in () if lifts_only else periods:
            if focus.during(Span(period.reserve.start, period.reserve.start + PRICING_PERIOD)):
                yield from _period_steps(run, version, period, series.assumed)
        if price:
            yield _mean_step(version, start, periods, price)


def _mean_step(version: str, start: Instant, periods: Sequence[PricedReserve], price: HalfHourPrice) -> Step:
    if len(periods) == SIX:
        inputs = f"six five-minute prices, whose mean before any lift is {fig(price.unlifted)}"
        mean = f"({' + '.join(term(period.lifted or 0) for period in periods)}) / 6"
    else:
        inputs = f"the half-hour's price, and the lift in each of the {len(periods)} periods that have reserve"
        mean = f"{fig(price.unlifted)} + ({' + '.join(fig(period.lift) for period in periods)}) / 6"
    value = fig(price.lifted)
    return Step("PIMB", None, iso(start), value, "Chapter E", version, "assumed", inputs, f"{mean} = {value}")


def _period_steps(run: Run, version: str, period: PricedReserve, assumed: Collection[str]) -> Iterator[Step]:
    reserve, qstr, qorr, prs, affected, administered = period
    day, definition = run.parameters.calendar.day(reserve.start), DEFINITIONS[version]
    curve, floor = run.parameters["scarcity_curve"].entry_on(day), run.parameters["price_floor"].entry_on(day)

    def step(figure: str, value: str, paragraph: str, standing: str, inputs: str, arithmetic: str) -> Step:
        return Step(figure, None, iso(reserve.start), value, paragraph, version, standing, inputs, arithmetic)

    def stated(name: str) -> str:
        return f"{name} {fig(reserve.mw[name])}{' [assumed]' * (name in assumed)}"

    inputs = f"qSTR = {' + '.join(map(stated, definition.qstr))}; qORR = {stated(definition.qorr)}"
    short = f"{fig(qstr)} is {'' if qstr < qorr else 'not '}below {fig(qorr)}"
    if is_on_curve(qstr, qorr, curve.value):
        standing, line = _interpolation(qstr, curve.value)
        points = ", ".join(f"{fig(p)} at {fig(Fraction(q, KW_PER_MW))} MW" for q, p in curve.value.corners)
        inputs += f"; curve {points} [{curve.standing}]"
        yield step("PRS", fig(prs), "E.4.2.2(a)", standing, inputs, f"{short}, so {line} = {fig(prs)}")
    else:
        beyond = f", but beyond the curve's last {fig(Fraction(curve.value.end_kw, KW_PER_MW))} MW" * (qstr < qorr)
        inputs += f"; PFLOOR {cited(floor)}"
        yield step("PRS", fig(prs), "E.4.2.2(b)", "text", inputs, f"{short}{beyond}, so PFLOOR = {fig(prs)}")
    if reserve.events:
        events = ", ".join(f"{event} ({DEMAND_CONTROL.get(event, 'by its volume')})" for event in reserve.events)
        why = f"Demand Control occurred, and {short}"
        yield step("Affected", "yes" if affected else "no", "E.4.3.1", "text", events, why)
    source = "the curve's top price" if affected else "PRS"
    if reserve.price is not None and (lifted := period.lifted) is not None:
        inputs = f"price {fig(reserve.price)}; administered price {fig(administered)}, which is {source}"
        arithmetic = f"max({fig(reserve.price)}, {fig(administered)}) = {fig(lifted)}"
        yield step("Lifted price", fig(lifted), "Chapter E", "assumed", inputs, arithmetic)
    elif affected:
        yield step("Administered price", fig(administered), "Chapter E", "assumed", "an Affected period", source)


def _interpolation(qstr: Fraction, curve: Curve) -> tuple[str, str]:
    """Its standing, and its arithmetic in the order of E.4.2.2(a)."""
    if qstr * KW_PER_MW < curve.corners[0][0]:
        return "reading", "the curve's first price"
    for kw0, p0, kw1, p1 in curve.segments():
        if qstr * KW_PER_MW <= kw1:
            q0, q1 = fig(Fraction(kw0, KW_PER_MW)), fig(Fraction(kw1, KW_PER_MW))
            return "text", f"({fig(p1)} − {term(p0)}) / ({q1} − {q0}) × ({fig(qstr)} − {q0}) + {term(p0)}"
    return "text", "the curve's price"
