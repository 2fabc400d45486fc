"""Write the study that a bidder starts from. Every belief in it is [assumed], and marked as one to replace."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from auction.domain.bidders.beliefs import Belief, Beliefs, Triangle
from auction.domain.bidders.projects import ProjectOption
from auction.domain.money import Price
from auction.domain.offers import Kind, Pair
from auction.domain.problems import InputError, Problem
from auction.domain.scenario import Scenario
from auction.domain.words import listed
from auction.files.formats.grid import TableSource
from auction.files.problem_log import ProblemLog
from auction.files.scenario.areas import AREA_WITHOUT_OFFERS
from auction.files.scenario.loading import name_of
from auction.files.scenario.projects import read_projects
from auction.study.draws.study_sheets import belief_row, write_study
from auction.study.qualified.own_offers import UNNAMED_BIDDER, with_own_offers
from auction.study.qualified.parameters import read_parameters
from auction.study.qualified.second_hand import second_hand_rows, with_demand_side_caps
from auction.study.qualified.units import Stated, read_qualified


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
_NAMES_IN_A_ROW = 15
_STATED_NOTE = "As the qualified list states."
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
    projects: TableSource | None = None,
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
        projects: what the bidder's units could be built or run as.
    """
    log = ProblemLog()
    auction = read_parameters(parameters, constraints, demand, name_of(path), log)
    auction, stated = read_qualified(qualified, derating, auction, log)
    qualified_kw: Counter[str] = Counter()
    for pair in auction.pairs:
        qualified_kw[pair.unit.name] += pair.kw
    bidder = ""
    priced_units: set[str] = set()
    if mine is not None:
        auction, bidder, priced_units = with_own_offers(mine, auction, log)
    auction = with_demand_side_caps(auction, priced_units)

    unpriced_kinds = {pair.kind for pair in auction.pairs if pair.unit.name not in priced_units}
    beliefs = {kind: _starting_belief(auction, kind, stated) for kind in _STARTING if kind in unpriced_kinds}
    as_listed = _stated_beliefs(auction.pairs, beliefs, stated)
    central = Beliefs((*beliefs.values(), *as_listed)).drawn(auction, None, 1, priced_units)

    options: tuple[ProjectOption, ...] = ()
    if projects is not None:
        exempt = [pair for pair in central.pairs if pair.exempt and pair.unit.name not in priced_units]
        assumed_exempt = {pair.unit.name for pair in exempt if (pair.unit.name, pair.kind) not in stated["exempt"]}
        options = read_projects(projects, central, log, qualified_kw, assumed_exempt)
        log.raise_errors()
    if options:
        central, bidder = _with_one_owner(central, bidder, options)

    # A belief that matches no rival would be an error when the study is read.
    rivals = [pair for pair in central.pairs if not bidder or pair.unit.participant != bidder]
    rival_kinds = {pair.kind for pair in rivals}
    rows = [belief_row(belief) | {"note": _NOTE} for kind, belief in beliefs.items() if kind in rival_kinds]
    if rows:
        rows += second_hand_rows(rivals, beliefs, _cap(auction, "new"))
        rows += [belief_row(belief) | {"note": _STATED_NOTE} for belief in _stated_beliefs(rivals, beliefs, stated)]
    settings = {**_SETTINGS, "bidder": bidder} if rows else {"bidder": bidder, "rules": auction.rules.name}
    if auction.name != name_of(path):  # the parameters name the auction
        settings["name"] = auction.name

    checked = central.replace()  # as it will be read, so that nothing is written that does not run
    write_study(path, replace(central, warnings=()), settings, rows, projects=options)

    warnings = list(log.warnings)
    if mine is not None:
        warnings += _unpriced(central, bidder, priced_units | {option.unit for option in options})
    for problem in checked.warnings:
        if problem.code == AREA_WITHOUT_OFFERS:
            warnings.append(Problem(problem.message, code=problem.code))  # its row is in no file of the user's
    return warnings


