"""A question's form, made from its descriptor, and the values that come back from it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from auction.domain.bidders.selectors import names_in
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.question import Option, Question, ValueType, check
from auction.domain.rules import PRICE_RULE_MEANINGS
from auction.files.formats.settings import Settings
from auction.files.problem_log import ProblemLog
from auction.files.scenario.rule_sets import bundled_rule_sets, rule_set
from auction.files.tables.columns import Number, Whole
from auction.study.cases import BEFORE_AND_AFTER
from auction.workbench.inputs.record import NOT_UNDERSTOOD

OWN_RULES = "rules.toml"  # the choice that stands for the user's own rule set, and its file in a command

_OF_THE_MACHINE = ("workers", "scheduler", "restart")  # never taken from the page: a scheduler is an address
_SELDOM_NEEDED = (
    *("reading", "readings", "price_rule", "time_limit", "certify", "sensitivity"),
    *("discount_rate", "replacement_price", "returning_price", "horizon"),
    *("is_area", "rounds", "start", "tolerance", "vary", "skip_gaps"),
)
_OFTEN_NEEDED = {"bid": ("discount_rate", "replacement_price")}  # they decide what is worth building
_SUGGESTED = {"unit": ("units", "areas", "participants"), "participant": ("participants",)}
# Where a descriptor's help speaks of the command line.
_HELP = {
    "is_area": "Tick this only where a unit has the same name as the area.",
    "readings": "Which areas can call on an exempt pair. With none ticked, it is as in the settings.",
    "lift": "As Dublin:5, for an area that requires nothing from the fifth year.",
    "rules": "Your own can be added under Inputs, among More tables.",
    "durations": "Each unit is also tried at five years, one year, and the tiers' bounds.",
    "choices": "With none ticked, both are tried.",
    "other": "Set this auction beside the second one among your inputs.",
}
_RULE_SETS_HELP = "Each is set against the first. With none ticked: the Code (cmc-v11), and the proposal (cmc-07-24)."


def fields_of(question: Question) -> list[Option]:
    """The inputs and options that a user fills in. The rest come from the inputs, or are fixed."""
    home = source_of(question)
    fields = []
    for option in question.inputs + question.options:
        is_fixed = len(option.choices) == 1
        if option is not home and not is_fixed and option.name not in _OF_THE_MACHINE:
            fields.append(option)
    return fields


def source_of(question: Question) -> Option:
    """The input that is given the inputs' workbook."""
    return next(given for given in question.inputs if given.holds in (ValueType.SCENARIO, ValueType.SOURCE))


def names_a_table(option: Option) -> bool:
    """Whether a field only says whether to use the table in the slot of its own name."""
    return option.holds in (ValueType.FILE, ValueType.SCENARIO)


def form(question: Question) -> list[dict[str, Any]]:
    """A question's fields, as JSON for the page."""
    folded = set(_SELDOM_NEEDED).difference(_OFTEN_NEEDED.get(question.name, ()))
    return [_field(option, is_folded=option.name in folded) for option in fields_of(question)]


def _field(option: Option, is_folded: bool) -> dict[str, Any]:
    return {
        "name": option.name,
        "label": option.label,
        "help": _help(option),
        "control": _control(option),
        "default": option.default,
        "choices": _rule_sets() if option.holds is ValueType.RULES else option.choices,
        "meanings": _meanings(option),
        "own_rules": OWN_RULES if option.holds is ValueType.RULES else None,
        "suggested": _SUGGESTED.get(option.name, ()),
        "is_number": option.holds in (ValueType.NUMBER, ValueType.WHOLE),
        "is_required": option.required,
        "is_folded": is_folded,
    }


def _rule_sets() -> list[str]:
    """The bundled rule sets. The Code as it stands comes first, so that it is the baseline wherever it is ticked."""
    return list(dict.fromkeys([*BEFORE_AND_AFTER, *bundled_rule_sets()]))


def _meanings(option: Option) -> Mapping[str, str]:
    """What each of an option's choices means, where its name does not say."""
    if option.holds is ValueType.RULES:
        return {name: rule_set(name).description for name in bundled_rule_sets()}
    return PRICE_RULE_MEANINGS if option.name == "price_rule" else {}


def _control(option: Option) -> str:
    if names_a_table(option):
        return "table"
    if option.holds is ValueType.FLAG:
        return "tick"
    if option.choices or option.holds is ValueType.RULES:
        return "ticks" if option.repeated else "menu"
    return "text"


def _help(option: Option) -> str:
    if option.holds is ValueType.RULES and option.repeated:
        return _RULE_SETS_HELP
    if option.repeated and _control(option) == "text":
        first_sentence, _, _ = option.help.removesuffix(".").partition(". ")
        return f"{_HELP.get(option.name, first_sentence + '.')} Part several with a semicolon."
    return _HELP.get(option.name, option.help)


def values_from(question: Question, filled: Any) -> dict[str, Any]:
    """The checked values in a form that was `filled`, by name. Those that are blank or as by default are left out."""
    if not isinstance(filled, Mapping):
        raise InputError(NOT_UNDERSTOOD)
    fields = {option.name: option for option in fields_of(question)}
    if not filled.keys() <= fields.keys():
        raise InputError(NOT_UNDERSTOOD)

    problems = []
    values = {}
    for name, option in fields.items():
        try:
            value = _value(option, filled.get(name))
        except InputError as error:
            problems += [Problem(problem.message, problem.cure, column=name) for problem in error.problems]
            continue
        if value not in (None, []) and value != option.default:
            values[name] = value
        elif option.required:
            problems.append(Problem(f"“{option.label}” is needed", "fill it in", column=name))
    if problems:
        raise InputError(*problems)
    return values


def _value(option: Option, given: Any) -> Any:
    if given is None or given == "":
        return None
    if names_a_table(option):
        return True if given else None
    if option.holds is ValueType.FLAG:
        return bool(given)
    if not option.repeated:
        return _single_value(option, str(given).strip())
    texts = given if isinstance(given, list) else names_in(str(given))
    return [_single_value(option, str(text)) for text in texts]


def _single_value(option: Option, text: str) -> Any:
    value: Any = text
    if option.holds in (ValueType.NUMBER, ValueType.WHOLE):
        value = _number(option, text)
    elif option.holds is ValueType.RULES and text not in (*bundled_rule_sets(), OWN_RULES):
        raise InputError(Problem(f"unknown rule set '{text}'", suggest(text, bundled_rule_sets())))
    check((option, value))
    return value


def _number(option: Option, text: str) -> float | int:
    """A number as a cell would be read, so that 75,000 and 5% serve."""
    name = option.called or option.label.lower()
    settings = Settings({name: text}, None, ProblemLog())
    settings.dialect = ","
    unit = "EUR/MW/yr" if option.metavar == "PRICE" else ""
    number = settings.get(name, Whole() if option.holds is ValueType.WHOLE else Number(unit))
    settings.log.raise_errors()
    return int(number) if number == int(number) else float(number)
