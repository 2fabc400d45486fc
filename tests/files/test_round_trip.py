"""Any valid table, saved in any usual form, reads back equal, or is refused for a figure that nobody could tell."""

import random
import re
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest

import auction
from auction.domain.areas import Area
from auction.domain.curve import Curve
from auction.domain.offers import Pair, Unit
from auction.files.formats.sources import Source
from auction.files.problem_log import ProblemLog
from auction.files.scenario.rule_sets import rule_set
from auction.files.scenario.tables import TABLES
from auction.files.scenario.writer import write_scenario
from auction.files.tables import bulk
from auction.files.tables.columns import Choice, Day, Kilowatts, Number, Text, Time, Whole, YesNo
from auction.files.tables.large import bulk_chunks
from auction.files.tables.table import read_table
from auction.settlement.catalogue import SPECS
from tests.files.forms import Form

NAMES = ["NA", "007", "1e3", "None", "TRUE", "Dún Laoghaire", "Tóin, an Ghleanna", 'The "Big" One', "A;B", "Sumner 2"]
AREAS = ["Ireland", "Dublin", "Áth Cliath Theas", "NA", "Northern Ireland"]


def figure(dice, most, places=3):
    places = dice.choice((0, dice.randint(0, places)))
    return Decimal(dice.randint(1, most * 10**places)).scaleb(-places)


def drawn_auction(dice):
    """The records of each table, the settings, and the scenario that they stand for."""
    rate, constraints, areas, offers, pairs = Fraction("0.8525"), [], [], [], []
    for name in AREAS[: dice.randint(1, len(AREAS))]:
        parent = dice.choice([None, *(area.name for area in areas)])
        required, maximum, awarded = figure(dice, 3000), dice.choice((None, figure(dice, 9000))), figure(dice, 500)
        price = figure(dice, 2_000_000, 2)
        constraints.append(
            {"area": name, "parent": parent and parent.upper(), "required_mw": required, "maximum_mw": maximum}
            | {"awarded_mw": awarded, "shortfall_price": price}
        )
        net = [None if mw is None else max(0, int((mw - awarded) * 1000)) for mw in (required, maximum)]
        areas.append(Area(name, parent, *net, Fraction(price)))
    quantity = dice.choice(("mw", "cumulative_mw"))
    for name in dice.sample(NAMES, dice.randint(1, 6)):
        area, currency = dice.choice([None, *(area.name for area in areas)]), dice.choice(("EUR", "EUR", "GBP"))
        unit, total = Unit(name, area, currency, dice.choice(("", *NAMES))), 0
        for price in sorted({figure(dice, 200_000, 2) for _ in range(dice.randint(1, 3))}):
            total += (mw := figure(dice, 1500))
            terms = {"flexible": dice.random() < 0.5, "years": dice.randint(1, 10), "exempt": dice.random() < 0.5}
            terms |= {"kind": dice.choice(("existing", "new", "refurbished")), "clean": dice.random() < 0.5}
            offers.append(
                {"unit": name, "area": area and area.lower(), quantity: mw if quantity == "mw" else total}
                | {"price": price, "currency": currency, "participant": unit.participant or None, **terms}
            )
            pairs.append(Pair(unit, int(mw * 1000), Fraction(price) / (rate if currency == "GBP" else 1), **terms))
    dice.shuffle(offers)
    corners = list(
        zip(sorted(figure(dice, 9000) for _ in range(3)), (150_000, figure(dice, 100_000, 2), 0), strict=True)
    )
    curve = Curve(tuple((int(mw * 1000), Fraction(price)) for mw, price in corners))
    scenario = auction.Scenario(
        tuple(pairs), tuple(areas), curve, rule_set("cmc-v11"), name="Tástáil", seed=7, gbp_per_eur=rate
    )
    demand = [{"mw": mw, "price": price} for mw, price in corners]
    return {"offers": offers, "constraints": constraints, "demand": demand}, scenario


def could_not_be_told(problems, form, sheets):
    """Only a figure such as 1,234 is refused, and only where its own column has no decimal mark that settles it."""
    for problem in problems:
        if not (found := re.match(r"'(.*)' could be \S+ or \S+$", problem.message)):
            return False
        rows = next(rows for name, rows in sheets.items() if re.search(rf"\b{name}(\.csv)?$", problem.file))
        place = [str(cell).replace("\u00a0", " ") for cell in rows[problem.row - 1]].index(found[1])
        proof = rf"\d{re.escape(form.marks[0])}(\d\d?|\d{{4,}})(?!\d)"
        if any(re.search(proof, row[place]) for row in rows if len(row) > place):
            return False
    return True


def auction_trip(seed, folder):
    dice = random.Random(seed)
    (tables, scenario), form = drawn_auction(dice), Form.drawn(dice)
    sheets = {name: form.rows(TABLES[name], records, dice) for name, records in tables.items()}
    rate = f"0{form.marks[0]}8525" if form.is_text else 0.8525
    settings = [["Setting", "Value"], ["Name", "Tástáil"], ["rules", "CMC-V11"], ["seed", "7"], ["GBP per EUR", rate]]
    try:
        found = auction.load(form.save(folder / "a", sheets | {"settings": settings}))
    except auction.InputError as error:
        assert could_not_be_told(error.problems, form, sheets), (seed, form, str(error))
        return False
    assert found == scenario, (seed, form)
    return True


