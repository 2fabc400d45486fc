"""The result of `settle all`: each participant's statement."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from itertools import groupby
from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.periods import HALF_HOUR, Span, half_hour_of
from auction.domain.reportable import Rows
from auction.settlement.job import Run
from auction.settlement.results.base import Amount, Figure, table_property
from auction.settlement.results.listing import IMBALANCE_PRICE, PARTICIPANT, Listing, amount, largest
from auction.settlement.results.trace import Focus, Step, added, eur, fig, shared
from auction.settlement.rules.capacity.result import capacity_steps, capacity_table
from auction.settlement.rules.chain.formula import FUNDS, LINES, Inputs, Outcome, Versions
from auction.settlement.rules.deferral.result import (
    ESSENTIAL,
    PAYOUT,
    WEEK,
    DeferralSettlement,
    deferral_steps,
    payouts,
)
from auction.settlement.rules.scarcity.result import (
    NO_EARNINGS,
    mean_step,
    price_table,
    prices_over_time,
    reserve_table,
    scarcity_steps,
)
from auction.settlement.rules.shares import payee
from auction.settlement.rules.teg.result import activation_table, daily_table, half_hour_table, teg_steps


class ChainSettlement(DeferralSettlement):
    _of_units = "Before any deferral, which falls on participants and not on units."
    _is_charted = True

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
            Figure("Capacity payments", totals["capacity_payment"], Measure.MONEY),
            Figure("Difference charges", totals["difference_charge"], Measure.MONEY),
            Figure("TEG compensation", totals["ctegac"], Measure.MONEY),
            *super().headline,
        ]

    @property
    def _timed(self) -> Column:
        return IMBALANCE_PRICE

    def _caveats(self) -> list[str]:
        return [NO_EARNINGS]

    def over_time(self) -> Rows:
        return prices_over_time(self._outcome.prices)

    def _totals(self) -> dict[str, Any]:
        documents = [lines for week in self._outcome.documents.values() for lines in week.values()]
        totals = {line: sum(lines[line] for lines in documents) / 100 for line in LINES}
        return {"rule_versions": self._versions._asdict(), **totals, **super()._totals()}

    def _own_tables(self) -> dict[str, Listing]:
        outcome, teg = self._outcome, self._inputs.teg
        compensation = outcome.compensation
        workings = {
            "prices": price_table(outcome.prices),
            "scarcity": reserve_table(outcome.priced),
            "capacity": capacity_table(outcome.months),
            "half_hours": half_hour_table(teg.readings, compensation) if teg and compensation else Listing("", (), ()),
            "daily": daily_table(compensation.days if compensation else ()),
        }
        columns = (WEEK, PARTICIPANT, *(amount(line, _words(line)[0].upper() + _words(line)[1:]) for line in LINES))
        return {
            **super()._own_tables(),
            "rows": Listing(
                "Statements", columns + PAYOUT, self._statements(), self._keys + ESSENTIAL, largest("cpda")
            ),
            "activations": activation_table(compensation.activations if compensation else ()),
            **{name: table._replace(essential=()) for name, table in workings.items()},
        }

    def _statements(self) -> Iterator[tuple[Any, ...]]:
        for documents, deferred in zip(self._outcome.documents.values(), self._deferred, strict=True):
            for participant, *figures in sorted(payouts(deferred)):
                lines = [documents[participant][line] if participant in documents else 0 for line in LINES]
                yield deferred.week.name, participant, *(cents / 100 for cents in (*lines, *figures))

    def _unit_amounts(self) -> Iterator[Amount]:
        for month in self._outcome.months:
            yield Amount(None, payee(month.unit), month.unit.name, month.payment + month.charge)
        for total in self._outcome.compensation.days if self._outcome.compensation else ():
            yield Amount(None, payee(total.unit), total.unit.name, total.cday)

    def _names(self) -> set[str]:
        return super()._names() | {one.unit for one in self._unit_amounts() if one.unit}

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
        due = sum(lines.values())
        inputs = "; ".join(f"{_words(line)} {eur(cents)}" for line, cents in lines.items()) or "no amounts"
        yield step("Settlement Document", due, "G.5.7.5", inputs, f"{added(lines.values())} = {eur(due)}")


def _words(line: str) -> str:
    return "TEG compensation" if line == "ctegac" else line.replace("_", " ")
