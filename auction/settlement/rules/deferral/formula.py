"""Payment deferral: F.22.3.1, before and after Mod_04_25, and the ledger of credit notes. Amounts are whole cents."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import ceil
from typing import NamedTuple, TypeAlias

from auction.domain.problems import Problem
from auction.domain.series.periods import WEEK, Calendar, Span
from auction.domain.words import count, listed
from auction.settlement.rules.gaps import Log
from auction.settlement.rules.shares import apportion

MOST_WEEKS = 520  # that are assumed after the data

CreditNotes: TypeAlias = dict[str | None, dict[str, int]]  # what is owed, by Billing Period of issue, then participant


class Week(NamedTuple):
    """One Billing Period's Settlement Documents."""

    name: str | None
    span: Span | None  # where its name is a date
    amounts: Mapping[str, int]  # SDA, by participant
    generation: Mapping[str, Fraction]  # MWh; a participant is absent where it is not known
    capital: int | None  # AWCA. Where it is not known, nothing is deferred

    @property
    def payments(self) -> dict[str, int]:
        """SPSD: each participant's amount, when it is positive."""
        return {participant: amount for participant, amount in self.amounts.items() if amount > 0}

    @property
    def total_payments(self) -> int:
        """What is due to participants."""
        return sum(self.payments.values())

    @property
    def total_charges(self) -> int:
        """What is due from participants, which is zero or less."""
        return sum(amount for amount in self.amounts.values() if amount < 0)

    @property
    def funds(self) -> int:
        """Working capital less payments net of charges, F.22.3.1(a). A negative AWCA counts as zero [reading]."""
        if self.capital is None:
            return 0
        return max(self.capital, 0) - sum(self.amounts.values())

    @property
    def shortfall(self) -> int:
        """What cannot be paid when it is due."""
        return max(-self.funds, 0)


class Repayment(NamedTuple):
    """A repayment on one credit note."""

    issued: str | None  # the Billing Period of the credit note
    participant: str
    owed: int  # on this note, before the repayment
    owed_to_all: int  # on all notes of that Billing Period
    available: int  # what older notes left of the surplus
    repaid: int


class Deferred(NamedTuple):
    """A settled Billing Period: what was deferred in it, and what was repaid."""

    week: Week
    cpda: Mapping[str, int]  # each participant's reduction, which is zero or less
    repayments: tuple[Repayment, ...]
    outstanding: int  # on all credit notes, at the end of the week

    @property
    def repaid(self) -> Counter[str]:
        """What each participant was repaid, on all its notes."""
        repaid: Counter[str] = Counter()
        for repayment in self.repayments:
            repaid[repayment.participant] += repayment.repaid
        return repaid


class Payout(NamedTuple):
    """One participant in one Billing Period."""

    participant: str
    amount: int
    cpda: int
    paid: int
    repaid: int  # on earlier credit notes, on top of `paid`


class Delay(NamedTuple):
    """All that one participant had deferred, and how long it waited."""

    participant: str
    deferred: int
    waits: Counter[int]  # what was repaid after each number of weeks


def reductions_by_payment(week: Week) -> dict[str, int]:
    """CPDA, F.22.3.1 as amended: every payment falls by the same share, and charges stand."""
    return apportion(-week.shortfall, week.payments)


def reductions_by_generation(week: Week, log: Log) -> dict[str, int]:
    """CPDA, F.22.3.1(c) with G.2.7: those due a payment share the shortfall by their metered generation."""
    when = f" in Billing Period {week.name}" if week.name else ""
    unknown = sorted(week.payments.keys() - week.generation.keys())
    if unknown:
        message = f"'before' shares the shortfall{when} by generation, and none is given for {listed(unknown)}"
        cure = "give generation_mwh in documents for all who are due a payment, 0 if they had none"
        log.error(Problem(message, cure))
        return {}

    generation = {participant: week.generation[participant] for participant in week.payments}
    if not any(generation.values()):
        message = (
            f"deferral 'before' is undefined{when}: there is a shortfall, and nobody who is due a payment generated"
        )
        log.error(Problem(message, "check generation_mwh in documents, or use the version 'after'"))
        return {}
    return apportion(-week.shortfall, generation)


