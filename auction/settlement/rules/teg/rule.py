"""Compensation while Temporary Emergency Generation runs: its descriptor, and its tables."""

from dataclasses import replace

from auction.files.tables.columns import ColumnSpec, Day, Time, YesNo
from auction.settlement.inputs.series import PRICES
from auction.settlement.inputs.tables import (
    EURO,
    LOCAL_PRICE,
    METERED,
    METERS,
    MW,
    OWNER,
    PARTICIPANTS,
    SIGNED_MW,
    START,
    UNIT,
)
from auction.settlement.rule import InputTable, Rule

COMPONENTS = ("cimb", "cpremium", "cdiscount", "caopo", "cabbpo", "ccurl", "cunimb", "cii", "ctest")

TEG = InputTable(
    "teg",
    (
        ColumnSpec(
            "time",
            Time(),
            aliases=("start", "timestamp", "effective_time", "effective_from"),
            note="Each row holds until that unit's next.",
        ),
        UNIT,
        ColumnSpec("dispatch_mw", MW, last_resorts=("quantity", "output"), qualifiers="instruction target"),
        ColumnSpec("under_test", YesNo(), default=False, stand_ins=("test", "testing"), qualifiers="on run live"),
    ),
    series=("unit",),
    about="teg",
    holds="The dispatch of Temporary Emergency Generation.",
)
UNITS = InputTable(
    "units",
    (
        START,
        UNIT,
        ColumnSpec(
            "available_mw",
            MW,
            blank=True,
            aliases=("availability_mw", "qaa"),
            stand_ins=("declared",),
            qualifiers="actual outturn",
        ),
        replace(METERED, default=None),
        ColumnSpec(
            "first_inc_price",
            LOCAL_PRICE,
            default=None,
            aliases=("pinc", "pinc1"),
            stand_ins=("first offer price", "incremental price 1"),
            is_expected=True,
            note="Of its first offer pair.",
        ),
        OWNER,
    ),
    series=("unit",),
    aliases=("availability",),
    holds="Market units' availability, and any readings and prices beside it.",
    other_options=("--availability",),
)
FIRST_PRICES = InputTable(
    "bids",
    (
        UNIT,
        ColumnSpec("price", LOCAL_PRICE, aliases=("first_inc_price", "pinc", "pinc1"), stand_ins=("price 1",)),
        replace(START, default=None),
        ColumnSpec("day", Day(), default=None, aliases=("date",), qualifiers="trading"),
        ColumnSpec("mw", SIGNED_MW, default=None, aliases=("cumulative_mw",)),
    ),
    series=("unit", "mw"),
    about="offer pair",
    holds="Price-quantity pairs.",
)
DAILY = InputTable(
    "daily",
    (
        ColumnSpec("day", Day(), aliases=("date",), qualifiers="settlement trading"),
        UNIT,
        *(ColumnSpec(name, EURO, default=None) for name in COMPONENTS),
    ),
    about="payment charge amount component imbalance premium discount offer price only curtailment uninstructed "
    "information testing accepted",
    holds="Units' other daily amounts.",
)

RULE = Rule(
    name="teg",
    title="Temporary Emergency Generation (Mod_07_24 v2)",
    measure="TEG compensation",
    status="Mod_07_24 v2 is a proposal of November 2024, and not a decision.",
    noun="unit-day",
    assumes=(
        "The drafting subtracts MWh from MW, so we count availability for half an hour.",
        "Each half-hour counts once, though the drafting sums over the Activation Period twice.",
    ),
    modification="Mod_07_24 v2 pays units for what they could have produced while emergency generation (TEG) ran.",
    notes=(
        "[text] F.23.1 gives the Activation Periods, F.23.2 the compensation, and G.4.11.1 the total daily amount.",
        "[reading] The drafting subtracts MWh from MW, so availability counts for half an hour. It also sums over the "
        "Activation Period twice, so each half-hour counts once.",
        "[reading] 'v1' is 'after' with no PINC term; the first version's own text was not available.",
    ),
    tables=(UNITS, TEG, PRICES, DAILY, METERS, FIRST_PRICES, PARTICIPANTS),
    known_by=(TEG,),
    versions=("before", "after", "v1"),
)
