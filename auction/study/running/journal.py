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
from contextvars import ContextVar
from io import BufferedRandom
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from auction.domain.problems import InputError, Problem
from auction.study.running.released_digest import may_be_wrong

FORMAT = 1
_KIND = "sem-auction sweep"
_LONGEST_HEADER = 1000
_MOST_TRIALS = 10**8
_kept_files: ContextVar[list[Path] | None] = ContextVar("kept_files", default=None)


class RunsDigest(NamedTuple):
    """What names a study's saved runs."""

    current: str
    released: str | None = None  # as version 0.1.0 named the same runs


class Journal:
    """An open file of saved runs. A record has its `trial`, its `time_limit`, and `runs`, each with a `status`."""

    def __init__(self, file: BinaryIO, time_limit: float | None) -> None:
        self._file = file
        self._places = array("q")  # of each trial's latest line
        self._standing = bytearray()
        place = file.seek(0)
        for line in file:
            record = _parsed(line)
            if record.keys() >= {"time_limit", "runs"} and record.get("trial", -1) in range(_MOST_TRIALS):
                self._note(record["trial"], place, _is_final(record, time_limit))
            place += len(line)

    def stands(self, trial: int) -> bool:
        """Whether a trial is saved, and need not be run again."""
        return trial < len(self._standing) and bool(self._standing[trial])

    def add(self, trial: int, line: str) -> None:
        """Save a trial's line of JSON."""
        data = f"{line}\n".encode()
        self._file.seek(0, os.SEEK_END)
        self._file.write(data)
        self._file.flush()
        self._note(trial, self._file.tell() - len(data), True)

    def record(self, trial: int) -> dict[str, Any]:
        """The latest record of a trial that is saved."""
        self._file.seek(self._places[trial])
        record = _parsed(self._file.readline())
        if record.get("trial") != trial:
            message = "the saved runs were changed while the study ran"
            raise InputError(Problem(message, "run the same command again", str(self._file.name)))
        return record

    def _note(self, trial: int, place: int, stands: bool) -> None:
        more = max(0, trial + 1 - len(self._places))
        self._places.extend([0] * more)
        self._standing.extend(bytes(more))
        self._places[trial] = place
        self._standing[trial] = stands


def _is_final(record: dict[str, Any], time_limit: float | None) -> bool:
    """A trial that failed is tried again, as is one that ran out of time under another limit."""
    statuses = {run["status"] for run in record["runs"]}
    if statuses <= {"optimal"}:
        return True
    return "failed" not in statuses and record["time_limit"] == time_limit


@contextmanager
def open_journal(path: Path, digest: RunsDigest, time_limit: float | None, *, restart: bool) -> Iterator[Journal]:
    """Open a file of saved runs, or start one. One of another study is refused.

    Args:
        path: the file.
        digest: of the study.
        time_limit: for each clearing.
        restart: whether to discard what is saved.
    """
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        _rename_released(path, digest)
        with path.open("a+b") as file:
            _begin(file, path, digest.current, restart)
            yield Journal(file, time_limit)
    except OSError as error:
        cure = "free some space or choose another place; runs already saved are kept"
        raise InputError(Problem(f"runs cannot be saved: {error.strerror or error}", cure, str(path))) from error


def _header(digest: str) -> bytes:
    return json.dumps({"kind": _KIND, "format": FORMAT, "study": digest}).encode() + b"\n"


def _rename_released(path: Path, digest: RunsDigest) -> None:
    """Give the runs that version 0.1.0 saved today's digest, which notices more changes. Both are of one length."""
    if digest.released is None or not path.is_file():
        return
    with path.open("r+b") as file:
        first = file.readline(_LONGEST_HEADER)
        if _parsed(first).get("study") == digest.released:
            _blank_corrected(file)
            file.seek(0)
            file.write(first.replace(digest.released.encode(), digest.current.encode()))


def _blank_corrected(file: BufferedRandom) -> None:
    """From here on, blank each trial whose figures version 0.1.0 may have had wrong, so that it is run again."""
    while line := file.readline():
        if any(may_be_wrong(run) for run in _parsed(line).get("runs", ())):
            file.seek(-len(line), os.SEEK_CUR)
            file.write(b" " * (len(line) - 1) + b"\n")


def _begin(file: BufferedRandom, path: Path, digest: str, restart: bool) -> None:
    """Check or write the first line, and leave the file ready for more."""
    header = _header(digest)
    file.seek(0)
    first = file.readline(_LONGEST_HEADER)
    saved = _parsed(first)
    is_empty = first != header and header.startswith(first)  # or killed while its first line was written
    if not is_empty and saved.get("kind") != _KIND:
        raise InputError(Problem("this file is not a sweep's saved runs", "move it, or save elsewhere", str(path)))
    if is_empty or restart:
        file.truncate(0)
        file.write(header)
    elif saved.get("format") != FORMAT:
        raise InputError(Problem("these runs were saved by a later version", "upgrade sem-auction", str(path)))
    elif saved.get("study") != digest:
        message = "the study, its scenario or sem-auction has changed since these runs were saved"
        raise InputError(Problem(message, "use another folder, or --restart to discard them", str(path)))
    else:
        file.seek(-1, os.SEEK_END)
        if file.read(1) != b"\n":  # a kill cut the last line short
            file.write(b"\n")
    file.flush()


def _parsed(line: bytes) -> dict[str, Any]:
    """A line's record, or an empty one if the line is damaged."""
    try:
        record = json.loads(line)
    except ValueError:
        return {}
    return record if isinstance(record, dict) else {}


def cached_journal(study_file: str, task: str, digest: RunsDigest) -> tuple[Path, list[Path]]:
    """Where runs are kept when the user names no place, and what earlier versions of the same study left there.

    Args:
        study_file: where the study was read from.
        task: what is asked of it.
        digest: of the study as it now is.
    """
    name = hashlib.sha256(os.fsencode(f"{Path(study_file).resolve()}{task}")).hexdigest()[:16]
    folder = next(filter(_is_writable, _cache_folders()), None)
    if folder is None:
        raise InputError(Problem("there is nowhere to save runs", "name a folder with --out"))
    path = folder / f"{name}-{digest.current[:16]}.jsonl"
    if digest.released is not None and not path.exists():
        with suppress(FileNotFoundError):
            (folder / f"{name}-{digest.released[:16]}.jsonl").rename(path)
    return path, [stale for stale in folder.glob(f"{name}-*.jsonl") if stale != path]


def remove_spent(files: list[Path]) -> None:
    """Remove the cached runs of a finished study. Within `keeping_spent_runs`, they wait for its end."""
    kept = _kept_files.get()
    if kept is not None:
        kept.extend(files)
        return
    for file in files:
        with suppress(OSError):
            file.unlink()


@contextmanager
def keeping_spent_runs() -> Iterator[None]:
    """Keep the cached runs of finished studies until this block ends well, so that a failure to report loses none."""
    files: list[Path] = []
    token = _kept_files.set(files)
    try:
        yield
    finally:
        _kept_files.reset(token)
    remove_spent(files)


def _cache_folders() -> Iterator[Path]:
    stated = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    if stated:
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
