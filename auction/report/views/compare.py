"""The report of a comparison: who gains and loses, and cost by year."""

from __future__ import annotations

from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.words import count, listed, megawatts, millions, money
from auction.report.charts import plots
from auction.report.view import Chart, KeyFigure, Table, View
from auction.report.views.shared import columns as common
from auction.report.views.shared import story
from auction.report.views.shared.basis import cost_basis, input_basis, rules_basis, run_basis, tables_basis
from auction.study.compare.comparison import Comparison
from auction.study.compare.findings import HELD_FIXED, Difference, findings
from auction.study.explain.causes import Causes

_MOST_CHARTED = 8  # pairs of cases
_CASES = (common.CASE, Column("scenario", "Scenario"), common.RULES, common.READING, common.STATUS, *common.FIGURES)
_DIFFERENCES = (
    common.CASE, common.AGAINST, common.WINNERS_CHANGE, Column("units_gaining", "Units gaining", Measure.COUNT),
    Column("units_losing", "Units losing", Measure.COUNT), *common.CHANGES,
    Column("break_even_price", "Break-even replacement price", Measure.CAPACITY_PRICE), Column("cheaper", "Cheaper"),
    Column("depends_on_reading", "Depends on the reading"),
)  # fmt: skip
_CHANGED = {"gains": "gained", "loses": "lost", "more": "larger", "less": "smaller", "terms": "pay changes"}
_PAY = (common.ANNUAL_PAYMENT, common.CONTRACT_PAYMENT)
_UNITS = (
    common.CASE, common.AGAINST, common.UNIT, common.PARTICIPANT, common.TECHNOLOGY, common.AREA, common.YEARS,
    Column("change", "Award", words=_CHANGED),
    Column("mw_before", "Before", Measure.MW), Column("mw_after", "After", Measure.MW),
    Column("mw_change", "Change", Measure.MW, signed=True), *(column.change() for column in _PAY),
    Column("why", "Why"),
)  # fmt: skip
_GROUPS = (
    common.CASE, Column("by", "By", words={"years": "duration"}), Column("group", "Group"), common.CLEARED_MW, *_PAY,
    *(column.change() for column in (common.CLEARED_MW, *_PAY)),
)  # fmt: skip
_YEARS = (
    common.CASE, common.YEAR, Column("committed_mw", "Under contract", Measure.MW),
    Column("committed_payment", "Contract payment", Measure.MONEY), Column("premium", "Premium", Measure.MONEY),
    Column("replacement_mw", "Replaced", Measure.MW), Column("replacement_cost", "Cost of replacing", Measure.MONEY),
    Column("total_cost", "Total cost", Measure.MONEY), common.PRESENT_VALUE,
)  # fmt: skip
_READINGS = (
    common.CASE, common.AGAINST, common.READING, common.WINNERS_CHANGE, common.GAINERS, common.LOSERS, *common.CHANGES,
)  # fmt: skip
_SPARE = ("participant", "change", "against", "contract_payment_change", "area")


def view(comparison: Comparison) -> View:
    tables, scenarios = comparison.tables(), [result.scenario for result in comparison.results]
    differences, outlook = comparison._differences, comparison._outlook
    several, answer = len(differences) > 1, comparison.findings
    told = {one.case: list(findings(one, outlook)) for one in differences}
    if several:
        # The opening would run to pages, so each case's costs go beside its chart.
        unproven = answer[:1] if comparison.status != "optimal" else []
        values = {case["case"]: case["present_value"] for case in tables["cases"]}
        answer = [
            *unproven,
            _range(values, outlook.horizon),
            *(" ".join(said[:2]) for said in told.values()),
            HELD_FIXED,
        ]
    moved = {row["case"] for row in tables["units"] if row["mw_change"]}
    charted = [one for one in differences if one.case in moved][:_MOST_CHARTED]
    moved_groups = (row for row in tables["groups"] if row["cleared_mw_change"] or row["annual_payment_change"])
    groups = sorted(moved_groups, key=lambda row: -abs(row["annual_payment_change"]))
    figures = ["case", *(one.name for one in common.FIGURES if any(case[one.name] for case in tables["cases"]))]
    units = [one.name for one in _UNITS[0 if several else 2 :] if one.name not in ("technology", "mw_change")]
    by = [*["case"] * several, "by", "group", *(one.name for one in _GROUPS if one.signed)]
    named_flags = [
        f"{case['case']}: {flag}"
        for case, result in zip(tables["cases"], comparison.results, strict=True)
        for flag in [*[story.constraints(result)] * bool(story.violations(result)), *story.flags(result)]
    ]
    return View(
        subject="Comparison of auction outcomes",
        title=comparison.name,
        notices=[
            *story.synthetic_notice(*(scenario.description for scenario in scenarios)),
            *dict.fromkeys(map(story.rules_notice, scenarios)),
        ],
        answer=answer,
        figures=_present_values(tables["cases"]) if several else _figures(differences[0]),
        flags=named_flags,
        details=[
            Table("cases", "The cases side by side", tables["cases"], _CASES, shown=figures, brief=99, across=True),
            Table("differences", "Differences", tables["differences"], _DIFFERENCES, shown=()),
            lambda: [_gains(one, tables["units"], " ".join(told[one.case][1:]) if several else "") for one in charted],
            Table(
                "units",
                "Units whose award changes",
                _told(comparison, tables),
                _UNITS,
                shown=units,
                spare=_SPARE,
                sentence="why",
            ),
            lambda: _costs(tables["years"]),
            Table("years", "Cost by year, in figures", tables["years"], _YEARS, brief=0, folded=True),
            Table("readings", "Under each reading", tables["readings"], _READINGS, brief=0),
            Table(
                "groups", "Changes by participant, technology, area and duration", groups, _GROUPS, shown=by, brief=8
            ),
        ],
        basis=[
            *rules_basis((scenario.rules for scenario in scenarios), (scenario.reading for scenario in scenarios)),
            cost_basis(outlook),
            *((f"Evidence, {case.label}", case.costs.result.evidence) for case in comparison._cases),
            *dict.fromkeys(map(input_basis, scenarios)),
            *tables_basis(*scenarios),
            *(
                ("Input digest", f"{s.digest} ({case['case']})")
                for case, s in zip(tables["cases"], scenarios, strict=True)
            ),
            *run_basis({"versions": comparison.results[0].run["versions"]}),
        ],
        inputs=scenarios[0],
    )


