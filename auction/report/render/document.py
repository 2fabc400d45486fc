"""The JSON document: an object's keys and a table's rows take a line each, so that it reads and compares well."""

from __future__ import annotations

import json
import math
from typing import Any

# ASCII only, so that no locale can garble it.
_compact = json.JSONEncoder(allow_nan=False).encode


def to_json(document: dict[str, Any]) -> str:
    try:
        return _lay_out(document, "") + "\n"
    except ValueError:
        return _lay_out(finite(document), "") + "\n"


def finite(value: Any) -> Any:
    """JSON has no infinity and no NaN: they become null."""
    if isinstance(value, dict):
        return {key: finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _lay_out(value: Any, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{_compact(str(key))}: {_lay_out(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        whole_results = "format" in value[0]
        lines = [inner + (_lay_out(item, inner) if whole_results else _compact(item)) for item in value]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    return _compact(value)
