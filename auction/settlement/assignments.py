"""A parameter and its values, as a user types them on one line."""

from __future__ import annotations

import re
from decimal import Decimal

_RANGE = re.compile(r"\s*(-?\d+(?:\.\d+)?)\.\.(-?\d+(?:\.\d+)?)\s*")  # LOW..HIGH
_STEPS = 4  # from the low end of a range to the high


def name_and_value(assignment: str) -> tuple[str, str]:
    """The two sides of NAME=VALUE."""
    name, _, value = assignment.partition("=")
    return name.strip().replace("-", "_"), value


def varied(text: str) -> dict[str, list[str]]:
    """The parameter of NAME=A,B or NAME=LOW..HIGH, with its values: those listed, or even steps over the range."""
    name, values = name_and_value(text)
    ends = _RANGE.fullmatch(values)
    if not ends:
        return {name: [value.strip() for value in values.split(",")]}
    low, high = map(Decimal, ends.groups())
    steps = [low + (high - low) * step / _STEPS for step in range(_STEPS + 1)]
    return {name: [f"{value.normalize():f}" for value in steps]}
