"""Write the study that a bidder starts from. Every belief in it is [assumed], and marked as one to replace."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from auction.domain.bidders.beliefs import Belief, Beliefs, Triangle
from auction.domain.money import Price
from auction.domain.offers import Kind
from auction.domain.problems import Problem
from auction.domain.scenario import Scenario
from auction.files.formats.grid import TableSource
from auction.files.problem_log import ProblemLog
from auction.files.scenario.areas import AREA_WITHOUT_OFFERS
from auction.files.scenario.loading import name_of
from auction.study.draws.study_sheets import belief_row, write_study
from auction.study.qualified.own_offers import with_own_offers
from auction.study.qualified.parameters import read_parameters
from auction.study.qualified.units import read_qualified


class _StartingShares(NamedTuple):
    """What is assumed of one kind of capacity. The highest price that it may ask is its cap."""

    low: Fraction  # of its cap
    likely: Fraction  # of its cap
    takes_part: Fraction


_STARTING: dict[Kind, _StartingShares] = {
    "existing": _StartingShares(low=Fraction("0.3"), likely=Fraction("0.75"), takes_part=Fraction(1)),
    "refurbished": _StartingShares(low=Fraction("0.4"), likely=Fraction("0.6"), takes_part=Fraction("0.9")),
    "new": _StartingShares(low=Fraction("0.45"), likely=Fraction("0.65"), takes_part=Fraction("0.8")),
}
_INFLEXIBLE = Fraction("0.4")
_EXEMPT = Fraction("0.8")
_SETTINGS = {"draws": 100, "seed": 0, "common_spread": Fraction(1, 10)}
_NOTE = "Assumed: round figures relative to the cap. Replace them with your own."


def write_dry_run(
    path: Path,
    qualified: TableSource,
    parameters: Path,
    *,
    constraints: Path | None = None,
    demand: Path | None = None,
    mine: TableSource | None = None,
    derating: TableSource | None = None,
) -> list[Problem]:
    """Write a bidder's first study, and return the warnings.

    Args:
        path: a new workbook or folder.
        qualified: the list of qualified units.
        parameters: the auction's settings.
        constraints: its areas, unless the parameters hold them.
        demand: its demand curve, unless the parameters give it.
        mine: the bidder's own offers.
        derating: factors for the units that have only a nameplate size.
    """
    log = ProblemLog()
    auction = read_parameters(parameters, constraints, demand, name_of(path), log)
    auction, stated_columns = read_qualified(qualified, derating, auction, log)
    bidder = ""
    priced_units: set[str] = set()
    if mine is not None:
        auction, bidder, priced_units = with_own_offers(mine, auction, log)

    unpriced_kinds = {pair.kind for pair in auction.pairs if pair.unit.name not in priced_units}
    beliefs = {kind: _starting_belief(auction, kind, stated_columns) for kind in _STARTING if kind in unpriced_kinds}
    central = Beliefs(tuple(beliefs.values())).drawn(auction, None, 1, priced_units)

    # A belief that matches no rival would be an error when the study is read.
    rival_kinds = {pair.kind for pair in central.pairs if not bidder or pair.unit.participant != bidder}
    rows = [belief_row(belief) | {"note": _NOTE} for kind, belief in beliefs.items() if kind in rival_kinds]
    settings = {**_SETTINGS, "bidder": bidder} if rows else {"bidder": bidder, "rules": auction.rules.name}

    checked = central.replace()  # as it will be read, so that nothing is written that does not run
    write_study(path, replace(central, warnings=()), settings, rows)

    warnings = list(log.warnings)
    for problem in checked.warnings:
        if problem.code == AREA_WITHOUT_OFFERS:
            warnings.append(Problem(problem.message, code=problem.code))  # its row is in no file of the user's
    return warnings


def _starting_belief(auction: Scenario, kind: Kind, stated_columns: set[str]) -> Belief:
    """What is assumed of one kind of capacity. What the qualified list states is not left to chance."""
    shares = _STARTING[kind]
    cap = _cap(auction, kind)
    cap_in_whole_cents = Fraction(int(cap * 100), 100)
    return Belief(
        where={"kind": (kind,)},
        price=Triangle(_round(cap * shares.low), _round(cap * shares.likely), cap_in_whole_cents),
        takes_part=shares.takes_part,
        inflexible=None if "flexible" in stated_columns else _INFLEXIBLE,
        exempt=None if "exempt" in stated_columns or kind == "existing" else _EXEMPT,
    )


def _cap(auction: Scenario, kind: Kind) -> Price:
    """The most that this kind of capacity may ask. The demand curve stands in for a cap that is not set."""
    _, top_of_demand = auction.curve.corners[0]
    cap = auction.price_cap or top_of_demand
    if kind == "existing":
        return min(cap, auction.existing_price_cap or cap / 3)
    return cap


def _round(price: Price) -> Price:
    """A price to two significant figures."""
    return Fraction(f"{float(price):.2g}")
