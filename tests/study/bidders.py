"""Small auctions with owners and costs, and margins worked out the slow way, by clearing every bid."""

from dataclasses import replace
from fractions import Fraction
from random import Random

from auction.clearing.engine import clear
from auction.clearing.rules.price import clearing_price
from auction.domain.areas import Area
from auction.domain.curve import Curve
from auction.domain.offers import Pair, Unit
from auction.domain.scenario import Scenario
from auction.files.scenario.rule_sets import rule_set
from auction.study.costs import Outlook
from tests.study.small import gated_auction, small_auction

OUTLOOK = Outlook.of(0.05, None, 10)
STEP = 30_000


def owned_auction(seed):
    """Prices run to 120,000 on a coarse grid, so that bids often tie with rivals."""
    random = Random(seed)
    small = (gated_auction if seed % 3 == 0 else small_auction)(seed)
    units = {name: replace(unit, participant=random.choice(["A", "A", "B", ""])) for name, unit in small.units.items()}
    pairs = tuple(
        replace(
            pair,
            unit=units[pair.unit.name],
            price=pair.price * 5_000,
            cost=random.choice([None, None, pair.price * 3_000, Fraction(0)]),
        )
        for pair in small.pairs
    )
    return replace(
        small,
        pairs=pairs,
        curve=Curve(tuple((kw, price * 5_000) for kw, price in small.curve.corners)),
        price_cap=Fraction(120_000),
        existing_price_cap=random.choice([None, Fraction(60_000)]),
    )


def slow_margin(written, bid, units):
    """The margin of some units in the auction `bid`, year by year."""
    total = Fraction(0)
    for was, award in zip(written.pairs, clear(bid).outcome, strict=True):
        for year in range(was.years if was.unit.name in units else 0):
            earns = award.paid_price if year < award.pair.years else clearing_price(written)
            cost = was.price if was.cost is None else was.cost
            total += (earns - cost) * award.kw / 1000 / Fraction(105, 100) ** year
    return total


def offer(name, area, mw, price, years=1, flexible=False, participant=""):
    kind = {1: "existing", 5: "refurbished", 10: "new"}[years]
    return Pair(Unit(name, area, participant=participant), mw * 1000, Fraction(price), flexible, years, years > 1, kind)


def dublin(required_mw, *pairs):
    return Scenario(
        pairs,
        (Area("Dublin", None, required_mw * 1000),),
        Curve(((1_000_000, Fraction(150_000)),)),
        rule_set("cmc-07-24"),
        name="dublin",
        price_cap=Fraction(150_000),
        existing_price_cap=Fraction(50_000),
    )


def refurbishment_holds_the_gate():
    return dublin(
        200,
        offer("FLEET", None, 1000, 50_000),
        offer("NEW", "Dublin", 250, 95_000, 10),
        offer("NEW-2", "Dublin", 250, 112_000, 10),
        offer("REFURB", "Dublin", 80, 70_000, 5),
    )
