"""The sentences that open the report of a settlement."""

from __future__ import annotations

from auction.domain.reportable import Rows
from auction.domain.words import count, listed, millions, money, number
from auction.report.charts import timeline
from auction.report.views.settle.tables import figure_named
from auction.settlement.results.base import Settlement
from auction.settlement.results.comparison import SettlementComparison
from auction.settlement.results.reconciliation import Reconciliation
from auction.settlement.rule import Rule

_SIGN = "An amount is positive when it goes to the participant, and negative when the participant pays it."
_NOT_MODIFIED = "No modification changes this rule."
_VERSION_MEANINGS = {"before": ", with no modification", "after": ", as modified"}
_NO_RATE = "Some are paid in sterling: set gbp_per_eur to see their lines in both currencies."


def of_one_version(result: Settlement, tables: dict[str, Rows]) -> list[str]:
    """The answer for a `result`, whose `tables` are already worked out."""
    totals = result.by_participant()
    answer = []
    if result.reconciliation:
        answer += _against_statement(result.reconciliation, tables["differences"])
    answer.append(result.lead() or _total(result, totals, len(tables["rows"])))
    answer += result.remarks()
    if "sterling" not in tables and result.paid_in_sterling():
        answer.append(_NO_RATE)
    if totals:
        answer.append(_SIGN)
    answer += _span(tables["rows"], result.over_time())
    return answer + _modifications(result.run.rule)


def side_by_side(result: SettlementComparison, tables: dict[str, Rows]) -> list[str]:
    """The answer for a comparison, `result`, whose `tables` are already worked out."""
    versions = f"'{result.headings[result.proposed]}' and '{result.headings[result.baseline]}'"
    settled = count(len(tables["rows"]), result.main.run.rule.noun)
    differing = f"The versions {versions} differ in {result.changed_rows:,} of {settled}."
    modifications = _modifications(result.main.run.rule)
    contrast = result.main.contrast(result.results[result.baseline])
    span = _span(tables["rows"], tables["timeline"])

    if not tables["participants"]:  # the count of rows that differ is then the news
        return [differing, *contrast, *span, *modifications]
    moving = len([row for row in tables["participants"] if row["change"]])
    if result.main.run.rule.parts and moving > result.changed_rows:
        differing += (
            f" Yet {moving:,} participants gain or lose, as a total also counts what no statement holds: "
            "capacity that is not yet due, and any energy earnings."
        )
    sign = f"{_SIGN} A positive change leaves it with more."
    return [*_who_gains(result, tables["participants"]), *contrast, differing, sign, *span, *modifications]


def version(result: Settlement | SettlementComparison) -> str:
    """Which version of its rule a result is, or that no modification changes that rule. Empty if there is no need."""
    if isinstance(result, SettlementComparison):
        has_modification = _modifications(result.main.run.rule)
        return "" if has_modification else _NOT_MODIFIED

    if _modifications(result.run.rule):
        meaning = _VERSION_MEANINGS.get(result.rules, "")
        return f"This is the version '{result.rules}'{meaning}."
    if result.rules in _VERSION_MEANINGS:
        return _NOT_MODIFIED
    return f"{_NOT_MODIFIED} This is the version '{result.rules}'."


def _modifications(rule: Rule) -> list[str]:
    """What each modification of a rule, or of its parts, does."""
    return [part.modification for part in (rule, *rule.parts) if part.modification]


def _total(result: Settlement, totals: Rows, row_count: int) -> str:
    settled = count(row_count, result.run.rule.noun)
    if not totals:
        return f"{settled} settled."
    total = millions(sum(row["amount"] for row in totals))
    return f"{result.measure}: {total} in all, for {count(len(totals), 'participant')} over {settled}."


def _against_statement(reconciliation: Reconciliation, differences: Rows) -> list[str]:
    lines = f"the statement's {count(reconciliation.lines, 'line')}"
    margin = ""
    if reconciliation.tolerance:
        margin = f" by more than {number(reconciliation.tolerance)}"
    if not differences:
        return [f"None of {lines} differs from ours{margin}."]

    largest = differences[0]
    verb = "differs" if len(differences) == 1 else "differ"
    stated = money(largest["statement"], largest["currency"])
    ours = "no such figure" if largest["ours"] is None else money(largest["ours"], largest["currency"])
    return [
        f"{len(differences):,} of {lines} {verb} from ours{margin}.",
        f"The largest is {figure_named(reconciliation.table, largest)}: it says {stated}, and we have {ours}.",
    ]


def _who_gains(result: SettlementComparison, participants: Rows) -> list[str]:
    """How many gain and lose, and who does most. `participants` has the biggest gain first."""
    gainers = [row for row in participants if row["change"] > 0]
    losers = [row for row in reversed(participants) if row["change"] < 0]
    if not gainers and not losers:
        return ["No participant gains or loses."]

    is_delay = result.main.is_delay
    totals = []
    leaders = []
    for rows in (gainers, losers):
        if not rows:
            continue
        total = sum(row["change"] for row in rows)
        totals.append(f"{count(len(rows), 'participant')} {_moves(total, len(rows), is_delay)}")

        name = rows[0]["participant"]
        change = rows[0]["change"]
        if is_delay:
            leaders.append(f"{name} {_moves(change, 1, is_delay)}.")
        else:
            verb = "gains" if change > 0 else "loses"
            leaders.append(f"{name} {verb} most, {millions(abs(change))}.")
    return [f"{result.measure}, {result.contrasted}: {listed(totals)}.", " ".join(leaders)]


def _moves(change: float, participants: int, is_delay: bool) -> str:
    """What a change does to so many participants: gain €5, or waits longer for €5."""
    size = millions(abs(change))
    ending = "s" if participants == 1 else ""
    if is_delay:
        return f"get{ending} {size} sooner" if change > 0 else f"wait{ending} longer for {size}"
    return f"gain{ending} {size}" if change > 0 else f"lose{ending} {size}"


def _span(rows: Rows, over_time: Rows) -> list[str]:
    """The first and last period. The main table gives them if it has times, since the timeline's may be longer."""
    periods = [row["start"] for row in rows if "start" in row]
    if not periods:
        periods = [row["period"] or "" for row in over_time]
    if not periods:
        return []
    first = timeline.label(periods[0])
    last = timeline.label(periods[-1])
    if not first or not last or first == last:
        return []
    return [f"The first period is {first} and the last {last}."]
