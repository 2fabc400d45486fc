"""The report of consecutive auctions: what consumers pay over the years, why that differs, and when it would not."""

from __future__ import annotations

from collections.abc import Sequence

from auction.domain.columns import Column, Measure
from auction.domain.words import count, megawatts, millions, percent
from auction.report.charts import plots
from auction.report.terms import TERMS
from auction.report.view import Chart, KeyFigure, Table, View
from auction.report.views.shared import columns as common
from auction.report.views.shared import story, studies
from auction.report.views.shared.basis import input_basis, rules_basis, run_basis, tables_basis
from auction.report.views.shared.bidding import BIDDING_TERMS
from auction.study.draws import wording
from auction.study.sequence.auctions import Auctions
from auction.study.sequence.findings import Removal, SequenceCase, SequenceDifference

_TERMS = {
    "present value": BIDDING_TERMS["present value"],
    "premium": "What a contract is paid above the clearing price of the auction that awarded it.",
    "stranded": "Paid above the year's clearing price, under a contract whose area no longer has a requirement.",
}
_MOST_CHARTED = 8
_COST, _PREMIUM = Column("cost", "Cost", Measure.MONEY), Column("premium", "Premiums", Measure.MONEY)
_STRANDED = Column("stranded", "Stranded", Measure.MONEY)
_SHORTFALL = Column("shortfall_mw_years", "Shortfall", Measure.MW_YEARS)
_OUTLASTING = Column("outlasting_premium", "Premiums after the last year", Measure.MONEY)
_CARRIED = Column("carried_mw", "Under earlier contracts", Measure.MW)
_YEARS = (
    common.CASE, common.RULES, common.YEAR, common.CLEARING_PRICE, _CARRIED, common.CLEARED_MW, common.SHORTFALL_MW,
    Column("carried_cost", "Cost of earlier contracts", Measure.MONEY), _COST, _PREMIUM, _STRANDED,
    common.PRESENT_VALUE,
)  # fmt: skip
_CASES = (
    common.CASE, common.RULES, _COST._replace(heading="Cost, undiscounted"), common.PRESENT_VALUE, _PREMIUM, _STRANDED,
    _SHORTFALL, Column("outlasting_mw_years", "Contracted after the last year", Measure.MW_YEARS),
    Column("outlasting_value", "Owed after the last year", Measure.MONEY), _OUTLASTING,
)  # fmt: skip
_PARTS = (
    Column("from_premiums", "From premiums", Measure.MONEY, signed=True),
    Column("from_clearing_prices", "From later clearing prices", Measure.MONEY, signed=True),
    Column("from_mw_bought", "From the MW bought", Measure.MONEY, signed=True),
)
_CHANGE = common.PRESENT_VALUE.change()
_OVERALL = Column("overall_change", "With premiums after the last year", Measure.MONEY, signed=True)
_SPLIT = (_CHANGE, *_PARTS, _STRANDED.change(), _SHORTFALL.change(), _OUTLASTING.change(), _OVERALL)
_DIFFERENCES = (
    common.CASE, common.AGAINST, *_SPLIT, _CHANGE._replace(name=f"{_CHANGE.name}_low", heading="95% interval, from"),
    _CHANGE._replace(name=f"{_CHANGE.name}_high", heading="95% interval, to"),
    Column("pays_if_lifted_by", "Costs less if lifted by year", Measure.LABEL),
)  # fmt: skip
_LIFTS = (common.CASE, common.AGAINST, common.AREA, Column("lifted_in", "Lifted in year", Measure.LABEL), *_SPLIT)
_CONTRACTS = (
    common.CASE, common.UNIT, common.AREA, common.CLEARED_MW, common.PAID_PRICE,
    Column("premium_price", "Premium", Measure.CAPACITY_PRICE), Column("first_year", "From year", Measure.LABEL),
    Column("last_year", "To year", Measure.LABEL), common.GROUND,
)  # fmt: skip


