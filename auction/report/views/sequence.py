"""The report of consecutive auctions: what consumers pay over the years, why that differs, and when it would not."""

from __future__ import annotations

from collections.abc import Sequence

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.words import count, megawatts, percent
from auction.report.charts import sequences
from auction.report.terms import SEQUENCE_TERMS
from auction.report.view import Chart, KeyFigure, Table, View
from auction.report.views.shared import columns as common
from auction.report.views.shared import sensitivity, story, studies
from auction.report.views.shared.basis import (
    delivery_assumptions,
    delivery_basis,
    input_basis,
    rules_basis,
    run_basis,
    tables_basis,
)
from auction.study.draws import wording
from auction.study.sequence.result import Auctions

_MOST_SHOWN = 8  # among the key figures, and in charts
_EACH_YEAR = "Each year takes earlier contracts as delivered."
_COST = Column("cost", "Cost", Measure.MONEY)
_PREMIUM = Column("premium", "Premiums", Measure.MONEY)
_STRANDED = Column("stranded", "Stranded", Measure.MONEY)
_SHORTFALL = Column("shortfall_mw_years", "Shortfall", Measure.MW_YEARS)
_EXPECTED_SHORTFALL = common.EXPECTED_SHORTFALL._replace(name="expected_shortfall_mw_years", measure=Measure.MW_YEARS)
_OUTLASTING = Column("outlasting_premium", "Premiums after the last year", Measure.MONEY)
_CARRIED = Column("carried_mw", "Under earlier contracts", Measure.MW)
_YEARS = (
    common.CASE,
    common.RULES,
    common.YEAR,
    common.CLEARING_PRICE,
    _CARRIED,
    common.CLEARED_MW,
    common.SHORTFALL_MW,
    common.EXPECTED_SHORTFALL,
    Column("carried_cost", "Cost of earlier contracts", Measure.MONEY),
    _COST,
    _PREMIUM,
    _STRANDED,
    common.PRESENT_VALUE,
)
_CASES = (
    common.CASE,
    common.RULES,
    _COST._replace(heading="Cost, undiscounted"),
    common.PRESENT_VALUE,
    _PREMIUM,
    _STRANDED,
    _SHORTFALL,
    _EXPECTED_SHORTFALL,
    Column("outlasting_mw_years", "Contracted after the last year", Measure.MW_YEARS),
    Column("outlasting_value", "Owed after the last year", Measure.MONEY),
    _OUTLASTING,
)
_CHANGE = common.PRESENT_VALUE.change()
_FROM_PREMIUMS = Column("from_premiums", "From premiums", Measure.MONEY, signed=True)
_FROM_PRICES = Column("from_clearing_prices", "From later clearing prices", Measure.MONEY, signed=True)
_FROM_MW = Column("from_mw_bought", "From the MW bought", Measure.MONEY, signed=True)
_SPLIT = (
    _CHANGE,
    _FROM_PREMIUMS,
    _FROM_PRICES,
    _FROM_MW,
    _STRANDED.change(),
    _SHORTFALL.change(),
    _OUTLASTING.change(),
    Column("overall_change", "With premiums after the last year", Measure.MONEY, signed=True),
)
_DIFFERENCES = (
    common.CASE,
    common.AGAINST,
    *_SPLIT,
    _EXPECTED_SHORTFALL.change(),
    _CHANGE._replace(name=f"{_CHANGE.name}_low", heading="95% interval, from"),
    _CHANGE._replace(name=f"{_CHANGE.name}_high", heading="95% interval, to"),
    Column("pays_if_lifted_by", "Costs less if lifted by year", Measure.LABEL),
)
_LIFTS = (common.CASE, common.AGAINST, common.AREA, Column("lifted_in", "Lifted in year", Measure.LABEL), *_SPLIT)
_CONTRACTS = (
    common.CASE,
    common.UNIT,
    common.AREA,
    common.CLEARED_MW,
    common.PAID_PRICE,
    Column("premium_price", "Premium", Measure.CAPACITY_PRICE),
    Column("first_year", "From year", Measure.LABEL),
    Column("last_year", "To year", Measure.LABEL),
    common.GROUND,
)


def view(auctions: Auctions) -> View:
    """What the report of these auctions holds."""
    study = auctions.study
    return View(
        subject="Consecutive auctions",
        title=study.name or "Capacity auctions",
        notices=_notices(auctions),
        answer=auctions.findings,
        figures=_key_figures(auctions),
        flags=_flags(auctions),
        assumptions=_assumptions(auctions),
        details=[*sensitivity.details(auctions), lambda: _charts(auctions), *_tables(auctions)],
        basis=[
            ("Sequence, assumed", f"{auctions.settings} Bidders do not respond to the rules, or to earlier results."),
            ("Cost over time", f"Later years are discounted at {percent(study.outlook.discount_rate)} a year."),
            *delivery_basis(study.base),
            sensitivity.basis(auctions.sensitivities),
            _evidence_basis(auctions),
            *rules_basis(study.rule_sets, study.readings, study.price_rules),
            input_basis(study.base),
            *tables_basis(study.base),
            *run_basis(auctions.run.to_dict()),
        ],
        terms=SEQUENCE_TERMS,
    )


def _evidence_basis(auctions: Auctions) -> tuple[str, str]:
    if auctions.study.trials == 1:
        return "Evidence", str(auctions.run.evidence)
    return studies.evidence_basis(auctions.run.to_dict(), "For every year of the draw whose cost is the median")


