"""The files that each command may write to `--out`. They are known before its work, so that a clash is told at once."""

from __future__ import annotations

_OF_SETTLEMENT = "rows sterling skipped trace differences participants units timeline changed by_version"
_TABLES = {
    "clear": "awards area_results flags commitments",
    "verify": "breaches differences outcomes",
    "compare": "cases differences units groups years readings sensitivity variants",
    "explain": "pairs winning_prices bid_curve units next_mw requirements exemptions",
    "sweep": "runs summary grid percentiles units chances watched spreads drivers assumed",
    "bid": "bids units curves draws assumed offers options decisions sensitivity variants",
    "respond": "cases differences units moves bids sensitivity variants",
    "power": "areas participants at_caps gates",
    "sequence": "years cases differences lifts contracts sensitivity variants",
    "bench": "runs medians summary profile progress against",
    "settle": _OF_SETTLEMENT,
    "settle scarcity": f"{_OF_SETTLEMENT} half_hours years capacity",
    "settle teg": f"{_OF_SETTLEMENT} activations half_hours",
    "settle deferral": f"{_OF_SETTLEMENT} periods ledger delays",
    "settle capacity": f"{_OF_SETTLEMENT} years present_values",
    "settle all": f"{_OF_SETTLEMENT} periods ledger delays not_yet_due activations prices scarcity capacity years "
    "half_hours daily",
}
_OTHER_FILES = {
    "clear": ("proof.json", "check_proof.py"),  # also with no proof, since another's must not stand beside its awards
    "bid": ("scenario/*.csv", "scenario/*.toml", "typical/*.csv", "typical/*.toml"),
    "respond": ("states/*/*/*.csv", "states/*/*/*.toml"),
    "bench": ("logs/[0-9][0-9][0-9]*-*.log",),
}


def file_names(kind: str, rule: str = "") -> list[str]:
    """The files of a `kind` of result, as patterns for `Path.glob`. Those of a settlement depend on its `rule`."""
    tables = _TABLES.get(f"{kind} {rule}") or _TABLES.get(kind, "")
    csv_files = [f"{table}.csv" for table in tables.split()]
    return ["result.json", "report.xlsx", "report.html", *csv_files, *_OTHER_FILES.get(kind, ())]
