"""The trace of a figure: its inputs, paragraph, version and arithmetic, and the choice of figures to trace."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from typing import NamedTuple

from auction.domain import money
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.series.dated import DatedValue
from auction.domain.series.periods import Calendar, CapacityYear, Span
from auction.files.cells import times
from auction.files.cells.cell import Fault

_MILLION = 10**6  # a figure is written to six decimals at most
_HALF_HOURS_A_DAY = 48


class WrittenFigure(str):
    """A figure as text, which keeps the number that it stands for so that nothing need read the text back."""

    __slots__ = ("exact",)  # a trace may make millions
    exact: Fraction | int


class Step(NamedTuple):
    """One figure of a trace, and how it was worked out."""

    figure: str
    subject: str | None  # a unit or a participant
    period: str | None
    value: str  # from `fig` or `eur`, if it is a number
    paragraph: str
    version: str
    standing: str  # text, reading or assumed
    inputs: str
    arithmetic: str

    @property
    def cents(self) -> int | None:
        """Its value to the cent, if that is a number."""
        if isinstance(self.value, WrittenFigure):
            return money.cents(Fraction(self.value.exact))
        return None


@dataclass(frozen=True)
class Focus:
    """The figures to trace: those of any of these names, in any of these periods.

    No names means all of them, and so does no periods.
    """

    names: frozenset[str]
    spans: tuple[Span, ...]  # in order, and apart
    labels: frozenset[str]  # of Billing Periods that have a name and no date

    def on(self, *names: str) -> bool:
        """Whether any of these units or participants is wanted."""
        return not self.names or not self.names.isdisjoint(names)

    def during(self, span: Span | None, label: str | None = None) -> bool:
        """Whether a period is wanted, by its `span` of time or by its `label`."""
        if not self.spans and not self.labels:
            return True
        if label in self.labels:
            return True
        if span is None:
            return False
        place = bisect_right(self.spans, span.start, key=lambda wanted: wanted.end)
        return place < len(self.spans) and self.spans[place].overlaps(span)


def focus_on(
    wanted: Iterable[str | date], names: Collection[str], labels: Collection[str], calendar: Calendar
) -> Focus:
    """Sort what a user asked to trace into units and participants, and times, days and months.

    Args:
        wanted: each as it was given.
        names: the result's units and participants.
        labels: the names of its Billing Periods.
        calendar: says when a Settlement Day starts.
    """
    chosen_names = set()
    chosen_labels = set()
    spans = []
    for item in wanted:
        text = str(item).strip()
        if text in names:
            chosen_names.add(text)
            continue
        span = _span(item if isinstance(item, date) else text, calendar)
        if span:
            spans.append(span)
        elif text in labels:
            chosen_labels.add(text)
        else:
            raise InputError(_untraceable(text, names, labels))
    return Focus(frozenset(chosen_names), _merged(spans), frozenset(chosen_labels))


def _untraceable(text: str, names: Collection[str], labels: Collection[str]) -> Problem:
    if names and not re.match(r"\d", text):
        cure = suggest(text, [*sorted(names), *labels])
    else:
        cure = "give a time, day or month, such as 2027-01-12T17:30, 2027-01-12 or 2027-01"
    return Problem(f"cannot trace '{text}': it is no unit, participant or period here", cure)


def _merged(spans: Iterable[Span]) -> tuple[Span, ...]:
    """The spans in order, with those that touch or overlap joined."""
    merged: list[Span] = []
    for span in sorted(spans):
        if merged and span.start <= merged[-1].end:
            last = merged.pop()
            merged.append(Span(last.start, max(last.end, span.end)))
        else:
            merged.append(span)
    return tuple(merged)


def _span(when: str | date, calendar: Calendar) -> Span | None:
    """The time that a month, Capacity Year, day or moment covers. None if `when` is none of those."""
    if isinstance(when, str) and re.fullmatch(r"\d{4}-\d\d", when):
        first_day = times.day(f"{when}-01")
        return None if isinstance(first_day, Fault) else calendar.month(first_day)

    year = CapacityYear.named(str(when))
    if year:
        return calendar.span(year.first_day, year.half_hours // _HALF_HOURS_A_DAY)

    has_time = isinstance(when, datetime) or ":" in str(when)
    if not has_time:
        day = times.day(when)
        return None if isinstance(day, Fault) else calendar.span(day)

    moment = times.instant(when)
    if isinstance(moment, Fault):
        return None
    if isinstance(moment, times.Repeated):  # the clocks go back, so it covers both
        summer, winter = moment
        return Span(int(summer.timestamp()), int(winter.timestamp()) + 1)
    return Span(int(moment.timestamp()), int(moment.timestamp()) + 1)


def _written(digits: str, exact: Fraction | int) -> WrittenFigure:
    text = WrittenFigure(digits)
    text.exact = exact
    return text


def fig(number: Fraction | int) -> str:
    """A figure in full. One that goes on past six decimals ends in an ellipsis."""
    numerator = number.numerator
    denominator = number.denominator
    if denominator == 1:
        return _written(f"{numerator:,}", number)

    millionths, rest = divmod(abs(numerator) * _MILLION, denominator)
    whole, decimals = divmod(millionths, _MILLION)
    sign = "-" if numerator < 0 else ""
    digits = f"{sign}{whole:,}.{decimals:06d}"
    return _written(f"{digits}…" if rest else digits.rstrip("0"), number)


def term(number: Fraction | int) -> str:
    """A figure that follows an operator, and so is bracketed if it is negative."""
    return f"({fig(number)})" if number < 0 else fig(number)


def eur(cents: int) -> str:
    """Some cents, as euro with two decimals."""
    whole, decimals = divmod(abs(cents), 100)
    sign = "-" if cents < 0 else ""
    return _written(f"{sign}{whole:,}.{decimals:02d}", Fraction(cents, 100))


def added(cents: Iterable[int]) -> str:
    """A sum of cents, written out."""
    return " + ".join(map(eur, cents)).replace("+ -", "− ") or "0.00"


def rounded(amount: Fraction) -> str:
    """The end of a line of arithmetic, which shows the rounding where there is any."""
    cents = money.cents(amount)
    if amount * 100 == cents:
        return eur(cents)
    return f"{fig(amount)}, to the cent {eur(cents)}"


def cited(entry: DatedValue[Fraction]) -> str:
    """A parameter's value, with its standing."""
    return f"{fig(entry.value)} [{entry.standing}]"


def shared(total: int, part: Fraction, whole: Fraction, given: int) -> str:
    """The arithmetic of one share of an amount.

    Args:
        total: the cents that are shared out.
        part: this share's weight.
        whole: the sum of all the weights.
        given: the cents that this share got.
    """
    exact = total * part / whole
    ending = eur(given)
    if exact != given:
        ending = f"{fig(exact / 100)}, by largest remainder {ending}"
    return f"{eur(total)} × {fig(part)} / {fig(whole)} = {ending}"
