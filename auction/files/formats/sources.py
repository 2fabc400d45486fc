"""A folder or a workbook, and finding a table in it by name."""

from __future__ import annotations

import os
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING

from auction.domain.problems import InputError, Problem
from auction.files import limits, memory
from auction.files.bundled import bundled
from auction.files.cells.cell import shown
from auction.files.formats import delimited
from auction.files.formats.grid import (
    TABLE_SUFFIXES,
    WORKBOOK_SUFFIXES,
    Sheet,
    grid,
    is_workbook,
    name_key,
    name_keys,
    open_workbook,
)
from auction.files.formats.settings import LaterFormatError, Settings, from_sheet, read_toml
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import ColumnSpec, TableSpec, Text
from auction.files.tables.headers.matching import is_near

if TYPE_CHECKING:
    from auction.files.formats.workbook import Workbook


def bundled_examples() -> dict[str, Path]:
    """The scenarios, settlement examples and studies that ship with the product, by name."""
    examples: dict[str, Path] = {}
    folders = [bundled("scenarios")] if bundled("scenarios").is_dir() else []
    while folders:
        for path in sorted(folders.pop(0).iterdir()):
            if path.suffix == ".toml":
                examples[path.stem] = path
            elif not path.is_dir():
                continue
            elif any(path.glob("*.csv")) or (path / "study.toml").is_file():
                examples[path.name] = path
            else:
                folders.append(path)
    return examples


def locate(source: str | os.PathLike[str]) -> Path:
    """The path itself or, where there is none, the bundled example of that name."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(Problem(f"a {type(source).__name__} is not a path", "give a folder, a workbook or a name"))
    name = os.fspath(source)
    path = Path(os.path.expanduser(name))  # noqa: PTH111 - Path.expanduser raises on an unknown ~name
    if memory.held_bytes(path) is not None:
        return path
    if name and memory.may_look_at(path) and os.path.exists(path):  # noqa: PTH110 - Path.exists raises on a long name
        return path

    examples = bundled_examples()
    example = examples.get(path.as_posix().removeprefix("scenarios/"))
    if example:
        return example
    cure = f"the bundled names are {', '.join(sorted(examples))}"
    close = get_close_matches(path.name[:100], examples, n=1)
    if close:
        cure = f"did you mean {close[0]!r}? {cure}"
    raise InputError(Problem(f"'{name}' is no folder, workbook or bundled name", cure))


class Source:
    """The tables of the folder or workbook at a path. `sheets` holds each with the `name_key` of its name."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.is_on_disk = memory.may_look_at(path)
        self.workbook: Workbook | None = None
        folder_files = _folder_files(path) if self.is_on_disk else None
        self._files = folder_files or []
        self.sheets = [(_stem(file), Sheet(file)) for file in self._files if _is_table(file)]
        if folder_files is None:
            self.workbook = _workbook(path)
            for name in self.workbook.names:
                self.sheets.append((_stem(Path(name.replace("/", ""))), Sheet(path, self.workbook, name)))
        gathered = memory.gathered_tables(path)
        if gathered is not None:
            self.sheets = [(name_key(name), sheet) for name, sheet in gathered.items()]

    def holds(self, spec: TableSpec) -> bool:
        """Whether a file or sheet has this table's name."""
        return any(key in name_keys(spec) for key, _ in self.sheets)

    def find(self, spec: TableSpec, log: ProblemLog, *, required: bool = True) -> Sheet | None:
        """The file or sheet with the table's name. A near miss is never passed over in silence.

        Args:
            spec: The table's declaration.
            log: Is told if there are two, or none.
            required: Whether its absence is an error even with no near miss.
        """
        hidden = self.workbook.hidden if self.workbook else ()
        for wanted_key in name_keys(spec):
            named = [sheet for key, sheet in self.sheets if key == wanted_key]
            candidates = [sheet for sheet in named if sheet.name not in hidden] or named
            if len(candidates) > 1:
                both = " and ".join(shown(_name(sheet)) for sheet in candidates[:2])
                log.error(Problem(f"{both} both give {spec.name}", "remove or rename one", str(self.path)))
            if candidates:
                return candidates[0]
        self._report_absent(spec, log, required=required)
        return None

    def _report_absent(self, spec: TableSpec, log: ProblemLog, *, required: bool) -> None:
        wanted_key = name_key(spec.name)
        mistyped = [sheet for key, sheet in self.sheets if is_near(key, wanted_key)]
        alike = mistyped or [sheet for key, sheet in self.sheets if wanted_key in key]
        message = f"no sheet '{spec.name}'" if self.workbook else f"no {spec.name}.csv"
        cure = f"if {shown(_name(alike[0]))} is that table, rename it" if alike else "add it"
        if required:
            log.error(Problem(message, cure, str(self.path)))
        elif mistyped:
            log.error(Problem(message, f"{cure}; if not, name it less like that", str(self.path)))
        elif alike:
            log.warn(Problem(message, cure, str(self.path)))

    def settings(self, name: str, log: ProblemLog) -> Settings:
        """The settings in NAME.toml, or in a table called NAME or `settings`. With none of these, there are none."""
        spec = TableSpec("settings", (ColumnSpec("setting", Text()), ColumnSpec("value", Text())), aliases=(name,))
        tomls = [file for file in self._files if ".toml" in file.name.casefold()]
        for file in tomls:
            if file.name.casefold().removesuffix(".txt") == f"{name}.toml":
                return read_toml(file, log)
        for file in tomls:
            stem, _, _ = file.name.partition(".")
            if any(is_near(name_key(stem), key) for key in name_keys(spec)):
                log.error(Problem(f"no {name}.toml", f"if {shown(file.name)} is it, rename it", str(self.path)))

        sheet = self.find(spec, log, required=False)
        if sheet:
            try:
                return from_sheet(grid(sheet, spec), log)
            except LaterFormatError:
                raise
            except InputError as error:
                log.error(error.problems[0])
        return Settings({}, str(self.path if self.workbook else self.path / f"{name}.toml"), log)


def open_source(source: str | os.PathLike[str]) -> Source:
    """The tables at a path, or of the bundled example of that name."""
    return Source(locate(source))


def _folder_files(path: Path) -> list[Path] | None:
    """The files in a folder, but for hidden ones and Excel's lock files. None if it is no folder."""
    try:
        if not path.is_dir():
            return None
        return sorted(file for file in path.iterdir() if not file.name.startswith((".", "~$")) and not file.is_dir())
    except OSError as error:
        raise InputError(Problem(f"cannot read it ({error.strerror})", "check who may", str(path))) from None


def _workbook(path: Path) -> Workbook:
    data = delimited.read_bytes(path, limits.FILE_BYTES, str(path))
    if is_workbook(data):
        return open_workbook(data, str(path))
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        raise InputError(Problem("it is damaged, or is not a workbook", "save it again as .xlsx", str(path)))
    raise InputError(Problem("it is neither a folder nor a workbook", "give the folder that holds it", str(path)))


def _is_table(file: Path) -> bool:
    return file.suffix.lower() in TABLE_SUFFIXES


def _stem(file: Path) -> str:
    """Without its suffixes: Windows hides them, so people make offers.csv.csv."""
    while _is_table(file):
        file = Path(file.stem)
    return name_key(file.name)


def _name(sheet: Sheet) -> str:
    return sheet.name or sheet.path.name
