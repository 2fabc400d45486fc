"""Digests, which tell whether two inputs are the same.

A record is digested field by field, by the fields' names. A field that has its default is left out, so a new field
changes no digest until it is used. So is one marked `compare=False`, which cannot change a result. To rename a field or
change its default is therefore to change digests: `tests/test_identity.py` pins some.
"""

from __future__ import annotations

import dataclasses
import hashlib
import json
from collections.abc import Mapping, Sequence
from enum import Enum
from fractions import Fraction
from functools import cache
from operator import attrgetter
from typing import Any


def digest(**parts: object) -> str:
    """The SHA-256 of these named parts.

    Args:
        parts: texts, numbers, records, and collections of them. Any other type is an error.
    """
    text = json.dumps(_plain(parts), sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def digest_of_rows(records: Sequence[Any]) -> str:
    """The SHA-256 of many dataclasses of one type, by the same rules. It works by column, which is far quicker."""
    text = json.dumps(_columns(records), default=_plain, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def _columns(records: Sequence[Any]) -> dict[str, Any]:
    """Each field's values, unless all are its default. A field that holds records has columns of its own."""
    columns: dict[str, Any] = {}
    if not records:
        return columns
    for name, default in _defaults(records[0].__class__).items():
        values = list(map(attrgetter(name), records))
        if dataclasses.is_dataclass(values[0]):
            columns[name] = _columns(values)
        elif default is dataclasses.MISSING or values.count(default) < len(values):
            columns[name] = values
    return columns


def _plain(value: Any) -> Any:
    """A value as JSON can hold it. Equal numbers come out alike, whatever their type."""
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, (Fraction, float)):
        numerator, denominator = value.as_integer_ratio()
        return numerator if denominator == 1 else {"/": [numerator, denominator]}
    if isinstance(value, Enum):
        return value.name
    if dataclasses.is_dataclass(value) or hasattr(value, "_fields"):
        return {name: _plain(item) for name, item in stated_fields(value).items()}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return [_plain(item) for item in sorted(value)]
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    raise TypeError(f"a {type(value).__name__} has no digest")


def stated_fields(record: Any) -> dict[str, Any]:
    """The fields of a dataclass or a named tuple that count, and do not have their defaults."""
    stated = {}
    for name, default in _defaults(record.__class__).items():
        value = getattr(record, name)
        if default is dataclasses.MISSING or value != default:
            stated[name] = value
    return stated


@cache
def _defaults(record_type: Any) -> dict[str, Any]:
    """The fields that count in a dataclass or a named tuple, each with its default or `MISSING`."""
    if dataclasses.is_dataclass(record_type):
        return {field.name: field.default for field in dataclasses.fields(record_type) if field.compare}
    return {name: record_type._field_defaults.get(name, dataclasses.MISSING) for name in record_type._fields}
