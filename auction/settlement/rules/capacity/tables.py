"""Settled awards, and their tables by month, year, day and half-hour. Three rules' results show them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from auction.domain.columns import Column, Measure
from auction.domain.money import Money, cents
from auction.domain.series.dated import Parameters
from auction.domain.series.periods import CapacityYear
from auction.domain.table import Record, Table
from auction.domain.words import millions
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
from auction.settlement.results.trace import Focus
from auction.settlement.rules.capacity.detail import detail
from auction.settlement.rules.capacity.formula import EnergyPrices, Month
from auction.settlement.rules.capacity.positions import ChargeParts, EnergyEarnings
from auction.settlement.rules.shares import in_euro, payee

_PAYMENT = amount("capacity_payment", "Capacity payment")
_CHARGE = amount("difference_charge", "Difference charge")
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
_MONTH_COLUMNS = (
    MONTH,
    UNIT,
    PARTICIPANT,
    Column("cleared_mw", "Cleared", Measure.MW),
    HALF_HOURS,
    _PAYMENT,
    _CHARGE,
    _NET,
    amount("stop_loss_relief", "Stop-loss relief"),
    Column("currency", "Currency"),
    Column("capacity_payment_local", "Capacity payment", Measure.LOCAL_MONEY),
    *_PARTS,
)


@dataclass(frozen=True)
class SettledAwards:
    """Awards that were settled as reliability options, and what they were settled against."""

    market: EnergyPrices
    months: Sequence[Month]

    @property
    def has_positions(self) -> bool:
        """Whether units' positions were given, so that energy earnings are worked out."""
        return self.market.positions is not None

    @property
    def payment(self) -> int:
        """All capacity payments, in cents."""
        return sum(month.payment for month in self.months)

    @property
    def charge(self) -> int:
        """All difference charges, in cents, as zero or less."""
        return sum(month.charge for month in self.months)

    @property
    def earned(self) -> int:
        """All energy earnings, in cents."""
        return sum(month.earned for month in self.months)

    def contrast(self, baseline: SettledAwards) -> str:
        """A sentence on what the change in prices from `baseline` costs holders, beside what it earns them."""
        if not self.has_positions:
            return (
                "What generators earn for energy at a lifted price is not worked out: give their positions to see it."
            )
        charges = self.charge - baseline.charge
        earnings = self.earned - baseline.earned
        return (
            f"For holders of awards, difference charges move by {_change(charges)} and energy earnings by "
            f"{_change(earnings)}: {_change(charges + earnings)} together, with their output and day-ahead prices "
            "held fixed."
        )

    def by_month(self) -> Table:
        """The table of each unit's months."""
        records = map(_month_record, self.months)
        return self._table("Each unit's months", _MONTH_COLUMNS, records, keys=("month", "unit"))

    def by_year(self) -> Table:
        """The table of each participant's Capacity Years."""
        return self._table(
            "Each participant's Capacity Years",
            (YEAR, PARTICIPANT, _PAYMENT, _CHARGE, _NET, *_PARTS),
            self._year_records(),
            keys=("capacity_year", "participant"),
            caption="Only the half-hours that were settled are counted.",
        )

    def in_detail(self, parameters: Parameters, focus: Focus, *, daily: bool) -> dict[str, Table]:
        """The table of each unit's days or half-hours, under its name, to check a statement against.

        Args:
            parameters: Their calendar says which day a half-hour is in.
            focus: The units and times that are wanted.
            daily: Whether a row is a day, and not a half-hour.
        """
        period = DAY if daily else START
        columns = (period, UNIT, PARTICIPANT, _PAYMENT, _CHARGE, _NET, *_PARTS)
        records = self._detailed_records(parameters, focus, daily=daily)
        return {f"capacity by {period.name}": self._table("", columns, records, keys=())}

    def _year_records(self) -> Iterator[Record]:
        months_of: dict[tuple[str, str], list[list[int]]] = defaultdict(list)
        for month in self.months:
            year = str(CapacityYear.of(month.first_day))
            months_of[year, payee(month.unit)].append(_all_cents(month.payment, month.lines, month.earnings))
        for year, participant in sorted(months_of):
            totals = [sum(column) for column in zip(*months_of[year, participant], strict=True)]
            yield year, participant, *in_euro(totals)

    def _detailed_records(self, parameters: Parameters, focus: Focus, *, daily: bool) -> Iterator[Record]:
        for row in detail(self.months, self.market, parameters, focus, daily=daily):
            yield row.period, row.unit.name, payee(row.unit), *in_euro(_all_cents(row.payment, row.lines, row.earnings))

    def _table(
        self, title: str, columns: Sequence[Column], records: Iterable[Record], keys: Sequence[str], caption: str = ""
    ) -> Table:
        """With positions, a table also has the earnings. Without, the parts of the charge are only in the files."""
        parts = [column.name for column in _PARTS]
        if self.has_positions:
            columns = (*columns, *_EARNINGS)
            essential = (*keys, _PAYMENT.name, *parts, *(column.name for column in _EARNINGS))
            hidden = []
        else:
            essential = (*keys, _PAYMENT.name, _CHARGE.name, _NET.name)
            hidden = parts
        return lazy_table(title, columns, records, essential, largest(_CHARGE.name), caption=caption, hidden=hidden)


def _change(change_in_cents: int) -> str:
    return millions(change_in_cents / 100, signed=True)


def _month_record(month: Month) -> Record:
    net = month.payment + month.charge
    return (
        month.label,
        month.unit.name,
        payee(month.unit),
        float(month.option.mw),
        month.half_hours,
        *in_euro([month.payment, month.charge, net, month.relief]),
        month.unit.currency,
        month.local_payment / 100,
        *in_euro(month.lines),
        *in_euro(_earnings_cents(net, month.earnings)),
    )


def _all_cents(payment: int, lines: ChargeParts[int], earnings: EnergyEarnings[Money] | None) -> list[int]:
    """The payment, the charge, their net, the parts of the charge, and any earnings: as the columns have them."""
    charge = sum(lines)
    net = payment + charge
    return [payment, charge, net, *lines, *_earnings_cents(net, earnings)]


def _earnings_cents(net: int, earnings: EnergyEarnings[Money] | None) -> list[int]:
    """The figures of the columns `_EARNINGS`, if there are any."""
    if earnings is None:
        return []
    day_ahead = cents(earnings.day_ahead)
    balancing = cents(earnings.balancing)
    return [day_ahead, balancing, net + day_ahead + balancing]
