"""What a report says, apart from how it looks. Each kind of result fills one; page, workbook and notebook show it."""

from __future__ import annotations

from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, NamedTuple, TypeAlias

from auction.domain import words
from auction.domain.reportable import Reportable, Rows
from auction.domain.scenario import Scenario
from auction.report.columns import Measure

Plot: TypeAlias = dict[str, Any]  # a Plotly figure as plain data, since Plotly's classes are slow to import


class KeyFigure(NamedTuple):
    label: str
    value: float | None
    measure: Measure
    signed: bool = False  # a change

    @property
    def shown(self) -> tuple[str, str]:
        """The figure, and the words that follow it."""
        _, value, measure, signed = self
        if value is None:
            return "none", ""
        if measure is Measure.MONEY:
            figure, _, scale = words.millions(value, signed=signed).partition(" ")
            return figure, scale
        if measure in (Measure.CAPACITY_PRICE, Measure.ENERGY_PRICE):
            return words.money(value, signed=signed), measure.unit.removeprefix("€")
        if measure is Measure.SHARE:
            return words.percent(value), ""
        return words.number(value, measure.places[1], signed=signed), measure.unit


@dataclass(frozen=True)
class Chart:
    name: str  # its key in `figures()`
    title: str
    plot: Plot
    caption: str = ""
    half_width: bool = False
    views: dict[str, dict[str, Any]] = field(default_factory=dict)  # buttons, each with the layout that it sets


@dataclass(frozen=True)
class Table:
    name: str  # one that is not in the result's `tables()` gets a sheet of its own
    title: str
    rows: Rows
    caption: str = ""
    columns: tuple[str, ...] = ()  # those to show, or all
    glossary: dict[str, str] = field(default_factory=dict)
    summed: tuple[str, ...] = ()  # columns with a total, which follows the filter
    measures: dict[str, Measure] = field(default_factory=dict)  # for columns whose names do not tell
    folded: bool = False  # if it is long, it stays closed, and unprinted, until the reader opens it
    to_the_cent: bool = False  # otherwise a page shows a table of millions to the euro


@dataclass(frozen=True)
class Outline:
    """In the order in which it is read."""

    subject: str  # what kind of report it is
    title: str
    notices: list[str]  # the standing of the rules and the data, which no reader may miss
    answer: list[str]
    figures: list[KeyFigure]
    flags: list[str]
    details: list[Chart | Table]  # a notebook shows the first table
    basis: list[tuple[str, str]]  # what it rests on
    inputs: Scenario | None = None  # goes into the workbook, which can then be cleared again

    @property
    def charts(self) -> list[Chart]:
        return [detail for detail in self.details if isinstance(detail, Chart)]

    @property
    def tables(self) -> list[Table]:
        return [detail for detail in self.details if isinstance(detail, Table) and detail.rows]


def outline_of(result: Reportable) -> Outline:
    outline: Outline = import_module(f"auction.report.views.{result.kind}").outline(result)
    return outline
