"""What `sequence` takes."""

from dataclasses import replace

from auction.domain.question import Limits, Option, Question, ValueType
from auction.study import options

USUAL_YEARS = 10  # where neither the user nor the study says
_MOST_YEARS = 50

SOURCE = replace(options.SOURCE, help="A scenario, or a study whose variations may hold from a year.")
YEARS = Option(
    name="years",
    label="Years",
    holds=ValueType.WHOLE,
    metavar="N",
    called="the number of years",
    limits=Limits(1, _MOST_YEARS, f"give 1 to {_MOST_YEARS}"),
    help=f"How many auctions. By default {USUAL_YEARS}.",
)
LIFT = Option(
    name="lift",
    label="Requirements that end, as AREA:YEAR",
    holds=ValueType.TEXT,
    metavar="AREA:YEAR",
    repeated=True,
    help="The area requires nothing from that year. Repeat it for several.",
)
RETURNING_PRICE = Option(
    name="returning_price",
    label="Returning price",
    holds=ValueType.NUMBER,
    metavar="PRICE",
    limits=options.PRICE_LIMITS,
    help="Asked by built capacity after its contract. By default the existing cap.",
)

QUESTION = Question(
    name="sequence",
    purpose="Clear one auction a year, each net of earlier contracts: cost over time, and what is stranded.",
    guide="rule-change.md",
    inputs=(SOURCE,),
    options=(
        options.RULE_SETS,
        options.READING,
        options.PRICE_RULE,
        YEARS,
        LIFT,
        RETURNING_PRICE,
        options.STUDY_DISCOUNT_RATE,
        options.TIME_LIMIT,
        options.CERTIFY,
        options.SENSITIVITY,
        options.WORKERS,
        options.SCHEDULER,
    ),
    function="auction.study.sequence.sequencing:sequence",
    doing="Clearing",
    resumes=True,
)
