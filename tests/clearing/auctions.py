"""Auctions for the tests: written out by hand, or drawn from a seed."""

from dataclasses import replace
from fractions import Fraction
from random import Random

from auction.domain.areas import Area
from auction.domain.curve import Curve
from auction.domain.offers import Pair, Unit
from auction.domain.rules import PRICE_RULE_NAMES, READINGS, RuleSet
from auction.domain.scenario import Scenario
from auction.files.scenario.rule_sets import bundled_rule_sets, rule_set

RULE_SETS = [
    *(rule_set(name) for name in sorted(bundled_rule_sets())),
    RuleSet("four-tiers", tier_bounds=(3, 5, 7)),
    RuleSet("tiers-and-penalty", tier_bounds=(5,), penalty_per_year=Fraction(2500)),
]
WALL = ((1000, 150_000), (1000, 0))


def kw(mw):
    return int(Fraction(str(mw)) * 1000)


def pair(unit, mw, price, area=None, *, flexible=False, years=1, exempt=True, **more):
    return Pair(Unit(unit, area), kw(mw), Fraction(str(price)), flexible, years, exempt and years > 1, **more)


def area(name, required=0, maximum=None, parent=None, **prices):
    prices = {key: Fraction(str(price)) for key, price in prices.items()}
    return Area(name, parent, kw(required), None if maximum is None else kw(maximum), **prices)


def auction_of(pairs, areas=(), demand=WALL, rules="cmc-07-24", **settings):
    curve = Curve(tuple((kw(mw), Fraction(str(price))) for mw, price in demand))
    return Scenario(tuple(pairs), tuple(areas), curve, rule_set(rules), **settings)


BASE = pair("BASE", 1000, 50_000)  # fills WALL, and sets a clearing price of 50,000


def winners(result):
    won = {}
    for award in result.outcome:
        if award.kw:
            won[award.pair.unit.name] = won.get(award.pair.unit.name, 0) + award.kw / 1000
    return won


def quantities(result):
    return [award.kw for award in result.outcome]


def tiny(seed):
    """A few pairs of a few kW, so that every outcome can be tried."""
    rng = Random(f"tiny:{seed}")
    lumpy = rng.random() < 0.4
    return _drawn(
        rng,
        rng.randint(6, 10) if lumpy else rng.randint(2, 7),
        lambda flexible: rng.randint(1, 3 if flexible else 9),
        0.1 if lumpy else 0.5,
    )


