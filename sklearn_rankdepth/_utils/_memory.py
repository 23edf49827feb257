"""The one guard against arrays that are too large for the machine."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

# What a method may hold at once when it has a choice. It is fixed, so that no result depends
# on the machine.
WORKING_BYTES = 2**27

_ASSUMED_MEMORY = 2**34
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class TooLargeError(ValueError):
    """A job is over a limit on its size."""


@cache
def memory_limit() -> int:
    """The bytes that one step may take: half the memory of the machine or its container."""
    memory = _ASSUMED_MEMORY
    with suppress(AttributeError, ValueError, OSError):  # Windows has no sysconf.
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for path in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            memory = min(memory, int(Path(path).read_text(encoding="ascii")))
    return memory // 2


def fits_in_memory(n_bytes: float) -> bool:
    return n_bytes <= memory_limit()


def check_memory(n_bytes: float, what: str, remedy: str) -> None:
    """Refuse a step before it allocates. `what` begins a sentence, and `remedy` is one."""
    if not fits_in_memory(n_bytes):
        raise TooLargeError(
            f"{what} would take {n_bytes / 2**30:,.1f} GiB, and the limit is "
            f"{memory_limit() / 2**30:,.1f} GiB, half of this machine's memory. {remedy}"
        )
