"""Output that is written whole or not at all, and never over an input."""

from __future__ import annotations

import errno
import os
import secrets
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from auction.domain.problems import InputError, Problem
from auction.files.formats.grid import TABLE_SUFFIXES

AnyPath: TypeAlias = str | os.PathLike[str]


@contextmanager
def writing(path: AnyPath, inputs: Iterable[AnyPath] = (), *, clobber: bool = True) -> Iterator[Path]:
    """Gives a place to write one file, with the same name. It moves to `path` only if the block ends well."""
    target = Path(path)
    if target.name in ("", ".."):
        raise InputError(Problem("it is a folder", "give the name of a file", str(target)))
    with _staged(target.parent, target, inputs, clobber) as stage:
        yield stage / target.name


@contextmanager
def writing_folder(
    folder: AnyPath, inputs: Iterable[AnyPath] = (), *, clobber: bool = True, stale: Iterable[Path] = ()
) -> Iterator[Path]:
    """Gives a folder to write in. All its files move to `folder`, or none does.

    Once they have, the `stale` files there go, unless they are inputs. Other files are left alone.
    """
    sources = [Path(source) for source in inputs]
    with _staged(Path(folder), Path(folder), sources, clobber) as stage:
        yield stage
        gone = [file for file in stale if not (stage / file.relative_to(folder)).exists()]
    for file in gone:
        with suppress(OSError):
            if not any(
                source.exists() and (file.samefile(source) or file.parent.samefile(source)) for source in sources
            ):
                file.unlink()
                for parent in file.relative_to(folder).parents[:-1]:
                    (folder / parent).rmdir()  # only if it is now empty


@contextmanager
def _staged(folder: Path, named: Path, inputs: Iterable[AnyPath], clobber: bool) -> Iterator[Path]:
    made: list[Path] = []
    work = folder / f".writing-{secrets.token_hex(4)}"  # beside the targets, since only there is a move atomic
    try:
        try:
            _make_folder(folder, made)
            (work / "new").mkdir(parents=True)
            yield work / "new"
            files = sorted(file for file in (work / "new").rglob("*") if file.is_file())
            moves = [(file, folder / file.relative_to(work / "new")) for file in files]
            sources = [Path(source) for source in inputs if Path(source).exists()]
            for file, target in moves:
                _check(target, sources, clobber)
                with file.open("rb+") as stream:
                    os.fsync(stream.fileno())  # a full disk may show only now
            _move_all(moves, work, made)
            made.clear()
        finally:
            shutil.rmtree(work, ignore_errors=True)
            for empty in reversed(made):
                with suppress(OSError):
                    empty.rmdir()
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)
        cure = "free some space" if full else "close it in other programs, or choose another place"
        raise InputError(Problem(f"nothing was written ({error.strerror or error})", cure, str(named))) from error


def _make_folder(folder: Path, made: list[Path]) -> None:
    for path in (*reversed(folder.parents), folder):
        if not path.is_dir():
            try:
                path.mkdir()
                made.append(path)
            except FileExistsError:
                if not path.is_dir():
                    raise InputError(Problem("it is a file, not a folder", "choose another name", str(path))) from None


def _check(target: Path, inputs: list[Path], clobber: bool) -> None:
    exists = target.exists()
    if not clobber and (exists or target.is_symlink()):
        raise InputError(Problem("it exists already", "choose another name", str(target)))
    if exists and not stat.S_ISREG(target.stat().st_mode):
        raise InputError(Problem("it exists, and is not a file", "choose another name", str(target)))
    is_readable = target.suffix.lower() in (*TABLE_SUFFIXES, ".toml")
    for source in inputs:
        if source.is_dir():
            # A new table there could be read as input next time, so it is refused like an old one.
            if is_readable and target.parent.exists() and target.parent.samefile(source):
                raise InputError(Problem("this folder holds the input", "write to another", str(target.parent)))
            if not (exists and any(_is_table_link(file, target) for file in source.iterdir())):
                continue
        elif not (exists and target.samefile(source)):
            continue
        raise InputError(Problem("it is an input, and is never overwritten", "write somewhere else", str(target)))


def _is_table_link(file: Path, target: Path) -> bool:
    return file.is_symlink() and file.exists() and file.samefile(target)


def _move_all(moves: list[tuple[Path, Path]], work: Path, made: list[Path]) -> None:
    """Each old file is set aside until all new ones are in place, so that a failure or Ctrl-C can put it back."""
    if len(moves) == 1:
        _make_folder(moves[0][1].parent, made)
        moves[0][0].replace(moves[0][1])
        return
    try:
        for number, (file, target) in enumerate(moves):
            _make_folder(target.parent, made)
            if os.path.lexists(target):
                target.replace(work / str(number))
            file.replace(target)
    except BaseException:
        for number, (file, target) in enumerate(moves):
            with suppress(OSError):
                if os.path.lexists(work / str(number)):
                    (work / str(number)).replace(target)
                elif not file.exists():
                    target.unlink()
        raise
