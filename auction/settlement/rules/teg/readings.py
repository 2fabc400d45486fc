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


@dataclass(frozen=True)
class Readings:
    """Market units' half-hours, a row each, in any order and none repeated."""

    units: Sequence[Unit]  # in order of name
    unit: Integers  # each row's place in `units`
    start: Integers
    available_mw: Decimals
    metered_mwh: Decimals
    first_inc_price: Decimals
    file: str | None
    row: Callable[[int], int | None]  # as a spreadsheet numbers it


def require_readings(readings: Readings, rows: Integers, active: Sequence[Instant], version: str, log: Log) -> None:
    """Every unit needs every figure in every half-hour of an Activation Period."""
    needed = {"available_mw": readings.available_mw, "metered_mwh": readings.metered_mwh}
    if version != "v1":
        needed["first_inc_price"] = readings.first_inc_price
    for column, figures in needed.items():
        for row in rows[figures.blank[rows]][:1000].tolist():
            start, name = int(readings.start[row]), readings.units[readings.unit[row]].name
            message = f"no {column} for unit '{name}' {during(Span(start, start + HALF_HOUR))}"
            log.error(Problem(message, "an Activation Period needs it", readings.file, readings.row(row), column))
    unit = readings.unit[rows]
    for short in np.flatnonzero(np.bincount(unit, minlength=len(readings.units)) < len(active))[:1000].tolist():
        for span in stretches(np.setdiff1d(active, readings.start[rows[unit == short]]).tolist()):
            message = f"a gap: no meter reading for unit '{readings.units[short].name}' {during(span)}"
            cure = "an Activation Period needs it; give 0 MW available if the unit was not in the market"
            log.error(Problem(message, cure, readings.file))
