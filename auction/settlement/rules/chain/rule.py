"""The chain from awards to statements: its descriptor, and its tables."""

from fractions import Fraction

from auction.files.tables.columns import Choice, ColumnSpec, Number, Text
from auction.settlement.inputs.tables import WEEK
from auction.settlement.rule import InputTable, Parameter, Rule
from auction.settlement.rules.capacity import rule as capacity
from auction.settlement.rules.deferral import rule as deferral
from auction.settlement.rules.scarcity import rule as scarcity
from auction.settlement.rules.teg import rule as teg

_PARTS = (scarcity.RULE, teg.RULE, deferral.RULE)
_ALONE = tuple(f"{part.name}-only" for part in _PARTS)


class _Demand(Number):
    """Only each supplier's share of the total matters, so a percentage serves as well as MWh."""

    def scale(self, written: tuple[str, ...]) -> Fraction | None:
        return Fraction(1) if written == ("%",) else super().scale(written)


SUPPLIERS = InputTable(
    "suppliers",
    (
        WEEK,
        ColumnSpec("participant", Text(), aliases=("supplier",)),
        ColumnSpec(
            "demand_mwh",
            _Demand("MWh", least=0),
            aliases=("demand_share",),
            stand_ins=("consumption", "load", "share"),
            last_resorts=("share",),
            qualifiers="supplier metered total market week",
            note="Only its share of the total matters.",
        ),
    ),
    holds="Suppliers' demand.",
)
CAPACITY_SETTLEMENT = Parameter("capacity_settlement", Choice(("monthly", "weekly")), optional=True, dated=False)


def _tables_of_parts() -> list[InputTable]:
    """Each table of the rules in the chain, once. The chain works out the market's totals itself."""
    tables = {}
    for rule in (capacity.RULE, *_PARTS):
        for table in rule.tables:
            if table is not deferral.MARKET:
                tables[table.name] = table
    return list(tables.values())


RULE = Rule(
    name="all",
    title="From awards to statements",
    status="Mod_01_26 and Mod_07_24 v2 are proposals, and Mod_04_25 was recommended. Their links are assumed.",
    noun="statement",
    assumes=(
        "Suppliers fund capacity payments and get difference charges, in proportion to demand.",
        "TEG compensation falls on the market operator's working capital.",
    ),
    notes=(
        "[assumed] Suppliers fund the capacity payments and receive the difference charges, in proportion to their "
        "demand. TEG compensation and the other daily amounts fall on the market operator's working capital.",
        "[text] Capacity payments and charges belong to a Capacity Period, which F.22.3.1 tells from a Billing Period.",
        "[assumed] A Capacity Period is a calendar month, due in the first Billing Period that starts after it, unless "
        "capacity_settlement is weekly.",
        "[assumed] Energy amounts, in daily and documents, are as given under every version. Earnings that are worked "
        "out from positions stand beside the statements, and are no part of them.",
        *scarcity.RULE.notes,
        *capacity.RULE.notes,
        *teg.RULE.notes,
        *deferral.RULE.notes,
    ),
    measure=deferral.RULE.measure,
    tables=(*_tables_of_parts(), SUPPLIERS),
    known_by=(SUPPLIERS,),
    versions=("before", "after", *_ALONE, "as-drafted", "v1"),
    compared=("before", *_ALONE, "after"),
    parameters=(
        *scarcity.CURVE_AND_FLOOR,
        *capacity.STRIKE_AND_LIMITS,
        *scarcity.ASSUMED,
        capacity.AWARDS_HOLD,
        deferral.AWCA,
        deferral.POT,
        CAPACITY_SETTLEMENT,
    ),
    parts=_PARTS,
)
