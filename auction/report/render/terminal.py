"""A view on one screen of a terminal: the lead, the points, the key figures, and the tables that there is room for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from textwrap import wrap
from typing import NamedTuple

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as Grid

from auction.domain.table import Row, Table
from auction.domain.words import count, listed
from auction.report.cells import TextColumn, texts
from auction.report.view import KeyFigure, View

SCREEN_LINES = 30
_MOST_FLAGS = 3
_LEAST_ROWS = 3  # fewer are not worth a table's headings
_WRAPPED = 30  # the least width of a column of long text
_GAP = 2  # between columns
_BETWEEN_FIGURES = "   "


class _Paragraph(NamedTuple):
    """Some text, or a grid, that starts on a line of its own."""

    content: str | Grid = ""
    style: str | None = None
    is_wrapped: bool = True


def show(view: View, console: Console) -> None:
    """Print a `view` on a `console`. Only its tables give way to the size of the screen."""
    opening = _opening(view, console.width)
    closing = _closing(view)
    room = SCREEN_LINES - _height([*opening, *closing], console)
    for paragraph in [*opening, *_tables(view, room, console), *closing]:
        console.print(paragraph.content, style=paragraph.style, soft_wrap=not paragraph.is_wrapped)


def _height(paragraphs: list[_Paragraph], console: Console) -> int:
    return sum(len(console.render_lines(paragraph.content, pad=False)) for paragraph in paragraphs)


def _opening(view: View, width: int) -> list[_Paragraph]:
    paragraphs = [_Paragraph(f"{view.subject}: {view.title}", "bold")]
    paragraphs += [_Paragraph(notice) for notice in view.notices]
    paragraphs += [_Paragraph(), _Paragraph(view.lead, "bold")]
    paragraphs += [_Paragraph(point) for point in view.points]

    paragraphs.append(_Paragraph())
    alarming = [figure for figure in view.figures if figure.alarming]
    others = [figure for figure in view.figures if not figure.alarming]
    paragraphs += [_Paragraph(line, "bold red") for line in _side_by_side(alarming, width)]
    paragraphs += [_Paragraph(line) for line in _side_by_side(others, width)]

    paragraphs += [_Paragraph(f"Assumed: {assumption}") for assumption in view.assumptions]
    paragraphs += [_Paragraph(f"Flag: {flag}", "yellow") for flag in view.flags[:_MOST_FLAGS]]
    return paragraphs


def _side_by_side(figures: list[KeyFigure], width: int) -> list[str]:
    """Key figures, with as many on each line as fit."""
    lines: list[str] = []
    for figure in figures:
        text = f"{figure.label}: {figure.text}"
        if lines and cell_len(lines[-1] + _BETWEEN_FIGURES + text) <= width:
            lines[-1] += _BETWEEN_FIGURES + text
        else:
            lines.append(text)
    return lines


def _closing(view: View) -> list[_Paragraph]:
    """Where the rest is."""
    rest = []
    if view.further:
        rest.append(count(len(view.further), "more finding"))
    more_flags = len(view.flags) - _MOST_FLAGS
    if more_flags > 0:
        rest.append(count(more_flags, "more flag"))
    rest += ["the charts", "every table"]
    return [_Paragraph(), _Paragraph(f"--out FOLDER writes {listed(rest)}. --help defines the terms.", "dim")]


def _tables(view: View, room: int, console: Console) -> list[_Paragraph]:
    """The tables that must be printed, and as much of the others as fits in so many lines."""
    paragraphs = []
    for table in view.details:
        if not isinstance(table, Table) or table.shown == ():
            continue
        rows = table.rows[: table.brief] if isinstance(table.brief, int) else table.brief
        if not rows:
            continue

        if table.always_printed:
            printed = _table(table, rows, console.width, with_sentences=True)
        else:
            forms = _shorter_and_shorter(table, rows, room, console.width)
            printed = next((form for form in forms if _height(form, console) <= room), [])
        paragraphs += printed
        room -= _height(printed, console)
    return paragraphs


def _shorter_and_shorter(table: Table, rows: Sequence[Row], room: int, width: int) -> Iterator[list[_Paragraph]]:
    """The ways to print a table: with its sentences, then without them, and then with ever fewer rows."""
    most = len(rows) if table.across else min(len(rows), room)
    least = min(len(rows), _LEAST_ROWS)
    if most == len(rows):
        yield _table(table, rows, width, with_sentences=True)
        yield _table(table, rows, width, with_sentences=False)

    notable = table.notable(list(rows)) or rows
    for kept in range(min(most, len(rows) - 1), least - 1, -1):
        chosen = {id(row) for row in notable[:kept]}
        yield _table(table, [row for row in rows if id(row) in chosen], width, with_sentences=False)


def _table(table: Table, rows: Sequence[Row], width: int, *, with_sentences: bool) -> list[_Paragraph]:
    title = table.title
    if len(rows) < len(table.rows):
        title += f" ({len(rows):,} of {count(len(table.rows), 'row')})"
    paragraphs = [_Paragraph(f"\n{title.strip()}".rstrip(), "bold")]

    if table.lines:
        for row in rows:
            paragraphs += _lines(table.lines(row))
        return paragraphs

    for place, part in enumerate(_parts(_fitted(table, rows, width), width)):
        if place > 0:
            paragraphs.append(_Paragraph())
        paragraphs.append(_Paragraph(_grid(part, width)))
    if with_sentences:
        paragraphs += [_Paragraph(row[table.sentence]) for row in rows if row.get(table.sentence)]
    return paragraphs


def _lines(lines: Sequence[str]) -> list[_Paragraph]:
    """One row as lines. Of several, the first is their heading."""
    first, *rest = lines
    if not rest:
        return [_Paragraph(first)]
    return [_Paragraph(f"\n{first}", "bold"), *(_Paragraph(line, is_wrapped=False) for line in rest)]


def _fitted(table: Table, rows: Sequence[Row], width: int) -> list[TextColumn]:
    """A table's columns, less as many of its spare ones as must go for it to fit."""
    columns = texts(table, rows)
    for name in table.spare:
        if _full_width(columns) > width:
            columns = [column for column in columns if column.name != name]
    return columns


