"""The charts of consecutive auctions: where a difference comes from, when it is a saving, and figures by year."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil

from auction.domain.columns import Column, Measure
from auction.domain.words import megawatts, millions
from auction.report.charts import plots
from auction.report.view import Chart
from auction.study.sequence.records import Removal, SequenceCase, SequenceDifference

_MOST_TICKS = 12


def parts(differences: Sequence[SequenceDifference], columns: Sequence[Column]) -> Chart:
    """A bar for each of these differences and columns, which name fields of `CostSplit`."""
    amounts_by_case = {}
    for difference in differences:
        amounts_by_case[difference.case.label] = [getattr(difference.split, column.name) for column in columns]
    divisor, unit = plots.euro_scale([amount for amounts in amounts_by_case.values() for amount in amounts])
    series = {case: [amount / divisor for amount in amounts] for case, amounts in amounts_by_case.items()}
    plot = plots.ranked([column.heading for column in columns], series, f"Change in present value, {unit}", [])

    for index, difference in enumerate(differences):
        title = f"{difference.case.label} against {difference.against.label}"
        tips = [plots.hover(title, millions(amount, signed=True)) for amount in amounts_by_case[difference.case.label]]
        plot["data"][index].update(hovertext=tips, hoverinfo="text", marker={"color": plots.colour(index)})
    caption = "Left of zero, consumers pay less."
    return Chart("difference", "Where the difference comes from", plot, caption, half_width=True)


def if_removed(removal: Removal) -> Chart:
    """A bar for each year in which the requirement of this removal could go."""
    series = {"In all": removal.overall}
    if removal.on_premiums != removal.overall:
        series["Premiums alone"] = removal.on_premiums
    divisor, unit = plots.euro_scale([amount for changes in series.values() for amount in changes.values()])
    years = [str(year or "never") for year in removal.splits]

    traces = []
    for index, (label, changes) in enumerate(series.items()):
        heights = [amount / divisor for amount in changes.values()]
        tips = [
            plots.hover(label, f"Removed: {year}", millions(amount, signed=True))
            for year, amount in zip(years, changes.values(), strict=True)
        ]
        traces.append(plots.bars(label, range(len(years)), heights, plots.colour(index), tips))

    across = plots.named_axis("First year without it", years)
    cases = f"{removal.case} against {removal.against}"
    return Chart(
        f"lift: {removal.area}, {cases}",
        f"If {removal.area}'s requirement goes",
        plots.plot(traces, across, plots.axis(f"Change, {unit}"), 280, showlegend=len(series) > 1),
        f"{cases}, in present value, with premiums after the last year.",
        half_width=True,
    )


def by_year(cases: Sequence[SequenceCase], column: Column) -> Chart:
    """A line for each of these cases, of the field of `YearCost` that the column names."""
    amounts_by_case = {case.label: [getattr(year, column.name) for year in case.account.years] for case in cases}
    years = range(1, len(cases[0].account.years) + 1)
    in_words = megawatts if column.measure is Measure.MW else millions
    divisor = 1.0
    unit = column.measure.unit
    if column.measure is Measure.MONEY:
        divisor, unit = plots.euro_scale([amount for amounts in amounts_by_case.values() for amount in amounts])

    traces = []
    for index, (label, amounts) in enumerate(amounts_by_case.items()):
        tips = [plots.hover(label, f"Year {year}: {in_words(amount)}") for year, amount in enumerate(amounts, 1)]
        traces.append(plots.line(label, years, [amount / divisor for amount in amounts], index, tips))

    across = plots.axis("Year", showgrid=False, dtick=ceil(len(years) / _MOST_TICKS))
    plot = plots.plot(traces, across, plots.axis(unit), showlegend=True)
    return Chart(column.name, f"{column.heading}, by year", plot, half_width=True)
