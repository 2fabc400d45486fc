"""Finished trials, saved as they come: a line that names the study, then a line of JSON for each trial.

Lines are only ever added, each in one write. One that a kill cut short does not parse, and its trial is run again.
"""

from __future__ import annotations

import hashlib
import json
import os
import sys
import tempfile
from array import array
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BufferedRandom
from pathlib import Path
from typing import Any

from auction.domain.problems import InputError, Problem

FORMAT = 1
_KIND = "sem-auction sweep"
_LONGEST_HEADER = 1000
_MOST_TRIALS = 10**8


class Journal:
    """A record has its `trial`, the `time_limit` that it ran under, and `runs`, each with a `status`."""

    def __init__(self, file: BufferedRandom, time_limit: float | None) -> None:
        self._file = file
        self._places = array("q")  # of each trial's latest line
        self._standing = bytearray()
        place = file.seek(0)
        for line in file:
            record = _parsed(line)
            if record.keys() >= {"time_limit", "runs"} and record.get("trial", -1) in range(_MOST_TRIALS):
                statuses = {run["status"] for run in record["runs"]}
                is_final = statuses <= {"optimal"} or ("failed" not in statuses and record["time_limit"] == time_limit)
                self._note(record["trial"], place, is_final)
            place += len(line)

    def stands(self, trial: int) -> bool:
        """A trial that failed is tried again, as is one that ran out of time under another limit."""
        return trial < len(self._standing) and bool(self._standing[trial])

    def add(self, trial: int, line: str) -> None:
        self._file.seek(0, os.SEEK_END)
        self._file.write(data := f"{line}\n".encode())
        self._file.flush()
        self._note(trial, self._file.tell() - len(data), True)

    def record(self, trial: int) -> dict[str, Any]:
        self._file.seek(self._places[trial])
        if (record := _parsed(self._file.readline())).get("trial") != trial:
            message = "the saved runs were changed while the study ran"
            raise InputError(Problem(message, "run the same command again", str(self._file.name)))
        return record

    def _note(self, trial: int, place: int, stands: bool) -> None:
        more = max(0, trial + 1 - len(self._places))
        self._places.extend([0] * more)
        self._standing.extend(bytes(more))
        self._places[trial], self._standing[trial] = place, stands


@contextmanager
def open_journal(path: Path, digest: str, time_limit: float | None, *, restart: bool) -> Iterator[Journal]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a+b") as file:
            _begin(file, path, digest, restart)
            yield Journal(file, time_limit)
    except OSError as error:
        cure = "free some space or choose another place; runs already saved are kept"
        raise InputError(Problem(f"runs cannot be saved: {error.strerror or error}", cure, str(path))) from error


def _begin(file: BufferedRandom, path: Path, digest: str, restart: bool) -> None:
    header = json.dumps({"kind": _KIND, "format": FORMAT, "study": digest}).encode() + b"\n"
    file.seek(0)
    first = file.readline(_LONGEST_HEADER)
    found = _parsed(first)
    is_empty = first != header and header.startswith(first)
    if not is_empty and found.get("kind") != _KIND:
        raise InputError(Problem("this file is not a sweep's saved runs", "move it, or save elsewhere", str(path)))
    if is_empty or restart:
        file.truncate(0)
        file.write(header)
    elif found.get("format") != FORMAT:
        raise InputError(Problem("these runs were saved by a later version", "upgrade sem-auction", str(path)))
    elif found.get("study") != digest:
        message = "the study, its scenario or sem-auction has changed since these runs were saved"
        raise InputError(Problem(message, "use another folder, or --restart to discard them", str(path)))
    elif file.seek(-1, os.SEEK_END) and file.read(1) != b"\n":
        file.write(b"\n")
    file.flush()


def _parsed(line: bytes) -> dict[str, Any]:
    with suppress(ValueError):
        if isinstance(record := json.loads(line), dict):
            return record
    return {}


def cached_journal(study_file: str, task: str, digest: str) -> tuple[Path, list[Path]]:
    """Where runs are kept when the user names no place, and what earlier versions of the same study left there."""
    name = hashlib.sha256(os.fsencode(f"{Path(study_file).resolve()}{task}")).hexdigest()[:16]
    folder = next(filter(_is_writable, _cache_folders()), None)
    if folder is None:
        raise InputError(Problem("there is nowhere to save runs", "name a folder with --out"))
    path = folder / f"{name}-{digest[:16]}.jsonl"
    return path, [stale for stale in folder.glob(f"{name}-*.jsonl") if stale != path]


def _cache_folders() -> Iterator[Path]:
    if stated := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"):
        yield Path(stated, "sem-auction")
    with suppress(RuntimeError):  # there is no home folder
        yield Path.home() / ".cache" / "sem-auction"
    with suppress(OSError):
        yield Path(tempfile.gettempdir(), "sem-auction")


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
