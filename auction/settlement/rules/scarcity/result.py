"""The result of `settle scarcity`, and the tables and sentences that the chain shares with it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, Self

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.series.periods import Instant, iso
from auction.domain.table import Record, Table
from auction.domain.words import listed, number
from auction.settlement.job import Run
from auction.settlement.results.base import Amount, HeadlineFigure, Settlement, real
from auction.settlement.results.tables import IMBALANCE_PRICE, START, lazy_table
from auction.settlement.results.trace import Focus, Step
from auction.settlement.results.traceable import table_property
from auction.settlement.rules.capacity.rule import STRIKE_AND_LIMITS
from auction.settlement.rules.capacity.steps import capacity_steps
from auction.settlement.rules.capacity.tables import SettledAwards
from auction.settlement.rules.scarcity.formula import HalfHourPrice, Pricing
from auction.settlement.rules.scarcity.rule import ASSUMED
from auction.settlement.rules.scarcity.steps import scarcity_steps
from auction.settlement.rules.shares import payee

_NO_AWARDS = "To see who gains and who loses, give prices, in reserve or as a table, and awards or an auction."
_ADMINISTERED = Column("administered_price", "Administered scarcity price", Measure.ENERGY_PRICE)
_RESERVE_COLUMNS = (
    START,
    Column("qstr_mw", "Available reserve, qSTR", Measure.MW),
    Column("qorr_mw", "Required reserve, qORR", Measure.MW),
    Column("prs", "Scarcity price, PRS", Measure.ENERGY_PRICE),
    Column("affected", "Affected"),
    Column("demand_control", "Demand Control"),
    _ADMINISTERED,
)
_PRICE = Column("price", "Price", Measure.ENERGY_PRICE)
_LIFTED = Column("lifted_price", "Lifted price", Measure.ENERGY_PRICE)
_PUBLISHED = Column("published_price", "Published price", Measure.ENERGY_PRICE)


class ScarcitySettlement(Settlement):
    """Each five-minute period's Reserve Scarcity Price, and what its lift does to any holders of awards."""

    key_columns = ("start",)
    compared_column = "prs"
    stacked_tables = ("years",)

    half_hours = table_property("half_hours", "Each whole half-hour's imbalance price, with and without the lift.")
    years = table_property("years", "Each holder's totals in each Capacity Year, given awards.")

    def __init__(
        self, run: Run, pricing: Pricing, prices: Mapping[Instant, HalfHourPrice], settled_awards: SettledAwards
    ) -> None:
        super().__init__(run)
        self._pricing = pricing
        self._prices = prices
        self.settled_awards = settled_awards
        if settled_awards.months:
            self.rests_on = [parameter.name for parameter in STRIKE_AND_LIMITS]
        if settled_awards.has_positions:
            self.measure = "Energy earnings net of difference charges"

    @property
    def headline(self) -> list[HeadlineFigure]:
        totals = self.totals()
        floor = self._pricing.floor
        highest = float(floor.values.max() / 10**floor.places)
        for period in self._pricing.raised.values():
            highest = max(highest, float(period.prs))
        return [
            HeadlineFigure("Five-minute periods", len(self._pricing.series.start)),
            HeadlineFigure("Short of reserve", totals["short_periods"]),
            HeadlineFigure("Affected by Demand Control", totals["affected_periods"]),
            HeadlineFigure("Highest Reserve Scarcity Price", highest, Measure.ENERGY_PRICE),
        ]

    @property
    def timed_column(self) -> Column:
        return IMBALANCE_PRICE if self._prices else _ADMINISTERED

    def caveats(self) -> list[str]:
        return assumptions(self.run, self._pricing)

    def contrast(self, baseline: Self) -> list[str]:
        if not self.settled_awards.months:
            return [_NO_AWARDS]
        return [self.settled_awards.contrast(baseline.settled_awards)]

    def over_time(self) -> Rows:
        if self._prices:
            return prices_over_time(self._prices)
        return [{"period": row["start"], "amount": row[_ADMINISTERED.name]} for row in self.table("rows").rows]

    def totals(self) -> dict[str, Any]:
        short = self._pricing.short
        affected = [period for period in short if period.affected]
        return {"short_periods": len(short), "affected_periods": len(affected)}

    def rule_tables(self) -> dict[str, Table]:
        tables = {"rows": reserve_table(self._pricing), "half_hours": price_table(self._prices)}
        if self.settled_awards.months:
            tables["years"] = self.settled_awards.by_year()
            tables["capacity"] = replace(self.settled_awards.by_month(), folded=True)
        return tables

    def amounts(self) -> Iterator[Amount]:
        for month in self.settled_awards.months:
            total = month.charge + month.earned
            yield Amount(period=month.label, participant=payee(month.unit), unit=month.unit.name, cents=total)

    def trace_steps(self, focus: Focus) -> Iterator[Step]:
        if not focus.names:
            return scarcity_steps(self.run.parameters, self._pricing, self._prices, focus)
        settled = self.settled_awards
        # No version changes a capacity payment.
        return capacity_steps(
            self.run.parameters, self.rules, settled.market, settled.months, focus, with_payments=False
        )


