"""An `--out` folder. It keeps a list of the files that were written there, and only those are replaced or removed."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from auction.domain.problems import InputError, Problem
from auction.files.output.atomic import check_target, writing_folder
from auction.files.output.released_folder import released_digests

LIST_NAME = ".sem-auction-files"
_LIST_KIND = "sem-auction files"
_LIST_FORMAT = 1
_MOVE_IT = "move or rename it, or choose another folder"


@dataclass(frozen=True, kw_only=True)
class OutFolder:
    """Where one command writes its files."""

    path: Path
    names: Sequence[str]  # all that the command may write, as patterns for `Path.glob`
    inputs: Sequence[Path] = ()  # the files and folders that it reads, which are never written over or removed
    is_report: bool = True  # a report removes the files of the one before it. Models neither remove nor are removed

    def check(self) -> None:
        """Raise an `InputError` that names every file in the way, so that it is told before the work and not after."""
        self._checked([])

    @contextmanager
    def writing(self) -> Iterator[Path]:
        """Give a folder to write in. All its files move to this one, or none does."""
        stale: list[Path] = []
        with writing_folder(self.path, self.inputs, stale=stale) as stage:
            yield stage
            files = [file for file in stage.rglob("*") if file.is_file()]
            digests = {file.relative_to(stage).as_posix(): _digest(file) for file in files}

            for name, digest in self._checked(digests).items():
                if name in digests:
                    continue
                if self._is_stale(name):
                    stale.append(self.path / name)
                else:
                    digests[name] = digest

            document = {"kind": _LIST_KIND, "format": _LIST_FORMAT, "sha256": dict(sorted(digests.items()))}
            (stage / LIST_NAME).write_bytes(json.dumps(document, indent=1).encode())

    def _checked(self, new_names: Iterable[str]) -> dict[str, str]:
        """The digests of the files that are as they were written, once it is known that nothing is in the way."""
        if not self.path.is_dir():
            return {}
        listed = self._listed()
        unedited = {name: digest for name, digest in listed.items() if self._is_as_written(name, digest)}
        replaced = self._existing(new_names)
        removed = {name for name in unedited if self._is_stale(name)}

        inputs = [source for source in self.inputs if os.path.exists(source)]  # noqa: PTH110 - never raises
        for name in sorted({*self.names, *replaced}):
            if "*" not in name:
                check_target(self.path / name, inputs)

        problems = self._files_in_place_of_folders()
        for name in sorted(replaced | removed):
            file = self.path / name
            lock = _lock_on(file)
            if lock:
                problems.append(lock)
            elif name not in listed:
                problems.append(Problem("it would be replaced, and is not known to be ours", _MOVE_IT, str(file)))
            elif name not in unedited:
                problems.append(Problem("it would be replaced, and has been edited", _MOVE_IT, str(file)))
        if problems:
            raise InputError(*problems)
        return unedited

    def _listed(self) -> dict[str, str]:
        """The digest of each file as it was written, by its path within the folder."""
        file = self.path / LIST_NAME
        if not os.path.lexists(file):
            return released_digests(self.path)
        try:
            document = json.loads(file.read_bytes())
            if document["kind"] == _LIST_KIND and document["format"] == _LIST_FORMAT:
                return dict(document["sha256"])
        except (OSError, ValueError, LookupError, TypeError, RecursionError):
            pass
        message = "this list of the folder's files is damaged, or is from a later version"
        raise InputError(Problem(message, "choose another folder", str(file)))

    def _is_as_written(self, name: str, digest: str) -> bool:
        file = self.path / name
        try:
            real = file.resolve()
            if real != self.path.resolve() / name or not real.is_relative_to(self.path.resolve()):
                return False  # a link, or a name that leads elsewhere
            return file.is_file() and _digest(file) == digest
        except (OSError, ValueError, RuntimeError):
            return False

    def _existing(self, new_names: Iterable[str]) -> set[str]:
        """The names in the folder that the command may write."""
        names = {*new_names, *self.names}
        for pattern in self.names:
            if "*" in pattern:
                names.update(file.relative_to(self.path).as_posix() for file in self.path.glob(pattern))
        return {name for name in names if os.path.lexists(self.path / name)}

    def _files_in_place_of_folders(self) -> list[Problem]:
        subfolders = {self.path / Path(name).parts[0] for name in self.names if "/" in name}
        blocked = [path for path in sorted(subfolders) if os.path.lexists(path) and not path.is_dir()]
        return [Problem("it is a file, and a folder of this name is needed", _MOVE_IT, str(path)) for path in blocked]

    def _is_stale(self, name: str) -> bool:
        """Whether a file of an earlier command goes, unless it is written again."""
        file = self.path / name
        is_model = file.suffix in (".lp", ".mps") or name == "manifest.csv"
        if is_model or not self.is_report:
            return False
        for source in filter(os.path.exists, self.inputs):
            if file.samefile(source) or file.parent.samefile(source):
                return False
        return True


def _lock_on(file: Path) -> Problem | None:
    """What stops a file from being replaced, if another program has it open or it is read-only."""
    if file.is_symlink() or not file.is_file():
        return None
    try:
        file.open("rb+").close()
        file.rename(file)  # changes nothing, but Windows refuses it while any program has the file open
    except OSError:
        cure = "close it, or choose another folder"
        return Problem("it is open in another program, such as Excel, or is read-only", cure, str(file))

    # Elsewhere than on Windows, Excel and LibreOffice only leave a mark beside the file.
    for mark in (f"~${file.name}", f".~lock.{file.name}#"):
        if file.with_name(mark).exists():
            cure = f"close it or, if it is not open, delete {mark}"
            return Problem("it is open in Excel or another spreadsheet", cure, str(file))
    return None


def _digest(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
