"""Whatever the bytes, a reader gives a value or an InputError. Each seed is one damaged input."""

import random
import re
import shutil
import zipfile
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path

import pytest

import auction
from auction.files.cells import times, zones
from auction.files.cells.cell import Fault, tidy
from auction.files.cells.numbers import Numeral, numeral
from auction.files.cells.time_headings import time_heading
from auction.files.formats.cell_formats import from_code, from_text
from auction.files.problem_log import ProblemLog
from auction.files.tables import bulk
from auction.files.tables.renaming import renaming
from auction.files.tables.table import read_table
from auction.settlement.rules.teg.rule import UNITS
from tests.files.forms import Form, rewrite
from tests.files.series import read_series
from tests.files.test_meanings import drawn_offers, drawn_series
from tests.files.test_round_trip import bulk_column, drawn_value

SAMPLE = Path(__file__).parent / "samples" / "format-1"
PIECES = [
    *"0123456789.,;:'\"-+()[]{}/\\%€£$=#eETZ \t\r\n\x00\x1a\xa0−²٣１İß\u2028\ufeff",
    *["000", "999999999", "1e999", "1e-400", "nan", "inf", "-inf", "Total", "n/a", "#REF!", "kW", "MW", "sep=", "true"],
    *[
        "2027-03-28 01:30",
        "2027-10-31 01:30",
        "31/12/9999 24:00",
        "0001-01-01T00:00+23:59",
        "Jan",
        "pm",
        "+24",
        "46399.5",
    ],
    *["9" * 30, "0" * 5000, "\r\n", '""', ",,", "1,234", "1.234", "price", "2027-01-01", "07:00:00", "[1]", "{a=1}"],
]

WORDS = [
    *("UTC", " (UTC+1)", "CET", "BST", " (Europe/", "America/Argentina", "Time zone: ", "UTC offset: ", "timezone"),
    *("Date", "Time", "Period", "Hour", "start", "end", "(from 23:00)", "(0 minutes)", "(60 minutes)", " ending"),
    *("Duration", "AuctionDateTime", "DeliveryPeriod", "StartTime", "Price", "price", "Quantity", "mw", "P1", "Q2"),
    *("cumulative", "currency", "ignore", "GBP", "(£/kW)", "(kW)", "per month", "x100", "De-rated", "Notes"),
    *(",", ",,", "\n", "\t", "(", ")", "-", "24:00", "0", "50", "999", "17 - 18", "0900-0930", "Total", "n/e"),
    *(",Status", ",Withdrawn", ",Run", ",DR", "Average", "Prices in ", " per ", "€/", "/", "=", "Subtotal"),
]
PUBLISHED = [
    (
        "a.csv",
        "Area set;SEM-DA\nMarket Area;NI-DA\nIndex prices;60;EUR\n2027-01-14T21:00:00Z;2027-01-14T22:00:00Z\n9,0;1",
    ),
    ("b.xml", '<a><PUB_30MinAvgImbalPrc StartTime="2027-06-30T23:00:00" ImbalanceSettlementPrice="900"/></a>'),
    (
        "c.csv",
        "MTU (CET/CEST),Price [EUR/MWh]\n28.03.2027 01:00 - 28.03.2027 02:00,1\n28.03.2027 02:00 - 28.03.2027 03:00,",
    ),
    ("d.csv", "AuctionDateTime,DeliveryPeriod,IntervalDuration,EURPrices\n30/10/2027 11:00,31/10/2027 01:00,60,900"),
]


def mutated(data, dice, pieces=PIECES):
    for _ in range(dice.choice((1, 1, 2, 5))):
        start = dice.randint(0, len(data))
        end, other = start + dice.choice((0, 0, 1, 3, 12, 80)), dice.randint(0, len(data))
        piece = dice.choice(pieces).encode()
        data = (
            data[:start]
            + dice.choice((piece, piece, piece, b"", dice.randbytes(1), data[other : other + 20]))
            + data[end:]
        )
    return data


def fuzz_cells(dice, _):
    for _ in range(20):
        start = dice.choice(
            (b"", b"(1,234.50)", b"46.15 eur/kW", b"2027-01-12T17:30:00+01:00", b"Tue 12 Jan 27 5:30 pm")
        )
        number = dice.choice((-1, 1)) * 10 ** dice.uniform(-30, 30)
        for cell in (tidy(mutated(start, dice).decode(errors="replace")) or "0", number, int(number)):
            assert isinstance(numeral(cell), Numeral | Fault)
            assert isinstance(times.instant(cell), datetime | times.Repeated | Fault)
            assert isinstance(times.day(cell), date | Fault)