def _notices(auctions: Auctions) -> list[str]:
    study = auctions.study
    notices = [
        *story.synthetic_notice(study.description),
        *dict.fromkeys(map(story.rules_notice, study.rule_sets)),
        *studies.assumed_notice(study),
        *(f"{area} has no requirement from year {year}." for area, year in auctions.settings.lifts),
    ]
    if study.draws > 1:
        notices.append(f"Figures are means over {count(study.draws, 'draw')}.")
    return notices


def _assumptions(auctions: Auctions) -> list[str]:
    study = auctions.study
    return [
        *(f"{chances} {_EACH_YEAR}" for chances in delivery_assumptions(study.base)),
        "No bidder responds to the rules, or to earlier results.",
        sensitivity.price_rule_assumption(study.price_rules),
        f"Sums over the years are present values, at {percent(study.outlook.discount_rate)} a year.",
    ]


def _key_figures(auctions: Auctions) -> list[KeyFigure]:
    """The parts of the difference, if there is just one. Otherwise each case's cost, if their order holds."""
    if len(auctions.case_differences) == 1:
        return _figures_of_the_difference(auctions)

    totals = [varied for varied in auctions.sensitivities if varied.quantity.name == "present_value"]
    if all(varied.is_sure for varied in totals):
        return [
            KeyFigure(f"Present value, {case.label}", case.account.total.present_value, Measure.MONEY)
            for case in auctions.sequence_cases[:_MOST_SHOWN]
        ]
    figures = []
    for varied in totals[: _MOST_SHOWN // 2]:
        figures += sensitivity.key_figures(varied, f"Change in total cost, {varied.case}")
    return figures


def _figures_of_the_difference(auctions: Auctions) -> list[KeyFigure]:
    [difference] = auctions.case_differences
    split = difference.split
    figures = []
    shortfall = split.shortfall_mw_years_change
    if shortfall:
        label = "Change in shortfall"
        figures.append(KeyFigure(label, shortfall, Measure.MW_YEARS, signed=True, alarming=shortfall > 0))

    columns = [_STRANDED._replace(heading="Stranded cost").change()]
    if auctions.sensitivities:
        for varied in auctions.sensitivities:
            figures += sensitivity.key_figures(varied)
    elif difference.is_too_close:
        figures.append(KeyFigure(f"{_CHANGE.heading}, from", difference.low, Measure.MONEY, signed=True))
        figures.append(KeyFigure(f"{_CHANGE.heading}, to", difference.high, Measure.MONEY, signed=True))
    else:
        columns = [_CHANGE, _FROM_PREMIUMS, _FROM_PRICES, *columns]
    figures += [
        KeyFigure(column.heading, getattr(split, column.name), Measure.MONEY, signed=True) for column in columns
    ]
    return figures


def _flags(auctions: Auctions) -> list[str]:
    flags = []
    for case in auctions.sequence_cases:
        shortfall = case.account.total.shortfall_mw_years
        if shortfall:
            flags.append(f"Under {case.label}, areas fall short by {megawatts(shortfall)}-years in all.")
    return flags


def _charts(auctions: Auctions) -> list[Chart]:
    charts = []
    if auctions.case_differences:
        parts = (_FROM_PREMIUMS, _FROM_PRICES, _FROM_MW, _CHANGE._replace(heading="In all"))
        charts.append(sequences.parts(auctions.case_differences[:_MOST_SHOWN], parts))
    charts += [sequences.if_removed(removal) for removal in auctions.removals[:_MOST_SHOWN]]

    cases = auctions.sequence_cases[:_MOST_SHOWN]
    years = [year for case in cases for year in case.account.years]
    charts.append(sequences.by_year(cases, _COST))
    for column in (common.CLEARING_PRICE, _CARRIED, _STRANDED):
        if any(getattr(year, column.name) for year in years):
            charts.append(sequences.by_year(cases, column))
    if all(varied.is_sure for varied in auctions.sensitivities):
        return charts
    return [sensitivity.as_assumed(chart) for chart in charts]


def _tables(auctions: Auctions) -> list[Table]:
    rows = auctions.tables()
    tables = [
        Table(
            "cases",
            "The cases side by side",
            rows["cases"],
            _CASES,
            caption="Sums of money are present values, unless marked.",
            shown=_worth_showing(_CASES, rows["cases"]),
            brief=0,
            across=True,
        ),
        Table(
            "years",
            "Year by year",
            rows["years"],
            _YEARS,
            shown=_worth_showing(_YEARS, rows["years"]),
            brief=24,
            spare=("present_value", "carried_cost", "cleared_mw", "premium", "shortfall_mw"),
        ),
        Table("differences", "Differences", rows["differences"], _DIFFERENCES, shown=()),
        Table("lifts", "If the requirement goes", rows["lifts"], _LIFTS, shown=()),
        Table("contracts", "Long or dear contracts", rows["contracts"], _CONTRACTS, brief=0, folded=True),
    ]
    assumed = wording.assumptions(auctions.study)
    if assumed:
        tables.append(studies.assumptions(assumed))
    return tables


def _worth_showing(columns: Sequence[Column], rows: Rows) -> list[str]:
    """The columns that are not zero throughout, without the rule set, which the case's label gives."""
    names = [column.name for column in columns if column is not common.RULES]
    return [name for name in names if any(row.get(name) for row in rows)]
