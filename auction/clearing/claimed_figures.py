"""Hold each figure of a claim to the true one for its own cleared MW. What cannot be held to one is listed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from auction.clearing.explain.flags import BETWEEN_OFFERS
from auction.clearing.rules.audit import valid_grounds
from auction.clearing.rules.book import Book
from auction.domain.awards import REASONS
from auction.domain.result import TOLERANCE, Result
from auction.domain.verdict import Claim, ClaimBreach, ClaimedRow, StatedAmount
from auction.domain.version import VERSION

FIGURES = ("clearing_price", "cleared_mw", "welfare", "violation_cost", "annual_payment", "contract_payment")
_LABELS = ("format", "name", "capacity_year", "rules", "reading", "status", "run")
_IN_EITHER_CURRENCY = ("offer_price", "paid_price", "clearing_price", "annual_payment", "contract_payment")
_SUMMED = ("offered_mw", "cleared_mw", "annual_payment", "contract_payment")


class ClaimedFigures:
    """A figure that is absent claims nothing. Only a result of this same version is held to our own conventions."""

    def __init__(self, book: Book, claimed: Result, best: Result, claim: Claim) -> None:
        self._book, self._claimed, self._best, self._claim = book, claimed, best, claim
        self._true = claimed.to_dict()
        self._grounds = valid_grounds(book, [award.kw for award in claimed.outcome])
        run = (claim.document or {}).get("run")
        versions = run.get("versions") if isinstance(run, dict) else None
        self._ours = isinstance(versions, dict) and versions.get("sem-auction") == VERSION
        self.unread = dict.fromkeys(claim.unread)  # complete once `breaches` has run

    def breaches(self) -> Iterator[ClaimBreach]:
        offers = {self._book.pairs[offer.start].unit.name: offer for offer in self._book.offers}
        for row in self._claim.rows:
            offer = offers[row.unit]
            for text in self._of_row(row, offer if row.pair is None else [offer[row.pair - 1]]):
                yield ClaimBreach("misreported", text, row.unit, row.pair)
        given = {(row.unit, row.pair) for row in self._claim.rows}
        for award in self._claimed.outcome if self._ours else ():
            if (award.pair.unit.name, award.number) not in given:
                yield ClaimBreach("misreported", "has no row", award.pair.unit.name, award.number)
        if self._claim.document:
            yield from self._of_document(self._claim.document)

    def _of_row(self, row: ClaimedRow, pairs: Sequence[int]) -> Iterator[str]:
        accepted = [self._accepted(i) for i in pairs]
        won = [each for each in accepted if each["cleared_mw"][0]]
        for key, given in row.figures.items():
            if key not in accepted[0] or (key == "reason" and not self._ours and str(given) not in REASONS):
                self.unread[key] = None
                continue
            values = (won or accepted)[0][key]
            if key in _SUMMED:
                values = [sum(each[key][0] for each in accepted)]
            elif any(each[key][0] != values[0] for each in won or accepted):  # a row for a unit whose pairs differ
                if key not in ("paid_price", "paid_price_local") or not won:
                    self.unread[f"{key} of {row.unit}, whose pairs differ in it"] = None
                    continue
                weights = [each["cleared_mw"][0] for each in won]
                values = [sum(each[key][0] * mw for each, mw in zip(won, weights, strict=True)) / sum(weights)]
            elif not won:
                values = [value for each in accepted for value in each[key]]
            if key in _IN_EITHER_CURRENCY:
                values = self._in_currency(values, given, pairs[0])
            yield from _difference(key, given.value if isinstance(given, StatedAmount) else given, values, self._ours)

    def _accepted(self, i: int) -> dict[str, list[Any]]:
        """For each figure of a pair, the true value and then any other that is a fair way to put it."""
        award, book, row = self._claimed.outcome[i], self._book, self._true["awards"][i]
        accepted = {key: [value] for key, value in row.items() if key != "assumed"}
        accepted["clearing_price"] = [self._claimed.clearing_price]
        accepted["annual_payment"] = [float(award.annual_payment)]
        accepted["contract_payment"] = [float(award.annual_payment * award.pair.years)]
        accepted["area"] += [area.name for area in book.chains[book.homes[i]]]
        accepted["ground"] += self._grounds.get(i, [])
        if not award.kw:
            price = max(book.price, award.pair.price)  # what it would have been paid
            accepted["paid_price"] += [float(price), None]
            accepted["paid_price_local"] += [float(book.scenario.local_price(award.pair.unit, price)), None]
            accepted["years"].append(0)
        return accepted

    def _in_currency(self, euro: list[Any], given: Any, i: int) -> list[Any]:
        """Where no currency is stated, a sterling unit's figure may be in either."""
        rate, stated = self._book.scenario.gbp_per_eur, given.currency if isinstance(given, StatedAmount) else None
        sterling = [value and value * float(rate) for value in euro] if rate else []
        if stated == "GBP":
            return sterling or [f"€{euro[0]:,.2f}, and the scenario has no rate for sterling"]
        return euro + sterling if not stated and self._book.pairs[i].unit.currency == "GBP" else euro

    def _of_document(self, said: Mapping[str, Any]) -> Iterator[ClaimBreach]:
        true, checked = self._true, {*FIGURES, *_LABELS, "awards", "gap", "violation_gap"}
        texts = [text for key in FIGURES if key in said for text in _difference(key, said[key], [true[key]])]
        if self._ours:
            checked.add("flags")
            # A result that was stored before that flag was added is as true as it ever was.
            if said.get("flags") not in (true["flags"], [f for f in true["flags"] if f["kind"] != BETWEEN_OFFERS]):
                texts.append("the flags are not those of this outcome")
        yield from (ClaimBreach("misreported", text) for text in [*texts, *self._of_gaps(said)])
        rows = said.get("constraints", [])
        if isinstance(rows, list) and all(isinstance(row, dict) for row in rows):
            checked.add("constraints")
            yield from self._of_areas(rows)
        self.unread |= dict.fromkeys(key for key in said if key not in checked)

    def _of_gaps(self, said: Mapping[str, Any]) -> Iterator[str]:
        """A gap is the most that may be missing, so it may be too large but not too small."""
        ours, theirs = self._best.totals, self._claimed.totals
        needless = theirs.violation_cost - ours.violation_cost
        for key, least in (("violation_gap", needless), ("gap", 0 if needless else ours.objective - theirs.objective)):
            if not isinstance(given := said.get(key, float("inf")), int | float):
                self.unread[key] = None
            elif said.get("status") != "optimal" and not given >= least - TOLERANCE:
                yield f"{key} is given as {given}, but is at least {float(least):.2f}"
            elif said.get("status") == "optimal" and key in said and not 0 <= given <= TOLERANCE:
                yield f"{key} is given as {given}, but the status is optimal"

    def _of_areas(self, rows: list[dict[str, Any]]) -> Iterator[ClaimBreach]:
        true = {row["area"]: row for row in self._true["constraints"]}
        for row in rows:
            if (name := str(row.get("area"))) not in true:
                yield ClaimBreach("misreported", f"{name} is no area of the scenario")
                continue
            self.unread |= dict.fromkeys(f"{key} of the areas" for key in row if key not in true[name])
            for text in (t for key in row if key in true[name] for t in _difference(key, row[key], [true[name][key]])):
                yield ClaimBreach("misreported", f"{name}: {text}", area=name)
        for name in sorted(true.keys() - {str(row.get("area")) for row in rows}) if self._ours else ():
            yield ClaimBreach("misreported", f"{name} has no row", area=name)


def _difference(key: str, given: Any, values: list[Any], exactly: bool = False) -> Iterator[str]:
    if not any(_is_same(key, given, value, exactly) for value in values[: 1 if exactly else None]):
        yield f"{key} is given as {_shown(given)}, but is {_shown(values[0])}"


def _shown(value: Any) -> str:
    if isinstance(value, float | Fraction):
        return f"{round(float(value), 6):,.15g}"
    return "blank" if value is None or value == "" else str(value)


def _is_same(key: str, given: Any, value: Any, exactly: bool) -> bool:
    if isinstance(value, float) and isinstance(given, int | float | Fraction):
        slack = 1e-6 if key.endswith("_mw") else 0.0051  # a figure may be given to the cent
        return value - slack <= given <= value + slack
    if isinstance(value, str) and isinstance(given, str) and not exactly:
        return given.casefold() == value.casefold()
    return bool(given == value or (value is None and given == ""))
