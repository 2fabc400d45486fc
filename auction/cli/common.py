"""What every command shares: its options, its exit statuses, and how results, warnings and errors go out."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import update_wrapper
from inspect import Parameter, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, TextIO

import typer

from auction.domain.cures import Surface, cures_for
from auction.domain.problems import ClearingError, InputError, Problem, problem_rows
from auction.domain.question import Option, ValueType
from auction.study import options

if TYPE_CHECKING:
    from auction.domain.reportable import Reportable
    from auction.report.view import View

# Exit statuses.
BREACH = 1
BAD_INPUT = 2
TIME_LIMIT = 3
OUR_FAULT = 4
INTERRUPTED = 130
STUDY_EXIT = {"optimal": 0, "time-limit": TIME_LIMIT, "failed": OUR_FAULT}

ERRORS_FORMAT = 1
_MOST_WARNINGS = 20


def typer_option(option: Option) -> Any:
    """An option as Typer declares it. A flag that is on by default has a `--no-` form."""
    flag = option.command_flag
    if option.holds is ValueType.FLAG and option.default:
        flag += "/--no-" + flag.removeprefix("--")
    return typer.Option(flag, metavar=option.metavar, help=option.help)


def _writable(folder: Path | None) -> Path | None:
    """Check `--out`, so that a mistake is told at once, and not after an hour of solving."""
    if folder is None:
        return None
    nearest = _nearest_existing(folder)
    if not os.path.isdir(nearest):  # noqa: PTH112 - never raises
        raise typer.BadParameter(f"{nearest} is not a folder; give a folder, or a new name")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise typer.BadParameter(f"{nearest} cannot be written to; choose another folder")
    return folder


def _nearest_existing(folder: Path) -> Path:
    for path in (folder, *folder.absolute().parents):
        if os.path.lexists(path):
            return path
    return folder


def _rename(context: typer.Context, pairs: list[str] | None) -> list[str]:
    """Apply `--column` to every table that is read until the command ends."""
    if pairs:
        _until_the_end(context, columns=pairs, where=None)
    return pairs or []  # older versions of Typer cannot convert None


def _choose_rows(context: typer.Context, pairs: list[str] | None) -> list[str]:
    """Apply `--where` likewise."""
    if pairs:
        _until_the_end(context, columns=None, where=pairs)
    return pairs or []


def _until_the_end(context: typer.Context, columns: list[str] | None, where: list[str] | None) -> None:
    from auction.files.tables.renaming import renaming

    try:
        context.with_resource(renaming(columns, lambda problem: warn([problem]), where))
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


ScenarioArgument = Annotated[str, typer.Argument(metavar=options.SCENARIO.metavar, help=options.SCENARIO.help)]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document in place of the summary.")]
OutOption = Annotated[
    Path | None,
    typer.Option(
        "--out", metavar="FOLDER", callback=_writable, help="Also write a page, a workbook, JSON and CSV tables there."
    ),
]
RulesOption = Annotated[str | None, typer_option(options.RULES)]
ReadingOption = Annotated[str | None, typer_option(options.READING)]
PriceRuleOption = Annotated[str | None, typer_option(options.PRICE_RULE)]
_ONE_TIME_LIMIT = replace(options.TIME_LIMIT, help="Stop then, and report the best outcome found, with its gap.")
TimeLimitOption = Annotated[float | None, typer_option(_ONE_TIME_LIMIT)]

OffersOption = Annotated[Path | None, typer.Option("--offers", metavar="FILE", help="Use this table of offers.")]
ConstraintsOption = Annotated[
    Path | None, typer.Option("--constraints", metavar="FILE", help="Use this table of constraints.")
]
ColumnOption = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="THEIRS=OURS",
        callback=_rename,
        help="Say which of our columns a heading is, as Bid=price, or Old=ignore. Repeat for more.",
    ),
]
WhereOption = Annotated[
    list[str] | None,
    typer.Option(
        "--where",
        metavar="HEADING=VALUE",
        callback=_choose_rows,
        help="Keep only the rows that have this value under this heading, as Status=Qualified. Repeat for more.",
    ),
]
DemandOption = Annotated[Path | None, typer.Option("--demand", metavar="FILE", help="Use this demand curve.")]


def with_column_option(command: Callable[..., Any]) -> Callable[..., Any]:
    """The command, with `--column` and `--where`. They act through their callbacks, so the command never sees them."""

    def with_column(*, _columns: object = None, **values: Any) -> Any:
        return command(**values)

    def with_where(*, _where: object = None, **values: Any) -> Any:
        with cures_for(Surface.COMMAND):
            return with_column(**values)

    return with_option(with_where, with_option(with_column, command, "_columns", ColumnOption), "_where", WhereOption)


def with_option(
    wrapper: Callable[..., Any], command: Callable[..., Any], name: str, annotation: Any
) -> Callable[..., Any]:
    """Make a wrapper look to Typer like the command that it calls, with one more option.

    Args:
        wrapper: takes the new option and the command's own, all by name.
        command: gives its name, help and options.
        name: the new option's parameter.
        annotation: its type and its `typer.Option`.
    """
    declared = signature(command, eval_str=True)
    option = Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
    parameters = [*declared.parameters.values(), option]
    update_wrapper(wrapper, command)
    wrapper.__signature__ = declared.replace(parameters=parameters)  # type: ignore[attr-defined]
    return wrapper


def run(app: typer.Typer) -> None:
    """Run the command line. With `--json`, a mistake in the command itself is a document of `errors` too."""
    if "--json" not in sys.argv[1:]:
        app(prog_name="sem-auction")
    try:
        sys.exit(app(prog_name="sem-auction", standalone_mode=False))
    except Exception as error:
        # Typer does not export the class of its usage errors, and has moved it between versions.
        if not hasattr(error, "format_message"):
            raise
        refuse([Problem(error.format_message().rstrip("."), "see --help")], as_json=True)
        sys.exit(BAD_INPUT)


@contextmanager
def guarded(as_json: bool) -> Iterator[None]:
    """Turn whatever goes wrong inside into a message and an exit status."""
    try:
        yield
    except typer.Exit:
        raise
    except BrokenPipeError:
        _abandon_output(sys.stdout)
    except (Exception, KeyboardInterrupt) as error:
        failure = _failure(error)
        refuse(failure.problems, as_json)
        raise typer.Exit(failure.status) from None


class _Failure(NamedTuple):
    """What went wrong, and the exit status that tells of it."""

    problems: list[Problem]
    status: int


def _failure(error: BaseException) -> _Failure:
    """What to say of an error. One that nothing foresaw has its traceback printed."""
    if isinstance(error, InputError):
        return _Failure(list(error.problems), BAD_INPUT)
    if isinstance(error, KeyboardInterrupt):
        return _Failure([Problem("interrupted")], INTERRUPTED)
    if not isinstance(error, ClearingError):
        import traceback

        note("".join(traceback.format_exception(error)).rstrip())
    cure = "this is a fault of sem-auction and not of your input; please report it"
    return _Failure([Problem(str(error) or type(error).__name__, cure)], OUR_FAULT)


def refuse(problems: Iterable[Problem], as_json: bool) -> None:
    """Every problem on standard error and, with `--json`, as the document's `errors`."""
    problems = list(problems)
    note("\n".join(f"error: {problem}" for problem in problems))
    if as_json:
        print_json({"format": ERRORS_FORMAT, "errors": problem_rows(problems)})


