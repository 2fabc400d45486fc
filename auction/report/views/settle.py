"""The report of a settlement: one version of a rule, or before against after, by participant and over time."""

from __future__ import annotations

from datetime import datetime
from pathlib import Path
from typing import Any

from auction.domain.columns import Measure
from auction.domain.reportable import Rows
from auction.domain.words import count, listed, millions, money, number
from auction.report.charts import plots, timeline
from auction.report.view import Chart, KeyFigure, Table, View
from auction.report.views import statements, story
from auction.report.views.basis import Basis, run_basis
from auction.settlement import Settlement, SettlementComparison

_MEASURES = {"EUR": Measure.MONEY, "EUR/MWh": Measure.ENERGY_PRICE, "": Measure.COUNT}
_STANDINGS = {"[text]": "From the drafting", "[reading]": "Our reading", "[assumed]": "Assumed"}
_STATUS = {
    "scarcity": "Mod_01_26 is a proposal of March 2026, and not a decision.",
    "teg": "Mod_07_24 v2 is a proposal of November 2024, and not a decision.",
    "deferral": "Mod_04_25 was recommended in November 2025.",
    "dop": "This rule belongs to the market before October 2018.",
    "capacity": "These rules follow the market's design as it is commonly described, and not the operative text.",
    "all": "Mod_01_26 and Mod_07_24 v2 are proposals, and Mod_04_25 was recommended. Their links are assumed.",
}
_ROW_NOUNS = {
    "scarcity": "five-minute period",
    "teg": "unit-day",
    "deferral": "Settlement Document",
    "dop": "unit-period",
    "capacity": "unit-month",
    "all": "statement",
}
_PARAMETER_UNITS = {"price_floor": " €/MWh", "strike_price": " €/MWh"}
_MOST_VERSIONS_CHARTED = 3
_DEFERRED = {"shortfall": "Deferred", "repaid": "Repaid", "outstanding": "Still owed"}


def view(result: Settlement | SettlementComparison) -> View:
    tables, document = result.tables(), result.to_dict()
    if isinstance(result, SettlementComparison):
        answer, details = _comparison(result, tables, document["compared"])
    else:
        answer, details = _one_version(result, tables)
    skipped = [f"{count(len(gaps), 'gap')} in the data went unsettled."] if (gaps := tables.get("skipped")) else []
    return View(
        subject="Settlement",
        title=result.title,
        notices=[*filter(None, [_data(result), _STATUS[result.rule]])],
        answer=answer,
        figures=[KeyFigure(label, value, _MEASURES[unit]) for label, value, unit in result.headline],
        flags=[*skipped, *(_sentence(str(warning)) for warning in result.warnings)],
        details=details,
        basis=[
            ("Versions of the rule", listed(document.get("versions") or [document["rules"]], 12)),
            *sorted(map(_note, result.notes), key=lambda note: [*_STANDINGS.values(), note[0]].index(note[0])),
            *_parameters(document["parameters"]),
            *run_basis(document["run"]),
        ],
    )


def _sentence(text: str) -> str:
    """A warning that starts with a plain word gets a capital. One that starts with a file's name stays as it is."""
    return text[0].upper() + text[1:] if text.partition(" ")[0].isalpha() and text.split()[0].islower() else text


def _data(result: Settlement | SettlementComparison) -> str:
    return " ".join([f"Input: {result.name}."] * bool(result.name) + story.synthetic_notice(result.description))


def _one_version(result: Settlement, tables: dict[str, Rows]) -> tuple[list[str], list[Chart | Table]]:
    totals, times = result.by_participant(), result.over_time()
    answer = [
        _lead(result, tables, totals),
        f"This is the version '{result.rules}'.",
        "An amount is positive when it goes to the participant." if totals else "",
        _span(tables["rows"], times),
    ]
    rows, note = plots.largest(totals, "amount")
    title = f"{result.measure}, by participant"
    charts = [_by_participant("by_participant", title, rows, ["amount"], note)] if rows else []
    if result.rule != "deferral":  # there, a period's net total says nothing
        charts += _over_time(result, times, {result.rules: "amount"})
    charts += _deferred(tables.get("periods", []))
    return answer, [*charts, *statements.of_one_version(result.rule, tables)]


def _lead(result: Settlement, tables: dict[str, Rows], totals: Rows) -> str:
    if periods := tables.get("periods"):
        due, deferred = (sum(row[key] for row in periods) for key in ("payments", "shortfall"))
        if not deferred:
            return f"Payments of {millions(due)} are due, and none is deferred."
        owed = periods[-1]["outstanding"]
        rest = f"{millions(owed)} is still owed at the end" if owed else "all of it is repaid"
        return f"Of {millions(due)} in payments due, {millions(deferred)} is deferred, and {rest}."
    settled = count(len(tables["rows"]), _ROW_NOUNS[result.rule])
    if not totals:
        return f"{settled} settled."
    total = millions(sum(row["amount"] for row in totals))
    return f"{result.measure}: {total} in all, for {count(len(totals), 'participant')} over {settled}."


def _deferred(periods: Rows) -> list[Chart]:
    if len(periods) < 2:
        return []
    series = {name: [row[key] for row in periods] for key, name in _DEFERRED.items()}
    plot = timeline.over_time([row["billing_period"] or "" for row in periods], series, "Amount", "€")
    return [Chart("deferred", "Deferred and repaid in each Billing Period", plot)]


