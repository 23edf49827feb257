"""A warning for a loop that turns out to need minutes, so that no job runs long in silence."""

import warnings
from collections.abc import Iterable, Iterator
from time import monotonic
from typing import TypeVar

T = TypeVar("T")

_SECONDS_TO_JUDGE = 5
_LONG_SECONDS = 60


class LongJobWarning(UserWarning):
    """A step will take over a minute."""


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
            message = f"At its pace so far, this step needs {left / 60:,.0f} min more. {remedy}"
            warnings.warn(message, LongJobWarning, stacklevel=2)
