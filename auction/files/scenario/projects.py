"""The table `projects`: a row for each thing that one of a bidder's units could be built or run as."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from auction.domain.bidders.projects import ProjectOption
from auction.domain.money import KW_PER_MW, mw
from auction.domain.offers import Pair
from auction.domain.scenario import Scenario
from auction.domain.words import count, listed, megawatts, money
from auction.files import limits
from auction.files.cells.cell import shown
from auction.files.formats.grid import TableSource
from auction.files.formats.sources import Source
from auction.files.problem_log import ProblemLog
from auction.files.scenario.offers import LONGEST_REFURBISHMENT
from auction.files.scenario.tables import OFFERS
from auction.files.tables.columns import REQUIRED, ColumnSpec, Kilowatts, Number, TableSpec, Text, Whole
from auction.files.tables.table import ReadTable, read_table

_LONGEST_LIFE = 100
_MOST_MONEY = 10**13
_OFFERED = {column.name: column for column in OFFERS.columns}
_AMOUNTS = ("capex", "fixed_cost", "other_income", "if_lost")
_IN_MILLIONS = "Add (€m), (€000) or (£m) to the heading if you like."

# What is believable, per MW and as a multiple of the top of the demand curve. A thousandfold slip falls outside.
_LEAST_CAPEX = {"new": Fraction(1, 20), "refurbished": Fraction(1, 150), "existing": Fraction(1, 150_000)}
_LEAST_AMOUNT = Fraction(1, 150_000)
_LEAST_USUAL_AMOUNT = Fraction(1, 1_500)
_MOST_AMOUNT = 500
_LEAST_LATER_PRICE = Fraction(1, 300)

PROJECTS = TableSpec(
    "projects",
    (
        replace(_OFFERED["unit"], note="One of your units. Give a row for each option: only one of them is offered."),
        ColumnSpec(
            "option",
            Text(),
            aliases=("option name", "alternative", "project"),
            last_resorts=("case", "scenario", "variant"),
            qualifiers="build investment description",
            note="A name, such as large or run on.",
        ),
        replace(_OFFERED["mw"], default=REQUIRED, note="Its de-rated MW, offered as one inflexible pair."),
        replace(_OFFERED["years"], default=REQUIRED, note="The length of its contract, 1 to 10."),
        replace(_OFFERED["kind"], default=None, note="existing, new or refurbished. Blank for the unit's."),
        ColumnSpec(
            "capex",
            Number("EUR", least=0, most=_MOST_MONEY, sterling=True),
            default=Fraction(0),
            aliases=("capital cost", "capital expenditure", "capital", "investment"),
            stand_ins=("build cost", "construction cost"),
            qualifiers="total upfront up front initial",
            note=f"Paid at once if it wins, in the unit's currency. {_IN_MILLIONS}",
        ),
        ColumnSpec(
            "fixed_cost",
            Number("EUR/yr", least=0, most=_MOST_MONEY, sterling=True),
            default=Fraction(0),
            aliases=("fixed costs", "fixed", "running cost", "running costs", "opex", "fixed opex"),
            qualifiers="total",
            note=f"For each year of its life. {_IN_MILLIONS}",
        ),
        ColumnSpec(
            "other_income",
            Number("EUR/yr", least=-_MOST_MONEY, most=_MOST_MONEY, sterling=True),
            default=Fraction(0),
            aliases=("other revenue", "other earnings"),
            stand_ins=("energy income", "energy margin", "market income", "non-capacity income"),
            qualifiers="net total and ancillary system services ds3",
            note=f"All that it earns outside this market in each year of its life, net of fuel. {_IN_MILLIONS}",
        ),
        ColumnSpec(
            "life",
            Whole("years", least=1, most=_LONGEST_LIFE),
            default=None,
            aliases=("lifetime", "asset life", "economic life", "life years"),
            qualifiers="operating technical useful expected remaining",
            note="The years that it runs. Blank for those of its contract.",
        ),
        ColumnSpec(
            "later_price",
            Number("EUR/MW/yr", least=0, most=limits.PRICE, sterling=True),
            default=None,
            stand_ins=("price after contract", "post-contract price", "tail price"),
            note="Earned per MW a year, from the contract's end to its life's. Blank for the replacement price.",
        ),
        ColumnSpec(
            "if_lost",
            Number("EUR", least=-_MOST_MONEY, most=_MOST_MONEY, sterling=True),
            default=Fraction(0),
            stand_ins=("if unsuccessful", "if not cleared", "if no award"),
            note="What the unit is worth if it wins nothing. A cost of closing is negative.",
        ),
        replace(_OFFERED["exempt"], default=None, note="yes if it holds an exemption. Blank as in the offers."),
        ColumnSpec(
            "qualified_mw",
            Kilowatts(),
            default=None,
            hints=(),
            note="What the unit qualified for. Blank for all that it has in the offers.",
        ),
        ColumnSpec("note", Text(), default=None, note="It changes nothing."),
    ),
    about="option project",
    most_rows=500,
    states_model=True,
)


def projects_in(home: Source, scenario: Scenario, log: ProblemLog) -> tuple[ProjectOption, ...]:
    """The options in a folder or a workbook, if it has any.

    Args:
        home: the folder or workbook.
        scenario: the auction, whose units they name.
        log: takes the problems.
    """
    source = home.find(PROJECTS, log, required=False)
    if source is None:
        return ()
    return read_projects(source, scenario, log)


def read_projects(
    source: TableSource,
    scenario: Scenario,
    log: ProblemLog,
    qualified_kw: Mapping[str, int] | None = None,
    assumed_exempt: Collection[str] = (),
) -> tuple[ProjectOption, ...]:
    """Read a table of projects. If it has any error, there are no options.

    Args:
        source: the table.
        scenario: the auction, whose units it names.
        log: takes the problems.
        qualified_kw: what each unit qualified for, where the published list is at hand.
        assumed_exempt: the units whose exemption comes only from a starting belief.
    """
    errors_before = log.error_count
    table = read_table(source, PROJECTS, log)
    if not table.ok:
        return ()

    options: dict[int, ProjectOption] = {}
    for index, row in enumerate(table.records()):
        offer = [pair for pair in scenario.pairs if pair.unit.name == row["unit"]]
        if not offer:
            cure = f"add it to the qualified units or the offers; or {log.suggest(row['unit'], scenario.units)}"
            table.error(index, "unit", f"unknown unit {shown(row['unit'])}", cure)
            continue
        row |= _in_units_currency(table, index, offer[0].unit.currency, scenario.gbp_per_eur)
        if qualified_kw is not None:
            row["qualified_mw"] = qualified_kw[row["unit"]]
        option = _option(row, offer)
        _check_terms(table, index, option, offer)
        _check_scale(table, index, option, scenario)
        options[index] = option
        if row["exempt"] is None and option.years > 1 and option.unit in assumed_exempt:
            message = f"option {shown(option.name)} is taken to hold an exemption, which nothing states"
            table.warn(index, None, message, "put yes or no under 'exempt'")

    _check_together(table, options)
    return tuple(options.values()) if log.error_count == errors_before else ()


def project_columns(options: Sequence[ProjectOption]) -> dict[str, list[Any]]:
    """Options as the columns of their table, to be written. With none, it is a table to fill in."""
    columns: dict[str, list[Any]] = {
        "unit": [option.unit for option in options],
        "option": [option.name for option in options],
        "mw": [Fraction(option.kw, KW_PER_MW) for option in options],
    }
    for name in ("years", "kind", "capex", "fixed_cost", "other_income", "life", "later_price", "if_lost", "exempt"):
        columns[name] = [getattr(option, name) for option in options]
    if any(option.qualified_kw for option in options):
        columns["qualified_mw"] = [
            Fraction(option.qualified_kw, KW_PER_MW) if option.qualified_kw else None for option in options
        ]
    return columns


def _option(row: dict[str, Any], offer: list[Pair]) -> ProjectOption:
    last_pair = offer[-1]
    offered_kw = sum(pair.kw for pair in offer)
    return ProjectOption(
        unit=row["unit"],
        name=row["option"],
        kw=row["mw"],
        years=row["years"],
        kind=row["kind"] or last_pair.kind,
        exempt=last_pair.exempt if row["exempt"] is None else row["exempt"],
        life=row["life"] or row["years"],
        capex=row["capex"],
        fixed_cost=row["fixed_cost"],
        other_income=row["other_income"],
        later_price=row["later_price"],
        if_lost=row["if_lost"],
        qualified_kw=None if row["qualified_mw"] == offered_kw else row["qualified_mw"],
    )


def _in_units_currency(table: ReadTable, index: int, currency: str, rate: Fraction | None) -> dict[str, Fraction]:
    """Those of a row's figures whose sign, heading or row names the other currency, converted."""
    of_row = table["currency"][index] if table.has("currency") else None
    converted = {}
    for column in (*_AMOUNTS, "later_price"):
        figure = table[column][index]
        signs = table.currencies.get(column)
        stated = table.heading_currency(column) or of_row
        if signs and signs[index]:
            stated = signs[index]
        if not figure or stated in (None, currency):
            continue
        if rate is None:
            message = f"this is in {stated} and its unit offers in {currency}, but there is no exchange rate"
            table.error(index, column, message, "set gbp_per_eur in the settings")
        else:
            converted[column] = figure * rate if currency == "GBP" else figure / rate
    return converted


