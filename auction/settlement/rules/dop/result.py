"""The result of `settle dop`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.series.periods import HALF_HOUR, Span, iso
from auction.domain.table import Table
from auction.settlement.job import Run
from auction.settlement.results.base import Amount, HeadlineFigure, Settlement, real
from auction.settlement.results.tables import START, UNIT, amount, lazy_table
from auction.settlement.results.trace import Focus, Step, eur, fig, rounded, term
from auction.settlement.rules.dop.formula import Imbalance, PricedPeriod
from auction.settlement.rules.shares import payee

_DOP = Column("dop", "DOP", Measure.ENERGY_PRICE, "The Dispatch Offer Price.")


class DopSettlement(Settlement):
    key_columns = ("start", "unit")
    compared_column = "dop"

    def __init__(self, run: Run, priced: Sequence[PricedPeriod]) -> None:
        super().__init__(run)
        self._priced = priced

    @cached_property
    def _has_money(self) -> bool:
        return any(row.period.dqlf is not None for row in self._priced)

    @property
    def headline(self) -> list[HeadlineFigure]:
        totals = self.totals()
        counts = [
            HeadlineFigure("Rows", len(self._priced)),
            HeadlineFigure("With no price", totals["undefined"]),
            HeadlineFigure("Flagged", totals["flagged"]),
        ]
        return (
            counts + [HeadlineFigure(self.measure, totals["uninstructed_imbalance"], Measure.MONEY)] * self._has_money
        )

    @property
    def timed_column(self) -> Column:
        return super().timed_column if self._has_money else _DOP._replace(heading="Mean Dispatch Offer Price")

    def over_time(self) -> Rows:
        rows = []
        for start, group in groupby(self._priced, lambda row: row.period.start):
            units = list(group)
            prices = [row.offer.price for row in units if row.offer.price is not None]
            if len(prices) < len(units):
                figure = None
            elif self._has_money:
                figure = sum(row.cents or 0 for row in units) / 100
            else:
                figure = float(sum(prices, Fraction(0)) / len(prices))
            rows.append({"period": iso(start), "amount": figure})
        return rows

    def totals(self) -> dict[str, Any]:
        return {
            "undefined": sum(row.offer.price is None for row in self._priced),
            "flagged": sum(row.offer.flag is not None for row in self._priced),
            "uninstructed_imbalance": sum(one.cents for one in self.amounts()) / 100 if self._has_money else None,
        }

    def rule_tables(self) -> dict[str, Table]:
        records = (
            (iso(row.period.start), row.period.unit.name, real(row.offer.price), *row.offer[1:])
            + (None if (cents := row.cents) is None else cents / 100,) * self._has_money
            for row in self._priced
        )
        columns = (START, UNIT, _DOP, Column("basis", "Basis"), Column("pair", "Pair", Measure.LABEL))
        money = [amount("uninstructed_imbalance", "Uninstructed imbalance")] * self._has_money
        return {
            "rows": lazy_table(
                "Each unit's periods",
                (*columns, Column("flag", "Flag"), *money),
                records,
                ("start", "unit", "dop", "flag", "uninstructed_imbalance"),
                lambda rows: sorted(rows, key=lambda row: row["flag"] is None),
            )
        }

    def amounts(self) -> Iterator[Amount]:
        for row in self._priced:
            if (cents := row.cents) is not None:
                yield Amount(iso(row.period.start), payee(row.period.unit), row.period.unit.name, cents)

    def subjects(self) -> set[str]:
        return {name for row in self._priced for name in (row.period.unit.name, payee(row.period.unit))}

    def trace_steps(self, focus: Focus) -> Iterator[Step]:
        for row in self._priced:
            start, unit = row.period.start, row.period.unit
            if focus.on(unit.name, payee(unit)) and focus.during(Span(start, start + HALF_HOUR)):
                yield _price_step(self.rules, row)
                if row.imbalance:
                    yield _imbalance_step(self.rules, row, row.imbalance)


def _price_step(version: str, row: PricedPeriod) -> Step:
    period, bids, (price, basis, pair, flag), _ = row
    value = "none" if price is None else fig(price)
    inputs = f"AOLF {fig(period.aolf)} MW; MSQLF {fig(period.msqlf)} MW"
    if pair is None:
        paragraph, inputs = "5.30", f"{inputs}; SMP {fig(period.smp)}"
        why = f"AOLF ≤ MSQLF, so SMP = {value}" if basis == "smp" else "AOLF > MSQLF, for which 5.30 gave no price"
    else:
        pairs = ", ".join(f"({fig(bid.mw)}, {fig(bid.price)})" for bid in bids)
        inputs += f"; DQ {fig(period.dq)} MW; availability {fig(period.availability)} MW; pairs {pairs}"
        dq, quantity = fig(period.dq), fig(bids[pair - 1].mw)
        paragraph, test = {
            "first-pair": ("4.134", f"{dq} ≤ {quantity}"),
            "dispatched-pair": ("4.134(a)", f"{fig(bids[pair - 2].mw)} < {dq} ≤ {quantity}"),
            "last-available-pair": ("4.134(b)", f"{dq} > {quantity}, the last quantity within availability"),
            "no-pair": ("4.134", f"{dq} is above every quantity, and none is within availability"),
        }[basis]
        why = f"AOLF > MSQLF and {test}, so P{pair} = {value}" + (f"; {flag}" if flag else "")
    standing = "reading" if flag else "text"
    return Step("DOP", period.unit.name, iso(period.start), value, paragraph, version, standing, inputs, why)


def _imbalance_step(version: str, row: PricedPeriod, imbalance: Imbalance) -> Step:
    period, (price, sign, within, beyond, factor) = row.period, imbalance
    inputs = (
        f"AOLF {fig(period.aolf)} MW; DQLF {fig(period.dqlf or 0)} MW; tolerance {fig(period.tolerance or 0)} MW; "
        f"{'min' if sign > 0 else 'max'}(SMP {fig(period.smp)}, DOP {fig(row.offer.price or 0)})"
    )
    arithmetic = (
        f"{'-' * (sign < 0)}{term(price)} × ({fig(within)} + {fig(beyond)} × {fig(factor)}) × 0.5 "
        f"= {rounded(imbalance.amount)}"
    )
    when, value = iso(period.start), eur(row.cents or 0)
    figure = "Uninstructed imbalance"
    return Step(figure, period.unit.name, when, value, "4.141 to 4.151", version, "assumed", inputs, arithmetic)
