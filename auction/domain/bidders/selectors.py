"""Choosing pairs by unit, participant, technology, area, kind or duration."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import TypeAlias

from auction.domain.areas import Area, chains
from auction.domain.offers import Pair
from auction.domain.problems import suggest
from auction.domain.scenario import Scenario
from auction.domain.words import listed

Where: TypeAlias = Mapping[str, tuple[str, ...]]  # for each selector, its names

SELECTORS = ("unit", "participant", "technology", "area", "kind", "years")

_ALL_BUT = "all but "
_PHRASES = {
    "unit": "named {}",
    "area": "in {}",
    "participant": "of {}",
    "technology": "of technology {}",
    "years": "offering {} years",
}


@lru_cache(maxsize=2**14)
def is_among(facts: tuple[str, ...], names: tuple[str, ...]) -> bool:
    """Whether a thing that is known by these facts is among the names."""
    wanted, unwanted = _split(names)
    if wanted and not _any_match(facts, wanted):
        return False
    return not _any_match(facts, unwanted)


def chosen(where: Where, areas: Iterable[Area]) -> Callable[[Pair], bool]:
    """A test of whether a pair meets every selector, in an auction with these areas."""
    around = _around(areas)

    def meets(pair: Pair) -> bool:
        return all(is_among(_facts(pair, selector, around), names) for selector, names in where.items())

    return meets


def unknown_names(where: Where, scenario: Scenario) -> Iterator[tuple[str, str, str]]:
    """For each name that finds nothing: its selector, what is wrong, and the cure."""
    around = _around(scenario.areas)
    for selector, names in where.items():
        known = {fact for pair in scenario.pairs for fact in _facts(pair, selector, around)}
        if selector == "area":  # an area is known though no unit lies in it
            known.update(area.name for area in scenario.areas)
        wanted, unwanted = _split(names)
        for name in [*wanted, *unwanted]:
            if not _any_match(known, [name]):
                yield selector, f"no {selector} is '{name}'", suggest(name, sorted(known - {""}))


def names_in(text: str) -> tuple[str, ...]:
    """The names in a cell. Semicolons part them, since a company's name may hold a comma."""
    names = [part.strip() for part in text.split(";")]
    return tuple(name for name in names if name)


def either(names: tuple[str, ...]) -> str:
    """A selector's names in words: A or B (not C); any but C."""
    wanted, unwanted = _split(names)
    included = " or ".join(wanted)
    excluded = listed(unwanted, len(unwanted))
    if not excluded:
        return included
    if not included:
        return f"any but {excluded}"
    return f"{included} (not {excluded})"


def in_words(where: Where) -> str:
    """The units that selectors choose, in words: new units in Greater Dublin, of any but Alder."""
    said = {selector: either(names) for selector, names in where.items()}
    if said.keys() == {"unit"}:
        _, unwanted = _split(where["unit"])
        if "*" not in said["unit"] and not unwanted:  # a plain list of units
            return listed(where["unit"], len(where["unit"]))

    phrases = [phrase.format(said[selector]) for selector, phrase in _PHRASES.items() if selector in said]
    if "kind" in said:
        units = f"{said['kind']} units"
    elif phrases:
        units = "units"
    else:
        units = "all units"
    return f"{units} {', '.join(phrases)}".strip()


def _split(names: Sequence[str]) -> tuple[Sequence[str], Sequence[str]]:
    """The names that are wanted, and those from "all but" on, which are not."""
    for place, name in enumerate(names):
        if name.casefold().startswith(_ALL_BUT):
            return names[:place], [name[len(_ALL_BUT) :].strip(), *names[place + 1 :]]
    return names, ()


def _any_match(facts: Iterable[str], names: Sequence[str]) -> bool:
    """Whether any fact matches any name, in any letter case. A star stands for anything. Nothing else is special."""
    patterns = [name.casefold().replace("[", "[[]").replace("?", "[?]") for name in names]
    return any(fnmatchcase(fact.casefold(), pattern) for fact in facts for pattern in patterns)


def _around(areas: Iterable[Area]) -> dict[str | None, tuple[str, ...]]:
    """For each area, its name and those of the areas around it."""
    return {name: tuple(area.name for area in chain) for name, chain in chains(areas).items()}


def _facts(pair: Pair, selector: str, around: Mapping[str | None, tuple[str, ...]]) -> tuple[str, ...]:
    """The names under which a selector finds this pair. An area finds all that lies inside it."""
    if selector == "area":
        return around[pair.unit.area]
    if selector == "unit":
        return (pair.unit.name,)
    holder = pair if selector in ("kind", "years") else pair.unit
    return (str(getattr(holder, selector)),)
