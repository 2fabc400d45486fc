"""The incumbent and the bound, from a line of a solver's own log. No callback is needed, so no solve is slowed."""

from __future__ import annotations

import re
from math import floor, isfinite, log10
from typing import NamedTuple


class Style(NamedTuple):
    digits: int  # the fewest significant ones that it prints
    lines: tuple[str, ...]  # patterns, with groups named incumbent and bound


_STYLES = {
    "highs": Style(10, (r"^ [A-Za-z ] +\S+ +\S+ +\S+ +[\d.]+% +(?P<bound>\S+) +(?P<incumbent>\S+) ",)),
    "scip": Style(7, (r"^.\s*[\d.]+[smh]\|.*\|\s*(?P<bound>[-\d.e+]+)\s*\|\s*(?P<incumbent>[-\d.e+]+)[\s*]*\|.*%?\|",)),
    "cbc": Style(
        8,
        (
            r"^Cbc0010I .* (?P<incumbent>\S+) best solution, best possible (?P<bound>\S+)",
            r"^Cbc00(?:04|12|16)I Integer solution of (?P<incumbent>\S+)",
        ),
    ),
    "glpk": Style(10, (r"^\+ *\d+: (?:mip =|>>>>>) +(?P<incumbent>\S+|not found yet) >= +(?P<bound>\S+)",)),
}
_NONE_FROM = 1e19  # solvers write "none yet" as a huge number


class Progress(NamedTuple):
    incumbent: float | None = None
    bound: float | None = None


def progress(solver: str, line: str, *, maximising: bool = False) -> Progress:
    """Each figure is moved outward by what the log rounds away, so that the optimum still lies between them."""
    style = _STYLES.get(solver, Style(0, ()))
    for pattern in style.lines:
        if match := re.search(pattern, line):
            figures, worse = match.groupdict(), -1 if maximising else 1
            return Progress(
                _widened(figures.get("incumbent"), style.digits, worse),
                _widened(figures.get("bound"), style.digits, -worse),
            )
    return Progress()


def stated_seconds(solver: str, line: str) -> float | None:
    """CBC holds its log back and prints it in blocks, so only its own times tell when a thing happened."""
    found = re.search(r"\(([\d.]+) seconds\)", line) if solver == "cbc" else None
    return None if found is None else float(found[1])


def last_progress(solver: str, log: str) -> Progress:
    lines = [progress(solver, line) for line in log.splitlines()]
    return Progress(
        min((line.incumbent for line in lines if line.incumbent is not None), default=None),
        next((line.bound for line in reversed(lines) if line.bound is not None), None),
    )


def figure(value: str | float | None) -> float | None:
    """None for whatever stands for no figure."""
    try:
        number = float("nan" if value is None else value)
    except ValueError:
        return None
    return number if isfinite(number) and abs(number) < _NONE_FROM else None


def _widened(text: str | None, digits: int, direction: int) -> float | None:
    number = figure(text)
    return number and number + direction * 10.0 ** (floor(log10(abs(number))) + 1 - digits) / 2
