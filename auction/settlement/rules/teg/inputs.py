"""Reading TEG dispatch, market units' readings, and their other daily amounts."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from datetime import date
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from auction.domain.money import cents
from auction.domain.offers import Unit
from auction.domain.problems import Problem
from auction.domain.series.periods import iso
from auction.domain.words import listed
from auction.settlement.inputs.given import Given, instants, refuse_repeats
from auction.settlement.inputs.half_hours import keys_of, own_or_metered
from auction.settlement.inputs.volumes import check_volumes, peaks
from auction.settlement.rules.teg.activation import Dispatch
from auction.settlement.rules.teg.first_prices import read_first_prices
from auction.settlement.rules.teg.formula import TegInputs
from auction.settlement.rules.teg.readings import UnitReadings
from auction.settlement.rules.teg.rule import COMPONENTS, DAILY, TEG, UNITS

if TYPE_CHECKING:
    from auction.files.tables.bulk import Bulk


def read_teg(given: Given, auctioned: Mapping[str, Unit] | None = None) -> TegInputs | None:
    """The tables of TEG compensation. In the chain, names are checked against the `auctioned` units."""
    dispatches = _dispatches(given)
    emergency_units = {dispatch.unit for dispatch in dispatches}
    readings = _readings(given, emergency_units, auctioned)
    if readings is None:
        _daily(given, units=None)  # to report its faults too
        return None
    daily = _daily(given, units={unit.name for unit in readings.units})
    return TegInputs(dispatches, readings, daily)


def _dispatches(given: Given) -> list[Dispatch]:
    table = given.read(TEG, may_be_empty=True)
    if table is None:
        return []
    dispatches = []
    keys = []
    for time, row in zip(instants(table["time"]), table.records(), strict=True):
        dispatches.append(Dispatch(time=time, unit=row["unit"], mw=row["dispatch_mw"], under_test=row["under_test"]))
        keys.append(((time, row["unit"]), f"{iso(time)} for unit '{row['unit']}'"))
    refuse_repeats(table, "time", keys)
    return dispatches


def _readings(
    given: Given, emergency_units: Collection[str], auctioned: Mapping[str, Unit] | None
) -> UnitReadings | None:
    table = given.read_bulk(UNITS)
    if table is None:
        return None
    keys = keys_of(table)
    market_units = set(keys.names).difference(emergency_units)
    if not market_units:
        table.error(None, None, "it has no rows of market units", "add their half-hours")
        return None

    units = _units(given, table, market_units, auctioned)
    meters = own_or_metered(given, table, keys, market_units)
    first_prices = read_first_prices(given, table, keys)
    if meters is None or first_prices is None:
        return None

    check_volumes(meters, "metered_mwh", peaks(keys, table.numbers("available_mw")), "availability", given.log)

    number_of_unit = {unit.name: number for number, unit in enumerate(units)}
    number_of_code = np.array([number_of_unit.get(name, -1) for name in keys.names], np.int32)
    readings = UnitReadings(
        units=units,
        unit=number_of_code[keys.unit],
        start=keys.start,
        available_mw=table.numbers("available_mw"),
        metered_mwh=meters.figures if meters.keys is keys else meters.beside(keys),
        first_inc_price=first_prices,
        file=table.file,
        row=table.row,
    )

    left_out = sorted(set(keys.names) - market_units)
    if left_out:
        given.log.warn(Problem(f"{listed(left_out)}: TEG is no market unit, and is not compensated", "", table.file))
        return _without_emergency_units(readings)
    return readings


def _without_emergency_units(readings: UnitReadings) -> UnitReadings:
    """Drop the rows of TEG units, which have the number -1."""
    kept = np.flatnonzero(readings.unit >= 0)
    row_in_file = readings.row
    return replace(
        readings,
        unit=readings.unit[kept],
        start=readings.start[kept],
        available_mw=readings.available_mw.take(kept),
        metered_mwh=readings.metered_mwh.take(kept),
        first_inc_price=readings.first_inc_price.take(kept),
        row=lambda index: row_in_file(kept[index]),
    )


def _units(given: Given, table: Bulk, names: Collection[str], auctioned: Mapping[str, Unit] | None) -> list[Unit]:
    """The units of these names, each with the participant that the auction or the table gives it."""
    owners: list[tuple[str, str | None]] = [(name, None) for name in names]
    if auctioned:
        owners += [(name, auctioned[name].participant) for name in names if name in auctioned]
    if table.has("participant"):
        owners += [(name, participant) for name, participant in _stated_owners(table) if name in names]
    units = given.units(owners, table.file)

    if auctioned is not None:
        strangers = [name for name, unit in units.items() if name not in auctioned and not unit.participant]
        _report_strangers(strangers, auctioned, table)
    return list(units.values())


def _stated_owners(table: Bulk) -> Iterator[tuple[str, str | None]]:
    """Each distinct pair of unit and participant. A pair is made one number, so that NumPy can find them."""
    unit_codes, names = table.coded("unit")
    participant_codes, participants = table.coded("participant")
    pair_codes = unit_codes.astype(np.int64) * len(participants) + participant_codes
    for pair_code in np.unique(pair_codes).tolist():
        unit_code, participant_code = divmod(pair_code, len(participants))
        yield names[unit_code], participants[participant_code]


def _report_strangers(strangers: list[str], auctioned: Mapping[str, Unit], table: Bulk) -> None:
    """A market unit need not have been in the auction, but where units have owners it needs one too."""
    if any(unit.participant for unit in auctioned.values()):
        for name in strangers:
            cure = f"if it was not in the auction, give its participant; or {table.log.suggest(name, auctioned)}"
            table.error(None, "unit", f"unknown unit '{name}'", cure)
    elif strangers:
        table.warn(None, "unit", f"no award for {listed(strangers)}", "if there should be one, check the name")


def _daily(given: Given, units: Collection[str] | None) -> dict[tuple[date, str], dict[str, int]]:
    """The other components of CDAY, in cents, by day and unit. Names are checked if the `units` are known."""
    table = given.read(DAILY, required=False)
    if table is None:
        return {}
    keys = zip(table["day"], table["unit"], strict=True)
    refuse_repeats(table, "day", (((day, unit), f"{day} for unit '{unit}'") for day, unit in keys))

    present = [name for name in COMPONENTS if table.has(name)]
    absent = [name for name in COMPONENTS if name not in present]
    if absent:
        table.warn(None, None, f"CDAY leaves out the components that have no column: {', '.join(absent)}", "")

    daily = {}
    for index, row in enumerate(table.records()):
        unit = row["unit"]
        if units is not None and unit not in units:
            table.error(index, "unit", f"unknown unit '{unit}'", given.log.suggest(unit, units))
        for name in present:
            if row[name] is None:
                table.error(index, name, "the cell is blank", "write 0 if there was no amount")
        daily[row["day"], unit] = {name: cents(row[name] or Fraction(0)) for name in present}
    return daily
