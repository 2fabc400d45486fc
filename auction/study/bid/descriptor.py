"""What `bid` takes."""

from dataclasses import replace

from auction.domain.question import Limits, Option, Question, ValueType
from auction.study import options

_MOST_DRAWS = options.MOST_RUNS // 2  # as many fresh draws follow

PARTICIPANT = Option(
    name="participant",
    label="Participant",
    holds=ValueType.TEXT,
    metavar="PARTICIPANT",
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
MIN_CHANCE = Option(
    name="min_chance",
    label="Least chance of winning",
    holds=ValueType.NUMBER,
    metavar="SHARE",
    called="the least chance",
    limits=Limits(0, 1, "give a share from 0 to 1, such as 0.8"),
    help="Admit only bids that win in at least this share of draws.",
)
REPLACEMENT_PRICE = replace(
    options.REPLACEMENT_PRICE,
    help="Earned after a shortened contract, or a project's. By default the clearing price.",
)

QUESTION = Question(
    name="bid",
    purpose="The bids, and the projects, that earn a participant most over all its units.",
    guide="bid.md#how-bids-are-chosen",
    inputs=(options.SOURCE, PARTICIPANT),
    options=(
        options.RULES,
        options.READING,
        options.PRICE_RULE,
        options.STEP,
        DURATIONS,
        MIN_CHANCE,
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
