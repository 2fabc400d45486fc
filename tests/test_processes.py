"""The one module that starts, watches and stops child processes."""

import os
import sys
import time

import psutil
import pytest

from auction import processes
from auction.bench.worker import SolverJob
from auction.clearing.milp.highs import Highs
from auction.clearing.milp.standalone.cbc import Cbc
from auction.processes import JobEvent, JobProcess, Printing


def prints_and_doubles(report, number):
    print("noise", os.environ["COLOUR"])
    report("half way")
    return 2 * number


def raises(report, error):
    raise error


def starts_a_program_and_hangs(report):
    report(processes.RunningProgram([sys.executable, "-S", "-c", "import time; time.sleep(600)"], print).pid)
    time.sleep(600)


def has_gone(pid):
    for _ in range(600):
        try:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.05)
    return False


def test_a_child_outlives_errors_and_its_printing_never_mixes_with_its_messages():
    lines = []
    with JobProcess(lines.append, {"COLOUR": "green"}) as child:
        child.submit(raises, KeyError("known"), expected=(KeyError,))
        raised = child.next_message(60)
        assert (raised.event, raised.value.args) == (JobEvent.RAISED, ("known",))
        child.submit(raises, MemoryError(), expected=(KeyError,))
        assert child.next_message(60) == (JobEvent.FAILED, "MemoryError")
        child.submit(prints_and_doubles, 21)
        assert child.next_message(60) == (JobEvent.REPORTED, "half way")
        assert child.next_message(60) == (JobEvent.RETURNED, 42)
    assert lines[-1] == "noise green\n"


def test_stopping_a_child_stops_what_it_started():
    with JobProcess(Printing.NOWHERE) as child:
        child.submit(starts_a_program_and_hangs)
        program = child.next_message(60).value
    assert has_gone(child.pid) and has_gone(program)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems keep no count for an ended child")
def test_the_cpu_time_of_a_program_that_has_ended_is_counted():
    meter, ours = processes.CpuMeter(os.getpid(), runs_programs=True), time.process_time()
    processes.output_of([sys.executable, "-S", "-c", "import time\nwhile time.process_time() < 0.2: pass"])
    assert meter.seconds() - (time.process_time() - ours) > 0.15


def test_where_the_system_forgets_an_ended_child_no_cpu_time_is_given(monkeypatch):
    monkeypatch.setattr(processes, "_KEEPS_CPU_OF_ENDED_CHILDREN", False)
    assert SolverJob(None, Cbc(), "file", 1).cpu_meter(os.getpid()).seconds() is None
    with JobProcess(Printing.NOWHERE):
        meter = SolverJob(None, Highs(), "direct", 1).cpu_meter(os.getpid())
        started = time.process_time()
        while time.process_time() == started:  # on Windows this clock moves in steps of 16 ms
            pass
        assert meter.seconds() > 0
    assert meter.seconds() is None
