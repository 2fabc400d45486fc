"""A console on which any text prints as it is, whatever the terminal's encoding."""

from __future__ import annotations

import re
import sys
import unicodedata
from typing import Any

from rich.console import Console
from rich.text import Text

# Control characters other than the line feed, and the marks that reverse the direction of text.
_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_IN_ASCII = {
    "€": "EUR ",
    "£": "GBP ",
    "×": "x",
    "−": "-",
    "–": "-",
    "—": "-",
    "…": "...",
    "·": "|",
    "•": "*",
    "→": "->",
    "≤": "<=",
    "≥": ">=",
    "±": "+/-",
    "Σ": "sum ",
    "÷": "/",
    "‘": "'",
    "’": "'",
    "“": '"',
    "”": '"',
}
_PIPED_WIDTH = 120


class _PlainConsole(Console):
    """A console on which every `str`, alone or in a table, comes out as text that the terminal can show."""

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


def _printable(text: str, encoding: str) -> str:
    text = _CONTROLS.sub(lambda match: _escaped(match[0]), text)
    if _encodes(text, encoding):
        return text
    return "".join(_nearest(character, encoding) for character in text)


def _escaped(character: str) -> str:
    """A character as Python would write it within quotes."""
    return ascii(character).strip("'")


def _nearest(character: str, encoding: str) -> str:
    """The character itself, else its usual stand-in, else its letter with no accent, else its escape."""
    if _encodes(character, encoding):
        return character
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _IN_ASCII.get(character) or bare or _escaped(character)


def _encodes(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True
