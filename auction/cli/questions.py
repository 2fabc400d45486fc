"""The command of each question, made from its descriptor."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from inspect import Parameter, Signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from auction.cli.common import (
    STUDY_EXIT,
    JsonOption,
    OutOption,
    check_out,
    emit,
    guarded,
    note,
    progress,
    typer_option,
    warn,
)
from auction.domain.problems import Problem
from auction.domain.question import Option, Question, ValueType

if TYPE_CHECKING:
    from auction.study.answer import Answer

_PYTHON_TYPES = {ValueType.NUMBER: float, ValueType.WHOLE: int, ValueType.FLAG: bool}  # any other is text
_PATHS = (ValueType.SCENARIO, ValueType.SOURCE, ValueType.RULES)


def command_for(question: Question) -> Callable[..., None]:
    """The function that Typer runs for a question. Typer reads its arguments and their help from its signature."""

    def command(**values: Any) -> None:
        as_json = values.pop("as_json")
        out = values.pop("out")
        with guarded(as_json):
            from auction.study.running.journal import keeping_spent_runs

            check_out(out, question.name, _paths(question, values))
            with keeping_spent_runs():
                answer = _ask(question, values, out)
                emit(answer, as_json, out, [*answer.input_files, *_paths(question, values)])
        raise typer.Exit(STUDY_EXIT[answer.status])

    parameters = [
        *(_parameter(given, typer.Argument(metavar=given.metavar, help=given.help)) for given in question.inputs),
        *(_parameter(option, typer_option(option)) for option in question.options),
        Parameter("as_json", Parameter.KEYWORD_ONLY, default=False, annotation=JsonOption),
        Parameter("out", Parameter.KEYWORD_ONLY, default=None, annotation=OutOption),
    ]
    command.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    command.__name__ = question.name
    command.__doc__ = question.purpose
    if question.resumes:
        command.__doc__ += " If it is interrupted, the same command resumes."
    return command


def _parameter(option: Option, declaration: Any) -> Parameter:
    holds: Any = _PYTHON_TYPES.get(option.holds, str)
    if option.repeated:
        holds = list[holds]
    if option.default is None and not option.required:
        holds = holds | None
    default = Parameter.empty if option.required else option.default
    return Parameter(option.name, Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[holds, declaration])


def _ask(question: Question, values: dict[str, Any], out: Path | None) -> Answer:
    """Ask, showing warnings and progress. A scenario is read first, so that its warnings come before a long wait."""
    from auction.files.scenario.loading import load

    values = dict(values)
    told: list[Problem] = []
    for given in question.inputs:
        if given.holds is ValueType.SCENARIO and values[given.name] is not None:
            values[given.name] = load(values[given.name])
            told += values[given.name].warnings
    warn(told)
    if question.saved_runs and out is not None:
        values["journal"] = out / question.saved_runs
    if values.get("scheduler") is not None:
        import logging

        logging.disable(logging.ERROR)  # Dask logs tracebacks for a lost cluster, which our own error tells of

    try:
        with progress(question.doing) as update:
            answer: Answer = question.ask(values, update)
    except KeyboardInterrupt:
        if question.resumes:
            again = "the same command without --restart" if values.get("restart") else "the same command"
            note(f"Finished runs are saved. Run {again} to resume.")
        raise

    warn(problem for problem in answer.warnings if problem not in told)
    if answer.run.resumed_runs:
        note(f"Resumed: {answer.run.resumed_runs:,} runs were already finished.")
    return answer


def _paths(question: Question, values: dict[str, Any]) -> Iterator[str | None]:
    """Whatever the user gave that may be a file or a folder."""
    for option in question.inputs + question.options:
        if option.holds not in _PATHS:
            continue
        if option.repeated:
            yield from values[option.name] or ()
        else:
            yield values[option.name]
