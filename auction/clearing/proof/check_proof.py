"""Check a proof that the outcome of a capacity auction is the best:  python -I check_proof.py proof.json awards.csv

Status 0 means that the outcome in the file is lawful, that no lawful outcome has a lower violation cost, and that none
with the same has over 1 euro a year more Net Social Welfare. Welfare is at the rule set's costs, which for an exempt
pair can be above its price. Ties are outside the proof. Status 1 means not proven.

The proof is of the auction in the file, under the rules that are printed. With `awards.csv`, which is optional, status
0 also means that those are its offers and its awards. `-I` keeps Python from importing files that lie beside this one,
such as a `fractions.py`, in place of its own.

The file holds the auction, the outcome, and steps. `Auction` states the rules, with their paragraphs in the Capacity
Market Code and proposal CMC_07_24, and gives each outcome a score. A `Case` is the set of lawful outcomes that keep to
some bounds. A counterexample is one of them that scores below the target of a `Goal`: at first, a euro better than the
file's outcome.

THE INVARIANT: no step takes the last counterexample out of a case. So a case that ends empty never held one.

The first case holds every lawful outcome, but for the order of identical units (`find_twins`). There are four kinds of
step, and each keeps the invariant whatever figures the file gives it. A poor step just leaves its case open.

    a split   drops one side of an either-or, once steps of its own have emptied that side    (`Case.suppose`)
    grounds   drops only unlawful outcomes, in which a pair clears with no ground             (`Case.groundless`)
    prices    drops only outcomes that a lower bound puts at or above the target              (`Case.narrow`)
    floor     drops nothing: it proves a bound on one area, for later `prices` steps to use   (`follow`)

To review this file, start from `main` at its end. All arithmetic is exact. `i` and `j` are pairs, numbered by their
row from 0. `a` is an area, numbered from 1, and area 0 is the whole island.
"""

import codecs
import copy
import csv
import io
import json
import os
import re
import sys
import threading
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise
from math import gcd, lcm
from pathlib import Path
from typing import Any, NamedTuple

FORMAT = 1
FORMAT_WITH_CHOICES = 2  # its rules also have `price_rule` and `gate_cap`
CENT = Fraction(1, 100)
ISLAND = 0  # as an area
BARRED = -1  # as a tier
NO_MAXIMUM = 10**30  # kW
MOST_SUMS = 2**26  # totals in one step
MOST_SECONDS = 30
AS_WRITTEN = "If a spreadsheet may have rounded or reformatted it, use the file as it was written"


class Refused(Exception):
    """The file proves nothing."""


def require(holds: object, otherwise: str) -> None:
    """Refuse the file unless something holds."""
    if not holds:
        raise Refused(otherwise)


def require_keys(row: Any, names: str) -> None:
    """Refuse a row with other keys than these. One that is not known here may be a rule that is not checked here."""
    require(isinstance(row, dict) and set(row) == set(names.split()), f"expected just these keys: {names}")


def whole(value: Any, least: int = 0, most: int = 10**15) -> int:
    """A value of the file that must be a whole number from `least` to `most`."""
    require(type(value) is int and least <= value <= most, f"expected a whole number from {least} to {most}")
    return int(value)


def exact(text: Any) -> Fraction:
    """A value of the file that must be a decimal or a fraction, as text."""
    require(isinstance(text, str) and re.fullmatch(r"[0-9]{1,60}([./][0-9]{1,60})?", text), "expected an exact number")
    return Fraction(text)


class Pair(NamedTuple):
    """One price-quantity pair."""

    unit: str
    area: int
    kw: int
    price: Fraction  # euro per MW per year
    flexible: bool
    years: int
    exempt: bool  # under F.4.1.9
    kind: str


