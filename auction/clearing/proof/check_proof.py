"""Check a proof that the outcome of a capacity auction is the best:  python check_proof.py proof.json

Status 0 means that the outcome in the file is lawful, that no lawful outcome has a lower violation cost, and that none
with the same has over 1 euro a year more Net Social Welfare. Ties are outside the proof. Status 1 means not proven.

The file holds the auction, the outcome, and steps. `Auction` states the rules, with their paragraphs in the Capacity
Market Code and proposal CMC_07_24. `refute` supposes that a better outcome exists and follows the steps, which divide
the possibilities into cases and show each to be empty. No step is trusted: a poor one just leaves its case open.
All arithmetic is exact. Pairs are numbered by their row from 0, and areas from 1: area 0 is the whole island.
"""

import copy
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
MOST_SUMS = 2**26  # totals in one step
Goal = tuple[int, int, int]  # an area (the scope), the price around it (outer), and a target


class Refused(Exception):
    """The file proves nothing."""


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Refused(otherwise)


def fields(row: Any, names: str) -> list[Any]:
    """A row's values. A key that is not known here may be a rule that is not checked here."""
    require(isinstance(row, dict) and set(row) == set(names.split()), f"expected just these keys: {names}")
    return [row[name] for name in names.split()]


def whole(value: Any, least: int = 0, most: int = 10**15) -> int:
    require(type(value) is int and least <= value <= most, f"expected a whole number from {least} to {most}")
    return int(value)


def exact(text: Any) -> Fraction:
    require(isinstance(text, str) and re.fullmatch(r"[0-9]{1,60}([./][0-9]{1,60})?", text), "expected an exact number")
    return Fraction(text)


