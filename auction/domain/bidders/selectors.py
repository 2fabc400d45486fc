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


@lru_cache(maxsize=2**14)
def is_among(facts: tuple[str, ...], names: tuple[str, ...]) -> bool:
    """Whether a thing that is known by these facts is among the names."""
    wanted, unwanted = _split(names)
    return (not wanted or _any_match(facts, wanted)) and not _any_match(facts, unwanted)


def chosen(where: Where, areas: Iterable[Area]) -> Callable[[Pair], bool]:
    """Whether a pair meets every selector."""
    around = _around(areas)
    return lambda pair: all(is_among(_facts(pair, key, around), names) for key, names in where.items())


def unknown_names(where: Where, scenario: Scenario) -> Iterator[tuple[str, str, str]]:
    """For each name that finds nothing: its selector, what is wrong, and the cure."""
    around = _around(scenario.areas)
    for key, names in where.items():
        known = {fact for pair in scenario.pairs for fact in _facts(pair, key, around)}
        known |= {area.name for area in scenario.areas if key == "area"}
        for name in (name for part in _split(names) for name in part):
            if not _any_match(known, [name]):
                yield key, f"no {key} is '{name}'", suggest(name, sorted(filter(None, known)))


def names_in(text: str) -> tuple[str, ...]:
    """The names in a cell. Semicolons part them, since a company's name may hold a comma."""
    return tuple(name for part in text.split(";") if (name := part.strip()))


def either(names: tuple[str, ...]) -> str:
    """A selector's names in words: A or B (not C); any but C."""
    wanted, unwanted = _split(names)
    some, but = " or ".join(wanted), listed(unwanted, len(unwanted))
    return some if not but else f"{some} (not {but})" if some else f"any but {but}"


def in_words(where: Where) -> str:
    """Such as: new units in Greater Dublin, of any but Alder."""
    said = {key: either(names) for key, names in where.items()}
    forms = {"unit": "named {}", "area": "in {}", "participant": "of {}", "technology": "of technology {}"}
    parts = [form.format(said[key]) for key, form in (forms | {"years": "offering {} years"}).items() if key in said]
    if said.keys() == {"unit"} and "*" not in said["unit"] and not _split(where["unit"])[1]:
        return listed(where["unit"], len(where["unit"]))
    return f"{said.get('kind', '' if parts else 'all')} units {', '.join(parts)}".strip()


def _split(names: Sequence[str]) -> tuple[Sequence[str], Sequence[str]]:
    """The names that are wanted, and those from "all but" on, which are not."""
    for place, name in enumerate(names):
        if name.casefold().startswith(_ALL_BUT):
            return names[:place], [name[len(_ALL_BUT) :].strip(), *names[place + 1 :]]
    return names, ()


def _any_match(facts: Iterable[str], names: Sequence[str]) -> bool:
    """In any letter case. A star stands for anything, and no other character is special."""
    patterns = [name.casefold().replace("[", "[[]").replace("?", "[?]") for name in names]
    return any(fnmatchcase(fact.casefold(), pattern) for fact in facts for pattern in patterns)


def _around(areas: Iterable[Area]) -> dict[str | None, tuple[str, ...]]:
    return {name: tuple(area.name for area in chain) for name, chain in chains(areas).items()}


def _facts(pair: Pair, selector: str, around: Mapping[str | None, tuple[str, ...]]) -> tuple[str, ...]:
    """The names under which a selector finds this pair. An area finds all that lies inside it."""
    if selector == "area":
        return around[pair.unit.area]
    if selector == "unit":
        return (pair.unit.name,)
    return (str(getattr(pair if selector in ("kind", "years") else pair.unit, selector)),)
