"""A bidder's own offers for some of the qualified units. The list fills in what its table leaves out."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from auction.domain.money import mw
from auction.domain.offers import Pair, Unit
from auction.domain.scenario import Scenario
from auction.domain.words import count, listed, megawatts
from auction.files.cells.cell import shown
from auction.files.cells.units import words
from auction.files.formats.grid import TableSource
from auction.files.problem_log import ProblemLog
from auction.files.scenario.magnitudes import warn_if_per_kw
from auction.files.scenario.offers import read_pairs
from auction.files.scenario.tables import OFFERS, OFFERS_IN_NO_AREA, settings_of
from auction.files.tables.table import ReadTable, read_table

UNNAMED_BIDDER = "Mine"

_DEFAULTS = {column.name: column.default for column in OFFERS.columns}
_TERMS = ("kind", "years", "exempt", "clean", "delivery")
# A blank cell is None here, so that the list can fill it.
_OWN_OFFERS = replace(
    OFFERS,
    columns=tuple(
        replace(column, default=None) if column.name in (*_TERMS, "currency") else column
        for column in OFFERS_IN_NO_AREA.columns
    ),
)
_ROUNDING_KW = 500  # by which a unit's pairs may add up to more than the list says
_OPTION_WORDS = {"option", "options", "alternative", "alternatives"}
_USE_PROJECTS = "a unit's rows add up, so give alternatives as a table of projects, with --projects"


class OwnOffers(NamedTuple):
    """An auction of qualified units, some of which have the bidder's real offers."""

    auction: Scenario
    bidder: str
    priced_units: set[str]


def with_own_offers(path: TableSource, auction: Scenario, log: ProblemLog) -> OwnOffers:
    """Put a bidder's offers in place of its units' rows of the qualified list.

    Args:
        path: a table of offers.
        auction: with a pair for each row of the list.
        log: takes the problems.
    """
    table = read_table(path, _OWN_OFFERS, log)
    if table.ok and not len(table):
        table.error(None, None, "there are no offers", "give a row for each of your pairs, or leave out --mine")
    if log.error_count > len(table.faulty):  # a faulty cell hides no other fault, but a faulty heading would add some
        log.raise_errors()

    qualified: dict[str, list[Pair]] = {}
    for pair in auction.pairs:
        qualified.setdefault(pair.unit.name, []).append(pair)
    for index, name in enumerate(table["unit"]):
        if name in qualified:
            _fill_unit(table, index, auction.units[name])
            _fill_terms(table, index, qualified[name])
        elif name is not None:
            table.error(index, "unit", f"unit {shown(name)} is not in the qualified list", log.suggest(name, qualified))
    _, top_of_demand = auction.curve.corners[0]
    warn_if_per_kw(table, "price", int(top_of_demand))

    bidder = _bidder(table)
    offers = read_pairs(table, None, settings_of(auction), rate_is_awaited=False)
    log.raise_errors()

    priced_units = {pair.unit.name for pair in offers}
    _check_quantities(table, offers, qualified)
    log.raise_errors()
    _check_exemptions(table, offers)

    pairs = [_with_listed_cap(pair, auction) for pair in offers]
    pairs += [pair for pair in auction.pairs if pair.unit.name not in priced_units]
    return OwnOffers(replace(auction, pairs=tuple(pairs)), bidder, priced_units)


def _fill_unit(table: ReadTable, index: int, unit: Unit) -> None:
    """Give a row what the list says of its unit. Only for the currency does the row's own word prevail."""
    for column in ("area", "participant", "technology", "currency"):
        here = table[column][index]
        in_list = getattr(unit, column)
        if column == "currency" and (here or (index, column) in table.faulty):
            continue

        must_agree = column in ("area", "participant")
        if must_agree and here and in_list and here.casefold() != in_list.casefold():
            message = (
                f"unit {shown(unit.name)} has {column} {shown(here)} here, but {shown(in_list)} in the qualified list"
            )
            table.error(index, column, message, "make them agree")
        table[column][index] = in_list or here or _DEFAULTS[column]


def _fill_terms(table: ReadTable, index: int, qualified: list[Pair]) -> None:
    """Give a row the terms that it leaves blank, from its unit's capacity of the same kind."""
    name = table["unit"][index]
    if (index, "kind") in table.faulty:
        return
    candidates = qualified
    if table.has("kind"):
        kind = table["kind"][index] or _DEFAULTS["kind"]
        candidates = [pair for pair in qualified if pair.kind == kind] or qualified
    if len(candidates) > 1:
        table.error(index, "kind", f"unit {shown(name)} has capacity of two kinds", "say which in a column 'kind'")
        return

    capacity = candidates[0]
    for column in _TERMS:
        if table[column][index] is None:
            table[column][index] = getattr(capacity, column)
    if table["years"][index] > capacity.years:
        message = f"unit {shown(name)} is qualified for {count(capacity.years, 'year')} at most"
        table.error(index, "years", message, "shorten the offer, or mend the list")


def _bidder(table: ReadTable) -> str:
    """The one participant that makes these offers. Units with no owner become its, so that their margins add up."""
    owners: list[str] = list(dict.fromkeys(name for name in table["participant"] if name))
    if len(owners) > 1:
        cure = "give them one owner in the qualified list, since their margins are added up"
        table.error(None, "participant", f"these offers belong to {listed(owners)}", cure)
    bidder = owners[0] if owners else UNNAMED_BIDDER
    table.columns["participant"] = [bidder] * len(table)
    return bidder


def _check_quantities(table: ReadTable, offers: list[Pair], qualified: dict[str, list[Pair]]) -> None:
    offered_kw: Counter[str] = Counter()
    for pair in offers:
        offered_kw[pair.unit.name] += pair.kw

    for name, kw in offered_kw.items():
        qualified_kw = sum(pair.kw for pair in qualified[name])
        message = f"unit {shown(name)} offers {megawatts(mw(kw))}, and is qualified for {megawatts(mw(qualified_kw))}"
        first_row = table["unit"].index(name)
        has_several_rows = table["unit"].count(name) > 1
        if has_several_rows and kw > qualified_kw + _ROUNDING_KW:
            table.error(first_row, "mw", message, f"{_USE_PROJECTS}; or head running totals 'cumulative_mw'")
        elif has_several_rows and _has_column_of_options(table):
            message = f"unit {shown(name)} has several rows, and a column that names options"
            table.error(first_row, "unit", message, f"{_USE_PROJECTS}; or delete that column")
        elif kw != qualified_kw:
            table.warn(first_row, "mw", message, "check both")


def _has_column_of_options(table: ReadTable) -> bool:
    assert table.header is not None
    return any(not _OPTION_WORDS.isdisjoint(words(heading)) for heading in table.header.unread.values())


def _check_exemptions(table: ReadTable, offers: list[Pair]) -> None:
    """Warn of multi-year offers that lack an exemption, unless the bidder has said so itself."""
    if table.has("exempt"):
        return
    barred = dict.fromkeys(pair.unit.name for pair in offers if pair.years > 1 and not pair.exempt)
    if barred:
        message = f"{listed(barred)} cannot win above the clearing price, having no exemption"
        table.warn(None, None, message, "if that is wrong, add a column 'exempt'")


def _with_listed_cap(pair: Pair, auction: Scenario) -> Pair:
    cap = pair.unit.price_cap or auction.units[pair.unit.name].price_cap
    return replace(pair, unit=replace(pair.unit, price_cap=cap))
