"""A file that starts the workbench when it is double-clicked, with the Python that it is installed in."""

from __future__ import annotations

import re
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from auction.domain.problems import InputError, Problem
from auction.files.output.atomic import writing

_NAME = "SEM auction workbench"
_EXECUTABLE = 0o755


def write_shortcut(folder: Path, arguments: Sequence[str], platform: str = sys.platform) -> Path:
    """Write the file, and give its path.

    Args:
        folder: where, such as the desktop.
        arguments: for `serve`.
        platform: as `sys.platform` names it.
    """
    # With -P, a folder called auction beside the shortcut is not taken for the product.
    command = [sys.executable, "-P", "-m", "auction", "serve", *arguments]
    if not all(word.isprintable() for word in command):
        raise InputError(Problem("a path holds a character that a shortcut cannot", "rename it"))
    if platform == "win32":
        path = folder / f"{_NAME}.cmd"
        text = _for_windows(command)
    elif platform == "darwin":
        path = folder / f"{_NAME}.command"
        text = f"#!/bin/sh\nexec {shlex.join(command)}\n"
    else:
        path = folder / f"{_NAME}.desktop"
        text = _desktop_entry(command)

    if path.is_file() and path.read_bytes() == text.encode():
        return path
    with writing(path, clobber=False) as file:
        file.write_bytes(text.encode())
    path.chmod(_EXECUTABLE)
    return path


def _for_windows(command: Sequence[str]) -> str:
    """A batch file. It is read as UTF-8 from its second line, and keeps its window open on an error."""
    words = ['"' + word.replace("%", "%%") + '"' for word in command]
    lines = ["@chcp 65001 >nul", f"@title {_NAME}", f"@{' '.join(words)}", "@if errorlevel 1 pause"]
    return "\r\n".join(lines) + "\r\n"


def _desktop_entry(command: Sequence[str]) -> str:
    """A launcher, by the Desktop Entry Specification. Its terminal shows the address, and closing that stops it."""
    words = []
    for word in command:
        if not re.fullmatch(r"[\w./-]+", word):
            word = '"' + re.sub(r'(["`$\\])', r"\\\1", word) + '"'
        words.append(word.replace("\\", "\\\\").replace("%", "%%"))
    lines = ["[Desktop Entry]", "Type=Application", f"Name={_NAME}", f"Exec={' '.join(words)}", "Terminal=true"]
    return "\n".join(lines) + "\n"
