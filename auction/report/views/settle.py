"""The report of a settlement: one version of a rule, or before against after, by participant and over time."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.words import capital, count, listed, millions, money, number
from auction.report.charts import settlement as charts
from auction.report.charts import timeline
from auction.report.view import Detail, KeyFigure, Table, View
from auction.report.views.shared import story
from auction.report.views.shared.basis import Basis, run_basis
from auction.settlement.inputs.parameters import in_words
from auction.settlement.inputs.tables import RATE
from auction.settlement.results.base import Settlement
from auction.settlement.results.comparison import SettlementComparison
from auction.settlement.results.reconciliation import Reconciliation
from auction.settlement.results.traceable import Traceable

_STANDINGS = {"[text]": "From the drafting", "[reading]": "Our reading", "[assumed]": "Assumed"}
_MOST_ROWS, _MOST_STEPS = 20, 80  # in the terminal
_MANY_ROWS = 5_000  # more than a page shows, so those that differ get a table of their own
_PERIODS = ("period", "billing_period", "issued")
_FORMS = {Measure.DAY: re.compile(r"\d{4}-\d\d-\d\d"), Measure.TIME: re.compile(r"[-\d]{10}T[:\d]{8}\+\d\d:00")}

_SIGN = "An amount is positive when it goes to the participant, and negative when the participant pays it."
_NO_RATE = "Some are paid in sterling: set gbp_per_eur to see their lines in both currencies."
_TERMS = {
    "strike": "The energy price above which the holder of an award pays the difference back.",
    "difference charge": "What the holder of an award pays back when the energy price is above the strike price.",
    "imbalance price": "The price, in each half-hour, of energy that was not traded in advance.",
    "obligation": "The energy that a unit's award covers in a half-hour.",
    "non-performance": "The part of its obligation that a unit neither sold day-ahead nor produced.",
    "stop-loss": "A limit on what a unit is charged for not delivering, in a week and in a year.",
    "Billing Period": "A week from Sunday, for which each participant gets one Settlement Document.",
    "Capacity Year": "A year from 1 October.",
    "credit note": "The market operator's promise to pay the rest of a reduced payment later.",
    "Activation Period": "The half-hours in which Temporary Emergency Generation (TEG) runs.",
    "TOR2": "Tertiary Operating Reserve band 2, which is quicker than Replacement Reserve (RR).",
    "present value": "Future amounts, each discounted to one year and then added up.",
}

Details = list[Detail | Callable[[], Detail | Sequence[Detail]]]


def view(result: Settlement | SettlementComparison) -> View:
    """The report of one version of a rule, or of several side by side."""
    return one_version(result) if isinstance(result, Settlement) else side_by_side(result)


def one_version(result: Settlement) -> View:
    tables, totals = result.tables(), result.by_participant()
    settled = count(len(tables["rows"]), result.run.rule.noun)
    total = f"{millions(sum(row['amount'] for row in totals))} in all, for {count(len(totals), 'participant')}"
    answer = [
        *(_reconciled(result.reconciliation, tables["differences"]) if result.reconciliation else ()),
        result.lead() or (f"{result.measure}: {total} over {settled}." if totals else f"{settled} settled."),
        *result.remarks(),
        f"This is the version '{result.rules}'.",
        _SIGN if totals else "",
        _span(tables["rows"], result.over_time()),
        _NO_RATE if "sterling" not in tables and result.paid_in_sterling() else "",
    ]
    details: Details = [partial(charts.of_one_version, result, tables), *_tables(result, tables)]
    details.sort(key=lambda detail: not (isinstance(detail, Table) and detail.name == "differences"))
    return _view(result, result, answer, details)


def _reconciled(found: Reconciliation, differences: Rows) -> list[str]:
    lines, within = f"the statement's {count(found.lines, 'line')}", f" by more than {number(found.tolerance)}"
    if not differences:
        return [f"None of {lines} differs from ours{within * bool(found.tolerance)}."]
    first, verb = differences[0], "differs" if len(differences) == 1 else "differ"
    stated = money(first["statement"], first["currency"])
    ours = "no such figure" if first["ours"] is None else money(first["ours"], first["currency"])
    return [
        f"{len(differences):,} of {lines} {verb} from ours{within * bool(found.tolerance)}.",
        f"The largest is {_about(first, found.table)}: it says {stated}, and we have {ours}.",
    ]


def side_by_side(result: SettlementComparison) -> View:
    tables, main = result.tables(), result.main
    differing = sum(row["change"] != 0 for row in tables["rows"])
    among = count(len(tables["rows"]), main.run.rule.noun)
    named = listed(f"'{result.headings[version]}'" for version in (result.proposed, result.baseline))
    answer = [
        *_who(tables["participants"], f"{result.measure}, {result.contrasted}", main.is_delay),
        *main.contrast(result.results[result.baseline]),
        f"The versions {named} differ in {differing:,} of {among}.",
        f"{_SIGN} A positive change leaves it with more." if tables["participants"] else "",
        _span(tables["rows"], tables["timeline"]),
    ]
    if not tables["participants"]:  # the count of rows that differ is then the news
        answer.sort(key=lambda sentence: not sentence.startswith("The versions"))
    first = {"participants": tables["participants"], "units": tables["units"]}
    details: Details = [partial(charts.side_by_side, result, tables), *_tables(result, first | tables)]
    if len(tables["rows"]) > _MANY_ROWS:
        main_table = result.all_tables["rows"]
        changed = main_table.notable(tables["rows"])
        details.insert(
            1, Table("changed", "Where the versions differ", changed, main_table.columns, brief=0, to_the_cent=True)
        )
    if len(result.versions) > 2 and tables["participants"]:
        details.insert(0, _each_version(tables["participants"], result))
    return _view(result, main, answer, details)


def _view(result: Settlement | SettlementComparison, main: Settlement, answer: list[str], details: Details) -> View:
    gaps = list(result.table("skipped").records())
    data = [f"Input: {result.name}."] * bool(result.name) + story.synthetic_notice(result.description)
    return View(
        subject="Settlement",
        title=result.title,
        notices=[*filter(None, [" ".join(data), main.run.rule.status])],
        answer=answer,
        figures=[KeyFigure(*figure, exact=True) for figure in result.headline],
        flags=[f"{count(len(gaps), 'gap')} in the data went unsettled."] * bool(gaps),
        warnings=[_sentence(str(warning)) for warning in result.warnings],
        details=details,
        basis=[
            _versions(result),
            *sorted(map(_note, result.notes), key=lambda note: [*_STANDINGS.values(), note[0]].index(note[0])),
            *_parameters(main, without="" if isinstance(result, Settlement) else result.varied),
            *((f"Table {read.table}", str(read)) for read in main.run.log.tables.values()),
            *run_basis(main.circumstances(())["run"]),
        ],
        terms=_TERMS,
    )


def _versions(result: Settlement | SettlementComparison) -> tuple[str, str]:
    if isinstance(result, Settlement):
        return "Versions of the rule", result.rules
    label = result.version_column.heading if result.varied else "Versions of the rule"
    return label, listed(result.headings.values(), 12)


def _tables(result: Traceable, tables: dict[str, Rows]) -> list[Table]:
    """In the terminal, a trace or a list of differences stands in place of the rest."""
    listings, shown = result.reported_tables(), []
    alone = next((name for name in ("differences", "trace") if name in tables), None)
    for name, rows in tables.items():
        one, brief = listings[name], rows[:0]
        if (not one.folded and alone in (None, name)) or name == "skipped":
            brief = rows if len(rows) <= _MOST_ROWS else (one.notable(rows) or rows)[:_MOST_ROWS]
        # A change from an undefined figure is undefined, and a total without it would not be that of the totals.
        whole = "change" not in one.names or all(row["change"] is not None for row in rows)
        columns = [_dated(column, rows) if column.name in _PERIODS else column for column in one.columns]
        columns = [column._replace(summed=False) if column.signed and not whole else column for column in columns]
        table = replace(one, rows=rows, columns=columns, brief=_MOST_STEPS if name == alone == "trace" else brief)
        if name == "differences":  # on a phone, the figures come before the rest
            first = ("line", "difference", "statement", "ours")
            order = list(dict.fromkeys([*first, *one.names]))
            table = replace(table, lines=partial(_difference, one), sentence="trace", shown=order)
        shown.append(replace(table, lines=_step) if name == "trace" else table)
    return shown


def _dated(column: Column, rows: Rows) -> Column:
    """Periods may be labels. Where all are times, or all are days, a workbook should hold them as such."""
    periods = {row[column.name] or "" for row in rows}
    fitting = (measure for measure, form in _FORMS.items() if all(map(form.fullmatch, periods)))
    return column._replace(measure=next(fitting, column.measure)) if periods else column


def _step(step: dict[str, Any]) -> list[str]:
    about = ", ".join(part for part in (step["figure"], step["subject"], step["period"]) if part)
    basis = f"{step['paragraph']}, version {step['version']} [{step['standing']}]"
    return [f"{about}: {step['value']}", *(f"  {line}" for line in (basis, step["inputs"], step["arithmetic"]))]


def _about(row: dict[str, Any], differences: Table) -> str:
    line = differences.columns[differences.names.index("line")].words[row["line"]]
    return ", ".join(filter(None, (line, row["unit"] or row["participant"], row["period"])))


def _difference(differences: Table, row: dict[str, Any]) -> list[str]:
    about = _about(row, differences)
    stated, ours = (
        "none" if row[name] is None else money(row[name], row["currency"]) for name in ("statement", "ours")
    )
    change = money(row["difference"], row["currency"], signed=True)
    return [
        f"{about}: {change}",
        f"  The statement's row {row['row']} has {stated}, and we have {ours}.",
        f"  {row['trace']}",
    ]


def _each_version(participants: Rows, result: SettlementComparison) -> Table:
    rows, versions, is_delay = [], result.versions, result.main.is_delay
    up, more, down, less = (
        ("Paid sooner", "By", "Paid later", "By") if is_delay else ("Gaining", "Gains", "Losing", "Losses")
    )
    for version in versions[1:]:
        cents = [round((row[version] - row[versions[0]]) * 100) for row in participants]
        gains, losses = [one for one in cents if one > 0], [one for one in cents if one < 0]
        counts = {"gaining": len(gains), "gains": sum(gains) / 100, "losing": len(losses), "losses": sum(losses) / 100}
        rows.append({"version": version, **counts})
    columns = [
        result.version_column,
        *(Column("gaining", up, Measure.COUNT), Column("gains", more, Measure.MONEY)),
        *(Column("losing", down, Measure.COUNT), Column("losses", less, Measure.MONEY)),
    ]
    caption = f"{result.measure}: the participants whose totals change, against {result.headings[versions[0]]}."
    return Table("by_version", "What each version moves", rows, columns, caption, brief=0, to_the_cent=True)


def _sentence(text: str) -> str:
    """A warning that starts with a plain word gets a capital. One that starts with a file's name stays as it is."""
    return capital(text) if text.partition(" ")[0].isalpha() and text.split()[0].islower() else text


