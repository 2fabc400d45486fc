"""What given times add up to, and what is said of them."""

import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import auction
from auction.bench import findings
from auction.bench.against import read_earlier
from auction.bench.judging import judge_clearings, judge_files
from auction.bench.results import Bench
from auction.domain.finding import Certainty
from tests.clearing.auctions import BASE, auction_of, pair

VERSIONS = dict.fromkeys(("sem-auction", "python", "pyomo"), "1")


def bench_of(times, limit=9.9, **changes):
    """Times by auction and contender. In place of a time, a status. `changes` are by contender's first word."""
    runs = [
        {
            "auction": name, "pairs": 1, "contender": who, "solver": who.split()[0], "formulation": who.split()[1],
            "status": seconds if isinstance(seconds, str) else "optimal", "proof_seconds": seconds, "ties": "settled",
            "ties_seconds": 0, "threads": 1, "welfare": 1, "solver_version": "1", "digest": name,
        } | changes.get(who.split()[0], {})
        for (name, who), repeats in times.items()
        for seconds in repeats
    ]  # fmt: skip
    settings = {"time_limit": limit, "repeats": len(next(iter(times.values()))), "threads": 1}
    return Bench(runs, settings, [], "a machine", VERSIONS)


def test_means_and_the_profile_count_the_unproven_against_a_contender():
    x = "X direct"
    y = "Y direct"
    bench = bench_of(
        {("a", x): [0.9, 0.8, 1.7], ("b", x): [3.9] * 3, ("a", y): [0.3] * 3, ("b", y): [0.1, "wrong", 0.1]}
    )
    assert [(row["contender"], row["proven"], row["wrong"]) for row in bench.summary] == [(x, 2, 0), (y, 1, 1)]
    assert [row["mean_seconds"] for row in bench.summary] == pytest.approx([1.9, 1.9])
    profile = [tuple(row.values()) for row in bench.tables()["profile"]]
    assert profile == [(x, 1, 0.5), (x, pytest.approx(3), 1), (y, 1, 0.5)]


@pytest.mark.parametrize(
    ("x", "y", "leads"),
    [
        ([1, 1.1, 1.05], [2, 2.1, 2.2], True),
        ([1, 1.1, 2.1], [2, 2.1, 2.2], False),  # the repeats overlap
        ([1, 1, 1], [1.1, 1.1, 1.1], False),  # they agree by chance
        ([0.002] * 3, [0.01] * 3, False),  # five times as fast, by a few milliseconds
        ([1], [2], False),
        ([1], [3], True),
        ([9.5] * 3, ["time-limit"] * 3, False),
    ],
)
def test_a_lead_is_called_only_where_spreads_do_not_overlap(x, y, leads):
    headline = bench_of({("a", "X direct"): x, ("a", "Y direct"): y}).findings[0]
    assert ("X direct leads" in headline, "too close to call" in headline) == (leads, not leads)


def test_a_finding_holds_its_figures_and_how_sure_it_is():
    lead = bench_of({("a", "X direct"): [1], ("a", "Y direct"): [5]}).conclusions[0]
    assert isinstance(lead, findings.FastestContender) and lead.certainty is Certainty.ESTIMATED
    assert (lead.first, lead.second) == (("X direct", pytest.approx(1), 1), ("Y direct", pytest.approx(5), 1))
    close = bench_of({("a", "X direct"): [1], ("a", "Y direct"): [1.1]}).conclusions[0]
    assert close.certainty is Certainty.TOO_CLOSE


@given(st.lists(st.floats(0.001, 9), min_size=4, max_size=4))
def test_our_search_and_a_solver_that_we_cannot_hold_never_take_the_headline(times):
    names = ("X tuned", "Z direct", "X direct", "Y direct")
    bench = bench_of({("a", name): [time] * 2 for name, time in zip(names, times, strict=True)}, Z={"threads": None})
    assert {row["contender"] for row in bench.summary[:2]} == {"X direct", "Y direct"}
    assert "tuned" not in bench.findings[0] and "Z" not in bench.findings[0]


def test_with_our_search_alone_no_solver_is_ranked():
    assert bench_of({("a", "X tuned"): [1], ("a", "Y tuned"): [9]}).findings[0] == "No solver is ranked."


def test_unfinished_ties_and_fewer_threads_are_told_and_change_no_rank():
    bench = bench_of({("a", "X direct"): [1], ("a", "Y direct"): [5]}, X={"ties": "time-limit"}, Y={"threads": 2})
    said = " ".join(replace(bench, settings=bench.settings | {"threads": 2}).findings)
    assert "X direct leads" in said and "did not finish the ties" in said and "one thread, and not 2: X direct." in said
    assert [(row["proven"], row["ties_settled"]) for row in bench.summary] == [(1, 0), (1, 1)]


