"""A study as one participant faces it: one rule set, and its own offers the same in every draw."""

from __future__ import annotations

from dataclasses import replace

from auction.domain.bidders.caps import cap_of
from auction.domain.bidders.selectors import chosen
from auction.domain.offers import Pair
from auction.domain.problems import InputError, Problem
from auction.domain.rules import RuleSet
from auction.domain.scenario import Scenario
from auction.domain.words import listed
from auction.files.scenario import rule_sets
from auction.study.bidding.bids import cost_of, owner_named, owners
from auction.study.cases import Source
from auction.study.draws import wording
from auction.study.draws.plan import Study
from auction.study.draws.variations import OF_PAIRS, Variation

_MOST_LISTED = 8  # participants, in a message


def one_case(study: Study, rules: RuleSet | Source | None, reading: str | None) -> Study:
    """The study under the one rule set and reading that a bidder faces.

    Args:
        study: as it was read.
        rules: by default the scenario's own if the study has it, or else the study's last.
        reading: by default chosen in the same way.
    """
    candidates = [case for case in study.cases if case.rules == study.base.rules]
    if not candidates:
        candidates = list(study.cases)
    case = next((case for case in candidates if case.reading == study.base.reading), candidates[-1])

    if rules is not None:
        case = case._replace(rules=rule_sets.rule_set(rules))
    if reading is not None:
        case = case._replace(reading=rule_sets.reading(reading))
    case = case._replace(label=case.rules.name, against=None)
    return replace(study, cases=(case,), watch=(), participants=(), questions=())


def for_participant(study: Study, name: str | None) -> tuple[Study, str]:
    """The study with the named participant's offers the same in every draw, and its name as the offers spell it."""
    owner = _owner(study, name)
    units = frozenset(owners(study.base)[owner])
    believed = study.beliefs.central(study.base) if study.beliefs else study.base
    with_projects = units & {option.unit for option in study.projects}
    plain = [pair for pair in believed.pairs if pair.unit.name in units - with_projects]
    owned = plain + [pair for pair in study.base.pairs if pair.unit.name in with_projects]
    if not owned:
        raise InputError(Problem(f"the beliefs have no unit of {owner} taking part", "raise takes_part", _file(study)))

    variations, unapplied = _rivals_variations(study, owner, owned)
    warnings = [*study.base.warnings, *_odd_costs(study.base, plain), *unapplied]
    if units <= believed.assumed - with_projects:
        cure = "give its real offers and costs, and name it as the study's bidder"
        warnings.append(Problem(f"the offers of {owner} are themselves assumed, and so are its costs", cure))

    rivals = [pair for pair in study.base.pairs if pair.unit.name not in units]
    assumed = study.base.assumed - with_projects
    study = replace(
        study,
        base=replace(study.base, pairs=(*owned, *rivals), warnings=tuple(warnings), assumed=assumed),
        variations=tuple(variations),
        fixed=frozenset(pair.unit.name for pair in owned),
    )
    _check_still_offered(study, owner, with_projects)
    if not study.is_random:
        study = replace(study, draws=1)
    return study, owner


def _check_still_offered(study: Study, owner: str, with_projects: frozenset[str]) -> None:
    """Refuse a study whose cap leaves the owner nothing to bid for, or takes out a unit with projects."""
    gone = study.fixed - study.central.units.keys()
    if gone == study.fixed:
        cure = 'raise the cap, or set below_cost = "offer"'
        raise InputError(Problem(f"the study's cap is below the cost of every unit of {owner}", cure, _file(study)))
    if gone & with_projects:
        message = f"the study's cap is below the cost in the offers of {listed(sorted(gone & with_projects))}"
        raise InputError(Problem(message, "lower that cost, since each option has its own", _file(study)))


def _owner(study: Study, name: str | None) -> str:
    """The participant that the user means, if bids can be chosen for it."""
    if study.family is not None:
        cure = "write one with `new --synthetic`, and name that as the study's scenario"
        raise InputError(Problem("each synthetic auction has other units, so no bid fits them all", cure, _file(study)))

    name = name or study.bidder or _owner_of_projects(study)
    if not name:
        known = listed(owners(study.central), _MOST_LISTED)
        raise InputError(Problem("there is no participant to bid for", f"name one: {known}"))

    unit = study.base.units.get(name)
    if unit is not None and unit.participant and name not in owners(study.base):
        cure = f"name {unit.participant}, since one unit's bid can move the price for the others"
        raise InputError(Problem(f"{name} is a unit, and bids are chosen for its owner", cure))
    return owner_named(study.base, name)


def _owner_of_projects(study: Study) -> str | None:
    """The participant that has all the study's projects, if one has."""
    units = {option.unit for option in study.projects}
    having = [owner for owner, owned in owners(study.base).items() if not units.isdisjoint(owned)]
    return having[0] if len(having) == 1 else None


def _rivals_variations(study: Study, owner: str, owned: list[Pair]) -> tuple[list[Variation], list[Problem]]:
    """The variations that still vary something, and a warning for each that would have changed the owner's offers."""
    units = owners(study.base)[owner]
    every_pair = list(study.base.pairs)
    for variation in study.variations:
        every_pair += variation.entrants
    rivals = [pair for pair in every_pair if pair.unit.name not in units]

    kept = []
    warnings = []
    for variation in study.variations:
        applies_to = chosen(variation.where, study.base.areas)
        changes_offers = variation.what in OF_PAIRS and variation.what not in ("exempt", "unit_price_cap")
        if changes_offers and any(map(applies_to, owned)):
            warnings.append(Problem(f"the variation '{variation.name}' is not applied to the units of {owner}"))
            if not any(map(applies_to, rivals)):
                continue
        if variation.is_axis:
            message = f"{wording.subject(study, variation.name)} takes several values, with no chance for each"
            raise InputError(Problem(message, "keep one value, or draw them as a choice", _file(study)))
        kept.append(variation)
    return kept, warnings


def _odd_costs(scenario: Scenario, owned: list[Pair]) -> list[Problem]:
    """Warnings of costs that look like mistakes."""
    warnings = []
    tiny = [pair for pair in owned if pair.cost and pair.cost * 100 < pair.price]
    if tiny:
        cure = "check that it is per MW, and not per kW"
        warnings.append(Problem(f"the cost of {_units(tiny)} is under 1% of its price", cure))
    dear = [pair for pair in owned if cost_of(pair) > cap_of(scenario, pair)]
    if dear:
        cure = "if it has a cap of its own, give that as unit_price_cap"
        warnings.append(Problem(f"the cost of {_units(dear)} is above its cap, so it could win only at a loss", cure))
    return warnings


def _units(pairs: list[Pair]) -> str:
    return listed(dict.fromkeys(pair.unit.name for pair in pairs))


def _file(study: Study) -> str | None:
    return study.inputs[0] if study.inputs else None
