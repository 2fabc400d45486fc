"""A view in the terminal: the answer, the key figures, the head of each table, and the flags."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from textwrap import fill, wrap

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as Grid

from auction.domain.table import Row
from auction.domain.words import count
from auction.report.cells import Texts, texts, wording
from auction.report.terms import Glossary
from auction.report.view import Table, View

_MOST_FLAGS = 5
_WRAPPED = 30  # the least width of a column of long text
_GAP = 2


def show(view: View, console: Console) -> None:
    console.print(f"{view.subject}: {view.title}", style="bold")
    for notice in view.notices:
        console.print(notice)
    console.print()
    for place, sentence in enumerate(filter(None, view.answer)):
        console.print(sentence, style=None if place else "bold")
    if view.figures:
        console.print()
    for figure in view.figures:
        console.print(f"{figure.label}: {figure.text}", style="bold red" if figure.alarming else None)
    glossary = Glossary(view.terms)
    _define(glossary.define(view.opening), console)
    for table in view.details:
        if isinstance(table, Table) and table.shown != ():
            _table(table, glossary, console)
    if view.flags:
        console.print()
    for flag in view.flags[:_MOST_FLAGS]:
        console.print(f"Flag: {flag}", style="yellow")
    if more := view.flags[_MOST_FLAGS:]:
        console.print(f"… and {count(len(more), 'more flag')}.")
    _define(glossary.define(view.flags[:_MOST_FLAGS]), console)
    console.print(
        "\nThe page that --out FOLDER writes has the charts, every table, and what this rests on.", style="dim"
    )


def _define(terms: list[tuple[str, str]], console: Console) -> None:
    for term, meaning in terms:
        console.print(fill(f"  * {term}: {meaning}", console.width, subsequent_indent="    "), style="dim")


def _table(table: Table, glossary: Glossary, console: Console) -> None:
    rows = table.rows[: table.brief] if isinstance(table.brief, int) else table.brief
    if not rows:
        return
    console.print(f"\n{table.title}".rstrip(), style="bold")
    columns = [] if table.lines else _fitted(table, rows, console.width)
    if table.lines:
        for first, *rest in map(table.lines, rows):
            console.print("\n" * bool(rest) + first, style="bold" if rest else None)
            for line in rest:
                console.print(line, soft_wrap=True)
    for place, part in enumerate(_parts(columns, console.width)):
        if place:
            console.print()
        console.print(_grid(part, console.width))
    for sentence in filter(None, (row.get(table.sentence) for row in rows if not table.lines)):
        console.print(sentence)
    if (more := len(table.rows) - len(rows)) > 0:
        console.print(f"… and {count(more, 'more row')}, which --out FOLDER writes.", style="dim")
    names = {column.name for column in columns}
    printed = [column for column in table.filled(rows) if table.across or column.name in names]
    _define(glossary.define(*wording(table, rows, printed)), console)


def _fitted(table: Table, rows: Sequence[Row], width: int) -> list[Texts]:
    columns = texts(table, rows)
    for name in table.spare:
        if _full_width(columns) > width:
            columns = [column for column in columns if column.name != name]
    return columns


def _parts(columns: list[Texts], width: int) -> Iterator[list[Texts]]:
    """A table that is too wide goes on below, beside its first column."""
    part = columns[:1]
    for column in columns[1:]:
        if len(part) > 1 and _width([*part, column]) > width:
            yield part
            part = columns[:1]
        part.append(column)
    if part:
        yield part


def _grid(columns: list[Texts], width: int) -> Grid:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    roomy = _full_width(columns) <= width
    for column in columns:
        heading = column.heading if roomy else "\n".join(wrap(column.heading, _least(column), break_on_hyphens=False))
        # Folding, because a figure or a name cut short would read as another one.
        grid.add_column(heading, justify="right" if column.right else "left", overflow="fold")
    for row in zip(*(column.cells for column in columns), strict=True):
        grid.add_row(*(cell.replace("\n", "\\n") for cell in row))
    return grid


def _full_width(columns: list[Texts]) -> int:
    return sum(max(map(cell_len, [column.heading, *column.cells])) + _GAP for column in columns) - _GAP


def _width(columns: list[Texts]) -> int:
    return sum(_least(column) + _GAP for column in columns) - _GAP


def _least(column: Texts) -> int:
    """With its heading, and any long text, wrapped."""
    return min(_WRAPPED, max(1, *map(cell_len, [*column.heading.split(), *column.cells])))
