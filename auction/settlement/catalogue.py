"""The rules by name: their tables and their versions."""

from __future__ import annotations

from typing import NamedTuple

from auction.domain.problems import InputError, Problem, suggest


class Rule(NamedTuple):
    tables: tuple[str, ...]  # a lone file stands for the first
    versions: tuple[str, ...]
    compared: tuple[str, ...] = ()  # by default, where that is not every version


DEFAULT_VERSION = "after"
NO_STOP_LOSS = "no-stop-loss"
MODIFIED = ("scarcity", "teg", "deferral")  # the rules of the chain that have versions
_ALONE = tuple(f"{rule}-only" for rule in MODIFIED)
_CHAIN_TABLES = (
    "prices", "awards", "reserve", "curve", "teg", "units", "daily", "suppliers", "documents", "capital", "participants"
)  # fmt: skip

RULES = {
    "scarcity": Rule(("reserve", "curve", "awards", "participants"), ("before", "after", "as-drafted")),
    "teg": Rule(("units", "teg", "prices", "daily", "participants"), ("before", "after", "v1")),
    "deferral": Rule(("documents", "capital"), ("before", "after")),
    "dop": Rule(("periods", "bids", "participants"), ("before", "after")),
    "capacity": Rule(("prices", "awards", "participants"), ("before", "after", NO_STOP_LOSS), (NO_STOP_LOSS, "after")),
    "all": Rule(
        _CHAIN_TABLES,
        ("before", "after", *_ALONE, "as-drafted", "v1"),
        ("before", *_ALONE, "after"),
    ),
}


def rule_named(name: str) -> Rule:
    if str(name) not in RULES:
        raise InputError(Problem(f"unknown rule '{name}'", suggest(str(name), RULES)))
    return RULES[name]


def check_version(rule: str, version: object) -> None:
    if not isinstance(version, str):
        raise InputError(Problem(f"{version!r} is not the name of a version", "give one name; `compare` takes several"))
    if rule == "all" and "=" in version:
        chain_versions(version)
    elif version not in RULES[rule].versions:
        raise InputError(Problem(f"unknown version '{version}' of {rule}", suggest(version, RULES[rule].versions)))


def chain_versions(version: str) -> dict[str, str]:
    """Each rule's version in one of the chain's: a name, or a list such as `scarcity=as-drafted,teg=v1`."""
    if version in _ALONE:
        return {rule: "after" if version == f"{rule}-only" else "before" for rule in MODIFIED}
    chosen = {rule: version if version in RULES[rule].versions else DEFAULT_VERSION for rule in MODIFIED}
    for part in version.split(",") if "=" in version else ():
        rule, _, its = (word.strip() for word in part.partition("="))
        if rule not in MODIFIED:
            raise InputError(Problem(f"'{rule}' is not a rule with versions in the chain", suggest(rule, MODIFIED)))
        check_version(rule, its)
        chosen[rule] = its
    return chosen
