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

MOST_POINTS = 3


class KeyFigure(NamedTuple):
    """One of the few figures at the head of a report."""

    label: str
    value: float | None
    measure: Measure
    signed: bool = False  # a change
    alarming: bool = False  # such as a shortfall
    exact: bool = False  # as text, money is given to the cent

    @property
    def shown(self) -> tuple[str, str]:
        """The figure, and the words that follow it, which a page sets in smaller type."""
        value = self.value
        measure = self.measure
        if value is None:
            return "none", ""
        if measure.currency:
            return words.scaled_money(value, measure.currency, signed=self.signed)
        if measure in (Measure.CAPACITY_PRICE, Measure.ENERGY_PRICE):
            return words.money(value, signed=self.signed), measure.unit.removeprefix("€")
        if measure is Measure.SHARE:
            return words.percent(value), ""
        return words.number(value, measure.most_places, signed=self.signed), measure.unit

    @property
    def text(self) -> str:
        """The figure and its unit, as one piece of text."""
        if self.exact and self.value is not None and self.measure.currency:
            return words.money(self.value, self.measure.currency, signed=self.signed)
        figure, unit = self.shown
        if not unit or unit.startswith("/"):
            return figure + unit
        return f"{figure} {unit}"


@dataclass(frozen=True)
class Chart:
    """A plot, with the words that stand around it."""

    name: str  # its key in `figures()`
    title: str
    plot: Plot
    caption: str = ""
    half_width: bool = False
    views: dict[str, dict[str, Any]] = field(default_factory=dict)  # buttons, each with the layout that it sets


Detail: TypeAlias = Chart | Table
LazyDetail: TypeAlias = Detail | Callable[[], Detail | Sequence[Detail]]  # or a function that makes some


@dataclass(frozen=True)
class View:
    """All that a report holds, in the order in which it is read."""

    subject: str  # what kind of report it is
    title: str
    notices: list[str]  # the standing of the rules and the data, which no reader may miss
    answer: list[str]  # the lead, the points, and then further findings. Whatever is alarming comes first
    figures: list[KeyFigure]
    flags: list[str]
    # The terminal shows the tables that fit. It never calls a function, so charts and long tables cost it nothing.
    details: Sequence[LazyDetail]
    basis: list[tuple[str, str]]  # what it rests on
    inputs: Scenario | None = None  # goes into the workbook, which can then be cleared again
    terms: Mapping[str, str] = field(default_factory=lambda: TERMS)  # each is defined where it first appears
    warnings: Sequence[str] = ()  # about the input. They follow the flags, but a command has printed them already
    assumptions: Sequence[str] = ()  # the two or three that matter most, a short sentence each

    @property
    def lead(self) -> str:
        """The sentence that a reader would quote."""
        return self.answer[0] if self.answer else ""

    @property
    def points(self) -> list[str]:
        """The few findings that stand under the lead, on the first screen."""
        return self._after_lead[:MOST_POINTS]

    @property
    def further(self) -> list[str]:
        """The findings that a page gives below its first screen."""
        return self._after_lead[MOST_POINTS:]

    @property
    def _after_lead(self) -> list[str]:
        return [sentence for sentence in self.answer[1:] if sentence]

    @property
    def first_screen(self) -> list[str]:
        """All the words that a page opens with."""
        return [*self.notices, self.lead, *self.points, *(figure.label for figure in self.figures), *self.assumptions]

    @property
    def opening(self) -> list[str]:
        """Those words, and the further findings."""
        return [*self.first_screen, *self.further]

    @property
    def remarks(self) -> list[str]:
        """The flags, and then the warnings."""
        return [*self.flags, *self.warnings]

    @cached_property
    def built(self) -> list[Detail]:
        """Every chart and table, with those that a function makes."""
        built: list[Detail] = []
        for detail in self.details:
            made = detail() if callable(detail) else detail
            if isinstance(made, Sequence):
                built.extend(made)
            else:
                built.append(made)
        return built

    @property
    def charts(self) -> list[Chart]:
        """Every chart, in order."""
        return [detail for detail in self.built if isinstance(detail, Chart)]

    @property
    def tables(self) -> list[Table]:
        """Every table, in order."""
        return [detail for detail in self.built if isinstance(detail, Table)]
