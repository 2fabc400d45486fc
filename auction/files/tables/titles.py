"""What the text around a table plainly states: a unit, a currency or a time zone. Any other words are passed over."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from auction.domain.cures import Remedy, offer
from auction.files.cells import units, zones
from auction.files.cells.cell import Fault, shown
from auction.files.cells.time_headings import time_heading
from auction.files.cells.zones import Zone
from auction.files.tables.columns import Number, Time
from auction.files.tables.headers.header import Header, quoted
from auction.files.tables.headers.headings import TOLD, Match, heading
from auction.files.tables.headers.vocabulary import terms_of
from auction.files.tables.located import Located
from auction.files.tables.moments import Stated

_LONGEST = 500
_DENIED = re.compile(
    r"\b(?:non-|(?:not(?! adjusted| corrected)|from|rather than|instead of) (?:in )?)\S+(?: time)?", re.I
)
_STAMP = re.compile(r"(?<![-+\d:])\d\d?:\d\d(?::\d\d)? ?\(?(?:z|utc|gmt|bst|ist|ces?t)\b(?:[-+][\d:]+)?", re.IGNORECASE)
_ENDS = re.compile(
    r"\b(?:period|hour|interval|hh)s?[- ]end(?:s|ing)?\b(?!:? (?:on )?(?:\d|[a-z]+ \d))"
    r"|(?:^|time[^,;]{0,40}[ (])ends?[- ]of[- ](?:\w+[- ]){0,3}(?:period|hour|interval)|\bend times\b",
    re.IGNORECASE,
)
# "Time zone: Berlin" and "Times are Swiss time" name a zone, whether or not it is known.
_SAYS_ZONE = re.compile(
    r"\b(?:time ?zone|tz|(?:utc|gmt) offset)(?: is | ?[:=] ?| (?=\S+$))([^,;.]+)"
    r"|\btimes? (?:are |is )?(?:in |are )((?-i:[A-Z])[\w ]*? time\b|(?-i:Z|[A-Z]{1,3}T)\b)",
    re.IGNORECASE,
)
_CLAUSES = re.compile(r"[;)\]|]|[,.] | [-–—] |\.$| (?:and|at) ")
_FIGURES = r"prices?|bids|offers|awards|values|figures|amounts|quantities|volumes|capacities|currency|units?"
_OPENS_UNIT = re.compile(rf"[(\[]|\b({_FIGURES}) ?[:=]", re.IGNORECASE)  # each stands for "in"
_OF_FIGURES = re.compile(rf"(.*?)(?:\b(?:{_FIGURES})(?: are| is| given| shown| quoted| expressed| [\d/-]+)*|^)", re.I)
_EVERY_ROW = {"", "#", "note:", "notes:", "all", "the", "our", "offer", "bid"}
_YEARS = re.compile(r"20\d\d(?:[-/]\d+)?")
_MONEY = {"eur", "gbp", *units.OTHER_CURRENCIES}
_NO_SIZE = {"yr", "hour", "local", "c", "w", "%"}
_PERIODS = {"day", "week", "month", "quarter"}


class _StatedUnit(NamedTuple):
    """A unit that a title states, as "prices in £ per kW" does."""

    title: str
    words: tuple[str, ...]
    is_of_every_row: bool  # and not only of some, as in "NI prices in £"


def stated_of_times(table: Located, header: Header, texts: Sequence[str], *, from_1904: bool) -> Stated:
    """What the text around a table says of its times. The time at which a file was made is not its table's zone.

    Args:
        table: Takes the warnings.
        header: Its header.
        texts: Its titles, notes and shapes.
        from_1904: Whether its workbook counts days from 1904.
    """
    affirmed = [_affirmed(text) for text in texts]
    text_by_zone = {}
    for text in affirmed:
        named = _zone_in(_STAMP.sub(" ", text))
        if named:
            text_by_zone[named] = text
    naming_texts = quoted(list(text_by_zone.values()))
    zone = next(iter(text_by_zone), None)
    if len(text_by_zone) > 1:
        zone = Fault(f"{naming_texts} name different time zones")

    time_matches = [match for match in header.matches.values() if isinstance(match.column.kind, Time)]
    headed_zones = [time_heading(match.heading.text).zone for match in time_matches]
    if any(headed_zones) and text_by_zone and headed_zones[0] not in text_by_zone:
        table.warn(None, None, f"{naming_texts} names another time zone than the heading, which is followed")

    return Stated(
        zone=zone,
        are_ends=any(map(_ENDS.search, affirmed)),
        month_first=any(re.search(r"\bmm?[-/.]dd?[-/.]yy", text, re.IGNORECASE) for text in affirmed),
        from_1904=from_1904,
    )


def _affirmed(text: str) -> str:
    """A text without what it denies, such as "not UTC"."""
    return _DENIED.sub(" ", text[:_LONGEST])


def _zone_in(text: str) -> Zone | Fault | None:
    zone, _ = zones.find(text, in_prose=True)
    label = _SAYS_ZONE.search(text)
    if label and (not zone or "offset" in label[0].casefold()):
        name = (label[1] or label[2]).strip()
        if name:
            return zones.named(name)
    return zone


def says_cumulative(texts: Sequence[str]) -> bool | None:
    """Whether these titles call a table's quantities running totals, or each pair's own. None if they do not say."""
    if any(re.search(r"\b(?:cumulative|running totals?)\b", _affirmed(text), re.IGNORECASE) for text in texts):
        return True
    if any(re.search(r"cumulative|\bincrement", text, re.IGNORECASE) for text in texts):
        return False
    return None


def _stated_units(texts: Iterable[str]) -> Iterator[_StatedUnit]:
    for text in texts:
        for clause in _CLAUSES.split(_OPENS_UNIT.sub(r"\1 in ", _affirmed(text))):
            tokens = re.sub(r"(?i)^(\S+) (prices|bids|offers)$", r"\1 \2 in \1", clause.strip()).split()
            subject: list[str] = []
            for is_unit, group in groupby(tokens, _is_part_of_unit):
                run = list(group)
                closes_clause = len(subject) + len(run) == len(tokens) or run[-1] == "in"
                if is_unit and _is_plain(subject, run, closes_clause=closes_clause):
                    yield _stated_unit(text, subject, run, closes_clause=closes_clause)
                subject += run


def _stated_unit(title: str, subject: Sequence[str], unit: Sequence[str], *, closes_clause: bool) -> _StatedUnit:
    words = tuple(units.words(" ".join(unit)))
    if "per" in unit and units.MEASURES.issuperset(words):  # "prices per kW" is of money, unlike "in kW"
        words += ("per",)
    of_figures = _OF_FIGURES.fullmatch(" ".join(subject)) if closes_clause else None
    if of_figures and "gbp" in words:  # any offers may be per kW, but "NI prices in £" are only some rows
        is_unqualified = _EVERY_ROW.issuperset(of_figures[1].casefold().split())
        return _StatedUnit(title, words, is_unqualified and not re.search(r"(?i)\bNI\b|northern", title))
    return _StatedUnit(title, words, bool(of_figures))


def _is_part_of_unit(token: str) -> bool:
    """Whether it is a unit, or a word such as "in" or "per". Money per something that is not known is a unit too."""
    words = units.words(token)
    if re.fullmatch(r"[x×]10+", token):
        return True
    return units.UNITS.issuperset(words) or ("/" in token and words[0] in _MONEY and not re.search(r"\d", token))


def _is_plain(subject: Sequence[str], unit: Sequence[str], *, closes_clause: bool) -> bool:
    """Whether a run of words states a unit. It does not in "Larch Sterling", "110 €/kW" or "rate in GBP/EUR"."""
    words = units.words(" ".join(unit))
    currencies = _MONEY.intersection(words)
    if not words or len(currencies) > 1 or not (closes_clause or currencies):
        return False
    if unit[0].casefold() == "in":
        return True
    follows_amount = bool(subject) and subject[-1][-1].isdigit() and not _YEARS.fullmatch(subject[-1])
    if follows_amount or (not closes_clause and units.MEASURES.isdisjoint(words)):
        return False
    if subject and subject[-1].casefold() in ("are", "to"):
        return True
    are_words = all(token.isalpha() and (token.istitle() or token.islower()) for token in unit)
    return unit[0].casefold() == "per" or not are_words


def _titled_unit(match: Match, header: Header, stated: Sequence[_StatedUnit]) -> _StatedUnit | None:
    """What titles add to a column's heading, or say against it. A title that agrees with it outweighs the others."""
    kind = match.column.kind
    has_users_unit = match.rank == TOLD and "(" in match.heading.text
    if not isinstance(kind, Number) or match.scale is None or has_users_unit:
        return None

    sizes = [unit._replace(words=_size_for(match, kind, header, unit)) for unit in stated]
    sizes = [unit for unit in sizes if unit.words and not _is_of_other_prices(unit, kind)]
    if any(units.scale(unit.words, kind.unit) == match.scale for unit in sizes):
        sizes = []
    currencies = [unit._replace(words=tuple(_MONEY.intersection(unit.words))) for unit in stated]
    currencies = [unit for unit in currencies if unit.words]
    is_settled = match.currency or "currency" in header.matches or any("eur" in unit.words for unit in currencies)
    if is_settled or not match.column.is_money:
        currencies = []

    differing = sizes[:1] + currencies[:1]
    if not differing:
        return None
    words = tuple(word for unit in differing for word in unit.words)
    return _StatedUnit(differing[0].title, words, all(unit.is_of_every_row for unit in differing))


