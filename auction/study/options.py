"""The inputs and options that several questions share. Each default and limit is typed here, once."""

from __future__ import annotations

from dataclasses import replace
from math import inf

from auction.domain.offers import MOST_YEARS
from auction.domain.question import Limits, Option, ValueType
from auction.domain.rules import PRICE_RULE_NAMES, READINGS

DEAREST = 10**9  # euro per MW a year
PRICE_LIMITS = Limits(0, DEAREST, f"give €/MW/year, from 0 to {DEAREST:,}")
MOST_RUNS = 1_000_000  # a sheet's rows
_LONGEST_HORIZON = 50

SCENARIO = Option(
    name="scenario",
    label="Auction",
    holds=ValueType.SCENARIO,
    metavar="SCENARIO",
    help="A folder, a workbook, or the name of a bundled scenario.",
    required=True,
)
SOURCE = Option(
    name="source",
    label="Study or auction",
    holds=ValueType.SOURCE,
    metavar="SOURCE",
    help="A study, or a scenario.",
    required=True,
)

RULES = Option(
    name="rules",
    label="Rule set",
    holds=ValueType.RULES,
    metavar="NAME_OR_FILE",
    help="The rule set. By default the scenario's, or cmc-07-24.",
)
RULE_SETS = replace(
    RULES,
    label="Rule sets",
    repeated=True,
    help="Repeat it; the first is the baseline. By default cmc-v11 and cmc-07-24. "
    "A study, or a pair of scenarios, keeps its own.",
)
READING = Option(
    name="reading",
    label="Reading",
    holds=ValueType.TEXT,
    metavar="NAME",
    choices=READINGS,
    help="Which areas can call on an exempt pair: particular, innermost or outermost.",
)
PRICE_RULE = Option(
    name="price_rule",
    label="Price rule",
    holds=ValueType.TEXT,
    metavar="NAME",
    choices=PRICE_RULE_NAMES,
    help=f"What sets the price where demand crosses between two offers: {', '.join(PRICE_RULE_NAMES)}.",
)

DISCOUNT_RATE = Option(
    name="discount_rate",
    label="Discount rate",
    holds=ValueType.NUMBER,
    metavar="SHARE",
    default=0.05,
    limits=Limits(0, 0.999, "give a share from 0 to below 1: 0.05 for 5%"),
    help="A year: 0.05 for 5%.",
)
STUDY_DISCOUNT_RATE = replace(
    DISCOUNT_RATE,
    default=None,
    help=f"A year. By default the study's, or {DISCOUNT_RATE.default}.",
)
REPLACEMENT_PRICE = Option(
    name="replacement_price",
    label="Replacement price",
    holds=ValueType.NUMBER,
    metavar="PRICE",
    limits=PRICE_LIMITS,
    help="Paid for capacity whose contract ends. By default the clearing price.",
)
HORIZON = Option(
    name="horizon",
    label="Horizon, in years",
    holds=ValueType.WHOLE,
    metavar="YEARS",
    default=MOST_YEARS,
    limits=Limits(1, _LONGEST_HORIZON, f"give whole years, from 1 to {_LONGEST_HORIZON}"),
    help="The years over which costs are compared.",
)
STEP = Option(
    name="step",
    label="Step between bids",
    holds=ValueType.NUMBER,
    metavar="PRICE",
    default=5_000,
    called="the step",
    limits=Limits(0.01, DEAREST, "give €/MW/year in whole cents, above zero, such as 5000"),
    help="Between the levels that a unit can bid, in euro per MW a year.",
)

TIME_LIMIT = Option(
    name="time_limit",
    label="Time limit, in seconds",
    holds=ValueType.NUMBER,
    metavar="SECONDS",
    called="the time limit",
    limits=Limits(0, inf, "give a number of seconds, zero or more"),
    help="Stop each clearing then, proven or not.",
)
CERTIFY = Option(
    name="certify",
    label="Certify",
    holds=ValueType.FLAG,
    default=True,
    help="Have HiGHS solve the whole MILP too, and write and check a proof: 5 s more at most.",
)
SENSITIVITY = Option(
    name="sensitivity",
    label="Try other assumptions",
    holds=ValueType.FLAG,
    default=True,
    help="Work out each difference again under other assumptions, to see whether its sign holds.",
)
WORKERS = Option(
    name="workers",
    label="Workers",
    holds=ValueType.WHOLE,
    metavar="N",
    help="Local processes. By default one a core.",
)
SCHEDULER = Option(
    name="scheduler",
    label="Dask scheduler",
    holds=ValueType.TEXT,
    metavar="ADDRESS",
    help="Run on this Dask cluster.",
)
RESTART = Option(
    name="restart",
    label="Restart",
    holds=ValueType.FLAG,
    default=False,
    help="Discard the runs saved so far.",
)