@pytest.mark.parametrize(("cpu", "busy"), [(9.5, False), (6, True)])
def test_a_busy_machine_is_told(cpu, busy):
    said = bench_of({("a", "X file"): [9]}, X={"cpu_seconds": cpu, "total_seconds": 10}).findings
    assert any("runs had 60% of a core" in sentence for sentence in said) == busy


def test_each_auction_gets_a_verdict_against_an_earlier_run(tmp_path):
    out = "time-limit"
    cases = {
        "faster": (4, 1), "slower": (1, 4), "too-close": (1, 1.1), "now-proven": (out, 9), "no-longer-proven": (1, out),
        "never-proven": (out, out), "another-model": (4, 1),
    }  # fmt: skip
    old, new = (bench_of({(name, "X file"): [two[k]] * 2 for name, two in cases.items()}, 5 + 5 * k) for k in (0, 1))
    old.runs[-2]["digest"] = "changed"
    (tmp_path / "result.json").write_text(json.dumps(old.to_dict()))
    compared = replace(new, earlier=read_earlier(tmp_path))
    assert [row["verdict"] for row in compared.against] == list(cases)
    assert compared.against[0]["ratio"] == 0.25
    assert "The two runs differ in time limit, so a change may not be the solver's." in compared.findings


def test_a_run_of_the_first_release_is_compared_by_its_time_before_ties(tmp_path):
    run = {"auction": "a", "pairs": 1, "contender": "X direct", "status": "optimal", "solver_version": "0"}
    run |= {"total_seconds": 9, "ties_seconds": 4.5, "audit_seconds": 0.5}
    settings = {"time_limit": 60, "threads": 1, "repeats": 1}
    document = {"format": 1, "settings": settings, "runs": [run], "run": {"machine": "a machine"}}
    (tmp_path / "result.json").write_text(json.dumps(document))
    (row,) = replace(bench_of({("a", "X direct"): [1]}), earlier=read_earlier(tmp_path)).against
    assert (row["earlier_median_seconds"], row["verdict"]) == (4, "faster")


@pytest.mark.parametrize("text", ["", "[]", '{"format": 1, "awards": []}', '{"format": 2}'])
def test_what_is_not_an_earlier_benchmark_is_refused(tmp_path, text):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(auction.InputError, match=r"result\.json.*(not the result of a benchmark|later version)"):
        read_earlier(tmp_path)


def test_an_optimal_clearing_that_another_beats_is_wrong():
    claims = [([10**6, 0], "optimal"), ([0, 10**6], "optimal"), ([0, 0], "time-limit"), ([5, 0], "time-limit")]
    outcomes = [{"cleared": cleared, "status": status, "ties": "settled"} for cleared, status in claims]
    judge_clearings(auction.clear(auction_of([BASE, pair("DEARER", 1000, "50000.01")])), outcomes)
    assert [outcome["status"] for outcome in outcomes] == ["optimal", "wrong", "time-limit", "wrong"]


def test_but_not_for_a_tie_that_it_never_claimed_to_settle():
    reference = auction.clear(auction_of([BASE, pair("TWIN", 1000, BASE.price)]))
    other = [award.kw for award in reversed(reference.outcome)]
    outcomes = [{"cleared": other, "status": "optimal", "ties": "time-limit"}]
    judge_clearings(reference, outcomes)
    assert other != [award.kw for award in reference.outcome] and outcomes[0]["status"] == "optimal"


@pytest.mark.parametrize(
    ("optimum", "claim", "status"),
    [
        (100, ("optimal", 99.5, 99.6), "optimal"),
        (100, ("optimal", 98, 100), "wrong"),
        (100, ("optimal", 102, 102), "wrong"),
        (100, ("time-limit", 90, 110), "time-limit"),
        (100, ("time-limit", None, 98), "wrong"),
        (None, ("optimal", 90, 90), "wrong"),
        (None, ("optimal", 200, 200), "optimal"),
    ],
)
def test_the_solve_of_a_file_is_held_to_the_optimum_or_else_to_the_others(optimum, claim, status):
    outcomes = [
        dict(zip(("status", "incumbent", "bound"), one, strict=True)) for one in (claim, ("time-limit", 95, 300))
    ]
    judge_files(optimum, outcomes)
    assert [outcome["status"] for outcome in outcomes] == [status, "time-limit"]
