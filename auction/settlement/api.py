"""Each rule as a function of DataFrames. A path to a file may stand for any of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from auction.domain.result import Result
from auction.settlement.catalogue import rule_named
from auction.settlement.results.base import Settlement
from auction.settlement.results.comparison import SettlementComparison
from auction.settlement.runs import settle_versions

if TYPE_CHECKING:
    from pandas import DataFrame

    from auction.settlement.rules.chain.result import ChainSettlement
    from auction.settlement.rules.deferral.result import DeferralSettlement
    from auction.settlement.rules.scarcity.result import ScarcitySettlement
    from auction.settlement.rules.teg.result import TegSettlement

    Frame: TypeAlias = DataFrame | str | Path
    Awards: TypeAlias = Result | Frame
    Overrides: TypeAlias = Mapping[str, Any] | Frame | None


def settle(
    rule: str,
    source: str | Path | None = None,
    *,
    rules: str = "after",
    parameters: Overrides = None,
    skip_gaps: bool = False,
    **tables: Awards | None,
) -> Settlement:
    """Settle a rule from a folder, a workbook, a file or a bundled example. Other keywords replace its tables."""
    return settle_versions(rule, source, tables, [rules], parameters=[parameters], skip_gaps=skip_gaps)[0]


def compare(
    rule: str,
    source: str | Path | None = None,
    *,
    rules: Sequence[str] = (),
    parameters: Overrides = None,
    skip_gaps: bool = False,
    **tables: Awards | None,
) -> SettlementComparison:
    """Settle versions of a rule side by side, from the same inputs as `settle`."""
    versions = rule_named(rule).to_compare([rules] if isinstance(rules, str) else rules)
    results = settle_versions(rule, source, tables, versions, parameters=[parameters], skip_gaps=skip_gaps)
    return SettlementComparison(results)


def scarcity(
    reserve: Frame,
    curve: Frame | None = None,
    *,
    rules: str = "after",
    parameters: Overrides = None,
    skip_gaps: bool = False,
) -> ScarcitySettlement:
    """The Reserve Scarcity Price (Mod_01_26): `before`, `after` or `as-drafted`."""
    result = settle("scarcity", rules=rules, parameters=parameters, skip_gaps=skip_gaps, reserve=reserve, curve=curve)
    return cast("ScarcitySettlement", result)


def teg(
    teg: Frame,
    units: Frame,
    prices: Frame,
    daily: Frame | None = None,
    *,
    rules: str = "after",
    parameters: Overrides = None,
    skip_gaps: bool = False,
) -> TegSettlement:
    """Compensation while Temporary Emergency Generation runs (Mod_07_24 v2): `before`, `after` or `v1`."""
    tables = {"teg": teg, "units": units, "prices": prices, "daily": daily}
    return cast("TegSettlement", settle("teg", None, rules=rules, parameters=parameters, skip_gaps=skip_gaps, **tables))


def deferral(
    documents: Frame, capital: Frame, *, rules: str = "after", parameters: Overrides = None, skip_gaps: bool = False
) -> DeferralSettlement:
    """Payment deferral (Mod_04_25) and its ledger of credit notes: `before` or `after`."""
    tables = {"documents": documents, "capital": capital}
    result = settle("deferral", None, rules=rules, parameters=parameters, skip_gaps=skip_gaps, **tables)
    return cast("DeferralSettlement", result)


def dop(
    periods: Frame, bids: Frame, *, rules: str = "after", parameters: Overrides = None, skip_gaps: bool = False
) -> Settlement:
    """The Dispatch Offer Price of a Predictable Price Taker (Part A, 5.30): `before` or `after`."""
    return settle("dop", rules=rules, parameters=parameters, skip_gaps=skip_gaps, periods=periods, bids=bids)


def capacity(
    awards: Awards, prices: Frame, *, rules: str = "after", parameters: Overrides = None, skip_gaps: bool = False
) -> Settlement:
    """Capacity payments and difference charges, for an auction's result or a table of awards."""
    return settle("capacity", rules=rules, parameters=parameters, skip_gaps=skip_gaps, awards=awards, prices=prices)


def chain(
    awards: Awards,
    *,
    rules: str = "after",
    parameters: Overrides = None,
    skip_gaps: bool = False,
    **tables: Frame | None,
) -> ChainSettlement:
    """From awards and market data to each participant's statement. Tables are keywords, named as their files are."""
    result = settle("all", None, rules=rules, parameters=parameters, skip_gaps=skip_gaps, awards=awards, **tables)
    return cast("ChainSettlement", result)
