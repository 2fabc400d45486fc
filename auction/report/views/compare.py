"""The report of a comparison: who gains and loses, and cost by year."""

from __future__ import annotations

from typing import Any

from auction.domain.reportable import Rows
from auction.domain.words import count, listed, megawatts, millions, money
from auction.report.charts import plots
from auction.report.columns import Measure
from auction.report.outline import Chart, KeyFigure, Outline, Table
from auction.report.views import story
from auction.report.views.basis import cost_basis, input_basis, rules_basis, run_basis
from auction.study import findings
from auction.study.compare.comparison import Comparison

_MOST_CHARTED = 8  # pairs of cases
_CASE_COLUMNS = (
    "case", "clearing_price", "cleared_mw", "shortfall_mw", "out_of_merit_mw", "out_of_merit_mw_years",
    "annual_payment", "annual_premium", "present_value", "welfare",
)  # fmt: skip
_UNIT_COLUMNS = (
    "unit", "participant", "area", "years", "change", "mw_before", "mw_after", "annual_payment_change",
    "contract_payment_change",
)  # fmt: skip


def outline(comparison: Comparison) -> Outline:
    tables, document = comparison.tables(), comparison.to_dict()
    scenarios = [result.scenario for result in comparison.results]
    differences, terms = tables["differences"], document["assumptions"]
    several = ("case", "against") * (len(differences) > 1)
    moved = {row["case"] for row in tables["units"] if row["mw_change"]}
    changed = [difference for difference in differences if difference["case"] in moved][:_MOST_CHARTED]
    answer, captions = list(comparison.findings), [f"{row['case']} against {row['against']}." for row in changed]
    if several:
        # The opening would run to pages, so each case's costs go beside its chart.
        told = {
            row["case"]: list(findings.of_comparison(tables | {"differences": [row]}, terms, "optimal"))
            for row in differences
        }
        unproven = answer[:1] if comparison.status != "optimal" else []
        answer = [*unproven, _range(tables["cases"], terms), *(sentences[0] for sentences in told.values())]
        captions = [" ".join(told[row["case"]]) for row in changed]
    groups = sorted(
        tables["groups"], key=lambda row: (row["cleared_mw_change"] is None, -abs(row["annual_payment_change"] or 0))
    )
    named_flags = [
        f"{case['case']}: {flag}"
        for case, result in zip(tables["cases"], comparison.results, strict=True)
        for flag in story.flags(result)
    ]
    return Outline(
        subject="Comparison of auction outcomes",
        title=comparison.name,
        notices=[
            *story.synthetic_notice(*(scenario.description for scenario in scenarios)),
            *dict.fromkeys(map(story.rules_notice, scenarios)),
        ],
        answer=answer,
        figures=_figures(differences[0]) if len(differences) == 1 else _present_values(tables["cases"]),
        flags=named_flags,
        details=[
            Table("cases", "The cases side by side", tables["cases"], columns=_CASE_COLUMNS),
            *(
                _gains(row, tables["units"], caption, bool(several))
                for row, caption in zip(changed, captions, strict=True)
            ),
            Table("units", "Units whose award changes", tables["units"], columns=(*several, *_UNIT_COLUMNS)),
            *_costs(tables["years"]),
            Table("years", "Cost by year, in figures", tables["years"], folded=True),
            Table("readings", "Under each reading", tables["readings"]),
            Table("groups", "By participant, technology, area and duration", groups, "The largest changes come first."),
        ],
        basis=[
            *rules_basis((scenario.rules for scenario in scenarios), (scenario.reading for scenario in scenarios)),
            cost_basis(terms),
            *dict.fromkeys(map(input_basis, scenarios)),
            *(
                ("Input digest", f"{s.digest} ({case['case']})")
                for case, s in zip(tables["cases"], scenarios, strict=True)
            ),
            *run_basis({key: value for key, value in document["run"].items() if "digest" not in key}),
        ],
        inputs=scenarios[0],
    )


def _range(cases: Rows, terms: dict[str, Any]) -> str:
    low, *_, high = sorted(case["present_value"] for case in cases)
    least, most = (listed(case["case"] for case in cases if case["present_value"] == end) for end in (low, high))
    span = f"over {count(terms['horizon'], 'year')}"
    if low == high:
        return f"All {len(cases)} cases cost the same {span}."
    return f"Present value {span} is lowest under {least}, and {millions(high - low)} higher under {most}."


def _figures(difference: dict[str, Any]) -> list[KeyFigure]:
    even = difference["break_even_price"]
    return [
        KeyFigure("Units gaining", difference["units_gaining"], Measure.COUNT),
        KeyFigure("Units losing", difference["units_losing"], Measure.COUNT),
        KeyFigure("Change in first-year payment", difference["annual_payment_change"], Measure.MONEY, True),
        KeyFigure("Change in present value", difference["present_value_change"], Measure.MONEY, True),
        KeyFigure("Change in lock-in", difference["out_of_merit_mw_years_change"], Measure.MW_YEARS, True),
        KeyFigure("Break-even replacement price", even and round(even), Measure.CAPACITY_PRICE),
    ]


def _present_values(cases: Rows) -> list[KeyFigure]:
    return [KeyFigure(f"Present value, {case['case']}", case["present_value"], Measure.MONEY) for case in cases[:8]]


def _gains(difference: dict[str, Any], units: Rows, caption: str, one_of_several: bool) -> Chart:
    case, against = difference["case"], difference["against"]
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
    title = f"Who gains and who loses under {case}" if one_of_several else "Who gains and who loses"
    return Chart(f"gains: {case} against {against}", title, plot, f"{caption} {note}", half_width=one_of_several)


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
