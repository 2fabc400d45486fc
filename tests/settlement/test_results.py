"""What the results of all rules share: lazy tables, the `run` block, and the numbers behind a trace."""

from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from auction import settlement
from auction.domain.columns import Column, Measure
from auction.domain.money import cents
from auction.domain.version import VERSION
from auction.report import view
from auction.settlement.results.tables import bulk_table, lazy_table
from auction.settlement.results.trace import Step, eur, fig

COLUMNS = (Column("unit", "Unit"), Column("mw", "Cleared", Measure.MW))
ROWS = [{"unit": "A", "mw": 1}, {"unit": "B", "mw": 2}]


def counted(passes):
    passes.append("pass")
    yield from [("A", 1), ("B", 2)]


def step_of(value):
    return Step("CDAY", "A", None, value, "G.4.11.1", "after", "text", "", "")


def test_a_table_is_worked_out_once_and_only_when_it_is_read():
    passes = []
    table = lazy_table("Units", COLUMNS, counted(passes))
    assert isinstance(table, view.Table)
    assert (table.names, table.bulk, passes) == (["unit", "mw"], 0, [])
    assert list(table.rows) == ROWS
    assert (len(table.rows), table.rows[1], table.rows[:1]) == (2, ROWS[1], ROWS[:1])
    assert list(table.records()) == list(view.Table("", "", ROWS, COLUMNS).records())
    assert len(passes) == 1


def test_a_bulk_table_knows_its_length_and_keeps_no_rows():
    passes = []
    table = bulk_table("Units", COLUMNS, lambda: counted(passes), 2)
    assert (len(table.rows), table.bulk, passes) == (2, 2, [])
    assert list(table.rows) == list(table.rows) == ROWS
    assert len(passes) == 2


def test_the_run_block_has_its_released_keys_and_versions():
    for result in (settlement.settle("teg", "teg-evening"), settlement.compare("teg", "teg-evening")):
        run = result.to_dict()["run"]
        assert run.keys() == {"version", "versions", "input_digest"}
        assert run["version"] == VERSION
        assert run["versions"] == {"sem-auction": VERSION}


@given(st.fractions(-(10**9), 10**9, max_denominator=10**8), st.integers(-(10**12), 10**12))
def test_a_step_keeps_the_number_that_it_shows(number, whole_cents):
    assert step_of(fig(number)).cents == cents(number)
    assert step_of(eur(whole_cents)).cents == whole_cents
    assert Fraction(eur(whole_cents).replace(",", "")) * 100 == whole_cents


def test_a_step_in_words_has_no_number_and_a_trace_holds_plain_text():
    assert step_of("1.5 h").cents is None
    traced = settlement.settle("teg", "teg-evening").with_trace(["CCGT_1"])
    assert {type(row["value"]) for row in traced.tables()["trace"]} == {str}
