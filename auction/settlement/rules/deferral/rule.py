"""Payment deferral: its descriptor, and its tables."""

from dataclasses import replace

from auction.files.tables.columns import Choice, ColumnSpec
from auction.settlement.inputs.tables import ENERGY, EURO, PARTICIPANT, WEEK
from auction.settlement.rule import InputTable, Parameter, Rule

DOCUMENTS = InputTable(
    "documents",
    (
        WEEK,
        PARTICIPANT,
        ColumnSpec(
            "amount",
            replace(EURO, sterling=True),
            qualifiers="settlement document invoice net total",
            note="Positive to the participant, and negative from it.",
        ),
        ColumnSpec(
            "generation_mwh",
            ENERGY,
            default=None,
            stand_ins=("metered",),
            qualifiers="total",
            note="The sum of its units' positive meter readings.",
        ),
    ),
    holds="Settlement Documents.",
)
CAPITAL = InputTable(
    "capital",
    (
        WEEK,
        ColumnSpec(
            "available_working_capital", EURO, aliases=("awca",), stand_ins=("working_capital",), qualifiers="balance"
        ),
    ),
    holds="Available working capital.",
)
MARKET = InputTable(
    "market",
    (
        WEEK,
        ColumnSpec(
            "payments", replace(EURO, least=0), aliases=("total_payments",), note="To all participants, you too."
        ),
        ColumnSpec("charges", EURO, aliases=("total_charges",), note="From all participants, with either sign."),
        ColumnSpec("generation_mwh", ENERGY, default=None, qualifiers="metered", note="Of all who are due a payment."),
    ),
    about="market total",
    holds="The market's total payments and charges, beside your own documents.",
)

# The market's totals, less the documents that are given, are settled as two more participants.
REST_PAYMENTS = "Rest of the market: payments"
REST_CHARGES = "Rest of the market: charges"
REST = (REST_PAYMENTS, REST_CHARGES)

AWCA = Parameter("available_working_capital", EURO, "€", optional=True, dated=False)
POT = Parameter("working_capital", Choice(("refilled", "one-pot"), {"pot": "one-pot"}), optional=True, dated=False)
SURPLUS = Parameter("later_surplus", replace(EURO, least=1), "€ a week", optional=True, dated=False)

RULE = Rule(
    name="deferral",
    title="Payment deferral (Mod_04_25)",
    measure="Paid when due",
    status="Mod_04_25 was recommended in November 2025.",
    noun="Settlement Document",
    assumes=(
        "The cap is on payments net of charges.",
        "A later surplus repays the oldest credit notes first.",
    ),
    modification="Mod_04_25 cuts all payments by one share when funds are short, and not by metered generation.",
    notes=(
        "[text] After Mod_04_25, F.22.3.1 cuts every payment by the same share. Before it, those due a payment share "
        "the shortfall by metered generation (G.2.7).",
        "[reading] The cap is on payments net of charges, and a negative working capital counts as zero. G.2.7's total "
        "generation is that of those due a payment. Odd cents go by largest remainder, then by name.",
        "[reading] Each reduction is a credit note. A later surplus repays the oldest first, pro rata within a week.",
    ),
    tables=(DOCUMENTS, CAPITAL, MARKET),
    known_by=(DOCUMENTS, CAPITAL),
    parameters=(AWCA, POT, SURPLUS),
)
