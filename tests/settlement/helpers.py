"""Small tables for tests, and the command run in this process."""

import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest.mock import patch

import pandas as pd
import pytest

from auction import InputError
from auction.cli import main


def table(*lines):
    """Cells stay as they are typed."""
    return pd.read_csv(io.StringIO("\n".join(lines)), dtype=str)


def starts(first, count, minutes=30):
    return pd.date_range(first, periods=count, freq=f"{minutes}min", tz="Europe/Dublin")


def prices(first, values):
    return pd.DataFrame({"start": starts(first, len(values)), "imbalance_price": values})


def reserve(available, first="2027-01-12 17:00", **columns):
    figures = {"rr_available_mw": available, "rr_required_mw": 400, "tor2_available_mw": 350, "tor2_required_mw": 450}
    return pd.DataFrame({"start": starts(first, len(available), 5), **figures, **columns})


def cents(amounts):
    return [round(amount * 100) for amount in amounts]


def refusal(function, *arguments, **keywords):
    with pytest.raises(InputError) as raised:
        function(*arguments, **keywords)
    return str(raised.value)


def warnings(result):
    return "\n".join(map(str, result.warnings))


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def run(*words):
    out, err, status = io.StringIO(), io.StringIO(), 0
    with patch.object(sys, "argv", ["sem-auction", *map(str, words)]), redirect_stdout(out), redirect_stderr(err):
        try:
            main()
        except SystemExit as stop:
            status = stop.code or 0
    return Ran(status, out.getvalue(), err.getvalue())
