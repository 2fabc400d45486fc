"""The rule sets and readings that a comparison or a study sets side by side."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from numbers import Real
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeAlias

from auction.domain.problems import InputError, Problem
from auction.domain.rules import Reading, RuleSet
from auction.domain.scenario import Scenario
from auction.files.problem_log import ProblemLog
from auction.files.scenario import rule_sets
from auction.files.scenario.loading import load

Source: TypeAlias = str | PathLike[str]
Rules: TypeAlias = Sequence[RuleSet | Source] | RuleSet | Source  # one rule set or several

BEFORE_AND_AFTER = ("cmc-v11", "cmc-07-24")


def scenario_of(scenario: Scenario | Source) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else load(scenario)


def scenario_files(scenario: Scenario) -> dict[str, bytes]:
    """The files of a scenario's folder, by name, for `--out` to write with the rest."""
    from auction.files.scenario.writer import write_scenario

    with TemporaryDirectory() as scratch:
        write_scenario(scenario, folder := Path(scratch, "scenario"))
        return {file.name: file.read_bytes() for file in folder.iterdir()}


def check_time_limit(seconds: float | None) -> None:
    if seconds is not None and not (isinstance(seconds, Real) and seconds >= 0):
        raise InputError(Problem(f"the time limit is {seconds!r}", "give a number of seconds, zero or more"))


def distinct_rules(given: Iterable[RuleSet]) -> list[RuleSet]:
    """Each once. A user's copy of a rule set may still carry the old name, so namesakes are numbered."""
    unique = list(dict.fromkeys(given))
    return [replace(rules, name=name) for rules, name in zip(unique, numbered(r.name for r in unique), strict=True)]


def rules_and_readings(
    rules: Sequence[RuleSet | Source], readings: Sequence[str]
) -> tuple[list[RuleSet], list[Reading]]:
    found, sets, read = ProblemLog(), [], []
    for one in rules:
        with found.collecting():
            sets.append(rule_sets.rule_set(one))
    for name in readings:
        with found.collecting():
            read.append(rule_sets.reading(name))
    found.raise_errors()
    return distinct_rules(sets), list(dict.fromkeys(read))


def as_list(rules: Rules) -> list[RuleSet | Source]:
    return [rules] if isinstance(rules, str | PathLike | RuleSet) else list(rules)


def under_each(scenario: Scenario, rules: Rules, reading: str | None) -> list[Scenario]:
    """The auction under each rule set, and under one reading: by default its own."""
    sets, (read,) = rules_and_readings(as_list(rules), [reading or scenario.reading])
    return [replace(scenario, rules=one, reading=read) for one in sets]


def numbered(names: Iterable[str]) -> list[str]:
    """The names, with (2), (3) and so on after repeats."""
    found: list[str] = []
    for name in names:
        candidates = [name, *(f"{name} ({n})" for n in range(2, len(found) + 2))]
        found.append(next(candidate for candidate in candidates if candidate not in found))
    return found


def labels(parts: Sequence[tuple[str, ...]]) -> list[str]:
    """A short name for each case, from only those of its parts that differ between cases. Rule sets come first."""
    varying = [i for i, column in enumerate(zip(*parts, strict=True)) if len(set(column)) > 1] or [0]
    return [" / ".join(case[i] for i in varying) for case in parts]


def baselines(readings: Sequence[Hashable]) -> list[int | None]:
    """What each case is measured against: the first case of its reading, which in turn has the very first."""
    return [None if i == 0 else first if (first := readings.index(r)) < i else 0 for i, r in enumerate(readings)]