def _parts(columns: list[TextColumn], width: int) -> Iterator[list[TextColumn]]:
    """The columns in groups that fit. A table that is too wide goes on below, beside its first column."""
    if not columns:
        return
    first, *rest = columns
    part = [first]
    for column in rest:
        if len(part) > 1 and _wrapped_width([*part, column]) > width:
            yield part
            part = [first]
        part.append(column)
    yield part


def _grid(columns: list[TextColumn], width: int) -> Grid:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    is_tight = _full_width(columns) > width
    for column in columns:
        heading = column.heading
        if is_tight:
            heading = "\n".join(wrap(heading, _least_width(column), break_on_hyphens=False))
        # Folding, because a figure or a name cut short would read as another one.
        grid.add_column(heading, justify="right" if column.right else "left", overflow="fold")
    for row in zip(*(column.cells for column in columns), strict=True):
        grid.add_row(*(cell.replace("\n", "\\n") for cell in row))
    return grid


def _full_width(columns: list[TextColumn]) -> int:
    """The width of a table in which nothing is wrapped."""
    widths = [max(map(cell_len, [column.heading, *column.cells])) for column in columns]
    return sum(widths) + _GAP * (len(columns) - 1)


def _wrapped_width(columns: list[TextColumn]) -> int:
    return sum(map(_least_width, columns)) + _GAP * (len(columns) - 1)


def _least_width(column: TextColumn) -> int:
    """The width of a column whose heading, and any long text, is wrapped."""
    longest = max(map(cell_len, [*column.heading.split(), *column.cells]), default=0)
    return min(_WRAPPED, max(1, longest))
