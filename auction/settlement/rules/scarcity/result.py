"""The result of `settle scarcity`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.curve import Curve
from auction.domain.money import KW_PER_MW
from auction.domain.periods import HALF_HOUR, PRICING_PERIOD, Instant, Span, half_hour_of, iso
from auction.domain.reportable import Rows
from auction.settlement.job import Run
from auction.settlement.results.base import Amount, Figure, Settlement, real, table_property
from auction.settlement.results.listing import IMBALANCE_PRICE, START, Listing
from auction.settlement.results.trace import Focus, Step, cited, fig, term
from auction.settlement.rules.capacity.formula import Month
from auction.settlement.rules.capacity.result import difference_charge_steps
from auction.settlement.rules.scarcity.formula import (
    DEFINITIONS,
    DEMAND_CONTROL,
    HalfHourPrice,
    Priced,
    half_hour_prices,
    is_on_curve,
)
from auction.settlement.rules.shares import payee

NO_EARNINGS = "What generators earn for energy at a lifted price is not worked out."
_NO_AWARDS = "To see who gains and who loses, give prices in reserve, and --awards or --auction."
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
    _keys = ("start",)
    _compared = "prs"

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
            Figure(
                "Highest Reserve Scarcity Price",
                float(max(period.prs for period in self._priced)),
                Measure.ENERGY_PRICE,
            ),
        ]

    @property
    def _timed(self) -> Column:
        return IMBALANCE_PRICE if self._half_hours else _ADMINISTERED

    def _caveats(self) -> list[str]:
        return [NO_EARNINGS if self._months else _NO_AWARDS]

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

    def _own_tables(self) -> dict[str, Listing]:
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


def reserve_table(priced: Sequence[Priced]) -> Listing:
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
    essential = ("start", "qstr_mw", "qorr_mw", "prs", "lifted_price")
    columns = (*_COLUMNS, *_PRICES * has_prices, *[_PUBLISHED] * has_published)
    return Listing("Five-minute periods", columns, records, essential, _short)


def _short(rows: Rows) -> Rows:
    return [row for row in rows if row["qstr_mw"] < row["qorr_mw"]]


def price_table(prices: Mapping[Instant, HalfHourPrice]) -> Listing:
    records = ((iso(start), *map(float, prices[start])) for start in sorted(prices))
    return Listing(
        "Imbalance prices",
        (START, IMBALANCE_PRICE, Column("unlifted_price", "Before the lift", Measure.ENERGY_PRICE)),
        records,
        ("start", "imbalance_price", "unlifted_price"),
        lambda rows: [row for row in rows if row["imbalance_price"] > row["unlifted_price"]],
    )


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
    curve, floor = run.parameters["scarcity_curve"].entry_on(day), run.parameters["price_floor"].entry_on(day)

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
