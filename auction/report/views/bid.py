"""The report of a recommendation: what to bid, what that wins, and how sure it is."""

from __future__ import annotations

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.words import count, listed, money
from auction.report.charts import spreads
from auction.report.charts.margins import margin_curve
from auction.report.view import Chart, KeyFigure, Table, View
from auction.report.views.shared import columns as common
from auction.report.views.shared import sensitivity, story, studies
from auction.report.views.shared.basis import input_basis, rules_basis, run_basis, tables_basis
from auction.study.bid.figures import UnitFigures
from auction.study.bid.findings import asks
from auction.study.bid.result import Recommendation
from auction.study.bidding.bids import LEAST_GAIN

_MOST_CHARTS = 12
_SPARE = ("annual_payment", "mw", "margin", "own_change")
_IN_WHOLE_EURO = ("annual_payment", "margin", "margin_as_offered", "own_change", "others_change", "step_up_change")
_ROOM = ("unit", "flat_from", "flat_to", "step_up_change")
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
    return View(
        subject="Recommended bids",
        title=f"{answer.portfolio.owner} in {study.name or story.title(central)}",
        notices=[
            *story.synthetic_notice(study.description, central.description),
            *studies.assumed_notice(study),
            story.rules_notice(central.rules),
        ],
        answer=answer.findings,
        figures=_key_figures(answer),
        flags=[],
        warnings=[str(warning) for warning in answer.warnings],
        details=[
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
                caption="offers.csv holds them, ready to clear.",
                brief=0,
            ),
            studies.assumptions(tables["assumed"]),
            Table(name="curves", title="Every bid that was tried", rows=tables["curves"], columns=_CURVES, shown=()),
            Table(name="draws", title="Each draw", rows=tables["draws"], columns=_DRAWS, shown=()),
        ],
        basis=_basis(answer),
        inputs=answer.scenario,
        terms=studies.TERMS,
    )


def _unit_rows(answer: Recommendation, exact_rows: Rows) -> Rows:
    """The table of units as it is read: with each bid in words, and money in whole euro."""
    rows = []
    for exact, unit in zip(exact_rows, answer.earnings.units, strict=True):
        row = dict(exact)
        row["asks"] = asks(answer.study.central, unit.chosen)
        if not unit.is_changed:
            row["asks"] += " (as offered)"
        for name in _IN_WHOLE_EURO:
            if row[name]:
                row[name] = round(row[name])
        rows.append(row)
    return rows


def _units_table(answer: Recommendation, rows: Rows) -> Table:
    shown = ["unit", "asks", "years", "chance", "mw", "annual_payment", "margin", "own_change"]
    caption = "An effect is against the unit's offer as it stands"
    if len(rows) > 1:
        shown.append("others_change")
        caption += ", with the others as recommended"
    if answer.study.is_random:
        caption = f"Figures are means over the draws. {caption}"
    return Table(
        name="units",
        title="Each unit",
        rows=rows,
        columns=_UNITS,
        caption=f"{caption}.",
        shown=shown,
        brief=rows,
        spare=_SPARE,
    )


def _key_figures(answer: Recommendation) -> list[KeyFigure]:
    margin = answer.earnings.margin
    as_offered = answer.earnings.margin_as_offered
    price = answer.earnings.price
    for gain in answer.sensitivities:
        if not gain.is_sure:  # two margins side by side would give its sign
            return [*sensitivity.key_figures(gain), KeyFigure("Margin as offered", as_offered["mean"], Measure.MONEY)]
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


def _margin_curves(answer: Recommendation) -> list[Chart]:
    """A chart for each of the units whose bids matter most. One whose every bid earns the same has nothing to show."""
    units = answer.earnings.units
    ranked = sorted(units, key=lambda unit: (not unit.is_changed, -_margin_range(unit)))
    charted = [unit for unit in ranked if _margin_range(unit) > LEAST_GAIN]
    if not charted:
        charted = [ranked[0]]
    return [margin_curve(answer.study.central, unit, len(units) > 1) for unit in charted[:_MOST_CHARTS]]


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
        runs += [{"case": "As offered", column.name: row[f"{column.name}_as_offered"]} for row in draws]
        charts.append(spreads.distribution(runs, ["Recommended", "As offered"], column, caption))
    return charts


def _basis(answer: Recommendation) -> list[tuple[str, str]]:
    central = answer.study.central
    run = answer.run.to_dict()
    certified = "With these bids, and as offered"
    if answer.study.is_random:
        certified += ", in the draws at the median and the 5th percentile"
    return [
        ("Method", _method(answer)),
        studies.margin_basis(answer.study.outlook),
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
