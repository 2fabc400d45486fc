"""Hold each figure of a claim to the true one for its own cleared MW. What cannot be held to one is listed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from math import inf
from typing import Any, TypeAlias

from auction.clearing.explain.flags import BETWEEN_OFFERS, SHORT_OF_DEMAND
from auction.clearing.rules.audit import valid_grounds
from auction.clearing.rules.book import Book
from auction.domain.awards import REASONS
from auction.domain.payment import paid_price
from auction.domain.result import TOLERANCE, Result
from auction.domain.verdict import Claim, ClaimBreach, ClaimedRow, StatedAmount
from auction.domain.version import VERSION

FIGURES = ("clearing_price", "cleared_mw", "welfare", "violation_cost", "annual_payment", "contract_payment")
_LABELS = ("format", "name", "capacity_year", "rules", "reading", "price_rule", "status", "run")
_IN_EITHER_CURRENCY = ("offer_price", "paid_price", "clearing_price", "annual_payment", "contract_payment")
_SUMMED = ("offered_mw", "cleared_mw", "annual_payment", "contract_payment")
_AVERAGED = ("paid_price", "paid_price_local")

# For each figure of a pair: its true value, and then any other that is a fair way to put it.
Accepted: TypeAlias = dict[str, list[Any]]


class ClaimedFigures:
    """Checks the figures of a lawful claim.

    A figure that is absent claims nothing. Only a result of this same version is held to our own conventions.

    Args:
        book: the auction.
        claimed: the claimed quantities, with their true figures.
        best: our own clearing.
        claim: what was said.
    """

    def __init__(self, book: Book, claimed: Result, best: Result, claim: Claim) -> None:
        self._book = book
        self._claimed = claimed
        self._best = best
        self._claim = claim
        self._true = claimed.to_dict()
        self._grounds = valid_grounds(book, [award.kw for award in claimed.outcome])
        self._is_ours = _keeps_our_conventions(claim.document)
        self.unread = dict.fromkeys(claim.unread)  # an ordered set, complete once `breaches` has run

    def breaches(self) -> Iterator[ClaimBreach]:
        """Each figure that is not true, and each row that one of our own results lacks."""
        offers = {self._book.pairs[offer.start].unit.name: offer for offer in self._book.offers}
        for row in self._claim.rows:
            offer = offers[row.unit]
            pairs = offer if row.pair is None else [offer[row.pair - 1]]
            for message in self._of_row(row, pairs):
                yield ClaimBreach(rule="misreported", message=message, unit=row.unit, pair=row.pair)
        if self._is_ours:
            yield from self._missing_rows()
        if self._claim.document:
            yield from self._of_document(self._claim.document)

    # Awards

    def _missing_rows(self) -> Iterator[ClaimBreach]:
        given = {(row.unit, row.pair) for row in self._claim.rows}
        for award in self._claimed.outcome:
            unit = award.pair.unit.name
            if (unit, award.number) not in given:
                yield ClaimBreach(rule="misreported", message="has no row", unit=unit, pair=award.number)

    def _of_row(self, row: ClaimedRow, pairs: Sequence[int]) -> Iterator[str]:
        """What is wrong in a row that stands for these pairs."""
        accepted = [self._accepted(i) for i in pairs]
        for key, given in row.figures.items():
            is_their_own_reason = key == "reason" and not self._is_ours and str(given) not in REASONS
            if key not in accepted[0] or is_their_own_reason:
                self.unread[key] = None
                continue
            values = _accepted_together(key, accepted)
            if values is None:
                self.unread[f"{key} of {row.unit}, whose pairs differ in it"] = None
                continue
            if key in _IN_EITHER_CURRENCY:
                values = self._in_currency(values, given, pairs[0])
            figure = given.value if isinstance(given, StatedAmount) else given
            yield from _difference(key, figure, values, exactly=self._is_ours)

    def _accepted(self, i: int) -> Accepted:
        """The values that are accepted for each figure of one pair."""
        book = self._book
        award = self._claimed.outcome[i]
        accepted = {key: [value] for key, value in self._true["awards"][i].items() if key != "assumed"}
        accepted["clearing_price"] = [self._claimed.clearing_price]
        accepted["annual_payment"] = [float(award.annual_payment)]
        accepted["contract_payment"] = [float(award.annual_payment * award.pair.years)]
        accepted["area"] += [area.name for area in book.chains[book.homes[i]]]
        accepted["ground"] += self._grounds.get(i, [])
        if not award.kw:
            would_be_paid = paid_price(book.price, award.pair.price)
            accepted["paid_price"] += [float(would_be_paid), None]
            accepted["paid_price_local"] += [float(book.scenario.local_price(award.pair.unit, would_be_paid)), None]
            accepted["years"].append(0)
        return accepted

    def _in_currency(self, in_euro: list[Any], given: Any, i: int) -> list[Any]:
        """Accepted amounts in the currency that was stated. With none, a sterling unit's figure may be in either."""
        rate = self._book.scenario.gbp_per_eur
        in_sterling = []
        if rate:
            in_sterling = [None if amount is None else amount * float(rate) for amount in in_euro]

        stated = given.currency if isinstance(given, StatedAmount) else None
        if stated == "GBP" and not rate:
            return [f"€{in_euro[0]:,.2f}, and the scenario has no rate for sterling"]
        if stated == "GBP":
            return in_sterling
        if not stated and self._book.pairs[i].unit.currency == "GBP":
            return in_euro + in_sterling
        return in_euro

    # The rest of a JSON result

    def _of_document(self, said: Mapping[str, Any]) -> Iterator[ClaimBreach]:
        checked = {*FIGURES, *_LABELS, "awards", "gap", "violation_gap"}
        messages: list[str] = []
        for key in FIGURES:
            if key in said:
                messages += _difference(key, said[key], [self._true[key]])
        if self._is_ours:
            checked.add("flags")
            messages += self._of_flags(said)
        messages += self._of_gaps(said)
        for message in messages:
            yield ClaimBreach("misreported", message)

        rows = said.get("constraints", [])
        if isinstance(rows, list) and all(isinstance(row, dict) for row in rows):
            checked.add("constraints")
            yield from self._of_areas(rows)
        for key in said:
            if key not in checked:
                self.unread[key] = None

    def _of_flags(self, said: Mapping[str, Any]) -> Iterator[str]:
        given = said.get("flags")
        true_flags = self._true["flags"]
        if "price_rule" not in said and _are_earlier_flags(given, true_flags):
            return
        if given != true_flags:
            yield "the flags are not those of this outcome"

    def _of_gaps(self, said: Mapping[str, Any]) -> Iterator[str]:
        """What is wrong with the gaps. A gap is the most that may be missing, so it may be too large but not small."""
        ours = self._best.totals
        theirs = self._claimed.totals
        needless = theirs.violation_cost - ours.violation_cost
        welfare_missed = 0 if needless else ours.objective - theirs.objective
        says_optimal = said.get("status") == "optimal"
        for key, least in (("violation_gap", needless), ("gap", welfare_missed)):
            given = said.get(key, inf)
            if not isinstance(given, int | float):
                self.unread[key] = None
            elif not says_optimal and not given >= least - TOLERANCE:  # written so, to catch NaN as well
                yield f"{key} is given as {given}, but is at least {float(least):.2f}"
            elif says_optimal and key in said and not 0 <= given <= TOLERANCE:
                yield f"{key} is given as {given}, but the status is optimal"

    def _of_areas(self, rows: list[dict[str, Any]]) -> Iterator[ClaimBreach]:
        true_rows = {row["area"]: row for row in self._true["constraints"]}
        for row in rows:
            name = str(row.get("area"))
            if name not in true_rows:
                yield ClaimBreach("misreported", f"{name} is no area of the scenario")
                continue
            for key, given in row.items():
                if key not in true_rows[name]:
                    self.unread[f"{key} of the areas"] = None
                    continue
                for message in _difference(key, given, [true_rows[name][key]]):
                    yield ClaimBreach("misreported", f"{name}: {message}", area=name)

        if self._is_ours:
            named = {str(row.get("area")) for row in rows}
            for name in sorted(true_rows.keys() - named):
                yield ClaimBreach("misreported", f"{name} has no row", area=name)


