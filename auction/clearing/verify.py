"""Audit an outcome that someone claims: is it lawful, are its figures true, and how far is it from the best?"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from auction.clearing.outcome import audited
from auction.clearing.rules import audit
from auction.clearing.rules.book import Book, Cleared
from auction.domain.problems import ClearingError
from auction.domain.result import TOLERANCE, Result
from auction.domain.verdict import Breach, Verdict
from auction.domain.version import VERSION

FIGURES = ("clearing_price", "cleared_mw", "welfare", "violation_cost", "annual_payment", "contract_payment")


def verify(best: Result, claimed_kw: Sequence[Fraction], document: Mapping[str, Any] | None = None) -> Verdict:
    """`best` is our own clearing of the scenario, and `document` the whole claim, where it is a JSON result."""
    book = Book(best.scenario)
    cleared = [round(kw) for kw in claimed_kw]
    found = [
        audit.Breach(i, "quantity", "cleared part of a kW") for i, kw in enumerate(claimed_kw) if kw.denominator > 1
    ]
    found += audit.breaches(book, cleared)
    if found:
        named = [Breach(rule, text, book.pairs[i].unit.name, i - book.offer_of[i].start + 1) for i, rule, text in found]
        return Verdict(tuple(named), best, None, None)

    claimed = audited(book, cleared)
    flaw = shortcoming(book, cleared, [award.kw for award in best.outcome])
    proven = best.status == "optimal"
    if proven and shortcoming(book, [award.kw for award in best.outcome], cleared):
        raise ClearingError("the claimed outcome is lawful, and better than our own optimum")
    breaches = list(_misreported(claimed.to_dict(), document)) if document else []
    if document and document.get("status") == "optimal" and flaw:
        breaches.append(Breach("optimality", f"the status is optimal, but {flaw}"))
    return Verdict(tuple(breaches), best, claimed, False if flaw else proven or None)


def shortcoming(book: Book, cleared: Cleared, rival: Cleared) -> str | None:
    """How a lawful rival is better, if it is."""
    ours, theirs = book.rank(cleared), book.rank(rival)
    if ours.violation_cost - theirs.violation_cost > TOLERANCE:
        return "another outcome has a lower violation cost"
    if ours.violation_cost >= theirs.violation_cost and ours.net_cost - theirs.net_cost > TOLERANCE:
        return "another outcome has more welfare"
    if ours[:2] == theirs[:2] and ours > theirs:
        return "an outcome of equal welfare has a better total"
    tied = ours == theirs and _levels(book, cleared) == _levels(book, rival)
    if tied and [cleared[i] for i in book.priority] < [rival[i] for i in book.priority]:
        return "a tie went to the wrong pair"
    return None


def _levels(book: Book, cleared: Cleared) -> Counter[int]:
    levels: Counter[int] = Counter()
    for cost, kw in zip(book.costs, cleared, strict=True):
        levels[cost] += kw
    return levels


def _misreported(true: Mapping[str, Any], said: Mapping[str, Any]) -> Iterator[Breach]:
    """A figure that is absent claims nothing. Wording is compared only with that of this same version."""
    run = said.get("run")
    versions = run.get("versions") if isinstance(run, dict) else None
    ours = isinstance(versions, dict) and versions.get("sem-auction") == VERSION
    for text in _differences({key: true[key] for key in FIGURES}, said):
        yield Breach("misreported", text)

    awards = {(row.get("unit"), row.get("pair")): row for row in said["awards"]}
    for row in true["awards"]:
        key = row["unit"], row["pair"]
        if key not in awards and ours:
            yield Breach("misreported", "has no row", *key)
        skipped = (
            () if ours else ("reason", "ground", *(() if row["cleared_mw"] else ("paid_price", "paid_price_local")))
        )
        for text in _differences({k: v for k, v in row.items() if k not in skipped}, awards.get(key, {})):
            yield Breach("misreported", text, *key)

    rows = said.get("constraints")
    areas = {str(row.get("area")): row for row in rows if isinstance(row, dict)} if isinstance(rows, list) else {}
    for row in true["constraints"]:
        if row["area"] not in areas and ours:
            yield Breach("misreported", f"{row['area']} has no row")
        for text in _differences(row, areas.get(row["area"], {})):
            yield Breach("misreported", f"{row['area']}: {text}")
    if ours and said.get("flags") != true["flags"]:
        yield Breach("misreported", "the flags are not those of this outcome")


def _differences(true: Mapping[str, Any], said: Mapping[str, Any]) -> Iterator[str]:
    for key, value in true.items():
        if key not in said:
            continue
        given = said[key]
        if isinstance(value, float) and isinstance(given, int | float):
            slack = 1e-6 if key.endswith("_mw") else 0.0051  # a figure may be given to the cent
            same = value - slack <= given <= value + slack
        else:
            same = given == value or (value is None and given == "")
        if not same:
            yield f"{key} is given as {given}, but is {value}"
