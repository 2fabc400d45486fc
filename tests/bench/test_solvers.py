"""Each solver's options, limits and log."""

import sys

import pytest

import auction
from auction.bench.contenders import field
from auction.bench.trace import START, solve_mark, trace
from auction.clearing import engine
from auction.clearing.clock import Clock
from auction.clearing.incumbent import Incumbent
from auction.clearing.milp.export import with_chords, write
from auction.clearing.milp.highs import Highs
from auction.clearing.milp.other_solvers import OtherSolver
from auction.clearing.milp.scip import Scip
from auction.clearing.milp.solver import Effort, Ending, Request
from auction.clearing.milp.stages import Stages
from auction.clearing.milp.standalone.cbc import Cbc
from auction.clearing.milp.standalone.libraries import solve_file
from auction.clearing.rules.book import Book
from auction.domain.money import euro
from auction.study.synthetic.families import synthetic
from tests.bench.solvers import KINDS, installed
from tests.clearing.auctions import BASE, auction_of, middling, quantities

ENOUGH_SECONDS = (1, 3, 9)  # for a solver to find a bound. A busy machine needs the longer


@pytest.fixture(scope="module")
def too_hard():
    """A solver soon has its gap down to a few thousand euro, and gets no further."""
    return auction.clear(synthetic("hard-knapsack", 0, pairs=150))


def test_highs_is_given_no_tolerance_so_fine_that_it_cuts_off_the_optimum():
    """At 1e-9 it proved 215,230,898. CBC, too, finds the outcome below."""
    best = Incumbent(book := Book(synthetic("hard-deep", 0, pairs=760)))
    stages = Stages(best, book.bounds, Highs(), Clock(), Effort())
    stages.least_violation()
    stages.most_welfare()
    assert book.rank(best.cleared)[:2] == (0, 215_229_923)


@pytest.mark.parametrize("name", ["scip", "cbc", "glpk", "appsi_highs"])
def test_another_solver_gives_the_same_awards(name):
    solver = installed(name) if name in KINDS else OtherSolver(name)
    for scenario in (*map(middling, range(3)), auction.load("five-year-gate"), auction_of([BASE])):
        result = engine.clear(scenario, formulation="direct", solver=solver)
        assert (result.status, quantities(result)) == ("optimal", quantities(auction.clear(scenario)))


@pytest.mark.parametrize("name", KINDS)
def test_at_a_time_out_the_optimum_lies_between_each_incumbent_and_bound_of_the_log(too_hard, tmp_path, capfd, name):
    solver = installed(name)
    best = euro(too_hard.totals.objective)
    solver.verbose = True
    write(with_chords(too_hard), file := tmp_path / "model.mps", minimise=True)
    for seconds in ENOUGH_SECONDS:
        report = solve_file(solver, file, Request(0.1, "welfare"), Clock(seconds))
        points = trace(name, enumerate([START, solve_mark("welfare", -1, 0), *capfd.readouterr().out.splitlines()]))
        incumbents, bounds = ([one[key] for one in points if one[key] is not None] for key in ("incumbent", "bound"))
        if bounds and min(bounds) < best + 10_000 and max(incumbents, default=0) > best - 200_000:
            break
    assert report.ending is Ending.TIME_LIMIT
    assert -report.incumbent - 0.01 <= best < -report.bound < best + 10_000
    assert best - 200_000 < max(incumbents) <= best + 0.01 < min(bounds) < best + 10_000


@pytest.mark.parametrize("name", ["cbc", "glpk"])
def test_a_clearing_that_times_out_keeps_the_solvers_own_bound(too_hard, name):
    """With no bound from the solver, the gap would be that of an auction with no maximum: millions."""
    for seconds in ENOUGH_SECONDS:
        result = engine.clear(too_hard.scenario, formulation="direct", solver=installed(name), time_limit=seconds)
        if result.welfare + result.gap < too_hard.welfare + 10_000:
            break
    assert result.status == "time-limit"
    assert too_hard.welfare < result.welfare + result.gap < too_hard.welfare + 10_000


class Deaf(Cbc):
    """Tells of some progress as CBC would, and then ignores its limit."""

    executable = sys.executable

    def arguments(self, model, solution, limits):
        line = "Cbc0010I After 100 nodes, 3 on tree, -1000.5 best solution, best possible -1102.5 (0.1 seconds)"
        return ["-S", "-c", f"import time; print({line!r}, flush=True); time.sleep(600)"]


def test_a_program_that_ignores_its_limit_is_stopped_and_its_log_is_used(tmp_path):
    report = Deaf().solve_file(tmp_path / "model.mps", Request(0.1, "welfare"), Clock(0.5))
    assert report[:3] == (Ending.TIME_LIMIT, pytest.approx(-1000.5), pytest.approx(-1102.5))


class Late(Cbc):
    executable = sys.executable

    def arguments(self, model, solution, limits):
        return ["-S", "-c", "import time; time.sleep(0.1); print('Pre-processing says infeasible or unbounded')"]