def warn(problems: Iterable[Problem | str], *, most: int | None = _MOST_WARNINGS) -> None:
    """Warnings on standard error. Past `most` they are counted, so that they do not bury the result."""
    lines = [f"warning: {problem}" for problem in problems]
    if most is not None and len(lines) > most:
        lines[most:] = [f"warning: and {len(lines) - most:,} more"]
    if lines:
        note("\n".join(lines))


def note(text: str) -> None:
    """A line on standard error, unwrapped."""
    from auction.report.render.console import open_console

    try:
        open_console(stderr=True).print(text, soft_wrap=True)
    except OSError:  # there is nowhere left to tell of it
        _abandon_output(sys.stderr)


@contextmanager
def progress(label: str, total: int | None = None) -> Iterator[Callable[..., None]]:
    """Show on standard error that work goes on, once it has taken a second. Yields `Meter.update`."""
    from auction.report.render.progress import Meter

    with Meter(label, total) as meter:
        yield meter.update


def print_json(document: dict[str, Any]) -> None:
    """Print a document on standard output."""
    from auction.report.render.document import to_json

    text = to_json(document)
    with _reader_may_leave():
        sys.stdout.write(text)


def print_text(text: str) -> None:
    """Print some lines on standard output, unwrapped."""
    from auction.report.render.console import open_console

    with _reader_may_leave():
        open_console().print(text, soft_wrap=True)


