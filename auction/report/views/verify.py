"""The report of an audit: whether a claimed outcome is lawful, and where it differs from the best."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.result import Result
from auction.domain.verdict import Verdict
from auction.domain.words import count, listed, megawatts, money
from auction.report.charts import plots, stacks
from auction.report.view import Chart, KeyFigure, LazyDetail, Table, View
from auction.report.views.shared import columns as common
from auction.report.views.shared import story
from auction.report.views.shared.basis import auction_assumptions, auction_basis

_METHOD = "The claimed MW are audited in exact arithmetic, then ranked against a clearing of our own."
_PROOF_METHOD = (
    "The proof is checked, and its rules, offers, areas and demand curve are compared with the scenario's. Ties are "
    "outside a proof, so its outcome is also compared with a clearing of our own."
)
_FIGURES = (
    common.CLEARING_PRICE,
    common.CLEARED_MW,
    common.VIOLATION_COST,
    common.WELFARE,
    common.ANNUAL_PAYMENT,
    common.CONTRACT_PAYMENT,
)
_BREACHES = (Column("rule", "Rule"), common.UNIT, common.PAIR, common.AREA, Column("message", "What is wrong"))
_DIFFERENCES = (
    common.UNIT,
    common.PAIR,
    Column("claimed_mw", "Claimed", Measure.MW, summed=True),
    Column("best_mw", "Ours", Measure.MW, summed=True),
)


def view(verdict: Verdict) -> View:
    """The report of an audit."""
    best = verdict.best
    tables = verdict.tables()
    return View(
        subject="Audit of a proof" if verdict.proof else "Audit of a claimed outcome",
        title=story.title(best.scenario),
        notices=story.notices(best.scenario),
        answer=_answer(verdict),
        figures=_key_figures(verdict, tables["differences"]),
        flags=story.flags(verdict.claimed) if verdict.claimed else [],
        details=_details(verdict, tables),
        basis=[
            ("Method", _PROOF_METHOD if verdict.proof else _METHOD),
            *auction_basis(best.scenario, best.run),
        ],
        inputs=best.scenario,
        assumptions=auction_assumptions(best.scenario),
    )


def _answer(verdict: Verdict) -> list[str]:
    breaches = count(len(verdict.breaches), "breach", "breaches") if verdict.breaches else "no breach"
    audit = f"The audit found {breaches}."
    if not verdict.proof and not verdict.claimed and verdict.breaches and verdict.breaches[0].unit:
        first, *others = verdict.breaches
        audit += f" {'In the first, pair' if others else 'Pair'} {first.pair} of {first.unit} {first.message}."
    if any(breach.rule == "other-rules" for breach in verdict.breaches):
        audit += " If you meant the proof's rules, ask again under its rule set, reading and price rule."
    if not verdict.proof and any(breach.rule in ("misreported", "optimality") for breach in verdict.breaches):
        audit += " What the outcome reports about itself is not all true."

    lines = [_of_proof(verdict) if verdict.proof else _standing(verdict), audit]
    if verdict.unread:
        lines.append(f"Not checked: {listed(verdict.unread, 12)}.")
    if verdict.best.status == "optimal":
        lines.append(f"Our own clearing, to which it is compared, is proven optimal. {verdict.best.evidence}")
    else:
        lines.append("Our own clearing did not finish, and is not proven best.")
    return lines


def _key_figures(verdict: Verdict, differences: Rows) -> list[KeyFigure]:
    figures = [KeyFigure("Breaches", len(verdict.breaches), Measure.COUNT, alarming=bool(verdict.breaches))]
    if verdict.claimed:
        figures += [
            KeyFigure("Pairs that differ", len(differences), Measure.COUNT),
            KeyFigure("Welfare given up a year", verdict.gap, Measure.MONEY),
            KeyFigure("Needless violation cost", verdict.violation_gap, Measure.MONEY),
        ]
    figures.append(KeyFigure("Clearing price", verdict.best.clearing_price, Measure.CAPACITY_PRICE))
    return figures


def _details(verdict: Verdict, tables: dict[str, Rows]) -> list[LazyDetail]:
    """The tables and charts. A chart is given as a function, so that the terminal does not wait for it."""
    ours = "best" if verdict.best.status == "optimal" else "best found"
    outcomes = {}
    if verdict.claimed:
        outcomes["claimed"] = verdict.claimed
    outcomes[ours] = verdict.best
    outcome_rows = [_row(name, result) for name, result in outcomes.items()]
    differences = tables["differences"]

    details: list[LazyDetail] = [
        Table("breaches", "Breaches", tables["breaches"], _BREACHES, brief=30, always_printed=True, spare=["area"]),
        Table("outcomes", "The outcomes in figures", outcome_rows, (Column("outcome", "Outcome"), *_FIGURES), brief=0),
    ]
    if differences:
        details.append(partial(_differences, differences, ours))
    details.append(Table("differences", "The pairs that differ", differences, _DIFFERENCES))
    if verdict.best.outcome:
        drawn = "claimed" if verdict.claimed else ours
        details.append(partial(_stack, drawn, outcomes[drawn]))
    return details


def _stack(name: str, result: Result) -> Chart:
    return replace(stacks.offer_stack(result), title=f"The {name} outcome against the demand curve")


def _of_proof(verdict: Verdict) -> str:
    """Whether a proof holds, and is of this auction."""
    if verdict.proof == "refused":
        return "The proof does not hold."
    if verdict.proof == "other-auction":
        return "The proof is not of this auction under these rules, so it shows nothing about it."
    if verdict.breaches:
        return "The proof's outcome is not this auction's: it is as good, but the rules for ties choose another."
    return "The proof holds, and is of this auction under these rules."


def _standing(verdict: Verdict) -> str:
    """Whether a claimed outcome is lawful, and how far it is from the best."""
    if verdict.gap is None or verdict.violation_gap is None:
        return "The outcome is not lawful: it breaks an absolute rule."

    areas = [str(breach.area) for breach in verdict.breaches if breach.rule == "needless-violation"]
    if areas:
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
    """A chart of the pairs whose claimed MW differ most from ours."""
    with_gaps = [row | {"more": row["claimed_mw"] - row["best_mw"]} for row in differences]
    rows, note = plots.largest(with_gaps, "more")
    names = []
    tips = []
    for row in rows:
        name = f"{row['unit']}, pair {row['pair']}"
        claimed = f"{megawatts(row['claimed_mw'])} claimed"
        best = f"{megawatts(row['best_mw'])} in the {ours}"
        names.append(name)
        tips.append(plots.hover(name, claimed, best))
    plot = plots.ranked(names, {"Difference": [row["more"] for row in rows]}, f"Claimed less {ours}, MW", tips)
    return Chart(name="differences", title=f"Where it differs from the {ours} outcome", plot=plot, caption=note)
