"""A bidder's beliefs about rivals, kept beside a scenario as part of a study."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from fractions import Fraction
from typing import Any

from auction.domain.bidders.beliefs import CHANCES, Belief, Beliefs, Triangle
from auction.domain.bidders.selectors import SELECTORS, chosen, names_in, unknown_names
from auction.domain.offers import Pair
from auction.domain.scenario import Scenario
from auction.files import limits
from auction.files.formats.grid import TableSource, grid
from auction.files.formats.settings import Settings, from_sheet, read_toml
from auction.files.formats.sources import Source
from auction.files.problem_log import ProblemLog
from auction.files.scenario.magnitudes import FAR, PER_KW_BELOW
from auction.files.scenario.rule_sets import PROSE
from auction.files.scenario.tables import OFFERS
from auction.files.tables.columns import ColumnSpec, Number, TableSpec, Text
from auction.files.tables.table import ReadTable, read_table

STUDY_FILE = "study.toml"
STUDY_SHEET = TableSpec("study", ())

_PRICE = Number("EUR/MW/yr", least=0, most=limits.PRICE)
_CHANCE = Number(least=0, most=1)
_HOW_TO_SELECT = "Blank for any. Part names with ; and write * for anything. Names after 'all but' are left out."

# A selector goes by the headings that it has in the offers.
_OFFERED = {column.name: column for column in OFFERS.columns}
_OFFERED["kind"] = replace(
    _OFFERED["kind"], last_resorts=("type", "status", "existing new"), qualifiers="or refurbished"
)
SELECTOR_COLUMNS = tuple(replace(_OFFERED[name], kind=PROSE, default=None, note=_HOW_TO_SELECT) for name in SELECTORS)
_OF_PRICES = "offer case estimate"
BELIEFS = TableSpec(
    "beliefs",
    (
        *SELECTOR_COLUMNS,
        ColumnSpec(
            "low",
            _PRICE,
            default=None,
            aliases=("low price",),
            stand_ins=("minimum", "lower", "floor"),
            qualifiers=_OF_PRICES,
            note="The least that each may ask, in euro per MW a year.",
        ),
        ColumnSpec(
            "likely",
            _PRICE,
            default=None,
            aliases=("likely price",),
            stand_ins=(
                "most likely",
                "likeliest",
                "central",
                "base",
                "mid",
                "mode",
                "expected",
                "best estimate",
                "best guess",
            ),
            qualifiers=_OF_PRICES,
            note="The likeliest price. Blank to keep an earlier row's prices, or those of the offers table.",
        ),
        ColumnSpec(
            "high",
            _PRICE,
            default=None,
            aliases=("high price",),
            stand_ins=("maximum", "upper", "ceiling"),
            qualifiers=_OF_PRICES,
            note="The most. A price drawn above a unit's cap is held at the cap.",
        ),
        ColumnSpec(
            "takes_part",
            _CHANCE,
            default=None,
            aliases=("taking part",),
            stand_ins=("chance of bidding", "chance of entry"),
            qualifiers="rate",
            note="The chance that each offers, 0 to 1.",
        ),
        ColumnSpec(
            "inflexible",
            _CHANCE,
            default=None,
            qualifiers="offer being",
            note="The chance that its offer is all or nothing.",
        ),
        ColumnSpec(
            "exempt",
            _CHANCE,
            default=None,
            aliases=("exemption",),
            qualifiers="being granted holding",
            note="The chance that a multi-year offer holds an exemption under F.4.1.9.",
        ),
        ColumnSpec("note", Text(), default=None, note="Why you believe it. It changes nothing."),
    ),
    most_rows=2_000,
    states_model=True,
)
BIDDER = ColumnSpec("bidder", Text(), default="", note="Your participant. Beliefs never change its offers.")
COMMON_SPREAD = ColumnSpec(
    "common_spread",
    _CHANCE,
    default=Fraction(0),
    note="The most by which all rivals' prices move together in a draw: 0.1 for 10% either way.",
)


def is_study(home: Source) -> bool:
    """Whether a folder or a workbook holds a study's settings."""
    if home.workbook:
        return home.holds(STUDY_SHEET)
    return (home.path / STUDY_FILE).is_file()


def study_settings(home: Source, log: ProblemLog) -> Settings:
    """Read the settings of the study in a folder or a workbook, noting faults in the log."""
    if home.workbook:
        sheet = home.find(STUDY_SHEET, log)
        if sheet:
            return from_sheet(grid(sheet, STUDY_SHEET), log)
    return read_toml(home.path / STUDY_FILE, log)


def study_renaming(home: Source) -> AbstractContextManager[None]:
    """A block in which tables are read by the `columns` and `where` of the study that a home holds, if it holds one."""
    if not is_study(home):
        return nullcontext()
    return study_settings(home, ProblemLog()).renaming()  # their faults are told when the study itself is read


