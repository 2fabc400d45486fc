"""A study's settings and variations as sheets of a workbook, and writing a study that holds its own scenario."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from auction.domain.bidders.beliefs import Belief, Triangle
from auction.domain.bidders.projects import ProjectOption
from auction.domain.bidders.selectors import SELECTORS, names_in
from auction.domain.scenario import BELOW_COST, DEFAULT_BELOW_COST, Scenario
from auction.files import limits
from auction.files.cells.numbers import decimal_text
from auction.files.formats.grid import TableSource
from auction.files.formats.settings import FORMAT, Settings
from auction.files.output import templates
from auction.files.output.atomic import writing_folder
from auction.files.problem_log import ProblemLog
from auction.files.scenario.beliefs import BELIEFS, BIDDER, COMMON_SPREAD, SELECTOR_COLUMNS, STUDY_FILE, STUDY_SHEET
from auction.files.scenario.projects import PROJECTS, project_columns
from auction.files.scenario.rule_sets import PROSE
from auction.files.scenario.writer import add_scenario_sheets, is_new_workbook, write_scenario
from auction.files.tables.columns import Choice, ColumnSpec, Number, TableSpec, Text, Whole, YesNo
from auction.files.tables.table import ReadTable, read_table
from auction.study.draws.variations import UNCHANGED
from auction.study.draws.vary_table import HOWS, THINGS
from auction.study.options import MOST_RUNS

_PRICE = Number("EUR/MW/yr", least=0, most=limits.PRICE)
_LAWS = ("grid", "steps", "uniform", "normal", "triangular", "choice", "chance")

_SETTINGS = (
    ColumnSpec("name", Text(), default=None, note="Shown in reports."),
    ColumnSpec("description", PROSE, default="", note="What the study is for."),
    BIDDER,
    ColumnSpec("draws", Whole(least=1, most=MOST_RUNS), default=None, note="How many auctions to draw."),
    ColumnSpec("seed", Whole(least=0, most=10**9), default=0, note="Another seed gives other draws."),
    COMMON_SPREAD,
    ColumnSpec("keep_price_from", _PRICE, default=None, note="Keep only draws whose clearing price is at least this."),
    ColumnSpec("keep_price_to", _PRICE, default=None, note="Keep only draws whose clearing price is at most this."),
    ColumnSpec("watch", PROSE, default=None, note="Other units or participants to report on."),
    ColumnSpec("rules", PROSE, default=None, note="Rule sets to compare. With beliefs, the scenario's own by default."),
    ColumnSpec(
        "below_cost",
        Choice(BELOW_COST),
        default=DEFAULT_BELOW_COST,
        note="Whether a pair whose cap is below its cost makes its exit, or stays on offer at the cap.",
    ),
    ColumnSpec("discount_rate", Number(), default=None, note="For margins and present values. By default 0.05."),
    ColumnSpec(
        "replacement_price",
        Number("EUR/MW/yr"),
        default=None,
        note="What a MW earns once its contract ends. By default the clearing price.",
    ),
    ColumnSpec("horizon", Whole("years"), default=None, note="The years of a present value. By default 10."),
    ColumnSpec(
        "time_limit", Number(least=Fraction(1, 10**6), most=10**9), default=None, note="Seconds for each clearing."
    ),
)
SETTINGS = {column.name: column for column in _SETTINGS}
VARY = TableSpec(
    "vary",
    (
        ColumnSpec(
            "what",
            Choice(tuple(THINGS), {"exchange rate": "gbp_per_eur", "fx": "gbp_per_eur"}),
            stand_ins=("variable", "parameter", "input"),
            note="The thing that varies. Rows apply in order, after the beliefs.",
        ),
        ColumnSpec(
            "how",
            Choice(HOWS, {"multiply": "scale", "replace": "set"}),
            stand_ins=("operation", "method", "action", "change type", "adjustment"),
            note="Whether a value is set, added, or multiplied by.",
        ),
        ColumnSpec(
            "distribution",
            Choice(_LAWS),
            default="grid",
            note="grid tries every value, and steps from; to; step. The others draw at random.",
        ),
        ColumnSpec(
            "values",
            PROSE,
            stand_ins=("range",),
            qualifiers="to test try",
            note="Parted by ;. uniform: low; high. normal: mean; deviation. triangular: low; likely; high.",
        ),
        *SELECTOR_COLUMNS,
        ColumnSpec("each", YesNo(), default=None, note="yes: every unit or area has a draw of its own."),
        ColumnSpec("hold_at_cap", YesNo(), default=None, note="yes: no existing unit's price is lifted past its cap."),
        ColumnSpec("from_year", Whole(), default=None, note="In consecutive auctions, the first that it holds for."),
        ColumnSpec("every_year", YesNo(), default=None, note="yes: it applies once more in each later auction."),
        ColumnSpec("offers", Text(), default=None, note="For added: the file of the entrants' offers."),
        ColumnSpec(
            "name",
            Text(),
            default=None,
            stand_ins=("sensitivity", "label", "variation"),
            note="Heads its column, where two rows vary the same thing.",
        ),
    ),
    aliases=("variations",),
    most_rows=1_000,
    states_model=True,
)
# The values may also stand side by side, under the headings that beliefs give to their prices.
_CASES = tuple(
    replace(column, kind=PROSE, qualifiers="case value")
    for column in BELIEFS.columns
    if column.name in Triangle._fields
)
_VARY_BY_CASE = replace(VARY, columns=(*(column for column in VARY.columns if column.name != "values"), *_CASES))


def _read_vary(source: TableSource | None, log: ProblemLog) -> ReadTable:
    by_case = read_table(source, _VARY_BY_CASE, ProblemLog())
    if not (by_case.has("low") and by_case.has("high")):
        return read_table(source, VARY, log)
    table = read_table(source, _VARY_BY_CASE, log)
    cases = zip(*(table.columns.pop(column.name) for column in _CASES), strict=True)
    table.columns["values"] = ["; ".join(filter(None, values)) for values in cases]
    return table


def vary_rows(source: TableSource | None, log: ProblemLog) -> Iterator[Settings]:
    """Each row of the sheet `vary`, as the `[[vary]]` table that it stands for."""
    table = _read_vary(source, log)
    if not table.ok:
        return
    for index, row in enumerate(table.records()):
        errors_before = log.error_count
        settings = Settings({}, table.file, log)
        settings.rows = dict.fromkeys((*row, *HOWS), table.row(index))
        how = row.pop("how")
        law = row.pop("distribution")
        if "%" in row["values"] and how != "scale" and law != "chance":
            cure = "to vary it by a share, write scale under 'how', and 95%; 105% for 5% either way"
            table.error(index, "values", f"a percentage is no amount to {how}", cure)
        values = [_value(settings, row["what"], text) for text in names_in(row.pop("values"))]
        settings.values = {how: _as_written_in_toml(law, values)}
        for key, value in row.items():
            if value is not None:
                settings.values[key] = list(names_in(value)) if key in SELECTORS else value
        if log.error_count == errors_before:
            yield settings


def _as_written_in_toml(law: str, values: list[Any]) -> Any:
    if law == "grid":
        return values
    if law == "steps" and len(values) == 3:
        return dict(zip(("from", "to", "step"), values, strict=True))
    if law == "chance" and values:
        return {law: values[0]}
    return {law: values}


def _value(settings: Settings, what: str, text: str) -> Any:
    """One of the values in a cell. It is read as a setting is, so that an error names its row."""
    if text.casefold() == UNCHANGED:
        return UNCHANGED
    if what == "price_rule":
        return text.casefold()
    if what == "tier_bounds":
        words = [word for word in text.replace(",", " ").split() if word != "none"]
        return [int(word) if word.isdecimal() else word for word in words]
    settings.values = {"values": text}
    if "€" in text and "price" in what:
        return settings.get("values", Number("EUR/MW/yr"))
    is_yes_or_no = text.isalpha() and THINGS[what].most is None
    return settings.get("values", YesNo() if is_yes_or_no else Number())


def vary_row(table: Mapping[str, Any]) -> dict[str, Any]:
    """A `[[vary]]` table that has been checked, as a row of the sheet."""
    how = next(how for how in HOWS if how in table)
    given = table[how]
    if not isinstance(given, dict):
        law = "grid"
        values = given
    elif "step" in given:
        law = "steps"
        values = [given["from"], given["to"], given["step"]]
    else:
        [(law, values)] = given.items()
    selectors = {key: cell(table[key]) for key in SELECTORS if key in table}
    return {**table, **selectors, "how": how, "distribution": law, "values": cell(values)}


def belief_row(belief: Belief) -> dict[str, Any]:
    """A belief as a row of its sheet."""
    selectors = {key: cell(list(names)) for key, names in belief.where.items()}
    prices = belief.price._asdict() if belief.price else {}
    return {**belief._asdict(), **selectors, **prices}


def cell(value: Any, between: str = "; ") -> str:
    """A value or a list of them, as one cell holds it."""
    if isinstance(value, list):
        return between.join(cell(item, " ") for item in value) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else decimal_text(value)


def write_study(
    path: Path,
    scenario: Scenario | None,
    settings: Mapping[str, Any],
    beliefs: Sequence[Mapping[str, Any]],
    vary: Sequence[Mapping[str, Any]] = (),
    projects: Sequence[ProjectOption] | None = None,
) -> None:
    """Write a study as a new workbook or folder.

    Args:
        path: where.
        scenario: its auction, unless that is synthetic.
        settings: by name.
        beliefs: the rows of that table.
        vary: the rows of that sheet. Only a workbook takes them: a folder's study file is copied as it stands.
        projects: the options. An empty list gives a table to fill in, and None gives no table.
    """
    values = {"format": FORMAT, **dict.fromkeys(SETTINGS), **settings}
    believed = _by_column(BELIEFS, beliefs)
    if is_new_workbook(path):
        with templates.new_workbook_file(path) as book:
            if beliefs:
                templates.add_table(book, BELIEFS, believed)
            if projects is not None:
                templates.add_table(book, PROJECTS, project_columns(projects))
            templates.add_settings(book, STUDY_SHEET.name, values, list(SETTINGS.values()))
            templates.add_table(book, VARY, _by_column(VARY, vary))
            if scenario is not None:
                add_scenario_sheets(book, scenario)
        return
    with writing_folder(path, clobber=False) as folder:
        if scenario is not None:
            write_scenario(scenario, folder)
        if beliefs:
            templates.write_csv(folder / f"{BELIEFS.name}.csv", believed)
        if projects is not None:
            templates.write_csv(folder / f"{PROJECTS.name}.csv", project_columns(projects))
        templates.write_toml(folder / STUDY_FILE, values, {name: column.note for name, column in SETTINGS.items()})


def _by_column(table: TableSpec, rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    return {column.name: [row.get(column.name) for row in rows] for column in table.columns}
