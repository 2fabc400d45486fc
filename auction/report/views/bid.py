"""The report of a recommendation: what to bid, what that wins, and how sure it is."""

from __future__ import annotations

from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.words import count, listed, money
from auction.report.charts import spreads
from auction.report.charts.margins import margin_curve
from auction.report.view import Chart, KeyFigure, Table, View
from auction.report.views.shared import columns as common
from auction.report.views.shared import story, studies
from auction.report.views.shared.basis import input_basis, rules_basis, run_basis, tables_basis
from auction.study.bid.figures import UnitFigures
from auction.study.bid.findings import asks
from auction.study.bid.recommendation import Recommendation
from auction.study.bidding.bids import LEAST_GAIN

_MOST_CHARTS = 12
_SPARE = ("annual_payment", "mw", "margin", "own_change")
_IN_WHOLE_EURO = ("annual_payment", "margin", "margin_as_offered", "own_change", "others_change", "step_up_change")
_ROOM = ("unit", "flat_from", "flat_to", "step_up_change")
_PRICE, _LEVEL = Column("price", "Bid", Measure.CAPACITY_PRICE), Column("level", "Level", Measure.CAPACITY_PRICE)
_CHANCE, _MW = Column("chance", "Chance of winning", Measure.SHARE), Column("mw", "Award", Measure.MW)
_MARGIN = Column("margin", "Margin", Measure.MONEY)


def _as_offered(column: Column) -> Column:
    return column._replace(name=f"{column.name}_as_offered", heading=f"{column.heading} as offered")


_BIDS = (
    common.UNIT, common.PAIR, _MW._replace(heading="Offered"), _PRICE,
    Column("price_gbp", "Bid in sterling", Measure.STERLING_PRICE), common.YEARS, _as_offered(_PRICE),
    _as_offered(common.YEARS), Column("cost", "Cost", Measure.CAPACITY_PRICE),
    Column("cap", "Cap", Measure.CAPACITY_PRICE),
)  # fmt: skip
_UNITS = (
    common.UNIT, Column("asks", "Bid"), Column("changed", "Changed"), _LEVEL, common.YEARS, _CHANCE,
    Column("low", "95% interval, from", Measure.SHARE), Column("high", "95% interval, to", Measure.SHARE), _MW,
    Column("annual_payment", "First-year revenue", Measure.MONEY), _MARGIN, *map(_as_offered, (_CHANCE, _MW, _MARGIN)),
    Column("own_change", "Effect on itself", Measure.MONEY, signed=True),
    Column("others_change", "Effect on other units", Measure.MONEY, signed=True),
    Column("flat_from", "As good from", Measure.CAPACITY_PRICE),
    Column("flat_to", "As good up to", Measure.CAPACITY_PRICE),
    Column("step_up_change", "One step above that", Measure.MONEY, signed=True),
)  # fmt: skip
_CURVES = (
    common.UNIT, _LEVEL, common.YEARS, _PRICE, _MARGIN._replace(heading="Margin of all units"),
    Column("margin_p5", "Its 5th percentile", Measure.MONEY), Column("own_margin", "Of this unit", Measure.MONEY),
    Column("others_margin", "Of the other units", Measure.MONEY), _CHANCE, _MW,
)  # fmt: skip
_DRAWS = (
    Column("draw", "Draw", Measure.LABEL), _MARGIN, common.CLEARING_PRICE, _as_offered(_MARGIN),
    _as_offered(common.CLEARING_PRICE),
)  # fmt: skip


