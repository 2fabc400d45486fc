"""The result of `settle capacity`."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from auction.domain.columns import Column, Measure
from auction.domain.money import cents
from auction.domain.series.dated import Parameters
from auction.domain.series.periods import CapacityYear, iso
from auction.domain.table import Table
from auction.domain.words import millions, percent
from auction.settlement.job import Run
from auction.settlement.results.base import Amount, HeadlineFigure, Settlement
from auction.settlement.results.tables import (
    DAY,
    HALF_HOURS,
    MONTH,
    PARTICIPANT,
    START,
    UNIT,
    YEAR,
    amount,
    largest,
    lazy_table,
)
from auction.settlement.results.trace import Focus, Step
from auction.settlement.results.traceable import table_property
from auction.settlement.rules.capacity.detail import detail
from auction.settlement.rules.capacity.formula import EnergyPrices, Holding, Month
from auction.settlement.rules.capacity.steps import capacity_steps
from auction.settlement.rules.capacity.value import present_values, repeated_year
from auction.settlement.rules.shares import payee

_PAYMENT, _CHARGE = amount("capacity_payment", "Capacity payment"), amount("difference_charge", "Difference charge")
_NET = amount("net", "Net")
_PARTS = (
    amount("day_ahead_charge", "Day-ahead charge", "On what the unit sold day-ahead, up to its obligation."),
    amount("balancing_charge", "Balancing charge", "On what it metered beyond that, up to its obligation."),
    amount("non_performance_charge", "Non-performance charge", "On the rest of its obligation."),
)
_EARNINGS = (
    amount("day_ahead_earnings", "Day-ahead earnings", "What it sold day-ahead, at that price."),
    amount("balancing_earnings", "Balancing earnings", "What it metered less what it sold, at the imbalance price."),
    amount("net_with_earnings", "Net with earnings", "Before fuel and other costs."),
)
_COLUMNS = (
    *(MONTH, UNIT, PARTICIPANT, Column("cleared_mw", "Cleared", Measure.MW), HALF_HOURS),
    *(_PAYMENT, _CHARGE, _NET, amount("stop_loss_relief", "Stop-loss relief")),
    *(Column("currency", "Currency"), Column("capacity_payment_local", "Capacity payment", Measure.LOCAL_MONEY)),
    *_PARTS,
)
_VALUES = (
    *(UNIT, PARTICIPANT, Column("first_year", "First year"), Column("years", "Years", Measure.COUNT)),
    *(amount("first_payment", "First year's payment"), amount("first_charge", "First year's charges")),
    *(amount("payments", "Payments, discounted"), amount("charges", "Charges, discounted")),
    amount("present_value", "Present value"),
)


class Options(NamedTuple):
    """Awards, settled as reliability options."""

    market: EnergyPrices
    months: Sequence[Month]

    @property
    def charge(self) -> int:
        return sum(month.charge for month in self.months)

    @property
    def earned(self) -> int:
        return sum(month.earned for month in self.months)

    def contrast(self, baseline: Options) -> str:
        """What a change in prices costs holders, beside what it earns them."""
        if not self.market.positions:
            return (
                "What generators earn for energy at a lifted price is not worked out: give their positions to see it."
            )
        cost, earned = self.charge - baseline.charge, self.earned - baseline.earned
        cost_words, earned_words, net = (millions(one / 100, signed=True) for one in (cost, earned, cost + earned))
        return (
            f"For holders of awards, difference charges move by {cost_words} and energy earnings by {earned_words}: "
            f"{net} together, with their output and day-ahead prices held fixed."
        )

    def by_month(self) -> Table:
        records = (
            (
                *(
                    f"{month.first_day:%Y-%m}",
                    month.unit.name,
                    payee(month.unit),
                    float(month.option.mw),
                    month.half_hours,
                ),
                *(one / 100 for one in (month.payment, month.charge, month.payment + month.charge, month.relief)),
                *(month.unit.currency, month.local_payment / 100, *(one / 100 for one in _traded(month))),
            )
            for month in self.months
        )
        return self._table("Each unit's months", _COLUMNS, records, ("month", "unit"))

    def by_year(self) -> Table:
        def records() -> Iterator[tuple[Any, ...]]:
            totals: dict[tuple[str, str], Counter[int]] = defaultdict(Counter)
            for month in self.months:
                figures = (month.payment, month.charge, month.payment + month.charge, *_traded(month))
                totals[str(CapacityYear.of(month.first_day)), payee(month.unit)].update(dict(enumerate(figures)))
            yield from ((*key, *(one / 100 for one in totals[key].values())) for key in sorted(totals))

        columns = (YEAR, PARTICIPANT, _PAYMENT, _CHARGE, _NET, *_PARTS)
        table = self._table("Each participant's Capacity Years", columns, records(), ("capacity_year", "participant"))
        return replace(table, caption="Only the half-hours that were settled are counted.")

    def in_detail(self, parameters: Parameters, focus: Focus) -> dict[str, Table]:
        def records(*, daily: bool) -> Iterator[tuple[Any, ...]]:
            for period, month, (payment, *rest) in detail(self.months, self.market, parameters, focus, daily=daily):
                charge, earned = sum(rest[:3]), [payment + sum(rest)] * bool(self.market.positions)
                figures = (payment, charge, payment + charge, *rest, *earned)
                yield period, month.unit.name, payee(month.unit), *(one / 100 for one in figures)

        columns = (UNIT, PARTICIPANT, _PAYMENT, _CHARGE, _NET, *_PARTS)
        return {
            f"capacity by {period.name}": self._table("", (period, *columns), records(daily=period is DAY), ())
            for period in (DAY, START)
        }

    def _table(
        self, title: str, columns: Sequence[Column], records: Iterator[tuple[Any, ...]], keys: Sequence[str]
    ) -> Table:
        parts, notable = [part.name for part in _PARTS], largest(_CHARGE.name)
        if not self.market.positions:
            return lazy_table(
                title, columns, records, (*keys, _PAYMENT.name, _CHARGE.name, "net"), notable, hidden=parts
            )
        essential = (*keys, _PAYMENT.name, *parts, *(column.name for column in _EARNINGS))
        return lazy_table(title, (*columns, *_EARNINGS), records, essential, notable)


def _traded(month: Month) -> tuple[int, ...]:
    earned = (*map(cents, month.earnings), month.payment + month.charge + month.earned) if month.earnings else ()
    return (*month.lines, *earned)


class CapacitySettlement(Settlement):
    key_columns = ("month", "unit")
    compared_column = "net"
    stacked_tables = ("years", "present_values")

    def __init__(self, run: Run, options: Options, awards: Sequence[Holding], *, stop_loss: bool) -> None:
        super().__init__(run)
        self.options, self._awards, self._stop_loss = options, awards, stop_loss
        self._year = repeated_year(sorted(options.market.prices), run.parameters)
        self.rests_on = ["discount_rate"] * bool(self._year)
        if options.market.positions:
            self.measure = "Capacity payments and energy earnings, net of difference charges"

    years = table_property("years", "Each participant's totals in each Capacity Year.")
    present_values = table_property("present_values", "What each unit's awards are worth, given a year of prices.")

    @property
    def headline(self) -> list[HeadlineFigure]:
        totals, shown = (
            self.totals(),
            {"capacity_payment": "Capacity payments", "difference_charge": "Difference charges"},
        )
        if self.options.market.positions:
            shown |= {"non_performance_charge": "Of which non-performance", "earnings": "Energy earnings"}
        shown["stop_loss_relief"] = "Saved by the stop-loss limits"
        return [HeadlineFigure(label, totals[name], Measure.MONEY) for name, label in shown.items()]

    def totals(self) -> dict[str, Any]:
        months = self.options.months
        return {
            "capacity_payment": sum(month.payment for month in months) / 100,
            "difference_charge": self.options.charge / 100,
            "stop_loss_relief": sum(month.relief for month in months) / 100,
            **{part.name: sum(month.lines[place] for month in months) / 100 for place, part in enumerate(_PARTS)},
            "earnings": self.options.earned / 100 if self.options.market.positions else None,
        }

    def rule_tables(self) -> dict[str, Table]:
        essential = ("unit", "years", "payments", "charges", "present_value")
        values = lazy_table(
            "Present value of each unit's awards", _VALUES, self._values(), essential, largest("present_value")
        )
        return {
            "rows": self.options.by_month(),
            "years": self.options.by_year(),
            "present_values": replace(values, caption=self._assumption() if self._year else ""),
        }

    def detailed_tables(self, focus: Focus) -> dict[str, Table]:
        return self.options.in_detail(self.run.parameters, focus)

    def _values(self) -> Iterator[tuple[Any, ...]]:
        if self._year:
            market, parameters = self.options.market, self.run.parameters
            for one in present_values(self._awards, market, self._year, parameters, stop_loss=self._stop_loss):
                figures = (amount / 100 for amount in (*one.years[0], *one.present, sum(one.present)))
                yield one.unit.name, payee(one.unit), one.first and str(one.first), len(one.years), *figures

    def _assumption(self) -> str:
        assert self._year
        repeated = "prices and positions" if self.options.market.positions else "prices"
        return (
            f"This assumes that the {repeated} of the twelve months from {iso(self._year.start)[:10]} repeat in every "
            f"year of each award. It discounts at {percent(self.run.parameters['discount_rate'].get() or 0)} a year "
            "to the unit's first year, and counts no energy earnings."
        )

    def remarks(self) -> list[str]:
        if not (values := [record[-1] for record in self.table("present_values").records()]):
            return []
        return [f"Over their lives, the awards have a present value of {millions(sum(values))}. {self._assumption()}"]

    def amounts(self) -> Iterator[Amount]:
        for month in self.options.months:
            total = month.payment + month.charge + month.earned
            yield Amount(f"{month.first_day:%Y-%m}", payee(month.unit), month.unit.name, total)

    def trace_steps(self, focus: Focus) -> Iterator[Step]:
        return capacity_steps(self.run.parameters, self.rules, self.options.market, self.options.months, focus)
