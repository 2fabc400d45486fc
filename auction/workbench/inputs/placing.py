"""Decide which table each dropped file or sheet is: by its name, or else by its headings. The user can overrule it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from auction.domain.problems import InputError, Problem
from auction.files.cells.cell import is_blank
from auction.files.formats.grid import (
    TABLE_SUFFIXES,
    WORKBOOK_SUFFIXES,
    Sheet,
    grid,
    is_workbook,
    name_key,
    open_workbook,
)
from auction.files.formats.settings import from_sheet
from auction.files.memory import HeldFiles, holding
from auction.files.problem_log import ProblemLog
from auction.files.scenario.loading import name_of
from auction.files.tables.headers.header_rows import best_row
from auction.study.qualified.parameters import rename_aliases
from auction.workbench.inputs.published import with_published_parameters
from auction.workbench.inputs.record import PlacedTable, UserInputs, file_name
from auction.workbench.inputs.slots import AUCTION, CURVE_SETTINGS, SLOTS, STUDY_TABLES, TableSlot
from auction.workbench.inputs.toml_tables import toml_tables
from auction.workbench.worker import Tell

_SUFFIXES = (*TABLE_SUFFIXES, ".toml", ".json")
_LEAST_NAMED = 2  # of a table's columns or settings, for its headings to tell what it is
_NAMED = 1_000  # the score of a table's own name, which is above any that headings earn
_EXPECTED = 3  # added to the score of headings
_MOST_SHEETS = 60  # of a workbook, that are looked at


class _Part(NamedTuple):
    """A file, or one sheet of it."""

    file: str
    sheet: Sheet

    @property
    def names(self) -> list[str]:
        """The `name_key` of its sheet's name, if it has one, and of its file's."""
        stem, _, _ = self.file.partition(".")
        return [name_key(name) for name in (self.sheet.name, stem) if name]


def place(
    tell: Tell,
    inputs: UserInputs,
    dropped: Mapping[str, bytes],
    may_change_family: bool,
    expected: Collection[str] = (),
) -> UserInputs:
    """The inputs with some more files. Each table that is found among them takes the place of any earlier one.

    Args:
        tell: reports progress.
        inputs: those so far.
        dropped: the new files, by name.
        may_change_family: whether the files themselves decide if they are an auction's or a settlement's.
        expected: the slots that the user's kind of work calls for, which are preferred where headings fit several.
    """
    tell("reading the files")
    with holding(HeldFiles({Path(name): data for name, data in dropped.items()})):
        parts = _parts(dropped)
        tables = _tables(parts, dropped, inputs, expected)
        for family in SLOTS:
            if may_change_family and family != inputs.family:
                other_tables = _tables(parts, dropped, UserInputs(family=family), expected=())
                if len(other_tables) > len(tables):
                    inputs = UserInputs(family=family)
                    tables = other_tables

    kept = {name: table for name, table in inputs.tables.items() if table.file not in dropped}
    if "qualified" in tables and "offers" in kept and kept.keys().isdisjoint(("mine", "demand")):
        kept["mine"] = kept.pop("offers")  # they came before the list
    tables = kept | tables
    if inputs.family == AUCTION and tables.keys() & STUDY_TABLES:
        tables.setdefault("study", PlacedTable(cells=[["setting", "value"]]))
    earlier_parts = [(file, sheet) for file, sheet in inputs.parts if file not in dropped]
    inputs = replace(
        inputs,
        name=inputs.name or _name(dropped, tables),
        files={**inputs.files, **dropped},
        parts=earlier_parts + [(part.file, part.sheet.name) for part in parts],
        tables=tables,
    )
    if inputs.family == AUCTION and tables.keys() >= {"offers", "settings"} and "qualified" not in expected:
        return with_published_parameters(inputs)
    return inputs


def _name(dropped: Mapping[str, bytes], tables: Mapping[str, PlacedTable]) -> str:
    """What to call inputs that start with these files. It heads their reports."""
    workbooks = [name for name, data in dropped.items() if is_workbook(data)]
    if "offers" in tables and tables["offers"].file in workbooks:
        workbooks = [tables["offers"].file]
    elif "qualified" in tables and len(dropped) > 1:
        return "the auction"
    return file_name(name_of(Path(workbooks[0]))) if len(workbooks) == 1 else "my inputs"


def _parts(dropped: Mapping[str, bytes]) -> list[_Part]:
    """Every file that is not TOML, or each of its sheets that is not hidden. Files that cannot be read are refused."""
    log = ProblemLog()
    parts = []
    for name, data in dropped.items():
        path = Path(name)
        suffix = path.suffix.lower()
        if is_workbook(data):
            with log.collecting():
                book = open_workbook(data, name)
                sheets = sorted(book.names, key=lambda sheet: sheet in book.hidden)[:_MOST_SHEETS]
                parts += [_Part(name, Sheet(path, book, sheet)) for sheet in sheets]
        elif suffix in WORKBOOK_SUFFIXES:
            log.error(Problem("it is damaged, or is not a workbook", "save it again as .xlsx", name))
        elif suffix == ".xml":
            log.error(Problem("XML reports are read only by the command settle", "here, give them as a table", name))
        elif suffix not in _SUFFIXES:
            log.error(Problem("it is not a table", "give a CSV file or a workbook", name))
        elif suffix != ".toml":
            parts.append(_Part(name, Sheet(path)))
    log.raise_errors()
    return parts


def _tables(
    parts: list[_Part], dropped: Iterable[str], inputs: UserInputs, expected: Collection[str]
) -> dict[str, PlacedTable]:
    """The tables among some files, by slot. The best fits are settled first."""
    slots = SLOTS[inputs.family]
    fits = []
    for part in parts:
        is_alone = sum(other.file == part.file for other in parts) == 1
        for slot in slots.values():
            score = _fit(part, slot, is_alone)
            if 0 < score < _NAMED and slot.name in expected:
                score += _EXPECTED
            fits.append((score, part, slot))
    fits.sort(key=lambda fit: -fit[0])

    tables = toml_tables([name for name in dropped if name.lower().endswith(".toml")], inputs.family)
    taken: list[_Part] = []
    guessed = set()
    for score, part, slot in fits:
        is_free = slot.name not in tables and part not in taken
        if score and is_free and (score >= _NAMED or _may_guess(slot, part, taken, parts)):
            tables[slot.name] = PlacedTable(file=part.file, sheet=part.sheet.name)
            taken.append(part)
            if score < _NAMED:
                guessed.add(slot.name)

    # Offers whose prices have an unknown heading look like a list of units, but come with a demand curve.
    is_priced = not tables.keys().isdisjoint(("offers", "mine"))
    if "qualified" in guessed and "qualified" not in expected and "demand" in tables and not is_priced:
        tables["offers"] = tables.pop("qualified")

    # Beside a list of qualified units, priced offers are the user's own. Without one, they are the auction's.
    has_list = "qualified" in tables or inputs.is_list
    if has_list and "offers" in tables and "mine" not in tables:
        tables["mine"] = tables.pop("offers")
    elif not has_list and "mine" in guessed and "offers" not in tables:
        tables["offers"] = tables.pop("mine")
    elif not has_list and "mine" in guessed:
        del tables["mine"]
    return tables


def _may_guess(slot: TableSlot, part: _Part, taken: list[_Part], parts: list[_Part]) -> bool:
    """Whether headings alone may place a part. In a workbook that names most of its tables, the rest are workings."""
    if slot.name == "other":
        return False
    named_siblings = [other for other in taken if other.file == part.file and _is_named(other)]
    return len(named_siblings) < 3


def _is_named(part: _Part) -> bool:
    return any(part.names[0] in slot.name_keys for slots in SLOTS.values() for slot in slots.values())


def _fit(part: _Part, slot: TableSlot, is_alone: bool) -> float:
    """How well a part fits a slot, or 0 if it does not."""
    names = part.names if is_alone else part.names[:1]
    if part.file.lower().endswith(".json"):
        return _NAMED if slot.name == "outcome" else 0
    if slot.name != "other" and name_key(slot.name) in names:
        return _NAMED + 1

    score = _fit_of_headings(part, slot)
    if any(name in slot.name_keys for name in names) and slot.name != "other":
        return _NAMED + min(score, 1) / 2
    if score and any(key in name for key in slot.name_keys for name in names):
        score += len(slot.spec.columns)  # as in "T-4 offers, final"
    return score


def _fit_of_headings(part: _Part, slot: TableSlot) -> float:
    """How many of a slot's columns or settings a part names, less a little for each needed one that it lacks."""
    try:
        cells = grid(part.sheet, slot.spec)
        if slot.settings:
            settings = from_sheet(cells, ProblemLog())
            declared = slot.settings
            if slot is SLOTS[AUCTION]["settings"]:
                declared += CURVE_SETTINGS
                rename_aliases(settings)
            names = settings.values.keys()
            known = len(names & {setting.name for setting in declared})
            return known if known >= min(_LEAST_NAMED, len(names) / 2) else 0
    except InputError:
        return 0

    named, place = best_row(cells.rows, slot.spec)
    if named < _LEAST_NAMED:
        return 0
    needed = replace(slot.spec, columns=tuple(column for column in slot.spec.columns if column.required))
    lacking = len(needed.columns) - best_row([cells.rows[place]], needed).columns_named
    headings = sum(not is_blank(cell) for cell in cells.rows[place])
    if named * 3 < headings:
        return 0
    return max(0.1, named - 0.9 * lacking) + len(needed.columns) / 100
