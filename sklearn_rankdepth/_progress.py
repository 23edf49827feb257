"""The progress bar behind `verbose`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ._optional import require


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
