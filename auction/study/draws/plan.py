"""A study as a numbered list of auctions. Each can be rebuilt from its number alone, in any process and any order."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from math import prod
from typing import Any, NamedTuple, Protocol

from auction.clearing.rules.price import clearing_price
from auction.domain.bidders.beliefs import Beliefs
from auction.domain.columns import Column
from auction.domain.money import Price
from auction.domain.problems import InputError, Problem
from auction.domain.rules import Reading, RuleSet
from auction.domain.scenario import Scenario
from auction.study.cases import Case as Case
from auction.study.costs import Outlook
from auction.study.draws.dice import Dice
from auction.study.draws.variations import CAPS, UNCHANGED, Value, Variation, pairs_past_cap
from auction.study.options import MOST_RUNS
from auction.study.synthetic.families import synthetic

COMMON_MOVE = "common_move"  # the column of the draw that moves all rivals' prices together

_MOST_ATTEMPTS = 1_000
_SAME_RUNS_SINCE = "0.1.0"  # raise it when a version changes what a run gives, so that older saved runs are refused


class Trial(NamedTuple):
    """One point of the grid with one set of random draws. Every case clears it: each of those is a run."""

    factors: dict[str, Any]  # as the table of runs shows them
    scenarios: list[Scenario]  # one for each case
    attempts: int  # the draws made, until one had a clearing price that the study keeps
    past_cap: int  # the pairs that variations lifted above their caps


class PriceRange(NamedTuple):
    low: Price
    high: Price | None

    def holds(self, price: Price) -> bool:
        return self.low <= price and (self.high is None or price <= self.high)


class TrialQuestion(Protocol):
    """More that a study asks of each trial. Its `repr` names it in saved runs, and its `str` says what it assumes."""

    @property
    def columns(self) -> tuple[Column, ...]:
        """The numbers that it adds to the table of runs."""

    def answer(self, study: Study, number: int) -> list[dict[str, Any]]:
        """For each case, a `status` and those numbers."""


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
    watch: tuple[str, ...]  # units
    time_limit: float | None
    inputs: tuple[str, ...] = field(compare=False)  # the files and folders that were read
    participants: tuple[str, ...] = ()  # those that are watched
    beliefs: Beliefs | None = None
    bidder: str = ""  # the participant whose study it is
    kept: PriceRange | None = None  # only draws with such a clearing price count
    questions: tuple[TrialQuestion, ...] = ()
    fixed: frozenset[str] = frozenset()  # units whose offers are the same in every draw
    costed: frozenset[str] = frozenset()  # units whose costs stay put when a variation moves their prices

    @property
    def grid(self) -> list[Variation]:
        return [variation for variation in self.variations if variation.law == "grid"]

    @property
    def factors(self) -> list[str]:
        """The columns of the variations in the table of runs."""
        common = [COMMON_MOVE] if self.beliefs and self.beliefs.common_spread else []
        return [*common, *(variation.name for variation in self.variations)]

    @property
    def grid_factors(self) -> list[str]:
        return [variation.name for variation in self.variations if variation.is_axis]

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
        is_believed = self.beliefs is not None and self.beliefs.is_random
        return self.family is not None or is_believed or len(self.grid) < len(self.variations)

    @cached_property
    def central(self) -> Scenario:
        """The auction with nothing drawn: the likeliest beliefs, and only the variations that have one value."""
        premises = tuple(one for one in self.grid if not one.is_axis)
        return replace(self, variations=premises)._drawn(None, 0, 0, 1).scenarios[0]

    def digest(self, *more: object) -> str:
        """Of all that can change a finished run. More draws or more time cannot, so a study can be extended."""
        cases = [case._replace(rules=replace(case.rules, description="", source="")) for case in self.cases]
        base = replace(self.base, rules=cases[0].rules, reading=cases[0].reading)
        parts = (base.digest, base.price_cap, self.family, cases, self.variations, self.seed, self.outlook, self.watch)
        # What format 1 first lacked counts only where it is used, so that runs saved then still resume.
        later = [
            *((v.name, v.from_year, v.every_year) for v in self.variations if v.from_year > 1 or v.every_year),
            *(v.name for v in self.variations if v.hold_at_cap or v.what in (*CAPS, "gbp_per_eur")),
            *filter(None, (self.participants, self.beliefs, self.kept, self.questions, sorted(self.fixed), more)),
        ]
        later += [base.existing_price_cap] if later else []
        text = ascii((_SAME_RUNS_SINCE, *parts, *later)).replace(", price_cap=None)", ")").replace(", cost=None)", ")")
        text = text.replace(", auction=0)", ")")
        return hashlib.sha256(text.encode()).hexdigest()

    def point(self, number: int) -> dict[str, Value]:
        """The grid's values in this trial. The last variation changes fastest."""
        values = {}
        for variation in reversed(self.grid):
            number, place = divmod(number, len(variation.values))
            values[variation.name] = variation.values[place]
        return dict(reversed(values.items()))

    def trial(self, number: int, year: int = 1) -> Trial:
        """Trials count from 0. Draws depend on the seed, the draw and names alone: all points and years share them."""
        draw = number // self.points + 1
        if self.kept is None:
            return self._drawn(draw, 0, number, year)
        for attempt in range(_MOST_ATTEMPTS):
            if self.kept.holds(clearing_price((trial := self.candidate(draw, attempt)).scenarios[0])):
                return trial if year == 1 and not self.grid_factors else self._drawn(draw, attempt, number, year)
        message = f"none of {_MOST_ATTEMPTS:,} draws had a clearing price that the study keeps"
        raise InputError(Problem(message, "widen the range, or change the beliefs"))

    def candidate(self, draw: int, attempt: int) -> Trial:
        """A draw as it is judged for keeping: without the grid's axes, so that all points keep the same draws."""
        others = tuple(one for one in self.variations if not one.is_axis)
        return replace(self, variations=others)._drawn(draw, attempt, 0, 1)

    def _drawn(self, draw: int | None, attempt: int, number: int, year: int) -> Trial:
        key, point, scenario = (draw or 1) + attempt * MOST_RUNS, self.point(number), self.base
        if self.family is not None and key > 1:
            scenario = synthetic(self.family, synthetic_seed(self.seed, key), pairs=len(scenario.pairs))
        values = {one.name: _Values(one, point, (self.seed, key, one.name)) for one in self.variations}
        steps = [(one, values[one.name].of) for one in self.variations for _ in range(one.times(year))]
        factors: dict[str, Any] = {}
        for variation, value_for in steps:  # caps come first, since every other price is held to them
            if variation.what in CAPS:
                scenario = variation.applied(scenario, value_for)
        if self.beliefs is not None:
            common = 1 if draw is None else self.beliefs.common_move(Dice(self.seed, key, COMMON_MOVE).share())
            luck = None if draw is None else lambda unit: Dice(self.seed, key, "beliefs", unit).share
            scenario = self.beliefs.drawn(scenario, luck, common, self.fixed)
            factors |= {COMMON_MOVE: common} if self.beliefs.common_spread else {}
        if self.costed:
            pairs = (
                replace(p, cost=p.price) if p.unit.name in self.costed and p.cost is None else p for p in scenario.pairs
            )
            scenario = replace(scenario, pairs=tuple(pairs))
        rule_sets, before = [case.rules for case in self.cases], None
        for variation, value_for in steps:
            if variation.what == "tier_bounds":
                rule_sets = [variation.applied_to_rules(rules, value_for("")) for rules in rule_sets]
            elif variation.what not in CAPS:
                before = before or (scenario if variation.what == "price" else None)
                scenario = variation.applied(scenario, value_for, self.fixed)
        cases = zip(rule_sets, self.cases, strict=True)
        return Trial(
            factors | {name: drawn.shown() for name, drawn in values.items()},
            [replace(scenario, rules=rules, reading=case.reading) for rules, case in cases],
            attempt + 1,
            pairs_past_cap(before, scenario) if before else 0,
        )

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
