"""The decision for each unit with projects: choices from the choosing draws, with figures from the fresh ones."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from auction.domain.money import euro, mw
from auction.domain.reportable import Rows
from auction.domain.scenario import Scenario
from auction.study.bid.figures import BidFigures, BidPoint, UnitFigures
from auction.study.bid.portfolio import Portfolio
from auction.study.bid.prices import in_sterling
from auction.study.bid.projects.offers import PricedOption, UnitProjects
from auction.study.bid.projects.ranking import OptionRanking
from auction.study.statistics import Interval


class Advantage(NamedTuple):
    """What the owner gains by the advised choice, against the next best."""

    next_best: BidPoint
    mean: float
    interval: Interval  # 95%, draw by draw

    @property
    def is_too_close(self) -> bool:
        """Whether chance alone could give it either sign, or the fresh draws do not bear it out."""
        if self.next_best.chance is None:
            return False
        low, _ = self.interval
        return low is None or low < 0


@dataclass(frozen=True, kw_only=True)
class Decision:
    """What one unit should be offered as, beside its other options."""

    projects: UnitProjects
    unit: UnitFigures
    ranking: OptionRanking
    best_bids: dict[str | None, BidPoint]  # by option, the chosen one first. None is not building

    @property
    def option(self) -> PricedOption | None:
        """The chosen option, unless the unit is not built."""
        name = self.unit.chosen.option
        return None if name is None else self.projects.option(name)

    @property
    def advantage(self) -> Advantage | None:
        """Its value against the next best choice, if it has another."""
        chosen, *others = self.best_bids.values()
        if not others:
            return None
        next_best = others[0]
        return Advantage(next_best, round(chosen.margin - next_best.margin, 2), chosen.interval_over(next_best))


def decide(portfolio: Portfolio, rankings: Mapping[str, OptionRanking], figures: BidFigures) -> tuple[Decision, ...]:
    """The decision for each unit that was ranked.

    Args:
        portfolio: the owner's units.
        rankings: by unit.
        figures: what every bid earns on the fresh draws.
    """
    decisions = []
    by_name = {unit.name: unit for unit in figures.units}
    for projects in portfolio.projects:
        unit = by_name[projects.unit]
        ranking = rankings[unit.name]
        points = {point.bid: point for point in (*unit.curve, unit.chosen)}
        best_bids = {name: points[offer] for name, offer in ranking.best_offers.items() if offer in points}
        best_bids = best_bids or {None: unit.chosen}
        decisions.append(Decision(projects=projects, unit=unit, ranking=ranking, best_bids=best_bids))
    return tuple(decisions)


def option_rows(central: Scenario, decision: Decision) -> Rows:
    """The rows of `options` for one unit's `decision`. The `central` auction gives the exchange rate."""
    rows = []
    for option in decision.projects.options:
        unit = option.pair.unit
        best = decision.best_bids.get(option.name)
        price = None if best is None else best.offer[0].price
        later_price = option.later_price if option.later_years else None
        rows.append(
            {
                "unit": unit.name,
                "option": option.name,
                "kind": option.project.kind,
                "mw": mw(option.project.kw),
                "years": option.project.years,
                "life": option.project.life,
                "break_even": euro(option.break_even),
                "price": None if price is None else euro(price),
                **_earnings(decision, option, best),
                "chosen": option is decision.option,
                "cap": euro(option.cap),
                "later_price": None if later_price is None else euro(later_price),
                "break_even_gbp": in_sterling(central, unit, option.break_even),
                "price_gbp": in_sterling(central, unit, price),
                "cap_gbp": in_sterling(central, unit, option.cap),
                "later_price_gbp": in_sterling(central, unit, later_price),
            }
        )
    return rows


def _earnings(decision: Decision, option: PricedOption, best: BidPoint | None) -> dict[str, Any]:
    chosen = decision.unit.chosen
    if best is None:
        return {
            "chance": None if chosen.chance is None else 0.0,
            "margin": 0.0,
            "against_chosen": None,
            "outcome": "wins-too-seldom" if option.can_break_even else "above-cap",
        }
    return {
        "chance": best.chance,
        "margin": best.own_margin,
        "against_chosen": round(best.margin - chosen.margin, 2),
        "outcome": "wins" if best.mw else "loses",
    }


def decision_row(decision: Decision) -> dict[str, Any]:
    """One row of `decisions`."""
    advantage = decision.advantage
    low, high = (None, None) if advantage is None else advantage.interval
    below = decision.ranking.change_below
    above = decision.ranking.change_above
    return {
        "unit": decision.unit.name,
        "option": decision.unit.chosen.option,
        "next_best": None if advantage is None else advantage.next_best.option,
        "advantage": None if advantage is None else advantage.mean,
        "advantage_low": low,
        "advantage_high": high,
        "later_price_below": None if below is None else below.later_price,
        "option_below": None if below is None else below.option,
        "later_price_above": None if above is None else above.later_price,
        "option_above": None if above is None else above.option,
    }
