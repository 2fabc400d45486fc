"""The charts of a settlement: by participant, and over time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from auction.domain.columns import Column
from auction.domain.reportable import Rows
from auction.domain.table import Row
from auction.domain.words import listed, money
from auction.report.charts import plots, timeline
from auction.report.view import Chart, Plot
from auction.settlement.results.base import ChartedColumns, Settlement
from auction.settlement.results.comparison import SettlementComparison

_MOST_VERSIONS = 3  # that get a bar each
_MOST_MOVERS = 3  # of those who gain, and of those who lose, that get a line each


def of_one_version(result: Settlement, tables: dict[str, Rows]) -> list[Chart]:
    """The charts of a `result`, whose `tables` are already worked out."""
    charts = []
    rows, note = plots.largest(result.by_participant(), "amount")
    if rows:
        plot = _participant_bars(rows, ["amount"], "Amount")
        charts.append(Chart("by_participant", f"{result.measure}, by participant", plot, caption=note))
    if result.is_charted:
        charts += _over_time(result.timed_column, result.over_time(), {result.rules: "amount"})
    for charted in result.charted_columns:
        charts += _amounts_by_period(charted, result.table(charted.table).columns, tables[charted.table])
    return charts


def side_by_side(result: SettlementComparison, tables: dict[str, Rows]) -> list[Chart]:
    """The charts of a comparison, `result`, whose `tables` are already worked out."""
    movers, note = plots.largest(tables["participants"], "change")
    versions_by_heading = {heading: version for version, heading in result.headings.items()}
    owed = {settlement.heading: settlement.still_owed() for settlement in result.results.values()}
    return [
        *_gains(result, movers, note),
        *_over_time(result.main.timed_column, tables["timeline"], versions_by_heading),
        *_transfers(tables["rows"], [row["participant"] for row in movers], result.contrasted),
        *_repayment(owed),
    ]


def _gains(result: SettlementComparison, movers: Rows, note: str) -> list[Chart]:
    """Two charts of the participants whose totals change most: the changes, and the totals."""
    if not movers:
        return []
    headings = result.headings
    rows = []
    for row in movers:
        rows.append({headings.get(key, key): value for key, value in row.items()})

    versions = result.versions
    if len(versions) > _MOST_VERSIONS:
        versions = (result.baseline, result.proposed)

    title = "Who is paid sooner, and who later" if result.main.is_delay else "Who gains and who loses"
    caption = f"{result.measure}: {result.contrasted}. {note}"
    changes = _participant_bars(rows, ["change"], "Change")
    totals = _participant_bars(rows, [headings[version] for version in versions], "Amount")
    return [
        Chart("gains", title, changes, caption=caption, half_width=True),
        Chart("by_participant", "Before and after", totals, caption=caption, half_width=True),
    ]


def _participant_bars(rows: Rows, keys: list[str], quantity: str) -> Plot:
    """A bar for each participant and each of the `keys`, on an axis named for the `quantity`."""
    divisor, unit = plots.euro_scale([row[key] for row in rows for key in keys])
    series = {}
    for key in keys:
        series[key] = [row[key] / divisor for row in rows]
    names = [row["participant"] for row in rows]
    return plots.ranked(names, series, f"{quantity}, {unit}", [_participant_hover(row) for row in rows])


def _participant_hover(row: Row) -> str:
    amounts = [f"{key}: {money(value)}" for key, value in row.items() if key != "participant"]
    return plots.hover(row["participant"], *amounts)


def _amounts_by_period(charted: ChartedColumns, columns: Sequence[Column], rows: Rows) -> list[Chart]:
    if len(rows) < 2:
        return []
    period = columns[0]
    series = {}
    for column in columns:
        if column.name in charted.columns:
            series[column.heading] = [row[column.name] for row in rows]
    plot = timeline.over_time([row[period.name] or "" for row in rows], series, "Amount", "€")
    return [Chart(charted.chart, f"{listed(series).capitalize()}, by {period.heading}", plot)]


def _over_time(figure: Column, rows: Rows, keys: Mapping[str, str]) -> list[Chart]:
    """A line for each version. `keys` has each version's name for a reader, and its column in the rows."""
    if len(rows) < 2:
        return []
    alike: dict[tuple[float | None, ...], list[str]] = {}  # versions that agree throughout share one line
    for name, key in keys.items():
        values = tuple(row[key] for row in rows)
        alike.setdefault(values, []).append(name)
    series = {", ".join(names): values for values, names in alike.items()}

    periods = [row["period"] or "" for row in rows]
    caption = ""
    if len(keys) > 1 and len(series) == 1:
        caption += "It is the same under each version. "
    if timeline.is_thinned(periods):
        caption += "Each stretch of time is drawn by its lowest and highest value."
    plot = timeline.over_time(periods, series, figure.heading, figure.measure.unit)
    return [Chart("over_time", f"{figure.heading} over time", plot, caption=caption)]


def _transfers(documents: Rows, movers: list[str], contrasted: str) -> list[Chart]:
    """The change for each of the biggest movers, by Billing Period.

    Where a rule only moves money between participants, each period's total shows no change.
    """
    if not movers or not {"billing_period", "participant"} <= documents[0].keys():
        return []
    periods = list(dict.fromkeys(row["billing_period"] or "" for row in documents))
    if len(periods) < 2:
        return []

    changes = {(row["participant"], row["billing_period"] or ""): row["change"] for row in documents}
    series = {}
    for name in movers[:_MOST_MOVERS] + movers[-_MOST_MOVERS:]:
        series[name] = [changes.get((name, period), 0) for period in periods]
    plot = timeline.over_time(periods, series, "Change", "€")
    caption = f"Those with the largest changes, {contrasted}."
    return [Chart("change_over_time", "Change in each Billing Period", plot, caption=caption)]


def _repayment(owed: Mapping[str, Mapping[str, float]]) -> list[Chart]:
    """What is still deferred. `owed` is by version, and then by Billing Period."""
    periods = list(dict.fromkeys(period for by_period in owed.values() for period in by_period))
    series = {}
    for version, by_period in owed.items():
        series[version] = [by_period.get(period, 0) for period in periods]
    if len(periods) < 2 or not any(any(amounts) for amounts in series.values()):
        return []
    plot = timeline.over_time(periods, series, "Still owed", "€")
    caption = "At the end of each Billing Period."
    return [Chart("still_owed", "What is still owed on credit notes", plot, caption=caption)]
