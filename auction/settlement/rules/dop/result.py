"""The result of `settle dop`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.series.periods import HALF_HOUR, Span, iso
from auction.domain.table import Record, Table
from auction.settlement.job import Run
from auction.settlement.results.base import Amount, HeadlineFigure, Settlement, real
from auction.settlement.results.tables import START, UNIT, amount, lazy_table
from auction.settlement.results.trace import Focus, Step
from auction.settlement.rules.dop.formula import PricedPeriod
from auction.settlement.rules.dop.steps import dop_steps
from auction.settlement.rules.shares import payee

_DOP = Column("dop", "DOP", Measure.ENERGY_PRICE, "The Dispatch Offer Price.")
_COLUMNS = (START, UNIT, _DOP, Column("basis", "Basis"), Column("pair", "Pair", Measure.LABEL), Column("flag", "Flag"))
_IMBALANCE = amount("uninstructed_imbalance", "Uninstructed imbalance")


class DopSettlement(Settlement):
    """Each unit's Dispatch Offer Price in each Trading Period, and its uninstructed imbalance if that is given."""

    key_columns = ("start", "unit")
    compared_column = "dop"

    def __init__(self, run: Run, priced: Sequence[PricedPeriod]) -> None:
        super().__init__(run)
        self._priced = priced
        self._has_money = any(row.period.dqlf is not None for row in priced)

    @property
    def headline(self) -> list[HeadlineFigure]:
        totals = self.totals()
        figures = [
            HeadlineFigure("Rows", len(self._priced)),
            HeadlineFigure("With no price", totals["undefined"]),
            HeadlineFigure("Flagged", totals["flagged"]),
        ]
        if self._has_money:
            figures.append(HeadlineFigure(self.measure, totals["uninstructed_imbalance"], Measure.MONEY))
        return figures

    @property
    def timed_column(self) -> Column:
        if self._has_money:
            return super().timed_column
        return _DOP._replace(heading="Mean Dispatch Offer Price")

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
        imbalance = None
        if self._has_money:
            imbalance = sum(payment.cents for payment in self.amounts()) / 100
        return {
            "undefined": len([row for row in self._priced if row.offer.price is None]),
            "flagged": len([row for row in self._priced if row.offer.flag is not None]),
            "uninstructed_imbalance": imbalance,
        }

    def rule_tables(self) -> dict[str, Table]:
        table = lazy_table(
            "Each unit's periods",
            (*_COLUMNS, _IMBALANCE) if self._has_money else _COLUMNS,
            map(self._record, self._priced),
            essential=("start", "unit", "dop", "flag", "uninstructed_imbalance"),
            notable=_flagged_first,
        )
        return {"rows": table}

    def amounts(self) -> Iterator[Amount]:
        for row in self._priced:
            cents = row.cents
            if cents is not None:
                unit = row.period.unit
                yield Amount(period=iso(row.period.start), participant=payee(unit), unit=unit.name, cents=cents)

    def subjects(self) -> set[str]:
        names = set()
        for row in self._priced:
            names.add(row.period.unit.name)
            names.add(payee(row.period.unit))
        return names

    def trace_steps(self, focus: Focus) -> Iterator[Step]:
        for row in self._priced:
            start = row.period.start
            unit = row.period.unit
            if focus.on(unit.name, payee(unit)) and focus.during(Span(start, start + HALF_HOUR)):
                yield from dop_steps(self.rules, row)

    def _record(self, row: PricedPeriod) -> Record:
        offer = row.offer
        record = (iso(row.period.start), row.period.unit.name, real(offer.price), offer.basis, offer.pair, offer.flag)
        if not self._has_money:
            return record
        cents = row.cents
        return (*record, None if cents is None else cents / 100)


def _flagged_first(rows: Rows) -> Rows:
    return sorted(rows, key=lambda row: row["flag"] is None)
