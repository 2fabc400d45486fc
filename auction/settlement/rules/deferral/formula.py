"""Payment deferral: F.22.3.1, before and after Mod_04_25, and the ledger of credit notes. Amounts are whole cents."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from auction.domain.problems import Problem
from auction.domain.series.periods import WEEK, Calendar, Span
from auction.domain.words import count, listed
from auction.settlement.rules.gaps import Log
from auction.settlement.rules.shares import apportion

MOST_WEEKS = 520  # that are assumed after the data


class Week(NamedTuple):
    """One Billing Period's Settlement Documents."""

    name: str | None
    span: Span | None  # where its name is a date
    amounts: Mapping[str, int]  # SDA, by participant
    generation: Mapping[str, Fraction]  # MWh; a participant is absent where it is not known
    capital: int | None  # AWCA. Where it is not known, nothing is deferred

    @property
    def payments(self) -> dict[str, int]:
        """SPSD: a participant's amount, when it is positive."""
        return {participant: amount for participant, amount in self.amounts.items() if amount > 0}

    @property
    def funds(self) -> int:
        """F.22.3.1(a), on payments net of charges. A negative AWCA counts as zero [reading]."""
        return 0 if self.capital is None else max(self.capital, 0) - sum(self.amounts.values())

    @property
    def shortfall(self) -> int:
        return max(-self.funds, 0)


class Repayment(NamedTuple):
    issued: str | None  # the Billing Period of the credit note
    participant: str
    owed: int  # on this note, before the repayment
    owed_to_all: int  # on all notes of that Billing Period
    available: int  # what older notes left of the surplus
    repaid: int


class Deferred(NamedTuple):
    week: Week
    cpda: Mapping[str, int]  # zero or less
    repayments: tuple[Repayment, ...]
    outstanding: int  # on all credit notes, at the end of the week

    @property
    def repaid(self) -> Counter[str]:
        repaid: Counter[str] = Counter()
        for repayment in self.repayments:
            repaid[repayment.participant] += repayment.repaid
        return repaid


class Delay(NamedTuple):
    participant: str
    deferred: int
    waits: Counter[int]  # what was repaid after each number of weeks


def reductions_by_payment(week: Week) -> dict[str, int]:
    """CPDA, F.22.3.1 as amended: every payment falls by the same share, and charges stand."""
    return apportion(-week.shortfall, week.payments)


def reductions_by_generation(week: Week, log: Log) -> dict[str, int]:
    """F.22.3.1(c) with G.2.7: those due a payment share the shortfall by their metered generation."""
    when = f" in Billing Period {week.name}" if week.name else ""
    if unknown := week.payments.keys() - week.generation.keys():
        message = f"'before' shares the shortfall{when} by generation, and none is given for {listed(sorted(unknown))}"
        log.error(
            Problem(message, "give generation_mwh in documents for all who are due a payment, 0 if they had none")
        )
        return {}
    generation = {participant: week.generation[participant] for participant in week.payments}
    if not any(generation.values()):
        message = (
            f"deferral 'before' is undefined{when}: there is a shortfall, and nobody who is due a payment generated"
        )
        log.error(Problem(message, "check generation_mwh in documents, or use the version 'after'"))
        return {}
    return apportion(-week.shortfall, generation)


def repay(notes: dict[str | None, dict[str, int]], surplus: int) -> list[Repayment]:
    """A surplus repays the oldest notes first, pro rata within a Billing Period [reading]. `notes` is drawn down."""
    repayments = []
    for issued, owed in notes.items():
        total = sum(owed.values())
        if surplus and total:
            for participant, cents in apportion(min(surplus, total), owed).items():
                if cents:
                    repayments.append(Repayment(issued, participant, owed[participant], total, surplus, cents))
                    owed[participant] -= cents
            surplus -= min(surplus, total)
    return repayments


def drawn_down(weeks: Iterable[Week]) -> Iterator[Week]:
    """The first week's AWCA as one pot, which each week's net amounts and repayments move [reading]."""
    balance = None  # below zero while credit notes are owed
    for week in weeks:
        if balance is not None:
            week = week._replace(capital=max(balance, 0))
        yield week
        balance = min(balance or 0, 0) + week.funds


def until_repaid(weeks: Sequence[Week], surplus: int, calendar: Calendar) -> Iterator[Week]:
    """Weeks after the data, each with this surplus and no documents, until nothing is owed [assumed]."""
    owed, last = reduce(lambda owed, week: max(owed - week.funds, 0), weeks, 0), weeks[-1].span
    for later in range(1, min(-(-owed // surplus), MOST_WEEKS) + 1):
        if last:
            sunday = calendar.day(last.start) + later * WEEK
            yield Week(str(sunday), calendar.span(sunday, 7), {}, {}, surplus)
        else:
            yield Week(f"{count(later, 'week')} later", None, {}, {}, surplus)


def delays(settled: Sequence[Deferred]) -> list[Delay]:
    """Of each participant that had any payment deferred, largest first."""
    first = settled[0].week.span
    number = {
        one.week.name: round((one.week.span.start - first.start) / WEEK.total_seconds())
        if first and one.week.span
        else place
        for place, one in enumerate(settled)
    }
    deferred: Counter[str] = Counter()
    waits: dict[str, Counter[int]] = defaultdict(Counter)
    for one in settled:
        deferred.subtract(one.cpda)
        for note in one.repayments:
            waits[note.participant][number[one.week.name] - number[note.issued]] += note.repaid
    return [Delay(name, cents, waits[name]) for name, cents in deferred.most_common() if cents]


def defer(weeks: Iterable[Week], version: str, log: Log) -> list[Deferred]:
    """Each Billing Period in turn. With no shortfall nothing is reduced [reading]."""
    notes: dict[str | None, dict[str, int]] = {}
    settled = []
    for week in weeks:
        cpda: dict[str, int] = {}
        if week.shortfall:
            cpda = reductions_by_payment(week) if version == "after" else reductions_by_generation(week, log)
            notes[week.name] = {participant: -cents for participant, cents in sorted(cpda.items()) if cents}
        repayments = repay(notes, max(week.funds, 0))
        settled.append(Deferred(week, cpda, tuple(repayments), sum(sum(owed.values()) for owed in notes.values())))
    log.raise_errors()
    return settled
