"""Write the study that a bidder starts from. Every belief in it is [assumed], and marked as one to replace."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from auction.domain.bidders.beliefs import Belief, Beliefs, Triangle
from auction.domain.money import Price
from auction.domain.problems import Problem
from auction.domain.scenario import Scenario
from auction.files.problem_log import ProblemLog
from auction.files.scenario.loading import name_of
from auction.study.draws.study_sheets import belief_row, write_study
from auction.study.qualified.parameters import read_parameters
from auction.study.qualified.units import read_qualified, with_own_offers

# For each kind: low, likely and high in per cent of its cap, then the chance of taking part.
_STARTING = {"existing": (30, 75, 100, 100), "refurbished": (40, 60, 100, 90), "new": (45, 65, 100, 80)}
_INFLEXIBLE, _EXEMPT = Fraction(4, 10), Fraction(8, 10)
_SETTINGS = {"draws": 100, "seed": 0, "common_spread": Fraction(1, 10)}
_NOTE = "Assumed: round figures relative to the cap. Replace them with your own."


def write_dry_run(
    path: Path,
    qualified: Path,
    parameters: Path,
    *,
    constraints: Path | None = None,
    demand: Path | None = None,
    mine: Path | None = None,
    derating: Path | None = None,
) -> list[Problem]:
    """A new workbook or folder. Gives the warnings."""
    log = ProblemLog()
    auction = read_parameters(parameters, constraints, demand, name_of(path), log)
    auction, stated = read_qualified(qualified, derating, auction, log)
    listed_only = set(map(id, auction.pairs))
    auction, bidder = (auction, "") if mine is None else with_own_offers(mine, auction, log)
    own = {pair.unit.name for pair in auction.pairs if id(pair) not in listed_only}
    beliefs = list(_starting_beliefs(auction, {p.kind for p in auction.pairs if p.unit.name not in own}, stated))
    central = Beliefs(tuple(beliefs)).drawn(auction, None, 1, own)
    rivals = {pair.kind for pair in central.pairs if not bidder or pair.unit.participant != bidder}
    rows = [belief_row(belief) | {"note": _NOTE} for belief in beliefs if belief.where["kind"][0] in rivals]
    settings = {**_SETTINGS, "bidder": bidder} if rows else {"bidder": bidder, "rules": auction.rules.name}
    checked = central.replace()  # as it will be read, so that nothing is written that does not run
    write_study(path, replace(central, warnings=()), settings, rows)
    short = (Problem(problem.message) for problem in checked.warnings if "will end short" in problem.message)
    return [*log.warnings, *short]


def _starting_beliefs(auction: Scenario, kinds: set[Any], stated: set[str]) -> Iterator[Belief]:
    top = auction.price_cap or auction.curve.corners[0][1]
    for kind, (*shares, takes_part) in _STARTING.items():
        if kind in kinds:
            cap = min(top, auction.existing_price_cap or top / 3) if kind == "existing" else top
            low, likely, _ = (_round(cap * share / 100) for share in shares)
            yield Belief(
                {"kind": (kind,)},
                Triangle(low, likely, Fraction(int(cap * 100), 100)),
                Fraction(takes_part, 100),
                None if "flexible" in stated else _INFLEXIBLE,
                None if "exempt" in stated or kind == "existing" else _EXEMPT,
            )


def _round(price: Price) -> Price:
    """To two significant figures."""
    return Fraction(f"{float(price):.2g}")