def central_case(scenario: Scenario, home: Source, log: ProblemLog) -> Scenario:
    """The scenario with rivals' offers as they are believed likeliest, if its home is a study of these very offers.

    Args:
        scenario: as its tables give it. It is returned unchanged if there is no such study.
        home: the folder or workbook that it came from.
        log: takes the problems.
    """
    if not (home.holds(BELIEFS) and is_study(home)):
        return scenario
    settings = study_settings(home, log)
    if "scenario" in settings.values or "synthetic" in settings.values:  # the study is of another auction
        return scenario

    beliefs = read_beliefs(home.find(BELIEFS, log), settings, scenario)
    log.raise_errors()
    return replace(beliefs.central(scenario), warnings=tuple(log.warnings))


def read_bidder(settings: Settings, scenario: Scenario) -> str:
    """The participant whose study it is, as the scenario's offers spell it. Empty if the settings name none."""
    name: str = settings.get(BIDDER.name, BIDDER.kind, "")
    participants = sorted({unit.participant for unit in scenario.units.values()} - {""})
    if not name or name in participants:
        return name
    for participant in participants:
        if participant.casefold() == name.casefold():
            return participant
    settings.error(BIDDER.name, f"unknown participant '{name}'", settings.log.suggest(name, participants))
    return ""


def read_beliefs(source: TableSource | None, settings: Settings, scenario: Scenario) -> Beliefs:
    """Read a table of beliefs.

    Args:
        source: the table, or None if it is missing.
        settings: the study's. Faults go to their log.
        scenario: the auction whose units the beliefs select.
    """
    table = read_table(source, BELIEFS, settings.log)
    bidder = read_bidder(settings, scenario)
    rivals = [pair for pair in scenario.pairs if not bidder or pair.unit.participant != bidder]

    beliefs = []
    if table.ok:
        for index, row in enumerate(table.records()):
            beliefs.append(_belief(table, index, row, scenario, rivals))
        _warn_of_idle_beliefs(table, beliefs, scenario, rivals)
    common_spread = settings.get(COMMON_SPREAD.name, COMMON_SPREAD.kind, COMMON_SPREAD.default)
    return Beliefs(tuple(beliefs), bidder, common_spread)


def _belief(table: ReadTable, index: int, row: dict[str, Any], scenario: Scenario, rivals: list[Pair]) -> Belief:
    where = {}
    for selector in SELECTORS:
        names = names_in(row[selector] or "")
        if selector == "kind":
            names = tuple(name.casefold() for name in names)
        is_word_for_any = len(names) == 1 and names[0].casefold() in ("all", "any")
        if names and not (is_word_for_any and list(unknown_names({selector: names}, scenario))):
            where[selector] = names

    unknown = list(unknown_names(where, scenario))
    for column, message, cure in unknown:
        table.error(index, column, message, cure)
    if not unknown:
        is_selected = chosen(where, scenario.areas)
        if not any(is_selected(pair) for pair in rivals):
            table.error(index, None, "this belief matches no rival's unit", "loosen its selectors, or delete the row")

    return Belief(
        where=where,
        price=_prices(table, index, row, scenario),
        takes_part=row["takes_part"],
        inflexible=row["inflexible"],
        exempt=row["exempt"],
    )


def _warn_of_idle_beliefs(table: ReadTable, beliefs: list[Belief], scenario: Scenario, rivals: list[Pair]) -> None:
    """Warn of each row that changes nothing, or whose prices do not, because later rows override it."""
    settled: dict[str, set[int]] = {field: set() for field in ("price", *CHANCES)}  # the rivals that later rows decide
    for index, belief in reversed(list(enumerate(beliefs))):
        is_selected = chosen(belief.where, scenario.areas)
        selected = {place for place, pair in enumerate(rivals) if is_selected(pair)}
        stated = [field for field in settled if getattr(belief, field) is not None]
        overridden = [field for field in stated if selected <= settled[field]]
        cure = "move it beneath them, or delete it"
        if not stated:
            table.warn(index, None, "this belief changes nothing, since it has no price or chance", "give it one")
        elif selected and overridden == stated:
            table.warn(index, None, "this belief changes nothing, since later rows override it", cure)
        elif "price" in overridden and selected < settled["price"] and "unit" in belief.where:
            table.warn(index, "likely", "these prices change nothing, since later rows override them", cure)
        for field in stated:
            settled[field] |= selected


def _prices(table: ReadTable, index: int, row: dict[str, Any], scenario: Scenario) -> Triangle | None:
    """A row's range of prices. A blank end is the likely price."""
    low = row["low"]
    likely = row["likely"]
    high = row["high"]
    if likely is None:
        if low is not None or high is not None:
            table.error(index, "likely", "a range needs a likely price", "give one, or clear low and high")
        return None

    if low is None:
        low = likely
    if high is None:
        high = likely
    _, top_of_demand = scenario.curve.corners[0]
    if not low <= likely <= high:
        table.error(index, "likely", "the likely price is not between low and high", "put the three in order")
    elif 0 < high < PER_KW_BELOW and top_of_demand >= FAR * high:
        table.warn(index, "high", "these prices are far below the demand curve", "give euro per MW, and not per kW")
    return Triangle(low, likely, high)
