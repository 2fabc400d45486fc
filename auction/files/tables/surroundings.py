"""What stands around a table's values and could change their meaning: titles, notes and a sheet's state.

Each is understood, or reported. A zone is applied. What would change an amount is an error until the user confirms it.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from auction.domain.cures import Remedy, offer
from auction.files.cells import units, zones
from auction.files.cells.cell import Fault, shown
from auction.files.cells.time_headings import time_heading
from auction.files.cells.zones import Zone
from auction.files.formats.grid import Looks
from auction.files.tables.columns import Number, Time
from auction.files.tables.header import Header, quoted
from auction.files.tables.headings import TOLD, Match
from auction.files.tables.located import Located
from auction.files.tables.moments import Stated

_LONGEST = 500
_DENIED = re.compile(
    r"\b(?:not(?! adjusted| corrected| included| shown)|rather than|instead of|converted from"
    r"|from(?= \S+(?: time)? (?:in)?to ))(?: in)? \S+(?: time)?",
    re.IGNORECASE,
)
_STAMP = re.compile(r"(?<![-+\d:])\d\d?:\d\d(?::\d\d)? ?\(?(?:z|utc|gmt|bst|ist|ces?t)\b(?:[-+][\d:]+)?", re.IGNORECASE)
_ENDS = re.compile(
    r"\b(?:period|hour|interval|hh)s?[- ]end(?:s|ing)?\b(?!:? (?:on )?(?:\d|[a-z]+ \d))"
    r"|(?:^|(?:time|stamp|label|price|value)[^,;]{0,40}[ (])ends?[- ]of[- ](?:the |each |its )?(?:\w+[- ]){0,2}"
    r"(?:period|hour|interval)|\bend times\b",
    re.IGNORECASE,
)
# "Time zone: Berlin" and "Times are Swiss time" name a zone, whether or not it is known.
_SAYS_ZONE = re.compile(
    r"\b(?:time ?zone|tz|(?:utc|gmt) offset)(?: is | ?[:=] ?| (?=\S+$))([^,;.]+)"
    r"|\btimes? (?:are |is )?(?:in |are )((?-i:[A-Z])[\w ]*? time\b|(?-i:Z|[A-Z]{1,3}T)\b)",
    re.IGNORECASE,
)
_CLAUSES = re.compile(r"[;()]|[,.] | [-–—] ")
_ELSEWHERE = re.compile(
    r"\b(?:not (?:included|shown)|excluded|(?:next|other|another|separate) (?:sheet|tab|file|table))\b", re.IGNORECASE
)
_EXCHANGE = re.compile(
    r"\b(?:fx|exchange|rate of)\b|(?:eur|gbp|€|£) ?/ ?(?:eur|gbp|€|£)|\beurgbp|\bgbpeur|(?:per|to the) (?:eur|€)"
    r"|convert\w* (?:\w+ ){0,3}(?:in)?to (?:eur|€)|(?:euro?|€) equivalent",
    re.IGNORECASE,
)
_IS_IN = re.compile(
    r"(?<!rate )\bin (£|gbp|sterling|pounds)(?! ?(?:/ ?|per )(?:eur|€))(?!.*\b(?:in)?to (?:eur|€))", re.I
)
_PERIODIC = re.compile(
    r"\b(?:prices|bids|offers|payments)(?: are)?(?: \w+ed)? per (month|day|week|quarter)\b"
    r"|\b(monthly|daily|weekly) prices\b",
    re.IGNORECASE,
)
_NAMEPLATE = re.compile(r"nameplate|\binstalled\b|(?:before|not|non|un)[- ]?(?:yet )?de[-_ ]?rat", re.IGNORECASE)
_SIGN = r"(?:[€£$¢]|\b(?:eur|euros?|gbp|usd|pounds|sterling|cents?|ct|c|p|pence)\b)"
_PER = r"(?: ?(?:/|\bper\b) ?(?:de-?rated )?[a-z]+)"
_FIGURE = r"(?<![\w/'’-])(?!(?:19|20)\d\d\b|000)\d[\d,.]*"
_AMOUNT = re.compile(rf"(?:{_SIGN} ?{_FIGURE} ?(?:[km]|bn)?\b|{_FIGURE} ?(?:{_SIGN}|[kmg]wh?\b|%)){_PER}*", re.I)
_RATE = re.compile(
    rf"(?:{_SIGN} ?(?:k|m|['’]?000s?)?)?(?= ?(?:/|\bper\b) ?(?:de-?rated )?(?:[kmg]w|kilowatt|therm|gj|mmbtu)){_PER}+",
    re.I,
)
_MULTIPLE = re.compile(
    r"[€£] ?(?:k|m|mn|bn|['’]?000s?)\b|\b[km](?:€|£|eur\b|gbp\b)|(?:\bx|×) ?10+\b"
    r"|\bin (?:thousands|millions|hundreds|tenths|(?:euro ?)?cents?|pence|['’]?000s?)\b",
    re.I,
)
_SIZE = re.compile(r"(?:^(?=\w+$)|\b(?:in|are|units?) |\[|: ?)(?:[kmg]wh?|(?:kilo|mega)watts)\b(?!/)", re.IGNORECASE)
_CUMULATIVE = re.compile(r"\b(?:cumulative|running totals?)\b", re.IGNORECASE)


def _affirmed(texts: Iterable[str]) -> list[str]:
    """Each text without what it denies, such as "not UTC"."""
    return [_DENIED.sub(" ", text[:_LONGEST].replace("non-", "not ")) for text in texts]


def stated_of_times(table: Located, header: Header, texts: Sequence[str], looks: Looks) -> Stated:
    """What the text around a table says of its times. The time at which a file was made is not its table's zone.

    Args:
        table: Takes the warnings.
        header: Its header.
        texts: Its titles, notes and shapes.
        looks: What its sheet shows besides values.
    """
    affirmed = _affirmed(texts)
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
    stamped = [text for text in affirmed if _STAMP.search(text)]
    if any(headed_zones) and text_by_zone and headed_zones[0] not in text_by_zone:
        table.warn(None, None, f"{naming_texts} names another time zone than the heading, which is followed")
    elif headed_zones == [None] and not zone and stamped:
        message = f"the zone in {shown(stamped[0])} is not taken for the table's"
        table.warn(None, None, message, "head the times with theirs")

    return Stated(
        zone=zone,
        are_ends=any(map(_ENDS.search, affirmed)),
        month_first=any(re.search(r"\bmm?[-/.]dd?[-/.]yy", text, re.IGNORECASE) for text in affirmed),
        from_1904=looks.from_1904,
    )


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
    if any(map(_CUMULATIVE.search, _affirmed(texts))):
        return True
    if any(re.search(r"cumulative|\bincrement", text, re.IGNORECASE) for text in texts):
        return False
    return None


def check_amounts(table: Located, header: Header, texts: Sequence[str]) -> None:
    """Refuse a title that gives a column another unit or currency than its heading does.

    Args:
        table: Takes the errors.
        header: Its header.
        texts: Its titles, notes and shapes.
    """
    titles = {_of_this_table(affirmed): text for affirmed, text in zip(_affirmed(texts), texts, strict=True)}
    for match in header.matches.values():
        kind = match.column.kind
        has_users_unit = match.rank == TOLD and "(" in match.heading.text
        if isinstance(kind, Number) and match.scale is not None and not has_users_unit:
            _check_one_currency(table, header, match)
            _check_titles(table, header, match, kind, titles)

    if table.spec.may_be_wide and "mw" in header.matches and "cumulative_mw" not in header.matches:
        _check_offered_mw(table, header, header.matches["mw"], texts)


def _check_one_currency(table: Located, header: Header, match: Match) -> None:
    names_both = {"eur", "gbp"} <= set(match.heading.units)
    leaves_it_open = "currency" in match.heading.asides and not match.currency
    if match.column.is_money and (names_both or leaves_it_open) and "currency" not in header.matches:
        message = f"the heading {shown(header.theirs(match))} does not name one currency"
        table.error(None, match.column.name, message, "add a column 'currency'")


def _check_titles(table: Located, header: Header, match: Match, kind: Number, titles: Mapping[str, str]) -> None:
    """Refuse the first title that disagrees with a heading. `titles` are keyed by their clauses about this table."""
    for clauses, title in titles.items():
        size = _other_size(clauses, match, kind)
        money = _other_currency(clauses, match, header)
        if match.column.is_money and "kw" in size:
            subject = "prices per kW"
        elif size:
            subject = "another unit"
        elif money == ("gbp",):
            subject = "sterling"
        elif money:
            subject = "another currency"
        else:
            continue
        theirs = header.theirs(match)
        message = f"{shown(title)} speaks of {subject}, but the heading {shown(theirs)} does not"

        ours = "quantity" if match.column.name == "mw" and table.spec.may_be_wide else match.column.name
        headed_unit = units.spelt(match.heading.units, kind.unit)
        as_headed = f"{ours} ({headed_unit})"
        if units.scale(size + money, kind.unit) is None:
            cure = offer(Remedy(table.spec.name, theirs, as_headed, f"if it is in {headed_unit} after all"))
        else:
            as_titled = f"{ours} ({units.spelt((size or match.heading.units) + money, kind.unit)})"
            cure = offer(
                Remedy(table.spec.name, theirs, as_titled, "if that holds for it"),
                Remedy(table.spec.name, theirs, as_headed, "if not"),
            )
        table.error(None, match.column.name, message, cure)
        return


def _check_offered_mw(table: Located, header: Header, mw: Match, texts: Sequence[str]) -> None:
    """An offer's MW are each pair's own, and de-rated."""
    if not mw.is_told_own and says_cumulative(texts):
        cure = offer(
            Remedy(table.spec.name, header.theirs(mw), f"cumulative_mw{mw.told_units}", "if they are"),
            Remedy(table.spec.name, header.theirs(mw), f"mw{mw.told_units}", "if not"),
        )
        table.error(None, "mw", "a title or note speaks of cumulative quantities, but the heading does not", cure)
    if mw.rank == TOLD:
        return

    nameplate_title = next(filter(_NAMEPLATE.search, texts), "")
    if _NAMEPLATE.search(mw.heading.text):
        cure = offer(Remedy(table.spec.name, header.theirs(mw), "mw", "if they are"), by_hand="give de-rated MW")
        table.error(None, "mw", f"{shown(mw.heading.text)} is not de-rated", cure)
    elif nameplate_title:
        table.warn(None, "mw", f"the MW are read as de-rated, though {shown(nameplate_title)} speaks of others")


def _of_this_table(text: str) -> str:
    """The clauses that may speak of the table's own figures, without the amounts that they quote."""
    is_in_euro = re.search(r"(?:\bin |\()(?:eur|€)", text, re.IGNORECASE)
    if re.search(r"(?:in)?to (?:eur|€)|(?:euro?|€) equivalent", text, re.IGNORECASE):  # "Bid in £, converted to euro"
        text = _IS_IN.sub(" ", text)

    kept = []
    for clause in _CLAUSES.split(text):
        if _ELSEWHERE.search(clause) or (is_in_euro and re.search(r"\b(?:paid|settled|invoiced) in\b", clause)):
            kept.append("")
        elif _EXCHANGE.search(clause):
            kept.append(" ".join(_IS_IN.findall(clause)))
        else:
            kept.append(_AMOUNT.sub(" ", clause))
    return ": ".join(kept)


