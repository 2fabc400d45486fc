"""What a result shows, apart from how it looks. The terminal, page, workbook and notebook all render this."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from auction.domain import words
from auction.domain.columns import Measure
from auction.domain.scenario import Scenario
from auction.domain.table import Table as Table
from auction.report.terms import TERMS

Plot: TypeAlias = dict[str, Any]  # a Plotly figure as plain data, since Plotly's classes are slow to import


class KeyFigure(NamedTuple):
    label: str
    value: float | None
    measure: Measure
    signed: bool = False  # a change
    alarming: bool = False  # such as a shortfall
    exact: bool = False  # as text, money is given to the cent

    @property
    def shown(self) -> tuple[str, str]:
        """The figure, and the words that follow it."""
        value, measure, signed = self.value, self.measure, self.signed
        if value is None:
            return "none", ""
        if measure.currency:
            figure, _, scale = words.millions(value, measure.currency, signed=signed).partition(" ")
            return figure, scale
        if measure in (Measure.CAPACITY_PRICE, Measure.ENERGY_PRICE):
            return words.money(value, signed=signed), measure.unit.removeprefix("€")
        if measure is Measure.SHARE:
            return words.percent(value), ""
        return words.number(value, measure.places[1], signed=signed), measure.unit

    @property
    def text(self) -> str:
        if self.exact and self.value is not None and self.measure.currency:
            return words.money(self.value, self.measure.currency, signed=self.signed)
        return " ".join(self.shown).replace(" /", "/").strip()


@dataclass(frozen=True)
class Chart:
    name: str  # its key in `figures()`
    title: str
    plot: Plot
    caption: str = ""
    half_width: bool = False
    views: dict[str, dict[str, Any]] = field(default_factory=dict)  # buttons, each with the layout that it sets


Detail: TypeAlias = Chart | Table


@dataclass(frozen=True)
class View:
    """In the order in which it is read."""

    subject: str  # what kind of report it is
    title: str
    notices: list[str]  # the standing of the rules and the data, which no reader may miss
    answer: list[str]  # the first is the lead
    figures: list[KeyFigure]
    flags: list[str]
    # The terminal shows the tables. It never calls a function, so charts and long tables cost it nothing.
    details: Sequence[Detail | Callable[[], Detail | Sequence[Detail]]]
    basis: list[tuple[str, str]]  # what it rests on
    inputs: Scenario | None = None  # goes into the workbook, which can then be cleared again
    terms: Mapping[str, str] = field(default_factory=lambda: TERMS)  # each is defined where it first appears
    warnings: Sequence[str] = ()  # about the input. They follow the flags, but a command has printed them already

    @property
    def opening(self) -> list[str]:
        """All the words that come before the flags and the details."""
        return [*self.notices, *self.answer, *(figure.label for figure in self.figures)]

    @property
    def remarks(self) -> list[str]:
        return [*self.flags, *self.warnings]

    @cached_property
    def built(self) -> list[Detail]:
        made = (detail() if callable(detail) else detail for detail in self.details)
        return [detail for some in made for detail in (some if isinstance(some, Sequence) else [some])]

    @property
    def charts(self) -> list[Chart]:
        return [detail for detail in self.built if isinstance(detail, Chart)]

    @property
    def tables(self) -> list[Table]:
        return [detail for detail in self.built if isinstance(detail, Table)]
