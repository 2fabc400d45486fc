"""The cases that a question sets side by side: an auction, or two, under each of some rule sets and readings."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from os import PathLike
from typing import NamedTuple, TypeAlias

from auction.domain.rules import Reading, RuleSet
from auction.domain.scenario import Scenario
from auction.files.problem_log import ProblemLog
from auction.files.scenario import rule_sets
from auction.files.scenario.loading import load

Source: TypeAlias = str | PathLike[str]
Rules: TypeAlias = Sequence[RuleSet | Source] | RuleSet | Source  # one rule set or several

BEFORE_AND_AFTER = ("cmc-v11", "cmc-07-24")


class Case(NamedTuple):
    """One rule set and reading, for one of a question's auctions."""

    label: str
    rules: RuleSet
    reading: Reading
    against: int | None  # the case that it is measured against, by its place. The first has none
    auction: int = 0  # its scenario's place, where there are several

    def applied(self, scenario: Scenario) -> Scenario:
        """The scenario under this case's rule set and reading."""
        return replace(scenario, rules=self.rules, reading=self.reading)


def expand(scenarios: Sequence[Scenario], rules: Rules = (), readings: Sequence[str] | str | None = ()) -> list[Case]:
    """Every case: by reading, then by scenario, then by rule set.

    Args:
        scenarios: the auctions.
        rules: rule sets, their names or their files. With none, each scenario keeps its own.
        readings: their names. With none, each scenario keeps its own.
    """
    if isinstance(readings, str):
        readings = [readings]
    given_rules, given_readings = rules_and_readings(as_list(rules), readings or ())
    names = scenario_names(scenarios)

    unlabelled: list[Case] = []
    groups: list[Reading | None] = []
    stated: Sequence[Reading | None] = given_readings or [None]
    for reading in stated:
        for place, scenario in enumerate(scenarios):
            for rule_set in given_rules or [scenario.rules]:
                unlabelled.append(Case("", rule_set, reading or scenario.reading, None, place))
                groups.append(reading)

    found_labels = labels([(names[case.auction], case.rules.name, case.reading) for case in unlabelled])
    if len(unlabelled) == 1:
        found_labels = [unlabelled[0].rules.name]
    columns = zip(unlabelled, found_labels, baselines(groups), strict=True)
    return [case._replace(label=label, against=against) for case, label, against in columns]


def under_each(scenario: Scenario, rules: Rules, reading: str | None) -> list[Scenario]:
    """The auction under each rule set, and under one reading.

    Args:
        scenario: the auction.
        rules: as for `expand`.
        reading: by default the scenario's.
    """
    return [case.applied(scenario) for case in expand([scenario], rules, reading or None)]


def scenario_of(scenario: Scenario | Source, price_rule: str | None = None) -> Scenario:
    """A scenario as it is given, or else read from its folder, workbook or bundled name.

    Args:
        scenario: the auction, or where it is.
        price_rule: in place of its own.
    """
    if not isinstance(scenario, Scenario):
        scenario = load(scenario)
    if price_rule is None:
        return scenario
    return replace(scenario, price_rule=rule_sets.price_rule(price_rule))


def scenario_names(scenarios: Sequence[Scenario]) -> list[str]:
    """A different name for each scenario."""
    return numbered(scenario.name or "scenario" for scenario in scenarios)


def scenario_files(scenario: Scenario) -> dict[str, bytes]:
    """The files of a scenario's folder, by name, for `--out` to write with the rest."""
    from auction.files.scenario.writer import folder_bytes

    return folder_bytes(scenario)


def rules_and_readings(
    rules: Sequence[RuleSet | Source], readings: Sequence[str]
) -> tuple[list[RuleSet], list[Reading]]:
    """Read these rule sets and readings, each once. All that are unknown are told in one error."""
    log = ProblemLog()
    found_rules = []
    for given in rules:
        with log.collecting():
            found_rules.append(rule_sets.rule_set(given))
    found_readings = []
    for name in readings:
        with log.collecting():
            found_readings.append(rule_sets.reading(name))
    log.raise_errors()
    return _distinct(found_rules), list(dict.fromkeys(found_readings))


def _distinct(given: Iterable[RuleSet]) -> list[RuleSet]:
    """Each rule set once. A user's copy of one may still carry the old name, so namesakes are numbered."""
    unique = list(dict.fromkeys(given))
    names = numbered(rules.name for rules in unique)
    return [replace(rules, name=name) for rules, name in zip(unique, names, strict=True)]


def as_list(rules: Rules) -> list[RuleSet | Source]:
    """One rule set or several, as a list."""
    return [rules] if isinstance(rules, str | PathLike | RuleSet) else list(rules)


def numbered(names: Iterable[str]) -> list[str]:
    """The names, with (2), (3) and so on after repeats."""
    taken: list[str] = []
    for name in names:
        candidate = name
        number = 1
        while candidate in taken:
            number += 1
            candidate = f"{name} ({number})"
        taken.append(candidate)
    return taken


def labels(parts: Sequence[tuple[str, ...]]) -> list[str]:
    """A short name for each case, from only those of its parts that differ between cases."""
    columns = zip(*parts, strict=True)
    varying = [place for place, column in enumerate(columns) if len(set(column)) > 1] or [0]
    return [" / ".join(case[place] for place in varying) for case in parts]


def baselines(readings: Sequence[Hashable]) -> list[int | None]:
    """What each case is measured against: the first case of its reading, which in turn has the very first."""
    against: list[int | None] = []
    for place, reading in enumerate(readings):
        first = readings.index(reading)
        if place == 0:
            against.append(None)
        else:
            against.append(first if first < place else 0)
    return against
