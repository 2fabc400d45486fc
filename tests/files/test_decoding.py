"""Unicode and Windows text is read exactly, and its encoding is named. So is a Mac's. Any other is doubted."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import auction
from auction.files.formats import decoding
from auction.files.problem_log import ProblemLog
from auction.files.tables import bulk
from auction.files.tables.columns import ColumnSpec, Number, TableSpec, Text

NAMES = ["Gás Éireann", "Dún Laoghaire", "Móin Mhór", "Sí Gaoithe"]
ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-8-sig": "UTF-8",
    "utf-16": "UTF-16",
    "utf-16-le": "UTF-16",
    "utf-16-be": "UTF-16",
    "utf-32": "UTF-32",
    "cp1252": "Windows-1252",
}
METERS = TableSpec("meters", (ColumnSpec("unit", Text()), ColumnSpec("mw", Number("MW"))))


def offers(name, end="\r\n"):
    return f"unit,mw,price,flexible{end}{name},100,40000,yes{end}"


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_fadas_are_kept_and_the_encoding_is_named(load, encoding):
    for name in [*NAMES, "Ó Briain", "O’Neill"]:
        scenario = load(offers=offers(name).encode(encoding))
        assert list(scenario.units) == [name]
        assert scenario.tables_read[0].encoding == ENCODINGS[encoding]


@given(st.text("abcDE áéíóúÁÉÍÓÚ€£", min_size=1, max_size=30), st.sampled_from(sorted(ENCODINGS)))
def test_any_irish_name_comes_back(letters, encoding):
    text = offers("a".join(letters))  # side by side, two accented letters of Windows can be one of UTF-8
    assert decoding.decode(text.encode(encoding), "offers.csv") == text


@pytest.mark.parametrize(("encoding", "end"), [("mac_roman", "\n"), ("cp850", "\r\n")])
@pytest.mark.parametrize("name", NAMES)
def test_fadas_from_a_mac_or_dos_are_doubted(load, encoding, end, name):
    try:
        problems = load(offers=offers(name, end).encode(encoding)).warnings
    except auction.InputError as error:
        problems = error.problems
    assert any("CSV UTF-8" in problem.cure for problem in problems)


@pytest.mark.parametrize("name", NAMES)
def test_a_mac_file_with_its_own_line_ends_is_read(load, name):
    scenario = load(offers=offers(name, "\r").encode("mac_roman"))
    assert (list(scenario.units), scenario.tables_read[0].encoding) == ([name], "Mac Roman")
    assert "read as Mac Roman text" in scenario.warnings[0].message


def test_a_pound_sign_from_dos_is_not_taken_for_euro(refused):
    (problem,) = refused(offers=offers("A").replace("price", "Price (£)").encode("cp850"))
    assert (problem.column, problem.cure) == ("price", "save the file as CSV UTF-8")


def test_text_in_two_encodings_is_doubted(load):
    (warning,) = load(offers=offers("Dún").encode() + "Bán,1,1,y".encode("cp1252")).warnings
    assert (warning.row, warning.message) == (2, "'DÃºn' looks garbled")


def test_padding_after_the_last_line_is_passed_over(load):
    assert list(load(offers=offers("Dún").encode("cp1252") + b"\x1a\x00\x00").units) == ["Dún"]


def test_check_and_the_report_name_the_encoding(command, folder, tmp_path):
    home = folder(offers=offers("Dún").encode("cp1252"))
    tables = json.loads(command("check", home, "--json").stdout)["tables"]
    assert [table["encoding"] for table in tables] == ["Windows-1252", "ASCII"]
    assert "read as Windows-1252" in command("check", home).stdout
    command("clear", home, "--no-certify", "--out", tmp_path / "out")
    assert "read as Windows-1252" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.fixture
def read_large(tmp_path, monkeypatch):
    """Reads bytes as a large file is read, in blocks of a few lines."""
    monkeypatch.setattr(bulk, "SMALL_BYTES", 0)
    monkeypatch.setattr(decoding, "_BLOCK", 64)

    def read(data):
        (tmp_path / "meters.csv").write_bytes(data)
        return bulk.read_bulk(tmp_path / "meters.csv", METERS, ProblemLog())

    return read


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_large_file_may_show_its_encoding_late(read_large, encoding):
    for padding in range(0, 64, 9):
        table = read_large(("unit,mw\n" + "A,1\n" * 100 + " " * padding + "Dún,2\n" + "A,1\n" * 50).encode(encoding))
        assert (table.coded("unit").values, table.log.tables["meters"].encoding) == (["A", "Dún"], ENCODINGS[encoding])


@pytest.mark.parametrize("ending", [b"B\xe1n,1\n", b"B\x00,1\n"])
def test_a_large_file_is_checked_to_its_end(read_large, ending):
    assert not read_large(("unit,mw\nDún,1\n" + "A,1\n" * 100).encode() + ending).ok
