"""Reading AWCA, the working capital that is available in each Billing Period."""

from __future__ import annotations

from collections.abc import Sequence

from auction.domain.money import cents
from auction.domain.problems import Problem
from auction.domain.series.dated import Parameters
from auction.settlement.inputs.given import Given
from auction.settlement.inputs.parameters import defaults
from auction.settlement.rules.deferral.by_week import ByWeek, WeekName, read_by_week
from auction.settlement.rules.deferral.rule import AWCA, CAPITAL, POT


def read_capital(given: Given, *, required: bool = True, labels: bool = False) -> ByWeek | int | None:
    """The parameter in cents, where it is set, or else the table `capital`.

    Args:
        given: The run's tables, parameters and log.
        required: Whether it is an error to have neither.
        labels: Whether weeks may have names such as W1.
    """
    figure = given.parameters[AWCA.name].get()
    if figure is not None:
        return cents(figure)
    return read_by_week(given, CAPITAL, required=required, labels=labels)


def working_capital(capital: ByWeek | int, names: Sequence[WeekName], given: Given) -> list[int]:
    """Each week's working capital, in cents. One pot is drawn down later, from the first of these.

    Args:
        capital: What `read_capital` gave.
        names: The weeks that are settled, in order.
        given: The run's parameters and log.
    """
    if isinstance(capital, int):
        _warn_if_refilled_by_default(len(names), given, file=None)
        return [capital] * len(names)

    if capital.is_undated:
        _warn_if_refilled_by_default(len(names), given, file=capital.table.file)
    elif is_one_pot(given.parameters) and len(capital.rows) != 1:
        message = f"{POT.name} is one pot, and this gives a figure for each Billing Period"
        capital.table.error(None, "billing_period", message, "give the opening figure alone")

    if is_one_pot(given.parameters):
        return [_capital_in(capital, names[0])] * len(names)
    return [_capital_in(capital, name) for name in names]


def is_one_pot(parameters: Parameters) -> bool:
    """Whether working capital is one pot that is drawn down, and is not refilled each week."""
    return parameters[POT.name].get() == "one-pot"


def _capital_in(capital: ByWeek, name: WeekName) -> int:
    rows = capital.of(name)
    if not rows:
        capital.table.error(None, "billing_period", f"no working capital for Billing Period {name}", "add its row")
        return 0
    return cents(rows[0][AWCA.name])


def _warn_if_refilled_by_default(weeks: int, given: Given, file: str | None) -> None:
    """One figure for several weeks can be meant in two ways, so say which is taken unless the user chose."""
    if weeks > 1 and given.parameters[POT.name] == defaults()[POT.name]:
        message = f"the one figure of working capital is taken to be refilled in each of {weeks} Billing Periods"
        cure = f"if it is one pot that is drawn down, use --set {POT.name}=one-pot; or give a figure for each week"
        given.log.warn(Problem(message, cure, file))
