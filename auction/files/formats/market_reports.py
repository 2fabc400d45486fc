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

FIVE_MINUTE, HALF_HOURLY = "PUB_5MinImbalPrc", "PUB_30MinAvgImbalPrc"

# Our name for each figure, then the attributes that may hold it: today's, and those that Mod_01_26 proposes.
ATTRIBUTES = {
    "price": ("ImbalancePrice", "ImbalanceSettlementPrice"),
    "qstr_mw": ("ShortTermReserveQuantity", "AvailableReserveQuantity"),
    "qorr_mw": ("OperatingReserveRequirement", "OperatingReserveRequirementQuantity", "RequiredReserveQuantity"),
    "administered_price": ("AdministeredScarcityPrice",),
    "demand_control_volume": ("DemandControlVolume",),
}


class Published(NamedTuple):
    """One period of a report. A figure that it leaves out is absent."""

    start: Instant
    figures: Mapping[str, Fraction]
    file: str
    row: int


def xml_files(path: Path) -> list[Path]:
    """The file itself, or those in a folder and in the folders just inside it."""
    found = [*path.glob("*"), *path.glob("*/*")] if path.is_dir() else [path]
    return sorted(file for file in found if file.suffix.lower() == ".xml" and not file.name.startswith("."))


def read_reports(path: Path, log: ProblemLog) -> dict[str, list[Published]]:
    """The periods of each kind of price report. Any other report that is met is named, with no periods."""
    found: dict[str, list[Published]] = {FIVE_MINUTE: [], HALF_HOURLY: []}
    for file in xml_files(path):
        with log.collecting():
            root = parse_report(file)
            found.setdefault(report_name(root), [])
            for dataset in (FIVE_MINUTE, HALF_HOURLY):
                for row, element in enumerate(root.iterfind(f".//{{*}}{dataset}"), 1):
                    with log.collecting():
                        found[dataset].append(_period(element.attrib, str(file), row))
    return found


def report_name(root: Element) -> str:
    return root.get("DatasetName", root[0].tag if len(root) else FIVE_MINUTE)[:60]


def unsupported(names: Collection[str]) -> str:
    return (
        f"{listed(sorted(names))} {'is not a report' if len(names) == 1 else 'are not reports'} that we read for this"
    )


def parse_report(file: Path) -> Element:
    data = read_bytes(file, limits.FILE_BYTES, str(file))
    try:
        return fromstring(data, forbid_dtd=True)
    except DefusedXmlException as error:
        message = "it declares a document type or entities, which no published report does"
        raise InputError(Problem(message, "download the report again", str(file))) from error
    except (ParseError, LookupError, ValueError) as error:  # the last two: an unknown or unsupported encoding
        raise InputError(Problem(f"it is not whole XML ({error})", "download the report again", str(file))) from error


def _period(attributes: Mapping[str, str], file: str, row: int) -> Published:
    figures = {
        name: exact_number(attributes[attribute], Problem("", "", file, row, attribute))
        for name, candidates in ATTRIBUTES.items()
        for attribute in candidates
        if attributes.get(attribute, "").strip()
    }
    return Published(
        utc_instant(attributes.get("StartTime", ""), Problem("", "", file, row, "StartTime")), figures, file, row
    )


def utc_instant(text: str, at: Problem) -> Instant:
    """The reports' times are UTC, though they do not say so."""
    moment = times.instant(text.strip(), zones.UNIVERSAL)
    if isinstance(moment, Fault):
        raise InputError(Problem(moment.message, moment.cure, at.file, at.row, at.column))
    assert not isinstance(moment, times.Repeated)
    return int(moment.timestamp())


def exact_number(text: str, at: Problem) -> Fraction:
    read = numeral(text.strip())
    if isinstance(read, Fault) or read.with_point is None or read.unit:
        raise InputError(Problem(f"{shown(text)} is not a number", "download it again", at.file, at.row, at.column))
    return read.with_point
