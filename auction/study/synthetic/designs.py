"""The sorts of unit in an invented fleet, with a mix of technologies like the island's.

Sizes and prices follow public totals of recent T-4 auctions. They suit examples and studies, and forecast nothing.
"""

from __future__ import annotations

from typing import NamedTuple

from auction.domain.offers import Kind


class Design(NamedTuple):
    """A sort of unit, and how it offers."""

    code: str
    technology: str
    units: int  # in an auction of about 380 pairs
    mw: tuple[float, float]  # the least and the most, de-rated
    price: tuple[int, int]  # the least and the most for its first pair
    most_pairs: int
    flexible: float  # the chance that its first pair is
    kind: Kind = "existing"
    years: int = 1  # the longest that it may ask for
    clean: bool = False


INCUMBENTS = (
    Design("CCGT", "Combined cycle", units=9, mw=(260, 380), price=(18_000, 60_000), most_pairs=4, flexible=0.0),
    Design("OCGT", "Open cycle", units=22, mw=(35, 95), price=(15_000, 64_000), most_pairs=3, flexible=0.2),
    Design("STEAM", "Steam turbine", units=3, mw=(60, 160), price=(35_000, 75_000), most_pairs=3, flexible=0.0),
    Design("LINK", "Interconnector", units=2, mw=(180, 260), price=(0, 8_000), most_pairs=2, flexible=1.0),
    Design("HYDRO", "Hydro", units=14, mw=(4, 50), price=(0, 30_000), most_pairs=2, flexible=0.7, clean=True),
    Design("DSU", "Demand side", units=64, mw=(1, 16), price=(15_000, 66_000), most_pairs=4, flexible=0.7, clean=True),
    Design("BESS", "Battery", units=28, mw=(2, 14), price=(0, 45_000), most_pairs=2, flexible=0.8, clean=True),
    Design("WIND", "Wind", units=16, mw=(1, 7), price=(0, 20_000), most_pairs=1, flexible=1.0, clean=True),
)
ENTRANTS = (
    Design(
        "NEW-OCGT",
        "Open cycle",
        units=12,
        mw=(45, 190),
        price=(78_000, 140_000),
        most_pairs=2,
        flexible=0.0,
        kind="new",
        years=10,
    ),
    Design(
        "NEW-ENGINE",
        "Gas engines",
        units=8,
        mw=(15, 60),
        price=(80_000, 140_000),
        most_pairs=3,
        flexible=0.4,
        kind="new",
        years=10,
    ),
    Design(
        "NEW-BESS",
        "Battery",
        units=20,
        mw=(4, 30),
        price=(55_000, 135_000),
        most_pairs=2,
        flexible=0.5,
        kind="new",
        years=10,
        clean=True,
    ),
    Design(
        "NEW-DSU",
        "Demand side",
        units=16,
        mw=(1, 10),
        price=(55_000, 140_000),
        most_pairs=3,
        flexible=0.7,
        kind="new",
        clean=True,
    ),
    Design(
        "REFURB",
        "Open cycle",
        units=11,
        mw=(30, 110),
        price=(70_000, 145_000),
        most_pairs=2,
        flexible=0.1,
        kind="refurbished",
        years=5,
    ),
)
LARGE_ENTRANTS = (
    Design(
        "BIG-CCGT",
        "Combined cycle",
        units=5,
        mw=(380, 520),
        price=(75_000, 135_000),
        most_pairs=1,
        flexible=0.0,
        kind="new",
        years=10,
    ),
    Design(
        "BIG-REFURB",
        "Combined cycle",
        units=4,
        mw=(280, 420),
        price=(70_000, 140_000),
        most_pairs=1,
        flexible=0.0,
        kind="refurbished",
        years=5,
    ),
)