def _who(participants: Rows, against: str, is_delay: bool) -> list[str]:
    gains = [row for row in participants if row["change"] > 0]
    losses = [row for row in reversed(participants) if row["change"] < 0]
    forms = (("get", " sooner"), ("wait", " longer")) if is_delay else (("gain", ""), ("lose", ""))
    totals, most = [], []
    for rows, (verb, after) in zip((gains, losses), forms, strict=True):
        if rows:
            all_of_it, its = (millions(abs(sum(row["change"] for row in some))) for some in (rows, rows[:1]))
            joined = f"{after} for {{}}" if verb == "wait" else f" {{}}{after}"
            totals.append(f"{count(len(rows), 'participant')} {verb}{'s' * (len(rows) == 1)}{joined.format(all_of_it)}")
            most.append(
                f"{rows[0]['participant']} {verb}s{joined.format(its)}."
                if is_delay
                else f"{rows[0]['participant']} {verb}s most, {its}."
            )
    if not totals:
        return ["No participant gains or loses."] if participants else []
    return [f"{against}: {listed(totals)}.", *most]


def _span(rows: Rows, times: Rows) -> str:
    """By the main table, where its periods have times: the timeline's may be longer ones."""
    starts = [row["start"] for row in rows if "start" in row]
    periods = starts or [row["period"] or "" for row in times]
    ends = dict.fromkeys(map(timeline.label, periods[:1] + periods[-1:]))
    return f"The first period is {' and the last '.join(ends)}." if len(ends) > 1 and "" not in ends else ""


def _note(note: str) -> tuple[str, str]:
    mark, _, text = note.partition(" ")
    return (_STANDINGS[mark], text) if mark in _STANDINGS else ("Note", note)


def _parameters(result: Settlement, without: str) -> Basis:
    facts, rows = [], (*result.parameter_rows(optional=False), *result.parameter_rows(optional=True))
    for one in (row for row in rows if row["name"] != without):
        value, since = one["value"], f", from {one['from']}" if one["from"] else ""
        shown = (
            listed((f"{money(p)} at {number(q)} MW" for q, p in value), 12)
            if isinstance(value, list)
            else value
            if isinstance(value, str)
            else in_words(one["name"], value)
        )
        # A page is sent to others, who have no use for the folders of the sender's machine.
        source = Path(one["source"]).name if Path(one["source"]).is_absolute() else one["source"]
        label = "Exchange rate" if one["name"] == RATE.name else one["name"].replace("_", " ").capitalize()
        facts.append((label, f"{shown}{since} ({one['standing']}). {source}"))
    return facts
