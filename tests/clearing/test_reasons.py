"""What a result says of each pair, and what it flags."""

import pytest

import auction
from auction.domain.awards import REASONS
from tests.clearing.auctions import BASE, area, auction_of, pair

DUBLIN = [area("Dublin", 80)]
SLOPE = ((1000, 150_000), (1500, 0))
LONG = pair("LONG", 120, 95_000, "Dublin", years=10)

# In each, the last pair by name has the reason.
BETWEEN = ("price-between-offers", None)  # the wall stands just where BASE ends
EXAMPLES = {
    "in-merit": auction_of([BASE]),
    "marginal": auction_of([pair("A", 1200, 50_000, flexible=True)]),
    "constraint": auction_of([BASE, LONG], DUBLIN),
    "opens-gate": auction_of([BASE, LONG, pair("Z", 30, 140_000, "Dublin", years=5)], DUBLIN),
    "welfare": auction_of([pair("A", 970, 10_000), pair("LUMP", 300, 40_000), pair("Z", 30, 65_000)]),
    "barred": auction_of([BASE, pair("Z", 80, 60_000, "Dublin", years=2, exempt=False)], DUBLIN),
    "behind-own-pair": auction_of([BASE, pair("Z", 10, 60_000), pair("Z", 10, 70_000)]),
    "no-ground": auction_of([BASE, LONG], [area("Dublin")]),
    "gate-closed": auction_of([BASE, pair("A", 80, 60_000, "Dublin"), pair("B", 5, 70_000, "Dublin"), LONG], DUBLIN),
    "maximum": auction_of([BASE, pair("Z", 50, 10_000, "Dublin")], [area("Dublin", 0, 40)]),
    "tie-lost": auction_of([pair("A", 1000, 50_000, clean=True), BASE]),
    "passed-over": auction_of([pair("A", 970, 10_000), pair("LUMP", 300, 40_000)]),
    "out-of-merit": auction_of([BASE, pair("Z", 10, 60_000)]),
}


@pytest.mark.parametrize("reason", REASONS)
def test_each_reason_is_given_where_it_holds(reason):
    assert auction.clear(EXAMPLES[reason]).outcome[-1].reason == reason


@pytest.mark.parametrize(
    ("scenario", "flags"),
    [
        (EXAMPLES["constraint"], [BETWEEN]),
        (EXAMPLES["opens-gate"], [BETWEEN, ("gate-only", "Z")]),
        (EXAMPLES["passed-over"], [("price-set-by-uncleared", "LUMP")]),
        (auction_of([BASE, LONG], [area("Dublin", "0.001")]), [BETWEEN, ("oversized", "LONG")]),
        (auction_of([pair("A", 1100, 50_000, flexible=True), pair("B", 10, 60_000)]), []),
        (auction_of([pair("A", 400, 50_000)], demand=SLOPE), [("short-of-demand", None)]),
        (
            auction_of([pair("A", "999.9", 10_000), pair("B", 50, 90_000, flexible=True)]),
            [("price-set-by-sliver", "B")],
        ),
        (
            auction_of(
                [pair("A", 970, 10_000, "X"), pair("LUMP", 300, 40_000), pair("B", 30, 65_000, "X", years=10)],
                [area("X", 500)],
            ),
            [("price-set-by-uncleared", "LUMP"), ("welfare-only", "B")],
        ),
    ],
)
def test_a_surprise_is_flagged_and_nothing_else(scenario, flags):
    assert [(flag.kind, flag.unit) for flag in auction.clear(scenario).flags] == flags
