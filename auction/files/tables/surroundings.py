"""What stands around a table's values and could change their meaning: titles, notes and a sheet's state.

Each is understood, or reported. A zone is applied. What would change an amount is an error until the user confirms it.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from auction.files.cells import units, zones
from auction.files.cells.cell import Fault, shown
from auction.files.cells.time_headings import time_heading
from auction.files.cells.zones import Zone
from auction.files.formats.grid import Looks
from auction.files.tables.body import Located
from auction.files.tables.columns import Number, Time
from auction.files.tables.header import Header, quoted
from auction.files.tables.headings import TOLD, Match
from auction.files.tables.moments import Stated
from auction.files.tables.renaming import option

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


def _plain(texts: Iterable[str]) -> list[str]:
    return [_DENIED.sub(" ", text[:_LONGEST].replace("non-", "not ")) for text in texts]


def stated_of_times(table: Located, header: Header, texts: Sequence[str], looks: Looks) -> Stated:
    """`texts` are the titles, notes and shapes. The time at which a file was made is not its table's zone."""
    said = _plain(texts)
    named = {zone: text for text in said if (zone := _zone_in(_STAMP.sub(" ", text)))}
    zone = (
        next(iter(named), None) if len(named) < 2 else Fault(f"{quoted([*named.values()])} name different time zones")
    )
    own = [time_heading(one.heading.text).zone for one in header.matches.values() if isinstance(one.column.kind, Time)]
    if any(own) and named and own[0] not in named:
        table.warn(
            None, None, f"{quoted([*named.values()])} names another time zone than the heading, which is followed"
        )
    elif own == [None] and not zone and (stamped := [text for text in said if _STAMP.search(text)]):
        table.warn(
            None, None, f"the zone in {shown(stamped[0])} is not taken for the table's", "head the times with theirs"
        )
    month_first = any(re.search(r"\bmm?[-/.]dd?[-/.]yy", text, re.IGNORECASE) for text in said)
    return Stated(zone, any(map(_ENDS.search, said)), month_first, looks.from_1904)


def _zone_in(text: str) -> Zone | Fault | None:
    found, label = zones.find(text, in_prose=True)[0], _SAYS_ZONE.search(text)
    if label and (not found or "offset" in label[0].casefold()) and (name := (label[1] or label[2]).strip()):
        return zones.named(name)
    return found


def says_cumulative(texts: Sequence[str]) -> bool | None:
    """Whether these titles call a table's quantities running totals, or each pair's own. None if they do not say."""
    if any(map(_CUMULATIVE.search, _plain(texts))):
        return True
    return False if any(re.search(r"cumulative|\bincrement", text, re.IGNORECASE) for text in texts) else None


def check_amounts(table: Located, header: Header, texts: Sequence[str]) -> None:
    """A title that gives a column another unit or currency than its heading does."""
    said = {_of_this_table(plain): text for plain, text in zip(_plain(texts), texts, strict=True)}
    for name, one in header.matches.items():
        kind, text = one.column.kind, header.theirs(one)
        if not isinstance(kind, Number) or one.scale is None or (one.rank == TOLD and "(" in one.heading.text):
            continue
        is_open = {"eur", "gbp"} <= set(one.heading.units) or ("currency" in one.heading.asides and not one.currency)
        if one.column.is_money and is_open and "currency" not in header.matches:
            table.error(None, name, f"the heading {shown(text)} does not name one currency", "add a column 'currency'")
        for plain, title in said.items():
            size, money = _other_size(plain, one, kind), _other_currency(plain, one, header)
            if size or money:
                theirs, own = (*size, *money), units.spelt(one.heading.units, kind.unit)
                what = "prices per kW" if one.column.is_money and "kw" in size else "another unit"
                what = what if size else "sterling" if money == ("gbp",) else "another currency"
                ours = "quantity" if name == "mw" and table.spec.may_be_wide else name
                cure = f"if it is in {own} after all, say so by {option(table.spec.name, text, f'{ours} ({own})')}"
                if units.scale(theirs, kind.unit) is not None:
                    other = f"{ours} ({units.spelt(theirs if size else (*one.heading.units, *money), kind.unit)})"
                    cure = f"if that holds for it, say so by {option(table.spec.name, text, other)}"
                    cure += f"; if not, ={ours} ({own})"
                table.error(
                    None, name, f"{shown(title)} speaks of {what}, but the heading {shown(text)} does not", cure
                )
                break
    mw = header.matches.get("mw") if table.spec.may_be_wide and "cumulative_mw" not in header.matches else None
    if mw and not mw.is_told_own and says_cumulative(texts):
        told = option(table.spec.name, header.theirs(mw), f"cumulative_mw{mw.told_units}")
        cure = f"say which they are by {told}, or else =mw{mw.told_units}"
        table.error(None, "mw", "a title or note speaks of cumulative quantities, but the heading does not", cure)
    if mw and mw.rank != TOLD and _NAMEPLATE.search(mw.heading.text):
        cure = f"give de-rated MW; or if they are, say so by {option(table.spec.name, header.theirs(mw), 'mw')}"
        table.error(None, "mw", f"{shown(mw.heading.text)} is not de-rated", cure)
    elif mw and mw.rank != TOLD and (title := next(filter(_NAMEPLATE.search, texts), "")):
        table.warn(None, "mw", f"the MW are read as de-rated, though {shown(title)} speaks of others")


