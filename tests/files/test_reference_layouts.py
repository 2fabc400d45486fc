"""The reference cases of tables whose figures or shape show how to read them, each with its right answer."""

import json
import shutil
from pathlib import Path

import pytest

import auction

SETTLE = ("settle", "capacity", "capacity-position", "--json")
METERS = ("--positions", "p.csv", "--meters", "m.csv")


@pytest.fixture
def case(reference, tmp_path, monkeypatch):
    """Works in a copy of one case's folder."""

    def enter(name):
        monkeypatch.chdir(shutil.copytree(reference / "faults" / "open" / "reading" / name, tmp_path / name))

    return enter


@pytest.fixture
def new(command):
    """Starts the study `made` from whichever files the case has."""
    options = {
        "--qualified": ("q.csv", "qualified.csv"),
        "--parameters": ("parameters.toml", "p.toml", "p.csv", "p.xlsx"),
        "--constraints": ("limits.csv", "l.csv"),
        "--mine": ("mine.csv", "m.csv"),
        "--derating": ("f.csv",),
    }

    def start(*more):
        words = []
        for option, names in options.items():
            words += [f"{option}={name}" for name in names if Path(name).exists()]
        return command("new", "made", *words, *more)

    return start


def said(ran):
    return " ".join(ran.stderr.split())


def as_written():
    return auction.load("made", offers="made/offers.csv")


def offers(*columns):
    return as_written().offers[list(columns)].values.tolist()


def assert_usual_figures(ran):
    assert ran.exit_code == 0, ran.stderr
    rows = json.loads(ran.stdout)["rows"]
    assert sum(row["difference_charge"] for row in rows) == -36_000
    assert sum(row["day_ahead_earnings"] + row["balancing_earnings"] for row in rows) == 93_000


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("parameters-unit-column-per-kw", ()),
        ("subtotal-rows-as-units", ()),
        ("exchange-rate-setting", ()),
        ("cost-beside-price-per-kw", ("--column", "offers:cost=cost (per kW)")),
    ],
)
def test_the_usual_study(case, new, reference, name, more):
    case(name)
    assert new(*more).exit_code == 0
    usual = auction.load(reference / "faults/open/reading/verify-blank-or-dash/st")
    made = as_written()
    assert (made.pairs, made.curve.corners, made.gbp_per_eur) == (usual.pairs, usual.curve.corners, usual.gbp_per_eur)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("status-column", "--where"),
        ("gb-register-headings", "'Rejected'"),
        ("cost-beside-price-per-kw", "offers:cost=cost (per kW)"),
    ],
)
def test_a_study_that_is_refused(case, new, name, cause):
    case(name)
    ran = new()
    assert ran.exit_code == 2 and cause in said(ran)


def test_only_qualified_units_bid(case, new):
    case("status-column")
    assert new("--where", "Qualification status=Qualified").exit_code == 0
    units = as_written().units
    assert len(units) == 8 and units.keys().isdisjoint({"QUAY", "CELLS"})


def test_another_markets_register(case, new):
    case("gb-register-headings")
    assert new("--where", "Pre Qualification Decision=Prequalified").exit_code == 0
    assert offers("unit", "kind", "mw") == [["LAR01", "existing", 364.2], ["LAR02", "new", 150]]


def test_existing_and_new_columns(case, new):
    case("existing-and-new-columns")
    assert new().exit_code == 0
    assert as_written().offers.groupby("kind").mw.sum().to_dict() == {"existing": 610.5, "new": 210}


def test_a_batterys_duration(case, new):
    case("battery-duration-as-years")
    assert "may be hours of storage" in said(new())


def test_blank_cells_are_as_the_list_has_them(case, new):
    case("blank-cells-in-mine")
    assert new().exit_code == 0
    assert offers("unit", "currency", "years", "exempt")[:2] == [["N", "GBP", 1, False], ["P", "EUR", 10, True]]


def test_a_stated_exemption_is_kept(case, new):
    case("stated-exemption-lost")
    assert new().exit_code == 0
    assert ["P", False] in offers("unit", "exempt")


def test_hours_that_cannot_matter(case, new):
    case("hours-one-at-a-time")
    assert new().exit_code == 0
    assert offers("mw") == [[315], [221]]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("average-row", ("--prices", "p.csv")),
        ("awards-price-heading", ("--awards", "a.csv")),
        ("positions-in-mw", ("--positions", "p.csv")),
        ("positions-title-says-mw", ("--positions", "p.csv")),
        ("meter-reruns", METERS),
    ],
)
def test_the_usual_settlement(case, command, name, words):
    case(name)
    assert_usual_figures(command(*SETTLE, *words))


def test_a_meter_in_kw(case, command):
    case("meter-in-kw")
    mapped = ("--column=MPRN=unit", "--column=Read Value=metered_mwh", "--column=Read Date and End Time=end")
    cure = "meters:Read Value=metered_mwh (kW)"
    ran = command(*SETTLE[:3], *METERS, *mapped)
    assert ran.exit_code == 2 and cure in said(ran)
    assert_usual_figures(command(*SETTLE, *METERS, *mapped, "--column", cure))


@pytest.mark.parametrize(
    ("name", "words", "status", "cause"),
    [
        ("beliefs-p10-p50-p90", ("sweep", "st"), 2, "'P50'"),
        ("vary-add-percent", ("sweep", "t4.xlsx"), 2, "write scale"),
        ("belief-wholly-overridden", ("check", "st"), 0, "row 2: this belief changes nothing"),
        ("statement-dr-cr", (*SETTLE[:3], "--against", "s.csv"), 2, "'DR'"),
        ("other-zone", (*SETTLE[:3], "--day-ahead", "prices.csv"), 2, "another market"),
        ("positions-sales-negative", (*SETTLE[:3], "--positions", "p.csv"), 0, "reverse the signs"),
        ("meter-reruns", (*SETTLE[:3], *METERS), 0, "the later is used"),
        ("month-first-positions", (*SETTLE[:3], "--positions", "p.csv"), 2, "the month comes first"),
    ],
)
def test_the_cause_is_named(case, command, name, words, status, cause):
    case(name)
    ran = command(*words)
    assert ran.exit_code == status and cause in " ".join((ran.stdout + ran.stderr).split())


@pytest.mark.parametrize("name", ["non-cumulative-title", "wide-zero-band"])
def test_wide_offers(case, name):
    case(name)
    assert auction.load("sc").offers.mw.sum() == 250


@pytest.mark.parametrize("name", ["company-named-sterling", "price-in-two-units"])
def test_offers_in_euro(case, name):
    case(name)
    assert auction.load("sc", offers="o.csv").pairs == auction.load("sc").pairs


@pytest.mark.parametrize("name", ["verify-blank-or-dash", "verify-says-not-read"])
def test_a_claim_is_read_whole(case, command, name):
    case(name)
    ran = command("verify", "st", "r.csv")
    assert ran.exit_code in (0, 1) and "not read" not in ran.stdout + ran.stderr
