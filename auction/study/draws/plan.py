"""A study as a numbered list of auctions. Each can be rebuilt from its number alone, in any process and any order."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from math import prod
from typing import Any, NamedTuple, Protocol

from auction.clearing.rules.price import clearing_price
from auction.domain.bidders.beliefs import Beliefs
from auction.domain.bidders.caps import at_price
from auction.domain.bidders.delivery import has_chances
from auction.domain.bidders.projects import ProjectOption
from auction.domain.columns import Column
from auction.domain.identity import digest, stated_fields
from auction.domain.money import Price, mw
from auction.domain.offers import Pair
from auction.domain.problems import InputError, Problem
from auction.domain.rules import Reading, RuleSet
from auction.domain.scenario import Scenario
from auction.study.bidding.bids import OffersByBid
from auction.study.cases import Case, scenario_of
from auction.study.costs import Outlook
from auction.study.draws.dice import Dice
from auction.study.draws.lower_caps import converted, kw_come_down
from auction.study.draws.variations import UNCHANGED, Value, Variation, pairs_past_cap
from auction.study.options import MOST_RUNS
from auction.study.synthetic.families import synthetic

COMMON_MOVE = "common_move"  # the column of the draw that moves all rivals' prices together

_MOST_ATTEMPTS = 1_000
_MOST_KEPT_PAIRS = 40_000  # over all the trials that are kept, so that memory stays flat
_SAME_RUNS_SINCE = "0.1.0"  # raise it when a version changes what a run gives, so that older saved runs are refused


class Trial(NamedTuple):
    """One point of the grid with one set of random draws. Every case clears it: each of those is a run."""

    factors: dict[str, Any]  # as the table of runs shows them
    scenarios: list[Scenario]  # one for each case
    attempts: int  # the draws made, until one had a clearing price that the study keeps
    past_cap: int  # the pairs that variations lifted above their caps
    left_mw: float  # not offered, since a cap fell below their cost
    came_down_mw: float  # offered at a cap that fell below their price


class PriceRange(NamedTuple):
    """The clearing prices that a study keeps, both ends included."""

    low: Price
    high: Price | None

    def holds(self, price: Price) -> bool:
        """Whether this price is in the range."""
        return self.low <= price and (self.high is None or price <= self.high)


class TrialQuestion(Protocol):
    """More that a study asks of each trial. It is a record, and its `str` says what it assumes."""

    @property
    def columns(self) -> tuple[Column, ...]:
        """The numbers that it adds to the table of runs."""

    def answer(self, study: Study, number: int) -> list[dict[str, Any]]:
        """For each case of a study's trial of this number, a `status` and those numbers."""


