"""Small seeded auctions, with prices so low that every whole bid can be cleared."""

from fractions import Fraction
from random import Random

from auction.domain.areas import Area
from auction.domain.curve import Curve
from auction.domain.offers import Pair, Unit
from auction.domain.rules import READINGS
from auction.domain.scenario import Scenario
from auction.files.scenario.rule_sets import bundled_rule_sets, rule_set

CAP = 24


def small_auction(seed):
    random = Random(seed)
    pairs = []
    for number in range(random.randint(4, 6)):
        unit = Unit(f"U{number}", random.choice(["Dublin", "Dublin", "Ireland", None]))
        years, exempt = random.choice([1, 1, 5, 5, 10]), random.random() < 0.8
        kind = {1: "existing", 5: "refurbished", 10: "new"}[years]
        for halves in random.sample(range(2 * CAP), random.choice([1, 1, 2])):
            kw = random.randint(2, 12) * 10_000
            pairs.append(Pair(unit, kw, Fraction(halves, 2), random.random() < 0.4, years, exempt, kind))
    total = sum(pair.kw for pair in pairs)
    dublin = sum(pair.kw for pair in pairs if pair.unit.area == "Dublin")
    knee = round(total * random.uniform(0.1, 0.5))
    end = knee + random.choice([0, total // 5, total // 2])
    required = round(dublin * random.uniform(0.2, 0.9))
    return Scenario(
        tuple(pairs),
        (
            Area("Ireland", None, random.choice([0, total // 3])),
            Area("Dublin", "Ireland", required, random.choice([None, None, required + 30_000])),
        ),
        Curve(((knee, Fraction(CAP)), (end, Fraction(0)))),
        rule_set(random.choice(["cmc-07-24", "cmc-07-24", *bundled_rule_sets()])),
        random.choice(READINGS),
        clearance_ratio=random.choice([Fraction(0), Fraction(0), Fraction(3, 4)]),
        price_cap=Fraction(CAP),
    )


def gated_auction(seed):
    """Dublin needs a large ten-year unit, and the small U0 can win by standing in its way: ranges often have holes."""
    random = Random(seed)

    def pair(name, area, mw, price, years=1, flexible=False):
        kind = {1: "existing", 5: "refurbished", 10: "new"}[years]
        return Pair(Unit(name, area), mw * 1000, Fraction(price), flexible, years, years > 1, kind)

    pairs = (
        pair("U0", "Dublin", random.randint(20, 90), 20, 5, random.random() < 0.3),
        pair("U1", "Dublin", random.randint(200, 260), random.randint(9, CAP), 10),
        pair("U2", random.choice(["Dublin", "Ireland"]), random.randint(20, 90), random.randint(5, CAP), 5),
        pair("FLEET", "Ireland", 600, random.randint(1, 5), flexible=True),
        pair("PEAKERS", None, random.randint(200, 500), random.randint(6, 14), flexible=True),
    )
    areas = (Area("Ireland", None, random.choice([0, 500_000])), Area("Dublin", "Ireland", 200_000))
    curve = Curve(((700_000, Fraction(CAP)), (random.randint(900, 1100) * 1000, Fraction(0))))
    return Scenario(pairs, areas, curve, rule_set("cmc-07-24"), price_cap=Fraction(CAP))
