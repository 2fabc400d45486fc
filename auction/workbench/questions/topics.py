"""What the page offers, in its users' words: the topics of the first screen, and every question."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from auction.domain.question import Question
from auction.settlement.catalogue import RULES
from auction.study.catalogue import QUESTIONS
from auction.workbench.inputs.slots import AUCTION, SETTLEMENT
from auction.workbench.inputs.starting import AUDIT_EXAMPLE, LIST_EXAMPLE, SMALL_EXAMPLE
from auction.workbench.questions.clearing import CLEAR, VERIFY
from auction.workbench.questions.settling import question_for


class OfferedQuestion(NamedTuple):
    """A question, as the page lists it."""

    title: str
    family: str  # of the inputs that it reads
    question: Question


@dataclass(frozen=True, kw_only=True)
class Topic:
    """One kind of work that a user may have come to do."""

    name: str
    title: str
    about: str
    bring: str  # what files it takes
    family: str = AUCTION
    question: str  # the first to ask
    tables: tuple[str, ...]  # the slots to show before there are any inputs
    example: str  # the inputs of its example
    example_values: dict[str, Any] = field(default_factory=dict)  # the form of its example, as the page would fill it
    template: str  # the example to fill in


# A question that is not named here is listed after these, under its purpose.
_TITLES = {
    "clear": "Who wins, and at what price?",
    "sweep": "What will I win, and what does that depend on?",
    "bid": "What should my units bid, and what should we build?",
    "explain": "Why does a unit win or lose?",
    "compare": "What would a rule change do, with the same offers?",
    "respond": "What would a rule change do, once bidders respond?",
    "sequence": "What would a rule change do, over years of auctions?",
    "power": "Who has market power?",
    "verify": "Is this outcome lawful, and the best?",
}


def _offered() -> dict[str, OfferedQuestion]:
    questions = {CLEAR.name: CLEAR, VERIFY.name: VERIFY, **QUESTIONS}
    offered = {}
    for name in dict.fromkeys([*_TITLES, *questions]):
        offered[name] = OfferedQuestion(_TITLES.get(name, questions[name].purpose), AUCTION, questions[name])
    for rule in RULES.values():
        offered[f"settle-{rule.name}"] = OfferedQuestion(rule.title, SETTLEMENT, question_for(rule))
    return offered


OFFERED = _offered()

_FROM_A_LIST = ("qualified", "settings", "constraints", "mine")
_FROM_OFFERS = ("offers", "demand", "constraints", "settings")
_BRING_A_LIST = "Bring the list of qualified units, the auction's parameters and your own offers. No rival's price."
_BRING_OFFERS = "Bring every offer, the demand curve, and the areas' requirements."

TOPICS = (
    Topic(
        name="dry-run",
        title="A dry run",
        about="I know who qualified, and my own costs. What will I win, and how sure is that?",
        bring=_BRING_A_LIST,
        question="sweep",
        tables=_FROM_A_LIST,
        example="bidder-study",
        template=LIST_EXAMPLE,
    ),
    Topic(
        name="bid",
        title="A bid",
        about="What should we build, for how long a contract, and at what price? What is its chance of winning?",
        bring="Bring the list of qualified units, the auction's parameters, and your own offers or projects' costs.",
        question="bid",
        tables=(*_FROM_A_LIST, "projects"),
        example="bidder-projects",
        example_values={"draws": "10", "step": "20000", "sensitivity": False},
        template=LIST_EXAMPLE,
    ),
    Topic(
        name="rule-change",
        title="A rule change",
        about="What would the tiers of CMC_07_24 change? Who gains, who loses, and what do consumers pay?",
        bring=_BRING_OFFERS,
        question="compare",
        tables=_FROM_OFFERS,
        example="t4-all-island",
        template=SMALL_EXAMPLE,
    ),
    Topic(
        name="power",
        title="Market power",
        about="Who can the auction not do without, and what would they gain by asking the cap?",
        bring=_BRING_OFFERS,
        question="power",
        tables=_FROM_OFFERS,
        example="t4-all-island",
        template=SMALL_EXAMPLE,
    ),
    Topic(
        name="audit",
        title="An audit",
        about="I have every offer, and an outcome. Is it lawful, and is it the best?",
        bring="Bring every offer, the demand curve, the areas' requirements, and the outcome.",
        question="verify",
        tables=(*_FROM_OFFERS, "outcome"),
        example=AUDIT_EXAMPLE,
        template=AUDIT_EXAMPLE,
    ),
    Topic(
        name="settlement",
        title="A settlement",
        about="What am I paid and charged, before and after a modification? Is my statement right?",
        bring="Bring awards and prices for capacity payments, or the tables of another rule. Each example shows some.",
        family=SETTLEMENT,
        question="settle-all",
        tables=("awards", "prices", "positions", "settings", "statement"),
        example="stress-week",
        example_values={"compare": True},
        template="capacity-position",
    ),
)
