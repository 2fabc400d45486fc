"""Why a pair cleared or did not, in words that name the areas and pairs involved."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from auction.clearing.explain.reasons import Reasons
from auction.clearing.rules.book import Book
from auction.domain.awards import Award
from auction.domain.money import KW_PER_MW, Price, mw
from auction.domain.offers import Pair
from auction.domain.result import Result
from auction.domain.words import count, listed, megawatts, money

_MOST_NAMED = 3


class Why(NamedTuple):
    """Why a pair fared as it did."""

    sentence: str
    blockers: Sequence[Award] = ()  # the pairs in its way


class Causes:
    """Puts the reasons of one result into words."""

    def __init__(self, result: Result) -> None:
        self._result = result
        self._book = Book(result.scenario)
        self._index_by_id = {id(award): i for i, award in enumerate(result.outcome)}
        # Many pairs ask about the same gate or area, so each answer is kept.
        self._gates: dict[tuple[str, int], set[int]] = {}
        self._untaken: dict[tuple[str, int], list[Award]] = {}
        self._dear_winners: dict[str | None, list[Award]] = {}

    def why(self, award: Award) -> Why:
        """What an award's pair asked, and what came of that."""
        pair = award.pair
        scenario = self._result.scenario
        verb = "is assumed to ask" if pair.unit.name in scenario.assumed else "asked"
        price = money(pair.price)
        if pair.unit.currency == "GBP":
            price = f"{money(scenario.local_price(pair.unit, pair.price), 'GBP')} ({price})"
        asked = f"{self._name(award)} {verb} {price} for {count(pair.years, 'year')}"
        side = _side(pair.price, self._result.totals.clearing_price)
        fate = Why(self._cleared(award)) if award.kw else self._not_cleared(award)
        return Why(f"{asked}, {side} the clearing price. {fate.sentence}", fate.blockers)

    def surprises(self, award: Award) -> bool:
        """Whether an award's price alone would have led a reader to expect something else."""
        if award.reason in ("out-of-merit", "behind-own-pair"):
            return award.pair.price <= self._dearest
        return award.reason != "in-merit"

    def held_back_by(self, award: Award) -> list[Award]:
        """The cleared pairs of other units, in later tiers, that had to wait for this award."""
        held = []
        for (area, tier), called in self._called_on.items():
            if self._index(award) in self._gate(area, tier):
                held += [other for other in called if other.pair.unit.name != award.pair.unit.name]
        return held

    def holds_gate(self, award: Award, area: str, against: Award) -> bool:
        """Whether a pair is in an area's gate to the tier of another unit's pair.

        Args:
            award: the pair, in this result.
            area: whose gate it is.
            against: the other pair, which may be of another result.
        """
        if not against.tier or against.pair.unit == award.pair.unit:
            return False
        return self._index(award) in self._gate(area, against.tier)

    # A pair that cleared

    def _cleared(self, award: Award) -> str:
        won = f"It won {megawatts(mw(award.kw))}"
        if award.kw != award.pair.kw:
            won += f" of the {megawatts(mw(award.pair.kw))} offered"

        if award.reason == "in-merit":
            return f"{won}, and is paid the clearing price of {money(award.paid_price)}."
        if award.reason == "marginal":
            return f"{won}: {self._why_no_more(award)}."
        if award.reason == "constraint":
            shortfalls = self._reasons.shortfalls_without(self._index(award))
            gaps = listed(f"{area} {megawatts(mw(kw))}" for area, kw in shortfalls.items())
            return f"{won}, because taking it out of this outcome would leave {gaps} short."
        if award.reason == "opens-gate":
            waiting = self.held_back_by(award)
            if waiting:
                areas = listed(dict.fromkeys(str(other.ground) for other in waiting))
                return f"{won} only to open a gate: {areas} had to take it before {self._names(waiting)}."

        said = f"{won}, although no area needed it, because the outcome is better with it."
        if award.ground:
            said += f" {award.ground} could call on it, as its gate was open."
        return said

    def _why_no_more(self, award: Award) -> str:
        """Why a pair stopped part of the way."""
        area_kw = self._result.totals.area_kw
        areas = self._book.chains[award.pair.unit.area]
        for area in areas:
            if area_kw[area.name] == area.required_kw:
                return f"that meets the requirement of {area.name}"
        for area in areas:
            if area_kw[area.name] == area.maximum_kw:
                return f"that takes {area.name} to its maximum"
        return "any more would have cost more than it is worth"

    # A pair that did not

    def _not_cleared(self, award: Award) -> Why:
        if award.reason == "barred":
            return self._barred(award)
        if award.reason == "behind-own-pair":
            unfilled = [other for other in self._ahead_in_offer(award) if other.kw < other.pair.kw]
            return Why(f"An offer clears in order, and {self._names(unfilled)} did not clear in full.", unfilled)
        if award.reason == "no-ground":
            return Why("An exempt pair clears only where an area with a requirement calls on it, and it is in none.")
        if award.reason == "gate-closed":
            return self._behind_gate(award)
        if award.reason == "maximum":
            return Why(self._past_maximum(award.pair))
        if award.reason == "tie-lost":
            winners = self._winners_by_price.get(award.pair.price, [])
            rivals = self._names(winners) if winners else "another pair at the same cost"
            return Why(f"It lost a tie with {rivals}, on size, cleanness, duration or lot.", winners)
        return self._outdone(award)

    def _barred(self, award: Award) -> Why:
        if award.pair.years > 1 and not award.pair.exempt:
            return Why("A contract of several years at that price needs an exemption, and it has none.")
        barred = [other for other in self._ahead_in_offer(award) if other.tier is None]
        return Why(f"It stands in its offer behind {self._names(barred)}, and so is barred too.", barred)

    def _past_maximum(self, pair: Pair) -> str:
        """The maximums that even the least of a pair would break. Empty if there are none."""
        area_kw = self._result.totals.area_kw
        areas = self._book.chains[pair.unit.area]
        broken = [area.name for area in areas if area.excess_kw(area_kw[area.name] + _least_kw(pair))]
        return f"It would have taken {listed(broken)} past the maximum." if broken else ""

    def _behind_gate(self, award: Award) -> Why:
        """The innermost gate that is closed to it. Empty if none is."""
        if not award.tier:
            return Why("")
        for ground in self._book.grounds[award.pair.unit.area]:
            area = ground.area.name
            untaken = self._untaken_in_gate(area, award.tier)
            if untaken:
                named = [f"{self._name(other)} ({_untaken_terms(other)})" for other in untaken[:_MOST_NAMED]]
                return Why(
                    f"{self._how_placed(award)} tier {award.tier}, so {area} had first to take "
                    f"{self._gate_in_words(award.tier)}{self._cap_in_words()}. "
                    f"It did not take {_with_rest(named, len(untaken))}, "
                    "so the gate stayed closed.",
                    untaken,
                )
        return Why("")

    def _how_placed(self, award: Award) -> str:
        pair = award.pair
        if pair.years > 1 and pair.exempt and self._book.scenario.rules.tier(pair) == award.tier:
            return "Its exemption puts it in"
        return "It follows a cheaper pair of its offer into"

    def _gate_in_words(self, tier: int) -> str:
        rules = self._book.scenario.rules
        if tier == 1:
            return "every one-year pair"
        if rules.tier_by == "refurbishment":
            return "every one-year pair and every exempt refurbishment"
        longest_ahead = rules.tier_bounds[tier - 2]
        return f"every one-year pair and every exempt pair of up to {count(longest_ahead, 'year')}"

    def _cap_in_words(self) -> str:
        gate_cap = self._book.scenario.rules.gate_cap
        return "" if gate_cap is None else f", up to the gate cap of {money(gate_cap)}"

    def _outdone(self, award: Award) -> Why:
        """Why a pair lost although no rule kept it out: what it was worth, and what was taken instead."""
        pair = award.pair
        clearing_price = self._book.price
        said = [self._past_maximum(pair) or self._worth(pair)]

        untaken = self._behind_gate(award).blockers
        if untaken:
            innermost = self._book.grounds[pair.unit.area][0]
            if innermost.only_if_needed:
                said.append(
                    f"{innermost.area.name} may call on it only if short without it. A wider area's gate was closed."
                )

        area = self._innermost_with_dear_winners(pair)
        taken_instead = [] if area is None else self._dear_winners_in(area)
        if pair.price <= clearing_price and self._dear_kw:
            said.append(f"Winners above the clearing price had met {megawatts(mw(self._dear_kw))} of the demand.")
        elif taken_instead:
            said.append(f"Above the clearing price, {area} took {self._names(taken_instead)}.")
        elif clearing_price < pair.price < self._dearest:
            said.append("The dearer pairs that won are outside any area that it could have helped.")
        return Why(" ".join(said), [*taken_instead, *untaken])

    def _worth(self, pair: Pair) -> str:
        """What the demand curve would give for a pair, on top of all that cleared."""
        curve = self._book.curve
        bought_kw = self._result.totals.cleared_kw
        kw = _least_kw(pair)
        worth = (curve.area_to(bought_kw + kw) - curve.area_to(bought_kw)) * KW_PER_MW / kw
        if round(worth) >= pair.price:
            return "The outcome is better without it."
        what = "more capacity" if pair.flexible else f"its {megawatts(mw(kw))}, all or nothing,"
        value = f"only {money(round(worth))} per MW" if worth else "nothing"
        return f"With {megawatts(mw(bought_kw))} bought, {what} would be worth {value} to consumers."

    # Looking things up in the outcome

    def _index(self, award: Award) -> int:
        return self._index_by_id[id(award)]

    def _ahead_in_offer(self, award: Award) -> Sequence[Award]:
        i = self._index(award)
        return self._result.outcome[self._book.offer_of[i].start : i]

    def _gate(self, area: str, tier: int) -> set[int]:
        """The pairs that an area must take in full before it calls on this tier."""
        if (area, tier) not in self._gates:
            self._gates[area, tier] = set(self._book.gate(area, tier))
        return self._gates[area, tier]

    def _untaken_in_gate(self, area: str, tier: int) -> list[Award]:
        """Those of them that did not clear in full, the one with most left over first."""
        if (area, tier) not in self._untaken:
            in_gate = [self._result.outcome[i] for i in self._book.gate(area, tier)]
            unfilled = [award for award in in_gate if award.kw < award.pair.kw]
            self._untaken[area, tier] = sorted(unfilled, key=lambda award: award.kw - award.pair.kw)
        return self._untaken[area, tier]

    def _innermost_with_dear_winners(self, pair: Pair) -> str | None:
        """The innermost area around a pair that has a requirement, and took something above the clearing price."""
        for area in self._book.chains[pair.unit.area]:
            if area.required_kw and self._dear_winners_in(area.name):
                return area.name
        return None

    def _dear_winners_in(self, area: str | None) -> list[Award]:
        """What an area, or the island, took above the clearing price, the largest first."""
        if area not in self._dear_winners:
            inside: Sequence[Award] = self._result.outcome
            if area is not None:
                inside = [self._result.outcome[i] for i in self._book.members[area]]
            dear = [award for award in inside if award.kw and award.pair.price > self._book.price]
            self._dear_winners[area] = sorted(dear, key=lambda award: -award.kw)
        return self._dear_winners[area]

    def _name(self, award: Award) -> str:
        unit = award.pair.unit.name
        is_only_pair = len(self._book.offer_of[self._index(award)]) == 1
        return unit if is_only_pair else f"{unit} pair {award.number}"

    def _names(self, awards: Sequence[Award]) -> str:
        return _with_rest([self._name(award) for award in awards[:_MOST_NAMED]], len(awards))

    @cached_property
    def _reasons(self) -> Reasons:
        return Reasons(self._book, [award.kw for award in self._result.outcome])

    @cached_property
    def _called_on(self) -> dict[tuple[str, int], list[Award]]:
        """The pairs that each area called on, in each tier."""
        called: dict[tuple[str, int], list[Award]] = {}
        for award in self._result.outcome:
            if award.ground and award.tier:
                called.setdefault((award.ground, award.tier), []).append(award)
        return called

    @cached_property
    def _dear_kw(self) -> int:
        """All that cleared above the clearing price."""
        return sum(award.kw for award in self._dear_winners_in(None))

    @cached_property
    def _winners_by_price(self) -> dict[Price, list[Award]]:
        winners: dict[Price, list[Award]] = {}
        for award in self._result.outcome:
            if award.kw:
                winners.setdefault(award.pair.price, []).append(award)
        return winners

    @cached_property
    def _dearest(self) -> Price:
        """The highest price that a winner asked, and no less than the clearing price."""
        return max([self._book.price, *self._winners_by_price])


def _side(price: Price, clearing_price: Price) -> str:
    if price > clearing_price:
        return "above"
    if price < clearing_price:
        return "below"
    return "at"


def _least_kw(pair: Pair) -> int:
    """The least that a pair can clear, short of nothing."""
    return 1 if pair.flexible else pair.kw


def _untaken_terms(award: Award) -> str:
    pair = award.pair
    size = f"the last {megawatts(mw(pair.kw - award.kw))}" if award.kw else megawatts(mw(pair.kw))
    return f"{size} at {money(pair.price)} for {count(pair.years, 'year')}"


def _with_rest(names: list[str], how_many: int) -> str:
    """These names in a list, and then the number of any that were not named."""
    if how_many > len(names):
        return listed([*names, f"{how_many - len(names):,} more"])
    return listed(names)
