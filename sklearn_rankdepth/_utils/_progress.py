"""Progress bars, and the one warning for work that needs minutes.

No job runs long in silence. But time is never a reason to refuse one: whoever has the patience
may wait for it.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import TypeVar

from ._optional import require
from ._warn import warn

T = TypeVar("T")

_SECONDS_TO_JUDGE = 5
_LONG_SECONDS = 60


@contextmanager
def progress(verbose: int, label: str, total: float | None) -> Iterator[Callable[[float], object]]:
    """Yield a function that advances a bar on standard error, or does nothing.

    At `verbose=1` the bar appears only once the step has run for half a second, and is
    wiped at the end. From 2 up, every step shows its bar and leaves it.
    """
    if not verbose:
        yield lambda _: None
        return
    tqdm = require("tqdm.auto", "progress", "The progress bar of `verbose`").tqdm
    always = verbose > 1
    with tqdm(desc=label, total=total, leave=always, delay=0 if always else 0.5) as bar:
        yield bar.update


class LongJobWarning(UserWarning):
    """A step will take over a minute."""


def warn_if_long(seconds: float, what: str, remedy: str) -> None:
    """Announce a step whose time is estimated. `what` begins a sentence, and `remedy` is one."""
    if seconds > _LONG_SECONDS:
        warn(f"{what} may take {_duration(seconds)} on one core. {remedy}", LongJobWarning)


def with_forecast(steps: Iterable[T], n_steps: int, remedy: str) -> Iterator[T]:
    """Yield the steps, and warn once if their pace so far means a long wait.

    The first step is not timed, since it may make tables that all the others use.
    """
    start, warned = 0.0, False
    for index, step in enumerate(steps):
        yield step
        if index == 0:
            start = monotonic()
            continue
        elapsed = monotonic() - start
        left = elapsed / index * (n_steps - index - 1)
        if not warned and elapsed > _SECONDS_TO_JUDGE and left > _LONG_SECONDS:
            warned = True
            message = f"At its pace so far, this step needs {_duration(left)} more. {remedy}"
            warn(message, LongJobWarning)


def _duration(seconds: float) -> str:
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:,.0f} hours"
