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
from auction.study.draws.plan import Study

FORMAT = 1
_KIND = "sem-auction sweep"
_LONGEST_HEADER = 1000


class Journal:
    def __init__(self, file: BufferedRandom, study: Study) -> None:
        self._file, self._study = file, study

    def add(self, line: str) -> None:
        self._file.write(f"{line}\n".encode())
        self._file.flush()

    def finished(self) -> bytearray:
        """For each trial, whether it stands. One that failed is tried again, as is one given another time limit."""
        done = bytearray(self._study.trials)
        for _, record in self._lines():
            statuses = {run["status"] for run in record["runs"]}
            same_limit = record["time_limit"] == self._study.time_limit
            done[record["trial"]] = "failed" not in statuses and (same_limit or "time-limit" not in statuses)
        return done

    def records(self) -> Iterator[dict[str, Any]]:
        """The latest record of every trial, in order of trial and not of arrival."""
        places = array("q", [-1]) * self._study.trials
        for place, record in self._lines():
            places[record["trial"]] = place
        if -1 in places:
            message = "the saved runs were changed while the study ran"
            raise InputError(Problem(message, "run the same command again", str(self._file.name)))
        for place in places:
            self._file.seek(place)
            yield json.loads(self._file.readline())

    def _lines(self) -> Iterator[tuple[int, dict[str, Any]]]:
        place = self._file.seek(0)
        for line in self._file:
            record = _parsed(line)
            if record.keys() >= {"time_limit", "factors", "units", "runs"} and record.get("trial", -1) in range(
                self._study.trials
            ):
                yield place, record
            place += len(line)


@contextmanager
def open_journal(path: Path, study: Study, digest: str, *, restart: bool) -> Iterator[Journal]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a+b") as file:
            _begin(file, path, digest, restart)
            yield Journal(file, study)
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


def cached_journal(study_file: str, digest: str) -> tuple[Path, list[Path]]:
    """Where runs are kept when the user names no place, and what earlier versions of the same study left there."""
    name = hashlib.sha256(os.fsencode(Path(study_file).resolve())).hexdigest()[:16]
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
