"""The report of a recommendation: what to bid, what that wins, and how sure it is."""

from __future__ import annotations

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.words import count, listed, money, percent
from auction.report.charts import spreads
from auction.report.charts.margins import margin_curve, option_curves
from auction.report.terms import BIDDING_TERMS
from auction.report.view import MOST_POINTS, Chart, KeyFigure, LazyDetail, Table, View
from auction.report.views import bid_projects
from auction.report.views.shared import columns as common
from auction.report.views.shared import sensitivity, story, studies
from auction.report.views.shared.basis import input_basis, rules_basis, run_basis, tables_basis
from auction.study.bid.changes import replacement_price
from auction.study.bid.figures import UnitFigures
from auction.study.bid.findings import ChangeForChance, GainUntold, NoGainShown
from auction.study.bid.prices import asks
from auction.study.bid.result import Recommendation
from auction.study.bidding.bids import LEAST_GAIN

_MOST_CHARTS = 12
_SPARE = ("annual_payment", "mw", "margin", "margin_years", "others_change", "own_change")
_IN_WHOLE_EURO = (
    "annual_payment",
    "margin",
    "margin_as_offered",
    "own_change",
    "others_change",
    "step_up_change",
    "safe_change",
)
_ROOM = (
    "unit",
    "flat_from_gbp",
    "flat_from",
    "flat_to_gbp",
    "flat_to",
    "step_up_change",
    "safe_asks",
    "safe_chance",
    "safe_change",
)
_SAFE_BID = "Of the bids that these draws cannot show to earn less than the best, that which wins most often."
_PRICE = Column("price", "Bid", Measure.CAPACITY_PRICE)
_LEVEL = Column("level", "Level", Measure.CAPACITY_PRICE)
_CHANCE = Column("chance", "Chance of winning", Measure.SHARE)
_MW = Column("mw", "Award", Measure.MW)
_MARGIN = Column("margin", "Margin", Measure.MONEY)


def _as_offered(column: Column) -> Column:
    return column._replace(name=f"{column.name}_as_offered", heading=f"{column.heading} as offered")


_BIDS = (
    common.UNIT,
    common.PAIR,
    _MW._replace(heading="Offered"),
    _PRICE,
    Column("price_gbp", "Bid in sterling", Measure.STERLING_PRICE),
    common.YEARS,
    _as_offered(_PRICE),
    _as_offered(common.YEARS),
    Column("cost", "Cost", Measure.CAPACITY_PRICE),
    Column("cap", "Cap", Measure.CAPACITY_PRICE),
    Column("price_as_offered_gbp", "Bid as offered, in sterling", Measure.STERLING_PRICE),
    Column("cost_gbp", "Cost in sterling", Measure.STERLING_PRICE),
    Column("cap_gbp", "Cap in sterling", Measure.STERLING_PRICE),
)
_UNITS = (
    common.UNIT,
    Column("asks", "Bid"),
    Column("changed", "Changed"),
    _LEVEL,
    common.YEARS,
    _CHANCE,
    Column("low", "95% interval, from", Measure.SHARE),
    Column("high", "95% interval, to", Measure.SHARE),
    _MW,
    Column("annual_payment", "First-year revenue", Measure.MONEY),
    _MARGIN,
    _as_offered(_CHANCE),
    _as_offered(_MW),
    _as_offered(_MARGIN),
    Column("own_change", "Effect on itself", Measure.MONEY, signed=True),
    Column("others_change", "Effect on other units", Measure.MONEY, signed=True),
    Column("flat_from", "As good from", Measure.CAPACITY_PRICE),
    Column("flat_to", "As good up to", Measure.CAPACITY_PRICE),
    Column("step_up_change", "One step above that", Measure.MONEY, signed=True),
    Column("option", "Option"),
    _PRICE._replace(heading="First pair's bid"),
    common.MARGIN_YEARS,
    Column("safe_asks", "Safe bid", meaning=_SAFE_BID),
    Column("safe_price", "Safe bid's first price", Measure.CAPACITY_PRICE),
    Column("safe_chance", "Its chance", Measure.SHARE),
    Column("safe_option", "Its option"),
    Column("safe_years", "Its years", Measure.COUNT),
    Column("safe_change", "Its effect", Measure.MONEY, signed=True),
    Column("price_gbp", "Bid in sterling", Measure.STERLING_PRICE),
    Column("safe_price_gbp", "Safe bid in sterling", Measure.STERLING_PRICE),
    Column("flat_from_gbp", "As good from, in sterling", Measure.STERLING_PRICE),
    Column("flat_to_gbp", "As good up to, in sterling", Measure.STERLING_PRICE),
)
_CURVES = (
    common.UNIT,
    _LEVEL,
    common.YEARS,
    _PRICE,
    _MARGIN._replace(heading="Margin of all units"),
    Column("margin_p5", "Its 5th percentile", Measure.MONEY),
    Column("own_margin", "Of this unit", Measure.MONEY),
    Column("others_margin", "Of the other units", Measure.MONEY),
    _CHANCE,
    _MW,
    Column("option", "Option"),
)
_DRAWS = (
    Column("draw", "Draw", Measure.LABEL),
    _MARGIN,
    common.CLEARING_PRICE,
    _as_offered(_MARGIN),
    _as_offered(common.CLEARING_PRICE),
)


