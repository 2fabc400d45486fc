"""Which awards to settle against the prices that were given, with a warning wherever their years do not match."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from auction.domain.problems import Problem
from auction.domain.series.periods import CapacityYear, Instant
from auction.domain.words import listed
from auction.settlement.inputs.given import Given
from auction.settlement.inputs.parameters import defaults
from auction.settlement.rules.capacity.awards import Awards
from auction.settlement.rules.capacity.holdings import Holding, first_year
from auction.settlement.rules.capacity.rule import AWARDS_HOLD
from auction.settlement.rules.gaps import Log


def in_force(awards: Awards, starts: Collection[Instant], given: Given) -> list[Holding]:
    """The holdings to settle. Where they name no year, or hold in none, the user is told.

    Args:
        awards: The awards, as read.
        starts: The half-hours that are settled.
        given: The run's parameters and log.
    """
    log = given.log
    calendar = given.parameters.calendar
    years = sorted({CapacityYear.of(calendar.day(start)) for start in starts})
    settled_in_full = f"settled in full in {listed(map(str, years))}"

    pairs = [pair for holding in awards.holdings for pair in holding.pairs]
    if not pairs:
        log.warn(Problem("no unit has an award, so there are no capacity payments"))
        return []

    first = first_year(pairs)
    if first:
        replayed = _awards_to_replay(awards, first, years[-1], given)
        if replayed:
            cure = f"to settle each only in its own years, use --set {AWARDS_HOLD.name}=for-their-years"
            log.warn(Problem(f"{replayed} are {settled_in_full}, as a what-if", cure))
            return _held_in_every_year(awards.holdings, first)

    undated = [holding.unit.name for holding in awards.holdings if _has_undated_pair(holding)]
    if undated:
        message = f"the awards of {listed(undated, 3)} name no Capacity Year, so the same awards are {settled_in_full}"
        log.warn(Problem(message, "give capacity_year and years, so that each holds only for its own"))

    for year in years:
        if not any(pair.holds_in(year) for pair in pairs):
            _report_year_without_awards(awards, year, first, log)
    return awards.holdings


def _awards_to_replay(awards: Awards, first: CapacityYear, last_priced: CapacityYear, given: Given) -> str | None:
    """If the first year's awards are to be tried on all the prices, the words for them."""
    hold = given.parameters[AWARDS_HOLD.name]
    is_default = hold == defaults()[AWARDS_HOLD.name]
    # An auction is held years ahead, so prices that all come before it can only be meant as a what-if.
    if awards.is_auction and last_priced < first and is_default:
        return f"the auction is for {first}, after all these prices, so its awards"
    if hold.get() == "always":
        return f"awards of {first}"
    return None


def _held_in_every_year(holdings: Sequence[Holding], year: CapacityYear) -> list[Holding]:
    """The awards of one year, with their dates taken off."""
    undated = []
    for holding in holdings:
        pairs = tuple(pair._replace(year=None) for pair in holding.option(year).pairs)
        if pairs:
            undated.append(Holding(holding.unit, pairs))
    return undated


def _has_undated_pair(holding: Holding) -> bool:
    return any(pair.year is None for pair in holding.pairs)


def _report_year_without_awards(awards: Awards, year: CapacityYear, first: CapacityYear | None, log: Log) -> None:
    message = f"the prices reach Capacity Year {year}, which has no awards"
    replay = f"to try the awards of {first} on these prices, use --set {AWARDS_HOLD.name}=always"
    if awards.has_terms:
        log.warn(Problem(f"{message}, so nothing is paid or charged in it", replay))
    else:
        log.error(Problem(message, f"add its awards, or give each award's years; or, {replay}"))
