"""The chain from awards to statements: its descriptor, and its tables."""

from auction.files.tables.columns import Column, Text
from auction.settlement.inputs.tables import ENERGY, WEEK
from auction.settlement.rule import InputTable, Rule
from auction.settlement.rules.capacity import rule as capacity
from auction.settlement.rules.deferral import rule as deferral
from auction.settlement.rules.scarcity import rule as scarcity
from auction.settlement.rules.teg import rule as teg

_PARTS = (scarcity.RULE, teg.RULE, deferral.RULE)
_ALONE = tuple(f"{part.name}-only" for part in _PARTS)

SUPPLIERS = InputTable(
    "suppliers",
    (
        WEEK,
        Column("participant", Text(), aliases=("supplier",)),
        Column("demand_mwh", ENERGY, aliases=("demand_share", "share"), note="Only its share of the total matters."),
    ),
    holds="Suppliers' demand.",
)

RULE = Rule(
    name="all",
    title="From awards to statements",
    status="Mod_01_26 and Mod_07_24 v2 are proposals, and Mod_04_25 was recommended. Their links are assumed.",
    noun="statement",
    notes=(
        "[assumed] Suppliers fund the capacity payments and receive the difference charges, in proportion to their "
        "demand. TEG compensation and the other daily amounts fall on the market operator's working capital.",
        "[assumed] Energy amounts, in daily and documents, are as given under every version. A generator's loss by a "
        "higher price is therefore before what it earns at that price.",
        *scarcity.RULE.notes,
        *capacity.RULE.notes,
        *teg.RULE.notes,
        *deferral.RULE.notes,
    ),
    measure=deferral.RULE.measure,
    tables=tuple(
        dict.fromkeys([*capacity.RULE.tables, *(table for part in _PARTS for table in part.tables), SUPPLIERS])
    ),
    versions=("before", "after", *_ALONE, "as-drafted", "v1"),
    compared=("before", *_ALONE, "after"),
    parameters=(*scarcity.RULE.parameters, *capacity.RULE.parameters),
    parts=_PARTS,
)
