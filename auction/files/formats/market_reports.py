"""SEMO's XML reports of imbalance prices."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from auction.domain.problems import InputError, Problem
from auction.domain.series.periods import Instant
from auction.domain.words import listed
from auction.files import limits
from auction.files.cells import times, zones
from auction.files.cells.cell import Fault, shown
from auction.files.cells.numbers import numeral
from auction.files.formats.delimited import read_bytes
from auction.files.problem_log import ProblemLog

FIVE_MINUTE = "PUB_5MinImbalPrc"
HALF_HOURLY = "PUB_30MinAvgImbalPrc"

# Our name for each figure, then the attributes that may hold it: today's, and those that Mod_01_26 proposes.
ATTRIBUTES = {
    "price": ("ImbalancePrice", "ImbalanceSettlementPrice"),
    "qstr_mw": ("ShortTermReserveQuantity", "AvailableReserveQuantity"),
    "qorr_mw": ("OperatingReserveRequirement", "OperatingReserveRequirementQuantity", "RequiredReserveQuantity"),
    "administered_price": ("AdministeredScarcityPrice",),
    "demand_control_volume": ("DemandControlVolume",),
}


class ReportPlace(NamedTuple):
    """Where a text stands in a published file, for a message."""

    file: str
    row: int | None = None
    column: str | None = None

    def error(self, message: str, cure: str) -> InputError:
        """An error at this place."""
        return InputError(Problem(message, cure, file=self.file, row=self.row, column=self.column))


class Published(NamedTuple):
    """One period of a report. A figure that it leaves out is absent."""

    start: Instant
    figures: Mapping[str, Fraction]
    file: str
    row: int


def files_within(path: Path) -> list[Path]:
    """The file itself, or all that is in a folder and in the folders just inside it. Hidden files are left out."""
    files = [*path.glob("*"), *path.glob("*/*")] if path.is_dir() else [path]
    return sorted(file for file in files if not file.name.startswith("."))


def xml_files(path: Path) -> list[Path]:
    """The XML files among `files_within` this path."""
    return [file for file in files_within(path) if file.suffix.lower() == ".xml"]


def read_reports(path: Path, log: ProblemLog) -> dict[str, list[Published]]:
    """The periods of each kind of price report at a path. Any other report that is met is named, with no periods."""
    periods: dict[str, list[Published]] = {FIVE_MINUTE: [], HALF_HOURLY: []}
    for file in xml_files(path):
        with log.collecting():
            root = parse_report(file)
            periods.setdefault(report_name(root), [])
            for dataset in (FIVE_MINUTE, HALF_HOURLY):
                for row, element in enumerate(root.iterfind(f".//{{*}}{dataset}"), 1):
                    with log.collecting():
                        periods[dataset].append(_period(element.attrib, str(file), row))
    return periods


def report_name(root: Element) -> str:
    """The kind of a report: as its root says, or else the tag of its first record."""
    first_tag = root[0].tag if len(root) else FIVE_MINUTE
    return root.get("DatasetName", first_tag)[:60]


def unsupported(names: Collection[str]) -> str:
    """The words that say that reports of these kinds are of no use here."""
    are_not = "is not a report" if len(names) == 1 else "are not reports"
    return f"{listed(sorted(names))} {are_not} that we read for this"


def parse_report(file: Path) -> Element:
    """The root of a report's XML. Raises `InputError` if the file is not such a report."""
    data = read_bytes(file, limits.FILE_BYTES, str(file))
    try:
        return fromstring(data, forbid_dtd=True)
    except DefusedXmlException as error:
        message = "it declares a document type or entities, which no published report does"
        raise InputError(Problem(message, "download the report again", str(file))) from error
    except (ParseError, LookupError, ValueError) as error:  # the last two: an unknown or unsupported encoding
        raise InputError(Problem(f"it is not whole XML ({error})", "download the report again", str(file))) from error


def _period(attributes: Mapping[str, str], file: str, row: int) -> Published:
    figures = {}
    for name, candidates in ATTRIBUTES.items():
        for attribute in candidates:
            if attributes.get(attribute, "").strip():
                figures[name] = exact_number(attributes[attribute], ReportPlace(file, row, attribute))
    start = utc_instant(attributes.get("StartTime", ""), ReportPlace(file, row, "StartTime"))
    return Published(start=start, figures=figures, file=file, row=row)


def utc_instant(text: str, place: ReportPlace) -> Instant:
    """The time that is written at this place. The reports' times are UTC, though they do not say so."""
    moment = times.instant(text.strip(), zones.UNIVERSAL)
    if isinstance(moment, Fault):
        raise place.error(moment.message, moment.cure)
    assert not isinstance(moment, times.Repeated)
    return int(moment.timestamp())


def exact_number(text: str, place: ReportPlace) -> Fraction:
    """The number that is written at this place, with a decimal point."""
    read = numeral(text.strip())
    if isinstance(read, Fault) or read.with_point is None or read.unit:
        raise place.error(f"{shown(text)} is not a number", "download it again")
    return read.with_point
