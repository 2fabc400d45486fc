"""Parameters: the defaults in `models/settlement/`, overlaid with a user's own."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from datetime import date
from fractions import Fraction
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from auction.domain.curve import Curve
from auction.domain.money import Price
from auction.domain.series.dated import YOURS, Dated, DatedValue, Parameters
from auction.domain.series.periods import Calendar
from auction.domain.words import number
from auction.files.bundled import bundled
from auction.files.cells import units
from auction.files.cells.cell import shown
from auction.files.formats.settings import Settings, read_toml
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import ColumnSpec, Day, Kilowatts, Kind, Number, TableSpec, Text
from auction.files.tables.headers.matching import match_heading
from auction.files.tables.table import ReadTable, read_table
from auction.settlement.catalogue import RULES
from auction.settlement.inputs.tables import HOUR, PARAMETERS, PRICE, RATE

CURVE = "scarcity_curve"
_OF_RULES = [parameter for rule in RULES.values() for parameter in rule.parameters]
KNOWN = {parameter.name: parameter for parameter in (HOUR, RATE, *_OF_RULES)}
_DECLARED = TableSpec(
    "parameter names",
    tuple(ColumnSpec(name, known.kind, qualifiers="limit factor") for name, known in KNOWN.items()),
)


class MisplacedPoint(NamedTuple):
    """A point of a scarcity curve that is out of order."""

    place: int
    column: str
    message: str
    cure: str


def layer(given: Any, log: ProblemLog) -> Settings:
    """One set of overrides, `given` as a mapping, a TOML file, or a table of name, value and from."""
    if isinstance(given, str):
        given = Path(given)

    if isinstance(given, Mapping):
        settings = Settings(dict(given), "parameters", log)
    elif isinstance(given, Path) and given.suffix.lower() == ".toml":
        settings = read_toml(given, log)
    else:
        settings = _from_table(given, log)
    settings.allow(*KNOWN)
    return settings


def _from_table(given: Any, log: ProblemLog) -> Settings:
    table = read_table(given, PARAMETERS, log)
    entries = defaultdict(list)
    if table.ok:
        for index, row in enumerate(table.records()):
            match = match_heading(row["name"], 0, _DECLARED) if row["name"] not in KNOWN else None
            name = match.column.name if match else row["name"]
            value = row["value"] * _scale(table, index, name, match.heading.units if match else ())
            entries[name].append({"value": value, "from": row["from"], "source": row["source"]})
    return Settings(dict(entries), table.file, log)


def _scale(table: ReadTable, index: int, name: str, named_units: Sequence[str]) -> Fraction:
    """What turns a row's value into its parameter's unit. A plain number's unit may be any words, such as £/€."""
    parameter = KNOWN.get(name)
    written = " ".join([*named_units, table["unit"][index]]).strip()
    if not (written and parameter and isinstance(parameter.kind, Number)):
        return Fraction(1)
    if not parameter.kind.unit and not re.search(r"[%\d]", written):
        return Fraction(1)

    words = tuple(units.words(written))
    scale = units.scale(words, parameter.kind.unit)
    if scale is None or "gbp" in words:
        wanted = parameter.kind.unit or "a plain number"
        table.error(index, "unit", f"{shown(written)} is not a unit of {parameter.name}", f"convert it to {wanted}")
    return scale or Fraction(1)


def parameters(layers: Iterable[Settings], log: ProblemLog) -> Parameters:
    """The defaults under some `layers`. Each layer takes over from those before it, from its own first day."""
    dated: dict[str, Dated[Any]] = {name: Dated(()) for name in KNOWN}
    bundled_layer = read_toml(bundled("models") / "settlement" / "parameters.toml", log)
    for settings in (bundled_layer, *layers):
        for name in KNOWN.keys() & settings.values.keys():
            entries = _entries(name, settings, log)
            if entries:
                dated[name] = dated[name].overlaid(entries)
    day_start_hour = dated.pop(HOUR.name).on(date.max)
    return Parameters(Calendar(day_start_hour), dated)


@cache
def defaults() -> Parameters:
    """The parameters when a user sets none."""
    return parameters((), ProblemLog())