class Auction:
    """The rules. [text] follows the drafting, [reading] chooses where it allows several, and [assumed] is neither."""

    def __init__(self, document: Any, tick: Callable[[], object] = lambda: None) -> None:
        self.tick = tick  # called often, so that a caller can give up
        require_keys(document, "format rules areas demand offers steps")
        has_lists = type(document["areas"]) is list and type(document["offers"]) is list
        is_known = whole(document["format"]) in (FORMAT, FORMAT_WITH_CHOICES)
        require(is_known and has_lists, "its format is not known here")
        self.read_rules(document["rules"], document["format"])
        longest = max(len(document["areas"]), len(document["demand"]), len(self.tier_bounds))
        require(self.ratio <= 1 and longest <= 1000, "it is out of range")
        self.read_areas(document["areas"])
        self.read_offers(document["offers"], document["rules"]["gbp_per_eur"])
        self.scale_prices(self.read_demand(document["demand"]))
        self.place_pairs()
        self.weigh_violations()

    def read_rules(self, rules: Any, file_format: int) -> None:
        names = "reading clearance_ratio gbp_per_eur tier_by tier_bounds cost_times_years penalty_per_year"
        if file_format == FORMAT_WITH_CHOICES:
            names += " price_rule gate_cap"
        require_keys(rules, names)
        self.price_rule = rules.get("price_rule", "last-offer")
        require(self.price_rule in ("last-offer", "curve", "next-offer"), "unknown price rule")
        self.gate_cap = None if rules.get("gate_cap") is None else exact(rules["gate_cap"])
        self.reading = rules["reading"]
        self.tier_by = rules["tier_by"]
        self.times_years = rules["cost_times_years"]
        require(self.reading in ("particular", "innermost", "outermost"), "unknown reading")
        require(self.tier_by in ("duration", "refurbishment", "none") and type(self.times_years) is bool, "bad rules")
        self.ratio = exact(rules["clearance_ratio"])
        self.per_year = exact(rules["penalty_per_year"])
        self.tier_bounds = [whole(bound) for bound in rules["tier_bounds"]]

    def read_areas(self, rows: list[Any]) -> None:
        """Fill lists by area, each of which starts with the island. Quantities are net of earlier awards."""
        self.area_named: dict[str | None, int] = {None: ISLAND}
        self.parent = [-1]
        self.chain = [[ISLAND]]  # the area and those around it, innermost first
        self.required = [0]
        self.maximum = [NO_MAXIMUM]
        self.short_price = [Fraction(0)]
        self.excess_price = [Fraction(0)]
        for a, row in enumerate(rows, 1):
            require_keys(row, "area parent required_kw maximum_kw shortfall_price excess_price")
            in_order = row["area"] not in self.area_named and row["parent"] in self.area_named
            require(in_order, "each area must be listed once, after its parent")
            self.area_named[row["area"]] = a
            self.parent.append(self.area_named[row["parent"]])
            self.chain.append([a, *self.chain[self.parent[a]]])
            self.required.append(whole(row["required_kw"]))
            self.maximum.append(NO_MAXIMUM if row["maximum_kw"] is None else whole(row["maximum_kw"]))
            self.short_price.append(exact(row["shortfall_price"]))
            self.excess_price.append(exact(row["excess_price"]))
        self.inside: list[list[int]] = [[] for _ in self.chain]  # the area and those within it, outermost first
        for a, chain in enumerate(self.chain):
            for around in chain:
                self.inside[around].append(a)

    def read_offers(self, rows: list[Any], gbp_per_eur: Any) -> None:
        """Fill lists by pair, and find each area's pairs. A unit's pairs must stand together, in rising price."""
        self.pairs: list[Pair] = []
        self.residents: list[list[int]] = [[] for _ in self.chain]  # by area: the pairs in it, and in no inner area
        offers: dict[str, range] = {}
        for i, row in enumerate(rows):
            self.tick()
            pair = self.read_pair(i, row, gbp_per_eur)
            first = i
            follows = True
            if pair.unit in offers:
                first = offers[pair.unit].start
                before = self.pairs[-1]
                follows = before.unit == pair.unit and before.area == pair.area and before.price < pair.price
            offers[pair.unit] = range(first, i + 1)
            require(follows and whole(row["pair"]) == i - first + 1, f"row {i} must follow its unit's cheaper pairs")
            self.pairs.append(pair)
            self.residents[pair.area].append(i)
        self.offer = [offers[pair.unit] for pair in self.pairs]  # all the pairs of the same unit
        self.size = [pair.kw for pair in self.pairs]
        self.cleared = [whole(row["cleared_kw"]) for row in rows]
        self.members = [[i for a in inside for i in self.residents[a]] for inside in self.inside]  # by area: all in it

    def read_pair(self, i: int, row: Any, gbp_per_eur: Any) -> Pair:
        require_keys(row, "unit pair area kw price price_gbp flexible years exempt kind cleared_kw")
        pair = Pair(
            unit=row["unit"],
            area=self.area_named[row["area"]],
            kw=whole(row["kw"], 1),
            price=exact(row["price"]),
            flexible=row["flexible"],
            years=whole(row["years"], 1, 10),
            exempt=row["exempt"],
            kind=row["kind"],
        )
        require(type(pair.flexible) is type(pair.exempt) is bool and type(pair.unit) is str, f"row {i} is damaged")
        require(pair.kind in ("existing", "new", "refurbished"), f"row {i} is of an unknown kind")
        if row["price_gbp"] is not None:
            require(pair.price == exact(row["price_gbp"]) / exact(gbp_per_eur), f"row {i} is wrongly converted")
        return pair

    def read_demand(self, rows: Any) -> list[tuple[int, int, Fraction, Fraction]]:
        """Each stretch of the curve: where it starts, its width, its top price, and half of its fall for each kW."""
        self.corners = []
        for row in rows:
            require_keys(row, "kw price")
            self.corners.append((whole(row["kw"]), exact(row["price"])))
        _, self.top_price = self.corners[0]
        stretches = []
        for (start, top), (end, foot) in pairwise([(0, self.top_price), *self.corners]):
            require(start <= end and top >= foot, "the demand curve must fall")
            if end > start:
                stretches.append((start, end - start, top, (top - foot) / (2 * (end - start))))
        return stretches

    def scale_prices(self, curve: list[tuple[int, int, Fraction, Fraction]]) -> None:
        """From here on a price is a whole number, euro per MW times `scale`, and money is a price times kW."""
        prices = [self.per_year, *self.short_price, *self.excess_price, *(pair.price for pair in self.pairs)]
        for _, _, top, half_fall in curve:
            prices += [top, half_fall]
        if self.price_rule != "last-offer":  # the clearing price may then be no pair's
            prices += [CENT, self.top_price]
        self.scale = lcm(*{price.denominator for price in prices})
        require(self.scale.bit_length() < 10_000, "its prices are too fine")
        self.curve = [(start, width, self.scaled(top), self.scaled(half)) for start, width, top, half in curve]
        self.euro = 1000 * self.scale

    def scaled(self, price: Fraction) -> int:
        return price.numerator * (self.scale // price.denominator)

    def demanded(self, price: int) -> int:
        """The most kW, rounded up, at which the demand curve is at or above this price."""
        most = 0
        for start, width, top, half_fall in self.curve:
            if top >= price:
                most = start + width
                if half_fall:
                    kw_to_price = -((price - top) // (2 * half_fall))  # negated twice, to round up
                    most = min(most, start + kw_to_price)
        return most

    def height(self, kw: int) -> int:
        """The highest price at which the curve demands this many kW. Zero for none, and past its end."""
        for start, width, top, half_fall in self.curve:
            if start < kw <= start + width:
                return top - 2 * half_fall * (kw - start)
        return 0

    def worth(self, kw: int) -> int:
        """[assumed] The area under the demand curve up to this total. Welfare is this, less the cost of what clears."""
        area = 0
        for start, width, top, half_fall in self.curve:
            if kw > start:
                taken = min(kw - start, width)
                area += taken * (top - half_fall * taken)
        return area

    def last_offer(self, prices: list[int]) -> int:
        """[assumed] Schedule pairs in rising price while the demand curve is at or above them: the last one's price."""
        last_price = 0
        scheduled = 0
        for price, kw in sorted(zip(prices, self.size, strict=True)):
            if scheduled < self.demanded(price):
                last_price = price
                scheduled += kw
        return last_price

    def clearing_price(self, prices: list[int]) -> int:
        """[assumed] The last offer's price, unless the curve is still above it once all at that price are scheduled.
        There `curve` takes the curve's price, to the cent below, and `next-offer` the next, up to the curve's top."""
        last = self.last_offer(prices)
        height = self.height(sum(kw for price, kw in zip(prices, self.size, strict=True) if price <= last))
        if self.price_rule == "last-offer" or height <= last:
            return last
        dearer = [price for price in prices if price > last]
        if self.price_rule == "next-offer" and dearer:
            return min(*dearer, self.scaled(self.top_price))
        in_cents = height - height % self.scaled(CENT)
        return max(last, min([in_cents, *dearer]))

    def place_pairs(self) -> None:
        """Give each pair its tier and cost, by where it stands against the clearing price."""
        prices = [self.scaled(pair.price) for pair in self.pairs]
        clearing_price = self.clearing_price(prices)
        self.price: Fraction = Fraction(clearing_price, self.scale)
        # [assumed] A pair priced below the clearance ratio times the clearing price is due to clear in full.
        self.due = [price * self.ratio.denominator < clearing_price * self.ratio.numerator for price in prices]
        self.tier = [0] * len(prices)
        self.cost = prices.copy()
        for i, pair in enumerate(self.pairs):
            if pair.years > 1 and prices[i] > clearing_price:
                self.tier[i] = self.tier_above_price(pair)
                if self.times_years:
                    self.cost[i] *= pair.years
                self.cost[i] += self.scaled(self.per_year) * pair.years
            if i > self.offer[i].start:  # [reading] it waits at least as long as the cheaper pairs of its offer
                both = (self.tier[i - 1], self.tier[i])
                self.tier[i] = BARRED if BARRED in both else max(both)

    def tier_above_price(self, pair: Pair) -> int:
        """F.8.4.4(f) and F.4.1.9 [text]: a pair of over a year above the clearing price waits, if it is exempt."""
        if not pair.exempt:
            return BARRED
        if self.tier_by == "duration":
            return 1 + len([bound for bound in self.tier_bounds if pair.years > bound])
        if self.tier_by == "refurbishment":
            return 1 if pair.kind == "refurbished" else 2
        return 0

    def weigh_violations(self) -> None:
        """F.8.2.3(iii) [text]: violations come before welfare. One score holds both, since the least step in violation
        cost is weighted to exceed any difference in welfare by over a euro."""
        spread = sum(cost * kw for cost, kw in zip(self.cost, self.size, strict=True)) + self.worth(sum(self.size))
        least_step = gcd(*map(self.scaled, self.short_price + self.excess_price)) or 1
        weight = (spread + self.euro) // least_step + 1
        self.short = [weight * self.scaled(price) for price in self.short_price]
        self.excess = [weight * self.scaled(price) for price in self.excess_price]

    def gate(self, a: int, tier: int) -> list[int]:
        """F.8.4.4(f)(i) and (ii) [text]: an area is open to a tier when its one-year and exempt pairs of lower tiers
        have all cleared in full. [reading] One-year pairs hold back every tier, even where tier 1 is empty.
        A pair that asks more than a gate cap is in no gate. That cap is a remedy of ours, and in no proposal."""
        lower = [j for j in self.members[a] if 0 <= self.tier[j] < tier]
        if self.gate_cap is not None:
            lower = [j for j in lower if self.pairs[j].price <= self.gate_cap]
        return [j for j in lower if self.tier[j] > 0 or self.pairs[j].years == 1]

    def grounds(self, i: int) -> list[tuple[int, bool]]:
        """F.8.4.4(f) [reading]: the areas that may call on a pair, innermost first, and whether each must need it."""
        callers = [a for a in self.chain[self.pairs[i].area] if self.required[a] > 0]
        if not callers:
            return []
        *inner, outermost = callers
        if self.reading == "outermost":
            inner = []
        return [(a, self.reading == "particular") for a in inner] + [(outermost, False)]

    def room(self, a: int, i: int) -> int:
        """[reading] An area needs a pair if it would fall short with that pair cut back: by a kW if flexible, or else
        wholly. So its pairs of that tier or lower, less those behind the pair in its offer, total at most this."""
        cut = 1 if self.pairs[i].flexible else self.size[i]
        return self.required[a] + cut - 1

    def penalty(self, a: int, kw: int) -> int:
        """What an area's total adds to the score. F.8.4.4(e) and F.8.2.3(i) [text]: each violation times its price."""
        if a == ISLAND:
            return -self.worth(kw)
        return self.short[a] * max(0, self.required[a] - kw) + self.excess[a] * max(0, kw - self.maximum[a])

    def score(self, cleared: list[int], scope: int = ISLAND) -> int:
        """Weighted violation cost less welfare, so that lower is better. An area's score is its own part of that."""
        score = sum(self.cost[i] * cleared[i] for i in self.members[scope])
        for a in self.inside[scope]:
            score += self.penalty(a, sum(cleared[i] for i in self.members[a]))
        return score

    def require_lawful(self, cleared: list[int]) -> None:
        """The absolute rules, which outrank every constraint (F.8.2.3(ii)(A)). The first three are [assumed]."""
        for i, (pair, kw) in enumerate(zip(self.pairs, cleared, strict=True)):
            require(kw in (0, pair.kw) or (pair.flexible and kw < pair.kw), f"row {i} clears what it did not offer")
            if kw and i > self.offer[i].start:
                require(cleared[i - 1] == self.size[i - 1], f"row {i} is out of turn")
            if self.due[i]:
                require(kw == pair.kw, f"row {i} is under the clearance ratio, and must clear")
            if kw:
                require(self.tier[i] != BARRED, f"row {i} is barred")
        alone = Case(self)  # with bounds that meet, the test for grounds is exact
        alone.low = cleared
        alone.high = cleared
        for i in alone.groundless([i for i, kw in enumerate(cleared) if kw]):
            raise Refused(f"row {i} clears with no ground")


class Goal(NamedTuple):
    """To show, of every outcome in a case:  the score of `scope` - `outer` × its kW  ≥  `target`."""

    scope: int  # an area
    outer: int  # the price that it is paid for each kW
    target: int


class PairGroup(NamedTuple):
    """Some inflexible pairs, and the least and most kW that they clear together."""

    pairs: frozenset[int]
    least: int
    most: int


def find_twins(auction: Auction) -> dict[int, int]:
    """For each pair, the same pair of the last unit before it that differs from its own in name alone.

    Such units can swap awards, and the outcome is as lawful and scores the same. So if there is a counterexample, there
    is one in which the earlier unit clears at least as much, pair by pair. Cases hold only outcomes in that order.
    """
    twin_before: dict[int, int] = {}
    last_with: dict[object, range] = {}
    for offer in dict.fromkeys(auction.offer):
        terms = tuple(auction.pairs[i][1:] for i in offer)  # every field but the first, which is the name
        if terms in last_with:
            twin_before.update(zip(offer, last_with[terms], strict=True))
        last_with[terms] = offer
    return twin_before


class Case:
    """The lawful outcomes that keep to some bounds. It is `empty` once the bounds are seen to contradict."""

    def __init__(self, auction: Auction) -> None:
        self.auction = auction
        self.empty = False
        self.low = [kw if due else 0 for kw, due in zip(auction.size, auction.due, strict=True)]  # each pair's kW
        self.high = [0 if tier == BARRED else kw for kw, tier in zip(auction.size, auction.tier, strict=True)]
        self.least = [0] * len(auction.chain)  # each area's kW
        self.most = [sum(auction.size)] * len(auction.chain)
        self.group = PairGroup(frozenset(), 0, 0)
        self.shut: list[tuple[int, int]] = []  # an area, and a tier to which it is not open
        self.floors: dict[int, Goal] = {}  # by area: a goal that is proven for this case
        self.twin_before = find_twins(auction)
        self.twin_after = {before: i for i, before in self.twin_before.items()}

    def fork(self) -> "Case":
        """A copy that can be narrowed on its own."""
        case = copy.copy(self)
        for name in ("low", "high", "least", "most", "shut", "floors"):
            setattr(case, name, getattr(self, name).copy())
        return case

    # Splits. Every outcome is on one side or the other, and each method draws only what its side implies.

    def suppose(self, what: str, subject: Any, above: bool, value: int) -> None:
        """Keep one side: a pair, an area's total or a sum is above a value or is not; a gate is open or is not."""
        if what == "pair" and above:
            self.at_least(subject, value + 1)
        elif what == "pair":
            self.at_most(subject, value)
        elif what == "total":
            self.suppose_total(subject, above, value)
        elif what == "sum":
            self.suppose_sum(frozenset(subject), above, value)
        elif above:  # the area's gate is open to the tier `value`
            for j in self.auction.gate(subject, value):
                self.at_least(j, self.auction.size[j])
        else:
            self.shut.append((subject, value))

    def at_least(self, i: int, kw: int) -> None:
        """A pair clears this much. So it is full if inflexible, as are its cheaper pairs. Its earlier twins follow."""
        while i >= 0 and kw > self.low[i]:
            for j in range(self.auction.offer[i].start, i + 1):
                self.low[j] = kw if j == i and self.auction.pairs[i].flexible else self.auction.size[j]
                if self.low[j] > self.high[j] or kw > self.high[i]:
                    self.empty = True
            i = self.twin_before.get(i, -1)

    def at_most(self, i: int, kw: int) -> None:
        """A pair is not full. So it clears nothing if inflexible, nor do its dearer pairs. Its later twins follow."""
        while i >= 0 and kw < self.high[i]:
            for j in range(i, self.auction.offer[i].stop):
                self.high[j] = kw if j == i and self.auction.pairs[i].flexible else 0
                if self.low[j] > self.high[j]:
                    self.empty = True
            i = self.twin_after.get(i, -1)

    def suppose_total(self, a: int, above: bool, value: int) -> None:
        if above:
            self.least[a] = max(self.least[a], value + 1)
        else:
            self.most[a] = min(self.most[a], value)
        if self.least[a] > self.most[a]:
            self.empty = True

    def suppose_sum(self, pairs: frozenset[int], above: bool, value: int) -> None:
        """Inflexible pairs make only some totals, so their sum lies between the first and last of those on its side.

        A case keeps one group. To forget the one before only widens the case, which loses no counterexample.
        """
        base = sum(self.low[i] for i in pairs)
        sizes = sorted(self.auction.size[i] for i in pairs if self.low[i] < self.high[i])
        step = gcd(*sizes) or 1
        require(sum(sizes) < step * MOST_SUMS and not any(self.auction.pairs[i].flexible for i in pairs), "a bad sum")
        sums = 1  # bit k is set where some choice of the pairs totals base + k × step
        for size in sizes:
            self.auction.tick()
            sums |= sums << (size // step)

        first_above = min(max(0, (value - base) // step + 1), sums.bit_length())
        if above:
            sums = (sums >> first_above) << first_above
        else:
            sums &= (1 << first_above) - 1
        lowest_bit = sums & -sums
        least = base + step * (lowest_bit.bit_length() - 1)
        most = base + step * (sums.bit_length() - 1)

        if pairs == self.group.pairs:
            least = max(least, self.group.least)
            most = min(most, self.group.most)
        self.group = PairGroup(pairs, least, most)
        if not sums or least > most:
            self.empty = True

    # Grounds. A ground is ruled out only where no outcome of the case can have it.

    def close_groundless(self, scope: int) -> None:
        """The step `grounds`: a pair that can have no ground clears nothing in any lawful outcome."""
        may_clear = [i for i in self.auction.members[scope] if self.high[i]]
        for i in list(self.groundless(may_clear)):
            self.at_most(i, 0)

    def groundless(self, pairs: list[int]) -> Iterator[int]:
        """Those of these pairs that can have no ground in this case. F.8.4.4(f) [text]: a pair of tier 1 or above
        clears only on a ground that is open to its tier and, where the reading asks it, needs the pair."""
        auction = self.auction
        held: dict[tuple[int, int], tuple[int, int] | None] = {}  # by area and tier, so as to find each once
        for i in [i for i in pairs if auction.tier[i] > 0]:
            auction.tick()
            tier = auction.tier[i]
            for a, only_if_needed in auction.grounds(i):
                if (a, tier) not in held:
                    held[a, tier] = self.held_once_open(a, tier) if self.can_open(a, tier) else None
                totals = held[a, tier]
                if totals is not None and (not only_if_needed or self.can_need(a, i, *totals)):
                    break
            else:  # no area can be its ground
                yield i

    def can_open(self, a: int, tier: int) -> bool:
        """Whether a gate may be open. It holds the gates of inner areas and lower tiers, so it is shut if one is."""
        for shut_area, shut_tier in self.shut:
            if a in self.auction.chain[shut_area] and tier >= shut_tier:
                return False
        return all(self.high[j] >= self.auction.size[j] for j in self.auction.gate(a, tier))

    def held_once_open(self, a: int, tier: int) -> tuple[int, int]:
        """Two lower bounds on the kW of an area's pairs of this tier or lower, where its gate is open: their own lows
        with the gate's pairs full, and the area's least total without the most that higher tiers could give."""
        auction = self.auction
        lower = sum([self.low[j] for j in auction.members[a] if auction.tier[j] <= tier])
        to_fill_gate = sum([auction.size[j] - self.low[j] for j in auction.gate(a, tier)])
        higher = sum([self.high[j] for j in auction.members[a] if auction.tier[j] > tier])
        return lower + to_fill_gate, self.least[a] - higher

    def can_need(self, a: int, i: int, by_pairs: int, by_area: int) -> bool:
        """Whether an area may need a pair that clears. Both bounds of `held_once_open` are turned into lower bounds on
        the total that `Auction.room` limits, so if either is over that limit, every outcome is."""
        auction = self.auction
        if not self.low[i]:  # it is supposed to clear, which its low does not yet count
            by_pairs += 1 if auction.pairs[i].flexible else auction.size[i]
        for j in range(i + 1, auction.offer[i].stop):
            if auction.tier[j] == auction.tier[i]:
                by_pairs -= self.low[j]
                by_area -= self.high[j]
        return max(by_pairs, by_area) <= auction.room(a, i)

    # Prices

    def narrow(self, goal: Goal, prices: list[int | None], fee: int) -> int:
        """The step `prices`: find a lower bound, and drop what it puts at or above the target. Gives the bound.

        Let each area pay any price for the kW in it, and be paid the price of the area around it. Let the group charge
        its pairs any fee. Those payments cancel in every outcome, so what the goal measures is a sum of terms: one for
        each area, each pair and the group. No outcome is below the sum of each term's least value, whatever the prices.
        """
        bound, paid = self.least_of_areas(goal, prices)
        margins = self.margins(paid, fee)
        bound += self.least_of_pairs(margins)
        bound += min(-fee * self.group.least, -fee * self.group.most)  # the group's term is minus the fees it takes
        if bound >= goal.target:
            self.empty = True
        if not self.empty:
            self.limit_pairs(margins, spare=goal.target - 1 - bound)
        return bound

    def least_of_areas(self, goal: Goal, prices: list[int | None]) -> tuple[int, dict[int, int]]:
        """The least that the areas' terms add up to, and the price of each area that has one."""
        least = 0
        paid: dict[int, int] = {}
        for a, price in zip(self.auction.inside[goal.scope], prices, strict=True):
            around = goal.outer if a == goal.scope else paid.get(self.auction.parent[a])
            if around is None:  # it lies within an area that a floor stands for
                continue
            if price is None:
                least += self.least_by_floor(a, around)
            else:
                require(type(price) is int, "a price must be a whole number")
                paid[a] = price
                least += self.least_of_area(a, price - around)
        return least, paid

    def least_of_area(self, a: int, premium: int) -> int:
        """The least of an area's term: its penalty, plus `premium` for each kW. That is convex, so it is least at an
        end of its range, at a kink of the penalty, or on the island where the demand curve meets the premium."""
        auction = self.auction
        if a == ISLAND:
            met = auction.demanded(premium)  # rounded up, so the kW before may be the better
            turns = [met - 1, met]
        else:
            turns = [auction.required[a], auction.maximum[a]]
        totals = [kw for kw in (self.least[a], self.most[a], *turns) if self.least[a] <= kw <= self.most[a]]
        return min(auction.penalty(a, kw) + premium * kw for kw in totals)

    def least_by_floor(self, a: int, around: int) -> int:
        """The least of one term for an area and all within it: its score, less `around` for each kW. Its floor puts
        that at or above  target + (outer - around) × kW,  a straight line, which is least at an end of its range."""
        floor = self.floors[a]
        slope = floor.outer - around
        return floor.target + min(slope * self.least[a], slope * self.most[a])

    def margins(self, paid: dict[int, int], fee: int) -> dict[int, int]:
        """What each kW adds to a pair's term: its cost, less its area's price, plus the fee if it is in the group."""
        cost = self.auction.cost
        margins = {}
        for a, price in paid.items():
            for i in self.auction.residents[a]:
                margins[i] = cost[i] - price
        if fee:
            for i in self.group.pairs:
                require(i in margins, "a fee falls on a pair that has no price")  # the fees would not cancel
                margins[i] += fee
        return margins

    def least_of_pairs(self, margins: dict[int, int]) -> int:
        """The least that the pairs' terms add up to: each is at its low if its margin is above zero, else its high."""
        return sum([margin * (self.low[i] if margin > 0 else self.high[i]) for i, margin in margins.items()])

    def limit_pairs(self, margins: dict[int, int], spare: int) -> None:
        """Each kW that a pair strays from the end at which it was counted lifts an outcome above the bound by its
        margin, and no other term can make up for that. A counterexample is at most `spare` above the bound."""
        low = self.low.copy()  # the ends as they were counted, since limiting one pair moves others
        high = self.high.copy()
        for i, margin in margins.items():
            if low[i] < high[i] and abs(margin) * (high[i] - low[i]) > spare:
                stray = spare // abs(margin)
                if margin > 0:
                    self.at_most(i, low[i] + stray)
                else:
                    self.at_least(i, high[i] - stray)


def refute(case: Case, goal: Goal, steps: Any) -> None:
    """Show that a `case` holds no counterexample to a `goal`, by following `steps` that must leave it empty."""
    require(type(steps) is list, "expected a list of steps")
    for step in steps:
        require(not case.empty, "it has a step after the end of a case")
        follow(case, goal, step, refute)
    require(case.empty, "its steps leave a case open, in which there may be a better outcome")


def follow(case: Case, goal: Goal, step: Any, refute: Callable[[Case, Goal, Any], None]) -> None:
    """Take one step.

    Args:
        case: narrowed in place.
        goal: what a counterexample fails.
        step: as the file gives it.
        refute: follows the steps within this one. A check always gives the `refute` above.
    """
    case.auction.tick()
    last_pair = len(case.low) - 1
    last_area = len(case.least) - 1
    match step:
        case ["pair" | "total" | "sum" | "gate" as what, subject, bool(above), value, within]:
            indices = subject if what == "sum" else [subject]
            for index in indices:
                whole(index, 0, last_pair if what in ("pair", "sum") else last_area)
            side = case.fork()
            side.suppose(what, subject, above, whole(value))
            refute(side, goal, within)
            case.suppose(what, subject, not above, value)  # any counterexample is on this other side
        case ["floor", a, int(price), int(target), within]:
            floor = Goal(whole(a, 0, last_area), price, target)
            refute(case.fork(), floor, within)
            case.floors[a] = floor  # it holds of every outcome in this case, and so in every case within it
        case ["prices", list(prices), int(fee)]:
            case.narrow(goal, prices, fee)
        case ["grounds"]:
            case.close_groundless(goal.scope)
        case _:
            raise Refused("it has a step of an unknown kind")


def unique(items: list[tuple[str, Any]]) -> dict[str, Any]:
    """A JSON object, unless it gives a key twice: a reader might then see one value, and the check the other."""
    require(len(dict(items)) == len(items), "a key is given twice")
    return dict(items)


def check(text: str | bytes, tick: Callable[[], object] = lambda: None) -> Auction:
    """The auction whose outcome a file proves to be the best. Raises `Refused`."""
    try:
        document = json.loads(text, object_pairs_hook=unique)
        auction = Auction(document, tick)
        auction.require_lawful(auction.cleared)
        goal = Goal(scope=ISLAND, outer=0, target=auction.score(auction.cleared) - auction.euro)
        refute(Case(auction), goal, document["steps"])
    except (ArithmeticError, LookupError, MemoryError, RecursionError, TypeError, ValueError) as error:
        raise Refused(f"the file is damaged ({type(error).__name__})") from error
    return auction


# What the proof is of. Nothing from here on bears on whether it holds.


def rules_used(auction: Auction) -> dict[str, str]:
    """The rules under which a proof was checked, by the names that a scenario and a rule set give them."""
    return {
        "price_rule": auction.price_rule,
        "reading": auction.reading,
        "clearance_ratio": shown(auction.ratio),
        "tier_by": auction.tier_by,
        "tier_bounds": str(auction.tier_bounds),
        "cost_times_years": str(auction.times_years).lower(),
        "penalty_per_year": shown(auction.per_year),
        "gate_cap": "none" if auction.gate_cap is None else shown(auction.gate_cap),
    }


def shown(value: Fraction) -> str:
    """A number, exactly: as a decimal where a short one is equal to it, and otherwise as a fraction."""
    decimal = f"{float(value):.15g}"
    return decimal if Fraction(decimal) == value else str(value)


def awards_of(auction: Auction) -> dict[tuple[str, str], dict[str, Fraction | str]]:
    """What `awards.csv` must say of each pair, by its unit and its number in the offer, and then by column."""
    area_names = list(auction.area_named)
    awards: dict[tuple[str, str], dict[str, Fraction | str]] = {}
    for i, (pair, kw) in enumerate(zip(auction.pairs, auction.cleared, strict=True)):
        awards[pair.unit, str(i - auction.offer[i].start + 1)] = {
            "cleared_mw": Fraction(kw, 1000),
            "offered_mw": Fraction(pair.kw, 1000),
            "offer_price": pair.price,
            "paid_price": max(pair.price, auction.price) if kw else Fraction(0),  # [assumed]
            "area": str(area_names[pair.area] or ""),
            "years": Fraction(pair.years),
            "tier": "" if auction.tier[i] == BARRED else Fraction(auction.tier[i]),
            "flexible": "yes" if pair.flexible else "no",
            "kind": pair.kind,
        }
    return awards


def read_table(data: bytes) -> list[list[str]]:
    """The rows of a CSV file as we write it, or as a spreadsheet saves it again. Numbers may keep a decimal comma."""
    require(not data.startswith((b"PK\x03\x04", b"\xd0\xcf")), "the awards are a workbook: save them as CSV UTF-8")
    is_utf_16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if is_utf_16 else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")  # Excel's plain CSV, on Windows
    first_line, _, _ = text.partition("\n")
    delimiter = max(",;\t", key=first_line.count)
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))
    except csv.Error as error:
        raise Refused(f"the awards cannot be read as CSV ({error})") from error
    # We put an apostrophe before any text that a spreadsheet would run as a formula.
    return [[re.sub(r"^'(?='*[=+\-@\t\r])", "", cell) for cell in row] for row in rows]


def agrees(column: str, cell: str, proven: Fraction | str) -> bool:
    """Whether a `cell` of a `column` gives the `proven` value. A price may be rounded to the cent."""
    if isinstance(proven, str):
        return cell == proven
    if not re.fullmatch(r"[0-9]{1,30}([.,][0-9]{1,30})?([eE][+-]?[0-9]{1,2})?", cell):
        return False
    slack = CENT / 2 if column.endswith("_price") else 0
    return abs(Fraction(cell.replace(",", ".")) - proven) <= slack


def require_awards(auction: Auction, data: bytes) -> list[str]:
    """Refuse a table unless it has one row for each pair, with the proof's figures. Gives the columns compared."""
    headings, *rows = read_table(data) or [[]]
    named = [heading for heading in headings if heading]
    is_headed = {"unit", "pair", "cleared_mw"} <= set(named) and len(set(named)) == len(named)
    require(is_headed, "the awards' first row must name the columns unit, pair and cleared_mw, and none twice")

    unseen = awards_of(auction)
    compared = {}
    for number, cells in enumerate(rows, 2):
        if not any(cells):
            continue
        place = f"row {number} of the awards"
        require(len(cells) == len(headings), f"{place} has {len(cells)} cells, under {len(headings)} headings")
        row = dict(zip(headings, cells, strict=True))
        name = f"pair {row['pair']!r} of unit {row['unit']!r}"
        is_expected = (row["unit"], row["pair"]) in unseen
        require(is_expected, f"{place} has {name}, which is repeated or is not in the proof. {AS_WRITTEN}")
        for column, proven in unseen.pop((row["unit"], row["pair"])).items():
            if column in row:
                compared[column] = True
                in_proof = repr(proven) if isinstance(proven, str) else f"{float(proven):.15g}"
                difference = f"{column} {row[column]!r} for {name}, and the proof has {in_proof}"
                require(agrees(column, row[column], proven), f"{place} has {difference}. {AS_WRITTEN}")
    for unit, pair in unseen:
        raise Refused(f"the awards have no row for pair {pair} of unit {unit!r}")
    return list(compared)


def main(files: list[str]) -> None:
    """Check a proof, and any awards that are named after it, and say what was shown. Raises `Refused`."""
    require(len(files) in (1, 2), "give one file or two: python -I check_proof.py proof.json awards.csv")
    auction = check(Path(files[0]).read_bytes())
    of_awards = "No awards were compared with it: name awards.csv after the proof to do so."
    if len(files) == 2:
        columns = require_awards(auction, Path(files[1]).read_bytes())
        of_awards = f"The awards are the proof's, in these columns: {', '.join(['unit', 'pair', *columns])}."

    outcome = f"{sum(auction.cleared) / 1000:,.3f} MW at a clearing price of {float(auction.price):,.2f}"
    print(f"The proof holds: {outcome} is lawful, and the best outcome of {len(auction.pairs)} pairs, ties aside.")
    print(of_awards)
    print("Its areas' limits and its demand curve are those in the file. Its rules are:")
    for name, value in rules_used(auction).items():
        print(f"  {name} = {value}")


def give_up() -> None:
    """End the program, from the watchdog's thread."""
    print(f"Not proven: {MOST_SECONDS} seconds have passed, and a real proof takes a few", flush=True)
    os._exit(1)


if __name__ == "__main__":
    watchdog = threading.Timer(MOST_SECONDS, give_up)
    watchdog.start()
    try:
        main(sys.argv[1:])
    except (Refused, OSError, MemoryError) as refusal:
        sys.exit(f"Not proven: {refusal}")
    finally:
        watchdog.cancel()
