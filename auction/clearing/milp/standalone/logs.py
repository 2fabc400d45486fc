"""The incumbent and the bound, from a line of a solver's own log. No callback is needed, so no solve is slowed."""

from __future__ import annotations

import re
from math import floor, isfinite, log10
from typing import NamedTuple


class _LogStyle(NamedTuple):
    """How a solver writes its progress."""

    digits: int  # the fewest significant ones that it prints
    lines: tuple[str, ...]  # patterns, with groups named incumbent and bound


_STYLES = {
    "highs": _LogStyle(10, (r"^ [A-Za-z ] +\S+ +\S+ +\S+ +[\d.]+% +(?P<bound>\S+) +(?P<incumbent>\S+) ",)),
    "scip": _LogStyle(
        7, (r"^.\s*[\d.]+[smh]\|.*\|\s*(?P<bound>[-\d.e+]+)\s*\|\s*(?P<incumbent>[-\d.e+]+)[\s*]*\|.*%?\|",)
    ),
    "cbc": _LogStyle(
        8,
        (
            r"^Cbc0010I .* (?P<incumbent>\S+) best solution, best possible (?P<bound>\S+)",
            r"^Cbc00(?:04|12|16)I Integer solution of (?P<incumbent>\S+)",
        ),
    ),
    "glpk": _LogStyle(10, (r"^\+ *\d+: (?:mip =|>>>>>) +(?P<incumbent>\S+|not found yet) >= +(?P<bound>\S+)",)),
}
_NONE_FROM = 1e19  # solvers write "none yet" as a huge number


class LoggedFigures(NamedTuple):
    """What a log states of the incumbent and the bound, in the solver's own objective."""

    incumbent: float | None = None
    bound: float | None = None


def progress(solver: str, line: str, *, maximising: bool = False) -> LoggedFigures:
    """The figures in a line, each moved outward by what the log rounds away, so that the optimum lies between them.

    Args:
        solver: its name.
        line: of its log.
        maximising: the sense of its objective.
    """
    if solver not in _STYLES:
        return LoggedFigures()
    style = _STYLES[solver]
    worse = -1 if maximising else 1
    for pattern in style.lines:
        match = re.search(pattern, line)
        if match:
            figures = match.groupdict()
            incumbent = _widened(figures.get("incumbent"), style.digits, worse)
            bound = _widened(figures.get("bound"), style.digits, -worse)
            return LoggedFigures(incumbent, bound)
    return LoggedFigures()


def stated_seconds(solver: str, line: str) -> float | None:
    """The time that a line of CBC's states. It prints its log in blocks, so only that tells when a thing happened."""
    if solver != "cbc":
        return None
    match = re.search(r"\(([\d.]+) seconds\)", line)
    return float(match[1]) if match else None


def last_progress(solver: str, log: str) -> LoggedFigures:
    """The best incumbent and the last bound in the log of a solver that minimises."""
    lines = [progress(solver, line) for line in log.splitlines()]
    incumbents = [line.incumbent for line in lines if line.incumbent is not None]
    bounds = [line.bound for line in lines if line.bound is not None]
    return LoggedFigures(min(incumbents, default=None), bounds[-1] if bounds else None)


def figure(value: str | float | None) -> float | None:
    """A solver's figure as a number, or None for whatever stands for no figure."""
    if value is None:
        return None
    try:
        number = float(value)
    except ValueError:
        return None
    return number if isfinite(number) and abs(number) < _NONE_FROM else None


def _widened(text: str | None, digits: int, direction: int) -> float | None:
    number = figure(text)
    if number is None or number == 0:
        return number
    last_digit = 10.0 ** (floor(log10(abs(number))) + 1 - digits)
    return number + direction * last_digit / 2
