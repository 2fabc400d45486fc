"""What `compare` takes."""

from dataclasses import replace

from auction.domain.question import Question
from auction.study import options

OTHER = replace(
    options.SCENARIO,
    name="other",
    label="Second auction",
    metavar="OTHER",
    required=False,
    help="A second scenario to compare with.",
)
READINGS = replace(
    options.READING,
    name="readings",
    label="Readings",
    flag="--reading",
    called="reading",
    repeated=True,
    help="particular, innermost or outermost. Repeat it for several.",
)

QUESTION = Question(
    name="compare",
    purpose="Clear under several rule sets or readings, or two scenarios: who gains, who loses, and at what cost.",
    guide="rule-change.md",
    inputs=(options.SCENARIO, OTHER),
    options=(
        options.RULE_SETS,
        READINGS,
        options.PRICE_RULE,
        options.DISCOUNT_RATE,
        options.REPLACEMENT_PRICE,
        options.HORIZON,
        options.TIME_LIMIT,
        options.CERTIFY,
        options.SENSITIVITY,
        options.WORKERS,
    ),
    function="auction.study.compare.comparison:compare",
    doing="Clearing",
)
