"""The JSON document: an object's keys and a table's rows take a line each, so that it reads and compares well."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from typing import Any

# ASCII only, so that no locale can garble it.
_compact = json.JSONEncoder(allow_nan=False, check_circular=False).encode
_BATCH = 500  # rows that are encoded at once
_BETWEEN_ROWS = "}, {"


def to_json(document: dict[str, Any]) -> str:
    """A document as JSON text."""
    try:
        pieces = list(_lay_out(document, ""))
    except ValueError:  # an infinity, which is too rare to look for first
        pieces = list(_lay_out(finite(document), ""))
    return "".join([*pieces, "\n"])


def finite(value: Any) -> Any:
    """A copy of some data with None for each infinity and NaN, which JSON lacks."""
    if isinstance(value, dict):
        return {key: finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [finite(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def _lay_out(value: Any, indent: str) -> Iterator[str]:
    """A value's text, in pieces that are joined once, since a document may run to a hundred megabytes."""
    if isinstance(value, dict) and value:
        yield from _object(value, indent)
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        yield from _list_of_objects(value, indent)
    else:
        yield _compact(value)


def _object(members: dict[Any, Any], indent: str) -> Iterator[str]:
    inner = indent + "  "
    before = "{"
    for key, value in members.items():
        yield f"{before}\n{inner}{_compact(str(key))}: "
        yield from _lay_out(value, inner)
        before = ","
    yield f"\n{indent}}}"


def _list_of_objects(items: list[Any], indent: str) -> Iterator[str]:
    inner = indent + "  "
    before = "["
    are_documents = "format" in items[0]  # whole results, and not rows
    if are_documents:
        for document in items:
            yield f"{before}\n{inner}"
            yield from _lay_out(document, inner)
            before = ","
    else:
        for start in range(0, len(items), _BATCH):
            yield f"{before}\n{inner}{_lines(items[start : start + _BATCH], inner)}"
            before = ","
    yield f"\n{indent}]"


def _lines(rows: list[Any], indent: str) -> str:
    """Rows, a line each. It takes one call of the encoder, unless a cell holds the text that parts two rows."""
    text = _compact(rows)[1:-1]  # without the brackets
    if text.count(_BETWEEN_ROWS) == len(rows) - 1 and set(map(type, rows)) == {dict}:
        return text.replace(_BETWEEN_ROWS, "},\n" + indent + "{")
    return f",\n{indent}".join(map(_compact, rows))
