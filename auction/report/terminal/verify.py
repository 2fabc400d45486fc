"""The summary of `verify`."""

from __future__ import annotations

from rich.console import Console

from auction.domain.verdict import Verdict
from auction.domain.words import count, number
from auction.report.terminal import heading, table
from auction.report.views.story import standing


def show(verdict: Verdict, console: Console) -> None:
    scenario = verdict.best.scenario
    state = "Passed" if not verdict.breaches else f"Failed, with {count(len(verdict.breaches), 'breach', 'breaches')}"
    console.print(f"{state}: audited under {scenario.rules.name}, {scenario.reading} reading.", style="bold")
    console.print(standing(verdict))
    if verdict.breaches:
        heading(console, "Breaches")
        rows = [(b.rule, b.unit or "", str(b.pair or ""), b.message) for b in verdict.breaches]
        console.print(table(["rule", "unit", ">pair", "what is wrong"], rows, most=30))
    if differences := verdict.tables()["differences"]:
        heading(console, "Where it differs from our outcome")
        rows = [(d["unit"], str(d["pair"]), number(d["claimed_mw"]), number(d["best_mw"])) for d in differences]
        console.print(table(["unit", ">pair", ">claimed MW", ">our MW"], rows, most=15))
