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


class Step(NamedTuple):
    figure: str
    subject: str | None  # a unit or a participant
    period: str | None
    value: str
    paragraph: str
    version: str
    standing: str  # text, reading or assumed
    inputs: str
    arithmetic: str


@dataclass(frozen=True)
class Focus:
    """Figures of any of these names, in any of these periods. With none of either, that one does not narrow."""

    names: frozenset[str]
    spans: tuple[Span, ...]  # in order, and apart
    labels: frozenset[str]  # of Billing Periods that have a name and no date

    def on(self, *names: str) -> bool:
        return not self.names or not self.names.isdisjoint(names)

    def during(self, span: Span | None, label: str | None = None) -> bool:
        if not self.spans and not self.labels:
            return True
        return label in self.labels or (span is not None and self._touches(span))

    def _touches(self, span: Span) -> bool:
        place = bisect_right(self.spans, span.start, key=lambda one: one.end)
        return place < len(self.spans) and self.spans[place].overlaps(span)


def focus_on(
    wanted: Iterable[str | date], names: Collection[str], labels: Collection[str], calendar: Calendar
) -> Focus:
    """Tell units and participants from times, days and months."""
    chosen, spans, periods = set(), [], set()
    for one in wanted:
        text = str(one).strip()
        if text in names:
            chosen.add(text)
        elif span := _span(one if isinstance(one, date) else text, calendar):
            spans.append(span)
        elif text in labels:
            periods.add(text)
        else:
            forms = "give a time, day or month, such as 2027-01-12T17:30, 2027-01-12 or 2027-01"
            cure = suggest(text, [*sorted(names), *labels]) if names and not text[:1].isdigit() else forms
            raise InputError(Problem(f"cannot trace '{text}': it is no unit, participant or period here", cure))
    apart: list[Span] = []
    for span in sorted(spans):
        joins = apart and span.start <= apart[-1].end
        apart.append(Span((last := apart.pop()).start, max(last.end, span.end)) if joins else span)
    return Focus(frozenset(chosen), tuple(apart), frozenset(periods))


def _span(when: str | date, calendar: Calendar) -> Span | None:
    if isinstance(when, str) and re.fullmatch(r"\d{4}-\d\d", when):
        first = times.day(f"{when}-01")
        return None if isinstance(first, Fault) else calendar.month(first)
    if year := CapacityYear.named(str(when)):
        return calendar.span(year.first_day, year.half_hours // 48)
    if not (isinstance(when, datetime) or ":" in str(when)):
        day = times.day(when)
        return None if isinstance(day, Fault) else calendar.span(day)
    moment = times.instant(when)
    if isinstance(moment, Fault):
        return None
    first_time, last_time = moment if isinstance(moment, times.Repeated) else (moment, moment)
    return Span(int(first_time.timestamp()), int(last_time.timestamp()) + 1)


def fig(number: Fraction | int) -> str:
    """A figure in full; one that goes on past six decimals ends in an ellipsis."""
    whole, rest = divmod(abs(number.numerator) * 10**6, number.denominator)
    digits = f"{whole // 10**6:,}.{whole % 10**6:06d}"
    return "-" * (number < 0) + (digits + "…" if rest else digits.rstrip("0").rstrip("."))


def term(number: Fraction | int) -> str:
    """A figure that follows an operator."""
    return f"({fig(number)})" if number < 0 else fig(number)


def eur(cents: int) -> str:
    return f"{'-' * (cents < 0)}{abs(cents) // 100:,}.{abs(cents) % 100:02d}"


def added(cents: Iterable[int]) -> str:
    """A sum written out."""
    return " + ".join(map(eur, cents)).replace("+ -", "− ") or "0.00"


def rounded(amount: Fraction) -> str:
    """The end of a line of arithmetic, which shows the rounding where there is any."""
    cents = money.cents(amount)
    return eur(cents) if amount * 100 == cents else f"{fig(amount)}, to the cent {eur(cents)}"


def cited(entry: DatedValue[Fraction]) -> str:
    return f"{fig(entry.value)} [{entry.standing}]"


def shared(total: int, part: Fraction, whole: Fraction, given: int) -> str:
    """The arithmetic of one share of some cents."""
    exact = total * part / whole
    ending = eur(given) if exact == given else f"{fig(exact / 100)}, by largest remainder {eur(given)}"
    return f"{eur(total)} × {fig(part)} / {fig(whole)} = {ending}"
