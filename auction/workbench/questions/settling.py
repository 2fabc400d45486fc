"""Each settlement rule as a question, made from the rule's own descriptor."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from auction.domain.problems import InputError, Problem
from auction.domain.question import Option, Progress, Question, ValueType
from auction.domain.reportable import Reportable
from auction.settlement.assignments import varied
from auction.settlement.catalogue import rule_named
from auction.settlement.results.base import Settlement
from auction.settlement.results.comparison import SettlementComparison
from auction.settlement.rule import DEFAULT_VERSION, Rule
from auction.settlement.runs import settle_cases, settle_versions
from auction.study import options
from auction.workbench.questions.clearing import cleared

_COMPARE = Option(
    name="compare",
    label="Compare before and after",
    holds=ValueType.FLAG,
    default=False,
    help="Show the versions side by side: those that you tick, or else the usual ones.",
)
_OTHER_OPTIONS = (
    Option(
        name="statement",
        label="Check it against the statement",
        holds=ValueType.FILE,
        flag="--against",
        help="List each amount that differs.",
    ),
    Option(
        name="trace",
        label="Show the arithmetic for",
        holds=ValueType.TEXT,
        repeated=True,
        help="A unit, a participant, or a period such as 2027-01-12T17:00.",
    ),
    Option(
        name="tolerance",
        label="Tolerance",
        holds=ValueType.TEXT,
        default="0",
        help="The largest difference from the statement that is not listed.",
    ),
    Option(
        name="vary",
        label="Vary a parameter",
        holds=ValueType.TEXT,
        help="As strike_price=400,600. A range such as strike_price=400..600 gives five values.",
    ),
    Option(
        name="skip_gaps",
        label="Skip gaps",
        holds=ValueType.FLAG,
        default=False,
        help="Settle without missing prices or periods, and list them.",
    ),
)


def question_for(rule: Rule) -> Question:
    """The question that settles a rule."""
    name = Option(name="rule", label="Rule", holds=ValueType.TEXT, default=rule.name, choices=(rule.name,), help="")
    versions = Option(
        name="versions",
        label="Versions",
        holds=ValueType.TEXT,
        flag="--rules",
        repeated=True,
        choices=rule.versions,
        help=f"With none ticked, it is “{DEFAULT_VERSION}”: the rule with its modification.",
    )
    return Question(
        name="settle",
        purpose=rule.status,
        guide="settlement/README.md",
        inputs=(name, options.SOURCE),
        options=(_COMPARE, versions, *_OTHER_OPTIONS),
        function=f"{__name__}:settle",
        doing="Settling",
    )


def settle(
    *,
    rule: str,
    source: str,
    compare: bool,
    versions: Sequence[str],
    statement: str | None,
    trace: Sequence[str],
    tolerance: str,
    vary: str | None,
    skip_gaps: bool,
    progress: Progress | None,
) -> Reportable:
    """Answer a rule's question.

    Args:
        rule: its name.
        source: the workbook of its tables.
        compare: whether to set versions side by side.
        versions: their names. With none, the usual ones.
        statement: a file to check against.
        trace: the units, participants or periods whose arithmetic to show.
        tolerance: the largest difference from the statement that is not listed.
        vary: a parameter and its values, as NAME=A,B.
        skip_gaps: whether to settle without missing periods.
        progress: unused, since a settlement has no steps to count.
    """
    is_comparison = compare or bool(vary) or len(versions) > 1
    if statement and is_comparison:
        raise InputError(Problem("a statement is checked against one version", "untick the check, or do not compare"))

    shared: dict[str, Any] = {"skip_gaps": skip_gaps, "clear": cache(cleared)}
    result: Settlement | SettlementComparison
    if is_comparison:
        if compare and not versions:
            versions = rule_named(rule).to_compare(())
        result = settle_cases(rule, source, {}, versions, varied(vary) if vary else None, **shared)
    else:
        against = Path(statement) if statement else None
        versions = versions or [DEFAULT_VERSION]
        (result,) = settle_versions(rule, source, {}, versions, against=against, tolerance=tolerance, **shared)
    return result.with_trace(trace) if trace else result
