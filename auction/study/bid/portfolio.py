"""One participant's units in a study, and the bids that are open to them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from auction.domain.bidders.caps import cap_of
from auction.domain.bidders.selectors import chosen
from auction.domain.money import cents
from auction.domain.offers import MOST_YEARS, Pair
from auction.domain.problems import InputError, Problem
from auction.domain.rules import RuleSet
from auction.domain.scenario import Scenario
from auction.domain.words import listed
from auction.files.scenario import rule_sets
from auction.study.bidding.bids import Bids, Choices, cost_of, owner_named, owners
from auction.study.cases import Source
from auction.study.draws import wording
from auction.study.draws.plan import Case, Study
from auction.study.draws.variations import OF_PAIRS

ALL = ""  # in place of a unit's name: all of them, moved to one level


@dataclass(frozen=True)
class Portfolio:
    owner: str
    units: tuple[str, ...]
    choices: Choices

    def moves(self, central: Scenario, unit: str, bids: Bids) -> list[Bids]:
        if unit != ALL:
            return self.choices.unit_moves(central, unit)
        is_shortened = any(bid and bid.years < MOST_YEARS for bid in bids.values())
        durations = ({}, bids) if is_shortened else (bids,)
        return [move for kept in durations for move in self.choices.joint_moves(central, self.units, kept)]

    @property
    def turns(self) -> list[str]:
        return [*self.units, ALL] if len(self.units) > 1 else list(self.units)


def in_draw(central: Scenario, drawn: Scenario, bids: Bids) -> Bids:
    """A sterling unit's bid is the same in sterling at every exchange rate."""
    if not (central.gbp_per_eur and drawn.gbp_per_eur) or central.gbp_per_eur == drawn.gbp_per_eur:
        return bids
    factor = central.gbp_per_eur / drawn.gbp_per_eur
    return {
        unit: bid._replace(level=Fraction(cents(bid.level * factor), 100))
        if bid and central.units[unit].currency == "GBP"
        else bid
        for unit, bid in bids.items()
    }


def one_case(study: Study, rules: RuleSet | Source | None, reading: str | None) -> Study:
    """Of a study's several rule sets, a bidder faces the scenario's own, or else the last."""
    own = [case for case in study.cases if case.rules == study.base.rules] or study.cases
    case = next((case for case in own if case.reading == study.base.reading), own[-1])
    chosen_rules = case.rules if rules is None else rule_sets.rule_set(rules)
    only = Case(chosen_rules.name, chosen_rules, case.reading if reading is None else rule_sets.reading(reading), None)
    return replace(study, cases=(only,), watch=(), participants=(), questions=())


def for_participant(study: Study, name: str | None) -> tuple[Study, str]:
    """The study with this participant's offers the same in every draw, and the participant as the offers spell it."""
    file = study.inputs[0] if study.inputs else None
    if study.family is not None:
        cure = "write one with `new --synthetic`, and name that as the study's scenario"
        raise InputError(Problem("each synthetic auction has other units, so no bid fits them all", cure, file))
    if not (name := name or study.bidder):
        raise InputError(Problem("there is no participant to bid for", f"name one: {listed(owners(study.central), 8)}"))
    if (unit := study.base.units.get(name)) and unit.participant and name not in owners(study.base):
        cure = f"name {unit.participant}, since one unit's bid can move the price for the others"
        raise InputError(Problem(f"{name} is a unit, and bids are chosen for its owner", cure))
    owner = owner_named(study.base, name)
    units = frozenset(owners(study.base)[owner])
    believed = study.beliefs.central(study.base) if study.beliefs else study.base
    if not (own := [pair for pair in believed.pairs if pair.unit.name in units]):
        raise InputError(Problem(f"the beliefs have no unit of {owner} taking part", "raise takes_part", file))
    pairs = (*own, *(pair for pair in study.base.pairs if pair.unit.name not in units))
    kept, warnings = [], [*study.base.warnings, *_odd_costs(study.base, own)]
    for variation in study.variations:
        meets = chosen(variation.where, study.base.areas)
        if variation.what in OF_PAIRS and variation.what != "exempt" and any(map(meets, own)):
            warnings.append(Problem(f"the variation '{variation.name}' is not applied to the units of {owner}"))
            if not any(meets(pair) and pair.unit.name not in units for pair in _every_pair(study)):
                continue
        if variation.is_axis:
            message = f"{wording.subject(study, variation.name)} takes several values, with no chance for each"
            raise InputError(Problem(message, "keep one value, or draw them as a choice", file))
        kept.append(variation)
    if not units.isdisjoint(believed.assumed):
        cure = "give its real offers and costs, and name it as the study's bidder"
        warnings.append(Problem(f"the offers of {owner} are themselves assumed, and so are its costs", cure))
    base = replace(study.base, pairs=pairs, warnings=tuple(warnings))
    study = replace(study, base=base, variations=tuple(kept), fixed=frozenset(pair.unit.name for pair in own))
    return study if study.is_random else replace(study, draws=1), owner


def _odd_costs(scenario: Scenario, own: list[Pair]) -> Iterator[Problem]:
    if tiny := {pair.unit.name: None for pair in own if pair.cost and pair.cost * 100 < pair.price}:
        yield Problem(f"the cost of {listed(tiny)} is under 1% of its price", "check that it is per MW, and not per kW")
    if dear := {pair.unit.name: None for pair in own if cost_of(pair) > cap_of(scenario, pair)}:
        cure = "if it has a cap of its own, give that as unit_price_cap"
        yield Problem(f"the cost of {listed(dear)} is above its cap, so it may have to win at a loss", cure)


def _every_pair(study: Study) -> Iterable[Pair]:
    return (*study.base.pairs, *(pair for variation in study.variations for pair in variation.entrants))
