"""The trace of a shortfall, its sharing and its repayment: each figure with its arithmetic."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from auction.settlement.results.trace import Focus, Step, added, eur, fig, shared
from auction.settlement.rules.deferral.formula import Deferred, Payout, Repayment, Week, payouts


def deferral_steps(version: str, deferred: Deferred, focus: Focus) -> Iterator[Step]:
    """Trace one Billing Period: its shortfall, and then what each participant in focus is paid and repaid.

    Args:
        version: The version that was settled.
        deferred: The settled Billing Period.
        focus: The participants and times that are wanted.
    """
    week = deferred.week
    wanted = [payout for payout in payouts(deferred) if focus.on(payout.participant)]
    if not wanted or week.capital is None or not focus.during(week.span, week.name):
        return
    yield _shortfall_step(version, week, week.capital)

    for payout in wanted:
        if payout.participant in deferred.cpda:
            yield _reduction_step(version, week, payout)
        yield _paid_step(version, week, payout)
        for repayment in deferred.repayments:
            if repayment.participant == payout.participant:
                yield _repayment_step(version, week, repayment)


def _shortfall_step(version: str, week: Week, capital: int) -> Step:
    net = week.total_payments + week.total_charges
    return Step(
        figure="Shortfall",
        subject=None,
        period=week.name,
        value=eur(week.shortfall),
        paragraph="F.22.3.1(a)",
        version=version,
        standing="reading",
        inputs=f"payments {eur(week.total_payments)}; charges {eur(week.total_charges)}; AWCA {eur(capital)}",
        arithmetic=f"max({eur(net)} − max({eur(capital)}, 0), 0) = {eur(week.shortfall)}",
    )


def _reduction_step(version: str, week: Week, payout: Payout) -> Step:
    if version == "after":
        paragraph = "F.22.3.1"
        all_payments = week.total_payments
        part = Fraction(payout.amount, 100)
        whole = Fraction(all_payments, 100)
        share = f"its payment {eur(payout.amount)}; all payments {eur(all_payments)}"
    else:
        paragraph = "F.22.3.1(c), G.2.7"
        part = week.generation[payout.participant]
        whole = sum((week.generation[participant] for participant in week.payments), Fraction(0))
        share = f"it generated {fig(part)} MWh of the payees' {fig(whole)}"
    return Step(
        figure="CPDA",
        subject=payout.participant,
        period=week.name,
        value=eur(payout.cpda),
        paragraph=paragraph,
        version=version,
        standing="text",
        inputs=f"shortfall {eur(week.shortfall)}; {share}",
        arithmetic=shared(-week.shortfall, part, whole, payout.cpda),
    )


def _paid_step(version: str, week: Week, payout: Payout) -> Step:
    return Step(
        figure="Paid",
        subject=payout.participant,
        period=week.name,
        value=eur(payout.paid),
        paragraph="F.22.3.1",
        version=version,
        standing="text",
        inputs=f"Settlement Document {eur(payout.amount)}; CPDA {eur(payout.cpda)}",
        arithmetic=f"{added([payout.amount, payout.cpda])} = {eur(payout.paid)}",
    )


def _repayment_step(version: str, week: Week, repayment: Repayment) -> Step:
    repaid_to_all = min(repayment.available, repayment.owed_to_all)
    part = Fraction(repayment.owed, 100)
    whole = Fraction(repayment.owed_to_all, 100)
    return Step(
        figure="Repaid",
        subject=repayment.participant,
        period=week.name,
        value=eur(repayment.repaid),
        paragraph="credit note",
        version=version,
        standing="reading",
        inputs=(
            f"surplus left {eur(repayment.available)}; its note of {repayment.issued} {eur(repayment.owed)}; "
            f"all notes of that week {eur(repayment.owed_to_all)}"
        ),
        arithmetic=shared(repaid_to_all, part, whole, repayment.repaid),
    )
