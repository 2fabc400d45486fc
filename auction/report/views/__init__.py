"""One module for each kind of result, whose `view(result)` says what its report holds."""

from __future__ import annotations

from importlib import import_module

from auction.domain.reportable import Reportable
from auction.report.view import View


def view_of(result: Reportable) -> View:
    """What every report of a result shows. It comes from the module here that the result's `kind` names."""
    view: View = import_module(f"{__name__}.{result.kind}").view(result)
    return view
