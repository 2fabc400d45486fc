"""Files that are held in memory, for the workbench, whose users' offers must never reach the disk.

Within `holding`, readers find these files by name and are refused any other but the bundled ones, whatever a setting
names. New workbooks are added to them. So no reader has to pass any of this on.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from auction.files.bundled import bundled

if TYPE_CHECKING:
    from auction.files.formats.grid import Sheet


@dataclass(frozen=True)
class HeldFiles:
    """The files in memory. A workbook in `gathered` has those tables, from any files, in place of its own sheets."""

    files: dict[Path, bytes] = field(default_factory=dict)
    gathered: dict[Path, dict[str, Sheet]] = field(default_factory=dict)
    may_read_disk: bool = False


_IN_FORCE: ContextVar[HeldFiles | None] = ContextVar("held files", default=None)


@contextmanager
def holding(held: HeldFiles) -> Iterator[HeldFiles]:
    """Read and write these files, and not the disk, within the block."""
    token = _IN_FORCE.set(held)
    try:
        yield held
    finally:
        _IN_FORCE.reset(token)


def in_force() -> HeldFiles | None:
    """The files in memory, or None outside `holding`."""
    return _IN_FORCE.get()


def held_bytes(path: Path) -> bytes | None:
    """The file of this name, if it is held."""
    held = in_force()
    return held.files.get(path) if held else None


def gathered_tables(path: Path) -> dict[str, Sheet] | None:
    """The tables that the workbook of this name stands for, by name, if it stands for any."""
    held = in_force()
    return held.gathered.get(path) if held else None


def may_look_at(path: Path) -> bool:
    """Whether this path may be looked for on the disk."""
    held = in_force()
    if held is None or held.may_read_disk:
        return True
    absolute = Path(os.path.abspath(path))  # noqa: PTH100 - Path.resolve would look at the disk
    return any(absolute.is_relative_to(bundled(folder)) for folder in ("models", "scenarios"))
