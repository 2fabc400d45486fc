"""Parameters: the defaults in `models/settlement/`, overlaid with a user's own."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from datetime import date
from fractions import Fraction
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

from auction.domain.curve import Curve
from auction.domain.money import Price
from auction.domain.series.dated import YOURS, Dated, DatedValue, Parameters
from auction.domain.series.periods import Calendar
from auction.domain.words import number
from auction.files.bundled import bundled
from auction.files.formats.settings import Settings, read_toml
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import Day, Kilowatts, Kind, Text
from auction.files.tables.table import read_table
from auction.settlement.catalogue import RULES
from auction.settlement.inputs.tables import HOUR, PARAMETERS, PRICE, RATE

CURVE = "scarcity_curve"
KNOWN = {one.name: one for one in (HOUR, RATE, *(one for rule in RULES.values() for one in rule.parameters))}


def layer(given: Any, log: ProblemLog) -> Settings:
    """One set of overrides: a mapping, a TOML file, or a table of name, value and from."""
    if isinstance(given, Mapping):
        settings = Settings(dict(given), "parameters", log)
    elif isinstance(given, str | Path) and Path(given).suffix.lower() == ".toml":
        settings = read_toml(Path(given), log)
    else:
        table = read_table(Path(given) if isinstance(given, str) else given, PARAMETERS, log)
        entries = defaultdict(list)
        for record in table.records() if table.ok else ():
            entries[record["name"]].append({key: record[key] for key in ("value", "from", "source")})
        settings = Settings(dict(entries), table.file, log)
    settings.allow(*KNOWN)
    return settings


def parameters(layers: Iterable[Settings], log: ProblemLog) -> Parameters:
    """Later layers take over from earlier ones, each from its own first day."""
    dated: dict[str, Dated[Any]] = {name: Dated(()) for name in KNOWN}
    for settings in (read_toml(bundled("models") / "settlement" / "parameters.toml", log), *layers):
        for name in KNOWN.keys() & settings.values.keys():
            if entries := _entries(name, settings, log):
                dated[name] = dated[name].overlaid(entries)
    return Parameters(Calendar(dated.pop(HOUR.name).on(date.max)), dated)


def _entries(name: str, settings: Settings, log: ProblemLog) -> list[DatedValue[Any]]:
    """A value alone, or a list of tables with `value` and `from`. Nothing, if any is at fault."""
    given, errors = settings.values[name], log.error_count
    is_dated = isinstance(given, list | tuple) and given and all(isinstance(one, Mapping) for one in given)
    entries = []
    for fields in given if is_dated else [given if isinstance(given, Mapping) else {"value": given}]:
        entry = Settings({key: one for key, one in fields.items() if one is not None}, settings.file, log)
        entry.allow("value", "from", "standing", "source")
        raw = fields.get("value")
        value = _curve(raw, settings, log) if name == CURVE else _one(name, raw, KNOWN[name].kind, settings, log)
        since, standing = entry.get("from", Day(), date.min), entry.get("standing", Text(), YOURS)
        entries.append(DatedValue(value, since, standing, entry.get("source", Text(), settings.file or "")))
    if len({entry.since for entry in entries}) < len(entries):
        settings.error(name, f"two values of {name} hold from the same day", "give each its own `from`")
    if not KNOWN[name].dated and any(entry.since != date.min for entry in entries):
        settings.error(name, f"{name} cannot change with the date", "leave out `from`")
    return entries if log.error_count == errors else []


def _one(name: str, raw: Any, kind: Kind, settings: Settings, log: ProblemLog) -> Any:
    errors = log.error_count
    alone = copy(settings)  # with its rows and its decimal mark
    alone.values = {name: raw}
    value = alone.get(name, kind, None)
    if value is None and log.error_count == errors:
        settings.error(name, f"{name} has no value", "give it one, or leave it out")
    return value


def _curve(raw: Any, settings: Settings, log: ProblemLog) -> Curve | None:
    if not (isinstance(raw, list | tuple) and raw and all(isinstance(p, list | tuple) and len(p) == 2 for p in raw)):
        settings.error(CURVE, f"{CURVE} is not a list of points", "write [[0, 3000], [500, 500]], or use a curve table")
        return None
    errors = log.error_count
    corners = [
        (_one(CURVE, mw, Kilowatts(), settings, log), _one(CURVE, price, PRICE, settings, log)) for mw, price in raw
    ]
    if log.error_count > errors:
        return None
    for _, _, message, cure in disorder(corners):
        settings.error(CURVE, message, cure)
    return Curve(tuple(corners))


def disorder(corners: Sequence[tuple[int, Price]]) -> Iterable[tuple[int, str, str, str]]:
    """Each point of a scarcity curve that is out of order: its index, its column, what is wrong and the cure."""
    for index, ((kw0, p0), (kw1, p1)) in enumerate(pairwise(corners), 1):
        if kw1 <= kw0:
            message = f"the curve is out of order: {kw1 / 1000:g} MW follows {kw0 / 1000:g} MW"
            yield index, "mw", message, "list its points in rising MW, each once"
        elif p1 > p0:
            message = f"the curve is out of order: its price rises from {float(p0):g} to {float(p1):g}"
            yield index, "price", message, "more reserve cannot be dearer; check both points"


def in_words(name: str, value: Fraction | float) -> str:
    """A figure with its parameter's unit."""
    figure, unit = number(float(value), 8), KNOWN[name].unit
    return (
        f"{'-' * (value < 0)}€{figure.lstrip('-')}{unit[1:]}" if unit.startswith("€") else f"{figure} {unit}".rstrip()
    )


@cache
def defaults() -> Parameters:
    return parameters((), ProblemLog())
