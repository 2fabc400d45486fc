"""A view in the terminal: the answer, the key figures, the head of each table, and the flags."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from textwrap import fill, wrap

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as Grid

from auction.domain.table import Row, Table
from auction.domain.words import count
from auction.report.cells import TextColumn, texts, wording
from auction.report.terms import Glossary
from auction.report.view import View

_MOST_FLAGS = 5
_WRAPPED = 30  # the least width of a column of long text
_GAP = 2  # between columns
_MORE = "The page that --out FOLDER writes has the charts, every table, and what this rests on."


def show(view: View, console: Console) -> None:
    """Print a `view` on a `console`."""
    glossary = Glossary(view.terms)
    _print_opening(view, console)
    _print_terms(glossary.define(view.opening), console)
    for detail in view.details:
        if isinstance(detail, Table) and detail.shown != ():
            _print_table(detail, glossary, console)
    _print_flags(view.flags, glossary, console)
    console.print(f"\n{_MORE}", style="dim")


def _print_opening(view: View, console: Console) -> None:
    console.print(f"{view.subject}: {view.title}", style="bold")
    for notice in view.notices:
        console.print(notice)
    console.print()

    sentences = [sentence for sentence in view.answer if sentence]
    for place, sentence in enumerate(sentences):
        console.print(sentence, style="bold" if place == 0 else None)

    if view.figures:
        console.print()
    for figure in view.figures:
        console.print(f"{figure.label}: {figure.text}", style="bold red" if figure.alarming else None)


def _print_flags(flags: list[str], glossary: Glossary, console: Console) -> None:
    if not flags:
        return
    console.print()
    printed = flags[:_MOST_FLAGS]
    for flag in printed:
        console.print(f"Flag: {flag}", style="yellow")
    more = len(flags) - len(printed)
    if more:
        console.print(f"… and {count(more, 'more flag')}.")
    _print_terms(glossary.define(printed), console)


def _print_terms(terms: list[tuple[str, str]], console: Console) -> None:
    for term, meaning in terms:
        console.print(fill(f"  * {term}: {meaning}", console.width, subsequent_indent="    "), style="dim")


def _print_table(table: Table, glossary: Glossary, console: Console) -> None:
    rows = table.rows[: table.brief] if isinstance(table.brief, int) else table.brief
    if not rows:
        return
    console.print(f"\n{table.title}".rstrip(), style="bold")

    names: list[str] = []  # of the columns that are printed
    if table.lines:
        for row in rows:
            _print_lines(table.lines(row), console)
    else:
        columns = _fitted(table, rows, console.width)
        names = [column.name for column in columns]
        _print_columns(columns, console)
        for row in rows:
            if row.get(table.sentence):
                console.print(row[table.sentence])

    more = len(table.rows) - len(rows)
    if more > 0:
        console.print(f"… and {count(more, 'more row')}, which --out FOLDER writes.", style="dim")

    printed = [column for column in table.filled(rows) if table.across or column.name in names]
    words = wording(table, rows, printed)
    _print_terms(glossary.define(words.texts, words.meanings), console)


def _print_lines(lines: Sequence[str], console: Console) -> None:
    """Print one row as lines. Of several, the first is their heading."""
    first, *rest = lines
    if not rest:
        console.print(first)
        return
    console.print(f"\n{first}", style="bold")
    for line in rest:
        console.print(line, soft_wrap=True)


def _print_columns(columns: list[TextColumn], console: Console) -> None:
    for place, part in enumerate(_parts(columns, console.width)):
        if place > 0:
            console.print()
        console.print(_grid(part, console.width))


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