def _check_terms(table: ReadTable, index: int, option: ProjectOption, offer: list[Pair]) -> None:
    qualified_kw = option.qualified_kw or sum(pair.kw for pair in offer)
    if option.kw > qualified_kw:
        message = (
            f"option {shown(option.name)} has {megawatts(mw(option.kw))}, "
            f"but unit {shown(option.unit)} is qualified for {megawatts(mw(qualified_kw))}"
        )
        table.error(index, "mw", message, "give de-rated MW, and no more than the unit qualified for")
    if option.life < option.years:
        message = f"a life of {count(option.life, 'year')} is shorter than the contract of {option.years}"
        table.error(index, "life", message, "lengthen the life, or shorten the contract")

    if option.years == 1:
        return
    if option.kind == "existing":
        table.warn(index, "kind", f"an option of {option.years} years is existing capacity", "is it refurbished?")
    elif option.kind == "refurbished" and option.years > LONGEST_REFURBISHMENT:
        cure = f"an intermediate length contract lasts at most {LONGEST_REFURBISHMENT}"
        table.warn(index, "years", f"a refurbishment of {option.years} years", cure)
    if table["exempt"][index] is None and not option.exempt:
        message = f"option {shown(option.name)} cannot win above the clearing price, since its unit has no exemption"
        table.warn(index, None, message, "if that is wrong, put yes under 'exempt'")


