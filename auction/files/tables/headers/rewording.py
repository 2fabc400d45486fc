"""Headings in the analyst's own words.

One names a column if it has all the terms of one of that column's names, and each of its other terms is known to leave
the meaning as it is. So "Metered Gen. Volume" is `metered_mwh`, and "Metered Losses" is not.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from auction.files.tables.columns import Choice, ColumnSpec, Number, TableSpec, Text, YesNo
from auction.files.tables.headers.headings import LAST_RESORT, REWORDED, Heading
from auction.files.tables.headers.vocabulary import in_terms, terms_of, terms_of_name

_OF_ANY_COLUMN = "unit our my final each for this sem periodic"
_OF_NAMES = "name id number"
_OF_ANSWERS = "status indicator has held"
_OF_CHANCES = "probability c"  # `units.words` spells the P of "P(exempt)" as c
_BY_UNIT = {
    "MW": "quantity capacity level",
    "MWh": "quantity energy",
    "EUR": "amount real nominal dated",
    "EUR/yr": "amount yr real nominal dated",
    "EUR/MWh": "price level energy market real nominal dated",
    "EUR/MW/yr": "price level capacity rate currency yr real nominal dated",
    "years": "duration number",
}
# A heading is never guessed at if it has one of these, unless the column is known to go with it.
_OF_OTHER_THINGS = frozenset(
    in_terms(
        "not non no excluding excl ex previous last next old original revised forecast expected estimate estimated "
        "budget plan planned target draft indicative provisional sought applied requested if average total net gross "
        "minimum maximum cap limit floor loss lossadjusted delta change difference variance error cumulative remaining "
        "unused spare share nameplate installed rated registered mec available cleared awarded strike reserve "
        "intraday ida dayahead imbalance import bought purchase new existing refurbished cost fuel carbon vat tax "
        "outage curtailed shortfall penalty margin premium lost storage battery contains includes adjacent to "
        "offer connection grid published publish publication created updated received downloaded modified"
    )
)
_OF_SORTS = "type status or capacity build"  # such a heading leaves it to the cells to say which column it is


class _Wordings(NamedTuple):
    """The terms by which a heading may name one column."""

    names: Sequence[frozenset[str]]
    last_resorts: Sequence[frozenset[str]]
    harmless: frozenset[str]


def _of_kind(column: ColumnSpec) -> str:
    """Words that only say what kind of value a column holds."""
    kind = column.kind
    if isinstance(kind, Text):
        return _OF_NAMES
    if isinstance(kind, YesNo):
        return _OF_ANSWERS
    if not isinstance(kind, Number):
        return ""
    if not kind.unit:
        return _OF_CHANCES if kind.most == 1 else "number"
    return _BY_UNIT.get(kind.unit, "")


@lru_cache(maxsize=256)
def _wordings(spec: TableSpec) -> dict[str, _Wordings]:
    """Those of each column, by its name."""
    about = set(in_terms(f"{_OF_ANY_COLUMN} {spec.about}"))

    def telling(column: ColumnSpec, names: Iterable[str]) -> list[frozenset[str]]:
        """The name "Offered" says too little to tell a table's quantities from its prices."""
        too_little = about if isinstance(column.kind, Number) else set()
        return [terms for terms in map(terms_of_name, names) if not terms <= too_little]

    wordings = {}
    for column in spec.columns:
        stand_ins = [name for name in column.stand_ins if name not in column.last_resorts]
        names = telling(column, (column.name, *column.aliases, *stand_ins))
        harmless = about.union(in_terms(f"{_of_kind(column)} {column.qualifiers}"), *names)
        if column.required:  # with no other heading for it, one that gives a year is the one that is meant
            harmless.add("dated")
        wordings[column.name] = _Wordings(names, telling(column, column.last_resorts), frozenset(harmless))
    return wordings


def reworded_rank(read: Heading, column: ColumnSpec, spec: TableSpec) -> int | None:
    """How well a heading names a column of a table by its terms: `REWORDED`, `LAST_RESORT`, or None if not at all."""
    if not column.may_be_reworded or _names_a_label(read, column):
        return None
    terms = terms_of(read)
    if column.name == "cost" and "yr" in terms and "price" not in terms:
        return None  # "Annual cost" may be the whole unit's
    wordings = _wordings(spec)[column.name]
    if terms <= wordings.harmless and any(name <= terms for name in wordings.names):
        return REWORDED
    if any(name <= terms <= wordings.harmless | name for name in wordings.last_resorts):
        return LAST_RESORT
    return None


def _names_a_label(read: Heading, column: ColumnSpec) -> bool:
    """Whether a heading only labels such figures, as "Price band" and "Volume unit" do."""
    has_unit = isinstance(column.kind, Number) and bool(column.kind.unit)
    last_term = in_terms(" ".join(read.stem))[-1:]
    return has_unit and not read.units and last_term in (["pair"], ["unit"], ["number"], ["option"])


def has_name(read: Heading, column: ColumnSpec, spec: TableSpec) -> bool:
    """Whether a heading has all the terms of one of a column's names, whatever else it has. "Bid" may be a price."""
    if column.name == "price" and terms_of(read) == {"offer"}:
        return True
    return any(name <= terms_of(read) for name in _wordings(spec)[column.name].names)


def keeps_meaning(read: Heading, column: ColumnSpec, spec: TableSpec, *, ends_with_name: bool) -> bool:
    """Whether none of a heading's terms is known to make it another thing than a column.

    Args:
        read: The heading.
        column: The column.
        spec: Its table.
        ends_with_name: Whether the last word must be known too, as in "Peaking plant" but not "Plant manager".
    """
    harmless = _wordings(spec)[column.name].harmless
    others = terms_of(read) - harmless
    if not others.isdisjoint(_OF_OTHER_THINGS) or any(map(str.isdigit, others)) or _names_a_label(read, column):
        return False
    return not ends_with_name or harmless.issuperset(in_terms(" ".join(read.stem))[-1:])


def leaves_it_to_cells(read: Heading, column: ColumnSpec, spec: TableSpec) -> bool:
    """Whether a heading, such as "Type" or "New / Existing", is this column if its cells are that column's words."""
    choices = column.kind.choices if isinstance(column.kind, Choice) else ()
    own_words = in_terms(" ".join([_OF_SORTS, *choices]))
    terms = terms_of(read)
    return not terms.isdisjoint(own_words) and terms <= _wordings(spec)[column.name].harmless.union(own_words)