def middling(seed):
    """Too many pairs to try every outcome, and few enough for the whole model."""
    rng = Random(f"middling:{seed}")
    step = rng.choice([1, 1, 100, 1000])
    return _drawn(
        rng,
        rng.randint(12, 32),
        lambda _: step * max(1, int(rng.lognormvariate(10, 1)) // step),
        rng.choice([0.1, 0.5]),
    )


def _drawn(rng, count, size, flexible_share):
    parents = {}
    for name in "ABCDE"[: rng.choice([0, 1, 1, 2, 3, 4, 5])]:
        parents[name] = rng.choice([None, *parents, *list(parents)[-1:]])
    homes = (
        rng.choice([[None, *parents, *parents], list(parents)[-1:] or [None]])
        if rng.random() < 0.3
        else [None, *parents, *parents]
    )
    prices = rng.choice([[0, 40_000, 40_000, 40_000, 90_000], range(0, 150_001, 10_000), range(0, 160_000, 1237)])
    long_share = rng.choice([0, 0.3, 0.6])
    pairs = []
    while len(pairs) < count:
        unit = Unit(f"U{len(pairs)}", rng.choice(homes))
        for price in sorted({rng.choice(prices) for _ in range(rng.choice([1, 1, 1, 2, 3]))})[: count - len(pairs)]:
            flexible = rng.random() < flexible_share
            years = rng.choice([2, 4, 5, 6, 10]) if rng.random() < long_share else 1
            kind = "existing" if years == 1 else rng.choice(["new", "refurbished"])
            exempt = rng.random() < 0.9
            clean = rng.random() < 0.3
            pairs.append(Pair(unit, size(flexible), Fraction(price), flexible, years, exempt, kind, clean))

    def supply(name):
        inner = sum(supply(child) for child, parent in parents.items() if parent == name)
        return inner + sum(pair.kw for pair in pairs if pair.unit.area == name)

    areas = []
    for name, parent in parents.items():
        required = rng.randint(0, supply(name) * 11 // 10 + 1) if rng.random() < 0.8 else 0
        maximum = required + rng.randint(0, supply(name) // 4 + 1) if rng.random() < 0.3 else None
        short, over = rng.choices([0, 10_000, 300_000, 1_000_000, 1_000_000, 1_000_000], k=2)
        areas.append(Area(name, parent, required, maximum, Fraction(short), Fraction(over)))
    knee = rng.randint(1, supply(None) * 2 // 3 + 1)
    step_to = rng.choice([150_000, 90_000, 40_000, 0])
    end = knee + rng.randint(0, supply(None) // 2)
    curve = Curve(((knee, Fraction(150_000)), (knee, Fraction(step_to)), (end, Fraction(rng.choice([0, step_to])))))
    ratio = Fraction(rng.choice([0, 0, 0, 0, 1, 2]), 2)
    rules = rng.choice(RULE_SETS)
    reading = rng.choice([*READINGS, "particular"])
    return Scenario(tuple(pairs), tuple(areas), curve, rules, reading, clearance_ratio=ratio, seed=rng.randint(0, 9))


def needy(seed):
    """As small as `tiny`, with a shut outer gate, so that an inner area's need decides among exempt pairs."""
    rng = Random(f"needy:{seed}")
    pairs = [pair("BASE", "0.004", 20_000, "Out"), pair("DEAR", "0.03", 149_000, "Out")]
    for k in range(rng.randint(2, 4)):
        home = rng.choice(["Mid", "In", "In"])
        for price in sorted(rng.sample(range(10_000, 140_000, 10_000), rng.choice([1, 1, 2]))):
            flexible = rng.random() < 0.4
            size = rng.randint(1, 3 if flexible else 6)
            years = rng.choice([1, 3, 5, 5, 10, 10])
            pairs.append(pair(f"U{k}", size / 1000, price, home, flexible=flexible, years=years))
    areas = [
        area("Out", rng.randint(1, 20) / 1000, rng.choice([None, 0.025])),
        area("Mid", rng.randint(0, 9) / 1000, parent="Out"),
        area("In", rng.randint(1, 7) / 1000, parent="Mid"),
    ]
    pairs.append(pair("LUMP", "0.2", 21_000))  # sets a low price, and leaves room under the curve
    return auction_of(pairs, areas, ((0.02, 150_000), (0.03, 0)), rng.choice(["cmc-07-24", "cmc-v11"]))


def siblings(seed, pairs=9, step=1):
    """Exempt pairs and dear one-year pairs in sibling areas at several depths, each with a gate and a need."""
    rng = Random(f"siblings:{seed}")
    parents = {"Out": None, "Left": "Out", "Right": "Out", "Left 1": "Left", "Left 2": "Left", "Apart": None}
    homes = [*parents, "Right", "Left 1", "Left 2"]
    offers = []
    while len(offers) < pairs:
        unit = Unit(f"U{len(offers)}", rng.choice(homes))
        prices = sorted(rng.sample(range(30_000, 150_000, 20_000), rng.choice([1, 1, 1, 2])))
        for price in prices[: pairs - len(offers)]:
            flexible = rng.random() < 0.25
            size = rng.randint(1, (2 if flexible else 6) * step)
            years = rng.choice([1, 1, 5, 5, 10, 10])
            offers.append(Pair(unit, size, Fraction(price), flexible, years, years > 1, "new"))

    def supply(name):
        inner = sum(supply(child) for child, parent in parents.items() if parent == name)
        return inner + sum(offer.kw for offer in offers if offer.unit.area == name)

    areas = []
    for name, parent in parents.items():
        required = rng.randint(0, supply(name) * 4 // 5 + 1)
        maximum = required + rng.randint(0, 4 * step) if rng.random() < 0.2 else None
        areas.append(Area(name, parent, required, maximum, Fraction(rng.choice([300_000, 1_000_000]))))
    knee = rng.randint(1, supply(None))
    curve = Curve(((knee, Fraction(150_000)), (2 * knee, Fraction(0))))
    lump = Pair(Unit("LUMP"), 4 * knee, Fraction(20_000), False)  # sets a low price, and leaves room under the curve
    rules = replace(
        rng.choice([*RULE_SETS, rule_set("cmc-07-24")]), gate_cap=rng.choice([None, None, Fraction(90_000)])
    )
    reading = rng.choice([*READINGS, "particular", "particular"])
    price_rule = rng.choice(["last-offer", "last-offer", "curve", "next-offer"])
    return Scenario((*offers, lump), tuple(areas), curve, rules, reading, price_rule=price_rule)


def crowded(seed):
    """As small as `tiny`, with most pairs inflexible and at one price, in areas that all have a requirement."""
    rng = Random(f"crowded:{seed}")
    pairs = []
    for k in range(rng.randint(9, 11)):
        home = rng.choice(["In", "In", "Out", "Out", "Apart", "Apart"])
        price = rng.choice([55_000] * 7 + [50_000, 60_000])
        flexible = rng.random() < (0.05 if price == 55_000 else 0.7)
        pairs.append(pair(f"U{k}", rng.randint(1, 3 if flexible else 19) / 1000, price, home, flexible=flexible))

    def share(*homes):
        return rng.randint(0, sum(each.kw for each in pairs if each.unit.area in homes) * 3 // 4) / 1000

    areas = [area("Out", share("In", "Out")), area("In", share("In"), parent="Out"), area("Apart", share("Apart"))]
    knee = share("In", "Out", "Apart")
    return auction_of(pairs, areas, ((knee, 150_000), (round(knee + rng.choice([0, 0.02]), 3), 0)))


def fleets(seed, pairs=9, step=1):
    """Copies of a few units, of round sizes and prices, in nested areas with gates, needs and maximums."""
    rng = Random(f"fleets:{seed}")
    parents = {"Out": None, "Mid": "Out", "In": "Mid", "Beside": "Out", "Apart": None}
    homes = rng.choices(list(parents), k=rng.choice([2, 3, 6]))
    sizes = rng.choice([[1, 2, 4], [2, 3, 5], [2, 2, 5, 9]])
    offers = []
    while len(offers) < pairs:
        prices = sorted(set(rng.choices([20_000, 50_000, 50_000, 100_000, 150_000], k=rng.choice([1, 1, 1, 2]))))
        design = [(price, rng.choice([1, 1, 1, 3, 5, 10]), rng.random() < 0.2) for price in prices]
        kws = [step * (rng.randint(1, 2) if flexible else rng.choice(sizes)) for _, _, flexible in design]
        for _ in range(rng.choice([1, 1, 2, 3])):
            unit = Unit(f"U{len(offers)}", rng.choice(homes))
            clean = rng.random() < 0.2
            for size, (price, years, flexible) in list(zip(kws, design, strict=True))[: pairs - len(offers)]:
                kind = "existing" if years == 1 else "new"
                offers.append(Pair(unit, size, Fraction(price), flexible, years, years > 1, kind, clean))

    def supply(name):
        inner = sum(supply(child) for child, parent in parents.items() if parent == name)
        return inner + sum(each.kw // step for each in offers if each.unit.area == name)

    areas = []
    for name, parent in parents.items():
        required = rng.randint(0, supply(name))
        maximum = step * (required + rng.randint(0, 3)) if rng.random() < 0.3 else None
        areas.append(Area(name, parent, step * required, maximum))
    knee = step * rng.randint(1, supply(None) * 2 // 3 + 1)
    end = knee + step * rng.choice([0, 3, supply(None) // 3])
    curve = Curve(((knee, Fraction(150_000)), (end, Fraction(0))))
    reading = rng.choice([*READINGS, "particular", "particular"])
    return Scenario(tuple(offers), tuple(areas), curve, rng.choice(RULE_SETS), reading, seed=rng.randint(0, 9))


def with_choices(scenario, seed):
    """An auction under some price rule and, mostly, a gate cap at or just under one of its prices."""
    rng = Random(f"choices:{seed}")
    gate_cap = None
    if rng.random() < 0.7:
        gate_cap = max(Fraction(0), rng.choice(scenario.pairs).price - rng.choice([0, 1]))
    return replace(scenario, rules=replace(scenario.rules, gate_cap=gate_cap), price_rule=rng.choice(PRICE_RULE_NAMES))


def varied(seed):
    """As small as `tiny`, under other price rules and gate caps. The curve often passes between two offers."""
    rng = Random(f"varied:{seed}")
    scenario = rng.choice([tiny, needy, fleets])(seed)
    if rng.random() < 0.7:
        last_price = rng.choice(scenario.pairs).price
        scheduled = sum(offered.kw for offered in scenario.pairs if offered.price <= last_price)
        knee = max(0, scheduled - rng.randint(0, 2))
        curve = Curve(((knee, Fraction(rng.choice([100_000, 150_000]))), (scheduled + rng.randint(0, 5), Fraction(0))))
        scenario = replace(scenario, curve=curve)
    return with_choices(scenario, seed)
