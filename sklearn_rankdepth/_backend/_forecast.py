"""The one warning for work that needs minutes, so that no job runs long in silence.

Time is never a reason to refuse a job: whoever has the patience may wait for it.
"""

from collections.abc import Iterable, Iterator
from time import monotonic
from typing import TypeVar

from .._warn import warn

T = TypeVar("T")

_SECONDS_TO_JUDGE = 5
_LONG_SECONDS = 60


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
