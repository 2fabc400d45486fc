"""The offers that are open to a unit with projects. An option is one inflexible pair, which costs its break-even."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import ceil

from auction.clearing.rules.price import clearing_price
from auction.domain.bidders.caps import CENT, cap_of
from auction.domain.bidders.projects import ProjectOption, annuity
from auction.domain.money import Price
from auction.domain.offers import Pair
from auction.domain.scenario import Scenario
from auction.study.bidding.bids import Choices, ExplicitOffer, pairs_of
from auction.study.draws.plan import Study


@dataclass(frozen=True)
class OptionOffer(ExplicitOffer):
    """One option at one price."""

    option: str | None = None  # its name

    __hash__ = ExplicitOffer.__hash__


NOT_BUILT = OptionOffer(())


@dataclass(frozen=True, kw_only=True)
class PricedOption:
    """An option in one auction. Its prices are in euro, at the central exchange rate."""

    project: ProjectOption
    pair: Pair  # at its cap
    later_price: Price
    later_years: Fraction  # from its contract's end to its life's, discounted
    contract_years: Fraction  # likewise
    break_even: Price
    least_price: Price  # the break-even, up to a whole cent of its own currency
    levels: tuple[Price, ...]  # rising to its cap

    @property
    def name(self) -> str:
        """What the table calls it."""
        return self.project.name

    @property
    def cap(self) -> Price:
        """The most that it may ask."""
        return self.pair.price

    @property
    def can_break_even(self) -> bool:
        """Whether its cap covers its cost."""
        return self.break_even <= self.cap

    def at_level(self, level: Price) -> OptionOffer:
        """Its offer at a level: no less than its cost, and no more than its cap."""
        return self._at_price(min(max(level, self.least_price), self.cap))

    def offers(self) -> list[OptionOffer]:
        """Each different offer that its levels make, rising."""
        return list(dict.fromkeys(map(self.at_level, self.levels)))

    def offers_below_cost(self) -> list[OptionOffer]:
        """The offers that it could make only if it earned more later."""
        return [self._at_price(level) for level in self.levels if level < self.least_price]

    def _at_price(self, price: Price) -> OptionOffer:
        return OptionOffer((replace(self.pair, price=price),), option=self.name)


@dataclass(frozen=True, kw_only=True)
class UnitProjects:
    """One unit's options, in the table's order."""

    unit: str
    options: tuple[PricedOption, ...]
    must_offer: bool  # only a new unit may stay out

    @property
    def offered(self) -> list[PricedOption]:
        """The options that may be offered. Nothing is built at a loss, but what exists may have to run on at one."""
        paying = [option for option in self.options if option.can_break_even]
        if paying or not self.must_offer:
            return paying
        return [option for option in self.options if option.project.kind == "existing"]

    @cached_property
    def offers(self) -> list[OptionOffer]:
        """Every offer of every option that may be offered."""
        return [offer for option in self.offered for offer in option.offers()]

    @cached_property
    def offers_below_cost(self) -> list[OptionOffer]:
        """Those that a higher later price would add."""
        return [offer for option in self.options if option.later_years for offer in option.offers_below_cost()]

    @property
    def first_offer(self) -> OptionOffer | None:
        """Where the search starts: not built, or the first option at its cost. None is the offer as it stands."""
        if not self.must_offer:
            return NOT_BUILT
        return self.offers[0] if self.offers else None

    def option(self, name: str) -> PricedOption:
        """The option of this name."""
        return next(option for option in self.options if option.name == name)


def unit_projects(study: Study, units: Sequence[str], choices: Choices) -> tuple[UnitProjects, ...]:
    """The projects of those of some units that have any, in the table's order.

    Args:
        study: its central auction gives the caps, and the replacement price if the study has none.
        units: one participant's.
        choices: the step between levels.
    """
    projects = []
    for unit in dict.fromkeys(option.unit for option in study.projects):
        if unit in units:
            options = [_priced(study, option, choices) for option in study.projects if option.unit == unit]
            is_new = all(pair.kind == "new" for pair in pairs_of(study.central, unit))
            projects.append(UnitProjects(unit=unit, options=tuple(options), must_offer=not is_new))
    return tuple(projects)


def _priced(study: Study, project: ProjectOption, choices: Choices) -> PricedOption:
    central = study.central
    discount_rate = study.outlook.discount_rate
    unit = central.units[project.unit]
    per_euro = central.local_price(unit, Fraction(1))

    if project.later_price is not None:
        later_price = project.later_price / per_euro
    elif study.outlook.replacement_price is not None:
        later_price = study.outlook.replacement_price
    else:
        later_price = clearing_price(central)
    local_break_even = project.break_even(discount_rate, later_price * per_euro)
    break_even = local_break_even / per_euro

    pair = _pair_at_cap(central, project, break_even)
    levels = choices.levels(replace(central, pairs=(pair,)), [unit.name])
    return PricedOption(
        project=project,
        pair=pair,
        later_price=later_price,
        later_years=project.later_years(discount_rate),
        contract_years=annuity(discount_rate, project.years),
        break_even=break_even,
        least_price=ceil(local_break_even / CENT) * CENT / per_euro,
        levels=tuple(min(level, pair.price) for level in levels),
    )


def _pair_at_cap(central: Scenario, project: ProjectOption, cost: Price) -> Pair:
    """A unit that is written above the existing cap is taken to hold a cap of its own, for options of that kind."""
    written = pairs_of(central, project.unit)
    same_kind = [pair.price for pair in written if pair.kind == project.kind]
    pair = replace(
        written[-1],
        kw=project.kw,
        price=max(same_kind, default=Fraction(0)),
        flexible=False,
        years=project.years,
        exempt=project.exempt,
        kind=project.kind,
        cost=cost,
        cost_is_unknown=False,
    )
    return replace(pair, price=cap_of(central, pair))
