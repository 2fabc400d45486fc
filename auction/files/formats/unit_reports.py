"""Units' half-hours as the market publishes them: SEMO's meter data, and volumes in SEMOpx's day-ahead results."""

from __future__ import annotations

import csv
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import TypeAlias

from auction.domain.problems import ColumnRead, InputError, Problem, TableRead
from auction.domain.series.periods import HALF_HOUR, Instant, iso
from auction.domain.words import count, listed
from auction.files import limits
from auction.files.cells.cell import shown
from auction.files.formats import semopx
from auction.files.formats.delimited import decode, read_bytes
from auction.files.formats.market_reports import (
    exact_number,
    parse_report,
    report_name,
    unsupported,
    utc_instant,
    xml_files,
)
from auction.files.problem_log import ProblemLog

METER_DATA = "PUB_DailyMeterData"  # the name goes on with how many days later it was published
_METER_FIELDS = ("ResourceName", "StartTime", "MeteredMW")

Energy: TypeAlias = dict[tuple[str, Instant], Fraction]  # MWh, by unit and half-hour


def read_meter_data(path: Path, units: Collection[str], log: ProblemLog) -> Energy | None:
    """These units' readings, from a report, a folder of them or a CSV file of their fields. None for any other table.

    Despite its name, MeteredMW is the energy of the half-hour in MWh.
    """
    if (reports := _meter_reports(path)) is None:
        return None
    found: Energy = {}
    named, replaced, wanted = set(), 0, set(units)
    for file, records in reports:
        own: Energy = {}
        for row, record in records:
            named.add(name := record.get("ResourceName", ""))
            if name in wanted and record.get("MeteredMW", "").strip():
                at = Problem("", "", file, row)
                start = _half_hour(record.get("StartTime", ""), at)
                if (name, start) in own:
                    raise InputError(Problem(f"{iso(start)} for unit '{name}' is repeated", "keep one", file, row))
                own[name, start] = exact_number(record["MeteredMW"], at)
        replaced += sum(found.get(key, mwh) != mwh for key, mwh in own.items())
        found |= own
    if not found:
        cure = f"name each unit as ResourceName does: {listed(sorted(named))}"
        raise InputError(Problem(f"no meter reading for {listed(sorted(wanted))}", cure, str(path)))
    if replaced:
        log.warn(Problem(f"reports differ in {count(replaced, 'reading')}; the later is used", "", str(path)))
    _note(log, "meters", path, found, _METER_FIELDS, ColumnRead("metered_mwh", "MeteredMW", "MWh"))
    return found


def _meter_reports(path: Path) -> list[tuple[str, Iterator[tuple[int, Mapping[str, str]]]]] | None:
    """Each file's numbered records, the earliest published first."""
    if not (path.is_dir() or path.suffix.lower() == ".xml"):
        if not set(_METER_FIELDS) <= set(_first_line(path).replace('"', "").split(",")):
            return None
        lines = decode(read_bytes(path, limits.BULK_FILE_BYTES, str(path)), str(path)).splitlines()
        return [(str(path), enumerate(csv.DictReader(lines, restval=""), 2))]
    published, others = {}, set()
    for file in xml_files(path):
        root = parse_report(file)
        if (dataset := report_name(root)).startswith(METER_DATA):
            published[file] = root.get("PublishTime", "")
        else:
            others.add(dataset)
    if not published:
        what = unsupported(others) if others else "no report"
        raise InputError(Problem(f"no meter readings: {what}", f"give SEMO's {METER_DATA}D1, or a table", str(path)))
    return [(str(file), _records(file)) for file in sorted(published, key=published.__getitem__)]


def _records(file: Path) -> Iterator[tuple[int, Mapping[str, str]]]:
    """Parsed again and only now, since a year of reports would not fit in memory together."""
    yield from enumerate((element.attrib for element in parse_report(file)), 1)