def _check_scale(table: ReadTable, index: int, option: ProjectOption, scenario: Scenario) -> None:
    """Refuse money that is plainly in another unit than its heading says."""
    top_price = scenario.curve.price_at(0)
    if not top_price:
        return
    currency = scenario.units[option.unit].currency
    sign = "£" if currency == "GBP" else "€"
    for column in _AMOUNTS:
        amount = getattr(option, column)
        if not amount:
            continue
        multiple = abs(amount) * KW_PER_MW / option.kw / top_price
        least = _LEAST_CAPEX[option.kind] if column == "capex" else _LEAST_AMOUNT
        stated = f"{money(amount, currency)} for {megawatts(mw(option.kw))}"
        cure = f"if it is in millions or thousands, head the column '{column} ({sign}m)' or '{column} ({sign}000)'"
        if multiple < least:
            table.error(index, column, f"{stated} is far too little", cure)
        elif multiple > _MOST_AMOUNT:
            table.error(index, column, f"{stated} is far too much", "check the unit in the column's heading")
        elif multiple < _LEAST_USUAL_AMOUNT:
            table.warn(index, column, f"{stated} is very little", cure)

    if option.later_price and option.later_price < top_price * _LEAST_LATER_PRICE:
        message = f"{money(option.later_price, currency)} a MW is far below the demand curve"
        table.error(index, "later_price", message, f"if it is per kW, head the column 'later_price ({sign}/kW)'")


def _check_together(table: ReadTable, options: dict[int, ProjectOption]) -> None:
    """Check what a unit's options must share, and what they must not."""
    first_rows: dict[tuple[str, str], int] = {}
    worth_if_lost: dict[str, set[Fraction]] = {}
    for index, option in options.items():
        first = first_rows.setdefault((option.unit, option.name.casefold()), index)
        if first != index:
            message = f"unit {shown(option.unit)} has option {shown(option.name)} in row {table.row(first)} too"
            table.error(index, "option", message, "give each option its own name")
        worth_if_lost.setdefault(option.unit, set()).add(option.if_lost)

    uneven = [unit for unit, amounts in worth_if_lost.items() if len(amounts) > 1]
    if uneven:
        message = f"the options of {listed(uneven)} differ in if_lost, so their margins do not compare"
        table.warn(None, "if_lost", message, "give it in each of the unit's rows")
