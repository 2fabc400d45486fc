"""What every command shares: its options, its exit statuses, and how results, warnings and errors go out."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import update_wrapper
from inspect import Parameter, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from auction.domain.problems import Problem
    from auction.domain.reportable import Reportable

BREACH, BAD_INPUT, TIME_LIMIT, OUR_FAULT, INTERRUPTED = 1, 2, 3, 4, 130
STUDY_EXIT = {"optimal": 0, "time-limit": TIME_LIMIT, "failed": OUR_FAULT}
ERRORS_FORMAT = 1
_MOST_WARNINGS = 20


def _writable(folder: Path | None) -> Path | None:
    """A mistaken `--out` is told at once, and not after an hour of solving."""
    if folder is not None:
        nearest = next((path for path in (folder, *folder.absolute().parents) if os.path.lexists(path)), folder)
        if not os.path.isdir(nearest):  # noqa: PTH112 - never raises
            raise typer.BadParameter(f"{nearest} is not a folder; give a folder, or a new name")
        if not os.access(nearest, os.W_OK | os.X_OK):
            raise typer.BadParameter(f"{nearest} cannot be written to; choose another folder")
    return folder


def _rename(context: typer.Context, pairs: list[str] | None) -> list[str]:
    """`--column` holds for every table that is read until the command ends."""
    if pairs:
        from auction.domain.problems import InputError
        from auction.files.tables.renaming import renaming

        try:
            context.with_resource(renaming(pairs, lambda problem: warn([problem])))
        except InputError as error:
            raise typer.BadParameter(str(error)) from None
    return pairs or []  # older versions of Typer cannot convert None


ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A folder, a workbook, or the name of a bundled scenario.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document in place of the summary.")]
OutOption = Annotated[
    Path | None,
    typer.Option(
        "--out", metavar="FOLDER", callback=_writable, help="Also write a page, a workbook, JSON and CSV tables there."
    ),
]
RulesOption = Annotated[
    str | None,
    typer.Option("--rules", metavar="NAME_OR_FILE", help="The rule set. By default the scenario's, or cmc-07-24."),
]
ReadingOption = Annotated[
    str | None,
    typer.Option(
        "--reading", metavar="NAME", help="Which areas can call on an exempt pair: particular, innermost or outermost."
    ),
]
TimeLimitOption = Annotated[
    float | None,
    typer.Option("--time-limit", metavar="SECONDS", help="Stop then, and report the best outcome found, with its gap."),
]
EachTimeLimit = Annotated[
    float | None, typer.Option("--time-limit", metavar="SECONDS", help="Stop each clearing then, proven or not.")
]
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
DemandOption = Annotated[Path | None, typer.Option("--demand", metavar="FILE", help="Use this demand curve.")]


def with_column_option(command: Callable[..., Any]) -> Callable[..., Any]:
    """The command, with `--column`."""

    def renamed(*, _columns: object = None, **options: Any) -> Any:
        return command(**options)

    return with_option(renamed, command, "_columns", ColumnOption)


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
    own = signature(command, eval_str=True)
    option = Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
    update_wrapper(wrapper, command)
    wrapper.__signature__ = own.replace(parameters=[*own.parameters.values(), option])  # type: ignore[attr-defined]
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
        from auction.domain.problems import Problem

        refuse([Problem(error.format_message().rstrip("."), "see --help")], as_json=True)
        sys.exit(BAD_INPUT)


@contextmanager
def guarded(as_json: bool) -> Iterator[None]:
    """Turn whatever goes wrong inside into a message and an exit status."""
    from auction.domain.problems import ClearingError, InputError, Problem

    try:
        yield
    except typer.Exit:
        raise
    except InputError as error:
        status, problems = BAD_INPUT, error.problems
    except KeyboardInterrupt:
        status, problems = INTERRUPTED, (Problem("interrupted"),)
    except BrokenPipeError:
        _abandon_output()
        return
    except Exception as error:
        if not isinstance(error, ClearingError):
            import traceback

            note(traceback.format_exc().rstrip())
        cure = "this is a fault of sem-auction and not of your input; please report it"
        status, problems = OUR_FAULT, (Problem(str(error) or type(error).__name__, cure),)
    else:
        return
    refuse(problems, as_json)
    raise typer.Exit(status)


def refuse(problems: Iterable[Problem], as_json: bool) -> None:
    """Every problem on standard error and, with `--json`, as the document's `errors`."""
    from auction.domain.problems import problem_rows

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
    except BrokenPipeError:
        _abandon_output(sys.stderr)


@contextmanager
def progress(label: str, total: int | None = None) -> Iterator[Callable[..., None]]:
    """Show on standard error that work goes on, once it has taken a second. Yields `Meter.update`."""
    from auction.report.render.progress import Meter

    with Meter(label, total) as meter:
        yield meter.update


def print_json(document: dict[str, Any]) -> None:
    from auction.report.render.document import to_json

    text = to_json(document)
    with _reader_may_leave():
        sys.stdout.write(text)


def emit(result: Reportable, as_json: bool, out: Path | None, inputs: Iterable[str | Path | None] = ()) -> None:
    """Write the reports, then print the summary or the JSON. `inputs` are the files and folders that were read."""
    from auction.report.views import view_of

    view = None if as_json else view_of(result)
    if out is not None:
        from auction.report.render.folder import write_folder

        with progress("Writing the reports"):
            page = write_folder(result, out, [Path(path) for path in inputs if path is not None], view)
    if view is None:
        print_json(result.to_dict())
    else:
        from auction.report.render.console import open_console
        from auction.report.render.terminal import show

        with _reader_may_leave():
            show(view, open_console())
    if out is not None:
        note(f"Wrote {page}, with the workbook, JSON and CSV tables beside it.")


@contextmanager
def _reader_may_leave() -> Iterator[None]:
    """As in `sem-auction ... | head`. That is no error, and the exit status still tells of the result."""
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        _abandon_output()
    except OSError as error:
        from auction.domain.problems import InputError, Problem

        _abandon_output()
        raise InputError(Problem(f"cannot write the output: {error.strerror}", "send it somewhere else")) from error


def _abandon_output(stream: Any = None) -> None:
    """Python flushes its streams as it exits, and would complain of the closed pipe again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), (stream or sys.stdout).fileno())
