"""The result of `settle capacity`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.periods import HALF_HOUR, CapacityYear, Span, iso
from auction.settlement.job import Run
from auction.settlement.results.base import Amount, Figure, Settlement
from auction.settlement.results.listing import HALF_HOURS, PARTICIPANT, UNIT, Listing, amount, largest
from auction.settlement.results.trace import Focus, Step, cited, eur, fig, rounded, term
from auction.settlement.rules.capacity.formula import Month, capacity_payment, difference_charge
from auction.settlement.rules.shares import payee

_DESIGN = "reliability option"  # stands where a paragraph would: the Code's text was not available
PAYMENT, CHARGE = amount("capacity_payment", "Capacity payment"), amount("difference_charge", "Difference charge")
_COLUMNS = (
    *(Column("month", "Month"), UNIT, PARTICIPANT, Column("cleared_mw", "Cleared", Measure.MW), HALF_HOURS),
    *(PAYMENT, CHARGE, amount("net", "Net"), amount("stop_loss_relief", "Stop-loss relief")),
    *(Column("currency", "Currency"), Column("capacity_payment_local", "Capacity payment", Measure.LOCAL_MONEY)),
)


class CapacitySettlement(Settlement):
    _keys = ("month", "unit")
    _compared = "net"

    def __init__(self, run: Run, months: Sequence[Month]) -> None:
        super().__init__(run)
        self._months = months

    @property
    def headline(self) -> list[Figure]:
        labels = ("Capacity payments", "Difference charges", "Saved by the stop-loss limits")
        return [
            Figure(label, total, Measure.MONEY) for label, total in zip(labels, self._totals().values(), strict=True)
        ]

    def _totals(self) -> dict[str, Any]:
        return {
            "capacity_payment": sum(month.payment for month in self._months) / 100,
            "difference_charge": sum(month.charge for month in self._months) / 100,
            "stop_loss_relief": sum(month.relief for month in self._months) / 100,
        }

    def _own_tables(self) -> dict[str, Listing]:
        return {"rows": capacity_table(self._months)}

    def _amounts(self) -> Iterator[Amount]:
        for month in self._months:
            yield Amount(f"{month.first_day:%Y-%m}", payee(month.unit), month.unit.name, month.payment + month.charge)

    def _steps(self, focus: Focus) -> Iterator[Step]:
        for month in self._months:
            if focus.on(month.unit.name, payee(month.unit)):
                yield from capacity_steps(self._run, self.rules, month, focus)


def capacity_table(months: Sequence[Month]) -> Listing:
    records = (
        (
            f"{month.first_day:%Y-%m}",
            month.unit.name,
            payee(month.unit),
            float(month.option.mw),
            month.half_hours,
            month.payment / 100,
            month.charge / 100,
            (month.payment + month.charge) / 100,
            month.relief / 100,
            month.unit.currency,
            month.local_payment / 100,
        )
        for month in months
    )
    essential = ("month", "unit", "capacity_payment", "difference_charge", "net")
    return Listing("Each unit's months", _COLUMNS, records, essential, largest("difference_charge"))


def capacity_steps(run: Run, version: str, month: Month, focus: Focus) -> Iterator[Step]:
    if not focus.during(run.parameters.calendar.month(month.first_day)):
        return
    option, year = month.option, CapacityYear.of(month.first_day)
    awards = " + ".join(f"{fig(pair.mw)} MW × {fig(pair.price)}" for pair in option.pairs)
    inputs = f"{awards} = {fig(option.annual)} a year; {month.half_hours:,} half-hours of Capacity Year {year}"
    payment = capacity_payment(option.annual, month.half_hours, year)
    arithmetic = f"{fig(option.annual)} × {month.half_hours:,} / {year.half_hours:,} = {rounded(payment)}"
    label, paid = f"{month.first_day:%Y-%m}", eur(month.payment)
    yield Step("Capacity payment", month.unit.name, label, paid, _DESIGN, version, "assumed", inputs, arithmetic)
    yield from difference_charge_steps(run, version, month, focus)


def difference_charge_steps(run: Run, version: str, month: Month, focus: Focus) -> Iterator[Step]:
    parameters, option = run.parameters, month.option

    def step(figure: str, period: str, value: str, inputs: str, arithmetic: str) -> Step:
        return Step(figure, month.unit.name, period, value, _DESIGN, version, "assumed", inputs, arithmetic)

    for charge in month.charges:
        day, strike = charge.day.day, charge.day.strike
        for start, price in charge.day.above_strike.items():
            if focus.during(Span(start, start + HALF_HOUR)):
                owed = fig(-difference_charge(option.mw, price - strike))
                inputs = (
                    f"{fig(option.mw)} MW; price {fig(price)}; strike {cited(parameters['strike_price'].entry_on(day))}"
                )
                arithmetic = f"-{fig(option.mw)} × 0.5 × ({fig(price)} − {term(strike)}) = {owed}"
                yield step("Difference charge", iso(start), owed, inputs, arithmetic)
        if charge.amount < charge.unlimited and focus.during(parameters.calendar.span(day)):
            inputs = (
                f"limits of {cited(parameters['annual_stop_loss'].entry_on(day))} a year and "
                f"{cited(parameters['billing_stop_loss'].entry_on(day))} a week, times {fig(option.annual)}"
            )
            arithmetic = (
                f"-min({fig(charge.unlimited)} for the day, {fig(charge.left_in_year)} left in the year, "
                f"{fig(charge.left_in_week)} left in the week) = {fig(-charge.amount)}"
            )
            yield step("Charge after stop-loss", str(day), fig(-charge.amount), inputs, arithmetic)
    if focus.during(parameters.calendar.month(month.first_day)):
        days = ", ".join(f"{charge.day.day} {fig(charge.amount)}" for charge in month.charges)
        terms = " + ".join(fig(charge.amount) for charge in month.charges) or "0"
        arithmetic = f"-({terms}) = {rounded(-sum((charge.amount for charge in month.charges), Fraction(0)))}"
        inputs = days or "no price was above the strike"
        yield step("Difference charges", f"{month.first_day:%Y-%m}", eur(month.charge), inputs, arithmetic)
