"""Whatever the bytes, a reader gives a value or an InputError. Each seed is one damaged input."""

import random
import shutil
import zipfile
from datetime import date, datetime
from pathlib import Path

import pytest

import auction
from auction.files.cells import times
from auction.files.cells.cell import Fault, tidy
from auction.files.cells.numbers import Numeral, numeral
from auction.files.problem_log import ProblemLog
from auction.files.tables import bulk
from auction.files.tables.table import read_table
from auction.settlement.rules.teg.rule import UNITS
from tests.files.forms import Form, rewrite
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


def mutated(data, dice):
    for _ in range(dice.choice((1, 1, 2, 5))):
        start = dice.randint(0, len(data))
        end, other = start + dice.choice((0, 0, 1, 3, 12, 80)), dice.randint(0, len(data))
        piece = dice.choice(PIECES).encode()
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


@pytest.mark.parametrize(
    ("target", "count"), [(fuzz_cells, 150), (fuzz_folder, 200), (fuzz_workbook, 50), (fuzz_series, 100)]
)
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
