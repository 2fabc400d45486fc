"""What `power` takes."""

from auction.domain.question import Question
from auction.study import options

QUESTION = Question(
    name="power",
    purpose="Screen for market power, and find who holds each gate and what asking the caps would win.",
    guide="rule-change.md",
    inputs=(options.SCENARIO,),
    options=(
        options.RULES,
        options.READING,
        options.PRICE_RULE,
        options.DISCOUNT_RATE,
        options.TIME_LIMIT,
        options.CERTIFY,
    ),
    function="auction.study.power.market_power:power",
    doing="Participants tried",
)
