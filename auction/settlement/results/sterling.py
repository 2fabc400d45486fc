"""The lines of those who are paid in sterling, in both currencies [assumed]."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from datetime import date
from fractions import Fraction
from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.money import cents
from auction.domain.series.dated import Parameters
from auction.domain.table import Table
from auction.settlement.inputs.tables import RATE
from auction.settlement.results.grains import first_day, grain_of
from auction.settlement.results.tables import PARTICIPANT, PERIOD, UNIT, lazy_table, line_column

_COLUMNS = (
    Column("amount", "In euro", Measure.MONEY),
    *(Column(RATE.name, "Pounds per euro", Measure.NUMBER), Column("amount_gbp", "In sterling", Measure.STERLING)),
)
_CAPTION = (
    "Each line is converted at the rate of its period's first day [assumed]. An award that has a price in sterling "
    "is paid at that price."
)


def sterling_table(table: Table, names: Collection[str], parameters: Parameters) -> Table:
    """A row for each amount in the main table that is theirs, and is not zero."""

    def records() -> Iterator[tuple[Any, ...]]:
        grain = grain_of(table.names)
        lines = [one.name for one in table.columns if one.measure is Measure.MONEY]
        for row in table.rows:
            if (row.get("unit") or row.get("participant")) in names:
                period = row.get(grain or "")
                day = first_day(period, grain, parameters.calendar)
                for line in filter(row.get, lines):
                    rate, pounds = in_pounds(row, line, day, parameters)
                    yield (
                        period,
                        row.get("participant"),
                        row.get("unit"),
                        line,
                        row[line],
                        rate,
                        pounds and pounds / 100,
                    )

    essential = ("period", "participant", "line", "amount", "amount_gbp")
    return lazy_table(
        "In euro and in sterling",
        (PERIOD, PARTICIPANT, UNIT, line_column(table.columns), *_COLUMNS),
        records(),
        essential,
        caption=_CAPTION,
    )


def in_pounds(
    row: Mapping[str, Any], line: str, day: date | None, parameters: Parameters
) -> tuple[float | None, int | None]:
    """The rate, and pence. Neither, for a day before the first rate."""
    if row.get("currency") == "GBP" and f"{line}_local" in row:
        return None, round(row[f"{line}_local"] * 100)
    rate = parameters[RATE.name].get(day or date.max)
    if rate is None:
        return None, None
    # A net amount is the sum of its parts, of which the capacity payment is fixed in sterling.
    fixed = row["capacity_payment"] if line.startswith("net") and row.get("currency") == "GBP" else 0
    own = round(row["capacity_payment_local"] * 100) if fixed else 0
    return float(rate), own + cents((Fraction(str(row[line])) - Fraction(str(fixed))) * rate)