def loads_or_is_refused(path):
    try:
        assert isinstance(auction.load(path), auction.Scenario)
    except auction.InputError as error:
        assert all(problem.message for problem in error.problems)
        assert "\x1b" not in str(error)


def fuzz_folder(dice, folder):
    copy = shutil.copytree(SAMPLE / "folder", folder / "folder", dirs_exist_ok=True)
    file = dice.choice(sorted(copy.iterdir()))
    file.write_bytes(mutated(file.read_bytes(), dice))
    loads_or_is_refused(copy)


def fuzz_workbook(dice, folder):
    name = dice.choice(("book.xlsx", "book.ods", "book.xls"))
    path = Path(shutil.copy(SAMPLE / name, folder))
    if name == "book.xls" or dice.random() < 0.1:
        data = bytearray(path.read_bytes())
        for _ in range(dice.choice((1, 3, 20))):
            data[dice.randrange(len(data))] = dice.choice((0, 255, dice.randrange(256)))
        path.write_bytes(data)
    else:
        with zipfile.ZipFile(path) as archive:
            parts = [part for part in archive.namelist() if part.startswith(("content", "xl/work", "xl/s"))]
        rewrite(path, dice.choice(parts), lambda data: mutated(data, dice))
    loads_or_is_refused(path)


def fuzz_series(dice, folder):
    """The reader of large files and the one that goes row by row accept the same files, with the same values."""
    form = Form.drawn(dice, [".csv"])
    form.encoding = "utf-8"
    records = [{column.name: drawn_value(column, dice) for column in UNITS.columns} for _ in range(6)]
    (path := folder / "units.csv").write_bytes(mutated(form.csv(form.rows(UNITS, records, dice)), dice))
    small, large = read_table(path, UNITS, ProblemLog()), bulk.read_bulk(path, UNITS, ProblemLog())
    assert small.ok == large.ok, (path.read_bytes(), small.log.errors, large.log.errors)
    if small.ok:
        assert list(large.row_numbers) == list(small.row_numbers)
        for column in UNITS.columns:
            assert bulk_column(large, column) == small[column.name]


def fuzz_meanings(dice, folder):
    """Drawn layouts, with words about zones, units and periods put anywhere, and the user's word on a heading."""
    path = dice.choice((drawn_series, drawn_series, drawn_offers))(dice, folder)[0]

    def reworded(found):
        text = mutated(found[0], dice, WORDS) if dice.random() < 0.15 else found[0]
        return re.sub(r"[\x00-\x1f<>&]", "", text.decode(errors="ignore")).encode()

    for _ in range(4):
        if path.suffix == ".csv":
            head, rest = (data := path.read_bytes())[:250], data[250:]
            path.write_bytes(mutated(head, dice, WORDS) + (mutated(rest, dice) if dice.random() < 0.3 else rest))
        elif path.suffix == ".ods":
            rewrite(path, "content.xml", lambda data: re.sub(rb"(?<=<text:p>)[^<]*", reworded, data, count=14))
        else:
            rewrite(path, "xl/sharedStrings.xml", lambda data: re.sub(rb"(?<=<t>)[^<]*", reworded, data, count=14))
        told = [f"{dice.choice(WORDS)}={dice.choice(WORDS)} {dice.choice(['', *WORDS])}"] * (dice.random() < 0.3)
        with suppress(auction.InputError):
            if b"CMU" in path.read_bytes() or dice.random() < 0.2:
                auction.load(SAMPLE / "folder", offers=path, columns=told)
            read_series(path, told)