def view(answer: Recommendation) -> View:
    """The report of a recommendation."""
    study = answer.study
    central = study.central
    tables = answer.tables()
    unit_rows = _unit_rows(answer, tables["units"])
    sentences = studies.results(answer)
    opening: list[LazyDetail] = []
    if answer.unit_decisions:  # the decision's tables come before all further findings, on the first printed sheet
        opening = bid_projects.details(answer, tables, further=sentences[1 + MOST_POINTS :])
        sentences = sentences[: 1 + MOST_POINTS]
    return View(
        subject="What to build and bid" if answer.unit_decisions else "Recommended bids",
        title=f"{answer.portfolio.owner} in {study.name or story.title(central)}",
        notices=[
            *story.synthetic_notice(study.description, central.description),
            *studies.assumed_notice(study),
            story.rules_notice(central.rules),
        ],
        answer=sentences,
        assumptions=_assumptions(answer),
        figures=_key_figures(answer),
        flags=_won_at_the_cap(answer, tables["bids"]),
        warnings=[str(warning) for warning in answer.warnings],
        details=[
            *opening,
            _units_table(answer, unit_rows),
            *sensitivity.details(answer),
            lambda: [*_margin_curves(answer), *_distributions(answer, tables["draws"])],
            Table(
                name="",
                title="How much the exact bid matters",
                rows=unit_rows,
                columns=_UNITS,
                caption=f"The bids of its first pair between which the whole margin stays within {money(LEAST_GAIN)}.",
                shown=_ROOM,
                brief=0,
            ),
            Table(
                name="bids",
                title="Each pair's bid",
                rows=tables["bids"],
                columns=_BIDS,
                caption="Among this result's files, offers.csv holds them, ready to clear.",
                brief=0,
            ),
            studies.assumptions(tables["assumed"]),
            Table(name="curves", title="Every bid that was tried", rows=tables["curves"], columns=_CURVES, shown=()),
            Table(name="draws", title="Each draw", rows=tables["draws"], columns=_DRAWS, shown=()),
        ],
        basis=_basis(answer),
        inputs=answer.scenario,
        terms=studies.TERMS | {"present value": BIDDING_TERMS["present value"]},
    )


