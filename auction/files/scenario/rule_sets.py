"""Rule sets: the bundled ones in `models/rules/`, and users' own files in the same format."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any, get_args

from auction.domain.offers import MOST_YEARS
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.rules import PRICE_RULE_NAMES, READINGS, Reading, RuleSet, TierBy
from auction.files import limits, memory
from auction.files.bundled import bundled
from auction.files.cells.cell import shown
from auction.files.formats.grid import name_key
from auction.files.formats.settings import FORMAT, Settings, read_toml
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import Choice, ColumnSpec, Kind, Number, Text, YesNo

PROSE = Text(longest=20_000)
_PRICE = Number("EUR/MW/yr", least=0, most=limits.PRICE)
KEYS = (
    ColumnSpec("name", Text(), default=None, note="Shown in reports."),
    ColumnSpec("description", PROSE, default=None, note="What it does."),
    ColumnSpec("source", PROSE, default=None, note="Where it is from."),
    ColumnSpec("tier_by", Choice(get_args(TierBy)), default=None, note="What sorts exempt pairs into tiers."),
    ColumnSpec("tier_bounds", Text(), default=None, note="The longest duration in each tier but the last, as 3, 5, 7."),
    ColumnSpec("cost_times_years", YesNo(), default=None, note="yes: an exempt pair costs its price × years."),
    ColumnSpec("penalty_per_year", _PRICE, default=None, note="Added to an exempt pair's cost for each year."),
    ColumnSpec("gate_cap", _PRICE, default=None, note="A pair that asks more than this holds no gate. Blank for none."),
)
_KINDS: dict[str, Kind] = {key.name: key.kind for key in KEYS if key.name != "tier_bounds"}


def bundled_rule_sets() -> list[str]:
    """The names of the rule sets that ship with the product."""
    return list(_bundled())


@cache
def _bundled() -> dict[str, Path]:
    return {path.stem: path for path in sorted(bundled("models").glob("rules/*.toml"))}


@cache
def _bundled_rule_set(name: str) -> RuleSet:
    log = ProblemLog()
    rules = _from_settings(read_toml(_bundled()[name], log), name)
    log.raise_errors()
    return rules


def is_bundled(rules: RuleSet) -> bool:
    """Whether this is one of the bundled rule sets, unchanged."""
    return rules.name in _bundled() and rules == _bundled_rule_set(rules.name)


def rule_set(rules: str | os.PathLike[str] | RuleSet, *, beside: Path | None = None) -> RuleSet:
    """Find a rule set.

    Args:
        rules: the name of a bundled one, the path of a file, or a rule set, which is returned as it is.
        beside: the folder from which a relative path starts. By default the current one.
    """
    if isinstance(rules, RuleSet):
        return rules
    if not isinstance(rules, str | os.PathLike):
        raise InputError(Problem(f"unknown rule set {shown(rules)}", suggest("", _bundled())))

    if isinstance(rules, str):
        for name in _bundled():
            if name_key(name) == name_key(rules):
                return _bundled_rule_set(name)

    text = os.fspath(rules)
    folder = beside or Path()
    for spelling in (text, text.replace("\\", "/"), f"{text}.toml"):
        if memory.held_bytes(folder / spelling) is not None:
            return _from_file(folder / spelling)
        if not memory.may_look_at(folder / spelling):
            continue
        path = _in_any_case(folder / spelling)
        if os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on a name that is too long
            return _from_file(path)

    if text.lower().endswith(".toml"):
        if not memory.may_look_at(folder / text):
            raise InputError(Problem(f"the rule-set file {shown(text)} is not among your files", "drop it on the page"))
        raise InputError(Problem(f"no rule-set file '{folder / text}'", "check its path"))
    raise InputError(Problem(f"unknown rule set {shown(text)}", _cure_for_unknown(text)))


def _cure_for_unknown(name: str) -> str:
    """The nearest bundled name if one is near, and in any case all of them."""
    names = ", ".join(_bundled())
    nearest = get_close_matches(name.casefold()[:200], _bundled(), n=1)
    if nearest:
        return f"did you mean '{nearest[0]}'? The rule sets are {names}, or give a .toml file"
    return f"use one of {names}, or give a .toml file"


def _from_file(path: Path) -> RuleSet:
    log = ProblemLog()
    settings = read_toml(path, log)
    if settings.is_read and not settings.values:
        settings.error(None, "it is empty", 'give at least tier_by, such as tier_by = "duration"')
    rules = own_rule_set(settings, path.stem)
    log.raise_errors()
    return rules


def _in_any_case(path: Path) -> Path:
    """The file of this name in any letter case, as a scenario made on Windows may have named it."""
    with suppress(OSError, ValueError):
        if not path.exists():
            namesakes = [file for file in path.parent.iterdir() if file.name.casefold() == path.name.casefold()]
            if len(namesakes) == 1:
                return namesakes[0]
    return path


def reading(name: str) -> Reading:
    """The reading of this name, in any letter case."""
    for known in READINGS:
        if known == str(name).strip().casefold():
            return known
    raise InputError(Problem(f"unknown reading {shown(name)}", suggest(str(name), READINGS)))


def price_rule(name: str) -> str:
    """The price rule of this name, in any letter case."""
    for known in PRICE_RULE_NAMES:
        if name_key(known) == name_key(str(name)):
            return known
    raise InputError(Problem(f"unknown price rule {shown(name)}", suggest(str(name), PRICE_RULE_NAMES)))


def own_rule_set(settings: Settings, default_name: str) -> RuleSet:
    """A user's rule set. An edited copy of a bundled one does not pass under that name."""
    rules = _from_settings(settings, default_name)
    if rules.name in _bundled():
        original = _bundled_rule_set(rules.name)
        if replace(rules, description=original.description, source=original.source) != original:
            return replace(rules, name=f"{rules.name} (edited)")
    return rules


