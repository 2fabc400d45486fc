"""The market's words for one thing, so that a heading can be understood by what it says and not by its spelling."""

from __future__ import annotations

import re
from functools import cache, lru_cache

from auction.files.cells import units
from auction.files.tables.headers.headings import Heading, heading

# Each term, with the other ways to write it. A plural needs no entry.
_GLOSSARY = {
    # Who and where
    "unit": "cmu, cu, capacity market unit, candidate unit, generating unit, generating cmu, generator, gu, "
    "resource, plant, station, asset, site, facility",
    "participant": "market participant, owner, company, party, counterparty, legal entity, bidder, applicant, "
    "organisation, licensee, operator, developer, holder, rival, competitor",
    "area": "zone, lcc, lcca, locational capacity constraint, locational, constraint",
    "technology": "tech",
    "level 1": "l1",
    "level 2": "l2",
    "level 3": "l3",
    "type": "class, classification, category",
    "id": "code, ref, reference, identifier",
    "number": "no, num, nr",
    # Figures
    "quantity": "qty, volume, vol, size, mw, mwh, kwh",
    "price": "px, prc",
    "amount": "amt, value, eur, gbp",
    "probability": "prob, chance, likelihood",
    "minimum": "min, lowest",
    "maximum": "max, highest",
    "average": "avg, mean",
    "cumulative": "cum, cumul, running total",
    "previous": "previously, prev, prior, earlier, already",
    # Auctions
    "offer": "offered, offering, bid, bidding, ask, asking, proposed, submitted",
    "pair": "pq, step, band, tranche, block, segment",
    "duration": "dur, term, length, tenor",
    "flexible": "flex, flexibility",
    "inflexible": "inflex, inflexibility, non flexible, not flexible, all or nothing",
    "exempt": "exemption, exempted",
    "refurbished": "refurb, refurbishment",
    "qualified": "qualification",
    "derating": "de rating, derate, de rate",
    "derating factor": "drf",
    "requirement": "required, req, reqd, reqt, need, needed",
    "awarded": "award, contracted",
    "cleared": "won, accepted, successful, procure, procured, secured",
    "participating": "participation, participate, take part, taking part",
    "breakeven": "break even",
    "cone": "cost new entry",
    "income": "revenue, earning",
    "opex": "o m, fom, operating cost, running cost",
    # Settlement
    "dayahead": "da, dam",
    "imbalance": "imb, balancing, bm",
    "market": "mkt",
    "reading": "read",
    "metered": "meter, metering, qm",
    "generation": "gen, generated, output",
    "available": "availability, avail",
    "incremental": "inc, incr",
    "first": "1st",
    "start": "starting, beginning, commencing",
    "end": "ending",
    "week start": "w c, wc",
    "dispatch": "dispatched, dq, instructed",
    "schedule": "scheduled, msq",
    "lossadjusted": "loss adjusted, loss adj, lf, la",
    "lossadjusted actual": "aolf",
    "lossadjusted schedule": "msqlf",
    "lossadjusted dispatch": "dqlf",
    "rr": "replacement reserve",
    "tor2": "tor 2, tertiary operating reserve 2, tertiary operating reserve band 2, tertiary reserve 2",
}
_TERMS = {spelling: term for term, spellings in _GLOSSARY.items() for spelling in spellings.split(", ")}
_PLURAL = re.compile(r"(?<=[a-z]{2}[^s ])(?<!\bunit)s\b")  # a column "Units" holds units of measure
_YEAR_OR_AUCTION = re.compile(r"\b(?:(?:cy ?)?20\d\d(?: \d\d)?|t [1-4])\b")
_PERIOD = re.compile(r"\b(?:(?:5|five|15|30) ?min(?:ute)?|half hour|hh)\b")
_YEARS = re.compile(r"(?<![a-z])(?:years|yrs)(?![a-z])", re.IGNORECASE)


@cache
def _spellings() -> re.Pattern[str]:
    longest_first = sorted(_TERMS, key=len, reverse=True)
    return re.compile(rf"\b(?:{'|'.join(longest_first)})\b")


def in_terms(text: str) -> list[str]:
    """Some words in lower case, each as the glossary has it. A year or an auction, such as 2028/29, is "dated".

    The length of a period, such as 5-min, is "periodic".
    """
    singular = _PERIOD.sub("periodic", _PLURAL.sub("", _YEAR_OR_AUCTION.sub("dated", text)))
    return _spellings().sub(lambda spelling: _TERMS[spelling[0]], singular).split()


def _worded(read: Heading) -> set[str]:
    """The terms of a heading's words. "Years" are a duration, and a "year" is not."""
    terms = set(in_terms(" ".join(read.stem + read.asides)))
    if _YEARS.search(read.text):
        return terms - {"yr"} | {"duration"}
    return terms


def terms_of_name(name: str) -> frozenset[str]:
    """The terms that a heading must have to be one of our names. The unit that ends a name is not among them."""
    return frozenset(_worded(heading(name)))


@lru_cache(maxsize=4096)
def terms_of(read: Heading) -> frozenset[str]:
    """All that a heading says. Its unit says what it holds: "Our bid (€/kW)" is a price."""
    terms = _worded(read)
    has_measure = not units.MEASURES.isdisjoint(read.units)
    is_money = not {"eur", "gbp", "cent"}.isdisjoint(read.units)
    if has_measure:
        terms.add("price" if is_money or "price" in terms else "quantity")
    elif is_money and "price" not in terms:
        terms.add("amount")
    elif read.units == ("hour",):
        terms.add("hour")
    return frozenset(terms)


def says_inflexible(read: Heading) -> bool:
    """Whether a heading speaks only of being inflexible, so that a yes beneath it means not flexible."""
    terms = terms_of(read)
    return "inflexible" in terms and "flexible" not in terms