def _told(comparison: Comparison, tables: dict[str, Rows]) -> Rows:
    """The units whose award changes, each with what became of its first pair that needs a word."""
    told = {}
    for case, result in zip(tables["cases"], comparison.results, strict=True):
        causes, changed = Causes(result), {row["unit"] for row in tables["units"] if row["case"] == case["case"]}
        for award in reversed(result.outcome):
            if award.pair.unit.name in changed and causes.surprises(award):
                told[case["case"], award.pair.unit.name] = f"Under {case['case']}, {causes.why(award).sentence}"
    return [row | {"why": told.get((row["case"], row["unit"]))} for row in tables["units"]]


def _range(values: dict[str, float], horizon: int) -> str:
    low, *_, high = sorted(values.values())
    least, most = (listed(case for case in values if values[case] == end) for end in (low, high))
    span = f"over {count(horizon, 'year')}"
    if low == high:
        return f"All {len(values)} cases cost the same {span}."
    return f"Present value {span} is lowest under {least}, and {millions(high - low)} higher under {most}."


def _figures(difference: Difference) -> list[KeyFigure]:
    (gainers, losers, changes), even = difference.contrast, difference.break_even_price
    short = changes.shortfall_mw_change
    return [
        *[KeyFigure("Change in shortfall", short, Measure.MW, True, short > 0)] * bool(short),
        KeyFigure("Units gaining", len(gainers), Measure.COUNT),
        KeyFigure("Units losing", len(losers), Measure.COUNT),
        KeyFigure("Change in first-year payment", changes.annual_payment_change, Measure.MONEY, True),
        KeyFigure("Change in present value", changes.present_value_change, Measure.MONEY, True),
        KeyFigure("Change in lock-in", changes.out_of_merit_mw_years_change, Measure.MW_YEARS, True),
        KeyFigure("Break-even replacement price", None if even is None else round(even), Measure.CAPACITY_PRICE),
    ]


def _present_values(cases: Rows) -> list[KeyFigure]:
    return [KeyFigure(f"Present value, {case['case']}", case["present_value"], Measure.MONEY) for case in cases[:8]]


def _gains(difference: Difference, units: Rows, told: str) -> Chart:
    """`told` is the caption of one of several."""
    case, against = difference.case, difference.against
    own = [row for row in units if (row["case"], row["against"]) == (case, against)]
    rows, note = plots.largest(own, "mw_change")
    tips = [
        plots.hover(
            row["unit"],
            row["participant"] or "",
            f"{megawatts(row['mw_before'])} before, {megawatts(row['mw_after'])} after",
            f"First-year payment {millions(row['annual_payment_change'], signed=True)}",
        )
        for row in rows
    ]
    changes = {"Change": [row["mw_change"] for row in rows]}
    plot = plots.ranked([row["unit"] for row in rows], changes, "Change in award, MW", tips)
    title = f"Who gains and who loses under {case}" if told else "Who gains and who loses"
    caption = told or f"{case} against {against}."
    return Chart(f"gains: {case} against {against}", title, plot, f"{caption} {note}", half_width=bool(told))


def _costs(years: Rows) -> list[Chart]:
    """Each case's cost, and its difference from the first, which is too small to read from the whole."""
    by_case: dict[str, Rows] = {}
    for row in years:
        by_case.setdefault(row["case"], []).append(row)
    if not by_case:
        return []
    (first, base), *_ = by_case.items()
    totals = {case: [row["total_cost"] for row in rows] for case, rows in by_case.items()}
    gaps = {
        case: [cost - other for cost, other in zip(costs, totals[first], strict=True)] for case, costs in totals.items()
    }
    numbers = [row["year"] for row in base]
    like_for_like = "Contract payments, and the cost of replacing capacity whose contract has ended."
    return [
        Chart("cost_by_year", "Cost by year", _by_year(numbers, totals, "Cost"), like_for_like, half_width=True),
        Chart(
            "cost_difference",
            "Difference by year",
            _by_year(numbers, gaps, "Extra cost"),
            f"The same, less the cost under {first}. Below zero, consumers pay less.",
            half_width=True,
        ),
    ]


def _by_year(years: list[int], amounts: dict[str, list[float]], title: str) -> dict[str, Any]:
    divisor, unit = plots.euro_scale([amount for series in amounts.values() for amount in series])
    traces = [
        plots.bars(
            case,
            years,
            [amount / divisor for amount in series],
            plots.colour(index),
            [plots.hover(case, f"Year {year}: {money(amount)}") for year, amount in zip(years, series, strict=True)],
        )
        for index, (case, series) in enumerate(amounts.items())
        if index or title == "Cost"
    ]
    return plots.plot(
        traces,
        plots.axis("Contract year", showgrid=False, dtick=-(-len(years) // 12)),
        plots.axis(f"{title}, {unit}"),
        showlegend=True,
    )
