"""A study as a numbered list of auctions. Each can be rebuilt from its number alone, in any process and any order."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import prod
from typing import Any, NamedTuple

from auction.domain.problems import InputError, Problem
from auction.domain.rules import Reading, RuleSet
from auction.domain.scenario import Scenario
from auction.study.costs import Outlook
from auction.study.draws.dice import Dice
from auction.study.draws.variations import UNCHANGED, Value, Variation
from auction.study.synthetic.families import synthetic


class Case(NamedTuple):
    label: str
    rules: RuleSet
    reading: Reading
    against: int | None


class Trial(NamedTuple):
    """One point of the grid with one set of random draws. Every case clears it: each of those is a run."""

    factors: dict[str, Any]  # as the table of runs shows them
    scenarios: list[Scenario]  # one for each case


@dataclass(frozen=True)
class Study:
    name: str
    description: str
    base: Scenario  # with a `family`, that of the first draw
    family: str | None
    cases: tuple[Case, ...]
    variations: tuple[Variation, ...]
    draws: int
    seed: int
    outlook: Outlook
    watch: tuple[str, ...]
    time_limit: float | None
    inputs: tuple[str, ...] = field(compare=False)  # the files and folders that were read

    @property
    def grid(self) -> list[Variation]:
        return [variation for variation in self.variations if variation.law == "grid"]

    @property
    def factors(self) -> list[str]:
        """The columns of the variations in the table of runs."""
        return [variation.name for variation in self.variations]

    @property
    def grid_factors(self) -> list[str]:
        """A variation with one value is a premise of the study, and no axis of its grid."""
        return [variation.name for variation in self.grid if len(variation.values) > 1]

    @property
    def rule_sets(self) -> list[RuleSet]:
        return list(dict.fromkeys(case.rules for case in self.cases))

    @property
    def readings(self) -> list[Reading]:
        return list(dict.fromkeys(case.reading for case in self.cases))

    @property
    def points(self) -> int:
        return prod(len(variation.values) for variation in self.grid)

    @property
    def trials(self) -> int:
        return self.draws * self.points

    @property
    def runs(self) -> int:
        return self.trials * len(self.cases)

    @property
    def is_random(self) -> bool:
        return self.family is not None or len(self.grid) < len(self.variations)

    def digest(self, version: str) -> str:
        """Of all that can change a finished run. More draws or more time cannot, so a study can be extended."""
        cases = [case._replace(rules=replace(case.rules, description="", source="")) for case in self.cases]
        base = replace(self.base, rules=cases[0].rules, reading=cases[0].reading)
        parts = (version, base.digest, base.price_cap, self.family, cases, self.variations, self.seed, self.outlook)
        return hashlib.sha256(ascii((*parts, self.watch)).encode()).hexdigest()

    def point(self, number: int) -> dict[str, Value]:
        """The grid's values in this trial. The last variation changes fastest."""
        values = {}
        for variation in reversed(self.grid):
            number, place = divmod(number, len(variation.values))
            values[variation.name] = variation.values[place]
        return dict(reversed(values.items()))

    def trial(self, number: int) -> Trial:
        """Trials count from 0. Draws depend on the seed, the draw and names alone, so all points share them."""
        draw, point = number // self.points + 1, self.point(number)
        scenario = self.base
        if self.family is not None and draw > 1:
            scenario = synthetic(self.family, synthetic_seed(self.seed, draw), pairs=len(scenario.pairs))
        factors, rule_sets = {}, [case.rules for case in self.cases]
        for variation in self.variations:
            values = _Values(variation, point, (self.seed, draw, variation.name))
            scenario = variation.applied(scenario, values.of)
            if variation.what == "tier_bounds":
                rule_sets = [variation.applied_to_rules(rules, values.of("")) for rules in rule_sets]
            factors[variation.name] = values.shown()
        scenarios = zip(rule_sets, self.cases, strict=True)
        return Trial(factors, [replace(scenario, rules=rules, reading=case.reading) for rules, case in scenarios])

    def scenario(self, run: int) -> Scenario:
        """The auction that a run clears. Runs count from 1."""
        if run not in range(1, self.runs + 1):
            raise InputError(Problem(f"there is no run {run}", f"the study has runs 1 to {self.runs:,}"))
        number, case = divmod(int(run) - 1, len(self.cases))
        scenario = self.trial(number).scenarios[case]
        description = f"Run {run} of the study {self.name}. {scenario.description}".strip()
        return replace(scenario, warnings=(), name=f"{self.name}, run {run}", description=description)


def synthetic_seed(seed: int, draw: int) -> int:
    """Studies with different seeds share no auction."""
    return seed * 10**9 + draw


def shown(value: Value) -> Any:
    """A value as JSON holds it."""
    if isinstance(value, tuple):
        return "; ".join(map(str, value)) or "none"
    if isinstance(value, Fraction):
        return value.numerator if value.denominator == 1 else float(value)
    return value


class _Values:
    """One variation's value in one trial: the same for all, or with `each` drawn for every unit or area."""

    def __init__(self, variation: Variation, point: dict[str, Value], labels: tuple[object, ...]) -> None:
        self._variation, self._labels = variation, labels
        self._drawn: dict[str, Value] = {}
        self._common = point[variation.name] if variation.law == "grid" else variation.draw(Dice(*labels))

    def of(self, name: str) -> Value:
        if not self._variation.each:
            return self._common
        if name not in self._drawn:
            self._drawn[name] = self._variation.draw(Dice(*self._labels, name))
        return self._drawn[name]

    def shown(self) -> Any:
        """Of many draws, their mean; yes counts as 1."""
        if not self._variation.each:
            return shown(self._common)
        drawn = [Fraction(value) for value in self._drawn.values() if value != UNCHANGED]
        return round(float(sum(drawn) / len(drawn)), 6) if drawn else None