def _won_at_the_cap(answer: Recommendation, bids: Rows) -> list[str]:
    """A caution on advice to ask a cap above the clearing price, since it rests wholly on a lack of rivals."""
    winners = {unit.name for unit in answer.earnings.units if unit.is_changed and unit.chosen.mw}
    usual_price = answer.earnings.price["mean"]
    dear = [row for row in bids if row["unit"] in winners and row["price"] > usual_price]
    at_cap = [row for row in dear if row["price"] == row["cap"]]
    if not at_cap:
        return []
    names = listed(dict.fromkeys(row["unit"] for row in at_cap))
    text = (
        f"The advice for {names} is to ask the cap, above the clearing price. Such a bid is paid as bid, and "
        "wins only where no cheaper offer may take its place: check what is assumed of rivals."
    )
    if any(row["years"] > 1 for row in at_cap):
        text += " For more than one year it needs an exemption too: check that one is held."
    return [text]


def _assumptions(answer: Recommendation) -> list[str]:
    """The three that matter most: on the rules, on the money of later years, and on rivals."""
    study = answer.study
    later = f"Later years are discounted at {percent(study.outlook.discount_rate)}"
    if answer.unit_decisions:
        later += bid_projects.later_prices(answer)
    elif answer.portfolio.choices.shorter:
        price = replacement_price(study)
        later += f", and earn {'the clearing price' if price is None else money(round(price))} after a shorter contract"
    rivals = "Rivals do not answer these bids."
    if study.is_random:
        rivals += f" Chances and means rest on {count(study.draws, 'draw')}."
    if answer.portfolio.min_chance:
        rivals += f" A bid must win in {percent(answer.portfolio.min_chance)} of the choosing draws."
    rules = sensitivity.price_rule_assumption([study.central.price_rule])
    return [f"{rules} {rivals}", f"{later}.", " ".join(studies.premises(answer))]


def _unit_rows(answer: Recommendation, exact_rows: Rows) -> Rows:
    """The table of units as it is read: with each bid in words, and money in whole euro."""
    rows = []
    for exact, unit in zip(exact_rows, answer.earnings.units, strict=True):
        row = dict(exact)
        row["asks"] = asks(answer.study.central, unit.chosen)
        if not unit.is_changed:
            row["asks"] += " (as offered)"
        row["safe_asks"] = None if unit.chosen.chance is None else asks(answer.study.central, unit.safe)
        for name in _IN_WHOLE_EURO:
            if row[name]:
                row[name] = round(row[name])
        rows.append(row)
    return rows


def _units_table(answer: Recommendation, rows: Rows) -> Table:
    shown = ["unit", "option", "asks", "years", "chance", "mw", "annual_payment", "margin", "margin_years"]
    captions = ["Figures are means over the draws."] if answer.study.is_random else []
    if not answer.unit_decisions:  # an option's margin does not compare with that of the offer that it replaces
        shown.append("own_change")
        effect = "An effect is against the unit's offer as it stands"
        if len(rows) > 1:
            shown.append("others_change")
            effect += ", with the others as recommended"
        captions.append(f"{effect}.")
    return Table(
        name="units",
        title="Each unit",
        rows=rows,
        columns=_UNITS,
        caption=" ".join(captions),
        shown=shown,
        brief=rows,
        spare=_SPARE,
    )


def _key_figures(answer: Recommendation) -> list[KeyFigure]:
    margin = answer.earnings.margin
    as_offered = answer.earnings.margin_as_offered
    price = answer.earnings.price
    if answer.unit_decisions:
        return bid_projects.key_figures(answer)
    if any(isinstance(finding, GainUntold | NoGainShown | ChangeForChance) for finding in answer.conclusions):
        return [*_range_of_gain(answer), KeyFigure("Margin as offered", round(as_offered["mean"]), Measure.MONEY)]
    if not answer.study.is_random:
        return [
            KeyFigure("Margin", round(margin["mean"]), Measure.MONEY),
            KeyFigure("Margin as offered", round(as_offered["mean"]), Measure.MONEY),
            KeyFigure("Clearing price", round(price["mean"]), Measure.CAPACITY_PRICE),
        ]
    return [
        KeyFigure("Mean margin", round(margin["mean"]), Measure.MONEY),
        KeyFigure("Mean margin as offered", round(as_offered["mean"]), Measure.MONEY),
        KeyFigure("5th percentile", round(margin["p5"]), Measure.MONEY),
        KeyFigure("5th percentile as offered", round(as_offered["p5"]), Measure.MONEY),
        KeyFigure("Median clearing price", round(price["p50"]), Measure.CAPACITY_PRICE),
    ]


