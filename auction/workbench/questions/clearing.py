"""`clear` and `verify` as questions, so that the page asks them as it does any other."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from auction import api
from auction.domain.question import Option, Progress, Question, ValueType
from auction.domain.result import Result
from auction.domain.verdict import Verdict
from auction.study import options

_TIME_LIMIT = replace(options.TIME_LIMIT, help="Stop then, and report the best outcome found, with its gap.")
_OPTIONS = (options.RULES, options.READING, options.PRICE_RULE, _TIME_LIMIT, options.CERTIFY)
_OUTCOME = Option(
    name="outcome", label="Outcome to audit", holds=ValueType.FILE, required=True, help="What is said to have cleared."
)

CLEAR = Question(
    name="clear",
    purpose="Clear the auction to a proven optimum, with the reason for every award.",
    guide="guides/regulator.md",
    inputs=(options.SCENARIO,),
    options=_OPTIONS,
    function=f"{__name__}:clear",
    doing="Clearing",
)
VERIFY = Question(
    name="verify",
    purpose="Audit someone's outcome or proof: whether it keeps every rule, and how far it is from the best.",
    guide="evidence.md",
    inputs=(options.SCENARIO, _OUTCOME),
    options=_OPTIONS,
    function=f"{__name__}:verify",
    doing="Auditing",
)


def cleared(scenario: str | Path) -> Result:
    """The outcome of a scenario, given by its name."""
    return api.clear(api.load(scenario))


def clear(scenario: str, progress: Progress | None, **chosen: Any) -> Result:
    """Answer `CLEAR` for a `scenario`, with the `chosen` options. A clearing has no steps to count as `progress`."""
    return api.clear(api.load(scenario), **chosen)


def verify(
    scenario: str, outcome: str, time_limit: float | None, certify: bool, progress: Progress | None, **rules: Any
) -> Verdict:
    """Answer `VERIFY`.

    Args:
        scenario: the auction's workbook.
        outcome: the file to audit.
        time_limit: for the clearing, in seconds.
        certify: whether to gather independent evidence.
        progress: unused, since a clearing has no steps to count.
        rules: `rules`, `reading` and `price_rule`.
    """
    solve = partial(api.clear, time_limit=time_limit, certify=certify)
    return api.audit(api.load(scenario), Path(outcome), solve, lambda _: None, **rules)
