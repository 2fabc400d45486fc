"""Names that are read as they stand, though they may not be what was meant."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence

from auction.files.cells.cell import shown
from auction.files.problem_log import ProblemLog

_IDENTITIES = ("unit", "participant")
# What a fada, € or £ becomes in the wrong encoding, and no name holds.
_GARBLED = re.compile(
    "[‡ƒœŽ‚¡¢Û˙⁄‰\ufffd\u2500-\u25ff]|Ã[\x80-\xbf‰“š]|(?<=[a-z])[ÈÌ]|(?<=[a-zA-Z])[·£](?=[a-z])",
)
_ODD_MARK = re.compile("[A-Za-z](?:—[a-z]|’[a-rt-z]|’(?![A-Za-z]))(?<!s’)")  # or a Mac's ó and í, as Windows shows them


def odd_names(column: str, names: Sequence[str | None], log: ProblemLog) -> Iterator[tuple[int, str, str]]:
    """The place of each odd name, with a warning and its cure. Names are never merged, since two may really differ so.

    Args:
        column: Our name for their column. Only units and participants are looked at.
        names: Its distinct values.
        log: Remembers how the input's other tables spell each name.
    """
    if column not in _IDENTITIES:
        return
    spellings = log.spellings.setdefault(column, {})
    for place, name in enumerate(names):
        if not name:
            continue
        key = unicodedata.normalize("NFKC", name).casefold().rstrip(".").replace(" ", "")
        first_spelling = spellings.setdefault(key, name)
        if first_spelling != name:
            message = f"{shown(name)} and {shown(first_spelling)} are read as two {column}s"
            yield place, message, "if they are one, spell them alike"
        elif not name.isascii() and (_GARBLED.search(name) or _ODD_MARK.search(name)):
            yield place, f"{shown(name)} looks garbled", "if it is, type it again, and save the file as CSV UTF-8"
        elif name.startswith(("#", "//")):
            yield place, f"{shown(name)} is read as a {column}", "to leave the row out, delete it"
