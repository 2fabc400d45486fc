"""`auction.load` and `auction.clear`: names and paths in, the engine's own types through."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from math import isnan, nan
from os import PathLike
from time import perf_counter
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
    certify: bool = False,
) -> Result:
    """Clear an auction to a proven optimum.

    `rules` names a bundled rule set or a file of your own, and `reading` says which areas can call on an exempt
    pair; both default to the scenario's. After `time_limit` seconds the best outcome so far is returned, with the
    status `time-limit`. The `direct` formulation gives HiGHS the whole model, with no search. To `certify`
    is to have HiGHS solve the whole model as well, and to write and check a proof: see `evidence` and `proof_files`.
    """
    return clear_with_progress(under(scenario, rules, reading), time_limit, formulation, None, certify)


def clear_with_progress(
    scenario: Scenario,
    time_limit: float | None,
    formulation: str,
    on_progress: Callable[[str], None] | None,
    certify: bool = False,
) -> Result:
    from auction.clearing import engine

    started, limit = perf_counter(), _seconds(time_limit)
    chosen = engine.formulation_named(formulation)
    result = engine.clear(scenario, time_limit=limit, formulation=chosen, on_progress=on_progress)
    if not certify:
        return result
    from auction.clearing.certify import certified

    return certified(result, None if limit is None else limit - (perf_counter() - started), on_progress)


def _seconds(time_limit: float | str | None) -> float | None:
    if time_limit is None:
        return None
    try:
        seconds = float(time_limit)
    except (TypeError, ValueError, OverflowError):
        seconds = nan
    if isnan(seconds) or seconds < 0:
        raise InputError(Problem(f"the time limit is {time_limit!r}", "give a number of seconds, zero or more"))
    return seconds


def under(scenario: Scenario, rules: str | PathLike[str] | None, reading: str | None) -> Scenario:
    """The same auction under another rule set or reading."""
    if not isinstance(scenario, Scenario):
        raise TypeError(f"expected a Scenario, not {type(scenario).__name__}: call auction.load first")
    if rules is not None:
        scenario = replace(scenario, rules=rule_sets.rule_set(rules))
    return scenario if reading is None else replace(scenario, reading=rule_sets.reading(reading))
