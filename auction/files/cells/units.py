"""The words of a heading, and the units of measure among them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

_POWER = {"kw": Fraction(1, 1000), "mw": Fraction(1), "gw": Fraction(1000)}
_ENERGY = {f"{name}h": size for name, size in _POWER.items()}
_MULTIPLES: dict[str, Fraction | int] = {"cent": Fraction(1, 100), "k": 1000, "000": 1000, "m": 10**6, "bn": 10**9}
_CURRENCIES = {"eur", "gbp"}
# Units that nothing here is measured in. They are known so that they are refused, not passed over.
OTHER_CURRENCIES = frozenset(
    re.findall(
        r"\S+",
        "usd aud bgn brl cad chf cny czk dkk hrk huf iep inr isk jpy krw mxn nok nzd pln ron rub sek sgd uah zar "
        "aed btc clp cop ils myr sar thb try twd "
        "kr zł ¥ ₹ ₽ ₩ yen yuan francs kroner kronor zloty rupees",
    )
)
_FOREIGN = {*OTHER_CURRENCIES, "month", "week", "quarter", "day", "hour", "mva", "kva", "mvar", "w", "wh", "twh"}
# These are units only in brackets or after another unit: "Duration (years)", but not "capacity_year".
WEAK_UNITS = {"yr", "month", "week", "quarter", "day", "hour", "w", "c", "local", *_MULTIPLES} - {"cent"}
UNITS = {*_POWER, *_ENERGY, *_CURRENCIES, *_FOREIGN, *WEAK_UNITS, "cent", "%"}

MEASURES = {*_POWER, *_ENERGY}

_MEASURE_SYMBOLS = {"kw": "kW", "mw": "MW", "gw": "GW", "kwh": "kWh", "mwh": "MWh", "gwh": "GWh"}
_MULTIPLE_NAMES = {"k": "thousand", "000": "thousand", "m": "million", "bn": "billion", "%": "%"}
_SPELLINGS = {
    spelling: word
    for word, spellings in {
        "eur": "€ euro euros",
        "gbp": "£ sterling stg pound pounds",
        "usd": "$ dollar dollars",
        "cent": "cents ct cts ¢",
        "c": "p",
        "mwh": "mwhr mwhs mwhe",
        "mw": "megawatt megawatts mwe",
        "kw": "kilowatt kilowatts",
        "yr": "y year years yrs annum pa annual yearly",
        "month": "months mth mo monthly",
        "week": "weeks weekly",
        "day": "days daily",
        "hour": "hours hr hrs h hourly",
        "k": "thousand thousands",
        "000": "000s",
        "m": "million millions mn",
        "bn": "billion",
        "%": "percent pct",
        "currency": "ccy",
    }.items()
    for spelling in spellings.split()
}
BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=EUR|GBP)(?=[A-Z][a-z])")
_WORD = re.compile(r"[^\W_]+|[€£$%¢¥₹₽₩]")
_JOINED = re.compile(r"\b([km])(eur|gbp)\b")
_PER_YEAR = re.compile(r"(?<![a-z])([kmg]w)(?:a|y|yr|year)\b")  # as in €/kWa
_CENTS = re.compile(r"(?<![a-z])(?:c(?= ?/|€| per | [km]wh?\b)|(?:eur|euro)c(?:t|ents?)?\b)")
_PENCE = re.compile(r"\b(?:p(?= ?/| per | [km]wh?\b)|pence\b|gbx\b)")
DERATED = re.compile(r"de[-_ ]?rat(?:ed|ing)|\bdrc\b", re.IGNORECASE)
# Words that stand beside a unit and leave it as it is.
_QUALIFIERS = re.compile(
    r"(?:19|20)\d\d|real|nominal|net|gross|firm|total|price|prices|money|terms|capacity|offer|offered|bid|pair|unit|cmu"
    r"|own|each|step|max|min|avg|mean|cum|ex|exc|excl|inc|incl|vat|or|and|at|as|to|for|a|an|not|only|all|see|note|ac"
    r"|sem|roi|ni|ie|cy|fy|dam|isp|pimb|qm|qaa|loss|with|if|any|from|on|by|no|per|rata|paid|term|dp|half"
    r"|currency"
)
_SCALING = re.compile(
    r"(?:\bx|[×*÷]) ?\d|\b\d*0'?s\b|\b(?:tens|hundreds?|lakhs?|tenths|hundredths)\b|10\^|\b1e\d|half[- ]year"
    r"|(?:\bx|×|multiple of|share of|times) (?:net )?cone"
)
_DAY_AHEAD = re.compile(r"day[- ]ahead")  # one word, since its "day" is no unit
_PHRASES = re.compile(
    r"\b(?:de[-_ ]?rated|y(?:es)? ?(?:/|or) ?no?|true ?/ ?false|1 ?/ ?0|0 ?[-–] ?1|per|in|of|the|is|flag)\b"
    r"|(?<=wh) ?(?:/|per) ?(?:hh|half[- ]?hour|period|isp)\b"
)


def words(text: str) -> list[str]:
    """The words of a text that matter, in lower case and one spelling."""
    text = unicodedata.normalize("NFKC", text).replace("GBp", "gbx")  # pence, which only its case tells from pounds
    text = _CAMEL.sub(" ", text).casefold().replace("_", " ").replace("p.a.", "pa")
    text = _DAY_AHEAD.sub("dayahead", text)
    text = _CENTS.sub(" cent ", text)
    text = _PENCE.sub(" gbp cent ", text)
    text = _JOINED.sub(r"\1 \2", text)
    text = _PER_YEAR.sub(r"\1 yr", text)
    text = _PHRASES.sub(" ", text)
    return [_SPELLINGS.get(word, word) for word in _WORD.findall(text)]


def bracketed(text: str) -> tuple[str, list[str]]:
    """What stands outside a text's brackets, and in each."""
    parts = BRACKETS.split(text)
    return " ".join(parts[::2]), parts[1::2]


