"""An auction's parameters as they are published, when they are dropped beside its offers."""

from __future__ import annotations

from dataclasses import replace

from auction.domain.problems import InputError
from auction.files.formats.settings import from_sheet
from auction.files.output.templates import csv_bytes
from auction.files.problem_log import ProblemLog
from auction.files.scenario.tables import columns_of
from auction.study.qualified.parameters import read_parameters, rename_aliases
from auction.workbench.inputs.editing import delimiter_of, setting_row
from auction.workbench.inputs.opened import opened
from auction.workbench.inputs.record import PlacedTable, UserInputs
from auction.workbench.inputs.slots import CURVE_SETTINGS

USUAL_CURVE = "the usual curve (assumed).csv"  # the page and each report give a table's file


def with_published_parameters(inputs: UserInputs) -> UserInputs:
    """The `inputs`, with their settings under a scenario's names, and the usual demand curve if they have no other.

    Parameters that `new --parameters` would refuse are left as they are, for the check to report.
    """
    curve_names = {setting.name for setting in CURVE_SETTINGS}
    tables = dict(inputs.tables)
    if tables.get("demand") == PlacedTable(file=USUAL_CURVE):
        del tables["demand"]  # it is made again from newer parameters
    try:
        with opened(replace(inputs, tables=tables)) as ready:
            cells = ready.cells("settings")
            settings = from_sheet(cells, ProblemLog())
            given_names = set(settings.values)
            rename_aliases(settings)
            if given_names <= settings.values.keys() - curve_names:
                return inputs
            scenario = read_parameters(ready.path, None, None, inputs.name, ProblemLog())
    except InputError:
        return inputs

    rows = [setting_row(settings, name) for name in settings.values if name not in curve_names]
    tables["settings"] = replace(tables["settings"], cells=[["setting", "value"], *rows], delimiter=delimiter_of(cells))
    if "demand" in tables:
        return replace(inputs, tables=tables)
    return replace(
        inputs,
        files=inputs.files | {USUAL_CURVE: csv_bytes(columns_of(scenario, "demand"))},
        parts=list(dict.fromkeys([*inputs.parts, (USUAL_CURVE, "")])),
        tables=tables | {"demand": PlacedTable(file=USUAL_CURVE)},
    )
