"""The words that a reader may not know. A page defines each where it first appears, and `--help` lists them."""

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
STUDY_TERMS = TERMS | {
    "draw": "One auction that could happen, with everything uncertain picked at random.",
    "margin": "What an award earns above its cost, over all its years, discounted to the first.",
    "contract value": "What an award is paid over all its years, undiscounted.",
    "5th percentile": "One draw in twenty comes out below it.",
    "grid": "The values that the study tries in turn. Each combination of them is a point.",
}
BIDDING_TERMS = {
    "margin": "What an owner's awards earn over their costs, across all its units and years, as a present value.",
    "present value": "Money of later years, discounted to what it is worth in the first.",
}
POWER_TERMS = {
    **TERMS,
    **BIDDING_TERMS,
    "pivotal": "A participant without whose MW the rest of the supply could not meet the requirement.",
    "HHI": "The sum of the squares of participants' shares of supply, in per cent: 10,000 is a monopoly.",
    "three-pivotal-supplier test": "It fails if the requirement is no more than met without a participant and the two "
    "largest others.",
    "residual supply": "The supply without a participant, over the requirement. Below 1, the participant is pivotal.",
}
RESPOND_TERMS = {
    **TERMS,
    **BIDDING_TERMS,
    "round": "One turn for each unit to change its bid, and then one for each participant to move all its units.",
    "cycle": "The same bids come round again and again, so there is a range of outcomes and no single one.",
    "regret": "The most that any owner could still gain by one more move.",
}
SEQUENCE_TERMS = TERMS | {
    "present value": BIDDING_TERMS["present value"],
    "premium": "What a contract is paid above the clearing price of the auction that awarded it.",
    "stranded": "Paid above the year's clearing price, under a contract whose area no longer has a requirement.",
}
SETTLEMENT_TERMS = {
    "strike": "The energy price above which the holder of an award pays the difference back.",
    "difference charge": "What the holder of an award pays back when the energy price is above the strike price.",
    "imbalance price": "The price, in each half-hour, of energy that was not traded in advance.",
    "obligation": "The energy that a unit's award covers in a half-hour.",
    "non-performance": "The part of its obligation that a unit neither sold day-ahead nor produced.",
    "stop-loss": "A limit on what a unit is charged for not delivering, in a week and in a year.",
    "Billing Period": "A week from Sunday, for which each participant gets one Settlement Document.",
    "Capacity Year": "A year from 1 October.",
    "credit note": "The market operator's promise to pay the rest of a reduced payment later.",
    "Activation Period": "The half-hours in which Temporary Emergency Generation (TEG) runs.",
    "TEG": "Temporary Emergency Generation: plant outside the market, run when supply would otherwise fall short.",
    "TOR2": "Tertiary Operating Reserve band 2, which is quicker than Replacement Reserve (RR).",
    "present value": "Future amounts, each discounted to one year and then added up.",
}
BENCH_TERMS = {
    "contender": "A solver with its options, run on a file, on the whole model (direct), or after our search (tuned).",
    "welfare": "What the capacity that clears is worth, less what it costs. The auction makes it as great as it can.",
    "incumbent": "The welfare of the best outcome that a solver has found so far.",
    "bound": "The most welfare that a solver has not yet ruled out.",
    "gap": "The bound less the incumbent. Closing it proves that no outcome is better.",
}

# What each command's `--help` defines.
TERMS_BY_COMMAND = {
    "clear": TERMS,
    "verify": TERMS,
    "compare": TERMS,
    "explain": STUDY_TERMS,
    "sweep": STUDY_TERMS,
    "bid": STUDY_TERMS,
    "power": POWER_TERMS,
    "respond": RESPOND_TERMS,
    "sequence": SEQUENCE_TERMS,
    "settle": SETTLEMENT_TERMS,
    "bench": BENCH_TERMS,
}


def as_help(terms: Mapping[str, str]) -> str:
    """Some terms and their definitions, a paragraph each, in the order of the alphabet."""
    return "\n\n".join(f"{capital(term)}: {terms[term]}" for term in sorted(terms, key=str.casefold))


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
