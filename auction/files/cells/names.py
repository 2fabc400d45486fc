"""Names that are read as they stand, though they may not be what was meant."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence

from auction.files.cells.cell import GARBLED, ODD_MARK, shown
from auction.files.problem_log import ProblemLog

_IDENTITIES = ("unit", "participant")


def odd_names(column: str, names: Sequence[str | None], log: ProblemLog) -> Iterator[tuple[int, str, str]]:
    """The place of each, with a warning and its cure. Names are never merged, since two may really differ so."""
    if column not in _IDENTITIES:
        return
    first = log.spellings.setdefault(column, {})
    for place, name in enumerate(names):
        if not name:
            continue
        key = unicodedata.normalize("NFKC", name).casefold().rstrip(".").replace(" ", "")
        if (other := first.setdefault(key, name)) != name:
            message = f"{shown(name)} and {shown(other)} are read as two {column}s"
            yield place, message, "if they are one, spell them alike"
        elif not name.isascii() and (GARBLED.search(name) or ODD_MARK.search(name)):
            yield place, f"{shown(name)} looks garbled", "if it is, type it again, and save the file as CSV UTF-8"
        elif name.startswith(("#", "//")):
            yield place, f"{shown(name)} is read as a {column}", "to leave the row out, delete it"
