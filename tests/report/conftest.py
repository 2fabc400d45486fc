import random
from dataclasses import replace
from fractions import Fraction

import pytest

import auction
from auction.domain.offers import Pair, Unit
from tests.report.samples import COMMANDS, write_odd_scenario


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
            assert ran.status == name.startswith("verify"), ran.err
        return root / name

    return folder
