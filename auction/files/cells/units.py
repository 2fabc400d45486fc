"""The words of a heading, and the units of measure among them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

_POWER = {"kw": Fraction(1, 1000), "mw": Fraction(1), "gw": Fraction(1000)}
_ENERGY = {f"{name}h": size for name, size in _POWER.items()}
_MULTIPLES = {"k": 1000, "000": 1000, "m": 10**6, "bn": 10**9}
_CURRENCIES = {"eur", "gbp"}
# Units that nothing here is measured in. They are known so that they are refused, not passed over.
_FOREIGN = {"usd", "cent", "c", "month", "week", "quarter", "day", "hour", "mva", "w", "wh", "twh"}
_ZONES = {"utc", "local", "cet"}
# These are units only in brackets or after another unit: "Duration (years)", but not "capacity_year".
WEAK_UNITS = {"yr", "month", "week", "quarter", "day", "hour", "w", "c", "local", *_MULTIPLES}
UNITS = {*_POWER, *_ENERGY, *_CURRENCIES, *_FOREIGN, *_ZONES, *WEAK_UNITS, "%"}

MEASURES = {*_POWER, *_ENERGY}

_SPELLINGS = {
    spelling: word
    for word, spellings in {
        "eur": "€ euro euros",
        "gbp": "£ sterling stg pounds",
        "usd": "$ dollars",
        "cent": "cents pence",
        "c": "p",
        "mw": "megawatt megawatts",
        "kw": "kilowatt kilowatts",
        "yr": "y year years yrs annum pa annual yearly",
        "month": "months mth mo monthly",
        "week": "weeks weekly",
        "day": "days daily",
        "hour": "hours hr h hourly",
        "k": "thousand thousands",
        "000": "000s",
        "m": "million millions mn",
        "bn": "billion",
        "utc": "gmt",
        "cet": "cest",
        "%": "percent pct",
    }.items()
    for spelling in spellings.split()
}
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=EUR|GBP)(?=[A-Z][a-z])")
_WORD = re.compile(r"[^\W_]+|[€£$%]")
_JOINED = re.compile(r"\b([km])(eur|gbp)\b")
_PER_YEAR = re.compile(r"(?<![a-z])([kmg]w)(?:a|y|yr|year)\b")  # as in €/kWa
_PHRASES = re.compile(r"\b(?:de[-_ ]?rated|y(?:es)? ?(?:/|or) ?no?|true ?/ ?false|1 ?/ ?0|per|in|of|the|is|flag)\b")


def words(text: str) -> list[str]:
    """The words that matter, in lower case and one spelling."""
    text = _CAMEL.sub(" ", unicodedata.normalize("NFKC", text)).casefold().replace("_", " ").replace("p.a.", "pa")
    text = _PHRASES.sub(" ", _PER_YEAR.sub(r"\1 yr", _JOINED.sub(r"\1 \2", text)))
    return [_SPELLINGS.get(word, word) for word in _WORD.findall(text)]


@lru_cache(maxsize=1024)
def scale(written: tuple[str, ...], wanted: str) -> Fraction | None:
    """What to multiply by, to turn figures in the written units into the wanted ones. None if they do not fit."""
    target, factor = words(wanted), Fraction(1)
    is_money = "eur" in target
    for word in set(written):
        sizes = _POWER if word in _POWER else _ENERGY
        if word in sizes and sizes.keys() & target:
            factor *= 1 / sizes[word] if is_money else sizes[word]
        elif word in _MULTIPLES and (is_money or word == "000"):
            factor *= _MULTIPLES[word]
        elif word == "%" and not target:
            factor /= 100
        elif not (word in target or (word in _CURRENCIES and is_money) or (word == "yr" and target == ["mw"])):
            return None
    sizes_named = MEASURES.intersection(written)
    return factor if len(sizes_named) <= 1 else None


def currency(written: Iterable[str]) -> str | None:
    """The currency, where exactly one is named."""
    named = _CURRENCIES.intersection(written)
    return named.pop().upper() if len(named) == 1 else None
