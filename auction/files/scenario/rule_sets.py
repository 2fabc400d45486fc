"""Rule sets: the bundled ones in `models/rules/`, and users' own files in the same format."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any, get_args

from auction.domain.offers import MOST_YEARS
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.rules import READINGS, Reading, RuleSet, TierBy
from auction.files import limits
from auction.files.bundled import bundled
from auction.files.cells.cell import shown
from auction.files.formats.grid import name_key
from auction.files.formats.settings import FORMAT, Settings, read_toml
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import Choice, Number, Text, YesNo

PROSE = Text(longest=20_000)
_KINDS = {
    "name": Text(),
    "description": PROSE,
    "source": PROSE,
    "tier_by": Choice(get_args(TierBy)),
    "cost_times_years": YesNo(),
    "penalty_per_year": Number("EUR/MW/yr", least=0, most=limits.PRICE),
}


def bundled_rule_sets() -> list[str]:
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
    return rules.name in _bundled() and rules == _bundled_rule_set(rules.name)


def rule_set(rules: str | os.PathLike[str] | RuleSet, *, beside: Path | None = None) -> RuleSet:
    """A bundled rule set by name, or one from a file. A relative path starts from `beside`, if that is given."""
    if isinstance(rules, RuleSet):
        return rules
    if not isinstance(rules, str | os.PathLike):
        raise InputError(Problem(f"unknown rule set {shown(rules)}", suggest("", _bundled())))
    text = os.fspath(rules)
    if isinstance(rules, str) and (named := [name for name in _bundled() if name_key(name) == name_key(text)]):
        return _bundled_rule_set(named[0])
    for spelling in (text, text.replace("\\", "/"), f"{text}.toml"):
        path = _in_any_case((beside or Path()) / spelling)
        if os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on a name that is too long
            log = ProblemLog()
            settings = read_toml(path, log)
            if settings.is_read and not settings.values:
                settings.error(None, "it is empty", 'give at least tier_by, such as tier_by = "duration"')
            found = own_rule_set(settings, path.stem)
            log.raise_errors()
            return found
    if text.lower().endswith(".toml"):
        raise InputError(Problem(f"no rule-set file '{(beside or Path()) / text}'", "check its path"))
    cure = suggest(text, _bundled())
    listed = f" The rule sets are {', '.join(_bundled())}" if cure.endswith("?") else ""
    raise InputError(Problem(f"unknown rule set {shown(text)}", f"{cure}{listed}, or give a .toml file"))


def _in_any_case(path: Path) -> Path:
    """A scenario made on Windows may name its file in another letter case."""
    with suppress(OSError, ValueError):
        if not path.exists():
            found = [file for file in path.parent.iterdir() if file.name.casefold() == path.name.casefold()]
            return found[0] if len(found) == 1 else path
    return path


def reading(name: str) -> Reading:
    for known in READINGS:
        if known == str(name).strip().casefold():
            return known
    raise InputError(Problem(f"unknown reading {shown(name)}", suggest(str(name), READINGS)))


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
    values = {key: settings.get(key, kind, getattr(defaults, key)) for key, kind in _KINDS.items()}  # type: ignore[arg-type]
    rules = RuleSet(**values, tier_bounds=_bounds(settings))
    if rules.tier_bounds and rules.tier_by != "duration":
        settings.error("tier_bounds", "tier_bounds has no effect", 'delete it, or set tier_by = "duration"')
    return rules


def _bounds(settings: Settings) -> tuple[int, ...]:
    given = settings.values.get("tier_bounds", [])
    if isinstance(given, str):  # a sheet's cell: "3, 5, 7"
        given = [
            int(part) if re.fullmatch(r"[0-9]{1,3}", part) else part for part in re.findall(r"[^\s,;\[\]]+", given)
        ]
    bounds = given if isinstance(given, list) else [given]
    are_years = all(type(bound) in (int, float, Fraction) and bound in range(1, MOST_YEARS + 1) for bound in bounds)
    if are_years and bounds == sorted(set(bounds)):
        return tuple(map(int, bounds))
    cure = f"list whole years from 1 to {MOST_YEARS}, rising, such as [3, 5, 7]"
    settings.error("tier_bounds", "tier_bounds is not a rising list of durations", cure)
    return ()


def to_settings(rules: RuleSet) -> dict[str, Any]:
    return {"format": FORMAT, **{key: getattr(rules, key) for key in _KINDS}, "tier_bounds": list(rules.tier_bounds)}