def check_out(out: Path | None, kind: str, inputs: Iterable[str | Path | None], rule: str = "") -> None:
    """Refuse an `--out` folder in which any file is in the way, before the work starts.

    Args:
        out: the folder, or None for none.
        kind: of the result that will be written there.
        inputs: the files and folders that will be read, which are never written over.
        rule: that of a settlement.
    """
    if out is not None:
        from auction.report.render.file_names import file_names
        from auction.report.render.folder import report_folder

        report_folder(out, kind, file_names(kind, rule), _given_paths(inputs)).check()


def emit(result: Reportable, as_json: bool, out: Path | None, inputs: Iterable[str | Path | None] = ()) -> None:
    """Write a result's reports, then print its summary or its JSON. It is printed even if they cannot be written.

    Args:
        result: of any command.
        as_json: whether to print the JSON in place of the summary.
        out: a folder for the reports, or None for none.
        inputs: the files and folders that were read, which are never written over.
    """
    from auction.report.views import view_of

    view = None if as_json else view_of(result)
    if out is None:
        _show(result, view, [])
        return

    from auction.report.render.folder import write_folder

    try:
        with progress("Writing the reports"):
            page = write_folder(result, out, _given_paths(inputs), view)
    except (Exception, KeyboardInterrupt) as error:
        failure = _failure(error)
        _show(result, view, failure.problems)
        refuse(failure.problems, as_json=False)
        raise typer.Exit(failure.status) from None
    _show(result, view, [])
    note(f"Wrote {page}, with the workbook, JSON and CSV tables beside it.")


def _given_paths(inputs: Iterable[str | Path | None]) -> list[Path]:
    return [Path(path) for path in inputs if path is not None]


def _show(result: Reportable, view: View | None, unwritten: list[Problem]) -> None:
    """Print a view or, with none, the result's JSON. That has `errors` too, if its reports were not written."""
    if view is None:
        document = result.to_dict()
        if unwritten:
            document = {**document, "errors": problem_rows(unwritten)}
        print_json(document)
    else:
        from auction.report.render.console import open_console
        from auction.report.render.terminal import show

        with _reader_may_leave():
            show(view, open_console())


@contextmanager
def _reader_may_leave() -> Iterator[None]:
    """Allow the output to be closed early, as by `| head`. The exit status still tells of the result."""
    try:
        yield
        sys.stdout.flush()
    except OSError as error:
        _abandon_output(sys.stdout)
        is_closed_pipe = isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL  # as Windows tells of one
        if not is_closed_pipe:
            raise InputError(Problem(f"cannot write the output: {error.strerror}", "send it somewhere else")) from error


def _abandon_output(stream: TextIO) -> None:
    """Send a stream to nowhere. Python flushes it as it exits, and would complain of the closed pipe again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