def _of_this_table(text: str) -> str:
    """The clauses that may speak of the table's own figures, without the amounts that they quote."""
    is_in_euro = re.search(r"(?:\bin |\()(?:eur|€)", text, re.IGNORECASE)

    def kept(clause: str) -> str:
        if _ELSEWHERE.search(clause) or (is_in_euro and re.search(r"\b(?:paid|settled|invoiced) in\b", clause)):
            return ""
        return " ".join(_IS_IN.findall(clause)) if _EXCHANGE.search(clause) else _AMOUNT.sub(" ", clause)

    if re.search(r"(?:in)?to (?:eur|€)|(?:euro?|€) equivalent", text, re.IGNORECASE):  # "Bid in £, converted to euro"
        text = _IS_IN.sub(" ", text)
    return ": ".join(map(kept, _CLAUSES.split(text)))


def _other_size(text: str, one: Match, kind: Number) -> tuple[str, ...]:
    written = one.heading.units
    if not one.column.is_money:
        is_settled = not units.MEASURES.isdisjoint(written) and "(" in one.heading.text.replace("[", "(")
        sizes = [tuple(units.words(found)[-1:]) for found in _SIZE.findall(text) if not is_settled]
        phrases = [size for size in sizes if units.scale(size, kind.unit) is not None]
    else:
        has_size = not units.MEASURES.isdisjoint(written)
        rates = _RATE.findall(text) if "/" in kind.unit and not has_size else []
        multiples = [] if has_size or one.scale != 1 else _MULTIPLE.findall(text)
        if kind.unit.endswith("/yr") and "yr" not in written:
            multiples += map("".join, _PERIODIC.findall(text))
        phrases = [tuple(units.words(" ".join([rate, *multiples[:1]]))) for rate in rates or [""] * bool(multiples)]
    fits = any(units.scale(phrase, kind.unit) == one.scale for phrase in phrases)
    return phrases[0] if phrases and not fits else ()


def _other_currency(text: str, one: Match, header: Header) -> tuple[str, ...]:
    if not one.column.is_money or one.currency:
        return ()
    found = set(units.words(text))
    others = [
        word for word in found & units.OTHER_CURRENCIES if word == "usd" or len(word) != 3 or word.upper() in text
    ]
    return tuple(others[:1]) or ("gbp",) * ("gbp" in found and "currency" not in header.matches)


def check_looks(table: Located, header: Header, looks: Looks) -> None:
    """What a person who looks at the sheet would not count, though it is read; and the reverse."""
    for message in looks.remarks:
        table.warn(None, None, message)
    for text in looks.shapes[:5]:
        table.warn(None, None, f"not read: the text box {shown(text)}")
    for state, numbers in (("struck out", looks.struck_rows), ("hidden", looks.hidden_rows)):
        if found := [index for index in range(len(table) if numbers else 0) if table.row(index) - 1 in numbers]:
            more = f", as are {len(set(map(table.row, found))) - 1:,} more" * (
                table.row(found[-1]) != table.row(found[0])
            )
            table.warn(found[0], None, f"the row is {state}, but is read{more}", "to leave a row out, delete it")
    for name, one in header.matches.items():
        if any(one.position in span for span in looks.hidden_columns):
            table.warn(None, name, f"the column {shown(header.texts[one.position])} is hidden, but is read")
