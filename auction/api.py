"""`auction.load` and `auction.clear`: names and paths in, the engine's own types through."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import isnan, nan
from os import PathLike
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Literal

from auction.domain.problems import InputError, Problem
from auction.domain.result import Result
from auction.domain.scenario import Scenario
from auction.files.scenario import rule_sets
from auction.files.scenario.loading import load

if TYPE_CHECKING:
    from auction.domain.verdict import Verdict

__all__ = ["clear", "load", "under"]


def clear(
    scenario: Scenario,
    rules: str | PathLike[str] | None = None,
    reading: str | None = None,
    time_limit: float | None = None,
    *,
    formulation: Literal["tuned", "direct"] = "tuned",
    certify: bool = False,
    price_rule: str | None = None,
) -> Result:
    """Clear an auction to a proven optimum.

    Args:
        scenario: the auction, from `auction.load`.
        rules: a bundled rule set's name, or a file of your own. By default, the scenario's.
        reading: which areas can call on an exempt pair. By default, the scenario's.
        time_limit: the seconds after which the best outcome so far is returned, with the status `time-limit`.
        formulation: `tuned` is our own search. `direct` gives HiGHS the whole model, with no search.
        certify: whether to have HiGHS solve the whole model as well, and to write and check a proof. The result
            then has `evidence` and `proof_files`.
        price_rule: `last-offer`, `curve` or `next-offer`. By default, the scenario's.
    """
    scenario = under(scenario, rules, reading, price_rule)
    return clear_with_progress(scenario, time_limit, formulation, on_progress=None, certify=certify)


def clear_with_progress(
    scenario: Scenario,
    time_limit: float | None,
    formulation: str,
    on_progress: Callable[[str], None] | None,
    certify: bool = False,
) -> Result:
    """`clear`, for a caller that shows how the work is going.

    Args:
        scenario: the auction, under the rule set and reading that are wanted.
        time_limit: seconds, for the clearing and its evidence together.
        formulation: `tuned` or `direct`.
        on_progress: called with a few words on what is being done.
        certify: whether to gather independent evidence.
    """
    from auction.clearing import engine

    started = perf_counter()
    limit = _seconds(time_limit)
    chosen = engine.formulation_named(formulation)
    result = engine.clear(scenario, time_limit=limit, formulation=chosen, on_progress=on_progress)
    if not certify:
        return result

    from auction.clearing.certify import certified

    if limit is not None:
        limit -= perf_counter() - started
    return certified(result, limit, on_progress)


def audit(
    scenario: Scenario,
    file: Path,
    solve: Callable[[Scenario], Result],
    warn: Callable[[Sequence[Problem]], None],
    *,
    rules: str | None,
    reading: str | None,
    price_rule: str | None,
) -> Verdict:
    """Audit an outcome or a proof, for `verify` and the workbench.

    Args:
        scenario: the auction.
        file: the outcome or the proof.
        solve: clears the auction, once its rules are known.
        warn: is told the warnings about the file, before that.
        rules: a rule set's name or file. By default the one that an outcome names, or else the scenario's.
        reading: likewise.
        price_rule: likewise.
    """
    from auction.clearing.verify import verify
    from auction.clearing.verify_proof import verify_proof
    from auction.files.claims import read_claim, read_proof

    proof = read_proof(file)
    if proof is not None:  # its rules are among the things to be checked, so they are not followed
        return verify_proof(solve(under(scenario, rules, reading, price_rule)), proof)

    claim = read_claim(file, scenario)
    warn(claim.warnings)
    rules = rules or _claimed_rules(claim.rules, scenario, file)
    return verify(solve(under(scenario, rules, reading or claim.reading, price_rule or claim.price_rule)), claim)


def _claimed_rules(name: str | None, scenario: Scenario, file: Path) -> str | None:
    """The bundled rule set that a result names, if not the scenario's. A path in a result is not ours to open."""
    if name is None or name == scenario.rules.name:
        return None
    if name not in rule_sets.bundled_rule_sets():
        raise InputError(
            Problem(f"it was cleared under the rule set '{name}'", "give its file with --rules", str(file))
        )
    return name


def _seconds(time_limit: float | str | None) -> float | None:
    """A time limit as a number. Raises `InputError` unless it is zero or more."""
    if time_limit is None:
        return None
    try:
        seconds = float(time_limit)
    except (TypeError, ValueError, OverflowError):
        seconds = nan
    if isnan(seconds) or seconds < 0:
        raise InputError(Problem(f"the time limit is {time_limit!r}", "give a number of seconds, zero or more"))
    return seconds


def under(
    scenario: Scenario, rules: str | PathLike[str] | None, reading: str | None, price_rule: str | None = None
) -> Scenario:
    """The same auction under another rule set, reading or price rule.

    Args:
        scenario: the auction.
        rules: a bundled rule set's name, or a file. None keeps the scenario's.
        reading: a reading's name. None keeps the scenario's.
        price_rule: a price rule's name. None keeps the scenario's.
    """
    if not isinstance(scenario, Scenario):
        raise TypeError(f"expected a Scenario, not {type(scenario).__name__}: call auction.load first")
    if rules is not None:
        scenario = replace(scenario, rules=rule_sets.rule_set(rules))
    if reading is not None:
        scenario = replace(scenario, reading=rule_sets.reading(reading))
    if price_rule is not None:
        scenario = replace(scenario, price_rule=rule_sets.price_rule(price_rule))
    return scenario
