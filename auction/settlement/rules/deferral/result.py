"""The result of `settle deferral`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Any, ClassVar, Self

from auction.domain.columns import Measure
from auction.domain.table import Table
from auction.domain.words import count, millions
from auction.settlement.job import Run
from auction.settlement.results.base import Amount, ChartedColumns, HeadlineFigure, Settlement
from auction.settlement.results.trace import Focus, Step
from auction.settlement.results.traceable import table_property
from auction.settlement.rules.deferral.formula import Deferred, Delay, Payout, delays, payouts
from auction.settlement.rules.deferral.rule import REST, REST_PAYMENTS, SURPLUS
from auction.settlement.rules.deferral.steps import deferral_steps
from auction.settlement.rules.deferral.tables import delay_table, document_table, ledger_table, period_table

_MOST_REMARKED = 3  # participants whose delays get a sentence each


class DeferralSettlement(Settlement):
    """What each participant is paid when it is due, what is deferred, and when that is repaid."""

    key_columns = ("billing_period", "participant")
    compared_column = "paid"
    stacked_tables: ClassVar[tuple[str, ...]] = ("delays",)
    unstated_tables = ("ledger",)
    charted_columns = (ChartedColumns("deferred", "periods", ("shortfall", "repaid", "outstanding")),)
    is_delay = True
    is_charted = False  # a period's net total says nothing

    periods = table_property("periods", "Each Billing Period's payments, charges, shortfall and repayments.")
    ledger = table_property("ledger", "Each issue and each repayment of a credit note, in order.")
    delays = table_property("delays", "What each participant had deferred, and how long it waited.")

    def __init__(self, run: Run, settled: Sequence[Deferred]) -> None:
        super().__init__(run)
        self._settled = settled
        self.all_delays = delays(settled)
        # Without the two that stand for the rest of the market.
        self.own_delays = [delay for delay in self.all_delays if delay.participant not in REST]

    @property
    def shortfall(self) -> float:
        """The total that was deferred, over all Billing Periods."""
        return sum(deferred.week.shortfall for deferred in self._settled) / 100

    @property
    def headline(self) -> list[HeadlineFigure]:
        totals = self.totals()
        return [
            HeadlineFigure("Payments due", self._payments_due, Measure.MONEY),
            HeadlineFigure("Shortfall", totals["shortfall"], Measure.MONEY),
            HeadlineFigure("Repaid", totals["repaid"], Measure.MONEY),
            HeadlineFigure("Still owed", totals["outstanding"], Measure.MONEY),
        ]

    def totals(self) -> dict[str, Any]:
        return {
            "shortfall": self.shortfall,
            "repaid": sum(deferred.repaid.total() for deferred in self._settled) / 100,
            "outstanding": self._owed_at_end,
        }

    def rule_tables(self) -> dict[str, Table]:
        return {
            "rows": document_table(self._settled),
            "periods": period_table(self._settled),
            "ledger": ledger_table(self._settled),
            "delays": delay_table(self.own_delays),
        }

    def lead(self) -> str:
        due = millions(self._payments_due)
        if not self.shortfall:
            return f"Payments of {due} are due, and none is deferred."
        lead = f"Of {due} in payments due, {millions(self.shortfall)} is deferred"
        if self._owed_at_end:
            return f"{lead}, and {millions(self._owed_at_end)} is still owed at the end."
        return f"{lead}, and all of it is repaid."

    def remarks(self) -> list[str]:
        if self._is_of_one_participant:
            return []
        sentences = []
        if self._has_market_totals:
            for delay in self.own_delays[:_MOST_REMARKED]:
                sentences.append(f"{delay.participant} has {_deferral_in_words([delay])}")
            if not self.own_delays:
                sentences.append("None of your payments is deferred.")
        return sentences + self.outlook()

    def caveats(self) -> list[str]:
        if self._is_of_one_participant:
            return ["This counts one participant alone. The shortfall is the whole market's, so it may be quite wrong."]
        surplus = self.run.parameters[SURPLUS.name].get()
        if surplus:
            return [f"After the data, a surplus of {millions(float(surplus))} a week is your assumption."]
        return []

    @property
    def _is_of_one_participant(self) -> bool:
        return len({name for deferred in self._settled for name in deferred.week.amounts}) == 1

    def outlook(self) -> list[str]:
        """A sentence on how to look past the data, if something is still owed and no later surplus is assumed."""
        if SURPLUS not in self.run.rule.parameters:
            return []
        if self._owed_at_end and not self.run.parameters[SURPLUS.name].get():
            return [f"To see for how long, add later weeks, or assume a weekly surplus by setting {SURPLUS.name}."]
        return []

    def contrast(self, baseline: Self) -> list[str]:
        if not self.all_delays and not baseline.all_delays:
            return []
        sentences = [
            "Money that is deferred is delayed, not lost: it becomes a credit note, repaid when there are funds."
        ]
        who_has = "you have" if self._has_market_totals else "participants have"
        sides = [f"{_under(side)}, {who_has} {_deferral_in_words(side.own_delays)}" for side in (baseline, self)]
        sentences.append(" ".join(sides))
        outlooks = dict.fromkeys(baseline.outlook() + self.outlook())
        return [*sentences, *outlooks]

    def amounts(self) -> Iterator[Amount]:
        for deferred in self._settled:
            for payout in _own_payouts(deferred):
                yield Amount(period=deferred.week.name, participant=payout.participant, unit=None, cents=payout.paid)

    def still_owed(self) -> dict[str, float]:
        owed = 0
        owed_after = {}
        for deferred in self._settled:
            for payout in _own_payouts(deferred):
                owed += -payout.cpda - payout.repaid
            owed_after[deferred.week.name or ""] = owed / 100
        return owed_after

    def period_labels(self) -> Collection[str]:
        return [deferred.week.name for deferred in self._settled if deferred.week.name]

    def trace_steps(self, focus: Focus) -> Iterator[Step]:
        for deferred in self._settled:
            yield from deferral_steps(self.rules, deferred, focus)

    @property
    def _payments_due(self) -> float:
        return sum(deferred.week.total_payments for deferred in self._settled) / 100

    @property
    def _owed_at_end(self) -> float:
        return self._settled[-1].outstanding / 100

    @property
    def _has_market_totals(self) -> bool:
        """Whether the market's totals were given, so that the documents are the user's own."""
        return REST_PAYMENTS in self._settled[0].week.amounts


def _own_payouts(deferred: Deferred) -> list[Payout]:
    """A week's payouts, without those that stand for the rest of the market."""
    return [payout for payout in payouts(deferred) if payout.participant not in REST]


def _under(result: Settlement) -> str:
    """The opening of a sentence on one side of a comparison, which is of versions or of a parameter's values."""
    if result.heading == result.rules:
        return f"Under '{result.rules}'"
    return f"At {result.heading}"


def _deferral_in_words(delays: Sequence[Delay]) -> str:
    """The end of a sentence: how much is deferred in all, and how soon it is repaid."""
    deferred = sum(delay.deferred for delay in delays)
    waits: Counter[int] = Counter()
    for delay in delays:
        waits += delay.waits
    if not deferred:
        return "nothing deferred."

    lead = f"{millions(deferred / 100)} deferred"
    if not waits:
        return f"{lead}, and none is repaid before the data ends."
    repaid = waits.total()
    how_soon = f"within {count(max(waits), 'week')}"
    if repaid == deferred:
        return f"{lead}, and all is repaid {how_soon}."
    owed = millions((deferred - repaid) / 100)
    return f"{lead}: {millions(repaid / 100)} is repaid {how_soon}, and {owed} is still owed when the data ends."