def fuzz_row_kinds(dice, folder):
    """Extra columns of statuses, sides and units, with rows chosen by them. Both readers accept the same files."""
    headings = dice.sample(("Status", "Run", "Side", "Units", "Notes", "Area", "Type (kW)", ""), 2)
    values = dice.sample(("Final", "Withdrawn", "DR", "B", "S", "1", "2", "-", "", "kW", "x (MWh)", "FR", "€/"), 3)
    lines = [",".join(("start", "unit", "available_mw", *headings))]
    for _ in range(dice.randint(0, 5)):
        known = (f"2027-10-31 0{dice.randrange(3)}:00", dice.choice(("A", "B", "Total")), dice.choice("123"))
        lines.append(",".join((*known, *dice.choices(values, k=2))))
    (path := folder / "units.csv").write_text("\n".join(lines), encoding="utf-8")
    where = dice.choice((None, {dice.choice((*headings, "unit", "start", "available_mw")): dice.choice(values)}))
    with renaming(None, ProblemLog().warn, where):
        small, large = read_table(path, UNITS, ProblemLog()), bulk.read_bulk(path, UNITS, ProblemLog())
        with suppress(auction.InputError):
            auction.load(SAMPLE / "folder", offers=path, columns={"available_mw": "mw", "start": "price"})
    places = [[(problem.row, problem.column) for problem in table.log.errors] for table in (small, large)]
    assert places[0] == places[1], (small.log.errors, large.log.errors)


def fuzz_published(dice, folder):
    name, data = dice.choice(PUBLISHED)
    (path := folder / name).write_bytes(mutated(data.encode(), dice, dice.choice((PIECES, WORDS))))
    with suppress(auction.InputError):
        read_series(path)


def fuzz_formats(dice, _):
    for _ in range(20):
        start = dice.choice(('#,##0," kW"', "[$£-809]0.00;-0", "0%", "Time (UTC+1, from 23:00)", "Price (€/kW/yr)"))
        text = mutated(start.encode(), dice, dice.choice((PIECES, WORDS))).decode(errors="replace")
        for unit in filter(None, (from_code(text), from_text(text, dice.uniform(-9, 1e9), is_percentage=False))):
            assert isinstance(unit.of(1234.5), str)
        assert isinstance(zones.named(text or "0"), zones.Zone | Fault)
        assert isinstance(time_heading(text).zone, zones.Zone | Fault | None)


TARGETS = {fuzz_cells: 150, fuzz_folder: 120, fuzz_workbook: 50, fuzz_series: 60}
TARGETS |= {fuzz_meanings: 25, fuzz_published: 100, fuzz_formats: 20, fuzz_row_kinds: 40}


@pytest.mark.parametrize(("target", "count"), TARGETS.items())
def test_damaged_input_gives_only_input_errors(target, count, tmp_path, monkeypatch):
    monkeypatch.setattr(bulk, "SMALL_BYTES", 0)
    for seed in range(count):
        target(random.Random(seed), tmp_path)


def test_a_stray_comma_in_a_skipped_row_does_not_decide_a_large_column(tmp_path, monkeypatch):
    monkeypatch.setattr(bulk, "SMALL_BYTES", 0)
    rows = ["start;unit;available_mw;metered_mwh;first_inc_price", "2027-01-01;A;1.5;1;3,817", "Total;;;;,670"]
    (path := tmp_path / "units.csv").write_text("\n".join(rows))
    assert bulk_column(bulk.read_bulk(path, UNITS, ProblemLog()), UNITS.columns[4]) == [3817]


@pytest.mark.parametrize(
    ("rows", "is_accepted"),
    [
        ("{},A,400,50,\n\nNote: made up\n{},B,400,50,90\nTotal,,800,100,", True),
        ("{},A,400,150,90,\n{},B,400,50,90,", True),
        ("{},A,400,50,90\nstart,unit,available_mw,metered_mwh,first_inc_price\n{},B,400,50,90", True),
        ("{},A,1,200,50,\n{},B,400,50,90", False),
        ("{},A,400,50,90\n{},B,1,200,50,", False),
        ("{},A,400,50,90\n{},B,1,200,50,90", False),
    ],
)
def test_both_readers_say_the_same_of_each_row(rows, is_accepted, tmp_path, monkeypatch):
    monkeypatch.setattr(bulk, "SMALL_BYTES", 0)
    text = "start,unit,available_mw,metered_mwh,first_inc_price\n" + rows.replace("{}", "2027-01-12 17:00")
    (path := tmp_path / "units.csv").write_text(text)
    small, large = read_table(path, UNITS, ProblemLog()), bulk.read_bulk(path, UNITS, ProblemLog())
    assert small.ok == large.ok == is_accepted
    assert (small.log.errors, small.log.warnings) == (large.log.errors, large.log.warnings)