def _other_size(text: str, match: Match, kind: Number) -> tuple[str, ...]:
    """The words of a unit that the text gives a column, unless it also gives the one that the heading does."""
    named = _money_units(text, match, kind) if match.column.is_money else _quantity_units(text, match, kind)
    if not named or any(units.scale(unit, kind.unit) == match.scale for unit in named):
        return ()
    return named[0]


def _quantity_units(text: str, match: Match, kind: Number) -> list[tuple[str, ...]]:
    has_bracket = "(" in match.heading.text or "[" in match.heading.text
    if has_bracket and not units.MEASURES.isdisjoint(match.heading.units):
        return []
    last_words = [tuple(units.words(phrase)[-1:]) for phrase in _SIZE.findall(text)]
    return [unit for unit in last_words if units.scale(unit, kind.unit) is not None]


def _money_units(text: str, match: Match, kind: Number) -> list[tuple[str, ...]]:
    rates = []
    multiples = []
    if units.MEASURES.isdisjoint(match.heading.units):
        if "/" in kind.unit:
            rates = _RATE.findall(text)
        if match.scale == 1:
            multiples = _MULTIPLE.findall(text)
    if kind.unit.endswith("/yr") and "yr" not in match.heading.units:
        multiples += map("".join, _PERIODIC.findall(text))

    if not multiples:
        return [tuple(units.words(rate)) for rate in rates]
    return [tuple(units.words(f"{rate} {multiples[0]}")) for rate in rates or [""]]


