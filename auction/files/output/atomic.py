"""Output that is written whole or not at all, and never over an input."""

from __future__ import annotations

import errno
import os
import secrets
import shutil
import stat
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, TypeAlias

from auction.domain.problems import InputError, Problem
from auction.files.formats.grid import TABLE_SUFFIXES

AnyPath: TypeAlias = str | os.PathLike[str]

_DISK_FULL = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)


class _FileMove(NamedTuple):
    """A finished file, and where it belongs."""

    staged: Path
    target: Path


@contextmanager
def writing(path: AnyPath, inputs: Iterable[AnyPath] = (), *, clobber: bool = True) -> Iterator[Path]:
    """Give a place to write one file, with the same name. It moves to `path` only if the block ends well.

    Args:
        path: where the file belongs.
        inputs: the files and folders that were read, which are never written over.
        clobber: whether an existing file may be replaced.
    """
    target = Path(path)
    if target.name in ("", ".."):
        raise InputError(Problem("it is a folder", "give the name of a file", str(target)))
    with _staged(target.parent, target, inputs, clobber) as stage:
        yield stage / target.name


@contextmanager
def writing_folder(
    folder: AnyPath, inputs: Iterable[AnyPath] = (), *, clobber: bool = True, stale: Sequence[Path] = ()
) -> Iterator[Path]:
    """Give a folder to write in. All its files move to `folder`, or none does.

    Args:
        folder: where the files belong. Other files there are left alone.
        inputs: the files and folders that were read, which are never written over.
        clobber: whether existing files may be replaced.
        stale: files in `folder` that are removed in the same step. The block may add to them.
    """
    with _staged(Path(folder), Path(folder), inputs, clobber, stale) as stage:
        yield stage
    for file in stale:
        with suppress(OSError):
            for subfolder in file.relative_to(folder).parents[:-1]:
                (folder / subfolder).rmdir()  # raises, unless it is empty


@contextmanager
def _staged(
    folder: Path, named: Path, inputs: Iterable[AnyPath], clobber: bool, stale: Sequence[Path] = ()
) -> Iterator[Path]:
    """Give a hidden folder to write in, and then move its files to `folder`. An error names `named`."""
    new_folders: list[Path] = []
    work = folder / f".writing-{secrets.token_hex(4)}"  # beside the targets, since only there is a move atomic
    stage = work / "new"
    try:
        try:
            _make_folder(folder, new_folders)
            stage.mkdir(parents=True)
            yield stage
            _move_all(_checked_moves(stage, folder, inputs, clobber), stale, work, new_folders)
            new_folders.clear()  # they hold the output, and stay
        finally:
            shutil.rmtree(work, ignore_errors=True)
            for empty in reversed(new_folders):
                with suppress(OSError):
                    empty.rmdir()
    except OSError as error:
        is_full = error.errno in _DISK_FULL
        cure = "free some space" if is_full else "close it in other programs, or choose another place"
        raise InputError(Problem(f"nothing was written ({error.strerror or error})", cure, str(named))) from error


def _checked_moves(stage: Path, folder: Path, inputs: Iterable[AnyPath], clobber: bool) -> list[_FileMove]:
    """A move for each staged file, once it is on the disk and its target may be written."""
    files = sorted(file for file in stage.rglob("*") if file.is_file())
    sources = [Path(source) for source in inputs if Path(source).exists()]
    moves = []
    for file in files:
        target = folder / file.relative_to(stage)
        check_target(target, sources, clobber)
        with file.open("rb+") as stream:
            os.fsync(stream.fileno())  # a full disk may show only now
        moves.append(_FileMove(file, target))
    return moves


def _make_folder(folder: Path, new_folders: list[Path]) -> None:
    """Make a folder and its parents, adding those that are new to `new_folders`."""
    for path in (*reversed(folder.parents), folder):
        if path.is_dir():
            continue
        try:
            path.mkdir()
            new_folders.append(path)
        except FileExistsError:
            if not path.is_dir():  # or else another process has just made it
                raise InputError(Problem("it is a file, not a folder", "choose another name", str(path))) from None


def check_target(target: Path, inputs: list[Path], clobber: bool = True) -> None:
    """Raise an `InputError` if a file must not be written.

    Args:
        target: the file.
        inputs: the files and folders that were read, all of which exist.
        clobber: whether an existing file may be replaced.
    """
    exists = target.exists()
    if not clobber and (exists or target.is_symlink()):
        raise InputError(Problem("it exists already", "choose another name", str(target)))
    if exists and not stat.S_ISREG(target.stat().st_mode):
        raise InputError(Problem("it exists, and is not a file", "choose another name", str(target)))

    # A new table in a folder of inputs could be read as input next time, so it is refused like an old one.
    could_be_input = target.suffix.lower() in (*TABLE_SUFFIXES, ".toml")
    for source in inputs:
        if could_be_input and source.is_dir() and target.parent.exists() and target.parent.samefile(source):
            raise InputError(Problem("this folder holds the input", "write to another", str(target.parent)))
        if exists and _is_input(target, source):
            raise InputError(Problem("it is an input, and is never overwritten", "write somewhere else", str(target)))


def _is_input(target: Path, source: Path) -> bool:
    """Whether an existing file is this input, or is what a link in this folder of inputs points to."""
    if not source.is_dir():
        return target.samefile(source)
    return any(file.is_symlink() and file.exists() and file.samefile(target) for file in source.iterdir())


def _move_all(moves: list[_FileMove], stale: Sequence[Path], work: Path, new_folders: list[Path]) -> None:
    """Move the files. Old ones wait in `work` until all are in place, so that a failure or Ctrl-C can put them back."""
    if len(moves) == 1 and not stale:
        move = moves[0]
        _make_folder(move.target.parent, new_folders)
        move.staged.replace(move.target)
        return

    try:
        for number, file in enumerate(stale):
            file.replace(work / f"stale-{number}")
        for number, move in enumerate(moves):
            _make_folder(move.target.parent, new_folders)
            if os.path.lexists(move.target):
                move.target.replace(work / str(number))
            move.staged.replace(move.target)
    except BaseException:
        for number, move in enumerate(moves):
            with suppress(OSError):
                _undo(move, old_file=work / str(number))
        for number, file in enumerate(stale):
            with suppress(OSError):
                (work / f"stale-{number}").replace(file)
        raise


def _undo(move: _FileMove, old_file: Path) -> None:
    if os.path.lexists(old_file):
        old_file.replace(move.target)
    elif not move.staged.exists():  # it has moved, and replaced nothing
        move.target.unlink()
