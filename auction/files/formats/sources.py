"""A folder or a workbook, and finding a table in it by name."""

from __future__ import annotations

import os
from difflib import get_close_matches
from pathlib import Path

from auction.domain.problems import InputError, Problem
from auction.files import limits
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
from auction.files.tables.headings import is_near


def bundled_examples() -> dict[str, Path]:
    """The scenarios, settlement examples and studies that ship with the product, by name."""
    found: dict[str, Path] = {}
    folders = [bundled("scenarios")] if bundled("scenarios").is_dir() else []
    for folder in folders:
        for path in sorted(folder.iterdir()):
            if path.suffix == ".toml":
                found[path.stem] = path
            elif (path.is_dir() and any(path.glob("*.csv"))) or (path.is_dir() and (path / "study.toml").is_file()):
                found[path.name] = path
            elif path.is_dir():
                folders.append(path)
    return found


def locate(source: str | os.PathLike[str]) -> Path:
    """The path itself or, where there is none, the bundled example of that name."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(Problem(f"a {type(source).__name__} is not a path", "give a folder, a workbook or a name"))
    name = os.fspath(source)
    path = Path(os.path.expanduser(name))  # noqa: PTH111 - Path.expanduser raises on an unknown ~name
    if name and os.path.exists(path):  # noqa: PTH110 - Path.exists raises on a name that is too long
        return path
    examples = bundled_examples()
    if found := examples.get(path.as_posix().removeprefix("scenarios/")):
        return found
    close = get_close_matches(path.name[:100], examples, n=1)
    cure = f"{f'did you mean {close[0]!r}? ' if close else ''}the bundled names are {', '.join(sorted(examples))}"
    raise InputError(Problem(f"'{name}' is no folder, workbook or bundled name", cure))


class Source:
    """The tables of one folder or workbook."""

    def __init__(self, path: Path, data: bytes | None = None) -> None:
        """With `data`, the workbook is those bytes, and `path` only its name."""
        self.path, self.is_on_disk = path, data is None
        self.workbook = None
        try:
            if data is None and path.is_dir():
                files = sorted(file for file in path.iterdir() if not file.name.startswith((".", "~$")))
                self._files = [file for file in files if not file.is_dir()]
                self.sheets = [(_stem(file), Sheet(file)) for file in self._files if _is_table(file)]
                return
        except OSError as error:
            raise InputError(Problem(f"cannot read it ({error.strerror})", "check who may", str(path))) from None
        data = delimited.read_bytes(path, limits.FILE_BYTES, str(path)) if data is None else data
        if len(data) > limits.FILE_BYTES:
            raise delimited.too_large(limits.FILE_BYTES, str(path))
        if not is_workbook(data):
            if path.suffix.lower() in WORKBOOK_SUFFIXES:
                raise InputError(Problem("it is damaged, or is not a workbook", "save it again as .xlsx", str(path)))
            raise InputError(
                Problem("it is neither a folder nor a workbook", "give the folder that holds it", str(path))
            )
        self.workbook, self._files = open_workbook(data, str(path)), []
        self.sheets = [
            (_stem(Path(name.replace("/", ""))), Sheet(path, self.workbook, name)) for name in self.workbook.names
        ]

    def holds(self, spec: TableSpec) -> bool:
        return any(key in name_keys(spec) for key, _ in self.sheets)

    def find(self, spec: TableSpec, log: ProblemLog, *, required: bool = True) -> Sheet | None:
        """The file or sheet with the table's name. A near miss is never passed over in silence."""
        keys = name_keys(spec)
        for key in keys:
            if found := [sheet for name, sheet in self.sheets if name == key]:
                hidden = self.workbook.hidden if self.workbook else ()
                if len(found := [sheet for sheet in found if sheet.name not in hidden] or found) > 1:
                    both = " and ".join(shown(_name(sheet)) for sheet in found[:2])
                    log.error(Problem(f"{both} both give {spec.name}", "remove or rename one", str(self.path)))
                return found[0]
        wanted = f"sheet '{spec.name}'" if self.workbook else f"{spec.name}.csv"
        near = [sheet for name, sheet in self.sheets if is_near(name, keys[0])]
        like = near or [sheet for name, sheet in self.sheets if keys[0] in name]
        cure = f"if {shown(_name(like[0]))} is that table, rename it" if like else "add it"
        if required or near:
            log.error(
                Problem(f"no {wanted}", cure + "; if not, name it less like that" * (not required), str(self.path))
            )
        elif like:
            log.warn(Problem(f"no {wanted}", cure, str(self.path)))
        return None

    def settings(self, name: str, log: ProblemLog) -> Settings:
        """NAME.toml, or a table called NAME or `settings`. With none of them, there are no settings."""
        spec = TableSpec("settings", (ColumnSpec("setting", Text()), ColumnSpec("value", Text())), aliases=(name,))
        tomls = [file for file in self._files if ".toml" in file.name.casefold()]
        if found := [file for file in tomls if file.name.casefold().removesuffix(".txt") == f"{name}.toml"]:
            return read_toml(found[0], log)
        for file in tomls:
            if any(is_near(name_key(file.name.partition(".")[0]), key) for key in name_keys(spec)):
                log.error(Problem(f"no {name}.toml", f"if {shown(file.name)} is it, rename it", str(self.path)))
        if sheet := self.find(spec, log, required=False):
            try:
                return from_sheet(grid(sheet, spec), log)
            except LaterFormatError:
                raise
            except InputError as error:
                log.error(error.problems[0])
        return Settings({}, str(self.path if self.workbook else self.path / f"{name}.toml"), log)


def open_source(source: str | os.PathLike[str]) -> Source:
    return Source(locate(source))


def _is_table(file: Path) -> bool:
    return file.suffix.lower() in TABLE_SUFFIXES


def _stem(file: Path) -> str:
    """Without its suffixes: Windows hides them, so people make offers.csv.csv."""
    while _is_table(file):
        file = Path(file.stem)
    return name_key(file.name)


def _name(sheet: Sheet) -> str:
    return sheet.name or sheet.path.name
