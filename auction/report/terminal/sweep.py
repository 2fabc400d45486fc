"""A sweep in the terminal: the findings, the spread of cost and lock-in, the grid, and the units in doubt."""

from __future__ import annotations

from typing import Any

from rich.console import Console

from auction.domain.reportable import Rows
from auction.report.terminal import count, heading, number, percent, table
from auction.report.views import story
from auction.study.draws.plan import Study
from auction.study.sweep.summary import Sweep

_MOST_POINTS, _MOST_UNITS = 15, 8
_MEASURES = {
    "annual_payment": "First-year cost, €m",
    "present_value": "Present value, €m",
    "out_of_merit_mw_years": "Lock-in, MW-years",
}


def show(result: Sweep, console: Console) -> None:
    study, tables = result._study, result._statistics
    console.print(f"{result.name}: {count(result.counts['runs'], 'run')}", style="bold")
    notices = story.synthetic_notice(result.description)
    notices += [story.rules_notice(rules) for rules in study.rule_sets]
    console.print("\n".join(dict.fromkeys(notices)), end="\n\n")
    console.print("\n".join(result.findings))
    compared = [row["case"] for row in tables["summary"] if row["against"] is not None]
    _spread(tables["percentiles"], bool(compared), console)
    if grid := [row for row in tables["grid"] if row["case"] in compared or not compared or study.watch]:
        _grid(study, grid, bool(compared), console)
    _units(tables["units"], [row["case"] for row in tables["summary"]], console)
    console.print("\n--out FOLDER writes every run, and the percentiles with their intervals.")


def _spread(percentiles: Rows, changes: bool, console: Console) -> None:
    among, suffix = ("changed", "_change") if changes else ("all", "")
    found = {(r["case"], r["measure"], r["percentile"]): r for r in percentiles if r["among"] == among}
    rows = []
    for case in dict.fromkeys(case for case, _, _ in found):
        for measure, label in _MEASURES.items():
            low, median, high = (found[case, measure + suffix, rank] for rank in (5, 50, 95))
            ends = [_figure(measure, median[end], changes) for end in ("low", "high")]
            figures = (_figure(measure, row["value"], changes) for row in (low, median, high))
            rows.append([case, label, *figures, " to ".join(ends) if all(ends) else ""])
    if rows:
        heading(console, "The change, where the winners change" if changes else "Over all runs")
        console.print(table(["Case", "", ">5th percentile", ">Median", ">95th", ">Median's 95% interval"], rows))


def _grid(study: Study, grid: Rows, changes: bool, console: Console) -> None:
    measures, suffix = ("annual_payment", "out_of_merit_mw_years"), "_change" if changes else ""
    shares = {"winners_change": "Winners change"} if changes else {}
    shares |= {f"{unit}_chance": f"{unit} wins" for unit in study.watch}
    headings = [
        *study.grid_factors,
        "Case",
        *(f">{label}" for label in (*shares.values(), *map(_MEASURES.get, measures))),
    ]
    rows = [
        [*(_value(row[name]) for name in study.grid_factors), row["case"]]
        + ["" if row[name] is None else percent(row[name]) for name in shares]
        + [_figure(measure, row[measure + suffix], changes) for measure in measures]
        for row in grid
    ]
    heading(console, f"Across the grid: the mean{' change' if changes else ''}")
    console.print(table(headings, rows, most=_MOST_POINTS))


def _units(units: Rows, cases: list[str], console: Console) -> None:
    chances: dict[str, dict[str, float]] = {}
    for row in units:
        chances.setdefault(row["unit"], {})[row["case"]] = row["chance"]

    def interest(unit: str) -> tuple[float, float]:
        low, high = min(chances[unit].values()), max(chances[unit].values())
        return high - low, min(high, 1 - low)

    doubtful = sorted((unit for unit in chances if any(interest(unit))), key=interest, reverse=True)
    if doubtful:
        heading(console, "The chance of winning, for the units most in doubt")
        rows = [[unit, *(percent(chances[unit][c]) if c in chances[unit] else "" for c in cases)] for unit in doubtful]
        console.print(table(["Unit", *(f">{case}" for case in cases)], rows, most=_MOST_UNITS))


def _figure(measure: str, value: float | None, signed: bool) -> str:
    if value is None:
        return ""
    return number(value, 0, signed=signed) if "_mw" in measure else number(value / 1e6, 1, signed=signed)


def _value(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else number(value, 6)
