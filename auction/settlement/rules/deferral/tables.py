"""The tables of payment deferral: documents, Billing Periods, the ledger of credit notes, and delays."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from auction.domain.columns import Column, Measure
from auction.domain.table import Record, Table
from auction.settlement.results.tables import PARTICIPANT, WEEK, amount, largest, lazy_table
from auction.settlement.rules.deferral.formula import Deferred, Delay, Payout, payouts
from auction.settlement.rules.shares import in_euro

AMOUNT = amount("amount", "Amount")
PAYOUT_COLUMNS = (AMOUNT, amount("cpda", "Deferred, CPDA"), amount("paid", "Paid"), amount("repaid", "Repaid"))
ESSENTIAL = ("billing_period", "participant", "amount", "cpda", "paid")

_PERIOD_COLUMNS = (
    WEEK,
    Column("payments", "Payments", Measure.MONEY),
    Column("charges", "Charges", Measure.MONEY),
    Column("available_working_capital", "Working capital, AWCA", Measure.MONEY),
    Column("shortfall", "Shortfall", Measure.MONEY),
    Column("repaid", "Repaid", Measure.MONEY),
    Column("outstanding", "Still owed", Measure.MONEY),
)
_LEDGER_COLUMNS = (
    WEEK,
    PARTICIPANT,
    Column("issued", "Issued"),
    Column("deferred", "Deferred", Measure.MONEY),
    Column("repaid", "Repaid", Measure.MONEY),
    Column("outstanding", "Still owed", Measure.MONEY),
)
_DELAY_COLUMNS = (
    PARTICIPANT,
    amount("deferred", "Deferred"),
    amount("repaid", "Repaid"),
    amount("outstanding", "Still owed"),
    Column("mean_weeks", "Mean wait, weeks", Measure.RATIO, "Over each euro that was repaid."),
    Column("longest_weeks", "Longest wait, weeks", Measure.COUNT),
)


def document_table(settled: Iterable[Deferred]) -> Table:
    """The table of each participant's Settlement Document in each Billing Period."""
    columns = (WEEK, PARTICIPANT, *PAYOUT_COLUMNS)
    return lazy_table("Settlement Documents", columns, _document_records(settled), ESSENTIAL, largest("cpda"))


def payout_figures(payout: Payout) -> list[float]:
    """The figures of `PAYOUT_COLUMNS`."""
    return in_euro([payout.amount, payout.cpda, payout.paid, payout.repaid])


def _document_records(settled: Iterable[Deferred]) -> Iterator[Record]:
    for deferred in settled:
        for payout in payouts(deferred):
            yield deferred.week.name, payout.participant, *payout_figures(payout)


def period_table(settled: Iterable[Deferred]) -> Table:
    """The table of the market's totals in each Billing Period."""
    essential = ("billing_period", "payments", "shortfall", "repaid", "outstanding")
    return lazy_table("Billing Periods", _PERIOD_COLUMNS, map(_period_record, settled), essential)


def _period_record(deferred: Deferred) -> Record:
    week = deferred.week
    return (
        week.name,
        week.total_payments / 100,
        week.total_charges / 100,
        None if week.capital is None else week.capital / 100,
        week.shortfall / 100,
        deferred.repaid.total() / 100,
        deferred.outstanding / 100,
    )


def ledger_table(settled: Iterable[Deferred]) -> Table:
    """The table of each issue and each repayment of a credit note, in order."""
    return lazy_table("Ledger of credit notes", _LEDGER_COLUMNS, _ledger_records(settled))


def _ledger_records(settled: Iterable[Deferred]) -> Iterator[Record]:
    for deferred in settled:
        week = deferred.week.name
        for participant, cpda in sorted(deferred.cpda.items()):
            if cpda:
                owed = -cpda / 100
                yield week, participant, week, owed, 0.0, owed
        for repayment in deferred.repayments:
            owed = (repayment.owed - repayment.repaid) / 100
            yield week, repayment.participant, repayment.issued, 0.0, repayment.repaid / 100, owed


def delay_table(delays: Iterable[Delay]) -> Table:
    """The table of what each participant had deferred, and how long it waited."""
    essential = ("participant", "deferred", "repaid", "outstanding", "longest_weeks")
    return lazy_table("What is deferred, and for how long", _DELAY_COLUMNS, map(_delay_record, delays), essential)


def _delay_record(delay: Delay) -> Record:
    repaid = delay.waits.total()
    mean_weeks = None
    if repaid:
        mean_weeks = round(sum(weeks * cents for weeks, cents in delay.waits.items()) / repaid, 2)
    longest_weeks = max(delay.waits, default=None)
    return delay.participant, *in_euro([delay.deferred, repaid, delay.deferred - repaid]), mean_weeks, longest_weeks
