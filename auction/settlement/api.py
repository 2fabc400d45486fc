"""Each rule as a function of DataFrames. A path to a file may stand for any of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from auction.domain.cures import Surface, cures_for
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
    where: Mapping[str, object] | None = None,
    **tables: Awards | None,
) -> Settlement:
    """Settle one version of a rule.

    Args:
        rule: `scarcity`, `teg`, `deferral`, `dop`, `capacity`, or `all` for the whole chain.
        source: a folder, a workbook, one table's file, or a bundled example's name.
        rules: the version, such as `before` or `after`.
        parameters: values that replace the defaults: a mapping, a TOML file, or a table of dated values.
        skip_gaps: whether to settle without missing prices or periods, and list them. Otherwise they are errors.
        columns: your own headings, each with the name of the column that it stands for.
        against: a statement. The result's `differences` then lists its lines that differ from ours.
        tolerance: the largest difference from the statement that is not listed.
        where: the value, or the list of values, that a row must have under a heading to be read.
        tables: DataFrames or paths that replace the source's tables, named as their files are.
    """
    with cures_for(Surface.FUNCTION):
        (result,) = settle_versions(
            rule,
            source,
            tables,
            [rules],
            parameters=[parameters],
            skip_gaps=skip_gaps,
            columns=columns,
            where=where,
            against=against,
            tolerance=tolerance,
        )
    return result


def compare(
    rule: str,
    source: str | Path | None = None,
    *,
    rules: Sequence[str] = (),
    parameters: Overrides = None,
    skip_gaps: bool = False,
    columns: Mapping[str, str] | None = None,
    vary: Mapping[str, Sequence[Any]] | None = None,
    where: Mapping[str, object] | None = None,
    **tables: Awards | None,
) -> SettlementComparison:
    """Settle several versions of a rule, or several values of one parameter, and set them side by side.

    Args:
        rule: `scarcity`, `teg`, `deferral`, `dop`, `capacity`, or `all` for the whole chain.
        source: a folder, a workbook, one table's file, or a bundled example's name.
        rules: the versions, the baseline first. By default, the usual ones for the rule.
        parameters: values that replace the defaults: a mapping, a TOML file, or a table of dated values.
        skip_gaps: whether to settle without missing prices or periods, and list them. Otherwise they are errors.
        columns: your own headings, each with the name of the column that it stands for.
        vary: one parameter's name, with the values to compare.
        where: the value, or the list of values, that a row must have under a heading to be read.
        tables: DataFrames or paths that replace the source's tables, named as their files are.
    """
    asked = [rules] if isinstance(rules, str) else rules
    with cures_for(Surface.FUNCTION):
        return settle_cases(
            rule,
            source,
            tables,
            asked,
            vary,
            parameters=[parameters],
            skip_gaps=skip_gaps,
            columns=columns,
            where=where,
        )


def _settle_tables(rule: str, rules: str, parameters: Overrides, skip_gaps: bool, /, **tables: Awards | None) -> Any:
    """Settle one version from tables alone. The result is of the rule's own class."""
    (result,) = settle_versions(rule, None, tables, [rules], parameters=[parameters], skip_gaps=skip_gaps)
    return result


def scarcity(
    reserve: Frame,
    curve: Frame | None = None,
    *,
    rules: str = "after",
    parameters: Overrides = None,
    skip_gaps: bool = False,
) -> ScarcitySettlement:
    """Settle the Reserve Scarcity Price (Mod_01_26).

    Args:
        reserve: the reserve that is available and required in each five-minute period.
        curve: the scarcity curve, in place of the default.
        rules: `before`, `after` or `as-drafted`.
        parameters: values that replace the defaults: a mapping, a TOML file, or a table of dated values.
        skip_gaps: whether to settle without missing prices or periods, and list them. Otherwise they are errors.
    """
    result: ScarcitySettlement = _settle_tables("scarcity", rules, parameters, skip_gaps, reserve=reserve, curve=curve)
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
    """Settle the compensation while Temporary Emergency Generation runs (Mod_07_24 v2).

    Args:
        teg: the dispatch of the emergency generators.
        units: each other unit's availability, output and first incremental price, by half-hour.
        prices: the imbalance prices.
        daily: each unit's other daily amounts.
        rules: `before`, `after` or `v1`.
        parameters: values that replace the defaults: a mapping, a TOML file, or a table of dated values.
        skip_gaps: whether to settle without missing prices or periods, and list them. Otherwise they are errors.
    """
    result: TegSettlement = _settle_tables(
        "teg", rules, parameters, skip_gaps, teg=teg, units=units, prices=prices, daily=daily
    )
    return result


def deferral(
    documents: Frame, capital: Frame, *, rules: str = "after", parameters: Overrides = None, skip_gaps: bool = False
) -> DeferralSettlement:
    """Settle payment deferral (Mod_04_25), with its ledger of credit notes.

    Args:
        documents: each participant's Settlement Documents.
        capital: the working capital that is available.
        rules: `before` or `after`.
        parameters: values that replace the defaults: a mapping, a TOML file, or a table of dated values.
        skip_gaps: whether to settle without missing prices or periods, and list them. Otherwise they are errors.
    """
    result: DeferralSettlement = _settle_tables(
        "deferral", rules, parameters, skip_gaps, documents=documents, capital=capital
    )
    return result


def dop(
    periods: Frame, bids: Frame, *, rules: str = "after", parameters: Overrides = None, skip_gaps: bool = False
) -> Settlement:
    """Work out the Dispatch Offer Price of a Predictable Price Taker (Part A, 5.30).

    Args:
        periods: each unit's quantities and the market's price, by period.
        bids: each unit's pairs of price and quantity.
        rules: `before` or `after`.
        parameters: values that replace the defaults: a mapping, a TOML file, or a table of dated values.
        skip_gaps: whether to settle without missing prices or periods, and list them. Otherwise they are errors.
    """
    result: Settlement = _settle_tables("dop", rules, parameters, skip_gaps, periods=periods, bids=bids)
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
    """Settle capacity payments and difference charges.

    Args:
        awards: an auction's result, or a table of awards.
        prices: the imbalance prices.
        rules: the version.
        parameters: values that replace the defaults: a mapping, a TOML file, or a table of dated values.
        skip_gaps: whether to settle without missing prices or periods, and list them. Otherwise they are errors.
        positions: what each unit sold day-ahead and metered, by half-hour.
        day_ahead: the day-ahead prices, which positions need.
    """
    result: CapacitySettlement = _settle_tables(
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
    """Settle the whole chain, from awards and market data to each participant's statement.

    Args:
        awards: an auction's result, or a table of awards.
        rules: the version, such as `after` or `teg-only`, or one for each rule, as `scarcity=as-drafted,teg=v1`.
        parameters: values that replace the defaults: a mapping, a TOML file, or a table of dated values.
        skip_gaps: whether to settle without missing prices or periods, and list them. Otherwise they are errors.
        tables: DataFrames or paths, named as their files are.
    """
    result: ChainSettlement = _settle_tables("all", rules, parameters, skip_gaps, awards=awards, **tables)
    return result
