"""The tables and settings of a scenario: what each holds, and a scenario laid out in them."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import Any, get_args

from auction.domain import offers
from auction.domain.areas import DEFAULT_VIOLATION_PRICE
from auction.domain.money import KW_PER_MW
from auction.domain.rules import DEFAULT_PRICE_RULE, DEFAULT_READING, DEFAULT_RULES, PRICE_RULE_NAMES, READINGS
from auction.domain.scenario import DEFAULT_REFURBISHED_CAP, REFURBISHED_CAPS, Scenario
from auction.files import limits
from auction.files.scenario.delivery import CHANCE, delivery_text
from auction.files.scenario.rule_sets import PROSE
from auction.files.tables.columns import CURRENCY, Choice, ColumnSpec, Kilowatts, Number, TableSpec, Text, Whole, YesNo

_PRICE = Number("EUR/MW/yr", least=0, most=limits.PRICE)
_LOCAL_PRICE = Number("EUR/MW/yr", least=0, most=limits.PRICE, sterling=True)
_PAIR_MW = Kilowatts(least=Fraction(1, KW_PER_MW), most=limits.MW)
_KIND = Choice(get_args(offers.Kind), dict.fromkeys(("ilc", "intermediate length contract"), "refurbished"))
UNIT_NAMES = ("unit name", "unit id", "cmu", "cmu id", "capacity market unit")
_AREA_NAMES = ("area name", "zone", "lcc", "lcc area", "locational area", "constraint area")
_INNER_LEVELS = ("level 2", "level 3")
_PLACES = ("region", "location", "jurisdiction")

OFFERS = TableSpec(
    "offers",
    (
        ColumnSpec(
            "unit",
            Text(),
            aliases=UNIT_NAMES,
            last_resorts=("name", "project"),
            note="The Capacity Market Unit. Give one row for each of its pairs.",
        ),
        ColumnSpec(
            "area",
            Text(),
            default=None,
            aliases=_AREA_NAMES,
            stand_ins=_INNER_LEVELS,
            last_resorts=(*_PLACES, "level 1 area"),
            qualifiers="innermost region location",
            is_expected=True,
            note="The innermost area of the constraints that the unit lies in. Blank for none.",
        ),
        ColumnSpec(
            "mw",
            _PAIR_MW,
            default=None,
            aliases=(
                "quantity",
                "capacity",
                "offered",
                "offer quantity",
                "offered quantity",
                "volume",
                "qty",
                "offered capacity",
                "incremental mw",
                "incremental quantity",
                "bid quantity",
            ),
            qualifiers="own",
            is_expected=True,
            note="This pair's own de-rated MW, to the kW.",
        ),
        ColumnSpec(
            "cumulative_mw",
            _PAIR_MW,
            default=None,
            aliases=(
                "cumulative quantity",
                "cumulative capacity",
                "cum mw",
                "cum quantity",
                "running total",
                "quantity running total",
            ),
            note="In place of mw: the running total of the unit's offer, in rising price.",
        ),
        ColumnSpec(
            "price",
            _LOCAL_PRICE,
            aliases=("offer price", "offered price", "bid price"),
            stand_ins=("capacity price",),
            note="Per MW per year, in the unit's currency. Different for each pair of a unit.",
        ),
        ColumnSpec(
            "flexible",
            YesNo(),
            aliases=("flex", "flexibility"),
            stand_ins=("inflexible", "divisible", "part clear", "partial", "partially cleared"),
            qualifiers="or type f i can be clearing acceptance allowed",
            note="yes: any part may clear. no: all or nothing.",
        ),
        ColumnSpec(
            "years",
            Whole("years", least=1, most=offers.MOST_YEARS),
            default=1,
            aliases=(
                "duration",
                "duration years",
                "capacity duration",
                "offered duration",
                "contract duration",
                "contract years",
                "contract length",
                "term",
                "offered years",
                "no of years",
                "number of years",
            ),
            qualifiers="requested awarded eligible period",
            hints=("durat", "tenor", "tenure", "length", "multi"),
            note="The offered duration, 1 to 10. Blank for 1.",
        ),
        ColumnSpec(
            "exempt",
            YesNo(),
            default=False,
            aliases=("exemption", "exempted"),
            stand_ins=("F.4.1.9",),
            qualifiers="granted holds from under clause lcc multi yr",
            note="yes if it holds an exemption under F.4.1.9. Blank for no.",
        ),
        ColumnSpec(
            "kind",
            _KIND,
            default="existing",
            aliases=("capacity type", "capacity kind"),
            note="existing, new or refurbished. Blank for existing.",
        ),
        ColumnSpec(
            "clean",
            YesNo(),
            default=False,
            qualifiers="capacity",
            note="yes if it wins ties as clean capacity. Blank for no.",
        ),
        ColumnSpec(
            "currency",
            CURRENCY,
            default="EUR",
            note="EUR or GBP. Sterling needs the setting gbp_per_eur. Blank for EUR.",
        ),
        ColumnSpec(
            "participant",
            Text(),
            default="",
            aliases=("participant name", "participant id"),
            last_resorts=("parent company",),
            note="Optional, for totals.",
        ),
        ColumnSpec(
            "technology",
            Text(usual=("ccgt", "ocgt", "turbine", "battery", "bess", "dsu", "wind", "solar", "hydro", "gas")),
            default="",
            aliases=("technology class",),
            last_resorts=("plant type", "fuel"),
            qualifiers="fuel",
            note="Optional, for totals.",
        ),
        ColumnSpec(
            "cost",
            _LOCAL_PRICE,
            default=None,
            aliases=("costs", "break-even price"),
            stand_ins=("break-even", "net going forward cost", "ngfc"),
            hints=(),
            note="What the pair needs per MW per year to break even, in the unit's currency. Blank for its price.",
        ),
        ColumnSpec(
            "unit_price_cap",
            _LOCAL_PRICE,
            default=None,
            aliases=("uspc", "unit specific price cap"),
            dash=True,
            qualifiers="approved",
            hints=(),
            note="The most that the unit may ask, in its currency. Blank for the auction's caps.",
        ),
        ColumnSpec(
            "delivery",
            CHANCE,
            default=None,
            aliases=("chance of delivery", "delivery chance", "delivery probability", "probability of delivery"),
            hints=(),
            note="The chance, 0 to 1, that it is delivered on time if it wins. Blank for the setting delivery, or 1.",
        ),
    ),
    about="offer pair auction",
    most_rows=limits.PAIRS,
    may_be_wide=True,
)
# Where there are no areas to name, a column such as "Region" is not taken for theirs.
OFFERS_IN_NO_AREA = replace(
    OFFERS,
    columns=tuple(
        replace(column, stand_ins=(), may_be_reworded=False) if column.name == "area" else column
        for column in OFFERS.columns
    ),
)

CONSTRAINTS = TableSpec(
    "constraints",
    (
        ColumnSpec(
            "area",
            Text(),
            aliases=_AREA_NAMES,
            stand_ins=_INNER_LEVELS,
            last_resorts=(*_PLACES, "name"),
            qualifiers="region",
            note="The area of a Locational Capacity Constraint.",
        ),
        ColumnSpec(
            "parent",
            Text(),
            default=None,
            aliases=("parent area", "within"),
            stand_ins=("inside", "part of", "nested in", "contained in", "level 1"),
            qualifiers="region sits lies",
            note="The area around it. Blank for an outermost area.",
        ),
        ColumnSpec(
            "required_mw",
            Kilowatts(),
            default=0,
            aliases=(
                "requirement",
                "required quantity",
                "net required quantity",
                "minimum",
                "min",
                "minimum requirement",
                "min requirement",
                "minimum required",
                "minimum quantity",
                "minimum capacity",
                "required capacity",
                "capacity requirement",
                "net requirement",
                "nrq",
            ),
            stand_ins=("must procure", "to procure"),
            qualifiers="gross total dated",
            is_expected=True,
            hints=("req", "min", "need", "floor", "target", "least", "lower"),
            note="The Net Required Quantity. Blank for 0.",
        ),
        ColumnSpec(
            "maximum_mw",
            Kilowatts(),
            default=None,
            aliases=("max", "maximum quantity", "net maximum quantity"),
            stand_ins=("nmq", "upper limit"),
            qualifiers="limit allowed dated",
            hints=("max", "ceiling", "limit", "upper", "most", "headroom", "cap "),
            note="The Net Maximum Quantity. Blank for none.",
        ),
        ColumnSpec(
            "shortfall_price",
            _PRICE,
            default=DEFAULT_VIOLATION_PRICE,
            qualifiers="penalty violation",
            hints=("shortfall", "violat", "penalt", "deficit"),
            note="Euro for each MW below the requirement. Blank for 1,000,000.",
        ),
        ColumnSpec(
            "excess_price",
            _PRICE,
            default=DEFAULT_VIOLATION_PRICE,
            qualifiers="penalty violation",
            hints=("excess", "surplus"),
            note="Euro for each MW above the maximum. Blank for 1,000,000.",
        ),
        ColumnSpec(
            "awarded_mw",
            Kilowatts(),
            default=0,
            aliases=("already awarded", "previously awarded", "awarded capacity", "earlier awards"),
            stand_ins=("previously cleared", "existing contracts"),
            qualifiers="to date",
            hints=("award", "contract", "procured", "secured", "already", "previously", "prior ", "committed"),
            note="Won in earlier auctions, here and in the areas inside. It is taken from both quantities.",
        ),
    ),
    about="area auction",
    most_rows=limits.AREAS,
)

DEMAND = TableSpec(
    "demand",
    (
        ColumnSpec(
            "mw",
            Kilowatts(),
            aliases=("quantity", "capacity", "demand", "volume", "qty"),
            qualifiers="cumulative total net demanded procured",
            note="A corner of the demand curve, net of earlier awards. MW never falls.",
        ),
        ColumnSpec(
            "price",
            _PRICE,
            stand_ins=("willingness to pay", "willing to pay"),
            note="Euro per MW per year. Price never rises.",
        ),
    ),
    aliases=("demand curve",),
    about="demand curve corner point auction",
    most_rows=limits.CORNERS,
)

SETTINGS = (
    ColumnSpec("name", Text(), default="", stand_ins=("auction",), note="Shown in reports."),
    ColumnSpec("description", PROSE, default="", note="What the scenario is for."),
    ColumnSpec("capacity_year", Text(), default=None, stand_ins=("delivery year",), note="Such as 2028/29."),
    ColumnSpec("rules", Text(), default=DEFAULT_RULES, note="A bundled rule set, or the path of your own .toml file."),
    ColumnSpec("reading", Choice(READINGS), default=DEFAULT_READING, note="Which areas can call on an exempt pair."),
    ColumnSpec(
        "price_rule",
        Choice(PRICE_RULE_NAMES),
        default=DEFAULT_PRICE_RULE,
        note="What sets the price where the demand curve crosses between two offers.",
    ),
    ColumnSpec(
        "clearance_ratio",
        Number(least=0, most=1),
        default=Fraction(0),
        note="Pairs priced below this share of the clearing price clear in full.",
    ),
    ColumnSpec("seed", Whole(), default=0, note="Draws the lots that settle ties."),
    ColumnSpec(
        "gbp_per_eur",
        Number(least=Fraction(1, 100), most=100, sterling=True),
        default=None,
        stand_ins=("exchange rate", "fx"),
        qualifiers="yr capacity payment",
        note="Pounds for one euro. Needed for sterling offers.",
    ),
    ColumnSpec(
        "price_cap",
        _PRICE,
        default=None,
        stand_ins=("auction cap", "apc"),
        note="In euro. An offer above it is an error.",
    ),
    ColumnSpec(
        "existing_price_cap",
        _PRICE,
        default=None,
        stand_ins=("existing cap", "ecpc"),
        note="In euro. An existing pair above it gets a warning.",
    ),
    ColumnSpec(
        "refurbished_cap",
        Choice(REFURBISHED_CAPS),
        default=DEFAULT_REFURBISHED_CAP,
        note="Whether studies let a refurbishment ask the auction's cap, or hold it as an existing pair.",
    ),
    ColumnSpec("delivery", PROSE, default=None, note="Chances of delivery by kind: new = 0.6; refurbished = 0.9."),
)
SETTINGS_SHEET = TableSpec("settings", SETTINGS)

TABLES = {spec.name: spec for spec in (OFFERS, CONSTRAINTS, DEMAND)}


def columns_of(scenario: Scenario, table: str) -> dict[str, list[Any]]:
    """One of a scenario's tables as it would be typed: MW and prices as fractions, sterling offers in sterling."""
    if table == "offers":
        return _offer_columns(scenario)
    if table == "constraints":
        return {
            "area": [area.name for area in scenario.areas],
            "parent": [area.parent for area in scenario.areas],
            "required_mw": [_mw(area.required_kw) for area in scenario.areas],
            "maximum_mw": [_mw(area.maximum_kw) for area in scenario.areas],
            "shortfall_price": [area.shortfall_price for area in scenario.areas],
            "excess_price": [area.excess_price for area in scenario.areas],
        }
    return {
        "mw": [_mw(kw) for kw, _ in scenario.curve.corners],
        "price": [price for _, price in scenario.curve.corners],
    }


