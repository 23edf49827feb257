import signal
import subprocess
import sys

import pytest

from sklearn_rankdepth._solvers import _interrupt

# The module is loaded alone, so that each run starts at once. The solver interrupts its caller.
PROGRAM = """
import os, runpy, signal, sys, time
signal.signal(signal.SIGINT, signal.default_int_handler)
interruptibly = runpy.run_path(sys.argv[1], run_name="solver")["interruptibly"]

def solver():
    for _ in range(int(sys.argv[2])):
        time.sleep(0.2)
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(0.5)
    print("solver returned", flush=True)

try:
    interruptibly(solver)
except KeyboardInterrupt:
    print("interrupted", flush=True)
    sys.exit(3)
"""


@pytest.mark.skipif(not hasattr(signal, "SIGALRM"), reason="needs POSIX signals")
@pytest.mark.parametrize(
    ("n_signals", "status", "printed"),
    [(1, 3, "interrupted\nsolver returned\n"), (20, 130, "interrupted\n")],
)
def test_the_exit_waits_for_the_solver_until_a_second_interrupt(n_signals, status, printed):
    command = [sys.executable, "-c", PROGRAM, _interrupt.__file__, str(n_signals)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout, done.stderr) == (status, printed, "")


def test_results_and_errors_reach_the_caller():
    assert _interrupt.interruptibly(divmod, 7, 2) == (3, 1)
    with pytest.raises(ZeroDivisionError):
        _interrupt.interruptibly(divmod, 7, 0)
