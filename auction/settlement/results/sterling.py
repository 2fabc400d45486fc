"""The lines of those who are paid in sterling, in both currencies [assumed]."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from auction.domain.columns import Column, Measure
from auction.domain.money import cents
from auction.domain.series.dated import Parameters
from auction.domain.table import Record, Row, Table
from auction.settlement.inputs.tables import RATE
from auction.settlement.results.grains import first_day, grain_of
from auction.settlement.results.tables import PARTICIPANT, PERIOD, UNIT, lazy_table, line_column

_FIGURES = (
    Column("amount", "In euro", Measure.MONEY),
    Column(RATE.name, "Pounds per euro", Measure.NUMBER),
    Column("amount_gbp", "In sterling", Measure.STERLING),
)
_CAPTION = (
    "Each line is converted at the rate of its period's first day [assumed]. An award that has a price in sterling "
    "is paid at that price."
)


class InSterling(NamedTuple):
    """An amount in sterling, and the rate that gave it."""

    rate: float | None  # None if the amount is fixed in sterling
    pence: int | None  # None, as the rate is, for a day before the first rate


def sterling_table(main: Table, names: Collection[str], parameters: Parameters) -> Table:
    """A table with a row for each amount that is paid in sterling, and is not zero.

    Args:
        main: the result's main table.
        names: the units and participants that are paid in sterling.
        parameters: hold the exchange rates.
    """
    return lazy_table(
        "In euro and in sterling",
        columns=(PERIOD, PARTICIPANT, UNIT, line_column(main.columns), *_FIGURES),
        records=_records(main, names, parameters),
        essential=("period", "participant", "line", "amount", "amount_gbp"),
        caption=_CAPTION,
    )


def _records(main: Table, names: Collection[str], parameters: Parameters) -> Iterator[Record]:
    grain = grain_of(main.names)
    lines = [column.name for column in main.columns if column.measure is Measure.MONEY]
    for row in main.rows:
        unit = row.get("unit")
        participant = row.get("participant")
        if (unit or participant) not in names:
            continue
        period = row[grain] if grain else None
        day = first_day(period, grain, parameters.calendar)
        for line in lines:
            if row[line]:
                rate, pence = in_sterling(row, line, day, parameters)
                pounds = pence / 100 if pence else pence
                yield period, participant, unit, line, row[line], rate, pounds


def in_sterling(row: Row, line: str, day: date | None, parameters: Parameters) -> InSterling:
    """One amount of a row, in sterling.

    Args:
        row: a row of one of the result's tables.
        line: the column that holds the amount, in euro.
        day: the day whose rate applies. With none, the latest rate does.
        parameters: hold the exchange rates.
    """
    is_priced_in_sterling = row.get("currency") == "GBP"
    if is_priced_in_sterling and f"{line}_local" in row:
        return InSterling(rate=None, pence=round(row[f"{line}_local"] * 100))

    rate = parameters[RATE.name].get(day or date.max)
    if rate is None:
        return InSterling(rate=None, pence=None)

    euro = Fraction(str(row[line]))
    fixed_pence = 0
    # A net amount is the sum of its parts, of which the capacity payment is fixed in sterling.
    if is_priced_in_sterling and line.startswith("net") and row["capacity_payment"]:
        euro -= Fraction(str(row["capacity_payment"]))
        fixed_pence = round(row["capacity_payment_local"] * 100)
    return InSterling(rate=float(rate), pence=fixed_pence + cents(euro * rate))