def _is_of_other_prices(unit: _StatedUnit, kind: Number) -> bool:
    """Whether it is of figures that the table does not hold, as "energy prices in €/MWh" are above capacity offers."""
    has_measure = not units.MEASURES.isdisjoint(unit.words)
    return has_measure and not unit.is_of_every_row and "/" in kind.unit and units.scale(unit.words, kind.unit) is None


def _size_for(match: Match, kind: Number, header: Header, unit: _StatedUnit) -> tuple[str, ...]:
    """The words of a stated unit that bear on the size of a column's figures."""
    words = unit.words
    has_measure = not units.MEASURES.isdisjoint(match.heading.units)
    is_measure_alone = units.MEASURES.issuperset(words)
    size = tuple(word for word in words if word not in (*_MONEY, "per"))
    if match.column.is_money:
        is_rate = not units.MEASURES.isdisjoint(words)
        is_of_other_money = is_rate and "/" not in kind.unit
        says_nothing = _NO_SIZE if kind.unit.endswith("/yr") else _NO_SIZE | _PERIODS  # as in "daily prices"
        if has_measure or match.scale != 1 or is_of_other_money or is_measure_alone or says_nothing.issuperset(size):
            return ()
        return size

    if not is_measure_alone or (has_measure and units.BRACKETS.search(match.heading.text)):
        return ()
    fitting = [other for other in header.matches.values() if _fits(size, other)]
    if match in fitting:
        return size

    # MW may be said of a column of MWh, or the reverse, unless the title names only the columns that they fit.
    is_of_others = any(_names(unit.title, other) for other in fitting) and not _names(unit.title, match)
    could_be_meant = kind.unit == "MWh" or (kind.unit == "MW" and bool(fitting))
    return size if could_be_meant and not has_measure and not is_of_others else ()


