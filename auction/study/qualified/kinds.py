"""Which of a qualified unit's MW are existing, refurbished or new, however the list lays that out."""

from __future__ import annotations

import re

from auction.domain.cures import IGNORE, Remedy, offer
from auction.domain.money import mw
from auction.domain.offers import MOST_YEARS
from auction.domain.words import megawatts
from auction.files import limits
from auction.files.cells.cell import shown
from auction.files.formats.grid import Grid
from auction.files.scenario.offers import LONGEST_REFURBISHMENT
from auction.files.tables.columns import Choice, ColumnSpec, Kilowatts
from auction.files.tables.headers.headings import STAND_IN
from auction.files.tables.table import ReadTable

LONGEST_YEARS = {"existing": 1, "refurbished": LONGEST_REFURBISHMENT, "new": MOST_YEARS}

_QUANTITIES = ("capacity", "net capacity", "net", "qualified", "qualified capacity", "quantity")
MW_BY_KIND = {
    kind: ColumnSpec(
        f"{kind}_mw",
        Kilowatts(most=limits.MW),
        default=None,
        dash=True,
        aliases=tuple(f"{kind} {quantity}" for quantity in _QUANTITIES),
        hints=(),
    )
    for kind in LONGEST_YEARS
}

# The kinds of capacity, as published lists spell them.
KIND = Choice(
    ("existing", "new", "refurbished"),
    {
        "ilc": "refurbished",
        "refurbishing": "refurbished",
        "existing interconnector": "existing",
        "new interconnector": "new",
        "refurbished interconnector": "refurbished",
        "refurbishing interconnector": "refurbished",
        "proven dsr": "existing",
        "unproven dsr": "new",
    },
)
_NOT_EXISTING = re.compile(r"new(?![a-z])|refurb", re.IGNORECASE)


def refuse_unread_kinds(table: ReadTable, cells: Grid) -> None:
    """Refuse an unread column of these `cells` that calls some units new, where the `table` has no kinds."""
    header = table.header
    if header is None or table.has("kind") or any(table.has(column.name) for column in MW_BY_KIND.values()):
        return
    rows = [cells.rows[number - 1] for number in table.row_numbers]
    suspects = header.unread
    technology = header.matches.get("technology")
    if technology and technology.rank >= STAND_IN:  # "Plant type" may hold "New CCGT"
        suspects[technology.position] = header.texts[technology.position]
    for position, text in suspects.items():
        values = [str(row[position]).strip() for row in rows if position < len(row) and row[position] != ""]
        new = [value for value in values if _NOT_EXISTING.match(value)]
        existing = [value for value in values if value.casefold().startswith("existing")]
        if new and 2 * (len(new) + len(existing)) > len(values):
            cure = offer(
                Remedy(header.table, text, "kind", "if it gives each unit's kind"),
                Remedy(header.table, text, IGNORE, "if not"),
            )
            table.log.error(table.at_header(f"the column {shown(text)} says {shown(new[0])}, and is not read", cure))


def split_by_kind(table: ReadTable) -> None:
    """Give a row for each kind to a unit whose MW stand in a column for each. Its terms are its new capacity's."""
    if not any(table.has(column.name) for column in MW_BY_KIND.values()):
        return
    parts: list[tuple[int, str | None]] = []  # a row, and one of its kinds
    for index in range(len(table)):
        kws = {kind: table[column.name][index] for kind, column in MW_BY_KIND.items()}
        kinds = [kind for kind, kw in kws.items() if kw]
        if kinds:
            _check_total(table, index, kinds)
            parts += [(index, kind) for kind in kinds]
            continue

        parts.append((index, None))
        if table["mw"][index] is None and table["nameplate_mw"][index] is None:
            table["mw"][index] = 0

    table.keep([index for index, _ in parts])
    for place, (_, kind) in enumerate(parts):
        if kind is None:
            continue
        table["kind"][place] = kind
        table["mw"][place] = table[MW_BY_KIND[kind].name][place]
        if table["years"][place] is not None:
            table["years"][place] = min(table["years"][place], LONGEST_YEARS[kind])
        if kind == "existing":
            table["exempt"][place] = False


def _check_total(table: ReadTable, index: int, kinds: list[str]) -> None:
    """Refuse a row whose kinds do not add up to its total, if it has one."""
    total_kw = table["mw"][index]
    sum_kw = sum(table[MW_BY_KIND[kind].name][index] for kind in kinds)
    if total_kw is None or abs(total_kw - sum_kw) < len(kinds):  # each part may be rounded to a kW
        return
    assert table.header is not None
    total = table.header.theirs(table.header.matches["mw"])
    part = table.header.theirs(table.header.matches[MW_BY_KIND[kinds[0]].name])
    cure = offer(
        Remedy(table.spec.name, part, IGNORE, f"to read {shown(total)}"),
        Remedy(table.spec.name, total, IGNORE, "to read the MW of each kind"),
    )
    message = f"{megawatts(mw(total_kw))}, but its kinds add up to {megawatts(mw(sum_kw))}"
    table.error(index, "mw", message, cure)