def _offer_columns(scenario: Scenario) -> dict[str, list[Any]]:
    def local(pair: offers.Pair, price: Fraction | None) -> Fraction | None:
        return None if price is None else scenario.local_price(pair.unit, price)

    pairs = scenario.pairs
    columns: dict[str, list[Any]] = {
        "unit": [pair.unit.name for pair in pairs],
        "area": [pair.unit.area for pair in pairs],
        "mw": [_mw(pair.kw) for pair in pairs],
        "price": [local(pair, pair.price) for pair in pairs],
        "flexible": [pair.flexible for pair in pairs],
        "years": [pair.years for pair in pairs],
        "exempt": [pair.exempt for pair in pairs],
        "kind": [pair.kind for pair in pairs],
        "clean": [pair.clean for pair in pairs],
        "currency": [pair.unit.currency for pair in pairs],
        "participant": [pair.unit.participant for pair in pairs],
        "technology": [pair.unit.technology for pair in pairs],
    }
    if any(pair.cost is not None for pair in pairs):
        columns["cost"] = [local(pair, pair.cost) for pair in pairs]
    if any(pair.unit.price_cap is not None for pair in pairs):
        columns["unit_price_cap"] = [local(pair, pair.unit.price_cap) for pair in pairs]
    if any(pair.delivery is not None for pair in pairs):
        columns["delivery"] = [pair.delivery for pair in pairs]
    return columns


def settings_of(scenario: Scenario) -> dict[str, Any]:
    """A scenario's settings, by name."""
    settings = {column.name: getattr(scenario, column.name) for column in SETTINGS}
    return settings | {"delivery": delivery_text(scenario.delivery)}


def _mw(kw: int | None) -> Fraction | None:
    return None if kw is None else Fraction(kw, KW_PER_MW)
