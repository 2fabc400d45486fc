"""The result of `settle all`: each participant's statement."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from itertools import groupby
from typing import Any

from auction.domain.periods import HALF_HOUR, Span, half_hour_of
from auction.domain.reportable import Rows
from auction.settlement.results.base import Amount, Figure, Run, Table, table_property
from auction.settlement.results.capacity import CapacitySettlement, capacity_steps, capacity_table
from auction.settlement.results.deferral import DeferralSettlement, Payout, deferral_steps, payouts
from auction.settlement.results.scarcity import (
    ScarcitySettlement,
    mean_step,
    price_table,
    prices_over_time,
    reserve_table,
    scarcity_steps,
)
from auction.settlement.results.teg import TegSettlement, activation_table, daily_table, half_hour_table, teg_steps
from auction.settlement.results.trace import Focus, Step, added, eur, fig, shared
from auction.settlement.rules.chain import FUNDS, LINES, Inputs, Outcome, Versions, payee


class ChainSettlement(DeferralSettlement):
    rule = "all"
    title = "From awards to statements"
    notes = (
        "[assumed] Suppliers fund the capacity payments and receive the difference charges, in proportion to their "
        "demand. TEG compensation and the other daily amounts fall on the market operator's working capital.",
        "[assumed] Energy amounts, in daily and documents, are as given under every version. A generator's loss by a "
        "higher price is therefore before what it earns at that price.",
        *ScarcitySettlement.notes,
        *CapacitySettlement.notes,
        *TegSettlement.notes,
        *DeferralSettlement.notes,
    )
    _uses = (*ScarcitySettlement._uses, *CapacitySettlement._uses)

    def __init__(self, run: Run, inputs: Inputs, versions: Versions, outcome: Outcome) -> None:
        super().__init__(run, outcome.deferred)
        self._inputs, self._versions, self._outcome = inputs, versions, outcome

    scarcity = table_property("scarcity", "Each five-minute period's Reserve Scarcity Price.")
    prices = table_property("prices", "Each half-hour's imbalance price, with and without the lift.")
    capacity = table_property("capacity", "Each unit's capacity payment and difference charge, by month.")
    activations = table_property("activations", "The TEG Activation Periods.")
    half_hours = table_property("half_hours", "Each unit's TEG compensation, by half-hour.")
    daily = table_property("daily", "Each unit's total daily amounts.")

    @property
    def headline(self) -> list[Figure]:
        totals = self._totals()
        return [
            Figure("Half-hours lifted by scarcity", sum(new > old for new, old in self._outcome.prices.values())),
            Figure("Capacity payments", totals["capacity_payment"], "EUR"),
            Figure("Difference charges", totals["difference_charge"], "EUR"),
            Figure("TEG compensation", totals["ctegac"], "EUR"),
            *super().headline,
        ]

    @property
    def time_measure(self) -> str:
        return "Imbalance price"

    @property
    def time_unit(self) -> str:
        return "EUR/MWh"

    def over_time(self) -> Rows:
        return prices_over_time(self._outcome.prices)

    def _totals(self) -> dict[str, Any]:
        documents = [lines for week in self._outcome.documents.values() for lines in week.values()]
        totals = {line: sum(lines[line] for lines in documents) / 100 for line in LINES}
        return {"rule_versions": self._versions._asdict(), **totals, **super()._totals()}

    def _own_tables(self) -> dict[str, Table]:
        outcome, teg = self._outcome, self._inputs.teg
        compensation = outcome.compensation
        return {
            **super()._own_tables(),
            "rows": Table(("billing_period", "participant", *LINES, *Payout._fields[1:]), self._statements()),
            "prices": price_table(outcome.prices),
            "scarcity": reserve_table(outcome.priced),
            "capacity": capacity_table(outcome.months),
            "activations": activation_table(compensation.activations if compensation else ()),
            "half_hours": half_hour_table(teg.readings, compensation) if teg and compensation else Table((), ()),
            "daily": daily_table(compensation.days if compensation else ()),
        }

    def _statements(self) -> Iterator[tuple[Any, ...]]:
        for documents, deferred in zip(self._outcome.documents.values(), self._deferred, strict=True):
            for participant, *figures in sorted(payouts(deferred)):
                lines = [documents[participant][line] if participant in documents else 0 for line in LINES]
                yield deferred.week.name, participant, *(cents / 100 for cents in (*lines, *figures))

    def _unit_amounts(self) -> Iterator[Amount]:
        """Before any deferral, which falls on participants and not on units."""
        for month in self._outcome.months:
            yield Amount(None, payee(month.unit), month.unit.name, month.payment + month.charge)
        for total in self._outcome.compensation.days if self._outcome.compensation else ():
            yield Amount(None, payee(total.unit), total.unit.name, total.cday)

    def _names(self) -> set[str]:
        return super()._names() | {amount.unit for amount in self._unit_amounts() if amount.unit}

    def _steps(self, focus: Focus) -> Iterator[Step]:
        run, outcome, versions = self._run, self._outcome, self._versions
        if focus.names:
            yield from self._lift_steps(focus)
        else:
            yield from scarcity_steps(run, versions.scarcity, outcome.priced, outcome.prices, focus)
        for month in outcome.months:
            if focus.on(month.unit.name, payee(month.unit)):
                yield from capacity_steps(run, versions.scarcity, month, focus)
        if self._inputs.teg and outcome.compensation:
            yield from teg_steps(run, versions.teg, self._inputs.teg.readings, outcome.compensation, focus)
        for sunday, deferred in zip(outcome.documents, outcome.deferred, strict=True):
            if focus.during(deferred.week.span):
                for participant in sorted(filter(focus.on, deferred.week.amounts)):
                    yield from self._document_steps(sunday, participant)
            yield from deferral_steps(versions.deferral, deferred, focus)

    def _lift_steps(self, focus: Focus) -> Iterator[Step]:
        """Of all the prices, a unit's trace needs only those that scarcity changed."""
        for start, six in groupby(self._outcome.priced, lambda period: half_hour_of(period.reserve.start)):
            price = self._outcome.prices.get(start)
            if price and price.lifted > price.unlifted and focus.during(Span(start, start + HALF_HOUR)):
                yield mean_step(self._versions.scarcity, start, six, price)

    def _document_steps(self, sunday: date, participant: str) -> Iterator[Step]:
        documents, demand = self._outcome.documents[sunday], self._inputs.demand.get(sunday, {})
        lines = {line: documents[participant][line] for line in LINES if documents[participant][line]}

        def step(figure: str, cents: int, paragraph: str, inputs: str, arithmetic: str) -> Step:
            when = str(sunday)
            return Step(figure, participant, when, eur(cents), paragraph, self.rules, "assumed", inputs, arithmetic)

        for line in filter(FUNDS.__contains__, lines):
            total, whole = -sum(one[FUNDS[line]] for one in documents.values()), sum(demand.values(), Fraction(0))
            inputs = f"all {_words(FUNDS[line])}s {eur(-total)}; demand {fig(demand[participant])} of {fig(whole)} MWh"
            arithmetic = shared(total, demand[participant], whole, lines[line])
            yield step(_words(line).capitalize(), lines[line], "reliability option", inputs, arithmetic)
        amount = sum(lines.values())
        inputs = "; ".join(f"{_words(line)} {eur(cents)}" for line, cents in lines.items()) or "no amounts"
        yield step("Settlement Document", amount, "G.5.7.5", inputs, f"{added(lines.values())} = {eur(amount)}")


def _words(line: str) -> str:
    return "TEG compensation" if line == "ctegac" else line.replace("_", " ")
