"""The result of `settle capacity`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.series.periods import iso
from auction.domain.table import Record, Table
from auction.domain.words import millions, percent
from auction.settlement.job import Run
from auction.settlement.results.base import Amount, HeadlineFigure, Settlement
from auction.settlement.results.tables import PARTICIPANT, UNIT, amount, largest, lazy_table
from auction.settlement.results.trace import Focus, Step
from auction.settlement.results.traceable import table_property
from auction.settlement.rules.capacity.holdings import Holding
from auction.settlement.rules.capacity.steps import capacity_steps
from auction.settlement.rules.capacity.tables import SettledAwards
from auction.settlement.rules.capacity.value import present_values, repeated_year
from auction.settlement.rules.shares import payee

_VALUE_COLUMNS = (
    UNIT,
    PARTICIPANT,
    Column("first_year", "First year"),
    Column("years", "Years", Measure.COUNT),
    amount("first_payment", "First year's payment"),
    amount("first_charge", "First year's charges"),
    amount("payments", "Payments, discounted"),
    amount("charges", "Charges, discounted"),
    amount("present_value", "Present value"),
)


class CapacitySettlement(Settlement):
    """Each unit's capacity payments and difference charges, by month."""

    key_columns = ("month", "unit")
    compared_column = "net"
    stacked_tables = ("years", "present_values")

    years = table_property("years", "Each participant's totals in each Capacity Year.")
    present_values = table_property("present_values", "What each unit's awards are worth, given a year of prices.")

    def __init__(self, run: Run, settled: SettledAwards, holdings: Sequence[Holding], *, stop_loss: bool) -> None:
        super().__init__(run)
        self._settled = settled
        self._holdings = holdings  # of all years, for the present values
        self._stop_loss = stop_loss
        self._repeated_year = repeated_year(sorted(settled.market.prices), run.parameters)
        if self._repeated_year:
            self.rests_on = ["discount_rate"]
        if settled.has_positions:
            self.measure = "Capacity payments and energy earnings, net of difference charges"

    @property
    def headline(self) -> list[HeadlineFigure]:
        labels = {"capacity_payment": "Capacity payments", "difference_charge": "Difference charges"}
        if self._settled.has_positions:
            labels["non_performance_charge"] = "Of which non-performance"
            labels["earnings"] = "Energy earnings"
        labels["stop_loss_relief"] = "Saved by the stop-loss limits"

        totals = self.totals()
        return [HeadlineFigure(label, totals[name], Measure.MONEY) for name, label in labels.items()]

    def totals(self) -> dict[str, Any]:
        settled = self._settled
        months = settled.months
        return {
            "capacity_payment": settled.payment / 100,
            "difference_charge": settled.charge / 100,
            "stop_loss_relief": sum(month.relief for month in months) / 100,
            "day_ahead_charge": sum(month.lines.day_ahead for month in months) / 100,
            "balancing_charge": sum(month.lines.balancing for month in months) / 100,
            "non_performance_charge": sum(month.lines.non_performance for month in months) / 100,
            "earnings": settled.earned / 100 if settled.has_positions else None,
        }

    def rule_tables(self) -> dict[str, Table]:
        values = lazy_table(
            "Present value of each unit's awards",
            _VALUE_COLUMNS,
            self._value_records(),
            essential=("unit", "years", "payments", "charges", "present_value"),
            notable=largest("present_value"),
            caption=self._what_values_assume(),
        )
        return {"rows": self._settled.by_month(), "years": self._settled.by_year(), "present_values": values}

    def detailed_tables(self, focus: Focus) -> dict[str, Table]:
        by_day = self._settled.in_detail(self.run.parameters, focus, daily=True)
        by_half_hour = self._settled.in_detail(self.run.parameters, focus, daily=False)
        return by_day | by_half_hour

    def remarks(self) -> list[str]:
        values = [row["present_value"] for row in self.table("present_values").rows]
        if not values:
            return []
        total = millions(sum(values))
        return [f"Over their lives, the awards have a present value of {total}. {self._what_values_assume()}"]

    def amounts(self) -> Iterator[Amount]:
        for month in self._settled.months:
            total = month.payment + month.charge + month.earned
            yield Amount(period=month.label, participant=payee(month.unit), unit=month.unit.name, cents=total)

    def trace_steps(self, focus: Focus) -> Iterator[Step]:
        return capacity_steps(self.run.parameters, self.rules, self._settled.market, self._settled.months, focus)

    def _value_records(self) -> Iterator[Record]:
        if not self._repeated_year:
            return
        values = present_values(
            self._holdings, self._settled.market, self._repeated_year, self.run.parameters, stop_loss=self._stop_loss
        )
        for value in values:
            yield (
                value.unit.name,
                payee(value.unit),
                str(value.first) if value.first else None,
                len(value.years),
                value.years[0].payment / 100,
                value.years[0].charge / 100,
                value.present.payment / 100,
                value.present.charge / 100,
                (value.present.payment + value.present.charge) / 100,
            )

    def _what_values_assume(self) -> str:
        if not self._repeated_year:
            return ""
        repeated = "prices and positions" if self._settled.has_positions else "prices"
        first_day, _, _ = iso(self._repeated_year.start).partition("T")
        rate = percent(self.run.parameters["discount_rate"].get() or 0)
        return (
            f"This assumes that the {repeated} of the twelve months from {first_day} repeat in every year of each "
            f"award. It discounts at {rate} a year to the unit's first year, and counts no energy earnings."
        )
