"""Audit a proof that someone gives: does it hold, and is it of this auction under these rules?"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

from auction.clearing.clock import Clock, OutOfTime
from auction.clearing.proof import check_proof
from auction.clearing.proof.check_proof import Auction, shown
from auction.clearing.proof.document import document
from auction.clearing.rules.book import Book
from auction.clearing.verify import shortcoming, verify
from auction.domain.money import KW_PER_MW
from auction.domain.result import Result
from auction.domain.verdict import Claim, ClaimBreach, Verdict

Terms: TypeAlias = dict[str, str]  # the figures of one thing, exactly, by the names that a scenario gives them


def verify_proof(best: Result, text: bytes) -> Verdict:
    """The verdict on the text of a `proof.json`, given `best`, our own clearing of the scenario."""
    try:
        proven = check_proof.check(text, Clock(check_proof.MOST_SECONDS).left)
    except check_proof.Refused as refusal:
        return _refused(best, str(refusal))
    except OutOfTime:
        return _refused(best, f"it was not checked in {check_proof.MOST_SECONDS} seconds")

    ours = [award.kw for award in best.outcome]
    wanted = Auction(document(best.scenario, ours))
    differences = tuple(_differences(proven, wanted))
    if differences:
        return Verdict(breaches=differences, best=best, claimed=None, is_best=None, proof="other-auction")

    # Ties are outside a proof, so two units that differ in name alone could have swapped their awards in it.
    kw_by_pair = dict(zip(_pairs(proven), proven.cleared, strict=True))
    cleared = [kw_by_pair[name] for name in _pairs(wanted)]
    verdict = verify(best, Claim(kw=tuple(map(Fraction, cleared))))
    breaches = verdict.breaches
    flaw = shortcoming(Book(best.scenario), cleared, ours)
    if flaw:
        breaches += (ClaimBreach("optimality", f"the proof's outcome is not this auction's: {flaw}"),)
    return replace(verdict, breaches=breaches, proof="holds")


def _refused(best: Result, why: str) -> Verdict:
    return Verdict(breaches=(ClaimBreach("proof", why),), best=best, claimed=None, is_best=None, proof="refused")


def _differences(proven: Auction, wanted: Auction) -> Iterator[ClaimBreach]:
    """Each way in which the auction of a proof is not the one that is wanted."""
    for message in _differing_terms(check_proof.rules_used(proven), check_proof.rules_used(wanted)):
        yield ClaimBreach("other-rules", message)
    for message in _differing_terms(_demand(proven), _demand(wanted)):
        yield ClaimBreach("other-auction", message)

    proven_areas = _areas(proven)
    wanted_areas = _areas(wanted)
    for area in wanted_areas | proven_areas:
        for message in _differing_terms(proven_areas.get(area), wanted_areas.get(area)):
            yield ClaimBreach("other-auction", message, area=str(area))

    proven_pairs = _pairs(proven)
    wanted_pairs = _pairs(wanted)
    for unit, number in wanted_pairs | proven_pairs:
        for message in _differing_terms(proven_pairs.get((unit, number)), wanted_pairs.get((unit, number))):
            yield ClaimBreach(rule="other-auction", message=message, unit=unit, pair=number)


def _differing_terms(proven: Mapping[str, str] | None, wanted: Mapping[str, str] | None) -> Iterator[str]:
    """How one thing differs between the proof and the scenario. It is None in one that lacks it."""
    if proven is None:
        yield "is in the scenario, and not in the proof"
    elif wanted is None:
        yield "is in the proof, and not in the scenario"
    else:
        for name, value in wanted.items():
            if proven[name] != value:
                yield f"{name} is {proven[name]} in the proof, but {value} here"


def _demand(auction: Auction) -> Terms:
    corners = [f"{_mw(kw)} MW at {shown(price)}" for kw, price in auction.corners]
    return {"the demand curve": "; ".join(corners)}


def _areas(auction: Auction) -> dict[str | None, Terms]:
    areas: dict[str | None, Terms] = {}
    for name, a in auction.area_named.items():
        if a == check_proof.ISLAND:
            continue
        areas[name] = {
            "parent": _area_name(auction, auction.parent[a]),
            "required_mw": _mw(auction.required[a]),
            "maximum_mw": "none" if auction.maximum[a] == check_proof.NO_MAXIMUM else _mw(auction.maximum[a]),
            "shortfall_price": shown(auction.short_price[a]),
            "excess_price": shown(auction.excess_price[a]),
        }
    return areas


def _pairs(auction: Auction) -> dict[tuple[str, int], Terms]:
    """Each pair's terms, by its unit and its number in the offer, in the order of the proof's rows."""
    area_names = [_area_name(auction, a) for a in auction.area_named.values()]
    pairs = {}
    for i, pair in enumerate(auction.pairs):
        pairs[pair.unit, i - auction.offer[i].start + 1] = {
            "area": area_names[pair.area],
            "mw": _mw(pair.kw),
            "price": shown(pair.price),
            "flexible": "yes" if pair.flexible else "no",
            "years": str(pair.years),
            "exempt": "yes" if pair.exempt else "no",
            "kind": pair.kind,
        }
    return pairs


def _area_name(auction: Auction, a: int) -> str:
    """An area's name in quotation marks, so that no name passes for the lack of one."""
    if a == check_proof.ISLAND:
        return "none"
    return repr(list(auction.area_named)[a])


def _mw(kw: int) -> str:
    return shown(Fraction(kw, KW_PER_MW))
