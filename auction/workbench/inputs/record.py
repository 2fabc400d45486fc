"""A user's inputs as the page holds them. Each request brings them whole, so no answer depends on an earlier one."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from auction.domain.problems import InputError, Problem
from auction.workbench.inputs.slots import AUCTION, SLOTS, TableSlot

NOT_UNDERSTOOD = Problem("the request is not understood", "reload the page")
_LONGEST_NAME = 150
_NOT_IN_A_NAME = '/\\:*?"<>|'


@dataclass(frozen=True, kw_only=True)
class PlacedTable:
    """Where one table comes from, and what the user has said of it."""

    file: str = ""
    sheet: str = ""  # if the file is a workbook
    cells: list[list[str]] | None = None  # once it is edited in the page, these stand for the file's
    delimiter: str = ","  # that of the file which the cells came from, since it tells how 1.234 is meant
    columns: dict[str, str] = field(default_factory=dict)  # our name for some of their headings
    where: dict[str, list[str]] = field(default_factory=dict)  # for some headings, the values of the rows that count


@dataclass(frozen=True, kw_only=True)
class UserInputs:
    """The files that a user has dropped, and the tables that are taken from them or typed."""

    name: str = ""
    family: str = AUCTION
    files: dict[str, bytes] = field(default_factory=dict)
    parts: list[tuple[str, str]] = field(default_factory=list)  # each file and sheet that could be a table
    tables: dict[str, PlacedTable] = field(default_factory=dict)  # by the name of its slot
    is_example: bool = False

    @property
    def workbook_name(self) -> str:
        """The name of the one workbook that they stand for."""
        return f"{self.name or 'inputs'}.xlsx"

    @property
    def is_list(self) -> bool:
        """Whether they are a list of qualified units, from which a study is still to be started."""
        return self.family == AUCTION and "qualified" in self.tables and "offers" not in self.tables

    def placed(self) -> Iterator[tuple[TableSlot, PlacedTable]]:
        """Each table with its slot, in the slots' order."""
        for name, slot in SLOTS[self.family].items():
            if name in self.tables:
                yield slot, self.tables[name]

    def to_dict(self, keep: Callable[[bytes], str]) -> dict[str, Any]:
        """The inputs as the page holds them. `keep` stores a file, and gives its id."""
        return {**asdict(self), "files": {name: keep(data) for name, data in self.files.items()}}


def inputs_from(document: Any, kept: Callable[[str, str], bytes]) -> UserInputs:
    """The inputs in the page's JSON. `kept` gives the file of a name and an id."""
    try:
        slots = SLOTS[document["family"]]
        return UserInputs(
            name=file_name(document["name"]),
            family=document["family"],
            files=files_from(document["files"], kept),
            parts=[(file_name(file), str(sheet)) for file, sheet in document["parts"]],
            tables={slots[name].name: _table_from(table) for name, table in document["tables"].items()},
            is_example=bool(document.get("is_example")),
        )
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(NOT_UNDERSTOOD) from None


def files_from(ids: Any, kept: Callable[[str, str], bytes]) -> dict[str, bytes]:
    """The files that the page gives by name and id. `kept` is as for `inputs_from`."""
    if not isinstance(ids, Mapping):
        raise InputError(NOT_UNDERSTOOD)
    return {file_name(name): kept(name, str(file_id)) for name, file_id in ids.items()}


def file_name(text: Any) -> str:
    """A name that any system takes for a file's, and none for a path."""
    letters = [letter for letter in str(text) if letter.isprintable() and letter not in _NOT_IN_A_NAME]
    return "".join(letters)[-_LONGEST_NAME:].lstrip(".~- ")


def _table_from(document: Mapping[str, Any]) -> PlacedTable:
    cells = document.get("cells")
    delimiter = document.get("delimiter", ",")
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise ValueError(delimiter)
    return PlacedTable(
        file=file_name(document.get("file", "")),
        sheet=str(document.get("sheet", "")),
        cells=None if cells is None else [list(map(str, row)) for row in cells],
        delimiter=str(delimiter),
        columns={theirs: str(ours) for theirs, ours in document.get("columns", {}).items()},
        where={heading: list(map(str, values)) for heading, values in document.get("where", {}).items()},
    )
