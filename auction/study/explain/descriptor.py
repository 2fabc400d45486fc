"""What `explain` takes."""

from auction.domain.offers import MOST_YEARS
from auction.domain.question import Limits, Option, Question, ValueType
from auction.study import options

UNIT = Option(
    name="unit",
    label="Unit, area or participant",
    holds=ValueType.TEXT,
    metavar="UNIT",
    help="A unit, an area or a participant. With none, each requirement and exemption.",
)
IS_AREA = Option(
    name="is_area",
    label="It is an area",
    holds=ValueType.FLAG,
    flag="--area",
    default=False,
    help="Take UNIT as an area, where a unit has the same name.",
)
COST = Option(
    name="cost",
    label="Its cost",
    holds=ValueType.NUMBER,
    metavar="PRICE",
    called="the cost",
    limits=options.PRICE_LIMITS,
    help="Its cost in euro per MW a year, for margins. By default as in the offers.",
)
YEARS = Option(
    name="years",
    label="Durations of the bid curve",
    holds=ValueType.WHOLE,
    metavar="YEARS",
    repeated=True,
    called="the duration",
    limits=Limits(1, MOST_YEARS, f"give whole years, from 1 to {MOST_YEARS}"),
    help="A duration for the bid curve. Repeat it for several.",
)

QUESTION = Question(
    name="explain",
    purpose="Why a unit or a participant cleared or did not, and at what prices it would. "
    "Or what requirements and exemptions cost.",
    guide="explain.md",
    inputs=(options.SCENARIO, UNIT),
    options=(
        IS_AREA,
        options.RULES,
        options.READING,
        options.PRICE_RULE,
        COST,
        YEARS,
        options.TIME_LIMIT,
        options.CERTIFY,
    ),
    function="auction.study.explain.explanation:explain_named",
    doing="Searching bids",
)