class Pair(NamedTuple):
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
        version, rules, areas, demand, offers, _ = fields(document, "format rules areas demand offers steps")
        require(whole(version) == FORMAT and type(areas) is type(offers) is list, "its format is not known here")
        names = "reading clearance_ratio gbp_per_eur tier_by tier_bounds cost_times_years penalty_per_year"
        self.reading, ratio, rate, self.tier_by, bounds, self.times_years, penalty = fields(rules, names)
        require(self.reading in ("particular", "innermost", "outermost"), "unknown reading")
        require(self.tier_by in ("duration", "refurbishment", "none") and type(self.times_years) is bool, "bad rules")
        self.ratio, self.per_year, self.tier_bounds = exact(ratio), exact(penalty), [whole(bound) for bound in bounds]
        require(self.ratio <= 1 and max(len(areas), len(demand), len(bounds)) <= 1000, "it is out of range")
        self.read_offers(offers, self.read_areas(areas), rate)
        corners = [(whole(kw), exact(price)) for kw, price in (fields(row, "kw price") for row in demand)]
        require(all(q0 <= q1 and p0 >= p1 for (q0, p0), (q1, p1) in pairwise(corners)), "the demand curve must fall")
        # Each stretch of the curve: where it starts, its width, its first price, and half of its fall for each kW.
        stretches = pairwise([(0, corners[0][1]), *corners])
        curve = [(q0, q1 - q0, p0, (p0 - p1) / (2 * (q1 - q0))) for (q0, p0), (q1, p1) in stretches if q1 > q0]
        # From here on a price is a whole number, euro per MW times `scale`, and money is a price times kW.
        prices = [self.per_year, *self.short_price, *self.excess_price, *(pair.price for pair in self.pairs)]
        self.scale = lcm(*{price.denominator for price in prices + [p for stretch in curve for p in stretch[2:]]})
        require(self.scale.bit_length() < 10_000, "its prices are too fine")
        self.curve = [(start, width, self.scaled(top), self.scaled(half)) for start, width, top, half in curve]
        self.euro = 1000 * self.scale
        self.place_pairs()
        # F.8.2.3(iii) [text]: violations come before welfare. One score holds both, since the least step in violation
        # cost is weighted to exceed any difference in welfare by over a euro.
        spread = sum(cost * kw for cost, kw in zip(self.cost, self.size, strict=True)) + self.worth(sum(self.size))
        weight = (spread + self.euro) // (gcd(*map(self.scaled, self.short_price + self.excess_price)) or 1) + 1
        self.short = [weight * self.scaled(price) for price in self.short_price]
        self.excess = [weight * self.scaled(price) for price in self.excess_price]

    def scaled(self, price: Fraction) -> int:
        return price.numerator * (self.scale // price.denominator)

    def read_areas(self, rows: list[Any]) -> dict[str | None, int]:
        """Quantities are net of earlier awards. `chain` is an area and those around it; `inside`, those within it."""
        number: dict[str | None, int] = {None: 0}
        self.parent, self.chain, self.required, self.maximum = [-1], [[0]], [0], [10**30]
        self.short_price, self.excess_price = [Fraction(0)], [Fraction(0)]
        keys = "area parent required_kw maximum_kw shortfall_price excess_price"
        for a, (name, parent, required, maximum, short, excess) in enumerate((fields(row, keys) for row in rows), 1):
            require(name not in number and parent in number, "each area must be listed once, after its parent")
            number[name] = a
            self.parent.append(number[parent])
            self.chain.append([a, *self.chain[number[parent]]])
            self.required.append(whole(required))
            self.maximum.append(10**30 if maximum is None else whole(maximum))
            self.short_price.append(exact(short))
            self.excess_price.append(exact(excess))
        self.inside = [[b for b, chain in enumerate(self.chain) if a in chain] for a in number.values()]
        return number

    def read_offers(self, rows: list[Any], areas: dict[str | None, int], gbp_per_eur: Any) -> None:
        """`offer` gives each pair its unit's. An area's `members` lie in it, and its `residents` in no inner area."""
        self.pairs: list[Pair] = []
        self.residents: list[list[int]] = [[] for _ in self.chain]
        offers: dict[str, range] = {}
        keys = "unit pair area kw price price_gbp flexible years exempt kind cleared_kw"
        for i, row in enumerate(rows):
            self.tick()
            unit, number, area, kw, price, gbp, flexible, years, exempt, kind, _ = fields(row, keys)
            pair = Pair(unit, areas[area], whole(kw, 1), exact(price), flexible, whole(years, 1, 10), exempt, kind)
            require(type(flexible) is type(exempt) is bool and type(unit) is str, f"row {i} is damaged")
            require(kind in ("existing", "new", "refurbished"), f"row {i} is of an unknown kind")
            require(gbp is None or pair.price == exact(gbp) / exact(gbp_per_eur), f"row {i} is wrongly converted")
            follows = unit not in offers or (self.pairs[-1][:2] == pair[:2] and self.pairs[-1].price < pair.price)
            offers[unit] = range(offers[unit].start if unit in offers else i, i + 1)
            require(follows and whole(number) == len(offers[unit]), f"row {i} must follow its unit's cheaper pairs")
            self.pairs.append(pair)
            self.residents[pair.area].append(i)
        self.offer, self.size = [offers[pair.unit] for pair in self.pairs], [pair.kw for pair in self.pairs]
        self.members = [[i for a in inside for i in self.residents[a]] for inside in self.inside]
        self.cleared = [whole(row["cleared_kw"]) for row in rows]

    def demanded(self, price: int) -> int:
        """The most kW, rounded up, at which the demand curve is at or above this price."""
        reached = ((start, width, top - price, 2 * half) for start, width, top, half in self.curve if top >= price)
        return max(
            (start + (min(kw, -(-drop // fall)) if fall else kw) for start, kw, drop, fall in reached), default=0
        )

    def worth(self, kw: int) -> int:
        """[assumed] The area under the demand curve up to this total. Welfare is this, less the cost of what clears."""
        taken = ((min(kw - start, width), top, half) for start, width, top, half in self.curve if kw > start)
        return sum(part * (top - half * part) for part, top, half in taken)

    def place_pairs(self) -> None:
        # [assumed] The clearing price: schedule pairs in rising price while the demand curve is at or above them.
        clearing_price, scheduled = 0, 0
        prices = [self.scaled(pair.price) for pair in self.pairs]
        for price, kw in sorted(zip(prices, self.size, strict=True)):
            if scheduled < self.demanded(price):
                clearing_price, scheduled = price, scheduled + kw
        self.price: Fraction = Fraction(clearing_price, self.scale)
        # [assumed] A pair priced below the clearance ratio times the clearing price is due to clear in full.
        self.due = [price * self.ratio.denominator < clearing_price * self.ratio.numerator for price in prices]
        # F.8.4.4(f) and F.4.1.9 [text]: a pair of over a year above that price is barred (tier -1), or with an
        # exemption has the tier and cost that the rule set gives. [reading] Those behind it wait at least as long.
        self.tier, self.cost = [0] * len(prices), prices.copy()
        for i, pair in enumerate(self.pairs):
            own, ahead = 0, self.tier[i - 1] if i > self.offer[i].start else 0
            if pair.years > 1 and prices[i] > clearing_price:
                by_duration = 1 + sum(pair.years > bound for bound in self.tier_bounds)
                tiers = {"duration": by_duration, "refurbishment": 1 if pair.kind == "refurbished" else 2, "none": 0}
                own = tiers[self.tier_by] if pair.exempt else -1
                years = pair.years if self.times_years else 1
                self.cost[i] = prices[i] * years + self.scaled(self.per_year) * pair.years
            self.tier[i] = -1 if -1 in (own, ahead) else max(own, ahead)

    def gate(self, a: int, tier: int) -> list[int]:
        """F.8.4.4(f)(i) and (ii) [text]: an area is open to a tier when its one-year and exempt pairs of lower tiers
        have all cleared in full. [reading] One-year pairs hold back every tier, even where tier 1 is empty."""
        return [j for j in self.members[a] if 0 <= self.tier[j] < tier and (self.tier[j] or self.pairs[j].years == 1)]

    def grounds(self, i: int) -> list[tuple[int, bool]]:
        """F.8.4.4(f) [reading]: the areas that may call on a pair, innermost first, and whether each must need it."""
        callers = [a for a in self.chain[self.pairs[i].area] if self.required[a] > 0]
        inner = [] if self.reading == "outermost" else [(a, self.reading == "particular") for a in callers[:-1]]
        return inner + [(a, False) for a in callers[-1:]]

    def room(self, a: int, i: int) -> int:
        """[reading] An area needs a pair if it would fall short with that pair cut back: by a kW if flexible, or else
        wholly. So its pairs of that tier or lower, less those behind the pair in its offer, total at most this."""
        return self.required[a] + (0 if self.pairs[i].flexible else self.size[i] - 1)

    def penalty(self, a: int, kw: int) -> int:
        """What an area's total adds to the score. F.8.4.4(e) and F.8.2.3(i) [text]: each violation times its price."""
        short, over = max(0, self.required[a] - kw), max(0, kw - self.maximum[a])
        return self.short[a] * short + self.excess[a] * over if a else -self.worth(kw)

    def score(self, cleared: list[int], scope: int = 0) -> int:
        """Weighted violation cost less welfare, so that lower is better. An area's score is its own part of that."""
        penalties = sum(self.penalty(a, sum(cleared[i] for i in self.members[a])) for a in self.inside[scope])
        return penalties + sum(self.cost[i] * cleared[i] for i in self.members[scope])

    def require_lawful(self, cleared: list[int]) -> None:
        """The absolute rules, which outrank every constraint (F.8.2.3(ii)(A)). The first three are [assumed]."""
        only = Case(self)
        only.low = only.high = cleared
        for i, (pair, kw) in enumerate(zip(self.pairs, cleared, strict=True)):
            require(kw in (0, pair.kw) or (pair.flexible and kw < pair.kw), f"row {i} clears what it did not offer")
            require(not kw or i == self.offer[i][0] or cleared[i - 1] == self.size[i - 1], f"row {i} is out of turn")
            require(kw == pair.kw or not self.due[i], f"row {i} is under the clearance ratio, and must clear")
            require(not kw or self.tier[i] >= 0, f"row {i} is barred")
        for i in only.groundless([i for i, kw in enumerate(cleared) if kw]):
            raise Refused(f"row {i} clears with no ground")


class Case:
    """The lawful outcomes that keep to some suppositions. It is `empty` once they are seen to contradict."""

    def __init__(self, auction: Auction) -> None:
        self.auction, self.empty = auction, False
        self.low = [kw if due else 0 for kw, due in zip(auction.size, auction.due, strict=True)]  # each pair's kW
        self.high = [kw if tier >= 0 else 0 for kw, tier in zip(auction.size, auction.tier, strict=True)]
        self.least, self.most = [0] * len(auction.chain), [sum(auction.size)] * len(auction.chain)  # each area's kW
        self.group: tuple[frozenset[int], int, int] = frozenset(), 0, 0  # some pairs, and their least and most kW
        self.shut: list[tuple[int, int]] = []  # an area, and a tier to which it is not open
        self.floors: dict[int, tuple[int, int]] = {}  # (p, f): the area's score, less p for each kW, is at least f
        # Units that differ in name alone can swap awards, so suppose that the earlier clears at least as much.
        self.twin_before: dict[int, int] = {}
        seen: dict[object, range] = {}
        for offer in dict.fromkeys(auction.offer):
            terms = tuple(auction.pairs[i][1:] for i in offer)
            self.twin_before.update(zip(offer, seen.get(terms, ()), strict=False))
            seen[terms] = offer
        self.twin_after = {before: i for i, before in self.twin_before.items()}

    def fork(self) -> "Case":
        case = copy.copy(self)
        vars(case).update({key: vars(self)[key].copy() for key in ("low", "high", "least", "most", "shut", "floors")})
        return case

    def at_least(self, i: int, kw: int) -> None:
        """An inflexible pair clears whole, and any pair only after the cheaper ones of its offer."""
        while i >= 0 and kw > self.low[i]:
            for j in range(self.auction.offer[i].start, i + 1):
                self.low[j] = kw if j == i and self.auction.pairs[i].flexible else self.auction.size[j]
                self.empty |= self.low[j] > self.high[j] or kw > self.high[i]
            i = self.twin_before.get(i, -1)

    def at_most(self, i: int, kw: int) -> None:
        while i >= 0 and kw < self.high[i]:
            for j in range(i, self.auction.offer[i].stop):
                self.high[j] = kw if j == i and self.auction.pairs[i].flexible else 0
                self.empty |= self.low[j] > self.high[j]
            i = self.twin_after.get(i, -1)

    def suppose(self, what: str, k: Any, above: bool, value: int) -> None:
        """That a pair, an area's total or a sum of pairs is above a value, or is not. Or that a gate is open or not."""
        if what == "pair":
            self.at_least(k, value + 1) if above else self.at_most(k, value)
        elif what == "total":
            self.least[k] = max(self.least[k], value + 1) if above else self.least[k]
            self.most[k] = self.most[k] if above else min(self.most[k], value)
            self.empty |= self.least[k] > self.most[k]
        elif what == "sum":
            self.suppose_sum(frozenset(k), above, value)
        elif above:
            for j in self.auction.gate(k, value):
                self.at_least(j, self.auction.size[j])
        else:
            self.shut.append((k, value))

    def suppose_sum(self, pairs: frozenset[int], above: bool, value: int) -> None:
        """Inflexible pairs make only some totals: bit k of `sums` is set where a choice of them adds k steps."""
        sizes = sorted(self.auction.size[i] for i in pairs if self.low[i] < self.high[i])
        base, step, sums = sum(self.low[i] for i in pairs), gcd(*sizes) or 1, 1
        require(sum(sizes) < step * MOST_SUMS and not any(self.auction.pairs[i].flexible for i in pairs), "a bad sum")
        for size in sizes:
            self.auction.tick()
            sums |= sums << (size // step)
        cut = min(max(0, (value - base) // step + 1), sums.bit_length())  # the first bit that is above the value
        sums = (sums >> cut) << cut if above else sums & ((1 << cut) - 1)
        least, most = base + step * ((sums & -sums).bit_length() - 1), base + step * (sums.bit_length() - 1)
        if pairs == self.group[0]:
            least, most = max(least, self.group[1]), min(most, self.group[2])
        self.group, self.empty = (pairs, least, most), self.empty or not sums or least > most

    def rivals(self, a: int, tier: int) -> tuple[int, int] | None:
        """None if an area cannot be open to a tier. Otherwise the least that its pairs of that tier or lower total
        once it is, found twice: from the bounds of those pairs, and from the bound of the whole area."""
        auction, gate = self.auction, self.auction.gate(a, tier)
        holds_shut_gate = any(a in auction.chain[b] and tier >= t for b, t in self.shut)
        if holds_shut_gate or any(self.high[j] < auction.size[j] for j in gate):
            return None
        lower = sum([self.low[j] for j in auction.members[a] if auction.tier[j] <= tier])
        higher = sum([self.high[j] for j in auction.members[a] if auction.tier[j] > tier])
        return lower + sum([auction.size[j] - self.low[j] for j in gate]), self.least[a] - higher

    def groundless(self, pairs: list[int]) -> Iterator[int]:
        """F.8.4.4(f) [text]: a pair of tier 1 or above clears only on a ground that is open to its tier and, where
        the reading asks it, needs the pair. Those of these pairs that can have none in this case."""
        auction = self.auction
        rivals: dict[tuple[int, int], tuple[int, int] | None] = {}
        for i, tier in [(i, auction.tier[i]) for i in pairs if auction.tier[i] > 0]:
            auction.tick()
            behind = [j for j in range(i + 1, auction.offer[i].stop) if auction.tier[j] == tier]
            own = 0 if self.low[i] else 1 if auction.pairs[i].flexible else auction.size[i]  # more, were it to clear
            for a, only_if_needed in auction.grounds(i):
                totals = rivals[a, tier] = rivals[a, tier] if (a, tier) in rivals else self.rivals(a, tier)
                if totals:
                    by_pairs = totals[0] + own - sum(self.low[j] for j in behind)
                    by_area = totals[1] - sum(self.high[j] for j in behind)
                    if not only_if_needed or max(by_pairs, by_area) <= auction.room(a, i):
                        break
            else:
                yield i

    def narrow(self, scope: int, outer: int, target: int, prices: list[int | None], fee: int) -> int:
        """Let each area pay any price for the kW in it, and be paid the price of the area around it. Let the group
        charge its pairs any fee. The payments cancel, so the score is a sum of terms: one for each pair, each area and
        the group. Their least values add up to a bound, and no pair can stray so far as to lift that to the target."""
        auction, low, high, margins, paid = self.auction, self.low, self.high, [], {self.auction.parent[scope]: outer}
        bound, uncharged = min(-fee * kw for kw in self.group[1:]), set(self.group[0] if fee else ())
        for a, price in zip(auction.inside[scope], prices, strict=True):
            around, least, most = paid.get(auction.parent[a]), self.least[a], self.most[a]
            if around is not None and price is None:  # its floor stands for the area and all within it
                bound += self.floors[a][1] + min((self.floors[a][0] - around) * kw for kw in (least, most))
            elif around is not None and price is not None:
                require(type(price) is int, "a price must be a whole number")
                # An area's term is convex, so it is least at an end, at a kink, or where demand meets the price.
                paid[a], met = price, 0 if a else auction.demanded(price - around)
                places = (least, most, *((auction.required[a], auction.maximum[a]) if a else (met - 1, met)))
                bound += min(auction.penalty(a, kw) + (price - around) * kw for kw in places if least <= kw <= most)
                for i in auction.residents[a]:
                    margin = auction.cost[i] - price + (fee if i in uncharged else 0)
                    bound += margin * (low[i] if margin > 0 else high[i])
                    if margin and low[i] < high[i]:
                        margins.append((i, margin, low[i], high[i]))
                uncharged.difference_update(auction.residents[a] if fee else ())
        require(not uncharged, "a fee falls on a pair that has no price")
        self.empty |= bound >= target
        for i, margin, least, most in () if self.empty else margins:
            if (stray := (target - 1 - bound) // abs(margin)) < most - least:
                self.at_most(i, least + stray) if margin > 0 else self.at_least(i, most - stray)
        return bound


def refute(case: Case, goal: Goal, steps: Any) -> None:
    """Show that no outcome of a case gives an area a score, less `outer` for each of its kW, below the target."""
    require(type(steps) is list, "expected a list of steps")
    for step in steps:
        require(not case.empty, "it has a step after the end of a case")
        follow(case, goal, step, refute)
    require(case.empty, "its steps leave a case open, in which there may be a better outcome")


def follow(case: Case, goal: Goal, step: Any, refute: Callable[[Case, Goal, Any], None]) -> None:
    case.auction.tick()
    match step:
        case ["pair" | "total" | "sum" | "gate" as what, k, bool(above), value, within]:
            for index in k if what == "sum" else [k]:
                whole(index, 0, len(case.low if what in ("pair", "sum") else case.least) - 1)
            (side := case.fork()).suppose(what, k, above, whole(value))
            refute(side, goal, within)  # one side is empty, so go on with the other
            case.suppose(what, k, not above, value)
        case ["floor", a, int(price), int(floor), within]:  # proven once, and used in every case within this one
            refute(case.fork(), (whole(a, 0, len(case.least) - 1), price, floor), within)
            case.floors[a] = price, floor
        case ["prices", list(prices), int(fee)]:
            case.narrow(*goal, prices, fee)
        case ["grounds"]:
            for i in list(case.groundless([i for i in case.auction.members[goal[0]] if case.high[i]])):
                case.at_most(i, 0)
        case _:
            raise Refused("it has a step of an unknown kind")


def unique(items: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(dict(items)) == len(items), "a key is given twice")
    return dict(items)


def check(text: str | bytes, tick: Callable[[], object] = lambda: None) -> Auction:
    """The auction whose outcome a file proves to be the best. Raises `Refused`."""
    try:
        auction = Auction(document := json.loads(text, object_pairs_hook=unique), tick)
        auction.require_lawful(auction.cleared)
        refute(Case(auction), (0, 0, auction.score(auction.cleared) - auction.euro), document["steps"])
    except (ArithmeticError, LookupError, MemoryError, RecursionError, TypeError, ValueError) as error:
        raise Refused(f"the file is damaged ({type(error).__name__})") from error
    return auction


def give_up() -> None:
    print("Not proven: 30 seconds have passed, and a real proof takes a few", flush=True)
    os._exit(1)


if __name__ == "__main__":
    (watchdog := threading.Timer(30, give_up)).start()
    try:
        require(len(sys.argv) == 2, "give one file: python check_proof.py proof.json")
        proven = check(Path(sys.argv[1]).read_bytes())
        outcome = f"{sum(proven.cleared) / 1000:,.3f} MW at a clearing price of {float(proven.price):,.2f}"
        print(f"The proof holds: {outcome} is lawful, and the best outcome of {len(proven.pairs)} pairs, ties aside.")
    except (Refused, OSError, MemoryError) as refusal:
        sys.exit(f"Not proven: {refusal}")
    finally:
        watchdog.cancel()
