"""Each rule as a function of DataFrames. A path to a file may stand for any of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from auction.domain.result import Result
from auction.settlement.results.base import Settlement
from auction.settlement.results.comparison import SettlementComparison
from auction.settlement.runs import settle_cases, settle_versions

if TYPE_CHECKING:
    from pandas import DataFrame

    from auction.settlement.rules.capacity.result import CapacitySettlement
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
    columns: Mapping[str, str] | None = None,
    against: Frame | None = None,
    tolerance: float = 0,
    **tables: Awards | None,
) -> Settlement:
    """Settle a rule from a folder, a workbook, a file or a bundled example. Other keywords replace its tables.

    With a statement as `against`, the result's `differences` lists its lines that are off by more than `tolerance`.
    """
    options: dict[str, Any] = {"skip_gaps": skip_gaps, "columns": columns, "against": against, "tolerance": tolerance}
    return settle_versions(rule, source, tables, [rules], parameters=[parameters], **options)[0]


def compare(
    rule: str,
    source: str | Path | None = None,
    *,
    rules: Sequence[str] = (),
    parameters: Overrides = None,
    skip_gaps: bool = False,
    columns: Mapping[str, str] | None = None,
    vary: Mapping[str, Sequence[Any]] | None = None,
    **tables: Awards | None,
) -> SettlementComparison:
    """Settle versions of a rule, or the values in `vary` of one parameter, from the same inputs as `settle`."""
    asked = [rules] if isinstance(rules, str) else rules
    return settle_cases(
        rule, source, tables, asked, vary, parameters=[parameters], skip_gaps=skip_gaps, columns=columns
    )


def _one(rule: str, rules: str, parameters: Overrides, skip_gaps: bool, /, **tables: Awards | None) -> Any:
    return settle_versions(rule, None, tables, [rules], parameters=[parameters], skip_gaps=skip_gaps)[0]


def scarcity(
    reserve: Frame,
    curve: Frame | None = None,
    *,
    rules: str = "after",
    parameters: Overrides = None,
    skip_gaps: bool = False,
) -> ScarcitySettlement:
    """The Reserve Scarcity Price (Mod_01_26): `before`, `after` or `as-drafted`."""
    result: ScarcitySettlement = _one("scarcity", rules, parameters, skip_gaps, reserve=reserve, curve=curve)
    return result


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
    result: TegSettlement = _one("teg", rules, parameters, skip_gaps, teg=teg, units=units, prices=prices, daily=daily)
    return result


def deferral(
    documents: Frame, capital: Frame, *, rules: str = "after", parameters: Overrides = None, skip_gaps: bool = False
) -> DeferralSettlement:
    """Payment deferral (Mod_04_25) and its ledger of credit notes: `before` or `after`."""
    result: DeferralSettlement = _one("deferral", rules, parameters, skip_gaps, documents=documents, capital=capital)
    return result


def dop(
    periods: Frame, bids: Frame, *, rules: str = "after", parameters: Overrides = None, skip_gaps: bool = False
) -> Settlement:
    """The Dispatch Offer Price of a Predictable Price Taker (Part A, 5.30): `before` or `after`."""
    result: Settlement = _one("dop", rules, parameters, skip_gaps, periods=periods, bids=bids)
    return result


def capacity(
    awards: Awards,
    prices: Frame,
    *,
    rules: str = "after",
    parameters: Overrides = None,
    skip_gaps: bool = False,
    positions: Frame | None = None,
    day_ahead: Frame | None = None,
) -> CapacitySettlement:
    """Capacity payments and difference charges, for an auction's result or a table of awards."""
    result: CapacitySettlement = _one(
        "capacity", rules, parameters, skip_gaps, awards=awards, prices=prices, positions=positions, day_ahead=day_ahead
    )
    return result


def chain(
    awards: Awards,
    *,
    rules: str = "after",
    parameters: Overrides = None,
    skip_gaps: bool = False,
    **tables: Frame | None,
) -> ChainSettlement:
    """From awards and market data to each participant's statement. Tables are keywords, named as their files are."""
    result: ChainSettlement = _one("all", rules, parameters, skip_gaps, awards=awards, **tables)
    return result
