"""The tables that inputs may hold, and what the page calls each."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from auction.domain.words import listed
from auction.files.claims import CLAIM
from auction.files.formats.grid import name_key
from auction.files.scenario import rule_sets
from auction.files.scenario.beliefs import BELIEFS, STUDY_SHEET
from auction.files.scenario.loading import RULES_SHEET
from auction.files.scenario.projects import PROJECTS
from auction.files.scenario.tables import CONSTRAINTS, DEMAND, OFFERS, SETTINGS
from auction.files.tables.columns import Choice, ColumnSpec, TableSpec, Text
from auction.settlement.catalogue import RULES, TABLES
from auction.settlement.inputs.statement import STATEMENT
from auction.settlement.inputs.tables import HOUR, PARAMETERS, RATE
from auction.settlement.rule import InputTable
from auction.study.draws import study_sheets
from auction.study.qualified.derating import DERATING
from auction.study.qualified.units import QUALIFIED

# The two families of inputs. A tab holds one set of each.
AUCTION = "auction"
SETTLEMENT = "settlement"

_NAMES_AND_VALUES = TableSpec("settings", (ColumnSpec("setting", Text()), ColumnSpec("value", Text())))


@dataclass(frozen=True, kw_only=True)
class TableSlot:
    """The place of one table among a user's inputs."""

    name: str  # of its sheet in the inputs' workbook
    title: str
    about: str
    spec: TableSpec
    settings: tuple[ColumnSpec, ...] = ()  # if it has a row for each name and value: the names that it knows
    is_judgement: bool = False  # it is typed more often than it is dropped, so it opens for editing
    is_apart: bool = False  # a question is given it as a file of its own
    other_names: tuple[str, ...] = ()  # of a file or a sheet

    @property
    def name_keys(self) -> list[str]:
        """The `name_key` of each name by which a file or a sheet is taken for it."""
        return [name_key(name) for name in (self.name, *self.other_names)]


def _setting(name: str, note: str) -> ColumnSpec:
    return ColumnSpec(name, Text(), default=None, note=note)


def _as_in_the_page(setting: ColumnSpec) -> ColumnSpec:
    """An auction's setting. That of its rule set can name no file here."""
    if setting.name != "rules":
        return setting
    names = (*rule_sets.bundled_rule_sets(), RULES_SHEET.name)
    return replace(setting, kind=Choice(names), note="A bundled rule set, or rules for the table “Your own rule set”.")


# With a list of qualified units, these stand among the settings in place of a demand curve.
CURVE_SETTINGS = (
    _setting("requirement_mw", "The capacity requirement, in de-rated MW. It shapes the demand curve."),
    _setting("net_cone", "Net CONE, in euro per MW a year. It shapes the demand curve, and any cap left blank."),
)