def _keeps_our_conventions(document: Mapping[str, Any] | None) -> bool:
    """Whether a result was written by a version whose reasons, flags and rows are the same as this one's."""
    match document:
        case {"run": {"versions": {"sem-auction": version}}}:
            return version in ("0.1.0", VERSION)
    return False


def _are_earlier_flags(given: Any, true_flags: list[dict[str, Any]]) -> bool:
    """Whether these are an outcome's flags as a result with no price rule has them.

    Such a result words the flags about the demand curve otherwise, and may lack the one for a crossing.
    """
    if not isinstance(given, list) or not all(isinstance(flag, dict) for flag in given):
        return False
    expected = [_without_prices(flag) for flag in true_flags]
    without_crossing = [flag for flag in expected if flag["kind"] != BETWEEN_OFFERS]
    return [_without_prices(flag) for flag in given] in (expected, without_crossing)


def _without_prices(flag: dict[str, Any]) -> dict[str, Any]:
    if flag.get("kind") in (BETWEEN_OFFERS, SHORT_OF_DEMAND):
        return flag | {"message": None}
    return flag


def _accepted_together(key: str, pairs: list[Accepted]) -> list[Any] | None:
    """The values accepted for a figure in one row that stands for all these pairs. None if no one value can be true.

    Where any of them cleared, only those that did count, but in a sum.
    """
    if key in _SUMMED:
        return [sum(_true_value(pair, key) for pair in pairs)]

    winners = [pair for pair in pairs if _true_value(pair, "cleared_mw")]
    counted = winners or pairs
    first = counted[0]
    if any(_true_value(pair, key) != _true_value(first, key) for pair in counted):
        if not winners or key not in _AVERAGED:
            return None
        weighted = sum(_true_value(pair, key) * _true_value(pair, "cleared_mw") for pair in winners)
        return [weighted / sum(_true_value(pair, "cleared_mw") for pair in winners)]

    if winners:
        return first[key]
    return [value for pair in pairs for value in pair[key]]


def _true_value(accepted: Accepted, key: str) -> Any:
    return accepted[key][0]


def _difference(key: str, given: Any, values: list[Any], exactly: bool = False) -> Iterator[str]:
    """A message, if a figure is none of the accepted values. To match `exactly` it must be the first, the true one."""
    true_value = values[0]
    accepted = [true_value] if exactly else values
    if not any(_is_same(key, given, value, exactly) for value in accepted):
        yield f"{key} is given as {_shown(given)}, but is {_shown(true_value)}"


def _shown(value: Any) -> str:
    if isinstance(value, float | Fraction):
        return f"{round(float(value), 6):,.15g}"
    if value is None or value == "":
        return "blank"
    return str(value)


def _is_same(key: str, given: Any, value: Any, exactly: bool) -> bool:
    if isinstance(value, float) and isinstance(given, int | float | Fraction):
        slack = 1e-6 if key.endswith("_mw") else 0.0051  # a figure may be given to the cent
        return value - slack <= given <= value + slack
    if isinstance(value, str) and isinstance(given, str) and not exactly:
        return given.casefold() == value.casefold()
    return bool(given == value or (value is None and given == ""))
