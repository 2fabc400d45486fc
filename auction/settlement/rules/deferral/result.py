"""The result of `settle deferral`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any, ClassVar, NamedTuple, Self

from auction.domain.columns import Column, Measure
from auction.domain.table import Table
from auction.domain.words import count, millions
from auction.settlement.job import Run
from auction.settlement.results.base import Amount, ChartedColumns, HeadlineFigure, Settlement
from auction.settlement.results.tables import PARTICIPANT, WEEK, amount, largest, lazy_table
from auction.settlement.results.trace import Focus, Step, added, eur, fig, shared
from auction.settlement.results.traceable import table_property
from auction.settlement.rules.deferral.formula import Deferred, Delay, delays
from auction.settlement.rules.deferral.rule import REST, SURPLUS

PAYOUT = (
    *(amount("amount", "Amount"), amount("cpda", "Deferred, CPDA")),
    *(amount("paid", "Paid"), amount("repaid", "Repaid")),
)
_DELAYS = (
    *(PARTICIPANT, amount("deferred", "Deferred"), amount("repaid", "Repaid"), amount("outstanding", "Still owed")),
    Column("mean_weeks", "Mean wait, weeks", Measure.RATIO, "Over each euro that was repaid."),
    Column("longest_weeks", "Longest wait, weeks", Measure.COUNT),
)
ESSENTIAL = ("amount", "cpda", "paid")
_LEDGER = {"deferred": "Deferred", "repaid": "Repaid", "outstanding": "Still owed"}
_PERIODS = {
    "payments": "Payments",
    "charges": "Charges",
    "available_working_capital": "Working capital, AWCA",
    "shortfall": "Shortfall",
    "repaid": "Repaid",
    "outstanding": "Still owed",
}


class Payout(NamedTuple):
    """One participant in one Billing Period, in cents."""

    participant: str
    amount: int
    cpda: int
    paid: int
    repaid: int  # on earlier credit notes, on top of `paid`


class DeferralSettlement(Settlement):
    key_columns = ("billing_period", "participant")
    compared_column = "paid"
    stacked_tables: ClassVar[tuple[str, ...]] = ("delays",)
    unstated_tables = ("ledger",)
    charted_columns = (ChartedColumns("deferred", "periods", ("shortfall", "repaid", "outstanding")),)
    is_delay = True
    is_charted = False  # a period's net total says nothing

    def __init__(self, run: Run, deferred: Sequence[Deferred]) -> None:
        super().__init__(run)
        self._deferred, self.all_delays = deferred, delays(deferred)

    periods = table_property("periods", "Each Billing Period's payments, charges, shortfall and repayments.")
    ledger = table_property("ledger", "Each issue and each repayment of a credit note, in order.")

    delays = table_property("delays", "What each participant had deferred, and how long it waited.")

    @property
    def shortfall(self) -> float:
        """The total that was deferred, over all Billing Periods."""
        return sum(deferred.week.shortfall for deferred in self._deferred) / 100

    @property
    def headline(self) -> list[HeadlineFigure]:
        totals = self.totals()
        return [
            HeadlineFigure(
                "Payments due", sum(sum(one.week.payments.values()) for one in self._deferred) / 100, Measure.MONEY
            ),
            HeadlineFigure("Shortfall", totals["shortfall"], Measure.MONEY),
            HeadlineFigure("Repaid", totals["repaid"], Measure.MONEY),
            HeadlineFigure("Still owed", totals["outstanding"], Measure.MONEY),
        ]

    def totals(self) -> dict[str, Any]:
        return {
            "shortfall": self.shortfall,
            "repaid": sum(deferred.repaid.total() for deferred in self._deferred) / 100,
            "outstanding": self._deferred[-1].outstanding / 100,
        }

    def rule_tables(self) -> dict[str, Table]:
        records = (
            (deferred.week.name, participant, *(cents / 100 for cents in figures))
            for deferred in self._deferred
            for participant, *figures in payouts(deferred)
        )
        totals = [Column(name, heading, Measure.MONEY) for name, heading in _PERIODS.items()]
        notes = [Column(name, heading, Measure.MONEY) for name, heading in _LEDGER.items()]
        return {
            "rows": lazy_table(
                "Settlement Documents",
                (WEEK, PARTICIPANT, *PAYOUT),
                records,
                self.key_columns + ESSENTIAL,
                largest("cpda"),
            ),
            "periods": lazy_table(
                "Billing Periods",
                (WEEK, *totals),
                map(_period_record, self._deferred),
                ("billing_period", "payments", "shortfall", "repaid", "outstanding"),
            ),
            "ledger": lazy_table(
                "Ledger of credit notes",
                (WEEK, PARTICIPANT, Column("issued", "Issued"), *notes),
                self._ledger_records(),
            ),
            "delays": lazy_table(
                "What is deferred, and for how long",
                _DELAYS,
                map(_delay_record, self.own_delays),
                ("participant", "deferred", "repaid", "outstanding", "longest_weeks"),
            ),
        }

    def lead(self) -> str:
        due, deferred, _, owed = (figure.value for figure in self.headline[-4:])
        if not deferred:
            return f"Payments of {millions(due)} are due, and none is deferred."
        rest = f"{millions(owed)} is still owed at the end" if owed else "all of it is repaid"
        return f"Of {millions(due)} in payments due, {millions(deferred)} is deferred, and {rest}."

    def remarks(self) -> list[str]:
        """Beside the market's totals, the documents are one's own."""
        if len({name for one in self._deferred for name in one.week.amounts}) == 1:
            return ["This counts one participant alone. The shortfall is the whole market's, so it may be quite wrong."]
        own = [f"{one.participant} has {_repayment([one])}" for one in self.own_delays[:3]]
        return [*(own or ["None of your payments is deferred."]) * self._has_totals, *self.outlook()]

    @property
    def _has_totals(self) -> bool:
        return REST[0] in self._deferred[0].week.amounts

    @property
    def own_delays(self) -> list[Delay]:
        return [delay for delay in self.all_delays if delay.participant not in REST]

    def outlook(self) -> list[str]:
        if SURPLUS not in self.run.rule.parameters:
            return []
        if surplus := self.run.parameters[SURPLUS.name].get():
            return [f"After the data, a surplus of {millions(float(surplus))} a week is your assumption."]
        ask = f"To see for how long, add later weeks, or assume a weekly surplus by --set {SURPLUS.name}=AMOUNT."
        return [ask] * bool(self._deferred[-1].outstanding)

    def contrast(self, baseline: Self) -> list[str]:
        if not (self.all_delays or baseline.all_delays):
            return []
        sentences = [
            "Money that is deferred is delayed, not lost: it becomes a credit note, repaid when there are funds."
        ]
        whose = "you have" if self._has_totals else "participants have"
        sentences += [f"{_under(one)}, {whose} {_repayment(one.own_delays)}" for one in (baseline, self)]
        return [*sentences, *dict.fromkeys(baseline.outlook() + self.outlook())]

    def _ledger_records(self) -> Iterator[tuple[Any, ...]]:
        for week, cpda, repayments, _ in self._deferred:
            for participant, cents in sorted(cpda.items()):
                if cents:
                    yield week.name, participant, week.name, -cents / 100, 0.0, -cents / 100
            for note in repayments:
                yield week.name, note.participant, note.issued, 0.0, note.repaid / 100, (note.owed - note.repaid) / 100

    def amounts(self) -> Iterator[Amount]:
        for deferred in self._deferred:
            own = (one for one in payouts(deferred) if one.participant not in REST)
            yield from (Amount(deferred.week.name, one.participant, None, one.paid) for one in own)

    def still_owed(self) -> dict[str, float]:
        changes = (
            sum(-one.cpda - one.repaid for one in payouts(week) if one.participant not in REST)
            for week in self._deferred
        )
        return {one.week.name or "": owed / 100 for one, owed in zip(self._deferred, accumulate(changes), strict=True)}

    def period_labels(self) -> Collection[str]:
        return [deferred.week.name for deferred in self._deferred if deferred.week.name]

    def trace_steps(self, focus: Focus) -> Iterator[Step]:
        for deferred in self._deferred:
            yield from deferral_steps(self.rules, deferred, focus)


def payouts(deferred: Deferred) -> Iterator[Payout]:
    """Those with a document, in its order, and then those who are only repaid."""
    repaid = deferred.repaid
    for participant in {**deferred.week.amounts, **repaid}:
        due, cpda = deferred.week.amounts.get(participant, 0), deferred.cpda.get(participant, 0)
        yield Payout(participant, due, cpda, due + cpda, repaid[participant])


def _under(result: Settlement) -> str:
    return f"Under '{result.rules}'" if result.heading == result.rules else f"At {result.heading}"


def _repayment(delays: Sequence[Delay]) -> str:
    deferred, waits = sum(one.deferred for one in delays), sum((one.waits for one in delays), Counter[int]())
    if not waits:
        return (
            f"{millions(deferred / 100)} deferred, and none is repaid before the data ends."
            if deferred
            else "nothing deferred."
        )
    owed, wait = deferred - waits.total(), f"within {count(max(waits), 'week')}"
    if not owed:
        return f"{millions(deferred / 100)} deferred, and all is repaid {wait}."
    return (
        f"{millions(deferred / 100)} deferred: {millions(waits.total() / 100)} is repaid {wait}, and "
        f"{millions(owed / 100)} is still owed when the data ends."
    )


def _delay_record(delay: Delay) -> tuple[Any, ...]:
    repaid = delay.waits.total()
    mean = round(sum(weeks * cents for weeks, cents in delay.waits.items()) / repaid, 2) if repaid else None
    owed = (delay.deferred - repaid) / 100
    return delay.participant, delay.deferred / 100, repaid / 100, owed, mean, max(delay.waits, default=None)


def _period_record(deferred: Deferred) -> tuple[Any, ...]:
    week, payments = deferred.week, sum(deferred.week.payments.values())
    charges, repaid = sum(week.amounts.values()) - payments, deferred.repaid.total()
    figures = (payments, charges, week.capital, week.shortfall, repaid, deferred.outstanding)
    return (week.name, *(None if cents is None else cents / 100 for cents in figures))


def deferral_steps(version: str, deferred: Deferred, focus: Focus) -> Iterator[Step]:
    week = deferred.week
    chosen = [payout for payout in payouts(deferred) if focus.on(payout.participant)]
    if not chosen or week.capital is None or not focus.during(week.span, week.name):
        return

    def step(figure: str, subject: str | None, cents: int, basis: tuple[str, str], inputs: str, sum_: str) -> Step:
        return Step(figure, subject, week.name, eur(cents), basis[0], version, basis[1], inputs, sum_)

    net, payments = sum(week.amounts.values()), sum(week.payments.values())
    inputs = f"payments {eur(payments)}; charges {eur(net - payments)}; AWCA {eur(week.capital)}"
    arithmetic = f"max({eur(net)} − max({eur(week.capital)}, 0), 0) = {eur(week.shortfall)}"
    yield step("Shortfall", None, week.shortfall, ("F.22.3.1(a)", "reading"), inputs, arithmetic)

    generated = sum((week.generation.get(participant, Fraction(0)) for participant in week.payments), Fraction(0))
    for name, due, cpda, paid, _ in chosen:
        if name in deferred.cpda and version == "after":
            inputs = f"shortfall {eur(week.shortfall)}; its payment {eur(due)}; all payments {eur(payments)}"
            arithmetic = shared(-week.shortfall, Fraction(due, 100), Fraction(payments, 100), cpda)
            yield step("CPDA", name, cpda, ("F.22.3.1", "text"), inputs, arithmetic)
        elif name in deferred.cpda:
            own = week.generation[name]
            inputs = f"shortfall {eur(week.shortfall)}; it generated {fig(own)} MWh of the payees' {fig(generated)}"
            arithmetic = shared(-week.shortfall, own, generated, cpda)
            yield step("CPDA", name, cpda, ("F.22.3.1(c), G.2.7", "text"), inputs, arithmetic)
        inputs = f"Settlement Document {eur(due)}; CPDA {eur(cpda)}"
        yield step("Paid", name, paid, ("F.22.3.1", "text"), inputs, f"{added([due, cpda])} = {eur(paid)}")
        for note in (note for note in deferred.repayments if note.participant == name):
            inputs = (
                f"surplus left {eur(note.available)}; its note of {note.issued} {eur(note.owed)}; "
                f"all notes of that week {eur(note.owed_to_all)}"
            )
            funds = min(note.available, note.owed_to_all)
            arithmetic = shared(funds, Fraction(note.owed, 100), Fraction(note.owed_to_all, 100), note.repaid)
            yield step("Repaid", name, note.repaid, ("credit note", "reading"), inputs, arithmetic)