def view(auctions: Auctions) -> View:
    tables, study, cases, differences = auctions.tables(), auctions._study, auctions._cases, auctions._differences
    totals = [one.name for one in _CASES if one is not common.RULES and any(row[one.name] for row in tables["cases"])]
    years = [one.name for one in _YEARS if one is not common.RULES and any(row[one.name] for row in tables["years"])]
    means = f"Figures are means over {count(study.draws, 'draw')}."
    short = [(case.label, case.account.total.shortfall_mw_years) for case in cases]
    return View(
        subject="Consecutive auctions",
        title=study.name or "Capacity auctions",
        notices=[
            *story.synthetic_notice(study.description),
            *dict.fromkeys(map(story.rules_notice, study.rule_sets)),
            *studies.assumed_notice(study),
            *(f"{area} has no requirement from year {year}." for area, year in auctions._asked.lifts),
            *([means] if study.draws > 1 else []),
        ],
        answer=auctions.findings,
        figures=_figures(cases, differences),
        flags=[
            f"Under {label}, areas fall short by {megawatts(short)}-years in all." for label, short in short if short
        ],
        details=[
            lambda: [
                *(_parts(differences[:_MOST_CHARTED]) if differences else ()),
                *map(_removal, auctions._removals[:_MOST_CHARTED]),
                *_by_year(cases[:_MOST_CHARTED]),
            ],
            Table(
                "cases",
                "The cases side by side",
                tables["cases"],
                _CASES,
                "Sums of money are present values, unless marked.",
                shown=totals,
                brief=0,
                across=True,
            ),
            Table(
                "years",
                "Year by year",
                tables["years"],
                _YEARS,
                shown=years,
                brief=24,
                spare=("present_value", "carried_cost", "cleared_mw", "premium", "shortfall_mw"),
            ),
            Table("differences", "Differences", tables["differences"], _DIFFERENCES, shown=()),
            Table("lifts", "If the requirement goes", tables["lifts"], _LIFTS, shown=()),
            Table("contracts", "Long or dear contracts", tables["contracts"], _CONTRACTS, brief=0, folded=True),
            *([studies.assumptions(assumed)] if (assumed := wording.assumptions(study)) else []),
        ],
        basis=[
            ("Sequence, assumed", f"{auctions._asked} Bidders do not respond to the rules, or to earlier results."),
            ("Cost over time", f"Later years are discounted at {percent(study.outlook.discount_rate)} a year."),
            ("Evidence", str(auctions._evidence)),
            *rules_basis(study.rule_sets, study.readings),
            input_basis(study.base),
            *tables_basis(study.base),
            *run_basis(auctions.to_dict()["run"]),
        ],
        terms=TERMS | _TERMS,
    )


def _figures(cases: Sequence[SequenceCase], differences: Sequence[SequenceDifference]) -> list[KeyFigure]:
    if len(differences) != 1:
        shown = cases[:_MOST_CHARTED]
        return [
            KeyFigure(f"Present value, {one.label}", one.account.total.present_value, Measure.MONEY) for one in shown
        ]
    columns = (_CHANGE, *_PARTS[:2], _STRANDED._replace(heading="Stranded cost").change())
    return [KeyFigure(one.heading, getattr(differences[0].split, one.name), Measure.MONEY, True) for one in columns]


def _parts(differences: Sequence[SequenceDifference]) -> list[Chart]:
    columns = (*_PARTS, _CHANGE._replace(heading="In all"))
    amounts = {one.case: [getattr(one.split, column.name) for column in columns] for one in differences}
    divisor, unit = plots.euro_scale([amount for own in amounts.values() for amount in own])
    series = {case: [amount / divisor for amount in own] for case, own in amounts.items()}
    plot = plots.ranked([column.heading for column in columns], series, f"Change in present value, {unit}", [])
    for index, (trace, one) in enumerate(zip(plot["data"], differences, strict=True)):
        tips = [plots.hover(f"{one.case} against {one.against}", millions(a, signed=True)) for a in amounts[one.case]]
        trace |= {"hovertext": tips, "hoverinfo": "text", "marker": {"color": plots.colour(index)}}
    caption = "Left of zero, consumers pay less."
    return [Chart("difference", "Where the difference comes from", plot, caption, half_width=True)]


def _removal(removal: Removal) -> Chart:
    case, against, area, splits = removal
    names, series = [str(year or "never") for year in splits], {"In all": removal.overall}
    series |= {"Premiums alone": removal.on_premiums} if removal.on_premiums != removal.overall else {}
    divisor, unit = plots.euro_scale([amount for own in series.values() for amount in own.values()])
    traces = [
        plots.bars(
            label,
            range(len(names)),
            [amount / divisor for amount in own.values()],
            plots.colour(index),
            [plots.hover(label, f"Removed: {year or 'never'}", millions(own[year], signed=True)) for year in own],
        )
        for index, (label, own) in enumerate(series.items())
    ]
    x, y = plots.named_axis("First year without it", names), plots.axis(f"Change, {unit}")
    return Chart(
        f"lift: {area}, {case} against {against}",
        f"If {area}'s requirement goes",
        plots.plot(traces, x, y, 280, showlegend=len(series) > 1),
        f"{case} against {against}, in present value, with premiums after the last year.",
        half_width=True,
    )


def _by_year(cases: Sequence[SequenceCase]) -> list[Chart]:
    charts = []
    for column in (_COST, common.CLEARING_PRICE, _CARRIED, _STRANDED):
        amounts = {case.label: [getattr(year, column.name) for year in case.account.years] for case in cases}
        every = [amount for own in amounts.values() for amount in own]
        divisor, unit = plots.euro_scale(every) if column.measure is Measure.MONEY else (1, column.measure.unit)
        said, years = megawatts if column is _CARRIED else millions, range(1, len(cases[0].account.years) + 1)
        traces = [
            plots.line(
                label,
                years,
                [amount / divisor for amount in own],
                index,
                [plots.hover(label, f"Year {year}: {said(amount)}") for year, amount in enumerate(own, 1)],
            )
            for index, (label, own) in enumerate(amounts.items())
        ]
        x = plots.axis("Year", showgrid=False, dtick=-(-len(years) // 12))
        plot = plots.plot(traces, x, plots.axis(unit), showlegend=True)
        if column is _COST or any(every):
            charts.append(Chart(column.name, f"{column.heading}, by year", plot, half_width=True))
    return charts
