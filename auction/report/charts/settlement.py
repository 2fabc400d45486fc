"""The charts of a settlement: by participant, and over time."""

from __future__ import annotations

from auction.domain.columns import Column
from auction.domain.reportable import Rows
from auction.domain.words import listed, money
from auction.report.charts import plots, timeline
from auction.report.view import Chart
from auction.settlement.results.base import Settlement
from auction.settlement.results.comparison import SettlementComparison

_MOST_VERSIONS = 3


def of_one_version(result: Settlement, tables: dict[str, Rows]) -> list[Chart]:
    rows, note = plots.largest(result.by_participant(), "amount")
    title = f"{result.measure}, by participant"
    charts = [_by_participant("by_participant", title, rows, ["amount"], note)] if rows else []
    if result.is_charted:
        charts += _over_time(result.timed_column, result.over_time(), {result.rules: "amount"})
    for charted in result.charted_columns:
        listing = result.table(charted.table)
        if len(rows := tables[charted.table]) > 1:
            period, drawn = listing.columns[0], [one for one in listing.columns if one.name in charted.columns]
            series = {one.heading: [row[one.name] for row in rows] for one in drawn}
            plot = timeline.over_time([row[period.name] or "" for row in rows], series, "Amount", "€")
            charts.append(Chart(charted.chart, f"{listed(series).capitalize()}, by {period.heading}", plot))
    return charts


def side_by_side(result: SettlementComparison, tables: dict[str, Rows]) -> list[Chart]:
    versions, against, headings = list(result.versions), result.contrasted, result.headings
    movers, note = plots.largest(tables["participants"], "change")
    rows = [{headings.get(key, key): value for key, value in row.items()} for row in movers]
    caption = f"{result.measure}: {against}. {note}"
    charted = versions if len(versions) <= _MOST_VERSIONS else [result.baseline, result.proposed]
    pair = (
        (
            "gains",
            "Who is paid sooner, and who later" if result.main.is_delay else "Who gains and who loses",
            ["change"],
        ),
        ("by_participant", "Before and after", [headings[version] for version in charted]),
    )
    return [
        *(_by_participant(name, title, rows, shown, caption, half_width=True) for name, title, shown in pair if rows),
        *_over_time(result.main.timed_column, tables["timeline"], {headings[version]: version for version in versions}),
        *_transfers(tables["rows"], [row["participant"] for row in rows], against),
        *_repayment({headings[version]: one.still_owed() for version, one in result.results.items()}),
    ]


def _repayment(owed: dict[str, dict[str, float]]) -> list[Chart]:
    periods = list(dict.fromkeys(period for its in owed.values() for period in its))
    series = {name: [its.get(period, 0) for period in periods] for name, its in owed.items()}
    if len(periods) < 2 or not any(map(any, series.values())):
        return []
    plot = timeline.over_time(periods, series, "Still owed", "€")
    return [Chart("still_owed", "What is still owed on credit notes", plot, "At the end of each Billing Period.")]


def _transfers(documents: Rows, movers: list[str], against: str) -> list[Chart]:
    """Where a rule only moves money between participants, each period's total shows no change. This shows whose."""
    if not movers or not {"billing_period", "participant"} <= documents[0].keys():
        return []
    periods = list(dict.fromkeys(row["billing_period"] or "" for row in documents))
    if len(periods) < 2:
        return []
    changes = {(row["participant"], row["billing_period"] or ""): row["change"] for row in documents}
    ends = dict.fromkeys([*movers[:3], *movers[-3:]])
    series = {name: [changes.get((name, period), 0) for period in periods] for name in ends}
    plot = timeline.over_time(periods, series, "Change", "€")
    caption = f"Those with the largest changes, {against}."
    return [Chart("change_over_time", "Change in each Billing Period", plot, caption)]


def _by_participant(
    name: str, title: str, rows: Rows, shown: list[str], caption: str, half_width: bool = False
) -> Chart:
    divisor, unit = plots.euro_scale([row[key] for row in rows for key in shown])
    tips = [
        plots.hover(row["participant"], *(f"{key}: {money(value)}" for key, value in list(row.items())[1:]))
        for row in rows
    ]
    series = {key: [row[key] / divisor for row in rows] for key in shown}
    axis = f"{'Change' if shown == ['change'] else 'Amount'}, {unit}"
    return Chart(
        name, title, plots.ranked([row["participant"] for row in rows], series, axis, tips), caption, half_width
    )


def _over_time(figure: Column, rows: Rows, columns: dict[str, str]) -> list[Chart]:
    if len(rows) < 2:
        return []
    periods = [row["period"] or "" for row in rows]
    alike: dict[tuple[float | None, ...], list[str]] = {}  # versions that agree throughout share one series
    for name, key in columns.items():
        alike.setdefault(tuple(row[key] for row in rows), []).append(name)
    series = {", ".join(names): values for values, names in alike.items()}
    plot = timeline.over_time(periods, series, figure.heading, figure.measure.unit)
    caption = "Each stretch of time is drawn by its lowest and highest value." if timeline.is_thinned(periods) else ""
    if len(series) == 1 < len(columns):
        caption = f"It is the same under each version. {caption}"
    return [Chart("over_time", f"{figure.heading} over time", plot, caption)]
