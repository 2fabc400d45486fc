"""Read a user's inputs as a command would, and say how each table was read and what is wrong."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any, NamedTuple

from auction.domain.bidders.selectors import chosen
from auction.domain.cures import IGNORE
from auction.domain.money import mw
from auction.domain.problems import InputError, Problem, TableRead
from auction.domain.words import count, listed, megawatts
from auction.files.cells.cell import is_blank, shown_bare
from auction.files.claims import read_claim
from auction.files.formats.grid import Grid
from auction.files.formats.settings import from_sheet
from auction.files.problem_log import ProblemLog
from auction.files.scenario import rule_sets
from auction.files.scenario.loading import load
from auction.files.tables.headers.header import is_of_notes
from auction.files.tables.headers.header_rows import best_row
from auction.files.tables.headers.vocabulary import says_inflexible
from auction.files.tables.renaming import cell_text
from auction.files.tables.table import ReadTable, read_table
from auction.settlement.catalogue import RULES
from auction.settlement.checking import check_input
from auction.study.draws.plan import Study
from auction.study.draws.study_file import open_study
from auction.workbench.inputs.opened import OpenedInputs, opened
from auction.workbench.inputs.problems import problems_for_page
from auction.workbench.inputs.record import UserInputs
from auction.workbench.inputs.slots import AUCTION, TableSlot
from auction.workbench.inputs.starting import started_study
from auction.workbench.questions.clearing import cleared
from auction.workbench.worker import Tell

_FIRST_ROWS = 6
_MOST_ROWS_ALONE = 20_000  # of a table, when it is read by itself to be shown
_MOST_VALUES = 30  # of a column, for rows to be chosen by it
_MOST_NAMES = 5_000


class _Summary(NamedTuple):
    """What inputs with no errors come to."""

    sentence: str = ""
    names: dict[str, list[str]] | None = None  # the units, areas and participants, and the units that are assumed
    bidder: str = ""
    rules: Sequence[str] = ()  # of settlement, that the tables are meant for


def check(tell: Tell, inputs: UserInputs) -> dict[str, Any]:
    """How the inputs were read, as JSON for the page."""
    tell("checking the inputs")
    with opened(inputs) as ready:
        alone = ProblemLog()
        tables = _each_alone(ready, alone)
        missing = _missing(inputs)

        log = ProblemLog()
        summary = _Summary()
        if not missing:
            with log.collecting():
                summary = _read_whole(ready, log)
        is_whole = not missing and not log.errors
        # One table's errors may cut the reading of the whole short, and a statement is read only when asked for.
        errors = log.errors + [
            error for error in alone.errors if not is_whole or ready.table_at(error.file) == "statement"
        ]
        warnings = log.warnings if is_whole else log.warnings + alone.warnings

        for name, record in log.tables.items():
            if name in tables:
                tables[name] |= _record(record)
        return {
            "tables": tables,
            "missing": missing,
            "errors": problems_for_page(errors, ready),
            "warnings": problems_for_page(warnings, ready),
            "is_list": inputs.is_list,
            **summary._asdict(),
        }


def _missing(inputs: UserInputs) -> list[str]:
    """The tables without which there is nothing to read."""
    if inputs.family != AUCTION:
        return [] if any(not slot.settings for slot, _ in inputs.placed()) else ["awards", "prices"]
    needed = ["offers", "demand"]
    if inputs.is_list:
        needed = ["settings"]
    elif inputs.tables.keys().isdisjoint(needed) and "study" in inputs.tables:
        needed = []  # its settings may name a synthetic auction
    return [name for name in needed if name not in inputs.tables]


def _read_whole(ready: OpenedInputs, log: ProblemLog) -> _Summary:
    if ready.inputs.family != AUCTION:
        return _read_settlement(ready, log)
    source = started_study(ready, log) if ready.inputs.is_list else ready.path
    study = open_study(source)
    scenario = study.base
    if not ready.inputs.is_list:
        log.warnings += scenario.warnings
    if "rules" in ready.sheets:
        rule_sets.own_rule_set(from_sheet(ready.cells("rules"), log), "rules")
    if "outcome" in ready.sheets and not ready.file_of("outcome").name.endswith(".json"):
        log.warnings += read_claim(ready.file_of("outcome"), load(source)).warnings

    offered = megawatts(mw(sum(pair.kw for pair in scenario.pairs)))
    sentence = f"{count(len(scenario.units), 'unit')} offer {offered}, with {count(len(scenario.areas), 'area')}."
    rivals = [name for name, unit in scenario.units.items() if not study.bidder or unit.participant != study.bidder]
    assumed = rivals if study.beliefs else []
    if assumed:
        sentence += f" The prices of {count(len(assumed), 'unit')} are assumed."
    unpriced = _without_a_believed_price(study, assumed)
    if unpriced:
        sentence += f" No belief gives a price for {len(unpriced):,} of them, so theirs stand as in the offers."
    names = {
        "assumed": [] if ready.inputs.is_list else assumed,
        "units": list(scenario.units),
        "areas": [area.name for area in scenario.areas],
        "participants": sorted({unit.participant for unit in scenario.units.values()} - {""}),
    }
    return _Summary(sentence, {kind: known[:_MOST_NAMES] for kind, known in names.items()}, study.bidder)


def _without_a_believed_price(study: Study, rivals: Sequence[str]) -> set[str]:
    """Those of the `rivals` whose price no belief sets, as when a table of beliefs is replaced by a part of one."""
    if study.beliefs is None:
        return set()
    selections = [chosen(row.where, study.base.areas) for row in study.beliefs.rows if row.price is not None]
    priced = {pair.unit.name for pair in study.base.pairs if any(selects(pair) for selects in selections)}
    return set(rivals) - priced


def _read_settlement(ready: OpenedInputs, log: ProblemLog) -> _Summary:
    checked = check_input(str(ready.path), {}, {}, skip_gaps=False, clear=cleared)
    if checked is None:
        raise InputError(Problem("no table to settle", "add one, such as prices or awards"))
    rules, rules_log = checked
    log.errors += rules_log.errors
    log.warnings += rules_log.warnings
    log.tables |= rules_log.tables
    titles = [f"“{RULES[rule].title}”" for rule in rules]
    sentence = f"They suit {listed(titles)}." if titles else "They are not yet enough to settle any rule."
    return _Summary(sentence, rules=rules)


def _each_alone(ready: OpenedInputs, log: ProblemLog) -> dict[str, dict[str, Any]]:
    """How each table is read by itself, so that it can be shown and corrected whatever is wrong with the others."""
    tables: dict[str, dict[str, Any]] = {}
    with ExitStack() as stack:
        for slot, _ in ready.inputs.placed():
            if slot.settings:
                tables[slot.name] = {}
                with log.collecting():
                    settings = from_sheet(ready.cells(slot.name), ProblemLog())
                    stack.enter_context(settings.renaming())
        for slot, table in ready.inputs.placed():
            if not slot.settings:
                tables[slot.name] = {}
                if slot.name != "other" and not table.file.lower().endswith(".json"):
                    with log.collecting():
                        tables[slot.name] = _shown(slot, ready.cells(slot.name), log)
    return tables


def _shown(slot: TableSlot, cells: Grid, log: ProblemLog) -> dict[str, Any]:
    """A table's headings, what each is taken for, and its first rows."""
    log.tables.clear()
    table = read_table(cells._replace(rows=cells.rows[:_MOST_ROWS_ALONE]), slot.spec, log)
    record = log.tables.get(slot.spec.name)
    if table.header:
        headings = list(table.header.texts)
        first_row = table.header.first_row
    else:
        first_row = best_row(cells.rows, slot.spec).place + 1
        headings = [shown_bare(cell) for row in cells.rows[first_row - 1 : first_row] for cell in row]

    beneath = enumerate(cells.rows[first_row:_MOST_ROWS_ALONE], first_row + 1)
    filled = {number: row for number, row in beneath if not all(map(is_blank, row))}
    columns = []
    for position, heading in enumerate(headings):
        values = dict.fromkeys(cell_text(row[position]) for row in filled.values() if position < len(row))
        choices = list(values) if len(values) <= _MOST_VALUES else []
        columns.append({"heading": heading, "values": choices, **_taken_for(table, record, position)})

    first_rows = [[number, *map(shown_bare, filled[number])] for number in list(filled)[:_FIRST_ROWS]]
    is_complete = record is not None and len(cells.rows) <= _MOST_ROWS_ALONE
    return {"columns": columns, "first_rows": first_rows, **(_record(record) if record and is_complete else {})}


def _taken_for(table: ReadTable, record: TableRead | None, position: int) -> dict[str, str]:
    """Our name for the column at this position, and what its cells were taken to be."""
    header = table.header
    if header is None:
        return {"ours": "", "meaning": ""}
    meanings = {column.name: column.meaning for column in record.columns} if record else {}
    for match in header.all_matches():
        if match.position == position:
            meaning = meanings.get(match.column.name, "")
            if match.column.name == "flexible" and says_inflexible(match.heading):
                meaning = "yes means not flexible"
            return {"ours": match.column.name, "meaning": meaning}
    if position in header.time_part_positions():
        return {"ours": "", "meaning": "part of the time"}
    if position in header.choices:
        return {"ours": "", "meaning": "chooses the rows"}
    return {"ours": IGNORE if position in header.ignored else "", "meaning": ""}


def _record(record: TableRead) -> dict[str, Any]:
    return {
        "rows": record.rows,
        "how": " ".join([record.origin(), *record.left_out()]),
        "not_read": [heading for heading in record.not_read if not is_of_notes(heading)],
    }