def assumptions(run: Run, pricing: Pricing | None) -> list[str]:
    """The sentence on what was assumed in order to split published reserve totals, if anything was."""
    if pricing is None or not pricing.series.assumed:
        return []
    stated = []
    for parameter in ASSUMED:
        values = [number(entry.value) for entry in run.parameters[parameter.name].entries]
        if values:
            stated.append(f"{parameter.name} is {listed(values)}")

    text = "The published qSTR is taken as TOR2 and RR together, and qORR as the TOR2 required."
    if stated:
        text += f" The rest is your assumption, and not data: {listed(stated)}."
    return [text]


def reserve_table(pricing: Pricing | None) -> Table:
    """The table of five-minute periods. It has columns for prices only if some are given."""
    columns = list(_RESERVE_COLUMNS)
    if pricing and not pricing.series.price.blank.all():
        columns += [_PRICE, _LIFTED]
    if pricing and not pricing.series.published.blank.all():
        columns.append(_PUBLISHED)
    return lazy_table(
        "Five-minute periods",
        columns,
        _reserve_records(pricing, columns) if pricing else (),
        essential=("start", "qstr_mw", "qorr_mw", "prs", "lifted_price"),
        notable=_short_periods,
    )


def _reserve_records(pricing: Pricing, columns: list[Column]) -> Iterator[Record]:
    """Each column is filled as for an ordinary period, and then the few raised periods are put in."""
    series = pricing.series
    starts = series.start.tolist()
    price = series.price.floats()
    prs = pricing.floor.floats()
    affected = [False] * len(starts)
    administered = list(prs)
    lifted = list(price)
    for place, period in pricing.raised.items():
        prs[place] = float(period.prs)
        affected[place] = period.affected
        administered[place] = float(period.administered)
        lifted[place] = real(period.lifted)

    events = {start: "; ".join(names) for start, names in series.events.items()}
    cells: dict[str, list[Any]] = {
        "start": [iso(start) for start in starts],
        "qstr_mw": pricing.qstr.floats(),
        "qorr_mw": pricing.qorr.floats(),
        "prs": prs,
        "affected": affected,
        "demand_control": [events.get(start) for start in starts],
        "administered_price": administered,
        "price": price,
        "lifted_price": lifted,
    }
    if _PUBLISHED in columns:
        cells["published_price"] = series.published.floats()
    yield from zip(*(cells[column.name] for column in columns), strict=True)


def _short_periods(rows: Rows) -> Rows:
    return [row for row in rows if row["qstr_mw"] < row["qorr_mw"]]


def price_table(prices: Mapping[Instant, HalfHourPrice]) -> Table:
    """The table of half-hourly imbalance prices, with and without the lift."""
    records = ((iso(start), float(price.lifted), float(price.unlifted)) for start, price in prices.items())
    return lazy_table(
        "Imbalance prices",
        (START, IMBALANCE_PRICE, Column("unlifted_price", "Before the lift", Measure.ENERGY_PRICE)),
        records,
        essential=("start", "imbalance_price", "unlifted_price"),
        notable=_lifted_half_hours,
    )


def _lifted_half_hours(rows: Rows) -> Rows:
    return [row for row in rows if row["imbalance_price"] > row["unlifted_price"]]


def prices_over_time(prices: Mapping[Instant, HalfHourPrice]) -> Rows:
    """The lifted prices, as a chart takes them."""
    return [{"period": iso(start), "amount": float(price.lifted)} for start, price in prices.items()]
