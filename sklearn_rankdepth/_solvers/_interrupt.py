"""Calls to compiled solvers that Ctrl-C can interrupt, and after which Python exits cleanly.

Python handles a signal only between calls, so a long call runs in a thread while the caller
waits. An interrupted call can't be stopped, and runs to its end. If that end came while the
interpreter is being torn down, the process would abort. So the exit waits for it.
"""

import atexit
import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

T = TypeVar("T")

_THREAD_NAME = "sklearn_rankdepth solver"
_INTERRUPTED_STATUS = 130
_exiting = threading.Event()


def interruptibly(solver: Callable[..., T], *args: Any, **kwargs: Any) -> T:
    """`solver(*args, **kwargs)`, for a solver that releases the interpreter's lock."""
    if _exiting.is_set() and threading.current_thread() is threading.main_thread():
        return solver(*args, **kwargs)
    outcome: Future[T] = Future()

    def solve() -> None:
        try:
            # The workers of an interrupted parallel job go on asking for solutions.
            if _exiting.is_set():
                raise RuntimeError("The solver can't start, as Python is exiting.")
            outcome.set_result(solver(*args, **kwargs))
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=solve, name=_THREAD_NAME, daemon=True).start()
    while not outcome.done():
        wait([outcome], timeout=0.1)  # On Windows, Ctrl-C can't end a wait that has no timeout.
    return outcome.result()


@atexit.register
def _wait_for_solvers() -> None:
    """Let interrupted calls finish. A second Ctrl-C ends the process without the teardown."""
    _exiting.set()
    try:
        for thread in threading.enumerate():
            if thread.name == _THREAD_NAME and thread.is_alive():
                thread.join()
    except KeyboardInterrupt:
        try:
            sys.stdout.flush()
            sys.stderr.flush()
        finally:
            os._exit(_INTERRUPTED_STATUS)
