"""What a column of a result holds, told from its name and its values, and so how to head and format it."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from enum import Enum
from typing import Any, NamedTuple

from auction.domain.reportable import Rows


class Measure(Enum):
    """Its unit, its decimal places on a page (least and most), and its format in a workbook."""

    TEXT = "", 0, 0, "@"
    TIME = "", 0, 0, "yyyy-mm-dd hh:mm"
    DAY = "", 0, 0, "yyyy-mm-dd"
    LABEL = "", 0, 0, "0"  # a number that names something, such as a year or a seed
    COUNT = "", 0, 0, "#,##0"
    NUMBER = "", 3, 3, "General"
    SETTING = "", 0, 6, "General"  # a value in a column that the user named
    SHARE = "%", 1, 1, "0.0%"
    SECONDS = "s", 3, 3, "0.000"
    MW = "MW", 3, 3, "#,##0.000"
    MWH = "MWh", 3, 3, "#,##0.000"
    MW_YEARS = "MW-years", 1, 1, "#,##0.0"
    MONEY = "€", 2, 2, '"€"#,##0.00'
    LOCAL_MONEY = "own currency", 2, 2, "#,##0.00"
    CAPACITY_PRICE = "€/MW/year", 2, 2, '"€"#,##0.00'
    LOCAL_PRICE = "per MW/year", 2, 2, "#,##0.00"
    STERLING_PRICE = "£/MW/year", 2, 2, '"£"#,##0.00'
    ENERGY_PRICE = "€/MWh", 2, 2, '"€"#,##0.00'

    def __init__(self, unit: str, least_places: int, most_places: int, cell_format: str) -> None:
        self.unit, self.places, self.cell_format = unit, (least_places, most_places), cell_format

    @property
    def numeric(self) -> bool:
        return self not in (Measure.TEXT, Measure.TIME, Measure.DAY)


class Column(NamedTuple):
    key: str
    measure: Measure

    @property
    def heading(self) -> str:
        """`cleared_mw` as "Cleared". The unit is shown apart."""
        if self.measure is Measure.SETTING:
            return self.key
        if self.key in _SYMBOLS:
            return self.key.upper()
        words = re.sub("(^|_)(mwh?|seconds|gbp)(?=_|$)", "", self.key.replace("out_of_merit_mw_years", "lock-in"))
        words = words.replace("_", " ").strip() or self.key
        return _HEADINGS.get(self.key, words[:1].upper() + words[1:])


_HEADINGS = {
    "mw": "Capacity",
    "qstr_mw": "Available reserve, qSTR",
    "qorr_mw": "Required reserve, qORR",
    "prs": "Scarcity price, PRS",
    "ctegac": "Compensation, CTEGAC",
    "cday": "Daily total, CDAY",
    "cpda": "Deferred, CPDA",
    "first_inc_price": "First incremental price",
    "teg-only": "TEG-only",
    "winners_change_low": "95% interval, from",
    "winners_change_high": "95% interval, to",
    "peak_mb": "Peak memory, MB",
}
_SYMBOLS = {"dop", "smp", "cimb", "cpremium", "cdiscount", "caopo", "cabbpo", "ccurl", "cunimb", "cii", "ctest"}
_BY_NAME = [
    (re.compile(pattern), measure)
    for pattern, measure in (
        ("^(pair|tier|seed|run|draw|years?|repeat)$", Measure.LABEL),
        ("_mb$", Measure.COUNT),
        ("(^|_)mw_years(_|$)", Measure.MW_YEARS),
        ("(^|_)mwh(_|$)", Measure.MWH),
        ("(^|_)mw(_|$)", Measure.MW),
        ("(^|_)(share|chance)(_|$)", Measure.SHARE),
        ("(^|_)seconds(_|$)", Measure.SECONDS),
        ("_gbp$", Measure.STERLING_PRICE),
        ("_price_local$", Measure.LOCAL_PRICE),
        ("(^|_)(price|bid)(_|$)", Measure.CAPACITY_PRICE),
        ("(^|_)(payment|cost|welfare|premium|present_value|margin|gap)(_|$)", Measure.MONEY),
    )
]
# Only columns so named can hold dates: a unit may be called 2026-10-01.
_DATED = re.compile("(^|_)(start|end|time|day|period)$")
_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d(:\d\d)?[+-]\d\d:\d\d")


def columns(rows: Rows, measures: Mapping[str, Measure], only: Sequence[str] = ()) -> list[Column]:
    present = keys(rows)
    chosen = [key for key in only if key in present] or present
    return [Column(key, _measure(key, [row.get(key) for row in rows], measures)) for key in chosen]


def filled_columns(rows: Rows, measures: Mapping[str, Measure], only: Sequence[str]) -> list[Column]:
    """Those worth a reader's space."""
    return [one for one in columns(rows, measures, only) if any(row.get(one.key) not in (None, "") for row in rows)]


def keys(rows: Rows) -> list[str]:
    """The names of a table's columns. A row may lack some."""
    return list(dict.fromkeys(key for shape in dict.fromkeys(map(tuple, rows)) for key in shape))


def as_text(value: Any) -> str:
    """A cell that is not a number, as the input files would spell it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return "; ".join(" to ".join(map(as_text, item)) if isinstance(item, list) else as_text(item) for item in value)
    return "" if value is None else str(value)


def _measure(key: str, cells: list[Any], measures: Mapping[str, Measure]) -> Measure:
    values = [cell for cell in cells if cell is not None]
    types = set(map(type, values))
    if types == {str} and _DATED.search(key):
        for pattern, measure in (_TIME, Measure.TIME), (_DAY, Measure.DAY):
            if all(map(pattern.fullmatch, set(values))):
                return measure
    if not all(issubclass(kind, int | float) and kind is not bool for kind in types):
        return Measure.TEXT
    named = measures.get(key) or next((measure for pattern, measure in _BY_NAME if pattern.search(key)), None)
    return named or (Measure.TEXT if not types else Measure.COUNT if types == {int} else Measure.NUMBER)