@dataclass(frozen=True)
class Study:
    """An auction, what is varied or believed about it, and the cases under which each trial is cleared."""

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
    projects: tuple[ProjectOption, ...] = ()  # between which `bid` chooses

    @property
    def grid(self) -> list[Variation]:
        """The variations whose every value is tried."""
        return [variation for variation in self.variations if variation.law == "grid"]

    @property
    def factors(self) -> list[str]:
        """The columns of the variations in the table of runs."""
        names = [variation.name for variation in self.variations]
        if self.beliefs and self.beliefs.common_spread:
            return [COMMON_MOVE, *names]
        return names

    @property
    def grid_factors(self) -> list[str]:
        """The columns of the grid's axes."""
        return [variation.name for variation in self.variations if variation.is_axis]

    @property
    def rule_sets(self) -> list[RuleSet]:
        """Those of its cases, each once."""
        return list(dict.fromkeys(case.rules for case in self.cases))

    @property
    def readings(self) -> list[Reading]:
        """Those of its cases, each once."""
        return list(dict.fromkeys(case.reading for case in self.cases))

    @property
    def price_rules(self) -> list[str]:
        """Those under which it may clear an auction, each once."""
        names = []
        keeps_its_own = True
        for variation in self.variations:
            if variation.what == "price_rule":
                names += [value for value in variation.values if value != UNCHANGED]
                if variation.from_year == 1 and UNCHANGED not in variation.values:
                    keeps_its_own = False
        if keeps_its_own:
            names.insert(0, self.base.price_rule)
        return list(dict.fromkeys(names))

    def under_price_rule(self, name: str | None) -> Study:
        """The study with this price rule in every auction, in place of any that it varies. None changes nothing."""
        if name is None:
            return self
        others = tuple(variation for variation in self.variations if variation.what != "price_rule")
        return replace(self, base=scenario_of(self.base, name), variations=others)

    @property
    def points(self) -> int:
        """How many combinations of values the grid has."""
        return prod(len(variation.values) for variation in self.grid)

    @property
    def trials(self) -> int:
        """How many trials there are: each draw at each point."""
        return self.draws * self.points

    @property
    def runs(self) -> int:
        """How many runs there are: each trial under each case."""
        return self.trials * len(self.cases)

    @property
    def is_random(self) -> bool:
        """Whether one draw can differ from another."""
        is_believed = self.beliefs is not None and self.beliefs.is_random
        return self.family is not None or is_believed or len(self.grid) < len(self.variations)

    @cached_property
    def has_chances(self) -> bool:
        """Whether it gives any pair, entrants included, a chance of delivery below 1."""
        entrants = tuple(pair for variation in self.variations for pair in variation.entrants)
        return has_chances(replace(self.base, pairs=self.base.pairs + entrants))

    @property
    def can_lower_caps(self) -> bool:
        """Whether any of its variations can."""
        return any(variation.can_lower_caps for variation in self.variations)

    @cached_property
    def central(self) -> Scenario:
        """The auction with nothing drawn: the likeliest beliefs, and only the variations that have one value."""
        premises = tuple(variation for variation in self.grid if not variation.is_axis)
        return _drawn(replace(self, variations=premises), draw=None).scenarios[0]

    @cached_property
    def central_offers(self) -> OffersByBid:
        """The offers that bids make in the central auction."""
        return OffersByBid(self.central)

    def digest(self, *asked: object) -> str:
        """The digest of all that can change a finished run, with whatever else is `asked` of the study.

        More draws or more time cannot, so a study can be extended.
        """
        cases = tuple(case._replace(rules=replace(case.rules, description="", source="")) for case in self.cases)
        fields = stated_fields(self)
        for name in ("name", "description", "draws", "time_limit"):
            del fields[name]
        fields["base"] = cases[0].applied(self.base).digest
        fields["cases"] = cases
        return digest(since=_SAME_RUNS_SINCE, study=fields, asked=asked)

    def point(self, number: int) -> dict[str, Value]:
        """The grid's values in the trial of this number. The last variation changes fastest."""
        values = {}
        for variation in reversed(self.grid):
            number, place = divmod(number, len(variation.values))
            values[variation.name] = variation.values[place]
        return dict(reversed(values.items()))

    def trial(self, number: int, year: int = 1) -> Trial:
        """One trial. Its draws depend on the seed, the draw and names alone, so all points and years share them.

        Args:
            number: the trial's, from 0.
            year: in consecutive auctions, from 1.
        """
        draw = number // self.points + 1
        if self.kept is None:
            return _drawn(self, draw, number=number, year=year)
        for attempt in range(_MOST_ATTEMPTS):
            candidate = self.candidate(draw, attempt)
            if not self.kept.holds(clearing_price(candidate.scenarios[0])):
                continue
            if year == 1 and not self.grid_factors:
                return candidate
            return _drawn(self, draw, attempt=attempt, number=number, year=year)
        message = f"none of {_MOST_ATTEMPTS:,} draws had a clearing price that the study keeps"
        raise InputError(Problem(message, "widen the range, or change the beliefs"))

    def bidders_trial(self, number: int) -> Trial:
        """The trial of this number, with the fixed units' costs as a sweep has them.

        A search for bids comes back to each trial several times, so the first few are kept.
        """
        trial = self._kept_trials.get(number)
        if trial is None:
            trial = replace(self, costed=self.fixed).trial(number)
            if len(self._kept_trials) * len(self.base.pairs) < _MOST_KEPT_PAIRS:
                self._kept_trials[number] = trial
        return trial

    @cached_property
    def _kept_trials(self) -> dict[int, Trial]:
        return {}

    def offer_in_trial(self, offer: tuple[Pair, ...], number: int, trial: Trial) -> tuple[Pair, ...]:
        """What a trial would make of a fixed unit's offer, had the scenario stated it.

        Its prices stay the same in its own currency, unless the trial lowers a cap below them or its costs.

        Args:
            offer: the unit's pairs, in euro at the central auction's exchange rate.
            number: the trial's, from 0.
            trial: as `trial` gives it.
        """
        if not offer or not any(variation.reaches_fixed_offers for variation in self.variations):
            return offer

        unit = offer[0].unit
        if unit.currency == "GBP" and self.central.gbp_per_eur and self.base.gbp_per_eur:
            offer = tuple(converted(pair, self.central.gbp_per_eur / self.base.gbp_per_eur) for pair in offer)
        offer = tuple(replace(pair, unit=self.base.units.get(unit.name, unit)) for pair in offer)  # its cap as written
        alone = replace(self, base=replace(self.base, pairs=offer), beliefs=None)
        drawn = _drawn(alone, number // self.points + 1, attempt=trial.attempts - 1, number=number)
        return tuple(pair for pair in drawn.scenarios[0].pairs if pair.unit.name == unit.name)

    def candidate(self, draw: int, attempt: int) -> Trial:
        """An attempt at a draw, as it is judged for keeping: without the grid's axes, so that all points agree."""
        others = tuple(variation for variation in self.variations if not variation.is_axis)
        return _drawn(replace(self, variations=others), draw, attempt=attempt)

    def scenario(self, run: int) -> Scenario:
        """The auction that a run clears. Runs count from 1."""
        if run not in range(1, self.runs + 1):
            raise InputError(Problem(f"there is no run {run}", f"the study has runs 1 to {self.runs:,}"))
        number, case = divmod(int(run) - 1, len(self.cases))
        scenario = self.trial(number).scenarios[case]
        description = f"Run {run} of the study {self.name}. {scenario.description}".strip()
        return replace(scenario, warnings=(), name=f"{self.name}, run {run}", description=description)


def synthetic_seed(seed: int, draw: int) -> int:
    """The seed of a draw's synthetic auction. Studies with different seeds share no auction."""
    return seed * 10**9 + draw


def shown(value: Value) -> Any:
    """A value as JSON holds it."""
    if isinstance(value, tuple):
        return "; ".join(map(str, value)) or "none"
    if isinstance(value, Fraction):
        return value.numerator if value.denominator == 1 else float(value)
    return value


def _drawn(study: Study, draw: int | None, *, attempt: int = 0, number: int = 0, year: int = 1) -> Trial:
    """Build a trial: first the caps, since every other price is held to them, then the beliefs, then all else.

    With no `draw`, beliefs take their likeliest values.
    """
    key = (draw or 1) + attempt * MOST_RUNS  # names this attempt's random numbers
    point = study.point(number)
    values = [_Values(variation, point, (study.seed, key, variation.name)) for variation in study.variations]
    steps = [drawn for drawn in values for _ in range(drawn.variation.times(year))]

    written = _written(study, key)
    cap_steps = [step for step in steps if step.variation.is_cap]
    scenario = _capped(written, cap_steps)
    uncapped = written

    factors: dict[str, Any] = {}
    if study.beliefs is not None:
        common: float = 1
        luck = None
        if draw is not None:
            common = study.beliefs.common_move(Dice(study.seed, key, COMMON_MOVE).share())
            luck = partial(_luck, study.seed, key)
        scenario = study.beliefs.drawn(scenario, luck, common, study.fixed)
        if cap_steps:
            uncapped = study.beliefs.drawn(written, luck, common, study.fixed)
        if study.beliefs.common_spread:
            factors[COMMON_MOVE] = common
    came_down_kw = kw_come_down(uncapped, scenario) if cap_steps else 0
    scenario = _with_costs(scenario, study.costed)

    cases = study.cases
    before_prices = None  # the auction as it stood before the first variation of prices
    for step in steps:
        variation = step.variation
        if variation.what == "tier_bounds":
            cases = tuple(case._replace(rules=variation.applied_to_rules(case.rules, step.of(""))) for case in cases)
        elif variation.what == "added" and cap_steps:  # entrants face the same caps
            entrants = variation.applied(replace(written, pairs=()), step.of)
            capped = _capped(entrants, cap_steps)
            came_down_kw += kw_come_down(entrants, capped)
            scenario = replace(scenario, pairs=scenario.pairs + capped.pairs, left=scenario.left + capped.left)
        elif not variation.is_cap:
            before = scenario
            scenario = variation.applied(before, step.of, study.fixed)
            if variation.what == "price" and before_prices is None:
                before_prices = before
            if variation.what == "gbp_per_eur":
                came_down_kw += kw_come_down(before, scenario)

    return Trial(
        factors=factors | {drawn.variation.name: drawn.shown() for drawn in values},
        scenarios=[case.applied(scenario) for case in cases],
        attempts=attempt + 1,
        past_cap=0 if before_prices is None else pairs_past_cap(before_prices, scenario),
        left_mw=mw(sum(pair.kw for pair in scenario.left)),
        came_down_mw=mw(came_down_kw),
    )


def _written(study: Study, key: int) -> Scenario:
    """The auction before anything is varied or believed. A family has another for each `key`."""
    base = study.base
    if study.family is not None and key > 1:
        drawn = synthetic(study.family, synthetic_seed(study.seed, key), pairs=len(base.pairs))
        base = replace(drawn, price_rule=base.price_rule, below_cost=base.below_cost)
    if study.beliefs is not None and study.can_lower_caps:
        return study.beliefs.with_unknown_costs(base, study.fixed)
    return base


def _capped(scenario: Scenario, cap_steps: list[_Values]) -> Scenario:
    for step in cap_steps:
        scenario = step.variation.applied(scenario, step.of)
    return scenario


def _luck(seed: int, key: int, unit: str) -> Callable[[], float]:
    """A unit's own stream of numbers from 0 to 1."""
    return Dice(seed, key, "beliefs", unit).share


def _with_costs(scenario: Scenario, units: frozenset[str]) -> Scenario:
    """The auction with these units' costs stated, so that they do not follow a change of price."""
    if not units:
        return scenario
    pairs = []
    for pair in scenario.pairs:
        if pair.unit.name in units and pair.cost is None:
            pair = at_price(pair, pair.price)
        pairs.append(pair)
    return replace(scenario, pairs=tuple(pairs))


class _Values:
    """One variation's value in one trial: the same for all, or with `each` drawn for every unit or area."""

    def __init__(self, variation: Variation, point: dict[str, Value], labels: tuple[object, ...]) -> None:
        self.variation = variation
        self._labels = labels
        self._drawn: dict[str, Value] = {}
        self._common = point[variation.name] if variation.law == "grid" else variation.draw(Dice(*labels))

    def of(self, name: str) -> Value:
        """The value for the unit or area of this name."""
        if not self.variation.each:
            return self._common
        if name not in self._drawn:
            self._drawn[name] = self.variation.draw(Dice(*self._labels, name))
        return self._drawn[name]

    def shown(self) -> Any:
        """The value as the table of runs shows it. Of many draws that is their mean, and yes counts as 1."""
        if not self.variation.each:
            return shown(self._common)
        drawn = [Fraction(value) for value in self._drawn.values() if value != UNCHANGED]
        return round(float(sum(drawn) / len(drawn)), 6) if drawn else None
