"""`auction.load` and `auction.clear`: names and paths in, the engine's own types through."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from math import isnan
from os import PathLike
from typing import Literal

from auction.domain.problems import InputError, Problem
from auction.domain.result import Result
from auction.domain.scenario import Scenario
from auction.files.scenario import rule_sets
from auction.files.scenario.loading import load

__all__ = ["clear", "load", "under"]


def clear(
    scenario: Scenario,
    rules: str | PathLike[str] | None = None,
    reading: str | None = None,
    time_limit: float | None = None,
    *,
    formulation: Literal["tuned", "direct"] = "tuned",
) -> Result:
    """Clear an auction to a proven optimum.

    `rules` names a bundled rule set or a file of your own, and `reading` says which areas can call on an exempt
    pair; both default to the scenario's. After `time_limit` seconds the best outcome so far is returned, with the
    status `time-limit`. The `direct` formulation gives HiGHS the whole model, with no reductions.
    """
    return clear_with_progress(under(scenario, rules, reading), time_limit, formulation, None)


def clear_with_progress(
    scenario: Scenario, time_limit: float | None, formulation: str, on_progress: Callable[[str], None] | None
) -> Result:
    from auction.clearing import engine

    if time_limit is not None and (isnan(time_limit) or time_limit < 0):
        raise InputError(Problem(f"the time limit is {time_limit}", "give a number of seconds, zero or more"))
    chosen = engine.formulation_named(formulation)
    return engine.clear(scenario, time_limit=time_limit, formulation=chosen, on_progress=on_progress)


def under(scenario: Scenario, rules: str | PathLike[str] | None, reading: str | None) -> Scenario:
    """The same auction under another rule set or reading."""
    if not isinstance(scenario, Scenario):
        raise TypeError(f"expected a Scenario, not {type(scenario).__name__}: call auction.load first")
    if rules is not None:
        scenario = replace(scenario, rules=rule_sets.rule_set(rules))
    return scenario if reading is None else replace(scenario, reading=rule_sets.reading(reading))
