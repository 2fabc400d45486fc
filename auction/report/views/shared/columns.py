"""The columns that several kinds of result share."""

from __future__ import annotations

from auction.domain.awards import REASONS
from auction.domain.columns import Column, Measure

UNIT = Column("unit", "Unit")
PAIR = Column("pair", "Pair", Measure.LABEL)
AREA = Column("area", "Area")
PARTICIPANT = Column("participant", "Participant")
TECHNOLOGY = Column("technology", "Technology")
YEARS = Column("years", "Years", Measure.LABEL)
YEAR = Column("year", "Year", Measure.LABEL)
TIER = Column("tier", "Tier", Measure.LABEL)
GROUND = Column("ground", "Called on by")
OFFERED_MW = Column("offered_mw", "Offered", Measure.MW)
OFFER_PRICE = Column("offer_price", "Asked", Measure.CAPACITY_PRICE)
PAID_PRICE = Column("paid_price", "Paid", Measure.CAPACITY_PRICE)
REQUIRED_MW = Column("required_mw", "Required", Measure.MW)
REASON = Column("reason", "Why", words=REASONS)

CASE = Column("case", "Case")
AGAINST = Column("against", "Against")
RULES = Column("rules", "Rules")
READING = Column("reading", "Reading")
PRICE_RULE = Column("price_rule", "Price rule")
STATUS = Column("status", "Status")
GAINERS = Column("gainers", "Gain an award")
LOSERS = Column("losers", "Lose their award")
WINNERS_CHANGE = Column("winners_change", "Winners change")

CLEARING_PRICE = Column("clearing_price", "Clearing price", Measure.CAPACITY_PRICE)
CLEARED_MW = Column("cleared_mw", "Cleared", Measure.MW)
SHORTFALL_MW = Column("shortfall_mw", "Shortfall", Measure.MW)
EXPECTED_SHORTFALL = Column(
    "expected_shortfall_mw", "Expected shortfall", Measure.MW, "The mean shortfall, at the assumed chances of delivery."
)
EXCESS_MW = Column("excess_mw", "Over its maximum", Measure.MW)
VIOLATION_COST = Column("violation_cost", "Violation cost", Measure.MONEY)
WELFARE = Column("welfare", "Welfare", Measure.MONEY)
ANNUAL_PAYMENT = Column("annual_payment", "First-year payment", Measure.MONEY)
ANNUAL_PREMIUM = Column("annual_premium", "First-year premium", Measure.MONEY)
CONTRACT_PAYMENT = Column("contract_payment", "Payment over all years", Measure.MONEY)
CONTRACT_PREMIUM = Column("contract_premium", "Premium over all years", Measure.MONEY)
OUT_OF_MERIT_MW = Column("out_of_merit_mw", "Cleared out of merit", Measure.MW)
LOCK_IN = Column("out_of_merit_mw_years", "Lock-in", Measure.MW_YEARS)
PRESENT_VALUE = Column("present_value", "Present value", Measure.MONEY)

# What `study.costs` gives of an outcome, and of its difference from another.
FIGURES = (
    CLEARING_PRICE,
    CLEARED_MW,
    SHORTFALL_MW,
    EXPECTED_SHORTFALL,
    EXCESS_MW,
    VIOLATION_COST,
    WELFARE,
    ANNUAL_PAYMENT,
    ANNUAL_PREMIUM,
    CONTRACT_PAYMENT,
    CONTRACT_PREMIUM,
    OUT_OF_MERIT_MW,
    LOCK_IN,
    PRESENT_VALUE,
)
CHANGES = tuple(column.change() for column in FIGURES)
MARGIN_YEARS = Column("margin_years", "Over, years", Measure.COUNT, "The years over which the margin runs, at most.")
