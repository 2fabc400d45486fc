"""Units' positions and day-ahead prices, laid against the half-hours that are settled."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from auction.domain.problems import Problem
from auction.domain.series.decimals import Decimals, Integers
from auction.domain.series.periods import HALF_HOUR, CapacityYear, Instant, Span
from auction.domain.words import listed
from auction.files import limits
from auction.files.formats.unit_reports import read_day_ahead_volumes
from auction.settlement.inputs.given import Given
from auction.settlement.inputs.half_hours import ByUnit, Keys, keys_of, own_or_metered, path_of, read_meters
from auction.settlement.inputs.prices import Prices, read_prices
from auction.settlement.rules.capacity.awards import Awards, in_force
from auction.settlement.rules.capacity.formula import EnergyPrices, Holding
from auction.settlement.rules.capacity.positions import Positions
from auction.settlement.rules.capacity.rule import DAY_AHEAD, POSITIONS
from auction.settlement.rules.gaps import during, stretches

_MOST_GAPS = 20  # listed for one unit, where they are errors


def read_market(given: Given, awards: Awards, prices: Prices) -> tuple[list[Holding], EnergyPrices]:
    """The holdings to settle, and all that they are settled against."""
    log, starts = given.log, sorted(prices.by_start)
    holdings, market = in_force(awards, starts, given), EnergyPrices(prices.by_start, prices.load_following)
    if given.find(POSITIONS) is None:
        if DAY_AHEAD.name in given.direct or (given.source and given.source.holds(DAY_AHEAD)):
            cure = "add positions, with each unit's day_ahead_mwh and metered_mwh"
            log.warn(Problem("day-ahead prices are not used, since there are no positions", cure))
        return holdings, market
    names = [holding.unit.name for holding in holdings]
    sold, metered = _read_volumes(given, names)
    day_ahead = read_prices(given, DAY_AHEAD)
    if sold is None or metered is None or day_ahead is None:
        return holdings, market

    places = max(sold.figures.places, metered.figures.places)
    cells = _cells(sold.keys, names, starts)
    grids = [
        _grid(
            read.figures, cells if read.keys is sold.keys else _cells(read.keys, names, starts), names, starts, places
        )
        for read in (sold, metered)
    ]
    del cells
    year_of = np.array([CapacityYear.of(given.parameters.calendar.day(start)).year for start in starts])
    needed = np.zeros(grids[0].blank.shape, bool)
    for year in np.unique(year_of).tolist():
        needed[year_of == year] = [bool(holding.option(CapacityYear(year)).pairs) for holding in holdings]
    absent = needed.any(axis=0) & grids[0].blank.all(axis=0)
    _report_absent(given, [names[place] for place in np.flatnonzero(absent)], names, sold, starts)
    needed[:, absent] = False

    unpriced = np.array([start not in day_ahead.by_start for start in starts])
    for span in stretches(np.array(starts)[unpriced & needed.any(axis=1)].tolist()):
        log.gap(span, "day-ahead price", day_ahead.file)
    for what, read, grid in (("day_ahead_mwh", sold, grids[0]), ("metered_mwh", metered, grids[1])):
        _report_gaps(given, needed & grid.blank, names, starts, what, read.file)
        needed &= ~grid.blank  # a missing row is one gap, and not two
    missing = grids[0].blank | grids[1].blank | unpriced[:, None]
    for grid in grids:
        grid.values[missing] = 0
    rows, columns = {start: row for row, start in enumerate(starts)}, {name: at for at, name in enumerate(names)}
    figures = (grids[0].values, grids[1].values, 10**places, missing)
    positions = Positions(rows, columns, *figures, day_ahead.by_start, sold.file)
    return [holdings[place] for place in np.flatnonzero(~absent)], market._replace(positions=positions)


def _read_volumes(given: Given, names: Collection[str]) -> tuple[ByUnit | None, ByUnit | None]:
    found = given.find(POSITIONS)
    with given.log.collecting():
        if (path := path_of(found)) and (published := read_day_ahead_volumes(path, names, given.log)) is not None:
            given.default(DAY_AHEAD, path)  # the same results have the prices
            return ByUnit.of(published, str(path)), read_meters(given, names, str(path))
        if (table := given.read_bulk(POSITIONS)) is not None:
            keys = keys_of(table)
            return ByUnit(keys, table.numbers("day_ahead_mwh"), table.file), own_or_metered(given, table, keys, names)
    return None, None


def _cells(keys: Keys, names: Sequence[str], starts: Sequence[Instant]) -> Integers:
    """Where each row goes in a flat grid. Those of other times and units go to a spare row and column."""
    first, width = starts[0] - HALF_HOUR, len(names) + 1
    row_of = np.full((starts[-1] - first) // HALF_HOUR + 2, len(starts) * width)
    row_of[(np.array(starts) - first) // HALF_HOUR] = np.arange(len(starts)) * width
    cells: Integers = keys.start - first
    cells //= HALF_HOUR
    cells = row_of.take(cells, mode="clip")
    place = {name: number for number, name in enumerate(names)}
    cells += np.array([place.get(name, len(names)) for name in keys.names], np.int32)[keys.unit]
    return cells


def _grid(figures: Decimals, cells: Integers, names: Sequence[str], starts: Sequence[Instant], places: int) -> Decimals:
    """A row for each half-hour, and a column for each unit."""
    scaled, shape = figures.scaled(places), (len(starts) + 1, len(names) + 1)
    values, blank = np.zeros(shape, scaled.dtype), np.ones(shape, bool)
    values.reshape(-1)[cells], blank.reshape(-1)[cells] = scaled, figures.blank
    return Decimals(values[:-1, :-1], places, blank[:-1, :-1])


def _report_absent(
    given: Given, absent: Sequence[str], awarded: Collection[str], sold: ByUnit, starts: Sequence[Instant]
) -> None:
    strangers = sorted(set(sold.keys.names).difference(awarded))
    if strangers:
        given.log.warn(Problem(f"not used: the positions of {listed(strangers)}, with no award", "", sold.file))
    span = Span(starts[0], starts[-1] + HALF_HOUR)
    for name in absent:
        if given.log.skip_gaps:
            given.log.gap(span, "position, so the unit is left out", sold.file, name)
        else:
            cure = "add its rows; or settle only the units that have some by --skip-gaps (skip_gaps=True in Python)"
            given.log.error(Problem(f"no position for unit '{name}' {during(span)}", cure, sold.file))


def _report_gaps(
    given: Given, gaps: Any, names: Sequence[str], starts: Sequence[Instant], what: str, file: str | None
) -> None:
    for place in np.flatnonzero(gaps.any(axis=0))[: None if given.log.skip_gaps else limits.PROBLEMS].tolist():
        spans = stretches(np.array(starts)[gaps[:, place]].tolist())
        for span in spans[: None if given.log.skip_gaps else _MOST_GAPS]:
            given.log.gap(span, what, file, names[place])
