"""The best outcome by trying every one. It follows docs/rules.md, and uses nothing of `auction.clearing`."""

from fractions import Fraction
from hashlib import sha256
from itertools import groupby, product


class Oracle:
    def __init__(self, scenario):
        self.scenario = scenario
        self.pairs = scenario.pairs
        self.areas = {area.name: area for area in scenario.areas}
        self.offers = [list(own) for _, own in groupby(range(len(self.pairs)), lambda i: self.pairs[i].unit.name)]
        self.price = self._clearing_price()
        self.tiers = {}
        self.costs = {}
        for offer in self.offers:
            tier = 0
            for i in offer:
                pair = self.pairs[i]
                waits = pair.years > 1 and pair.price > self.price
                own = 0
                if waits:
                    own = scenario.rules.tier(pair) if pair.exempt else None
                tier = self.tiers[i] = None if tier is None or own is None else max(tier, own)
                self.costs[i] = scenario.rules.cost(pair) if waits else pair.price
        self.members = {name: [i for i, p in enumerate(self.pairs) if name in self._around(p)] for name in self.areas}
        self.order = sorted(range(len(self.pairs)), key=self._priority)

    def _clearing_price(self):
        scheduled = 0
        price = Fraction(0)
        for pair in sorted(self.pairs, key=lambda pair: pair.price):
            if self.scenario.curve.kw_at(pair.price) > scheduled:
                scheduled = scheduled + pair.kw
                price = pair.price
        rule = self.scenario.price_rule
        height = self.scenario.curve.price_at(sum(pair.kw for pair in self.pairs if pair.price <= price))
        if rule == "last-offer" or not scheduled or height <= price:
            return price
        above = sorted(pair.price for pair in self.pairs if pair.price > price)
        if rule == "next-offer" and above:
            return min(above[0], self.scenario.curve.corners[0][1])
        in_cents = max(price, height - height % Fraction(1, 100))
        return min([in_cents, *above])

    def _around(self, pair):
        names = []
        name = pair.unit.area
        while name is not None:
            names.append(name)
            name = self.areas[name].parent
        return names

    def _priority(self, i):
        pair = self.pairs[i]
        lot = sha256(f"{self.scenario.seed}:{pair.unit.name}".encode()).digest()
        return self.costs[i], not pair.clean, pair.years, lot, pair.price

    def _ways(self, offer):
        ways = [[0] * len(offer)]
        for k, i in enumerate(offer):
            if self.tiers[i] is None:
                break
            full = [self.pairs[j].kw for j in offer[:k]]
            least = 1 if self.pairs[i].flexible else self.pairs[i].kw
            ways += [[*full, kw, *[0] * (len(offer) - k - 1)] for kw in range(least, self.pairs[i].kw + 1)]
        due = [k for k, i in enumerate(offer) if self.pairs[i].price < self.scenario.clearance_ratio * self.price]
        return [way for way in ways if all(way[k] == self.pairs[offer[k]].kw for k in due)]

    def _has_ground(self, i, cleared):
        pair = self.pairs[i]
        tier = self.tiers[i]
        callers = [name for name in self._around(pair) if self.areas[name].required_kw]
        for name in callers[-1:] if self.scenario.reading == "outermost" else callers:
            placed = [j for j in self.members[name] if self.tiers[j] is not None]
            gate = [j for j in placed if self.tiers[j] < tier and (self.tiers[j] or self.pairs[j].years == 1)]
            if self.scenario.rules.gate_cap is not None:
                gate = [j for j in gate if self.pairs[j].price <= self.scenario.rules.gate_cap]
            if any(cleared[j] < self.pairs[j].kw for j in gate):
                continue
            kept = [j for j in placed if self.tiers[j] <= tier and not (j > i and self.pairs[j].unit == pair.unit)]
            cut_back = sum(cleared[j] for j in kept) - (1 if pair.flexible else pair.kw)
            if self.scenario.reading != "particular" or name == callers[-1] or cut_back < self.areas[name].required_kw:
                return True
        return False

    def best(self):
        outcomes = ([kw for way in ways for kw in way] for ways in product(*map(self._ways, self.offers)))
        lawful = (o for o in outcomes if all(self._has_ground(i, o) for i, kw in enumerate(o) if kw and self.tiers[i]))
        return min(lawful, key=self._standing)

    def _standing(self, cleared):
        total = sum(cleared)
        curve = self.scenario.curve
        violations = sum(a.violation_cost(sum(cleared[i] for i in self.members[a.name])) for a in self.areas.values())
        cost = sum(self.costs[i] * kw for i, kw in enumerate(cleared) if kw) / Fraction(1000)
        beyond = max(0, total - curve.end_kw)
        return violations, cost - curve.area_to(total), beyond, -total, [-cleared[i] for i in self.order]
