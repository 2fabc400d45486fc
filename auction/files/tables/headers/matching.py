"""Which of a table's columns a heading names, or may have been meant to name."""

from __future__ import annotations

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple

from auction.domain.cures import IGNORE
from auction.files.cells import units
from auction.files.cells.time_headings import time_heading
from auction.files.cells.zones import Zone
from auction.files.tables import renaming
from auction.files.tables.columns import CURRENCY, Choice, ColumnSpec, Day, Number, TableSpec, Text, Time, Whole, YesNo
from auction.files.tables.headers.headings import (
    ALIAS,
    EXACT,
    GUESSED,
    LAST_RESORT,
    LONGEST_HEADING,
    REWORDED,
    STAND_IN,
    TOLD,
    WITH_UNITS,
    WORDS_PASSED_OVER,
    Heading,
    Match,
    heading,
    unnumbered,
)
from auction.files.tables.headers.rewording import reworded_rank
from auction.files.tables.headers.vocabulary import says_inflexible

_TIME_PARTS = ("start", "time", "end", "period", "date")  # those that may stand in for a time, best first
_ABBREVIATIONS = {"p": "price", "q": "quantity", "cq": "cumulative quantity", "f": "flexible"}
_CURRENCY = ColumnSpec("currency", CURRENCY, default=None, aliases=("ccy", "curr", "currency code", "price currency"))


class _KnownName(NamedTuple):
    """A column that some words may name, and how well."""

    column: ColumnSpec
    rank: int


def match_heading(text: str, position: int, spec: TableSpec) -> Match | None:
    """The column that a heading names, or that the user says it is.

    Args:
        text: The heading.
        position: Its place in the header, from 0.
        spec: The table's declaration.
    """
    bare, pair = _without_pair(text, spec)
    entry = entry_of(text, spec)
    if entry:
        if entry.ours.casefold() == IGNORE:
            return None
        bare_ours, our_pair = _without_pair(entry.ours, spec)
        ours = _in_full(bare_ours) if our_pair else entry.ours
        match = _match_users_name(_renamed(bare, ours), spec)
        if match and match.rank < REWORDED:
            return match._replace(position=position, rank=TOLD, pair=our_pair or pair)

    match = _match(text, spec)
    if match and not (pair and str(pair) in match.heading.asides):  # "Price (2)" is a pair's
        return match._replace(position=position)
    if pair:
        match = _match(_in_full(bare), spec)
        if match:
            return match._replace(position=position, pair=pair)
    return None


def entry_of(text: str, spec: TableSpec) -> renaming.RenamedHeading | None:
    """What the user says of a heading of this table. What they say of Q holds for Q1, Q2 and the rest."""
    entry = renaming.entry_for(spec.name, text)
    if entry is None and spec.may_be_wide:
        bare, _ = unnumbered(text)
        return renaming.entry_for(spec.name, bare)
    return entry


def _without_pair(text: str, spec: TableSpec) -> tuple[str, int | None]:
    return unnumbered(text) if spec.may_be_wide else (text, None)


def _in_full(text: str) -> str:
    return re.sub(r"(?i)\b(?:c?q|p|f)\b", lambda letters: _ABBREVIATIONS[letters[0].lower()], text)


def _match_users_name(text: str, spec: TableSpec) -> Match | None:
    """In "cleared_mw (kW)", the MW is only part of our name, and the bracket gives the unit."""
    name, brackets = units.bracketed(text)
    written = heading(" ".join(f"({bracket})" for bracket in brackets)).units
    match = None if units.MEASURES.isdisjoint(written) else _match(name.strip(), spec)
    if match is None:
        return _match(text, spec)
    if not isinstance(match.column.kind, Number):
        return None
    return match._replace(heading=heading(text)._replace(units=written))


def _renamed(theirs: str, ours: str) -> str:
    """Our name with their units and zone, which still hold unless our name has a bracket of its own."""
    if ours == "flexible" and says_inflexible(heading(theirs)):
        return "inflexible"  # so that its yes and no are not turned round
    if units.BRACKETS.search(ours):
        return ours
    outside, brackets = units.bracketed(theirs)
    kept = [" ".join(heading(outside).units)]
    if time_heading(ours).part:
        zone = time_heading(outside).zone
        if isinstance(zone, Zone):
            kept.append(zone.name)
    kept.extend(brackets)
    return ours + "".join(f" ({part})" for part in kept if part)


@lru_cache(maxsize=256)
def _known_names(spec: TableSpec) -> dict[str, list[_KnownName]]:
    """Every name of the table's columns, by `_keys`. Any table of money may have a column of currencies."""
    columns = list(spec.columns)
    if any(column.is_money for column in columns) and all(column.name != _CURRENCY.name for column in columns):
        columns.append(_CURRENCY)

    known: dict[str, list[_KnownName]] = {}
    for column in columns:
        names = [column.name, *column.aliases]
        if column.name == _CURRENCY.name:
            names.extend(_CURRENCY.aliases)
        for name in names:
            rank = WITH_UNITS if name == column.name else ALIAS
            for key in _keys(heading(name).stem + heading(name).asides):
                known.setdefault(key, []).append(_KnownName(column, rank))
        for name in column.stand_ins:
            rank = LAST_RESORT if name in column.last_resorts else STAND_IN
            for key in _keys(heading(name).stem):
                known.setdefault(key, []).append(_KnownName(column, rank))
    return known


def _keys(words: Sequence[str]) -> tuple[str, str]:
    """Words match in any order, or run together."""
    return " ".join(sorted(words)), "".join(words)


def _named_by(words: Sequence[str], spec: TableSpec) -> list[_KnownName]:
    known = _known_names(spec)
    in_any_order, run_together = _keys(words)
    return known.get(in_any_order, []) + known.get(run_together, [])


