"""The reserve that each version needs: what was given, and what the user assumes in place of the rest."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from auction.domain.problems import Problem
from auction.domain.series.decimals import Decimals
from auction.domain.series.periods import iso
from auction.domain.words import listed
from auction.files import limits
from auction.settlement.inputs.given import Given
from auction.settlement.rules.scarcity.formula import AS_GIVEN, DEFINITIONS, ReserveSeries, in_each_period
from auction.settlement.rules.scarcity.reserve import read_series
from auction.settlement.rules.scarcity.rule import ASSUMED, RULE

_ASSUME = (
    "state what it leaves out, as by --set tor2_available_share=0.4 --set rr_required_mw=450 "
    "(or tor2_available_mw, and rr_required_ratio); or give a table of RR and TOR2, available and required"
)


def read_reserve(given: Given, versions: Collection[str], *, required: bool = True) -> ReserveSeries | None:
    """The reserve, in which every period has each figure that these versions need, or else qSTR and qORR themselves.

    Args:
        given: The run's tables, parameters and log.
        versions: The versions that will be settled.
        required: Whether it is an error to have no reserve.
    """
    series = read_series(given, required=required)
    if series is None:
        return None
    series = _with_assumptions(series, given)
    needed = _columns([AS_GIVEN] if is_as_given(series, versions) else versions)

    absent = [name for name in needed if name not in series.mw]
    if absent:
        cure = _ASSUME if series.assumed else "add it; or give qstr_mw and qorr_mw in place of the reserves"
        for name in absent:
            given.log.error(Problem(f"no column '{name}'", cure, file=series.file, column=name))
        return None

    for name in needed:
        for place in np.flatnonzero(series.mw[name].blank)[: limits.PROBLEMS].tolist():
            file, row = series.row(place)
            message = f"no {name} for {iso(int(series.start[place]))}"
            given.log.error(Problem(message, "give it a value", file=file, row=row, column=name))
    return series


def is_as_given(series: ReserveSeries, versions: Collection[str]) -> bool:
    """Whether the series has qSTR and qORR themselves, and not the reserves that these versions make them from."""
    return "qstr_mw" in series.mw and not series.assumed and not _has_columns(series.mw, versions)


def the_same_in_every_version(series: ReserveSeries) -> Problem:
    """The problem with asking for a version of a series that has only qSTR and qORR."""
    return Problem("it gives qSTR and qORR themselves, so every version is the same", _ASSUME, series.file)


def _columns(versions: Collection[str]) -> list[str]:
    """The columns that these versions need."""
    return sorted({name for version in versions for name in DEFINITIONS[version].columns})


def _has_columns(mw: Mapping[str, Decimals], versions: Collection[str]) -> bool:
    return all(name in mw for name in _columns(versions))


def _with_assumptions(series: ReserveSeries, given: Given) -> ReserveSeries:
    """Split published totals into the reserves that the versions need, by the user's assumptions.

    Published totals are those of 'before': qSTR is TOR2 and RR together, and qORR is the TOR2 required.
    """
    stated = [parameter.name for parameter in ASSUMED if given.parameters[parameter.name].entries]
    has_totals = "qstr_mw" in series.mw and "qorr_mw" in series.mw
    if not has_totals or _has_columns(series.mw, RULE.versions):
        if stated:
            message = f"not used: {listed(stated)}, since reserve is not given as qSTR and qORR alone"
            given.log.warn(Problem(message, "", series.file))
        return series
    has_only_totals = len(series.mw) == 2
    if has_only_totals and not stated:
        return series

    mw = dict(series.mw)
    for name, multiplier, total in (
        ("tor2_available_mw", "tor2_available_share", mw["qstr_mw"]),
        ("rr_required_mw", "rr_required_ratio", mw["qorr_mw"]),
    ):
        if name in stated and multiplier in stated:
            given.log.error(Problem(f"both {name} and {multiplier} are set", "keep one"))
        elif name in stated and name not in mw:
            mw[name] = in_each_period(given.parameters, name, series.start)
        elif multiplier in stated and name not in mw:
            mw[name] = in_each_period(given.parameters, multiplier, series.start).by(total)

    mw.setdefault("tor2_required_mw", mw["qorr_mw"])
    _complete_qstr(mw, known="tor2_available_mw", other="rr_available_mw")
    _complete_qstr(mw, known="rr_available_mw", other="tor2_available_mw")

    if not stated and not _has_columns(mw, RULE.versions):
        return series
    return replace(series, mw=mw, assumed=sorted(mw.keys() - series.mw.keys()))


def _complete_qstr(mw: dict[str, Decimals], *, known: str, other: str) -> None:
    """Where only one of qSTR's two parts is known, the other is the rest. Neither can be more than their total."""
    if known in mw and other not in mw:
        rest = mw["qstr_mw"].minus(mw[known])
        mw[other] = rest._replace(values=np.maximum(rest.values, 0))
        mw[known] = mw["qstr_mw"].minus(mw[other])
