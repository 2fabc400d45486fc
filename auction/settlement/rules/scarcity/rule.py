"""The Reserve Scarcity Price: its descriptor, and its tables."""

from auction.files.tables.columns import ColumnSpec, Kilowatts, Number, Text
from auction.settlement.inputs.series import PRICES
from auction.settlement.inputs.tables import LOCAL_PRICE, MW, PARTICIPANTS, PRICE, SIGNED_MW, START, YEAR
from auction.settlement.rule import InputTable, Parameter, Rule
from auction.settlement.rules.capacity.rule import AWARDS, AWARDS_HOLD, STRIKE_AND_LIMITS, TRADES

RESERVE = InputTable(
    "reserve",
    (
        START,
        ColumnSpec(
            "rr_available_mw",
            MW,
            default=None,
            stand_ins=("rr held", "rr actual"),
            is_expected=True,
            note="Replacement Reserve available.",
        ),
        ColumnSpec(
            "rr_required_mw",
            MW,
            default=None,
            qualifiers="minimum",
            is_expected=True,
            note="Replacement Reserve required.",
        ),
        ColumnSpec(
            "tor2_available_mw",
            MW,
            default=None,
            stand_ins=("tor2 held", "tor2 actual"),
            is_expected=True,
            note="Tertiary Operating Reserve band 2 available.",
        ),
        ColumnSpec(
            "tor2_required_mw",
            MW,
            default=None,
            qualifiers="minimum",
            is_expected=True,
            note="Tertiary Operating Reserve band 2 required.",
        ),
        ColumnSpec("qstr_mw", MW, default=None, aliases=("short_term_reserve_quantity", "available_reserve_quantity")),
        ColumnSpec(
            "qorr_mw",
            MW,
            default=None,
            aliases=(
                "operating_reserve_requirement",
                "operating_reserve_requirement_quantity",
                "required_reserve_quantity",
            ),
        ),
        ColumnSpec(
            "demand_control",
            Text(),
            default=None,
            qualifiers="event",
            note="The event, such as ie-demand-control. Part several by ;",
        ),
        ColumnSpec("demand_control_volume", SIGNED_MW, default=None, note="Any but zero is taken for an event."),
        ColumnSpec(
            "price",
            LOCAL_PRICE,
            default=None,
            aliases=("imbalance_price",),
            qualifiers="before scarcity",
            note="The imbalance price before any lift.",
        ),
        ColumnSpec(
            "administered_price", PRICE, default=None, aliases=("administered_scarcity_price",), note="As published."
        ),
    ),
    about="reserve",
    holds="Reserve: a table, an XML report or a folder.",
)
CURVE = InputTable(
    "curve",
    (
        ColumnSpec(
            "mw",
            Kilowatts(),
            stand_ins=("reserve",),
            qualifiers="available remaining short term",
            note="Reserve, rising.",
        ),
        ColumnSpec("price", PRICE, qualifiers="reserve scarcity rsp administered"),
        YEAR,
    ),
    most_rows=10_000,
    holds="The Reserve Scarcity Price Curve.",
)

CURVE_AND_FLOOR = (Parameter("price_floor", PRICE, "€/MWh"), Parameter("scarcity_curve", PRICE))
# What published reports leave out. Each pair gives one figure, either in MW or from the published total.
ASSUMED = (
    Parameter("tor2_available_mw", MW, "MW", optional=True),
    Parameter("tor2_available_share", Number(least=0, most=1), "of qSTR", optional=True),
    Parameter("rr_required_mw", MW, "MW", optional=True),
    Parameter("rr_required_ratio", Number(least=0, most=100), "times qORR", optional=True),
)

RULE = Rule(
    name="scarcity",
    title="Reserve scarcity price (Mod_01_26)",
    measure="Difference charges",
    status="Mod_01_26 is a proposal of March 2026, and not a decision.",
    noun="five-minute period",
    assumes=(
        "The scarcity price lifts the imbalance price, and a half-hour's is the mean of its six.",
        "An Affected period takes the curve's top price.",
    ),
    modification="Mod_01_26 leaves TOR2 out of the reserve that sets the scarcity price, so that only RR counts.",
    notes=(
        "[text] E.4.2.2 gives the Reserve Scarcity Price, and E.4.3.1 the Affected periods.",
        "[reading] 'after' is the proposal's stated intent; 'as-drafted' keeps TOR2 as the requirement, as its "
        "glossary does. Below the curve's first point, the price is the first price.",
        "[assumed] An Affected period takes the curve's top price. The administered price lifts the imbalance price, "
        "and a half-hour's price is the mean of its six. Who gains and who loses counts difference charges "
        "and, given positions, energy earnings.",
    ),
    tables=(RESERVE, CURVE, AWARDS, PRICES, *TRADES, PARTICIPANTS),
    known_by=(RESERVE,),
    versions=("before", "after", "as-drafted"),
    parameters=(
        *CURVE_AND_FLOOR,
        *ASSUMED,
        *(parameter._replace(optional=True) for parameter in (*STRIKE_AND_LIMITS, AWARDS_HOLD)),
    ),
)
