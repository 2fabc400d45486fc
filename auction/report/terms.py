"""The words that a reader may not know. Every report defines each of them where it first appears."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from auction.domain.words import capital

TERMS = {
    "pair": "One step of a unit's offer: so many MW, at one price, for so many years.",
    "clearing price": "Where the offers meet demand. A winner is paid this, or its own price if that is higher.",
    "demand curve": "What each further MW is worth to consumers.",
    "de-rated": "Scaled down for how far the capacity can be relied on.",
    "in merit": "Asking no more than the clearing price.",
    "out of merit": "Asking more than the clearing price.",
    "passed over": "Not cleared, although it asked no more than the clearing price.",
    "locational constraint": "The least, and sometimes the most, capacity that an area must have.",
    "welfare": "What the capacity bought is worth to consumers, less what was asked for it.",
    "violation cost": "The penalty that the rules count for an area left short or over. No one pays it.",
    "audit": "A check of the outcome against every rule, in exact arithmetic.",
    "HiGHS": "An independent solver. The MILP that it solves is the auction as a mixed-integer linear program.",
    "exempt": "Allowed by the regulators to win a contract of several years above the clearing price.",
    "barred": "Never able to clear, as it asks more than the clearing price for several years and is not exempt.",
    "tier": "A place in an area's queue. Exempt pairs wait in tier 1 and up, and all others that may clear are in 0.",
    "gate": "An area may take an exempt pair only once it has taken every one-year pair and every exempt pair of an "
    "earlier tier. Until then its gate is closed.",
    "pivotal": "Of a unit that an area cannot do without, or must take to open its gate, whatever it asks.",
    "reading": "One of three ways to take the drafting on which areas may call on an exempt pair.",
    "premium": "The part of a payment that is above the clearing price.",
    "lock-in": "MW that are paid more than the clearing price, times the years of their contracts.",
    "present value": "The cost over the years, with later years discounted and contracts that end replaced.",
    "replacement price": "The price assumed for capacity that is bought again when its contract ends.",
}


class Glossary:
    """Gives out the definition of each of some `terms` once, as a report is read from top to bottom."""

    def __init__(self, terms: Mapping[str, str]) -> None:
        self._undefined = dict(terms)
        self._given_meanings: set[tuple[str, str]] = set()

    def define(self, texts: Iterable[str], meanings: Iterable[tuple[str, str]] = ()) -> list[tuple[str, str]]:
        """The definitions that a part of a report needs, and that no earlier part has had.

        Args:
            texts: its words. Each term in them is defined, and so is each term that those definitions use.
            meanings: its columns' headings, each with its meaning. These follow the terms.
        """
        new_meanings = [meaning for meaning in dict.fromkeys(meanings) if meaning not in self._given_meanings]
        self._given_meanings.update(new_meanings)

        definitions = []
        unread = [*texts, *(meaning for _, meaning in new_meanings)]
        while unread:
            text = "\n".join(unread)
            unread = []
            for term in [term for term in self._undefined if _appears(term, text)]:
                definition = self._undefined.pop(term)
                definitions.append((capital(term), definition))
                unread.append(definition)
        return definitions + new_meanings


def _appears(term: str, text: str) -> bool:
    """Whether a text has a term, or its plural, or "exemption" for "exempt". A term with capitals must match them."""
    if term == term.lower():
        text = text.lower()
    if term not in text:  # much quicker than the pattern
        return False
    return bool(re.search(rf"(?<![\w-]){re.escape(term)}(?:ion)?s?(?![\w-])", text))
