"""The JSON document: an object's keys and a table's rows take a line each, so that it reads and compares well."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from typing import Any

# ASCII only, so that no locale can garble it.
_compact = json.JSONEncoder(allow_nan=False, check_circular=False).encode
_BATCH = 500  # rows


def to_json(document: dict[str, Any]) -> str:
    try:
        return "".join([*_lay_out(document, ""), "\n"])
    except ValueError:
        return "".join([*_lay_out(finite(document), ""), "\n"])


def finite(value: Any) -> Any:
    """JSON has no infinity and no NaN: they become null."""
    if isinstance(value, dict):
        return {key: finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _lay_out(value: Any, indent: str) -> Iterator[str]:
    """In pieces that are joined once, since a document may run to a hundred megabytes."""
    inner = f"\n{indent}  "
    if isinstance(value, dict) and value:
        for place, (key, item) in enumerate(value.items()):
            yield f"{',' if place else '{'}{inner}{_compact(str(key))}: "
            yield from _lay_out(item, indent + "  ")
        yield f"\n{indent}}}"
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        if "format" in value[0]:  # whole results
            for place, item in enumerate(value):
                yield ("," if place else "[") + inner
                yield from _lay_out(item, indent + "  ")
        else:
            for place in range(0, len(value), _BATCH):
                yield ("," if place else "[") + inner + _lines(value[place : place + _BATCH], inner)
        yield f"\n{indent}]"
    else:
        yield _compact(value)


def _lines(rows: list[Any], inner: str) -> str:
    """One call of the encoder, unless a cell holds what parts the rows."""
    text = _compact(rows)[1:-1]
    if text.count("}, {") == len(rows) - 1 and set(map(type, rows)) == {dict}:
        return text.replace("}, {", "}," + inner + "{")
    return f",{inner}".join(map(_compact, rows))
