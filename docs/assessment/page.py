"""The tables and the picture of docs/assessment.md. The prose is left as it is."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

import matplotlib.pyplot as plt
import pandas as pd
from estimates import (
    CODE,
    GATE_CAP,
    LOCK_IN,
    OPTION_1,
    PAYMENTS,
    PREMIUMS,
    RENT,
    TIERS,
    Quantity,
    by_draw,
    change,
    cost_of_an_expected_mw,
    expected_shortfall,
    share,
)
from runs import NEW_CHANCES

from auction.domain.rules import PRICE_RULE_NAMES

Runs: TypeAlias = Mapping[str, pd.DataFrame]  # by the name of their part

DOCS = Path(__file__).resolve().parents[1]

_DESIGNS = {TIERS: "The tiers", OPTION_1: "Option 1", GATE_CAP: "Tiers with a gate cap"}
_AS_OFFERED = "as offered"
_REFURBISHMENTS = "refurbishments choose prices"
_EVERYONE = "everyone responds"
_OVER_TEN_YEARS = (
    Quantity("sequence_premium", "Premiums", divisor=1e6, places=1),
    Quantity("sequence_stranded", "Stranded", divisor=1e6, places=1),
    Quantity("sequence_present_value", "All payments", divisor=1e6),
)


def write(runs: Runs) -> None:
    """Put the figures of these runs in the page, and draw its picture."""
    tables = {
        "summary": _summary(runs),
        "how-often": _how_often(runs),
        "ten-years": _ten_years(runs),
        "security": _security(runs),
        "gate-cap": _gate_cap(runs),
    }
    page = DOCS / "assessment.md"
    text = page.read_text(encoding="utf-8")
    for name, table in tables.items():
        mark = f"<!-- table: {name} -->\n"
        text = re.sub(mark + r"(?:\|.*\n)*", f"{mark}{table}\n", text)
    page.write_text(text, encoding="utf-8")
    _draw(_assumptions(runs))


def _bidders(runs: Runs) -> dict[str, pd.DataFrame]:
    """The runs for each model of bidders. Each takes in all three price rules."""
    refurbishments = runs["refurbishments"]
    with_durations = refurbishments[refurbishments.freedom != "prices"]
    return {
        _AS_OFFERED: runs["offered"].query("reading == 'particular'"),
        _REFURBISHMENTS: refurbishments.query("freedom == 'prices'"),
        "they also choose years": with_durations.query("refurbished_cap == 'auction'"),
        "they choose years, held to their own prices": with_durations.query("refurbished_cap == 'existing'"),
        _EVERYONE: runs["everyone"],
    }


def _assumptions(runs: Runs) -> dict[str, pd.DataFrame]:
    """The runs under each assumption that was tried, by its label in the picture."""
    bidders = _bidders(runs)
    everyone = runs["everyone"]
    assumptions = {}
    for model in (_AS_OFFERED, _REFURBISHMENTS, _EVERYONE):
        for name in PRICE_RULE_NAMES:
            assumptions[f"{model}: {name}"] = bidders[model][bidders[model].price_rule == name]
        if model == _AS_OFFERED:
            for reading in ("innermost", "outermost"):
                assumptions[f"{model}: read as {reading}"] = runs["offered"][runs["offered"].reading == reading]
        if model == _REFURBISHMENTS:
            assumptions |= {name: rows for name, rows in bidders.items() if "years" in name}
    for cap, rows in everyone.groupby("refurbished_cap"):
        assumptions[f"{_EVERYONE}: {cap} cap"] = rows
    for freedom, rows in everyone.groupby("freedom"):
        assumptions[f"{_EVERYONE}: {freedom}"] = rows
    return assumptions


def _summary(runs: Runs) -> str:
    bidders = _bidders(runs)
    shortfall = expected_shortfall("0.7")
    shown = {
        LOCK_IN: (_AS_OFFERED, _REFURBISHMENTS, _EVERYONE),
        PREMIUMS: (_AS_OFFERED, _REFURBISHMENTS, _EVERYONE),
        RENT: (_REFURBISHMENTS, _EVERYONE),
        PAYMENTS: (_EVERYONE,),
        shortfall: (_AS_OFFERED, _EVERYONE),
    }
    rows = []
    for quantity, models in shown.items():
        for model in models:
            level = by_draw(bidders[model], quantity, CODE).mean()
            changes = [change(bidders[model], quantity, rules).words(quantity.places) for rules in _DESIGNS]
            heading = quantity.heading if model == models[0] else ""
            rows.append([heading, model, f"{level:,.{quantity.places}f}", *changes])
    return _table(["", "Bidders", "The Code", *_DESIGNS.values()], rows, text_columns=2)


def _how_often(runs: Runs) -> str:
    offered = _bidders(runs)[_AS_OFFERED].query("price_rule == 'last-offer'")
    winners = offered.pivot(index="draw", columns="rules", values="winners")
    lock_in = offered.pivot(index="draw", columns="rules", values=LOCK_IN.column)
    with_durations = runs["everyone"].query("freedom != 'prices'")
    shortened = with_durations.pivot(index="draw", columns="rules", values="shortened_mw") > 0
    settled = runs["everyone"].groupby("draw").is_settled.all()
    rows = [
        ["As offered, the tiers change the winners", share(winners[TIERS] != winners[CODE])],
        ["they raise lock-in", share(lock_in[TIERS] > lock_in[CODE])],
        ["their winners are not those of option 1", share(winners[TIERS] != winners[OPTION_1])],
        ["With years free, new plant wins on a shortened contract under the Code", share(shortened[CODE])],
        ["and under the tiers", share(shortened[TIERS])],
        ["When everyone responds, bids settle under all four rule sets", share(settled)],
    ]
    return _table(["", "Share of auctions"], rows)


def _ten_years(runs: Runs) -> str:
    rows = []
    for part, future in {"steady": "Steady demand", "growing": "Growing by 1.5% a year"}.items():
        rows.append([future, *(change(runs[part], quantity).words(quantity.places) for quantity in _OVER_TEN_YEARS)])
    return _table(["The tiers, € million", *(quantity.heading for quantity in _OVER_TEN_YEARS)], rows)


def _security(runs: Runs) -> str:
    bidders = _bidders(runs)
    rows = []
    for chance in NEW_CHANCES:
        shortfall = expected_shortfall(chance)
        row = [f"{float(chance):.0%}", f"{by_draw(bidders[_AS_OFFERED], shortfall, CODE).mean():.0f}"]
        for model in (_AS_OFFERED, _REFURBISHMENTS):
            row += [change(bidders[model], shortfall).words(1), cost_of_an_expected_mw(bidders[model], chance)]
        rows.append(row)
    cost = "€ thousand a MW"
    return _table(["New plant", "The Code, MW", "Change as offered", cost, "With refurbishments' prices", cost], rows)


def _gate_cap(runs: Runs) -> str:
    quantities = (LOCK_IN, RENT, PREMIUMS)
    rows = []
    for model, rows_of_model in _bidders(runs).items():
        changes = [change(rows_of_model, quantity, GATE_CAP, TIERS).words(quantity.places) for quantity in quantities]
        rows.append([model, *changes])
    return _table(["What the gate cap adds to the tiers", *(quantity.heading for quantity in quantities)], rows)


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> str:
    rule = ["---" if place < text_columns else "--:" for place in range(len(headings))]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (headings, rule, *rows))


def _draw(assumptions: Mapping[str, pd.DataFrame]) -> None:
    plt.rcParams.update({"axes.spines.top": False, "axes.spines.right": False, "font.size": 9})
    chart, panels = plt.subplots(1, 3, figsize=(10, 4.8), sharey=True, layout="constrained")
    for axes, quantity in zip(panels, (LOCK_IN, PREMIUMS, PAYMENTS), strict=True):
        for name, rows in reversed(assumptions.items()):
            estimate = change(rows, quantity)
            label = f"{name} ({rows.draw.nunique()})"
            colour = "#0072B2" if estimate.has_a_sign else "#999999"
            axes.plot([estimate.low, estimate.high], [label, label], color=colour, linewidth=1.4)
            axes.plot([estimate.mean], [label], color=colour, marker="o", markersize=4)
        axes.axvline(0, color="#333333", linewidth=0.8)
        axes.set_title(quantity.heading)
    chart.supxlabel(
        "The tiers less the Code, with 95% intervals and the number of draws. Grey is too close to call. "
        "Synthetic offers.",
        size=9,
    )
    chart.savefig(DOCS / "images" / "assessment.png", dpi=110)
