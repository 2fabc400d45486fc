"""Payment deferral: its descriptor, and its tables."""

from auction.files.tables.columns import Column
from auction.settlement.inputs.tables import ENERGY, EURO, PARTICIPANT, WEEK
from auction.settlement.rule import InputTable, Rule

DOCUMENTS = InputTable(
    "documents",
    (
        WEEK,
        PARTICIPANT,
        Column("amount", EURO, note="Positive to the participant, and negative from it."),
        Column("generation_mwh", ENERGY, default=None, note="The sum of its units' positive meter readings."),
    ),
    holds="Settlement Documents.",
)
CAPITAL = InputTable(
    "capital", (WEEK, Column("available_working_capital", EURO, aliases=("awca",))), holds="Available working capital."
)

RULE = Rule(
    name="deferral",
    title="Payment deferral (Mod_04_25)",
    measure="Paid when due",
    status="Mod_04_25 was recommended in November 2025.",
    noun="Settlement Document",
    notes=(
        "[text] After Mod_04_25, F.22.3.1 cuts every payment by the same share. Before it, those due a payment share "
        "the shortfall by metered generation (G.2.7).",
        "[reading] The cap is on payments net of charges, and a negative working capital counts as zero. G.2.7's total "
        "generation is that of those due a payment. Odd cents go by largest remainder, then by name.",
        "[reading] Each reduction is a credit note. A later surplus repays the oldest first, pro rata within a week.",
    ),
    tables=(DOCUMENTS, CAPITAL),
)
