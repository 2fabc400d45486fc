"""Units' half-hours as the market publishes them: SEMO's meter data, and volumes in SEMOpx's day-ahead results."""

from __future__ import annotations

import csv
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import product
from pathlib import Path
from typing import TypeAlias

from auction.domain.problems import ColumnRead, InputError, Problem, TableRead
from auction.domain.series.periods import HALF_HOUR, Instant, iso
from auction.domain.words import count, listed
from auction.files import limits
from auction.files.cells.cell import shown
from auction.files.formats import decoding, semopx
from auction.files.formats.delimited import read_bytes
from auction.files.formats.market_reports import (
    ReportPlace,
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
_Records: TypeAlias = Iterator[tuple[int, Mapping[str, str]]]  # each one's row, and its fields


def read_meter_data(path: Path, units: Collection[str], log: ProblemLog) -> Energy | None:
    """Units' meter readings as SEMO publishes them. None if the path holds any other table.

    Despite its name, MeteredMW is the energy of the half-hour in MWh.

    Args:
        path: A report, a folder of them, or a CSV file of their fields.
        units: The units whose readings are wanted.
        log: Takes warnings, and the record of what was read.
    """
    encoding = None
    if path.is_dir() or path.suffix.lower() == ".xml":
        reports = {str(file): _xml_records(file) for file in _meter_reports(path)}
    elif _is_meter_csv(path):
        records, encoding = _csv_records(path)
        reports = {str(path): records}
    else:
        return None

    wanted = set(units)
    readings: Energy = {}
    names_met: set[str] = set()
    replaced = 0
    for file, records in reports.items():
        for key, mwh in _readings(file, records, wanted, names_met):
            if readings.get(key, mwh) != mwh:
                replaced += 1
            readings[key] = mwh
    if not readings:
        cure = f"name each unit as ResourceName does: {listed(sorted(names_met))}"
        raise InputError(Problem(f"no meter reading for {listed(sorted(wanted))}", cure, str(path)))
    if replaced:
        log.warn(Problem(f"runs differ in {count(replaced, 'reading')}; the later is used", file=str(path)))

    columns = (
        ColumnRead("start", "StartTime", zone="UTC"),
        ColumnRead("unit", "ResourceName"),
        ColumnRead("metered_mwh", "MeteredMW", unit="MWh"),
    )
    log.tables["meters"] = TableRead(
        table="meters", file=str(path), rows=len(readings), columns=columns, encoding=encoding
    )
    return readings


def _readings(
    file: str, records: _Records, wanted: Collection[str], names_met: set[str]
) -> Iterator[tuple[tuple[str, Instant], Fraction]]:
    """The wanted units' readings in one file, in order. Every unit that it names is added to `names_met`."""
    for row, record in records:
        name = record.get("ResourceName", "")
        names_met.add(name)
        if name not in wanted or not record.get("MeteredMW", "").strip():
            continue
        place = ReportPlace(file, row)
        start = _half_hour(record.get("StartTime", ""), place)
        yield (name, start), exact_number(record["MeteredMW"], place)


def _meter_reports(path: Path) -> list[Path]:
    """The reports of meter data at a path, the earliest published first."""
    publish_times = {}
    other_kinds = set()
    for file in xml_files(path):
        root = parse_report(file)
        kind = report_name(root)
        if kind.startswith(METER_DATA):
            publish_times[file] = root.get("PublishTime", "")
        else:
            other_kinds.add(kind)
    if not publish_times:
        cause = unsupported(other_kinds) if other_kinds else "no report"
        raise InputError(Problem(f"no meter readings: {cause}", f"give SEMO's {METER_DATA}D1, or a table", str(path)))
    return sorted(publish_times, key=lambda file: publish_times[file])


def _xml_records(file: Path) -> _Records:
    """A report is parsed again when its turn comes, since a year of them would not fit in memory together."""
    for row, element in enumerate(parse_report(file), 1):
        yield row, element.attrib


def _is_meter_csv(file: Path) -> bool:
    if file.suffix.lower() != ".csv" or not file.is_file():
        return False
    lines = decoding.opening_text(read_bytes(file, limits.BULK_FILE_BYTES, str(file), first=1000)).splitlines()
    return bool(lines) and set(_METER_FIELDS) <= set(lines[0].replace('"', "").split(","))


def _csv_records(file: Path) -> tuple[_Records, str]:
    """A CSV file's records, the earliest published first where it says so, and the name of its encoding."""
    data = read_bytes(file, limits.BULK_FILE_BYTES, str(file))
    encoding = decoding.encoding_of(data, str(file))
    lines = decoding.decode_as(data, encoding, str(file)).splitlines()
    records: _Records = enumerate(csv.DictReader(lines, restval=""), 2)
    if "PublishTime" in lines[0]:
        records = iter(sorted(records, key=lambda numbered: numbered[1].get("PublishTime", "")))
    return records, decoding.ENCODING_NAMES[encoding]


def read_day_ahead_volumes(path: Path, units: Collection[str], log: ProblemLog) -> Energy | None:
    """What units sold day-ahead, as SEMOpx publishes it. None if the path holds any other table.

    A result gives each order's cleared MW, with a sale below zero. It lists every order, so a unit that it leaves out
    on one day, and names on another, sold nothing that day.

    Args:
        path: A market result, or a folder of them.
        units: The units whose sales are wanted.
        log: Takes warnings, and the record of what was read.
    """
    files = semopx.result_files(path)
    if not files and (xml_files(path) or not path.is_dir()):
        return None

    sold: Energy = {}
    covered: dict[Instant, Path] = {}  # the file of each half-hour
    for file in _day_ahead_results(files, path):
        starts, sold_in_file = _volumes(file, set(units))
        repeated = starts & covered.keys()
        if repeated:
            message = f"the period {iso(min(repeated))} is repeated: {covered[min(repeated)]} has it too"
            raise InputError(Problem(message, "keep one", str(file)))
        covered |= dict.fromkeys(starts, file)
        sold |= sold_in_file
    if not sold:
        cure = "name each unit as its line Portfolio does, such as GU_400000"
        raise InputError(Problem(f"no day-ahead volume for {listed(sorted(units))}", cure, str(path)))

    columns = (
        ColumnRead("start", "SEMOpx's times", zone="UTC"),
        ColumnRead("unit", "Portfolio"),
        ColumnRead("day_ahead_mwh", "its orders' volumes", unit="MW", note="a sale is below zero"),
    )
    log.tables["positions"] = TableRead(table="positions", file=str(path), rows=len(sold), columns=columns)

    half_hours_by_unit = Counter(name for name, _ in sold)
    idle = [name for name, half_hours in half_hours_by_unit.items() if half_hours < len(covered)]
    if idle:
        log.warn(Problem(f"{listed(idle)} had no order on some days, and so sold nothing then", file=str(path)))
    return dict.fromkeys(product(idle, covered), Fraction(0)) | sold


def _day_ahead_results(files: Sequence[Path], path: Path) -> list[Path]:
    auctions = {file: semopx.auction_of(file) for file in files}
    day_ahead = [file for file, auction in auctions.items() if auction == semopx.DAY_AHEAD]
    if day_ahead:
        return day_ahead
    message = f"no result of the day-ahead auction {semopx.DAY_AHEAD}"
    if auctions:
        message += f", only {listed(sorted(set(map(shown, auctions.values()))))}"
    cure = "give SEMOpx's results of that auction; intraday trades are not settled"
    raise InputError(Problem(message, cure, str(path)))


def _volumes(file: Path, units: Collection[str]) -> tuple[set[Instant], Energy]:
    """The half-hours of one result, and each unit's sum over its orders.

    A line "Portfolio" names a unit. Each of its orders, like the index prices, is three lines: a title, times, figures.
    """
    lines = [*semopx.result_lines(file), [""], [""]]  # so that the last title has two lines beneath it
    start_of = cache(lambda text: _half_hour(text, ReportPlace(str(file))))
    starts: set[Instant] = set()
    sold: Energy = defaultdict(Fraction)
    unit = None
    minutes = ""
    for index, (kind, *cells) in enumerate(lines[:-2]):
        if kind == "Portfolio":
            _, unit, minutes, *_ = [*cells, "", "", ""]
            continue
        if kind == "Index prices":
            unit = None
            minutes = cells[0] if cells else ""
        elif not (unit in units and kind.casefold().endswith(" order")):
            continue

        if minutes not in ("30", "60"):
            raise ReportPlace(str(file), index + 1).error(f"periods of {shown(minutes)} minutes", "give 30 or 60")
        periods = [range(start, start + 60 * int(minutes), HALF_HOUR) for start in map(start_of, lines[index + 1])]
        starts.update(*periods)
        if unit is not None:
            _add_order(sold, unit, periods, lines[index + 2], ReportPlace(str(file), index + 3))
    return starts, sold


def _add_order(sold: Energy, unit: str, periods: Sequence[range], volumes: Sequence[str], place: ReportPlace) -> None:
    """Add an order's MW to each half-hour of its periods, as MWh sold."""
    if len(volumes) != len(periods):
        message = f"{len(volumes)} volumes of unit '{unit}' for {count(len(periods), 'period')}"
        raise place.error(message, "download the result again")
    for half_hours, volume in zip(periods, volumes, strict=True):
        mw = exact_number(volume.replace(",", "."), place)
        for start in half_hours:
            sold[unit, start] -= mw / 2


def _half_hour(text: str, place: ReportPlace) -> Instant:
    start = utc_instant(text, place)
    if start % HALF_HOUR:
        raise place.error(f"{shown(text)} is not the start of a half-hour", "download it again")
    return start
