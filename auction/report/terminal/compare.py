"""A comparison in the terminal: the findings, the cases side by side, and whose award differs."""

from __future__ import annotations

from collections.abc import Callable

from rich.console import Console

from auction.domain.reportable import Rows
from auction.report.terminal import heading, millions, money, number, table
from auction.report.views import story
from auction.study.compare.comparison import Comparison

_MOST_UNITS, _MOST_GROUPS, _CASES_ACROSS = 10, 4, 4
_GROUPS = {"participant": "Participant", "technology": "Technology", "area": "Area", "years": "Years"}
_FIGURES: dict[str, tuple[str, Callable[[float], str]]] = {
    "clearing_price": ("Clearing price", money),
    "cleared_mw": ("Cleared, MW", number),
    "shortfall_mw": ("Shortfall, MW", number),
    "excess_mw": ("Excess, MW", number),
    "welfare": ("Welfare", millions),
    "annual_payment": ("First-year cost", millions),
    "annual_premium": ("  of it above the clearing price", millions),
    "contract_payment": ("Total of contracts", millions),
    "contract_premium": ("  of it above the clearing price", millions),
    "out_of_merit_mw_years": ("Lock-in, out-of-merit MW-years", number),
    "present_value": ("Present value, like for like", millions),
}


def show(result: Comparison, console: Console) -> None:
    tables, scenarios = result.tables(), [one.scenario for one in result.results]
    console.print(f"Comparison: {result.name}", style="bold")
    notices = [*story.synthetic_notice(*(one.description for one in scenarios)), *map(story.rules_notice, scenarios)]
    console.print("\n".join(dict.fromkeys(notices)), end="\n\n")
    console.print("\n".join(result.findings))
    for first in range(0, len(tables["cases"]), _CASES_ACROSS):
        cases = tables["cases"][first : first + _CASES_ACROSS]
        rows = [
            [label, *(style(case[name]) for case in cases)]
            for name, (label, style) in _FIGURES.items()
            if name not in ("shortfall_mw", "excess_mw") or any(case[name] for case in tables["cases"])
        ]
        console.print()
        console.print(table(["", *(f">{case['case']}" for case in cases)], rows))
    for difference in tables["differences"]:
        case = difference["case"]
        if units := [row for row in tables["units"] if row["case"] == case]:
            heading(console, f"Awards that differ: {case} against {difference['against']}")
            headings = ["Unit", "Area", ">Years", ">MW before", ">MW after", ">First-year pay"]
            rows = [
                [
                    row["unit"],
                    row["area"] or "",
                    *(number(row[name]) for name in ("years", "mw_before", "mw_after")),
                    millions(row["annual_payment_change"], signed=True),
                ]
                for row in units
            ]
            console.print(table(headings, rows, most=_MOST_UNITS))
    if len(tables["differences"]) == 1:
        _groups(tables["groups"], console)


def _groups(groups: Rows, console: Console) -> None:
    """The largest changes in each way of adding up."""
    rows = []
    for by, label in _GROUPS.items():
        moved = [
            row for row in groups if row["by"] == by and (row["annual_payment_change"] or row["cleared_mw_change"])
        ]
        moved.sort(key=lambda row: -abs(row["annual_payment_change"]))
        for place, row in enumerate(moved[:_MOST_GROUPS]):
            pay = (millions(row[name], signed=True) for name in ("annual_payment_change", "contract_payment_change"))
            rows.append(["" if place else label, row["group"], number(row["cleared_mw_change"], signed=True), *pay])
        if len(moved) > _MOST_GROUPS:
            rows.append(["", f"… and {len(moved) - _MOST_GROUPS:,} more"])
    if rows:
        console.print()
        console.print(table(["Change by", "", ">MW", ">First-year pay", ">Contracts"], rows))
