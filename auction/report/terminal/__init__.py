"""Terminal summaries. Each kind of result has a module here with `show(result, console)`; these are their helpers."""

from __future__ import annotations

import re
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from auction.domain.words import count, listed, megawatts, millions, money, number, percent

__all__ = [
    "count",
    "heading",
    "listed",
    "megawatts",
    "millions",
    "money",
    "number",
    "open_console",
    "percent",
    "table",
]

# Control characters other than the line feed, and the marks that reverse the direction of text.
_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_IN_ASCII = {
    "€": "EUR ", "£": "GBP ", "×": "x", "−": "-", "–": "-", "—": "-", "…": "...", "·": "|", "•": "*", "→": "->",
    "≤": "<=", "≥": ">=", "±": "+/-", "Σ": "sum ", "÷": "/", "‘": "'", "’": "'", "“": '"', "”": '"',
}  # fmt: skip
_PIPED_WIDTH = 120


class _PlainConsole(Console):
    """Every `str` that it prints, alone or in a table, comes out as text that the terminal can show."""

    def render_str(self, text: str, **options: Any) -> Text:
        return super().render_str(_printable(text, self.encoding), **options)

    def on_broken_pipe(self) -> None:
        # Rich would exit with status 1, which here means that `verify` found a breach.
        raise BrokenPipeError


def open_console(*, stderr: bool = False) -> Console:
    """A console with no markup, emoji or highlighting. Give it `str`, with `style=` for emphasis, and never `Text`."""
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream and stream.isatty() else _PIPED_WIDTH
    return _PlainConsole(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def heading(console: Console, text: str) -> None:
    """A blank line, then a line in bold."""
    console.print(f"\n{text}", style="bold")


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], *, most: int | None = None) -> Table:
    """A table of text. A heading that starts with `>` aligns its column right. Rows past `most` are only counted."""
    rows = list(rows)
    shown = rows[:most]
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0), caption_justify="left")
    for title in headings:
        right = title.startswith(">")
        # Folding, because a figure or a name cut short would read as another one.
        grid.add_column(title.removeprefix(">"), justify="right" if right else "left", overflow="fold")
    for row in shown:
        grid.add_row(*(cell.replace("\n", "\\n") for cell in row))
    if len(rows) > len(shown):
        grid.caption = f"… and {len(rows) - len(shown):,} more"
    return grid


def _printable(text: str, encoding: str) -> str:
    text = _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)
    return text if _encodes(text, encoding) else "".join(_nearest(character, encoding) for character in text)


def _nearest(character: str, encoding: str) -> str:
    """The character itself, else its usual stand-in, else its letter with no accent, else its escape."""
    if _encodes(character, encoding):
        return character
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _IN_ASCII.get(character) or bare or ascii(character)[1:-1]


def _encodes(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True
