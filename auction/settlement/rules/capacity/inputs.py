"""Units' positions and day-ahead prices, laid against the half-hours that are settled."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from auction.domain.problems import Problem
from auction.domain.series.decimals import Decimals, Integers
from auction.domain.series.periods import HALF_HOUR, Calendar, CapacityYear, Instant, Span
from auction.domain.words import listed
from auction.files import limits
from auction.files.formats.unit_reports import read_day_ahead_volumes
from auction.settlement.inputs.given import Given
from auction.settlement.inputs.half_hours import ByUnit, Keys, keys_of, own_or_metered, path_of, read_meters
from auction.settlement.inputs.prices import Prices, read_prices
from auction.settlement.inputs.volumes import check_volumes
from auction.settlement.rules.capacity.awards import Awards
from auction.settlement.rules.capacity.formula import EnergyPrices
from auction.settlement.rules.capacity.holdings import Holding
from auction.settlement.rules.capacity.in_force import in_force
from auction.settlement.rules.capacity.positions import Positions
from auction.settlement.rules.capacity.rule import DAY_AHEAD, POSITIONS
from auction.settlement.rules.gaps import during, stretches

_MOST_GAPS = 20  # listed for one unit, where they are errors


class _PositionAxes(NamedTuple):
    """The rows and columns of every grid here: a row for each half-hour, and a column for each unit."""

    starts: Sequence[Instant]
    names: Sequence[str]


def read_market(given: Given, awards: Awards, prices: Prices) -> tuple[list[Holding], EnergyPrices]:
    """The holdings to settle, and all that they are settled against.

    Args:
        given: The run's tables, parameters and log.
        awards: The awards, as read.
        prices: The imbalance prices, whose half-hours are the ones settled.
    """
    starts = sorted(prices.by_start)
    holdings = in_force(awards, starts, given)
    market = EnergyPrices(prices.by_start, prices.load_following)
    if given.find(POSITIONS) is None:
        _warn_if_day_ahead_is_unused(given)
        return holdings, market

    axes = _PositionAxes(starts, names=[holding.unit.name for holding in holdings])
    sold, metered = _read_volumes(given, axes.names)
    day_ahead = read_prices(given, DAY_AHEAD)
    if sold is None or metered is None or day_ahead is None:
        return holdings, market
    awarded_mw = {holding.unit.name: _most_awarded_mw(holding) for holding in holdings}
    check_volumes(sold, "day_ahead_mwh", awarded_mw, "award", given.log)
    check_volumes(metered, "metered_mwh", awarded_mw, "award", given.log)
    sold_grid, metered_grid = _grids(sold, metered, axes)

    # A unit with no position at all is reported once, and is left out.
    needed = _has_award(holdings, starts, given.parameters.calendar)
    absent = needed.any(axis=0) & sold_grid.blank.all(axis=0)
    _report_absent(given, [axes.names[column] for column in np.flatnonzero(absent).tolist()], axes, sold)
    needed[:, absent] = False

    unpriced = np.array([start not in day_ahead.by_start for start in starts])
    for span in stretches(np.array(starts)[unpriced & needed.any(axis=1)].tolist()):
        given.log.gap(span, "day-ahead price", day_ahead.file)
    _report_gaps(given, needed & sold_grid.blank, axes, "day_ahead_mwh", sold.file)
    needed &= ~sold_grid.blank  # a missing row is one gap, and not two
    _report_gaps(given, needed & metered_grid.blank, axes, "metered_mwh", metered.file)

    missing = sold_grid.blank | metered_grid.blank | unpriced[:, None]
    sold_grid.values[missing] = 0
    metered_grid.values[missing] = 0
    positions = Positions(
        rows={start: row for row, start in enumerate(starts)},
        columns={name: column for column, name in enumerate(axes.names)},
        sold=sold_grid.values,
        metered=metered_grid.values,
        per_mwh=10**sold_grid.places,
        missing=missing,
        prices=day_ahead.by_start,
        file=sold.file,
    )
    present = [holdings[column] for column in np.flatnonzero(~absent)]
    return present, market._replace(positions=positions)


def _most_awarded_mw(holding: Holding) -> float:
    """The most MW that a unit holds in any Capacity Year."""
    first_years = {pair.year or CapacityYear(1) for pair in holding.pairs}
    return float(max((holding.option(year).mw for year in first_years), default=0))


def _warn_if_day_ahead_is_unused(given: Given) -> None:
    if DAY_AHEAD.name in given.direct or (given.source and given.source.holds(DAY_AHEAD)):
        cure = "add positions, with each unit's day_ahead_mwh and metered_mwh"
        given.log.warn(Problem("day-ahead prices are not used, since there are no positions", cure))


def _read_volumes(given: Given, names: Collection[str]) -> tuple[ByUnit | None, ByUnit | None]:
    """The MWh sold day-ahead and those metered, from published results or from a table."""
    path = path_of(given.find(POSITIONS))
    with given.log.collecting():
        published = read_day_ahead_volumes(path, names, given.log) if path else None
        if path and published is not None:
            given.default(DAY_AHEAD, path)  # the same results have the prices
            return ByUnit.of(published, str(path)), read_meters(given, names, str(path))

        table = given.read_bulk(POSITIONS)
        if table is not None:
            keys = keys_of(table)
            sold = ByUnit.in_table(table, keys, "day_ahead_mwh")
            return sold, own_or_metered(given, table, keys, names)
    return None, None


def _grids(sold: ByUnit, metered: ByUnit, axes: _PositionAxes) -> tuple[Decimals, Decimals]:
    """Both volumes as grids, to the same number of decimal places."""
    places = max(sold.figures.places, metered.figures.places)
    cells = _cells(sold.keys, axes)
    sold_grid = _grid(sold.figures, cells, axes, places)
    if metered.keys is not sold.keys:
        cells = _cells(metered.keys, axes)
    return sold_grid, _grid(metered.figures, cells, axes, places)


def _cells(keys: Keys, axes: _PositionAxes) -> Integers:
    """Where each row of a table goes in a flattened grid. Other times and units go to a spare last row and column."""
    spare_row = len(axes.starts)
    spare_column = len(axes.names)
    width = spare_column + 1

    # The first cell of each half-hour's row, from the half-hour before the first to the one after the last.
    origin = axes.starts[0] - HALF_HOUR
    first_cell = np.full((axes.starts[-1] - origin) // HALF_HOUR + 2, spare_row * width)
    first_cell[(np.array(axes.starts) - origin) // HALF_HOUR] = np.arange(spare_row) * width

    column_of = {name: column for column, name in enumerate(axes.names)}
    columns = np.array([column_of.get(name, spare_column) for name in keys.names], np.int32)

    # There may be millions of rows, so one array is worked in place.
    cells: Integers = keys.start - origin
    cells //= HALF_HOUR
    cells = first_cell.take(cells, mode="clip")
    cells += columns[keys.unit]
    return cells


def _grid(figures: Decimals, cells: Integers, axes: _PositionAxes, places: int) -> Decimals:
    """Put each figure in its cell, and drop the spare row and column. A cell that gets none is blank."""
    scaled = figures.scaled(places)
    shape = (len(axes.starts) + 1, len(axes.names) + 1)
    values = np.zeros(shape, scaled.dtype)
    values.reshape(-1)[cells] = scaled
    blank = np.ones(shape, bool)
    blank.reshape(-1)[cells] = figures.blank
    return Decimals(values[:-1, :-1], places, blank[:-1, :-1])


def _has_award(holdings: Sequence[Holding], starts: Sequence[Instant], calendar: Calendar) -> Any:
    """A grid that is true where a unit holds an award, and so needs a position."""
    year_of_row = np.array([CapacityYear.of(calendar.day(start)).year for start in starts])
    has_award = np.zeros((len(starts), len(holdings)), bool)
    for year in np.unique(year_of_row).tolist():
        has_award[year_of_row == year] = [bool(holding.option(CapacityYear(year)).pairs) for holding in holdings]
    return has_award


def _report_absent(given: Given, absent: Sequence[str], axes: _PositionAxes, sold: ByUnit) -> None:
    """Report the positions that have no award, and the awarded units that have no position."""
    strangers = sorted(set(sold.keys.names).difference(axes.names))
    if strangers:
        given.log.warn(Problem(f"not used: the positions of {listed(strangers)}, with no award", "", sold.file))

    span = Span(axes.starts[0], axes.starts[-1] + HALF_HOUR)
    for name in absent:
        if given.log.skip_gaps:
            given.log.gap(span, "position, so the unit is left out", sold.file, name)
        else:
            cure = "add its rows; or settle only the units that have some by --skip-gaps (skip_gaps=True in Python)"
            given.log.error(Problem(f"no position for unit '{name}' {during(span)}", cure, sold.file))


def _report_gaps(given: Given, is_gap: Any, axes: _PositionAxes, what: str, file: str | None) -> None:
    """Report each unit's gaps: all of them if they are skipped, and only the first few if they are errors."""
    columns = np.flatnonzero(is_gap.any(axis=0)).tolist()
    if not given.log.skip_gaps:
        columns = columns[: limits.PROBLEMS]
    for column in columns:
        spans = stretches(np.array(axes.starts)[is_gap[:, column]].tolist())
        if not given.log.skip_gaps:
            spans = spans[:_MOST_GAPS]
        for span in spans:
            given.log.gap(span, what, file, axes.names[column])
