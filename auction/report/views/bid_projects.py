"""What the report of a recommendation shows of projects: the tables of a board paper."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.finding import Finding
from auction.domain.money import mw
from auction.domain.reportable import Rows
from auction.domain.scenario import Scenario
from auction.domain.words import listed, millions
from auction.report.view import KeyFigure, LazyDetail, Table
from auction.report.views.shared import columns as common
from auction.study.bid.findings import SafeBid
from auction.study.bid.prices import asks, price_words
from auction.study.bid.projects.decision import Decision
from auction.study.bid.projects.findings import LaterPriceChangesChoice, choice_words, later_price_changes
from auction.study.bid.result import Recommendation

_OPTION = Column("option", "Option")
_MW = Column("mw", "Size", Measure.MW)
_CHANCE = Column("chance", "Chance", Measure.SHARE)
_MARGIN = Column("margin", "Margin", Measure.MONEY)
_LIFE = Column("life", "Over, years", Measure.COUNT)
_OUTCOMES = {
    "wins": "",
    "loses": "loses",
    "above-cap": "above its cap",
    "wins-too-seldom": "wins too seldom",
}

_OPTIONS = (
    common.UNIT,
    _OPTION,
    Column("kind", "Kind"),
    _MW,
    common.YEARS,
    _LIFE,
    Column("break_even", "Breaks even at", Measure.CAPACITY_PRICE),
    Column("price", "Best bid", Measure.CAPACITY_PRICE),
    _CHANCE,
    _MARGIN,
    Column("against_chosen", "Against the choice", Measure.MONEY, signed=True),
    Column("outcome", "Outcome"),
    Column("chosen", "Chosen"),
    Column("cap", "Cap", Measure.CAPACITY_PRICE),
    Column("later_price", "Later price", Measure.CAPACITY_PRICE),
    Column("break_even_gbp", "Breaks even, in sterling", Measure.STERLING_PRICE),
    Column("price_gbp", "Best bid in sterling", Measure.STERLING_PRICE),
    Column("cap_gbp", "Cap in sterling", Measure.STERLING_PRICE),
    Column("later_price_gbp", "Later price in sterling", Measure.STERLING_PRICE),
)
_DECISIONS = (
    common.UNIT,
    _OPTION,
    Column("next_best", "Next best"),
    Column("advantage", "Value against it", Measure.MONEY, signed=True),
    Column("advantage_low", "95% interval, from", Measure.MONEY, signed=True),
    Column("advantage_high", "95% interval, to", Measure.MONEY, signed=True),
    Column("later_price_below", "Changes at a later price down to", Measure.CAPACITY_PRICE),
    Column("option_below", "To, below"),
    Column("later_price_above", "Changes at a later price up to", Measure.CAPACITY_PRICE),
    Column("option_above", "To, above"),
)


def details(answer: Recommendation, tables: dict[str, Rows], further: list[str]) -> list[LazyDetail]:
    """The decision, every option, what would change the decision, and then any further findings.

    Args:
        answer: a recommendation with projects.
        tables: its own.
        further: the findings that its first screen has no room for.
    """
    shown: list[LazyDetail] = [
        _decision_table(answer),
        _options_table(answer, tables["options"]),
        _what_would_change(answer),
        Table("options", "Each option", tables["options"], _OPTIONS, shown=()),
        Table("decisions", "Each decision", tables["decisions"], _DECISIONS, shown=()),
    ]
    in_tables = {finding.sentence() for finding in answer.conclusions if _is_in_tables(finding)}
    rows = [{"finding": sentence} for sentence in further if sentence not in in_tables]
    if rows:
        shown.append(Table("", "Further findings", rows, [Column("finding", "Finding")], brief=0))
    return shown


def _is_in_tables(finding: Finding) -> bool:
    if isinstance(finding, SafeBid):
        return finding.unit.has_projects
    return isinstance(finding, LaterPriceChangesChoice)


def key_figures(answer: Recommendation) -> list[KeyFigure]:
    """The margin, the capital that winning would commit, and the clearing price."""
    capital = 0.0
    for decision in answer.unit_decisions:
        option = decision.option
        if option is not None and decision.unit.chosen.mw:
            capital += float(option.project.capex / answer.study.central.local_price(option.pair.unit, Fraction(1)))
    committed = KeyFigure("Capital, if all win", round(capital), Measure.MONEY)

    margin = answer.earnings.margin
    price = answer.earnings.price
    if not answer.study.is_random:
        return [
            KeyFigure("Margin, all units", round(margin["mean"]), Measure.MONEY),
            committed,
            KeyFigure("Clearing price", round(price["mean"]), Measure.CAPACITY_PRICE),
        ]
    return [
        KeyFigure("Mean margin, all units", round(margin["mean"]), Measure.MONEY),
        KeyFigure("5th percentile", round(margin["p5"]), Measure.MONEY),
        committed,
        KeyFigure("Median clearing price", round(price["p50"]), Measure.CAPACITY_PRICE),
    ]


def later_prices(answer: Recommendation) -> str:
    """What the options earn after their contracts, to end a sentence on later years. Empty if none runs on."""
    options = [option for decision in answer.unit_decisions for option in decision.projects.options]
    running_on = [option for option in options if option.later_years]
    if not running_on:
        return ""
    prices = [price_words(answer.study.central, option.pair.unit, [option.later_price]) for option in running_on]
    text = f". After their contracts, options earn {listed(dict.fromkeys(prices), 3)} a MW a year"
    is_left_blank = any(option.project.later_price is None for option in running_on)
    if is_left_blank and answer.study.outlook.replacement_price is None:
        text += ". Where neither a later price nor a replacement price is given, the clearing price stands for it"
    return text


def basis(answer: Recommendation) -> list[tuple[str, str]]:
    """How options were valued, if there are any."""
    if not answer.unit_decisions:
        return []
    text = (
        "Assumed: an option is one inflexible pair in place of its unit's offer. Its cost is the price at which it "
        "breaks even, so its margin is its net present value over losing. A new unit may stay unbuilt, and any other "
        "must offer."
    )
    return [("Projects", text)]


def _decision_table(answer: Recommendation) -> Table:
    rows = [_decision_row(answer.study.central, decision) for decision in answer.unit_decisions]
    columns = [
        common.UNIT,
        _OPTION._replace(heading="Offer as"),
        _MW,
        common.YEARS,
        Column("asks", "Bid"),
        _CHANCE,
        _MARGIN,
        _LIFE,
        Column("next_best", "Next best"),
        Column("advantage", "All units, against it"),
    ]
    caption = "A margin is what winning is worth over losing, discounted."
    if answer.study.is_random:
        caption = "A margin is what winning is worth over losing, discounted, as a mean. A range is a 95% interval."
    return Table("", "The decision", rows, columns, caption, brief=rows, spare=("mw", "life", "margin", "next_best"))


def _decision_row(central: Scenario, decision: Decision) -> dict[str, Any]:
    chosen = decision.unit.chosen
    row: dict[str, Any] = {"unit": decision.unit.name, "option": "as it stands" if chosen.offer else "not built"}
    if decision.option is not None:
        project = decision.option.project
        row |= {"option": project.name, "mw": mw(project.kw), "life": project.life}
    if chosen.offer:
        row |= {"years": chosen.years, "asks": asks(central, chosen), "chance": chosen.chance}
        row["margin"] = round(chosen.own_margin)

    advantage = decision.advantage
    if advantage is not None:
        row["next_best"] = advantage.next_best.option or choice_words(None)
        ends = [end for end in advantage.interval if end is not None] or [advantage.mean]
        row["advantage"] = " to ".join(dict.fromkeys(millions(round(end), signed=True) for end in ends))
    return row


def _options_table(answer: Recommendation, exact_rows: Rows) -> Table:
    central = answer.study.central
    rows = []
    for exact in exact_rows:
        unit = central.units[exact["unit"]]
        row = dict(exact)
        row["break_even"] = price_words(central, unit, [exact["break_even"]])
        row["price"] = _OUTCOMES[exact["outcome"]] or price_words(central, unit, [exact["price"]])
        row["margin"] = round(exact["margin"])
        if exact["chosen"]:
            row["option"] += " (chosen)"
        row["against_chosen"] = None if exact["chosen"] or exact["price"] is None else round(exact["against_chosen"])
        rows.append(row)
    columns = [
        common.UNIT,
        _OPTION,
        _MW,
        common.YEARS,
        Column("break_even", "Breaks even at"),
        Column("price", "Best bid"),
        _CHANCE,
        _MARGIN,
        _LIFE,
        Column("against_chosen", "All units, against the choice", Measure.MONEY, signed=True),
    ]
    return Table(
        "", "Every option, with the rest as advised", rows, columns, brief=rows, spare=("mw", "against_chosen", "life")
    )


def _what_would_change(answer: Recommendation) -> Table:
    central = answer.study.central
    rows = []
    for decision in answer.unit_decisions:
        unit = decision.unit
        row: dict[str, Any] = {"unit": unit.name}
        if unit.chosen.chance is not None and unit.chosen.offer:
            row["safe"] = asks(central, unit.safe)
            if unit.safe.option != unit.chosen.option:
                row["safe"] += f" as {choice_words(unit.safe.option)}"
            row["chance"] = unit.safe.chance
        row["later"] = later_price_changes(central, decision) or "no change"
        rows.append(row)
    columns = [
        common.UNIT,
        Column("safe", "Safe bid: the likeliest that may earn as much"),
        _CHANCE._replace(heading="Its chance"),
        Column("later", "The choice changes to, if the price after the contract is"),
    ]
    title = "The safe bid, and the later price" if answer.study.is_random else "The later price"
    return Table("", title, rows, columns, brief=0)
