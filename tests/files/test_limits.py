"""Past a limit, input is refused with its cause, within 2 GB."""

import json
import subprocess
import sys

import pytest

from auction.files import limits
from tests.files.forms import rewrite, write_ods, write_xlsx

HEAD = "unit,mw,price,flexible\n"
SHEETS = {"offers": [["unit", "mw", "price", "flexible"], ["A", 1, 5, "y"]], "demand": [["mw", "price"], [1, 5]]}
CAPPED = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
import auction
for path in sys.argv[1:]:
    try:
        print(json.dumps(repr(auction.load(path))))
    except auction.InputError as error:
        print(json.dumps(str(error)))
"""


def nested(levels):
    return "area,parent\nA0,\n" + "".join(f"A{n},A{n - 1}\n" for n in range(1, levels))


def test_the_limits_themselves_are_admitted(load):
    areas = nested(limits.LEVELS) + "".join(f"B{n},\n" for n in range(limits.AREAS - limits.LEVELS))
    scenario = load(offers=f"{HEAD}A,{limits.MW},{limits.PRICE},y", constraints=areas)
    assert (len(scenario.areas), scenario.pairs[0].kw, scenario.pairs[0].price) == (1000, 10**9, 10**12)


def test_a_flood_of_problems_is_cut_short_and_counted(refused):
    problems = refused(offers=HEAD + "".join(f"U{n},x,1,y\n" for n in range(1500)))
    assert (len(problems), problems[-1].message) == (1001, "500 more problems are not listed")


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
def test_past_a_limit_input_is_refused_under_a_memory_cap(tmp_path, folder):
    cases = {}

    def in_folder(words, **files):
        cases[folder(**files).rename(tmp_path / str(len(cases)))] = words

    def in_sheet(words, change):
        cases[rewrite(write_xlsx(tmp_path / f"{len(cases)}.xlsx", SHEETS), "xl/worksheets/sheet1.xml", change)] = words

    in_folder("more than 100,000 rows", offers=HEAD + "A,1,1,y\n" * (limits.PAIRS + 1))
    in_folder("more than 1,000 rows", constraints="area\n" + "".join(f"A{n}\n" for n in range(limits.AREAS + 1)))
    in_folder("more than 20 levels", constraints=nested(limits.LEVELS + 1))
    in_folder("a cycle of areas", constraints=nested(limits.AREAS).replace("A0,\n", "A0,A999\n"))
    in_folder("a cycle of areas", constraints="area,parent\nA,A")
    in_folder("out of range", offers=f"{HEAD}A,1,1e999999999,y")
    in_folder("too high", offers=f"{HEAD}A,1000000.001,1,y")
    in_folder("too high", offers=f"{HEAD}A,1,1000000000001,y")
    in_folder("not a number", offers=f"{HEAD}A,1,{'9' * 100_000},y")
    in_folder("longer than 1,000 characters", offers=f"{HEAD}{'A ' * 50_000},1,1,y")
    in_folder("a cell is longer than", offers=f"{HEAD}{'A' * 200_000},1,1,y")
    in_folder("more than 6,000,000 cells", offers=HEAD + "," * (limits.CELLS + 1))
    in_folder("larger than 50 MB", offers=b" " * (limits.FILE_BYTES + 1))
    in_folder("out of range", auction="price_cap = 1e999999999")
    in_folder("too long or too deeply nested", auction="seed = " + "[" * 100_000)
    in_folder("too many parts", auction="a." * 100_000 + "b = 1")
    in_sheet("its cells reach XFD1048576", lambda data: data.replace(b'r="D2"', b'r="XFD1048576"'))
    in_folder("more than 1,000 rows", settings="a,1\n" * (limits.SETTINGS + 1))
    many_rows = b"<row><c><v>1</v></c></row>" * 2 * limits.PAIRS + b"</sheetData>"
    in_sheet("more than 100,000 rows", lambda data: data.replace(b"</sheetData>", many_rows))
    in_sheet("unpacks to more than", lambda data: data + b" " * limits.UNPACKED_BYTES)
    in_sheet("damaged", lambda data: data.replace(b"<worksheet", b'<!DOCTYPE a [<!ENTITY a "b">]><worksheet'))
    repeated = '<table:table-cell table:number-columns-repeated="2000000000" office:value="1"/>'
    cases[write_ods(tmp_path / "a.ods", {"offers": [[repeated]]})] = "its cells reach"

    done = subprocess.run([sys.executable, "-c", CAPPED, *cases], capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    for words, line in zip(cases.values(), done.stdout.splitlines(), strict=True):
        assert words in json.loads(line)
