"""The result of `settle scarcity`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import Any

from auction.domain.curve import Curve
from auction.domain.money import KW_PER_MW
from auction.domain.periods import HALF_HOUR, PRICING_PERIOD, Instant, Span, half_hour_of, iso
from auction.domain.reportable import Rows
from auction.settlement.results.base import Amount, Figure, Run, Settlement, Table, real, table_property
from auction.settlement.results.capacity import difference_charge_steps
from auction.settlement.results.trace import Focus, Step, cited, fig, term
from auction.settlement.rules.capacity import Month
from auction.settlement.rules.chain import payee
from auction.settlement.rules.scarcity import (
    DEFINITIONS,
    DEMAND_CONTROL,
    HalfHourPrice,
    Priced,
    half_hour_prices,
    is_on_curve,
)


class ScarcitySettlement(Settlement):
    rule = "scarcity"
    title = "Reserve scarcity price (Mod_01_26)"
    measure = "Difference charges"
    notes = (
        "[text] E.4.2.2 gives the Reserve Scarcity Price, and E.4.3.1 the Affected periods.",
        "[reading] 'after' is the proposal's stated intent; 'as-drafted' keeps TOR2 as the requirement, as its "
        "glossary does. Below the curve's first point, the price is the first price.",
        "[assumed] An Affected period takes the curve's top price. The administered price lifts the imbalance price, "
        "and a half-hour's price is the mean of its six. Who gains and who loses counts difference charges alone.",
    )
    _keys = ("start",)
    _compared = "prs"
    _uses = ("price_floor", "scarcity_curve")

    def __init__(self, run: Run, priced: Sequence[Priced], months: Sequence[Month] = ()) -> None:
        super().__init__(run)
        self._priced, self._months = priced, months

    half_hours = table_property("half_hours", "Each whole half-hour's imbalance price, with and without the lift.")

    @property
    def headline(self) -> list[Figure]:
        totals = self._totals()
        return [
            Figure("Five-minute periods", len(self._priced)),
            Figure("Short of reserve", totals["short_periods"]),
            Figure("Affected by Demand Control", totals["affected_periods"]),
            Figure("Highest Reserve Scarcity Price", float(max(period.prs for period in self._priced)), "EUR/MWh"),
        ]

    @property
    def time_measure(self) -> str:
        return "Imbalance price" if self._half_hours else "Administered scarcity price"

    @property
    def time_unit(self) -> str:
        return "EUR/MWh"

    def over_time(self) -> Rows:
        if self._half_hours:
            return prices_over_time(self._half_hours)
        return [{"period": iso(period.reserve.start), "amount": float(period.administered)} for period in self._priced]

    @cached_property
    def _half_hours(self) -> dict[Instant, HalfHourPrice]:
        return half_hour_prices(self._priced)

    def _totals(self) -> dict[str, Any]:
        return {
            "short_periods": sum(period.qstr < period.qorr for period in self._priced),
            "affected_periods": sum(period.affected for period in self._priced),
        }

    def _own_tables(self) -> dict[str, Table]:
        return {"rows": reserve_table(self._priced), "half_hours": price_table(self._half_hours)}

    def _amounts(self) -> Iterator[Amount]:
        for month in self._months:
            yield Amount(f"{month.first_day:%Y-%m}", payee(month.unit), month.unit.name, month.charge)

    def _steps(self, focus: Focus) -> Iterator[Step]:
        if not focus.names:
            yield from scarcity_steps(self._run, self.rules, self._priced, self._half_hours, focus)
            return
        for month in self._months:
            if focus.on(month.unit.name, payee(month.unit)):
                yield from difference_charge_steps(self._run, self.rules, month, focus)


def reserve_table(priced: Sequence[Priced]) -> Table:
    columns = ["start", "qstr_mw", "qorr_mw", "prs", "affected", "demand_control", "administered_price"]
    has_prices = any(period.reserve.price is not None for period in priced)
    has_published = any(period.reserve.published is not None for period in priced)
    records = (
        (iso(reserve.start), float(qstr), float(qorr), float(prs), affected, "; ".join(reserve.events) or None)
        + (float(administered),)
        + (real(reserve.price), real(period.lifted)) * has_prices
        + (real(reserve.published),) * has_published
        for period in priced
        for reserve, qstr, qorr, prs, affected, administered in (period,)
    )  # fmt: skip
    return Table((*columns, *["price", "lifted_price"] * has_prices, *["published_price"] * has_published), records)


def price_table(prices: Mapping[Instant, HalfHourPrice]) -> Table:
    records = ((iso(start), *map(float, prices[start])) for start in sorted(prices))
    return Table(("start", "imbalance_price", "unlifted_price"), records)


def prices_over_time(prices: Mapping[Instant, HalfHourPrice]) -> Rows:
    return [{"period": iso(start), "amount": float(prices[start].lifted)} for start in sorted(prices)]


def scarcity_steps(
    run: Run, version: str, priced: Iterable[Priced], prices: Mapping[Instant, HalfHourPrice], focus: Focus
) -> Iterator[Step]:
    for start, group in groupby(priced, lambda period: half_hour_of(period.reserve.start)):
        if focus.during(Span(start, start + HALF_HOUR)):
            six = list(group)
            for period in six:
                if focus.during(Span(period.reserve.start, period.reserve.start + PRICING_PERIOD)):
                    yield from _period_steps(run, version, period)
            if start in prices:
                yield mean_step(version, start, six, prices[start])


def mean_step(version: str, start: Instant, six: Iterable[Priced], price: HalfHourPrice) -> Step:
    terms = " + ".join(term(period.lifted or 0) for period in six)
    inputs = f"six five-minute prices, whose mean before any lift is {fig(price.unlifted)}"
    arithmetic = f"({terms}) / 6 = {fig(price.lifted)}"
    return Step("PIMB", None, iso(start), fig(price.lifted), "Chapter E", version, "assumed", inputs, arithmetic)


def _period_steps(run: Run, version: str, period: Priced) -> Iterator[Step]:
    reserve, qstr, qorr, prs, affected, administered = period
    day, definition = run.parameters.calendar.day(reserve.start), DEFINITIONS[version]
    curve, floor = run.parameters.scarcity_curve.entry_on(day), run.parameters.price_floor.entry_on(day)

    def step(figure: str, value: str, paragraph: str, standing: str, inputs: str, arithmetic: str) -> Step:
        return Step(figure, None, iso(reserve.start), value, paragraph, version, standing, inputs, arithmetic)

    parts = " + ".join(f"{name} {fig(reserve.mw[name])}" for name in definition.qstr)
    inputs = f"qSTR = {parts}; qORR = {definition.qorr} {fig(qorr)}"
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
