"""The descriptor of a rule: all that the command line, the reader and the reports know of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from auction.domain.problems import InputError, Problem, suggest
from auction.files.tables.columns import Kind, TableSpec

DEFAULT_VERSION = "after"


@dataclass(frozen=True, eq=False, kw_only=True)
class InputTable(TableSpec):
    """A table that an option of its name can replace."""

    holds: str  # the option's help
    other_options: tuple[str, ...] = ()


class Parameter(NamedTuple):
    """A figure that a user can set. Its default, if it has one, is in `models/settlement/parameters.toml`."""

    name: str
    kind: Kind
    unit: str = ""
    optional: bool = False  # a result lists it, among `assumptions`, only where it is set or has a bearing
    dated: bool = True


@dataclass(frozen=True, eq=False, kw_only=True)
class Rule:
    """One settlement rule: its tables, parameters and versions, and the words for it."""

    name: str
    title: str
    status: str  # how far it is from being in force
    notes: tuple[str, ...]  # each opens with its standing: [text], [reading] or [assumed]
    assumes: tuple[str, ...] = ()  # the one or two of those that matter most, in a line each
    modification: str = ""  # what its modification does, in a sentence. Empty if it has none
    measure: str  # the amounts by which participants gain and lose
    noun: str  # for a row of its main table
    tables: tuple[InputTable, ...]  # a lone file stands for the first
    known_by: tuple[InputTable, ...] = ()  # any of these shows `check` that an input is meant for it
    versions: tuple[str, ...] = ("before", "after")
    compared: tuple[str, ...] = ()  # by default, where that is not every version
    parameters: tuple[Parameter, ...] = ()
    parts: tuple[Rule, ...] = ()  # rules within it, whose versions can be mixed

    @property
    def table_names(self) -> list[str]:
        """The names of the tables that it reads."""
        return [table.name for table in self.tables]

    def check_version(self, version: object) -> None:
        """Raise an `InputError` unless the rule has this version."""
        if not isinstance(version, str):
            cure = "give one name; `compare` takes several"
            raise InputError(Problem(f"{version!r} is not the name of a version", cure))
        if self.parts and "=" in version:
            self.versions_of_parts(version)
        elif version not in self.versions:
            raise InputError(Problem(f"unknown version '{version}' of {self.name}", suggest(version, self.versions)))

    def versions_of_parts(self, version: str) -> dict[str, str]:
        """Each part's version, from a name such as `teg-only`, or a list such as `scarcity=as-drafted,teg=v1`."""
        parts = {part.name: part for part in self.parts}
        if version.removesuffix("-only") in parts:
            return {name: "after" if version == f"{name}-only" else "before" for name in parts}
        if "=" not in version:
            return {name: version if version in part.versions else DEFAULT_VERSION for name, part in parts.items()}

        chosen = dict.fromkeys(parts, DEFAULT_VERSION)
        for choice in version.split(","):
            name, _, part_version = map(str.strip, choice.partition("="))
            if name not in parts:
                raise InputError(Problem(f"'{name}' is not a rule with versions in the chain", suggest(name, parts)))
            parts[name].check_version(part_version)
            chosen[name] = part_version
        return chosen

    def to_compare(self, asked: Sequence[str]) -> list[str]:
        """The versions to compare, the baseline first. One version alone is set against the usual baseline."""
        usual = self.compared or self.versions
        versions = list(dict.fromkeys(asked or usual))
        if len(versions) > 1:
            return versions
        baseline = usual[0]
        if versions == [baseline]:
            return [baseline, DEFAULT_VERSION]
        return [baseline, *versions]