def read_day_ahead_volumes(path: Path, units: Collection[str], log: ProblemLog) -> Energy | None:
    """What these units sold, from a SEMOpx market result or a folder of them. None for any other table.

    A result gives each order's cleared MW, with a sale below zero. It lists every order, so a unit that it leaves out
    on one day, and names on another, sold nothing that day.
    """
    if not (files := semopx.result_files(path)) and (xml_files(path) or not path.is_dir()):
        return None
    auctions = {file: semopx.auction_of(file) for file in files}
    if semopx.DAY_AHEAD not in auctions.values():
        others = f", only {listed(sorted(set(map(shown, auctions.values()))))}" if auctions else ""
        cure = "give SEMOpx's results of that auction; intraday trades are not settled"
        raise InputError(Problem(f"no result of the day-ahead auction {semopx.DAY_AHEAD}{others}", cure, str(path)))
    sold: Energy = {}
    covered: dict[Instant, Path] = {}
    for file in (file for file in files if auctions[file] == semopx.DAY_AHEAD):
        starts, own = _volumes(file, set(units))
        if repeated := starts & covered.keys():
            message = f"the period {iso(min(repeated))} is repeated: {covered[min(repeated)]} has it too"
            raise InputError(Problem(message, "keep one", str(file)))
        covered |= dict.fromkeys(starts, file)
        sold |= own
    if not sold:
        cure = "name each unit as its line Portfolio does, such as GU_400000"
        raise InputError(Problem(f"no day-ahead volume for {listed(sorted(units))}", cure, str(path)))
    if idle := [name for name, rows in Counter(name for name, _ in sold).items() if rows < len(covered)]:
        log.warn(Problem(f"{listed(idle)} had no order on some days, and so sold nothing then", "", str(path)))
    volume = ColumnRead("day_ahead_mwh", "its orders' volumes", "MW", note="a sale is below zero")
    _note(log, "positions", path, sold, ("Portfolio", "SEMOpx's times"), volume)
    return {(name, start): Fraction(0) for name in idle for start in covered} | sold


def _volumes(file: Path, units: Collection[str]) -> tuple[set[Instant], Energy]:
    """The half-hours of one result, and each unit's sum over its orders."""
    lines = [*semopx.result_lines(file), [""], [""]]
    starts: set[Instant] = set()
    sold: Energy = defaultdict(Fraction)
    instant, unit, minutes = cache(lambda text: _half_hour(text, Problem("", "", str(file)))), None, ""
    for row, (kind, *cells) in enumerate(lines[:-2]):
        is_order = unit in units and kind.casefold().endswith(" order")
        if kind == "Portfolio":
            unit, minutes = [*cells, "", "", ""][1:3]
        elif kind == "Index prices":
            unit, minutes = None, cells[0] if cells else ""
        if kind == "Index prices" or is_order:
            if minutes not in ("30", "60"):
                raise InputError(Problem(f"periods of {shown(minutes)} minutes", "give 30 or 60", str(file), row + 1))
            times, volumes = lines[row + 1], lines[row + 2]
            halves = [range(instant(time), instant(time) + 60 * int(minutes), HALF_HOUR) for time in times]
            starts.update(*halves)
            if is_order and len(volumes) != len(times):
                message = f"{len(volumes)} volumes of unit '{unit}' for {count(len(times), 'period')}"
                raise InputError(Problem(message, "download the result again", str(file), row + 3))
            for its, volume in zip(halves, volumes if is_order else (), strict=False):
                mw = exact_number(volume.replace(",", "."), Problem("", "", str(file), row + 3))
                for start in its:
                    sold[str(unit), start] -= mw / 2
    return starts, sold


def _note(log: ProblemLog, table: str, path: Path, found: Energy, keys: Sequence[str], figure: ColumnRead) -> None:
    columns = (ColumnRead("start", keys[1], zone="UTC"), ColumnRead("unit", keys[0]), figure)
    log.tables[table] = TableRead(table, str(path), len(found), columns)


def _half_hour(text: str, at: Problem) -> Instant:
    if (start := utc_instant(text, at)) % HALF_HOUR:
        raise InputError(
            Problem(f"{shown(text)} is not the start of a half-hour", "download it again", at.file, at.row)
        )
    return start


def _first_line(file: Path) -> str:
    if file.suffix.lower() != ".csv" or not file.is_file():
        return ""
    start = read_bytes(file, limits.BULK_FILE_BYTES, str(file), first=1000)
    return [*start.decode("utf-8-sig", "replace").splitlines(), ""][0]
