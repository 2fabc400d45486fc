"""The setting `delivery`: the chance of delivery for each kind of capacity."""

from __future__ import annotations

from collections.abc import Mapping
from typing import get_args

from auction.domain.offers import Kind
from auction.domain.scenario import ChancesByKind
from auction.files.cells.cell import shown
from auction.files.cells.numbers import decimal_text
from auction.files.formats.settings import Settings
from auction.files.tables.columns import Number

CHANCE = Number(least=0, most=1)
KEY = "delivery"

_KINDS = get_args(Kind)
_CURE = "give a chance for each kind: new = 0.6; refurbished = 0.9"


def read_delivery(settings: Settings) -> ChancesByKind:
    """The chances among these settings: a table of TOML, a dict, or the text `new = 0.6; refurbished = 0.9`."""
    given = settings.values.get(KEY)
    if given is None:
        return ()
    if isinstance(given, str):
        parts = [part.partition("=") for part in given.strip("{} ").replace(", ", ";").split(";") if part.strip()]
        entries = [(kind, chance.strip()) for kind, _, chance in parts]
    elif isinstance(given, Mapping):
        entries = list(given.items())
    else:
        settings.error(KEY, "delivery does not say for which kind of capacity", _CURE)
        return ()

    chances = {}
    for written, chance in entries:
        kind = str(written).strip().casefold()
        if kind not in _KINDS:
            settings.error(KEY, f"delivery: {shown(kind)} is not a kind of capacity", _CURE)
        elif kind in chances:
            settings.error(KEY, f"delivery: {shown(kind)} is given twice", "delete one")
        else:
            chances[kind] = _as_setting(settings, chance).get(KEY, CHANCE)
    return tuple((kind, chances[kind]) for kind in _KINDS if chances.get(kind) is not None)


def _as_setting(settings: Settings, chance: object) -> Settings:
    """One chance as if it were the whole setting, so that it is read, and any fault placed, as a setting's is."""
    alone = Settings({KEY: chance}, settings.file, settings.log)
    alone.rows = settings.rows
    alone.dialect = settings.dialect
    return alone


def delivery_text(chances: ChancesByKind) -> str | None:
    """The chances as one cell or one line holds them. None if there are none."""
    return "; ".join(f"{kind} = {decimal_text(chance)}" for kind, chance in chances) or None