def stranger(bracket: str) -> str | None:
    """A word in a heading's bracket that is part of a unit, and is not understood: the "qtr" of €/MW/qtr."""
    without_years = re.sub(r"(?<!\d)(?:19|20)\d\d(?:[/-]\d{2,4})?", " ", bracket.casefold())
    for clause in re.split("[,;] ", without_years):
        scaling = _SCALING.search(clause)
        if scaling:
            return scaling[0]
        clause_words = words(clause)
        has_unit = not UNITS.isdisjoint(clause_words)
        for word in clause_words:
            if word in UNITS or _QUALIFIERS.fullmatch(word):
                continue
            divides = re.search(rf"(?:/|\bper) ?{re.escape(word)}", clause)
            is_divided = re.search(rf"{re.escape(word)} ?(?:/|per\b)", clause)
            if has_unit and (divides or is_divided or len(word) <= 4 or not word.isalpha()):
                return word
            if divides and clause.strip().startswith(("/", "per")):
                return word
    return None


@lru_cache(maxsize=1024)
def scale(written: tuple[str, ...], wanted: str) -> Fraction | None:
    """What to multiply by, to turn figures in the written units into the wanted ones. None if they do not fit."""
    if len(MEASURES.intersection(written)) > 1:
        return None
    target = words(wanted)
    is_money = "eur" in target
    factor = Fraction(1)
    for word in set(written):
        sizes = _POWER if word in _POWER else _ENERGY
        if word in sizes and sizes.keys() & target:
            factor *= 1 / sizes[word] if is_money else sizes[word]  # money is per the measure
        elif word in _MULTIPLES and (is_money or word == "000"):
            factor *= _MULTIPLES[word]
        elif word == "%" and not target:
            factor /= 100
        elif not (
            word in target or (word in (*_CURRENCIES, "local") and is_money) or (word == "yr" and target == ["mw"])
        ):
            return None
    return factor


def spelt(written: Iterable[str], wanted: str) -> str:
    """The wanted unit in full, with what was written put in: EUR/kW/yr, for a capacity price written per kW."""
    named = set(written)
    money = currency(named) or "EUR"
    if "cent" in named:
        money += " cents"
    measures = sorted(named & MEASURES)

    parts = []
    for part in wanted.split("/"):
        if part == "EUR":
            parts.append(money)
        elif part.startswith("MW") and measures:
            parts.append(_MEASURE_SYMBOLS[measures[0]])
        else:
            parts.append(part)
    multiples = [_MULTIPLE_NAMES[word] for word in sorted(named) if word in _MULTIPLE_NAMES]
    return " ".join([*multiples, "/".join(parts)]).strip()


def currency(written: Iterable[str]) -> str | None:
    """The currency, where exactly one is named."""
    named = _CURRENCIES.intersection(written)
    return named.pop().upper() if len(named) == 1 else None