def _unpriced(auction: Scenario, bidder: str, priced_units: set[str]) -> list[Problem]:
    """A warning of the bidder's units that have neither an offer nor a project, if there are any."""
    owned = [name for name, unit in auction.units.items() if unit.participant == bidder]
    unpriced = [name for name in owned if name not in priced_units]
    if not unpriced:
        return []
    message = f"no offer is given for {listed(unpriced)}, of {bidder}"
    return [Problem(message, "until one is, its price is assumed")]


def _with_one_owner(auction: Scenario, bidder: str, options: tuple[ProjectOption, ...]) -> tuple[Scenario, str]:
    """The one participant whose projects these are, and the auction in which any with no owner are its."""
    names = {option.unit for option in options}
    owners = sorted({bidder, *(auction.units[name].participant for name in names)} - {""})
    if len(owners) > 1:
        cure = "give only your own units, with one owner in the qualified list"
        raise InputError(Problem(f"these projects and offers belong to {listed(owners)}", cure))
    owner = owners[0] if owners else UNNAMED_BIDDER

    pairs = []
    for pair in auction.pairs:
        if pair.unit.name in names:
            pair = replace(pair, unit=replace(pair.unit, participant=owner))
        pairs.append(pair)
    return replace(auction, pairs=tuple(pairs)), owner


def _starting_belief(auction: Scenario, kind: Kind, stated: Stated) -> Belief:
    """What is assumed of one kind of capacity. What the qualified list states is not left to chance."""
    shares = _STARTING[kind]
    capacities = {(pair.unit.name, pair.kind) for pair in auction.pairs if pair.kind == kind}
    cap = _cap(auction, kind)
    cap_in_whole_cents = Fraction(int(cap * 100), 100)
    return Belief(
        where={"kind": (kind,)},
        price=Triangle(_round(cap * shares.low), _round(cap * shares.likely), cap_in_whole_cents),
        takes_part=shares.takes_part,
        inflexible=None if capacities <= stated["flexible"] else _INFLEXIBLE,
        exempt=None if capacities <= stated["exempt"] or kind == "existing" else _EXEMPT,
    )


def _stated_beliefs(pairs: Sequence[Pair], starting: Mapping[Kind, Belief], stated: Stated) -> list[Belief]:
    """Certainties that keep what the list states of some pairs, where a starting belief leaves it to chance."""
    names: dict[tuple[Kind, str, bool], list[str]] = {}  # by kind, chance and whether it holds
    for pair in pairs:
        belief = starting.get(pair.kind)
        if belief is None:
            continue
        name = pair.unit.name.replace(";", "*")  # a semicolon would part it into two names
        if belief.exempt is not None and (pair.unit.name, pair.kind) in stated["exempt"]:
            names.setdefault((pair.kind, "exempt", pair.exempt), []).append(name)
        if belief.inflexible is not None and (pair.unit.name, pair.kind) in stated["flexible"]:
            names.setdefault((pair.kind, "inflexible", not pair.flexible), []).append(name)

    beliefs = []
    for (kind, chance, holds), units in names.items():
        certainty = Fraction(1) if holds else Fraction(0)
        for first in range(0, len(units), _NAMES_IN_A_ROW):
            where = {"unit": tuple(units[first : first + _NAMES_IN_A_ROW]), "kind": (kind,)}
            if chance == "exempt":
                beliefs.append(Belief(where, exempt=certainty))
            else:
                beliefs.append(Belief(where, inflexible=certainty))
    return beliefs


def _cap(auction: Scenario, kind: Kind) -> Price:
    """The most that this kind of capacity may ask. The demand curve stands in for a cap that is not set."""
    _, top_of_demand = auction.curve.corners[0]
    cap = auction.price_cap or top_of_demand
    if kind == "existing" or (kind == "refurbished" and auction.refurbished_cap == "existing"):
        return min(cap, auction.existing_price_cap or cap / 3)
    return cap


def _round(price: Price) -> Price:
    """A price to two significant figures."""
    return Fraction(f"{float(price):.2g}")