def _from_settings(settings: Settings, default_name: str) -> RuleSet:
    settings.allow(*_KINDS, "tier_bounds")
    defaults = RuleSet(default_name)
    values = {}
    for key, kind in _KINDS.items():
        values[key] = settings.get(key, kind, getattr(defaults, key))

    rules = RuleSet(**values, tier_bounds=_bounds(settings))
    if rules.tier_bounds and rules.tier_by != "duration":
        settings.error("tier_bounds", "tier_bounds has no effect", 'delete it, or set tier_by = "duration"')
    return rules


def _bounds(settings: Settings) -> tuple[int, ...]:
    """The longest duration in each tier but the last."""
    bounds = _as_list(settings.values.get("tier_bounds", []))
    if all(map(_is_duration, bounds)) and bounds == sorted(set(bounds)):
        return tuple(map(int, bounds))
    cure = f"list whole years from 1 to {MOST_YEARS}, rising, such as [3, 5, 7]"
    settings.error("tier_bounds", "tier_bounds is not a rising list of durations", cure)
    return ()


def _as_list(value: Any) -> list[Any]:
    """A setting as a list, whether it is one, or a single value, or a sheet's cell such as "3, 5, 7"."""
    if isinstance(value, list):
        return value
    if not isinstance(value, str):
        return [value]
    parts = re.findall(r"[^\s,;\[\]]+", value)
    return [int(part) if re.fullmatch(r"[0-9]{1,3}", part) else part for part in parts]


def _is_duration(value: Any) -> bool:
    return type(value) in (int, float, Fraction) and value in range(1, MOST_YEARS + 1)


def to_settings(rules: RuleSet) -> dict[str, Any]:
    """A rule set as its file or sheet holds it."""
    values = {key: getattr(rules, key) for key in _KINDS}
    return {"format": FORMAT, **values, "tier_bounds": list(rules.tier_bounds)}