_AUCTION_SLOTS = (
    TableSlot(
        name="qualified",
        title="Qualified units",
        about="The published list: each unit with its owner, area and de-rated MW. It needs no prices.",
        spec=QUALIFIED,
        other_names=QUALIFIED.aliases,
    ),
    TableSlot(
        name="mine",
        title="Your own offers",
        about="A row for each of your pairs, with its price and what it costs you.",
        spec=OFFERS,
        is_judgement=True,
        other_names=("my offers", "our offers", "own offers", "my bids", "our bids"),
    ),
    TableSlot(
        name="derating",
        title="De-rating factors",
        about="Only for a list that gives nameplate MW in place of de-rated MW.",
        spec=DERATING,
    ),
    TableSlot(name="offers", title="Offers", about="A row for each price-quantity pair.", spec=OFFERS),
    TableSlot(
        name="constraints",
        title="Areas",
        about="Each area with a locational constraint, the area around it, and the MW that it requires.",
        spec=CONSTRAINTS,
        other_names=("areas", "limits", "lcc"),
    ),
    TableSlot(
        name="demand",
        title="Demand curve",
        about="Its corners, in order of rising MW. For the usual curve, drop a sheet of the auction's parameters that "
        "gives the requirement and Net CONE.",
        spec=DEMAND,
        other_names=DEMAND.aliases,
    ),
    TableSlot(
        name="settings",
        title="Auction settings",
        about="The auction's caps, exchange rate and rules.",
        spec=_NAMES_AND_VALUES,
        settings=tuple(map(_as_in_the_page, SETTINGS)),
        is_judgement=True,
        other_names=("auction", "parameters"),
    ),
    TableSlot(
        name="beliefs",
        title="Beliefs about rivals",
        about="A row for each group of rivals: who they are, with a blank for any, and the prices that you assume they "
        "may ask. A later row overrides an earlier one. A study starts with round figures, which are no forecast: "
        "replace them before you rely on a result.",
        spec=BELIEFS,
        is_judgement=True,
    ),
    TableSlot(
        name="projects",
        title="Projects",
        about="What each of your units could be: a row for each option, with its size, contract and costs. Each unit "
        "must be among the qualified units or the offers, which give its area. One discount rate serves for all, and "
        "is asked for with the question.",
        spec=PROJECTS,
        is_judgement=True,
        other_names=("options",),
    ),
    TableSlot(
        name="vary",
        title="Variations",
        about="Things that are uncertain, and the values to try. For three requirements in one area, give what: "
        "required_mw, how: add, values: -100; 0; 100, and the area.",
        spec=study_sheets.VARY,
        is_judgement=True,
        other_names=("variations",),
    ),
    TableSlot(
        name=STUDY_SHEET.name,
        title="Study settings",
        about="Who is bidding, how many auctions to draw, and how to value later years.",
        spec=_NAMES_AND_VALUES,
        settings=tuple(study_sheets.SETTINGS.values()),
        is_judgement=True,
    ),
    TableSlot(
        name=RULES_SHEET.name,
        title="Your own rule set",
        about="A variant of the tiers, which any question can then be asked under.",
        spec=_NAMES_AND_VALUES,
        settings=rule_sets.KEYS,
        is_judgement=True,
    ),
    TableSlot(
        name="outcome",
        title="Outcome to audit",
        about="The MW that each unit or pair is said to have cleared, or a result or proof in JSON.",
        spec=CLAIM,
        is_apart=True,
        other_names=("awards", "result", "results", "proof"),
    ),
    TableSlot(
        name="other",
        title="Second auction",
        about="The workbook of another auction, to compare with this one.",
        spec=OFFERS,
        is_apart=True,
    ),
)
STUDY_TABLES = ("beliefs", "vary")  # these count only beside a study's settings


def _settlement_settings() -> tuple[ColumnSpec, ...]:
    """What a settlement's settings may name: itself, and each parameter, with the first rule that uses it."""
    users: dict[str, str] = {}
    parameters = {HOUR.name: HOUR, RATE.name: RATE}
    for rule in RULES.values():
        for parameter in rule.parameters:
            parameters[parameter.name] = parameter
            users.setdefault(parameter.name, f"“{rule.title}”")

    settings = [_setting("name", "Shown in reports."), _setting("description", "What the data is.")]
    for name, parameter in parameters.items():
        unit = f"In {parameter.unit}. " if parameter.unit else ""
        rules = users.get(name, "every rule")
        settings.append(ColumnSpec(name, parameter.kind, default=None, note=f"{unit}For {rules}."))
    return tuple(settings)


def _settlement_table(table: InputTable) -> TableSlot:
    holds, _, _ = table.holds.removesuffix(".").partition(":")  # what follows is of a command's files and folders
    if table.name == "awards":
        holds = "Each unit's awarded MW and price, such as the sheet “awards” of an auction's result"
    readers = [f"“{rule.title}”" for rule in RULES.values() if table.name in rule.table_names]
    return TableSlot(
        name=table.name,
        title="TEG" if table.name == "teg" else table.name.replace("_", " ").capitalize(),
        about=f"{holds}. It is read for {listed(readers)}.",
        spec=table,
        other_names=table.aliases,
    )


_SETTLEMENT_SLOTS = (
    *map(_settlement_table, TABLES.values()),
    TableSlot(
        name="settings",
        title="Settings",
        about="Parameters that hold throughout. One left blank has its default, which the report states.",
        spec=_NAMES_AND_VALUES,
        settings=_settlement_settings(),
        is_judgement=True,
        other_names=("settlement",),
    ),
    TableSlot(
        name=PARAMETERS.name,
        spec=PARAMETERS,
        title="Dated parameters",
        about="Parameters that change: a row for each value, with the day from which it holds.",
        is_judgement=True,
    ),
    TableSlot(
        name="statement",
        title="Statement to check",
        about="Someone else's amounts, by period, unit or participant, and line.",
        spec=STATEMENT,
        is_apart=True,
    ),
)

SLOTS: Mapping[str, Mapping[str, TableSlot]] = {
    AUCTION: {slot.name: slot for slot in _AUCTION_SLOTS},
    SETTLEMENT: {slot.name: slot for slot in _SETTLEMENT_SLOTS},
}