def drawn_value(column, dice):
    kind = column.kind
    if not (column.needs_value or column.opens_period) and dice.random() < 0.1:
        return None
    if isinstance(kind, Number):
        value = figure(dice, 9, 0) if isinstance(kind, Whole) else figure(dice, 5000, 2 if "EUR" in kind.unit else 3)
        value = min(value, Decimal(kind.most or value))
        return -value if (kind.least is None or kind.least < 0) and dice.random() < 0.3 else value
    return {
        Text: lambda: dice.choice(NAMES),
        YesNo: lambda: dice.random() < 0.5,
        Choice: lambda: kind.choices[0],
        Day: lambda: date(2027, 1, 1) + timedelta(days=dice.randrange(365)),
        Time: lambda: datetime(2027, 1, 1, tzinfo=UTC) + timedelta(minutes=30 * dice.randrange(48 * 280)),
    }[type(kind)]()


def meaning(column, value):
    if value is None:
        return column.fallback
    return Fraction(value) * (1000 if isinstance(column.kind, Kilowatts) else 1) if type(value) is Decimal else value


def bulk_column(table, column):
    if isinstance(column.kind, Time):
        return [datetime.fromtimestamp(int(second), UTC) for second in table.times(column.name)]
    if type(column.kind) is Number:
        values, places, blank = table.numbers(column.name)
        return [None if gap else Fraction(int(value), 10**places) for value, gap in zip(values, blank, strict=True)]
    codes, values = table.coded(column.name)
    return [values[code] for code in codes]


def table_trip(spec, seed, folder, read=read_table):
    dice = random.Random(f"{spec.name}{seed}")
    form = Form.drawn(dice) if read is read_table else Form.drawn(dice, [".csv"])
    records = [{column.name: drawn_value(column, dice) for column in spec.columns} for _ in range(dice.randint(2, 12))]
    sheets, log = {spec.name: form.rows(spec, records, dice)}, ProblemLog()
    table = read(Source(form.save(folder / spec.name, sheets)).find(spec, log), spec, log)
    if log.errors:
        assert could_not_be_told(log.errors, form, sheets), (seed, form, log.errors)
        return False
    for column in spec.columns:
        found = table[column.name] if read is read_table else bulk_column(table, column)
        assert found == [meaning(column, record[column.name]) for record in records], (seed, form, column.name)
    return True


def test_an_auction_in_any_form_reads_back_equal(tmp_path):
    assert sum(auction_trip(seed, tmp_path) for seed in range(200)) >= 190


@pytest.mark.parametrize("name", SPECS)
def test_every_other_table_in_any_form_reads_back_equal(name, tmp_path):
    assert sum(table_trip(SPECS[name], seed, tmp_path) for seed in range(25)) >= 20


@pytest.mark.parametrize("block", [700, 10**6])
@pytest.mark.parametrize("name", ["prices", "units", "reserve"])
def test_the_reader_of_large_files_follows_the_same_rules(name, block, tmp_path, monkeypatch):
    monkeypatch.setattr(bulk, "SMALL_BYTES", 0)
    monkeypatch.setattr(bulk_chunks, "_BLOCK_CELLS", block)
    assert sum(table_trip(SPECS[name], seed, tmp_path, bulk.read_bulk) for seed in range(40)) >= 35


@pytest.mark.parametrize("odd", [["007", "7", "7.0"], ["TRUE", "true"], ['"A\n1"', "B"]])
def test_names_in_a_large_file_stay_as_typed_wherever_a_block_ends(odd, tmp_path, monkeypatch):
    monkeypatch.setattr(bulk, "SMALL_BYTES", 0)
    monkeypatch.setattr(bulk_chunks, "_BLOCK_CELLS", 6)
    rows = "".join(f"2027-01-12 17:00,{name},400,50,150\n" for name in ["First", *odd])
    (tmp_path / "units.csv").write_text(f"start,unit,available_mw,metered_mwh,first_inc_price\n{rows}")
    table = bulk.read_bulk(tmp_path / "units.csv", SPECS["units"], ProblemLog())
    codes, names = table.coded("unit")
    assert table.ok
    assert [names[code] for code in codes] == ["First", *(name.strip('"').replace("\n", " ") for name in odd)]


@pytest.mark.parametrize("seed", range(12))
def test_what_we_write_loads_as_the_same_scenario(seed, tmp_path):
    dice = random.Random(seed)
    scenario = drawn_auction(dice)[1]
    odd = Pair(Unit(dice.choice(("=1+1", "'@x", "-", "<r>a</r>", "_x0041_", "+353", "Total", "{=A1}"))), 1, 0, True)
    rules = replace(scenario.rules, name="mine", tier_bounds=(3, 7), penalty_per_year=Fraction("0.125"))
    scenario = replace(scenario, pairs=(*scenario.pairs, odd), rules=dice.choice((rules, scenario.rules)))
    for name in ("folder", "book.xlsx"):
        write_scenario(scenario, tmp_path / name)
        assert auction.load(tmp_path / name) == scenario
    assert (
        scenario.replace(offers=scenario.offers, constraints=scenario.constraints, demand=scenario.demand) == scenario
    )
