"""Reading a Predictable Price Taker's Trading Periods, and its price-quantity pairs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from auction.domain.series.periods import HALF_HOUR, gaps, iso
from auction.domain.words import listed
from auction.files.tables.table import ReadTable
from auction.settlement.inputs.given import Given, instants, off_boundary, refuse_repeats
from auction.settlement.rules.dop.formula import Bids, EnergyBid, TradingPeriod
from auction.settlement.rules.dop.rule import BIDS, PERIODS


def read_periods(given: Given) -> list[TradingPeriod]:
    """The table `periods`, in euro, by time and then unit."""
    table = given.read(PERIODS)
    if table is None:
        return []
    units = given.units(zip(table["unit"], table["participant"], strict=True), table.file)

    periods = []
    for row, start, in_pounds in zip(table.records(), instants(table["start"]), table.sterling("smp"), strict=True):
        period = TradingPeriod(
            start=start,
            unit=units[row["unit"]],
            aolf=row["aolf_mw"],
            msqlf=row["msqlf_mw"],
            dq=row["dq_mw"],
            availability=row["availability_mw"],
            smp=given.to_euro(row["smp"], start, table.file) if in_pounds else row["smp"],
            dqlf=row["dqlf_mw"],
            tolerance=row["tolerance_mw"],
        )
        periods.append(period)

    keys = (((period.start, period.unit), f"{iso(period.start)} for unit '{period.unit.name}'") for period in periods)
    refuse_repeats(table, "start", keys)
    periods = _with_both_imbalance_figures_or_neither(periods, table)
    _check_times(periods, table, given)
    return sorted(periods, key=lambda period: (period.start, period.unit.name))


def _with_both_imbalance_figures_or_neither(periods: list[TradingPeriod], table: ReadTable) -> list[TradingPeriod]:
    """The uninstructed imbalance needs DQLF and the tolerance in every row. Either alone is dropped."""
    has_dqlf = any(period.dqlf is not None for period in periods)
    has_tolerance = any(period.tolerance is not None for period in periods)
    if has_dqlf and has_tolerance:
        for column in ("dqlf_mw", "tolerance_mw"):
            for index, value in enumerate(table[column]):
                if value is None:
                    table.error(index, column, "the cell is blank", "the uninstructed imbalance needs it in every row")
    elif table.has("dqlf_mw") or table.has("tolerance_mw"):
        table.warn(None, None, "no uninstructed imbalance is worked out", "it needs both dqlf_mw and tolerance_mw")
        return [period._replace(dqlf=None, tolerance=None) for period in periods]
    return periods


def _check_times(periods: Sequence[TradingPeriod], table: ReadTable, given: Given) -> None:
    """Each period starts on the half-hour, and no unit has a gap."""
    starts_of_unit = defaultdict(list)
    for index, period in enumerate(periods):
        if period.start % HALF_HOUR:
            message, cure = off_boundary(period.start, HALF_HOUR)
            table.error(index, "start", message, cure)
        else:
            starts_of_unit[period.unit.name].append(period.start)

    for name, starts in starts_of_unit.items():
        for gap in gaps(sorted(starts), HALF_HOUR):
            given.log.gap(gap, "Trading Period", table.file, name)


def read_bids(given: Given, periods: Sequence[TradingPeriod]) -> Bids:
    """The table `bids`. Pairs in sterling are converted at the rate of each day that `periods` has."""
    table = given.read(BIDS, may_be_empty=True)
    if table is None:
        return {}
    bids = _pairs_in_order(table)
    _check_bidders(table, periods, given)
    in_pounds = _bids_in_pounds(table)
    given.in_sterling.update(name for name, _ in in_pounds)

    calendar = given.parameters.calendar
    unit_days = dict.fromkeys((period.unit.name, calendar.day(period.start)) for period in periods)
    in_euro = dict(bids)
    for name, day in unit_days:
        key = (name, day) if (name, day) in bids else (name, None)
        if key in in_pounds:
            rate = given.rate(day, table.file)
            in_euro[name, day] = [EnergyBid(bid.mw, bid.price / rate) for bid in bids[key]]
    return in_euro


def _pairs_in_order(table: ReadTable) -> Bids:
    """Each unit's pairs for each day. Quantities must rise, and prices must not fall."""
    bids: dict[tuple[str, date | None], list[EnergyBid]] = defaultdict(list)
    for index, row in enumerate(table.records()):
        pairs = bids[row["unit"], row["day"]]
        bid = EnergyBid(row["mw"], row["price"])
        if pairs:
            previous = pairs[-1]
            lead = f"the pairs of unit '{row['unit']}' are out of order"
            if bid.mw <= previous.mw:
                message = f"{lead}: {float(bid.mw):g} MW follows {float(previous.mw):g} MW"
                table.error(index, "mw", message, "give cumulative quantities, in rising order")
            elif bid.price < previous.price:
                message = f"{lead}: the price falls from {float(previous.price):g} to {float(bid.price):g}"
                table.error(index, "price", message, "a later pair cannot be cheaper; check both")
        pairs.append(bid)
    return dict(bids)


def _check_bidders(table: ReadTable, periods: Sequence[TradingPeriod], given: Given) -> None:
    """Report the units that have bids and no periods."""
    bidders = set(table["unit"])
    units = {period.unit.name for period in periods}
    strangers = sorted(bidders - units)
    without_bids = units - bidders
    if strangers and without_bids:  # then a stranger is most likely a name mistyped
        for name in strangers:
            cure = given.log.suggest(name, without_bids)
            table.error(table["unit"].index(name), "unit", f"unknown unit '{name}'", cure)
    elif strangers and units:
        table.warn(None, "unit", f"not used: the bids of {listed(strangers)}, with no rows in periods", "")


def _bids_in_pounds(table: ReadTable) -> set[tuple[str, date | None]]:
    """The units and days whose pairs are in sterling. One set of pairs must be in one currency."""
    keys = list(zip(table["unit"], table["day"], strict=True))
    is_sterling = table.sterling("price")
    in_pounds = {key for index, key in enumerate(keys) if is_sterling[index]}
    for index, (name, day) in enumerate(keys):
        if not is_sterling[index] and (name, day) in in_pounds:
            table.error(index, "price", f"the pairs of unit '{name}' are in two currencies", "give them in one")
    return in_pounds
