"""The report of a settlement: one version of a rule, or before against after, by participant and over time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.words import count, listed, millions, money, number
from auction.report.charts import settlement as charts
from auction.report.charts import timeline
from auction.report.view import Detail, KeyFigure, Table, View
from auction.report.views import story
from auction.report.views.basis import Basis, run_basis
from auction.settlement.results.base import Settlement, Traceable
from auction.settlement.results.comparison import SettlementComparison

_STANDINGS = {"[text]": "From the drafting", "[reading]": "Our reading", "[assumed]": "Assumed"}
_MOST_ROWS, _MOST_STEPS = 20, 80  # in the terminal

Details = list[Detail | Callable[[], Detail | Sequence[Detail]]]


def one_version(result: Settlement) -> View:
    tables, totals = result.tables(), result.by_participant()
    settled = count(len(tables["rows"]), result._run.rule.noun)
    total = f"{millions(sum(row['amount'] for row in totals))} in all, for {count(len(totals), 'participant')}"
    answer = [
        result._lead() or (f"{result.measure}: {total} over {settled}." if totals else f"{settled} settled."),
        f"This is the version '{result.rules}'.",
        "An amount is positive when it goes to the participant." if totals else "",
        _span(tables["rows"], result.over_time()),
    ]
    return _view(result, result, answer, [partial(charts.of_one_version, result, tables), *_tables(result, tables)])


def side_by_side(result: SettlementComparison) -> View:
    tables, main = result.tables(), result._main
    differing, among = (
        sum(row["change"] != 0 for row in tables["rows"]),
        count(len(tables["rows"]), main._run.rule.noun),
    )
    answer = [
        *_who(tables["participants"], f"{result.measure}, {result.proposed} against {result.baseline}"),
        f"The versions '{result.proposed}' and '{result.baseline}' differ in {differing:,} of {among}.",
        *main._caveats(),
        _span(tables["rows"], tables["timeline"]),
    ]
    first = {"participants": tables["participants"], "units": tables["units"]}
    details: Details = [partial(charts.side_by_side, result, tables), *_tables(result, first | tables)]
    if len(result.versions) > 2 and tables["participants"]:
        details.insert(0, _each_version(tables["participants"], result.versions, result.measure))
    return _view(result, main, answer, details)


def _view(result: Settlement | SettlementComparison, main: Settlement, answer: list[str], details: Details) -> View:
    gaps = list(result._tables()["skipped"].records)
    data = [f"Input: {result.name}."] * bool(result.name) + story.synthetic_notice(result.description)
    return View(
        subject="Settlement",
        title=result.title,
        notices=[*filter(None, [" ".join(data), main._run.rule.status])],
        answer=answer,
        figures=[KeyFigure(*figure) for figure in result.headline],
        flags=[f"{count(len(gaps), 'gap')} in the data went unsettled."] * bool(gaps),
        warnings=[_sentence(str(warning)) for warning in result.warnings],
        details=details,
        basis=[
            ("Versions of the rule", listed([main.rules] if isinstance(result, Settlement) else result.versions, 12)),
            *sorted(map(_note, result.notes), key=lambda note: [*_STANDINGS.values(), note[0]].index(note[0])),
            *_parameters(main),
            *run_basis(main._circumstances(())["run"]),
        ],
        terms={},
    )


def _tables(result: Traceable, tables: dict[str, Rows]) -> list[Table]:
    listings, shown = result._reported(), []
    for name, rows in tables.items():
        one, brief = listings[name], rows[:0]
        if one.essential and ("trace" not in tables or name == "skipped"):
            brief = rows if len(rows) <= _MOST_ROWS else (one.notable(rows) or rows)[:_MOST_ROWS]
        # A change from an undefined figure is undefined, and a total without it would not be that of the totals.
        whole = all(row.get("change", 0) is not None for row in rows)
        columns = [column._replace(summed=False) if column.signed and not whole else column for column in one.columns]
        spare = [name for name in reversed(one.names) if name not in one.essential]
        table = Table(name, one.title, rows, columns, one.caption, brief=brief, spare=spare, to_the_cent=True)
        shown.append(
            replace(table, brief=_MOST_STEPS, lines=_step)
            if name == "trace"
            else replace(table, folded=not one.essential)
        )
    return shown


def _step(step: dict[str, Any]) -> list[str]:
    about = ", ".join(part for part in (step["figure"], step["subject"], step["period"]) if part)
    basis = f"{step['paragraph']}, version {step['version']} [{step['standing']}]"
    return [f"{about}: {step['value']}", *(f"  {line}" for line in (basis, step["inputs"], step["arithmetic"]))]


def _each_version(participants: Rows, versions: Sequence[str], measure: str) -> Table:
    rows = []
    for version in versions[1:]:
        cents = [round((row[version] - row[versions[0]]) * 100) for row in participants]
        gains, losses = [one for one in cents if one > 0], [one for one in cents if one < 0]
        counts = {"gaining": len(gains), "gains": sum(gains) / 100, "losing": len(losses), "losses": sum(losses) / 100}
        rows.append({"version": version, **counts})
    columns = [
        Column("version", "Version"),
        *(Column("gaining", "Gaining", Measure.COUNT), Column("gains", "Gains", Measure.MONEY)),
        *(Column("losing", "Losing", Measure.COUNT), Column("losses", "Losses", Measure.MONEY)),
    ]
    caption = f"{measure}: the participants that gain and lose against {versions[0]}."
    return Table("by_version", "What each version moves", rows, columns, caption, brief=0, to_the_cent=True)


def _sentence(text: str) -> str:
    """A warning that starts with a plain word gets a capital. One that starts with a file's name stays as it is."""
    return text[0].upper() + text[1:] if text.partition(" ")[0].isalpha() and text.split()[0].islower() else text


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


def _note(note: str) -> tuple[str, str]:
    mark, _, text = note.partition(" ")
    return (_STANDINGS[mark], text) if mark in _STANDINGS else ("Note", note)


def _parameters(result: Settlement) -> Basis:
    facts, units = [], {parameter.name: parameter.unit for parameter in result._run.rule.parameters}
    for one in result._parameter_rows():
        value, since = one["value"], f", from {one['from']}" if one["from"] else ""
        shown = (
            listed((f"{money(p)} at {number(q)} MW" for q, p in value), 12)
            if isinstance(value, list)
            else f"{number(value)} {units[one['name']]}".rstrip()
        )
        # A page is sent to others, who have no use for the folders of the sender's machine.
        source = Path(one["source"]).name if Path(one["source"]).is_absolute() else one["source"]
        facts.append((one["name"].replace("_", " ").capitalize(), f"{shown}{since} ({one['standing']}). {source}"))
    return facts
