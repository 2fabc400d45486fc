"""What `bid` takes."""

from dataclasses import replace

from auction.domain.question import Limits, Option, Question, ValueType
from auction.study import options

_MOST_DRAWS = options.MOST_RUNS // 2  # as many fresh draws follow

PARTICIPANT = Option(
    name="participant",
    label="Participant",
    holds=ValueType.TEXT,
    metavar="[PARTICIPANT]",
    help="By default the study's bidder.",
)
DURATIONS = Option(
    name="durations",
    label="Try shorter contracts",
    holds=ValueType.FLAG,
    default=False,
    help="Also try shorter contracts.",
)
DRAWS = Option(
    name="draws",
    label="Draws",
    holds=ValueType.WHOLE,
    metavar="N",
    called="the number of draws",
    limits=Limits(1, _MOST_DRAWS, f"give a whole number from 1 to {_MOST_DRAWS:,}"),
    help="In place of the study's number.",
)
REPLACEMENT_PRICE = replace(
    options.REPLACEMENT_PRICE,
    help="Earned after a shortened contract. By default the clearing price.",
)

QUESTION = Question(
    name="bid",
    purpose="The bids that earn a participant most, over all its units.",
    guide="dry-run.md#how-bids-are-chosen",
    inputs=(options.SOURCE, PARTICIPANT),
    options=(
        options.RULES,
        options.READING,
        options.PRICE_RULE,
        options.STEP,
        DURATIONS,
        DRAWS,
        options.STUDY_DISCOUNT_RATE,
        REPLACEMENT_PRICE,
        options.TIME_LIMIT,
        options.CERTIFY,
        options.SENSITIVITY,
        options.WORKERS,
        options.SCHEDULER,
        options.RESTART,
    ),
    function="auction.study.bid.bidding:bid",
    doing="Trying bids",
    resumes=True,
)
