"""The terminal summary of `settle`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from rich.console import Console

from auction.domain.reportable import Rows
from auction.report.terminal import count, heading, money, number, table
from auction.report.views.story import synthetic_notice
from auction.settlement import Settlement, SettlementComparison

_MOST_ROWS = 20
_MOST_STEPS = 80

# For each rule, the tables to show: a title, the table's name, and its columns.
_DEFERRAL = ("billing_period", "payments", "charges", "available_working_capital", "shortfall", "repaid", "outstanding")
_SHOWN: dict[str, list[tuple[str, str, Sequence[str]]]] = {
    "scarcity": [
        ("Periods", "rows", ("start", "qstr_mw", "qorr_mw", "prs", "affected", "price", "lifted_price")),
        ("Half-hours that are lifted", "half_hours", ("start", "unlifted_price", "imbalance_price")),
    ],
    "teg": [
        ("Activation Periods", "activations", ("start", "end", "half_hours", "open")),
        ("Daily amounts", "rows", ("day", "unit", "participant", "ctegac", "cday")),
    ],
    "deferral": [
        ("Billing Periods", "periods", _DEFERRAL),
        ("Payments", "rows", ("billing_period", "participant", "amount", "cpda", "paid", "repaid")),
    ],
    "dop": [("Prices", "rows", ("start", "unit", "dop", "basis", "uninstructed_imbalance", "flag"))],
    "capacity": [("By month", "rows", ("month", "unit", "capacity_payment", "difference_charge", "net"))],
    "all": [
        ("Activation Periods", "activations", ("start", "end", "half_hours", "open")),
        ("Billing Periods", "periods", _DEFERRAL),
        ("Statements", "rows", ("billing_period", "participant", "ctegac", "amount", "cpda", "paid")),
    ],
}
_HEADINGS = {"available_working_capital": "AWCA", "qstr_mw": "qSTR, MW", "qorr_mw": "qORR, MW"} | {
    symbol: symbol.upper() for symbol in ("prs", "ctegac", "cday", "cpda", "dop")
}


def show(result: Settlement | SettlementComparison, console: Console) -> None:
    versions = result.rules if isinstance(result, Settlement) else f"{result.proposed} against {result.baseline}"
    console.print(f"{result.title}: {versions}", style="bold")
    if result.name:
        console.print(result.name)
    for notice in synthetic_notice(result.description):
        console.print(notice)
    console.print()
    for label, value, unit in result.headline:
        console.print(f"{label}: {money(value) + unit.removeprefix('EUR') if unit else number(value)}")

    tables = {name: one.rows() for name, one in result._reported().items() if not one.bulk}
    if "trace" in tables:
        _trace(tables["trace"], console)
    elif isinstance(result, Settlement):
        for title, name, columns in _SHOWN[result.rule]:
            rows = tables[name]
            if name == "half_hours":
                rows = [row for row in rows if row["imbalance_price"] > row["unlifted_price"]]
            if name == "rows" and len(rows) > _MOST_ROWS:
                title, rows = _notable(result.rule, title, rows)
            _table(title, rows, columns, console)
    else:
        _comparison(result, tables, console)
    _table("Gaps that were skipped", tables.get("skipped", []), ("start", "end", "unit", "what"), console)
    if "trace" not in tables:
        console.print("\nMoney is in euro, positive to a participant. --trace shows arithmetic, and --out every row.")


def _notable(rule: str, title: str, rows: Rows) -> tuple[str, Rows]:
    """Of many rows, those to see first."""
    if rule == "scarcity":
        short = [row for row in rows if row["qstr_mw"] < row["qorr_mw"]]
        return ("Periods short of reserve", short) if short else (title, rows)
    if rule == "dop":
        return f"{title}, flagged rows first", sorted(rows, key=lambda row: row["flag"] is None)
    column = {"teg": "ctegac", "capacity": "difference_charge"}.get(rule, "cpda")
    return f"{title}, largest {_heading(column)} first", sorted(rows, key=lambda row: -abs(row[column]))


def _comparison(result: SettlementComparison, tables: dict[str, Rows], console: Console) -> None:
    if movers := [row for row in tables["participants"] if len(tables["participants"]) <= _MOST_ROWS or row["change"]]:
        half = _MOST_ROWS // 2
        shown = movers if len(movers) <= _MOST_ROWS else movers[:half] + movers[-half:]
        ends = f", the first and last {half} of {len(movers):,}" * (len(shown) < len(movers))
        _table(f"{result.measure}: who gains and who loses{ends}", shown, list(movers[0]), console)
        if result.rule in ("scarcity", "all"):
            console.print("What generators earn for energy at a lifted price is not worked out.")
    elif result.rule == "scarcity":
        console.print("To see who gains and who loses, give prices in reserve, and --awards or --auction.")
    if result.rule in ("scarcity", "dop") and tables["rows"]:
        differing = [row for row in tables["rows"] if len({row[version] for version in result.versions}) > 1]
        title = f"{'PRS' if result.rule == 'scarcity' else 'DOP'}, where the versions differ"
        _table(title, differing, list(tables["rows"][0]), console)


def _table(title: str, rows: Rows, columns: Sequence[str], console: Console) -> None:
    figures = {name for row in rows[:1000] for name in columns if type(row.get(name)) in (int, float)}
    present = [name for name in columns if any(row.get(name) is not None for row in rows) or name in ("dop", "before")]
    if rows:
        heading(console, title)
        cells = [[_cell(name, row[name]) for name in present] for row in rows[:_MOST_ROWS]]
        grid = table([">" * (name in figures) + _heading(name) for name in present], cells)
        grid.caption = f"… and {count(len(rows) - len(cells), 'more row')}" if len(rows) > len(cells) else None
        console.print(grid)


def _heading(column: str) -> str:
    return _HEADINGS.get(column, column.replace("_", " "))


def _cell(column: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and not column.endswith("_mw"):
        return f"{value:{'+' if column == 'change' and value else ''},.2f}"
    if isinstance(value, int | float):
        return number(value)
    if value is None:
        return "" if column in ("flag", "unit") else "none"
    return f"{value[:10]} {value[11:16]}{value[19:]}" if column in ("start", "end") else str(value)


def _trace(steps: Rows, console: Console) -> None:
    for step in steps[:_MOST_STEPS]:
        about = ", ".join(part for part in (step["figure"], step["subject"], step["period"]) if part)
        heading(console, f"{about}: {step['value']}")
        console.print(f"  {step['paragraph']}, version {step['version']} [{step['standing']}]", soft_wrap=True)
        console.print(f"  {step['inputs']}\n  {step['arithmetic']}", soft_wrap=True)
    if len(steps) > _MOST_STEPS:
        rest = count(len(steps) - _MOST_STEPS, "more step")
        console.print(f"\n… and {rest}. Give --trace both a name and a period to narrow it, or --out for them all.")
