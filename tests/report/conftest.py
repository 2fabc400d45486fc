import io
import random
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple
from unittest.mock import patch

import pytest

import auction
from auction.cli import main
from auction.domain.offers import Pair, Unit
from tests.report.samples import COMMANDS, write_odd_scenario


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(scope="session")
def command():
    def run(*words):
        out, err = io.StringIO(), io.StringIO()
        with (
            patch.object(sys, "argv", ["sem-auction", *map(str, words)]),
            redirect_stdout(out),
            redirect_stderr(err),
            pytest.raises(SystemExit) as stop,
        ):
            main()
        return Ran(stop.value.code or 0, out.getvalue(), err.getvalue())

    return run


@pytest.fixture(scope="session")
def t4():
    return auction.clear(auction.load("t4-all-island"))


@pytest.fixture(scope="session")
def large(t4):
    rng = random.Random(1)
    areas = [area.name for area in t4.scenario.areas]
    pairs = [
        Pair(Unit(f"Unit {i}", rng.choice(areas)), rng.randint(100, 5000), Fraction(rng.randrange(150_000)), True)
        for i in range(4000)
    ]
    return auction.clear(replace(t4.scenario, pairs=tuple(pairs)))


@pytest.fixture
def odd(tmp_path):
    return write_odd_scenario(tmp_path / "odd")


@pytest.fixture(scope="session")
def report(command, tmp_path_factory):
    """The folder that `--out` wrote for one of the samples."""
    root = tmp_path_factory.mktemp("reports")
    scenario = write_odd_scenario(root / "input")

    def folder(name):
        if not (root / name).exists():
            ran = command(*(word.format(odd=scenario) for word in COMMANDS[name]), "--out", root / name)
            assert ran.status == (name == "verify-unlawful"), ran.err
        return root / name

    return folder
