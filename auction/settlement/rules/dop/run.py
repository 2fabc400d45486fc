"""A Predictable Price Taker's Trading Periods, and its price-quantity pairs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import compress

from auction.domain.problems import Problem
from auction.domain.series.periods import HALF_HOUR, gaps, iso
from auction.domain.words import count, listed
from auction.settlement.inputs.given import Given, instants, off_boundary, refuse_repeats
from auction.settlement.job import Job
from auction.settlement.results.base import Settlement
from auction.settlement.rules.dop import formula as dop
from auction.settlement.rules.dop.formula import Bids, EnergyBid, Period
from auction.settlement.rules.dop.result import DopSettlement
from auction.settlement.rules.dop.rule import BIDS, PERIODS

_FIGURES = ("aolf_mw", "msqlf_mw", "dq_mw", "availability_mw", "smp", "dqlf_mw", "tolerance_mw")


def settle(job: Job) -> Iterator[Settlement]:
    periods = read_periods(job.given)
    bids = read_bids(job.given, periods)
    for run in job.runs():
        priced = dop.price_periods(periods, bids, run.version, run.parameters, run.log)
        if unpriced := sum(row.imbalance is None and row.period.dqlf is not None for row in priced):
            message = f"under '{run.version}', totals leave out {count(unpriced, 'row')} with no Dispatch Offer Price"
            run.log.warn(Problem(message))
        yield DopSettlement(run, priced)


def read_periods(given: Given) -> list[Period]:
    if (table := given.read(PERIODS)) is None:
        return []
    units = given.units(zip(table["unit"], table["participant"], strict=True), table.file)
    columns = (instants(table["start"]), [units[name] for name in table["unit"]], *(table[name] for name in _FIGURES))
    periods = [Period(*cells) for cells in zip(*columns, strict=True)]
    for index in compress(range(len(periods)), table.sterling("smp")):
        period = periods[index]
        periods[index] = period._replace(smp=given.to_euro(period.smp, period.start, table.file))
    refuse_repeats(table, "start", ((one[:2], f"{iso(one.start)} for unit '{one.unit.name}'") for one in periods))

    if any(period.dqlf is not None for period in periods) and any(period.tolerance is not None for period in periods):
        for column in ("dqlf_mw", "tolerance_mw"):
            for index in (index for index, value in enumerate(table[column]) if value is None):
                table.error(index, column, "the cell is blank", "the uninstructed imbalance needs it in every row")
    elif table.has("dqlf_mw") or table.has("tolerance_mw"):
        table.warn(None, None, "no uninstructed imbalance is worked out", "it needs both dqlf_mw and tolerance_mw")
        periods = [period._replace(dqlf=None, tolerance=None) for period in periods]

    starts = defaultdict(list)
    for index, period in enumerate(periods):
        if period.start % HALF_HOUR:
            table.error(index, "start", *off_boundary(period.start, HALF_HOUR))
        else:
            starts[period.unit.name].append(period.start)
    for name, its in starts.items():
        for gap in gaps(sorted(its), HALF_HOUR):
            given.log.gap(gap, "Trading Period", table.file, name)
    return sorted(periods, key=lambda period: (period.start, period.unit.name))


def read_bids(given: Given, periods: Sequence[Period]) -> Bids:
    if (table := given.read(BIDS, may_be_empty=True)) is None:
        return {}
    bids: dict[tuple[str, date | None], list[EnergyBid]] = defaultdict(list)
    for index, row in enumerate(table.records()):
        its, bid = bids[row["unit"], row["day"]], EnergyBid(row["mw"], row["price"])
        lead = f"the pairs of unit '{row['unit']}' are out of order"
        if its and bid.mw <= its[-1].mw:
            message = f"{lead}: {float(bid.mw):g} MW follows {float(its[-1].mw):g} MW"
            table.error(index, "mw", message, "give cumulative quantities, in rising order")
        elif its and bid.price < its[-1].price:
            message = f"{lead}: the price falls from {float(its[-1].price):g} to {float(bid.price):g}"
            table.error(index, "price", message, "a later pair cannot be cheaper; check both")
        its.append(bid)
    bidders, units = {name for name, _ in bids}, {period.unit.name for period in periods}
    # Beside a unit with no bids, a stranger is most likely its name mistyped.
    if (strangers := bidders.difference(units)) and (silent := units - bidders):
        for name in sorted(strangers):
            table.error(table["unit"].index(name), "unit", f"unknown unit '{name}'", given.log.suggest(name, silent))
    elif strangers and units:
        table.warn(None, "unit", f"not used: the bids of {listed(sorted(strangers))}, with no rows in periods", "")
    in_pounds = {(row["unit"], row["day"]) for row in compress(table.records(), table.sterling("price"))}
    for index, (row, is_sterling) in enumerate(zip(table.records(), table.sterling("price"), strict=True)):
        if not is_sterling and (row["unit"], row["day"]) in in_pounds:
            table.error(index, "price", f"the pairs of unit '{row['unit']}' are in two currencies", "give them in one")
    given.in_sterling.update(name for name, _ in in_pounds)
    converted: dict[tuple[str, date | None], list[EnergyBid]] = {}
    for name, day in dict.fromkeys((one.unit.name, given.parameters.calendar.day(one.start)) for one in periods):
        if (key := (name, day if (name, day) in bids else None)) in in_pounds:
            converted[name, day] = [EnergyBid(mw, price / given.rate(day, table.file)) for mw, price in bids[key]]
    return {**bids, **converted}
