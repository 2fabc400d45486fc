"""The Reserve Scarcity Price: its descriptor, and its tables."""

from auction.files.tables.columns import Column, Kilowatts, Text
from auction.settlement.inputs.tables import MW, PARTICIPANTS, PRICE, START, YEAR
from auction.settlement.rule import InputTable, Parameter, Rule
from auction.settlement.rules.capacity.rule import AWARDS

RESERVE = InputTable(
    "reserve",
    (
        START,
        Column("rr_available_mw", MW, default=None, note="Replacement Reserve available."),
        Column("rr_required_mw", MW, default=None, note="Replacement Reserve required."),
        Column("tor2_available_mw", MW, default=None, note="Tertiary Operating Reserve band 2 available."),
        Column("tor2_required_mw", MW, default=None, note="Tertiary Operating Reserve band 2 required."),
        Column("qstr_mw", MW, default=None, aliases=("short_term_reserve_quantity", "available_reserve_quantity")),
        Column(
            "qorr_mw",
            MW,
            default=None,
            aliases=(
                "operating_reserve_requirement",
                "operating_reserve_requirement_quantity",
                "required_reserve_quantity",
            ),
        ),
        Column("demand_control", Text(), default=None, note="The event, such as ie-demand-control. Part several by ;"),
        Column("price", PRICE, default=None, aliases=("imbalance_price",), note="The imbalance price before any lift."),
    ),
    holds="Reserve: a table, an XML report or a folder.",
)
CURVE = InputTable(
    "curve",
    (Column("mw", Kilowatts(), note="Reserve, rising."), Column("price", PRICE), YEAR),
    most_rows=10_000,
    holds="The Reserve Scarcity Price Curve.",
)

RULE = Rule(
    name="scarcity",
    title="Reserve scarcity price (Mod_01_26)",
    measure="Difference charges",
    status="Mod_01_26 is a proposal of March 2026, and not a decision.",
    noun="five-minute period",
    notes=(
        "[text] E.4.2.2 gives the Reserve Scarcity Price, and E.4.3.1 the Affected periods.",
        "[reading] 'after' is the proposal's stated intent; 'as-drafted' keeps TOR2 as the requirement, as its "
        "glossary does. Below the curve's first point, the price is the first price.",
        "[assumed] An Affected period takes the curve's top price. The administered price lifts the imbalance price, "
        "and a half-hour's price is the mean of its six. Who gains and who loses counts difference charges alone.",
    ),
    tables=(RESERVE, CURVE, AWARDS, PARTICIPANTS),
    versions=("before", "after", "as-drafted"),
    parameters=(Parameter("price_floor", PRICE, "€/MWh"), Parameter("scarcity_curve", PRICE)),
)
