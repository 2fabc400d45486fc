"""Market units' availability, meter readings and first prices, held as columns of exact integers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from auction.domain.offers import Unit
from auction.domain.problems import Problem
from auction.domain.series.decimals import Decimals, Integers
from auction.domain.series.periods import HALF_HOUR, Instant, Span
from auction.settlement.rules.gaps import Log, during, stretches

_MOST_ERRORS = 1000  # of one kind


@dataclass(frozen=True)
class UnitReadings:
    """Market units' half-hours, a row each, in any order and none repeated."""

    units: Sequence[Unit]  # in order of name
    unit: Integers  # each row's place in `units`
    start: Integers
    available_mw: Decimals
    metered_mwh: Decimals
    first_inc_price: Decimals
    file: str | None
    row: Callable[[int], int | None]  # as a spreadsheet numbers it

    def unit_of(self, row: int) -> Unit:
        """The unit that this row is for."""
        return self.units[int(self.unit[row])]


def require_readings(readings: UnitReadings, rows: Integers, active: Sequence[Instant], version: str, log: Log) -> None:
    """Check that every unit has every figure in every half-hour of an Activation Period.

    Args:
        readings: All the readings.
        rows: Those of them that fall in an Activation Period.
        active: The half-hours of the Activation Periods.
        version: The version, since 'v1' needs no price.
        log: Gets an error for each blank cell and each gap.
    """
    needed = {"available_mw": readings.available_mw, "metered_mwh": readings.metered_mwh}
    if version != "v1":
        needed["first_inc_price"] = readings.first_inc_price
    for column, figures in needed.items():
        blank_rows = rows[figures.blank[rows]]
        for row in blank_rows[:_MOST_ERRORS].tolist():
            start = int(readings.start[row])
            message = f"no {column} for unit '{readings.unit_of(row).name}' {during(Span(start, start + HALF_HOUR))}"
            cure = "an Activation Period needs it"
            log.error(Problem(message, cure, file=readings.file, row=readings.row(row), column=column))

    unit_of_row = readings.unit[rows]
    half_hours_read = np.bincount(unit_of_row, minlength=len(readings.units))
    for number in np.flatnonzero(half_hours_read < len(active))[:_MOST_ERRORS].tolist():
        starts_read = readings.start[rows[unit_of_row == number]]
        for span in stretches(np.setdiff1d(active, starts_read).tolist()):
            message = f"a gap: no meter reading for unit '{readings.units[number].name}' {during(span)}"
            cure = "an Activation Period needs it; give 0 MW available if the unit was not in the market"
            log.error(Problem(message, cure, readings.file))