@lru_cache(maxsize=4096)
def _match(text: str, spec: TableSpec) -> Match | None:
    """The best match by the heading's own words. Its position is left at 0."""
    read = heading(text)
    match = _spelt_match(read, spec)
    if match is None and spec.time_column and units.MEASURES.isdisjoint(read.units):
        match = _time_match(read, spec.time_column, spec)
    if match is None or match.scale is None:  # "Offered (€/kW)" has the name of a quantity, and is a price
        return _reworded_match(read, spec) or match
    return match


def _spelt_match(read: Heading, spec: TableSpec) -> Match | None:
    for words, best_rank in _readings(read):
        matches = []
        for column, rank in _named_by(words, spec) if words else ():
            is_exact = read.text.casefold() == column.name
            match = Match(column=column, position=0, heading=read, rank=EXACT if is_exact else max(rank, best_rank))
            if _is_possible(match):
                matches.append(match)
        if matches:
            return min(matches, key=lambda match: (match.scale is None, match.rank))
    return None


def _reworded_match(read: Heading, spec: TableSpec) -> Match | None:
    """The column that a heading names in other words, unless it names another as well."""
    matches = []
    for column in spec.columns:
        rank = reworded_rank(read, column, spec)
        if rank is not None:
            matches.append(Match(column=column, position=0, heading=read, rank=rank))
    fitting = [match for match in matches if fits(match)]
    best = [match for match in fitting if match.rank == REWORDED] or fitting
    return best[0] if len(best) == 1 else None


def _readings(read: Heading) -> list[tuple[tuple[str, ...], int]]:
    """The words by which to look a heading up, in turn, each with the best rank that it can earn."""
    if read.text.casefold() == "year":  # more often a calendar year than a duration
        return [(("capacity", "yr"), ALIAS), (read.stem, WORDS_PASSED_OVER)]
    if read.asides:
        return [(read.stem + read.asides, EXACT), (read.stem, WORDS_PASSED_OVER)]
    return [(read.stem, EXACT)]


def fits(match: Match) -> bool:
    """Whether a heading's units, if it has any, are those of the column or can be turned into them."""
    if isinstance(match.column.kind, Time):
        return units.MEASURES.isdisjoint(match.heading.units) and match.rank == GUESSED
    return _is_possible(match) and match.scale is not None


def _is_possible(match: Match) -> bool:
    """Whether the heading's units let it be this column. Times are matched apart, by `_time_match`."""
    column = match.column
    if isinstance(column.kind, Time):
        return False
    if not isinstance(column.kind, Number):
        own_measure = column.kind.measure if isinstance(column.kind, Text) else ""
        return ({"local", *units.MEASURES} - {own_measure}).isdisjoint(match.heading.units)
    if _is_other_quantity(match.heading, column):
        return False
    return match.scale is not None or column.hints != ()


def _time_match(read: Heading, column: ColumnSpec, spec: TableSpec) -> Match | None:
    said = time_heading(read.text)
    ranks = [known.rank for known in _named_by(said.stem, spec) if known.column is column]
    part = said.part
    if said.is_of("end") and (ranks or part):
        part = "end"

    if ranks and part != "end":
        rank = WORDS_PASSED_OVER if said.unknown else min(ranks)
    elif part in _TIME_PARTS and (ranks or part != "end" or column.opens_period):
        rank = STAND_IN + _TIME_PARTS.index(part)
    else:
        return None
    return Match(column=column, position=0, heading=read, rank=rank)


def _is_other_quantity(read: Heading, column: ColumnSpec) -> bool:
    """A battery's duration is not a contract's, and a shortfall in MW is not its price."""
    if not isinstance(column.kind, Number) or column.required:
        return False
    if column.kind.unit == "years":
        return not {"hour", "storage", "battery", "discharge"}.isdisjoint(read.units + read.stem)
    is_size = bool(read.units) and units.MEASURES.issuperset(read.units)
    return column.is_money and is_size and not re.search(r"/|per|price|penalt|cost", read.text, re.IGNORECASE)


def resembles(text: str, column: ColumnSpec) -> bool:
    """Whether an unread heading may well have been meant for this column."""
    read = heading(text)
    if column.hints == () or _is_other_quantity(read, column):
        return False
    if read.units and not isinstance(column.kind, Number | Time):
        return False

    names = [heading(name).stem for name in (column.name, *column.aliases)]
    if any(is_near("".join(read.stem), "".join(name)) for name in names):
        return True
    letters = re.sub(r"[\W_]", "", text[:LONGEST_HEADING].casefold())
    if is_near(letters, column.name.replace("_", "")):
        return True
    for name in _telling_names(column, names):
        if set(name) <= set(read.stem) and name not in (("yr",), ("mw",)):
            return True
    return any(f"{word} ".startswith(column.hints or ()) for word in read.stem + read.asides)


def _telling_names(column: ColumnSpec, names: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """Those of a column's names that suggest it even inside a longer heading. Its own name is the first."""
    if column.required:
        return []
    # Wrong values here raise no other alarm, so "Exemption held" must not pass as an extra column either.
    if isinstance(column.kind, YesNo | Choice | Whole | Day):
        return names
    if isinstance(column.kind, Number) and column.hints is None:
        return [names[0]]
    return []


def is_near(written: str, name: str) -> bool:
    """Whether what is written could be the name, mistyped."""
    if len(name) < 3 or abs(len(written) - len(name)) > 3:
        return False
    if written.startswith(name[0]) and sorted(written) == sorted(name):  # letters are swapped
        return True
    least_likeness = 0.8 if len(name) < 10 else 0.85
    return SequenceMatcher(None, written, name).ratio() >= least_likeness