def _comparison(
    result: SettlementComparison, tables: dict[str, Rows], compared: str
) -> tuple[list[str], list[Chart | Table]]:
    versions, against = list(result.versions), f"{result.proposed} against {result.baseline}"
    rows, note = plots.largest(tables["participants"], "change")
    charts = []
    if rows:
        caption = f"{result.measure}: {against}. {note}"
        charted = versions if len(versions) <= _MOST_VERSIONS_CHARTED else [result.baseline, result.proposed]
        charts = [
            _by_participant("gains", "Who gains and who loses", rows, ["change"], caption, half_width=True),
            _by_participant("by_participant", "Before and after", rows, charted, caption, half_width=True),
        ]
    charts += _over_time(result, tables["timeline"], dict(zip(versions, versions, strict=True)))
    charts += _transfers(tables["rows"], [row["participant"] for row in rows], against)
    shown = statements.side_by_side(result.rule, tables, versions, compared, _MEASURES[result.time_unit])
    differing = sum(row["change"] != 0 for row in tables["rows"])
    among = count(len(tables["rows"]), _ROW_NOUNS[result.rule])
    differ = f"The versions '{result.proposed}' and '{result.baseline}' differ in {differing:,} of {among}."
    answer = [
        *_who(tables["participants"], f"{result.measure}, {against}"),
        differ,
        _span(tables["rows"], tables["timeline"]),
    ]
    if len(versions) > 2 and tables["participants"]:
        return answer, [statements.each_version(tables["participants"], versions, result.measure), *charts, *shown]
    return answer, [*charts, *shown]


def _transfers(documents: Rows, movers: list[str], against: str) -> list[Chart]:
    """Where a rule only moves money between participants, each period's total shows no change. This shows whose."""
    if not movers or not {"billing_period", "participant"} <= documents[0].keys():
        return []
    periods = list(dict.fromkeys(row["billing_period"] or "" for row in documents))
    if len(periods) < 2:
        return []
    changes = {(row["participant"], row["billing_period"]): row["change"] for row in documents}
    ends = dict.fromkeys([*movers[:3], *movers[-3:]])
    series = {name: [changes.get((name, period), 0) for period in periods] for name in ends}
    plot = timeline.over_time(periods, series, "Change", "€")
    caption = f"Those that gain or lose most, {against}."
    return [Chart("change_over_time", "Change in each Billing Period", plot, caption)]


def _who(participants: Rows, against: str) -> list[str]:
    gains = [row for row in participants if row["change"] > 0]
    losses = [row for row in reversed(participants) if row["change"] < 0]
    sides = [
        (rows, f"{count(len(rows), 'participant')} {verb}{'s' * (len(rows) == 1)}", verb)
        for rows, verb in ((gains, "gain"), (losses, "lose"))
        if rows
    ]
    if not sides:
        return ["No participant gains or loses."] if participants else []
    totals = [f"{who} {millions(abs(sum(row['change'] for row in rows)))}" for rows, who, _ in sides]
    most = [f"{rows[0]['participant']} {verb}s most, {millions(abs(rows[0]['change']))}." for rows, _, verb in sides]
    return [f"{against}: {listed(totals)}.", *most]


def _span(rows: Rows, times: Rows) -> str:
    """By the main table, where its periods have times: the timeline's may be longer ones."""
    starts = [row["start"] for row in rows if "start" in row]
    periods = sorted(set(starts), key=datetime.fromisoformat) or [row["period"] for row in times if row["period"]]
    ends = dict.fromkeys(map(timeline.label, periods[:1] + periods[-1:]))
    return f"The first period is {' and the last '.join(ends)}." if len(ends) > 1 else ""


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


def _over_time(result: Settlement | SettlementComparison, rows: Rows, columns: dict[str, str]) -> list[Chart]:
    if len(rows) < 2:
        return []
    periods = [row["period"] or "" for row in rows]
    alike: dict[tuple[float | None, ...], list[str]] = {}  # versions that agree throughout share one series
    for name, key in columns.items():
        alike.setdefault(tuple(row[key] for row in rows), []).append(name)
    series = {", ".join(names): values for values, names in alike.items()}
    plot = timeline.over_time(periods, series, result.time_measure, _MEASURES[result.time_unit].unit)
    caption = "Each stretch of time is drawn by its lowest and highest value." if timeline.is_thinned(periods) else ""
    if len(series) == 1 < len(columns):
        caption = f"It is the same under each version. {caption}"
    return [Chart("over_time", f"{result.time_measure} over time", plot, caption)]


def _note(note: str) -> tuple[str, str]:
    mark, _, text = note.partition(" ")
    return (_STANDINGS[mark], text) if mark in _STANDINGS else ("Note", note)


def _parameters(parameters: list[dict[str, Any]]) -> Basis:
    facts = []
    for one in parameters:
        value, since = one["value"], f", from {one['from']}" if one["from"] else ""
        shown = (
            listed((f"{money(p)} at {number(q)} MW" for q, p in value), 12)
            if isinstance(value, list)
            else number(value) + _PARAMETER_UNITS.get(one["name"], "")
        )
        # A page is sent to others, who have no use for the folders of the sender's machine.
        source = Path(one["source"]).name if Path(one["source"]).is_absolute() else one["source"]
        facts.append((one["name"].replace("_", " ").capitalize(), f"{shown}{since} ({one['standing']}). {source}"))
    return facts
