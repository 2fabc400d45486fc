"""The tables of a settlement, headed and totalled for a page."""

from __future__ import annotations

from dataclasses import replace

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.report.cells import keys
from auction.report.view import Table

_ENERGY_PRICES = ("prs", "dop", "smp")
_MAIN_TITLES = {
    "scarcity": "Five-minute periods",
    "teg": "Each unit's days",
    "deferral": "Settlement Documents",
    "dop": "Each unit's periods",
    "capacity": "Each unit's months",
    "all": "Statements",
}
_TITLES = {
    "activations": "Activation Periods",
    "capacity": "Capacity payments and difference charges",
    "daily": "Daily totals",
    "half_hours": "Half-hours",
    "ledger": "Ledger of credit notes",
    "participants": "Every participant",
    "periods": "Billing Periods",
    "prices": "Imbalance prices",
    "scarcity": "Five-minute periods",
    "skipped": "Gaps that were skipped",
    "timeline": "Over time",
    "trace": "The arithmetic",
    "units": "Every unit",
}
# In the other tables an amount is a balance, or is repeated from row to row.
_ADDITIVE = ("rows", "participants", "units", "timeline", "daily", "half_hours", "capacity")
_WORKINGS = ("capacity", "daily", "half_hours", "ledger", "prices", "scarcity", "timeline")


def of_one_version(rule: str, tables: dict[str, Rows]) -> list[Table]:
    return [_table(rule, name, rows, {}) for name, rows in tables.items()]


def side_by_side(rule: str, tables: dict[str, Rows], versions: list[str], compared: str, timed: Measure) -> list[Table]:
    """`compared` names the figure in the main table, and `timed` is the measure of the timeline."""
    measures = {"rows": Measure.ENERGY_PRICE if compared in _ENERGY_PRICES else Measure.MONEY, "timeline": timed}
    captions = {
        "rows": f"{compared}, under each version.",
        "units": "Before any deferral, which falls on participants and not on units." if rule == "all" else "",
    }
    return [
        replace(
            _table(rule, name, tables[name], dict.fromkeys([*versions, "change"], measures.get(name, Measure.MONEY))),
            caption=captions.get(name, ""),
        )
        for name in dict.fromkeys(["participants", "units", *tables])
    ]


def each_version(participants: Rows, versions: list[str], measure: str) -> Table:
    rows = []
    for version in versions[1:]:
        cents = [round((row[version] - row[versions[0]]) * 100) for row in participants]
        gains, losses = [one for one in cents if one > 0], [one for one in cents if one < 0]
        counts = {"gaining": len(gains), "gains": sum(gains) / 100, "losing": len(losses), "losses": sum(losses) / 100}
        rows.append({"version": version, **counts})
    caption = f"{measure}: the participants that gain and lose against {versions[0]}."
    money_columns = dict.fromkeys(("gains", "losses"), Measure.MONEY)
    return replace(_table("", "by_version", rows, money_columns), title="What each version moves", caption=caption)


def _table(rule: str, name: str, rows: Rows, given: dict[str, Measure]) -> Table:
    """A settlement's decimals are euro, unless their name says otherwise."""
    measures = {
        key: Measure.ENERGY_PRICE if key in _ENERGY_PRICES or key.endswith("price") else Measure.MONEY
        for key in keys(rows)
        if not key.endswith(("_mw", "_mwh", "_local")) and any(isinstance(row.get(key), float) for row in rows)
    }
    measures |= {"capacity_payment_local": Measure.LOCAL_MONEY, **given}
    title = _MAIN_TITLES[rule] if name == "rows" else _TITLES.get(name, name.replace("_", " ").capitalize())
    summed = [
        key
        for key, measure in measures.items()
        if measure is Measure.MONEY and name in _ADDITIVE and len(rows) > 1
        # A change from an undefined figure is undefined, and a total without it would not be that of the totals.
        if key != "change" or all(row[key] is not None for row in rows)
    ]
    measures |= {"start": Measure.TIME, "end": Measure.TIME, "day": Measure.DAY}
    columns = [
        Column(key, key.replace("_", " ").capitalize(), measures.get(key, Measure.TEXT), summed=key in summed)
        for key in keys(rows)
    ]
    return Table(
        name, title, rows, columns, to_the_cent=True, folded=name in _WORKINGS, brief=12 * (name not in _WORKINGS)
    )
