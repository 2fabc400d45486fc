"""SEMOpx's market results as published, in the hourly layout ("Area set") and the later one ("Auction")."""

from __future__ import annotations

import re
from pathlib import Path

from auction.domain.problems import InputError, Problem
from auction.files import limits
from auction.files.cells.cell import shown
from auction.files.formats import decoding, delimited
from auction.files.formats.market_reports import Published, ReportPlace, exact_number, files_within, utc_instant

DAY_AHEAD = "SEM-DA"
_FIRST_LINE = re.compile(r"\s*(?:auction|area set);([^;\r\n]+)(?:;*[\r\n]|;*$)", re.IGNORECASE)


def result_files(path: Path) -> list[Path]:
    """The file itself if it is a result, or the results in a folder and in the folders just inside it."""
    return [file for file in files_within(path) if auction_of(file)]


def auction_of(file: Path) -> str | None:
    """The auction whose result a file is, such as SEM-DA or SEM-IDA1. None if it is not a result."""
    if file.suffix.lower() not in (".csv", ".txt") or not file.is_file():
        return None
    start = delimited.read_bytes(file, limits.BULK_FILE_BYTES, str(file), first=400)
    first_line = _FIRST_LINE.match(decoding.opening_text(start))
    return first_line[1].strip() if first_line else None


def result_lines(file: Path) -> list[list[str]]:
    """The cells of each line of a result. Numbers keep their decimal commas."""
    text = decoding.decode(delimited.read_bytes(file, limits.FILE_BYTES, str(file)), str(file))
    lines = []
    for line in text.splitlines():
        lines.append([cell.strip() for cell in line.rstrip("; ").split(";")])
    return lines


def index_prices(file: Path) -> list[tuple[Published, int]]:
    """The first market's euro prices, each with its period's seconds. Both of the SEM's markets have one price."""
    lines = result_lines(file)
    for index, line in enumerate(lines[:-2]):
        if len(line) != 3:
            continue
        kind, minutes, currency = line
        if kind.casefold() != "index prices" or currency.casefold() != "eur":
            continue
        if minutes not in ("15", "30", "60"):
            raise ReportPlace(str(file), index + 1).error(f"periods of {shown(minutes)} minutes", "give 15, 30 or 60")
        periods = _priced_periods(lines[index + 1], lines[index + 2], str(file), index + 3)
        return [(period, 60 * int(minutes)) for period in periods]
    raise InputError(Problem("no index prices in euro", "give a market result as published", str(file)))


def _priced_periods(times: list[str], prices: list[str], file: str, row: int) -> list[Published]:
    """The periods in a line of times, with the line of prices beneath it, which is this row."""
    place = ReportPlace(file, row)
    if len(prices) != len(times):
        raise place.error(f"{len(prices)} prices for {len(times)} periods", "download it again")
    periods = []
    for time, price in zip(times, prices, strict=True):
        figures = {"price": exact_number(price.replace(",", "."), place)}
        periods.append(Published(start=utc_instant(time, place), figures=figures, file=file, row=row))
    return periods
