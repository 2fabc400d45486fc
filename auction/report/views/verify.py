"""The report of an audit: whether a claimed outcome is lawful, and where it differs from the best."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.result import Result
from auction.domain.verdict import Verdict
from auction.domain.words import count, listed, megawatts, money
from auction.report.charts import plots, stacks
from auction.report.view import Chart, KeyFigure, Table, View
from auction.report.views.shared import columns as common
from auction.report.views.shared import story
from auction.report.views.shared.basis import auction_basis

_FIGURES = (
    common.CLEARING_PRICE, common.CLEARED_MW, common.VIOLATION_COST, common.WELFARE, common.ANNUAL_PAYMENT,
    common.CONTRACT_PAYMENT,
)  # fmt: skip
_BREACHES = (Column("rule", "Rule"), common.UNIT, common.PAIR, common.AREA, Column("message", "What is wrong"))
_DIFFERENCES = (
    common.UNIT,
    common.PAIR,
    Column("claimed_mw", "Claimed", Measure.MW, summed=True),
    Column("best_mw", "Ours", Measure.MW, summed=True),
)


def view(verdict: Verdict) -> View:
    tables, best, claimed = verdict.tables(), verdict.best, verdict.claimed
    breaches, differences = tables["breaches"], tables["differences"]
    ours = "best" if best.status == "optimal" else "best found"
    outcomes = [_row(name, result) for name, result in (("claimed", claimed), (ours, best)) if result]
    untrue = any(breach.rule in ("misreported", "optimality") for breach in verdict.breaches)
    stack_title = f"The {'claimed' if claimed else ours} outcome against the demand curve"
    figures = [KeyFigure("Breaches", len(breaches), Measure.COUNT)]
    if claimed:
        figures += [
            KeyFigure("Pairs that differ", len(differences), Measure.COUNT),
            KeyFigure("Welfare given up a year", verdict.gap, Measure.MONEY),
            KeyFigure("Needless violation cost", verdict.violation_gap, Measure.MONEY),
        ]
    return View(
        subject="Audit of a claimed outcome",
        title=story.title(best.scenario),
        notices=story.notices(best.scenario),
        answer=[
            _standing(verdict),
            f"The audit found {count(len(breaches), 'breach', 'breaches') if breaches else 'no breach'}.",
            "What it reports about itself is not all true." if untrue else "",
            f"Not checked: {listed(verdict.unread, 12)}." if verdict.unread else "",
            f"Our own clearing, to which it is compared, is proven optimal. {best.evidence}"
            if best.status == "optimal"
            else "Our own clearing did not finish, and is not proven best.",
        ],
        figures=[*figures, KeyFigure("Clearing price", best.clearing_price, Measure.CAPACITY_PRICE)],
        flags=story.flags(claimed) if claimed else [],
        details=[
            Table("breaches", "Breaches", breaches, _BREACHES, brief=30, spare=["area"]),
            Table("outcomes", "The outcomes in figures", outcomes, (Column("outcome", "Outcome"), *_FIGURES), brief=0),
            lambda: [_differences(differences, ours)] if differences else [],
            Table("differences", "The pairs that differ", differences, _DIFFERENCES),
            lambda: [replace(stacks.offer_stack(claimed or best), title=stack_title)] if best.outcome else [],
        ],
        basis=[
            ("Method", "The claimed MW are audited in exact arithmetic, then ranked against a clearing of our own."),
            *auction_basis(best.scenario, best.run),
        ],
        inputs=best.scenario,
    )


def _standing(verdict: Verdict) -> str:
    """Whether a claimed outcome is lawful, and how far it is from the best."""
    if verdict.gap is None or verdict.violation_gap is None:
        return "The outcome is not lawful: it breaks an absolute rule."
    if areas := [str(breach.area) for breach in verdict.breaches if breach.rule == "needless-violation"]:
        cost = f"its violations cost {money(verdict.violation_gap)} too much"
        return f"The outcome keeps the absolute rules, but breaches F.8.2.3 in {listed(areas)}: {cost}."
    if verdict.is_best is None:
        return "The outcome is lawful. Nothing better was found in the time, so it may be the best."
    if verdict.is_best:
        return "The outcome is lawful, and no other is better."
    if verdict.gap > 0:
        return f"The outcome is lawful, but not the best: it gives up {money(verdict.gap)} a year of welfare."
    return "The outcome is lawful and has the best welfare, but the rules for equal outcomes choose another."


def _row(name: str, result: Result) -> dict[str, Any]:
    return {"outcome": name, **{column.name: getattr(result, column.name) for column in _FIGURES}}


def _differences(differences: Rows, ours: str) -> Chart:
    rows, note = plots.largest([row | {"more": row["claimed_mw"] - row["best_mw"]} for row in differences], "more")
    names = [f"{row['unit']}, pair {row['pair']}" for row in rows]
    tips = [
        plots.hover(name, f"{megawatts(row['claimed_mw'])} claimed", f"{megawatts(row['best_mw'])} in the {ours}")
        for name, row in zip(names, rows, strict=True)
    ]
    plot = plots.ranked(names, {"Difference": [row["more"] for row in rows]}, f"Claimed less {ours}, MW", tips)
    return Chart("differences", f"Where it differs from the {ours} outcome", plot, note)
