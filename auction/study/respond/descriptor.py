"""What `respond` takes."""

from auction.domain.question import Limits, Option, Question, ValueType
from auction.study import options

_MOST_ROUNDS = 1_000

CHOICES = Option(
    name="choices",
    label="What bidders choose",
    holds=ValueType.TEXT,
    metavar="NAME",
    repeated=True,
    choices=("prices", "prices-and-durations"),
    help="prices, or prices-and-durations. By default both.",
)
ROUNDS = Option(
    name="rounds",
    label="Most rounds",
    holds=ValueType.WHOLE,
    metavar="N",
    default=12,
    called="the limit on rounds",
    limits=Limits(1, _MOST_ROUNDS, f"give 1 to {_MOST_ROUNDS:,}"),
    help="Stop after so many, settled or not.",
)
START = Option(
    name="start",
    label="Start from",
    holds=ValueType.TEXT,
    metavar="NAME",
    default="offers",
    choices=("offers", "caps"),
    help="Start from the offers, or from the caps.",
)

QUESTION = Question(
    name="respond",
    purpose="Let bidders answer each rule set, and one another: who moves, and what consumers then pay.",
    guide="rule-change.md",
    inputs=(options.SCENARIO,),
    options=(
        options.RULE_SETS,
        options.READING,
        options.PRICE_RULE,
        CHOICES,
        options.STEP,
        ROUNDS,
        START,
        options.DISCOUNT_RATE,
        options.REPLACEMENT_PRICE,
        options.TIME_LIMIT,
        options.CERTIFY,
        options.SENSITIVITY,
        options.WORKERS,
    ),
    function="auction.study.respond.responding:respond",
    doing="Cases played",
)
