"""Units' volumes, checked against their size. That shows a wrong unit or sign, whatever the headings say."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from auction.domain.cures import Remedy, offer
from auction.domain.problems import Problem
from auction.domain.series.decimals import Decimals
from auction.domain.words import listed, megawatts
from auction.files.problem_log import ProblemLog
from auction.settlement.inputs.half_hours import ByUnit, Keys

# Output as a multiple of a unit's MW. An award is de-rated, so somewhat more than 1 is usual.
_DOUBTFUL = 1.5
_IMPOSSIBLE = 100
_HOUSE_LOAD = 0.1  # what an idle unit may draw
_BEYOND_ANY_UNIT_MW = 2_000


def peaks(keys: Keys, figures: Decimals) -> dict[str, float]:
    """Each unit's greatest figure, or 0 if that is more, from a column of `figures` with these `keys`."""
    return _extremes(np.maximum, keys, figures)


def _extremes(extreme: np.ufunc, keys: Keys, figures: Decimals) -> dict[str, float]:
    by_unit = np.zeros(len(keys.names), figures.values.dtype)
    extreme.at(by_unit, keys.unit, figures.values)
    return {name: float(value / 10**figures.places) for name, value in zip(keys.names, by_unit.tolist(), strict=True)}


def check_volumes(volumes: ByUnit, column: str, sizes_mw: Mapping[str, float], size: str, log: ProblemLog) -> None:
    """Report a user's column of MWh that is too large for most units, or is never above zero.

    Args:
        volumes: its figures.
        column: our name for it.
        sizes_mw: the MW of each unit that counts.
        size: what those MW are, such as "award".
        log: takes the problems.
    """
    header = volumes.header
    if header is None:
        return
    output_mw = {name: 2 * mwh for name, mwh in peaks(volumes.keys, volumes.figures).items() if mwh}
    running = [name for name in output_mw if sizes_mw.get(name)]
    if not running:
        _warn_if_negative(volumes, column, sizes_mw, log)
        return

    match = header.matches[column]
    too_large = [name for name in running if output_mw[name] > _DOUBTFUL * sizes_mw[name]]
    if 2 * len(too_large) <= len(running) or header.is_unit_told(match):
        return

    name = max(too_large, key=lambda name: output_mw[name] / sizes_mw[name])
    message = f"unit '{name}' would run at {megawatts(output_mw[name])}, and its {size} is {megawatts(sizes_mw[name])}"
    is_thousandfold = output_mw[name] > _IMPOSSIBLE * sizes_mw[name]
    units = ("kWh", "kW", "MWh") if is_thousandfold else ("MW", "MWh")
    theirs = header.theirs(match)
    cure = offer(*(Remedy(header.table, theirs, f"{column} ({unit})", f"if these are {unit}") for unit in units))
    problem = Problem(message, cure, file=volumes.file, column=column)
    if is_thousandfold and output_mw[name] > _BEYOND_ANY_UNIT_MW:
        log.error(problem)
    else:
        log.warn(problem)


def _warn_if_negative(volumes: ByUnit, column: str, sizes_mw: Mapping[str, float], log: ProblemLog) -> None:
    least_mwh = _extremes(np.minimum, volumes.keys, volumes.figures)
    buyers = [name for name, mwh in least_mwh.items() if -2 * mwh > _HOUSE_LOAD * sizes_mw.get(name, 0) > 0]
    if buyers:
        message = f"no figure is positive, so {listed(buyers)} only ever bought or consumed energy"
        cure = "if sales or output are written as negative, reverse the signs"
        log.warn(Problem(message, cure, file=volumes.file, column=column))
