"""What a settlement rests on: its versions, the standing of the rule, its parameters and its input."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from auction.domain.table import Row
from auction.domain.words import listed, money, number
from auction.report.views.shared.basis import Basis, run_basis
from auction.settlement.inputs.parameters import in_words
from auction.settlement.inputs.tables import RATE
from auction.settlement.results.base import Settlement
from auction.settlement.results.comparison import SettlementComparison

_STANDINGS = {"[text]": "From the drafting", "[reading]": "Our reading", "[assumed]": "Assumed"}
_UNMARKED = "Note"
_MOST_LISTED = 12


def basis(result: Settlement | SettlementComparison, main: Settlement) -> Basis:
    """The last part of the report of a `result`. `main` is the result itself, or a comparison's proposed version."""
    parameters = main.parameter_rows(optional=False) + main.parameter_rows(optional=True)
    if isinstance(result, SettlementComparison):
        parameters = [row for row in parameters if row["name"] != result.varied]
    return [
        _versions(result),
        *_notes(result.notes),
        *(_parameter(row) for row in parameters),
        *((f"Table {read.table}", str(read)) for read in main.run.log.tables.values()),
        *run_basis(main.run_block()),
    ]


def _versions(result: Settlement | SettlementComparison) -> tuple[str, str]:
    if isinstance(result, Settlement):
        return "Versions of the rule", result.rules
    label = result.version_column.heading if result.varied else "Versions of the rule"
    return label, listed(result.headings.values(), _MOST_LISTED)


def _notes(notes: Iterable[str]) -> Basis:
    """A rule's notes, grouped by the mark of standing with which each opens."""
    by_label: dict[str, Basis] = {label: [] for label in (*_STANDINGS.values(), _UNMARKED)}
    for note in notes:
        mark, _, text = note.partition(" ")
        label = _STANDINGS.get(mark, _UNMARKED)
        by_label[label].append((label, text if mark in _STANDINGS else note))
    return [fact for facts in by_label.values() for fact in facts]


def _parameter(row: Row) -> tuple[str, str]:
    name = row["name"]
    label = "Exchange rate" if name == RATE.name else name.replace("_", " ").capitalize()

    value = row["value"]
    if isinstance(value, list):
        text = listed((f"{money(price)} at {number(mw)} MW" for mw, price in value), _MOST_LISTED)
    elif isinstance(value, str):
        text = value
    else:
        text = in_words(name, value)
    if row["from"]:
        text += f", from {row['from']}"

    source = row["source"]
    if Path(source).is_absolute():  # a page is sent to others, who have no use for the sender's folders
        source = Path(source).name
    return label, f"{text} ({row['standing']}). {source}"