def _names(title: str, match: Match) -> bool:
    return not terms_of(match.heading).isdisjoint(terms_of(heading(title)) - {"quantity", "amount", "unit"})


def _fits(words: tuple[str, ...], match: Match) -> bool:
    kind = match.column.kind
    return isinstance(kind, Number) and not match.column.is_money and units.scale(words, kind.unit) is not None


def follow_titles(header: Header) -> list[str]:
    """Give a heading the unit that it lacks, where a title states one of every row. Gives a sentence on each."""
    stated = list(_stated_units(header.titles))
    sentences = {}
    for matches in (header.matches, *header.pairs) if stated else ():
        for name, match in matches.items():
            unit = _titled_unit(match, header, stated)
            if unit is None or not unit.is_of_every_row or not isinstance(match.column.kind, Number):
                continue
            titled = match._replace(heading=match.heading._replace(units=match.heading.units + unit.words))
            names_a_unit = "gbp" in unit.words or not units.MEASURES.isdisjoint(unit.words)
            if titled.scale is not None and names_a_unit:
                matches[name] = titled
                spelt = units.spelt(titled.heading.units, match.column.kind.unit)
                sentences[name] = f"{shown(header.theirs(match))} is read in {spelt}, as {shown(unit.title)} says"
    return list(sentences.values())


def check_units(table: Located, header: Header, texts: Sequence[str]) -> None:
    """Refuse a column if the text around its table gives it a unit or currency in which it is not read.

    Args:
        table: Takes the errors.
        header: Its header.
        texts: Its titles, notes and shapes.
    """
    stated = list(_stated_units(texts))
    for name, match in header.matches.items():
        unit = _titled_unit(match, header, stated)
        kind = match.column.kind
        if unit is None or not isinstance(kind, Number):
            continue

        theirs = header.theirs(match)
        ours = "quantity" if name == "mw" and table.spec.may_be_wide else name
        headed = units.spelt(match.heading.units, kind.unit)
        remedies = [Remedy(table.spec.name, theirs, f"{ours} ({headed})", f"if it is in {headed} after all")]
        by_hand = f"convert its figures to {kind.unit}"
        kept = tuple(word for word in match.heading.units if word in _MONEY or _MONEY.issuperset(unit.words))
        if match._replace(heading=match.heading._replace(units=kept + unit.words)).scale is not None:
            titled = units.spelt(kept + unit.words, kind.unit)
            remedies.insert(0, Remedy(table.spec.name, theirs, f"{ours} ({titled})", "if that holds for it"))
            by_hand = ""
        subject = "sterling" if "gbp" in unit.words else "another unit"
        message = f"{shown(unit.title)} speaks of {subject}, but the heading {shown(theirs)} does not"
        table.error(None, name, message, offer(*remedies, by_hand=by_hand))
