"""The result of `settle all`: each participant's statement."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from fractions import Fraction
from typing import Any, Self

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.series.periods import DAY
from auction.domain.table import Table
from auction.domain.words import capital, listed, millions
from auction.settlement.job import Run
from auction.settlement.results.base import Amount, HeadlineFigure
from auction.settlement.results.tables import IMBALANCE_PRICE, PARTICIPANT, START, WEEK, amount, largest, lazy_table
from auction.settlement.results.trace import Focus, Step, added, eur, fig, shared
from auction.settlement.results.traceable import table_property
from auction.settlement.rules.capacity.result import Options
from auction.settlement.rules.capacity.steps import DESIGN, capacity_steps
from auction.settlement.rules.chain.formula import FUNDS, LINES, ChainInputs, ChainOutcome, Versions, falls_due
from auction.settlement.rules.deferral.result import (
    ESSENTIAL,
    PAYOUT,
    DeferralSettlement,
    deferral_steps,
    payouts,
)
from auction.settlement.rules.scarcity.result import (
    assumptions,
    price_table,
    prices_over_time,
    reserve_table,
    scarcity_steps,
)
from auction.settlement.rules.shares import payee
from auction.settlement.rules.teg.result import activation_table, daily_table, half_hour_table, teg_steps


class ChainSettlement(DeferralSettlement):
    units_caption = "Before any deferral, which falls on participants and not on units."
    stacked_tables = ("years", "delays")
    is_charted = True
    is_delay = False
    rests_on = ("capacity_settlement",)

    def __init__(self, run: Run, inputs: ChainInputs, versions: Versions, outcome: ChainOutcome) -> None:
        super().__init__(run, outcome.deferred)
        self._inputs, self._versions, self._outcome = inputs, versions, outcome
        self.options = Options(outcome.market, outcome.months)
        self.measure = "Net payments" if outcome.not_yet_due else self.measure
        self.measure += ", with energy earnings" * self._has_positions

    not_yet_due = table_property("not_yet_due", "The capacity lines that fall due after the data ends.")
    years = table_property("years", "Each holder's totals in each Capacity Year.")
    scarcity = table_property("scarcity", "Each five-minute period's Reserve Scarcity Price.")
    prices = table_property("prices", "Each half-hour's imbalance price, with and without the lift.")
    capacity = table_property("capacity", "Each unit's capacity payment and difference charge, by month.")
    activations = table_property("activations", "The TEG Activation Periods.")
    half_hours = table_property("half_hours", "Each unit's TEG compensation, by half-hour.")
    daily = table_property("daily", "Each unit's total daily amounts.")

    @property
    def headline(self) -> list[HeadlineFigure]:
        totals = self.totals()
        return [
            HeadlineFigure(
                "Half-hours lifted by scarcity", sum(new > old for new, old in self._outcome.prices.values())
            ),
            HeadlineFigure(
                "Capacity payments", sum(month.payment for month in self._outcome.months) / 100, Measure.MONEY
            ),
            HeadlineFigure("Difference charges", self.options.charge / 100, Measure.MONEY),
            *[HeadlineFigure("Not yet due to holders, net", self._holders_wait_for / 100, Measure.MONEY)]
            * bool(self._outcome.not_yet_due),
            *[HeadlineFigure("Energy earnings", self.options.earned / 100, Measure.MONEY)] * self._has_positions,
            HeadlineFigure("TEG compensation", totals["ctegac"], Measure.MONEY),
            *super().headline,
        ]

    @property
    def timed_column(self) -> Column:
        return IMBALANCE_PRICE

    @property
    def _has_positions(self) -> bool:
        return self._outcome.market.positions is not None

    @property
    def _holders_wait_for(self) -> int:
        later = [lines for week in self._outcome.not_yet_due.values() for lines in week.values()]
        return sum(lines[line] for lines in later for line in FUNDS.values())

    def lead(self) -> str:
        if None not in self._inputs.capital.values():
            return super().lead()
        return f"Payments of {millions(self.headline[-4].value)} are due. With no capital, deferral is not worked out."

    def remarks(self) -> list[str]:
        said, calendar = assumptions(self.run, self._outcome.pricing), self.run.parameters.calendar
        if later := list(self._outcome.not_yet_due):
            said.append(
                f"Capacity is settled after each month, so {millions(self._holders_wait_for / 100)} net of difference "
                f"charges is not yet due to holders. It falls due in Billing Period {listed(map(str, later))}."
            )
        earlier = calendar.day(min(self._outcome.prices)).replace(day=1) - DAY
        if self._inputs.is_monthly and falls_due(earlier) in self._inputs.capital:
            said.append(
                f"Capacity for {earlier:%Y-%m} falls due in Billing Period {falls_due(earlier)}, but has no prices: "
                "it is counted only if documents has it."
            )
        return said

    def contrast(self, baseline: Self) -> list[str]:
        said = [self.options.contrast(baseline.options), *super().contrast(baseline)]
        later = "Each participant's total includes the capacity lines that are not yet due."
        earned = (
            "Each total includes energy earnings too. Any that daily or documents also hold are counted twice in the "
            "totals, but not in the change."
        )
        said += [later] * bool(self._outcome.not_yet_due) + [earned] * self._has_positions
        return [*said, *assumptions(self.run, self._outcome.pricing)]

    def amounts(self) -> Iterator[Amount]:
        yield from super().amounts()
        for sunday, documents in self._outcome.not_yet_due.items():
            yield from (Amount(str(sunday), name, None, lines.total()) for name, lines in documents.items())
        for month in self._outcome.months if self._has_positions else ():
            yield Amount(f"{month.first_day:%Y-%m}", payee(month.unit), None, month.earned)

    def detailed_tables(self, focus: Focus) -> dict[str, Table]:
        """Not by day, since a date in a statement stands for its Billing Period."""
        return {
            name: one
            for name, one in self.options.in_detail(self.run.parameters, focus).items()
            if START in one.columns
        }

    def over_time(self) -> Rows:
        return prices_over_time(self._outcome.prices)

    def totals(self) -> dict[str, Any]:
        documents = [lines for week in self._outcome.documents.values() for lines in week.values()]
        totals = {line: sum(lines[line] for lines in documents) / 100 for line in LINES}
        period = "monthly" if self._inputs.is_monthly else "weekly"
        return {"rule_versions": self._versions._asdict(), "capacity_settlement": period, **totals, **super().totals()}

    def rule_tables(self) -> dict[str, Table]:
        outcome, teg = self._outcome, self._inputs.teg
        compensation = outcome.compensation
        workings = {
            "prices": price_table(outcome.prices),
            "scarcity": reserve_table(outcome.pricing),
            "capacity": self.options.by_month(),
            "years": self.options.by_year(),
            "half_hours": half_hour_table(teg.readings, compensation)
            if teg and compensation
            else lazy_table("", (), ()),
            "daily": daily_table(compensation.days if compensation else ()),
        }
        columns = (WEEK, PARTICIPANT, *(amount(line, capital(_words(line))) for line in LINES))
        return {
            **super().rule_tables(),
            "rows": lazy_table(
                "Statements", columns + PAYOUT, self._statements(), self.key_columns + ESSENTIAL, largest("cpda")
            ),
            "not_yet_due": lazy_table(
                "Not yet due",
                (*columns[:6], PAYOUT[0]),
                self._later(),
                (*self.key_columns, "amount"),
                largest("amount"),
            ),
            "activations": activation_table(compensation.activations if compensation else ()),
            **{name: replace(table, folded=True) for name, table in workings.items()},
        }

    def _statements(self) -> Iterator[tuple[Any, ...]]:
        for documents, deferred in zip(self._outcome.documents.values(), self._deferred, strict=True):
            for participant, *figures in sorted(payouts(deferred)):
                lines = [documents[participant][line] if participant in documents else 0 for line in LINES]
                yield deferred.week.name, participant, *(cents / 100 for cents in (*lines, *figures))

    def _later(self) -> Iterator[tuple[Any, ...]]:
        for sunday, documents in self._outcome.not_yet_due.items():
            for participant, lines in sorted(documents.items()):
                yield str(sunday), participant, *(lines[line] / 100 for line in LINES[:4]), lines.total() / 100

    def unit_amounts(self) -> Iterator[Amount]:
        for month in self._outcome.months:
            yield Amount(None, payee(month.unit), month.unit.name, month.payment + month.charge + month.earned)
        for total in self._outcome.compensation.days if self._outcome.compensation else ():
            yield Amount(None, payee(total.unit), total.unit.name, total.cday)

    def subjects(self) -> set[str]:
        return super().subjects() | {one.unit for one in self.unit_amounts() if one.unit}

    def trace_steps(self, focus: Focus) -> Iterator[Step]:
        run, outcome, versions = self.run, self._outcome, self._versions
        if outcome.pricing:  # of all the prices, a unit's trace needs only those that scarcity changed
            yield from scarcity_steps(run, outcome.pricing, outcome.prices, focus, lifts_only=bool(focus.names))
        yield from capacity_steps(run.parameters, versions.scarcity, *self.options, focus)
        if self._inputs.teg and outcome.compensation:
            yield from teg_steps(run, versions.teg, self._inputs.teg.readings, outcome.compensation, focus)
        deferred = dict(zip(outcome.documents, outcome.deferred, strict=True))
        for sunday, documents in (outcome.documents | outcome.not_yet_due).items():
            if focus.during(run.parameters.calendar.span(sunday, 7)):
                for participant in sorted(filter(focus.on, documents)):
                    yield from self._document_steps(sunday, participant, documents[participant])
            if sunday in deferred:
                yield from deferral_steps(versions.deferral, deferred[sunday], focus)

    def _document_steps(self, sunday: date, participant: str, document: Counter[str]) -> Iterator[Step]:
        lines = {line: document[line] for line in LINES if document[line]}
        accruals = [one for one in self._outcome.accruals if one.due == sunday and participant in one.lines]

        def step(figure: str, cents: int, paragraph: str, inputs: str, arithmetic: str) -> Step:
            when = str(sunday)
            return Step(figure, participant, when, eur(cents), paragraph, self.rules, "assumed", inputs, arithmetic)

        for line in (line for line in LINES[:4] if line in lines):
            figure, weekly = _words(line).capitalize(), {one.week: one.lines[participant][line] for one in accruals}
            for week, _, accrued in accruals if line in FUNDS else ():
                demand, total = self._inputs.demand[week], -sum(one[FUNDS[line]] for one in accrued.values())
                own, whole = demand.get(participant, Fraction(0)), sum(demand.values(), Fraction(0))
                inputs = f"all {_words(FUNDS[line])}s of the week from {week} {eur(-total)}; "
                inputs += f"demand {fig(own)} of {fig(whole)} MWh"
                yield step(figure, weekly[week], DESIGN, inputs, shared(total, own, whole, weekly[week]))
            if len(weekly) > 1 or line not in FUNDS:
                inputs = f"what arose in the weeks from {listed(map(str, weekly), 6)}"
                yield step(figure, lines[line], DESIGN, inputs, f"{added(weekly.values())} = {eur(lines[line])}")
        due = sum(lines.values())
        inputs = "; ".join(f"{_words(line)} {eur(cents)}" for line, cents in lines.items()) or "no amounts"
        yield step("Settlement Document", due, "G.5.7.5", inputs, f"{added(lines.values())} = {eur(due)}")


def _words(line: str) -> str:
    return "TEG compensation" if line == "ctegac" else line.replace("_", " ")