def repay(notes: CreditNotes, surplus: int) -> list[Repayment]:
    """Repay `notes` from a `surplus`, the oldest first, and pro rata within a Billing Period [reading].

    What is repaid is taken off the notes.
    """
    repayments = []
    for issued, owed in notes.items():
        owed_to_all = sum(owed.values())
        repaid_to_all = min(surplus, owed_to_all)
        if not repaid_to_all:
            continue
        for participant, repaid in apportion(repaid_to_all, owed).items():
            if repaid:
                repayment = Repayment(
                    issued=issued,
                    participant=participant,
                    owed=owed[participant],
                    owed_to_all=owed_to_all,
                    available=surplus,
                    repaid=repaid,
                )
                repayments.append(repayment)
                owed[participant] -= repaid
        surplus -= repaid_to_all
    return repayments


def defer(weeks: Iterable[Week], version: str, log: Log) -> list[Deferred]:
    """Settle each Billing Period in turn. With no shortfall nothing is reduced [reading].

    Args:
        weeks: The Billing Periods, in order.
        version: "after" shares a shortfall by payment, and "before" by generation.
        log: Gets an error where 'before' lacks the generation that it needs.
    """
    notes: CreditNotes = {}
    settled = []
    for week in weeks:
        cpda: dict[str, int] = {}
        if week.shortfall:
            cpda = reductions_by_payment(week) if version == "after" else reductions_by_generation(week, log)
            notes[week.name] = {participant: -cents for participant, cents in sorted(cpda.items()) if cents}
        repayments = repay(notes, surplus=max(week.funds, 0))
        outstanding = sum(sum(owed.values()) for owed in notes.values())
        settled.append(Deferred(week=week, cpda=cpda, repayments=tuple(repayments), outstanding=outstanding))
    log.raise_errors()
    return settled


def payouts(deferred: Deferred) -> Iterator[Payout]:
    """What each participant gets in a Billing Period: those with a document, in its order, then those only repaid."""
    repaid = deferred.repaid
    for participant in dict.fromkeys([*deferred.week.amounts, *repaid]):
        due = deferred.week.amounts.get(participant, 0)
        cpda = deferred.cpda.get(participant, 0)
        yield Payout(participant=participant, amount=due, cpda=cpda, paid=due + cpda, repaid=repaid[participant])


def drawn_down(weeks: Iterable[Week]) -> Iterator[Week]:
    """The weeks, with the first one's AWCA as one pot, which each week's net amounts and repayments move [reading]."""
    balance = 0  # below zero while credit notes are owed
    for number, week in enumerate(weeks):
        if number > 0:
            week = week._replace(capital=max(balance, 0))
        yield week
        balance = min(balance, 0) + week.funds


def until_repaid(weeks: Sequence[Week], surplus: int, calendar: Calendar) -> Iterator[Week]:
    """Weeks after the data, with no documents, until nothing is owed [assumed].

    Args:
        weeks: The Billing Periods of the data.
        surplus: What each later week has to repay with.
        calendar: Gives the later weeks their spans, if the last week has one.
    """
    owed = 0
    for week in weeks:
        owed = max(owed - week.funds, 0)
    weeks_needed = min(ceil(Fraction(owed, surplus)), MOST_WEEKS)

    last = weeks[-1].span
    for weeks_later in range(1, weeks_needed + 1):
        if last:
            sunday = calendar.day(last.start) + weeks_later * WEEK
            name = str(sunday)
            span = calendar.span(sunday, 7)
        else:
            name = f"{count(weeks_later, 'week')} later"
            span = None
        yield Week(name=name, span=span, amounts={}, generation={}, capital=surplus)


def delays(settled: Sequence[Deferred]) -> list[Delay]:
    """The delay of each participant that had any payment deferred, largest first."""
    number_of_week = _week_numbers([deferred.week for deferred in settled])
    total_deferred: Counter[str] = Counter()
    waits: dict[str, Counter[int]] = defaultdict(Counter)
    for deferred in settled:
        total_deferred.subtract(deferred.cpda)
        for repayment in deferred.repayments:
            weeks_waited = number_of_week[deferred.week.name] - number_of_week[repayment.issued]
            waits[repayment.participant][weeks_waited] += repayment.repaid
    return [Delay(name, cents, waits[name]) for name, cents in total_deferred.most_common() if cents]


def _week_numbers(weeks: Sequence[Week]) -> dict[str | None, int]:
    """How many weeks each is after the first: by the calendar if they have dates, and otherwise by counting."""
    first = weeks[0].span
    numbers = {}
    for place, week in enumerate(weeks):
        if first and week.span:
            # Rounded, since a change of the clocks makes a week an hour longer or shorter.
            numbers[week.name] = round((week.span.start - first.start) / WEEK.total_seconds())
        else:
            numbers[week.name] = place
    return numbers