def _other_currency(text: str, match: Match, header: Header) -> tuple[str, ...]:
    """The word for a currency other than euro that the text gives a column, if it gives one."""
    if not match.column.is_money or match.currency:
        return ()
    words = set(units.words(text))
    for word in words & units.OTHER_CURRENCIES:
        if word == "usd" or len(word) != 3 or word.upper() in text:  # TRY is a currency, and "try" is not
            return (word,)
    if "gbp" in words and "currency" not in header.matches:
        return ("gbp",)
    return ()


def check_looks(table: Located, header: Header, looks: Looks) -> None:
    """Warn of what is read though a person who looks at the sheet would not count it, and of the reverse.

    Args:
        table: Takes the warnings.
        header: Its header.
        looks: What its sheet shows besides values.
    """
    for message in looks.remarks:
        table.warn(None, None, message)
    for text in looks.shapes[:5]:
        table.warn(None, None, f"not read: the text box {shown(text)}")
    _warn_of_rows(table, looks.struck_rows, "struck out")
    _warn_of_rows(table, looks.hidden_rows, "hidden")
    for name, match in header.matches.items():
        if any(match.position in span for span in looks.hidden_columns):
            table.warn(None, name, f"the column {shown(header.texts[match.position])} is hidden, but is read")


def _warn_of_rows(table: Located, sheet_rows: Collection[int], state: str) -> None:
    if not sheet_rows:
        return
    indices = [index for index in range(len(table)) if table.row(index) - 1 in sheet_rows]
    if not indices:
        return
    message = f"the row is {state}, but is read"
    more = len(set(map(table.row, indices))) - 1
    if more:
        message += f", as are {more:,} more"
    table.warn(indices[0], None, message, "to leave a row out, delete it")
