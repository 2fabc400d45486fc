"""The charts of a comparison: who gains and who loses, and cost by year."""

from __future__ import annotations

from math import ceil

from auction.domain.reportable import Rows
from auction.domain.words import megawatts, millions, money
from auction.report.charts import plots
from auction.report.view import Chart, Plot
from auction.study.compare.records import CaseDifference

_MOST_TICKS = 12


def gains(difference: CaseDifference, caption: str) -> Chart:
    """A bar for each unit whose award differs. Give a `caption` if the chart is one of several, and else none."""
    rows, note = plots.largest([unit._asdict() for unit in difference.units], "mw_change")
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

    cases = f"{difference.case} against {difference.against}"
    if caption:
        title = f"Who gains and who loses under {difference.case}"
        return Chart(f"gains: {cases}", title, plot, f"{caption} {note}", half_width=True)
    return Chart(f"gains: {cases}", "Who gains and who loses", plot, f"{cases}. {note}")


def costs_by_year(years: Rows) -> list[Chart]:
    """Each case's cost in these `years`, and its difference from the first's, which is too small to see beside it."""
    costs: dict[str, list[float]] = {}
    for row in years:
        costs.setdefault(row["case"], []).append(row["total_cost"])
    first, *others = costs

    extra_costs = {}
    for case in others:
        extra_costs[case] = [cost - base for cost, base in zip(costs[case], costs[first], strict=True)]

    return [
        Chart(
            "cost_by_year",
            "Cost by year",
            _bars_by_year(costs, "Cost", first_colour=0),
            "Contract payments, and the cost of replacing capacity whose contract has ended.",
            half_width=True,
        ),
        Chart(
            "cost_difference",
            "Difference by year",
            _bars_by_year(extra_costs, "Extra cost", first_colour=1),  # a case keeps its colour
            f"The same, less the cost under {first}. Below zero, consumers pay less.",
            half_width=True,
        ),
    ]


def _bars_by_year(amounts_by_case: dict[str, list[float]], title: str, first_colour: int) -> Plot:
    divisor, unit = plots.euro_scale([amount for amounts in amounts_by_case.values() for amount in amounts])
    horizon = max(map(len, amounts_by_case.values()))

    traces = []
    for colour, (case, amounts) in enumerate(amounts_by_case.items(), first_colour):
        heights = [amount / divisor for amount in amounts]
        tips = [plots.hover(case, f"Year {year}: {money(amount)}") for year, amount in enumerate(amounts, 1)]
        traces.append(plots.bars(case, range(1, horizon + 1), heights, plots.colour(colour), tips))

    across = plots.axis("Contract year", showgrid=False, dtick=ceil(horizon / _MOST_TICKS))
    return plots.plot(traces, across, plots.axis(f"{title}, {unit}"), showlegend=True)