def _entries(name: str, settings: Settings, log: ProblemLog) -> list[DatedValue[Any]]:
    """The dated values that one layer gives a parameter. Nothing, if any is at fault."""
    errors_before = log.error_count
    entries = [_entry(name, fields, settings, log) for fields in _as_tables(settings.values[name])]

    first_days = {entry.since for entry in entries}
    if len(first_days) < len(entries):
        settings.error(name, f"two values of {name} hold from the same day", "give each its own `from`")
    if not KNOWN[name].dated and first_days != {date.min}:
        settings.error(name, f"{name} cannot change with the date", "leave out `from`")
    return entries if log.error_count == errors_before else []


def _as_tables(given: Any) -> Sequence[Mapping[str, Any]]:
    """A parameter as a list of tables of `value` and `from`. A user may also give one such table, or a bare value."""
    if isinstance(given, Mapping):
        return [given]
    if isinstance(given, list | tuple) and given and all(isinstance(item, Mapping) for item in given):
        return given
    return [{"value": given}]


def _entry(name: str, fields: Mapping[str, Any], settings: Settings, log: ProblemLog) -> DatedValue[Any]:
    entry = Settings({key: value for key, value in fields.items() if value is not None}, settings.file, log)
    entry.allow("value", "from", "standing", "source")
    if name == CURVE:
        value = _curve(fields.get("value"), settings, log)
    else:
        value = _value(name, fields.get("value"), KNOWN[name].kind, settings, log)
    return DatedValue(
        value=value,
        since=entry.get("from", Day(), date.min),
        standing=entry.get("standing", Text(), YOURS),
        source=entry.get("source", Text(), settings.file or ""),
    )


def _value(name: str, raw: Any, kind: Kind, settings: Settings, log: ProblemLog) -> Any:
    """Read one raw value as a kind. None after an error."""
    errors_before = log.error_count
    alone = copy(settings)  # with its rows and its decimal mark
    alone.values = {name: raw}
    value = alone.get(name, kind, None)
    if value is None and log.error_count == errors_before:
        settings.error(name, f"{name} has no value", "give it one, or leave it out")
    return value


def _curve(raw: Any, settings: Settings, log: ProblemLog) -> Curve | None:
    if not _is_list_of_points(raw):
        settings.error(CURVE, f"{CURVE} is not a list of points", "write [[0, 3000], [500, 500]], or use a curve table")
        return None

    errors_before = log.error_count
    corners = []
    for raw_mw, raw_price in raw:
        kw = _value(CURVE, raw_mw, Kilowatts(), settings, log)
        price = _value(CURVE, raw_price, PRICE, settings, log)
        corners.append((kw, price))
    if log.error_count > errors_before:
        return None

    for point in disorder(corners):
        settings.error(CURVE, point.message, point.cure)
    return Curve(tuple(corners))


def _is_list_of_points(raw: Any) -> bool:
    if not isinstance(raw, list | tuple) or not raw:
        return False
    return all(isinstance(point, list | tuple) and len(point) == 2 for point in raw)


def disorder(corners: Sequence[tuple[int, Price]]) -> Iterable[MisplacedPoint]:
    """The points of a scarcity curve, each in kW and a price, that are out of order."""
    for place, ((last_kw, last_price), (kw, price)) in enumerate(pairwise(corners), start=1):
        if kw <= last_kw:
            yield MisplacedPoint(
                place=place,
                column="mw",
                message=f"the curve is out of order: {kw / 1000:g} MW follows {last_kw / 1000:g} MW",
                cure="list its points in rising MW, each once",
            )
        elif price > last_price:
            yield MisplacedPoint(
                place=place,
                column="price",
                message=f"the curve is out of order: its price rises from {float(last_price):g} to {float(price):g}",
                cure="more reserve cannot be dearer; check both points",
            )


def in_words(name: str, value: Fraction | float) -> str:
    """A `value` of the parameter `name`, with its unit."""
    unit = KNOWN[name].unit
    if not unit.startswith("€"):
        return f"{number(float(value), 8)} {unit}".rstrip()
    sign = "-" if value < 0 else ""
    return f"{sign}€{number(abs(float(value)), 8)}{unit.removeprefix('€')}"