def _range_of_gain(answer: Recommendation) -> list[KeyFigure]:
    """The two ends of a gain that has no sure sign. Two margins side by side would give it one."""
    if answer.sensitivities:
        return sensitivity.key_figures(answer.sensitivities[0])
    gain = answer.earnings.gain
    if gain["mean_low"] is None:
        return []
    return [
        KeyFigure("Change in margin, from", round(gain["mean_low"]), Measure.MONEY, signed=True),
        KeyFigure("Change in margin, to", round(gain["mean_high"]), Measure.MONEY, signed=True),
    ]


def _margin_curves(answer: Recommendation) -> list[Chart]:
    """A chart for each of the units whose bids matter most. One whose every bid earns the same has nothing to show."""
    central = answer.study.central
    units = answer.earnings.units
    of_options = [option_curves(central, unit) for unit in units if any(point.option for point in unit.curve)]
    plain_units = [unit for unit in units if not unit.has_projects]
    ranked = sorted(plain_units, key=lambda unit: (not unit.is_changed, -_margin_range(unit)))
    charted = [unit for unit in ranked if _margin_range(unit) > LEAST_GAIN]
    if ranked and not charted and not of_options:
        charted = [ranked[0]]
    charts = of_options + [margin_curve(central, unit, len(units) > 1) for unit in charted[:_MOST_CHARTS]]
    return charts[:_MOST_CHARTS]


def _margin_range(unit: UnitFigures) -> float:
    margins = [point.margin for point in unit.curve]
    return max(margins) - min(margins)


def _distributions(answer: Recommendation, draws: Rows) -> list[Chart]:
    """How the margin and the clearing price spread over the draws, if there are any."""
    if not answer.study.is_random:
        return []
    caption = "Over the draws that did not choose the bids."
    charts = []
    for column in (_MARGIN, common.CLEARING_PRICE):
        runs = [{"case": "Recommended", column.name: row[column.name]} for row in draws]
        cases = ["Recommended"]
        if not answer.unit_decisions:
            cases.append("As offered")
            runs += [{"case": "As offered", column.name: row[f"{column.name}_as_offered"]} for row in draws]
        charts.append(spreads.distribution(runs, cases, column, caption))
    return charts


def _basis(answer: Recommendation) -> list[tuple[str, str]]:
    central = answer.study.central
    run = answer.run.to_dict()
    certified = "With these bids, and as offered"
    if answer.study.is_random:
        certified += ", in the draws at the median and the 5th percentile"
    return [
        ("Method", _method(answer)),
        *bid_projects.basis(answer),
        studies.margin_basis(answer.study.outlook),
        sensitivity.basis(answer.sensitivities),
        *rules_basis([central.rules], [central.reading], answer.study.price_rules),
        input_basis(central),
        *tables_basis(central),
        studies.evidence_basis(run, certified),
        *run_basis(run),
    ]


def _method(answer: Recommendation) -> str:
    choices = answer.portfolio.choices
    durations = "its own duration"
    if choices.shorter:
        durations += f", or {listed(map(str, choices.shorter))} years where that is shorter"
    return (
        f"Each unit could keep its offer, or ask any multiple of {money(choices.step)} between its cost and its cap, "
        f"for {durations}. The search stopped when no change to one unit's bid, and no move of all "
        f"units to one level, gained over {money(LEAST_GAIN)}. Changing several at once in another way might gain "
        f"more. Rivals do not respond. {count(answer.bids_tried, 'bid')} took "
        f"{count(answer.run.clearings, 'clearing')}: the other outcomes follow exactly from those."
    )
