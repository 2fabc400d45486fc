"""The words of an auction that a reader may not know."""

from __future__ import annotations

TERMS = {
    "clearing price": "The price at which the offers meet demand. Every winner is paid at least this.",
    "pair": "One step of a unit's offer: so many MW, at one price, for so many years.",
    "exempt": "Allowed by the regulators to win a contract of several years above the clearing price.",
    "tier": "A place in the queue of an area that needs more: one-year offers first, then exempt ones.",
    "gate": "An area takes from a later tier only once each offer in its earlier tiers is taken. That opens its gate.",
    "lock-in": "MW that are paid more than the clearing price, times the years of their contracts.",
}