def view(found: Recommendation) -> View:
    study, tables, units = found._study, found.tables(), found._figures.units
    central, several = study.central, len(units) > 1
    rows = [
        row
        | {"asks": asks(central, unit.chosen) + " (as offered)" * (not unit.is_changed)}
        | {key: row[key] and round(row[key]) for key in _IN_WHOLE_EURO}
        for row, unit in zip(tables["units"], units, strict=True)
    ]
    names = (
        "unit",
        "asks",
        "years",
        "chance",
        "mw",
        "annual_payment",
        "margin",
        "own_change",
        *["others_change"] * several,
    )
    in_draws = ", in the draws at the median and the 5th percentile" * study.is_random
    means = "Figures are means over the draws. " * study.is_random
    effects = "An effect is against the unit's offer as it stands" + ", with the others as recommended" * several
    room = f"The bids of its first pair between which the whole margin stays within {money(LEAST_GAIN)}."
    return View(
        subject="Recommended bids",
        title=f"{found._portfolio.owner} in {study.name or story.title(central)}",
        notices=[
            *story.synthetic_notice(study.description, central.description),
            *studies.assumed_notice(study),
            story.rules_notice(central.rules),
        ],
        answer=found.findings,
        figures=_figures(found),
        flags=[],
        warnings=list(map(str, found.warnings)),
        details=[
            Table("units", "Each unit", rows, _UNITS, f"{means}{effects}.", names, rows, _SPARE),
            lambda: _charts(found, tables["draws"]),
            Table("", "How much the exact bid matters", rows, _UNITS, room, _ROOM, brief=0),
            Table("bids", "Each pair's bid", tables["bids"], _BIDS, "offers.csv holds them, ready to clear.", brief=0),
            studies.assumptions(tables["assumed"]),
            Table("curves", "Every bid that was tried", tables["curves"], _CURVES, shown=()),
            Table("draws", "Each draw", tables["draws"], _DRAWS, shown=()),
        ],
        basis=[
            ("Method", _method(found)),
            studies.margin_basis(study.outlook),
            *rules_basis([central.rules], [central.reading]),
            input_basis(central),
            *tables_basis(central),
            studies.evidence_basis(found._run, f"With these bids, and as offered{in_draws}"),
            *run_basis(found._run),
        ],
        inputs=found.scenario,
        terms=studies.TERMS,
    )


def _figures(found: Recommendation) -> list[KeyFigure]:
    figures, is_random = found._figures, found._study.is_random
    ranks = {"mean": "Mean margin", "p5": "5th percentile"} if is_random else {"mean": "Margin"}
    return [
        *(
            KeyFigure(f"{label}{suffix}", round(margin[rank]), Measure.MONEY)
            for rank, label in ranks.items()
            for suffix, margin in (("", figures.margin), (" as offered", figures.margin_as_offered))
        ),
        KeyFigure(
            "Median clearing price" if is_random else "Clearing price",
            round(figures.price["p50" if is_random else "mean"]),
            Measure.CAPACITY_PRICE,
        ),
    ]


def _charts(found: Recommendation, draws: list[dict[str, Any]]) -> list[Chart]:
    """The units whose bids matter most. One whose every bid earns the same has nothing to show."""
    study, units = found._study, found._figures.units
    ranked = sorted(units, key=lambda unit: (not unit.is_changed, -_reach(unit)))
    chosen = [unit for unit in ranked if _reach(unit) > LEAST_GAIN][:_MOST_CHARTS] or ranked[:1]
    charts = [margin_curve(study.central, unit, len(units) > 1) for unit in chosen]
    cases = {"Recommended": "", "As offered": "_as_offered"}
    for column in (_MARGIN, common.CLEARING_PRICE) if study.is_random else ():
        runs = [{"case": case, column.name: row[column.name + end]} for case, end in cases.items() for row in draws]
        charts.append(spreads.distribution(runs, list(cases), column, "Over the draws that did not choose the bids."))
    return charts


def _reach(unit: UnitFigures) -> float:
    margins = [point.margin for point in unit.curve]
    return max(margins) - min(margins)


def _method(found: Recommendation) -> str:
    choices, counts = found._portfolio.choices, found.counts
    durations = f", or {listed(map(str, choices.shorter))} years where that is shorter" if choices.shorter else ""
    return (
        f"Each unit could keep its offer, or ask any multiple of {money(choices.step)} between its cost and its cap, "
        f"for its own duration{durations}. The search stopped when no change to one unit's bid, and no move of all "
        f"units to one level, gained over {money(LEAST_GAIN)}. Changing several at once in another way might gain "
        f"more. Rivals do not respond. {count(counts['tried'], 'bid')} took {count(counts['clearings'], 'clearing')}: "
        "the other outcomes follow exactly from those."
    )
