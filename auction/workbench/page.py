"""The workbench's one page, and its scripts. They hold nothing of any auction, but describe all that is offered."""

from __future__ import annotations

from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from auction.files import limits
from auction.files.tables.columns import ColumnSpec, Number, Time
from auction.report.render.page import asset, plotly_js
from auction.workbench.inputs.slots import SLOTS, STUDY_TABLES, TableSlot
from auction.workbench.inputs.starting import example_names
from auction.workbench.questions.forms import form
from auction.workbench.questions.topics import OFFERED, TOPICS

_STATIC = Path(__file__).parent / "static"
# What a user can say that a column is in, by our own unit for it.
_UNITS = {
    "MW": ("MW", "kW", "GW"),
    "MWh": ("MWh", "kWh", "GWh"),
    "EUR": ("EUR", "EUR thousand", "EUR million"),
    "EUR/yr": ("EUR/yr", "EUR thousand/yr", "EUR million/yr"),
    "EUR/MWh": ("EUR/MWh", "EUR/kWh"),
    "EUR/MW/yr": ("EUR/MW/yr", "EUR/kW/yr"),
}
_ZONES = ("Irish time", "UTC", "CET")


@cache
def page(token: str) -> str:
    """The page's HTML. A module's request has no token of its own, so an import map gives each this `token`."""
    environment = Environment(loader=FileSystemLoader(_STATIC), autoescape=True, undefined=StrictUndefined)
    return environment.get_template("workbench.html").render(
        topics=TOPICS,
        examples=example_names(),
        offered=_offered(),
        imports={"imports": {path: f"{path}?token={token}" for path in scripts()}},
        report_style=asset("page.css"),
        widgets=asset("widgets.js"),
    )


@cache
def scripts() -> dict[str, str]:
    """The page's own modules, and Plotly, by the path of each one's route."""
    files = sorted(_STATIC.rglob("*.js"))
    modules = {f"/static/{file.relative_to(_STATIC).as_posix()}": file.read_text(encoding="utf-8") for file in files}
    return {**modules, "/static/plotly.js": plotly_js()}


def _offered() -> dict[str, Any]:
    """The topics, questions and tables, as the page's scripts know them."""
    questions = []
    for key, (title, family, question) in OFFERED.items():
        about = {"key": key, "title": title, "family": family, "purpose": question.purpose}
        questions.append({**about, "fields": form(question)})
    return {
        "topics": [asdict(topic) for topic in TOPICS],
        "questions": questions,
        "slots": {family: [_slot(slot) for slot in slots.values()] for family, slots in SLOTS.items()},
        "most_bytes": limits.FILE_BYTES,
    }


def _slot(slot: TableSlot) -> dict[str, Any]:
    return {
        "name": slot.name,
        "title": slot.title,
        "about": slot.about,
        "is_settings": bool(slot.settings),
        "is_judgement": slot.is_judgement,
        "is_of_study": slot.name in STUDY_TABLES,
        "columns": [_column(column) for column in slot.spec.columns],
    }


def _column(column: ColumnSpec) -> dict[str, Any]:
    return {"name": column.name, "note": column.note, "is_required": column.required, "units": units_of(column)}


def units_of(column: ColumnSpec) -> list[str]:
    """The units or zones that a user can say this column is in."""
    kind = column.kind
    if isinstance(kind, Time):
        return list(_ZONES)
    if not isinstance(kind, Number):
        return []
    units = list(_UNITS.get(kind.unit, ()))
    if kind.sterling:
        units += [unit.replace("EUR", "GBP") for unit in units]
    return units
