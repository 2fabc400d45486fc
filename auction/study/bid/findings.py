"""What the search for bids finds, in plain words."""

from __future__ import annotations

from collections.abc import Iterator

from auction.domain.scenario import Scenario
from auction.domain.words import count, listed, millions, money, moves, percent
from auction.study.bid.figures import BidFigures, Point, UnitFigures
from auction.study.bidding.bids import LEAST_GAIN

INCENTIVES_ONLY = "This shows incentives. It does not say what the Code or market abuse law allows a bidder to do."

_MOST_UNITS = 5  # that get a sentence


def of_portfolio(owner: str, figures: BidFigures, draws: int | None) -> Iterator[str]:
    """`draws` is None where nothing is random."""
    now, was, gain = figures.margin, figures.margin_as_offered, figures.gain
    changed = [unit.name for unit in figures.units if unit.is_changed]
    margin = "mean margin" if draws else "margin"
    if not changed:
        yield (
            f"{owner} should keep its offers as they stand, for a {margin} of {_about(now['mean'])}: no other bid "
            f"that was tried gains over {money(LEAST_GAIN)}."
        )
    else:
        yield (
            f"Changing the bid{'s' * (len(changed) > 1)} of {listed(changed)} takes the {margin} of {owner} from "
            f"{_about(was['mean'])} to {_about(now['mean'])}."
            + " So the bids that won the search did worse on fresh draws: keep the offers, or use more draws."
            * (now["mean"] < was["mean"] and draws is not None)
        )
    if draws is None:
        yield "That takes every rival's offer as known. For chances, give a study with beliefs."
        return
    as_offered = f", against {_about(was['p5'])} as offered" * bool(changed)
    yield f"The 5th percentile is {_about(now['p5'])}{as_offered}."
    if changed and gain["mean_low"] is not None:
        low, high = gain["mean_low"], gain["mean_high"]
        verdict = " It is too close to call whether they beat the offers as they stand." * (low <= 0 <= high)
        yield (
            f"The bids were chosen on {count(draws, 'draw')} and judged on {draws:,} others, where the margin "
            f"{moves(round(gain['mean']))} (95% interval {_signed(low)} to {_signed(high)}).{verdict}"
        )


def of_units(central: Scenario, units: list[UnitFigures]) -> Iterator[str]:
    changed = sorted(
        (unit for unit in units if unit.is_changed), key=lambda unit: unit.kept.margin - unit.chosen.margin
    )
    for unit in changed[:_MOST_UNITS]:
        chosen, kept = unit.chosen, unit.kept
        wins = (
            f"wins in {percent(chosen.chance)} of draws"
            if chosen.chance is not None
            else "wins"
            if chosen.mw
            else "loses"
        )
        own, others = chosen.own_margin - kept.own_margin, chosen.others_margin - kept.others_margin
        effects = f"Its own margin {moves(round(own))}"
        if len(units) > 1:
            effects += f", and that of the other units {moves(round(others))}"
        bid = f"{asks(central, chosen)} for {count(chosen.years, 'year')}"
        yield f"{unit.name} asks {bid}, and {wins}. {effects}.{_cliff(central, unit)}"
    if setters := [unit for unit in units if unit.sets_price and len(units) > 1]:
        named = (u.name + f" (in {percent(u.sets_price)} of draws)" * (u.chosen.chance is not None) for u in setters)
        said = f"An offer that loses sets the clearing price: that of {listed(named)}."
        yield f"{said} This rests on the assumed price rule."


def of_costs(units: list[UnitFigures]) -> Iterator[str]:
    if bare := [unit.name for unit in units if any(pair.cost is None for pair in unit.kept.offer)]:
        which = "any unit" if len(bare) == len(units) > 1 else listed(bare)
        yield f"No cost is given for {which}, so the offer price stands for it, and no lower bid was tried."


def of_unproven(unproven: int, clearings: int) -> str:
    return (
        f"{unproven:,} of {count(clearings, 'clearing')} reached the time limit. Each counts with the best outcome "
        "found by then, so these bids and figures may be wrong."
    )


def asks(central: Scenario, point: Point) -> str:
    """Its first and last prices, in its own currency."""
    unit = point.offer[0].unit
    ends = (round(central.local_price(unit, pair.price)) for pair in (point.offer[0], point.offer[-1]))
    return " to ".join(dict.fromkeys(money(price, unit.currency) for price in ends))


def _cliff(central: Scenario, unit: UnitFigures) -> str:
    """Worth a warning where one step too far loses more than the change gains."""
    if (above := unit.step_up) and (loss := unit.chosen.margin - above.margin) > abs(
        unit.chosen.margin - unit.kept.margin
    ):
        return f" Asking {asks(central, above)} would lose {_about(loss)}."
    return ""


def _signed(change: float) -> str:
    return millions(round(change), signed=True)


def _about(amount: float) -> str:
    return millions(round(amount))
