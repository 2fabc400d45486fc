"""The result of `settle all`: each participant's statement."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Self

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.series.periods import DAY
from auction.domain.table import Record, Table
from auction.domain.words import capital, listed, millions
from auction.settlement.job import Run
from auction.settlement.results.base import Amount, HeadlineFigure
from auction.settlement.results.tables import IMBALANCE_PRICE, PARTICIPANT, WEEK, amount, largest, lazy_table
from auction.settlement.results.trace import Focus, Step
from auction.settlement.results.traceable import table_property
from auction.settlement.rules.capacity.steps import capacity_steps
from auction.settlement.rules.capacity.tables import SettledAwards
from auction.settlement.rules.chain.formula import (
    CAPACITY_LINES,
    LINES,
    ChainInputs,
    ChainOutcome,
    Documents,
    Versions,
    falls_due,
)
from auction.settlement.rules.chain.steps import document_steps, line_in_words
from auction.settlement.rules.deferral.formula import payouts
from auction.settlement.rules.deferral.result import DeferralSettlement
from auction.settlement.rules.deferral.steps import deferral_steps
from auction.settlement.rules.deferral.tables import AMOUNT, ESSENTIAL, PAYOUT_COLUMNS, payout_figures
from auction.settlement.rules.scarcity.result import assumptions, price_table, prices_over_time, reserve_table
from auction.settlement.rules.scarcity.steps import scarcity_steps
from auction.settlement.rules.shares import in_euro, payee
from auction.settlement.rules.teg.formula import DayTotal
from auction.settlement.rules.teg.result import activation_table, daily_table, half_hour_table
from auction.settlement.rules.teg.steps import teg_steps


class ChainSettlement(DeferralSettlement):
    """Each participant's statement in each Billing Period, with the workings of every rule behind it."""

    units_caption = "Before any deferral, which falls on participants and not on units."
    stacked_tables = ("years", "delays")
    is_charted = True
    is_delay = False
    rests_on = ("capacity_settlement",)

    not_yet_due = table_property("not_yet_due", "The capacity lines that fall due after the data ends.")
    years = table_property("years", "Each holder's totals in each Capacity Year.")
    scarcity = table_property("scarcity", "Each five-minute period's Reserve Scarcity Price.")
    prices = table_property("prices", "Each half-hour's imbalance price, with and without the lift.")
    capacity = table_property("capacity", "Each unit's capacity payment and difference charge, by month.")
    activations = table_property("activations", "The TEG Activation Periods.")
    half_hours = table_property("half_hours", "Each unit's TEG compensation, by half-hour.")
    daily = table_property("daily", "Each unit's total daily amounts.")

    def __init__(self, run: Run, inputs: ChainInputs, versions: Versions, outcome: ChainOutcome) -> None:
        super().__init__(run, outcome.deferred)
        self._inputs = inputs
        self._versions = versions
        self._outcome = outcome
        self.settled_awards = SettledAwards(outcome.market, outcome.months)
        if outcome.not_yet_due:
            self.measure = "Net payments"
        if self.settled_awards.has_positions:
            self.measure += ", with energy earnings"

    @property
    def headline(self) -> list[HeadlineFigure]:
        awards = self.settled_awards
        lifted = [price for price in self._outcome.prices.values() if price.lifted > price.unlifted]
        figures = [
            HeadlineFigure("Half-hours lifted by scarcity", len(lifted)),
            HeadlineFigure("Capacity payments", awards.payment / 100, Measure.MONEY),
            HeadlineFigure("Difference charges", awards.charge / 100, Measure.MONEY),
        ]
        if self._outcome.not_yet_due:
            figures.append(HeadlineFigure("Not yet due to holders, net", self._not_yet_due_to_holders, Measure.MONEY))
        if awards.has_positions:
            figures.append(HeadlineFigure("Energy earnings", awards.earned / 100, Measure.MONEY))
        figures.append(HeadlineFigure("TEG compensation", self.totals()["ctegac"], Measure.MONEY))
        return figures + super().headline

    def totals(self) -> dict[str, Any]:
        return {
            "rule_versions": self._versions._asdict(),
            "capacity_settlement": "monthly" if self._inputs.is_monthly else "weekly",
            **{line: _line_total(self._outcome.documents, line) / 100 for line in LINES},
            **super().totals(),
        }

    # Sentences

    def lead(self) -> str:
        if None in self._inputs.capital.values():
            return f"Payments of {millions(self._payments_due)} are due. With no capital, deferral is not worked out."
        return super().lead()

    def remarks(self) -> list[str]:
        if not self._outcome.not_yet_due:
            return []
        later_weeks = listed(map(str, self._outcome.not_yet_due))
        return [
            f"Capacity is settled after each month, so {millions(self._not_yet_due_to_holders)} net of difference "
            f"charges is not yet due to holders. It falls due in Billing Period {later_weeks}."
        ]

    def caveats(self) -> list[str]:
        sentences = assumptions(self.run, self._outcome.pricing)
        first_priced_day = self.run.parameters.calendar.day(min(self._outcome.prices))
        month_before = first_priced_day.replace(day=1) - DAY
        due = falls_due(month_before)
        if self._inputs.is_monthly and due in self._inputs.capital:
            sentences.append(
                f"Capacity for {month_before:%Y-%m} falls due in Billing Period {due}, but has no prices: "
                "it is counted only if documents has it."
            )
        return sentences

    def contrast(self, baseline: Self) -> list[str]:
        sentences = [self.settled_awards.contrast(baseline.settled_awards), *super().contrast(baseline)]
        if self._outcome.not_yet_due:
            sentences.append("Each participant's total includes the capacity lines that are not yet due.")
        if self.settled_awards.has_positions:
            sentences.append(
                "Each total includes energy earnings too. Any that daily or documents also hold are counted twice in "
                "the totals, but not in the change."
            )
        return sentences

    # Amounts, for comparisons and charts

    def amounts(self) -> Iterator[Amount]:
        yield from super().amounts()
        for sunday, documents in self._outcome.not_yet_due.items():
            for participant, lines in documents.items():
                yield Amount(period=str(sunday), participant=participant, unit=None, cents=lines.total())
        if self.settled_awards.has_positions:
            for month in self._outcome.months:
                yield Amount(period=month.label, participant=payee(month.unit), unit=None, cents=month.earned)

    def unit_amounts(self) -> Iterator[Amount]:
        for month in self._outcome.months:
            cents = month.payment + month.charge + month.earned
            yield Amount(period=None, participant=payee(month.unit), unit=month.unit.name, cents=cents)
        for total in self._day_totals:
            yield Amount(period=None, participant=payee(total.unit), unit=total.unit.name, cents=total.cday)

    def subjects(self) -> set[str]:
        return super().subjects() | set(self.owners())

    @property
    def timed_column(self) -> Column:
        return IMBALANCE_PRICE

    def over_time(self) -> Rows:
        return prices_over_time(self._outcome.prices)

    # Tables

    def rule_tables(self) -> dict[str, Table]:
        compensation = self._outcome.compensation
        tables = super().rule_tables()
        tables["rows"] = lazy_table(
            "Statements",
            (WEEK, PARTICIPANT, *_line_columns(LINES), *PAYOUT_COLUMNS),
            self._statement_records(),
            essential=ESSENTIAL,
            notable=largest("cpda"),
        )
        tables["not_yet_due"] = lazy_table(
            "Not yet due",
            (WEEK, PARTICIPANT, *_line_columns(CAPACITY_LINES), AMOUNT),
            self._not_yet_due_records(),
            essential=(*self.key_columns, "amount"),
            notable=largest("amount"),
        )
        tables["activations"] = activation_table(compensation.activations if compensation else ())
        for name, table in self._workings().items():
            tables[name] = replace(table, folded=True)
        return tables

    def detailed_tables(self, focus: Focus) -> dict[str, Table]:
        """Capacity by half-hour, and not by day, since a date in a statement stands for its Billing Period."""
        return self.settled_awards.in_detail(self.run.parameters, focus, daily=False)

    def _workings(self) -> dict[str, Table]:
        """The tables of the rules that come before the statements."""
        if self._inputs.teg and self._outcome.compensation:
            half_hours = half_hour_table(self._inputs.teg.readings, self._outcome.compensation)
        else:
            half_hours = lazy_table("", columns=(), records=())
        return {
            "prices": price_table(self._outcome.prices),
            "scarcity": reserve_table(self._outcome.pricing),
            "capacity": self.settled_awards.by_month(),
            "years": self.settled_awards.by_year(),
            "half_hours": half_hours,
            "daily": daily_table(self._day_totals),
        }

    def _statement_records(self) -> Iterator[Record]:
        for documents, deferred in zip(self._outcome.documents.values(), self._outcome.deferred, strict=True):
            for payout in sorted(payouts(deferred)):
                lines = documents.get(payout.participant, Counter())  # one who is only repaid has no document
                figures = in_euro(lines[line] for line in LINES)
                yield deferred.week.name, payout.participant, *figures, *payout_figures(payout)

    def _not_yet_due_records(self) -> Iterator[Record]:
        for sunday, documents in self._outcome.not_yet_due.items():
            for participant, lines in sorted(documents.items()):
                figures = in_euro(lines[line] for line in CAPACITY_LINES)
                yield str(sunday), participant, *figures, lines.total() / 100

    # The trace

    def trace_steps(self, focus: Focus) -> Iterator[Step]:
        parameters = self.run.parameters
        inputs = self._inputs
        outcome = self._outcome
        versions = self._versions

        if outcome.pricing:  # of all the prices, a unit's trace needs only those that scarcity changed
            yield from scarcity_steps(parameters, outcome.pricing, outcome.prices, focus, lifts_only=bool(focus.names))
        yield from capacity_steps(parameters, versions.scarcity, outcome.market, outcome.months, focus)
        if inputs.teg and outcome.compensation:
            yield from teg_steps(parameters.calendar, versions.teg, inputs.teg.readings, outcome.compensation, focus)

        deferred = dict(zip(outcome.documents, outcome.deferred, strict=True))
        for sunday, documents in (outcome.documents | outcome.not_yet_due).items():
            if focus.during(parameters.calendar.span(sunday, 7)):
                for name in sorted(filter(focus.on, documents)):
                    yield from document_steps(
                        self.rules, sunday, name, documents[name], outcome.accruals, inputs.demand
                    )
            if sunday in deferred:
                yield from deferral_steps(versions.deferral, deferred[sunday], focus)

    @property
    def _not_yet_due_to_holders(self) -> float:
        payments = _line_total(self._outcome.not_yet_due, "capacity_payment")
        charges = _line_total(self._outcome.not_yet_due, "difference_charge")
        return (payments + charges) / 100

    @property
    def _day_totals(self) -> Sequence[DayTotal]:
        return self._outcome.compensation.days if self._outcome.compensation else ()


def _line_total(documents: Documents, line: str) -> int:
    """One line in cents, over all Billing Periods and participants."""
    return sum(lines[line] for by_participant in documents.values() for lines in by_participant.values())


def _line_columns(lines: Sequence[str]) -> list[Column]:
    return [amount(line, capital(line_in_words(line))) for line in lines]
