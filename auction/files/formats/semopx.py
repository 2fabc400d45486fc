"""SEMOpx's market results as published, in the hourly layout ("Area set") and the later one ("Auction")."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from auction.domain.problems import InputError, Problem
from auction.files import limits
from auction.files.cells.cell import shown
from auction.files.formats import delimited
from auction.files.formats.market_reports import Published, exact_number, utc_instant

DAY_AHEAD = "SEM-DA"
_FIRST_LINE = re.compile(r"\s*(?:auction|area set);([^;\r\n]+)(?:;*[\r\n]|;*$)", re.IGNORECASE)


def result_files(path: Path) -> list[Path]:
    """The file itself if it is a result, or the results in a folder and in the folders just inside it."""
    found = [*path.glob("*"), *path.glob("*/*")] if path.is_dir() else [path]
    return sorted(file for file in found if not file.name.startswith(".") and auction_of(file))


def auction_of(file: Path) -> str | None:
    """Such as SEM-DA or SEM-IDA1. None if the file is not a result."""
    if file.suffix.lower() not in (".csv", ".txt") or not file.is_file():
        return None
    start = delimited.read_bytes(file, limits.BULK_FILE_BYTES, str(file), first=400)
    found = _FIRST_LINE.match(start.decode(delimited.declared_encoding(start) or "utf-8", "replace"))
    return found[1].strip() if found else None


def result_lines(file: Path) -> list[list[str]]:
    """The cells of each line. Numbers keep their decimal commas."""
    text = delimited.decode(delimited.read_bytes(file, limits.FILE_BYTES, str(file)), str(file))
    return [[cell.strip() for cell in line.rstrip("; ").split(";")] for line in text.splitlines()]


def index_prices(file: Path) -> list[tuple[Published, int]]:
    """The first market's euro prices, each with its period's seconds. Both of the SEM's markets have one price."""
    lines = result_lines(file)
    for row, line in enumerate(lines[:-2], 1):
        if [cell.casefold() for cell in line[::2]] == ["index prices", "eur"] and len(line) == 3:
            at = Problem("", "download it again", str(file), row + 2)
            if line[1] not in ("15", "30", "60"):
                raise InputError(Problem(f"periods of {shown(line[1])} minutes", "give 15, 30 or 60", str(file), row))
            if len(lines[row + 1]) != len(lines[row]):
                raise InputError(replace(at, message=f"{len(lines[row + 1])} prices for {len(lines[row])} periods"))
            figures = ({"price": exact_number(price.replace(",", "."), at)} for price in lines[row + 1])
            pairs = zip(lines[row], figures, strict=True)
            return [
                (Published(utc_instant(time, at), own, str(file), row + 2), 60 * int(line[1])) for time, own in pairs
            ]
    raise InputError(Problem("no index prices in euro", "give a market result as published", str(file)))