@pytest.mark.parametrize(("limit", "ending"), [(0.1, Ending.TIME_LIMIT), (600, Ending.INFEASIBLE)])
def test_what_cbc_calls_infeasible_as_its_time_runs_out_is_a_time_out(tmp_path, limit, ending):
    assert Late().solve_file(tmp_path / "model.mps", Request(0.1, "welfare"), Clock(limit)).ending is ending


def test_cbcs_points_have_its_own_times_since_its_log_comes_in_blocks():
    said = "Cbc0010I After 0 nodes, 1 on tree, 1e+50 best solution, best possible -{} ({} seconds)"
    log = [(100, START), (102, solve_mark("welfare", -1000, 7)), (109, said.format(5, 0.5)), (109, said.format(4, 3))]
    assert [tuple(point.values()) for point in trace("cbc", log)] == [(1, 2.5, None, 5007), (1, 5, None, 4007)]


def test_cbc_is_limited_by_the_wall_clock(tmp_path):
    assert "-timeMode elapsed" in " ".join(Cbc().arguments(tmp_path, tmp_path, {"threads": 1}))


@pytest.mark.parametrize(
    "text",
    [
        "highs:mip_rel_gap=0.5", "highs:mip_abs_gap=0", "highs:threads=4", "highs:mip_max_nodes=1",
        "highs:objective_bound=5", "highs:mip_feasibility_tolerance=0.1", "highs:solve_relaxation=true",
        "highs:solver=simplex", "cbc:log=0", "scip:limits/gap=0.5", "scip:limits/nodes=1",
        "scip:numerics/feastol=0.01", "scip:parallel/maxnthreads=4", "cbc:ratio=0.5", "cbc:ALLOW=0", "cbc:sec=900",
        "cbc:timeMode=cpu", "cbc:cutoff=1", "cbc:integerT=0.1", "glpk:mipgap=0.1", "glpk:tmlim=900",
        "gurobi:mip_gap=0.5", "cplex:mip_tolerances_mipgap=0.5", "appsi_highs:mip_rel_gap=0.5", "xpress:miprelgap=0.5",
    ],
)  # fmt: skip
def test_an_option_that_is_unfair_or_idle_is_refused(text):
    with pytest.raises(auction.InputError, match="leave it out"):
        field([text], [], 1)


@pytest.mark.parametrize(
    "text",
    [
        "highs:user_objective_scale=-20",
        "highs:user_bound_scale=-10",
        "appsi_highs:user_objective_scale=-20",
        "cbc:objective=0.001",
        "cbc:reallyObjectiveScale=0.001",
        "cbc:rhsScale=0.001",
        "cbc:autoScale=on",
        "gurobi:ObjScale=1000",
        "xpress:objscalefactor=-20",
    ],
)
def test_an_option_that_widens_the_gap_by_rescaling_is_refused(text):
    with pytest.raises(auction.InputError, match="rescales the objective"):
        field([text], [], 1)


@pytest.mark.parametrize(
    "text",
    [
        "highs:presolv=off", "highs:presolve=of", "scip:no/such=1", "scip:presolving/maxrounds=0.5", "cbc:nosuch=3",
        "cbc:cuts=of1", "cbc:strong=x", "cbc:strong=-9", "cbc:s=3", "cbc:export=x", "glpk:nosuch=true",
        "glpk:cuts=false", "appsi_highs:nosuch=3",
    ],
)  # fmt: skip
def test_an_option_that_the_solver_would_ignore_is_an_error(text):
    installed(text.partition(":")[0].removeprefix("appsi_"))
    with pytest.raises(auction.InputError, match="does not take the option"):
        field([text], [], 1)


@pytest.mark.parametrize(
    "text",
    [
        "highs:simplex_scale_strategy=0", "cbc:scaling=off",
        "highs:mip_rel_gap=0,presolve=off", "scip:heuristics/rins/maxnodes=9,limits/restarts=0",
        "cbc:cuts=on,strongBranching=7,preprocess=off,ratioGap=0", "glpk:cuts=True,mipgap=0",
    ],
)  # fmt: skip
def test_a_fair_option_is_taken(text):
    name, _, options = text.partition(":")
    solver = installed(name)
    assert field([text], ["direct"], 1).contenders[0].name == f"{solver.name} direct {options}"


@pytest.mark.parametrize(("text", "threads"), [("highs", 3), ("highs:parallel=off", 1), ("scip", 1), ("glpk", 1)])
def test_a_contender_knows_how_many_threads_it_really_has(text, threads):
    installed(text.partition(":")[0])
    assert field([text], ["file"], 3).contenders[0].threads == threads


def test_an_absent_solver_is_named_and_skipped(monkeypatch):
    monkeypatch.setattr(Scip, "version", lambda _: None)
    entrants = field(["scip", "highs"], [], 1)
    assert [contender.name for contender in entrants.contenders] == ["highs tuned", "highs direct"]
    assert entrants.absent == ["scip"]
