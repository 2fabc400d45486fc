"""The summary of `verify`."""

from __future__ import annotations

from rich.console import Console

from auction.domain.verdict import Verdict
from auction.domain.words import count, money, number
from auction.report.terminal import heading, table


def show(verdict: Verdict, console: Console) -> None:
    scenario = verdict.best.scenario
    state = "Passed" if not verdict.breaches else f"Failed, with {count(len(verdict.breaches), 'breach', 'breaches')}"
    console.print(f"{state}: audited under {scenario.rules.name}, {scenario.reading} reading.", style="bold")
    console.print(_standing(verdict))
    if verdict.breaches:
        heading(console, "Breaches")
        rows = [(b.rule, b.unit or "", str(b.pair or ""), b.message) for b in verdict.breaches]
        console.print(table(["rule", "unit", ">pair", "what is wrong"], rows, most=30))
    if differences := verdict.tables()["differences"]:
        heading(console, "Where it differs from our outcome")
        rows = [(d["unit"], str(d["pair"]), number(d["claimed_mw"]), number(d["best_mw"])) for d in differences]
        console.print(table(["unit", ">pair", ">claimed MW", ">our MW"], rows, most=15))


def _standing(verdict: Verdict) -> str:
    if verdict.gap is None or verdict.violation_gap is None:
        return "The outcome is not lawful: it breaks an absolute rule."
    if verdict.is_best is None:
        return "The outcome is lawful. Nothing better was found before the time limit, so it may be the best."
    if verdict.is_best:
        return "The outcome is lawful, and no other is better."
    if verdict.violation_gap > 0:
        return f"The outcome is lawful, but not the best: its violations cost {money(verdict.violation_gap)} too much."
    if verdict.gap > 0:
        return f"The outcome is lawful, but not the best: it gives up {money(verdict.gap)} a year of welfare."
    return "The outcome is lawful and has the best welfare, but the rules for equal outcomes choose another."
